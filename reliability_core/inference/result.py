"""FitResult: a fitted model, and the intervals of everything that follows from it."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Generic, Literal, TypeVar, get_args

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betaincinv, ndtr, ndtri

from reliability_core.data.life_data import LifeData
from reliability_core.inference import quantities
from reliability_core.inference.bootstrap import Bootstrap
from reliability_core.inference.design import MOST_FAILURES
from reliability_core.inference.goodness import FEWEST_FAILURES, Goodness, goodness_of_fit
from reliability_core.inference.likelihood import Likelihood
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.inference.region import Region
from reliability_core.inference.solid_region import SolidRegion
from reliability_core.lazy import lazy
from reliability_core.models.model import Model, Values
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, extended_reals

Method = Literal["calibrated", "profile", "wald"]
Sides = Literal["two", "lower", "upper"]
M = TypeVar("M", bound=Model, covariant=True)

METHOD_NAMES = {
    "calibrated": "profile likelihood, calibrated by bootstrap",
    "exact": "exact binomial",
    "profile": "profile likelihood",
    "wald": "Wald",
}
_RADIUS_STEP = 0.25
_TOO_WIDE_TO_PROFILE = 5000


@dataclass(frozen=True)
class Confidence:
    """How intervals are to be made."""

    level: float = 0.95
    sides: Sides = "two"
    method: Method = "calibrated"

    def __post_init__(self) -> None:
        if not 0.5 <= self.level <= 0.9999:
            raise ValueError(f"level must be from 0.5 to 0.9999, such as 0.95, not {self.level}.")
        for name, choices in (("sides", get_args(Sides)), ("method", get_args(Method))):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}.")

    @property
    def tail(self) -> float:
        """The chance of missing on each side that is bounded."""
        return (1 - self.level) / (2 if self.sides == "two" else 1)

    @property
    def two_sided(self) -> Confidence:
        return replace(self, sides="two")

    @property
    def for_risks(self) -> Confidence:
        """A lower bound on life goes with an upper bound on risk, and the reverse."""
        opposite: dict[Sides, Sides] = {"two": "two", "lower": "upper", "upper": "lower"}
        return replace(self, sides=opposite[self.sides])

    @property
    def label(self) -> str:
        kind = "interval" if self.sides == "two" else f"{self.sides} bound"
        return f"{100 * self.level:.4g}% {kind}"


@dataclass(frozen=True, eq=False)
class FitResult(Generic[M]):
    model: M
    loglik: float
    data: LifeData
    on_edge: tuple[str, ...]
    """The parameters whose estimate sits on an edge of their range, such as ("alpha",) at α = 0."""
    _seed: int = field(repr=False)
    _likelihood: Likelihood = field(repr=False)
    _x: Array = field(repr=False)

    @property
    def aic(self) -> float:
        """Comparable among discrete models only: a density is on another scale."""
        return 2 * len(self._x) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """With the failures as the sample size, as suits censored data (Volinsky and Raftery)."""
        return float(len(self._x) * np.log(self.data.failures) - 2 * self.loglik)

    def interval(
        self, name: str, level: float = 0.95, method: Method | None = None, *, sides: Sides = "two"
    ) -> tuple[float, float]:
        """The interval of a parameter, of "mttf", or of a B-life such as "b10"."""
        confidence = Confidence(level, sides, method or "calibrated")
        self._require_valid(confidence)
        estimate = self._estimate(quantities.named(self.model, name), confidence)
        return estimate.low, estimate.high

    def band(
        self,
        curve: Literal["cdf", "sf", "hazard"],
        n: ArrayLike,
        level: float = 0.95,
        method: Method | None = None,
        *,
        sides: Sides = "two",
    ) -> tuple[Values, Values]:
        """Pointwise bounds on a curve at the ages n."""
        confidence = Confidence(level, sides, method or "calibrated")
        self._require_valid(confidence)
        ages, discrete = np.asarray(n, dtype=float), self.model._law.discrete
        first = 1 if curve == "hazard" and discrete else 0
        if not ((ages >= first) & np.isfinite(ages)).all():
            raise ValueError(f"The ages must be finite and at least {first}.")
        if discrete and (ages != np.floor(ages)).any():
            raise ValueError("The ages must be whole numbers for a discrete model.")
        curves = {
            "cdf": quantities.risk(ages),
            "sf": quantities.reliability(ages),
            "hazard": quantities.hazard(self.model, ages),
        }
        if curve not in curves:
            raise ValueError(f"curve must be one of {tuple(curves)}, not {curve!r}.")
        _, low, high = self._bounds(curves[curve], confidence)
        return low.reshape(ages.shape)[()], high.reshape(ages.shape)[()]

    @lazy
    @extended_reals()
    def goodness(self) -> Goodness:
        """A parametric-bootstrap test of the fit."""
        return goodness_of_fit(self._bootstrap, self.data)

    @lazy
    def _region(self) -> Region:
        return (Region if len(self._x) < 3 else SolidRegion)(self._likelihood, self._x)

    @lazy
    def _bootstrap(self) -> Bootstrap:
        return Bootstrap(self._region, self.data, self._seed)

    def _require_valid(self, confidence: Confidence) -> None:
        if confidence.method == "wald" and self._method("wald") != "wald":
            raise ValueError(
                "Wald intervals need a rounded maximum away from the edges of the parameters. "
                "Use method='profile'."
            )

    @extended_reals()
    def _method(self, asked: Method) -> str:
        """The key in METHOD_NAMES of what is really used when this method is asked for."""
        slow = self._likelihood.terms.width > _TOO_WIDE_TO_PROFILE
        if asked == "wald" or (asked == "calibrated" and slow):
            information = np.nan_to_num(self._region.information)
            regular = not self.on_edge and np.linalg.eigvalsh(information).min() > 0
            return "wald" if regular else "profile"
        if asked == "calibrated" and len(self._x) == 1 and not self.data.has_intervals:
            return "exact"
        small = len(self._x) == 2 and self.data.failures <= MOST_FAILURES
        return (
            "calibrated"
            if asked == "calibrated" and small and self._bootstrap.enough
            else "profile"
        )

    def _estimate(self, quantity: Quantity, confidence: Confidence) -> Estimate:
        value, low, high = (part.item() for part in self._bounds(quantity, confidence))
        for parameter in self.model._parameters:
            if parameter.name == quantity.parameter:
                value, low = self.model.params[parameter.name], max(low, parameter.lowest)
        return Estimate(value, low, high, confidence.sides)

    @extended_reals()
    def _bounds(self, quantity: Quantity, confidence: Confidence) -> tuple[Array, Array, Array]:
        """The estimate, the lower and the upper bound at each of the quantity's arguments."""
        z = float(-ndtri(confidence.tail))
        low, high = self._linked_bounds(quantity, np.array([-z, z]), confidence.method)
        if confidence.sides == "lower":
            high = np.full_like(high, np.inf)
        if confidence.sides == "upper":
            low = np.full_like(low, -np.inf)
        estimate = quantity.of(self.model._law)[0]
        return quantity.value(estimate), quantity.value(low), quantity.value(high)

    def _linked_bounds(self, quantity: Quantity, scores: Array, asked: Method) -> Array:
        """For each normal score z, the bound that lies above the truth with chance Φ(z)."""
        method, z = self._method(asked), scores[:, None]
        estimate = quantity.of(self._likelihood.law(self._x[None, :]))
        if method == "wald":
            return estimate + z * self._standard_error(quantity)
        if method == "exact":
            return self._exact_bounds(quantity, scores)
        radii = np.broadcast_to(z, (len(z), len(quantity.at)))
        if method == "profile" or not quantity.monotone:
            return self._on_outlines(quantity, estimate, radii, np.unique(np.abs(scores)))
        mean, deviation = self._bootstrap.root_moments(quantity)
        radii = z * deviation - mean
        if not isinstance(self.model._law, WeibullLaw) or self.data.failures < FEWEST_FAILURES:
            # Near an edge, or from a handful of failures, the bootstrap is trusted only to widen.
            radii = np.where(z > 0, np.maximum(radii, z), np.minimum(radii, z))
        # Outlines on a ladder through z are shared by every quantity, and interpolated.
        base = np.abs(scores).max()
        steps = (np.abs(radii) - base) / _RADIUS_STEP
        rungs = base + _RADIUS_STEP * np.union1d(np.floor(steps), np.ceil(steps))
        return self._on_outlines(quantity, estimate, radii, rungs)

    def _on_outlines(
        self, quantity: Quantity, estimate: Array, radii: Array, rungs: Array
    ) -> Array:
        """The quantity at signed radii, between its extremes on the outlines at `rungs`."""
        rungs = rungs[rungs > 1e-6]
        if not len(rungs):
            return estimate + 0 * radii
        extremes = self._region.extremes(quantity, rungs.tolist())
        table = np.stack([np.vstack([estimate, extremes[:, side]]) for side in (0, 1)])
        rungs, size = np.append(0.0, rungs), np.abs(radii)
        outer = rungs.searchsorted(size - 1e-9).clip(1, len(rungs) - 1)
        side, argument = (radii > 0).astype(int), np.arange(radii.shape[1])
        near, far = table[side, outer - 1, argument], table[side, outer, argument]
        short = (rungs[outer] - size) / (rungs[outer] - rungs[outer - 1])
        return np.where(np.isfinite(far - near), far - short * (far - near), far)

    def _standard_error(self, quantity: Quantity) -> Array:
        """By the delta method, from the observed information."""
        steps = np.diag(1e-4 * self._region.scale)
        ahead, behind = (quantity.of(self._likelihood.law(self._x + s)) for s in (steps, -steps))
        gradient = np.where(ahead == behind, 0.0, ahead - behind) / (
            2 * steps.sum(1, keepdims=True)
        )
        variance = (gradient * np.linalg.solve(self._region.information, gradient)).sum(axis=0)
        return np.fmin(np.sqrt(variance), np.inf)

    def _exact_bounds(self, quantity: Quantity, scores: Array) -> Array:
        """Clopper and Pearson's bounds on a constant risk, carried over to the quantity."""
        failures = self.data.failures
        passed, tail = self.data.total_demands - failures, ndtr(-np.abs(scores))
        low, high = (
            betaincinv(failures, passed + 1, tail),
            betaincinv(failures + 1, passed, 1 - tail),
        )
        a, b = (
            quantity.of(self._likelihood.law(np.log(-np.log1p(-p))[:, None])) for p in (low, high)
        )
        return np.where(scores[:, None] > 0, np.maximum(a, b), np.minimum(a, b))
