"""Bayesian model averaging: several families of life distribution at once.

Each family is held as weighted draws from its posterior, and has a share of the whole in
proportion to its prior weight times its marginal likelihood.

The draws come by adaptive importance sampling, whose weights also estimate that likelihood.

The prior is flat in the level, which means the same in every family. For the shape it is
`Fitting.prior_shapes` of standard normal scores. The draws are of those scores, and of the level's
offset from the one at which expected failures match observed. Each round's proposal is a Student's
t fitted to the rounds before, so the draws close in on a posterior however narrow it is.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.special import gammaln, ndtri

from reliability_core.data.life_data import LifeData
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.flexible import FLEXIBLE, Experience, flexible_draws
from reliability_core.inference.level import Levels
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import (
    Array,
    Index,
    Mask,
    column,
    effective,
    extended_reals,
    log_sum_exp,
    systematic_sample,
    tempered,
)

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
    levels: Levels | None = None
    """For dated records, the level by the calendar. The laws are at today's."""

    @property
    def weights(self) -> Array:
        """Of all the draws, in order."""
        weights = np.concatenate([draws.weights for draws in self.draws])
        return weights / weights.sum()

    @property
    def shares(self) -> dict[str, float]:
        """How probable each shape is."""
        total = sum(draws.weights.sum() for draws in self.draws)
        shares = dict.fromkeys((draws.key for draws in self.draws), 0.0)
        for draws in self.draws:
            shares[draws.key] += float(draws.weights.sum() / total)
        return shares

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
            if len(places := rows[(rows >= first) & (rows < first + len(draws.weights))] - first):
                found.append(Draws(draws.key, draws.law.take(places), draws.weights[places]))
            first += len(draws.weights)
        return found

    def thinned(self, size: int) -> ModelAverage:
        rows, times = np.unique(systematic_sample(self.weights, size), return_counts=True)
        kept = self.take(rows)
        weights = np.split(times / size, np.cumsum([len(draws.weights) for draws in kept]))
        pairs = zip(kept, weights, strict=False)
        return replace(self, draws=tuple(replace(draws, weights=own) for draws, own in pairs))

    @extended_reals()
    def each(self, value: Callable[[Law], Array]) -> Array:
        """A row for each draw."""
        return np.vstack([value(draws.law) for draws in self.draws])

    def mean(self, quantity: Quantity) -> Array:
        """Return the posterior mean of a quantity at each of its arguments."""
        return self.weights @ self.each(quantity.values)

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        value, low, high = (end.item() for end in self.bounds(quantity, confidence))
        return Estimate(value, low, high, confidence.sides)

    @extended_reals()
    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """The median and the interval at each of the quantity's arguments."""
        value, low, high = quantity.value(
            _quantiles(self.each(quantity.of), self.weights, confidence)
        )
        return value, low, high


def summary_of(values: Array, weights: Array, confidence: Confidence) -> Estimate:
    value, low, high = _quantiles(values[:, None], weights, confidence)[:, 0].tolist()
    return Estimate(value, low, high, confidence.sides)


def _quantiles(values: Array, weights: Array, confidence: Confidence) -> Array:
    """The median, the lower and the upper bound of each column."""
    # A value that cannot be computed must never narrow an interval.
    tail = confidence.tail
    median, low, high = _weighted_quantiles(np.fmin(values, np.inf), weights, 0.5, tail, 1 - tail)
    if np.isnan(values).any():
        (low,) = _weighted_quantiles(np.fmax(values, -np.inf), weights, tail)
    return np.array([median, *confidence.opened(low, high)])


def _weighted_quantiles(values: Array, weights: Array, *shares: float) -> list[Array]:
    """For each share, find the least value in each column with that much weight at or below it."""
    by_column, columns = np.ascontiguousarray(values.T), np.arange(values.shape[1])
    order = by_column.argsort(axis=1)
    so_far = np.cumsum(weights[order], axis=1)
    so_far /= so_far[:, -1:]
    return [
        by_column[columns, order[columns, (so_far >= share).argmax(axis=1)]] for share in shares
    ]


