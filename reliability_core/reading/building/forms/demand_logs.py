"""A row for each demand, which passed or failed. A number or a date may give their order."""

from dataclasses import replace

import numpy as np

from reliability_core.data.dates import usage_in_a_log
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Array, Index, Mask, sorted_by
from reliability_core.reading import vocabulary
from reliability_core.reading.building.calendar import (
    Calendar,
    Dating,
    clock_of_demands,
    with_listings,
)
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.rosters import units_of
from reliability_core.reading.building.timelines import Events, stretches_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.vocabulary import EventKind
from reliability_core.wording import counted


def from_demands(values: Values) -> Units:
    values.refuse_successes("The rows of a log")
    values.refuse_multiplier("Each row of a log is one demand")
    names, kinds = units_of(values), values.kinds(otherwise=EventKind.FAILURE)
    kinds = np.where(kinds >= EventKind.END, EventKind.SEEN, kinds)
    calendar = Calendar(values) if "date" in values.roles else None
    days = calendar.days("date") if calendar else None
    numbers = values.ages("demand_number") if "demand_number" in values.roles else None
    order = _in_order(values, names, numbers, days, kinds)
    unit, kinds = names.unit[order], kinds[order]
    firsts, lasts = np.diff(unit, prepend=-1) != 0, np.diff(unit, append=-1) != 0
    if numbers is None or _number_the_whole_log(numbers, firsts.sum()):
        ages = _counted(values, firsts, kinds)
    else:
        ages = _as_numbered(
            values, numbers[order], None if days is None else days[order], order, firsts
        )
    events, dating = Events(unit, ages, kinds, order), None
    if calendar and days is not None:
        # The time of day is kept, since the time spent idle is worked out from it.
        times = days if calendar.period == "day" else calendar.times(days)
        events.time = times[order]
        dating = _dating(values, events, firsts, calendar)
        dating = replace(dating, clock=with_listings(dating.clock, values, names, times))
    events = events.take(lasts | (kinds != EventKind.SEEN))
    begins = np.maximum(ages[firsts] - 1, 0)
    units = stretches_of(values, names, events, begins, dating=dating)
    rates = (
        None if days is None else usage_in_a_log(unit, ages, days[order] / vocabulary.DAYS_A_YEAR)
    )
    per_year = None if rates is None else rates[names.unit]
    return replace(units, quantity=values.age_unit or "demands", per_year=per_year)


def _dating(values: Values, log: Events, firsts: Mask, calendar: Calendar) -> Dating:
    """A unit was new at its first row, unless the log begins after its first demand."""
    assert log.time is not None
    installed = np.where(log.age[firsts] <= 1, log.time[firsts], np.nan)
    sound: Mask | slice = slice(None)
    if values.faults.bad.any():
        sound = ~np.isin(log.unit, log.unit[values.faults.bad[log.row]])
    clock = clock_of_demands(log.unit[sound], log.age[sound], log.time[sound])
    return Dating(installed, clock, calendar.period)


def _in_order(
    values: Values, names: Names, numbers: Array | None, days: Array | None, kinds: np.ndarray
) -> Index:
    if numbers is not None:
        return sorted_by(names.unit, numbers)
    if days is None:
        values.reading.warn(
            "order_of_rows",
            "Demands are taken in the order of their rows",
            "The log has no dates or numbers, so each unit's demands are taken in the order of "
            "its rows, oldest first.",
            Severity.NOTE,
        )
        return np.argsort(names.unit, kind="stable")
    seconds = np.round(days * 86_400)
    steps = np.diff(seconds)
    rows = np.arange(len(days))[:: -1 if (steps < 0).sum() > 2 * (steps > 0).sum() else 1]
    order = rows[sorted_by(names.unit[rows], seconds[rows])]
    tied = (np.diff(seconds[order]) == 0) & (np.diff(names.unit[order]) == 0)
    if unclear := int((tied & (np.diff(kinds[order]) != 0)).sum()):
        values.reading.understood.append(
            f"On {counted(unclear, 'occasion')} a unit both passed and failed on one date, and "
            "the order of the rows decides which came first"
        )
    if repeated := int(tied.sum()) - unclear:
        values.reading.warn(
            "repeated_demands",
            "Some demands may have been entered twice",
            f"The same unit, date and result stand again on {counted(repeated, 'row')}, and each "
            "counts as a demand. Delete any that were entered twice.",
            rows=repeated,
        )
    return order


def _number_the_whole_log(numbers: Array, units: int) -> bool:
    """Whether they run on from unit to unit, and so give only the order."""
    span = np.nanmax(numbers, initial=0) - np.nanmin(numbers, initial=np.inf) + 1
    gaps = span - len(numbers)
    return bool(
        units > 1 and 0 <= gaps <= len(numbers) // 10 and len(np.unique(numbers)) == len(numbers)
    )


def _counted(values: Values, firsts: Mask, kinds: np.ndarray) -> Array:
    """A row for a replacement is no demand."""
    is_demand = kinds <= EventKind.SEEN
    so_far = np.cumsum(is_demand)
    values.reading.understood.append(
        "Each unit is taken to be new at its first row, and to have had no demand but these"
    )
    return (so_far - np.maximum.accumulate(np.where(firsts, so_far - is_demand, 0))).astype(float)


def _as_numbered(
    values: Values, ages: Array, days: Array | None, order: Index, firsts: Mask
) -> Array:
    column, faults, steps = values.roles["demand_number"], values.faults, np.diff(ages, prepend=0)
    remedy = "If the counter was reset, add what it had counted until then"
    faults.add(faults.at(order[ages > np.floor(ages)]), column, "is not a whole number")
    cause = f"stands twice for this unit, so the counter stalled or ran backwards. {remedy}"
    faults.add(faults.at(order[(steps == 0) & ~firsts]), column, cause)
    if days is not None:
        backwards = (np.diff(days, prepend=0) < 0) & ~firsts
        cause = f"is dated before a lower number, so the counter ran backwards. {remedy}"
        faults.add(faults.at(order[backwards]), column, cause)
    if (ages == 0).any():
        values.reading.understood.append("Demands are numbered from 0, so 1 is added to each")
        ages = ages + 1
    if unlisted := np.nansum(np.maximum(steps - 1, 0)[~firsts]):
        values.reading.warn(
            "demands_unlisted",
            "Demands that the log skips are taken as successes",
            f"The numbers skip {counted(unlisted, 'demand')}, which are taken as successes.",
            demands=int(unlisted),
        )
    if late := int((ages[firsts] > 1).sum()):
        values.reading.warn(
            "log_begins_late",
            "For some units, the log begins after the first demand",
            f"The log begins after the first demand for {counted(late, 'unit')}. Each is taken "
            "to be of that age, with no repair before.",
            Severity.NOTE,
            units=late,
        )
    return ages
