"""From columns with roles to units, for each layout of a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pyarrow.compute as pc

from reliability_core.data.life_data import MAX_COUNT, MAX_LIFETIME
from reliability_core.data.reading import vocabulary
from reliability_core.data.reading.cells import Column, mask, strings
from reliability_core.data.reading.faults import Faults
from reliability_core.data.reading.numerals import Numbers, decimal_mark, multiplied
from reliability_core.data.reading.options import Options
from reliability_core.data.reading.problems import ReadError, Remedy, quoted
from reliability_core.data.reading.record import Reading
from reliability_core.data.reading.status import State, read_status
from reliability_core.data.reading.table import Table
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.wording import counted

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


class Layout:
    def __init__(
        self, table: Table, roles: dict[str, Column], options: Options, reading: Reading
    ) -> None:
        self.table, self.roles, self.options, self.reading = table, roles, options, reading
        self.faults = Faults(table)
        self.states = None
        if "status" in roles:
            self.states = read_status(roles["status"], options.failed, table.notes, reading)
        elif options.failed is not None:
            raise ReadError(
                "Values that count as failed were given, but there is no status column.",
                [Remedy("name it", "columns", {"status": "NAME"})],
            )
        self.numbers = {
            r: Numbers(c) for r, c in roles.items() if r not in ("status", "group", "mode")
        }
        self.mark = options.decimal or self._decimal_mark()
        self.entry = self._ages("entry") if "entry" in roles else None

    def units(self) -> Units:
        if "last_ok" in self.roles:
            return self._inspections()
        if "failures" not in self.roles and "survivors" not in self.roles:
            return self._lifetimes()
        self._refuse_subtotals()
        return self._numbers_at_each_age() if "lifetime" in self.roles else self._two_lists()

    def _lifetimes(self) -> Units:
        column, ages = self.roles["lifetime"], self._ages("lifetime")
        counts = self._counts("count") if "count" in self.roles else None
        if self.states is None:
            self._refuse_subtotals()
            self._refuse_bare_total(column, ages)
            self.reading.warnings.append(
                "There is no status column, so every unit is taken as failed. If some are still "
                "running, add a status: without it the lives come out too short."
            )
            self.reading.status_statement = "all taken as failed"
            failed = np.ones(len(ages), dtype=bool)
        else:
            self._check_states()
            cause = "needs two columns, for the inspections before and after the failure"
            self.faults.add(self.states == State.INTERVAL, self.roles["status"], cause)
            failed = self.states != State.RUNNING
        lower = ages = self._failure_ages(ages, failed, column)
        if self.states is not None and (left := self.states == State.LEFT).any():
            self._refuse_successes()
            lower = np.where(left, 0.0 if self.entry is None else self.entry, ages)
        return self._checked(lower, np.where(failed, ages, np.inf), counts)

    def _inspections(self) -> Units:
        self._refuse_successes()
        first, second = self.roles["last_ok"], self.roles["first_failed"]
        no_lower = _is_any(first, vocabulary.PLACEHOLDERS)
        no_upper = _is_any(second, vocabulary.PLACEHOLDERS | vocabulary.ENDLESS)
        from_new = ~no_upper if self.states is None else ~no_upper & (self.states == State.LEFT)
        lower = self._ages("last_ok", optional=no_lower & from_new)
        upper = np.where(no_upper, np.inf, self._ages("first_failed", optional=no_upper))
        counts = self._counts("count") if "count" in self.roles else None
        start = 0.0 if self.entry is None else self.entry
        lower = np.where(no_lower, start, lower)
        self.faults.add(upper < lower, second, f"comes before {quoted(first.name)}")
        if self.states is None:
            self._refuse_subtotals()
            self.reading.status_statement = (
                f"no value in {quoted(second.name)} read as still running"
            )
        else:
            self._check_states()
            running, left = self.states == State.RUNNING, self.states == State.LEFT
            once = no_upper | (lower == upper)
            contradicts = np.where(
                running, ~once, np.where(left, ~once & (lower > start), no_upper)
            ) | ((self.states == State.INTERVAL) & (lower == upper))
            self.faults.add(contradicts, self.roles["status"], "contradicts the inspection ages")
            upper = np.where(running, np.inf, np.where(left & no_upper, lower, upper))
            lower = np.where(left, start, lower)
        self.faults.add(upper == 0, second, "is a failure before the first demand")
        if self.states is None and (unseen := int((no_lower & ~self.faults.bad).sum())):
            self.reading.warnings.append(
                f"Column {quoted(first.name)} has no value on {counted(unseen, 'row')}, read as "
                "found failed at the first inspection."
            )
        if exact := int((lower == upper).sum()):
            self.reading.understood.append(
                f"Equal inspection ages ({counted(exact, 'row')}) read as a failure at that age"
            )
        return self._checked(lower, upper, counts)

    def _two_lists(self) -> Units:
        """The lifetimes of the failures in one column, and of the survivors in another."""
        roles = [role for role in ("failures", "survivors") if role in self.roles]
        filled = {
            role: ~_is_any(self.roles[role], frozenset({"", "-", "–", "—"})) for role in roles
        }
        counts = self._counts("count") if "count" in self.roles else None
        if len(roles) == 2:
            gaps = any((flags[1:] & ~flags[:-1]).any() for flags in filled.values())
            if gaps or counts is not None or self.entry is not None:
                both = filled["failures"] & filled["survivors"]
                self.faults.add(both, self.roles["survivors"], "is on the same row as a failure")
        if len(roles) == 1 or any(c.tags & {"serial", "id"} for c in self.table.columns):
            neither = ~np.logical_or.reduce(list(filled.values()))
            self.faults.add(neither, self.roles[roles[0]], "is not a number")
        parts = []
        for role in roles:
            ages = self._ages(role, optional=~filled[role])
            self._refuse_bare_total(
                self.roles[role], np.where(filled[role], ages, 0)[: _end(filled[role])]
            )
            parts.append(self._part(role, ages, filled[role], counts, self.roles[role]))
        self.reading.status_statement = "the failures' and survivors' columns hold lifetimes"
        return self._joined(parts)

    def _numbers_at_each_age(self) -> Units:
        ages = self._ages("lifetime")
        counts = {
            role: np.nan_to_num(self._counts(role, _is_any(column, frozenset({"", "-", "–"}))))
            for role, column in self.roles.items()
            if role in ("failures", "survivors")
        }
        if len(counts) == 2 and len(ages) > 2 and counts["failures"][1:].any():
            drops = -np.diff(counts["survivors"])
            if any(
                np.array_equal(drops, counts["failures"][rows]) for rows in (np.s_[1:], np.s_[:-1])
            ):
                raise ReadError(
                    f"Column {quoted(self.roles['survivors'].name)} falls by the number of "
                    "failures on each row, so it counts the same units again and again. Give each "
                    "survivor once, on the row of the last age that it is known to have reached."
                )
        self.reading.status_statement = "the failures' and survivors' columns hold numbers of units"
        column = self.roles["lifetime"]
        return self._joined([self._part(r, ages, n > 0, n, column) for r, n in counts.items()])

    def _part(
        self, role: str, ages: Array, present: Mask, counts: Array | None, column: Column
    ) -> Units:
        if role == "failures":
            ages = self._failure_ages(ages, present, column)
        upper = ages if role == "failures" else np.full(len(ages), np.inf)
        self._check_entry(np.where(present, ages, np.nan), np.where(present, upper, np.nan))
        rows = np.flatnonzero(present)
        weights = np.ones(len(rows)) if counts is None else counts[rows]
        return Units(ages[rows], upper[rows], weights, rows)

    def _joined(self, parts: list[Units]) -> Units:
        if "survivors" not in self.roles:
            self.reading.warnings.append(
                "There is no column of survivors, so every unit is taken as failed."
            )
        fields = ("lower", "upper", "count", "rows")
        return Units(*(np.concatenate([getattr(part, f) for part in parts]) for f in fields))

    def _checked(self, lower: Array, upper: Array, counts: Array | None) -> Units:
        self._check_entry(lower, upper)
        return Units(lower, upper, counts, slice(None))

    def _decimal_mark(self) -> str:
        table = self.table
        others = [column for column in table.columns if column not in self.roles.values()]
        mark, why = decimal_mark(list(self.numbers.values()), others, table.separator, table.place)
        self.reading.understood += [why] if why else []
        return mark

    def _values(self, role: str, optional: Mask | None) -> Array:
        column, values = self.roles[role], self.numbers[role].values(self.mark)
        missing = np.isnan(values)
        self.faults.add(
            missing if optional is None else missing & ~optional, column, "is not a number"
        )
        self.faults.add(values < 0, column, "is negative")
        return values

    def _ages(self, role: str, optional: Mask | None = None) -> Array:
        ages = multiplied(self._values(role, optional), self.options.multiplier)
        self.faults.add(
            ages > MAX_LIFETIME, self.roles[role], "gives an age above the limit of 1e12"
        )
        return ages

    def _counts(self, role: str, optional: Mask | None = None) -> Array:
        counts = self._values(role, optional)
        self.faults.add(
            counts > np.floor(counts), self.roles[role], "is not a whole number of units"
        )
        self.faults.add(counts > MAX_COUNT, self.roles[role], "is above the limit of 1e12 units")
        return counts

    def _failure_ages(self, ages: Array, failed: Mask, column: Column) -> Array:
        if not self.options.successes_before_failure:
            cause = "is a failure before the first demand"
            self.faults.add(failed & (ages == 0), column, cause, _SUCCESSES)
            return ages
        self.faults.add(failed & (ages > np.floor(ages)), column, "is not a number of successes")
        self.faults.add(
            ages + failed > MAX_LIFETIME, column, "gives an age above the limit of 1e12"
        )
        return ages + failed

    def _check_states(self) -> None:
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

    def _refuse_successes(self) -> None:
        if self.options.successes_before_failure:
            raise ReadError(
                "Failures found at inspections have no count of successes before them.",
                [Remedy("read the ages as they are", "successes_before_failure", False)],
            )

    def _refuse_subtotals(self) -> None:
        """Without a status to be missing, only its label gives a subtotal away."""
        for column in self.table.columns:
            if column not in self.roles.values():
                pattern = rf"^\s*{vocabulary.TOTAL.pattern}:?\s*$"
                totals = mask(pc.match_substring_regex(column.cells, pattern, ignore_case=True))
                self.faults.add(totals, column, "marks a total, not a unit")

    def _refuse_bare_total(self, column: Column, ages: Array) -> None:
        if len(ages) < 4 or self.faults.bad.any() or ages[-1] == 0:
            return
        if not np.isclose(ages[-1], ages[:-1].sum(), rtol=1e-12, atol=0):
            return
        if len(ages) > 5:
            last = np.arange(len(column)) == len(ages) - 1
            self.faults.add(last, column, "is the sum of the values above it, so not a unit")
        else:
            self.reading.warnings.append(
                f"The value in {self.table.place(len(ages) - 1, column)} is the sum of those above "
                "it. It is read as a unit: delete it if it is a total."
            )


def _is_any(column: Column, texts: frozenset[str]) -> Mask:
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(column.cells))
    return mask(pc.is_in(plain, strings(sorted(texts))))


def _end(filled: Mask) -> int:
    return len(filled) - int(filled[::-1].argmax())
