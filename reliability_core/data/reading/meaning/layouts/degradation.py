"""Measurements of wear as units age. No row is a failure or a survivor."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.data.reading.meaning import candidates
from reliability_core.data.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives
from reliability_core.data.reading.profiles import Profile

_WHY = "a series of measurements"
_NEEDED = (
    "Decide at what value a unit counts as failed. Then give a row for each unit, with the age at "
    "which it reached that value, or its last age if it has not."
)


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.statuses(sheet) and not sheet.is_told("measurement"):
        return
    if not candidates.named_ages(sheet):
        for p in sheet.find("measurement", lambda p: p.measures and p.has("wear"))[:1]:
            yield no_lives(_WHY, _NEEDED, {"measurement": p}, Claim.POSSIBLE)
    for age in candidates.named_ages(sheet)[:1]:
        names = sheet.free(lambda p: p.repeats and not p.dates, age)
        series = any(age.rises_within(name) and age.repeats for name in names)
        measured = sheet.find(
            "measurement",
            lambda p: p.measures and not p.has("life", "count", "fail", "survive"),
            age,
        )
        for p in measured:
            if (
                (series and len(p.distinct) > len(p.texts) / 2)
                or p.has("wear")
                or (_is_a_schedule(age) and not p.whole)
                or sheet.is_told("measurement")
            ):
                yield no_lives(
                    _WHY, _NEEDED, {"measurement": p}, Claim.DISTINCT if series else Claim.LIKELY
                )
                return


def _is_a_schedule(age: Profile) -> bool:
    """Readings are taken at even steps. Failures do not come so."""
    steps = {round(b - a, 9) for a, b in pairwise(age.numbers)}
    return len(age.numbers) > 2 and len(steps) == 1 and min(steps) > 0
