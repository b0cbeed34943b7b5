"""Any kind of source to a table, with a text file's bytes decoded on the way."""

from __future__ import annotations

import codecs
import hashlib
import os
import re
from pathlib import Path
from typing import Any

import chardet

from reliability_core.notices import Remedy
from reliability_core.reading import limits
from reliability_core.reading.options import Options, as_list
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.delimited import read_text
from reliability_core.reading.tables.table import (
    Table,
    find_table,
    table_from_frame,
)

_ENCODINGS = (
    *("ascii", "utf-8", "utf-16", "utf-16-le", "utf-16-be", "utf-32"),
    *("cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gb18030", "cp949", "big5"),
)
"""The Unicode forms, and the code pages in which Windows saves a CSV file."""
_PRIOR = {"cp1252": 3}
"""It is much the commonest, and a few accents say little."""
_ACCENT_IN_UTF8 = re.compile(rb"\xc2[\xa0-\xbf]|\xc3[\x80-\xbf]")
"""Where a UTF-8 export was joined to a cp1252 one, a unit's name would have two spellings."""
_OTHER_FORMATS = re.compile(rb"%PDF|\s*+(?:<\?xml|<!doctype|<html|<table|\{\s*\"|\[\s*\{)", re.I)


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


def to_utf8(content: bytes, encoding: str | None, reading: Reading) -> bytes:
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if encoding is None:
        if (encoding := _likeliest(content)) is None or _OTHER_FORMATS.match(content):
            raise ReadError(
                "This is neither a table in plain text nor a workbook. Save it as CSV or xlsx."
            )
        if not encoding.startswith(("utf", "ascii")):
            reading.understood.append(f"The text is not UTF-8, and was read as {encoding}")
        if encoding == "cp1252":
            content = _ACCENT_IN_UTF8.sub(lambda own: own[0].decode().encode(encoding), content)
    content = _recode(content, encoding).removeprefix(codecs.BOM_UTF8)
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _likeliest(content: bytes) -> str | None:
    found = chardet.detect_all(
        content, ignore_threshold=True, include_encodings=_ENCODINGS, max_bytes=len(content) + 1
    )
    odds = {
        codecs.lookup(own["encoding"]).name: own["confidence"] for own in found if own["encoding"]
    }
    with_controls = None if b"\0" in content else "utf-8"  # One can make a short text look binary.
    return max(odds, key=lambda name: odds[name] * _PRIOR.get(name, 1), default=with_controls)


def _recode(content: bytes, encoding: str) -> bytes:
    try:
        return content.decode(encoding).encode("utf-8")
    except LookupError:
        raise ReadError(
            f"{quoted(encoding)} is not a known encoding. Use a name such as cp1252."
        ) from None
    except UnicodeError as error:
        row = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ReadError(
            f"Row {row} is not valid {encoding} text. Save the file as UTF-8.",
            [Remedy("read it in another encoding", "encoding", "latin-1")],
        ) from None
