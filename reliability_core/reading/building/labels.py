"""A column's cells as the names of groups, modes or conditions."""

from __future__ import annotations

import re

import numpy as np

from reliability_core.data.rows import BLANK, Labels
from reliability_core.reading.cells import Column
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.record import Reading
from reliability_core.reading.vocabulary import clean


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
