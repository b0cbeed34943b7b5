"""A row for each demand, which passed or failed. A number or a date may give their order."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import EventKind, kind_of

WHY = "each row is one demand on its unit"
_KINDS_OF_WORK = {EventKind.FAILURE, EventKind.REPLACEMENT}


def propose(sheet: Sheet) -> Iterator[Meaning]:
    found = candidates.events(sheet) or sheet.find("status", _could_be_a_result)
    if not found or sheet.free(lambda p: p.has("plain_count") or p.entry_ages):
        return
    for status in [found[0], *filter(_holds_failed_tests, found[1:3])]:
        uncounted = candidates.failures_left_out(sheet.free(_holds_failed_tests, status))
        for meaning in _readings(sheet, status):
            yield replace(meaning, warnings=uncounted)


def _readings(sheet: Sheet, status: Profile) -> Iterator[Meaning]:
    names = candidates.possible_names(sheet, status)
    headed = [p for p in names if p.names_units] or names
    if not (headed or _holds_test_results(status) or sheet.is_told("demand_number")):
        return  # Not one unit's log either, so spare a plain table the sorting of its columns.
    dates = or_none(candidates.dates_of_tests(sheet))
    for name in or_none(headed[:2]):
        series = Series(name, len(status.column))
        number = next(iter(_numberings(sheet, series, name, status)), None)
        for date in dates[: 1 if number else 2]:
            roles = {"unit": name, "status": status, "demand_number": number, "date": date}
            if claim := _claim(sheet, series, roles):
                roles |= {"count": None, "entry": None}
                for failed in _failure_values(sheet, status):
                    yield Meaning("demands", WHY, roles, claim, confirm=name is None, failed=failed)


def _holds_failed_tests(p: Profile) -> bool:
    return p.pass_or_fail and bool(p.distinct & concepts.FAILED)


def _failure_values(sheet: Sheet, status: Profile) -> list[tuple[str, ...] | None]:
    """Under a header that takes no side, a 1 on most rows of a log may well mean a pass."""
    if sheet.failed is None and status.flags and not status.has("fail", "survive", "passed"):
        codes = [text for text, _ in Counter(status.texts).most_common()]
        if len(codes) == 2 and codes[0].casefold() in {"1", "1.0", *concepts.TRUE}:
            return [(codes[1],), (codes[0],)]
    return [candidates.failure_words(status)]


def _could_be_a_result(p: Profile) -> bool:
    return p.has("indicator", "passed") and (p.flags or 2 in (len(p.distinct), len(set(p.texts))))


def _holds_test_results(p: Profile) -> bool:
    return p.pass_or_fail or bool(p.distinct & {"p", *concepts.OK}) or p.has("passed")


def _numberings(sheet: Sheet, series: Series, *taken: Profile | None) -> list[Profile]:
    def numbers_rows(p: Profile) -> bool:
        whole = p.numeric and p.whole and not (p.calendar or p.has("other", "brief", "work_order"))
        return whole and series.is_numbered_by(p)

    found = sheet.find("demand_number", numbers_rows, *taken)
    return sorted(found, key=lambda p: not p.has("life"))


def _claim(sheet: Sheet, series: Series, roles: dict[str, Profile | None]) -> Claim | None:
    name, status, number = roles["unit"], roles["status"], roles["demand_number"]
    assert status is not None
    if sheet.is_told("demand_number"):
        return Claim.SIGNED
    tests = _holds_test_results(status)
    if status.event_words and not tests and not status.status_words:
        return None
    if {*map(kind_of, status.distinct)} == _KINDS_OF_WORK and not status.column.blank.any():
        return None  # No demand passed.
    ages = candidates.ages_or_counters(sheet, status, number)
    if name is None:
        lone = tests and not ages and not sheet.free(lambda p: p.names_units, number)
        return Claim.LIKELY if lone and (number or roles["date"]) else None
    if ages:
        counts_its_own = number is not None and number.has("life") and not number.counts_rows
        if counts_its_own and (tests or series.long_enough_for_a_log):
            return Claim.DISTINCT
        return Claim.LIKELY if tests and candidates.is_tested_again(sheet, name) else None
    if tests or sheet.is_told("unit"):
        return Claim.DISTINCT
    if not series.long_enough_for_a_log or not (name.names_units or number):
        return None
    if {"start", "end"} <= {tag for p in sheet.columns if p.dates for tag in p.tags}:
        return Claim.LIKELY  # Each row may be a life.
    return Claim.DISTINCT if number or status.flags else None
