"""A table with its description: the columns that it names, and what each status value means.

That is all that building needs, whether it was given or guessed. No word is interpreted here.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.description import (
    EVENTS,
    KINDS,
    LISTS,
    MAY_SHARE,
    ROLES,
    SAMPLES,
    base_of,
    numbered,
)
from reliability_core.reading.limits import MAX_LABELS
from reliability_core.reading.numerals import value_of
from reliability_core.reading.options import Options, Wanted, as_list, position_of
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import EventKind, clean, fold
from reliability_core.wording import counted


@dataclass(frozen=True)
class Described:
    kind: str
    table: Table
    roles: Mapping[str, Column]
    events: Mapping[str, str] = field(default_factory=dict)
    """The meaning of each value of the status."""
    open: frozenset[str] = frozenset()
    """The roles that nobody has spoken of. Any column in one is a guess, which rows may refute."""
    labels: frozenset[str] = frozenset()
    """The names of the columns whose numbers measure nothing, as version 2.1 does not."""
    age_unit: str | None = None
    """What the ages count, unless the options or the form say otherwise."""
    register_rows: Mask | None = None
    """Where a register was joined, the row that stands for each of its units."""
    shared_rows: Mask | None = None
    """The copies of rows that named no part, and so hold for every kind."""

    @property
    def form(self) -> str:
        return KINDS[self.kind].form_for({*map(base_of, self.roles)})

    @property
    def spare(self) -> list[Column]:
        """The columns with no role."""
        return [column for column in self.table.columns if column not in self.roles.values()]

    @property
    def names(self) -> Names:
        """Of the rows' units. With no column for them, all the rows are of one."""
        unit = self.roles.get("unit")
        return names_of(unit) if unit else Names(None, np.zeros(len(self.table.rows), np.intp))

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
        register, shared = (
            None if mask is None else mask[rows] for mask in (self.register_rows, self.shared_rows)
        )
        return replace(self, table=table, roles=roles, register_rows=register, shared_rows=shared)


class State(IntEnum):
    RUNNING = 0
    FAILED = 1
    LEFT = 2
    INTERVAL = 3
    UNKNOWN = 4


EFFECTS: dict[str | None, tuple[State, EventKind]] = {
    "failure": (State.FAILED, EventKind.FAILURE),
    "found_failed": (State.LEFT, EventKind.FAILURE),
    "failed_between": (State.INTERVAL, EventKind.FAILURE),
    "running": (State.RUNNING, EventKind.SEEN),
    "ignore": (State.RUNNING, EventKind.SEEN),
    "replacement": (State.RUNNING, EventKind.REPLACEMENT),
    "installation": (State.RUNNING, EventKind.INSTALLATION),
    "removal": (State.RUNNING, EventKind.RETIREMENT),
    "start": (State.RUNNING, EventKind.START),
    "end": (State.RUNNING, EventKind.END),
    None: (State.UNKNOWN, EventKind.FAILURE),
}
"""Of each meaning: on a life, and in a history. A value with none makes its row a bad one."""


def key_of(text: str) -> str:
    """Equal for the spellings of one value. Every kind of missing value gives ""."""
    if text.casefold() in vocabulary.PLACEHOLDERS:
        return ""
    if (value := value_of(text)) is not None:
        return f"{value + 0.0:.15g}"
    # A question mark or a comparison changes the meaning of a word.
    return text.casefold() if re.search(r"[?#!<>+≠]", text) or not fold(text) else fold(text)


def values_of(column: Column) -> list[str]:
    """A status column's distinct cells, in the order of its codes."""
    distinct = column.encoded[0]
    if len(distinct) > MAX_LABELS:
        raise ReadError(
            f"Column {quoted(column.name)} has more than {MAX_LABELS:,} different values, so it "
            "cannot be the status.",
            [Remedy("use another column", "columns", {"status": "NAME"})],
        )
    return [clean(text) for text in distinct.to_pylist()]


def meanings_of(texts: list[str], events: Mapping[str, str]) -> list[str | None]:
    """A value that is not listed takes the meaning of its other spellings, if those agree."""
    by_key: dict[str, str | None] = {}
    for value, meaning in events.items():
        key = key_of(clean(value))
        by_key[key] = meaning if by_key.get(key, meaning) == meaning else None
    return [events.get(text) or by_key.get(key_of(text)) for text in texts]


Told = Mapping[str, Wanted | list[Wanted] | None]

_BLANK_WHILE_IN_PLACE = ("failed_on", "removed_on", "removed_at")


def columns_named(table: Table, told: Told) -> tuple[dict[str, Column | None], list[str] | None]:
    """By numbered role. Also the failures' values, if the status gives them as in "Cens=1"."""
    names, failed = [column.name for column in table.columns], None
    found: dict[str, Column | None] = {}
    for role, wanted in told.items():
        if role == "status" and isinstance(wanted, str) and wanted not in names and "=" in wanted:
            wanted, _, values = wanted.rpartition("=")
            failed = values.split("|")
        if role == "date" and isinstance(wanted, str) and wanted not in names and "," in wanted:
            wanted = [*wanted.split(",")]
        if wanted is None:
            found[role] = None
            continue
        for k, one in enumerate(as_list(wanted)):
            column = table.columns[position_of(one, names, "column")]
            others = [base_of(own) for own, taken in found.items() if taken is column]
            if role not in MAY_SHARE and any(other not in MAY_SHARE for other in others):
                raise ReadError(f"Column {quoted(column.name)} has two roles. Give it one.")
            found[numbered(role, k)] = column
    return found, failed


