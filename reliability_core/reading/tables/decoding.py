"""From a text file's bytes to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
import re

import chardet

from reliability_core.notices import Remedy
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading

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
