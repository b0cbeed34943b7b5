"""The service ahead: running units at their present ages, and the demands that they will see."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.numerics.arrays import Array, Mask, sums_by
from reliability_core.numerics.binning import cells_of, means_by
from reliability_core.numerics.knots import spread_over_knots
from reliability_core.numerics.quadrature import condense

Spans = Array | float
"""Demands ahead: the same for all units, or so many for each. They need not then be whole."""


@dataclass(frozen=True, eq=False)
class Service:
    ages: Array
    count: Array
    spans: Spans

    @classmethod
    def of(cls, ages: Array, count: Array, spans: Spans) -> Service:
        """With like units merged."""
        if np.ndim(spans) == 0:
            ages, position = np.unique(ages, return_inverse=True)
            return cls(ages, sums_by(position, count, len(ages)), spans)
        pairs, position = np.unique(ages + 1j * spans, return_inverse=True)
        return cls(
            pairs.real.astype(float), sums_by(position, count, len(pairs)), pairs.imag.clip(1e-12)
        )

    @property
    def units(self) -> int:
        return round(self.count.sum())

    @property
    def is_empty(self) -> bool:
        return not (self.units and np.max(self.spans) > 0)

    @property
    def ends(self) -> Array:
        return self.ages + self.spans

    def only(self, chosen: Mask) -> Service:
        spans = self.spans[chosen] if isinstance(self.spans, np.ndarray) else self.spans
        return Service(self.ages[chosen], self.count[chosen], spans)

    def condensed(self, fewest: int = 600) -> Service:
        """A few hundred units with the same sum of any smooth function."""
        if np.ndim(self.spans):
            return self._in_cells(min(fewest, 300))
        return Service(*condense(self.ages, self.count, fewest), self.spans)

    def on_knots(self, most: int) -> Service:
        """Still fewer, for functions that are costly."""
        if np.ndim(self.spans):
            return self._in_cells(2 * most)
        return Service(*spread_over_knots(self.ages, self.count, most), self.spans)

    def _in_cells(self, most: int) -> Service:
        if len(self.ages) <= most:
            return self
        points = np.column_stack([self.ages, self.spans])
        # Cells are finest among the busy units, which will give most of the failures.
        one_stratum = np.zeros(len(points), dtype=np.intp)
        cells = cells_of(one_stratum, np.sqrt(points), self.count * self.spans, most)
        ages, spans = means_by(cells, points, self.count).T
        return Service(ages, sums_by(cells, self.count), spans)
