"""What all the Pólya urn models share.

A demand draws a ball, and black is a failure. A share α of the starting urn is black, and the first
m demands add black balls amounting to c(m) = ζ·g(m) times the starting urn:

    λ(n) = (α + c(n-1)) / (1 + c(n-1))        S(n) = (1 - α)^n / ∏_{m<n} (1 + c(m))

How the urn models are fitted.

The search coordinates are the log of the mean odds of failure on a demand, and the share of those
odds that is due to wear. A share of 0 is ζ = 0 and a share of 1 is α = 0, so that a maximum on
either boundary is reached exactly.
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar, Self, cast

import numpy as np
from scipy.special import ndtr

from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law, SummedLaw
from reliability_core.models.inflection import first_concave
from reliability_core.models.model import DiscreteModel, Parameter, law_of
from reliability_core.numerics.arrays import Array, column, extended_reals
from reliability_core.numerics.roots import find_root
from reliability_core.wording import number

RISK = Parameter(
    "alpha", "α", "risk when new", (1e-9, 0.02, 0.9), lowest_allowed=True, highest=1, is_risk=True
)


def wear(usual: float, low: float = 1e-12) -> Parameter:
    meaning = "wear from the first demand"
    return Parameter("zeta", "ζ", meaning, (low, usual, 10), lowest_allowed=True, is_risk=True)


@dataclass
class UrnLaw(Law):
    rate: Array
    """-log(1 - α)."""
    log_zeta: Array

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        alpha, zeta, *pace = parameters.values()
        return cls(-np.log1p(-alpha), np.log(zeta), *pace)

    def parameters(self) -> dict[str, Array]:
        return {"alpha": -np.expm1(-self.rate), "zeta": np.exp(self.log_zeta)}

    @abstractmethod
    def log_growth(self, m: Array) -> Array:
        """log g(m), for m >= 1."""

    @abstractmethod
    def _dilution(self, n: Array) -> Array:
        """The sum of log(1 + c(m)) over m < n."""

    def log_added(self, m: Array) -> Array:
        """log c(m). Between 0 and 1 demands it is interpolated."""
        first_demand = np.log(np.minimum(np.maximum(m, 0.0), 1.0))
        return self.log_zeta + (self.log_growth(np.maximum(m, 1.0)) + first_demand)

    def _log_size(self, m: Array) -> Array:
        """log(1 + c(m))."""
        log_c = self.log_added(m)
        return np.maximum(log_c, np.log1p(np.exp(np.minimum(log_c, 40.0))))

    def cumhaz(self, n: Array) -> Array:
        return n * self.rate + self._dilution(n)

    def loghazard(self, n: Array) -> Array:
        c = np.exp(np.minimum(self.log_added(n - 1), 700.0))
        return np.log((c - np.expm1(-self.rate)) / (1 + c))

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        increment, width = Law.cumhaz_between(self, start, stop), stop - start
        if (narrow := (width < 1e-6 * start) | (width == 1)).any():
            middle = self.rate + self._log_size((start + stop - 1) / 2)
            increment = np.where(narrow, width * middle, increment)
        return increment


@dataclass
class GrowingUrnLaw(UrnLaw, SummedLaw):
    pace: Array
    """The third parameter, which sets how fast wear grows: γ, δ or log ρ."""

    pace_name: ClassVar[str]

    def parameters(self) -> dict[str, Array]:
        return {**super().parameters(), self.pace_name: self.pace}

    @abstractmethod
    def _demands_to_grow(self, log_growth: Array) -> Array:
        """The inverse of `log_growth`, roughly."""

    def _dilution(self, n: Array) -> Array:
        return self.sum_of_terms(n)

    def term(self, m: Array) -> Array:
        return self._log_size(m)

    def bends(self) -> Array:
        # Even steps of log c follow the bend at c = 1, however abrupt it is.
        log_c = np.append(np.arange(-130.0, -30, 10), np.arange(-30.0, 34, 3))
        return self._demands_to_grow(log_c - self.log_zeta)


class Urn(DiscreteModel):
    """A Pólya urn model. This module's header gives the formulas that all of them share."""

    alpha: float
    zeta: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha == 0 and self.zeta == 0:
            raise ValueError("alpha and zeta cannot both be 0: such a unit would never fail.")

    @abstractmethod
    def _growth(self, m: Decimal) -> Decimal:
        """g(m), to any precision."""

    @extended_reals()
    def doubling_age(self) -> float:
        """The age by which wear has doubled the urn, after which the hazard is at least one half.

        It is easier to read than ζ, which all but underflows where wear-out is abrupt.

        Returns:
            The age m, not rounded, at which c(m) = 1. It is infinite if there is no wear.

        Example:
            >>> print(f"{rc.PowerUrn(alpha=0.01, zeta=1e-6, gamma=3).doubling_age():.0f}")
            100
        """
        ends = column(-700.0), column(700.0)
        age = np.exp(find_root(lambda t: log_added(self, np.exp(t)), *ends, 1e-13)).item()
        return age if age < 1e300 else math.inf

    def _story(self, unit: str) -> str:
        return f"The urn has doubled by age {number(self.doubling_age())}." if self.zeta else ""

    def inflection(self) -> int | None:
        def is_concave(n: int) -> bool:
            g0, g1, g2 = (self._growth(Decimal(n - k)) for k in (3, 2, 1))
            zeta = Decimal(self.zeta)
            return 2 * zeta * (g1 - g0) * (g2 - g1) > (1 + zeta * g1) * (g2 - 2 * g1 + g0)

        return first_concave(is_concave) if self.zeta > 0 else None


