"""The ages between which each unit failed, as Minitab, JMP and WeibullR keep them.

An open end is blank, `*`, `.` or infinite, or WeibullR's -1. Equal ages are a failure at that age.
"""

from collections.abc import Iterator

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "each failure lies between two ages"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for lower, upper, outright in candidates.bounds(sheet):
        found = [
            p
            for p in candidates.statuses(sheet, lower, upper)
            if p.status_words or not p.has("mode")
        ]
        for status in or_none(found):
            roles = {"last_ok": lower, "first_failed": upper, "status": status}
            rivals = candidates.named_ages(sheet, lower, upper) and not sheet.is_told(
                "last_ok", "first_failed"
            )
            if rivals or not (outright or _is_plain(sheet, lower, upper, status)):
                claim = Claim.LIKELY if outright or not rivals else Claim.POSSIBLE
                yield Meaning("lives", _WHY, roles, claim, not (rivals or status), confirm=True)
            else:
                yield Meaning("lives", _WHY, roles, Claim.DISTINCT)


def _is_plain(sheet: Sheet, start: Profile, end: Profile, status: Profile | None) -> bool:
    """Start and End could also be readings of a counter, but those are never open or counted."""
    if status:
        return bool(status.distinct & (concepts.LEFT | concepts.INTERVAL))
    pairs = list(zip(start.head, end.head, strict=True))
    open_or_exact = any(a is None or b is None or a == b for a, b in pairs)
    return open_or_exact or bool(sheet.free(lambda p: p.has("count", "maybe_count"), start, end))
