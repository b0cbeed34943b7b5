"""A discrete law whose cumulative hazard has no closed form, but is a sum over the demands."""

import math
from abc import abstractmethod

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.quadrature import RunningSum

_SHORT_LIFE = 4096
"""So many demands can be summed one by one."""


class SummedLaw(Law):
    """Long sums go by quadrature, so their cost does not grow with the lifetime."""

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
        if (part := n - whole).any():
            total = total + np.where(part > 0, self._part_of_a_term(whole, part), 0.0)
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

    def _part_of_a_term(self, whole: Array, part: Array) -> Array:
        """Continue the sum smoothly to a fractional length, by the Euler-Maclaurin formula."""
        centre = whole + (part - 1) / 2
        behind, middle, ahead = (self.term(centre + k) for k in (-1, 0, 1))
        smooth = part * (middle + (part**2 - 1) / 24 * (ahead - 2 * middle + behind))
        term = self.term(whole)
        return np.where((whole >= 8) & np.isfinite(smooth), np.clip(smooth, 0, term), part * term)
