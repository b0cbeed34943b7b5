"""Average: several shapes of life at once, each weighted by its marginal likelihood."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from reliability_core.data.life_data import LifeData
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.posterior import Posterior
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, extended_reals

_DRAWS = 2000
_ENOUGH_TO_WEIGH = 120


@dataclass(frozen=True)
class Shape:
    """The draws of one family, in its search coordinates."""

    key: str
    likelihood: Likelihood
    x: Array
    weights: Array


@dataclass(frozen=True)
class Average:
    shapes: tuple[Shape, ...]

    @property
    def weights(self) -> Array:
        """Of all the draws, in order."""
        weights = np.concatenate([shape.weights for shape in self.shapes])
        return weights / weights.sum()

    @property
    def shares(self) -> dict[str, float]:
        """How probable each shape is."""
        total = sum(shape.weights.sum() for shape in self.shapes)
        return {shape.key: float(shape.weights.sum() / total) for shape in self.shapes}

    def only(self, keep: Callable[[Shape], bool]) -> Average | None:
        kept = tuple(filter(keep, self.shapes))
        return Average(kept) if kept else None

    @extended_reals()
    def each(self, value: Callable[[Law], Array]) -> Array:
        """A row for each draw."""
        return np.vstack([value(shape.likelihood.law(shape.x)) for shape in self.shapes])

    @extended_reals()
    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        linked = self.summarise(self.each(quantity.of)[:, 0], confidence)
        value, low, high = quantity.value(
            np.array([linked.value, linked.low, linked.high])
        ).tolist()
        return Estimate(value, low, high, confidence.sides)

    def summarise(self, values: Array, confidence: Confidence) -> Estimate:
        """The median and the interval of a value that is given for each draw."""

        def quantile(share: float, unknown: float) -> float:
            known = np.where(np.isnan(values), unknown, values)
            return float(np.quantile(known, share, weights=self.weights, method="inverted_cdf"))

        # A value that cannot be computed must never narrow an interval.
        low = -np.inf if confidence.sides == "upper" else quantile(confidence.tail, -np.inf)
        high = np.inf if confidence.sides == "lower" else quantile(1 - confidence.tail, np.inf)
        return Estimate(quantile(0.5, np.inf), low, high, confidence.sides)


@extended_reals()
def average_of(families: Sequence[type[Model]], data: LifeData, seed: int) -> Average:
    """The data need at least one failure."""
    rng, terms = np.random.default_rng(seed), Terms.of(data, data.whole, condensed=True)
    likelihoods = [Likelihood(fitting_of(family, data.whole), terms) for family in families]
    posteriors = [Posterior(likelihood, rng) for likelihood in likelihoods]
    log_priors = np.log([likelihood.fitting.prior_weight for likelihood in likelihoods])

    def shares() -> Array:
        logs = log_priors + [logsumexp(posterior.log_weights) for posterior in posteriors]
        return np.exp(logs - logsumexp(logs))

    for posterior in posteriors:
        posterior.refine(_ENOUGH_TO_WEIGH)
    for posterior, share in zip(posteriors, shares(), strict=True):
        posterior.refine(_DRAWS / 2 * np.sqrt(share))
    shapes = []
    for family, likelihood, posterior, share in zip(
        families, likelihoods, posteriors, shares(), strict=True
    ):
        if share > 1e-4:
            rows, weights = _thinned(posterior.log_weights, max(100, round(_DRAWS * share)))
            shapes.append(Shape(family.key, likelihood, posterior.x[rows], share * weights))
    return Average(tuple(shapes))


def _thinned(log_weights: Array, size: int) -> tuple[np.ndarray, Array]:
    """A systematic sample of the draws, with repeats merged."""
    total = np.cumsum(np.exp(log_weights - logsumexp(log_weights)))
    rows, counts = np.unique(total.searchsorted((np.arange(size) + 0.5) / size), return_counts=True)
    return rows, counts / size
