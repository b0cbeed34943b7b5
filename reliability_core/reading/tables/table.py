"""Find the table in a grid: its header, and its rows without the titles, notes and totals."""

from __future__ import annotations

import math
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading import concepts, headers, vocabulary
from reliability_core.reading.cells import Column, Grid, strings
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.headers import tags
from reliability_core.reading.limits import HEAD_ROWS, check_shape
from reliability_core.reading.numerals import Numbers, is_number, is_outcome, is_quantity, parse
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.reading.reading import Reading, RowNames
from reliability_core.reading.vocabulary import clean, fold, is_status_word

UNCALCULATED = "=formula without a value"
"""Stands for a formula that was never calculated, whose cell holds nothing or a meaningless 0."""
_HARMLESS = {"note", "serial", "id", "other", "date", "downtime"}
_Head = dict[int, list[str]]

_NAMED = 6
_NEARLY_A_NUMBER = re.compile(r"[<>~≥≤]? ?\d[\d., ]*\S{0,2}|#[A-Z/0]{3,}[!?]?")
_BRACKETED = re.compile(r"[(\[].*[)\]]")
_TAIL = 30
_STATISTICS: dict[str, Any] = {"least": np.min, "greatest": np.max, "mean": np.mean}


@dataclass
class Table:
    columns: list[Column]
    rows: Index
    """Each row's number in the file."""
    notes: str = ""
    """The text above and below the table."""
    separator: str | None = None
    misshapen: Index = field(default_factory=lambda: np.empty(0, dtype=np.intp))
    """Positions of the rows that have more fields than the header."""
    stranded: list[int] = field(default_factory=list)
    """Numbers of the rows above the header that look like data."""

    source: Index | None = None
    """Where several tables were joined, the position of each row's among `source_names`."""
    source_names: tuple[str, ...] = ()

    def place(self, row: int, column: Column) -> str:
        name = f"column {quoted(column.name)}" if column.named else column.name.lower()
        return f"row {self._row_name(row)}, {name}"

    def row_names(self, rows: Mask | Index) -> RowNames:
        positions = np.flatnonzero(rows) if rows.dtype == bool else rows
        return RowNames(len(positions), tuple(map(self._row_name, positions[:_NAMED].tolist())))

    def _row_name(self, row: int) -> str:
        if self.source is None:
            return str(self.rows[row])
        return f"{self.rows[row]} of {quoted(self.source_names[self.source[row]])}"

    def take(self, rows: Index) -> Table:
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            rows=self.rows[rows],
            misshapen=np.flatnonzero(np.isin(rows, self.misshapen)),
            source=None if self.source is None else self.source[rows],
        )


def find_table(grid: Grid, reading: Reading, named: Collection[str] | None = None) -> Table:
    """`named` holds the headers that a description gives, if there is one."""
    filled = _filled_rows(grid.columns)
    if not len(filled):
        raise ReadError("There are no data: the file or sheet is empty.")
    head = grid.text_rows(filled[:HEAD_ROWS])
    header, start = _find_header(head) if named is None else _header_with(named, head)
    names = list(head[header]) if header is not None else [""] * len(grid.columns)
    if header is not None and start in head and _is_units_row(head[start], names):
        names = [_with_unit(name, unit) for name, unit in zip(names, head[start], strict=True)]
        reading.understood.append(f"Row {start + 1} gives the columns' units")
        start = next(row for row in head if row > start)
    body = filled[np.searchsorted(filled, start) :]
    body, below = _without_footer(grid, body, reading)
    first = [head[row] for row in body[:20].tolist() if row in head]
    above = {
        row: cells for row, cells in head.items() if row < (start if header is None else header)
    }
    notes = "\n".join(" ".join(cells) for cells in [*above.values(), *below])
    if above:
        last = max(above) + 1
        reading.understood.append(f"The text down to row {last} is taken as a title or notes")
    if header is None:
        reading.understood.append("There is no header")

    width = len(names)
    if header is not None and grid.widths is not None:
        width = int(grid.widths[header])
    if header is not None and width < len(names) and _has_row_names(first, width):
        names, width = ["", *names[:-1]], width + 1
    contiguous = body[-1] - body[0] + 1 == len(body)
    rows = slice(int(body[0]), int(body[-1]) + 1) if contiguous else body
    columns = [column.take(rows) for column in grid.columns]
    misshapen = np.isin(body, list(grid.overflow)) if grid.overflow else np.zeros(len(body), bool)
    if header is None and grid.widths is not None:
        width = int(np.bincount(grid.widths[body]).argmax())
    for column in columns[width:]:
        misshapen |= ~column.blank
    table = Table(_named(columns[:width], names[:width]), body + 1, notes, grid.separator)
    table.misshapen = np.flatnonzero(misshapen)
    table.stranded = [row + 1 for row, cells in above.items() if _is_like(cells, first)]
    return table


