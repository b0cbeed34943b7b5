"""A table with its description: all that building needs, whether it was given or guessed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading.building.states import meanings_of, values_of
from reliability_core.reading.cells import Column
from reliability_core.reading.description import KINDS, base_of
from reliability_core.reading.tables.table import Table


@dataclass(frozen=True)
class Described:
    kind: str
    table: Table
    roles: Mapping[str, Column]
    events: Mapping[str, str] = field(default_factory=dict)
    """The meaning of each value of the status."""
    open: frozenset[str] = frozenset()
    """The roles that nobody has spoken of. They are filled in once the rows are built."""
    register_rows: Mask | None = None
    """Where a register was joined, the row that stands for each of its units."""

    @property
    def form(self) -> str:
        return KINDS[self.kind].form_for({*map(base_of, self.roles)})

    @property
    def spare(self) -> list[Column]:
        """The columns with no role."""
        return [column for column in self.table.columns if column not in self.roles.values()]

    def columns_of(self, role: str) -> list[Column]:
        return [column for own, column in self.roles.items() if base_of(own) == role]

    def without(self, *roles: str) -> dict[str, Column]:
        return {role: column for role, column in self.roles.items() if base_of(role) not in roles}

    def rows_that_mean(self, *meanings: str) -> Mask:
        """With no status, every row is a failure."""
        if (status := self.roles.get("status")) is None:
            return np.full(len(self.table.rows), "failure" in meanings)
        own = meanings_of(values_of(status), self.events)
        return np.array([meaning in meanings for meaning in own])[status.encoded[1]]

    def take(self, rows: Index) -> Described:
        table = self.table.take(rows)
        taken = dict(zip(self.table.columns, table.columns, strict=True))
        roles = {role: taken.get(c) or c.take(rows) for role, c in self.roles.items()}
        listed = None if self.register_rows is None else self.register_rows[rows]
        return replace(self, table=table, roles=roles, register_rows=listed)
