"""Dates, months and other periods as people write them. Only distinct cells are parsed."""

from __future__ import annotations

import re
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.cells import Column, strings
from reliability_core.reading.vocabulary import fold

_MONTHS = {name: k for k, names in enumerate(concepts.MONTHS, start=1) for name in names}
_WORD = "[A-Za-zÀ-ÿ]{3,10}"
_TIME = (
    r"(?:[T ,]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?"
    r" ?(?P<half>[AaPp][Mm])? ?(?:Z|UTC|[+-]\d\d(?::?\d\d)?)?)?"
)
_ORDINAL = f"{concepts.ORDINAL_ENDINGS}?"
_DATE = (
    rf"^(?P<a>\d{{1,4}}|{_WORD}){_ORDINAL}(?P<mark>[-/., ]+)(?P<b>\d{{1,4}}|{_WORD})"
    rf"(?:{_ORDINAL}[-/., ]+(?P<c>\d{{1,4}}))?{_TIME}$"
)
_PLAINLY_A_DATE = rf"^(?:\d\d?[-/. ]+{_WORD}[-/. ]+|{_WORD}\.?/)(?:\d\d|\d{{4}})\b"
"""As 15-set-24 and set/2024 are, where "Set 24" is more likely the name of something."""
_YEARS = (1900, 2100)
_WRITTEN_YEARS = (1753, 10_000)
"""Databases write days at either end of these where there is no date."""
_STAND_IN = (
    r"^(?:9999(?:[-/.]?12[-/.]?31)?|(?:31[-/.]12|12[-/.]31)[-/.]9999"
    r"|0000[-/.]?00[-/.]?00|00[-/.]00[-/.]0000|0001[-/.]?01[-/.]?01|0?1[-/.]0?1[-/.]0001"
    r"|(?:0?0[-/.]0?1|0?1[-/.]0?0)[-/.]1900)(?:[T ].*)?$"
)
"""For no date, whatever the order of the other dates' parts."""
_SERIAL_OF_THE_LAST_DAY = 2_958_465
_SERIALS = (15_000, 73_000)
"""A spreadsheet's numbers for the days from 1941 to 2099."""
_SERIAL_OF_1970 = 25_569
PRECISIONS = ("day", "month", "year")
_LAST_SHORT_YEAR = 49
"""A year of two digits above this is in the 1900s."""


def month_in(text: str) -> int:
    """The first month that a cell names, from 1, or else 0."""
    words = re.findall(r"[^\W\d_]+", text[:300].casefold())
    if not re.match(_PLAINLY_A_DATE, text):
        words = [word for word in words if word not in concepts.DOUBTFUL_MONTHS]
    return next(filter(None, map(_month_of, words)), 0)


def _month_of(word: str) -> int:
    return _MONTHS.get(fold(word), 0)


def is_date(text: str) -> bool:
    """A day, or a month of some year, in a form that could be nothing else."""
    if len(text) > 40 or not (found := re.match(_DATE, text)):
        return False
    parts = [part for part in found.group("a", "b", "c") if part]
    if words := [part for part in parts if not part.isdecimal()]:
        return len(words) == 1 and _month_of(words[0]) > 0 and month_in(text) > 0
    if len(parts) == 3:
        return not set(found["mark"]) & set(" ,") and len(parts[1]) < 3
    month, year = sorted(map(int, parts))
    return found["mark"] in "-/" and _YEARS[0] < year < _YEARS[1] and 1 <= month <= 12


def is_date_number(value: float) -> bool:
    """A year, a spreadsheet's number for a day, or a date such as 20250331."""
    spans = (_YEARS, _SERIALS, (_YEARS[0] * 10**4, _YEARS[1] * 10**4))
    stands_in = value in (99_991_231, _SERIAL_OF_THE_LAST_DAY)
    return stands_in or any(low < value < high for low, high in spans)


