import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from scipy import optimize

import reliability_core as rc
from reliability_core.inference.empirical import binned_hazard, empirical_curve
from tests.cases import loglik_from_survival


def test_kaplan_meier_worked_by_hand():
    # A survivor of 3 demands is at risk on the third: 1 of 5 fails, then 1 of 2.
    curve = empirical_curve(rc.LifeData([0, 3, 3, 4, 6, 9], [0, 1, 0, 0, 1, 0]))
    assert curve.cdf_at(np.array([2, 3, 5, 6, 9])) == pytest.approx([0, 0.2, 0.2, 0.6, 0.6])
    assert curve.plotting_positions()[1] == pytest.approx([1 / 6, 1 - 5 / 6 * 2 / 3])
    assert curve.censored.tolist() == [3, 4, 9]


@pytest.mark.parametrize("key", ["generator_fans", "circuit_breakers"])
def test_the_band_is_that_of_lifelines_on_unmerged_rows(key):
    data = rc.load_example(key)
    ages, failed, entry = (
        np.repeat(a, data.count.astype(int)) for a in (data.lower, data.failed, data.entry)
    )
    fitter = KaplanMeierFitter(alpha=0.1).fit(ages, failed, entry=entry)
    curve = empirical_curve(data)
    seen = curve.failures > 0
    expected = np.sort(fitter.confidence_interval_cumulative_density_.loc[curve.ages[seen]], axis=1)
    assert np.column_stack(curve.band(0.9))[seen] == pytest.approx(expected)


def test_a_break_in_the_risk_set_starts_the_curve_later_and_says_so():
    data = rc.LifeData([2, 14, 16, 20, 12], [1, 1, 1, 0, 0], entry=[0, 10, 10, 11, 12])
    curve = empirical_curve(data)
    assert curve.start == 10
    assert curve.cdf_at(np.array([14, 16])) == pytest.approx([1 / 3, 2 / 3])
    assert "leaves out 1 of the units" in curve.note


def test_turnbull_on_a_common_schedule_is_the_life_table():
    data = rc.LifeData.from_intervals([0, 1, 1, 2, 3], [1, 2, None, 3, None], [4, 5, 96, 2, 93])
    assert 1 - empirical_curve(data).cdf == pytest.approx(
        np.cumprod([196 / 200, 95 / 100, 93 / 95])
    )


@pytest.mark.parametrize("entry", [None, [0, 0, 1, 0, 2, 3, 0, 2]])
def test_turnbull_maximises_the_likelihood_of_overlapping_intervals(entry):
    lower, upper = [0, 1, 2, 0, 3, 4, 2, 5], [2, 3, 5, 4, 4, None, None, None]
    data = rc.LifeData.from_intervals(lower, upper, [3, 2, 4, 1, 2, 3, 2, 4], entry)
    curve = empirical_curve(data)

    def loss(logits):
        survival = np.append(1, np.cumprod(1 / (1 + np.exp(logits))))
        return -loglik_from_survival(lambda n: survival[n.astype(int)], data)

    free = optimize.minimize(loss, np.zeros(5), bounds=[(-25, 25)] * 5, tol=1e-14)
    assert loglik_from_survival(lambda n: 1 - curve.cdf_at(n), data) == pytest.approx(
        -free.fun, abs=1e-5
    )
    assert not curve.has_band


def test_the_binned_hazard_is_failures_over_demands_at_risk():
    bins = binned_hazard(
        rc.LifeData([2, 4, 7, 9, 10], [1, 1, 1, 1, 0], entry=[0, 0, 0, 5, 0]), 0.95
    )
    assert bins.edges.tolist() == [0, 4, 10]
    assert bins.rate == pytest.approx([2 / 14, 2 / 13])
