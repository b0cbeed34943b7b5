"""Law: the formulas of a family, evaluated for a batch of parameter values at once.

Parameters are columns of shape (K, 1), and ages broadcast against them to (K, R). A law checks
nothing, and its callers hold `extended_reals()`. Discrete laws are smooth between whole ages, so
that sums can be taken by quadrature.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index
from reliability_core.numerics.quadrature import RunningSum
from reliability_core.numerics.roots import find_root

# Survival is smooth between these cumulative hazards, and negligible after the last.
_RUNGS = np.append(np.exp([-30, -22, -15, -10, -6.5, -4, -2, -0.8]), [1, 2, 4, 7, 12, 20, 30, 45])


@dataclass
class Law(ABC):
    """A subclass needs its parameters as fields, `cumhaz` and `loghazard`. The rest follows."""

    discrete: ClassVar[bool] = True
    turns_down: ClassVar[bool] = False
    """Whether the hazard can rise and then fall."""

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        """Override this and `parameters` to hold them in a form that keeps more digits."""
        return cls(**parameters)

    def parameters(self) -> dict[str, Array]:
        """The parameters as the model takes them."""
        return self.__getstate__()

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def take(self, rows: Index) -> Self:
        """Some laws of the batch."""
        values = self.__getstate__().values()
        return type(self)(*(p.take(rows) if isinstance(p, Law) else p[rows] for p in values))

    @abstractmethod
    def cumhaz(self, n: Array) -> Array:
        """-log S(n), for finite n >= 0."""

    @abstractmethod
    def loghazard(self, n: Array) -> Array:
        """log P(N = n | N >= n) for n >= 1, or the log of a continuous hazard."""

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        """-log P(N > stop | N > start)."""
        return np.maximum(self.cumhaz(stop) - self.cumhaz(start), 0.0)

    def age_at(self, cumhaz: Array) -> Array:
        """The age, not rounded, at which the cumulative hazard reaches this value."""
        first = self.cumhaz(np.ones((1, 1)))
        wanted = np.where(np.isfinite(cumhaz) & (cumhaz > first), cumhaz, first)
        top = np.full_like(first, 4.0)
        while (
            short := (self.cumhaz(np.exp(top)) < wanted).any(1, keepdims=True) & (top < 690)
        ).any():
            top = np.where(short, np.minimum(1.5 * top, 690), top)
        ends = self._brackets(wanted, top)
        log_age = find_root(lambda t: np.log(self.cumhaz(np.exp(t)) / wanted), *ends, 1e-14)
        age = np.where(cumhaz > first, np.exp(log_age), cumhaz / np.maximum(first, 1e-300))
        return np.where(np.isinf(cumhaz) | (age > 1e299), np.inf, age)

    def demand_at(self, cumhaz: Array) -> Array:
        """The first whole age at which it is reached."""
        return np.ceil(self.age_at(cumhaz))

    def span_until(self, start: Array, added: float) -> Array:
        """How long it takes from an age for the cumulative hazard to grow by this much."""
        return np.maximum(self.age_at(self.cumhaz(start) + added) - start, 0.0)

    def _brackets(self, wanted: Array, top: Array) -> tuple[Array, Array]:
        """Of each log age. For a few laws a ladder costs one evaluation, and saves several."""
        if wanted.size > 200:
            return 0 * wanted, top + 0 * wanted
        ladder = top * np.linspace(0, 1, 65)
        below = (self.cumhaz(np.exp(ladder))[:, None, 1:-1] < wanted[..., None]).sum(axis=-1)
        return np.take_along_axis(ladder, below, 1), np.take_along_axis(ladder, below + 1, 1)

    def service(self, stop: Array) -> Array:
        """E[min(N, stop)]: the demands that a new unit sees if it is retired after `stop`."""
        whole = np.floor(stop)
        return self._service_sum(whole) + (stop - whole) * np.exp(-self.cumhaz(whole))

    @lazy
    def _service_sum(self) -> RunningSum:
        return self._survival_sum(np.zeros((1, 1)), reach=2.0**60)[0]

    def remaining(self, age: Array) -> Array:
        """E[N - age | N > age], for one age a law. At 0 this is the MTTF."""
        return self._survival_sum(age)[0].total

    @lazy
    def mean_life(self) -> Array:
        """The MTTF, which several figures need."""
        return self.remaining(np.zeros((1, 1)))

    def _survival_sum(
        self, age: Array, reach: float = 1e299, cumhazes: Array = _RUNGS
    ) -> tuple[RunningSum, Array]:
        """The sum of S(age + k) / S(age) over k, and the k at which it ends."""
        rungs = self.demand_at(self.cumhaz(age) + cumhazes) - age
        # Far in the tail the cumulative hazard is too large to tell the rungs apart.
        rungs = np.clip(np.nan_to_num(rungs, posinf=reach), 0, reach)
        end = np.maximum(rungs[:, -1:], 64)
        doubling = np.append(0, 2.0 ** np.arange(3, np.log2(end.max()) + 1))
        if end.size == 1 and end < 16_384:
            # Panels this short are summed term by term, which a single short life can afford.
            doubling = np.arange(0, end.item(), 8)
        knots = np.hstack([rungs, np.minimum(doubling, end)])
        return RunningSum(lambda k: np.exp(-self.cumhaz_between(age, age + k)), knots), end

    def _long_remaining(self, age: Array) -> Array:
        """`remaining` for a hazard that can fall so fast that the far tail holds the mean."""
        head, end = self._survival_sum(age)
        if not (end * np.exp(-self.cumhaz_between(age, age + end)) > 1e-13 * head.total).any():
            return head.total
        head, end = self._survival_sum(age, cumhazes=np.append(_RUNGS, np.arange(60, 750, 15)))
        # Beyond the end, survival is taken to fall as a power of age.
        power = (age + end) * np.exp(self.loghazard(age + end))
        tail = np.exp(np.log(age + end) - self.cumhaz_between(age, age + end)) / (power - 1)
        return np.where(power > 1 + 1e-12, head.total + tail, np.inf)


def log_one_minus_exp(log_x: Array) -> Array:
    """log(1 - exp(-x)) from log x, even where x underflows."""
    return np.where(log_x < -36, log_x, np.log(-np.expm1(-np.exp(log_x))))


class DiscretisedLaw(Law):
    """A continuous law, discretised to whole demands: a failure at n is one in (n - 1, n].

    A mixin. List it before the continuous law among a class's bases.
    """

    discrete = True

    def loghazard(self, n: Array) -> Array:
        return np.log(-np.expm1(-self.cumhaz_between(n - 1, n)))

    def service(self, stop: Array) -> Array:
        return Law.service(self, stop)

    def remaining(self, age: Array) -> Array:
        # Most of the mean can lie in a far tail, where the sum equals the continuous integral.
        head, end = self._survival_sum(age, reach=2.0**52)
        left = np.exp(-self.cumhaz_between(age, age + end))
        if (end * left <= 1e-15 * head.total).all():
            return head.total
        return head.total + np.where(left > 0, left * (super().remaining(age + end) + 0.5), 0.0)


_SHORT_LIFE = 4096
"""So many demands can be summed one by one."""


class SummedLaw(Law):
    """A discrete law whose cumulative hazard has no closed form, but is a sum over the demands.

    Long sums go by quadrature, so their cost does not grow with the lifetime.
    """

    _table: tuple[float, RunningSum] | None = None

    @abstractmethod
    def term(self, m: Array) -> Array:
        """What the demand after m others adds to the sum. It is smooth in m >= 0."""

    @abstractmethod
    def bends(self) -> Array:
        """Further knots for the quadrature: values of m that bracket any sharp bend in the term."""

    def cumhaz(self, n: Array) -> Array:
        return self.sum_of_terms(n)

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        width, middle = stop - start, np.maximum(start + stop - 1, 0.0) / 2
        increment = np.where(
            width > 0,
            np.nan_to_num(super().cumhaz_between(start, stop), nan=np.inf, posinf=np.inf),
            0.0,
        )
        narrow = ((width < 1e-6 * start) | (width == 1)) & (width > 0)
        return np.where(narrow, width * self.term(middle), increment) if narrow.any() else increment

    def demand_at(self, cumhaz: Array) -> Array:
        """For a single short life, it is read from a table."""
        if self._laws == 1 and (cumhaz <= self._first_cumhazes[-1]).all():
            return self._first_cumhazes.searchsorted(cumhaz).astype(float)
        return super().demand_at(cumhaz)

    @lazy
    def _first_cumhazes(self) -> Array:
        return self.cumhaz(np.arange(_SHORT_LIFE + 1.0)[None, :])[0]

    @property
    def _laws(self) -> int:
        return max(len(values) for values in self.__getstate__().values())

    def remaining(self, age: Array) -> Array:
        return self._long_remaining(age)

    def sum_of_terms(self, n: Array) -> Array:
        """The sum of `term(m)` over m < n."""
        laws = (self._laws, 1)
        whole = np.floor(n)
        top = float(whole.max(initial=1.0))
        if top <= min(_SHORT_LIFE, 400 + 8 * whole.shape[1]):
            sums = np.cumsum(self.term(np.arange(top)[None, :]), axis=1)
            sums = np.hstack([np.zeros(laws), sums])
            total = sums[np.arange(len(sums))[:, None], whole.astype(np.intp)]
        else:
            total = self._running_sum(top)(
                np.broadcast_to(whole, np.broadcast_shapes(n.shape, laws))
            )
        if (fraction := n - whole).any():
            total = total + np.where(fraction > 0, self._fraction_of_a_term(whole, fraction), 0.0)
        return total

    def _running_sum(self, top: float) -> RunningSum:
        table = self._table
        if table is None or table[0] < top:
            doubling = np.append(0, 2.0 ** np.arange(3, min(math.log2(top) + 2, 1023.5)))
            bends = np.nan_to_num(np.ceil(self.bends())).clip(0, doubling[-1])
            bends = bends[:, ((bends > 0) & (bends < doubling[-1])).any(axis=0)]
            knots = np.hstack([np.tile(doubling, (len(bends), 1)), bends])
            table = self._table = doubling[-1], RunningSum(self.term, knots)
        return table[1]

    def _fraction_of_a_term(self, whole: Array, fraction: Array) -> Array:
        """Continue the sum smoothly to a fractional length, by the Euler-Maclaurin formula."""
        centre = whole + (fraction - 1) / 2
        behind, middle, ahead = (self.term(centre + k) for k in (-1, 0, 1))
        smooth = fraction * (middle + (fraction**2 - 1) / 24 * (ahead - 2 * middle + behind))
        term = self.term(whole)
        return np.where(
            (whole >= 8) & np.isfinite(smooth), np.clip(smooth, 0, term), fraction * term
        )
