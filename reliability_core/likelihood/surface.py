"""A family's log-likelihood for one or many samples, as a function of its search coordinates."""

import numpy as np

from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms, rows_of
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.numerics.roots import find_root

_CELLS_IN_CACHE = 30_000


class Likelihood:
    def __init__(self, fitting: Fitting, terms: Terms, anchor: Array | None = None) -> None:
        self.fitting, self.terms, self.box = fitting, terms, fitting.box
        self.anchor = (
            fitting.anchor(terms.passed, terms.passed_weight) if anchor is None else anchor
        )

    @extended_reals()
    def law(self, x: Array, rows: Index | None = None) -> Law:
        return self.fitting.at(x, self.anchor if rows is None else rows_of(self.anchor, rows))

    def __call__(self, x: Array, rows: Index | None = None) -> Array:
        """The value at each row of x, for the sample that `rows` names (by default the first)."""
        rows = np.zeros(len(x), dtype=np.intp) if rows is None else rows
        size = max(1, _CELLS_IN_CACHE // max(self.terms.width, 1))
        values = np.empty(len(x))
        for start in range(0, len(x), size):
            part = slice(start, start + size)
            values[part] = self._loglik(self.law(x[part], rows[part]), rows[part])
        return values

    def _loglik(self, law: Law, rows: Index) -> Array:
        return self.terms.take(rows).loglik(law)

    @extended_reals()
    def levelled(self, shapes: Array, rows: Index) -> Array:
        """Starting points with these shapes, at about the level that predicts the failures."""
        terms = self.terms.take(rows)

        def shortfall(level: Array) -> Array:
            expected = terms.expected(self.law(np.column_stack([level, shapes]), rows))
            return np.log(terms.failures / expected)

        low = np.full(len(shapes), -20.0)
        if self.fitting.proportional:
            level = low + np.nan_to_num(shortfall(low), posinf=0.0)
        else:
            ends = (np.clip(low + step, *self.box[0]) for step in (-20, 25))
            level = find_root(lambda t: np.nan_to_num(shortfall(t), nan=-np.inf), *ends, 0.02)
        return np.clip(np.column_stack([level, shapes]), self.box[:, 0], self.box[:, 1])
