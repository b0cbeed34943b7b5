"""A counter's readings at failure in one or more columns, and its present reading in another."""

import re
from collections.abc import Iterator

from reliability_core.reading import concepts
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import header_words

_WHY = "a counter's readings at failure, and now"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    failures = sheet.find("failed_at", _is_a_reading_at_failure)
    if not failures or sheet.free(lambda p: p.has("plain_count"), *failures):
        return
    first = failures[0]
    later = sheet.free(lambda p: _is_a_reading_at_failure(p) and _stem(p) == _stem(first), first)
    for current in sheet.find("current", lambda p: p.measures and p.has("current"), *failures):
        fitted = sheet.find("fitted_at", _is_a_reading_at_fitting, *failures, current)
        names = sheet.find("unit", lambda p: p.names_units)
        roles = {"failed_at": first, "current": current, "fitted_at": or_none(fitted)[0]}
        roles |= {f"failed_at {k}": p for k, p in enumerate(later, start=2)}
        roles |= {"unit": or_none(names)[0], "count": None, "entry": None}
        yield Meaning("lives", _WHY, roles, Claim.SIGNED, confirm=len(failures) > 1 + len(later))


def _is_a_reading_at_failure(p: Profile) -> bool:
    readings = (p.measures and not p.codes) or not p.texts
    of_failures = p.has("fail") and not p.has("mode", "date", "count", "other", "status", "upper")
    may_count = 0 in p.numbers and not concepts.AT.found_in(header_words(p.name))
    return readings and of_failures and not (p.label or may_count or _is_a_tally(p))


def _is_a_tally(p: Profile) -> bool:
    """Small numbers under a plain "Failures", with no gap, count them."""
    return None not in p.head and not p.has("life", "counter") and max(p.numbers, default=0) < 20


def _is_a_reading_at_fitting(p: Profile) -> bool:
    return p.measures and p.has("fitting", "start") and not p.has("fail", "other")


def _stem(p: Profile) -> str:
    ordinal = rf"\d+{concepts.ORDINAL_ENDINGS}?|{concepts.ORDINALS}"
    return re.sub(rf"{ordinal}|\W", "", p.name.casefold())
