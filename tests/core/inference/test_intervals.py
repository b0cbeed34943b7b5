import numpy as np
import pytest
from scipy import optimize, stats

import reliability_core as rc
from reliability_core.models import STANDARD
from tests.cases import (
    AWKWARD,
    assert_same_figures,
    awkward,
    censored_sample,
    load,
    loglik_from_survival,
    mixed_sample,
)

CUT = stats.chi2.ppf(0.95, 1) / 2
PUBLISHED_BETA = {
    "aarset": (0.665, 1.132),
    "aluminium_coupons": (3.378, 4.554),
    "bearing_cage": (0.970, 3.575),
    "bleed_system": (0.875, 1.863),
    "device_h": (0.930, 2.961),
    "diesel_fans": (0.606, 1.658),
    "excavator_teeth": (0.948, 1.232),
    "pregnancy_cycles": (0.715, 0.843),
    "shocks": (1.765, 3.721),
    "snubber": (1.310, 2.318),
}


@pytest.mark.parametrize(("name", "expected"), PUBLISHED_BETA.items())
def test_published_profile_intervals(field_data, name, expected):
    result = rc.fit(rc.Weibull1, load(field_data / "clean" / f"{name}.csv"))
    assert result.interval("beta", method="profile") == pytest.approx(expected, abs=6e-4)


def best(loglik, low, high):
    return -optimize.minimize_scalar(
        lambda x: -loglik(x), bounds=(low, high), options={"xatol": 1e-9}
    ).fun


@pytest.mark.parametrize(
    "data", [rc.load_example("synthetic_linings"), mixed_sample(rc.Weibull1(40, 2))]
)
def test_the_likelihood_at_each_profile_bound_has_fallen_by_the_cut(data):
    result = rc.fit(rc.Weibull1, data)

    def drop(eta_given_beta):
        def loglik(beta):
            return loglik_from_survival(rc.Weibull1(eta_given_beta(beta), beta).sf, data)

        return result.loglik - best(loglik, 1, 4)

    for eta in result.interval("eta", method="profile"):
        assert drop(lambda beta, eta=eta: eta) == pytest.approx(CUT, abs=2e-3)
    for share in result.band("cdf", 30, method="profile"):
        assert drop(lambda b, q=share: 30 / (-np.log1p(-q)) ** (1 / b)) == pytest.approx(
            CUT, abs=2e-3
        )
    for mean in result.interval("mttf", method="profile"):

        def eta_for(beta, mean=mean):
            return optimize.brentq(lambda eta: rc.Weibull1(eta, beta).mean() - mean, 5, 5000)

        assert drop(eta_for) == pytest.approx(CUT, abs=2e-3)


def test_a_parameter_on_its_edge_gets_a_one_sided_bound():
    data = rc.load_example("synthetic_linings")
    result = rc.fit(rc.InversePolya, data)
    low, high = result.interval("alpha", method="profile")
    peak = best(lambda z: loglik_from_survival(rc.InversePolya(high, np.exp(z)).sf, data), -16, -9)
    assert (result.model.alpha, low) == (0, 0)
    assert result.loglik - peak == pytest.approx(CUT, abs=2e-3)
    with pytest.raises(ValueError, match="method='profile'"):
        result.interval("alpha", method="wald")


@pytest.mark.parametrize("data", [censored_sample(rc.PowerUrn(0.004, 1e-7, 3), 300, 120)])
def test_three_parameter_bounds_have_fallen_by_the_cut(data):
    result = rc.fit(rc.PowerUrn, data)
    start = result.model

    def drop(model_at, guess):
        def loss(x):
            return -loglik_from_survival(model_at(*x).sf, data)

        return result.loglik + optimize.minimize(loss, guess, method="Nelder-Mead").fun

    for gamma in result.interval("gamma"):
        guess = np.log([start.alpha, start.zeta * 60 ** (start.gamma - gamma)])
        fallen = drop(lambda a, z, g=gamma: rc.PowerUrn(np.exp(a), np.exp(z), g), guess)
        assert fallen == pytest.approx(CUT, abs=0.01)
    for risk in result.band("hazard", 61):

        def with_risk(log_alpha, gamma, risk=risk):
            added = (risk - np.exp(log_alpha)) / (1 - risk)
            return rc.PowerUrn(np.exp(log_alpha), added / 60**gamma, gamma)

        assert drop(with_risk, [np.log(start.alpha), start.gamma]) == pytest.approx(CUT, abs=0.01)


def test_a_constant_risk_gets_the_exact_binomial_interval():
    data = rc.LifeData([10, 45, 200], [1, 1, 0])
    expected = stats.binomtest(2, 255).proportion_ci(0.9)
    assert rc.fit(rc.Geometric, data).interval("p", 0.9) == pytest.approx(tuple(expected))


