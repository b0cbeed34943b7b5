"""What a cell says, in any language. `concepts` has the words."""

from __future__ import annotations

import re
import unicodedata
from enum import IntEnum

from reliability_core.reading import concepts
from reliability_core.reading.concepts import FAILED, INTERVAL, LEFT, RUNNING

PLACEHOLDERS = concepts.NO_VALUE | {"", "-", "--", "–", "—", "*", "."}
NO_END = PLACEHOLDERS | concepts.ENDLESS
NO_DATE = PLACEHOLDERS | RUNNING | concepts.NO_MODE | concepts.NO_DATE
NOTHING_TO_SAY = (PLACEHOLDERS | RUNNING | concepts.NO_MODE | {"0"}) - {"c", "s"}
"""What a survivor has in a column that is filled in after a failure."""
TOTAL = rf"^\s*{concepts.TOTAL.pattern}:?\s*$"
RANGE = re.compile(rf"[<>≤≥].*\d.*|\d[\d.,]*k? ?(?:\+|(?:-|–|{concepts.PLAIN_BAND_TO}) ?\d[^-]*)")
CLOCK_UNITS = frozenset(
    {"seconds", "minutes", "hours", "days", "weeks", "months", "years", "kilometres", "miles"}
)
NO_UNIT = "units of age"
DAYS_A_YEAR = 365.25

PERIODS_A_YEAR = {"day": DAYS_A_YEAR, "week": DAYS_A_YEAR / 7, "month": 12.0, "year": 1.0}
_INVISIBLE = re.compile("[\x00-\x08\x0e-\x1b\x7f\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]")


def clean(text: str) -> str:
    """A cell without stray spaces, invisible characters or the quotes of a sloppy export."""
    if not (text.isascii() and text.isprintable()):
        text = _INVISIBLE.sub("", unicodedata.normalize("NFC", text))
    text = " ".join(text.split())
    return text[1:-1].strip() if len(text) > 1 and text[0] == text[-1] == '"' else text


def fold(text: str) -> str:
    """Words in lower case, without accents or punctuation."""
    letters = unicodedata.normalize("NFKD", text[:300]).casefold()
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return " ".join(re.findall(r"[^\W_]+", plain))


def is_planned(word: str) -> bool:
    """Whether a folded reason for removal has nothing to do with a failure."""
    if not concepts.PLANNED.found_in(word) or concepts.UNPLANNED.found_in(word):
        return False
    return not concepts.FAULT.found_in(re.sub(concepts.NO_FAULT_FOUND, "", word))


def says_running(word: str) -> bool | None:
    """None for a folded word that says neither."""
    if word in RUNNING or is_planned(word):
        return True
    return False if word in FAILED else None


def is_a_fault(word: str) -> bool:
    if word in FAILED:
        return True
    return concepts.FAULT.found_in(word) and not concepts.NOT_A_FAULT.found_in(word)


def is_status_word(text: str) -> bool:
    word = fold(text)
    return word in FAILED or word in RUNNING or word in LEFT or word in INTERVAL


def only_says_failed(text: str) -> bool:
    """Whether a failure's cell names no mode."""
    word = fold(text)
    status = word in concepts.TRUE or is_status_word(text)
    return text.casefold() in PLACEHOLDERS or (status and word not in concepts.ALSO_MODES)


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
    if concepts.CORRECTIVE.found_in(word) or is_a_fault(word):
        return EventKind.FAILURE
    if word in concepts.PASSED or word in concepts.OK or concepts.REPAIR.found_in(word):
        return EventKind.SEEN
    if word in concepts.RUNNING:
        return EventKind.END
    if concepts.RENEWAL.found_in(word):
        return EventKind.REPLACEMENT
    found = next((kind for kind, says in _WORDS.items() if says.found_in(word)), None)
    return EventKind.REPLACEMENT if found is None and is_planned(word) else found


def is_plainly_a_renewal(word: str) -> bool:
    """Words such as "PM" may also stand for work that renews nothing."""
    return concepts.RENEWAL.found_in(word)


def renews_the_unit(word: str) -> bool:
    """Not so plainly where it says what was replaced, as "replaced oil filter" does."""
    parts = [part for part in word.split() if part not in concepts.THE_UNIT]
    rest = [part for part in parts if not is_plainly_a_renewal(part)]
    return is_plainly_a_renewal(word) and all(map(is_planned, rest))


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
    work = {word for word in work if not is_planned(word)}
    return work if len(work) == 1 else None


def has_left_service(word: str) -> bool:
    """Whether a survivor's folded status says that it was taken out."""
    return kind_of(word) in (EventKind.RETIREMENT, EventKind.REPLACEMENT)
