"""Fit: a maximum-likelihood fit as the library's own layers hold it, with its intervals.

Bounds on a quantity come by profile likelihood, calibrated by bootstrap, by Wald's rule or exactly.
Each method gives, for each normal score z, the bound that lies above the truth with chance Φ(z): a
row for each score, and a column for each of the quantity's arguments. Bounds are on the scale of
the quantity's link function. Callers hold `extended_reals()`.

Over 1,500 distinct rows are replaced, for the search, by a few hundred with the same moments. The
log-likelihood given is always that of all rows. With that many inspection intervals, the estimate
of a model without a solver of its own may be off by about 1% of its standard error.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from scipy.special import ndtr, ndtri

from reliability_core.data.life_data import LifeData, totals_of
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference import quantities
from reliability_core.inference.bootstrap import MOST_FAILURES, ParametricBootstrap
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.goodness import FEWEST_FAILURES, Goodness, anderson_darling_test
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.inference.region import LikelihoodRegion, MultiparameterRegion
from reliability_core.inference.shape_constrained import ShapeConstrainedFits
from reliability_core.lazy import lazy, memoised, without
from reliability_core.likelihood import existence
from reliability_core.likelihood.existence import SampleSummary
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of, law_of, parameters_of
from reliability_core.models.model import Model, model_at
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.newton import Maximum, maximise

M = TypeVar("M", bound=Model, covariant=True)

_TOO_WIDE_TO_PROFILE = 5000
_MOST_KEPT = 25
_RADIUS_STEP = 0.25


@dataclass(frozen=True, eq=False)
class Fit(Generic[M]):
    model: M
    loglik: float
    data: LifeData
    seed: int
    ended: Ended
    likelihood: Likelihood
    x: Array
    """The maximum, in the family's search coordinates."""

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "region", "bootstrap", "shape_constrained", "linked_bounds_kept")

    @property
    def law(self) -> Law:
        return law_of(self.model)

    @property
    def aic(self) -> float:
        return 2 * len(self.x) - 2 * self.loglik

    @property
    def bic(self) -> float:
        return len(self.x) * math.log(self.data.failures) - 2 * self.loglik

    @property
    def edges(self) -> dict[str, str]:
        return self.likelihood.fitting.edges(self.x)

    @property
    def is_step(self) -> bool:
        return self.likelihood.fitting.is_step(self.x)

    @lazy
    def region(self) -> LikelihoodRegion:
        return (LikelihoodRegion if len(self.x) < 3 else MultiparameterRegion)(
            self.likelihood, self.x
        )

    @lazy
    @extended_reals()
    def bootstrap(self) -> ParametricBootstrap:
        return ParametricBootstrap(self.region, self.data, self.seed, self.ended)

    @lazy
    @extended_reals()
    def goodness(self) -> Goodness:
        if self.data.failures < FEWEST_FAILURES:
            return Goodness(None, note=f"A test of fit needs at least {FEWEST_FAILURES} failures.")
        return anderson_darling_test(self.bootstrap, self.data)

    @lazy
    def shape_constrained(self) -> ShapeConstrainedFits:
        """Shape-constrained alternatives to this fit, which must be of a Weibull model."""
        return ShapeConstrainedFits(self.data, self.likelihood.terms, self.region.law)

    @extended_reals()
    def method(self, asked: Method) -> str:
        """The key in METHOD_NAMES of what is really used when this method is asked for."""
        fitting, slow = self.likelihood.fitting, self.likelihood.terms.width > _TOO_WIDE_TO_PROFILE
        if asked == "wald" or (asked == "calibrated" and slow):
            information = np.nan_to_num(self.region.information)
            regular = not self.edges and np.linalg.eigvalsh(information).min() > 0
            return "wald" if regular else "profile"
        if asked == "calibrated" and fitting.exact and not self.data.has_intervals:
            return "exact"
        small = fitting.calibrated and len(self.x) == 2 and self.data.failures <= MOST_FAILURES
        usable = asked == "calibrated" and small and self.bootstrap.enough
        return "calibrated" if usable else "profile"

    @memoised(most=_MOST_KEPT)
    def estimates(self, confidence: Confidence) -> dict[str, Estimate]:
        """The parameters, B10, the median and the MTTF. The sides refer to life."""
        risks = [p.name for p in parameters_of(self.model) if p.is_risk]
        return {
            name: self.named(name, confidence.for_risks if name in risks else confidence)
            for name in (*self.model.params, "b10", "b50", "mttf")
        }

    def named(self, name: str, confidence: Confidence) -> Estimate:
        """A parameter, "mttf", or a B-life such as "b10"."""
        found = self.estimate(quantities.named(self.model, name), confidence)
        for parameter in parameters_of(self.model):
            if parameter.name == name:
                low, high = max(found.low, parameter.lowest), min(found.high, parameter.highest)
                return Estimate(self.model.params[name], low, high, found.sides)
        return found

    def estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        value, low, high = (end.item() for end in self.bounds(quantity, confidence))
        return Estimate(value, low, high, confidence.sides)

    @extended_reals()
    def bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """The estimate, the lower and the upper bound at each of the quantity's arguments."""
        z = float(-ndtri(confidence.tail))
        low, high = confidence.opened(
            *self.linked_bounds(quantity, np.array([-z, z]), confidence.method)
        )
        return quantity.values(self.law)[0], quantity.value(low), quantity.value(high)

    @memoised(lambda quantity, scores, asked: (quantity.key, scores.tobytes(), asked), _MOST_KEPT)
    def linked_bounds(self, quantity: Quantity, scores: Array, asked: Method) -> Array:
        """Bounds at these normal scores, on the link scale, by whichever method applies.

        An analysis and its predictions ask for several of the same, so callers share the array.
        """
        method = self.method(asked)
        if method == "wald":
            return wald_bounds(self.region, quantity, scores)
        if method == "exact":
            return clopper_pearson_bounds(self.region, self.data, quantity, scores)
        if method == "profile" or not quantity.monotone:
            return profile_likelihood_bounds(self.region, quantity, scores)
        # Near an edge, or from a handful of failures, the bootstrap is trusted only to widen.
        may_narrow = self.likelihood.fitting.pivotal and self.data.failures >= FEWEST_FAILURES
        return bootstrap_calibrated_bounds(self.bootstrap, quantity, scores, may_narrow)


