"""A layout is given a `Sheet`, whose rows `Series` sorts by unit, and proposes `Proposal`s."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import TypeVar

import numpy as np

from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import concepts
from reliability_core.reading.building.described import Told, columns_named, names_of_columns
from reliability_core.reading.building.names import names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.description import Description, base_of
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.numerals import Numbers
from reliability_core.reading.problems import ReadError
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import EventKind, fold, kind_of

T = TypeVar("T")
Roles = Mapping[str, Profile | None]
_OF_ANY_LAYOUT = ("mode", "name", "usage", "part", "dating", "conditions", "unused")
_YEAR_ONE = 1900
_MOST_UNITS = 60
_ENOUGH_ROWS = 2000
_ROWS_OF_A_LOG = 3
"""For each unit, on average. With fewer, only the words Pass and Fail point to a log."""


class Claim(IntEnum):
    """How strongly a table points to a reading. Only the strongest readings are rivals."""

    POSSIBLE = 1
    """Never taken unasked, but offered in any question."""
    LIKELY = 2
    """Taken unless it has a rival."""
    DISTINCT = 3
    """The table has columns that only this layout explains."""
    SIGNED = 4
    """It has another tool's very headers, or its rows prove it."""


@dataclass(frozen=True)
class Proposal:
    """A description that a layout offers, with how strongly the table points to it."""

    kind: str
    """Of row, as in a description."""
    why: str
    """What the table is under this reading, in a few words."""
    roles: Roles
    """None for a role that was considered, and has no column."""
    claim: Claim = Claim.LIKELY
    suggested: bool = False
    """Put first among its rivals."""
    confirm: bool = False
    """Ask even if it has no rival."""
    failed: tuple[str, ...] | None = None
    """The status values that mean failed, where the reading settles them."""
    needed: str = ""
    """For a table that holds no lives: what is missing."""

    @property
    def holds_no_lives(self) -> bool:
        return bool(self.needed)

    @property
    def description(self) -> Description:
        """Its kind, its columns, and any status values that it takes for failures."""
        named = {_exactly(role, p): p.column for role, p in self.roles.items() if p}
        named.pop("samples", None)
        failed = {} if self.failed is None else {"failed": list(self.failed)}
        return {"kind": self.kind, "columns": names_of_columns(named), **failed}

    def refusal(self) -> ReadError:
        return ReadError(f"This table holds no lifetimes: it is {self.why}. {self.needed}")

    @property
    def has_samples(self) -> bool:
        return "samples" in self.roles

    @property
    def columns(self) -> list[Profile]:
        return list(filter(None, self.roles.values()))

    def with_told(self, sheet: Sheet) -> Proposal:
        """With the columns that the user gave for roles which any layout may have."""
        told = {
            role: column
            for role, column in sheet.told.items()
            if base_of(role) in _OF_ANY_LAYOUT or role.startswith("unit ")
        }
        return replace(self, roles={**dict.fromkeys(_OF_ANY_LAYOUT[:3]), **told, **self.roles})

    def with_role(self, role: str, column: Profile | None) -> Proposal:
        return replace(self, roles={**self.roles, role: column})


def _exactly(role: str, p: Profile) -> str:
    """An answer may leave it to the header to settle a role. A description may not."""
    if role == "removed_on" and p.has("current", "survive"):
        return "seen_on"
    if role == "period" and p.has("age") and max(p.numbers, default=_YEAR_ONE) < _YEAR_ONE:
        return "age"
    return "cumulative" if role == "reading" else role


def or_none(candidates: list[Profile]) -> list[Profile | None]:
    """For a role that a reading can do without."""
    return [*candidates] or [None]


def first(candidates: list[T]) -> T | None:
    """The likeliest, such as the column for a role that a reading can do without."""
    return candidates[0] if candidates else None


def no_lives(why: str, needed: str, roles: Roles, claim: Claim) -> Proposal:
    return Proposal("", why, roles, claim, suggested=True, needed=needed)


