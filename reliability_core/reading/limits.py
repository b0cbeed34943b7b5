"""The largest inputs that are read."""

from reliability_core.reading.problems import ReadError

MAX_BYTES = 200 * 2**20
MAX_UNPACKED_BYTES = 300 * 2**20
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_TEXT_CELLS = 50_000_000
MAX_SHEET_CELLS = 10_000_000
MAX_LABELS = 1_000
"""Distinct failure modes, or distinct values of a status."""
MAX_PARTS = 5_000
"""Kinds of part, or groups."""

HEAD_ROWS = 300
"""The header is looked for, and the separator worked out, within this many rows."""

_SHRINK = "Merge equal rows with a count column, and delete the columns that are not needed."


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise ReadError(f"The file is larger than the limit of {MAX_BYTES >> 20} MB. {_SHRINK}")


def check_shape(rows: int, columns: int) -> None:
    if rows > MAX_ROWS + HEAD_ROWS:
        raise ReadError(f"There are more rows than the limit of {MAX_ROWS:,}. {_SHRINK}")
    if columns > MAX_COLUMNS:
        raise ReadError(
            f"There are more columns than the limit of {MAX_COLUMNS:,}. Put each unit on a row."
        )
    if rows * columns > MAX_TEXT_CELLS:
        raise ReadError(f"There are more cells than the limit of {MAX_TEXT_CELLS:,}. {_SHRINK}")
