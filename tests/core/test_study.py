"""A saved study gives the same numbers, and one that is not whole is refused."""

import hashlib
import json
import pickle
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

import reliability_core as rc
from reliability_app.cli import main
from reliability_core.data.life_data import history_of
from reliability_core.reading import attempt_reading, limits
from reliability_core.reading.studies import packed
from reliability_core.repairable import repair_of
from reliability_core.study import Choices
from tests.cases import DATA
from tests.core.reading.helpers import codes, notice, read, refusal, shorthand
from tests.core.reading.test_described import CASES, EXPORTS, described
from tests.core.reading.test_records import RECORDS

VERSION_1 = DATA / "studies" / "version_1.demandlife"
"""Written by the first version of the format. Never write it again."""
VERSION_2 = DATA / "studies" / "version_2.demandlife"
"""Written by the second, from three synthetic tables. Never write it again."""
VERSION_3 = DATA / "studies" / "version_3.demandlife"
"""Written by the third, from synthetic dated lives. Never write it again."""
VERSION_4 = DATA / "studies" / "version_4.demandlife"
"""Written by the fourth, from three synthetic parts, with one open. Never write it again."""
VERSION_6 = DATA / "studies" / "version_6.demandlife"
VERSION_5 = DATA / "studies" / "version_5.demandlife"
"""Written by the fifth, from a synthetic log of failures that was cut. Never write it again."""
TO_MARCH = {"repair": "renews", "as_of": "2024-03-31"}


def test_version_1_opens_whole():
    analysis, predictions = rc.open_study(VERSION_1)
    content, asked = analysis.to_dict(), predictions.to_dict()
    assert content["source"]["name"] == "synthetic_diesels.csv"
    assert (content["history"]["units"], content["history"]["repair"]) == (8, "continues")
    assert (list(content["groups"]), list(content["modes"])) == (
        ["North", "Süd"],
        ["Air start", "Fuel"],
    )
    assert [content["settings"][name] for name in ("level", "seed", "ended")] == [0.9, 3, "planned"]
    assert content["prior"] == {
        "beta": [1.2, 2.5],
        "b10": [100, 400],
        "risk": None,
        "mean_risk": [0.002, 5],
        "source": "Synthetic handbook",
    }
    assert content["fits"]["weibull1"]["loglik"] == pytest.approx(-190.3993529, abs=1e-6)
    assert [asked["questions"][name] for name in ("horizon", "costs", "dangerous")] == [
        250,
        [3000, 2000],
        ["Fuel"],
    ]
    assert {(unit["unit"], unit["per_year"]) for unit in asked["watch_list"]} >= {
        ("DG-1", 50),
        ("DG-8", 60),
    }


def test_version_2_opens_whole():
    analysis, predictions = rc.open_study(VERSION_2)
    data, content = analysis.data, analysis.to_dict()
    assert {name: part.failures for name, part in data.parts.items()} == {"belt": 17, "pump": 28}
    assert (history_of(data).units, repair_of(data).key) == (32, "continues")
    assert history_of(data).after_gap.sum() == 20
    assert (history_of(data).roster.dates, data.source.set_aside) == (None, {})
    assert rc.fit(rc.Weibull1, data).loglik == pytest.approx(-328.1511766, abs=1e-6)
    assert (content["settings"]["level"], predictions.to_dict()["questions"]["horizon"]) == (
        0.9,
        90,
    )
    description = data.source.description
    assert [table["kind"] for table in description["tables"]] == ["events", "events", "register"]
    assert description["tables"][1] == {
        "name": "overhauls.csv",
        "kind": "events",
        "events": "replacement",
        "columns": {
            "unit": "Asset",
            "date": "Done",
            "part": "What",
            "conditions": None,
            "unused": None,
        },
    }


def test_version_3_opens_whole():
    analysis, predictions = rc.open_study(VERSION_3)
    content, asked = analysis.to_dict(), predictions.to_dict()
    settings = [content["settings"][name] for name in ("effects", "leave_out_last", "removals")]
    assert settings == [{"Installed": False, "Site": True}, 2, "worn"]
    assert content["fits"]["weibull1"]["loglik"] == pytest.approx(-189.8418487, abs=1e-6)
    assert [name for name, own in content["effects"].items() if own["used"]] == ["Site", "Load"]
    assert list(content["source"]["set_aside"]) == ["Plant"]
    assert content["calendar"]["periods"][0]["period"] == "2019 Q1"
    assert asked["questions"]["years"] == 1.5
    assert asked["at"]["values"] == {"Site": "Süd", "Load": 12}


