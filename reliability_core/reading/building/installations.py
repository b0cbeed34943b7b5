"""Dates of installation that stand beside given ages.

No age depends on them, so they never stop a reading: what is unclear is set aside.
"""

from __future__ import annotations

import copy
from dataclasses import replace

import numpy as np

from reliability_core.data.dates import PERIODS_A_YEAR, Clock, Dates
from reliability_core.data.rows import Measure, Rows
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading.building.calendar import Calendar, clock_of_readings, even_clock
from reliability_core.reading.building.conditions import (
    AFTER_A_FAILURE,
    CHANGES,
    ONE_VALUE,
    could_be_a_condition,
    is_empty_for_survivors,
    varies_within,
)
from reliability_core.reading.building.faults import Faults
from reliability_core.reading.building.rosters import plain_roster
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.date_cells import DateCells
from reliability_core.reading.looks import Looks
from reliability_core.reading.options import DATE_ORDERS
from reliability_core.reading.problems import AmbiguousDataError, ReadError
from reliability_core.reading.reading import Reading


class _UnusableError(Exception):
    """With the reason, as it goes in the account."""


def with_installations(
    values: Values, units: Units, rows: Rows, origin: Index
) -> tuple[Rows, list[Column]]:
    """The rows, dated by any columns for that, and the conditions that are left."""
    offered = [values.roles[role] for role in values.listed("conditions")]
    dating = [values.roles[role] for role in values.listed("dating")]
    if not dating and "conditions" not in values.open:
        dating = _among_conditions(offered)
    # A counter's readings may have dates, and still leave the installations open.
    if not dating or (rows.roster and rows.roster.dates and "cumulative" not in values.roles):
        return rows, offered
    column, end = dating[0], dating[1] if len(dating) > 1 and not units.stretches else None
    try:
        dates, end = _dates_from(values, units, rows, origin, column, end)
    except _UnusableError as why:
        values.reading.set_aside(column.name, str(why))
        return rows, [other for other in offered if other is not column]
    values.dating_columns = [own.name for own in (column, end) if own]
    roster = rows.roster or plain_roster(values, rows, origin)
    rows = replace(rows, roster=replace(roster, dates=dates))
    return rows, [other for other in offered if other not in (column, end)]


def _among_conditions(conditions: list[Column]) -> list[Column]:
    """Dates that were named as conditions, the earlier first. A few that recur are labels."""

    def usual_day(column: Column) -> float:
        dates = DateCells(column)
        return float(np.nanmedian(dates.days(max(DATE_ORDERS, key=dates.readable))))

    dated = [c for c in conditions if Looks.of(c).dates and not could_be_a_condition(c)]
    return sorted(dated, key=usual_day)[:2]


def _dates_from(
    values: Values, units: Units, rows: Rows, origin: Index, column: Column, end: Column | None
) -> tuple[Dates, Column | None]:
    """Also the column of ends, if it was of use."""
    if units.stretches and varies_within(column, units.stretches.names):
        raise _UnusableError(CHANGES)
    try:
        calendar, times, aside = _read(values, column, end)
    except _UnusableError:
        if end is None:
            raise
        return _dates_from(values, units, rows, origin, column, None)
    installed = times[0][origin]
    known = installed[~np.isnan(installed)]
    if is_empty_for_survivors(Measure(column.name, np.where(np.isnan(installed), 0, 1.0)), rows):
        raise _UnusableError(AFTER_A_FAILURE)
    unknown, zeros = np.full(len(origin), np.nan), np.zeros(len(origin))
    dates = Dates(installed, unknown, zeros, None, calendar.period, column.name)
    if units.stretches:
        dates = _of_histories(dates, rows, units.stretches.born)
    elif isinstance(units.rows, slice):
        dates = _with_ends(dates, rows, origin, times[1][origin] if end else None)
    if not len(known) or (dates.clock is None and np.ptp(known) == 0):
        raise _UnusableError(ONE_VALUE)
    values.reading.offers |= aside.offers
    values.reading.understood += [s for s in aside.understood if s not in values.reading.understood]
    values.reading.notices += aside.notices
    return dates, end if dates.clock else None


def _read(
    values: Values, column: Column, end: Column | None
) -> tuple[Calendar, list[Array], Reading]:
    """The times in these columns, and what was noted on the way, which `values` has not seen."""
    trial = copy.copy(values)
    trial.roles = {"installed_on": column} | ({"seen_on": end} if end else {})
    trial.reading, trial.faults, trial.settled = Reading(is_trial=True), Faults(values.table), {}
    if "date_order" in values.settled:
        trial.options = replace(values.options, date_order=values.settled["date_order"])
    try:
        calendar = Calendar(trial)
        times = [calendar.times(calendar.days(role, optional=True)) for role in trial.roles]
    except AmbiguousDataError as error:
        values.reading.offers |= trial.reading.offers
        if error.question.option == "date_order":
            raise _UnusableError("the order of day and month in it is not known") from None
        raise _UnusableError("some of its dates give only a month or a year") from None
    except ReadError:
        raise _UnusableError("its dates cannot be read") from None
    if (bad := trial.faults.bad & ~values.faults.bad).any():
        row = values.table.rows[bad.argmax()]
        raise _UnusableError(f"row {row} holds no date that can be right")
    if end and not (times[1] >= times[0])[~values.faults.bad].all():
        raise _UnusableError("some records end before they begin")
    return calendar, times, trial.reading


def _with_ends(dates: Dates, rows: Rows, unit: Index, ended: Array | None) -> Dates:
    """With a clock if every life's end is dated, or follows from a usage rate."""
    ages = rows.exits
    if ended is None:
        rates = rows.roster.per_year if rows.roster else None
        if rates is None or not (rates > 0).all():
            return dates
        ended = dates.installed + np.round(ages / rates * PERIODS_A_YEAR[dates.period])
    if not (ended < _last_time(dates)).all():
        return dates
    order = np.argsort(unit, kind="stable")
    clock = even_clock(unit[order], dates.installed[order], ended[order], ages[order])
    return replace(dates, ended=ended, clock=clock and replace(clock, kind="ends"))


def _last_time(dates: Dates) -> float:
    """A usage rate that ends a life after 2100 is not the one at which the unit aged."""
    return (2100 - 1970) * PERIODS_A_YEAR[dates.period]


def _of_histories(given: Dates, rows: Rows, born: Array) -> Dates:
    """The column dates each unit's first part. A counter's dates may be there already."""
    assert rows.roster is not None
    if (own := rows.roster.dates) is None:
        return replace(given, installed=np.where(born == 0, given.installed, np.nan), origin=born)
    if own.period != given.period:
        raise _UnusableError("its dates are not as exact as those of the readings")
    opens = (born == 0) & np.isnan(own.installed) & ~np.isnan(given.installed)
    clock = own.clock and _from_new(own.clock, rows.roster.unit[opens], given.installed[opens])
    if own.clock and not clock:
        raise _UnusableError("some units have readings from before it")
    installed = np.where(opens, given.installed, own.installed)
    return replace(own, installed=installed, clock=clock, column=given.column)


def _from_new(clock: Clock, unit: Index, installed: Array) -> Clock | None:
    unit, first = np.unique(unit, return_index=True)
    from_new = clock_of_readings(
        np.append(unit, clock.unit),
        np.append(np.zeros(len(unit)), clock.age),
        np.append(installed[first], clock.time),
    )
    return from_new and replace(from_new, listed=clock.listed)
