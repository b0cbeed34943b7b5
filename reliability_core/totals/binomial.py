"""Failures in demands, row by row: do the rows differ, by how much, and is there a trend?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv, betaln, chdtrc, expit, logit, ndtr, ndtri, stdtr, xlogy

from reliability_core.data.totals import Totals
from reliability_core.inference.prior import Beta, from_mean_and_variance
from reliability_core.numerics.arrays import (
    Array,
    Index,
    extended_reals,
    monte_carlo_p_value,
    sums_by,
)
from reliability_core.numerics.newton import clipped_newton

_MOST_CELLS = 1e7
_LOG_SIZES = (-5.0, 18.0)
"""Of a + b. At the top, the rows are alike for every purpose."""
_SCATTER_IS_CHANCE = 0.25
_DEGREES_TO_SHUFFLE = 3
"""Fewer rows have too few orders for any to be rare."""


def clopper_pearson(rows: Totals, level: float) -> tuple[Array, Array]:
    """Clopper and Pearson's."""
    failed, passed, tail = rows.failures, rows.demands - rows.failures, (1 - level) / 2
    low = betaincinv(np.maximum(failed, 1), passed + 1, tail)
    high = betaincinv(failed + 1, np.maximum(passed, 1), 1 - tail)
    return np.where(failed > 0, low, 0.0), np.where(passed > 0, high, 1.0)


def _under_one_risk(
    failures: float, demands: Array, draws: int, rng: np.random.Generator
) -> np.ndarray:
    """The rows' failures, given their total, if all demands are alike: the conditional null."""
    if demands.sum() < 1e9:
        return rng.multivariate_hypergeometric(demands.astype(np.int64), int(failures), draws)
    return rng.multinomial(int(failures), demands / demands.sum(), draws)


def _draws_for(rows: int) -> int:
    return int(np.clip(_MOST_CELLS / rows, 199, 9999))


def _deviance(failures: np.ndarray, demands: Array, risk: Array | float) -> Array:
    passed = demands - failures
    terms = xlogy(failures, failures / (demands * risk)) + xlogy(
        passed, passed / (demands * (1 - risk))
    )
    return 2 * terms.sum(axis=-1)


@extended_reals()
def homogeneity_test(rows: Totals, seed: int) -> float | None:
    """The p-value of one probability for all rows. None where nothing could show a difference."""
    failures, demands = rows.failures.sum(), rows.demands
    if len(demands) < 2 or not 0 < failures < demands.sum():
        return None
    risk, draws = failures / demands.sum(), _draws_for(len(demands))
    null = _deviance(
        _under_one_risk(failures, demands, draws, np.random.default_rng(seed)), demands, risk
    )
    seen = _deviance(rows.failures, demands, risk)
    return monte_carlo_p_value(null >= seen * (1 - 1e-9))


@dataclass(frozen=True)
class BetaBinomial:
    """The beta distribution from which the rows' probabilities come (empirical Bayes)."""

    between: Beta
    loglik: float
    rows: list[Beta]
    """Each row's own. Its variance allows for `between` being estimated (Kass and Steffey)."""
    another: Beta
    """The same for a row that has no data."""


