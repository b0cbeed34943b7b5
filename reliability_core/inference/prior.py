"""Prior distributions, which the pages call what you already know, and the posteriors they give.

A probability has a beta prior, as risk studies quote it. A Weibull life has ranges for β and B10,
or the prior of its plant.

Nothing is random in the posterior under ranges. It is tabulated over log β and, for each β, over
the level, on grids that close in on it. The points of a Fibonacci lattice then go through the
inverse of that table, and serve as posterior draws.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, chdtrc, logsumexp, ndtri

from reliability_core.arguments import require_numbers, require_type, wrong
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.data.plant_prior import (
    LOG_BETAS,
    RATE_STEP,
    PlantPrior,
    ends_of,
    shape_logliks,
)
from reliability_core.errors import NoEstimateError
from reliability_core.inference.average import Draws, ModelAverage
from reliability_core.inference.fit import Fit
from reliability_core.likelihood.existence import SampleSummary
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model, model_at
from reliability_core.models.weibull import Weibull, WeibullLaw
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, column, extended_reals, systematic_sample
from reliability_core.numerics.roots import find_root
from reliability_core.wording import number

_GREATEST_ERROR_FACTOR = 100


@dataclass(frozen=True)
class Beta:
    a: float
    b: float

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def quantile(self, share: float) -> float:
        return float(betaincinv(self.a, self.b, share))

    @property
    def error_factor(self) -> float:
        """The 95th percentile over the median."""
        return self.quantile(0.95) / median if (median := self.quantile(0.5)) else math.inf

    def updated(self, failures: float, demands: float) -> Beta:
        return Beta(self.a + failures, self.b + demands - failures)

    def to_dict(self) -> dict[str, float]:
        quantiles = {"p05": 0.05, "median": 0.5, "p95": 0.95}
        return {
            "a": self.a,
            "b": self.b,
            "mean": self.mean,
            **{name: self.quantile(share) for name, share in quantiles.items()},
            "error_factor": self.error_factor,
        }


JEFFREYS = Beta(0.5, 0.5)


def from_mean_and_variance(mean: float, variance: float) -> Beta:
    size = max(mean * (1 - mean) / variance - 1, 1e-3)
    return Beta(mean * size, (1 - mean) * size)


@extended_reals()
def from_mean_and_error_factor(mean: float, factor: float) -> Beta:
    if not (mean < 0.5 and 1 < factor <= _GREATEST_ERROR_FACTOR):
        raise ValueError(
            "The prior risk needs a mean below 0.5, and an error factor above 1 and at most "
            f"{_GREATEST_ERROR_FACTOR}."
        )

    def shortfall(log_a: Array) -> Array:
        a = np.exp(log_a)
        high, median = (betaincinv(a, a * (1 - mean) / mean, share) for share in (0.95, 0.5))
        return np.log(factor * median / high)

    a = math.exp(find_root(shortfall, np.array([-5.0]), np.array([30.0]), 1e-12).item())
    return Beta(a, a * (1 - mean) / mean)


Pair = tuple[float, float]

BETAS = (0.05, 50.0)
_Z = float(ndtri(0.95))


@dataclass(frozen=True)
class Prior:
    beta: Pair | None = None
    """A range is the central 90% of a lognormal. Equal ends fix β."""
    b10: Pair | None = None
    risk: Pair | None = None
    """a and b of a beta distribution for the probability of failure on demand."""
    mean_risk: Pair | None = None
    """Or its mean and its error factor."""
    source: str = ""

    def __post_init__(self) -> None:
        for name in ("beta", "b10", "risk", "mean_risk"):
            object.__setattr__(self, name, _pair(f"prior_{name}", getattr(self, name)))
        require_type("prior_source", self.source, str, "a text")
        if self.beta and not BETAS[0] <= self.beta[0] <= self.beta[1] <= BETAS[1]:
            raise ValueError(
                f"The range of β must lie within {BETAS[0]:g} to {BETAS[1]:g}, with the low end "
                "first. Equal ends fix β."
            )
        if self.b10 and not self.b10[0] < self.b10[1] <= 1e15:
            raise ValueError("The range of B10 needs a low end, and then a higher one up to 1e15.")
        if self.b10 and not self.beta:
            raise ValueError("A range for B10 needs a range for β too. A wide one is 0.5 to 5.")
        if self.risk and self.mean_risk:
            raise ValueError("Give the prior risk as a and b, or as a mean and an error factor.")
        _ = self.risk_prior

    @property
    def risk_prior(self) -> Beta | None:
        if self.mean_risk:
            return from_mean_and_error_factor(*self.mean_risk)
        return Beta(*self.risk) if self.risk else None

    def life_in_words(self, unit: str) -> str:
        assert self.beta is not None
        low, high = (f"{end:g}" for end in self.beta)
        said = f"β is {low}" if low == high else f"β lies between {low} and {high}"
        if self.b10:
            said += f", and B10 between {number(self.b10[0])} and {number(self.b10[1])} {unit}"
        return said

    def implication(self) -> str:
        """What the range of β says, in an engineer's terms."""
        assert self.beta is not None
        low, high = (number(2 ** (beta - 1), 2) for beta in self.beta)
        factor = low if low == high else f"{low} to {high}"
        return f"At twice the age, the risk is {factor} times as high."


