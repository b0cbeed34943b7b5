"""Bayesian model averaging: several families of life distribution at once.

Each family is held as weighted draws from its posterior, and has a share of the whole in
proportion to its prior weight times its marginal likelihood.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtri

from reliability_core.data.life_data import LifeData
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.posterior import Posterior
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, Index, Mask, column, extended_reals, log_sum_exp

DRAWS = 2000
_ENOUGH_TO_WEIGH = 120


@dataclass(frozen=True)
class Draws:
    """A batch of one family's laws."""

    key: str
    law: Law
    weights: Array


@dataclass(frozen=True)
class ModelAverage:
    """Posterior draws from one or more families."""

    draws: tuple[Draws, ...]
    shared: bool = False
    """Whether other units' laws come from the same draws, in the same order."""

    @property
    def weights(self) -> Array:
        """Of all the draws, in order."""
        weights = np.concatenate([draws.weights for draws in self.draws])
        return weights / weights.sum()

    @property
    def shares(self) -> dict[str, float]:
        """How probable each shape is."""
        total = sum(draws.weights.sum() for draws in self.draws)
        return {draws.key: float(draws.weights.sum() / total) for draws in self.draws}

    def only(self, key: str) -> ModelAverage | None:
        kept = tuple(draws for draws in self.draws if draws.key == key)
        return ModelAverage(kept) if kept else None

    @extended_reals()
    def with_finite_mean(self, at_least: float) -> ModelAverage | None:
        """The draws under which every unit fails in the end, if they hold this share or more."""
        kept = [
            replace(draws, weights=draws.weights * _all_fail(draws.law)) for draws in self.draws
        ]
        share = sum(d.weights.sum() for d in kept) / sum(d.weights.sum() for d in self.draws)
        return (
            ModelAverage(tuple(d for d in kept if d.weights.any())) if share >= at_least else None
        )

    @extended_reals()
    def have_finite_mean(self) -> Mask:
        return np.concatenate([_all_fail(draws.law) for draws in self.draws])

    def outlives(self, age: float, start: float) -> float:
        """The chance that a unit of age `start` lasts beyond `age`."""
        increments = self.each(lambda law: law.cumhaz_between(column(min(start, age)), column(age)))
        return float(self.weights @ np.exp(-increments[:, 0]))

    def take(self, rows: Index) -> list[Draws]:
        """Some of the draws, by their rising places among all."""
        first, found = 0, []
        for draws in self.draws:
            if len(own := rows[(rows >= first) & (rows < first + len(draws.weights))] - first):
                found.append(Draws(draws.key, draws.law.take(own), draws.weights[own]))
            first += len(draws.weights)
        return found

    @extended_reals()
    def each(self, value: Callable[[Law], Array]) -> Array:
        """A row for each draw."""
        return np.vstack([value(draws.law) for draws in self.draws])

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        value, low, high = (part.item() for part in self.bounds(quantity, confidence))
        return Estimate(value, low, high, confidence.sides)

    @extended_reals()
    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """The median and the interval at each of the quantity's arguments."""
        value, low, high = quantity.value(
            _quantiles(self.each(quantity.of), self.weights, confidence)
        )
        return value, low, high

    def summarise(self, values: Array, confidence: Confidence) -> Estimate:
        """The same for a value that is given for each draw."""
        return summary_of(values, self.weights, confidence)


def summary_of(values: Array, weights: Array, confidence: Confidence) -> Estimate:
    value, low, high = _quantiles(values[:, None], weights, confidence)[:, 0].tolist()
    return Estimate(value, low, high, confidence.sides)


def _quantiles(values: Array, weights: Array, confidence: Confidence) -> Array:
    """The median, the lower and the upper bound of each column."""
    # A value that cannot be computed must never narrow an interval.
    ordered = _Ordered(np.fmin(values, np.inf), weights)
    from_below = _Ordered(np.fmax(values, -np.inf), weights) if np.isnan(values).any() else ordered
    endless = np.full(values.shape[1], np.inf)
    low = -endless if confidence.sides == "upper" else from_below.quantile(confidence.tail)
    high = endless if confidence.sides == "lower" else ordered.quantile(1 - confidence.tail)
    return np.array([ordered.quantile(0.5), low, high])


