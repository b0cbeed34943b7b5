"""Fleets made of parts: groups that add up, and failure modes that compete."""

import functools
from dataclasses import replace

import numpy as np
import pytest

import reliability_core as rc
from tests.default_paths import oracles, synthetic
from tests.default_paths.agreement import (
    CENTRE,
    assert_figure,
    assert_forecast,
    assert_interval,
    quantiles,
)

pytestmark = pytest.mark.xdist_group("default_parts")

HORIZON = 25


@pytest.fixture(scope="module")
def sites():
    """Three synthetic groups of one shape. The last has too few failures to show that itself."""
    groups = {
        "harsh": synthetic.fleet(100, [(80, 3)], 100, seed=1)[0],
        "mild": synthetic.fleet(130, [(150, 3)], 160, seed=2)[0],
        "young": synthetic.fleet(120, [(110, 3)], 50, seed=3)[0],
    }
    assert 0 < groups["young"].failed.sum() < 5
    data = rc.LifeData(
        np.concatenate([lives.age for lives in groups.values()]),
        np.concatenate([lives.failed for lives in groups.values()]),
        group=[name for name, lives in groups.items() for _ in lives.age],
    )
    return groups, rc.analyse(data)


@pytest.mark.parametrize(
    ("model", "shapes"), [(None, oracles.SHAPES), ("weibull1", {oracles.weibull: 1})]
)
def test_each_group_and_their_sum(sites, model, shapes):
    groups, analysis = sites
    laws = oracles.proportional_hazards(groups, shapes)
    found = rc.predict(analysis, horizon=HORIZON, model=model).to_dict()
    rows = {row["group"]: row["forecast"] for row in found["fleet"]}
    harsh, mild, young = (
        oracles.simulate([laws[name]], groups[name], HORIZON, seed=seed)
        for seed, name in enumerate(groups)
    )
    assert_forecast(rows["harsh"], harsh.counts, stretch=0)
    assert_forecast(rows["mild"], mild.counts, stretch=0)
    assert_forecast(rows["young"], young.counts, stretch=0)
    total = harsh + mild + young
    assert_forecast(rows[None], total.counts, stretch=0)
    assert found["at"]["values"] == {"group": "harsh"}
    assert_figure(found["life"]["b10"], laws["harsh"].b_life(0.1), whole=True, stretch=0)
    assert rows[None]["share_extrapolated"] == pytest.approx(total.share_extrapolated, rel=0.08)

    for name, lives in groups.items():
        oldest = max((u for u in found["watch_list"] if u["group"] == name), key=lambda u: u["age"])
        risks = laws[name].risk(lives.running.max(), HORIZON)
        assert oldest["risk"] == pytest.approx(risks.mean(), rel=CENTRE)


def test_one_group_alone(sites):
    groups, analysis = sites
    laws = oracles.proportional_hazards(groups, oracles.SHAPES)["harsh"]
    found = rc.predict(analysis, horizon=HORIZON, for_group="harsh").to_dict()
    futures = oracles.simulate([laws], groups["harsh"], HORIZON)
    assert_forecast(found["fleet"][-1]["forecast"], futures.counts, stretch=0)
    assert_figure(found["life"]["b10"], laws.b_life(0.1), whole=True, stretch=0)


def laws_by_mode(lives, causes):
    """Each mode's posterior, with the failures of the other as survivors."""
    return [
        oracles.model_average(replace(lives, failed=lives.failed & (causes == k)), k, 2**15)
        for k in (0, 1)
    ]


NAMES = np.array(["Surge", "Wear"])


@pytest.fixture(scope="module")
def two_modes():
    lives, causes = synthetic.fleet(220, [(500, 0.9), (130, 4)], 150, seed=4)
    analysis = rc.analyse(synthetic.life_data(lives, mode=NAMES[causes]))
    found = rc.predict(analysis, horizon=HORIZON, dangerous="Wear").to_dict()
    return lives, laws_by_mode(lives, causes), analysis, found


