"""Text to a grid: CSV and its relatives, and columns set apart by spaces."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable, Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from pyarrow import csv as arrow_csv

from reliability_core.reading.cells import Column, Grid, columns_of, mask, strings
from reliability_core.reading.headers import tags
from reliability_core.reading.limits import HEAD_ROWS, check_shape
from reliability_core.reading.numerals import is_entry, is_number, is_quantity, parse
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    quoted,
)
from reliability_core.reading.vocabulary import clean, is_status_word

_BATCH = 50_000
_SPACES = " "
_ONE_COLUMN = ""
_SPACED_FIELD = re.compile(r'"[^"]*"|[<>≤≥]=? +\d[^ \t]*|[^ \t]+(?: \+$)?')
"""A mark, as in "> 300", stays with its number."""


def read_text(content: bytes, decimal: str | None) -> Grid:
    """`content` is UTF-8 with plain line ends."""
    if not content.endswith(b"\n"):
        content += b"\n"
    height = int(np.count_nonzero(np.frombuffer(content, np.uint8) == ord("\n")))
    check_shape(height, 1)
    head = content[: 2**22].decode("utf-8", "ignore").split("\n", HEAD_ROWS)[:HEAD_ROWS]
    check_shape(1, max(line.count(mark) for line in head for mark in ",;\t|"))
    separator = _find_separator(head, decimal)
    if separator == _ONE_COLUMN:
        return Grid([Column(pc.split_pattern(strings([content[:-1].decode()]), "\n").flatten())])
    rows = [_split(line, separator) for line in head]
    data = [row for row in rows if any(is_quantity(clean(cell)) for cell in row)] or rows
    if separator == _SPACES:
        return _read_spaced(content.decode().split("\n"), head, data)
    widths = Counter(len(row) for row in reversed(data))
    usual, width = max(1, widths.most_common(1)[0][0]), max(1, *map(len, rows))
    check_shape(height, width)
    grid = _read_separated(content, separator, usual, width)
    if len(grid.columns[0]) != height or content.count(b'"', -10_000):
        _refuse_open_quotes(grid, separator)
    return grid


def _read_separated(content: bytes, separator: str, usual: int, width: int) -> Grid:
    """Arrow reads the rows of the usual width. The others are _split here and put back in place."""
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(usual)]
    table = arrow_csv.read_csv(
        pa.BufferReader(content),
        arrow_csv.ReadOptions(column_names=names, use_threads=False, block_size=len(content) + 1),
        arrow_csv.ParseOptions(
            delimiter=separator,
            newlines_in_values=b'"' in content,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
    )
    cells = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
    cells += [pa.repeat("", table.num_rows)] * (width - usual)
    widths = np.full(table.num_rows + len(odd), usual, dtype=np.intp)
    overflow = set()
    if odd:
        places, pieces = list(odd), [[column] for column in cells]
        for start in range(0, len(places), _BATCH):
            batch = places[start : start + _BATCH]
            rows = [_split(odd.pop(place), separator) for place in batch]
            widths[batch] = [len(row) for row in rows]
            for place, row in zip(batch, rows, strict=True):
                if "".join(row[width:]).strip():
                    overflow.add(place)
            for piece, more in zip(pieces, columns_of(rows, width), strict=True):
                piece.append(more)
        order = np.full(len(widths), -1)
        order[places] = np.arange(table.num_rows, len(widths))
        order[order < 0] = np.arange(table.num_rows)
        cells = [pa.concat_arrays(piece).take(order) for piece in pieces]
    return Grid([Column(column) for column in cells], widths, overflow, separator)


def _refuse_open_quotes(grid: Grid, separator: str) -> None:
    """A stray quotation mark would swallow the rows below it into one cell."""
    for position, column in enumerate(grid.columns):
        for row in np.flatnonzero(mask(pc.match_substring(column.cells, "\n"))).tolist():
            for line in column.cells[row].as_py().split("\n", 20)[1:20]:
                fields = line.split(separator)
                if _is_a_row(fields, grid, row, position):
                    raise ReadError(
                        f"Row {row + 1}, column {position + 1}: a quotation mark is not closed, "
                        "so the rows below it would be lost. Close it or delete it."
                    )


def _is_a_row(fields: list[str], grid: Grid, row: int, position: int) -> bool:
    """Whether a line inside a quoted cell is a whole row, or begins as the cell's own row does."""

    def patterns(cells: Iterable[str]) -> list[str]:
        return [re.sub(r"[^\W\d]+", "a", re.sub(r"\d+", "0", clean(cell))) for cell in cells]

    if len(fields) <= max(1, position) or not any(is_number(clean(field)) for field in fields):
        return False
    own = patterns(column.text(row) for column in grid.columns[:position])
    return len(fields) >= len(grid.columns) or patterns(fields[:position]) == own


def _read_spaced(lines: list[str], head: list[str], data: list[list[str]]) -> Grid:
    wide = [_split_wide(line) for line in head]
    wide = [row for row in wide if len(row) > 1 and any(is_number(clean(cell)) for cell in row)]
    # Where wide gaps set the columns apart, single spaces belong to the values.
    keeps_columns = len(wide) > 0.9 * len(data) and all(
        " " not in cell or is_number(cell) or is_status_word(cell) for row in wide for cell in row
    )
    rows = wide if keeps_columns and not _has_numbers_side_by_side(wide) else data
    counts = Counter(len(row) for row in reversed(rows) if len(row) > 1)
    width = counts.most_common(1)[0][0] if counts else 2
    check_shape(len(lines), width)
    spans: list[tuple[int, int]] = []
    pieces = []
    for start in range(0, len(lines), _BATCH):
        batch = []
        for line in lines[start : start + _BATCH]:
            cells = _split(line, _SPACES)
            if len(cells) > width and len(apart := _split_wide(line)) == width:
                cells = apart
            if not spans and len(cells) == width - 1 and all(c[0] == '"' for c in cells):
                cells = ["", *cells]  # R quotes its header, and has no name above the row names.
            if len(cells) == width:
                if not spans or (start == 0 and not any(map(is_number, cells))):
                    spans = _spans(line, cells)
            elif cells:
                cells = _by_alignment(line, cells, spans) or [" | ".join(cells)]
            batch.append(cells)
        pieces.append(columns_of(batch, width))
    return Grid([Column(pa.concat_arrays(list(batches))) for batches in zip(*pieces, strict=True)])


