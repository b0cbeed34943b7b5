"""What all urn models share.

A demand draws a ball, and black is a failure. A share α of the starting urn is black, and the first
m demands add black balls amounting to c(m) = ζ·g(m) times the starting urn:

    λ(n) = (α + c(n-1)) / (1 + c(n-1))        S(n) = (1 - α)^n / ∏_{m<n} (1 + c(m))
"""

import math
from abc import abstractmethod
from dataclasses import dataclass, field
from decimal import Decimal
from typing import ClassVar, Self

import numpy as np

from reliability_core.models.inflection import first_concave
from reliability_core.models.law import Law
from reliability_core.models.model import DiscreteModel, Parameter, column
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.quadrature import RunningSum
from reliability_core.numerics.roots import find_root

STEEPEST = 10.0
"""Fits let log c rise by at most this on the oldest demand. Anything steeper is the same step."""

RISK = Parameter("alpha", "α", "risk when new", (1e-9, 0.02, 0.9), lowest_allowed=True, below=1)


def wear(usual: float, low: float = 1e-12) -> Parameter:
    meaning = "wear from the first demand"
    return Parameter("zeta", "ζ", meaning, (low, usual, 10), lowest_allowed=True)


@dataclass
class UrnLaw(Law):
    """Searched in (log of the mean odds of failure, the share of those odds that is wear)."""

    rate: Array
    """-log(1 - α)."""
    log_zeta: Array

    @staticmethod
    def _rate_and_log_zeta(x: Array, log_mean_growth: Array) -> tuple[Array, Array]:
        rate = np.log1p((1 - x[:, 1:2]) * np.exp(x[:, :1]))
        return rate, x[:, :1] + np.log(x[:, 1:2]) - log_mean_growth - rate

    def parameters(self) -> dict[str, Array]:
        return {"alpha": -np.expm1(-self.rate), "zeta": np.exp(self.log_zeta)}

    @classmethod
    def edges(cls, x: Array) -> tuple[str, ...]:
        return ("zeta",) if x[1] == 0 else ("alpha",) if x[1] == 1 else ()

    @abstractmethod
    def log_growth(self, m: Array) -> Array:
        """log g(m), for m >= 1."""

    @abstractmethod
    def _dilution(self, n: Array) -> Array:
        """The sum of log(1 + c(m)) over m < n."""

    def log_added(self, m: Array) -> Array:
        """log c(m). Between 0 and 1 demands it is interpolated."""
        return self.log_zeta + self.log_growth(np.maximum(m, 1.0)) + np.log(np.clip(m, 0.0, 1.0))

    def _log_size(self, m: Array) -> Array:
        """log(1 + c(m))."""
        log_c = self.log_added(m)
        return np.where(log_c > 40, log_c, np.log1p(np.exp(log_c)))

    def cumhaz(self, n: Array) -> Array:
        return n * self.rate + self._dilution(n)

    def loghazard(self, n: Array) -> Array:
        c = np.exp(np.minimum(self.log_added(n - 1), 700.0))
        return np.log((c - np.expm1(-self.rate)) / (1 + c))

    def gain(self, start: Array, stop: Array) -> Array:
        gain, width = super().gain(start, stop), stop - start
        if (narrow := (width < 1e-6 * start) | (width == 1)).any():
            middle = self.rate + self._log_size((start + stop - 1) / 2)
            gain = np.where(narrow, width * middle, gain)
        return gain


