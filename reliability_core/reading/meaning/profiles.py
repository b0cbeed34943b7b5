"""What a column looks like, judged from its header and a sample of its cells."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import pyarrow.compute as pc

from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts
from reliability_core.reading.cells import Column
from reliability_core.reading.date_cells import DateCells, is_date, is_date_number
from reliability_core.reading.headers import header_words, tags
from reliability_core.reading.looks import Looks
from reliability_core.reading.numerals import (
    value_of,
)
from reliability_core.reading.vocabulary import clean, fold, is_planned, is_status_word, kind_of

STATUS_TAGS = ("status", "fail", "survive", "censor")
_COUNTING_TAGS = ("count", "maybe_count", "at_risk", "tested", "withdrawn", "returns", *STATUS_TAGS)
_BOOLEANS = concepts.TRUE | concepts.FALSE | {"f"}
_HEAD = 500


class Profile(Looks):
    def __init__(self, column: Column) -> None:
        super().__init__(column)
        self.tags = tags_of(column)
        self.repeats = len(self.distinct) < len(self.texts)
        self.codes = self.numeric and sum(v in (-1, 0, 1, 2) for v in self.numbers) > 0.9 * len(
            self.numbers
        )

    def has(self, *tags: str) -> bool:
        return not self.tags.isdisjoint(tags)

    @cached_property
    def bands(self) -> bool:
        return super().bands and not self.has("serial", "id", "date")

    @property
    def of_equipment(self) -> bool:
        """Headed Unit, Valve or the like, and not as the number of a record."""
        the_unit = not self.column.opaque and header_words(self.name) in concepts.THE_UNIT
        return the_unit or self.has("equipment")

    @property
    def label(self) -> bool:
        """Names a unit or a day, or is free text, and so measures nothing."""
        if self.has("serial", "id", "note", "work_order") or self.dates:
            return True
        if self.has("date"):
            # "Year" or "Day" above small numbers may be an age.
            return not (self.has("unit") or (self.numeric and max(self.numbers) < 1900))
        return self.has("numbered") and not self.has("life", *_COUNTING_TAGS)

    @property
    def calendar(self) -> bool:
        """Holds dates, written out or as numbers, or is headed so and has none yet."""
        headed = self.has("date") and not self.has("unit")
        as_numbers = self.numeric and self._holds_days_as_numbers(headed)
        return self.dates or as_numbers or (headed and not self.texts)

    def _holds_days_as_numbers(self, headed: bool) -> bool:
        """Under Installed or Removed alone, 20250331 is a day, but 45747 may be a counter."""
        if not (headed or (self.has("installed", "removal", "fail") and not self.has("life"))):
            return False
        days = [value for value in self.numbers if value]
        plain = headed or all(
            is_date(f"{v // 10**4:.0f}-{v // 100 % 100:.0f}") or v == 99_991_231 for v in days
        )
        return bool(days) and plain and all(map(is_date_number, days))

    @cached_property
    def recurs(self) -> bool:
        """Whether a value stands on several rows. Unlike `repeats`, it looks at every row."""
        if self.repeats or len(self.column) <= len(self.column.sample):
            return self.repeats
        blank = self.column.blank
        return len(self.column.encoded[0]) - int(blank.any()) < int((~blank).sum())

    @cached_property
    def event_words(self) -> bool:
        """Holds words such as Failure, Replacement and End."""
        known = [word for word in self.distinct if len(word) > 1 and kind_of(word) is not None]
        return len(known) > max(1, len(self.distinct) / 2)

    @property
    def is_called_a_part(self) -> bool:
        is_read = self.column.named and not self.column.opaque
        return is_read and concepts.CALLED_A_PART.found_in(fold(self.name))

    @property
    def entry_ages(self) -> bool:
        """Not "Date entered" or "Entered by"."""
        return self.has("entry") and self.numeric and not self.calendar

    @property
    def measures(self) -> bool:
        return self.numeric and not self.label

    @cached_property
    def status_words(self) -> bool:
        """Holds words that would mark a status under any header."""
        telling = {word for word in self.distinct if is_status_word(word) or is_planned(word)}
        known = [word for word in map(fold, self.texts) if word in telling] if telling else []
        if len(known) <= len(self.texts) / 2 or set(known) <= concepts.SIDES:
            return False
        if all(len(word) == 1 for word in known):
            return "f" in known and len(set(known)) > 1 and len(known) > 0.8 * len(self.texts)
        return True

    @property
    def flags(self) -> bool:
        return self.codes or bool(self.distinct and self.distinct <= _BOOLEANS)

    @property
    def whole(self) -> bool:
        """Nearly all of its numbers are, so that one bad cell does not change what it is."""
        return sum(not value.is_integer() for value in self.numbers) <= len(self.numbers) / 5

    @property
    def plainly_counts(self) -> bool:
        """Under a header such as N or Weight, numbers that can only be counts."""
        fitting = self.numeric and self.repeats and all(v.is_integer() for v in self.numbers)
        counting = concepts.FREQUENCY.found_in(fold(self.name)) and not self.counts_rows
        return (
            self.has("maybe_count")
            and self.numeric
            and ((fitting and min(self.numbers) <= 1) or (counting and self.whole))
        )

    @property
    def names_units(self) -> bool:
        other = (
            self.has("subset", "life", "count", "kind", "work_order", "mode", "person")
            or self.status_words
            or self.dates
        )
        return self.has("serial", "id", "equipment") and not other

    @property
    def pass_or_fail(self) -> bool:
        return self.status_words and bool(self.distinct & concepts.PASSED)

    @property
    def has_survivors(self) -> bool:
        return (
            bool(self.distinct & (concepts.RUNNING - {"s", "c"}))
            or (self.status_words and "s" in self.distinct)
            or (self.flags and self.has(*STATUS_TAGS))
        )

    @property
    def has_negatives(self) -> bool:
        if not self.numeric or self.column.signs == b"":
            return False
        return min(self.numbers) < 0 or pc.any(pc.starts_with(self.column.cells, "-")).as_py()

    @cached_property
    def head_words(self) -> list[str]:
        """The first rows, folded, for comparing columns row by row."""
        return [fold(text) for text in self._head]

    @cached_property
    def head(self) -> list[float | None]:
        return [value_of(text) for text in self._head]

    @cached_property
    def head_days(self) -> Array:
        """The first rows as dates, in the order of day and month that reads most of them."""
        dates = DateCells(self.column.take(slice(0, _HEAD)))
        return dates.days(max(("dmy", "mdy", "ymd"), key=dates.readable))

    @cached_property
    def _head(self) -> list[str]:
        return [clean(text) for text in self.column.cells[:_HEAD].to_pylist()]

    def beside(self, other: Profile) -> list[tuple[float, float]]:
        """Its numbers and the other's, on those of the first rows that have both."""
        rows = zip(self.head, other.head, strict=True)
        return [(a, b) for a, b in rows if a is not None and b is not None]

    def is_below(self, other: Profile) -> bool:
        return all(a <= b for a, b in self.beside(other))

    def within(self, names: Profile) -> list[list[float]]:
        """Its numbers on the first rows, for each name that has several."""
        series: dict[str, list[float]] = {}
        for name, value in zip(names.head_words, self.head, strict=True):
            if name and value is not None:
                series.setdefault(name, []).append(value)
        return [values for values in series.values() if len(values) > 1]

    def rises_within(self, names: Profile) -> bool:
        series = self.within(names)
        rising = [all(a <= b for a, b in pairwise(v)) and v[0] < v[-1] for v in series]
        return bool(series) and sum(rising) >= 0.8 * len(series)


def tags_of(column: Column) -> frozenset[str]:
    """None once the user has described the table: its headers are then only names."""
    return tags(column.name) if column.named and not column.opaque else frozenset()
