"""A look inside a workbook, for what its parser does not guard against.

The parser lays out a sheet as a full rectangle, so one stray cell far from the table could exhaust
the memory. It also reports errors such as #N/A as blanks, and a blank can mean "still running".
"""

from __future__ import annotations

import io
import re
import struct
import zipfile
from xml.etree import ElementTree
from xml.parsers import expat

from reliability_core.reading.limits import MAX_SHEET_CELLS, MAX_UNPACKED_BYTES
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.tables.table import UNCALCULATED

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


def survey(content: bytes, merged: dict[str, list[Span]]) -> dict[str, CellErrors]:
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
            name: _survey_xlsx(name, archive.read(part), stale) for name, part in _parts(archive)
        }


def xls_errors(content: bytes, sheets: tuple[str, ...]) -> dict[str, CellErrors]:
    """The error cells of an xls file. If its sheets cannot be told apart, each gets them all."""
    parts = content.split(_XLS_SHEET_START)[1:]
    if len(parts) != len(sheets):
        return dict.fromkeys(sheets, _xls_errors(content))
    return {sheet: _xls_errors(part) for sheet, part in zip(sheets, parts, strict=True)}


def _xls_errors(records: bytes) -> CellErrors:
    places = (found["constant"] or found["formula"] for found in _XLS_ERROR.finditer(records))
    return {struct.unpack("<HH", place): "#ERROR" for place in places}


def _check_extent(sheet: str, rows: int, columns: int) -> None:
    if rows * columns > MAX_SHEET_CELLS:
        raise ReadError(
            f"Sheet {quoted(sheet)} reaches row {rows:,} and column {columns:,}, more than the "
            f"limit of {MAX_SHEET_CELLS:,} cells. Delete any stray cells far from the table, or "
            "save the life data as CSV."
        )


def _parts(archive: zipfile.ZipFile) -> list[tuple[str, str]]:
    members = {name.casefold().replace("\\", "/"): name for name in archive.namelist()}
    links = ElementTree.fromstring(archive.read(members["xl/_rels/workbook.xml.rels"]))
    targets = {link.get("Id"): link.get("Target", "") for link in links}
    parts = []
    for sheet in ElementTree.fromstring(archive.read(members["xl/workbook.xml"])).iter():
        if sheet.tag.rpartition("}")[2] == "sheet":
            link = next(value for key, value in sheet.items() if key.endswith("}id"))
            path = "xl/" + targets[link].casefold().removeprefix("/").removeprefix("xl/")
            if path in members:
                parts.append((sheet.get("name", ""), members[path]))
    return parts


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
        if found := filled.findall(xml, start, start + _CHUNK + 200):
            letters, digits = zip(*found, strict=True)
            columns = max(columns, *map(_column_number, set(letters)))
            rows = max(rows, *map(int, set(digits)))
            _check_extent(name, rows, columns)
    errors = {}
    patterns = [(_ERROR, "#ERROR"), (_UNCALCULATED, UNCALCULATED)]
    if stale and all(found[1] == b"0" for found in _FORMULA_VALUE.finditer(xml)):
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