def normal_of(ends: Pair) -> Pair:
    """The mean and standard deviation of the log, for the lognormal prior that a range implies."""
    low, high = map(math.log, ends)
    return (low + high) / 2, (high - low) / (2 * _Z)


def _pair(name: str, value: Any) -> Pair | None:
    if value is None:
        return None
    try:
        first, second = value
    except (TypeError, ValueError):
        raise wrong(name, value, "two numbers") from None
    require_numbers(**{f"{name}[0]": first, f"{name}[1]": second})
    if not (0 < first < math.inf and 0 < second < math.inf):
        raise ValueError(f"{name} takes two numbers above 0, not {first} and {second}.")
    return float(first), float(second)


_IN_A_PLANT = 600
_POINTS, _STRIDE = 4181, 2584
"""Neighbouring Fibonacci numbers."""
_COARSE, _FINE, _SUBSTEPS = 13, 45, 12
_NEGLIGIBLE = 13.0
"""In log density, below the peak."""
_LEVELS = (-70.0, 30.0)
_LOG_H10 = math.log(-math.log(0.9))

NEEDS_B10 = (
    "A range for β alone cannot say how long life is, unless some unit has failed and some demand "
    "has succeeded. Add a range for B10."
)


@dataclass(frozen=True)
class WeibullPosterior:
    average: ModelAverage
    centre: Fit
    """The model at the medians of β and B10. It is no maximum of the likelihood."""
    from_prior: dict[str, float]
    """For β and any B10, the prior's share of the posterior's precision, on the log scale."""
    conflict: float
    """The p-value of a likelihood-ratio test that the prior and the data agree."""


@extended_reals()
def weibull_posterior(data: LifeData, prior: Prior) -> WeibullPosterior:
    """Raises NoEstimateError where the posterior is improper."""
    assert prior.beta is not None
    if prior.b10 is None and not (
        data.failures and SampleSummary.of(data, data.whole).oldest_passed
    ):
        raise NoEstimateError(NEEDS_B10)
    family: type[Model] = Weibull1 if data.whole else Weibull
    terms = Terms.of(data, data.whole, condensed=True)
    likelihood = Likelihood(fitting_of(family), terms, column(data.largest or 1.0))
    table = _Table(likelihood, prior)
    x = table.lattice()
    logs = {"beta": x[:, 1], "b10": table.log_b10(x[:, 0], x[:, 1])}
    log_beta, log_b10 = (float(np.median(values)) for values in logs.values())
    middle = np.array([[table.level(log_b10, log_beta), log_beta]])
    try:
        model = model_at(family, likelihood.law(middle))
    except ValueError:
        raise NoEstimateError("These ranges give a life too extreme to represent.") from None
    ranges = {"beta": prior.beta} | ({"b10": prior.b10} if prior.b10 else {})
    shares = {name: _share(logs[name], normal_of(ends)[1]) for name, ends in ranges.items()}
    return WeibullPosterior(
        ModelAverage((Draws(family.key, likelihood.law(x), np.ones(_POINTS)),)),
        Fit(model, likelihood(middle).item(), data, 0, "unknown", likelihood, middle[0]),
        shares,
        prior_data_conflict_test(table, data.failures, len(ranges)),
    )


