"""A row for each life: the date of installation, and of failure or removal if there was one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import concepts
from reliability_core.reading.building.calendar import Calendar
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import header_words

_WHY = "life runs from one date to another"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for installed in candidates.installation_dates(sheet):
        failures = sheet.find("failed_on", _is_a_failure_date, installed)
        removals = sheet.find("removed_on", _is_a_removal_date, installed, *failures)
        if not (failures or removals):
            removals = sheet.find(
                "removed_on", lambda p: p.calendar and not p.has("installed"), installed
            )
        for failed in or_none(failures):
            for removed in or_none(removals) if failures else removals:
                roles = {"installed_on": installed, "failed_on": failed, "removed_on": removed}
                statuses = candidates.statuses(sheet, *roles.values())
                status = next((p for p in statuses if not (failed and p.has("mode"))), None)
                claim = _claim(sheet, installed, failed or removed)
                roles |= {"status": status, "entry": None}
                meaning = Meaning(build, _WHY, roles, claim, confirm=claim < Claim.DISTINCT)
                others = sheet.free(lambda p: _is_a_failure_date(p) and p.texts, *meaning.columns)
                yield replace(meaning, warnings=candidates.failures_left_out(others))


def _is_a_failure_date(p: Profile) -> bool:
    empty = not p.texts and not p.has("mode", "life", "count", "status")
    return (p.calendar or empty) and p.has("fail") and not p.has("removal", "end", "censor")


def _is_a_removal_date(p: Profile) -> bool:
    return p.calendar and p.has("removal", "end", "current", "censor", "survive", "withdrawn")


def _is_a_test_interval(p: Profile) -> bool:
    return p.has("rate") and concepts.TEST.found_in(header_words(p.name))


def _claim(sheet: Sheet, installed: Profile, end: Profile | None) -> Claim:
    if sheet.is_told("installed_on"):
        return Claim.SIGNED
    if not all(map(_is_a_test_interval, candidates.named_ages(sheet, installed, end))):
        return Claim.POSSIBLE
    plain = end is not None and end.has("fail", "removal", "end", "current")
    told_by_headers = installed.has("installed") or (end is not None and end.has("fail", "removal"))
    return Claim.DISTINCT if plain and told_by_headers else Claim.LIKELY


def build(values: Values) -> Units:
    calendar = Calendar(values)
    installed = calendar.days("installed_on")
    failure, removal = (
        _end(values, calendar, role, installed) for role in ("failed_on", "removed_on")
    )
    ends = np.where(np.isnan(failure), removal, failure)
    failed, in_place = _failed(values, failure, ends), np.isnan(ends)
    values.faults.suspect_running(in_place & ~failed)
    counts = values.optional_counts()
    if (running := in_place & ~values.faults.bad).any():
        units = running.sum() if counts is None else counts[running].sum()
        ends = np.where(in_place, calendar.end_of_records(int(units)), ends)
    ages = calendar.ages(installed, ends, failed, slice(None))
    units = values.units(ages, np.where(failed, ages, np.inf), counts)
    column = values.roles.get("removed_on")
    taken_out = in_place.any() and not (column and column.tags & {"current", "survive"})
    removed = ~in_place & taken_out
    return replace(units, quantity=calendar.quantity, worked_out=True, removed=removed)


def _end(values: Values, calendar: Calendar, role: str, installed: Array) -> Array:
    if role not in values.roles:
        return np.full(len(installed), np.nan)
    days = calendar.days(role, optional=True)
    cause = (
        f"comes before the installation in {quoted(values.roles['installed_on'].name)}. Check "
        "both dates"
    )
    values.faults.add(np.floor(days) < np.floor(installed), values.roles[role], cause)
    return days


def _failed(values: Values, failure: Array, ends: Array) -> Mask:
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
