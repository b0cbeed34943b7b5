"""Values: the cells of the columns that have roles, as checked numbers and states."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pyarrow.compute as pc

from reliability_core.data.checks import MAX_COUNT, MAX_LIFETIME
from reliability_core.data.dates import Dates
from reliability_core.data.totals import Totals
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.described import (
    EFFECTS,
    Described,
    State,
    meanings_of,
    values_of,
)
from reliability_core.reading.building.faults import Faults
from reliability_core.reading.building.names import Names
from reliability_core.reading.cells import Column, mask, strings
from reliability_core.reading.description import base_of
from reliability_core.reading.numerals import Numbers, decimal_mark, multiplied
from reliability_core.reading.options import Options
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import EventKind
from reliability_core.wording import counted

DATE_ROLES = ("date", "installed_on", "failed_on", "removed_on", "seen_on")
_WORDS = {"status", "group", "mode", "name", "unit", "part", "band", "samples", "shipped_in"}
_WORDS |= {*DATE_ROLES, "time", "dating", "conditions", "unused"}
_ADORNED = r"^\s*(?:[^\d\s]+\s*[\d.,]*\d\D*|[\d.,]*\d\s*[^\d\s]+\D*)$"
"""A number with some mark, as (300) and 300 R have. With no status, that may mean a survivor."""
_SUCCESSES = Remedy(
    "read the lifetimes as the successes before the failure", "successes_before_failure", True
)


@dataclass
class Units:
    """Bounds as in `LifeData`. One row of the table can give two entries here, or none."""

    lower: Array
    upper: Array
    count: Array | None
    rows: Index | slice
    """The row of the table that each entry comes from."""
    entry: Array | None = None
    """Given only where it is not the table's entry column."""
    quantity: str | None = None
    """What the ages count, where no header says so."""
    worked_out: bool = False
    removed: Mask | None = None
    """For each row of the table, whether the layout shows that the unit has left service."""
    per_year: Array | None = None
    """For each row of the table, the usage rate that the layout shows."""
    dates: Dates | None = None
    stretches: Stretches | None = None
    totals: Totals | None = None
    """For a table that holds only these. Its other fields then mean nothing."""


@dataclass
class Stretches:
    """What a History needs, beyond the Units that are its stretches."""

    names: Names
    born: Array
    repaired: Mask
    running: Mask
    after_gap: Mask
    begins_at_a_repair: bool = False


def joined(parts: list[Units]) -> Units:
    fields = ("lower", "upper", "count", "rows")
    lower, upper, count, rows = (np.concatenate([getattr(p, f) for p in parts]) for f in fields)
    return Units(lower, upper, count, rows)


