"""Months, quarters, weeks and years, as the rows and columns of a warranty table name them."""

import re
from dataclasses import dataclass

import numpy as np

from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.date_cells import month_in


@dataclass(frozen=True)
class Period:
    number: int
    noun: str
    """What its number counts. Empty for a bare number."""
    cycle: int = 0
    """After how many the numbers start again, for a month or a quarter with no year."""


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
    return Period(others[0], noun, 4 * (noun == "quarters")) if len(others) == 1 else None


def numbers_of(periods: list[Period | None]) -> Array:
    """Rising through the turn of a year, where they have none. NaN for a cell with no period."""
    numbers = np.array([p.number if p else np.nan for p in periods], dtype=float)
    cycle = max((p.cycle for p in periods if p), default=0)
    return numbers + cycle * np.cumsum(np.diff(numbers, prepend=-np.inf) < 0)