def table_from_frame(frame: Any, reading: Reading) -> Table:
    """The table in a DataFrame or Series, whose header is known. Its rows are counted from 1."""
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    check_shape(*frame.shape)
    unnamed = all(isinstance(name, int) for name in frame.columns)
    names = ["" if unnamed else clean(str(name)) for name in frame.columns]
    columns = [_column_from_series(series) for _, series in frame.items()]
    body = _filled_rows(columns)
    if not len(body):
        raise ReadError("There are no data: the table is empty.")
    body, _ = _without_footer(Grid(columns), body, reading)
    return Table(_named([column.take(body) for column in columns], names), body + 1)


def _named(columns: list[Column], names: list[str]) -> list[Column]:
    """Give every column a name of its own, and drop those with neither a name nor cells."""
    kept: dict[str, Column] = {}
    for position, (column, name) in enumerate(zip(columns, names, strict=True), start=1):
        if name or column.sample:
            column.named = bool(name)
            column.name = column.header = name[:200] or f"Column {position}"
            while column.name in kept:
                column.name += f" (column {position})"
            kept[column.name] = column
    return list(kept.values())


def _filled_rows(columns: list[Column]) -> Index:
    if not columns:
        return np.empty(0, dtype=np.intp)
    blank = columns[0].blank
    for column in columns[1:]:
        if blank.any():
            blank = blank & column.blank
    return np.flatnonzero(~blank)


def _header_with(named: Collection[str], head: _Head) -> tuple[int | None, int]:
    """The first row that has these names. A table of words alone has its header on top."""
    order = list(head)
    for row, following in pairwise(order):
        if named and all(name in head[row] for name in named):
            return row, following
    if named and order and all(name in head[order[-1]] for name in named):
        raise ReadError("The table has a header and no rows. Add some, or leave the table out.")
    if len(order) > 1 and not _rows_of_data(head):
        return order[0], order[1]
    return _find_header(head)


def _find_header(head: _Head) -> tuple[int | None, int]:
    """The header's row, if there is one, and the first row below it."""
    numeric = _rows_of_data(head)
    if not numeric:
        raise ReadError(
            "No lifetimes were found: there are no numbers, dates or results of tests in the "
            f"first {HEAD_ROWS} rows. Give each unit's number of demands in a column."
        )
    statuses = {
        (position, fold(cell))
        for row in numeric
        for position, cell in enumerate(head[row])
        if not cell[:1].isdecimal() and is_status_word(cell)
    }
    order = list(head)
    is_data = [
        row in numeric or (_is_spoilt_data(cells, statuses) and not _numbers_its_periods(cells))
        for row, cells in head.items()
    ]
    best: tuple[int, int | None, int] | None = None
    for index, row in enumerate(order):
        if not is_data[index] or (index and is_data[index - 1]):
            continue
        block = [head[below] for below in order[index : index + 5] if below in numeric]
        width = max((sum(map(bool, cells)) for cells in block), default=1)
        candidate: tuple[int, int | None, int] = (-2 if _is_setting(head[row]) else 0, None, row)
        for up in range(index - 1, max(-1, index - 4), -1):
            if is_data[up] or (up < index - 1 and order[up + 1] - order[up] > 1):
                break
            score = _header_score(head[order[up]], width) - _is_setting(head[row])
            if score > max(candidate[0], 0):
                candidate = score, order[up], order[up + 1]
        if best is None or candidate[0] > best[0]:
            best = candidate
    assert best is not None
    return best[1], best[2]


def _rows_of_data(head: _Head) -> set[int]:
    """Those with numbers. In a log, dates or results may be all that most rows have."""
    numeric = {
        row
        for row, cells in head.items()
        if any(map(is_quantity, cells)) and not _numbers_its_periods(cells)
    }
    for test in (is_date, is_outcome):
        passing = {
            row: [k for k, cell in enumerate(cells) if test(cell)] for row, cells in head.items()
        }
        rows = sorted(row for row, places in passing.items() if places)
        if rows and _heads_the_results(head[rows[0]], passing[rows[0]]):
            rows = rows[1:]
        if len(set(rows) - numeric) > max(1, len(numeric) / 2):
            return numeric | set(rows)
    return numeric


def _heads_the_results(cells: list[str], results: list[int]) -> bool:
    """Whether a row such as "Unit, Failed" is a header, though it holds a status word."""
    others = [cell for k, cell in enumerate(cells) if cell and k not in results]
    headers = [tags(cell) - {"negation"} and not re.search(r"\d|\b\w$", cell) for cell in others]
    return bool(headers) and all(headers)


def _numbers_its_periods(cells: list[str]) -> bool:
    """The header of a warranty table may be "Month, Shipped, 1, 2, 3"."""
    periods = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 9]
    counts_up = len(periods) > 1 and periods == list(range(periods[0], periods[0] + len(periods)))
    return counts_up and any("shipped" in tags(cell) for cell in cells[:3])


def _is_spoilt_data(cells: list[str], statuses: set[tuple[int, str]]) -> bool:
    """A row of data whose number is missing or mistyped must not pass for a header."""
    if any(_NEARLY_A_NUMBER.fullmatch(cell.strip("()[]")) for cell in cells):
        return sum(bool(tags(cell)) for cell in cells) < 2
    if any("life" in tags(cell) and not re.search(r"\d", cell) for cell in cells):
        return False
    return any((position, fold(cell)) in statuses for position, cell in enumerate(cells))


