"""Rows that cannot be used: all are collected, then reported or, on request, skipped."""

from __future__ import annotations

import numpy as np

from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading.cells import Column
from reliability_core.reading.problems import ReadError, Remedy, listed, quoted
from reliability_core.reading.record import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.wording import counted

BACKWARDS = (
    "so the counter ran backwards. If it was reset or rolled over, add what it had counted until "
    "then"
)
NO_END = "the unit has no end of record. Give the counter's present reading"
_SHOWN = 3


class Faults:
    def __init__(self, table: Table, running: Mask | None = None) -> None:
        """`running` marks the rows whose status says so."""
        self.table, self._no_skipping = table, ""
        self._running = np.zeros(len(table.rows), dtype=bool) if running is None else running
        self.bad: Mask = np.zeros(len(table.rows), dtype=bool)
        self._remedies: list[Remedy] = []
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
        if remedy and remedy not in self._remedies:
            self._remedies.append(remedy)
        for row in np.flatnonzero(rows)[:_SHOWN].tolist():
            text, place = column.text(row), self.table.place(row, column)
            what = f"{quoted(text)} {cause}" if text else if_blank
            self._examples.append((int(self.table.rows[row]), f"R{place[1:]}: {what}."))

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
            reading.warnings.append(f"Skipped {counted(total, 'row')}{which}. {examples}")
            reading.leave_out(self.table.row_names(self.bad), "cannot be used, and is skipped")
            return
        if self.bad.all():
            raise ReadError(f"{examples} No row can be used. Correct the data.", self._remedies)
        if total > _SHOWN:
            examples += f" In all, {total:,} rows cannot be used: {numbers}."
        these = "this row" if total == 1 else f"these {total:,} rows"
        if why := self._why_not_skip():
            raise ReadError(f"{examples} Correct {these} in the data. {why}", self._remedies)
        skipping = Remedy(f"skip {these}", "skip_bad_rows", True)
        raise ReadError(f"{examples} Correct {these} in the data.", [*self._remedies, skipping])
