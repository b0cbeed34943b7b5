"""Cells as text, a column at a time: the form that every kind of source is brought into."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import zip_longest
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading.vocabulary import clean

_SAMPLE = 400
_RULE = re.compile(r"(?=.*(?:---|===|___))[-=_+|: ]*+|```\w*|sep=.?", re.I)


@dataclass(eq=False)
class Column:
    cells: pa.Array
    """Strings, none of them null."""
    typed: Mask | None = None
    """Cells that the source held as numbers, whose point is certainly a decimal point."""
    name: str = ""
    named: bool = True
    header: str = ""
    """The name without what was added to tell it from another column's."""
    opaque: bool = False
    """Whether its header is only a name, as it is once the user has described the table."""
    seen_as: dict[type, Any] = field(default_factory=dict, init=False, repr=False)
    """Kept here by `Looks.of`."""

    def __len__(self) -> int:
        return len(self.cells)

    def text(self, row: int) -> str:
        return clean(self.cells[row].as_py())

    def take(self, rows: Index | slice) -> Column:
        cells = self.cells[rows] if isinstance(rows, slice) else self.cells.take(rows)
        typed = None if self.typed is None else self.typed[rows]
        return Column(cells, typed, self.name, self.named, self.header, self.opaque)

    def __bool__(self) -> bool:
        return True

    @cached_property
    def blank(self) -> Mask:
        empty = pc.binary_length(self.cells).to_numpy() == 0
        return empty | mask(pc.utf8_is_space(self.cells))

    @cached_property
    def sample(self) -> list[str]:
        """Filled cells from all over the column, in order: all of them in a small table."""
        rows = np.arange(min(len(self), _SAMPLE))
        if len(self) > _SAMPLE:
            rows = np.linspace(0, len(self) - 1, _SAMPLE).astype(np.intp)
        texts = [text for text in map(clean, self.cells.take(rows).to_pylist()) if text]
        if len(texts) < len(rows) / 10 and len(self) > _SAMPLE:
            filled = self.cells.take(np.flatnonzero(~self.blank)[:_SAMPLE])
            texts = [text for text in map(clean, filled.to_pylist()) if text]
        return texts

    @cached_property
    def signs(self) -> bytes:
        """All that the cells hold besides digits, points and commas. Far quicker than a search."""
        whole = pa.ListArray.from_arrays([0, len(self)], self.cells)
        joined = pc.binary_join(whole, pa.scalar("", self.cells.type))[0]
        return bytes(joined.as_buffer()).translate(None, b"0123456789.,")

    @cached_property
    def encoded(self) -> tuple[pa.Array, Index]:
        """The distinct cells, and for each row the position of its cell among them."""
        encoded = self.cells.dictionary_encode()
        return encoded.dictionary, encoded.indices.to_numpy().astype(np.intp)


@dataclass
class Grid:
    """Everything in a file or on a sheet. Row i of the columns is row i + 1 of the file."""

    columns: list[Column]
    widths: Index | None = None
    """How many fields each row of a text file has."""
    overflow: set[int] = field(default_factory=set)
    """Rows with filled fields beyond the last column."""
    separator: str | None = None

    def text_rows(self, rows: Index) -> dict[int, list[str]]:
        """Rows as clean text, without those that only draw a line."""
        columns = [map(clean, column.cells.take(rows).to_pylist()) for column in self.columns]
        found = zip(rows.tolist(), map(list, zip(*columns, strict=True)), strict=True)
        return {
            row: cells for row, cells in found if not all(map(_RULE.fullmatch, filter(None, cells)))
        }


def mask(flags: pa.Array) -> Mask:
    return flags.to_numpy(zero_copy_only=False)


def strings(texts: Sequence[str]) -> pa.Array:
    return pa.array(texts, pa.string())


def columns_of(rows: Sequence[Sequence[str]], width: int) -> list[pa.Array]:
    """Rows of any lengths as exactly `width` columns."""
    columns = list(zip_longest(*(row[:width] for row in rows), fillvalue=""))
    return [strings(columns[i] if i < len(columns) else [""] * len(rows)) for i in range(width)]


def filled_with(text: str, size: int, name: str = "") -> Column:
    return Column(pa.repeat(text, size), name=name, opaque=True)


def end_to_end(columns: Sequence[Column], name: str) -> Column:
    typed = np.concatenate(
        [np.zeros(len(c), bool) if c.typed is None else c.typed for c in columns]
    )
    cells = pa.concat_arrays([column.cells.cast(pa.string()) for column in columns])
    opaque = all(column.opaque for column in columns)
    return Column(cells, typed if typed.any() else None, name, opaque=opaque)
