"""Layouts with several rows for each unit: its events, its stretches of service or its readings."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import accumulate, combinations, product
from statistics import median

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import concepts
from reliability_core.reading.headers import unit_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import (
    Claim,
    Proposal,
    Roles,
    Series,
    Sheet,
    first,
)
from reliability_core.reading.vocabulary import EventKind, clean, is_planned, kind_of

_BY_AGE = {
    "cumulative": "each unit's history, with ages that add up from row to row",
    "inspected_at": "each unit's history of inspections, where a failure came since the last one",
}
_SURE, _WORTH_ASKING = math.log(30), math.log(2.5)
_ONE_SYSTEM_BY_AGE = "one system's history, with ages that add up from row to row"
_FEWEST_ROWS = 4
_SORTED_BY_CHANCE = 6
_BY_DATE = "each unit's history, by date"
_FAILURES_BY_DATE = "each row is a failure of its unit, by date"
_ONE_SYSTEM_BY_DATE = "each row is a failure of one system, by date"
_MOST_KINDS_OF_WORK = 6
_STRETCHES = "each row is a stretch of its unit's service"
_OF_OTHER_LAYOUTS = ("fitting", "counter", "lower", "entry")
_MOST_TRIED = 8
_SNAPSHOTS = "each row is a look at its unit's counter"
_TO_FAILURE = f"{_SNAPSHOTS}, and each unit failed at its last"
_ENOUGH_UNNAMED = 15


def event_history(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each event, with the unit's cumulative age: failures, replacements, and the end."""
    if sheet.free(lambda p: p.has("plain_count") or p.entry_ages or p.plainly_counts):
        return
    status = first(candidates.events(sheet))
    tests = status is not None and (status.pass_or_fail or bool(status.distinct & concepts.OK))
    names = candidates.possible_names(sheet, status)[:2]
    for name in names:
        if (
            names[0].names_units
            and not name.names_units
            and candidates.is_shared_by(name, names[0])
        ):
            continue
        series = Series(name)
        for role, why in _BY_AGE.items():
            if role == "inspected_at" and not (tests or sheet.is_told(role)):
                continue
            for age in sheet.either(role, _ages_of_events(sheet, name, status)):
                if not sheet.is_told(role) and series.rows_a_unit > 2 and series.is_constant(age):
                    continue  # It describes the unit, as an age at entry does.
                told = sheet.is_told(role) and (role == "cumulative" or sheet.is_told("unit"))
                if (
                    claim := Claim.SIGNED
                    if told
                    else _claim_of_history(sheet, series, name, age, status)
                ):
                    roles = {"unit": name, role: age, "status": status}
                    failed = candidates.failure_words(status)
                    yield Proposal("events", why, roles, claim, True, failed=failed)


def _ages_of_events(sheet: Sheet, *taken: Profile | None) -> list[Profile]:
    ages = [p for p in candidates.ages_or_counters(sheet, *taken) if not p.has("gap")]
    # Beside a second reading on the row, an age is one end of a life.
    paired = any(p.has("fitting", "lower", "current") for p in ages) and len(ages) > 1
    return [] if paired else ages


def _claim_of_history(
    sheet: Sheet, series: Series, name: Profile, age: Profile, status: Profile | None
) -> Claim | None:
    if series.is_numbered_by(age) and series.rows_a_unit > 2:
        return None  # A row for every demand.
    order, ends = series.odds_from_order(age), series.odds_from_ends(age, status)
    if status and status.pass_or_fail:
        return Claim.DISTINCT if order > _SURE and name.names_units else _if_named(sheet, name)
    words = status.distinct if status else set()
    worded = bool(words & concepts.END_OF_RECORD) or EventKind.INSTALLATION in map(kind_of, words)
    declared = (
        worded or age.has("cumulative", "counter") or sheet.has_repairs or sheet.is_told("unit")
    )
    if declared and (name.names_units or max(order, ends or 0) > 0):
        return Claim.DISTINCT
    if ends is None:
        return _if_named(sheet, name) if order > 2 * _WORTH_ASKING else None
    # Any table may have been sorted within its names, so order alone never proves a history.
    odds = ends + np.clip(order, 0, _SURE) * name.names_units
    if odds > _SURE and candidates.is_tested_again(sheet, name):
        return Claim.DISTINCT
    return Claim.LIKELY if odds > _WORTH_ASKING else None