def test_the_forecast_in_all_and_by_mode(two_modes):
    lives, modes, _, found = two_modes
    futures = oracles.simulate(modes, lives, HORIZON)
    assert_forecast(found["fleet"][-1]["forecast"], futures.counts, stretch=0)
    for name, counts in zip(NAMES, futures.by_mode, strict=True):
        assert_forecast(found["modes"][name], counts, stretch=0)
        share = counts.sum() / futures.counts.sum()
        assert found["modes"][name]["share"] == pytest.approx(share, rel=CENTRE)


def test_the_life_of_a_unit_and_b10d(two_modes):
    _, (surge, wear), _, found = two_modes
    life, means = found["life"], (surge + wear).mean_life()
    assert_figure(life["b10"], (surge + wear).b_life(0.1), whole=True, stretch=0)
    assert_figure(life["mttf"], means[means < np.inf], stretch=0)
    assert [life["b10d"]["value"], life["b10d"]["interval"][0]] == pytest.approx(
        quantiles(wear.b_life(0.1), 0.5, 0.05), rel=CENTRE
    )


def test_a_mode_eliminated_leaves_the_same_units_to_the_other(two_modes):
    lives, (_, wear), analysis, _ = two_modes
    forecast = rc.predict(analysis, horizon=HORIZON, eliminate="Surge").forecast
    assert forecast.units == len(lives.running)
    assert_forecast(vars(forecast), oracles.simulate([wear], lives, HORIZON).counts)


@functools.cache
def repaired_with_modes(repair):
    oldest = 150 if repair == "renews" else 110
    histories, causes = synthetic.histories(24, [(150, 0.9), (90, 4)], oldest, repair, seed=5)
    lives = oracles.lives_of(histories, repair)
    cause_of_row = np.full(len(lives.age), -1)
    cause_of_row[lives.failed] = causes
    analysis = rc.analyse(synthetic.history_data(histories, repair, NAMES[causes]))
    return lives, laws_by_mode(lives, cause_of_row), analysis


@functools.cache
def repaired_forecast(repair, horizon):
    lives, modes, analysis = repaired_with_modes(repair)
    found = rc.predict(analysis, horizon=horizon).to_dict()
    return found, oracles.simulate(modes, lives, horizon, repair)


@pytest.mark.parametrize(
    ("repair", "horizon"), [("continues", 15), ("renews", 40), ("renews", 160)]
)
def test_the_total_of_repaired_units_with_modes(repair, horizon):
    found, futures = repaired_forecast(repair, horizon)
    lives, (surge, wear), _ = repaired_with_modes(repair)
    expected = None
    if repair == "continues":
        expected = np.median((surge + wear).minimal_repairs_ahead(lives.running, horizon))
    assert_forecast(found["fleet"][-1]["forecast"], futures.counts, expected=expected, stretch=0)


def known_to_fail(*values, reason):
    return pytest.param(*values, marks=pytest.mark.xfail(strict=True, reason=reason))


@pytest.mark.parametrize(
    ("repair", "horizon"),
    [
        ("continues", 15),
        ("renews", 40),
        ("renews", 160),
    ],
)
def test_the_share_of_each_mode_among_repairs(repair, horizon):
    found, futures = repaired_forecast(repair, horizon)
    for name, counts in zip(NAMES, futures.by_mode, strict=True):
        share = counts.sum() / futures.counts.sum()
        assert found["modes"][name]["share"] == pytest.approx(share, rel=CENTRE)


@pytest.mark.parametrize(
    ("repair", "horizon"),
    [
        ("continues", 15),
        known_to_fail("renews", 40, reason="wear-out is more regular than its share of the total"),
    ],
)
def test_the_interval_of_each_mode_among_repairs(repair, horizon):
    found, futures = repaired_forecast(repair, horizon)
    for name, counts in zip(NAMES, futures.by_mode, strict=True):
        row = found["modes"][name]
        assert_interval((row["low"], row["high"]), counts, whole=True, stretch=0, tolerance=0.05)
