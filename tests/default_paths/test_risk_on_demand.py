"""One probability for every demand: from totals, from lives, and when nothing has failed."""

import numpy as np
import pytest
from scipy import optimize, special, stats

import reliability_app as ra
import reliability_core as rc
from tests.default_paths import reports
from tests.default_paths.agreement import assert_forecast

SIZE = 200_000


def report_of(analysis, folder, predictions=None):
    return reports.text_of(ra.write_report(analysis, folder / "report.html", predictions))


@pytest.mark.parametrize("prior", [None, (4, 300)])
def test_rows_that_are_alike_are_pooled(prior, tmp_path):
    """The beta-binomial distribution is exact."""
    data = rc.LifeData.from_counts([5, 7, 4], [800, 1000, 700])
    analysis, (a, b) = rc.analyse(data, prior_risk=prior), prior or (0.5, 0.5)
    predictions = rc.predict(analysis, horizon=4000)
    risk, count = stats.beta(a + 16, b + 2484), stats.betabinom(4000, a + 16, b + 2484)
    found, ends = predictions.forecast, count.ppf([0.025, 0.975, 0.95]).tolist()
    assert found.expected == pytest.approx(count.mean(), rel=1e-4)
    assert [found.low, found.high, found.spares] == ends

    text = report_of(analysis, tmp_path, predictions)
    assert (
        reports.numbers(text, "likely # to #") + reports.numbers(text, "Spares to stock #") == ends
    )
    name = "Pooled, with your prior" if prior else "Pooled"
    assert reports.numbers(text, name + " # 5% to 95%: # to # Its error factor #") == pytest.approx(
        [risk.mean(), *risk.ppf([0.05, 0.95]), risk.ppf(0.95) / risk.median()], rel=0.015
    )


@pytest.fixture(scope="module")
def plants():
    """Forty synthetic plants that differ, and their hierarchical posterior on a grid.

    The grid is flat in the mean of the plants' log odds, and half-normal in their spread. A plant's
    own log odds lie on a further grid, `risks`, and `among` gives their weights at each node.
    """
    rng = np.random.default_rng(1)
    demands = rng.integers(1000, 3000, 40)
    failures = rng.binomial(demands, rng.beta(3, 300, 40))
    grid = np.meshgrid(np.linspace(-5.5, -4, 50), np.linspace(0.2, 1.3, 50))
    mean, spread = (values.reshape(-1, 1) for values in grid)
    log_odds = np.linspace(-9, -1, 800)
    among, risks = stats.norm.pdf(log_odds, mean, spread), special.expit(log_odds)
    likelihoods = stats.binom.pmf(failures, demands, risks[:, None])
    evidence = among @ likelihoods
    weights = special.softmax(np.log(evidence).sum(axis=1) - spread[:, 0] ** 2 / 2)
    own = likelihoods * (among.T @ (weights[:, None] / evidence))

    def draw(row):
        """The risks of one plant, or of a new one for None."""
        masses = weights @ among if row is None else own[:, row]
        return rng.choice(risks, SIZE, p=masses / masses.sum())

    data = rc.LifeData.from_counts(failures, demands, names=[f"P{k}" for k in range(40)])
    return rc.analyse(data), failures, demands, draw


@pytest.mark.parametrize("pick", [np.argmin, np.argmax])
def test_one_row_among_rows_that_differ(plants, pick):
    analysis, failures, demands, draw = plants
    row, rng = pick(failures / demands), np.random.default_rng(0)
    forecast = rc.predict(analysis, horizon=20_000, for_group=f"P{row}").forecast
    assert_forecast(vars(forecast), rng.binomial(20_000, draw(row)), stretch=0)


def test_rows_that_differ_give_their_mean_and_their_spread(plants, tmp_path):
    analysis, failures, demands, draw = plants
    found, rng = rc.predict(analysis, horizon=20_000).to_dict(), np.random.default_rng(0)
    assert_forecast(found["new_plant"], rng.binomial(20_000, draw(None)), stretch=0)
    expected = found["fleet"][-1]["forecast"]["expected"]
    assert expected == pytest.approx(20_000 * failures.sum() / demands.sum(), rel=0.01)

    def loss(logs):
        return -stats.betabinom.logpmf(failures, demands, *np.exp(logs)).sum()

    # The key figure is the beta distribution of greatest likelihood, printed to two digits.
    spread = stats.beta(*np.exp(optimize.minimize(loss, [1, 6], method="Nelder-Mead").x))
    printed = reports.numbers(report_of(analysis, tmp_path), "Any one row # 5% to 95%: # to #")
    assert printed == pytest.approx([spread.mean(), *spread.ppf([0.05, 0.95])], rel=0.03)


