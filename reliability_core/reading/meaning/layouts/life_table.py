"""A life table: the failures at each age, and the number at risk before them or left after them."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_FALLS_BEYOND_CHANCE = 5
_WHY = {
    "at_risk": "the same units are counted on each row, before its failures",
    "still_running": "the same units are counted on each row, after its failures",
}


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for failed in candidates.numbers_failed(sheet) or _unnamed_failures(sheet):
        for role in _WHY:
            for left in sheet.find(role, _could_be_left, failed):
                if claim := _claim(sheet, role, failed, left):
                    yield from _meanings(sheet, role, failed, left, claim)


def _meanings(
    sheet: Sheet, role: str, failed: Profile, left: Profile, claim: Claim
) -> Iterator[Meaning]:
    withdrawn = [p for p in candidates.numbers_surviving(sheet) if p is not left]
    spans, sure = candidates.age_spans(sheet, failed, left, *withdrawn)
    as_headed = left.has("at_risk") == (role == "at_risk")
    proven = sure and bool(failed.tags) and claim == Claim.SIGNED
    roles = {"failures": failed, role: left, "survivors": or_none(withdrawn)[0], "count": None}
    for span in spans:
        yield Meaning("numbers", _WHY[role], {**span, **roles}, claim, as_headed, not proven)


def _unnamed_failures(sheet: Sheet) -> list[Profile]:
    if not sheet.free(lambda p: p.has("at_risk")) or candidates.statuses(sheet):
        return []
    return sheet.free(lambda p: p.measures and p.whole and not p.tags)


def _could_be_left(p: Profile) -> bool:
    return p.whole and p.measures and not p.has("life", "withdrawn", "censor", "consequence")


def _claim(sheet: Sheet, role: str, failed: Profile, left: Profile) -> Claim | None:
    """A number of units that falls by at least the failures on every row is a number at risk."""
    if sheet.is_told(role) or (role == "at_risk" and left.has("at_risk")):
        return Claim.SIGNED
    rows = [(n, lost or 0) for n, lost in zip(left.head, failed.head, strict=True) if n is not None]
    at_risk = [(n + lost * (role == "still_running"), lost) for n, lost in rows]
    withdrawn = [n - lost - after for (n, lost), (after, _) in pairwise(at_risk)]
    falls = len({n for n, _ in rows}) - 1
    if len(rows) < 3 or not falls or min(withdrawn) < 0 or left.has("at_risk"):
        return None
    if set(failed.numbers) <= {0, 1} and not left.has("survive"):
        # A status beside a count, unless that falls too often for chance.
        return Claim.DISTINCT if falls >= _FALLS_BEYOND_CHANCE else Claim.POSSIBLE
    if falls > 1 and not any(withdrawn):
        return Claim.SIGNED
    against_its_header = left.has("survive") and role == "at_risk"
    unlikely = against_its_header or left.has("tested", "other", "group", "passed")
    return Claim.POSSIBLE if unlikely else Claim.DISTINCT
