"""The rows of a table as given, with what else it says of each: unit, group, mode, conditions."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability_core.data.dates import Dates
from reliability_core.numerics.arrays import Array, Index, Mask

BLANK = "(blank)"
"""The name of the level of rows that have none."""


@dataclass(frozen=True)
class Labels:
    column: str
    names: tuple[str, ...]
    codes: Index
    """For each row, the position of its name, or -1 for none."""

    @property
    def size(self) -> int:
        return len(self.codes)

    def take(self, rows: Mask | Index | slice) -> Labels:
        return replace(self, codes=self.codes[rows])

    def rows_of(self, *names: str) -> Mask:
        return np.isin(self.codes, [k for k, name in enumerate(self.names) if name in names])

    def members(self) -> dict[str, Index]:
        """The rows of each name that has any, in their order."""
        order = np.argsort(self.codes, kind="stable")
        cuts = self.codes[order].searchsorted(np.arange(len(self.names)))
        _unnamed, *named = np.split(order, cuts)
        return {name: own for name, own in zip(self.names, named, strict=True) if len(own)}

    def pruned(self) -> Labels:
        """Without the names that no row has."""
        used = np.unique(self.codes[self.codes >= 0])
        codes = np.where(self.codes < 0, -1, used.searchsorted(self.codes))
        return Labels(self.column, tuple(self.names[code] for code in used), codes)

    def used(self, rows: Mask | Index) -> list[str]:
        """The names that occur on these rows."""
        return [self.names[code] for code in np.unique(self.codes[rows]) if code >= 0]


@dataclass(frozen=True)
class Measure:
    column: str
    values: Array
    """NaN where a row has none."""

    @property
    def size(self) -> int:
        return len(self.values)

    def take(self, rows: Mask | Index | slice) -> Measure:
        return replace(self, values=self.values[rows])


@dataclass(frozen=True)
class Roster:
    """Which unit each row is a life of, and what the file says of its future.

    Every array has an element for each row of the data.
    """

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
    dates: Dates | None = None
    usage_is_logged: bool = False
    """Whether `per_year` was worked out from the dates in a log of demands."""
    replaced: Mask | None = None
    """Whether a new unit took its place. Only a history tells."""

    def take(self, rows: Mask | Index) -> Roster:
        per_year = None if self.per_year is None else self.per_year[rows]
        return replace(
            self,
            unit=self.unit[rows],
            running=self.running[rows],
            line=self.line[rows],
            per_year=per_year,
            replaced=None if self.replaced is None else self.replaced[rows],
            dates=self.dates and self.dates.take(rows),
        )

    def names_of(self, units: Index) -> list[str | None]:
        if self.names is None:
            return [None] * len(units)
        return [name.strip() or None for name in self.names.take(units).to_pylist()]


@dataclass(frozen=True)
class Rows:
    """Bounds as in `LifeData`, but not merged."""

    lower: Array
    upper: Array
    entry: Array
    count: Array
    group: Labels | None = None
    mode: Labels | None = None
    conditions: tuple[Labels | Measure, ...] = ()
    """Further columns that could set units apart. An analysis tests them."""
    roster: Roster | None = None
    part: Labels | None = None
    """The kind of part that each row is a life of, if the table names any."""

    @property
    def failed(self) -> Mask:
        return np.isfinite(self.upper) & (self.count > 0)

    @property
    def failures(self) -> Array:
        return self.count * self.failed

    @property
    def exits(self) -> Array:
        """The age by which each had failed, or at which it was last seen."""
        return np.where(self.failed, self.upper, self.lower)

    def passed(self, whole: bool) -> Array:
        """The age that each is known to have survived. A failing demand was not passed."""
        return self.lower - (whole & (self.lower == self.upper))

    @property
    def go_on(self) -> Mask:
        """Whether the same life goes on in the next row, under other conditions."""
        found = np.zeros(len(self.lower), dtype=bool)
        if self.roster is not None and self.roster.worked_out:
            joins = (self.entry[1:] == self.lower[:-1]) & (self.entry[1:] > 0)
            found[:-1] = joins & np.isinf(self.upper[:-1]) & (np.diff(self.roster.unit) == 0)
        return found

    def take(self, rows: Mask | Index) -> Rows:
        """Without the conditions, which only an analysis of these rows would need."""
        group, mode, part = (
            labels and labels.take(rows) for labels in (self.group, self.mode, self.part)
        )
        ages = self.lower[rows], self.upper[rows], self.entry[rows]
        roster = self.roster and self.roster.take(rows)
        return Rows(*ages, self.count[rows], group, mode, (), roster, part)

    def only(self, rows: Mask | Index) -> Rows:
        """With the conditions, for rows that will be analysed by themselves."""
        return replace(self.take(rows), conditions=tuple(c.take(rows) for c in self.conditions))

    def with_parts_from(self, column: str) -> Rows:
        """That is the group column, or one of the conditions."""
        part = next(own for own in (self.group, *self.conditions) if own and own.column == column)
        assert isinstance(part, Labels)
        others = tuple(own for own in self.conditions if own is not part)
        group = None if self.group is part else self.group
        return replace(self, part=part, group=group, conditions=others)

    def by_part(self) -> dict[str, Rows]:
        members = self.part.members() if self.part else {}
        return {name: replace(self.only(own), part=None) for name, own in members.items()}

    def counting_only(self, *modes: str) -> Rows:
        """A unit that failed in another mode is a survivor of the last age it is known to reach."""
        assert self.mode is not None
        counted = self.mode.rows_of(*modes)
        mode = replace(self.mode, codes=np.where(counted, self.mode.codes, -1))
        return replace(self, upper=np.where(counted, self.upper, np.inf), mode=mode)
