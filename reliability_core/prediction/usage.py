"""Demands as calendar time, where a usage rate is known."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.calendar_periods import Timing
from reliability_core.data.dates import PERIODS_A_YEAR
from reliability_core.data.life_data import LifeData, rows_of, running_mask
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.regression.waits import has_waits, recent_waits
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

    def remark(self, unit: str, by_the_calendar: bool = False) -> str:
        rate = f"{number(self.per_year)} {unit} a year"
        if not self.varies:
            return f"Calendar times are at {rate}."
        if by_the_calendar:
            return (
                f"The forecast takes each unit at its own present usage. Their average of {rate} "
                "stands in for any that is not known, and gives the other calendar times."
            )
        return (
            f"Calendar times are at the units' average of {rate}. Busier units get there sooner: "
            "the list of units has each one's own."
        )


def present_rates(data: LifeData, chosen: Index, per_year: float | None) -> Array:
    """The demands a year of these rows' units, as they are now used. NaN where it is unknown."""
    rows = rows_of(data)
    if per_year is not None or rows.roster is None:
        return np.full(len(chosen), per_year or np.nan)
    stated, timing = rows.roster.per_year, Timing.of(rows)
    rates = np.full(len(chosen), np.nan) if stated is None else stated[chosen]
    was_given = data.source is not None and "per_year" in data.source.options
    if timing is None or was_given or (a_year := PERIODS_A_YEAR.get(timing.dates.period)) is None:
        return rates
    last, seen = timing.times_at(np.inf, chosen), timing.times_at(-np.inf, chosen)
    with extended_reals():
        if has_waits(rows):
            demands = timing.ages_at(last, chosen) - timing.ages_at(seen, chosen)
            recent = a_year / recent_waits(rows, chosen)
            return np.where((demands > 3) & np.isfinite(recent), recent, rates)
        first = np.maximum(last - a_year, seen)
        found = (timing.ages_at(last, chosen) - timing.ages_at(first, chosen)) / (last - first)
    return np.where(np.isnan(rates) & np.isfinite(found), found * a_year, rates)


def usage_of(data: LifeData, per_year: float | None) -> Usage | None:
    """As given, or else from the data: of the running units, if there are any."""
    if per_year is not None:
        return Usage(per_year)
    if (rows := rows_of(data)).roster is None:
        return None
    chosen = np.flatnonzero(running if (running := running_mask(rows)).any() else rows.count)
    rates, count = present_rates(data, chosen, None), rows.count[chosen]
    known = rates >= 0
    if not (rates[known] > 0).any():
        return None
    mean = float(np.average(rates[known], weights=count[known]))
    varies = bool(rates[known].max() > _ALIKE * rates[known].min())
    return Usage(mean, varies)
