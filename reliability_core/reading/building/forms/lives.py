"""A life on each row, given by its age, by two dates or by a counter's readings."""

from dataclasses import replace

import numpy as np

from reliability_core.data.dates import Dates
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.calendar import Calendar, even_clock
from reliability_core.reading.building.described import State
from reliability_core.reading.building.faults import BACKWARDS, NO_END
from reliability_core.reading.building.forms.numbers import failures_and_survivors_in, spans
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.building.rosters import by_part
from reliability_core.reading.building.timelines import Events, stretches_of, with_ends
from reliability_core.reading.building.values import Units, Values, joined
from reliability_core.reading.looks import Looks
from reliability_core.reading.numerals import without_marks
from reliability_core.reading.problems import quoted
from reliability_core.reading.vocabulary import EventKind
from reliability_core.wording import counted

_SURPYVAL_CODES = {0: State.FAILED, 1: State.RUNNING, -1: State.LEFT}


def from_ages(values: Values) -> Units:
    if Looks.of(values.roles["lifetime"]).marked:
        return _from_marked_ages(values)
    ages, counts = values.ages("lifetime"), values.optional_counts()
    if values.states is None:
        values.refuse_subtotals()
        values.refuse_bare_total("lifetime", ages)
        if values.options.run_out_at:
            values.reading.status_statement = "all but the run-outs taken as failed"
        else:
            values.reading.warn(
                "all_taken_as_failed",
                "With no status, every unit is taken as failed",
                "There is no status column, so every unit is taken as failed. If some are still "
                "running, add a status: without it the lives come out too short.",
            )
            values.reading.status_statement = "all taken as failed"
        return values.lives(ages, np.full(len(ages), State.FAILED), counts)
    values.check_states()
    cause = "needs two columns, for the inspections before and after the failure"
    values.faults.add(values.states == State.INTERVAL, values.roles["status"], cause)
    return values.lives(ages, values.states, counts)


def _from_marked_ages(values: Values) -> Units:
    """A survivor is marked: 300+, >300, 300* or 300 S. <300 had failed by then."""
    column = values.roles["lifetime"]
    bare, running, found = without_marks(column)
    values.derive("lifetime", bare)
    states = np.select([running, found], [State.RUNNING, State.LEFT], State.FAILED)
    if values.states is None:
        values.refuse_subtotals()
        example = column.text(int((running | found).argmax()))
        values.reading.status_statement = (
            f"a mark, as in '{example}', read as no failure at that age"
        )
    else:
        values.check_states()
        contradicts = (running | found) & (running != (values.states == State.RUNNING))
        values.faults.add(contradicts, column, "contradicts the status")
        states = np.where(running | found, states, values.states)
    return values.lives(values.ages("lifetime"), states, values.optional_counts())


def from_signed_ages(values: Values) -> Units:
    signed = values.numbers("signed")
    values.reading.status_statement = "negative ages read as still running"
    states = np.where(signed < 0, State.RUNNING, State.FAILED)
    return values.lives(
        values.scaled(np.abs(signed), "signed"), states, values.optional_counts(), "signed"
    )


def from_codes(values: Values) -> Units:
    codes = values.numbers("codes")
    states = np.select(
        [codes == code for code in _SURPYVAL_CODES], list(_SURPYVAL_CODES.values()), State.UNKNOWN
    )
    cause = "is not 0, 1 or -1. For intervals, give two columns, xl and xr"
    values.faults.add(states == State.UNKNOWN, values.roles["codes"], cause)
    values.reading.status_statement = (
        "as in surpyval, 0 read as failed, 1 as still running and -1 as failed by then"
    )
    return values.lives(values.ages("lifetime"), states, values.optional_counts())


def from_bands(values: Values) -> Units:
    counts = values.optional_counts()
    weights = np.ones(len(values.table.rows)) if counts is None else counts
    if values.states is None:
        values.refuse_subtotals()
        running = np.isinf(spans(values)[1])
        values.reading.status_statement = "all taken as failed, but for a band with no end"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    return failures_and_survivors_in(values, weights * ~running, weights * running)


def from_one_inspection(values: Values) -> Units:
    """Current-status data: a unit that was found failed had failed at some earlier age."""
    assert values.states is not None
    values.check_states()
    states = np.where(values.states == State.RUNNING, State.RUNNING, State.LEFT)
    values.reading.status_statement += ", at some time before its inspection if failed"
    return values.lives(
        values.ages("inspected_at"), states, values.optional_counts(), "inspected_at"
    )


def from_bounds(values: Values) -> Units:
    """An open end is blank, `*`, `.` or infinite, or -1. Equal ages are a failure at that age."""
    values.refuse_successes()
    first, second = values.roles["last_ok"], values.roles["first_failed"]
    no_lower = values.is_any("last_ok", vocabulary.PLACEHOLDERS | {"-inf"})
    no_upper = values.is_any("first_failed", vocabulary.NO_END | {"-1", "-1.0"})
    from_new = ~no_upper if values.states is None else ~no_upper & (values.states == State.LEFT)
    # A survivor has one age, which may stand in either column.
    at_the_end = no_lower & ~no_upper & (values.states == State.RUNNING)
    lower = values.ages("last_ok", optional=no_lower & (from_new | at_the_end))
    upper = np.where(no_upper, np.inf, values.ages("first_failed", optional=no_upper))
    lower = np.select([at_the_end, no_lower], [upper, values.start], lower)
    counts = values.optional_counts()
    values.faults.add(upper < lower, second, f"comes before {quoted(first.name)}")
    if values.states is None:
        values.refuse_subtotals()
        values.reading.status_statement = f"no value in {quoted(second.name)} read as still running"
    else:
        lower, upper = _by_status(values, lower, upper, no_upper)
    values.faults.add(upper == 0, second, "is a failure before the first demand")
    if values.states is None and (unseen := int((no_lower & ~values.faults.bad).sum())):
        values.reading.warn(
            "failed_at_first_inspection",
            "Blank ages are read as failed by the first inspection",
            f"Column {quoted(first.name)} has no value on {counted(unseen, 'row')}, read as found "
            "failed at the first inspection.",
            Severity.NOTE,
            rows=unseen,
        )
    if exact := int((lower == upper).sum()):
        said = f"Equal inspection ages ({counted(exact, 'row')}) read as a failure at that age"
        values.reading.understood.append(said)
    return values.units(lower, upper, counts)


