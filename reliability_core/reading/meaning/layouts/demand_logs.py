"""Layouts with a row for each demand, which passed or failed."""

from collections import Counter
from collections.abc import Iterator

from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.candidates import holds_failed_tests
from reliability_core.reading.meaning.profiles import STATUS_TAGS, Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Series, Sheet, first, or_none
from reliability_core.reading.vocabulary import EventKind, clean, fold, kind_of

_ONE_DEMAND = "each row is one demand on its unit"
_KINDS_OF_WORK = {EventKind.FAILURE, EventKind.REPLACEMENT}
_MOST_RESULTS = 6
_WORK = (EventKind.FAILURE, EventKind.RETIREMENT, EventKind.REPLACEMENT, EventKind.INSTALLATION)


def demand_log(sheet: Sheet) -> Iterator[Proposal]:
    """A row for each demand, which passed or failed. A number or a date may give their order."""
    results = candidates.events(sheet) or sheet.find("status", _could_be_a_result)
    if not results or sheet.free(lambda p: p.has("plain_count") or p.entry_ages):
        return
    for status in [results[0], *filter(holds_failed_tests, results[1:3])]:
        yield from _proposals_of_log(sheet, status)


def _proposals_of_log(sheet: Sheet, status: Profile) -> Iterator[Proposal]:
    names = candidates.possible_names(sheet, status)
    headed = [p for p in names if p.names_units] or names
    if not (headed or _holds_test_results(status) or sheet.is_told("demand_number")):
        return  # Not one unit's log either, so spare a plain table the sorting of its columns.
    dates = or_none(candidates.dates_of_tests(sheet))
    for name in or_none(headed[:2]):
        series = Series(name, len(status.column))
        number = first(_numberings(sheet, series, name, status))
        for date in dates[: 1 if number else 2]:
            roles = {"unit": name, "status": status, "demand_number": number, "date": date}
            if claim := _claim_of_log(sheet, series, roles):
                for failed in _failure_codes(sheet, status):
                    yield Proposal(
                        "demands", _ONE_DEMAND, roles, claim, confirm=name is None, failed=failed
                    )


def _failure_codes(sheet: Sheet, status: Profile) -> list[tuple[str, ...] | None]:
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

    numberings = sheet.find("demand_number", numbers_rows, *taken)
    return sorted(numberings, key=lambda p: not p.has("life"))


def _claim_of_log(sheet: Sheet, series: Series, roles: dict[str, Profile | None]) -> Claim | None:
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


def worded_log(sheet: Sheet) -> Iterator[Proposal]:
    """A dated log in a plant's own words, such as Started and No start. That is always asked."""
    if candidates.ages_or_counters(sheet) or candidates.installation_dates(sheet):
        return
    if sheet.free(lambda p: p.pass_or_fail) and candidates.unit_names(sheet):
        return  # An ordinary log.
    dates = [p for p in candidates.dates_of_tests(sheet) if not p.has("fail")]
    results = sheet.find("status", _could_hold_results)
    if not (dates and results):
        return
    status = max(results, key=lambda p: p.has("fail"))
    likely = candidates.could_be_a_result(status)
    if (
        status.has("fail", "mode")
        and len(status.distinct) > 2
        and not (likely or sheet.is_told("status"))
    ):
        return
    names = candidates.possible_names(sheet, status) or sheet.free(_is_a_place, status)
    if not names or not Series(names[0]).long_enough_for_a_log:
        return
    roles = {"unit": names[0], "status": status, "date": dates[0]}
    for failed in _failure_wordings(status) if sheet.failed is None else [sheet.failed]:
        yield Proposal("demands", _ONE_DEMAND, roles, suggested=likely, confirm=True, failed=failed)


def _could_hold_results(p: Profile) -> bool:
    headed = p.has("indicator", "passed", "mode", *STATUS_TAGS)
    few = len(set(p.texts)) <= _MOST_RESULTS and not (p.numeric or p.calendar)
    return few and bool(p.texts) and (headed or bool(p.distinct & concepts.FAILED))


def _is_a_place(p: Profile) -> bool:
    """A French diesel is a "groupe", and a plant may have only one."""
    return p.has("group") and p.repeats


def _failure_wordings(status: Profile) -> list[tuple[str, ...]]:
    """The likeliest first. The commonest value, which may be a blank, is taken to mean a pass."""
    rows: Counter[str] = Counter()
    for cell in status.column.cells.value_counts().to_pylist():
        rows[clean(cell["values"])] += cell["counts"]
    usual, *others = (text for text, _ in rows.most_common())
    if kind_of(fold(usual)) in _WORK and not candidates.is_mostly_starts(status):
        return []
    others = [text for text in others if text and kind_of(fold(text)) in (None, EventKind.FAILURE)]
    plain = [text for text in others if vocabulary.is_a_fault(fold(text))]
    choices = [plain, others, *([text] for text in others[:3])]
    if len(rows) == 2:
        choices.append([usual])
    return list(dict.fromkeys(tuple(texts) for texts in choices if any(texts)))


def column_for_each_unit(sheet: Sheet) -> Iterator[Proposal]:
    """A column of results for each unit. That is always asked."""
    results = sheet.free(lambda p: p.status_words)
    roles = candidates.repeated_role(sheet, "units", results)
    if (
        not roles
        or candidates.unit_names(sheet)
        or not any(p and p.pass_or_fail for p in roles.values())
    ):
        return
    date = first(candidates.dates_of_tests(sheet))
    number = first(sheet.find("demand_number", lambda p: p.counts_rows and p.has("life")))
    roles |= {"date": date, "demand_number": number}
    why = "each row is one demand, with a column for each unit"
    yield Proposal("demands", why, roles, Claim.DISTINCT, suggested=True, confirm=True)
