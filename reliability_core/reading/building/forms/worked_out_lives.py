"""A life on each row, given by two dates or by a counter's readings."""

from dataclasses import replace

import numpy as np

from reliability_core.data.dates import Dates
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading.building.calendar import Calendar
from reliability_core.reading.building.clocks import even_clock
from reliability_core.reading.building.faults import BACKWARDS, NO_END
from reliability_core.reading.building.identities import by_part, full_names
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.states import State
from reliability_core.reading.building.timelines import Events, require_ends, stretches_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.events import EventKind
from reliability_core.reading.problems import quoted


def from_dates(values: Values) -> Units:
    calendar = Calendar(values)
    installed = calendar.days("installed_on")
    failure, removal, seen = (
        _last_day(values, calendar, role, installed)
        for role in ("failed_on", "removed_on", "seen_on")
    )
    left = np.where(np.isnan(failure), removal, failure)
    ends = np.where(np.isnan(left), seen, left)
    failed, in_place = _failed_by_date(values, failure, ends), np.isnan(ends)
    values.faults.suspect_running(in_place & ~failed)
    counts = values.optional_counts()
    if (running := in_place & ~values.faults.bad).any():
        units = running.sum() if counts is None else counts[running].sum()
        ends = np.where(in_place, calendar.end_of_records(int(units)), ends)
    ages = calendar.ages(installed, ends, failed, slice(None))
    units = values.units(ages, np.where(failed, ages, np.inf), counts)
    # Where every row has a date of removal, a survivor's is only the end of its record.
    removed = ~np.isnan(removal) & np.isnan(left).any()
    dates = _dates_of_lives(values, calendar, calendar.times(installed), calendar.times(ends))
    return replace(units, quantity=calendar.quantity, worked_out=True, removed=removed, dates=dates)


def _dates_of_lives(values: Values, calendar: Calendar, began: Array, ended: Array) -> Dates:
    ages = calendar.unrounded_ages(ended - began, slice(None))
    clock, column = (
        even_clock(np.arange(len(ages)), began, ended, ages),
        values.roles["installed_on"],
    )
    return Dates(began, ended, np.zeros(len(ages)), clock, calendar.period, column.name)


def _last_day(values: Values, calendar: Calendar, role: str, installed: Array) -> Array:
    if role not in values.roles:
        return np.full(len(installed), np.nan)
    days = calendar.days(role, optional=True)
    cause = (
        f"comes before the installation in {quoted(values.roles['installed_on'].name)}. Check "
        "both dates"
    )
    values.faults.add(np.floor(days) < np.floor(installed), values.roles[role], cause)
    return days


def _failed_by_date(values: Values, failure: Array, ends: Array) -> Mask:
    if values.states is not None:
        column = values.roles["status"]
        failed = values.states_given(in_place=np.isnan(ends)) != State.RUNNING
        if "failed_on" in values.roles and (np.isnan(failure) & ~failed).any():
            # Other survivors have no such date, so this one failed, whatever its state is now.
            cause = f"contradicts the date in {quoted(values.roles['failed_on'].name)}"
            values.faults.add(~np.isnan(failure) & ~failed, column, cause)
        values.faults.add(failed & np.isnan(ends), column, "is a failure with no date. Add it")
        return failed
    if "failed_on" in values.roles:
        values.reading.status_statement = "a unit with no date of failure has not failed"
        return ~np.isnan(failure)
    values.reading.status_statement = "every removal taken as a failure"
    values.reading.warnings.append(
        "There is no status column, so every removal is taken as a failure. Add a status, to mark "
        "any that were planned."
    )
    return ~np.isnan(ends)


