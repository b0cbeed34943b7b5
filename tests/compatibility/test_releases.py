"""A program written against any release keeps working. Never edit a release's file to pass."""

import json
from functools import cache
from pathlib import Path

import pytest

import reliability_app
import reliability_core as rc
from tests.app.pages import opened, words
from tests.compatibility import surface

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
every_release = pytest.mark.parametrize("release", RELEASES.values(), ids=list(RELEASES))
pytestmark = pytest.mark.xdist_group("releases")


@cache
def today(section):
    return getattr(surface, section)()


CORRECTED_FROM = {"history.renews": 2, "effects.Load": 2}
"""From that position on, the numbers of a case were wrong in a release. The interval of a risk
ratio made no allowance for the number of effects tried, though its p-value did."""


def test_each_release_is_pinned():
    assert {"b097adf", "8df0344", "1e3d3c3"} <= RELEASES.keys()


@every_release
def test_names_and_signatures(release):
    assert set(release["names"]["all"]) <= set(rc.__all__)
    assert set(release["names"].get("app", [])) <= set(reliability_app.__all__)
    assert issubclass(rc.AmbiguousDataError, rc.DataError)
    assert all(issubclass(error, ValueError) for error in (rc.DataError, rc.NoEstimateError))
    now = today("signatures")
    for name, before in release["signatures"].items():
        positional = [argument for argument in before if argument[1] != "KEYWORD_ONLY"]
        assert now[name][: len(positional)] == positional, name
        assert all(argument in now[name] for argument in before), name
        assert all(new[2] != "required" for new in now[name] if new not in before), name


@every_release
@pytest.mark.parametrize("section", ["flags", "json_keys"])
def test_flags_and_json_keys(release, section):
    for case, before in release[section].items():
        assert before
        assert set(before) <= set(today(section)[case]), case


@every_release
def test_the_answers_of_single_fits(release):
    for case, numbers in release["results"].items():
        kept = slice(CORRECTED_FROM.get(case))
        found = today("results")[case][kept]
        assert found == pytest.approx(numbers[kept], rel=1e-5, abs=1e-12), case


def test_the_corrected_forecast_has_room_for_the_truth():
    """The diesels keep their age. Read as renewals, their rise shows as one by the calendar."""
    pinned, found = (
        own["history.renews"] for own in (RELEASES["1e3d3c3"]["results"], today("results"))
    )
    *_, expected, _, _, _ = today("results")["history.continues"]
    assert pinned[4] < expected < found[4]


@pytest.mark.parametrize(
    ("page", "query", "expected"),
    [
        ("analyse", {}, "497 units"),
        ("predict", {}, "Expect 24.3 failures"),
        ("guide", {}, "Inverse Pólya"),
        ("ageing_map", {"eta": "20", "beta": "3", "max_eta": "500"}, "At η = 20 and β = 3"),
        ("simulate", {"experiment": "Table 1"}, "on an edge"),
        ("simulate", {"experiment": "How much data do I need?"}, "With 100 units"),
        ("explore", {"models": "geometric", "geometric.p": "0.004"}, "p$ 250"),
        ("explore", {"view": "The urn", "urn": "Power urn", "demand": "3"}, "The additions grow"),
    ],
)
def test_page_addresses(page, query, expected):
    from reliability_app.locations import PAGES

    assert page in PAGES
    assert expected in words(opened(page, **query))
