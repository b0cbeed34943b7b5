"""Survivors that were taken out of service at scattered ages, perhaps because they looked worn.

Every fit takes the end of a record to have nothing to do with the state of its unit. Removal on
condition breaks that (informative censoring), and makes life look far too long.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData, derived, history_of, rows_of
from reliability_core.data.rows import Labels
from reliability_core.numerics.arrays import Array, Mask

WORN = "removed as worn"
"""Their failure mode, where failures have modes."""

_NEAR, _A_SCHEDULE = 0.05, 0.4
"""Removals are by schedule if this share of them lie within so much of one age, or a tenth
do, with next to none beside them."""
_FEWEST, _SHARE_OF_THE_FAILURES, _LEAST_SPREAD = 5, 0.25, 0.1


def unscheduled_removals(data: LifeData) -> Mask:
    """For each row. Where a history has gaps, a record may have ended with its unit in service."""
    rows, history = rows_of(data), history_of(data)
    removed = np.zeros(len(rows.count), dtype=bool)
    if rows.roster is None or (history and history.after_gap.any()):
        return removed
    removed = np.isinf(rows.upper) & ~rows.roster.running & (rows.lower > rows.entry)
    own = np.flatnonzero(removed & (rows.count > 0))
    own = own[np.argsort(rows.lower[own])]
    ages, so_far = rows.lower[own], np.append(0, np.cumsum(rows.count[own]))

    def within(share: float) -> Array:
        first, stop = (
            ages.searchsorted(ages * (1 - share)),
            ages.searchsorted(ages * (1 + share), "right"),
        )
        return so_far[stop] - so_far[first]

    near, total = within(_NEAR), so_far[-1]
    most_of_them = near >= max(_A_SCHEDULE * total, 3)
    a_spike = (near >= max(_FEWEST, total / 10)) & (near >= 4 * (within(3 * _NEAR) - near))
    removed[own] = ~(most_of_them | a_spike)
    return removed & (rows.count > 0)


def removals_in_doubt(data: LifeData) -> int:
    """Their number, if they are many and scattered enough to matter, and otherwise 0."""
    rows, removed = rows_of(data), unscheduled_removals(data)
    if (units := rows.count @ removed) < max(_FEWEST, _SHARE_OF_THE_FAILURES * data.failures):
        return 0
    spread = np.cov(np.log(rows.lower[removed]), aweights=rows.count[removed], ddof=0)
    return int(units) if spread > _LEAST_SPREAD**2 else 0


def with_removals_as_failures(data: LifeData) -> LifeData:
    rows, removed = rows_of(data), unscheduled_removals(data)
    if not removed.any():
        return data
    mode = rows.mode and Labels(
        rows.mode.column,
        (*rows.mode.names, WORN),
        np.where(removed, len(rows.mode.names), rows.mode.codes),
    )
    return derived(data, replace(rows, upper=np.where(removed, rows.lower, rows.upper), mode=mode))
