"""Failure modes, named in the status column or beside it."""

from __future__ import annotations

import numpy as np

from reliability_core.data.rows import BLANK, Labels
from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.labels import labels_of
from reliability_core.reading.cells import Column
from reliability_core.reading.limits import MAX_LABELS
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.record import Reading

NOT_GIVEN = "(not given)"


def find_modes(
    candidates: list[Column], rows: Index | slice, failed: Mask, reading: Reading, told: bool
) -> Labels | None:
    """From the first of these columns that tells the failures apart. `told`: the user named it."""
    for column in candidates:
        plain = not told and _is_a_plain_status(column, reading)
        if plain or len(column.encoded[0]) > MAX_LABELS:
            continue
        labels = _among_failures(labels_of(column).take(rows), failed)
        names = labels.used(failed)
        # Free text gives nearly every failure a name of its own.
        if len(names) > 1 and (told or len(names) <= max(5, failed.sum() / 2)):
            said = listed(map(quoted, names), most=8)
            reading.understood.append(f"The failure modes in {quoted(column.name)} are {said}")
            return labels
    return None


def _is_a_plain_status(column: Column, reading: Reading) -> bool:
    return column.name == reading.roles.get("status") and len(reading.failed_values) < 2


def _among_failures(labels: Labels, failed: Mask) -> Labels:
    """Words that only say "failed" name no mode."""

    def mode(name: str) -> str:
        plain = name == BLANK or name.casefold() in vocabulary.PLACEHOLDERS
        word = vocabulary.fold(name)
        status = word in concepts.TRUE or vocabulary.is_status_word(name)
        return NOT_GIVEN if plain or (status and word not in concepts.ALSO_MODES) else name

    names, positions = np.unique(
        np.array([*map(mode, labels.names)], dtype=object), return_inverse=True
    )
    return Labels(labels.column, tuple(names), np.where(failed, positions[labels.codes], -1))