@dataclass
class GrowingUrnLaw(UrnLaw):
    """An urn with a third parameter. Its coordinate runs from the IPD (0) to the steepest (1)."""

    pace: Array
    _table: tuple[float, RunningSum] | None = field(default=None, repr=False, compare=False)

    pace_name: ClassVar[str]
    box = np.array([[-100.0, 30.0], [0.0, 1.0], [0.0, 1.0]])
    start_shapes = tuple((0.5, step / 12) for step in range(13))

    # Fractions of the greatest age that stand for a sample's exposure. They crowd towards 1, where
    # a steep urn does all its wearing.
    _SPOTS = 1 - np.append(0.0, np.geomspace(0.002, 0.98, 20))

    @staticmethod
    @abstractmethod
    def _pace_at(position: Array, top: Array) -> Array:
        """The pace at this coordinate. At 1, ζ must not underflow for data that end at `top`."""

    @abstractmethod
    def _demands_to_grow(self, log_growth: Array) -> Array:
        """The inverse of `log_growth`, roughly."""

    @staticmethod
    def anchor(ages: Array, weights: Array) -> Array:
        top = np.maximum(Law.anchor(ages, weights), 2.0)
        spots = GrowingUrnLaw._SPOTS
        cuts = np.concatenate([[1.0], (spots[1:] + spots[:-1]) / 2, [0.0]])
        beyond = np.hstack(
            [(weights * np.maximum(ages - top * c, 0)).sum(1)[:, None] for c in cuts]
        )
        exposure = np.maximum(np.diff(beyond, axis=1), 0.0)
        return np.hstack([top, exposure / exposure.sum(axis=1, keepdims=True)])

    @classmethod
    def at(cls, x: Array, anchor: Array) -> Self:
        top, exposure = anchor[:, :1], anchor[:, 1:]
        pace = cls._pace_at(x[:, 2:], top)
        growth = cls(pace, pace, pace).log_growth(np.maximum((top - 1) * cls._SPOTS, 1.0))
        relative = (exposure * np.exp(growth - growth[:, :1])).sum(axis=1, keepdims=True)
        return cls(*cls._rate_and_log_zeta(x, growth[:, :1] + np.log(relative)), pace)

    @classmethod
    def edges(cls, x: Array) -> tuple[str, ...]:
        return super().edges(x) + ((cls.pace_name,) if x[2] in (0, 1) else ())

    @classmethod
    def unbounded(cls, x: Array) -> dict[str, float]:
        return {cls.pace_name: math.inf, "zeta": 0.0} if x[2] == 1 else {}

    def _dilution(self, n: Array) -> Array:
        whole = np.floor(np.broadcast_to(n, np.broadcast_shapes(n.shape, self.rate.shape)))
        top = float(whole.max(initial=1.0))
        if top <= min(4096, 400 + 8 * whole.shape[1]):
            sums = np.cumsum(self._log_size(np.arange(-1.0, top)[None, :]), axis=1)
            total = np.take_along_axis(sums, whole.astype(np.intp), axis=1)
        else:
            total = self._running_sum(top)(whole)
        if (part := n - whole).any():
            total = total + self._part_of_a_term(whole, part)
        return total

    def _running_sum(self, top: float) -> RunningSum:
        table = self._table
        if table is None or table[0] < top:
            doubling = np.append(0, 2.0 ** np.arange(3, min(math.log2(top) + 2, 1023.5)))
            # Knots at even steps of log c follow the bend at c = 1, however abrupt it is.
            log_c = np.append(np.arange(-130.0, -30, 10), np.arange(-30.0, 34, 3))
            steps = np.nan_to_num(np.ceil(self._demands_to_grow(log_c - self.log_zeta)))
            knots = np.hstack([np.tile(doubling, (len(steps), 1)), steps.clip(0, doubling[-1])])
            table = self._table = doubling[-1], RunningSum(self._log_size, knots)
        return table[1]

    def _part_of_a_term(self, whole: Array, part: Array) -> Array:
        """Continue the sum smoothly to a fractional length, by the Euler-Maclaurin formula."""
        centre = whole + (part - 1) / 2
        behind, middle, ahead = (self._log_size(centre + k) for k in (-1, 0, 1))
        smooth = part * (middle + (part**2 - 1) / 24 * (ahead - 2 * middle + behind))
        term = self._log_size(whole)
        return np.where(whole < 8, part * term, np.clip(np.nan_to_num(smooth), 0, term))


class Urn(DiscreteModel):
    alpha: float
    zeta: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.alpha == 0 and self.zeta == 0:
            raise ValueError("alpha and zeta cannot both be 0: such a unit would never fail.")

    @property
    @abstractmethod
    def _law(self) -> UrnLaw: ...

    @abstractmethod
    def _growth(self, m: Decimal) -> Decimal:
        """g(m), to any precision."""

    @extended_reals()
    def _columns(self) -> tuple[Array, Array]:
        return -np.log1p(-column(self.alpha)), np.log(column(self.zeta))

    @extended_reals()
    def doubling_age(self) -> float:
        """The age at which c = 1: the urn has doubled, and the risk is one half or more."""
        ends = column(-700.0), column(700.0)
        age = np.exp(find_root(lambda t: self._law.log_added(np.exp(t)), *ends, 1e-13)).item()
        return age if age < 1e300 else math.inf

    def inflection(self) -> int | None:
        def is_concave(n: int) -> bool:
            g0, g1, g2 = (self._growth(Decimal(n - k)) for k in (3, 2, 1))
            zeta = Decimal(self.zeta)
            return 2 * zeta * (g1 - g0) * (g2 - g1) > (1 + zeta * g1) * (g2 - 2 * g1 + g0)

        return first_concave(is_concave) if self.zeta > 0 else None
