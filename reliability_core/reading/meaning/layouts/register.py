"""A list of the units that exist, with their ages. With no status it passes for failures."""

from collections.abc import Iterator
from dataclasses import replace

from reliability_core.reading.building.joining import NO_FAILURES_IN_A_REGISTER
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import unit_of

_WHY = "a register of the units in service, with their ages now"
_AGE_IN_YEARS = 100


def propose(sheet: Sheet) -> Iterator[Meaning]:
    names = candidates.names_of_rows(sheet)
    if not names or candidates.statuses(sheet) or sheet.free(lambda p: p.has("fail") or p.flags):
        return
    of_equipment = names[0].has("equipment", "serial")
    described = bool(sheet.free(lambda p: p.has("group", "kind", "site") and not p.numeric))
    for age in sheet.either("current", candidates.ages_or_counters(sheet))[:1]:
        if age.numbers == sorted(age.numbers) and not age.has("current", "survive"):
            return  # Failures are listed by age, and a register by name.
        in_use = age.has("counter") or (described and not age.has("age"))
        an_asset = of_equipment or described or not names[0].names_units
        if (an_asset and _is_an_age_now(age)) or (of_equipment and in_use):
            meaning = no_lives(_WHY, NO_FAILURES_IN_A_REGISTER, {"current": age}, Claim.LIKELY)
            yield replace(meaning, kind="register")


def _is_an_age_now(p: Profile) -> bool:
    in_years = not p.has("unit") or unit_of(p.name, 1) == "years"
    an_age = p.has("age") and in_years and max(p.numbers, default=0) < _AGE_IN_YEARS
    return an_age or p.has("current", "survive")
