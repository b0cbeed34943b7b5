"""A sheet of an xlsx, xls or ods workbook to a grid.

The workbook is first surveyed for what its parser does not guard against. The parser lays out a
sheet as a full rectangle, so one stray cell far from the table could exhaust the memory. It also
reports errors such as #N/A as blanks, and a blank can mean "still running".
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reliability_core.reading.cells import Grid
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.limits import (
    HEAD_ROWS,
    MAX_SHEET_CELLS,
    MAX_UNPACKED_BYTES,
    check_shape,
)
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
from reliability_core.reading.tables.table import UNCALCULATED, column_from_values
from reliability_core.reading.vocabulary import clean, tags

CellErrors = dict[tuple[int, int], str]
"""What to show for a cell that holds no value, by its row and column from 0."""
Span = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last of some merged cells."""

_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["']""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_UNCALCULATED = re.compile(rb"</(?:\w+:)?f>(?:<(?:\w+:)?v\s*/>|<v></v>)?</(?:\w+:)?c>")
_FORMULA_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^>]*/>)<(?:\w+:)?v>([^<]*)<")
_XLS_SHEET_START = b"\x09\x08\x10\x00\x00\x06\x10\x00"
# A BoolErr record that holds an error, or a Formula record whose result is one.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(?P<constant>....)...\x01"
    rb"|\x06\x00..(?P<formula>....)..\x02\x00....\xff\xff",
    re.DOTALL,
)
_CHUNK = 2**22


def read_workbook(content: bytes, wanted: str | int | None, reading: Reading) -> Grid:
    spans: dict[str, list[Span]] = {}
    try:
        errors = _survey(content, spans) if content.startswith(b"PK") else None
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
    errors = _survey_xls(content, reading.sheets) if errors is None else errors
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


def _survey(content: bytes, merged: dict[str, list[Span]]) -> dict[str, CellErrors]:
    """Refuse a workbook that is too large, and find the error cells of each sheet.

    The parser misses the merged cells of an ods file, so those are added to `merged`.
    """
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ReadError(
                f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB. "
                "Save the sheet with the life data as CSV."
            )
        if "content.xml" in archive.namelist():
            return _OpenDocument(archive, merged).errors
        book = next(name for name in archive.namelist() if name.casefold().endswith("workbook.xml"))
        stale = re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", archive.read(book)) is not None
        return {
            name: _survey_xlsx(name, archive.read(file), stale)
            for name, file in _sheet_files(archive)
        }


def _survey_xls(content: bytes, sheets: tuple[str, ...]) -> dict[str, CellErrors]:
    """The error cells of an xls file. If its sheets cannot be told apart, each gets them all."""
    streams = content.split(_XLS_SHEET_START)[1:]
    if len(streams) != len(sheets):
        return dict.fromkeys(sheets, _xls_errors(content))
    return {sheet: _xls_errors(records) for sheet, records in zip(sheets, streams, strict=True)}


def _xls_errors(records: bytes) -> CellErrors:
    places = (match["constant"] or match["formula"] for match in _XLS_ERROR.finditer(records))
    return {struct.unpack("<HH", place): "#ERROR" for place in places}


def _check_extent(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise ReadError(
            f"Sheet {quoted(sheet)} reaches row {rows:,} and column {columns:,}, more than the "
            f"limit of {MAX_SHEET_CELLS:,} cells. Delete any stray cells far from the table, or "
            "save the life data as CSV."
        )


def _sheet_files(archive: zipfile.ZipFile) -> list[tuple[str, str]]:
    members = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    files = []
    for sheet in ElementTree.fromstring(archive.read(members["xl/workbook.xml"])).iter():
        if sheet.tag.rpartition("}")[2] == "sheet":
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            path = "xl/" + targets[link].casefold().removeprefix("/").removeprefix("xl/")
            if path in members:
                files.append((sheet.get("name", ""), members[path]))
    return files


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + letter - ord("A") + 1
    return number


def _survey_xlsx(name: str, xml: bytes, stale: bool) -> CellErrors:
    """`stale`: the workbook asks to be calculated when it is opened, as XlsxWriter's do."""
    # Cells that only carry a format close themselves, and take no room.
    filled = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^>]*(?<!/)>(?!</)""")
    rows = columns = 0
    for start in range(0, len(xml), _CHUNK):
        if addresses := filled.findall(xml, start, start + _CHUNK + 200):
            letters, digits = zip(*addresses, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(digits)))
            _check_extent(name, rows, columns)
    errors = {}
    patterns = [(_ERROR, "#ERROR"), (_UNCALCULATED, UNCALCULATED)]
    if stale and all(value[1] == b"0" for value in _FORMULA_VALUE.finditer(xml)):
        patterns.append((_FORMULA_VALUE, UNCALCULATED))
    for pattern, text in patterns:
        for match in pattern.finditer(xml):
            start = max(
                xml.rfind(b"<c ", 0, match.end()),
                xml.rfind(b":c ", max(0, match.end() - 999), match.end()),
            )
            tag = xml[start : xml.find(b">", start)]
            if (address := _ADDRESS.search(tag)) and b't="str"' not in tag:
                shown = re.search(rb">(#[A-Z/0!?]+)<", xml[match.end() : match.end() + 200])
                place = int(address[2]) - 1, _column_number(address[1]) - 1
                errors[place] = shown[1].decode() if shown and pattern is _ERROR else text
    return errors


class _OpenDocument:
    """Walks an ods file, whose rows and cells may each stand for many."""

    def __init__(self, archive: zipfile.ZipFile, merged: dict[str, list[Span]]) -> None:
        self._merged = merged
        self.errors: dict[str, CellErrors] = {}
        self._sheet = ""
        self._top = self._bottom = self._column = self._widest = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._sheet = attributes.get("table:name", "")
            self._bottom = self._widest = 0
        elif tag == "table:table-row":
            self._top, self._column = self._bottom, 0
            self._bottom += int(attributes.get("table:number-rows-repeated", 1))
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            left = self._column
            self._column += int(attributes.get("table:number-columns-repeated", 1))
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._widest = max(self._widest, self._column)
                _check_extent(self._sheet, self._bottom, self._widest)
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                right = left + int(attributes.get("table:number-columns-spanned", 1)) - 1
                span = (self._top, left), (self._top + rows - 1, right)
                self._merged.setdefault(self._sheet, []).append(span)
            if attributes.get("calcext:value-type") == "error":
                self.errors.setdefault(self._sheet, {})[self._top, left] = "#ERROR"
