"""A sheet of an xlsx, xls or ods workbook to a grid.

The workbook is first surveyed for what its parser does not guard against. The parser lays out a
sheet as a full rectangle, so one stray cell far from the table could exhaust the memory, and so
could one long text that many cells share. It also reports errors such as #N/A as blanks, and a
blank can mean "still running".
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import timedelta
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree
from xml.parsers import expat

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from reliability_core.notices import Severity
from reliability_core.reading.cells import Grid
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.headers import tags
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
from reliability_core.reading.vocabulary import clean

CellErrors = dict[tuple[int, int], str]
"""What to show for a cell that holds no value, by its row and column from 0."""
Span = tuple[tuple[int, int], tuple[int, int]]
"""The first and the last of some merged cells."""

_ADDRESS = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["']""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_END_OF_A_FORMULA = rb"(?:</(?:\w+:)?f>|<(?:\w+:)?f [^<>]*/>)"
_UNCALCULATED = re.compile(_END_OF_A_FORMULA + rb"(?:<(?:\w+:)?v\s*/>|<v></v>)?</(?:\w+:)?c>")
_FORMULA_VALUE = re.compile(_END_OF_A_FORMULA + rb"<(?:\w+:)?v>([^<]*)<")
_ROW_OR_CELL = re.compile(rb"<(?:\w+:)?(row|c)(?=[\s/>])[^<>]*>")
_ROW_NUMBER = re.compile(rb"""\sr=["'](\d+)["']""")
_SHARED_TEXT = re.compile(rb"""\st=["']s["'][^<>]*>\s*<(?:\w+:)?v>(\d+)<""")
_XLS_SHEET_START = b"\x09\x08\x10\x00\x00\x06\x10\x00"
# A BoolErr record that holds an error, or a Formula record whose result is one.
_XLS_ERROR = re.compile(
    rb"\x05\x02\x08\x00(?P<constant>....)...\x01"
    rb"|\x06\x00..(?P<formula>....)..\x02\x00....\xff\xff",
    re.DOTALL,
)
_CHUNK = 2**22


@dataclass
class _Survey:
    """Each by the name of its sheet."""

    errors: dict[str, CellErrors] = field(default_factory=dict)
    merged: dict[str, list[Span]] = field(default_factory=dict)
    """Those of an ods file, which the parser misses."""
    too_large: dict[str, ReadError] = field(default_factory=dict)

    def opened(self, book: Any, name: str) -> Any:
        if name in self.too_large:
            raise self.too_large[name]
        return book.get_sheet_by_name(name)


def read_workbook(content: bytes, wanted: str | int | None, reading: Reading) -> Grid:
    try:
        survey = _survey(content) if content.startswith(b"PK") else _Survey()
        with CalamineWorkbook.from_filelike(io.BytesIO(content)) as book:
            sheet = survey.opened(book, _choose_sheet(book, survey, wanted, reading))
            rows = sheet.to_python(skip_empty_area=False) if sheet.height else []
            merged = sheet.merged_cell_ranges or survey.merged.get(sheet.name, [])
    except (ReadError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException:  # A panic in the parser's native code is not an Exception.
        raise ReadError(
            "The workbook cannot be opened: it is damaged, protected by a password, or not a "
            "spreadsheet. Save it again as xlsx or CSV, without a password."
        ) from None
    reading.sheet = sheet.name
    errors = survey.errors if content.startswith(b"PK") else _survey_xls(content, reading.sheets)
    if len(reading.sheets) > 1:
        reading.understood.append(f"Sheet {quoted(sheet.name)} of {len(reading.sheets)}")
    for (row, column), text in errors.get(sheet.name, {}).items():
        if row < len(rows) and column < len(rows[row]) and rows[row][column] in ("", 0):
            rows[row][column] = text
    _fill_merged(sheet.name, rows, merged)
    columns = [_with_durations_in_hours(cells, reading) for cells in zip(*rows, strict=True)]
    check_shape(len(rows), len(columns))
    _refuse_unsplit_lines(rows)
    return Grid([column_from_values(cells) for cells in columns])


def _with_durations_in_hours(cells: tuple[Any, ...], reading: Reading) -> tuple[Any, ...]:
    """As a format such as [h]:mm shows them."""
    if timedelta not in set(map(type, cells)):
        return cells
    header = next((cell for cell in cells if cell and isinstance(cell, str)), "")
    reading.warn(
        "durations_in_hours",
        "Cells that are formatted as durations are read as hours",
        f"The cells under {quoted(header)} are formatted as durations, and are read as hours.",
        Severity.NOTE,
    )
    hour = timedelta(hours=1)
    return tuple(round(cell / hour, 6) if type(cell) is timedelta else cell for cell in cells)


def _choose_sheet(book: Any, survey: _Survey, wanted: str | int | None, reading: Reading) -> str:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    reading.sheets = tuple(names)
    if wanted is not None:
        return names[position_of(wanted, names, "sheet")]
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible] or names
    if len(visible) == 1:
        return visible[0]
    sizes = {
        name: 1 if name in survey.too_large else _rows_with_numbers(survey.opened(book, name))
        for name in visible
    }
    largest = max(sizes, key=sizes.__getitem__)
    filled = [name for name in visible if sizes[name]]
    if len(filled) > 1:
        choices = tuple(
            Choice(quoted(name), name, name == largest, label_is_value=True) for name in filled
        )
        text = f"{len(filled)} sheets hold numbers. Which one has the life data?"
        raise AmbiguousDataError(Question(text, "sheet", choices))
    return largest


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


def _fill_merged(sheet: str, rows: list[list[Any]], merged: list[Any]) -> None:
    """A label or a number merged down a column belongs to each row that it spans."""
    copied = 0
    for (top, left), (bottom, _) in merged:
        if top < len(rows) and left < len(rows[top]):
            below = rows[top + 1 : bottom + 1]
            _check_text(sheet, copied := copied + len(below) * len(str(rows[top][left])))
            for row in below:
                row[left] = rows[top][left]


def _survey(content: bytes) -> _Survey:
    """Find the sheets that are too large, and the error cells of the others."""
    survey = _Survey()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
            raise ReadError(
                f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES >> 20} MB. "
                "Save the sheet with the life data as CSV."
            )
        if "content.xml" in archive.namelist():
            _OpenDocument(archive, survey)  # The parser lays out all its sheets at once.
            return survey
        book = next(name for name in archive.namelist() if name.casefold().endswith("workbook.xml"))
        stale = re.search(rb"""fullCalcOnLoad=["'](?:1|true)""", archive.read(book)) is not None
        lengths = _lengths_of_shared_texts(archive)
        for name, file in _sheet_files(archive):
            try:
                _check_xlsx(name, xml := archive.read(file), lengths)
            except ReadError as error:
                survey.too_large[name] = error.with_traceback(None)
            else:
                survey.errors[name] = _xlsx_errors(xml, stale)
        return survey


