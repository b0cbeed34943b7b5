"""A column for each cause of failure, or for each unit of a log. That is always asked."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading import concepts
from reliability_core.reading.description import numbered
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import fold

_MARKED = concepts.TRUE | {"1", "x"}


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
    flags = sheet.free(lambda p: _holds_marks(p) and not p.has("survive", "censor", "count"))
    if not (roles := _side_by_side(sheet, "causes", flags)):
        return
    columns = list(filter(None, roles.values()))
    if sheet.is_told("causes") or _exclude_each_other(sheet, columns):
        marks = {text for p in columns for text in p.texts if fold(text) in _MARKED}
        failed = None if all(p.numeric for p in columns) else tuple(sorted(marks))
        for age in candidates.ages(sheet, *flags)[0]:
            why = "each row a life, with a column for each cause"
            own = {"lifetime": age, **roles}
            yield Meaning("lives", why, own, suggested=True, confirm=True, failed=failed)


def _holds_marks(p: Profile) -> bool:
    if p.numeric:
        return set(p.numbers) <= {0, 1}
    return bool(p.distinct & _MARKED) and p.distinct <= _MARKED | concepts.FALSE


def _exclude_each_other(sheet: Sheet, flags: list[Profile]) -> bool:
    """If only one is headed as a status, the rows must show that it is one cause of several."""
    marked = np.array(
        [
            [x == 1 for x in p.head] if p.numeric else [word in _MARKED for word in p.head_words]
            for p in flags
        ]
    )
    if sheet.free(lambda p: p.status_words, *flags) or np.mean(marked.sum(axis=0) > 1) > 0.1:
        return False
    named = np.array([p.has("status", "fail") and not p.has("mode") for p in flags])
    if named.sum() != 1:
        return True
    status, others = marked[named][0], marked[~named].any(axis=0)
    by_chance = status.mean() * others.sum()
    return bool(len(flags) > 2 and by_chance >= 2 and not (status & others).any())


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
