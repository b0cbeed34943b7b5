"""Rows that cannot be used: all are collected, then reported or, on request, skipped.

Kinds of part are read side by side, and one whose rows are bad does not stop the others.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, failures_by_part, unread_parts
from reliability_core.data.rows import Labels
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Index, Mask, sums_by
from reliability_core.reading.building.described import Described
from reliability_core.reading.building.names import labels_of
from reliability_core.reading.cells import Column
from reliability_core.reading.options import Options
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.reading.reading import Mark, Reading
from reliability_core.reading.tables.table import Table
from reliability_core.wording import counted

BACKWARDS = (
    "so the counter ran backwards. If it was reset or rolled over, add what it had counted until "
    "then"
)
NO_END = "the unit has no end of record. Give the counter's present reading"
_SHOWN = 3


class BadRowsError(ReadError):
    """It carries the faults, for a reader that can do without the parts that they are in."""

    faults: Faults | None = None


@dataclass(frozen=True)
class _Fault:
    rows: Index
    column: Column
    cause: str
    if_blank: str

    def at(self, row: int, table: Table) -> str:
        text, place = self.column.text(row), table.place(row, self.column)
        what = f"{quoted(text)} {self.cause}" if text else self.if_blank
        return f"R{place[1:]}: {what}."


class Faults:
    def __init__(self, table: Table, running: Mask | None = None) -> None:
        """`running` marks the rows whose status says so."""
        self.table, self._no_skipping = table, ""
        self._running = np.zeros(len(table.rows), dtype=bool) if running is None else running
        self.bad: Mask = np.zeros(len(table.rows), dtype=bool)
        self._remedies: list[Remedy] = []
        self._found: list[_Fault] = []
        self._examples = [
            (row, f"Row {row} looks like data, but is above the header.")
            for row in table.stranded[:_SHOWN]
        ]
        self.bad[table.misshapen] = True
        for row in table.rows[table.misshapen[:_SHOWN]].tolist():
            cause = "has more fields than the rest. Put quotes around values with a separator in."
            self._examples.append((row, f"Row {row} {cause}"))

    def add(
        self,
        rows: Mask,
        column: Column,
        cause: str,
        remedy: Remedy | None = None,
        if_blank: str = "the value is missing",
    ) -> None:
        """`cause` follows the cell's text, as in "'-3' is negative". A row is reported once."""
        if not rows.any() or not (rows := rows & ~self.bad).any():
            return
        self.bad |= rows
        if remedy:
            self.offer(remedy)
        self._found.append(fault := _Fault(np.flatnonzero(rows), column, cause, if_blank))
        for row in fault.rows[:_SHOWN].tolist():
            self._examples.append((int(self.table.rows[row]), fault.at(row, self.table)))

    def offer(self, remedy: Remedy) -> None:
        if remedy not in self._remedies:
            self._remedies.append(remedy)

    def by_part(self, parts: Labels) -> dict[str, str]:
        """What is wrong with each part that has bad rows, if the other parts can do without them.

        They cannot if a row is so misshapen that its part is unknown. And where most parts have a
        fault that an option would mend, that option is the better way on.
        """
        bad_rows = sums_by(parts.codes, self.bad, len(parts.names))
        spoilt, present = np.count_nonzero(bad_rows), len(np.unique(parts.codes))
        of_no_part = len(self.table.misshapen) or len(self.table.stranded)
        if of_no_part or spoilt == present or (self._remedies and spoilt > present / 2):
            return {}
        found = {}
        for fault in reversed(self._found):
            codes, firsts = np.unique(parts.codes[fault.rows], return_index=True)
            for code, row in zip(codes, fault.rows[firsts].tolist(), strict=True):
                size = f"{counted(bad_rows[code], 'row')} cannot be used."
                found[parts.names[code]] = f"{size} {fault.at(row, self.table)}"
        return dict(sorted(found.items()))

    def at(self, rows: Index) -> Mask:
        """These rows of the table, in the form that `add` takes."""
        chosen = np.zeros(len(self.bad), dtype=bool)
        chosen[rows] = True
        return chosen

    def suspect_running(self, rows: Mask) -> None:
        self._running = self._running | rows

    def forbid_skipping(self, why: str) -> None:
        self._no_skipping = why

    def _why_not_skip(self) -> str:
        """Leaving out survivors would make every life look too short."""
        if (self.bad & self._running).any():
            return "Leaving out a unit that is still running makes lives come out too short."
        return self._no_skipping

    def resolve(self, skip: bool, reading: Reading) -> None:
        rows = [*self.table.stranded, *self.table.rows[self.bad][:20].tolist()]
        if not rows:
            return
        total = len(self.table.stranded) + int(self.bad.sum())
        examples = " ".join(text for _, text in sorted(self._examples)[:_SHOWN])
        numbers = listed(map(str, rows), total, most=10)
        if skip and not self.bad.all() and not self._no_skipping:
            which = f" (rows {numbers})" if total > _SHOWN else ""
            reading.warn(
                "rows_skipped",
                f"Skipped {counted(total, 'row')} that cannot be used",
                f"Skipped {counted(total, 'row')}{which}. {examples}",
                rows=total,
            )
            reading.leave_out(self.table.row_names(self.bad), "cannot be used, and is skipped")
            return
        if self.bad.all():
            raise ReadError(f"{examples} No row can be used. Correct the data.", self._remedies)
        if total > _SHOWN:
            examples += f" In all, {total:,} rows cannot be used: {numbers}."
        these = "this row" if total == 1 else f"these {total:,} rows"
        if why := self._why_not_skip():
            error = BadRowsError(f"{examples} Correct {these} in the data. {why}", self._remedies)
        else:
            remedies = [*self._remedies, Remedy(f"skip {these}", "skip_bad_rows", True)]
            error = BadRowsError(f"{examples} Correct {these} in the data.", remedies)
        error.faults = self
        raise error


def without_spoilt_parts(
    described: Described, error: BadRowsError, options: Options, reading: Reading, start: Mark
) -> Described:
    """The rows of the other parts. Raises the error if that is no way on.

    A part is held back whole, since its lives would be wrong with some rows missing.
    """
    faults, error.faults = error.faults, None
    if faults is None or (column := described.roles.get("part")) is None:
        raise error
    parts = labels_of(column)
    spoilt = faults.by_part(parts)
    wanted = (options.part or "").casefold()
    if not spoilt or wanted in map(str.casefold, spoilt):
        raise error
    reading.go_back_to(start)
    reading.unread_parts |= spoilt
    held_back = parts.rows_of(*spoilt)
    reading.leave_out(described.table.row_names(faults.bad), "cannot be used. Correct it")
    sound = described.table.row_names(held_back & ~faults.bad)
    reading.leave_out(sound, "is of a part that has a bad row")
    return described.take(np.flatnonzero(~held_back))


def part_named(data: LifeData, wanted: str) -> str:
    """As the data spell it."""
    parts, unread = failures_by_part(data), unread_parts(data)
    for name in sorted([*parts, *unread], key=lambda name: name != wanted):
        if name.casefold() != wanted.casefold():
            continue
        if name in unread:
            raise ReadError(f"In the part {quoted(name)}, {unread[name]} Correct the data.")
        return name
    if not parts:
        raise ReadError(f"The part {quoted(wanted)} was asked for, but no column names parts.")
    raise ReadError(
        f"There is no part {quoted(wanted)}. The parts are {listed(map(quoted, parts), most=40)}."
    )
