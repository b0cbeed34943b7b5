"""The units still running at each age, and no column of failures. That is always asked."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile

_WHY = "the same units are counted on each row, and every fall is a failure"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.numbers_failed(sheet) or candidates.statuses(sheet):
        return
    for left in sheet.find("still_running", _only_falls):
        for age in candidates.ages(sheet, left)[0]:
            roles = {"lifetime": age, "still_running": left, "count": None, "group": None}
            yield Meaning("numbers", _WHY, roles, Claim.DISTINCT, suggested=True, confirm=True)


def _only_falls(p: Profile) -> bool:
    falls = len(p.distinct) > 2 and all(a >= b for a, b in pairwise(p.numbers))
    return p.measures and p.whole and falls and p.has("survive", "at_risk") and not p.has("life")