def _if_named(sheet: Sheet, name: Profile) -> Claim | None:
    return Claim.LIKELY if candidates.is_tested_again(sheet, name) else None


def one_system(sheet: Sheet) -> Iterator[Proposal]:
    """One system's failures, by its cumulative age. They pass for a sorted list of lives."""
    if (told := sheet.told.get("unit")) and len(told.distinct) > 1:
        return
    if sheet.free(
        lambda p: (
            p.has("plain_count") or (p.names_units and len(p.distinct) > 1 and not p.counts_rows)
        )
    ):
        return
    status = first(candidates.events(sheet))
    name = first(sheet.find("unit", lambda p: p.names_units and len(p.distinct) == 1))
    if status and len(set(status.head_words[:-1])) > 1 and not sheet.is_told("cumulative"):
        return  # Survivors stand among the failures.
    for age in sheet.find("cumulative", _could_be_cumulative, status):
        if sheet.is_told("cumulative") or name or _is_one_clock(sheet, age, status):
            roles = {"unit": name, "cumulative": age, "status": status}
            failed = candidates.failure_words(status)
            yield Proposal(
                "events", _ONE_SYSTEM_BY_AGE, roles, suggested=True, confirm=True, failed=failed
            )


def _could_be_cumulative(p: Profile) -> bool:
    varied = p.measures and not p.counts_rows and len(p.distinct) >= _FEWEST_ROWS
    return varied and p.numbers == sorted(p.numbers)


def _is_one_clock(sheet: Sheet, age: Profile, status: Profile | None) -> bool:
    """Whether anything besides their order says that the ages are one system's."""
    if age.has("cumulative") or _adds_up(sheet, age):
        return True
    if status:
        return status.head_words[-1] in concepts.END_OF_RECORD
    dates = sheet.free(lambda p: p.dates)
    dated = len(age.distinct) >= _SORTED_BY_CHANCE and len(dates) == 1 and _runs_forward(dates[0])
    return dated or bool(sheet.free(candidates.numbers_the_failures))


def _runs_forward(p: Profile) -> bool:
    return bool((np.diff(p.head_days) >= 0).all())


def _adds_up(sheet: Sheet, age: Profile) -> bool:
    """Whether another column holds the gaps between its values."""

    def holds_the_gaps(p: Profile) -> bool:
        if not p.measures or None in p.head or None in age.head:
            return False
        sums = accumulate(gap or 0.0 for gap in p.head)
        return all(
            abs(total - (reading or 0)) <= 0.01 * total
            for total, reading in zip(sums, age.head, strict=True)
        )

    return bool(sheet.free(holds_the_gaps, age))


def dated_events(sheet: Sheet) -> Iterator[Proposal]:
    """A dated row for each event. An installation is such a row, or has a column of its own."""
    status = first([p for p in candidates.events(sheet) if not p.has("mode")])
    installed = first(candidates.installation_dates(sheet))
    dates = sheet.find("date", lambda p: p.calendar and p.texts, installed)
    if not dates and installed and not installed.has("installed") and "date" not in sheet.told:
        dates, installed = [installed], None  # A lone start date is that of the work.
    if status and status.pass_or_fail:
        return
    if (parts := candidates.dates_in_parts(sheet)) and {*dates} <= {*parts.values()}:
        name, work = first(candidates.unit_names(sheet)), first(candidates.kinds_of_work(sheet))
        if name or sheet.is_told("date 2"):
            roles = {"unit": name, **parts, "status": status or work}
            yield Proposal("events", _BY_DATE, roles, suggested=True, confirm=True)
            return
    if not dates:
        return
    date = max(dates, key=lambda p: p.has("fail"))
    has_ages = bool(candidates.ages_or_counters(sheet, status)) and not sheet.is_told("date")
    names = candidates.unit_names(sheet, status)[:1] or candidates.possible_names(sheet)[:1]
    of_failures = date.has("fail") or sheet.is_told("date") or len(sheet.columns) == 1
    if of_failures and len(dates) == 1 and not (names or has_ages or installed or status):
        roles = {"unit": None, "date": date}
        yield Proposal("events", _ONE_SYSTEM_BY_DATE, roles, suggested=True, confirm=True)
    for name in names:
        if status and candidates.is_mostly_starts(status) and Series(name).long_enough_for_a_log:
            return  # A log of starts is one of demands.
        roles = {"unit": name, "date": date, "status": status, "installed_on": installed}
        if has_ages:
            proposal = _beside_ages(sheet, name, roles)
            if installed is None and (name.names_units or proposal.confirm):
                yield proposal
            return
        opened = status is not None and EventKind.INSTALLATION in map(kind_of, status.distinct)
        lasting = installed is not None and Series(name).is_constant(installed)
        failed = candidates.failure_words(status)
        if opened or (lasting and name.names_units and (status or date.has("fail"))):
            yield Proposal("events", _BY_DATE, roles, Claim.SIGNED, failed=failed)
        elif installed is None and status and (status.event_words or sheet.is_told("status")):
            yield Proposal("events", _BY_DATE, roles, failed=failed, suggested=True)
        elif installed is None:
            yield _list_of_failures(sheet, date, roles | {"status": None})
        elif not (lasting or installed.has("installed")) and _are_brief(name, installed, date):
            roles |= {"date": installed, "installed_on": None}
            yield replace(_of_work(roles), suggested=True, confirm=True)


