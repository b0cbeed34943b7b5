"""A sheet of an xlsx, xls or ods workbook to a grid."""

from __future__ import annotations

import io
import re
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reliability_core.reading.cells import Grid
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.limits import HEAD_ROWS, check_shape
from reliability_core.reading.numerals import is_quantity
from reliability_core.reading.options import position_of
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.archive import Span, survey, xls_errors
from reliability_core.reading.tables.frame import column_from_values
from reliability_core.reading.vocabulary import clean, tags


def read_workbook(content: bytes, wanted: str | int | None, reading: Reading) -> Grid:
    spans: dict[str, list[Span]] = {}
    try:
        errors = survey(content, spans) if content.startswith(b"PK") else None
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheet = _choose_sheet(book, wanted, reading)
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            merged = sheet.merged_cell_ranges or spans.get(sheet.name, [])
    except (ReadError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # A panic in the parser's native code is not an Exception.
        raise ReadError(
            "The workbook cannot be opened: it is damaged, protected by a password, or not a "
            "spreadsheet. Save it again as xlsx or CSV, without a password."
        ) from None
    reading.sheet = sheet.name
    errors = xls_errors(content, reading.sheets) if errors is None else errors
    if len(reading.sheets) > 1:
        reading.understood.append(f"Sheet {quoted(sheet.name)} of {len(reading.sheets)}")
    for (row, column), text in errors.get(sheet.name, {}).items():
        if row < len(rows) and column < len(rows[row]) and rows[row][column] in ("", 0):
            rows[row][column] = text
    _fill_merged(rows, merged)
    columns = list(zip(*rows, strict=True))
    check_shape(len(rows), len(columns))
    _refuse_unsplit_lines(rows)
    return Grid([column_from_values(cells) for cells in columns])


def _choose_sheet(book: Any, wanted: str | int | None, reading: Reading) -> Any:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    reading.sheets = tuple(names)
    if wanted is not None:
        return book.get_sheet_by_name(names[position_of(wanted, names, "sheet")])
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    if len(visible) == 1:
        return book.get_sheet_by_name(visible[0])
    sizes = {name: _rows_with_numbers(book.get_sheet_by_name(name)) for name in visible}
    largest = max(sizes, key=sizes.__getitem__)
    filled = [name for name in visible if sizes[name]]
    if len(filled) > 1:
        choices = tuple(
            Choice(quoted(name), name, name == largest, label_is_value=True) for name in filled
        )
        text = f"{len(filled)} sheets hold numbers. Which one has the life data?"
        raise AmbiguousDataError(Question(text, "sheet", choices))
    return book.get_sheet_by_name(largest)


def _rows_with_numbers(sheet: Any) -> int:
    rows = sheet.to_python(nrows=HEAD_ROWS) if sheet.height else []
    return sum(
        any(is_quantity(clean(str(cell))) or is_date(str(cell)) for cell in row) for row in rows
    )


def _refuse_unsplit_lines(rows: list[list[Any]]) -> None:
    """A CSV file opened under the wrong locale has "120,1" in one cell, which is not 120.1."""
    filled = [[cell for cell in row if cell != ""] for row in rows[:HEAD_ROWS]]
    lines = [re.split("[,;]", str(cells[0])) for cells in filled if cells]
    if len(lines) < 2 or any(len(cells) > 1 for cells in filled):
        return
    if sum(bool(tags(name)) for name in lines[0]) > 1 and len(lines[1]) == len(lines[0]):
        raise ReadError(
            "The sheet has several columns in one, with commas or semicolons between them. Split "
            "them with the spreadsheet's Text to Columns, or give the original CSV file."
        )


def _fill_merged(rows: list[list[Any]], merged: list[Any]) -> None:
    """A label or a number merged down a column belongs to each row that it spans."""
    for (top, left), (bottom, right) in merged:
        if left == right and top < len(rows) and left < len(rows[top]):
            for row in rows[top + 1 : bottom + 1]:
                row[left] = rows[top][left]
