"""The calendar of dated records, in months or in the table's own periods."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.cutting import cut_in_hindsight
from reliability_core.data.dates import PERIODS_A_YEAR, Clock, Dates, Period
from reliability_core.data.life_data import LifeData, from_record, record_of, rows_of
from reliability_core.data.rows import Rows
from reliability_core.errors import Option, OptionError
from reliability_core.numerics.arrays import Array, Index

_DAYS_FOR_MONTHS = 180
"""Records that span fewer days are counted in weeks."""


@dataclass(frozen=True)
class Timing:
    """Rows whose ages can be set against the calendar."""

    rows: Rows
    unit: Index
    dates: Dates
    clock: Clock

    @classmethod
    def of(cls, rows: Rows) -> Timing | None:
        roster = rows.roster
        if roster is None or roster.dates is None or roster.dates.clock is None:
            return None
        return cls(rows, roster.unit, roster.dates, roster.dates.clock)

    def ages_at(self, times: Array | float, row: Index | slice = slice(None)) -> Array:
        return np.round(self.clock.age_at(self.unit[row], times) - self.dates.origin[row], 7)

    def times_at(self, ages: Array | float, row: Index | slice = slice(None)) -> Array:
        by_age = Clock(self.clock.unit, age=self.clock.time, time=self.clock.age)
        return by_age.age_at(self.unit[row], self.dates.origin[row] + ages)

    def failures_between(self, times: Array, on_record_by: float = np.inf) -> list[int]:
        """In each span, among the units that were on record by that time."""
        counts = self.rows.failures
        if on_record_by < np.inf:
            counts = counts * np.isin(self.unit, self.clock.until(on_record_by).unit)
        so_far = [counts @ (self.dates.ended <= time) for time in times]
        return np.diff(so_far).round().astype(int).tolist()

    def on_an_axis(self, times: Array) -> list[str] | list[float]:
        """The days on which these periods end or, where a table has no years, their numbers."""
        if not self.dates.has_years or self.dates.period == "period":
            return times.tolist()
        days = np.floor((np.floor(times) + 1) * PERIODS_A_YEAR["day"] / self.a_year + 0.01)
        if 12 % self.a_year == 0:
            days = ((times + 1) * (12 // self.a_year)).astype("datetime64[M]")
        return (days.astype("datetime64[D]") - np.timedelta64(1, "D")).astype(str).tolist()

    @property
    def start(self) -> float:
        """Where the first service on record begins."""
        rows = self.rows
        served = ((rows.lower > rows.entry) | rows.failed) & (rows.count > 0)
        return float(self.times_at(rows.entry)[served].min(initial=self.end))

    @property
    def end(self) -> float:
        """Where the records of the whole table end."""
        return float(np.floor(self.clock.time.max())) + self.clock.rest_of_the_day

    @property
    def a_year(self) -> float:
        """In periods. Those that have only numbers are taken for months."""
        return PERIODS_A_YEAR.get(self.dates.period, 12.0)

    @property
    def has_seasons(self) -> bool:
        return PERIODS_A_YEAR.get(self.dates.period, 0.0) > 1

    @property
    def period(self) -> Period:
        """In which reports are counted."""
        if self.dates.period != "day":
            return self.dates.period
        return "month" if np.ptp(self.clock.time) >= _DAYS_FOR_MONTHS else "week"

    def period_ends(self) -> tuple[Index, Array]:
        """The number of each period, and the time at which it ends. The first is before any record.

        The last is where the records of the whole table end.
        """
        first, last = np.floor(self.clock.time.min()) - 1, np.floor(self.clock.time.max())
        if self.dates.period != "day":
            return (numbers := np.arange(first, last + 1)).astype(np.intp), numbers
        if self.period == "week":
            days = np.arange(last, first - 7, -7)[::-1]
            return np.arange(len(days)), days + self.clock.rest_of_the_day
        span = np.array([first, last]).astype("datetime64[D]").astype("datetime64[M]").astype(int)
        months = np.arange(span[0] - 1, span[1] + 1)
        days = (months + 1).astype("datetime64[M]").astype("datetime64[D]").astype(float) - 1
        return months, np.minimum(days, last) + self.clock.rest_of_the_day


def timing_of(data: LifeData) -> Timing | None:
    return Timing.of(rows_of(data))


def without_the_last(data: LifeData, periods: int) -> LifeData:
    """The same rows and stretches, as they stood so many periods before the records end."""
    if not periods:
        return data
    if (timing := timing_of(data)) is None:
        raise OptionError(
            Option("leave_out_last"), " needs the dates of failures, and these data have none."
        )
    _, ends = timing.period_ends()
    if periods >= len(ends) - 1:
        raise OptionError(
            Option("leave_out_last"),
            f" must be below the {len(ends) - 1} {timing.period}s that the records "
            f"span, not {periods}.",
        )
    return from_record(cut_in_hindsight(record_of(data), ends[-1 - periods], data.whole))
