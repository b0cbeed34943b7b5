"""Histories from a row for each event, each period of service, or each look at a counter."""

from dataclasses import replace

import numpy as np

from reliability_core.notices import Remedy, Severity
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading.building.calendar import (
    Calendar,
    Dating,
    clock_of_readings,
    day_of,
    even_clock,
    least_by,
    with_listings,
)
from reliability_core.reading.building.faults import BACKWARDS
from reliability_core.reading.building.follow_ups import without_follow_ups
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.rosters import units_of
from reliability_core.reading.building.timelines import (
    Events,
    end_silent_units,
    question_about_repairs,
    stretches_of,
    with_ends,
)
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.date_cells import written
from reliability_core.reading.looks import Looks
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.reading.vocabulary import EventKind
from reliability_core.repairable import repair_named
from reliability_core.wording import counted

_RENEWING = (EventKind.FAILURE, EventKind.REPLACEMENT)
_NEED_A_DATE = {EventKind.FAILURE: "a failure", EventKind.REPLACEMENT: "a replacement"}
_BEFORE_INSTALLATION = "comes before the unit's installation"
_TOO_QUIET = 10
"""So many failures would be usual in the service before a log's first row, were it complete."""


def from_counters(values: Values) -> Units:
    """Each event has the unit's cumulative age, or that of the inspection which found it."""
    values.refuse_successes("The events of a history")
    role = "cumulative" if "cumulative" in values.roles else "inspected_at"
    names, kinds = units_of(values), values.kinds(otherwise=EventKind.FAILURE)
    readings, column, faults = values.ages(role), values.roles[role], values.faults
    origin = np.nan_to_num(_first(names, readings, kinds == EventKind.INSTALLATION))
    faults.add(readings < origin, column, f"{_BEFORE_INSTALLATION}. Correct either")
    at_origin = (readings == origin) & (kinds == EventKind.FAILURE)
    faults.add(at_origin, column, "is a failure before the first demand")
    calendar, days = _dates_of_readings(values)
    _check_the_counter(values, role, names, readings, kinds, days)
    kinds = np.where(_opens(kinds, readings, origin), EventKind.SEEN, kinds)
    kinds = _follow_ups_as_seen(values, names, calendar, days, kinds)
    events = Events(names.unit, np.round(readings - origin, 9), kinds, np.arange(len(kinds)))
    dating = _date_by_readings(values, names, events, calendar, days)
    if dating and values.options.run_out_at:
        raise ReadError("Dated readings need a row for each unit's end. Leave out run_out_at.")
    events = with_ends(values, events, role)
    return stretches_of(values, names, events, inspected=role == "inspected_at", dating=dating)


def from_readings(values: Values) -> Units:
    """Each unit is on record from its first reading to its last."""
    values.refuse_successes("Readings of a counter")
    names, readings = units_of(values), values.ages("cumulative")
    kinds = values.kinds(otherwise=EventKind.SEEN)
    calendar, days = _dates_of_readings(values)
    _check_the_counter(values, "cumulative", names, readings, kinds, days)
    kinds = _follow_ups_as_seen(values, names, calendar, days, kinds)
    first, last = (_first(names, sign * readings) * sign for sign in (1, -1))
    if values.states is None:
        kinds = np.where(readings == last, EventKind.FAILURE, kinds)
        values.reading.status_statement = "each unit taken to have failed at its last reading"
    # A counter that is first seen at 1 has counted the unit's first demand, and so all of them.
    begins = np.where(first == 1, 0.0, first)
    if seen_once := int(((kinds == EventKind.FAILURE) & (readings == begins)).sum()):
        values.reading.warn(
            "failures_at_first_reading",
            "Failures at a unit's first reading are left out",
            f"Left out: {counted(seen_once, 'failure')} at a unit's first reading, where no "
            "service was seen.",
            Severity.NOTE,
            failures=seen_once,
        )
    values.reading.understood.append("Each unit is on record from its first reading")
    events = Events(names.unit, readings, kinds, np.arange(len(kinds)))
    by_unit = np.zeros(names.unit.max() + 1)
    by_unit[names.unit] = begins
    telling = (kinds != EventKind.SEEN) | (readings == last)
    dating = _date_by_readings(values, names, events, calendar, days)
    return stretches_of(values, names, events.take(telling), begins=by_unit, dating=dating)


def _follow_ups_as_seen(
    values: Values, names: Names, calendar: Calendar | None, days: Array | None, kinds: np.ndarray
) -> np.ndarray:
    """Follow-up orders can be told only where the dates are days."""
    if calendar is None or days is None or calendar.period != "day":
        return kinds
    return without_follow_ups(values, names.unit, days, kinds)