def _lengths_of_shared_texts(archive: zipfile.ZipFile) -> list[int]:
    files = [name for name in archive.namelist() if name.casefold().endswith("sharedstrings.xml")]
    xml = archive.read(files[0]) if files else b""
    starts = [found.start() for found in re.finditer(rb"<(?:\w+:)?si[\s/>]", xml)]
    return [stop - start for start, stop in pairwise([*starts, len(xml)])]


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


def _check_text(sheet: str, size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise ReadError(
            f"The cells of sheet {quoted(sheet)} hold more than the limit of "
            f"{MAX_UNPACKED_BYTES >> 20} MB of text. Delete any column of long notes."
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


def _check_xlsx(name: str, xml: bytes, lengths: list[int]) -> None:
    # Cells that only carry a format close themselves, and take no room.
    filled = re.compile(rb"""\sr=["']([A-Za-z]+)(\d+)["'][^<>]{0,200}(?<!/)>(?!</)""")
    rows = columns = text = 0
    for start in range(0, len(xml), _CHUNK):
        if addresses := filled.findall(xml, start, start + _CHUNK + 200):
            letters, digits = zip(*addresses, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(digits)))
            _check_extent(name, rows, columns)
        uses = Counter(_SHARED_TEXT.findall(xml, start, start + _CHUNK + 200))
        _check_text(name, text := text + sum(lengths[int(k)] * times for k, times in uses.items()))


def _xlsx_errors(xml: bytes, stale: bool) -> CellErrors:
    """`stale`: the workbook asks to be calculated when it is opened, as XlsxWriter's do."""
    patterns = [(_ERROR, "#ERROR"), (_UNCALCULATED, UNCALCULATED)]
    if stale and all(value[1] == b"0" for value in _FORMULA_VALUE.finditer(xml)):
        patterns.append((_FORMULA_VALUE, UNCALCULATED))
    errors = {}
    for pattern, text in patterns:
        cells, here, ahead = _cells_of(xml), None, None
        for match in pattern.finditer(xml):
            while (ahead := ahead or next(cells, None)) and ahead[0].start() <= match.start():
                here, ahead = ahead, None
            if here and b't="str"' not in here[0][0]:
                shown = re.search(rb">(#[A-Z/0!?]+)<", xml[match.end() : match.end() + 200])
                errors[here[1]] = shown[1].decode() if shown and pattern is _ERROR else text
    return errors


def _cells_of(xml: bytes) -> Iterator[tuple[re.Match[bytes], tuple[int, int]]]:
    """Each one's tag, with its row and column from 0. One with no address follows the last."""
    row = column = -1
    for tag in _ROW_OR_CELL.finditer(xml):
        if tag[1] == b"row":
            number = _ROW_NUMBER.search(tag[0])
            row, column = int(number[1]) - 1 if number else row + 1, -1
            continue
        address = _ADDRESS.search(tag[0])
        row, column = (
            (int(address[2]) - 1, _column_number(address[1]) - 1) if address else (row, column + 1)
        )
        yield tag, (row, column)


class _OpenDocument:
    """Walks an ods file, whose rows and cells may each stand for many."""

    def __init__(self, archive: zipfile.ZipFile, survey: _Survey) -> None:
        self._survey, self._sheet = survey, ""
        self._top = self._bottom = self._column = self._widest = self._copies = self._text = 0
        parser = expat.ParserCreate()
        parser.StartElementHandler = self._start
        parser.CharacterDataHandler = self._count
        with archive.open("content.xml") as stream:
            parser.ParseFile(stream)

    def _count(self, text: str) -> None:
        self._text += self._copies * len(text.strip())
        _check_text(self._sheet, self._text)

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
            self._copies = (self._column - left) * (self._bottom - self._top)
            if any(key.startswith("office:") or key == "table:formula" for key in attributes):
                self._widest = max(self._widest, self._column)
                _check_extent(self._sheet, self._bottom, self._widest)
            if (rows := int(attributes.get("table:number-rows-spanned", 1))) > 1:
                right = left + int(attributes.get("table:number-columns-spanned", 1)) - 1
                span = (self._top, left), (self._top + rows - 1, right)
                self._survey.merged.setdefault(self._sheet, []).append(span)
            if attributes.get("calcext:value-type") == "error":
                self._survey.errors.setdefault(self._sheet, {})[self._top, left] = "#ERROR"
