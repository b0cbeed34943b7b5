"""Failures and demands added up for each plant, unit, year or band of age, with no lives."""

import re
from collections.abc import Iterator

from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.date_cells import period_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import unit_of

_WHY = "the failures in a total of demands, which says nothing of the ages at which they came"
_IN_TIME = "the failures in a total of time, which says nothing of the ages at which they came"
_NEEDED = "Give each unit's age at each failure and its age now, or else totals of demands."
_TESTS = re.compile(rf"\b{concepts.TESTS}\b", re.I)


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if candidates.numbers_surviving(sheet) or sheet.free(lambda p: p.has("at_risk")):
        return
    for failed in sheet.either("failures", sheet.free(_counts_failures)):
        for total in _totals(sheet, failed):
            role = "passed" if total.has("passed") and not sheet.is_told("exposure") else "exposure"
            order = _order(sheet, failed, total)
            names = sheet.find("name", _names_rows, failed, total, *order.values())
            if not (claim := _claim(sheet, failed, total, names, order)):
                continue
            roles = {role: total, "failures": failed}
            if unit_of(total.name, 1) in vocabulary.CLOCK_UNITS:
                yield no_lives(_IN_TIME, _NEEDED, roles, claim)
            else:
                more = {"name": or_none(names)[0], "count": None, "entry": None, "group": None}
                yield Meaning("totals", _WHY, {**roles, **order, **more}, claim, suggested=True)


def _counts_failures(p: Profile) -> bool:
    tally = concepts.TALLY.found_in(vocabulary.header_words(p.name))
    other = p.has("status", "other", "mode", "cumulative", "lower", "upper") or (
        p.has("life") and not tally
    )
    other = other or candidates.numbers_the_failures(p)
    return p.measures and p.whole and (p.has("fail") or tally) and not other


def _totals(sheet: Sheet, failed: Profile) -> list[Profile]:
    def is_a_total(p: Profile) -> bool:
        # Beside an age, a number tested or passed is more likely one of units.
        trials = p.has("tested", "passed") and not candidates.named_ages(sheet, p)
        counted = (p.has("unit") and not p.has("age")) or trials or _TESTS.search(p.name)
        return bool(p.measures and counted and not p.has("other", "fail", "current"))

    found = sheet.free(is_a_total, failed)
    of_demands = [p for p in found if unit_of(p.name, 1) not in vocabulary.CLOCK_UNITS]
    return sheet.either("exposure", of_demands or found)


def _order(sheet: Sheet, *taken: Profile) -> dict[str, Profile]:
    """The role and the column that put the rows in order of time or of age, if any does."""
    kinds = {
        "band": lambda p: p.bands,
        "period": lambda p: (
            p.texts and (p.calendar or (p.has("date", "age") and period_of(p.texts[0])))
        ),
    }
    for role, test in kinds.items():
        if found := sheet.find(role, test, *taken):
            return {role: found[0]}
    return {}


def _names_rows(p: Profile) -> bool:
    named = p.names_units or p.has("group", "kind") or not p.numeric
    return bool(p.texts) and named and not (p.calendar or p.status_words or p.has("mode"))


def _claim(
    sheet: Sheet, failed: Profile, total: Profile, names: list[Profile], order: dict[str, Profile]
) -> Claim | None:
    if sheet.is_told("exposure"):
        return Claim.SIGNED
    if sheet.free(lambda p: p.status_words) or not failed.numbers:
        return None
    plural = concepts.TALLY.found_in(vocabulary.header_words(failed.name))
    if max(failed.numbers) <= 1:
        # Such a column is usually a status. Not so beside years, or beside plants that all differ.
        places = [p for p in names if p.has("group") and not p.repeats]
        if order and plural and not next(iter(order.values())).repeats:
            return Claim.SIGNED if "band" in order else Claim.LIKELY
        return Claim.LIKELY if plural and (places or len(failed.numbers) == 1) else None
    if order and plural:
        by_age = any(p.has("age") for p in order.values())
        return Claim.DISTINCT if by_age and _TESTS.search(total.name) else Claim.SIGNED
    # A table of failures by age has no row without one, and its ages are in order.
    unlike = 0 in failed.numbers or total.numbers != sorted(total.numbers)
    named = names and (plural or (unlike and not failed.codes))
    return (
        Claim.DISTINCT if named or len(failed.numbers) == 1 or total.has("passed") else Claim.LIKELY
    )