def roles_in(table: Table, options: Options) -> tuple[dict[str, Column], Options]:
    """The column of each role, and the options that go with them."""
    assert options.kind is not None
    named, failed = columns_named(table, options.columns)
    roles = {role: column for role, column in named.items() if column}
    if "status 2" in roles and not any(f"{r} 2" in roles for r in SAMPLES if r != "status"):
        several = "units" if options.kind == "demands" else "causes"
        roles = {role.replace("status", several): column for role, column in roles.items()}
    _require_a_form(options.kind, {*map(base_of, roles)})
    return roles, options if failed is None else replace(options, failed=failed)


def _require_a_form(key: str, roles: set[str]) -> None:
    kind = KINDS[key]
    form = kind.forms[kind.form_for(roles)]
    usable = dict.fromkeys(role for own in kind.forms.values() for role in own.roles)
    if foreign := [role for role in form.has_no_use_for(roles) if role not in usable]:
        raise ReadError(
            f"A table of {key} has no role {quoted(min(foreign))}. Its roles are "
            f"{listed(usable, most=len(usable))}."
        )
    if lacking := form.lacks(roles):
        needs = (" or ".join(f"{ROLES[r]} ({r})" for r in need.split("|")) for need in lacking)
        raise ReadError(f"A table of {key} needs a column for its {listed(needs)}.")
    if spare := sorted(form.has_no_use_for(roles)):
        raise ReadError(
            f"The {ROLES[spare[0]]} ({spare[0]}) does not go with the other columns given. With "
            f"those, the roles are {listed(form.roles, most=len(form.roles))}."
        )
    if len(roles & {"status", "causes"}) > 1:
        raise ReadError("Give a status, or a column for each cause, and not both.")


def told_events(
    kind: str, roles: Mapping[str, Column], table: Table, options: Options, reading: Reading
) -> dict[str, str]:
    """The meaning of the status values, from `events` or `failed`. Any other is a question."""
    column = roles["status"]
    texts = values_of(column)
    rows = np.bincount(np.delete(column.encoded[1], table.misshapen), minlength=len(texts))
    present = {text: 0 for text, count in zip(texts, rows, strict=True) if count}
    for text, count in zip(texts, rows.tolist(), strict=True):
        if count:
            present[text] += count
    if options.failed is not None:
        events = _from_failed(options.failed, list(present), column)
    else:
        events = dict(options.events) if isinstance(options.events, dict) else {}
    meanings = dict(zip(present, meanings_of(list(present), events), strict=True))
    unknown = {text: present[text] for text, meaning in meanings.items() if meaning is None}
    if any(role in roles for role in _BLANK_WHILE_IN_PLACE):
        unknown = {text: count for text, count in unknown.items() if key_of(text)}
    if unknown and not (options.skip_bad_rows and events):
        raise _question_about(unknown, kind, column, events)
    by_meaning = {own: [t for t, m in meanings.items() if m == own] for own in EVENTS}
    reading.status_statement = "; ".join(
        f"{listed(map(quoted, own))} read as {EVENTS[meaning]}"
        for meaning, own in by_meaning.items()
        if own
    )
    return events


def _from_failed(failed: list[str], texts: list[str], column: Column) -> dict[str, str]:
    """A blank among other survivors is a missing value, and not one more of them."""
    keys = {key_of(text) for text in texts}
    if len(keys) > 1 and (absent := [v for v in failed if key_of(clean(v)) not in keys]):
        raise ReadError(
            f"Column {quoted(column.name)} has no value {quoted(absent[0])} to count as failed. "
            f"Choose among {listed(map(quoted, texts), most=12)}."
        )
    events = dict.fromkeys(failed, "failure")
    others = [t for t, known in zip(texts, meanings_of(texts, events), strict=True) if not known]
    return events | dict.fromkeys([text for text in others if key_of(text)] or others, "running")


def _question_about(
    unknown: dict[str, int], kind: str, column: Column, events: dict[str, str]
) -> AmbiguousDataError:
    first, *others = unknown
    text = (
        f"What does {quoted(first)} in column {quoted(column.name)} mean? It stands on "
        f"{counted(unknown[first], 'row')}."
    )
    if others:
        text += f" No meaning is given for {listed(map(quoted, others))} either."
    choices = tuple(
        Choice(EVENTS[meaning].capitalize(), events | {first: meaning}, added={first: meaning})
        for meaning in KINDS[kind].events
    )
    return AmbiguousDataError(Question(text, "events", choices))


def names_of_columns(roles: Mapping[str, Column]) -> dict[str, str | list[str] | None]:
    """The reverse of `columns_named`."""
    lists: dict[str, list[str]] = {}
    for role, column in roles.items():
        lists.setdefault(base_of(role), []).append(column.name)
    always_a_list = set(LISTS) - {"unit"}
    return {
        role: names if len(names) > 1 or role in always_a_list else names[0]
        for role, names in lists.items()
    }