def test_version_4_opens_whole():
    analysis, predictions = rc.open_study(VERSION_4)
    assert (analysis.data.units, analysis.data.failures) == (4, 3)
    assert analysis.to_dict()["settings"]["ended"] == "planned"
    assert predictions.to_dict()["questions"]["horizon"] == 25
    data = rc.read_life_data(VERSION_4)
    assert (list(data.parts), list(data.source.unread_parts)) == (["belt", "fan"], ["pump"])
    overview = Choices.checked(attempt_reading(VERSION_4, "", {}).choices).for_part(None)
    assert (overview.analysis["level"], overview.questions["horizon"]) == (0.9, 40)
    assert overview.for_part("fan").analysis["step"] == 10


def test_version_5_opens_whole():
    analysis, predictions = rc.open_study(VERSION_5)
    data = analysis.data
    assert shorthand(data) == "10 11+ 20+ 50 51"
    assert predictions.to_dict()["questions"]["horizon"] == 30
    assert codes(data) == ["records_cut", "names_look_alike", "no_register"]
    assert notice(data, "records_cut").values == {"day": "2024-03-12", "failures": 1}
    assert notice(data, "names_look_alike").values == {"pairs": [["P-1", "P1"]]}
    assert shorthand(data.cut_at("2024-01-31")) == "10 20+"  # P1 has no row yet.


def test_version_6_opens_whole():
    analysis, predictions = rc.open_study(VERSION_6)
    content = predictions.to_dict()
    assert (analysis.data.failures, content["borrows"]) == (1, True)
    assert content["questions"]["schedule"] == 40
    assert content["fleet"][-1]["forecast"]["planned"] > 0


def test_a_study_keeps_each_notice_whole():
    log = {"kind": "events", "columns": {"unit": "Unit", "date": "Date"}}
    data = read("Unit,Date|A,2024-01-11|A,2024-02-11", **log, **TO_MARCH)
    assert notice(data, "no_installations").remedies[0].option == "ages_from"
    assert rc.read_life_data(stored(data)).source.notices == data.source.notices


def stored(data):
    return packed(data, {})


@pytest.mark.parametrize("name", CASES)
def test_a_study_holds_parts_windows_and_the_description(name):
    data = described(name)
    for own in (data, *data.parts.values()):
        again = rc.read_life_data(stored(own))
        assert (again, again.parts, again.source) == (own, own.parts, own.source)
        assert stored(again) == stored(own)


def test_a_study_holds_the_parts_of_totals():
    columns = {"part": 1, "exposure": 2, "failures": 3}
    data = read("p,d,f|pump,410,2|fan,220,1|pump,90,1", kind="totals", columns=columns)
    assert rc.read_life_data(stored(data), part="pump").failures == 3


def test_another_repair_in_a_study_says_what_the_gaps_cost():
    path, description = (
        EXPORTS / "observation_windows.csv",
        CASES["observation_windows"].description,
    )
    continues, renews = (
        rc.read_life_data(path, **description | {"repair": key}) for key in ("continues", "renews")
    )
    for saved, wanted in ((continues, renews), (renews, continues)):
        again = rc.read_life_data(stored(saved), repair=wanted.source.description["repair"])
        assert (again, again.source.notices) == (wanted, wanted.source.notices)
    assert "leaves no life" in refusal(stored(continues), repair="first")


def test_a_study_whose_ages_count_from_failures_takes_no_other_repair():
    assert "only if a repair renews" in refusal(
        stored(described("failure_log")), repair="continues"
    )


@pytest.mark.parametrize(
    ("data", "settings"),
    [
        (lambda: rc.read_life_data(RECORDS / "temperatures.csv"), {"sides": "lower"}),
        (lambda: rc.read_life_data(RECORDS / "repairs.csv", repair="first"), {"step": 5}),
        (lambda: rc.read_life_data(RECORDS / "demand_counts.csv"), {"prior_risk": (1, 400)}),
        (lambda: read("Serial,Hours,Status|=a,0.1,F|b,7.25,F|c,9,S|d,3,PM"), {"also": "weibull3"}),
        (lambda: rc.LifeData([9], [0], [30]), {"prior_beta": (2, 2), "prior_b10": (5, 50)}),
    ],
)
def test_a_study_gives_the_same_numbers(data, settings, tmp_path):
    analysis = rc.analyse(data(), **settings)
    predictions = rc.predict(analysis, horizon=5)
    again, predicted = rc.open_study(
        rc.save_study(analysis, tmp_path / "s.demandlife", predictions)
    )
    assert again.to_dict() == analysis.to_dict()
    assert predicted.to_dict() == predictions.to_dict()