def _is_setting(cells: list[str]) -> bool:
    """A line such as "Operator number:, 12" among the notes."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 2 and not is_number(filled[0]) and filled[0].endswith((":", "="))


def _header_score(cells: list[str], width: int) -> int:
    """0 for a title, and more for each name that is recognised."""
    names = [cell for cell in cells if cell]
    if len(names) == 1 and width > 1 and (cells[0] or not tags(names[0])):
        return 0
    if all(name.casefold() in vocabulary.PLACEHOLDERS for name in names):
        return 0
    if len(names) == 1 and _is_worded_number(names[0]):
        return 0
    return 1 + sum(2 * bool(tags(name) - {"negation"}) for name in names) + (len(names) >= width)


def _is_worded_number(text: str) -> bool:
    """For example "about 120" or "120 cycles", but not "1000 cycles" or "Cycles, line 2"."""
    if headers.scale(text) >= 1000:
        return False
    return text[0].isdecimal() or (bool(re.search(r"\b\d", text)) and "life" not in tags(text))


def _is_units_row(cells: list[str], names: list[str]) -> bool:
    if any(is_quantity(cell) or (is_status_word(cell) and len(cell) > 1) for cell in cells):
        return False
    symbols = not any(letter.isalnum() for cell in cells for letter in cell)
    if len(cells) > 1 and symbols and "-" in cells:
        return True
    units = [
        cell
        for cell in cells
        if (_BRACKETED.fullmatch(cell) and not re.fullmatch(r"\W(?!1?0+\W)[\d.,]+\W", cell))
        or (not re.search(r"\d", cell) and "unit" in tags(f"in {cell}"))
    ]
    return bool(units) and (len(names) > 1 or len(units[0]) < 30)


def _with_unit(name: str, unit: str) -> str:
    says_unit = "unit" in tags(f"in {unit}") or headers.scale(unit) > 1
    return f"{name} ({unit.strip('()[]')})" if says_unit and "life" in tags(name) else name


def _has_row_names(first: list[list[str]], width: int) -> bool:
    """R writes a number before each row, and no name above those numbers."""
    numbered = all(cells[0] == str(row) and cells[width] for row, cells in enumerate(first, 1))
    return numbered and len(first) > 3


def _is_like(cells: list[str], data: list[list[str]]) -> bool:
    """Whether a row has numbers and words in the same places as a row of the data."""
    filled = [cell for cell in cells if cell]
    if len(filled) == 2 and not is_number(filled[0]) and not is_status_word(filled[0]):
        return False

    def shape(row: list[str]) -> list[bool | None]:
        return [is_number(cell) if cell else None for cell in row]

    return True in shape(cells) and any(shape(cells) == shape(row) for row in data)


def refuse_uncalculated(table: Table, reading: Reading) -> None:
    """Refuse a workbook whose formulas were never calculated, unless their column is harmless."""
    for column in table.columns if reading.sheet is not None else ():
        if (row := pc.index(column.cells, UNCALCULATED).as_py()) < 0:
            continue
        if column.named and tags(column.name) & _HARMLESS:
            reading.understood.append(
                f"The formulas in {quoted(column.name)} were never calculated"
            )
            continue
        raise ReadError(
            f"R{table.place(row, column)[1:]} holds a formula without a value: the program that "
            "wrote this workbook never calculated it. Open the workbook in Excel or LibreOffice, "
            "recalculate it (Ctrl+Shift+F9), save it and read it again."
        )


def _without_footer(grid: Grid, body: Index, reading: Reading) -> tuple[Index, list[list[str]]]:
    """The rows of `body` above any totals and notes, and the cells of the rows left out.

    A row that might be a unit is never taken for a total or a note.
    """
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


def column_from_values(values: Sequence[Any]) -> Column:
    """A column of cells that have types, as those of a DataFrame or a sheet do."""
    typed = [_is_number(value) for value in values]
    texts = [
        repr(float(value)).removesuffix(".0") if number else "" if value is None else str(value)
        for value, number in zip(values, typed, strict=True)
    ]
    return Column(strings(texts), np.array(typed, dtype=bool) if any(typed) else None)


def _column_from_series(series: Any) -> Column:
    if series.dtype.kind not in "iuf":
        return column_from_values(series.astype(object).where(series.notna(), None).tolist())
    values = pa.array(series.to_numpy(dtype=float, na_value=np.nan), from_pandas=True)
    if series.dtype == np.float32:
        values = values.cast(pa.float32())
    typed = pc.is_finite(values).fill_null(False).to_numpy(zero_copy_only=False)
    return Column(values.cast(pa.string()).fill_null(""), typed)


def _is_number(value: Any) -> bool:
    if type(value) is float:
        return math.isfinite(value)
    if isinstance(value, str | bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return False
    return -1e308 < float(value) < 1e308
