"""A column's cells as the names of units, groups, modes or conditions: which spellings are one."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.data.rows import BLANK, Labels
from reliability_core.numerics.arrays import Index
from reliability_core.reading.cells import Column, mask, strings
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import clean

_UNTIDY = r'[\pC\pM]|[^\PZ ]|  |^"'
"""Invisible characters, loose accents, odd or double spaces, and quotes."""
_MOST_SHOWN = 3


@dataclass(frozen=True)
class Names:
    """Of units, which may be too many to look at one by one."""

    texts: pa.Array | None
    unit: Index
    """For each row of the table, the position of its unit's name."""

    def text(self, unit: int) -> str:
        return clean(self.texts[unit].as_py()) if self.texts is not None else f"Unit {unit + 1}"


def names_of(column: Column, reading: Reading | None = None) -> Names:
    """Neither letter case nor what cannot be seen makes another unit. 007 is not 7."""
    distinct, codes = column.encoded
    texts = _as_seen(distinct)
    merged = pc.utf8_lower(texts).dictionary_encode()
    if len(merged.dictionary) < len(distinct):
        if reading and len(texts.unique()) > len(merged.dictionary):
            reading.understood.append("Letter case is ignored in the names of units")
        positions = merged.indices.to_numpy().astype(np.intp)
        texts, codes = texts.take(np.unique(positions, return_index=True)[1]), positions[codes]
    if reading and (pairs := _alike(texts)):
        shown = (" and ".join(map(quoted, pair)) for pair in pairs)
        reading.warn(
            "names_look_alike",
            "Names that look alike are taken as different units",
            f"Names that look alike are taken as different units: {'; '.join(shown)}. "
            "If they are one unit, spell them the same, or its life is cut in two.",
            pairs=pairs,
        )
    return Names(texts, codes)


def _as_seen(texts: pa.Array) -> pa.Array:
    texts = pc.utf8_trim_whitespace(texts)
    untidy = pc.match_substring_regex(texts, _UNTIDY)
    if not mask(untidy).any():
        return texts
    cleaned = strings([clean(text) for text in texts.filter(untidy).to_pylist()])
    return pc.replace_with_mask(texts, untidy, cleaned.cast(texts.type))


def _alike(texts: pa.Array) -> list[list[str]]:
    """The first few pairs that differ only in accents, punctuation, spaces or leading zeros."""
    bare = pc.replace_substring_regex(pc.utf8_normalize(pc.utf8_lower(texts), "NFKD"), r"\pM", "")
    # Each number is closed by a space of its own, so that 1-12 stays apart from 11-2.
    words = pc.replace_substring_regex(bare, r"[^\pL\d]+", "-")
    numbers = pc.replace_substring_regex(words, r"0*(\d+)", r"\1 ")
    keys = pc.replace_substring(numbers, "-", "").dictionary_encode()
    codes = keys.indices.to_numpy()
    first = np.unique(codes, return_index=True)[1][codes]
    repeats = np.flatnonzero(first != np.arange(len(codes)))[:_MOST_SHOWN]
    return [texts.take([first[unit], unit]).to_pylist() for unit in repeats]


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
