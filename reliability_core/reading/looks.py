"""What a column's cells look like, judged from a sample of them and without its header."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import pairwise
from typing import Self

from reliability_core.reading import vocabulary
from reliability_core.reading.cells import Column
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.numerals import (
    band_ends,
    has_marks,
    is_closed_band,
    is_marked,
    value_of,
)
from reliability_core.reading.vocabulary import fold


def _value(text: str) -> float | None:
    value = value_of(text)
    return value_of(re.sub(r"^\D+|\D+$", "", text)) if value is None and is_marked(text) else value


class Looks:
    def __init__(self, column: Column) -> None:
        self.column, self.name = column, column.name
        self.texts = [t for t in column.sample if t.casefold() not in vocabulary.PLACEHOLDERS]
        self.numbers = [v for v in map(_value, self.texts) if v is not None]
        self.distinct = set(map(fold, set(self.texts)))
        self.numeric = len(self.numbers) >= max(1, len(self.texts) / 2)

    @classmethod
    def of(cls, column: Column) -> Self:
        """It is worked out once for a column, and compared by identity."""
        if cls not in column.seen_as:
            column.seen_as[cls] = cls(column)
        found: Self = column.seen_as[cls]
        return found

    @cached_property
    def dates(self) -> bool:
        return any(map(is_date, self.texts[:5])) and not (self.numeric or self.bands)

    @cached_property
    def counts_rows(self) -> bool:
        first = [value_of(self.column.text(row)) for row in range(min(50, len(self.column)))]
        if None in first or len(first) < 3:
            return False
        return all(after == (before or 0) + 1 for before, after in pairwise(first))

    @cached_property
    def marked(self) -> bool:
        return self.numeric and has_marks(self.column)

    @cached_property
    def bands(self) -> bool:
        ends = [band_ends(text) for text in self.texts]
        ordered = [
            pair
            for pair in ends
            if pair and (not pair[1] or (value_of(pair[0]) or 0) <= (value_of(pair[1]) or 0))
        ]
        closed = any(map(is_closed_band, self.texts))
        return closed and len(ordered) > 0.7 * len(self.texts)