@extended_reals()
def posterior_in_a_plant(prior: PlantPrior, data: LifeData, seed: int) -> tuple[ModelAverage, Fit]:
    """Draws of a part's Weibull life under the prior of its plant, and the life at their centre.

    A record shorter than the plant's usual one is taken for the start of such a record.
    """
    rows, rng = rows_of(data), np.random.default_rng(seed)
    ends, oldest = ends_of(rows, data.whole), max(data.largest, 1e-9 * prior.usual_age)
    service = rows.count @ (ends - rows.entry) or oldest

    def log_exposure(beta: Array) -> Array:
        """The failures to expect, at a rate of 1."""
        return np.log(service) + (beta - 1) * np.log(min(oldest / prior.usual_age, 1.0))

    logs = prior.log_rates[:, None] + log_exposure(np.exp(LOG_BETAS))
    of_ages = shape_logliks(rows, ends, np.zeros(len(ends), np.intp), np.array([oldest]))
    logs = (
        data.failures * logs - np.exp(logs) + of_ages + np.log(np.outer(prior.rates, prior.shapes))
    )
    chosen = rng.permutation(systematic_sample(np.exp(logs - logs.max()).ravel(), _IN_A_PLANT))
    rate, shape = np.unravel_index(chosen, logs.shape)
    within_cells = rng.uniform(-0.5, 0.5, (2, len(chosen)))
    beta = np.exp(LOG_BETAS[shape] + (LOG_BETAS[1] - LOG_BETAS[0]) * within_cells[0])
    log_expected = prior.log_rates[rate] + RATE_STEP * within_cells[1] + log_exposure(beta)
    family: type[Model] = Weibull1 if data.whole else Weibull
    terms = Terms.of(data, data.whole, condensed=True)
    likelihood = Likelihood(fitting_of(family), terms, column(oldest))
    x = np.column_stack([0 * beta, np.log(beta)])
    at_level_zero = terms.expected(likelihood.law(x))
    x[:, 0] = log_expected - np.log(np.where(at_level_zero > 0, at_level_zero, 1.0))
    middle = np.median(x, axis=0, keepdims=True)
    model = model_at(family, likelihood.law(middle))
    return (
        ModelAverage((Draws(family.key, likelihood.law(x), np.ones(len(x))),)),
        Fit(model, likelihood(middle).item(), data, seed, "unknown", likelihood, middle[0]),
    )


@extended_reals()
def prior_laws(prior: Prior) -> ModelAverage:
    """The ranges alone. Without one for B10, ages are in multiples of B10."""
    assert prior.beta is not None
    log_beta, log_b10 = (
        mean + deviation * ndtri(shares)
        for (mean, deviation), shares in zip(
            (normal_of(prior.beta), normal_of(prior.b10 or (1, 1))), _lattice(), strict=True
        )
    )
    beta = np.exp(log_beta)[:, None]
    law = WeibullLaw(log_b10[:, None] - _LOG_H10 / beta, beta)
    return ModelAverage((Draws(Weibull.key, law, np.ones(_POINTS)),))


def _lattice() -> tuple[Array, Array]:
    steps = np.arange(_POINTS)
    return (steps + 0.5) / _POINTS, (steps * _STRIDE % _POINTS + 0.5) / _POINTS


def _share(logs: Array, deviation: float) -> float:
    return min(1.0, float(logs.var()) / deviation**2) if deviation else 1.0


