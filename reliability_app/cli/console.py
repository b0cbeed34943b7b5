"""Text for a stream that lacks our symbols, as redirected output does on Windows."""

import codecs
import io
import re
import sys
import unicodedata
from typing import TextIO

from reliability_app.render import escape

_SPELLINGS = {"−": "-", "∞": "infinity", "≤": "<=", "≥": ">=", "→": "->", "×": "x", "λ": "lambda"}
_POWER_OF_TEN = re.compile(r"\s×\s10([⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+)")


def prepare() -> None:
    codecs.register_error("spelled", _spelled)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelled")


def show(text: str, stream: TextIO) -> None:
    print(as_shown(text, stream), file=stream)


def as_shown(text: str, stream: TextIO) -> str:
    """A code page may have ¹, ² and ³ but no other exponent, so all are then written as 1e-5."""
    encoding = stream.encoding or "utf-8"
    if not "⁻⁴".encode(encoding, "ignore"):
        text = _POWER_OF_TEN.sub(lambda power: "e" + "".join(map(_spelling, power[1])), text)
    return escape.terminal(text).encode(encoding, "spelled").decode(encoding)


def _spelled(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    return "".join(map(_spelling, error.object[error.start : error.end])), error.end


def _spelling(character: str) -> str:
    """A Greek letter by its name, and a user's letter that has no plain form by its code."""
    plain = unicodedata.normalize("NFKC", character)
    if greek := re.fullmatch(r"GREEK SMALL LETTER (\w+)", unicodedata.name(character, "")):
        plain = greek[1].lower()
    plain = _SPELLINGS.get(character) or _SPELLINGS.get(plain, plain)
    return plain if plain.isascii() else character.encode("ascii", "backslashreplace").decode()
