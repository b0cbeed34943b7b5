"""A dated log in a plant's own words, such as Started and No start. It is always asked about."""

from collections import Counter
from collections.abc import Iterator

from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.layouts import demand_log
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Meaning, Sheet
from reliability_core.reading.profiles import STATUS_TAGS, Profile
from reliability_core.reading.vocabulary import EventKind, clean, fold, kind_of

_MOST_RESULTS = 6
_WORK = (EventKind.FAILURE, EventKind.RETIREMENT, EventKind.REPLACEMENT, EventKind.INSTALLATION)


def propose(sheet: Sheet) -> Iterator[Meaning]:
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
    if not names or not Series(names[0], len(status.column)).long_enough_for_a_log:
        return
    roles = {"unit": names[0], "status": status, "date": dates[0], "count": None, "entry": None}
    for failed in _failure_values(status) if sheet.failed is None else [sheet.failed]:
        yield Meaning(
            "demands", demand_log.WHY, roles, suggested=likely, confirm=True, failed=failed
        )


def _could_hold_results(p: Profile) -> bool:
    headed = p.has("indicator", "passed", "mode", *STATUS_TAGS)
    few = len(set(p.texts)) <= _MOST_RESULTS and not (p.numeric or p.calendar)
    return few and bool(p.texts) and (headed or bool(p.distinct & concepts.FAILED))


def _is_a_place(p: Profile) -> bool:
    """A French diesel is a "groupe", and a plant may have only one."""
    return p.has("group") and p.repeats


def _failure_values(status: Profile) -> list[tuple[str, ...]]:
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