class _Ordered:
    """Columns of weighted values, sorted once for all their quantiles."""

    def __init__(self, values: Array, weights: Array) -> None:
        self._values = np.ascontiguousarray(values.T)
        self._order = self._values.argsort(axis=1)
        self._shares = np.cumsum(weights[self._order], axis=1)
        self._shares /= self._shares[:, -1:]

    def quantile(self, share: float) -> Array:
        """The least value that has this share of the weight at or below it."""
        columns, place = np.arange(len(self._values)), (self._shares >= share).argmax(axis=1)
        return self._values[columns, self._order[columns, place]]


@extended_reals()
def average_of(families: Sequence[type[Model]], data: LifeData, seed: int) -> ModelAverage:
    """The data need at least one failure."""
    rng, terms = np.random.default_rng(seed), Terms.of(data, data.whole, condensed=True)
    likelihoods = [Likelihood(fitting_of(family, data.whole), terms) for family in families]
    posteriors, shares = _posteriors(likelihoods, rng)
    shapes = []
    for family, likelihood, posterior, share in zip(
        families, likelihoods, posteriors, shares, strict=True
    ):
        if share > 1e-4:
            rows, weights = _thinned(posterior.log_weights, max(100, round(DRAWS * share)))
            shapes.append(Draws(family.key, likelihood.law(posterior.x[rows]), share * weights))
    return ModelAverage(tuple(shapes))


def weighed_draws(
    likelihoods: Sequence[Likelihood], rng: np.random.Generator, size: int
) -> list[Array]:
    """Equally weighted coordinates from each family, in numbers that follow its probability."""
    posteriors, shares = _posteriors(likelihoods, rng)
    sizes = np.bincount(systematic_sample(shares, size), minlength=len(shares))
    return [
        own.x[systematic_sample(np.exp(own.log_weights - own.log_weights.max()), number)]
        for own, number in zip(posteriors, sizes, strict=True)
    ]


def _posteriors(
    likelihoods: Sequence[Likelihood], rng: np.random.Generator
) -> tuple[list[Posterior], Array]:
    """Also the posterior probability of each family."""
    posteriors = [Posterior(likelihood, rng) for likelihood in likelihoods]
    log_priors = np.log([likelihood.fitting.prior_weight for likelihood in likelihoods])

    def shares() -> Array:
        logs = log_priors + [log_sum_exp(posterior.log_weights) for posterior in posteriors]
        return np.exp(logs - log_sum_exp(logs))

    for posterior in posteriors:
        posterior.refine(_ENOUGH_TO_WEIGH)
    for posterior, share in zip(posteriors, shares(), strict=True):
        posterior.refine(DRAWS / 2 * np.sqrt(share))
    return posteriors, shares()


@extended_reals()
def without_failures(family: type[Model], data: LifeData, seed: int) -> ModelAverage:
    """Weibull laws with β from its prior, and Jeffreys' prior for the level."""
    fitting, rng = fitting_of(family), np.random.default_rng(seed)
    terms = Terms.of(data, data.whole, condensed=True)
    likelihood = Likelihood(fitting, terms, column(data.largest))
    scores = rng.permutation(ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
    x = np.column_stack([np.zeros(DRAWS), fitting.prior_shapes(scores)])
    x[:, 0] = np.log(rng.gamma(0.5, size=DRAWS) / terms.expected(likelihood.law(x)))
    law = likelihood.law(np.nan_to_num(x).clip(*likelihood.box.T))
    return ModelAverage((Draws(family.key, law, np.ones(DRAWS)),))


def _all_fail(law: Law) -> Mask:
    """The nearer age settles it for most laws, and costs a summed one far less."""
    if (soon := law.cumhaz(column(1e13))[:, 0] > 700).all():
        return soon
    return law.cumhaz(column(1e299))[:, 0] > 700


def systematic_sample(weights: Array, size: int) -> Index:
    return np.cumsum(weights / weights.sum()).searchsorted((np.arange(size) + 0.5) / size)


def _thinned(log_weights: Array, size: int) -> tuple[Index, Array]:
    """A sample of the draws, with repeats merged."""
    sample = systematic_sample(np.exp(log_weights - log_weights.max()), size)
    rows, counts = np.unique(sample, return_counts=True)
    return rows, counts / size