def from_a_counter(values: Values) -> Units:
    fitted, in_place = values.numbers("fitted_at"), values.is_blank("removed_at")
    ends = _readings(values, "removed_at", fitted, ~in_place)
    if "current" in values.roles:
        ends = np.where(in_place, _readings(values, "current", fitted, in_place), ends)
    else:
        values.faults.suspect_running(in_place)
        values.faults.add(
            in_place, values.roles["removed_at"], f"is no reading, so {NO_END}", if_blank=NO_END
        )
    lives = values.scaled(np.round(ends - fitted, 9), "removed_at")
    units = values.lives(
        lives, _states_at_removal(values, in_place), values.optional_counts(), "removed_at"
    )
    return replace(units, worked_out=True, removed=~in_place & ("current" in values.roles))


def _readings(values: Values, role: str, fitted: Array, needed: Mask) -> Array:
    column = values.roles[role]
    values.faults.add(
        needed & values.is_blank(role), column, f"is no reading, so {NO_END}", if_blank=NO_END
    )
    readings = values.numbers(role, optional=~needed)
    cause = f"is below {quoted(values.roles['fitted_at'].name)}, {BACKWARDS}"
    values.faults.add(readings < fitted, column, cause)
    return readings


def _states_at_removal(values: Values, in_place: Mask) -> np.ndarray:
    if values.states is not None:
        return values.states_given(in_place)
    values.reading.status_statement = "every removal taken as a failure"
    advice = "Add a status, to mark any that were planned"
    if "current" not in values.roles:
        advice = "Add the units still running, with the counter's present reading and a status"
    values.reading.warnings.append(
        f"There is no status column, so every removal is taken as a failure. {advice}."
    )
    return np.where(in_place, State.RUNNING, State.FAILED)


def from_failed_or_current(values: Values) -> Units:
    values.refuse_successes("Readings of a counter")
    rows = np.arange(len(values.table.rows))
    fitted = values.numbers("fitted_at") if "fitted_at" in values.roles else np.zeros(len(rows))
    names, current = _units_by_name(values, fitted), _ages_since_fitting(values, "current", fitted)
    roles = values.listed("failed_at")
    failures = [_ages_since_fitting(values, role, fitted) for role in roles]
    for role, ages in zip(roles, failures, strict=True):
        values.faults.suspect_running(ages == 0)
        cause = "is a failure before the first demand. If there was none, leave the cell empty"
        values.faults.add(ages == 0, values.roles[role], cause)
        cause = f"is below {quoted(values.roles[role].name)}, {BACKWARDS}"
        values.faults.add(current < ages, values.roles["current"], cause)
    unknown = np.logical_and.reduce(np.isnan([current, *failures]))
    values.faults.suspect_running(unknown)
    values.faults.add(
        unknown, values.roles["current"], f"is no reading, so {NO_END}", if_blank=NO_END
    )
    ages, columns = np.concatenate([current, *failures]), 1 + len(failures)
    kinds = np.repeat([EventKind.END, *[EventKind.FAILURE] * len(failures)], len(rows))
    events = Events(np.tile(names.unit, columns), ages, kinds, np.tile(rows, columns))
    events = events.take(~np.isnan(ages))
    require_ends(values, events, "failed_at")
    values.reading.status_statement = "a unit with no reading at failure is still running"
    return stretches_of(values, names, events)


def _units_by_name(values: Values, fitted: Array) -> Names:
    """Rows of one name are one unit, unless a part was fitted anew."""
    rows = np.arange(len(fitted))
    if (column := values.roles.get("unit")) is None:
        return Names(None, rows)
    names = by_part(values, full_names(values, column))
    refitted = len(np.unique(np.column_stack([names.unit, fitted]), axis=0)) > names.unit.max() + 1
    return Names(column.cells, rows) if refitted or column.blank.any() else names


def _ages_since_fitting(values: Values, role: str, fitted: Array) -> Array:
    ages = np.round(values.numbers(role, optional=values.is_blank(role)) - fitted, 9)
    fitting = values.roles.get("fitted_at")
    cause = f"is below {quoted(fitting.name)}, {BACKWARDS}" if fitting else "is negative"
    values.faults.add(ages < 0, values.roles[role], cause)
    return values.scaled(ages, role)