def _dates_of_readings(values: Values) -> tuple[Calendar | None, Array | None]:
    if "date" not in values.roles:
        return None, None
    calendar = Calendar(values)
    return calendar, calendar.days("date", optional=True)


def _date_by_readings(
    values: Values, names: Names, events: Events, calendar: Calendar | None, days: Array | None
) -> Dating | None:
    """Gives the `events`, one for each row, their times. Each is a reading of the clock."""
    if calendar is None or days is None:
        return None
    events.time = calendar.times(days)
    installed = least_by(events.unit, events.time, events.age == 0)
    sound = ~values.faults.bad
    clock = clock_of_readings(events.unit[sound], events.age[sound], events.time[sound])
    return Dating(installed, with_listings(clock, values, names, events.time), calendar.period)


def _date_by_usage(
    values: Values, names: Names, events: Events, calendar: Calendar, origin: Array, listed: Array
) -> Dating:
    """For events with times. For each row, `origin` gives the day from which its ages count, and
    `listed` the day from which it stood in the table."""
    assert events.time is not None
    sound = ~values.faults.bad[events.row]
    unit, row, time = events.unit[sound], events.row[sound], events.time[sound]
    began = calendar.times(origin)[row]
    pace = calendar.unrounded_ages(np.ones(len(row)), row)
    installed, ended, own_pace = np.full((3, names.unit.max() + 1), np.nan)
    np.fmin.at(installed, unit, began)
    np.fmax.at(ended, unit, time)
    own_pace[unit] = pace
    if (began == installed[unit]).all() and (pace == own_pace[unit]).all():
        ages = (ended - installed) * own_pace
        clock = even_clock(np.arange(len(ages)), installed, ended, ages)
    else:  # A unit's rows disagree on its usage or its installation, so each is a reading.
        units = np.unique(unit)
        clock = clock_of_readings(
            np.append(units, unit),
            np.append(np.zeros(len(units)), (time - began) * pace),
            np.append(installed[units], time),
            "calendar",
        )
    clock = with_listings(clock, values, names, calendar.times(listed))
    column = values.roles.get("installed_on")
    return Dating(installed, clock, calendar.period, column.name if column else "installed")


def from_periods(values: Values) -> Units:
    """The counting-process form: a unit was observed from start to stop, and the status ends it."""
    values.refuse_successes("Periods of service")
    names, kinds = units_of(values), values.kinds(otherwise=EventKind.FAILURE)
    rows, size = np.arange(len(kinds)), len(kinds)
    calendar, times = None, None
    if Looks.of(values.roles["stop"]).dates:
        calendar = Calendar(values, ("start", "stop", "installed_on"))
        days, origin = _days_of_periods(values, calendar, names, kinds)
        kinds = _follow_ups_as_seen(values, names, calendar, days[size:], kinds)
        twice, times = np.tile(rows, 2), calendar.times(days)
        start, stop = np.split(
            calendar.ages(origin[twice], days, np.zeros(2 * size, bool), twice), 2
        )
    else:
        start, stop = values.ages("start"), values.ages("stop")
    values.faults.add(stop < start, values.roles["stop"], "comes before the start")
    failed_at_once = (stop == start) & (kinds == EventKind.FAILURE)
    values.faults.add(failed_at_once, values.roles["stop"], "is a failure after no service")
    marks = np.concatenate([np.full(size, EventKind.START), np.full(size, EventKind.END)])
    events = Events(np.tile(names.unit, 2), np.append(start, stop), marks, np.tile(rows, 2), times)
    outcomes = Events(names.unit, stop, kinds, rows, None if times is None else times[size:])
    outcomes = outcomes.take((kinds != EventKind.SEEN) & (kinds < EventKind.END))
    dating = (
        _date_by_usage(values, names, events, calendar, origin, days[:size]) if calendar else None
    )
    changes = _changes_of_conditions(values, names, stop)
    changes = np.where(kinds == EventKind.SEEN, changes, np.nan)
    units = stretches_of(values, names, events.joined(outcomes), dating=dating, changes=changes)
    return replace(units, quantity=calendar.quantity if calendar else None)


def _changes_of_conditions(values: Values, names: Names, stop: Array) -> Array:
    """The stop of each period after which the unit's conditions are others, and otherwise NaN."""
    order, changes = np.lexsort([stop, names.unit]), np.zeros(len(stop), dtype=bool)
    for role in (*values.listed("conditions"), *values.listed("group")):
        changes[order[:-1]] |= np.diff(values.roles[role].encoded[1][order]) != 0
    changes[order[:-1]] &= np.diff(names.unit[order]) == 0
    return np.where(changes, stop, np.nan)


