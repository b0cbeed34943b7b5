"""The failures so far at each age, out of one number of units. That is always asked."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.profiles import Profile

_WHY = "the failures are added up from row to row, and came since the age above"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for failed in sheet.find("failed_so_far", _only_rises):
        for total in sheet.find("tested", _is_one_number, failed):
            for age in candidates.ages(sheet, failed, total)[0]:
                roles = {"lifetime": age, "failed_so_far": failed, "tested": total, "count": None}
                claim = Claim.SIGNED if failed.has("cumulative") else Claim.POSSIBLE
                yield Meaning("numbers", _WHY, roles, claim, suggested=True, confirm=True)


def _only_rises(p: Profile) -> bool:
    rises = len(p.distinct) > 2 and all(a <= b for a, b in pairwise(p.numbers))
    return p.measures and p.whole and rises and p.has("fail") and not p.has("life")


def _is_one_number(p: Profile) -> bool:
    return p.measures and p.whole and len(p.distinct) == 1 and not p.has("life")