@pytest.mark.parametrize(("units", "failures"), [(6, 6), (60, 5)])
def test_calibration_reproduces_the_exact_pivotal_interval(units, failures):
    """When a test runs to a set number of failures, the estimate of β over β is a pivot."""

    def stopped(lives):
        end = np.sort(lives, axis=-1)[..., failures - 1 : failures]
        return np.minimum(lives, end), lives <= end

    pivots = rc.fit_many(rc.Weibull, *stopped(rc.Weibull(1, 1).rvs((40_000, units), 1)))["beta"]
    result = rc.fit(rc.Weibull, rc.LifeData(*stopped(rc.Weibull(1000, 2.3).rvs(units, 2))))

    def misses(method):
        low, high = result.interval("beta", method=method)
        return [
            (pivots > result.model.beta / low).mean(),
            (pivots < result.model.beta / high).mean(),
        ]

    assert misses("calibrated") == pytest.approx([0.025, 0.025], abs=0.01)
    assert misses("profile")[0] > 0.06


def test_levels_sides_and_seeds():
    data = rc.load_example("generator_fans")
    result = rc.fit(rc.Weibull1, data)
    low, high = result.interval("b10", 0.9)
    assert_same_figures(result.interval("b10", 0.95, sides="lower"), (low, np.inf))
    assert_same_figures(result.interval("b10", 0.95, sides="upper"), (1, high))
    assert result.interval("b10", 0.99)[0] < low < result.model.ppf(0.1) < high
    assert rc.fit(rc.Weibull1, data).interval("beta") == result.interval("beta")
    assert rc.fit(rc.Weibull1, data, seed=1).interval("beta") != result.interval("beta")
    for arguments, message in ((("beta", 95), "level must be"), (("shape",), "no quantity")):
        with pytest.raises(ValueError, match=message):
            result.interval(*arguments)


def test_a_bound_that_does_not_exist_is_open():
    # All were in service before records began, so the data cannot rule out any β near 0.
    data = rc.LifeData([130, 180, 200], [1, 1, 0], [1, 1, 30], [100] * 3)
    assert rc.fit(rc.Weibull1, data).interval("beta")[0] == 0
    step = rc.fit(rc.PowerUrn, awkward("ties_at_test_end"))
    assert step.interval("gamma")[1] == np.inf


@pytest.mark.parametrize("name", AWKWARD)
def test_bands_on_awkward_data_are_probabilities_around_the_curve(name):
    data = awkward(name)
    ages = np.unique(np.ceil(np.geomspace(1, 100 * data.largest, 12)))
    fits = rc.analyse(data).fits
    assert len(fits) >= 2 or name == "no_failures"
    for family in STANDARD:
        if result := fits.get(family.key):
            low, high = result.band("cdf", ages)
            assert (
                np.diff([0 * ages, low, result.model.cdf(ages), high, 1 + 0 * ages], axis=0)
                >= -1e-12
            ).all()
            assert result.band("cdf", 0) == (0, 0)


def test_the_test_of_fit_has_about_its_size_on_tied_censored_data():
    p = [
        rc.fit(rc.Weibull1, censored_sample(rc.Weibull1(6, 1.5), 80, 10, seed)).goodness.p_value
        for seed in range(80)
    ]
    assert stats.kstest(p, "uniform").pvalue > 0.01


def test_the_test_of_fit_sees_early_defects_and_not_mere_rounding():
    lives = rc.Weibull1(1000, 3).rvs(300, 1)
    rounded = rc.LifeData(np.maximum(np.round(lives / 200), 1) * 200, True)
    assert rc.fit(rc.Weibull1, rounded).goodness.adequate
    lives[:12] = np.arange(1, 13)
    assert rc.fit(rc.Weibull1, rc.LifeData(lives, True)).goodness.adequate is False


@pytest.mark.parametrize(("beta", "adequate"), [(2.0, True), (2.6, False)])
def test_the_test_of_fit_on_a_fleet_too_large_to_simulate(beta, adequate):
    lives = np.append(rc.Weibull1(500, 2).rvs(50_000, 1), rc.Weibull1(500, beta).rvs(50_000, 2))
    data = rc.LifeData(np.minimum(lives, 600), lives <= 600)
    assert rc.fit(rc.Weibull1, data).goodness.adequate is adequate


def test_data_that_cannot_test_a_model_say_so():
    two_inspections = rc.LifeData.from_intervals([0, 10, 20], [10, 20, None], [5, 9, 50])
    for data in (awkward("three_early_failures"), two_inspections):
        assert rc.fit(rc.Weibull1, data).goodness.adequate is None


@pytest.mark.parametrize(("step", "beta", "end"), [(200, 8, 99), (0.2, 8, 99), (5, 3, 5)])
def test_coarse_rounding_alone_is_not_a_lack_of_fit(step, beta, end):
    samples = np.maximum(np.round(rc.Weibull(5, beta).rvs((40, 200), 5)), 1)
    family = rc.Weibull1 if step > 1 else rc.Weibull
    fits = [rc.fit(family, rc.LifeData(np.minimum(x, end) * step, x <= end)) for x in samples]
    assert sum(result.goodness.p_value < 0.05 for result in fits) <= stats.binom.ppf(0.99, 40, 0.05)