@pytest.mark.parametrize(
    ("whole", "real"),
    [(np.int64, np.float32), (np.uint8, np.float16), (np.array, np.array), (Decimal, Fraction)],
)
def test_numbers_of_any_type_are_saved_as_they_were_used(whole, real, tmp_path):
    data = rc.LifeData([10, 25, 30, 45, 50], [1, 1, 1, 1, 0])
    settings = {"level": real(0.9), "assumed_beta": whole(3), "prior_beta": (whole(1), real(3.3))}
    analysis = rc.analyse(data, method="wald", step=whole(5), seed=np.uint64(2**63 + 1), **settings)
    predictions = rc.predict(analysis, horizon=whole(5), per_year=whole(12), b_life=real(0.1))
    again, predicted = rc.open_study(rc.save_study(analysis, tmp_path / "s", predictions))
    assert again.seed == 2**63 + 1
    assert again.to_dict()["settings"]["level"] == float(real(0.9))
    assert json.dumps(again.to_dict()) == json.dumps(analysis.to_dict())
    assert json.dumps(predicted.to_dict()) == json.dumps(predictions.to_dict())


def test_the_command_line_saves_opens_and_overrides(tmp_path, capsys):
    def fit(*arguments):
        assert main(["fit", *map(str, arguments), "--json"]) == 0
        return json.loads(capsys.readouterr().out)

    path = tmp_path / "valves.demandlife"
    first = fit(RECORDS / "test_log.csv", "--level", 0.8, "--horizon", 4, "--save", path)
    assert fit(path) == first
    changed = fit(path, "--horizon", 6)
    assert (changed["settings"]["level"], changed["predictions"]["questions"]["horizon"]) == (
        0.8,
        6,
    )
    assert main(["fit", str(path), "--multiplier", "10"]) == 2
    assert "cannot be changed" in capsys.readouterr().err


def resealed(change):
    """With a checksum that fits, as someone who edits a study on purpose could write."""
    outer = json.loads(VERSION_1.read_bytes())
    change(outer["study"])
    body = json.dumps(outer["study"], sort_keys=True, separators=(",", ":")).encode()
    return json.dumps(outer | {"sha256": hashlib.sha256(body).hexdigest()}).encode()


CONTENT = VERSION_1.read_bytes()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (CONTENT[:-200], "cut short"),
        (pickle.dumps({"format": "demandlife study"}), "no study at all"),
        (b"[" * 100_000, "no study at all"),
        (CONTENT.replace(b'"version": 1', b'"version": 7'), "version 7, from a newer Demandlife"),
        (CONTENT.replace(b'"seed":3', b'"seed":4'), "changed since it was saved"),
        (resealed(lambda s: s["data"]["rows"]["lower"].pop()), "do not hold together"),
        (resealed(lambda s: s["data"]["rows"]["entry"].reverse()), "do not hold together"),
        (resealed(lambda s: s["data"]["rows"]["group"]["names"].pop()), "do not hold together"),
        (resealed(lambda s: s["data"]["source"].update(unit="<b>x</b>")), "do not hold together"),
        (resealed(lambda s: s["data"].update(rows=7)), "do not hold together"),
        (resealed(lambda s: s["choices"]["analysis"].update(level=7)), "level must be"),
        (resealed(lambda s: s["choices"]["questions"].update(horizon="x")), "horizon must be"),
        (resealed(lambda s: s["choices"].update(other=1)), "cannot be used"),
    ],
    ids=range(13),
)
def test_a_study_that_is_not_whole_is_refused(content, words, tmp_path):
    (path := tmp_path / "s.demandlife").write_bytes(content)
    with pytest.raises(rc.DataError, match=words):
        rc.open_study(path)


def test_spacing_and_line_ends_are_no_damage():
    pretty = json.dumps(json.loads(CONTENT), indent=1).replace("\n", "\r\n").encode()
    assert rc.read_life_data(pretty) == rc.read_life_data(CONTENT)


def test_a_study_has_the_size_limit_of_any_file(monkeypatch, tmp_path):
    analysis = rc.open_study(VERSION_1)[0]
    monkeypatch.setattr(limits, "MAX_BYTES", 1000)
    with pytest.raises(rc.DataError, match="larger than the limit"):
        rc.open_study(VERSION_1)
    with pytest.raises(ValueError, match="too large for a study"):
        rc.save_study(analysis, tmp_path / "s.demandlife")
