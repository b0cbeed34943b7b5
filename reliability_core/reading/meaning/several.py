"""Guess how several tables fit together: logs and a register, by the names that they share."""

from __future__ import annotations

from typing import Any

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Sheet
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import EventKind, fold, kind_of

_BY_ITS_TITLE: dict[EventKind | None, str] = {
    EventKind.FAILURE: "failure",
    EventKind.REPLACEMENT: "replacement",
}


def guess_together(tables: dict[int, Table], titles: list[str]) -> dict[int, dict[str, Any]]:
    """A description of each. Empty if they share no names."""
    sheets = {position: Sheet.of(table, {}) for position, table in tables.items()}
    found = {}
    for position, sheet in sheets.items():
        others = [p for k, own in sheets.items() if k != position for p in own.columns]
        name = max(sheet.columns, key=lambda p: _sharing(p, others))
        dates = sheet.free(lambda p: p.calendar and p.texts, name)
        if not _sharing(name, others)[0] or not (dates or not name.recurs):
            return {}
        meaning = _BY_ITS_TITLE.get(kind_of(fold(titles[position]).removesuffix("s")))
        installed = [p for p in dates if p.has("installed")]
        if (
            not name.recurs
            and meaning is None
            and not any(p.has("fail") for p in dates if not installed)
        ):
            columns = {"unit": name.name}
            if dates:
                columns["installed_on"] = (installed or dates)[0].name
            found[position] = {"kind": "register", "columns": columns}
        else:
            found[position] = _as_a_log(sheet, name, dates, meaning)
    return found


def _sharing(p: Profile, others: list[Profile]) -> tuple[bool, bool, int]:
    """How well a column would serve to join its table to the others."""
    could_name = [q for q in others if not q.calendar and (q.names_units or not q.numeric)]
    if p.calendar or p.event_words or (p.numeric and not p.names_units):
        return False, False, 0
    shared = max((len(p.distinct & q.distinct) for q in could_name), default=0)
    return shared > 0, p.names_units, shared


def _as_a_log(
    sheet: Sheet, name: Profile, dates: list[Profile], meaning: str | None
) -> dict[str, Any]:
    date = max(dates, key=lambda p: p.has("fail"), default=None)
    columns = {"unit": name.name} | ({"date": date.name} if date else {})
    found: dict[str, Any] = {"kind": "events", "columns": columns}
    if parts := sheet.free(lambda p: p.names_units and p.repeats and not p.numeric, name):
        columns["part"] = parts[0].name
    if statuses := sheet.free(_says_what_happened, name):
        columns["status"] = statuses[0].name
    elif meaning or (date and date.has("fail")):
        found["events"] = meaning or "failure"
    return found


def _says_what_happened(p: Profile) -> bool:
    """One known word is enough: the rows with the others may well mean something else."""
    if p.has("mode", "note") or p.numeric or p.names_units:
        return False
    kinds = {kind_of(word) for word in p.distinct if len(word) > 1} - {None, EventKind.FAILURE}
    return p.event_words or (bool(kinds) and 1 < len(p.distinct) <= candidates.MOST_KINDS)