def _days_of_periods(
    values: Values, calendar: Calendar, names: Names, kinds: np.ndarray
) -> tuple[Array, Array]:
    """All the starts and then all the stops, and the day from which each row's ages count."""
    start, stop = calendar.days("start"), calendar.days("stop", optional=True)
    failed = kinds == EventKind.FAILURE
    values.faults.add(np.isnan(stop) & failed, values.roles["stop"], "is no date of failure")
    if (going_on := np.isnan(stop) & ~values.faults.bad).any():
        stop = np.where(going_on, calendar.end_of_records(int(going_on.sum())), stop)
    if "installed_on" in values.roles:
        origin = calendar.days("installed_on")
        values.faults.add(start < origin, values.roles["start"], _BEFORE_INSTALLATION)
    else:
        origin = _first(names, start)
        values.reading.understood.append("Each unit is taken to be new at its first start")
    return np.append(start, stop), origin


def from_dates(values: Values) -> Units:
    """A unit's installation is a row, or has a column, or is not known."""
    names, kinds = units_of(values), values.kinds(otherwise=EventKind.FAILURE)
    calendar, faults, has_column = Calendar(values), values.faults, "installed_on" in values.roles
    days = calendar.days("date", optional=has_column or values.has_register)
    origin = _first(names, days, kinds == EventKind.INSTALLATION)
    if has_column:
        given = calendar.days("installed_on", optional=values.has_register)
        if values.has_register:
            given = np.where(np.isnan(given), _first(names, given), given)
        origin = np.where(np.isnan(given), origin, given)
    undated = np.isnan(days)
    if values.states is not None:
        _require_dates(values, undated, kinds)
    if values.has_register:
        removals = values.from_the_register & (kinds == EventKind.RETIREMENT)
        late = np.floor(days) > _first(names, days, removals)
        cause = "comes after the unit's removal in the register. Check both dates"
        faults.add(late, values.roles["date"], cause)
    kinds = np.where(undated, EventKind.SEEN, kinds)
    cause = f"{_BEFORE_INSTALLATION}. Check both dates"
    faults.add(np.floor(days) < np.floor(origin), values.roles["date"], cause)
    kinds = np.where(_opens(kinds, days, origin), EventKind.SEEN, kinds)
    _check_the_first_day(values, names, days, origin, kinds)
    kinds = _follow_ups_as_seen(values, names, calendar, days, kinds)

    events = Events(names.unit, days, kinds, np.arange(len(days)))
    begins_at_a_repair = False
    if (np.isnan(origin) & ~faults.bad).any():
        origin, begins_at_a_repair = _without_installations(values, names, events, origin)
    events.age = listed = np.fmax(days, origin)
    never_failed = np.isnan(_first(names, listed, events.kind == EventKind.FAILURE))
    if has_column and not values.has_register and never_failed.any():
        listed = origin  # A table that lists such units is its own register.
    events = events.take(~faults.bad & ~np.isnan(origin))
    events = _observed_from(values, _closed(values, names, events, calendar), origin)
    failed = events.kind == EventKind.FAILURE
    events.time = calendar.times(events.age)
    is_timed = calendar.period == "day" and _would_merge(events.take(failed))
    events.age = calendar.ages(origin[events.row], events.age, failed, events.row, is_timed)
    dating = _date_by_usage(values, names, events, calendar, origin, listed)
    units = stretches_of(values, names, events, dating=dating)
    assert units.stretches is not None
    units.stretches.begins_at_a_repair = begins_at_a_repair
    return replace(units, quantity=calendar.quantity)


def _would_merge(failures: Events) -> bool:
    """Whether a unit failed at different times of one day. The ages are days since 1970."""
    if not (failures.age % 1).any():
        return False
    failures = failures.in_order()
    same_day = (np.diff(failures.unit) == 0) & (np.diff(np.floor(failures.age)) == 0)
    return bool((same_day & (np.diff(failures.age) > 0)).any())


def _require_dates(values: Values, undated: Mask, kinds: np.ndarray) -> None:
    status = values.roles["status"]
    for kind, event in _NEED_A_DATE.items():
        rows = undated & (kinds == kind)
        if values.is_joined or not status.name:
            values.faults.add(rows, values.roles["date"], f"is no date for {event}. Add one")
        else:
            values.faults.add(rows, status, f"is {event} with no date. Add it")