@dataclass
class Sheet:
    """A table's columns, and the roles that the user has given to some."""

    table: Table
    columns: list[Profile]
    told: dict[str, Profile | None] = field(default_factory=dict)
    failed: tuple[str, ...] | None = None
    has_repairs: bool = False
    """Whether the user has said what a repair does."""

    @classmethod
    def of(cls, table: Table, given: Told, failed: list[str] | None = None) -> Sheet:
        named, in_the_status = columns_named(table, given)
        told = {role: Profile.of(column) if column else None for role, column in named.items()}
        failed = in_the_status or failed
        columns = [Profile.of(column) for column in table.columns]
        return cls(table, columns, told, None if failed is None else tuple(failed))

    @property
    def has_header(self) -> bool:
        return any(profile.column.named for profile in self.columns)

    def free(self, test: Callable[[Profile], object], *taken: Profile | None) -> list[Profile]:
        """The columns that pass a test, other than those taken or given a role by the user."""
        return [p for p in self.columns if p not in (*taken, *self.told.values()) and test(p)]

    def tagged(self, *tags: str) -> list[Profile]:
        """The free columns whose header has any of these tags."""
        return self.free(lambda p: p.has(*tags))

    def find(
        self, role: str, test: Callable[[Profile], object], *taken: Profile | None
    ) -> list[Profile]:
        """The candidates for a role: the user's choice if there is one."""
        return self.either(role, self.free(test, *taken))

    def either(self, role: str, candidates: list[Profile]) -> list[Profile]:
        if role not in self.told:
            return candidates
        return [column] if (column := self.told[role]) else []

    def is_told(self, *roles: str) -> bool:
        """Whether the user gave a column any of these roles."""
        return any(self.told.get(role) for role in roles)

    def headed(self, *names: str) -> Profile | None:
        """The column with exactly one of these headers, in any letter case."""
        return next((p for p in self.columns if p.name.strip().casefold() in names), None)


class Series:
    """How a column behaves within units, judged on all the rows of the first few units."""

    def __init__(self, names: Profile | None, size: int = 0) -> None:
        """`names` tells the units apart. Without it, the table's `size` rows are of one unit."""
        unit = np.zeros(size, np.intp) if names is None else names_of(names.column).unit
        sizes = np.bincount(unit)[:_MOST_UNITS]
        taken = 1 + int(np.cumsum(sizes)[:-1].searchsorted(_ENOUGH_ROWS))
        rows = np.flatnonzero(unit < taken)
        self._rows: Index = rows[np.argsort(unit[rows], kind="stable")]
        self._cuts = np.cumsum(sizes[:taken])[:-1]
        self.rows_a_unit = len(unit) / (unit.max() + 1)

    @property
    def long_enough_for_a_log(self) -> bool:
        return bool(self.rows_a_unit >= _ROWS_OF_A_LOG)

    def numbers(self, p: Profile) -> list[Array]:
        """Each unit's, in the order of the file. NaN where a cell holds none."""
        cells = Numbers(p.column.take(self._rows))
        return np.split(np.fmax(cells.values(","), cells.values(".")), self._cuts)

    def cells(self, p: Profile) -> list[np.ndarray]:
        """Each unit's, as text."""
        return np.split(p.column.take(self._rows).cells.to_numpy(False), self._cuts)

    def is_constant(self, p: Profile) -> bool:
        codes = np.split(p.column.take(self._rows).encoded[1], self._cuts)
        return all((of_unit == of_unit[0]).all() for of_unit in codes)

    def is_numbered_by(self, p: Profile) -> bool:
        """Whether the column counts each unit's rows, in any order, give or take a few faults."""
        steps = [np.diff(np.sort(of_unit[~np.isnan(of_unit)])) for of_unit in self.numbers(p)]
        every = np.concatenate(steps)
        return len(every) > 0 and bool(
            np.mean(np.isin(every, (0, 1))) > 0.7 and np.mean(every == 1) >= 0.5
        )

    def odds_from_order(self, ages: Profile) -> float:
        """The log of the odds that ages add up within a unit, and are not separate lives."""
        steps = np.concatenate([np.diff(of_unit) for of_unit in self.numbers(ages)])
        rises, falls = int((steps > 0).sum()), int((steps < 0).sum())
        odds = max(rises, falls) * math.log(1.9) + min(rises, falls) * math.log(0.1)
        if ages.numbers in (sorted(ages.numbers), sorted(ages.numbers, reverse=True)):
            return min(odds, 0.0)  # A table sorted by age rises within any name.
        return odds

    def odds_from_ends(self, ages: Profile, status: Profile | None) -> float | None:
        """The same from the rows that are no failure, in any order. None if there are none."""
        if status is None or not (ends := _ends(status.column.take(self._rows))).any():
            return None
        return sum(map(_odds_of_an_end, self.numbers(ages), np.split(ends, self._cuts)))


def _ends(status: Column) -> Mask:
    distinct, codes = status.encoded
    words = [fold(text) for text in distinct.to_pylist()]
    closing = [
        w == "0" or w in concepts.NO_EVENT or kind_of(w) in (EventKind.END, EventKind.RETIREMENT)
        for w in words
    ]
    return np.array(closing)[codes]


def _odds_of_an_end(ages: Array, ends: Mask) -> float:
    """A history has one end, at its greatest age. Among k separate lives that has chance 1 / k."""
    if len(ages) < 2 or not ends.any():
        return 0.0
    if ends.sum() > 1:
        return float(ends.sum()) * math.log(0.1)
    return math.log(0.2 if (ages > ages[ends]).any() else 1.5 * len(ages))