@extended_reals()
def fit_beta_binomial(rows: Totals) -> BetaBinomial | None:
    """None where the likelihood is greatest with no spread."""
    from scipy.optimize import minimize

    failed, passed = rows.failures, rows.demands - rows.failures
    ways = -np.log1p(rows.demands) - betaln(failed + 1, passed + 1)

    def shapes(x: Array) -> tuple[float, float]:
        return expit(x[0]) * np.exp(x[1]), expit(-x[0]) * np.exp(x[1])

    def loss(x: Array) -> float:
        a, b = shapes(x)
        return -float(np.sum(ways + betaln(a + failed, b + passed) - betaln(a, b)))

    pooled = logit(failed.sum() / rows.demands.sum())
    start = min((np.array([pooled, size]) for size in np.arange(-2.0, 16)), key=loss)
    options = {"xatol": 1e-8, "fatol": 1e-11, "maxiter": 2000}
    found = minimize(
        loss, start, method="Nelder-Mead", bounds=[(-40, 40), _LOG_SIZES], options=options
    )
    if found.fun > loss(np.array([pooled, _LOG_SIZES[1]])) - 1e-3:
        return None
    failures, demands = np.append(failed, 0), np.append(rows.demands, 0)

    def means(x: Array) -> Array:
        return (shapes(x)[0] + failures) / (np.exp(x[1]) + demands)

    steps = 1e-3 * np.eye(2)
    slopes = np.array([(means(found.x + step) - means(found.x - step)) / 2e-3 for step in steps])
    mean = means(found.x)
    variance = mean * (1 - mean) / (np.exp(found.x[1]) + demands + 1)
    variance += np.maximum(
        np.sum(slopes * (np.linalg.pinv(_hessian(loss, found.x)) @ slopes), 0), 0
    )
    *of_rows, another = map(from_mean_and_variance, mean.tolist(), variance.tolist())
    return BetaBinomial(Beta(*map(float, shapes(found.x))), -float(found.fun), of_rows, another)


def _hessian(f: Callable[[Array], float], x: Array, step: float = 1e-2) -> Array:
    steps = step * np.eye(len(x))
    corners = [
        [f(x + a + b) - f(x + a - b) - f(x - a + b) + f(x - a - b) for b in steps] for a in steps
    ]
    return np.array(corners) / (4 * step**2)


@dataclass(frozen=True)
class Trend:
    """A logistic curve in time. Rows of one name share a level of their own."""

    p_value: float
    rising: bool
    curve: LogisticCurve | None
    """None where all failures lie at one end, so that the slope has no finite estimate."""


@dataclass(frozen=True)
class LogisticCurve:
    slope: float
    slope_error: float
    levels: Array
    weights: Array
    """Of the levels: their shares of all demands."""
    centre: float
    level_error: float

    def at(self, times: Array) -> Array:
        return self.weights @ expit(self.levels[:, None] + self.slope * (times - self.centre))

    def error_at(self, times: Array) -> Array:
        """On the logit scale."""
        return np.hypot(self.level_error, self.slope_error * (times - self.centre))

    def band(self, times: Array, level: float) -> tuple[Array, Array]:
        middle, reach = logit(self.at(times)), ndtri((1 + level) / 2) * self.error_at(times)
        return expit(middle - reach), expit(middle + reach)


@extended_reals()
def cochran_armitage_test(rows: Totals, seed: int) -> Trend | None:
    """The test is exact where rows differ only by chance, and is widened by any further scatter."""
    if rows.times is None or len(np.unique(rows.times)) < 3:
        return None
    strata = rows.name_codes
    if np.all([np.ptp(rows.times[strata == k]) == 0 for k in np.unique(strata)]):
        strata = np.zeros_like(strata)
    risks = sums_by(strata, rows.failures) / sums_by(strata, rows.demands)
    telling = ((risks > 0) & (risks < 1))[strata]
    if not telling.any():
        return None
    _, codes = np.unique(strata[telling], return_inverse=True)
    failed, demands, times = rows.failures[telling], rows.demands[telling], rows.times[telling]
    times = times - (sums_by(codes, demands * times) / sums_by(codes, demands))[codes]
    rng, draws, null = np.random.default_rng(seed), _draws_for(len(times)), np.zeros(1)
    for stratum in (codes == k for k in range(codes.max() + 1)):
        null = (
            null
            + _under_one_risk(failed[stratum].sum(), demands[stratum], draws, rng) @ times[stratum]
        )
    score = failed @ times
    p = monte_carlo_p_value(np.abs(null) >= abs(score) * (1 - 1e-9))
    fitted = logistic_regression(failed, demands, rows.times[telling], codes, rows.demands.sum())
    if fitted is None:
        return Trend(p, bool(score > 0), None)
    curve, scatter, degrees = fitted
    if scatter > 1:
        residuals, levers = _williams_weighted(failed, demands, times, codes, scatter)
        z = abs(residuals @ levers)
        doubtful = chdtrc(degrees, scatter * degrees) < _SCATTER_IS_CHANCE
        p = max(p, float(2 * (stdtr(degrees, -z) if doubtful else ndtr(-z))))
        if doubtful and degrees >= _DEGREES_TO_SHUFFLE:
            p = max(p, _permutation_test(residuals, levers, codes, draws, rng))
    return Trend(p, bool(score > 0), curve)


