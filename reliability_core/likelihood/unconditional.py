"""One sample's log-likelihood, regrouped as the solvers with exact derivatives need it.

`Terms` splits a failure into surviving until then and failing then. Here each failure is a single
term: its density, or the probability of its interval.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import Array, sums_by


class Unconditional(NamedTuple):
    """Weighted terms: log S of survivors, log f of exact failures, and log(S(after) - S(by))."""

    survived: Array
    survived_weight: Array
    """Negative at an entry age."""
    exact: Array
    exact_weight: Array
    after: Array
    by: Array
    between_weight: Array

    @classmethod
    def of(cls, terms: Terms, discrete: bool) -> Unconditional:
        passed, weight, exact, exact_weight, after, by, between = terms.only
        if discrete:
            after, by = np.append(after, exact - 1), np.append(by, exact)
            between, exact, exact_weight = np.append(between, exact_weight), exact[:0], exact[:0]
        ages, position = np.unique(np.concatenate([passed, exact, after]), return_inverse=True)
        net = sums_by(position, np.concatenate([weight, -exact_weight, -between]))
        kept, seen = (ages > 0) & (net != 0), between > 0
        return cls(ages[kept], net[kept], exact, exact_weight, after[seen], by[seen], between[seen])

    @property
    def of_failures(self) -> Terms:
        """The failed units alone, as flat arrays."""
        passed = (
            np.append(self.exact, self.after),
            np.append(self.exact_weight, self.between_weight),
        )
        return Terms(*passed, *self[2:])
