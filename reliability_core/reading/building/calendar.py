"""The dates of a table, the ages between them, and each unit's age against the calendar.

- In dated lives, events or periods, a unit was new at its installation or its last replacement. It
  ages evenly, at the usage rate if there is one.
- In a dated log of demands, it was new at its first row, unless the log begins later. The wait
  before the first demand is the median of the next five.
- A counter with dates runs evenly between its readings. It has no clock if any row lacks a date.
- A lot under warranty gains a period of age in each period, if lots and ages are counted alike.
- Given ages have a clock if one column dates every row's end, or every row has a usage rate.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date
from typing import cast

import numpy as np

from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.dates import Clock, ClockKind, Dates, Period
from reliability_core.notices import Remedy, Severity
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.names import Names, labels_of
from reliability_core.reading.building.rosters import usage_rates
from reliability_core.reading.building.values import DATE_ROLES, Values
from reliability_core.reading.date_cells import PRECISIONS, DateCells, times_of_day, written
from reliability_core.reading.options import DATE_ORDERS
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    quoted,
)
from reliability_core.wording import counted

_PERIODS = {"day": ("D", vocabulary.DAYS_A_YEAR), "month": ("M", 12.0), "year": ("Y", 1.0)}


_DECADES = 20 * vocabulary.DAYS_A_YEAR
_SCATTER = 15 * vocabulary.DAYS_A_YEAR
_MOST_STRAYS = 0.2
"""Of all the dates. More than that are a generation of units."""
_YEARS_AS_DAYS = ("1905-03-14", "1905-10-01")
"""What a spreadsheet makes of the years from 1900 to 2100, typed into cells for dates."""
_HALF_A_PERIOD = np.array([0.0, 14.0, 181.0])
_KEEP_FAR_DATES = Remedy("take such dates as they are", "far_dates", True)


class Calendar:
    def __init__(self, values: Values, roles: tuple[str, ...] = DATE_ROLES) -> None:
        self._values = values
        self._dates = {
            role: DateCells(values.roles[role]) for role in roles if role in values.roles
        }
        self._order = self._settled_order()
        self._days = {role: dates.days(self._order) for role, dates in self._dates.items()}
        self._period = self._settled_period()
        self._rates: Array | None = None
        if not values.options.far_dates:
            self._report_strays()

    def days(self, role: str, optional: bool = False) -> Array:
        """Since 1970, with the time of day as a fraction. NaN for a cell with no date."""
        values, days = self._values, self._days[role]
        if (unread := np.isnan(days)).any():
            unread &= ~values.is_any(role, vocabulary.NO_DATE) if optional else True
            cause = "is not a date"
            if self._dates[role].swappable:
                cause += f", with the {DATE_ORDERS[self._order].lower()}"
            is_a_part = role == "date" and not values.roles[role].signs
            in_parts = Remedy("join three columns", "columns", {"date": ["YEAR", "MONTH", "DAY"]})
            values.faults.add(unread, values.roles[role], cause, in_parts if is_a_part else None)
        days = self._without_stand_ins(role, days, optional)
        if (as_of := values.options.as_of) is not None:
            values.reading.offers.add("as_of")
            if (late := days >= day_of(as_of) + 1).any() and not self._is_cut_by_its_end:
                self._report_late(late, role, as_of)
        return self._with_times(days) if role == "date" and "time" in values.roles else days

    @property
    def _is_cut_by_its_end(self) -> bool:
        """Whether all that follows the day the records end will be cut off."""
        options = self._values.options
        return options.cut_at is not None and options.cut_at <= (options.as_of or options.cut_at)

    def _report_late(self, late: Mask, role: str, as_of: str) -> None:
        """Rows after the day the records end are seldom mistakes, so a cut is offered first."""
        values, column = self._values, self._values.roles[role]
        cut = Remedy(f"use the records as they stood on {as_of}", "cut_at", as_of)
        if values.options.skip_bad_rows or values.reading.is_trial:
            values.faults.add(late, column, f"is after the day the records end, {as_of}", cut)
            return
        row, latest = int(late.argmax()), written(self._latest)
        raise ReadError(
            f"The records are said to end on {as_of}, but they go on to {latest}. Later dates "
            f"stand on {counted(int(late.sum()), 'row')}, first {quoted(column.text(row))} "
            f"({values.table.place(row, column)}).",
            [cut, Remedy(f"end them on {latest}", "as_of", latest)],
        )

    @property
    def _latest(self) -> float:
        days = np.concatenate(list(self._days.values()))
        return np.floor(days[_are_real(days)].max()) if _are_real(days).any() else 0.0

    def _with_times(self, days: Array) -> Array:
        values, times = self._values, times_of_day(self._values.roles["time"])
        unread = np.isnan(times) & ~values.is_blank("time")
        values.faults.add(unread, values.roles["time"], "is not a time of day, such as 14:05")
        return np.where(np.isnan(times), days, np.floor(days) + times)

    def _settled_period(self) -> str:
        """The coarsest that the dates are given to. A stray year or month must not decide that."""
        values, dated = self._values, {}
        for role, days in self._days.items():
            dated[role] = np.where(_are_real(days), self._dates[role].precision, -1)
        coarsest = max(int(precision.max()) for precision in dated.values())
        if coarsest <= 0:
            return "day"
        if values.options.partial_dates == "middle":
            for role, precision in dated.items():
                self._days[role] = self._days[role] + _HALF_A_PERIOD[precision.clip(0)]
            values.reading.understood.append("A year or a month alone stands for its middle day")
            return "day"
        every = np.concatenate(list(dated.values()))
        lone = (every == coarsest).sum() == 1 and (every >= 0).sum() > 2
        for role, precision in dated.items():
            mixed = ((precision >= 0) & (precision < coarsest)).any()
            if values.options.partial_dates is None and coarsest in precision and (mixed or lone):
                raise self._partial_date(role, int(precision.argmax()), PRECISIONS[coarsest])
        return PRECISIONS[coarsest]

    def _partial_date(self, role: str, row: int, period: str) -> AmbiguousDataError:
        column = self._dates[role].column
        text = (
            f"{quoted(column.text(row))} ({self._values.table.place(row, column)}) gives only the "
            f"{period}, where other dates give more. Correct it, or say how to read such cells."
        )
        choices = (
            Choice(f"As the middle of that {period}", "middle", True),
            Choice(f"Count every age in whole {period}s", "coarsen"),
        )
        return AmbiguousDataError(Question(text, "partial_dates", choices))

    def _report_strays(self) -> None:
        """A few dates that lie decades from the rest are likelier mistakes than very old units."""
        real = {role: _are_real(days) for role, days in self._days.items()}
        every = np.concatenate([days[real[role]] for role, days in self._days.items()])
        if len(every) < 3 or np.ptp(every) < _DECADES:
            return
        first, last = _bulk_of(np.sort(every))
        for role, days in self._days.items():
            column, own = self._dates[role].column, real[role]
            typed = own & (days >= day_of(_YEARS_AS_DAYS[0])) & (days <= day_of(_YEARS_AS_DAYS[1]))
            cause = (
                "is decades from the other dates. A spreadsheet makes such a day of a year that is "
                "typed into a cell for dates: give the whole date"
            )
            self._values.faults.add(typed, column, cause, _KEEP_FAR_DATES)
            strays = own & ((days < first) | (days > last))
            if strays.sum() == 1 or strays.sum() < own.sum():
                cause = "is decades from the other dates. Check it"
                self._values.faults.add(strays, column, cause, _KEEP_FAR_DATES)

    def _without_stand_ins(self, role: str, days: Array, optional: bool) -> Array:
        values, column = self._values, self._values.roles[role]
        if not (found := _are_stand_ins(days)).any():
            return days
        if optional:
            slips = values.faults.at(np.flatnonzero(found)[_are_mistyped(days[found])])
            values.faults.add(slips, column, "is decades from the other dates. Check it")
            values.reading.warn(
                "stand_in_date",
                f"A date in {quoted(column.name)} is taken to mean no date",
                f"{quoted(column.text(int(found.argmax())))} in {quoted(column.name)} is taken "
                f"to stand for no date, on {counted(int(found.sum()), 'row')}.",
                Severity.NOTE,
                column=column.name,
                rows=int(found.sum()),
            )
        else:
            values.faults.add(found, column, "looks like a stand-in for no date. Give the real one")
        return np.where(found, np.nan, days)

    def end_of_records(self, units: int) -> float:
        """The day until which so many units were still running. The table cannot tell."""
        values = self._values
        values.reading.offers.add("as_of")
        if self._is_cut_by_its_end:
            given = day_of(values.options.as_of or values.options.cut_at or "")
            if given < self._latest or values.options.as_of is None:
                return max(given, self._latest)
        if values.options.as_of is not None:
            values.reading.understood.append(f"The records end on {values.options.as_of}")
            return day_of(values.options.as_of)
        if not values.options.skip_bad_rows:
            values.faults.resolve(False, values.reading)
        day = written(self._latest)
        text = (
            f"On which day do the records end? With no date of failure or removal, "
            f"{counted(units, 'unit')} will count as running until then. Too early a day makes "
            "lives look short."
        )
        choice = Choice("the latest date in the table; change it if the records go on", day, True)
        raise AmbiguousDataError(Question(text, "as_of", (choice,)))

    def ages(
        self, start: Array, stop: Array, failed: Mask, rows: np.ndarray | slice, timed: bool = False
    ) -> Array:
        """In whole days, or in demands at the usage rate of each of these rows of the table.

        If they are `timed`, an event falls short of its day's end by what is left of that day.
        """
        values = self._values
        values.refuse_successes("Dates")
        values.refuse_multiplier(
            "This table gives dates", Remedy("count ages in demands", "per_year", "NUMBER")
        )
        ages, self._rates = self.times(stop) - self.times(start), usage_rates(values, needed=True)
        if timed:
            ages = np.round(np.where(stop % 1 > 0, (ages - 1).clip(0) + stop % 1, ages), 6).astype(
                float
            )
        if self._rates is not None:
            ages = np.floor(self.unrounded_ages(ages, rows) + 0.5)
            values.reading.understood.append(
                f"Ages are the {self._period}s in service times the usage rate, to the nearest "
                "whole number"
            )
            if np.nanmax(ages, initial=0) > MAX_LIFETIME:
                raise ReadError("The usage rate gives ages above the limit of 1e12. Lower it.")
        elif timed:
            values.reading.understood.append(
                "Units fail more than once a day, so ages keep the time of day"
            )
        else:
            values.reading.understood.append(f"Ages are whole {self._period}s in service")
        if at_once := int((failed & (ages == 0)).sum()):
            values.reading.warn(
                "failures_at_age_zero",
                "Failures at an age of 0 are counted at 1",
                f"An age of 0 is counted as 1 for {counted(at_once, 'failure')}: no unit fails "
                "before it is used.",
                Severity.NOTE,
                failures=at_once,
            )
        return np.where(failed & (ages == 0), 1.0, ages)

    def times(self, days: Array) -> Array:
        """The numbers of the periods in which these days lie."""
        return (
            np.floor(days) if self._period == "day" else _periods(days, _PERIODS[self._period][0])
        )

    def unrounded_ages(self, periods: Array, rows: np.ndarray | slice) -> Array:
        """After so many periods, at the usage rates that `ages` has found."""
        if self._rates is None:
            return periods
        return periods * self._rates[rows] / _PERIODS[self._period][1]

    @property
    def period(self) -> Period:
        return cast(Period, self._period)

    @property
    def quantity(self) -> str:
        if "usage" in self._values.roles:
            return self._values.age_unit or "demands"
        return "demands" if self._values.options.per_year else f"{self._period}s"

    def _settled_order(self) -> str:
        """The one under which most cells are dates. Between equals that differ, it is asked."""
        values, columns = self._values, list(self._dates.values())
        if not any(dates.swappable for dates in columns):
            return "dmy"
        values.reading.offers.add("date_order")
        readable = {order: sum(dates.readable(order) for dates in columns) for order in DATE_ORDERS}
        best = [order for order, count in readable.items() if count == max(readable.values())]
        if "ymd" not in best and self._scatter_unless_the_year_is_first(best[0]):
            best.append("ymd")
        if values.options.date_order is None and len(best) > 1:
            self._ask_between(best)
        order = values.options.date_order or best[0]
        values.settled["date_order"] = order
        values.reading.understood.append(f"Dates have the {DATE_ORDERS[order].lower()}")
        return order

    def _scatter_unless_the_year_is_first(self, order: str) -> bool:
        """Days of the month that are taken for years spread over three decades."""
        usual, other = (
            np.concatenate([dates.distinct_days(own) for dates in self._dates.values()])
            for own in (order, "ymd")
        )
        real = _are_real(usual)
        if real.sum() < 3 or np.isnan(other[real]).any():
            return False
        return bool(np.ptp(usual[real]) > max(_SCATTER, 2 * np.ptp(other[real])))

    def _ask_between(self, orders: list[str]) -> None:
        for dates in self._dates.values():
            days = np.array([dates.days(order) for order in orders])
            if (differ := days.max(axis=0) > days.min(axis=0)).any():
                row = int(differ.argmax())
                choices = tuple(
                    Choice(f"{DATE_ORDERS[order]}: {_in_words(day)}", order)
                    for order, day in zip(orders, days[:, row], strict=True)
                )
                place = self._values.table.place(row, dates.column)
                text = (
                    f"Which day is {quoted(dates.column.text(row))} ({place})? No date settles it."
                )
                raise AmbiguousDataError(Question(text, "date_order", choices))


def _are_stand_ins(days: Array) -> Mask:
    """Databases write 1900-01-01, 2099-12-31 or 9999-12-31 where there is no date."""
    return (days < day_of("1900-01-02")) | (days >= day_of("2099-01-01"))


def _are_real(days: Array) -> Mask:
    return ~np.isnan(days) & ~_are_stand_ins(days)


def _are_mistyped(days: Array) -> Mask:
    """A stand-in recurs, or lies at the turn of a year. A lone 2201-06-14 is a slip."""
    _, codes, sizes = np.unique(days, return_inverse=True, return_counts=True)
    at_a_turn = _periods(days - 1, "Y") != _periods(days + 2, "Y")
    return (sizes[codes] == 1) & ~at_a_turn & (days < day_of("9999-01-01"))


def _bulk_of(days: Array) -> tuple[float, float]:
    """The span of rising days, less any few at either end beyond a gap that dwarfs the rest."""
    few, gaps = max(1, int(_MOST_STRAYS * len(days))), np.diff(days)
    wide = np.flatnonzero(gaps >= max(_DECADES, days[-1 - few] - days[few]))
    early, late = wide[wide < few], wide[wide >= len(gaps) - few]
    return days[early[-1] + 1 if len(early) else 0], days[late[0] if len(late) else -1]


def day_of(text: str) -> float:
    return float(np.datetime64(text, "D").astype(float))


def _periods(days: Array, code: str) -> Array:
    whole = np.floor(np.nan_to_num(days)).astype(np.int64).astype("datetime64[D]")
    return np.where(np.isnan(days), np.nan, whole.astype(f"datetime64[{code}]").astype(float))


def _in_words(day: float) -> str:
    found = date.fromisoformat(written(day))
    return f"{found.day} {found:%B %Y}"


@dataclass(frozen=True)
class Dating:
    """What the stretches of histories need for their dates, beside the times of their events."""

    installed: Array
    """For each unit, when it was new. NaN where that is not known."""
    clock: Clock | None
    period: Period
    column: str = "installed"

    def dates(self, installed: Array, ended: Array, born: Array) -> Dates | None:
        """None if that would leave nothing dated."""
        if self.clock is None:
            if np.isnan(installed).all():
                return None
            ended = np.full(len(ended), np.nan)
        return Dates(installed, ended, born, self.clock, self.period, self.column)


def even_clock(unit: Index, began: Array, ended: Array, age: Array) -> Clock | None:
    """For rising units, each of which aged evenly from new. Any with a NaN is left out."""
    known = ~np.isnan(began + ended + age) & (ended >= began) & (age >= 0)
    if not known.all():
        unit, began, ended, age = unit[known], began[known], ended[known], age[known]
    if not len(unit):
        return None
    ages, times = np.column_stack([np.zeros(len(age)), age]), np.column_stack([began, ended])
    return Clock(np.repeat(unit, 2), ages.ravel(), times.ravel())


def clock_of_readings(
    unit: Index, age: Array, time: Array, kind: ClockKind = "counter"
) -> Clock | None:
    """From readings in any order. None if one has no time, or a unit grows younger."""
    if not len(unit) or np.isnan(age + time).any():
        return None
    if not Clock(unit, age, time).runs_forwards:
        order = np.lexsort([age, time, unit])
        unit, age, time = unit[order], age[order], time[order]
    clock = Clock(unit, age, time, kind)
    return clock if clock.runs_forwards else None


def clock_of_demands(unit: Index, number: Array, time: Array) -> Clock | None:
    """From the rows of a log, in order. A row that keeps the number before it is no demand."""
    if not len(unit):
        return None
    kept = (np.diff(unit, prepend=-1) != 0) | (np.diff(number, prepend=0) > 0)
    clock = Clock(unit, number, time).take(kept).with_first_waits()
    return clock if clock.runs_forwards else None


def with_listings(clock: Clock | None, values: Values, names: Names, times: Array) -> Clock | None:
    """With the time at which each unit first stood in the table, from the times of its rows.

    A row that holds for every kind of part lists a unit's part only once another row has named it.
    """
    if clock is None:
        return None
    if (shared := values.shared_rows) is not None:
        parts = labels_of(values.roles["part"]).codes
        times = np.where(shared, np.maximum(times, least_by(parts, times, ~shared)[parts]), times)
    return replace(clock, listed=np.nan_to_num(least_by(names.unit, times), nan=clock.time.max()))


def least_by(codes: Index, numbers: Array, among: Mask | bool = True) -> Array:
    """For each code, the least of its numbers `among` these rows, or NaN."""
    least = np.full(codes.max() + 1, np.nan)
    np.fmin.at(least, codes, np.where(among, numbers, np.nan))
    return least