def _split_wide(line: str) -> list[str]:
    return re.split(r"[ \t]{2,}|\t", line.strip())


def _has_numbers_side_by_side(rows: list[list[str]]) -> bool:
    """Whether "1 200" is in every row, and so more likely two columns than thousands."""
    return all(any(" " in cell and is_number(cell) for cell in row) for row in rows)


def _spans(line: str, cells: list[str]) -> list[tuple[int, int]]:
    spans, end = [], 0
    for cell in cells:
        start = line.index(cell, end)
        end = start + len(cell)
        spans.append((start, end))
    return spans


def _by_alignment(line: str, cells: list[str], spans: list[tuple[int, int]]) -> list[str] | None:
    """Place the cells of a short row under the headers that they line up with, if they do."""
    if len(cells) >= len(spans):
        return None
    row = [""] * len(spans)
    for cell, (start, end) in zip(cells, _spans(line, cells), strict=True):
        under = [i for i, (left, right) in enumerate(spans) if start < right and end > left]
        if len(under) != 1 or row[under[0]]:
            return None
        row[under[0]] = cell
    return row


def _split(line: str, separator: str) -> list[str]:
    if separator == _SPACES:
        return _SPACED_FIELD.findall(line)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return line.split(separator)


def _find_separator(lines: list[str], decimal: str | None) -> str:
    """The separator under which most lines hold a number, the rarer characters first."""
    if declared := re.fullmatch(r'"?sep=([\t -/:-@|])"?[,;\t]*', lines[0].strip(" "), re.I):
        return declared[1]
    lines = [line[:20_000] for line in lines if line.strip()]
    scores = {
        separator: sum(_holds_data(_split(line, separator), is_entry) for line in lines)
        for separator in ("\t", ";", "|", ",", _SPACES)
    }
    # Sentences in the notes also hold numbers between spaces, but not line after line.
    scores[_SPACES] = _longest_run(
        _holds_data(_split(line, _SPACES), is_quantity) for line in lines
    )
    numbers = [text for text in map(clean, lines) if is_number(text)]
    enough = max(*scores.values(), len(numbers)) / 2
    header = _line_above(lines, numbers) if numbers else ""
    for separator, score in scores.items():
        names = _split(header, separator)
        has_header = len(names) > 1 and sum(bool(tags(name)) for name in names) > 1
        if score > enough or (score and has_header and separator != _SPACES):
            inside = separator in (",", _SPACES) and sum(separator in n for n in numbers) >= score
            if inside and not has_header and _is_one_column(numbers, separator, header, decimal):
                return _ONE_COLUMN
            return separator
    if not numbers and lines:
        return max("\t;,", key=lines[-1].count)
    # A ragged table, whose second column is mostly blank, still has it in its header.
    for separator in ("\t", ";", ",", _SPACES):
        header_tags = [tags(name) for name in _split(header, separator)]
        pair = any(t & {"lower", "fail"} for t in header_tags[:1]) and any(
            t & {"upper", "survive", "censor"} for t in header_tags[1:]
        )
        if pair:
            return separator
    return _ONE_COLUMN if not any(scores[s] for s in "\t;") else max("\t;", key=scores.__getitem__)


def _holds_data(fields: list[str], test: Callable[[str], bool]) -> bool:
    return len(fields) > 1 and any(test(clean(field)) for field in fields)


def _longest_run(flags: Iterable[bool]) -> int:
    longest = run = 0
    for flag in flags:
        run = run + 1 if flag else 0
        longest = max(longest, run)
    return longest


def _line_above(lines: list[str], numbers: list[str]) -> str:
    """The last line of words before the first line that is just a number."""
    first = [clean(line) for line in lines].index(numbers[0])
    words = [line for line in lines[:first] if re.search(r"[^\W\d]", line)]
    return next((line for line in reversed(words) if not re.match(r"\s*[\d#`]", line)), "")


def _is_one_column(numbers: list[str], separator: str, header: str, decimal: str | None) -> bool:
    """Whether lines such as "1,200", "12,5" and "1 200" are one number each."""
    if separator == _SPACES:
        firsts = [text.split()[0] for text in numbers]
        return len(firsts) < 3 or firsts != [str(row + 1) for row in range(len(firsts))]
    if "," in header:
        return False
    if decimal == "," or all(parse(text, ".") is not None for text in numbers):
        return True
    tails = {text.partition(",")[2] for text in numbers}
    if decimal == "." or (not header and tails <= {"0", "1"}):
        return False
    if header and not tails <= {"0", "1", "2"}:
        return True
    example = next(text for text in numbers if "," in text)
    choices = (Choice("two columns", ".", True), Choice("one number with a decimal comma", ","))
    text = f"Is a line such as {quoted(example)} one number or two columns?"
    raise AmbiguousDataError(Question(text, "decimal", choices))
