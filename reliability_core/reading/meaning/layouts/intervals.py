"""Layouts with a row for each life, whose failure is only known to lie between two ages."""

from collections.abc import Iterator

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Sheet, or_none

_BETWEEN_AGES = "each failure lies between two ages"
_SINCE_INSPECTION = "a failure came after the last inspection, if one is given"
_FEWEST_ROWS, _MOST_COLUMNS = 5, 4
_TAGS_OF_AGES = ("unit", "age", "fail", "lower", "upper", "start", "end")
_SYMBOL = 2
"""A header of so few letters, such as T, may stand for any age."""
_INSPECTED_ONCE = "each unit was inspected once, and those found failed had failed by that age"


def inspections(sheet: Sheet) -> Iterator[Proposal]:
    """The ages between which each unit failed, as Minitab, JMP and WeibullR keep them.

    An open end is blank, `*`, `.`, infinite or WeibullR's -1. Equal ages are a failure at that age.
    """
    for lower, upper, outright in candidates.bounds(sheet):
        statuses = [
            p
            for p in candidates.statuses(sheet, lower, upper)
            if p.status_words or not p.has("mode")
        ]
        for status in or_none(statuses):
            roles = {"last_ok": lower, "first_failed": upper, "status": status}
            rivals = candidates.named_ages(sheet, lower, upper) and not sheet.is_told(
                "last_ok", "first_failed"
            )
            if rivals or not (outright or _are_plainly_bounds(sheet, lower, upper, status)):
                claim = Claim.LIKELY if outright or not rivals else Claim.POSSIBLE
                yield Proposal(
                    "lives", _BETWEEN_AGES, roles, claim, not (rivals or status), confirm=True
                )
            else:
                yield Proposal("lives", _BETWEEN_AGES, roles, Claim.DISTINCT)


def _are_plainly_bounds(sheet: Sheet, start: Profile, end: Profile, status: Profile | None) -> bool:
    """Start and End could also be readings of a counter, but those are never open or counted."""
    if status:
        return bool(status.distinct & (concepts.LEFT | concepts.INTERVAL))
    pairs = list(zip(start.head, end.head, strict=True))
    open_or_exact = any(a is None or b is None or a == b for a, b in pairs)
    return open_or_exact or bool(sheet.free(lambda p: p.has("count", "maybe_count"), start, end))


def last_inspected(sheet: Sheet) -> Iterator[Proposal]:
    """Weibull++'s interval sheets: each row's state, when that ended, and the inspection before."""
    if sheet.tagged("upper") and not sheet.is_told("lifetime"):
        return
    for last in sheet.find(
        "last_ok", lambda p: p.has("lower") and not p.label and (p.numbers or not p.texts)
    ):
        for status in or_none(candidates.statuses(sheet, last)):
            if status and status.distinct & (concepts.LEFT | concepts.INTERVAL):
                continue
            for end in sheet.either("lifetime", candidates.named_ages(sheet, last, status)):
                claim = (
                    Claim.SIGNED if end.has("end") or sheet.is_told("last_ok") else Claim.DISTINCT
                )
                if status is None and not (end.has("end") and last.has("inspection")):
                    continue
                roles = {"last_ok": last, "lifetime": end, "status": status}
                yield Proposal(
                    "lives", _SINCE_INSPECTION, roles, claim, True, confirm=claim < Claim.SIGNED
                )


def unnamed_bounds(sheet: Sheet) -> Iterator[Proposal]:
    """Two columns that could bound each failure, under headers that say nothing. That is asked."""
    numbers = [p for p in sheet.columns if p.measures and not (p.codes or p.counts_rows)]
    if not 2 <= len(numbers) <= _MOST_COLUMNS or len(sheet.table.rows) < _FEWEST_ROWS:
        return
    named = any(p.has(*_TAGS_OF_AGES) and len(p.name) > _SYMBOL for p in numbers)
    if named or candidates.statuses(sheet) or sheet.is_told("last_ok", "first_failed"):
        return
    for lower in numbers:
        for upper in numbers:
            if lower is not upper and _lie_close(lower, upper):
                entries = [p for p in numbers if p not in (lower, upper) and p.is_below(lower)]
                for entry in [*entries, None]:
                    roles = {"last_ok": lower, "first_failed": upper, "entry": entry, "count": None}
                    yield Proposal("lives", _BETWEEN_AGES, roles, suggested=True, confirm=True)


def _lie_close(lower: Profile, upper: Profile) -> bool:
    pairs = lower.beside(upper)
    return lower.is_below(upper) and sum(a < b <= 2 * a for a, b in pairs) > len(pairs) / 2


def banded_lives(sheet: Sheet) -> Iterator[Proposal]:
    """Ages in bands such as 0-200, with a status or a count on each row."""
    for band in sheet.find("band", lambda p: p.bands and not p.has("other")):
        failures = candidates.numbers_failed(sheet)
        tallies = any(not p.codes or candidates.numbers_surviving(sheet) for p in failures)
        if (tallies or candidates.named_ages(sheet, band)) and not sheet.is_told("band"):
            continue
        for status in or_none(candidates.statuses(sheet, band)):
            why = "failures lie in their band" + (
                "" if status else ", and only an open band survives"
            )
            yield Proposal(
                "lives",
                why,
                {"band": band, "status": status},
                Claim.DISTINCT,
                confirm=status is None,
            )


def seen_once(sheet: Sheet) -> Iterator[Proposal]:
    """Each unit was inspected once, so one found failed had failed at some earlier age."""
    for status in candidates.statuses(sheet):
        for age in sheet.either("inspected_at", candidates.ages(sheet, status)[0]):
            roles = {"inspected_at": age, "status": status}
            headed_so, is_finding = age.has("inspection"), _is_a_finding(status)
            shared = _share_their_ages(age, status)
            if sheet.is_told("inspected_at") or (headed_so and shared and not age.has("fail")):
                yield Proposal("lives", _INSPECTED_ONCE, roles, Claim.DISTINCT)
            elif (
                (headed_so and not age.has("fail"))
                or (is_finding and shared)
                or status.has("inspection")
            ):
                yield Proposal("lives", _INSPECTED_ONCE, roles, suggested=True)


def _is_a_finding(status: Profile) -> bool:
    return status.pass_or_fail or status.has("inspection")


def _share_their_ages(age: Profile, status: Profile) -> bool:
    """Whether the outcomes are mixed at a few common ages, as at rounds of inspection."""
    outcomes: dict[float | None, set[str]] = {}
    for value, word in zip(age.head, status.head_words, strict=True):
        outcomes.setdefault(value, set()).add(word)
    mixed = sum(len(words) > 1 for words in outcomes.values())
    return mixed >= max(2, len(outcomes) / 2)
