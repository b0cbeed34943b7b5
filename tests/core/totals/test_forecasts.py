"""Forecasts from totals: what they are for, and against tables whose truth is known.

tests/default_paths/test_risk_on_demand.py checks the posterior against quadrature.
"""

import numpy as np
import pytest
from scipy import stats

import reliability_app as ra
import reliability_core as rc
from reliability_core.public.predictions import answers_of
from tests.cases import assert_same_figures
from tests.default_paths import reports

YEARS = np.arange(2016, 2022)


def rising(**settings):
    """Failures are just as expected: A's risk is 0.001 in 2016, B's is 0.004, and both rise 30%."""
    demands = np.array([[100_000] * 6, [10_000] * 5 + [25_000]])
    failures = np.round(demands * [[0.001], [0.004]] * 1.3 ** (YEARS - 2016))
    data = rc.LifeData.from_counts(
        failures.ravel(), demands.ravel(), names=np.repeat(["A", "B"], 6), years=np.tile(YEARS, 2)
    )
    return rc.analyse(data, **settings)


@pytest.fixture(scope="module")
def plants():
    return rising()


def test_the_total_is_the_sum_of_the_plants_in_the_year_after_the_data(plants):
    found = rc.predict(plants, years=1).to_dict()
    assert [(row["group"], row["sum_of"], row["forecast"]["units"]) for row in found["fleet"]] == [
        ("A", None, 100_000),
        ("B", None, 25_000),
        (None, "groups", 125_000),
    ]
    a, b, total = (row["forecast"]["expected"] for row in found["fleet"])
    assert [a, b] == pytest.approx([100 * 1.3**6] * 2, rel=0.03)
    assert total == pytest.approx(a + b)
    assert found["questions"]["horizon"] == 125_000
    assert_same_figures(found["fleet"], rc.predict(plants, horizon=125_000).to_dict()["fleet"])
    assert found["new_plant"]["units"] == 62_500
    alone = rc.predict(plants, horizon=25_000, for_group="B").to_dict()["fleet"]
    assert_same_figures([row["forecast"] for row in alone], [found["fleet"][1]["forecast"]])


def test_years_carry_the_trend_on_and_a_long_horizon_in_demands_says_that_it_does_not(plants):
    three = rc.predict(plants, years=3, for_group="A")
    assert three.forecast.expected == pytest.approx(100 * (1.3**6 + 1.3**7 + 1.3**8), rel=0.04)
    on_the_way = answers_of(three).cumulative_forecast()
    assert all(own.units == round(1e5 * years) for years, own in on_the_way.items() if years)
    in_demands = rc.predict(plants, horizon=300_000, for_group="A").to_dict()
    assert "would take 3 years" in in_demands["grounds"]
    assert "held level after 6 years" in rc.predict(plants, years=20).to_dict()["grounds"]


def test_years_need_a_rate_of_demands():
    analysis = rc.analyse(rc.LifeData.from_counts([18], [2623]))
    with pytest.raises(ValueError, match="per_year"):
        rc.predict(analysis, years=2)
    found = rc.predict(analysis, years=2, per_year=400)
    assert_same_figures(found.forecast, rc.predict(analysis, horizon=800).forecast)
    assert found.to_dict()["new_plant"] is None


def test_months_of_one_fleet_are_no_plants():
    months = 2020 + np.arange(24) / 12
    analysis = rc.analyse(rc.LifeData.from_counts([2] * 24, [100] * 12 + [150] * 12, years=months))
    found = rc.predict(analysis, years=1).to_dict()
    assert ([row["forecast"]["units"] for row in found["fleet"]], found["new_plant"]) == (
        [1800],
        None,
    )
    assert rc.predict(analysis, horizon=1000, for_group="2020").forecast.expected > 15


def test_a_plant_with_no_row_in_the_last_year_is_named():
    data = rc.LifeData.from_counts([1, 2, 3], [200] * 3, names=[*"AAB"], years=[2020, 2021, 2020])
    assert "no row for B" in rc.predict(rc.analyse(data), years=1).to_dict()["grounds"]


def test_a_prior_moves_every_plant(plants):
    doubled = rising(prior_risk=(2 * 1843, 675_000))
    ratio = doubled.demand_risk["mean"] / plants.demand_risk["mean"]
    assert ratio > 1.3
    for name in "AB":
        with_it, without = (rc.predict(a, years=1, for_group=name) for a in (doubled, plants))
        assert with_it.forecast.expected / without.forecast.expected == pytest.approx(ratio, 0.02)


def test_scatter_is_covered():
    """Years scatter by 50%. An interval from the binomial alone would miss about half the time."""
    rng, missed = np.random.default_rng(0), []
    for _ in range(15):
        risks = 0.02 * rng.gamma(4, 1 / 4, 10)
        data = rc.LifeData.from_counts(rng.binomial(2000, risks), [2000] * 10, years=range(10))
        found = rc.predict(rc.analyse(data), years=1).forecast
        truth = stats.nbinom(4, 4 / (4 + 40))
        missed.append([truth.cdf(found.low - 1), truth.sf(found.high)])
    assert np.mean(missed, axis=0).max() < 0.07


@pytest.mark.parametrize("failures", [[0, 0, 0, 0], [5, 5, 5, 5], [0, 0, 5, 5], [0, 5, 0, 5]])
def test_none_or_all_of_the_demands_fail(failures):
    data = rc.LifeData.from_counts(failures, [5] * 4, names=[*"AABB"], years=[1, 2] * 2)
    for row in rc.predict(rc.analyse(data), horizon=7).to_dict()["fleet"]:
        assert 0 <= row["forecast"]["low"] <= row["forecast"]["high"] <= 7
        assert 0 < row["forecast"]["expected"] < 7


def test_the_report_says_when_and_keeps_a_new_plant_apart(plants, tmp_path):
    predictions = rc.predict(plants, years=1)
    text = reports.text_of(ra.write_report(plants, tmp_path / "report.html", predictions))
    for words in ("the year after the data", "All together", "At a new plant"):
        assert words in text
