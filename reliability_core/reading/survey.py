"""A look at one table, for someone who is about to describe it."""

from __future__ import annotations

from collections import Counter
from typing import Any

from reliability_core.reading import limits
from reliability_core.reading.meaning.suggestions import plausible_meanings
from reliability_core.reading.options import Options
from reliability_core.reading.record import Reading
from reliability_core.reading.tables.source import load
from reliability_core.reading.vocabulary import clean

_ROWS_SHOWN = 200


class Survey:
    """Making one raises a ReadError if the source holds no table."""

    def __init__(
        self, content: Any, sheet: str | int | None, encoding: str | None, decimal: str | None
    ) -> None:
        reading = Reading()
        options = Options(sheet, kind="lives", encoding=encoding, decimal=decimal)
        table, _ = load(content, options, reading)
        self.sheets, self.sheet, self.is_text = reading.sheets, reading.sheet, reading.is_text
        self.size, self._columns = (
            len(table.rows),
            {column.name: column for column in table.columns},
        )
        self.first_rows = {
            number: [column.text(position)[:100] for column in table.columns]
            for position, number in enumerate(table.rows[:_ROWS_SHOWN].tolist())
        }
        """The cells, by their row in the file."""

    @property
    def headers(self) -> list[str]:
        return list(self._columns)

    def values(self, *headers: str) -> dict[str, int] | None:
        """The rows with each value of these columns, the commonest first. None if too many."""
        rows: Counter[str] = Counter()
        for column in (self._columns[header] for header in headers if header in self._columns):
            if len(column.encoded[0]) > limits.MAX_LABELS:
                return None
            for cell in column.cells.value_counts().to_pylist():
                rows[clean(cell["values"])] += cell["counts"]
        return dict(rows.most_common())

    def plausible_meanings(self, kind: str, *headers: str) -> dict[str, str]:
        return plausible_meanings(kind, list(self.values(*headers) or ()))
