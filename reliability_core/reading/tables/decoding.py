"""From a text file's bytes to UTF-8 with plain line ends."""

from __future__ import annotations

import codecs
import re

from reliability_core.notices import Remedy
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp932", "gbk", "cp949", "cp950"]
_NOT_IN_CP1252 = re.compile(rb"[\x81\x8d\x8f\x90\x9d]")
_WESTERN_UTF8 = re.compile(rb"\xc2[\xa0-\xbf]|\xc3[\x80-\xbf]")
_CONTROLS = re.compile(rb"[\x00-\x08\x0e-\x19]")


def to_utf8(content: bytes, encoding: str | None, reading: Reading) -> bytes:
    encoding = _marked_encoding(content) or encoding
    if encoding is None:
        _refuse_other_formats(content[:4096])
        if not _is_utf8(content):
            content = _in_one_encoding(content, reading)
            encoding = _code_page(content)
            reading.understood.append(f"The text is not UTF-8, and was read as {encoding}")
    if encoding is not None:
        content = _recode(content, encoding)
    content = content.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    even, odd = content[0:2000:2], content[1:2000:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > 0.6 * len(high) and low.count(0) < 0.1 * len(low):
            return encoding
    return None


def _refuse_other_formats(start: bytes) -> None:
    markup = re.match(rb"\s*(?:<\?xml|<!doctype|<html|<table|\{\s*\"|\[\s*\{)", start, re.I)
    if markup or start.startswith(b"%PDF") or len(_CONTROLS.findall(start)) > len(start) / 20 + 1:
        raise ReadError(
            "This is neither a table in plain text nor a workbook. Save it as CSV or xlsx."
        )


def _is_utf8(content: bytes) -> bool:
    if not content.isascii():
        try:
            content.decode("utf-8")
        except UnicodeDecodeError:
            return False
    return True


def _in_one_encoding(content: bytes, reading: Reading) -> bytes:
    """Where a UTF-8 export was joined to a cp1252 one, a name would have two spellings."""
    unmarked = content.removeprefix(codecs.BOM_UTF8)
    rest, accents = _WESTERN_UTF8.subn(b"", unmarked)
    if not accents or not _looks_western(rest):
        return content
    reading.understood.append("Some accents were in UTF-8, and are read as such")
    return _WESTERN_UTF8.sub(lambda accent: accent[0].decode().encode("cp1252"), unmarked)


def _looks_western(text: bytes) -> bool:
    """Western text has its accents among plain letters."""
    return not (re.search(rb"[\x80-\xff]{3}", text) or _NOT_IN_CP1252.search(text))


def _code_page(content: bytes) -> str:
    """Digits are the same in every code page, so a wrong one can only garble names."""
    start = max(0, re.search(rb"[\x80-\xff]|$", content).start() - 100)  # type: ignore[union-attr]
    lines = [line for line in content[start : start + 200_000].splitlines() if not line.isascii()]
    sample = b"\n".join(lines[:200])
    if _looks_western(sample):  # Statistics are unreliable on a few words.
        return "cp1252"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    if best is None or (best.encoding == "cp1250" and not _NOT_IN_CP1252.search(sample)):
        return "cp1252"  # The two are too alike to tell apart, and this is far more common.
    return best.encoding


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
