"""When lives began and ended, and how each unit's age ran against the calendar.

A time is the number of a period: of a day, or of a month, quarter or year where the records give
no more. Periods count from the start of 1970, and an event at time t came in (t - 1, t].
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from reliability_core.lazy import lazy, without
from reliability_core.numerics.arrays import Array, Index, Mask

Period = Literal["day", "week", "month", "quarter", "year", "period"]
PERIODS_A_YEAR: dict[Period, float] = {
    "day": 365.25,
    "week": 52.0,
    "month": 12.0,
    "quarter": 4.0,
    "year": 1.0,
}
ClockKind = Literal["calendar", "counter", "demands", "ends"]
"""Ages follow from the calendar, or are readings of a counter, or count the demands in a log, or
are given only for the dates on which the lives ended."""

_FIRST_WAITS = 5
"""So many of a unit's waits between demands show how long the first one was."""


@dataclass(frozen=True)
class Clock:
    """Readings of each unit's cumulative age, in order of unit and time.

    Age runs evenly between two readings, and stands still before the first and after the last.
    """

    unit: Index
    """As in the roster. Every unit of the roster has a reading."""
    age: Array
    """Not rounded, where it was worked out from a usage rate."""
    time: Array
    kind: ClockKind = "calendar"
    listed: Array | None = None
    """For each unit, when it first stood in the records. None for the time of its first reading."""

    @property
    def lists_demands(self) -> bool:
        """Whether each reading is a demand, but for a unit's first, when its wait began."""
        return self.kind == "demands"

    @property
    def rest_of_the_day(self) -> float:
        """From the start of a period to its last moment. Only a log keeps the time of day."""
        return 1 - 1e-6 if self.lists_demands else 0.0

    def take(self, readings: Mask) -> Clock:
        return replace(
            self, unit=self.unit[readings], age=self.age[readings], time=self.time[readings]
        )

    def last_reading(self, units: Index) -> Array:
        return self.time[self._ends[1][units]]

    def until(self, time: float) -> Clock:
        """As it stood then. A counter or a log stands still from its last reading by then."""
        known = self.time <= time
        if self.listed is not None:
            known &= self.listed[self.unit] <= time
        if self.kind == "counter":
            return self.take(known)
        if self.kind == "demands":
            log = self.take(known).demands()
            return replace(log.with_first_waits(), listed=self.listed) if len(log.unit) else log
        crossing = (self.time > time) & np.roll(known, 1) & ~self._firsts
        age = self.age.copy()
        age[crossing] = self.age_at(self.unit[crossing], time)
        return replace(self, age=age, time=np.minimum(self.time, time)).take(known | crossing)

    def demands(self) -> Clock:
        """Of a log: the readings that stand for its rows, without those of `with_first_waits`."""
        added = self._firsts
        if self.listed is not None:
            at_once = (np.diff(self.time, append=np.inf) == 0) & ~np.roll(added, -1)
            added &= (self.time < self.listed[self.unit]) | at_once
        return self.take(~added)

    def with_first_waits(self) -> Clock:
        """From the rows of a log.

        A unit's first wait began at its installation if the log has that, as a row of number 0,
        and otherwise one usual wait before its first demand.
        """
        firsts = np.flatnonzero(self._firsts)
        waits, is_demand = _usual_waits(firsts, self.age, self.time), self.age[firsts] > 0
        at = firsts[is_demand]
        return Clock(
            np.insert(self.unit, at, self.unit[at]),
            np.insert(self.age, at, self.age[at] - 1),
            np.insert(self.time, at, self.time[at] - waits[is_demand]),
            "demands",
        )

    def age_at(self, units: Index, times: Array | float) -> Array:
        """Of several readings at one time, the last counts."""
        sought = units + 1j * np.clip(times, *(self.time[end[units]] for end in self._ends))
        before = self._keys.searchsorted(sought, "right") - 1
        after = np.minimum(before + 1, self._ends[1][units])
        span = self.time[after] - self.time[before]
        share = (sought.imag - self.time[before]) / np.where(span > 0, span, 1.0)
        return self.age[before] + share * (self.age[after] - self.age[before])

    @property
    def runs_forwards(self) -> bool:
        """Whether the readings are in order, and no unit's age falls as time goes on."""
        steps = np.diff(self.unit)
        onwards = (np.diff(self.time) >= 0) & (np.diff(self.age) >= 0)
        return bool(((steps > 0) | ((steps == 0) & onwards)).all())

    def __getstate__(self) -> dict[str, object]:
        return without(self, "_keys", "_ends")

    @property
    def _firsts(self) -> Mask:
        return np.diff(self.unit, prepend=-1) != 0

    @lazy
    def _keys(self) -> np.ndarray:
        """Complex numbers sort by their real part first, so one search serves all units."""
        return self.unit + 1j * self.time

    @lazy
    def _ends(self) -> tuple[Index, Index]:
        """The positions of each unit's first and last reading."""
        units = np.arange(self.unit[-1] + 1)
        return self.unit.searchsorted(units), self.unit.searchsorted(units, "right") - 1


def _usual_waits(firsts: Index, number: Array, time: Array) -> Array:
    """For each unit, the median of its first few. One with a single row has the fleet's."""
    lasts = np.append(firsts[1:], len(time))[:, None] - 1
    rows = np.minimum(firsts[:, None] + np.arange(_FIRST_WAITS + 1), lasts)
    demands = np.diff(number[rows])
    waits = np.sort(np.diff(time[rows]) / np.where(demands > 0, demands, np.nan))
    known, units = (demands > 0).sum(axis=1), np.arange(len(firsts))
    medians = (waits[units, (known - 1) // 2] + waits[units, known // 2]) / 2
    return np.where(known > 0, medians, np.median(medians[known > 0]) if known.any() else 1.0)


def usage_in_a_log(unit: Index, number: Array, years: Array) -> Array | None:
    """Each unit's demands in a year, from its rows in order. One too new has the fleet's."""
    firsts, lasts = np.diff(unit, prepend=-1) != 0, np.diff(unit, append=-1) != 0
    demands, span = number[lasts] - number[firsts], years[lasts] - years[firsts]
    if not np.nansum(span) > 0:
        return None
    known = (span > 0) & (demands >= 3)
    rates = np.full(unit[-1] + 1, np.nansum(demands) / np.nansum(span))
    rates[unit[firsts][known]] = demands[known] / span[known]
    return rates


@dataclass(frozen=True)
class Dates:
    """Every array has an element for each row of the data."""

    installed: Array
    """When the life began, at the age of 0. NaN where that is not known."""
    ended: Array
    """When it failed, or was last on record. NaN without a `clock`."""
    origin: Array
    """The unit's cumulative age when the life began."""
    clock: Clock | None = None
    """None where only the installations are dated."""
    period: Period = "day"
    column: str = "installed"
    """The header of the dates of installation, if they have one."""
    has_years: bool = True
    """False where a table only numbers its periods, so that times are those numbers."""

    def take(self, rows: Mask | Index) -> Dates:
        return replace(
            self, installed=self.installed[rows], ended=self.ended[rows], origin=self.origin[rows]
        )

    def in_words(self, time: float) -> str:
        """For example "2024-03-15", "2024-03", "2024 Q1" or "month 7"."""
        number = int(np.floor(time))
        if not self.has_years or self.period == "period":
            return f"{self.period} {number}"
        if self.period in ("quarter", "week"):
            year, within = divmod(number, int(PERIODS_A_YEAR[self.period]))
            return f"{1970 + year} {self.period[0].upper()}{within + 1}"
        return str(np.datetime64(number, self.period[0].upper()))  # type: ignore[call-overload]