class Values:
    """What a form builds its units from. A bad cell is noted in `faults`, and is NaN."""

    def __init__(self, described: Described, options: Options, reading: Reading) -> None:
        self.table, self.roles = described.table, dict(described.roles)
        self.options, self.reading = options, reading
        self.open, self.register_rows = described.open, described.register_rows
        self.shared_rows = described.shared_rows
        self.age_unit, self._labels = described.age_unit, described.labels
        self.settled: dict[str, Any] = {}
        """The options that the cells turned out to settle."""
        self.dating_columns: list[str] = []
        """The columns that date lives whose ages are given: installations, then any ends."""
        self.quantity = ""
        """What the ages count, once they are built."""
        self.states: np.ndarray | None = None
        self._kinds: np.ndarray | None = None
        self._stated_marks: set[str] = set()
        if status := self.roles.get("status"):
            meanings = meanings_of(values_of(status), described.events)
            effects = np.array([EFFECTS[meaning] for meaning in meanings], dtype=np.int8)
            self.states, self._kinds = (column[status.encoded[1]] for column in effects.T)
        running = None if self.states is None else self.states == State.RUNNING
        self.faults = Faults(self.table, running)

    @property
    def is_joined(self) -> bool:
        return self.table.source is not None

    @property
    def has_register(self) -> bool:
        return self.register_rows is not None

    @property
    def from_the_register(self) -> Mask:
        """Whether each row was made from one of a register."""
        if self.register_rows is None or self.table.source is None:
            return np.zeros(len(self.table.rows), dtype=bool)
        return np.isin(self.table.source, self.table.source[self.register_rows])

    def listed(self, role: str) -> list[str]:
        """The numbered roles of a list of columns."""
        return [own for own in self.roles if base_of(own) == role]

    def kinds(self, otherwise: EventKind) -> np.ndarray:
        """What happened on each row of a history: `otherwise`, if there is no status."""
        if self._kinds is None:
            if otherwise == EventKind.FAILURE:
                self.reading.status_statement = "every row taken as a failure"
            return np.full(len(self.table.rows), otherwise, dtype=np.int8)
        self.check_states()
        return self._kinds

    @property
    def taken_out(self) -> Mask:
        """Whether the status says of each row that its unit has left service."""
        if self._kinds is None:
            return np.zeros(len(self.table.rows), dtype=bool)
        return np.isin(self._kinds, (EventKind.RETIREMENT, EventKind.REPLACEMENT))

    def leave_out(self, rows: Mask | Index, reason: str) -> None:
        self.reading.leave_out(self.table.row_names(rows), reason)

    @cached_property
    def entry(self) -> Array | None:
        return self.ages("entry") if "entry" in self.roles else None

    @property
    def start(self) -> Array | float:
        """The age from which each row was on record."""
        return 0.0 if self.entry is None else self.entry

    def derive(self, role: str, column: Column) -> None:
        """Give a role to a column that a form has made from another."""
        self.roles[role] = column
        vars(self).pop("_parsed", None)

    def is_any(self, role: str, texts: Collection[str]) -> Mask:
        plain = pc.utf8_lower(pc.utf8_trim_whitespace(self.roles[role].cells))
        return mask(pc.is_in(plain, strings(sorted(texts))))

    def changes(self, role: str) -> Mask:
        """Whether each row but the last differs from the next. Never, without such a column."""
        codes = (
            self.roles[role].encoded[1] if role in self.roles else np.zeros(len(self.table.rows))
        )
        return codes[1:] != codes[:-1]

    def is_blank(self, role: str) -> Mask:
        return self.is_any(role, vocabulary.PLACEHOLDERS)

    def parsed(self, role: str) -> Array:
        """NaN where a cell holds no number, with no fault noted."""
        columns, mark = self._parsed
        return columns[role].values(mark)

    def numbers(self, role: str, optional: Mask | None = None) -> Array:
        """Of any sign. Rows that are `optional` are NaN."""
        values = self.parsed(role)
        missing = np.isnan(values)
        if self.states is None and missing.any():
            adorned = mask(pc.match_substring_regex(self.roles[role].cells, _ADORNED))
            self.faults.suspect_running(missing & adorned)
        self.faults.add(
            missing if optional is None else missing & ~optional,
            self.roles[role],
            "is not a number",
        )
        return values if optional is None else np.where(optional, np.nan, values)

    def ages(self, role: str, optional: Mask | None = None) -> Array:
        return self.scaled(self._not_negative(role, optional), role)

    def scaled(self, ages: Array, role: str) -> Array:
        ages = multiplied(ages, self.options.multiplier)
        self.faults.add(
            ages > MAX_LIFETIME, self.roles[role], "gives an age above the limit of 1e12"
        )
        return ages

    def counts(self, role: str, optional: Mask | None = None) -> Array:
        counts, column = self._not_negative(role, optional), self.roles[role]
        self.faults.add(counts > np.floor(counts), column, "is not a whole number of units")
        self.faults.add(counts > MAX_COUNT, column, "is above the limit of 1e12 units")
        return counts

    def counts_or_zero(self, role: str) -> Array:
        blank = self.is_any(role, {"", "-", "–"})
        if blank.any():
            cells = counted(int(blank.sum()), "empty cell")
            self.reading.understood.append(f"{cells} in {quoted(self.roles[role].name)} read as 0")
        return np.nan_to_num(self.counts(role, blank))

    def optional_counts(self) -> Array | None:
        return self.counts("count") if "count" in self.roles else None

    def lives(
        self, ages: Array, states: np.ndarray, counts: Array | None, role: str = "lifetime"
    ) -> Units:
        """A row for each row, from one age and a State."""
        failed = states != State.RUNNING
        lower = ages = self.failure_ages(ages, failed, role)
        if (left := states == State.LEFT).any():
            self.refuse_successes()
            lower = np.where(left, self.start, ages)
        return self.units(lower, np.where(failed, ages, np.inf), counts)

    def units(self, lower: Array, upper: Array, counts: Array | None) -> Units:
        self._check_entry(lower, upper)
        return Units(lower, upper, counts, slice(None))

    def some(self, lower: Array, upper: Array, counts: Array, present: Mask | None = None) -> Units:
        """From the rows that are `present`: by default, those with a count above 0."""
        present = counts > 0 if present is None else present
        self._check_entry(np.where(present, lower, np.nan), np.where(present, upper, np.nan))
        rows = np.flatnonzero(present)
        return Units(lower[rows], upper[rows], counts[rows], rows)

    def failure_ages(self, ages: Array, failed: Mask, role: str) -> Array:
        column = self.roles[role]
        if not self.options.successes_before_failure:
            cause = "is a failure before the first demand"
            self.faults.add(failed & (ages == 0), column, cause, _SUCCESSES)
            return ages
        self.faults.add(failed & (ages > np.floor(ages)), column, "is not a number of successes")
        self.faults.add(
            ages + failed > MAX_LIFETIME, column, "gives an age above the limit of 1e12"
        )
        return ages + failed

    def states_given(self, in_place: Mask) -> np.ndarray:
        """Checked. A unit that is still in place needs no status, or reason for removal."""
        assert self.states is not None
        unsaid = self.roles["status"].blank & in_place
        self.states = np.where(unsaid, State.RUNNING, self.states).astype(np.int8)
        self.check_states()
        return self.states

    def check_states(self) -> None:
        assert self.states is not None
        remedy = None
        if len(self.reading.status_values) > 1:
            example = list(self.reading.failed_values) or ["VALUE"]
            remedy = Remedy("list every value that means failed", "failed", example)
        unknown = self.states == State.UNKNOWN
        column = self.roles["status"]
        if unknown.any():
            self.faults.add(unknown & column.blank, column, "")
            self.faults.add(unknown, column, "is not a known status", remedy)

    def _check_entry(self, lower: Array, upper: Array) -> None:
        if self.entry is not None:
            cause = "is an entry age past the lifetime: records must begin while the unit works"
            self.faults.add(
                (self.entry > lower) | (self.entry >= upper), self.roles["entry"], cause
            )

    def refuse_successes(self, what: str = "Failures found at inspections") -> None:
        if self.options.successes_before_failure:
            raise ReadError(
                f"{what} have no count of successes before them.",
                [Remedy("read the ages as they are", "successes_before_failure", False)],
            )

    def refuse_multiplier(self, why: str, *remedies: Remedy) -> None:
        if self.options.multiplier != 1:
            as_it_is = Remedy("read it without", "multiplier", 1)
            raise ReadError(f"{why}, so it takes no multiplier.", [*remedies, as_it_is])

    def refuse_subtotals(self, also: str = "") -> None:
        """Without a status to be missing, only its label gives a subtotal away.

        It is looked for in the columns aside, and `also` in the one with this role.
        """
        for column in self._columns_aside(also):
            totals = pc.match_substring_regex(column.cells, vocabulary.TOTAL, ignore_case=True)
            self.faults.add(mask(totals), column, "marks a total, not a unit")

    def _columns_aside(self, also: str = "") -> list[Column]:
        """Those on which no age depends."""
        aside = (also, "name", "conditions", "unused")
        used = {column.name for role, column in self.roles.items() if base_of(role) not in aside}
        return [column for column in self.table.columns if column.name not in used]

    def refuse_bare_total(self, role: str, ages: Array) -> None:
        column = self.roles[role]
        if len(ages) < 4 or self.faults.bad.any() or ages[-1] == 0:
            return
        if not np.isclose(ages[-1], ages[:-1].sum(), rtol=1e-12, atol=0):
            return
        if len(ages) > 5:
            last = np.arange(len(column)) == len(ages) - 1
            self.faults.add(last, column, "is the sum of the values above it, so not a unit")
        else:
            self.reading.warn(
                "possible_total",
                "The last value may be a total, and counts as a unit",
                f"The value in {self.table.place(len(ages) - 1, column)} is the sum of those above "
                "it. It is read as a unit: delete it if it is a total.",
                column=column.name,
            )

    @cached_property
    def _parsed(self) -> tuple[dict[str, Numbers], str]:
        """Every column of numbers, and the decimal mark that they share."""
        table = self.table
        parsed = {role: Numbers(c) for role, c in self.roles.items() if base_of(role) not in _WORDS}
        if self.options.decimal:
            return parsed, self.options.decimal
        others = [column for column in self._columns_aside() if column.name not in self._labels]
        mark, why = decimal_mark(list(parsed.values()), others, table.separator, table.place)
        if why and mark not in self._stated_marks:
            self._stated_marks.add(mark)
            self.settled["decimal"] = mark
            self.reading.understood.append(why)
        return parsed, mark

    def _not_negative(self, role: str, optional: Mask | None) -> Array:
        values = self.numbers(role, optional)
        self.faults.add(values < 0, self.roles[role], "is negative")
        return values
