"""A dated row for each event. A unit's installation is such a row, or has a column of its own."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliability_core.reading.building import happenings
from reliability_core.reading.building.calendar import Calendar
from reliability_core.reading.building.timelines import Events, stretches_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.events import EventKind, kind_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives, or_none
from reliability_core.reading.profiles import Profile

_WHY = "each unit's history, by date"
_NEEDED = "Add the day on which each unit was installed, and the units that have never failed."


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none([p for p in candidates.events(sheet) if not p.has("mode")])[0]
    installed = or_none(candidates.installation_dates(sheet))[0]
    dates = sheet.find("date", lambda p: p.calendar and p.texts, installed)
    ages = candidates.ages_or_counters(sheet, status)
    if not dates or (ages and not sheet.is_told("date")) or (status and status.pass_or_fail):
        return
    date = max(dates, key=lambda p: p.has("fail"))
    for name in candidates.unit_names(sheet, status)[:1] or candidates.possible_names(sheet)[:1]:
        if status and _is_a_log_of_starts(name, status):
            return
        roles = {"unit": name, "date": date, "status": status, "installed_on": installed}
        opened = status is not None and EventKind.INSTALLATION in map(kind_of, status.distinct)
        lasting = installed is not None and Series(name, len(name.column)).is_constant(installed)
        if opened or (lasting and name.names_units and (status or date.has("fail"))):
            roles |= {"count": None, "entry": None}
            yield Meaning(build, _WHY, roles, Claim.SIGNED, failed=candidates.failure_words(status))
        elif installed is None and (date.has("fail") or (status and status.event_words)):
            why = "a list of events, with no date of installation"
            yield no_lives(why, _NEEDED, {"unit": name, "date": date}, Claim.LIKELY)


def _is_a_log_of_starts(name: Profile, status: Profile) -> bool:
    return (
        candidates.is_mostly_starts(status) and Series(name, len(name.column)).long_enough_for_a_log
    )


def build(values: Values) -> Units:
    names, kinds, calendar = (
        happenings.units_of(values),
        happenings.kinds_of(values),
        Calendar(values),
    )
    days = calendar.days("date", optional="installed_on" in values.roles)
    if "installed_on" in values.roles:
        origin = calendar.days("installed_on")
    else:
        origin = happenings.first_installations(names, days, kinds)[names.unit]
        cause = "has no row for its installation. Add one, with the date"
        values.faults.add(np.isnan(origin), values.roles["unit"], cause)
    undated = np.isnan(days)
    if values.states is not None:
        cause = "is a failure with no date. Add it"
        values.faults.add(undated & (kinds == EventKind.FAILURE), values.roles["status"], cause)
    cause = "comes before the unit's installation. Check both dates"
    values.faults.add(np.floor(days) < np.floor(origin), values.roles["date"], cause)
    kinds = np.where(undated | happenings.opening_rows(kinds, days, origin), EventKind.SEEN, kinds)
    events = Events(names.unit, np.where(undated, origin, days), kinds, np.arange(len(days)))
    events = events.take(~values.faults.bad)
    events = _closed(events, calendar)
    failed = events.kind == EventKind.FAILURE
    events.age = calendar.ages(origin[events.row], events.age, failed, events.row)
    return replace(stretches_of(values, names, events), quantity=calendar.quantity)


def _closed(events: Events, calendar: Calendar) -> Events:
    """With an end on the day that the records do, for each unit that is in service and has none."""
    if not len(events.age):
        return events
    events = events.in_order()
    closing = [EventKind.END, EventKind.RETIREMENT]
    if not events.outlive_a_failure:
        closing.append(EventKind.FAILURE)
    ends = events.take(events.lasts & ~np.isin(events.kind, closing))
    if not len(ends.age):
        return events
    ends.age = np.full(len(ends.age), calendar.end_of_records(len(ends.age)))
    ends.kind = np.full(len(ends.age), EventKind.END)
    return events.joined(ends)
