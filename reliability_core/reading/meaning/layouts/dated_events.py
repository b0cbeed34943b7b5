"""A dated row for each event. A unit's installation is such a row, or has a column of its own."""

from collections.abc import Iterator
from dataclasses import replace
from statistics import median

import numpy as np

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import EventKind, is_planned, kind_of, unit_of

_WHY = "each unit's history, by date"
_OF_FAILURES = "each row is a failure of its unit, by date"
_OF_ONE_SYSTEM = "each row is a failure of one system, by date"
_MOST_KINDS_OF_WORK = 6


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none([p for p in candidates.events(sheet) if not p.has("mode")])[0]
    installed = or_none(candidates.installation_dates(sheet))[0]
    dates = sheet.find("date", lambda p: p.calendar and p.texts, installed)
    if not dates and installed and not installed.has("installed") and "date" not in sheet.told:
        dates, installed = [installed], None  # A lone start date is that of the work.
    if not dates or (status and status.pass_or_fail):
        return
    date = max(dates, key=lambda p: p.has("fail"))
    has_ages = bool(candidates.ages_or_counters(sheet, status)) and not sheet.is_told("date")
    names = candidates.unit_names(sheet, status)[:1] or candidates.possible_names(sheet)[:1]
    of_failures = date.has("fail") or sheet.is_told("date") or len(sheet.columns) == 1
    if of_failures and len(dates) == 1 and not (names or has_ages or installed or status):
        roles = {"unit": None, "date": date, "count": None, "entry": None}
        yield Meaning("events", _OF_ONE_SYSTEM, roles, suggested=True, confirm=True)
    for name in names:
        if status and _is_a_log_of_starts(name, status):
            return
        roles = {"unit": name, "date": date, "status": status, "installed_on": installed}
        roles |= {"count": None, "entry": None}
        if has_ages:
            meaning = _beside_ages(sheet, roles)
            if installed is None and (name.names_units or meaning.confirm):
                yield meaning
            return
        opened = status is not None and EventKind.INSTALLATION in map(kind_of, status.distinct)
        lasting = installed is not None and Series(name, len(name.column)).is_constant(installed)
        failed = candidates.failure_words(status)
        if opened or (lasting and name.names_units and (status or date.has("fail"))):
            yield Meaning("events", _WHY, roles, Claim.SIGNED, failed=failed)
        elif installed is None and status and (status.event_words or sheet.is_told("status")):
            yield Meaning("events", _WHY, roles, failed=failed, suggested=True)
        elif installed is None:
            yield _list_of_failures(sheet, roles | {"status": None})
        elif not (lasting or installed.has("installed")) and _are_brief(name, installed, date):
            roles |= {"date": installed, "installed_on": None}
            yield replace(_of_work(roles), suggested=True, confirm=True)


def _beside_ages(sheet: Sheet, roles: dict[str, Profile | None]) -> Meaning:
    """With no survivors, a mere Duration or Hours may be how long the work took."""
    name, ages = roles["unit"], candidates.ages_or_counters(sheet)
    assert name is not None
    a_log = Series(name, len(name.column)).long_enough_for_a_log
    doubtful = a_log and all(map(_could_time_the_work, ages))
    doubtful = doubtful and not sheet.free(lambda p: p.has_survivors)
    claim = Claim.LIKELY if doubtful else Claim.POSSIBLE
    return replace(_of_work(roles), claim=claim, suggested=a_log, confirm=doubtful)


def _of_work(roles: dict[str, Profile | None]) -> Meaning:
    """Every row is a failure, unless the status tells kinds of work apart."""
    status = roles["status"]
    known = status and (status.event_words or any(map(is_planned, status.distinct)))
    if status and known and len(status.distinct) <= _MOST_KINDS_OF_WORK:
        return Meaning("events", _WHY, roles, failed=candidates.failure_words(status))
    return Meaning("events", _OF_FAILURES, roles | {"status": None})


def _are_brief(name: Profile, start: Profile, end: Profile) -> bool:
    """Lives fill most of the time between them. Outages and repairs fill little of it."""
    rows = np.flatnonzero(end.head_days >= start.head_days)
    rows = rows[np.lexsort([start.head_days[rows], np.array(name.head_words)[rows]])]
    names, starts, ends = (
        np.array(name.head_words)[rows],
        start.head_days[rows],
        end.head_days[rows],
    )
    gaps = np.diff(starts)[names[1:] == names[:-1]]
    return len(gaps) > 2 and bool(np.median(ends - starts) < np.median(gaps) / 4)


def _could_time_the_work(p: Profile) -> bool:
    vague = not p.has("age", "fail", "usage", "counter", "cumulative", "gap")
    a_day = 24 * 60 if unit_of(p.name, 1) == "minutes" else 24
    return vague and bool(p.numbers) and median(p.numbers) <= a_day


def _list_of_failures(sheet: Sheet, roles: dict[str, Profile | None]) -> Meaning:
    date = roles["date"]
    assert date is not None
    likely = date.has("fail") or not sheet.free(candidates.could_be_a_result, *roles.values())
    claim = Claim.LIKELY if likely else Claim.POSSIBLE
    return Meaning("events", _OF_FAILURES, roles, claim, likely, confirm=not date.has("fail"))


def _is_a_log_of_starts(name: Profile, status: Profile) -> bool:
    return (
        candidates.is_mostly_starts(status) and Series(name, len(name.column)).long_enough_for_a_log
    )
