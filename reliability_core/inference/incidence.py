"""The cumulative incidence of competing risks, by Aalen and Johansen's nonparametric estimator.

It is the share of units that have failed of each mode by each age, with the other modes acting.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.numerics.arrays import Array, sums_by


@dataclass(frozen=True)
class Incidence:
    """A failure between inspections counts at the age when it was found."""

    ages: Array
    by_mode: dict[str, Array]


def cumulative_incidence(data: LifeData) -> Incidence:
    rows = rows_of(data)
    assert rows.mode is not None
    failed, exits = rows.failed, np.where(np.isfinite(rows.upper), rows.upper, rows.lower)
    ages = np.unique(exits[failed])

    def before(values: Array) -> Array:
        """The units whose value lies below each age."""
        return np.cumsum(sums_by(ages.searchsorted(values, "right"), rows.count, len(ages) + 1))[
            :-1
        ]

    def hazard(chosen: np.ndarray) -> Array:
        failures = sums_by(ages.searchsorted(exits[chosen]), rows.count[chosen], len(ages))
        return failures / at_risk

    at_risk = before(rows.entry) - before(exits)
    running = np.append(1.0, np.cumprod(1 - hazard(failed))[:-1])
    names = rows.mode.used(failed)
    by_mode = {
        name: np.cumsum(running * hazard(failed & rows.mode.rows_of(name))) for name in names
    }
    return Incidence(
        np.append(ages, data.largest), {k: np.append(v, v[-1]) for k, v in by_mode.items()}
    )
