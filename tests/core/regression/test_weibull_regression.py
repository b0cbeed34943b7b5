"""The regression against likelihoods that are written out plainly. All the data are synthetic."""

from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from lifelines.statistics import multivariate_logrank_test
from scipy import integrate, optimize, stats

import reliability_core as rc
from reliability_core.data.life_data import rows_of
from reliability_core.data.rows import Labels, Measure
from reliability_core.inference.confidence import Confidence
from reliability_core.regression.joint_likelihood import (
    CONSTANT,
    EFFECTS,
    FRAILTY,
    IDLE,
    LEVEL,
    SHAPE,
)
from reliability_core.regression.log_rank import RiskSets, log_rank_test
from reliability_core.regression.waits import days_between
from reliability_core.regression.weibull_regression import Structure, WeibullRegression

PROFILE = Confidence(method="profile")
HALF_CHI_SQUARE = stats.chi2(1).ppf(0.95) / 2


def mixed_table(whole, units=90, seed=0):
    """Exact failures, inspections, survivors, entry ages and counts, with two effects."""
    rng = np.random.default_rng(seed)
    site, load = rng.integers(0, 3, units), rng.normal(10, 2, units).round(2)
    ratios = np.array([1, 4, 0.5])[site] * np.exp(0.3 * (load - 10))
    entry = rng.integers(0, 2, units) * 10.0
    life = 50 * ((entry / 50) ** 2.2 + rng.exponential(size=units) / ratios) ** (1 / 2.2)
    life = np.ceil(life) if whole else life
    inspected, running = rng.random(units) < 0.4, life > 60
    lower = np.where(inspected, np.ceil(life / 10) * 10 - 10, life)
    upper = np.where(running, np.inf, np.where(inspected, lower + 10, life))
    columns = {"lower": np.where(running, 60, lower), "upper": upper, "entry": entry}
    return pd.DataFrame(columns | {"count": rng.integers(1, 4, units), "site": site, "load": load})


def regression_of(table, *names):
    """The group only makes the data keep their rows in this order."""
    ages = (table[name].to_numpy() for name in ("lower", "upper", "count", "entry"))
    data = rc.LifeData.from_intervals(*ages, group=table["site"].astype(str).tolist())
    terms = {
        "site": Labels("site", ("0", "1", "2"), table["site"].to_numpy()),
        "load": Measure("load", table["load"].to_numpy()),
    }
    return WeibullRegression(data, Structure(tuple(terms[name] for name in names)))


def plain_loglik(table, whole):
    """Of log β, log η, the log risk ratios of sites 1 and 2, and that of 1 more load."""
    lower, upper, entry, count, site, load = table.to_numpy().T
    exact = lower == upper

    def loglik(x):
        beta, eta = np.exp(x[:2])
        ratios = np.exp(x[2] * (site == 1) + x[3] * (site == 2) + x[4] * (load - 10))

        def survival(ages):
            return np.exp(-ratios * (ages / eta) ** beta)

        chances = survival(lower - whole * exact) - survival(upper)
        if not whole:
            hazards = ratios * beta / eta * (lower / eta) ** (beta - 1)
            chances = np.where(exact, hazards * survival(lower), chances)
        return count @ np.log(chances / survival(entry))

    return loglik


def summit(loglik, start):
    with np.errstate(all="ignore"):
        found = optimize.minimize(lambda x: -loglik(x), start, method="BFGS", jac="3-point")
    return found.x, -found.fun


def assert_profile_ends(estimate, loglik, best, value):
    """`best` begins with log β."""
    for end in np.log([estimate.low, estimate.high]):
        _, held = summit(lambda x, end=end: loglik([end, *x]), best[1:])
        assert value - held == pytest.approx(HALF_CHI_SQUARE, abs=2e-3)


@pytest.mark.parametrize("whole", [True, False])
def test_the_maximum_and_the_profile_interval_by_a_plain_search(whole):
    table = mixed_table(whole)
    fit, loglik = regression_of(table, "site", "load"), plain_loglik(table, whole)
    best, value = summit(loglik, [0.7, 4, 1, 0, 0])
    assert fit.whole == whole
    assert fit.loglik == pytest.approx(value, abs=1e-6)
    assert fit.log_beta == pytest.approx(best[0], abs=1e-4)
    logs = best[2] * (table["site"] == 1) + best[3] * (table["site"] == 2) + best[4] * table["load"]
    assert np.ptp(fit.log_ratios(fit.best.x) - logs) < 1e-3
    assert_profile_ends(fit.beta(PROFILE), loglik, best, value)


@pytest.mark.parametrize("whole", [True, False])
def test_a_count_of_three_is_three_rows(whole):
    table = mixed_table(whole)
    singly = table.loc[table.index.repeat(table["count"])].assign(count=1)
    counted, repeated = (regression_of(own, "site", "load") for own in (table, singly))
    assert counted.loglik == pytest.approx(repeated.loglik, abs=1e-8)
    one, other = (astuple(own.beta(PROFILE))[:3] for own in (counted, repeated))
    assert one == pytest.approx(other, rel=1e-4)


