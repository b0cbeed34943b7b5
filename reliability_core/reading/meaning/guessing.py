"""From the reading that was chosen to a description."""

from __future__ import annotations

from dataclasses import replace

from reliability_core.reading.building.described import Described, told_events
from reliability_core.reading.cells import Column
from reliability_core.reading.meaning.sheet import Meaning
from reliability_core.reading.meaning.status import guessed_events, guessed_states
from reliability_core.reading.options import Options
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table

_OPEN = frozenset({"unit", "name", "usage", "mode", "group", "conditions"})
"""Whether a column has one of these roles shows only once the rows are built."""
_YEAR_ONE = 1900


def guessed(table: Table, meaning: Meaning, options: Options) -> Described:
    roles = {
        _exactly(role, profile.column, max(profile.numbers, default=_YEAR_ONE)): profile.column
        for role, profile in meaning.roles.items()
        if profile
    }
    closed = set(options.columns) - {"unit"}
    if isinstance(options.columns.get("unit"), list):
        closed.add("unit")
    if options.columns.get("group", "") is None:
        closed.add("conditions")
    return Described(meaning.kind, meaning.table or table, roles, open=_OPEN - closed)


def _exactly(role: str, column: Column, greatest: float) -> str:
    """An answer may leave it to the header to settle a role. A description may not."""
    if role == "removed_on" and column.tags & {"current", "survive"}:
        return "seen_on"
    if role == "period" and "age" in column.tags and greatest < _YEAR_ONE:
        return "age"
    return "cumulative" if role == "reading" else role


def events_of(
    described: Described, meaning: Meaning, options: Options, reading: Reading
) -> dict[str, str]:
    """The meaning of each status value: as the user gave it, or else from its words."""
    kind, table, roles = described.kind, described.table, dict(described.roles)
    # A trial leaves out bad rows unasked, but an unknown status is never just a bad row.
    skip = options.skip_bad_rows and not reading.is_trial
    if options.events is not None:
        return told_events(kind, roles, table, replace(options, skip_bad_rows=skip), reading)
    states = guessed_states(roles["status"], meaning.failed, table, reading, skip)
    return guessed_events(kind, roles, states, reading, told=options.failed is not None)
