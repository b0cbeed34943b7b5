"""What happens in a unit's history."""

from __future__ import annotations

from enum import IntEnum

from reliability_core.reading import concepts, vocabulary


class EventKind(IntEnum):
    """In the order in which events at one age are taken to come."""

    FAILURE = 0
    SEEN = 1
    """Working, as at a test."""
    RETIREMENT = 2
    REPLACEMENT = 3
    INSTALLATION = 4
    END = 5
    START = 6
    """Of a window of observation."""


_WORDS = {
    EventKind.SEEN: concepts.CHECK,
    EventKind.INSTALLATION: concepts.INSTALLATION,
    EventKind.RETIREMENT: concepts.RETIREMENT,
}


def kind_of(word: str) -> EventKind | None:
    """For a folded word. A plain "repair" only shows that the unit was there to be repaired."""
    if word in concepts.END_OF_RECORD:
        return EventKind.END
    if concepts.CORRECTIVE.found_in(word) or vocabulary.is_a_fault(word):
        return EventKind.FAILURE
    if word in concepts.PASSED or word in concepts.OK or concepts.REPAIR.found_in(word):
        return EventKind.SEEN
    if word in concepts.RUNNING:
        return EventKind.END
    if concepts.RENEWAL.found_in(word):
        return EventKind.REPLACEMENT
    found = next((kind for kind, says in _WORDS.items() if says.found_in(word)), None)
    return EventKind.REPLACEMENT if found is None and vocabulary.is_planned(word) else found


def is_plainly_a_renewal(word: str) -> bool:
    """Words such as "PM" may also stand for work that renews nothing."""
    return concepts.RENEWAL.found_in(word)


def renews_the_unit(word: str) -> bool:
    """Not so plainly where it says what was replaced, as "replaced oil filter" does."""
    parts = [part for part in word.split() if part not in concepts.THE_UNIT]
    rest = [part for part in parts if not is_plainly_a_renewal(part)]
    return is_plainly_a_renewal(word) and all(map(vocabulary.is_planned, rest))


def words_for_failure(words: set[str]) -> set[str] | None:
    """Which of a column's folded words mean failed, or None if that needs asking.

    Where no word says so outright, repairs or replacements are all that is recorded of failures.
    """
    kinds = {word: kind_of(word) for word in words}
    if None in kinds.values() or any(len(word) == 1 for word in words):
        return None
    if failures := {word for word, kind in kinds.items() if kind == EventKind.FAILURE}:
        return failures
    work = {w for w in words if concepts.REPAIR.found_in(w) or concepts.RENEWAL.found_in(w)}
    work = {word for word in work if not vocabulary.is_planned(word)}
    return work if len(work) == 1 else None


def has_left_service(word: str) -> bool:
    """Whether a survivor's folded status says that it was taken out."""
    return kind_of(word) in (EventKind.RETIREMENT, EventKind.REPLACEMENT)