def _by_status(values: Values, lower: Array, upper: Array, no_upper: Mask) -> tuple[Array, Array]:
    values.check_states()
    running, left = values.states == State.RUNNING, values.states == State.LEFT
    once = no_upper | (lower == upper)
    contradicts = np.where(running, ~once, np.where(left, ~once & (lower > values.start), no_upper))
    contradicts |= (values.states == State.INTERVAL) & (lower == upper)
    values.faults.add(contradicts, values.roles["status"], "contradicts the inspection ages")
    upper = np.where(running, np.inf, np.where(left & no_upper, lower, upper))
    return np.where(left, values.start, lower), upper


def from_last_inspections(values: Values) -> Units:
    values.refuse_successes()
    unseen = values.is_any("last_ok", vocabulary.PLACEHOLDERS)
    if values.states is None:
        running = np.zeros(len(unseen), dtype=bool)
        values.reading.status_statement = "all taken as failed"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    last = values.ages("last_ok", optional=unseen)
    no_end = values.is_any("lifetime", vocabulary.PLACEHOLDERS) & running & ~unseen
    end = np.where(no_end, last, values.ages("lifetime", optional=no_end))
    values.faults.add(
        end < last, values.roles["lifetime"], f"comes before {quoted(values.roles['last_ok'].name)}"
    )
    values.failure_ages(end, ~running, "lifetime")
    lower = np.where(running | unseen, end, last)
    return values.units(lower, np.where(running, np.inf, end), values.optional_counts())


def from_two_lists(values: Values) -> Units:
    roles = [role for role in ("failures", "survivors") if role in values.roles]
    filled = {role: ~values.is_any(role, {"", "-", "–", "—", "*"}) for role in roles}
    counts, faults = values.optional_counts(), values.faults
    if len(roles) == 2:
        gaps = any((flags[1:] & ~flags[:-1]).any() for flags in filled.values())
        if gaps or counts is not None or values.entry is not None:
            both = filled["failures"] & filled["survivors"]
            faults.add(both, values.roles["survivors"], "is on the same row as a failure")
    if len(roles) == 1 or "name" in values.roles:
        neither = ~np.logical_or.reduce(list(filled.values()))
        faults.add(neither, values.roles[roles[0]], "is not a number")
    parts = []
    for role in roles:
        ages = values.ages(role, optional=~filled[role])
        end = len(ages) - int(filled[role][::-1].argmax())
        values.refuse_bare_total(role, np.where(filled[role], ages, 0)[:end])
        if role == "failures":
            ages = values.failure_ages(ages, filled[role], role)
        upper = ages if role == "failures" else np.full(len(ages), np.inf)
        weights = np.where(filled[role], 1.0 if counts is None else counts, 0.0)
        parts.append(values.some(ages, upper, weights, filled[role]))
    if "survivors" not in roles:
        values.reading.warn(
            "all_taken_as_failed",
            "With no survivors, every unit is taken as failed",
            "There is no column of survivors, so every unit is taken as failed.",
        )
    values.reading.status_statement = "the failures' and survivors' columns hold lifetimes"
    return joined(parts)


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
    values.reading.warn(
        "removals_taken_as_failures",
        "With no status, every removal is taken as a failure",
        "There is no status column, so every removal is taken as a failure. Add a status, to mark "
        "any that were planned.",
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
    values.reading.warn(
        "removals_taken_as_failures",
        "With no status, every removal is taken as a failure",
        f"There is no status column, so every removal is taken as a failure. {advice}.",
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
    events = with_ends(values, events, "failed_at")
    values.reading.status_statement = "a unit with no reading at failure is still running"
    return stretches_of(values, names, events)


def _units_by_name(values: Values, fitted: Array) -> Names:
    """Rows of one name are one unit, unless a part was fitted anew."""
    rows = np.arange(len(fitted))
    if (column := values.roles.get("unit")) is None:
        return Names(None, rows)
    names = by_part(values.roles, names_of(column, values.reading))
    refitted = len(np.unique(np.column_stack([names.unit, fitted]), axis=0)) > names.unit.max() + 1
    return Names(column.cells, rows) if refitted or column.blank.any() else names


def _ages_since_fitting(values: Values, role: str, fitted: Array) -> Array:
    ages = np.round(values.numbers(role, optional=values.is_blank(role)) - fitted, 9)
    fitting = values.roles.get("fitted_at")
    cause = f"is below {quoted(fitting.name)}, {BACKWARDS}" if fitting else "is negative"
    values.faults.add(ages < 0, values.roles[role], cause)
    return values.scaled(ages, role)
