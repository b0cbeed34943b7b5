"""Any kind of source to a table."""

from __future__ import annotations

import hashlib
import os
import re
from pathlib import Path
from typing import Any

from reliability_core.reading import limits
from reliability_core.reading.options import Options, as_list
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.decoding import to_utf8
from reliability_core.reading.tables.delimited import read_text
from reliability_core.reading.tables.table import (
    Table,
    find_table,
    table_from_frame,
)


def is_a_workbook(content: object) -> bool:
    return isinstance(content, bytes) and content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def load(source: Any, options: Options, reading: Reading) -> tuple[Table, str | None]:
    """The table, and the SHA-256 of the bytes that it came from."""
    if hasattr(source, "iloc"):
        reading.name = reading.name or "DataFrame"
        _refuse_sheet(options)
        return table_from_frame(source, reading), None
    content = content_of(source, reading)
    if is_a_workbook(content):
        from reliability_core.reading.tables.workbook import read_workbook

        grid = read_workbook(content, options.sheet, reading)
    else:
        reading.is_text = True
        _refuse_sheet(options)
        grid = read_text(to_utf8(content, options.encoding, reading), options.decimal)
    return find_table(grid, reading, _headers_in(options)), hashlib.sha256(content).hexdigest()


def _headers_in(options: Options) -> list[str] | None:
    if options.kind is None:
        return None
    names = [name for wanted in options.columns.values() for name in as_list(wanted)]
    return [name for name in names if isinstance(name, str) and not name.isdecimal()]


def _refuse_sheet(options: Options) -> None:
    if options.sheet is not None:
        raise ReadError("A sheet was chosen, but this is not a workbook. Leave the sheet out.")


def content_of(source: Any, reading: Reading) -> bytes:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not reading.name:
        known = isinstance(path, str | os.PathLike)
        name = re.split(r"[/\\]", os.fsdecode(path))[-1] if known else "data"  # type: ignore[arg-type]
        reading.name = name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    try:
        if isinstance(source, str | os.PathLike):
            limits.check_bytes(Path(source).stat().st_size)
            with open(source, "rb") as file:
                content = file.read(limits.MAX_BYTES + 1)
        elif hasattr(source, "read"):
            content = source.read(limits.MAX_BYTES + 1)
        elif isinstance(source, bytes | bytearray | memoryview):
            content = bytes(source)
        else:
            raise ReadError(
                f"A {type(source).__name__} cannot be read. Give a path, bytes, an open file or a "
                "DataFrame."
            )
    except OSError as error:
        raise ReadError(
            f"{quoted(reading.name)} cannot be opened: {error.strerror or error}. Check the path."
        ) from None
    except UnicodeError:
        raise ReadError("The file was opened in the wrong encoding. Open it with 'rb'.") from None
    content = content.encode("utf-8", "replace") if isinstance(content, str) else content
    limits.check_bytes(len(content))
    return content