def _williams_weighted(
    failed: Array, demands: Array, times: Array, codes: Index, scatter: float
) -> tuple[Array, Array]:
    """The rows' standard residuals, and the unit vector that makes a score for trend of them.

    With Williams's weights: where each row has a level of its own, a large one counts for less.
    """
    sizes = demands / (1 + (scatter - 1) * demands / demands.mean())
    risk, middle = (
        (sums_by(codes, sizes * x) / sums_by(codes, sizes))[codes]
        for x in (failed / demands, times)
    )
    spread = np.sqrt(risk * (1 - risk) / sizes)
    levers = (times - middle) * sizes * spread
    return (failed / demands - risk) / spread, levers / np.linalg.norm(levers)


def _permutation_test(
    residuals: Array, levers: Array, codes: Index, draws: int, rng: np.random.Generator
) -> float:
    """A few uneven rows are far from normal, so their residuals are also put in random orders."""
    null = np.zeros(draws)
    for stratum in (codes == k for k in range(codes.max() + 1)):
        null += rng.permuted(np.tile(residuals[stratum], (draws, 1)), axis=1) @ levers[stratum]
    return monte_carlo_p_value(np.abs(null) >= abs(residuals @ levers) * (1 - 1e-9))


def logistic_regression(
    failed: Array, demands: Array, times: Array, codes: Index, all_demands: float
) -> tuple[LogisticCurve, float, int] | None:
    """By Newton's method. Also Pearson's χ² for each degree of freedom, and their number."""
    origin, span = float(times.mean()), float(np.ptp(times))

    def weighted(x: Array) -> tuple[Array, Array, Array, Array]:
        """At these levels and, last, the change over the span: each row's weight and residual,
        each level's weighted mean time, and the information on the slope."""
        risk = expit(x[codes] + x[-1] / span * (times - origin))
        weight = demands * risk * (1 - risk)
        middles = sums_by(codes, weight * times) / sums_by(codes, weight)
        return weight, failed - demands * risk, middles, weight @ (times - middles[codes]) ** 2

    def step_at(x: Array) -> tuple[Array, bool]:
        weight, miss, middles, information = weighted(x)
        change = np.clip(miss @ (times - middles[codes]) / information * span, -2, 2)
        shifts = sums_by(codes, miss) / sums_by(codes, weight) - change / span * (middles - origin)
        step = np.append(shifts, change)
        return step, np.abs(step).max() < 1e-10

    start = np.append(logit(sums_by(codes, failed) / sums_by(codes, demands)), 0.0)
    x, converged = clipped_newton(step_at, start, 100)
    if not converged or abs(x[-1]) > 60:
        return None
    levels, slope, (weight, miss, _, information) = x[:-1], float(x[-1]) / span, weighted(x)
    degrees = len(times) - len(levels) - 1
    scatter = max(1.0, float(np.sum(miss**2 / weight)) / degrees) if degrees > 0 else 1.0
    centre = float(weight @ times / weight.sum())
    errors = float(np.sqrt(scatter / information)), np.sqrt(scatter / weight.sum())
    weights = sums_by(codes, demands) / all_demands
    curve = LogisticCurve(
        slope, errors[0], levels + slope * (centre - origin), weights, centre, errors[1]
    )
    return curve, scatter, degrees