def _beside_ages(sheet: Sheet, name: Profile, roles: Roles) -> Proposal:
    """With no survivors, a mere Duration or Hours may be how long the work took."""
    ages = candidates.ages_or_counters(sheet)
    a_log = Series(name).long_enough_for_a_log
    doubtful = a_log and all(map(_could_time_the_work, ages))
    doubtful = doubtful and not sheet.free(lambda p: p.has_survivors)
    claim = Claim.LIKELY if doubtful else Claim.POSSIBLE
    return replace(_of_work(roles), claim=claim, suggested=a_log, confirm=doubtful)


def _of_work(roles: Roles) -> Proposal:
    """Every row is a failure, unless the status tells kinds of work apart."""
    status = roles["status"]
    known = status and (status.event_words or any(map(is_planned, status.distinct)))
    if status and known and len(status.distinct) <= _MOST_KINDS_OF_WORK:
        return Proposal("events", _BY_DATE, roles, failed=candidates.failure_words(status))
    return Proposal("events", _FAILURES_BY_DATE, {**roles, "status": None})


def _are_brief(name: Profile, start: Profile, end: Profile) -> bool:
    """Lives fill most of the time between them. Outages and repairs fill little of it."""
    rows = np.flatnonzero(end.head_days >= start.head_days)
    rows = rows[np.lexsort([start.head_days[rows], np.array(name.head_words)[rows]])]
    names = np.array(name.head_words)[rows]
    starts, ends = start.head_days[rows], end.head_days[rows]
    gaps = np.diff(starts)[names[1:] == names[:-1]]
    return len(gaps) > 2 and bool(np.median(ends - starts) < np.median(gaps) / 4)


def _could_time_the_work(p: Profile) -> bool:
    vague = not p.has("age", "fail", "usage", "counter", "cumulative", "gap")
    a_day = 24 * 60 if unit_of(p.name, 1) == "minutes" else 24
    return vague and bool(p.numbers) and median(p.numbers) <= a_day


def _list_of_failures(sheet: Sheet, date: Profile, roles: Roles) -> Proposal:
    likely = date.has("fail") or not sheet.free(candidates.could_be_a_result, *roles.values())
    claim = Claim.LIKELY if likely else Claim.POSSIBLE
    return Proposal("events", _FAILURES_BY_DATE, roles, claim, likely, confirm=not date.has("fail"))


