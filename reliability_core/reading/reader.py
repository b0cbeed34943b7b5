"""A whole reading: of a study, of one table, or of several tables that are joined by unit."""

from __future__ import annotations

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from reliability_core.data.cutting import can_be_cut
from reliability_core.data.life_data import LifeData, following, record_of
from reliability_core.errors import DataError
from reliability_core.reading.account import complete_description
from reliability_core.reading.building.assembly import build
from reliability_core.reading.building.described import (
    Described,
    columns_named,
)
from reliability_core.reading.building.faults import part_named
from reliability_core.reading.building.joining import Member, joined
from reliability_core.reading.cells import Column
from reliability_core.reading.description import EVENTS, FAILING, Description
from reliability_core.reading.meaning.leftovers import with_leftovers
from reliability_core.reading.meaning.several import guess_together
from reliability_core.reading.one_table import (
    Loaded,
    as_told,
    doubt_that_all_failed,
    load_table,
    read_one_table,
    suggested_alone,
    with_source,
)
from reliability_core.reading.options import OF_ONE_TABLE, as_list
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    NoRowsError,
    Question,
    ReadError,
    about_table,
    listed,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.request import Request
from reliability_core.reading.studies import is_study, unpacked
from reliability_core.wording import counted


def read(request: Request, reading: Reading) -> LifeData:
    options, first = request.options, request.tables[0]
    reading.name = reading.name or request.name
    reading.notices += request.notices
    if len(request.tables) > 1:
        data = _read_several(request, reading)
    elif isinstance(first.content, bytes) and is_study(first.content, first.name):
        data = unpacked(first.content, first.options, reading)
    else:
        data = read_one_table(load_table(first, reading), request)
    if can_be_cut(record_of(data)):
        reading.offers.add("cut_at")
    if options.cut_at is not None:
        try:
            data = data.cut_at(options.cut_at)
        except DataError as error:
            raise ReadError(str(error)) from None
    if request.earlier is not None:
        data = following(data, request.earlier)
    if options.part is None:
        return data
    reading.all_parts = data
    return data.parts[part_named(data, options.part)]


def _read_several(request: Request, reading: Reading) -> LifeData:
    shared = {k: v for k, v in request.options.given().items() if k not in OF_ONE_TABLE}
    entries = [{"name": own.name, **_of_one_table(own.options.given())} for own in request.tables]
    reading.description = shared | {"tables": entries}
    tables = []
    for position, own in enumerate(request.tables):
        with _naming(position, own.title):
            tables.append(load_table(own, Reading(name=own.title), among_others=True))
    _require_kinds(tables, reading)
    _share_out(request.options.where, tables)
    _share_the_parts(tables)
    members, notes, used = [], [], []
    for position, (loaded, entry) in enumerate(zip(tables, entries, strict=True)):
        entry |= _of_one_table(loaded.options.given())
        with _naming(position, loaded.reading.name):
            member = _member(loaded)
        if member is not None:
            members.append(member)
            used.append((loaded, entry))
            entry.pop("failed", None)
            entry |= _of_one_table(loaded.reading.description or {})
        notes.append(_pass_on(loaded, reading))
    if len(used) < len(tables) and not any(map(_may_hold_failures, members)):
        why = " ".join(notice.text for notice in reading.notices)
        raise ReadError(f"No table is left that holds failures. {why}")
    described = joined(members, reading)
    data, values = build(*with_leftovers(described, request.options, reading), reading)
    doubt_that_all_failed(described, request.options, data)
    reading.status_statement = f"from {counted(len(used), 'table')}"
    for loaded, entry in used:
        complete_description(entry, loaded.table, values, data)
        for option in values.settled:
            reading.description[option] = entry.pop(option)
    digests = dict.fromkeys(loaded.digest or "" for loaded in tables)
    digest = (
        hashlib.sha256("".join(digests).encode()).hexdigest()
        if len(digests) > 1
        else next(iter(digests))
    )
    return with_source(data, values, notes, digest or None, request)


def _member(loaded: Loaded) -> Member | None:
    """None for a log of which no row is wanted, such as the overhauls of a site that had none."""
    try:
        member = as_told(loaded)
    except NoRowsError as error:
        if loaded.options.kind == "register":
            raise
        loaded.reading.warn("table_unused", "No row is used", f"No row is used. {error.problem}")
        return None
    _require_a_meaning(member.described)
    return member


def _may_hold_failures(member: Member) -> bool:
    described = member.described
    return described.kind != "register" and bool(described.rows_that_mean(*FAILING).any())


