"""Ages written with a mark, as 300+ and <300 are, or as a band such as 0-200."""

from __future__ import annotations

import re

import numpy as np
import pyarrow.compute as pc

from reliability_core.reading import concepts
from reliability_core.reading.cells import Column, mask
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.numerals import is_number
from reliability_core.reading.vocabulary import fold, is_status_word

_OUTCOMES = concepts.TRUE | concepts.FALSE | {"p"}
_NUMBER = r"\d(?:[\d.,' ]*\d)?"
_SUFFIX = rf"\+|\*|\(?{concepts.SURVIVOR_MARK}\)?"
_RUNNING = rf"(?i)^\s*(?:(?:>=?|≥)\s*({_NUMBER})|({_NUMBER})\s*(?:{_SUFFIX}))\s*$"
_FOUND = rf"^\s*(?:<=?|≤)\s*({_NUMBER})\s*$"
_DASH = rf"(?:-|–|—|\.\.|{concepts.BAND_TO}|;|, )"
_PLAIN_BAND = rf"(?!(?:19|20)\d\d\D+(?:19|20)?\d\d$)\d+ ?(?:-|–|{concepts.PLAIN_BAND_TO}) ?\d+"
"""But not a span of years, which may be a title."""
_UNIT = r"(?: ?[^\W\d]+)?"
_ONWARDS = rf"(?:\+|{concepts.BAND_ONWARDS})"
_CLOSED = re.compile(rf"[(\[]?\s*({_NUMBER})\s*{_DASH}\s*<?\s*({_NUMBER})\s*[)\]]?{_UNIT}", re.I)
_FROM = re.compile(
    rf"(?:>=?|≥|{concepts.BAND_OVER})\s*({_NUMBER}).*|({_NUMBER})\s*{_ONWARDS}", re.I
)
_UNTIL = re.compile(rf"(?:<=?|≤|{concepts.BAND_UNDER})\s*({_NUMBER}){_UNIT}", re.I)


def is_marked(text: str) -> bool:
    return bool(re.match(_RUNNING, text) or re.match(_FOUND, text))


def is_quantity(text: str) -> bool:
    """A number, plain or marked, or a band. A row that holds one is a row of data."""
    return is_number(text) or is_marked(text) or bool(re.fullmatch(_PLAIN_BAND, text))


def is_outcome(text: str) -> bool:
    return len(text) < 30 and (is_status_word(text) or fold(text) in _OUTCOMES)


def is_entry(text: str) -> bool:
    """What a row of data holds. That of a log may have no number at all."""
    return is_quantity(text) or is_date(text) or is_outcome(text)


def has_marks(column: Column) -> bool:
    """On any row, however long the column."""
    if not column.signs:
        return False
    odd = column.cells.filter(pc.invert(pc.ascii_is_decimal(column.cells)))
    return any(pc.any(pc.match_substring_regex(odd, mark)).as_py() for mark in (_RUNNING, _FOUND))


def without_marks(column: Column) -> tuple[Column, np.ndarray, np.ndarray]:
    """The bare numbers, the rows marked as survivors, and those marked as failed by then."""
    running, found = (mask(pc.match_substring_regex(column.cells, p)) for p in (_RUNNING, _FOUND))
    cells = pc.replace_substring_regex(column.cells, _RUNNING, r"\1\2")
    cells = pc.replace_substring_regex(cells, _FOUND, r"\1")
    return Column(cells, column.typed, column.name, column.named), running, found


def is_closed_band(text: str) -> bool:
    return _CLOSED.fullmatch(text) is not None


def band_ends(text: str) -> tuple[str, str] | None:
    """As texts. An open upper end is empty."""
    if closed := _CLOSED.fullmatch(text):
        return closed[1], closed[2]
    if later := _FROM.fullmatch(text):
        return later[1] or later[2], ""
    return ("0", earlier[1]) if (earlier := _UNTIL.fullmatch(text)) else None
