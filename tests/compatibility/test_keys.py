"""A released JSON key is there whatever the data, with null inside if it has no value."""

import re
from collections import defaultdict

import numpy as np
import pytest

import reliability_core as rc
from benchmarks import unlike_fleets
from benchmarks.truths import weibull
from tests.cases import awkward, censored_sample
from tests.compatibility import surface

pytestmark = pytest.mark.xdist_group("keys")

NAMED_BY_THE_USER = ("groups", "modes", "effects", "stress")
BY_NAME = (
    *NAMED_BY_THE_USER,
    "fits",
    "no_estimate",
    "why_not",
    "shapes",
    "values",
    "options",
    "eta",
)
"""Maps whose keys are the names of models, groups, modes, effects or options."""
KEYWORDS = re.compile(r"\.source\.(description|options)")
"""These hold the keywords of a reading, with maps by the user's own columns and values."""
COSTS = {"costs": (100, 1000)}


def weak_share():
    """Synthetic: 15% of 400 units have a defect, and all are followed well past it."""
    rng = np.random.default_rng(3)
    lives = np.where(rng.random(400) < 0.15, rc.Weibull1(100, 2).rvs(400, rng), 10**6)
    return rc.LifeData(np.minimum(lives, 900), lives <= 900)


def read(text, **options):
    return rc.read_life_data(text.encode(), **options)


def loaded():
    return unlike_fleets.loaded(np.random.default_rng(0), weibull(900, 4), 40, 1.5).data


def standby_log():
    schedules = [unlike_fleets.every((14, 2)), unlike_fleets.every((91, 6))] * 2
    return unlike_fleets.standby_log(np.random.default_rng(0), schedules, idle=0.6).data


def late_reports():
    rng = np.random.default_rng(0)
    return unlike_fleets.warranty(rng, weibull(60, 1.5), (0.2, 0.8), lots=9, size=500).data


CASES = {
    "replacement advised": lambda: (censored_sample(rc.Weibull1(100, 4), 60, 130), COSTS),
    "no ageing": lambda: (rc.load_example("generator_fans"), COSTS | {"model": "weibull"}),
    "weak share": lambda: (weak_share(), COSTS),
    "decimal ages": lambda: (rc.LifeData([1.5, 2.5, 4.1, 5.2], [1, 1, 1, 0]), {"per_year": 2}),
    "no failures": lambda: (awkward("no_failures"), None),
    "groups": lambda: (read(surface.GROUPED), {}),
    "modes": lambda: (read(surface.MODES), {"model": "weibull1"}),
    "age continues": lambda: (rc.load_example("synthetic_diesel_log"), COSTS),
    "effects": lambda: (loaded(), COSTS | {"model": "weibull1", "at": {"Load": 1}}),
    "standby log": lambda: (standby_log(), {"model": "weibull1"}),
    "calendar": lambda: (late_reports(), None),
    "totals": lambda: (rc.load_example("synthetic_plant_counts"), {}),
    "trend": lambda: (read(surface.TREND), {}),
    "trend with no curve": lambda: (
        rc.LifeData.from_counts([0, 0, 9], [500] * 3, years=[2020, 2021, 2022]),
        {},
    ),
}


@pytest.fixture(scope="module")
def outputs():
    found = {}
    for name, case in CASES.items():
        data, asked = case()
        found[name] = (analysis := rc.analyse(data)).to_dict()
        if asked is not None:
            found[name]["predictions"] = rc.predict(analysis, **asked).to_dict()
    return found


def objects(value, path=""):
    """Each object, under a path in which the names of groups, modes and effects are a star."""
    if isinstance(value, list):
        for item in value:
            yield from objects(item, path)
    elif isinstance(value, dict):
        yield path, value
        named_by_the_user = path.rpartition(".")[2] in NAMED_BY_THE_USER
        for key, item in value.items():
            yield from objects(item, f"{path}.{'*' if named_by_the_user else key}")


def test_an_object_has_the_same_keys_whatever_the_data(outputs):
    keys = defaultdict(dict)
    for name, content in outputs.items():
        for path, found in objects({"predictions": None} | content):
            if path.rpartition(".")[2] not in BY_NAME and not KEYWORDS.search(path):
                keys[path][frozenset(found)] = name
    assert {".predictions.replacement.age.years", ".counts.trend", ".history"} <= keys.keys()
    assert {".effects.*.contrasts", ".standby.by_interval", ".calendar.shortfall"} <= keys.keys()
    assert {".predictions.at", ".predictions.replacement.for_each"} <= keys.keys()
    assert {path: list(cases.values()) for path, cases in keys.items() if len(cases) > 1} == {}


def test_a_weak_share_has_no_cost_of_running_to_failure(outputs):
    content = outputs["weak share"]
    assert content["recommendation"]["model"] == "weak_share"
    plan = content["predictions"]["replacement"]
    assert re.match("No replacement age", plan["reason"])
    for key in ("run_to_failure", "age", "cost", "saving"):
        assert (plan[key]["value"], plan[key]["interval"]) == (None, [None, None])


def test_a_figure_that_has_a_value_keeps_it(outputs):
    advised, withheld = (
        outputs[name]["predictions"]["replacement"] for name in ("replacement advised", "no ageing")
    )
    assert advised["age"]["value"] > 0
    assert withheld["age"]["value"] is None
    assert withheld["run_to_failure"]["value"] > 0


def test_intervals_that_were_not_worked_out_are_told_from_open_ones(outputs):
    fit = outputs["weak share"]["fits"]["lognormal"]
    assert fit["intervals"]["b10"] == [None, None]
    assert fit["interval_method"] is None