def test_merging_many_like_rows_changes_nothing():
    table = mixed_table(True)
    copies = table.loc[table.index.repeat(table["count"] * 40)].assign(count=1)
    one, many = (regression_of(own, "site") for own in (table, copies))
    assert len(many.likelihood.spans.row) < len(table) * 2
    assert (many.loglik / 40, many.log_beta) == pytest.approx((one.loglik, one.log_beta), rel=1e-6)


def histories(units=8, seed=1):
    """Minimal repair, with a gamma frailty of variance 1. Each unit's outcome on every demand."""
    rng = np.random.default_rng(seed)
    steps = np.diff((np.arange(121) / 40) ** 1.4)
    return rng.exponential(size=(units, 120)) < rng.gamma(1, 1, (units, 1)) * steps


def frail_fit(outcomes):
    rows = [
        (f"U{k}", age, event)
        for k, own in enumerate(outcomes)
        for age, event in [*((n + 1, "Failure") for n in np.flatnonzero(own)), (len(own), "End")]
    ]
    table = pd.DataFrame(rows, columns=["Unit", "Demands", "Event"])
    return WeibullRegression(rc.read_life_data(table, repair="continues"), Structure(frailty=True))


def over_the_frailty(outcomes, beta, level, variance, power=0):
    """For each unit, the integral of z^power times its likelihood. `level` is H at the end."""
    steps = level * np.diff(np.linspace(0, 1, outcomes.shape[1] + 1) ** beta)
    prior = stats.gamma(1 / variance, scale=variance)
    scale = prior.pdf(1) * np.exp(1 / variance)

    def integrand(z, failed):
        chance = np.prod(-np.expm1(-z * steps[failed])) * np.exp(-z * steps[~failed].sum())
        return z ** (power + 1 / variance - 1) * np.exp(-z / variance) * scale * chance

    return np.array(
        [integrate.quad(integrand, 0, 60, (own,), epsabs=0, epsrel=1e-9)[0] for own in outcomes]
    )


def test_the_frailty_by_numerical_integration():
    outcomes = histories()
    fit = frail_fit(outcomes)
    x = fit.best.x[[SHAPE, LEVEL, FRAILTY]]

    def loglik(x):
        return np.log(over_the_frailty(outcomes, *np.exp(x))).sum()

    assert fit.likelihood.anchor == 120
    assert fit.loglik == pytest.approx(loglik(x), abs=1e-6)
    slopes = [(loglik(x + step) - loglik(x - step)) / 2e-4 for step in 1e-4 * np.eye(3)]
    assert slopes == pytest.approx([0, 0, 0], abs=2e-3)
    means = over_the_frailty(outcomes, *np.exp(x), 1) / over_the_frailty(outcomes, *np.exp(x))
    assert fit.frailties == pytest.approx(means[fit.rows.roster.unit], rel=5e-3)


@pytest.fixture(scope="module")
def standby():
    """Wear, idle failures and a site. The log has each demand's age and the wait before it."""
    rng, parts = np.random.default_rng(4), []
    for k in range(12):
        waits = rng.integers(3, 12, 150) * (1 + 9 * (k % 2))
        ages = np.arange(1, 151)
        risks = (2 if k < 6 else 1) * ((ages / 90) ** 3 - ((ages - 1) / 90) ** 3 + 6e-4 * waits)
        failed = (rng.exponential(size=150) < risks) & (ages > 1)
        dates = np.datetime64("1980-01-01") + np.cumsum(waits)
        own = {"Unit": f"U{k:02}", "Date": dates.astype(str), "age": ages, "wait": waits}
        parts.append(pd.DataFrame(own | {"Result": np.where(failed, "Fail", "Pass"), "hot": k < 6}))
    log = pd.concat(parts, ignore_index=True)
    data = rc.read_life_data(log[["Unit", "Date", "Result"]], repair="continues")
    site = Labels("site", ("cold", "hot"), (rows_of(data).roster.unit < 6) * 1)
    fit = WeibullRegression(data, Structure((site,), idle=True))
    # Nothing dates the demand before a unit's first, so its wait is the product's own guess.
    first = rows_of(data).entry == 0
    guessed = days_between(rows_of(data), np.flatnonzero(first), np.zeros(12), np.ones(12))
    return log.assign(wait=log["wait"].mask(log["age"] == 1, np.repeat(guessed, 150))), fit