_MANY_ROWS = 1500
_AGREES_IN_INTERVALS = 0.005
"""In log-likelihood, times √failures. It moves the maximum by about 1% of a standard error."""


@extended_reals()
def maximum_likelihood_fit(
    family: type[M], data: LifeData, seed: int = 0, ended: Ended = "unknown"
) -> Fit[M]:
    """Raises NoEstimateError with the reason."""
    if totals_of(data):
        raise NoEstimateError(existence.NO_LIVES)
    fitting = fitting_of(family, data.whole)
    seen = SampleSummary.of(data, fitting.discrete)
    if reason := existence.reasons(seen, fitting.obstacles(seen)).item():
        raise NoEstimateError(reason)
    likelihood, found, loglik = _maximum(fitting, data)
    if refusal := fitting.refusal(found.x[0]):
        raise NoEstimateError(refusal)
    if not found.converged[0]:
        raise NoEstimateError(existence.NOT_CONVERGED)
    try:
        model = model_at(family, likelihood.law(found.x))
    except ValueError:
        raise NoEstimateError(existence.OUT_OF_RANGE) from None
    return Fit(model, loglik, data, seed, ended, likelihood, np.copy(found.x[0]))


def _maximum(fitting: Fitting, data: LifeData) -> tuple[Likelihood, Maximum, float]:
    """Many rows are condensed for the search, provided that the exact value then agrees."""
    exact = Terms.of(data, fitting.discrete)
    if len(data.count) > _MANY_ROWS:
        likelihood = Likelihood(fitting, Terms.of(data, fitting.discrete, condensed=True))
        found = search(likelihood)
        if exact.after.size > likelihood.terms.after.size:
            return _of_many_intervals(likelihood, found, exact)
        loglik = exact.loglik(likelihood.law(found.x)).item()
        if abs(loglik - found.value[0]) <= 1e-4:
            return likelihood, found, loglik
    likelihood = Likelihood(fitting, exact)
    found = search(likelihood)
    return likelihood, found, found.value.item()


