"""For someone who is describing a table: a look at its cells, and at what they give so far."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability_core import curves
from reliability_core.data.life_data import LifeData, history_of, rows_of, totals_of
from reliability_core.reading import limits
from reliability_core.reading.meaning.suggestions import plausible_meanings
from reliability_core.reading.options import Options
from reliability_core.reading.record import Reading
from reliability_core.reading.tables.source import load
from reliability_core.reading.vocabulary import clean

_ROWS_SHOWN = 200
_UNITS_DRAWN = 6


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


@dataclass(frozen=True)
class Glance:
    counts: dict[str, int]
    timeline: curves.Timeline | None
    unit: str


def glance(reading: Reading) -> Glance | None:
    data = reading.data
    history = reading.history if data is None else history_of(data)
    unit = "age" if data is None else data.unit
    if history is not None:
        counts = {"Units": history.units, "Failures": int(history.stretches.failed.sum())}
        few = curves.timeline(history, _UNITS_DRAWN)
        return Glance(counts, replace(few, selection=few.selection and "A few units"), unit)
    if data is None:
        return None
    if totals_of(data):
        return Glance({"Demands": int(data.total_demands), "Failures": data.failures}, None, unit)
    return Glance({"Units": data.units, "Failures": data.failures}, _a_few_lives(data), unit)


def _a_few_lives(data: LifeData) -> curves.Timeline:
    """Failures and survivors, each evenly spread over their ages."""
    rows = rows_of(data)
    ages = np.where(rows.failed, rows.upper, rows.lower)
    order = np.argsort(ages, kind="stable")
    kinds = [own for own in (order[rows.failed[order]], order[~rows.failed[order]]) if len(own)]
    spread = np.linspace(0, 1, _UNITS_DRAWN // len(kinds))
    shown = np.concatenate([own[np.unique((spread * (len(own) - 1)).astype(int))] for own in kinds])
    names = rows.roster.names_of(rows.roster.unit[shown]) if rows.roster else [None] * len(shown)
    running = rows.roster.running[shown] if rows.roster else ~rows.failed[shown]
    return curves.Timeline(
        [name or "" for name in names],
        np.arange(len(shown)),
        rows.entry[shown],
        ages[shown],
        rows.failed[shown],
        running,
        "A few units" if len(shown) < data.units else "",
    )
