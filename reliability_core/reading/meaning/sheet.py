"""What a layout is given (`Sheet`), and what it proposes (`Meaning`)."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum

from reliability_core.notices import Notice
from reliability_core.reading.building.described import Told, columns_named
from reliability_core.reading.description import base_of
from reliability_core.reading.problems import ReadError
from reliability_core.reading.profiles import Profile, profile_of
from reliability_core.reading.tables.table import Table

Roles = Mapping[str, Profile | None]
_OF_ANY_LAYOUT = ("mode", "name", "usage", "part", "conditions", "unused")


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
class Meaning:
    """One whole reading of a table."""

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
    table: Table | None = None
    """The table rearranged, if the roles refer to that."""
    as_given: Mapping[str, list[str]] | None = None
    """Then, the columns of the original table that have each role."""
    warnings: tuple[Notice, ...] = ()
    needed: str = ""
    """For a table that holds no lives: what is missing."""

    @property
    def holds_no_lives(self) -> bool:
        return bool(self.needed)

    def refusal(self) -> ReadError:
        return ReadError(f"This table holds no lifetimes: it is {self.why}. {self.needed}")

    @property
    def columns(self) -> list[Profile]:
        return list(filter(None, self.roles.values()))

    def with_told(self, sheet: Sheet) -> Meaning:
        """With the columns that the user gave for roles which any layout may have."""
        told = {
            role: column
            for role, column in sheet.told.items()
            if base_of(role) in _OF_ANY_LAYOUT or role.startswith("unit ")
        }
        return replace(self, roles={**dict.fromkeys(_OF_ANY_LAYOUT[:3]), **told, **self.roles})

    def with_role(self, role: str, column: Profile | None) -> Meaning:
        return replace(self, roles={**self.roles, role: column})


def or_none(candidates: list[Profile]) -> list[Profile | None]:
    """For a role that a reading can do without."""
    return [*candidates] or [None]


def no_lives(why: str, needed: str, roles: Roles, claim: Claim) -> Meaning:
    return Meaning("", why, roles, claim, suggested=True, needed=needed)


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
        told = {role: profile_of(column) if column else None for role, column in named.items()}
        failed = in_the_status or failed
        columns = [profile_of(column) for column in table.columns]
        return cls(table, columns, told, None if failed is None else tuple(failed))

    @property
    def has_header(self) -> bool:
        return any(profile.column.named for profile in self.columns)

    def free(self, test: Callable[[Profile], object], *taken: Profile | None) -> list[Profile]:
        """The columns that pass a test, other than those taken or given a role by the user."""
        return [p for p in self.columns if p not in (*taken, *self.told.values()) and test(p)]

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
