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
    assert found.expected == pytest.approx(count.mean())
    assert [found.low, found.high, found.spares] == ends

    text = report_of(analysis, tmp_path, predictions)
    assert reports.numbers(text, "likely # to #") + reports.numbers(text, "Stock # spares") == ends
    assert reports.numbers(text, "Pooled # 5% to 95%: # to # Its error factor #") == pytest.approx(
        [risk.mean(), *risk.ppf([0.05, 0.95]), risk.ppf(0.95) / risk.median()], rel=0.015
    )


@pytest.fixture(scope="module")
def plants():
    """Forty synthetic plants that differ, and their hierarchical posterior on a grid.

    The grid is flat in the log odds of the mean and in log(a + b). With this many rows the prior
    matters little, and the product's empirical Bayes should come close.
    """
    rng = np.random.default_rng(1)
    demands = rng.integers(1000, 3000, 40)
    failures = rng.binomial(demands, rng.beta(3, 300, 40))
    grid = np.meshgrid(special.expit(np.linspace(-5.5, -3.8, 80)), np.geomspace(50, 3000, 80))
    mean, size = (values.reshape(-1, 1) for values in grid)
    a, b = mean * size, (1 - mean) * size
    weights = special.softmax(stats.betabinom.logpmf(failures, demands, a, b).sum(axis=1))
    rows = rng.choice(len(weights), SIZE, p=weights)
    data = rc.LifeData.from_counts(failures, demands, names=[f"P{k}" for k in range(40)])
    return rc.analyse(data), failures, demands, a[rows, 0], b[rows, 0]


@pytest.mark.parametrize("pick", [np.argmin, np.argmax])
def test_one_row_among_rows_that_differ(plants, pick):
    analysis, failures, demands, a, b = plants
    row, rng = pick(failures / demands), np.random.default_rng(0)
    risks = rng.beta(a + failures[row], b + demands[row] - failures[row])
    forecast = rc.predict(analysis, horizon=20_000, for_group=f"P{row}").forecast
    assert_forecast(vars(forecast), rng.binomial(20_000, risks), stretch=0)


def test_rows_that_differ_give_their_mean_and_their_spread(plants, tmp_path):
    analysis, failures, demands, a, b = plants
    forecast = rc.predict(analysis, horizon=20_000).forecast
    assert forecast.expected == pytest.approx(20_000 * np.mean(a / (a + b)), rel=0.03)

    def loss(logs):
        return -stats.betabinom.logpmf(failures, demands, *np.exp(logs)).sum()

    # The key figure is the beta distribution of greatest likelihood, printed to two digits.
    spread = stats.beta(*np.exp(optimize.minimize(loss, [1, 6], method="Nelder-Mead").x))
    printed = reports.numbers(report_of(analysis, tmp_path), "Any one row # 5% to 95%: # to #")
    assert printed == pytest.approx([spread.mean(), *spread.ppf([0.05, 0.95])], rel=0.03)


def test_a_trend_is_forecast_from_where_the_data_end():
    """Against a logistic regression's posterior on a grid, with flat priors."""
    failures, demands, years = [4, 6, 9, 11, 18, 24, 33], [1000] * 7, np.arange(2015, 2022)
    grid = np.meshgrid(np.linspace(-4.3, -2.6, 200), np.linspace(0, 0.8, 100))
    last, slope = (values.reshape(-1, 1) for values in grid)
    logs = stats.binom.logpmf(failures, demands, special.expit(last + slope * (years - 2021)))
    rng = np.random.default_rng(0)
    risks = special.expit(rng.choice(last[:, 0], SIZE, p=special.softmax(logs.sum(axis=1))))
    analysis = rc.analyse(rc.LifeData.from_counts(failures, demands, years=years))
    forecast = rc.predict(analysis, horizon=3000).forecast
    assert_forecast(vars(forecast), rng.binomial(3000, risks), stretch=0)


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
