"""Which unit each row is a life of, and what the file says of that unit's future."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

from reliability_core.numerics.arrays import Array, Index, Mask


@dataclass(frozen=True)
class Roster:
    """Every array has an element for each row of the data."""

    unit: Index
    """The position of the row's unit among `names`."""
    names: Any
    """An Arrow array of strings, which holds a million names cheaply, or None."""
    running: Mask
    """Whether the life goes on. One that ended in a removal is a survivor, but is not running."""
    line: Index
    """The row of the file on which the life ends."""
    per_year: Array | None = None
    """The demands that the unit sees in a year, NaN where that is not known."""
    repair: str | None = None
    """The key of the repair model that made these lives out of histories."""
    worked_out: bool = False
    """Whether the ages were derived from the file, and so deserve checking."""

    def take(self, rows: Mask | Index) -> Roster:
        per_year = None if self.per_year is None else self.per_year[rows]
        return replace(
            self,
            unit=self.unit[rows],
            running=self.running[rows],
            line=self.line[rows],
            per_year=per_year,
        )

    def names_of(self, units: Index) -> list[str | None]:
        if self.names is None:
            return [None] * len(units)
        return [name.strip() or None for name in self.names.take(units).to_pylist()]
