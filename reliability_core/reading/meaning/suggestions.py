"""A description to start from, where none can be taken unasked. It holds only what is plausible."""

from __future__ import annotations

from typing import Any

from reliability_core.reading import concepts
from reliability_core.reading.description import KINDS
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.choice import Rival
from reliability_core.reading.meaning.doubts import HISTORIES
from reliability_core.reading.meaning.sheet import Roles, Sheet, first
from reliability_core.reading.meaning.status import IN_A_HISTORY
from reliability_core.reading.options import AGE_ROLES
from reliability_core.reading.profiles import Profile
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import EventKind, fold, kind_of

_OF_ONE_LIFE = ("group", "mode", "name", "usage")
_TACIT = ("entry", "unit")
"""Without one of these a description is still whole, and means something else."""
_MOST_STATUS_VALUES = 12
_BY_ITS_TITLE: dict[EventKind | None, str] = {
    EventKind.FAILURE: "failure",
    EventKind.REPLACEMENT: "replacement",
}


def from_rivals(table: Table, rivals: list[Rival], reading: Reading) -> dict[str, Any]:
    """What the likeliest readings agree on. Failing any, what the columns look like.

    A role that they all have, in different columns, is left in `reading` as undecided.
    """
    sound = [r for r in rivals if r.description and r.is_sound(table)]
    if rivals and rivals[0].meaning.kind == "register":
        return _as_a_register(Sheet.of(table, {}), rivals[0].meaning.roles)
    if not sound:
        return _with_kinds_of_work(sheet := Sheet.of(table, {}), _from_its_looks(sheet))
    best = max(sound, key=lambda rival: (rival.meaning.claim, rival.meaning.suggested))
    if not best.meaning.suggested:
        # Only numbers of units can make a table look far larger than it is.
        plain = [
            r
            for r in sound
            if r.meaning.kind != "numbers" and r.meaning.claim == best.meaning.claim
        ]
        best = (plain or [best])[0]
    peers = [
        rival.description
        for rival in sound
        if (rival.meaning.kind, rival.meaning.claim, rival.meaning.suggested)
        == (best.meaning.kind, best.meaning.claim, best.meaning.suggested)
        and rival.description
        and (not best.meaning.suggested or rival.meaning.why == best.meaning.why)
    ]
    unsure = _OF_ONE_LIFE if best.meaning.kind in HISTORIES else ()
    columns = {
        role: name
        for role, name in peers[0]["columns"].items()
        if role not in ("conditions", "unused", *unsure)
        and all(p["columns"].get(role) == name for p in (peers[:1] if role in _TACIT else peers))
    }
    for role in (*AGE_ROLES, "status"):
        names = [peer["columns"].get(role) for peer in peers]
        if role not in columns and all(isinstance(name, str) for name in names):
            reading.undecided[role] = list(dict.fromkeys(names))
    count = best.meaning.roles.get("count")
    if count and not (count.has("plain_count") or count.plainly_counts):
        columns.pop("count", None)
    found = {"kind": best.meaning.kind, "columns": columns}
    looks = _from_its_looks(sheet := Sheet.of(table, {}))
    if best.meaning.kind not in HISTORIES and "status" not in columns and looks["kind"] == "events":
        reading.undecided.clear()  # A column of hours or numbers in a log is no life.
        return _with_kinds_of_work(sheet, looks)
    agreed = all(peer.get("events") == peers[0].get("events") for peer in peers)
    if agreed and peers[0].get("events") and columns.keys() & {"status", "causes", "units"}:
        found["events"] = peers[0]["events"]
    return _with_kinds_of_work(sheet, found)


def _with_kinds_of_work(sheet: Sheet, found: dict[str, Any]) -> dict[str, Any]:
    """In a log with no status, codes such as CM tell the failures from the other work."""
    if found["kind"] == "events" and (parts := _parts_of_a_date(sheet)):
        others = {role: name for role, name in found["columns"].items() if name not in parts}
        found = {"kind": "events", "columns": others | {"date": parts}}
    columns = found["columns"]
    if found["kind"] != "events" or "status" in columns:
        return found

    def has_corrective_work(p: Profile) -> bool:
        few = 1 < len(p.distinct) <= _MOST_STATUS_VALUES and p.name not in columns.values()
        corrective = few and any(map(concepts.CORRECTIVE.found_in, p.distinct))
        return corrective and not p.has("mode", "note", "consequence")

    if statuses := sheet.free(has_corrective_work):
        return found | {"columns": columns | {"status": statuses[0].name}}
    return found


def _parts_of_a_date(sheet: Sheet) -> list[str]:
    """Three neighbouring columns whose values could be a year, a month and a day."""
    spans = (1900, 2100), (1, 12), (1, 31)
    for three in zip(*(sheet.columns[k:] for k in range(3)), strict=False):
        if all(
            p.whole and p.numbers and low <= min(p.numbers) and max(p.numbers) <= high
            for p, (low, high) in zip(three, spans, strict=True)
        ):
            return [p.name for p in three]
    return []


def _from_its_looks(sheet: Sheet) -> dict[str, Any]:
    dates, names = sheet.free(lambda p: p.calendar and p.texts), candidates.unit_names(sheet)
    if dates and names:
        return {"kind": "events", "columns": {"date": dates[0].name, "unit": names[0].name}}
    installed = candidates.installation_dates(sheet)
    if installed and installed == dates and candidates.names_of_rows(sheet):
        return _as_a_register(sheet, {"installed_on": installed[0]})
    return {"kind": None, "columns": {}}


def _as_a_register(sheet: Sheet, roles: Roles) -> dict[str, Any]:
    roles = {"unit": first(candidates.names_of_rows(sheet)), **roles}
    return {"kind": "register", "columns": {role: p.name for role, p in roles.items() if p}}


def for_several(tables: dict[int, Table], titles: list[str]) -> dict[int, dict[str, Any]]:
    """Logs and a register, by the column whose names the tables share. Empty if they share none."""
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
    return p.event_words or (bool(kinds) and 1 < len(p.distinct) <= _MOST_STATUS_VALUES)


def plausible_meanings(kind: str, texts: list[str]) -> dict[str, str]:
    """For the status values whose words are known. Codes and letters could mean anything."""
    found = {}
    for text in texts:
        if len(text) > 1 and (event := kind_of(fold(text))) is not None:
            meaning = IN_A_HISTORY[event][0]
            offered = (meaning, "removal" if meaning == "replacement" else "running")
            found[text] = next((own for own in offered if own in KINDS[kind].events), "running")
    return found
