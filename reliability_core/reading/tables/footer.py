"""Totals and notes below a table. A row that might be a unit is never taken for one of them."""

from __future__ import annotations

import re
from typing import Any

import numpy as np

from reliability_core.numerics.arrays import Index
from reliability_core.reading import concepts
from reliability_core.reading.cells import Grid
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.numerals import Numbers, is_number, is_quantity, parse
from reliability_core.reading.problems import listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import fold, is_status_word

_TAIL = 30
_STATISTICS: dict[str, Any] = {"least": np.min, "greatest": np.max, "mean": np.mean}


def without_footer(grid: Grid, body: Index, reading: Reading) -> tuple[Index, list[list[str]]]:
    """The rows of `body` that remain, and the cells of those that were left out."""
    tail, cells = body[-_TAIL:].tolist(), grid.text_rows(body[-_TAIL:])
    offset = len(body) - len(tail)
    start = len(tail)
    while start > 1 and _may_be_footer(cells.get(tail[start - 1])):
        start -= 1
    units = [cells[row] for row in tail[:start] if row in cells]
    for index in range(start, len(tail)):
        row = cells.get(tail[index])
        if row is None:
            begins = True
        elif _is_note(row) and _label(row) is None:
            set_apart = tail[index] - tail[index - 1] > 1
            begins = set_apart or next(filter(None, row)).startswith(("#", "*"))
            begins = begins and not _is_dated_like(row, cells.get(tail[index - 1], []))
        else:
            begins = _is_unlike(row, units) or _sums_up(row, grid, body[: offset + index])
        if begins:
            left_out = [row for row in tail[index:] if row in cells]
            labels = [f"row {r + 1} ({quoted(next(filter(None, cells[r])))})" for r in left_out]
            if labels:
                reading.understood.append(f"Left out as totals or notes: {listed(labels)}")
            return body[: offset + index], [cells[row] for row in left_out]
    return body, []


def _may_be_footer(cells: list[str] | None) -> bool:
    return cells is None or _is_note(cells) or _label(cells) is not None


def _is_dated_like(cells: list[str], above: list[str]) -> bool:
    """A unit's row may have dates, and neither a number nor a status."""
    dated = [k for k, cell in enumerate(above) if is_date(cell)]
    return bool(dated) and is_date(cells[dated[0]]) and not cells[0].endswith(":")


def _label(cells: list[str]) -> int | None:
    """The position of a word such as "Total", if it is the first word on a row without a status."""
    words = [position for position, cell in enumerate(cells) if cell and not is_number(cell)]
    if not words or any(is_status_word(cells[position]) for position in words):
        return None
    word = fold(cells[words[0]])
    return words[0] if concepts.TOTAL.fullmatch(word) or word in concepts.STATISTIC else None


def _is_unlike(cells: list[str], units: list[list[str]]) -> bool:
    """Whether the label is where units have no words, or a cell that they all fill is missing."""
    for position, (cell, above) in enumerate(zip(cells, zip(*units, strict=True), strict=False)):
        filled = [text for text in above if text]
        if position == _label(cells):
            if all(map(is_number, filled)) and (filled or not any(cells[:position])):
                return True
        elif len(filled) == len(above) and (
            not cell or (is_number(cell) and all(map(is_status_word, filled)))
        ):
            return True
    return False


def _sums_up(cells: list[str], grid: Grid, above: Index) -> bool:
    """Whether the row's largest number is what its label says of the column above it."""
    label = fold(cells[_label(cells) or 0])
    named = (_STATISTICS[key] for key, says in concepts.STATISTICS.items() if says.found_in(label))
    statistic = next(named, np.sum)
    for mark in ".,":
        numbers = [(parse(cell, mark) or 0, position) for position, cell in enumerate(cells)]
        value, position = max(numbers)
        if value and len(above) > 1:
            column = Numbers(grid.columns[position].take(above)).values(mark)
            column = column[~np.isnan(column)]
            if len(column) and np.isclose(statistic(column), value, rtol=1e-9, atol=0):
                return True
    return False


def _is_note(cells: list[str]) -> bool:
    if any(is_quantity(cell) or is_status_word(cell) for cell in cells):
        return False
    text = " ".join(cells)
    return (
        len(re.findall(r"[^\W\d]{2,}", text)) > (2 if re.search(r"\d", text) else 1) or ":" in text
    )