def _without_installations(
    values: Values, names: Names, events: Events, origin: Array
) -> tuple[Array, bool]:
    """The day from which each row's ages count, and whether any of those is a failure's.

    The failures and replacements that only start a life are marked as seen, in `events`.
    """
    reading, options, unknown = values.reading, values.options, np.isnan(origin)
    noun = "part" if "part" in values.roles else "unit"
    units = counted(len(np.unique(names.unit[unknown])), noun)
    reading.offers.add("ages_from")
    if not values.has_register:
        reading.warn(
            "no_register",
            "Units that never failed may be missing",
            "Units with no row are unseen. If some never failed, the risk comes out too high: add "
            "a register that lists them all.",
        )
    if options.ages_from is not None:
        cause = f"comes before the day from which ages count, {options.ages_from}"
        early = unknown & (events.age < day_of(options.ages_from))
        values.faults.add(early, values.roles["date"], cause)
        reading.understood.append(f"For {units}, ages count from {options.ages_from}")
        return np.where(unknown, day_of(options.ages_from), origin), False

    days, renewing = np.floor(events.age), np.isin(events.kind, _RENEWING)
    first = _first(names, days, renewing)
    opens = unknown & renewing & (days == first)
    replaced = _first(names, days, opens & (events.kind == EventKind.REPLACEMENT))
    at_a_repair = bool((opens & np.isnan(replaced)).any())
    if at_a_repair and options.repair is None:
        raise question_about_repairs(f"The log gives no installation for {units}.")
    if at_a_repair and not repair_named(options.repair).renews:
        raise _question_about_the_origin(units, np.nanmin(days))
    reading.warn(
        "no_installations",
        "Service before each unit's first failure is left out",
        f"With no installation for {units}, a life starts at the first failure or replacement. The "
        "service before that is left out.",
        Severity.NOTE,
        [Remedy("count ages from one day", "ages_from", "DATE")],
    )
    values.leave_out(
        opens & (events.kind == EventKind.FAILURE), "only starts its unit's first life"
    )
    if (lifeless := unknown & np.isnan(first)).any():
        idle = counted(len(np.unique(names.unit[lifeless])), noun)
        reading.warn(
            "units_without_a_start",
            f"Left out: {idle} with no day from which to count",
            f"Left out: {idle} with no installation, failure or replacement from which to count. "
            "The risk comes out too high without them: give their dates of installation.",
            Severity.ALERT,
            [Remedy("count ages from one day", "ages_from", "DATE")],
        )
    if np.isnan(first).all() and unknown.all():
        raise ReadError("No row is an installation, a failure or a replacement, so no life starts.")
    events.kind = np.where(opens, EventKind.SEEN, events.kind)
    return np.where(unknown, first, origin), at_a_repair


def _question_about_the_origin(units: str, earliest: float) -> AmbiguousDataError:
    text = (
        f"From which day do ages count? The log gives no installation for {units}, which will be "
        "taken as new on that day."
    )
    label = "the day before the first in the table; give the real one"
    return AmbiguousDataError(Question(text, "ages_from", (Choice(label, written(earliest - 1)),)))


def _check_the_first_day(
    values: Values, names: Names, days: Array, origin: Array, kinds: np.ndarray
) -> None:
    """Other tables may go back further than the log of failures, whose silence proves nothing."""
    reading, since, failed = values.reading, values.options.records_from, kinds == EventKind.FAILURE
    if since is not None:
        reading.offers.add("records_from")
        reading.understood.append(f"Failures were recorded from {since}")
        cause = f"comes before the day the records begin, {since}"
        values.faults.add(failed & (days < day_of(since)), values.roles["date"], cause)
    elif values.is_joined and failed.any():
        reading.offers.add("records_from")
        first, last = days[failed].min(), np.nanmax(days)
        born = least_by(names.unit, np.fmin(origin, days))
        born = born[~np.isnan(born)]
        before, since_then = (first - born).clip(0).sum(), (last - born.clip(first)).clip(0).sum()
        said = "The log is taken to hold every failure since each unit's installation"
        if before * failed.sum() <= _TOO_QUIET * since_then:
            reading.understood.append(said)
            return
        reading.warn(
            "records_may_begin_late",
            "The log may begin long after the units were installed",
            f"{said}, though it has none before {written(first)}. If it begins later than they "
            "did, give the day the records begin, or lives look too long and wear too steep.",
            Severity.ALERT,
            [Remedy("say when the records begin", "records_from", written(first))],
            first_failure=written(first),
        )
        text = (
            f"From which day were failures recorded? Other rows go back to {written(born.min())}."
        )
        choice = Choice(
            "the day of the first failure; change it if the records began sooner", written(first)
        )
        reading.doubt = reading.doubt or Question(text, "records_from", (choice,))


