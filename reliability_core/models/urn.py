"""What all the Pólya urn models share.

A demand draws a ball, and black is a failure. A share α of the starting urn is black, and the first
m demands add black balls amounting to c(m) = ζ·g(m) times the starting urn:

    λ(n) = (α + c(n-1)) / (1 + c(n-1))        S(n) = (1 - α)^n / ∏_{m<n} (1 + c(m))
"""

import math
from abc import abstractmethod
from dataclasses import dataclass
from decimal import Decimal
from typing import Self, cast

import numpy as np

from reliability_core.likelihood.law import Law
from reliability_core.likelihood.summed import SummedLaw
from reliability_core.models.inflection import first_concave
from reliability_core.models.model import DiscreteModel, law_of
from reliability_core.models.parameter import Parameter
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
