"""What a status value means for the unit on its row, once a description has said so."""

from __future__ import annotations

import re
from collections.abc import Mapping
from enum import IntEnum

from reliability_core.notices import Remedy
from reliability_core.reading import vocabulary
from reliability_core.reading.cells import Column
from reliability_core.reading.events import EventKind
from reliability_core.reading.limits import MAX_LABELS
from reliability_core.reading.numerals import value_of
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.vocabulary import clean, fold


class State(IntEnum):
    RUNNING = 0
    FAILED = 1
    LEFT = 2
    INTERVAL = 3
    UNKNOWN = 4


EFFECTS: dict[str | None, tuple[State, EventKind]] = {
    "failure": (State.FAILED, EventKind.FAILURE),
    "found_failed": (State.LEFT, EventKind.FAILURE),
    "failed_between": (State.INTERVAL, EventKind.FAILURE),
    "running": (State.RUNNING, EventKind.SEEN),
    "ignore": (State.RUNNING, EventKind.SEEN),
    "replacement": (State.RUNNING, EventKind.REPLACEMENT),
    "installation": (State.RUNNING, EventKind.INSTALLATION),
    "removal": (State.RUNNING, EventKind.RETIREMENT),
    "start": (State.RUNNING, EventKind.START),
    "end": (State.RUNNING, EventKind.END),
    None: (State.UNKNOWN, EventKind.FAILURE),
}
"""Of each meaning: on a life, and in a history. A value with none makes its row a bad one."""


def key_of(text: str) -> str:
    """Equal for the spellings of one value. Every kind of missing value gives ""."""
    if text.casefold() in vocabulary.PLACEHOLDERS:
        return ""
    if (value := value_of(text)) is not None:
        return f"{value + 0.0:.15g}"
    # A question mark or a comparison changes the meaning of a word.
    return text.casefold() if re.search(r"[?#!<>+≠]", text) or not fold(text) else fold(text)


def values_of(column: Column) -> list[str]:
    """A status column's distinct cells, in the order of its codes."""
    distinct = column.encoded[0]
    if len(distinct) > MAX_LABELS:
        raise ReadError(
            f"Column {quoted(column.name)} has more than {MAX_LABELS:,} different values, so it "
            "cannot be the status.",
            [Remedy("use another column", "columns", {"status": "NAME"})],
        )
    return [clean(text) for text in distinct.to_pylist()]


def meanings_of(texts: list[str], events: Mapping[str, str]) -> list[str | None]:
    """A value that is not listed takes the meaning of its other spellings, if those agree."""
    by_key: dict[str, str | None] = {}
    for value, meaning in events.items():
        key = key_of(clean(value))
        by_key[key] = meaning if by_key.get(key, meaning) == meaning else None
    return [events.get(text) or by_key.get(key_of(text)) for text in texts]
