"""A row for each unit, or for several alike: its age, and whether it failed."""

from collections.abc import Iterator

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for known in or_none(candidates.statuses(sheet)):
        ages, sure = candidates.ages(sheet, known)
        for age in ages:
            for status in [known] if known else _suspects(sheet, age):
                why = "each row a life" if status else "every unit failed"
                claim = Claim.LIKELY if sure else Claim.POSSIBLE
                yield Meaning("lives", why, {"lifetime": age, "status": status}, claim)
        if known and "lifetime" not in sheet.told and ages and all(map(_has_gaps, ages)):
            for age in sheet.free(_could_be_an_age, known, *ages):
                roles = {"lifetime": age, "status": known}
                yield Meaning("lives", "each row a life", roles, suggested=True, confirm=True)


def _has_gaps(age: Profile) -> bool:
    """As a mileage has, if it is known only for the units that came in with a claim."""
    return age.head.count(None) + age.head.count(0) > len(age.head) / 5


def _could_be_an_age(p: Profile) -> bool:
    return p.measures and not (p.codes or p.counts_rows or _has_gaps(p) or p.has("count", "other"))


def _suspects(sheet: Sheet, age: Profile) -> list[Profile | None]:
    """Without a plain status, any column that might be one is asked about."""
    return [
        *sheet.find("status", lambda p: candidates.could_be_status(p) and not p.has("count"), age),
        None,
    ]
