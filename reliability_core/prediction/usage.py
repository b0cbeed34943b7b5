"""Demands as calendar time, where a usage rate is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, rows_of, running_rows
from reliability_core.inference.quantities import Estimate
from reliability_core.wording import duration, number

_ALIKE = 1.1
"""Units whose rates lie within this factor are spoken of as having one."""


@dataclass(frozen=True)
class Usage:
    per_year: float
    varies: bool = False
    """Whether it is the mean of rates that differ."""

    def years(self, demands: float) -> float:
        return demands / self.per_year

    def in_words(self, demands: float) -> str:
        return duration(self.years(demands))

    def of_estimate(self, found: Estimate) -> Estimate:
        value, low, high = map(self.years, (found.value, found.low, found.high))
        return Estimate(value, low, high, found.sides)

    def remark(self, unit: str) -> str:
        rate = f"{number(self.per_year)} {unit} a year"
        if not self.varies:
            return f"Calendar times are at {rate}."
        return (
            f"Calendar times are at the units' average of {rate}. Busier units get there sooner: "
            "the list of units has each one's own."
        )


def usage_of(data: LifeData, per_year: float | None) -> Usage | None:
    """As given, or else from the data: of the running units, if there are any."""
    if per_year is not None:
        return Usage(per_year)
    rows = running if len((running := running_rows(data)).count) else rows_of(data)
    if rows.roster is None or rows.roster.per_year is None:
        return None
    rates, known = rows.roster.per_year, rows.roster.per_year >= 0
    if not (rates[known] > 0).any():
        return None
    mean = float(np.average(rates[known], weights=rows.count[known]))
    return Usage(mean, bool(rates[known].max() > _ALIKE * rates[known].min()))
