"""The words for what happens in a unit's history."""

from __future__ import annotations

import re
from enum import IntEnum

from reliability_core.reading import vocabulary


class Kind(IntEnum):
    """In the order in which events at one age are taken to come."""

    FAILURE = 0
    SEEN = 1
    """Working, as at a test."""
    RETIREMENT = 2
    REPLACEMENT = 3
    INSTALLATION = 4
    END = 5


END_OF_RECORD = frozenset(
    {"end", "ende", "fin", "current", "now", "last", "today", "eor", "current reading"}
    | {f"end of {what}" for what in ("record", "records", "observation", "history", "data")}
    | {f"end of {what}" for what in ("test", "study")}
)
_CORRECTIVE = re.compile(r"\b(?:corrective|unplanned|unscheduled|breakdown|cm)\b")
_REPAIR = re.compile(r"\b(?:repair|repar|fixed)")
_RENEWAL = re.compile(r"\b(?:replac|renew|overhaul|rebuil|swap|exchang|rempla|reempla)|tausch")
_WORDS = {
    Kind.SEEN: re.compile(r"\b(?:inspect|check|reading|test|nff|no fault found)"),
    Kind.INSTALLATION: re.compile(r"\b(?:instal|fitted|commission|einbau|pose)|^(?:new|start)$"),
    Kind.RETIREMENT: re.compile(r"\b(?:remov|retire|scrap|decommission|sold|ausbau|depose)"),
}


def kind_of(word: str) -> Kind | None:
    """For a folded word. A plain "repair" only shows that the unit was there to be repaired."""
    if word in END_OF_RECORD:
        return Kind.END
    if _CORRECTIVE.search(word) or vocabulary.is_a_fault(word):
        return Kind.FAILURE
    if word in vocabulary.PASSED or word == "ok" or _REPAIR.search(word):
        return Kind.SEEN
    if word in vocabulary.RUNNING:
        return Kind.END
    if _RENEWAL.search(word):
        return Kind.REPLACEMENT
    found = next((kind for kind, says in _WORDS.items() if says.search(word)), None)
    return Kind.REPLACEMENT if found is None and vocabulary.is_planned(word) else found


def is_plainly_a_renewal(word: str) -> bool:
    """Words such as "PM" may also stand for work that renews nothing."""
    return bool(_RENEWAL.search(word))


def renews_the_unit(word: str) -> bool:
    """Not so plainly where it says what was replaced, as "replaced oil filter" does."""
    rest = [part for part in word.split() if not _RENEWAL.search(part) and part != "unit"]
    return is_plainly_a_renewal(word) and all(map(vocabulary.is_planned, rest))


def words_for_failure(words: set[str]) -> set[str] | None:
    """Which of a column's folded words mean failed, or None if that needs asking.

    Where no word says so outright, repairs or replacements are all that is recorded of failures.
    """
    kinds = {word: kind_of(word) for word in words}
    if None in kinds.values() or any(len(word) == 1 for word in words):
        return None
    if failures := {word for word, kind in kinds.items() if kind == Kind.FAILURE}:
        return failures
    work = {w for w in words if _REPAIR.search(w) or _RENEWAL.search(w)}
    work = {word for word in work if not vocabulary.is_planned(word)}
    return work if len(work) == 1 else None


def has_left_service(word: str) -> bool:
    """Whether a survivor's folded status says that it was taken out."""
    return kind_of(word) in (Kind.RETIREMENT, Kind.REPLACEMENT)