class _Table:
    """The log posterior, with a row for each log β, and its own levels along each row."""

    def __init__(self, likelihood: Likelihood, prior: Prior) -> None:
        assert prior.beta is not None
        self.likelihood, self._log_anchor = likelihood, math.log(likelihood.anchor.item())
        self._beta, self._b10 = (
            normal_of(prior.beta),
            prior.b10 and normal_of(prior.b10),
        )
        self.log_betas = np.array([self._beta[0]])
        if self._beta[1]:
            ends = _closing_in(
                lambda grid: self._marginal(grid[0])[None, :], *np.log([[1e-2], [1e3]])
            )
            self.log_betas = np.linspace(ends[0].item(), ends[1].item(), _FINE)
        self.levels, self.values = self._rows(self.log_betas, _FINE)

    def level(self, log_b10: Array | float, log_beta: Array | float) -> Array:
        return _LOG_H10 + np.exp(log_beta) * (self._log_anchor - log_b10)

    def log_b10(self, level: Array, log_beta: Array) -> Array:
        return self._log_anchor - (level - _LOG_H10) / np.exp(log_beta)

    def lattice(self) -> Array:
        """A row of (level, log β) for each point."""
        first, second = _lattice()
        marginal = self._summed(self.levels, self.values, self.log_betas)
        log_betas = np.full(_POINTS, self.log_betas[0])
        if len(self.log_betas) > 1:
            log_betas = _inverse(self.log_betas, marginal, first)
        rows = np.array(
            [_inverse(*row, second) for row in zip(self.levels, self.values, strict=True)]
        )
        place = np.interp(log_betas, self.log_betas, np.arange(len(rows)))
        below, every = np.minimum(place.astype(np.intp), max(len(rows) - 2, 0)), np.arange(_POINTS)
        near, far = rows[below, every], rows[np.minimum(below + 1, len(rows) - 1), every]
        return np.column_stack([near + (place - below) * (far - near), log_betas])

    def _marginal(self, log_betas: Array) -> Array:
        return self._summed(*self._rows(log_betas, _COARSE), log_betas)

    @staticmethod
    def _summed(levels: Array, values: Array, log_betas: Array) -> Array:
        """Over log B10, a step in which is a step in the level divided by β."""
        return logsumexp(values, axis=1) + np.log(levels[:, 1] - levels[:, 0]) - log_betas

    def _rows(self, log_betas: Array, size: int) -> tuple[Array, Array]:
        low, high = (np.full(len(log_betas), end) for end in _LEVELS)
        if self._b10:
            mean, deviation = self._b10
            low = np.minimum(low, self.level(mean + 8 * deviation, log_betas))
        ends = _closing_in(lambda levels: self._log_density(levels, log_betas), low, high)
        levels = np.linspace(*ends, size, axis=1)
        return levels, self._log_density(levels, log_betas)

    def _log_density(self, levels: Array, log_betas: Array) -> Array:
        """Its prior part is 0 at the middle of the ranges."""
        values = _loglik(self.likelihood, levels, log_betas)
        if self._beta[1]:
            values = values - (((log_betas - self._beta[0]) / self._beta[1]) ** 2 / 2)[:, None]
        if self._b10:
            log_b10 = self.log_b10(levels, log_betas[:, None])
            values = values - ((log_b10 - self._b10[0]) / self._b10[1]) ** 2 / 2
        return values


def _loglik(likelihood: Likelihood, levels: Array, log_betas: Array) -> Array:
    x = np.column_stack([levels.ravel(), np.repeat(log_betas, levels.shape[1])])
    return np.fmax(likelihood(x), -1e300).reshape(levels.shape)


def _closing_in(density: Callable[[Array], Array], low: Array, high: Array) -> tuple[Array, Array]:
    """For each row, the range outside which a log density with one peak is negligible."""
    for _ in range(40):
        grid = np.linspace(low, high, _COARSE, axis=1)
        values = density(grid)
        matters = values >= values.max(axis=1, keepdims=True) - _NEGLIGIBLE
        first = np.maximum(matters.argmax(axis=1) - 1, 0)
        last = np.minimum(_COARSE - matters[:, ::-1].argmax(axis=1), _COARSE - 1)
        narrower = grid[np.arange(len(grid)), first], grid[np.arange(len(grid)), last]
        finest = high - low < 1e-9 * (1 + np.abs(high))
        low, high = np.where(finest, (low, high), narrower)
        if (finest | (last - first > _COARSE / 2)).all():
            break
    return low, high


def _inverse(grid: Array, log_density: Array, shares: Array) -> Array:
    from scipy.interpolate import PchipInterpolator

    fine = np.linspace(grid[0], grid[-1], _SUBSTEPS * len(grid))
    logs = np.maximum(log_density - log_density.max(), -4 * _NEGLIGIBLE)
    density = np.exp(PchipInterpolator(grid, logs)(fine))
    cumulative = np.append(0.0, np.cumsum(density[1:] + density[:-1]))
    return np.interp(shares, cumulative / cumulative[-1], fine)


def prior_data_conflict_test(table: _Table, failures: int, degrees: int) -> float:
    """From how much better the data are explained once the ranges are dropped."""

    def profile(log_betas: Array) -> Array:
        def loglik(levels: Array) -> Array:
            return _loglik(table.likelihood, levels, log_betas[0])

        ends = _closing_in(loglik, *(np.full(log_betas.size, end) for end in _LEVELS))
        return loglik(np.linspace(*ends, 2 * _COARSE, axis=1)).max(axis=1)[None, :]

    free = 0.0
    if failures:
        # A failure or two at the greatest age favour a β without bound. That contradicts no range.
        ends = _closing_in(profile, *np.log([[0.1], [min(4.0 + 2 * failures, 100.0)]]))
        free = float(profile(np.linspace(*ends, 2 * _COARSE, axis=1)).max())
    # With few failures the likelihood ratio runs high, roughly by this factor of Bartlett's.
    statistic = 2 * max(free - table.values.max(), 0.0) / (1 + 0.5 / failures if failures else 1)
    return float(chdtrc(degrees, statistic))