def test_idle_failures_demand_by_demand(standby):
    log, fit = standby
    ages, waits, hot = (log[name].to_numpy() for name in ("age", "wait", "hot"))
    failed = (log["Result"] == "Fail").to_numpy()

    def loglik(x):
        beta, eta, rate, ratio = np.exp(x)
        risks = ratio**hot * ((ages / eta) ** beta - ((ages - 1) / eta) ** beta + rate * waits)
        return np.log(-np.expm1(-risks[failed])).sum() - risks[~failed].sum()

    best, value = summit(loglik, np.log([3, 90, 6e-4, 2]))
    assert fit.loglik == pytest.approx(value, abs=1e-6)
    assert fit.log_beta == pytest.approx(best[0], abs=1e-3)
    assert_profile_ends(fit.beta(PROFILE), loglik, best, value)
    logs = fit.best.x[IDLE] + fit.log_ratios(fit.best.x)
    assert [logs.min(), logs.max()] == pytest.approx([best[2], best[2] + best[3]], abs=1e-3)


def numerical_slopes(function, x, coordinates):
    steps = 1e-5 * np.eye(len(x))[coordinates]
    return np.array([(function(x + step) - function(x - step)) / 2e-5 for step in steps])


@pytest.mark.parametrize("case", ["whole", "continuous", "idle", "idle and frail"])
def test_the_derivatives_by_finite_differences(case, standby):
    if "idle" in case:
        structure = replace(standby[1].structure, constant=True, frailty="frail" in case)
        fit = WeibullRegression(standby[1].data, structure)
        x = np.array([0.9, 1.2, -7.0, -6.0, -0.5 if "frail" in case else -np.inf, 0.3])
    else:
        fit = regression_of(mixed_table(case == "whole"), "site", "load")
        x = np.array([0.6, 0.8, -np.inf, -np.inf, -np.inf, -0.4, -1.1, 0.2])
    moving = [k for k in np.flatnonzero(np.isfinite(x)) if k != FRAILTY]
    assert (CONSTANT in moving) == ("idle" in case)
    assert EFFECTS in moving
    with np.errstate(all="ignore"):
        _, gradient, information = fit.likelihood.slopes(x)
        first, second = (
            numerical_slopes(lambda x, k=k: fit.likelihood.slopes(x)[k], x, moving) for k in (0, 1)
        )
    assert gradient[moving] == pytest.approx(first, rel=1e-5, abs=1e-5)
    # With a frailty, the Hessian neglects how z moves the failures' own terms.
    tolerance = {"abs": 0.02 * np.abs(second).max()} if "frail" in case else {"rel": 1e-5}
    assert -information[np.ix_(moving, moving)] == pytest.approx(second[:, moving], **tolerance)


def exact_table():
    table = mixed_table(True, 200)
    return table[(table["lower"] == table["upper"]) | np.isinf(table["upper"])]


@pytest.mark.parametrize("allowing_for", [(), ("load",)])
def test_log_rank_expectations_one_failure_at_a_time(allowing_for):
    table = exact_table()
    fit = regression_of(table, *allowing_for)
    lower, upper, entry, count, site, _ = table.to_numpy().T
    weights, expected = count * np.exp(fit.log_ratios(fit.best.x)), np.zeros(3)
    for row in np.flatnonzero(np.isfinite(upper)):
        at_risk = weights * ((entry < upper[row]) & (lower >= upper[row]))
        expected += count[row] * np.bincount(site.astype(int), at_risk, 3) / at_risk.sum()
    tally = RiskSets(fit).tally(site.astype(int), 3)
    assert tally.expected.sum(axis=0) == pytest.approx(expected)
    assert tally.observed.tolist() == np.bincount(site.astype(int), count * (upper < 99)).tolist()


def test_log_rank_p_values_are_near_lifelines():
    """Ours is a simulated deviance and theirs a score test, so they agree only roughly.

    Near 0.007, the 3,999 draws have a standard error of 0.0014.
    """
    rng = np.random.default_rng(5)
    site = rng.integers(0, 3, 300)
    life = 50 * rng.weibull(2, 300) * np.array([1, 1, 0.9])[site]
    ages = {"lower": life.clip(max=55), "upper": np.where(life < 55, life, np.inf)}
    table = pd.DataFrame(ages | {"entry": 0.0, "count": 1, "site": site, "load": 0.0})
    theirs = multivariate_logrank_test(ages["lower"], site, life < 55).p_value
    assert 0.005 < theirs < 0.01
    ours = log_rank_test(RiskSets(regression_of(table)).tally(site, 3), 0)
    assert ours == pytest.approx(theirs, abs=0.004)


def test_insulator_strings_as_lifelines_fits_them(field_data):
    """From its WeibullAFTFitter with entry ages, as the field data's README records."""
    data = rc.read_life_data(field_data / "as-published" / "insulator_strings.csv")
    content = rc.analyse(data, method="profile").to_dict()
    assert content["ageing"]["beta"] == pytest.approx(2.1743, abs=1e-3)
    found = {name: np.log(own["risk_ratio"]) for name, own in content["effects"].items()}
    assert found == pytest.approx({"pHCl": 4.4107, "pH2SO4": -2.9914, "HNO3": 3.8459}, abs=1e-3)