def _closed(values: Values, names: Names, events: Events, calendar: Calendar) -> Events:
    """With an end on the day that the records do, for each unit that is in service and has none."""
    if not len(events.age):
        return events
    events, repair = events.in_order(), values.options.repair
    repaired = repair is not None and not repair_named(repair).ignores_later_failures
    closing = [EventKind.END, EventKind.RETIREMENT]
    if not (repaired or events.outlive_a_failure):
        closing.append(EventKind.FAILURE)
        values.reading.offers.add("repair")
    ends = events.take(events.lasts & ~np.isin(events.kind, closing))
    if not len(ends.age):
        return events
    ends.age = np.full(len(ends.age), calendar.end_of_records(len(ends.age)))
    ends.kind = np.full(len(ends.age), EventKind.END)
    return events.joined(end_silent_units(values, names, events, ends))


def _observed_from(values: Values, events: Events, origin: Array) -> Events:
    """With a window that opens on the day the records begin, for the units in service by then."""
    if values.options.records_from is None or not len(events.age):
        return events
    day, events = day_of(values.options.records_from), events.in_order()
    last = events.take(events.lasts)
    events = events.take(np.isin(events.unit, last.unit[last.age >= day]))
    has_windows = np.isin(last.unit, events.unit[events.kind == EventKind.START])
    starts = last.take((origin[last.row] < day) & (last.age >= day) & ~has_windows)
    # A failure on the first day ends the day of service that began with the day before.
    has_one = ((events.kind == EventKind.FAILURE) & (np.floor(events.age) == day)).any()
    starts.age, starts.kind = (
        np.full(len(starts.age), day - has_one),
        np.full(len(starts.age), EventKind.START),
    )
    return events.joined(starts)


def _first(names: Names, clock: Array, among: Mask | bool = True) -> Array:
    """For each row, the least reading of its unit among these rows, or NaN."""
    return least_by(names.unit, clock, among)[names.unit]


def _opens(kinds: np.ndarray, clock: Array, origin: Array) -> Mask:
    """The installations from which ages are counted. Any later one brings a new part."""
    return (kinds == EventKind.INSTALLATION) & (clock == origin)


def _check_the_counter(
    values: Values, role: str, names: Names, readings: Array, kinds: np.ndarray, days: Array | None
) -> None:
    cause = f"is below another reading of this unit that comes before it, {BACKWARDS}"
    if values.has_register:
        passed = readings < -_first(names, -readings)
        below = "is below a reading of this unit in another table. Correct either"
        values.faults.add(values.from_the_register & passed, values.roles[role], below)
    if days is not None:
        order = np.lexsort([readings, days, names.unit])
        falls = (np.diff(readings[order]) < 0) & (np.diff(names.unit[order]) == 0)
        falls &= ~np.isnan(days[order][1:])
        values.faults.add(values.faults.at(order[1:][falls]), values.roles[role], cause)
    elif not (values.is_joined or (kinds == EventKind.START).any()):
        cause += ". If the rows are only out of order, sort them"
        values.faults.add(_backwards(names, readings, kinds), values.roles[role], cause)


def _backwards(names: Names, readings: Array, kinds: np.ndarray) -> Mask:
    """An end below another row of its unit, or a row against the order that the others keep."""
    unit, size = names.unit, names.unit.max() + 1
    greatest, ends = np.full(size, -np.inf), kinds == EventKind.END
    np.fmax.at(greatest, unit, readings)
    closing = ends & (np.bincount(unit, ends, size) == 1)[unit]
    found = closing & (readings < greatest[unit])

    order = np.argsort(unit, kind="stable")
    same = np.diff(unit[order]) == 0
    steps, closing = np.sign(np.nan_to_num(np.diff(readings[order]))) * same, closing[order]
    direction = 1 if (steps > 0).sum() >= (steps < 0).sum() else -1
    # In a table that is in order, a unit's end comes last, or first if the newest rows do.
    in_order = not (same & (closing[:-1] if direction > 0 else closing[1:])).any()
    against = (steps == -direction) & ~closing[1:] & ~closing[:-1]
    if in_order and 2 * against.sum() <= (steps == direction).sum():
        found[order[1:][against] if direction > 0 else order[:-1][against]] = True
    return found
