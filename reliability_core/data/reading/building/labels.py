"""A column's cells as the names of units, groups, modes or conditions."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.data.reading.cells import Column
from reliability_core.data.reading.problems import listed, quoted
from reliability_core.data.reading.record import Reading
from reliability_core.data.reading.vocabulary import clean
from reliability_core.data.rows import Labels
from reliability_core.numerics.arrays import Index

BLANK = "(blank)"


def labels_of(column: Column, reading: Reading | None = None) -> Labels:
    """Spellings that differ only in letter case are one name."""
    distinct, codes = column.encoded
    spellings: dict[str, str] = {}
    texts = [re.sub(r"^(\d+)\.0$", r"\1", clean(t)) or BLANK for t in distinct.to_pylist()]
    labels = [spellings.setdefault(text.casefold(), text) for text in texts]
    merged = sorted({text for text, label in zip(texts, labels, strict=True) if text != label})
    if merged and reading:
        reading.understood.append(
            f"Letter case is ignored in the names of groups: {listed(map(quoted, merged))}"
        )
    names, positions = np.unique(np.array(labels, dtype=object), return_inverse=True)
    return Labels(column.name, tuple(names), positions[codes])


@dataclass(frozen=True)
class Names:
    """Of units, which may be too many to look at one by one."""

    texts: pa.Array | None
    unit: Index
    """For each row of the table, the position of its unit's name."""

    def text(self, unit: int) -> str:
        return clean(self.texts[unit].as_py()) if self.texts is not None else f"Unit {unit + 1}"


def names_of(column: Column, reading: Reading | None = None) -> Names:
    """Spaces round a name, and its letter case, do not make another unit. 007 is not 7."""
    distinct, codes = column.encoded
    trimmed = pc.utf8_trim_whitespace(distinct)
    merged = pc.utf8_lower(trimmed).dictionary_encode()
    if len(merged.dictionary) == len(distinct):
        return Names(trimmed, codes)
    positions = merged.indices.to_numpy().astype(np.intp)
    if reading and len(trimmed.unique()) > len(merged.dictionary):
        reading.understood.append("Letter case is ignored in the names of units")
    return Names(trimmed.take(np.unique(positions, return_index=True)[1]), positions[codes])
