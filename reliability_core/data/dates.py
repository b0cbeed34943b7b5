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
    lists_demands: bool = False
    """Whether each reading is a demand, but for a unit's first, which is when its wait began."""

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

    @lazy
    def _keys(self) -> np.ndarray:
        """Complex numbers sort by their real part first, so one search serves all units."""
        return self.unit + 1j * self.time

    @lazy
    def _ends(self) -> tuple[Index, Index]:
        """The positions of each unit's first and last reading."""
        units = np.arange(self.unit[-1] + 1)
        return self.unit.searchsorted(units), self.unit.searchsorted(units, "right") - 1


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
