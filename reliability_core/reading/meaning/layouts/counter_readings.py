"""A counter's readings when each unit was fitted and removed. Life is the difference.

A unit that is still in place has the present reading, there or in a column of its own.
"""

from collections.abc import Iterator
from functools import partial

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_ENDS = ("removal", "counter", "fail", "current")
_WHY = "life is the difference between two readings of a counter"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for fitted in sheet.find(
        "fitted_at", lambda p: p.measures and p.has("start", "fitting") and not p.has("other")
    ):
        ends = sheet.find("removed_at", partial(_could_end, fitted), fitted)
        present = sheet.find("current", lambda p: p.measures and p.has("current"), fitted)
        removals = [p for p in ends if p not in present]
        current = or_none(present)[0] if removals else None
        for removed in removals or ends:
            plain = fitted.has("fitting", "counter") and removed.has(*_ENDS)
            plain = (plain and not fitted.has("age")) or sheet.is_told("fitted_at")
            if candidates.named_ages(sheet, fitted, removed, current) and not sheet.is_told(
                "fitted_at"
            ):
                continue
            for status in or_none(candidates.statuses(sheet, fitted, removed, current)):
                roles = {"fitted_at": fitted, "removed_at": removed, "current": current}
                roles |= {"status": status, "entry": None}
                yield Meaning("lives", _WHY, roles, Claim.DISTINCT if plain else Claim.POSSIBLE)


def _could_end(fitted: Profile, p: Profile) -> bool:
    pairs = [
        (a, b) for a, b in zip(fitted.head, p.head, strict=True) if a is not None and b is not None
    ]
    later = sum(b >= a for a, b in pairs) > 0.6 * len(pairs)
    return p.measures and later and p.has("end", "life", *_ENDS) and not p.has("other")
