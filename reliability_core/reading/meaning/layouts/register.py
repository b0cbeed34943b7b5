"""A list of the units that exist, with their ages. With no status it passes for failures."""

from collections.abc import Iterator

from reliability_core.reading.building.joining import NO_FAILURES_IN_A_REGISTER
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives
from reliability_core.reading.profiles import Profile

_WHY = "a register of the units in service, with their ages now"
_AGE_IN_YEARS = 100


def propose(sheet: Sheet) -> Iterator[Meaning]:
    names = sheet.free(lambda p: p.names_units and not p.repeats)
    if not names or candidates.statuses(sheet) or sheet.free(lambda p: p.has("fail")):
        return
    of_equipment = names[0].has("equipment", "serial")
    described = bool(sheet.free(lambda p: p.has("group", "kind", "site") and not p.numeric))
    for age in sheet.either("current", candidates.named_ages(sheet))[:1]:
        if _is_an_age_now(age) or (of_equipment and described and not age.has("age")):
            yield no_lives(_WHY, NO_FAILURES_IN_A_REGISTER, {"current": age}, Claim.LIKELY)


def _is_an_age_now(p: Profile) -> bool:
    in_years = p.has("age") and not p.has("unit") and max(p.numbers, default=0) < _AGE_IN_YEARS
    return in_years or p.has("current", "survive")
