"""A repair model is one class and one entry in REPAIR_MODELS. Nothing else has to know of it."""

import json

import pytest

import reliability_app
import reliability_core as rc
from reliability_app.cli import main
from reliability_core.decisions.periodic_replacement import PeriodicReplacement
from reliability_core.decisions.replacement import Obstacle
from reliability_core.repairable import REPAIR_MODELS
from reliability_core.repairable.minimal_repair import MinimalRepair
from tests.core.reading.test_records import RECORDS

FILE = RECORDS / "repairs.csv"


class NeverWorthIt(PeriodicReplacement):
    def plan(self, predictive, why_not):
        return super().plan(predictive, Obstacle("Its own policy says so."))


class RepairsThatFailAgain(MinimalRepair):
    """Made up: it has the lives of minimal repair, and counts each failure ahead twice."""

    key = "twice"
    label = legend = process = "Twice"
    statement = "Each repair has to be done twice"
    assumption = "repairs come in pairs"
    what_is_counted = "Each failure is counted twice."
    policy = NeverWorthIt

    def moments(self, law, ages, horizon, cells):
        mean, shortfall = super().moments(law, ages, horizon, cells)
        return 2 * mean, 4 * shortfall - 2 * mean


@pytest.fixture
def analysis(monkeypatch):
    monkeypatch.setitem(REPAIR_MODELS, "twice", RepairsThatFailAgain())
    return rc.analyse(rc.read_life_data(FILE, repair="twice"))


def test_it_is_offered_and_compared(analysis):
    with pytest.raises(rc.AmbiguousDataError, match="Each repair has to be done twice"):
        rc.read_life_data(FILE)
    history = analysis.to_dict()["history"]
    assert history["repair"] == "twice"
    assert history["loglik"]["twice"] == history["loglik"]["continues"]
    assert "Twice" in [
        trace.name for trace in reliability_app.history_chart(analysis, cumulative=True).data
    ]


def test_its_count_its_policy_and_its_words_are_used(analysis, tmp_path):
    once = rc.analyse(rc.read_life_data(FILE, repair="continues"))
    predictions = rc.predict(analysis, horizon=300, costs=(1, 10))
    assert predictions.forecast.expected == pytest.approx(
        2 * rc.predict(once, horizon=300).forecast.expected
    )
    assert predictions.replacement.reason.endswith("Its own policy says so.")
    report = reliability_app.write_report(analysis, tmp_path / "report.html", predictions)
    assert "Each failure is counted twice." in report.read_text(encoding="utf-8")


def test_it_is_saved_and_taken_by_the_command(analysis, tmp_path, capsys):
    path = rc.save_study(analysis, tmp_path / "study.demandlife")
    assert rc.open_study(path)[0].data == analysis.data
    assert main(["fit", str(FILE), "--repair", "twice", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["history"]["repair"] == "twice"