def _pass_on(loaded: Loaded, whole: Reading) -> str:
    """One table's notices and rows left out go to the whole. Returns how it was read."""
    own, name = loaded.reading, quoted(loaded.reading.name)
    whole.notices += [
        replace(
            notice,
            summary=f"In {name}: {notice.summary}",
            text=f"In {name}: {notice.text}",
            values={**notice.values, "table": own.name},
            remedies=(),  # Their options would hold for every table.
        )
        for notice in own.notices
    ]
    for rows, why in own.left_out:
        whole.leave_out(replace(rows, first=tuple(f"{row} of {name}" for row in rows.first)), why)
    said = [loaded.options.kind, own.status_statement, *own.understood]
    return f"{name}: {'; '.join(filter(None, said))}"


def _of_one_table(description: Description) -> Description:
    return {option: value for option, value in description.items() if option in OF_ONE_TABLE}


@contextmanager
def _naming(position: int, name: str) -> Iterator[None]:
    """Makes an error say which of several tables it is about."""
    try:
        yield
    except ReadError as error:
        raise about_table(error, position, name) from None


def _require_kinds(tables: list[Loaded], reading: Reading) -> None:
    """How tables fit together is never guessed, only suggested."""
    if all(loaded.options.kind for loaded in tables):
        return
    titles = [
        loaded.reading.sheet
        if len(loaded.reading.sheets) > 1
        else loaded.reading.name.rpartition(".")[0]
        for loaded in tables
    ]
    together = guess_together(dict(enumerate(t.table for t in tables)), [t or "" for t in titles])
    assert reading.description is not None
    entries = reading.description["tables"]
    for position, (loaded, entry) in enumerate(zip(tables, entries, strict=True)):
        if loaded.options.kind is None:
            entry |= together.get(position) or _of_one_table(suggested_alone(loaded))
    reading.needs_describing = True
    text = "Several tables are read together, so each needs a description."
    if not all(entry.get("kind") for entry in entries):
        raise ReadError(f"{text} Say what one row of each is, and name its columns.")
    label = listed(
        f"{entry['kind']} in {quoted(t.reading.name)}"
        for entry, t in zip(entries, tables, strict=True)
    )
    choice = Choice(label, {"tables": [dict(entry) for entry in entries]}, suggested=True)
    raise AmbiguousDataError(
        Question(f"{text} Is this one right?", "like", (choice,), of_readings=True)
    )


def _share_out(where: dict[str, list[str]], tables: list[Loaded]) -> None:
    """A filter for all the tables holds for each that has its column."""
    for name, wanted in where.items():
        having = [
            t for t in tables if name.casefold() in (c.name.casefold() for c in t.table.columns)
        ]
        if not having:
            raise ReadError(f"No table has a column {quoted(name)} to filter by.")
        for loaded in having:
            loaded.options = replace(loaded.options, where=loaded.options.where | {name: wanted})


def _share_the_parts(tables: list[Loaded]) -> None:
    """Where one log names parts, a column of another that holds those names does so too."""
    known = set[str]()
    for loaded in tables:
        if wanted := loaded.options.columns.get("part"):
            known |= _words_in(columns_named(loaded.table, {"part": wanted})[0]["part"])
    for loaded in tables:
        columns = loaded.options.columns
        if not known or "part" in columns or loaded.options.kind == "register":
            continue
        taken = columns_named(loaded.table, {k: v for k, v in columns.items() if k != "unused"})[0]
        for column in loaded.table.columns:
            words = _words_in(column) if column not in taken.values() else set()
            if len(words & known) > len(words) / 2:
                unused = [name for name in as_list(columns.get("unused")) if name != column.name]
                columns = columns | ({"unused": unused or None} if "unused" in columns else {})
                loaded.options = replace(loaded.options, columns=columns | {"part": column.name})
                loaded.reading.understood.append(f"{quoted(column.name)} names the same parts")
                break


def _words_in(column: Column | None) -> set[str]:
    return {text.casefold() for text in column.sample} if column else set()


def _require_a_meaning(described: Described) -> None:
    """Beside other tables, a list of dates is as likely one of replacements as of failures."""
    if described.kind == "events" and "status" not in described.roles:
        meanings = ("failure", "replacement", "installation", "removal")
        choices = tuple(Choice(EVENTS[meaning].capitalize(), meaning) for meaning in meanings)
        raise AmbiguousDataError(Question("What happened on every row?", "events", choices))