class DateCells:
    """A column as days since 1970 under each order of its parts, NaN where a cell is no date."""

    def __init__(self, column: Column) -> None:
        self.column, self.swappable = column, False
        self._codes: np.ndarray | slice = slice(None)
        self._parts: _Parts | None = None
        self._precision = np.zeros(len(column), dtype=np.int8)
        with suppress(pa.ArrowInvalid):
            pc.cast(column.cells[:50], pa.timestamp("s"))  # A cast that fails is slow to say so.
            seconds = pc.cast(column.cells, pa.timestamp("s")).cast(pa.int64()).to_numpy()
            self._days = dict.fromkeys(("dmy", "mdy", "ymd"), seconds / 86_400)
            return
        distinct, self._codes = column.encoded
        texts = _without_doubtful_months(pc.utf8_trim_whitespace(distinct))
        texts = pc.replace_substring_regex(texts, _STAND_IN, "9999-12-31")
        parts = _Parts(pc.replace_substring_regex(texts, r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3"))
        alone, is_a_year = _days_of_numbers(texts)
        self._days = {order: np.fmax(parts.days(order), alone) for order in ("dmy", "mdy", "ymd")}
        self._parts, self.swappable = parts, parts.swappable
        self._precision = np.select([is_a_year, parts.no_day], [2, 1], 0)

    def days(self, order: str) -> Array:
        return self._days[order][self._codes]

    def distinct_days(self, order: str) -> Array:
        """Not in the order of the rows."""
        return self._days[order]

    @property
    def precision(self) -> np.ndarray:
        """For each row, a position in PRECISIONS."""
        return self._precision[self._codes]

    def readable(self, order: str) -> int:
        """How many of its distinct cells would be taken for dates in this order, unasked."""
        read = ~np.isnan(self._days[order])
        if order == "ymd" and self._parts is not None:
            read &= ~self._parts.unlikely_year_first
        return int(np.count_nonzero(read))


def times_of_day(column: Column) -> Array:
    """As fractions of a day. NaN where a cell is no time, such as 14:05 or 2:05 PM."""
    distinct, codes = column.encoded
    # A spreadsheet may give a time on some first day.
    texts = pc.replace_substring_regex(
        pc.utf8_trim_whitespace(distinct), r"^\d{4}-\d\d-\d\d[T ]", ""
    )
    stamps = strings([f"1970-01-01 {text}" for text in texts.to_pylist()])
    return _Parts(stamps).days("ymd")[codes]


def is_time_of_day(text: str) -> bool:
    return bool(re.fullmatch(_TIME, f" {text}"))


class _Parts:
    """The three parts of each date, and its time of day."""

    def __init__(self, texts: pa.Array) -> None:
        self._found = dict(
            zip(re.compile(_DATE).groupindex, pc.extract_regex(texts, _DATE).flatten(), strict=True)
        )
        (self._a, self._a_named), (self._b, self._b_named), (self._c, _) = map(self._part, "abc")
        self.no_day = np.isnan(self._c) & ~np.isnan(self._a)
        self._open = ~(self._a_named | self._b_named | self.no_day) & (self._a < 100)
        # Unless the user says so, a short year comes first only with hyphens, as in ISO 8601.
        hyphens = pc.equal(self._found["mark"], "-").fill_null(False).to_numpy(False)
        self.unlikely_year_first = self._open & ~hyphens
        self.swappable = bool(self._open.any())

    def days(self, order: str) -> Array:
        a, b, c = self._a, self._b, self._c
        year_first = (a > 999) | (self._open & (order == "ymd"))
        month_first = self._a_named | (self._open & (order == "mdy")) | (self.no_day & (a < 100))
        month_first &= ~self._b_named
        year = np.select([year_first, self.no_day], [a, b], c)
        month = np.where(month_first, a, b)
        day = np.select([self.no_day, year_first, month_first], [1, c, b], a)
        has_no_year = self.no_day & self._b_named & (a < 100)
        return np.where(has_no_year, np.nan, _day_numbers(year, month, day) + self._time)

    @property
    def _time(self) -> Array:
        hour, minute, second = (
            np.nan_to_num(self._part(n)[0]) for n in ("hour", "minute", "second")
        )
        half = pc.utf8_lower(self._found["half"]).fill_null("").to_numpy(False)
        hour = np.where(half == "", hour, hour % 12 + 12 * (half == "pm"))
        return np.where(hour < 24, (3600 * hour + 60 * minute + second) / 86_400, np.nan)

    def _part(self, name: str) -> tuple[Array, np.ndarray]:
        """Its values, and where it is a month's name."""
        encoded = self._found[name].fill_null("").dictionary_encode()
        texts, codes = encoded.dictionary.to_pylist(), encoded.indices.to_numpy()
        values = [float(t) if t.isdecimal() else _month_of(t) or np.nan for t in texts]
        return np.array(values, float)[codes], np.array([t.isalpha() for t in texts], bool)[codes]


def _without_doubtful_months(texts: pa.Array) -> pa.Array:
    """A cell such as "Set 24" is made empty, and so is no date."""
    words = "|".join(sorted(concepts.DOUBTFUL_MONTHS))
    if not words:
        return texts
    doubtful = pc.match_substring_regex(texts, rf"\b(?:{words})\b", ignore_case=True)
    plain = pc.match_substring_regex(texts, _PLAINLY_A_DATE)
    return pc.if_else(pc.and_not(doubtful, plain), "", texts)


def _day_numbers(year: Array, month: Array, day: Array) -> Array:
    year = np.select([year <= _LAST_SHORT_YEAR, year < 100], [year + 2000, year + 1900], year)
    valid = (year >= _WRITTEN_YEARS[0]) & (year < _WRITTEN_YEARS[1])
    valid &= (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(valid, 12 * (year - 1970) + month - 1, 0).astype(np.int64)
    first, following = (first_day_of(months + k) for k in (0, 1))
    return np.where(valid & (first + day <= following), first + day - 1, np.nan)


def first_day_of(months: np.ndarray) -> Array:
    """For months since January 1970."""
    return months.astype("datetime64[M]").astype("datetime64[D]").astype(float)


def _days_of_numbers(texts: pa.Array) -> tuple[Array, np.ndarray]:
    """Of the cells that are a year or a spreadsheet's number, and which of them are years."""
    plain = pc.match_substring_regex(texts, rf"^(?:\d{{4,5}}|{_SERIAL_OF_THE_LAST_DAY})(?:\.\d+)?$")
    values = pc.cast(pc.if_else(plain, texts, "nan"), pa.float64()).to_numpy()
    is_a_year = (values > _YEARS[0]) & (values < _YEARS[1]) & (values % 1 == 0)
    years = _day_numbers(np.where(is_a_year, values, np.nan), *np.ones((2, len(values))))
    serial = ((values > _SERIALS[0]) & (values < _SERIALS[1])) | (values == _SERIAL_OF_THE_LAST_DAY)
    return np.where(serial, values - _SERIAL_OF_1970, years), is_a_year


def written(day: float) -> str:
    """As year-month-day."""
    return str(np.datetime64(int(np.floor(day)), "D"))


@dataclass(frozen=True)
class Period:
    number: int
    noun: str
    """What its number counts. Empty for a bare number."""
    cycle: int = 0
    """After how many the numbers start again, for a month or a quarter with no year."""
    in_service: bool = False
    """Whether it is counted from each unit's shipping, and not on the calendar."""


def period_of(text: str) -> Period | None:
    words = re.findall(r"[^\W\d]+|\d+", vocabulary.fold(re.sub(r"[T ]00:00:00$", "", text)))
    numbers = [int(word) for word in words if word.isdecimal() and len(word) < 9]
    years = [n for n in numbers if 1900 < n < 2100]
    others = [n for n in numbers if n not in years]
    if month := month_in(text):
        year = years[0] if years else 2000 + others[-1] if others else None
        return Period(month, "months", 12) if year is None else Period(12 * year + month, "months")
    if not others:
        return Period(years[0], "years") if years else None
    said = " ".join(words)
    noun = next((n for n, says in concepts.NUMBERED_PERIODS.items() if says.found_in(said)), "")
    if years:
        # A whole date stands for its month. Written with the year last, its day is usually 1.
        month = (
            others[0] if numbers[0] in years else max(others) if max(others) <= 12 else min(others)
        )
        size, noun = {"quarters": (4, noun), "weeks": (52, noun)}.get(noun, (12, "months"))
        return Period(size * years[0] + month, noun)
    period = Period(others[0], noun, 4 * (noun == "quarters"), concepts.IN_SERVICE.found_in(said))
    return period if len(others) == 1 else None


def numbers_of(periods: list[Period | None]) -> Array:
    """Rising through the turn of a year, where they have none. NaN for a cell with no period."""
    numbers = np.array([p.number if p else np.nan for p in periods], dtype=float)
    cycle = max((p.cycle for p in periods if p), default=0)
    return numbers + cycle * np.cumsum(np.diff(numbers, prepend=-np.inf) < 0)
