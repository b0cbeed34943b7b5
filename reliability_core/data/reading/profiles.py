"""What a column looks like, judged from its header and a sample of its cells."""

from __future__ import annotations

import re
from functools import cached_property
from itertools import pairwise

from reliability_core.data.reading import vocabulary
from reliability_core.data.reading.cells import Column
from reliability_core.data.reading.numerals import value_of
from reliability_core.data.reading.vocabulary import fold, is_status_word

STATUS_TAGS = ("status", "fail", "survive", "censor")
_BOOLEANS = vocabulary.TRUE | vocabulary.FALSE | {"f"}
_DATE = re.compile(r"\d{1,4}[-/.]\d{1,2}[-/.]\d{1,4}.*")


class Profile:
    """What a sample of a column's cells looks like."""

    def __init__(self, column: Column) -> None:
        self.column, self.name, self.tags = column, column.name, column.tags
        self.texts = [t for t in column.sample if t.casefold() not in vocabulary.PLACEHOLDERS]
        self.numbers = [v for v in map(value_of, self.texts) if v is not None]
        self.distinct = set(map(fold, set(self.texts)))
        self.numeric = len(self.numbers) >= max(1, len(self.texts) / 2)
        self.repeats = len(self.distinct) < len(self.texts)
        self.codes = self.numeric and sum(v in (-1, 0, 1, 2) for v in self.numbers) > 0.9 * len(
            self.numbers
        )
        self.dates = any(_DATE.fullmatch(text) for text in self.texts[:5]) and not self.numeric

    def has(self, *tags: str) -> bool:
        return not self.tags.isdisjoint(tags)

    @cached_property
    def counts_rows(self) -> bool:
        first = [value_of(self.column.text(row)) for row in range(min(50, len(self.column)))]
        if None in first or len(first) < 3:
            return False
        return all(after == (before or 0) + 1 for before, after in pairwise(first))

    @property
    def label(self) -> bool:
        """Names a unit or a day, or is free text, and so measures nothing."""
        if self.has("serial", "id", "note") or self.dates:
            return True
        if self.has("date"):
            # "Year" or "Day" above small numbers may be an age.
            return not (self.has("unit") or (self.numeric and max(self.numbers) < 1900))
        return self.has("numbered") and not self.has(
            "life", "count", "maybe_count", "fail", "survive", "censor"
        )

    @property
    def measures(self) -> bool:
        return self.numeric and not self.label

    @cached_property
    def status_words(self) -> bool:
        """Holds words that would mark a status under any header."""
        known = [word for word in map(fold, self.texts) if is_status_word(word)]
        if len(known) <= len(self.texts) / 2 or set(known) <= {"left", "right"}:
            return False
        if all(len(word) == 1 for word in known):
            return "f" in known and len(set(known)) > 1 and len(known) > 0.8 * len(self.texts)
        return True

    @property
    def flags(self) -> bool:
        return self.codes or bool(self.distinct and self.distinct <= _BOOLEANS)


def are_rival_flags(failures: Profile, survivors: Profile) -> bool:
    """Two columns of codes are two statuses, unless exactly one of them is 1 on each row."""
    if not (set(failures.numbers) | set(survivors.numbers) <= {0, 1}):
        return False
    rows = range(min(len(failures.column), 400))
    return any(
        sum(value_of(p.column.text(row)) or 0 for p in (failures, survivors)) != 1 for row in rows
    )


def could_be_status(p: Profile) -> bool:
    if not p.texts or p.has("serial"):
        return False
    if p.has(*STATUS_TAGS) or any(len(word) > 1 and is_status_word(word) for word in p.distinct):
        return True
    if p.label or p.has("group", "other"):
        return p.has("note") and any(
            vocabulary.LIKELY_NO_FAILURE.search(text) or vocabulary.tags(text) & {"fail", "survive"}
            for text in p.distinct
        )
    return p.flags or (len(p.distinct) <= 6 and (p.repeats or not p.numeric))


def could_be_count(p: Profile) -> bool:
    if not p.numeric or p.counts_rows or not all(v.is_integer() and v >= 0 for v in p.numbers):
        return False
    if not p.column.named:
        return True
    return (
        p.tags <= {"numbered", "negation", "consequence", "rate"}
        and p.repeats
        and min(p.numbers) == 1 < max(p.numbers)
    )
