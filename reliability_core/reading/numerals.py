"""Numbers as people write them: with either decimal mark and any thousands separator, with a
mark as in 300+ and <300, or as a band such as 0-200."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Sequence
from decimal import Context, Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading import concepts
from reliability_core.reading.cells import Column, mask
from reliability_core.reading.date_cells import is_date
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, quoted
from reliability_core.reading.vocabulary import clean, fold, is_status_word

_MARK_NAMES = {".": "point", ",": "comma"}


def _grammar(mark: str, other: str) -> re.Pattern[str]:
    plain = rf"(?:\d+(?:[{mark}]\d*)?|[{mark}]\d+)(?:[eE][-+]?\d{{1,3}})?"
    grouped = rf"[1-9]\d{{0,2}}([{other} '’])\d{{3}}(?:\1\d{{3}})*(?:[{mark}]\d+)?"
    return re.compile(rf"[-+]?(?:{plain}|{grouped})", re.ASCII)


_GRAMMARS = {".": _grammar(".", ","), ",": _grammar(",", ".")}
_TO_PLAIN = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}


def parse(text: str, mark: str) -> float | None:
    """The value of a clean cell if `mark` is the decimal mark, or None."""
    if not text.isascii():
        # Only full-width forms: the same normalisation would turn 10³ into 103.
        text = "".join(
            unicodedata.normalize("NFKC", letter) if "！" <= letter <= "～" else letter
            for letter in text.replace("−", "-")
        )
    return float(text.translate(_TO_PLAIN[mark])) if _GRAMMARS[mark].fullmatch(text) else None


def value_of(text: str) -> float | None:
    """A value under either mark: good enough to tell what a column holds, not to read it."""
    value = parse(text, ".")
    return parse(text, ",") if value is None else value


def is_number(text: str) -> bool:
    return value_of(text) is not None


class Numbers:
    """A column's values under each decimal mark, NaN where a cell is not a number."""

    def __init__(self, column: Column) -> None:
        self.column = column
        self.proves: dict[str, int] = {}
        """For each mark, a row that makes sense only with it."""
        self.doubtful: int | None = None
        """A row that has a different value under each mark."""
        self._values = np.full(len(column), np.nan)
        self._rows: Index = np.empty(0, dtype=np.intp)
        self._by_mark = {mark: np.empty(0) for mark in _GRAMMARS}
        plain = mask(pc.ascii_is_decimal(column.cells))
        if column.typed is not None:
            plain = plain | column.typed
        if plain.all():
            self._values = _cast(column.cells)
        elif not self._read_decimal_points():
            self._values[plain] = _cast(column.cells.filter(plain))
            self._read_distinct(np.flatnonzero(~plain & ~column.blank))

    def _read_decimal_points(self) -> bool:
        """The short way, for a long column that is plainly written with decimal points."""
        if self.column.typed is not None or len(self.column) < 1000:
            return False
        first = Numbers(self.column.take(slice(0, 500)))
        if list(first.proves) != ["."]:
            return False
        try:
            values = _cast(self.column.cells)
        except pa.ArrowInvalid:
            return False
        self._values = np.where(np.isfinite(values), values, np.nan)
        self.proves = first.proves
        return True

    def _read_distinct(self, rows: Index) -> None:
        distinct, codes = self.column.take(rows).encoded
        texts = [clean(text) for text in distinct.to_pylist()]
        point, comma = (
            np.array([parse(text, mark) for text in texts], dtype=float)[codes] for mark in ".,"
        )
        self._rows, self._by_mark = rows, {".": point, ",": comma}
        for mark, own, other in ((".", point, comma), (",", comma, point)):
            if (only := ~np.isnan(own) & np.isnan(other)).any():
                self.proves[mark] = int(rows[only.argmax()])
        if (differs := (point < comma) | (point > comma)).any():
            self.doubtful = int(rows[differs.argmax()])

    def values(self, mark: str) -> Array:
        if not len(self._rows):
            return self._values
        values = self._values.copy()
        values[self._rows] = self._by_mark[mark]
        return values