@extended_reals()
def bayesian_model_average(
    families: Sequence[type[Model]], data: LifeData, seed: int
) -> ModelAverage:
    """The data need at least one failure."""
    rng, terms = np.random.default_rng(seed), Terms.of(data, data.whole, condensed=True)
    likelihoods = [Likelihood(fitting_of(family, data.whole), terms) for family in families]
    posteriors, shapes, rest = Posteriors([*map(FamilyTarget, likelihoods)], rng), [], 1.0
    seen, few = (Experience.of(own, data.whole) for own in (Terms.of(data, data.whole), terms))
    if flexible := flexible_draws(seen, few, terms.loglik, posteriors.log_evidence, seed):
        law, share = flexible
        weights, rest = np.full(len(law.beta), share / len(law.beta)), 1 - share
        shapes.append(Draws(FLEXIBLE, law, weights))
    for family, likelihood, posterior, share in zip(
        families, likelihoods, posteriors.samplers, rest * posteriors.shares, strict=True
    ):
        if share > 1e-4:
            rows, weights = _thinned(posterior.log_weights, max(100, round(DRAWS * share)))
            shapes.append(Draws(family.key, likelihood.law(posterior.x[rows]), share * weights))
    return ModelAverage(tuple(shapes))


class Target(Protocol):
    """A posterior to be sampled."""

    @property
    def prior_weight(self) -> float: ...

    def first_proposal(self) -> tuple[Array, Array]:
        """Its centre, and the Cholesky factor of its scale."""

    def evaluate(self, draws: Array) -> tuple[Array, Array]:
        """The coordinates that the draws stand for, and the log of prior times likelihood."""


class FamilyTarget:
    def __init__(self, likelihood: Likelihood) -> None:
        self._likelihood, self._size = likelihood, len(likelihood.box)
        self.prior_weight = likelihood.fitting.prior_weight
        usual = likelihood.fitting.prior_shapes(np.zeros((1, self._size - 1)))
        self._usual_level = likelihood.levelled(usual, np.zeros(1, dtype=np.intp))[0, 0]

    def first_proposal(self) -> tuple[Array, Array]:
        of_level = 1.5 / np.sqrt(min(self._likelihood.terms.failures[0], 100))
        return np.zeros(self._size), np.diag(np.append(of_level, np.ones(self._size - 1)))

    def evaluate(self, draws: Array) -> tuple[Array, Array]:
        likelihood, scores = self._likelihood, draws[:, 1:]
        low, high = likelihood.box.T
        shapes = likelihood.fitting.prior_shapes(scores)
        x = np.column_stack([np.full(len(draws), self._usual_level), shapes])
        expected = likelihood.terms.expected(likelihood.law(np.clip(x, low, high)))
        shortfall = np.nan_to_num(np.log(likelihood.terms.failures / expected)).clip(-30, 30)
        x[:, 0] += draws[:, 0] + shortfall * (1.0 if likelihood.fitting.proportional else 0.6)
        log_prior = -(scores**2 + np.log(2 * np.pi)).sum(axis=1) / 2
        inside, x = ((x >= low) & (x <= high)).all(axis=1), np.clip(x, low, high)
        return x, np.where(inside, likelihood(x) + log_prior, -np.inf)


class Posteriors:
    """Of several models, each with the draws that its probability calls for."""

    def __init__(
        self, targets: Sequence[Target], rng: np.random.Generator, size: int = DRAWS
    ) -> None:
        self.samplers = [ImportanceSampler(target, rng) for target in targets]
        self._log_priors = np.log([target.prior_weight for target in targets])
        for sampler in self.samplers:
            sampler.refine(_ENOUGH_TO_WEIGH)
        for sampler, share in zip(self.samplers, self.shares, strict=True):
            sampler.refine(size / 2 * np.sqrt(share))

    @property
    def _log_joint(self) -> Array:
        return self._log_priors + [log_sum_exp(sampler.log_weights) for sampler in self.samplers]

    @property
    def log_evidence(self) -> float:
        return float(log_sum_exp(self._log_joint))

    def log_evidence_of(self, place: int) -> float:
        return float(log_sum_exp(self.samplers[place].log_weights))

    @property
    def shares(self) -> Array:
        return np.exp(self._log_joint - self.log_evidence)

    def sample(self, size: int) -> list[Array]:
        """Equally weighted coordinates from each family, in numbers that follow its probability."""
        sizes = np.bincount(systematic_sample(self.shares, size), minlength=len(self.samplers))
        return [
            own.x[systematic_sample(np.exp(own.log_weights - own.log_weights.max()), number)]
            for own, number in zip(self.samplers, sizes, strict=True)
        ]