def test_a_trend_is_forecast_for_the_year_after_the_data():
    """Against the posterior on a grid, with each year's scatter integrated by Gauss-Hermite.

    The priors are those of docs/methods.md, but flat for the level.
    """
    failures, demands, years = [4, 6, 9, 11, 18, 24, 33], [1000] * 7, np.arange(2015, 2022)
    spreads = np.r_[0, np.arange(0.025, 1.5, 0.05)]
    grid = np.meshgrid(np.linspace(-5.3, -3.6, 45), np.linspace(-0.1, 0.8, 45), spreads)
    middle, slope, spread = (values.ravel() for values in grid)
    prior = np.where(spread > 0, 2 / 3 * 0.05 * stats.halfnorm.pdf(spread, scale=0.45), 1 / 3)
    logs = np.log(prior) + stats.norm.logpdf(6 * slope, scale=2)
    scores, weights = np.polynomial.hermite_e.hermegauss(21)
    for failed, year in zip(failures, years, strict=True):
        risks = special.expit((middle + slope * (year - 2018))[:, None] + spread[:, None] * scores)
        logs += np.log(
            np.exp(failed * np.log(risks) + (1000 - failed) * np.log1p(-risks)) @ weights
        )
    rng = np.random.default_rng(0)
    k = rng.choice(len(logs), SIZE, p=special.softmax(logs))
    risks = special.expit(middle[k] + 4 * slope[k] + spread[k] * rng.standard_normal(SIZE))
    analysis = rc.analyse(rc.LifeData.from_counts(failures, demands, years=years))
    forecast = rc.predict(analysis, horizon=1000).forecast
    assert_forecast(vars(forecast), rng.binomial(1000, risks), stretch=0)


def test_the_average_risk_counts_only_the_demands_that_were_watched():
    ages, failed, entry = [30, 55, 80, 120, 200], [1, 1, 0, 1, 0], [0, 20, 0, 100, 50]
    found = rc.analyse(rc.LifeData(ages, failed, [1, 2, 5, 1, 3], entry)).demand_risk
    demands = 30 + 2 * 35 + 5 * 80 + 20 + 3 * 150
    risk = stats.beta(0.5 + 4, 0.5 + demands - 4)
    assert [found[key] for key in ("mean", "p05", "median", "p95")] == pytest.approx(
        [risk.mean(), *risk.ppf([0.05, 0.5, 0.95])]
    )


def test_the_bounds_without_failures(tmp_path):
    """At each bound, a root search gives a 10% chance of seeing no failure."""
    ages, entry = np.array([400] * 6 + [900] * 3), np.array([0] * 6 + [500] * 3)
    analysis = rc.analyse(rc.LifeData(ages, False, entry=entry), level=0.9)
    found = analysis.to_dict()["no_failures"]
    beta = found["assumed_beta"]

    def bound(law, low, high):
        def excess(x):
            return (law(x).logsf(ages) - law(x).logsf(entry)).sum() - np.log(0.1)

        return optimize.brentq(excess, low, high)

    risk = bound(stats.geom, 1e-6, 0.1)
    eta = bound(lambda eta: stats.weibull_min(beta, scale=eta), 100, 1e5)
    b10 = stats.weibull_min(beta, scale=eta).ppf(0.1)
    assert [found[key] for key in ("risk_at_most", "eta_at_least", "b10_at_least")] == (
        pytest.approx([risk, eta, b10])
    )
    text = report_of(analysis, tmp_path)
    assert reports.numbers(text, "≤ #% 90% bound") == pytest.approx([100 * risk], rel=0.01)
    assert reports.numbers(text, "≥ # 90% bound") == [np.floor(b10)]
