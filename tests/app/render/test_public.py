import subprocess
import sys

import pytest

import reliability_app as app
import reliability_core as rc
from tests.cases import awkward, hostile_csv
from tests.live import ROOT

EVERYTHING = """
import sys, reliability_app as app, reliability_core as rc
analysis = rc.analyse(rc.load_example("generator_fans"))
app.cdf_chart(analysis), app.write_report(analysis, sys.argv[1], rc.predict(analysis))
assert "streamlit" not in sys.modules
"""


def test_charts_and_the_report_need_no_streamlit(tmp_path):
    subprocess.run([sys.executable, "-c", EVERYTHING, tmp_path / "r.html"], check=True, cwd=ROOT)
    assert "Fleet forecast" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_each_chart_draws_the_models_asked_for():
    analysis = rc.analyse(rc.read_life_data(hostile_csv()))
    for chart in (app.cdf_chart, app.hazard_chart, app.probability_plot):
        names = {trace.name for trace in chart(analysis, models=["geometric"]).data}
        assert "Geometric" in names
        assert "Discrete Weibull (W1)" not in names
    assert len(app.contour_chart(analysis).data) == len(app.group_chart(analysis).data) == 6
    with pytest.raises(ValueError, match="verdict on ageing is in doubt"):
        app.cost_chart(rc.predict(analysis, costs=(1, 10), model="weibull1"))
    linings = rc.analyse(rc.load_example("synthetic_linings"))
    predictions = rc.predict(linings, costs=(1, 10), model="weibull1")
    assert app.cost_chart(predictions).data[-1].x[0] == predictions.replacement.age.value


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda a: app.cdf_chart(a.data), "analysis must be"),
        (lambda a: app.cdf_chart(a, models="w1"), "models must be among"),
        (lambda a: app.group_chart(a), "no groups"),
        (lambda a: app.cost_chart(rc.predict(a)), "Pass costs"),
        (lambda a: app.write_report(a, 3), "path must be"),
        (lambda _: app.hazard_chart(rc.analyse(awkward("no_failures"))), "no failures"),
        (lambda a: app.write_report(rc.analyse(awkward("new_units")), "x", rc.predict(a)), "other"),
    ],
)
def test_what_cannot_be_drawn_is_explained(call, message):
    with pytest.raises((TypeError, ValueError), match=message):
        call(rc.analyse(rc.load_example("generator_fans")))
