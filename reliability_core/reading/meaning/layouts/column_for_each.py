"""A column for each cause of failure, or for each unit of a log. That is always asked."""

from collections.abc import Iterator

from reliability_core.reading.description import numbered
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    yield from _causes(sheet)
    yield from _units(sheet)


def _side_by_side(sheet: Sheet, role: str, found: list[Profile]) -> dict[str, Profile | None]:
    """If the user has named the first of them, the others go with it."""
    told = [p for own, p in sheet.told.items() if p and own.split()[0] == role]
    columns = told if len(told) > 1 else [*told, *found]
    if len(columns) < 2 or (role in sheet.told and not told):
        return {}
    return {numbered(role, k): column for k, column in enumerate(columns)}


def _causes(sheet: Sheet) -> Iterator[Meaning]:
    flags = sheet.free(
        lambda p: p.numeric and set(p.numbers) <= {0, 1} and not p.has("survive", "censor", "count")
    )
    if not (roles := _side_by_side(sheet, "causes", flags)):
        return
    marks = [
        sum(filter(None, row)) for row in zip(*(p.head for p in roles.values() if p), strict=True)
    ]
    one_at_a_time = sum(mark > 1 for mark in marks) <= len(marks) / 10
    named = [p for p in flags if p.has("status", "fail") and not p.has("mode")]
    if sheet.is_told("causes") or (
        one_at_a_time and len(named) != 1 and not sheet.free(lambda p: p.status_words)
    ):
        for age in candidates.ages(sheet, *flags)[0]:
            why = "each row a life, with a column for each cause"
            yield Meaning("lives", why, {"lifetime": age, **roles}, suggested=True, confirm=True)


def _units(sheet: Sheet) -> Iterator[Meaning]:
    results = sheet.free(lambda p: p.status_words)
    roles = _side_by_side(sheet, "units", results)
    if (
        not roles
        or candidates.unit_names(sheet)
        or not any(p and p.pass_or_fail for p in roles.values())
    ):
        return
    date = or_none(candidates.dates_of_tests(sheet))[0]
    number = or_none(sheet.find("demand_number", lambda p: p.counts_rows and p.has("life")))[0]
    roles |= {"date": date, "demand_number": number, "count": None, "entry": None}
    why = "each row is one demand, with a column for each unit"
    yield Meaning("demands", why, roles, Claim.DISTINCT, suggested=True, confirm=True)
