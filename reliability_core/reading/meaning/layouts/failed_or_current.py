"""A counter's readings at failure in one or more columns, and its present reading in another."""

import re
from collections.abc import Iterator

import numpy as np

from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts
from reliability_core.reading.building.faults import BACKWARDS, NO_END
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.namesakes import full_names
from reliability_core.reading.building.timelines import Events, require_ends, stretches_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.events import EventKind
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import header_words

_WHY = "a counter's readings at failure, and now"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    failures = sheet.find("failed_at", _is_a_reading_at_failure)
    if not failures or sheet.free(lambda p: p.has("plain_count"), *failures):
        return
    first = failures[0]
    later = sheet.free(lambda p: _is_a_reading_at_failure(p) and _stem(p) == _stem(first), first)
    for current in sheet.find("current", lambda p: p.measures and p.has("current"), *failures):
        fitted = sheet.find("fitted_at", _is_a_reading_at_fitting, *failures, current)
        names = sheet.find("unit", lambda p: p.names_units)
        roles = {"failed_at": first, "current": current, "fitted_at": or_none(fitted)[0]}
        roles |= {f"failed_at {k}": p for k, p in enumerate(later, start=2)}
        roles |= {"unit": or_none(names)[0], "count": None, "entry": None}
        yield Meaning(build, _WHY, roles, Claim.SIGNED, confirm=len(failures) > 1 + len(later))


def _is_a_reading_at_failure(p: Profile) -> bool:
    readings = (p.measures and not p.codes) or not p.texts
    of_failures = p.has("fail") and not p.has("mode", "date", "count", "other", "status", "upper")
    may_count = 0 in p.numbers and not concepts.AT.found_in(header_words(p.name))
    return readings and of_failures and not (p.label or may_count or _is_a_tally(p))


def _is_a_tally(p: Profile) -> bool:
    """Small numbers under a plain "Failures", with no gap, count them."""
    return None not in p.head and not p.has("life", "counter") and max(p.numbers, default=0) < 20


def _is_a_reading_at_fitting(p: Profile) -> bool:
    return p.measures and p.has("fitting", "start") and not p.has("fail", "other")


def _stem(p: Profile) -> str:
    ordinal = rf"\d+{concepts.ORDINAL_ENDINGS}?|{concepts.ORDINALS}"
    return re.sub(rf"{ordinal}|\W", "", p.name.casefold())


def build(values: Values) -> Units:
    values.refuse_successes("Readings of a counter")
    rows = np.arange(len(values.table.rows))
    fitted = values.numbers("fitted_at") if "fitted_at" in values.roles else np.zeros(len(rows))
    names, current = _units(values, fitted), _ages(values, "current", fitted)
    roles = [role for role in values.roles if role.startswith("failed_at")]
    failures = [_ages(values, role, fitted) for role in roles]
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


def _units(values: Values, fitted: Array) -> Names:
    """Rows of one name are one unit, unless a part was fitted anew."""
    rows = np.arange(len(fitted))
    if (column := values.roles.get("unit")) is None:
        return Names(None, rows)
    names = full_names(values, column)
    refitted = len(np.unique(np.column_stack([names.unit, fitted]), axis=0)) > names.unit.max() + 1
    return Names(column.cells, rows) if refitted or column.blank.any() else names


def _ages(values: Values, role: str, fitted: Array) -> Array:
    ages = np.round(values.numbers(role, optional=values.is_blank(role)) - fitted, 9)
    fitting = values.roles.get("fitted_at")
    cause = f"is below {quoted(fitting.name)}, {BACKWARDS}" if fitting else "is negative"
    values.faults.add(ages < 0, values.roles[role], cause)
    return values.scaled(ages, role)