def _of_many_intervals(
    condensed: Likelihood, found: Maximum, exact: Terms
) -> tuple[Likelihood, Maximum, float]:
    """They condense less well than ages, and a search on all of them would take minutes."""
    fitting, loglik = condensed.fitting, exact.loglik(condensed.law(found.x)).item()
    if abs(loglik - found.value[0]) > _AGREES_IN_INTERVALS * np.sqrt(exact.failures[0]):
        likelihood = Likelihood(fitting, exact, condensed.anchor)
        found = maximise(likelihood, found.x, fitting.box, tolerance=1e-4)
        return likelihood, found, found.value.item()
    solved = fitting.solve(exact, condensed.anchor, 1e-12)
    if solved is not None and solved.converged[0] and solved.value[0] >= loglik:
        return condensed, solved, solved.value.item()
    return condensed, found, loglik


def profile_likelihood_bounds(region: LikelihoodRegion, quantity: Quantity, scores: Array) -> Array:
    """The quantity's extremes on the likelihood region of radius |z|."""
    radii = np.broadcast_to(scores[:, None], (len(scores), len(quantity.at)))
    return _on_outlines(region, quantity, radii, np.unique(np.abs(scores)))


def bootstrap_calibrated_bounds(
    bootstrap: ParametricBootstrap, quantity: Quantity, scores: Array, may_narrow: bool
) -> Array:
    """Profile bounds, with z rescaled by the bootstrap's moments of the signed likelihood root."""
    mean, deviation = bootstrap.root_moments(quantity)
    z = scores[:, None]
    radii = z * deviation - mean
    if not may_narrow:
        radii = np.where(z > 0, np.maximum(radii, z), np.minimum(radii, z))
    # Outlines on a ladder through z are shared by every quantity, and interpolated.
    base = np.abs(scores).max()
    steps = (np.abs(radii) - base) / _RADIUS_STEP
    rungs = base + _RADIUS_STEP * np.union1d(np.floor(steps), np.ceil(steps))
    return _on_outlines(bootstrap.region, quantity, radii, rungs)


def wald_bounds(region: LikelihoodRegion, quantity: Quantity, scores: Array) -> Array:
    """By the delta method, from the observed information."""
    steps = np.diag(1e-4 * region.scale)
    ahead, behind = (quantity.of(region.likelihood.law(region.centre + s)) for s in (steps, -steps))
    gradient = np.where(ahead == behind, 0.0, ahead - behind) / (2 * steps.sum(1, keepdims=True))
    variance = (gradient * np.linalg.solve(region.information, gradient)).sum(axis=0)
    return quantity.of(region.law) + scores[:, None] * np.fmin(np.sqrt(variance), np.inf)


def clopper_pearson_bounds(
    region: LikelihoodRegion, data: LifeData, quantity: Quantity, scores: Array
) -> Array:
    """The family's exact limits, carried over to the quantity."""
    passed, tail = data.total_demands - data.failures, ndtr(-np.abs(scores))
    limits = region.likelihood.fitting.exact_limits(data.failures, passed, tail)
    a, b = (quantity.of(region.likelihood.law(x)) for x in limits)
    return np.where(scores[:, None] > 0, np.maximum(a, b), np.minimum(a, b))


def _on_outlines(region: LikelihoodRegion, quantity: Quantity, radii: Array, rungs: Array) -> Array:
    """The quantity at signed radii, interpolated between its extremes at the radii in `rungs`."""
    estimate, rungs = quantity.of(region.law), rungs[rungs > 1e-6]
    if not len(rungs):
        return estimate + 0 * radii
    extremes = region.extremes(quantity, rungs.tolist())
    table = np.stack([np.vstack([estimate, extremes[:, side]]) for side in (0, 1)])
    rungs, size = np.append(0.0, rungs), np.abs(radii)
    outer = rungs.searchsorted(size - 1e-9).clip(1, len(rungs) - 1)
    side, argument = (radii > 0).astype(int), np.arange(radii.shape[1])
    near, far = table[side, outer - 1, argument], table[side, outer, argument]
    short = (rungs[outer] - size) / (rungs[outer] - rungs[outer - 1])
    return np.where(np.isfinite(far - near), far - short * (far - near), far)