def log_added(urn: Urn, m: Array) -> Array:
    """log c(m)."""
    return cast(UrnLaw, law_of(urn)).log_added(m)


STEEPEST = 10.0
"""Fits let log c rise by at most this on the oldest demand. Anything steeper is the same step."""

_WEAR_TO_INFINITY = (
    "No finite estimate: ζ grows without bound, because no unit is known to have passed its "
    "second demand."
)
# Fractions of the greatest age that stand for a sample's exposure. They crowd towards 1, where a
# steep urn does all its wearing.
_SPOTS = 1 - np.append(0.0, np.geomspace(0.002, 0.98, 20))


class UrnFitting(Fitting):
    def edges(self, x: Array) -> dict[str, str]:
        if x[1] == 0:
            return {"zeta": "the best fit has no wear, and is the geometric model"}
        return {"alpha": "the best fit has no risk when new"} if x[1] == 1 else {}

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        return [*super().obstacles(seen), (seen.oldest_passed <= 1, _WEAR_TO_INFINITY)]

    @staticmethod
    def _rate_and_log_zeta(x: Array, log_mean_growth: Array) -> tuple[Array, Array]:
        rate = np.log1p((1 - x[:, 1:2]) * np.exp(x[:, :1]))
        return rate, x[:, :1] + np.log(x[:, 1:2]) - log_mean_growth - rate


class GrowingUrnFitting(UrnFitting):
    """A third coordinate sets how fast wear grows, from 0 (the IPD) to 1 (the steepest allowed)."""

    when = When.WITH_ENOUGH_FAILURES
    enough_failures = 20
    box = np.array([[-100.0, 30.0], [0.0, 1.0], [0.0, 1.0]])
    start_shapes = tuple((0.5, step / 12) for step in range(13))
    starts_simpler = True
    bootstrap_samples = 200
    prior_weight = 0.15

    law: type[GrowingUrnLaw]

    @abstractmethod
    def pace_at(self, position: Array, top: Array) -> Array:
        """The pace at this coordinate. At 1, ζ must not underflow for data that end at `top`."""

    def anchor(self, ages: Array, weights: Array) -> Array:
        top = np.maximum(super().anchor(ages, weights), 2.0)
        cuts = np.concatenate([[1.0], (_SPOTS[1:] + _SPOTS[:-1]) / 2, [0.0]])
        beyond = np.hstack(
            [(weights * np.maximum(ages - top * c, 0)).sum(1)[:, None] for c in cuts]
        )
        exposure = np.maximum(np.diff(beyond, axis=1), 0.0)
        return np.hstack([top, exposure / exposure.sum(axis=1, keepdims=True)])

    def at(self, x: Array, anchor: Array) -> Law:
        top, exposure = anchor[:, :1], anchor[:, 1:]
        pace = self.pace_at(x[:, 2:], top)
        growth = self.law(pace, pace, pace).log_growth(np.maximum((top - 1) * _SPOTS, 1.0))
        relative = (exposure * np.exp(growth - growth[:, :1])).sum(axis=1, keepdims=True)
        return self.law(*self._rate_and_log_zeta(x, growth[:, :1] + np.log(relative)), pace)

    def prior_shapes(self, z: Array) -> Array:
        return ndtr(z)

    def edges(self, x: Array) -> dict[str, str]:
        if x[2] not in (0, 1):
            return super().edges(x)
        meaning = "it grows without bound" if x[2] else "this is the IPD"
        return super().edges(x) | {
            self.law.pace_name: meaning if x[1] else "it has no wear to act on"
        }

    def unbounded(self, x: Array) -> dict[str, float]:
        return {self.law.pace_name: math.inf, "zeta": 0.0} if x[2] == 1 else {}

    def is_step(self, x: Array) -> bool:
        return bool(x[2] == 1)