def start_and_stop(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each stretch of a unit's service, which starts where another of its rows stops."""
    status = first(candidates.statuses(sheet))
    if status is None or sheet.tagged("count"):
        return
    if not (pairs := _starts_and_stops(sheet, status)):
        return
    names = candidates.unit_names(sheet, status) or sheet.free(lambda p: p.repeats, status)[:1]
    for name in names[:1]:
        told = sheet.is_told("start") and sheet.is_told("stop")
        series = Series(name)
        for start, stop in pairs:
            if name not in (start, stop) and (told or _follow_on(series, start, stop)):
                roles = {"unit": name, "start": start, "stop": stop, "status": status}
                claim = Claim.DISTINCT if name.names_units else Claim.LIKELY
                yield Proposal("periods", _STRETCHES, roles, claim, True, True)


def _starts_and_stops(sheet: Sheet, status: Profile) -> list[tuple[Profile, Profile]]:
    """That could be a start and a stop."""
    numbers = sheet.free(lambda p: p.measures and not p.codes, status)[:_MOST_TRIED]
    starts = sheet.either("start", [p for p in numbers if not p.has(*_OF_OTHER_LAYOUTS)])
    pairs = product(starts, sheet.either("stop", numbers))
    dates = sheet.free(lambda p: p.dates and not p.has("installed", "removal", "fail", "paperwork"))
    return [(a, b) for a, b in pairs if a is not b] + list(combinations(dates[:3], 2))


def _follow_on(series: Series, start: Profile, stop: Profile) -> bool:
    """In any order of the rows."""
    cells = series.cells if start.dates else series.numbers
    links = possible = 0
    for starts, stops in zip(cells(start), cells(stop), strict=True):
        lasting = starts != stops if start.dates else starts < stops
        links += len(np.intersect1d(starts[lasting], stops[lasting]))
        possible += len(starts) - 1
    return links >= max(3, 0.7 * possible)


def snapshots(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each look at a unit's counter. A unit that fails is not seen again."""
    status = first(candidates.statuses(sheet))
    failed = None if status is None or status.codes else candidates.failure_words(status)
    if status and not (status.codes or failed or sheet.is_told("reading")):
        return
    counters = sheet.find("reading", _could_count, status)[:_MOST_TRIED]
    named = candidates.unit_names(sheet, status)[:1]
    for name in (named or _unheaded_names(sheet, status, counters)) if counters else []:
        series = Series(name)
        if sheet.is_told("reading"):
            plausible = counters
        elif series.long_enough_for_a_log:
            failures = _failed_rows(series, status, failed) if status else None
            plausible = [
                p
                for p in counters
                if p is not name and _are_snapshots(series.numbers(p), p, failures, bool(named))
            ]
        else:
            plausible = []
        for counter in plausible[:2]:
            roles = {"unit": name, "reading": counter, "status": status}
            why = _SNAPSHOTS if status else _TO_FAILURE
            claim = Claim.LIKELY if status and status.pass_or_fail else Claim.DISTINCT
            yield Proposal("readings", why, roles, claim, True, confirm=True, failed=failed)


def _could_count(p: Profile) -> bool:
    return p.measures and not (p.codes or p.has("other", "wear"))


def _unheaded_names(sheet: Sheet, status: Profile | None, counters: list[Profile]) -> list[Profile]:
    def could_name(p: Profile) -> bool:
        if p.calendar or p.has("life", "count", "group", "kind", "condition"):
            return False
        if p.numeric:
            return p.repeats and p.whole and any(c.rises_within(p) for c in counters if c is not p)
        return p.recurs

    return sheet.find("unit", could_name, status)[:2]


def _failed_rows(series: Series, status: Profile, failed: tuple[str, ...] | None) -> list[Mask]:
    if failed is None:
        return [of_unit > 0 for of_unit in series.numbers(status)]
    return [
        np.array([clean(text) in failed for text in of_unit]) for of_unit in series.cells(status)
    ]


def _are_snapshots(
    readings: list[Array], counter: Profile, failures: list[Mask] | None, has_names: bool
) -> bool:
    """Without names or a status, only even steps tell readings from lives and from failures."""
    whole = [of_unit for of_unit in readings if len(of_unit) > 1 and not np.isnan(of_unit).any()]
    if len(whole) < 2 or (not has_names and sum(map(len, whole)) < _ENOUGH_UNNAMED):
        return False
    if not (_step_evenly(whole) or (has_names and failures and _keep_their_order(whole))):
        return False
    if failures is None:  # A series of measurements would stop on a schedule.
        return counter.has("life") and len({of_unit.max() for of_unit in whole}) > len(whole) / 2
    pairs = zip(readings, failures, strict=True)
    if any((of_unit[failed] < of_unit.max()).any() for of_unit, failed in pairs):
        return False
    # From new, its rows could as well be events or demands, which give the same lives.
    leads = [of_unit.min() - 3 * np.ptp(of_unit) / len(of_unit) for of_unit in whole]
    return bool(np.median(leads) > 1) or not has_names


def _step_evenly(readings: list[Array]) -> bool:
    steps = np.concatenate([np.diff(np.sort(of_unit)) for of_unit in readings])
    usual = np.median(steps)
    return bool(np.mean(abs(steps - usual) < 0.1 * usual) > 0.8)


def _keep_their_order(readings: list[Array]) -> bool:
    """The newest row may come first."""
    steps = [np.diff(of_unit) for of_unit in readings]
    return any(
        np.mean([(sign * of_unit >= 0).all() and of_unit.any() for of_unit in steps]) >= 0.8
        for sign in (1, -1)
    )
