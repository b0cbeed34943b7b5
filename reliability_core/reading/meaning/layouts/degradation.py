"""Measurements of wear as units age. No row is a failure or a survivor."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives
from reliability_core.reading.profiles import Profile

_WHY = "a series of measurements"
_NEEDED = (
    "Decide at what value a unit counts as failed. Then give a row for each unit, with the age at "
    "which it reached that value, or its last age if it has not."
)


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.statuses(sheet) and not sheet.is_told("measurement"):
        return
    if not (ages := candidates.named_ages(sheet)):
        for p in sheet.find("measurement", lambda p: p.measures and p.has("wear"))[:1]:
            yield no_lives(_WHY, _NEEDED, {"measurement": p}, Claim.POSSIBLE)
        return
    age, series = ages[0], _comes_in_series(sheet, ages[0])

    def is_measured(p: Profile) -> bool:
        if not p.measures or p.has("life", "count", "fail", "survive"):
            return False
        varied = len(p.distinct) > len(p.texts) / 2
        return p.has("wear") or (series and varied) or (_is_a_schedule(age) and not p.whole)

    for p in sheet.find("measurement", is_measured, age)[:1]:
        claim = Claim.DISTINCT if series else Claim.LIKELY
        yield no_lives(_WHY, _NEEDED, {"measurement": p}, claim)


def _comes_in_series(sheet: Sheet, age: Profile) -> bool:
    """Whether unit after unit goes through much the same ages."""
    recurs = len(age.distinct) <= 0.6 * len(age.texts)
    names = sheet.free(lambda p: p.repeats and not p.dates, age)
    return recurs and any(map(age.rises_within, names))


def _is_a_schedule(age: Profile) -> bool:
    """Readings are taken at even steps. Failures do not come so."""
    steps = {round(b - a, 9) for a, b in pairwise(age.numbers)}
    return len(age.numbers) > 2 and len(steps) == 1 and min(steps) > 0