def _cast(cells: pa.Array) -> Array:
    return pc.cast(cells, pa.float64()).to_numpy()


def decimal_mark(
    used: Sequence[Numbers],
    others: Sequence[Column],
    separator: str | None,
    place: Callable[[int, Column], str],
) -> tuple[str, str | None]:
    """The decimal mark that the file itself settles, and a statement if it is worth making."""
    proofs = {mark: (n.column, row) for n in used for mark, row in n.proves.items()}
    doubts = [(n.column, n.doubtful) for n in used if n.doubtful is not None]
    if len(proofs) == 2:
        first, second = (f"{quoted(c.text(row))} ({place(row, c)})" for c, row in proofs.values())
        raise ask_decimal(f"{first} and {second} use different decimal marks. Which is right?")
    examples = {mark: column.text(row) for mark, (column, row) in proofs.items()}
    if doubts and not examples:
        examples = _marks_elsewhere(others, separator)
    if len(examples) == 1:
        ((mark, example),) = examples.items()
        statement = f"The decimal mark is a {_MARK_NAMES[mark]}, as in {quoted(example)}"
        return mark, statement if doubts or mark == "," else None
    if not doubts:
        return ".", None
    column, row = doubts[0]
    text = column.text(row)
    values = {mark: parse(text, mark) or 0.0 for mark in _GRAMMARS}
    # Among whole numbers, or with zeros at its end, a value is more likely to be in thousands.
    whole = text.endswith("0") or any(cell.isdecimal() for cell in column.sample)
    likely = "." if "," in text else "," if whole or separator == ";" else "."
    choices = tuple(
        Choice(f"{value:.15g}: decimal {_MARK_NAMES[mark]}", mark, mark == likely)
        for mark, value in values.items()
    )
    where = place(row, column)
    text = f"Which number is {quoted(text)} ({where})? Nothing else in the data settles it."
    raise AmbiguousDataError(Question(text, "decimal", choices))


def ask_decimal(text: str) -> AmbiguousDataError:
    choices = (Choice("decimal point", ".", True), Choice("decimal comma", ","))
    return AmbiguousDataError(Question(text, "decimal", choices))


def _marks_elsewhere(columns: Sequence[Column], separator: str | None) -> dict[str, str]:
    """Evidence from measurements in other columns."""
    examples = {}
    for column in columns:
        if column.typed is not None or not all(map(is_number, column.sample)):
            continue
        for text in column.sample:
            marks = [mark for mark in _GRAMMARS if parse(text, mark) is not None]
            if len(marks) == 1:
                examples[marks[0]] = text
    # Semicolons hint at a decimal comma, so a stray point there, or a comma elsewhere, is weak.
    contradicted = {";": ".", ",": ","}.get(separator or "")
    return {} if contradicted in examples else examples


def multiplied(values: Array, multiplier: float) -> Array:
    """The product in decimal arithmetic, where 1.151 times 1000 is exactly 1151."""
    if multiplier == 1:
        return values
    distinct, codes = np.unique(values, return_inverse=True)
    exact, factor = Context(prec=60), Decimal(repr(multiplier))
    products = [float(exact.multiply(Decimal(repr(value)), factor)) for value in distinct.tolist()]
    return np.array(products)[codes]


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
LONGEST_BAND = 100
"""In characters. The patterns of bands take quadratic time."""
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
    return len(text) <= LONGEST_BAND and _CLOSED.fullmatch(text) is not None


def band_ends(text: str) -> tuple[str, str] | None:
    """As texts. An open upper end is empty."""
    if len(text) > LONGEST_BAND:
        return None
    if closed := _CLOSED.fullmatch(text):
        return closed[1], closed[2]
    if later := _FROM.fullmatch(text):
        return later[1] or later[2], ""
    return ("0", earlier[1]) if (earlier := _UNTIL.fullmatch(text)) else None