@extended_reals()
def posterior_without_failures(family: type[Model], data: LifeData, seed: int) -> ModelAverage:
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


def _thinned(log_weights: Array, size: int) -> tuple[Index, Array]:
    """A sample of the draws, with repeats merged."""
    sample = systematic_sample(np.exp(log_weights - log_weights.max()), size)
    rows, counts = np.unique(sample, return_counts=True)
    return rows, counts / size


_ROUND = 400
_MOST_ROUNDS = 30
_DEGREES = 5.0
_ENOUGH_TO_FIT = 50


class ImportanceSampler:
    """The draws so far, which `refine` adds to. Callers hold `extended_reals()`."""

    def __init__(self, target: Target, rng: np.random.Generator) -> None:
        self._target, self._rng, (centre, factor) = target, rng, target.first_proposal()
        self._proposals: list[Callable[[Array], Array]] = []
        self._draws, self.x = np.zeros((0, len(centre))), np.zeros((0, len(centre)))
        self._log_target, self._log_proposed = np.zeros(0), np.zeros(0)
        self._draw(centre, factor)

    @property
    def log_weights(self) -> Array:
        """The logs of the importance weights. The weights sum to the marginal likelihood."""
        return self._log_target - self._log_proposed - np.log(_ROUND)

    def refine(self, wanted: float) -> None:
        """Draw until the effective sample size is as wanted."""
        while len(self._proposals) < _MOST_ROUNDS and 0 < effective(self.log_weights) < wanted:
            # While a few draws hold all the weight, the weights are tempered to move only part way.
            weights = tempered(self.log_weights, _ENOUGH_TO_FIT)
            centre = weights @ self._draws
            covariance = (self._draws - centre).T * weights @ (self._draws - centre)
            covariance += np.diag(1e-6 * np.diag(covariance) + 1e-24)
            self._draw(centre, np.linalg.cholesky(covariance).astype(float, copy=False))

    def _draw(self, centre: Array, factor: Array) -> None:
        half = self._rng.standard_normal((_ROUND // 2, len(centre)))
        half /= np.sqrt(self._rng.chisquare(_DEGREES, (len(half), 1)) / _DEGREES)
        draws = centre + np.vstack([half, -half]) @ factor.T
        self._proposals.append(log_density := _student(centre, factor))
        earlier = np.logaddexp(self._log_proposed, log_density(self._draws))
        fresh = log_sum_exp(np.array([proposal(draws) for proposal in self._proposals]))
        x, log_target = self._target.evaluate(draws)
        self._draws, self.x = np.vstack([self._draws, draws]), np.vstack([self.x, x])
        self._log_proposed = np.append(earlier, fresh)
        self._log_target = np.append(self._log_target, log_target)


def _student(centre: Array, factor: Array) -> Callable[[Array], Array]:
    """Return the log density of a multivariate Student's t, given its scale's Cholesky factor."""
    size, whitening = len(centre), np.linalg.inv(factor)
    constant = gammaln((_DEGREES + size) / 2) - gammaln(_DEGREES / 2)
    constant -= size / 2 * np.log(_DEGREES * np.pi) + np.log(np.diag(factor)).sum()

    def log_density(draws: Array) -> Array:
        distance = ((whitening @ (draws - centre).T) ** 2).sum(axis=0)
        return constant - (_DEGREES + size) / 2 * np.log1p(distance / _DEGREES)

    return log_density
