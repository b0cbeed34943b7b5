"""The steps of a reading: bytes to tables, a description of each, and from those the data.

A description builds the data. Where none is given, `meaning/` guesses one.
"""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from reliability_core.data.life_data import LifeData, conditions_of
from reliability_core.data.provenance import Source
from reliability_core.notices import Remedy
from reliability_core.reading.building.account import give_account
from reliability_core.reading.building.assembly import assemble
from reliability_core.reading.building.described import Described
from reliability_core.reading.building.faults import BadRowsError
from reliability_core.reading.building.forms import BUILDERS
from reliability_core.reading.building.joining import Member, joined
from reliability_core.reading.building.quantity import NO_UNIT, unit_of
from reliability_core.reading.building.reshaping import (
    kept_rows,
    one_name,
    reshaped,
    shared_among_parts,
    with_named_parts,
)
from reliability_core.reading.building.resolving import as_described, names_of_columns, told_events
from reliability_core.reading.building.spoilt_parts import part_named, without_spoilt_parts
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column
from reliability_core.reading.description import EVENTS, FAILING, KINDS, MAY_SHARE, Description
from reliability_core.reading.likeness import about_a_lost_sheet, ask_about_changes
from reliability_core.reading.meaning import doubts, suggestions
from reliability_core.reading.meaning.choice import (
    Rival,
    choose,
    only_reading_of_its_kind,
    with_consequences,
)
from reliability_core.reading.meaning.guessing import events_of, guessed
from reliability_core.reading.meaning.sheet import Meaning
from reliability_core.reading.options import AGE_ROLES, OF_ONE_TABLE, Options, as_list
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
from reliability_core.reading.record import Reading
from reliability_core.reading.request import Request, TableRequest
from reliability_core.reading.studies import is_study, unpacked
from reliability_core.reading.tables.formulas import refuse_uncalculated
from reliability_core.reading.tables.source import load
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import tags
from reliability_core.wording import counted

_DETAILS = ("decimal", "date_order", "partial_dates", "as_of", "ages_from", "repair")
_FILLED_IN_LAST = ("name", "usage", "mode", "group")
_MOST_BAD = 0.2
"""A rival reading is ruled out if a greater share of the rows contradicts it."""


@dataclass
class _Loaded:
    table: Table
    options: Options
    reading: Reading
    digest: str | None
    exact: bool
    """Whether its description accounts for every column, so that a new one is a question."""


def read(request: Request, reading: Reading) -> LifeData:
    options, first = request.options, request.tables[0]
    reading.name = reading.name or request.name
    reading.warnings += request.warnings
    if len(request.tables) > 1:
        data = _read_several(request, reading)
    elif isinstance(first.content, bytes) and is_study(first.content, first.name):
        data = unpacked(first.content, first.options, reading)
    else:
        data = _read_one(_load(first, reading), request)
    if options.part is None:
        return data
    reading.all_parts = data
    return data.parts[part_named(data, options.part)]


def _load(request: TableRequest, reading: Reading, among_others: bool = False) -> _Loaded:
    options = request.options
    if among_others and options.kind is None:  # Like a register, it need hold no numbers.
        options = replace(options, kind="register")
    try:
        table, digest = load(request.content, options, reading)
    except ReadError:
        sheet, sheets = request.options.sheet, reading.sheets
        if request.is_like_another and isinstance(sheet, str) and sheets and not reading.sheet:
            raise about_a_lost_sheet(sheet, sheets) from None
        raise
    refuse_uncalculated(table, reading)
    return _Loaded(table, request.options, reading, digest, request.is_like_another)


def _read_one(loaded: _Loaded, request: Request) -> LifeData:
    options, reading = loaded.options, loaded.reading
    about_the_file, reading.understood = reading.understood, []
    if options.kind is None or _can_be_completed(loaded):
        data, values, spare = _read_by_guessing(loaded)
    else:
        described = joined([_as_told(loaded)], reading)
        data, values, spare = _build(described, options, reading)
        _doubt_that_all_failed(described, options, data)
    assert reading.description is not None
    _complete(reading.description, loaded.table, values, data)
    return _with_source(data, values, spare, about_the_file, loaded.digest, request)


def _can_be_completed(loaded: _Loaded) -> bool:
    """Whether a kind of row lacks columns that it needs, and just one reading supplies them.

    A description that speaks of the unused columns is whole, and nothing is added to it.
    """
    options = loaded.options
    if options.kind is None or loaded.exact or "unused" in options.columns:
        return False
    given = [role for role, column in options.columns.items() if column]
    if not all(form.lacks(given) for form in KINDS[options.kind].forms.values()):
        return False
    return bool(only_reading_of_its_kind(_filtered(loaded.table, options, Reading()), options))


def _filtered(table: Table, options: Options, reading: Reading) -> Table:
    if not options.where:
        return table
    return table.take(np.flatnonzero(kept_rows(table, options.where, reading)))


def _read_by_guessing(loaded: _Loaded) -> tuple[LifeData, Values, list[Column]]:
    options, reading = replace(loaded.options, kind=None), loaded.reading
    table = _filtered(loaded.table, options, reading)
    trial, rivals = partial(_trial, table, options=options), list[Rival]()
    try:
        meaning = only_reading_of_its_kind(table, loaded.options) if loaded.options.kind else None
        meaning = meaning or choose(table, options, trial, rivals)
        if meaning.holds_no_lives:
            raise meaning.refusal()
    except ReadError:
        suggested = suggestions.from_rivals(table, rivals, reading)
        reading.description = _described(options, reading) | suggested
        reading.needs_describing = True
        raise
    try:
        described = _as_guessed(table, meaning, options, reading)
        doubts.ask_about_parts(described, options, reading)
        data, values, spare = _build(described, options, reading)
    except AmbiguousDataError as error:
        raise AmbiguousDataError(with_consequences(error.question, meaning, trial)) from None
    _doubt_that_all_failed(described, options, data)
    reading.warnings += meaning.warnings
    return data, values, spare


def _doubt_that_all_failed(described: Described, options: Options, data: LifeData) -> None:
    if described.form == "ages" and "status" not in described.roles and options.run_out_at is None:
        doubts.ask_about_run_outs(data)


def _as_guessed(table: Table, meaning: Meaning, options: Options, reading: Reading) -> Described:
    described = doubts.with_many_kinds(guessed(table, meaning, options), options, reading)
    columns = dict(meaning.as_given or names_of_columns(described.roles))
    if part := described.roles.get("part"):
        columns.setdefault("part", part.name)
    events = partial(events_of, meaning=meaning, options=options, reading=reading)
    return _shaped(described, columns, events, options, reading)


def _as_told(loaded: _Loaded) -> Member:
    options, reading = loaded.options, loaded.reading
    assert options.kind is not None
    reading.description = _described(options, reading) | {
        "kind": options.kind,
        "columns": options.columns,
    }
    if loaded.exact:
        options = ask_about_changes(loaded.table, options)
    table, roles, options = as_described(loaded.table, options)
    open_roles = frozenset({"conditions"} - options.columns.keys())
    described = Described(loaded.options.kind or "", table, roles, open=open_roles)
    filtered_out = None
    if options.where:
        kept = kept_rows(table, options.where, reading)
        if names := described.columns_of("unit"):
            filtered_out = one_name(names).take(np.flatnonzero(~kept))
        described = described.take(np.flatnonzero(kept))

    def events(own: Described) -> dict[str, str]:
        return told_events(own.kind, own.roles, own.table, options, reading)

    described = _shaped(described, names_of_columns(roles), events, options, reading)
    doubts.ask_about_parts(described, options, reading)
    return Member(reading.name, described, filtered_out)


def _shaped(
    described: Described,
    columns: dict[str, Any],
    events: Callable[[Described], dict[str, str]],
    options: Options,
    reading: Reading,
) -> Described:
    """Ready to be joined or built. Its description is left in `reading`, as far as it is known."""
    if "part" in options.columns:
        columns.setdefault("part", None)
    reading.description = _described(options, reading) | {
        "kind": described.kind,
        "columns": columns,
    }
    reading.roles = {role: column.name for role, column in described.roles.items()}
    every_row = options.events if isinstance(options.events, str) else None
    if options.failed is not None and not described.roles.keys() & {"status", "causes", "units"}:
        raise ReadError(
            "Values that count as failed were given, but there is no status column.",
            [Remedy("name it", "columns", {"status": "NAME"})],
        )
    described, meanings = reshaped(described, events, every_row, reading)
    reading.description.pop("failed", None)
    if meanings is not None:
        reading.description["events"] = meanings
    return with_named_parts(described)


def _described(options: Options, reading: Reading) -> Description:
    """What was given of a description, with the sheet that was read."""
    description = options.given()
    if len(reading.sheets) > 1:
        description["sheet"] = reading.sheet
    return description


def _build(
    described: Described, options: Options, reading: Reading
) -> tuple[LifeData, Values, list[Column]]:
    """The data, the values that they came from, and the columns that had no role."""
    described = shared_among_parts(described, reading)
    while True:
        so_far = reading.mark()
        try:
            values = Values(described, options, reading)
            units = BUILDERS[described.form](values)
            data = assemble(values, units, described.spare)
        except BadRowsError as error:
            described = without_spoilt_parts(described, error, options, reading, so_far)
        else:
            values.quantity = options.age_unit or units.quantity or _unit_of_the_ages(values)
            return data, values, described.spare


def _unit_of_the_ages(values: Values) -> str:
    """It only labels them, so it may come from a header."""
    role = next((role for role in AGE_ROLES if role in values.roles), "")
    columns = [values.roles[key] for key in (role, "current") if key in values.roles]
    names = [unit_of(_header_of(column), values.options.multiplier) for column in columns]
    return next((name for name in names if name != NO_UNIT), NO_UNIT)


def _header_of(column: Column) -> str:
    """One that was put together from several has their names, which may be those of samples."""
    telling = column.header or "unit" in tags(column.name)
    return column.name if column.named and telling else ""


def _trial(table: Table, meaning: Meaning, options: Options) -> Rival:
    """Without a word to the user, and with the likelier answer to a question of detail."""
    lenient = replace(options, skip_bad_rows=True, ends_at_last_row=True, far_dates=True)
    reading = Reading(is_trial=True)
    try:
        data, values, _ = _build(_as_guessed(table, meaning, lenient, reading), lenient, reading)
    except AmbiguousDataError as error:
        asked = error.question
        if asked.option not in _DETAILS:
            raise
        likely = max(asked.choices, key=lambda choice: choice.suggested)
        return _trial(table, meaning, replace(options, **{asked.option: likely.value}))
    if values.faults.bad.mean() > _MOST_BAD:
        raise ReadError("The rows contradict this reading.")
    return Rival(meaning, data, int(values.faults.bad.sum()), reading.description)


def _complete(description: Description, table: Table, values: Values, data: LifeData) -> None:
    """Add what building found for the open roles, and account for every other column."""
    headers, columns = [column.name for column in table.columns], description["columns"]
    for role in _FILLED_IN_LAST:
        if role in values.open:
            columns.pop(role, None)
            free = set(headers) - set(() if role in MAY_SHARE else _named_in(columns))
            if role in values.roles and values.roles[role].name in free:
                columns[role] = values.roles[role].name
    for role, names in values.filled.items():
        if set(names) <= set(headers):
            columns[role] = names if len(names) > 1 else names[0]
    if "conditions" not in columns:
        history = values.reading.history
        conditions = history.stretches.conditions if history else conditions_of(data)
        names = [*(c.column for c in conditions), *values.dating_columns]
        columns["conditions"] = [name for name in names if name in headers] or None
    columns.pop("unused", None)
    columns["unused"] = [name for name in headers if name not in _named_in(columns)] or None
    description |= values.settled


def _named_in(columns: dict[str, Any]) -> list[str]:
    return [name for own in columns.values() for name in as_list(own)]


def _with_source(
    data: LifeData,
    values: Values,
    spare: list[Column],
    about_the_files: list[str],
    digest: str | None,
    request: Request,
) -> LifeData:
    reading = values.reading
    give_account(data, values, spare)
    reading.understood += [*about_the_files, *request.notes]
    source = Source(
        name=reading.name,
        sha256=digest,
        unit=values.quantity,
        understood=tuple(reading.understood),
        warnings=tuple(reading.warnings),
        options=request.given,
        description=reading.description,
        set_aside=dict(reading.not_conditions),
        unread_parts=dict(reading.unread_parts),
    )
    return data.with_source(source)


def _read_several(request: Request, reading: Reading) -> LifeData:
    shared = {k: v for k, v in request.options.given().items() if k not in OF_ONE_TABLE}
    entries = [{"name": own.name, **_of_one_table(own.options.given())} for own in request.tables]
    reading.description = shared | {"tables": entries}
    tables = []
    for position, own in enumerate(request.tables):
        with _naming(position, own.title):
            tables.append(_load(own, Reading(name=own.title), among_others=True))
    _require_kinds(tables, reading)
    _share_out(request.options.where, tables)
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
        raise ReadError(f"No table is left that holds failures. {' '.join(reading.warnings)}")
    described = joined(members, reading)
    data, values, spare = _build(described, request.options, reading)
    _doubt_that_all_failed(described, request.options, data)
    reading.status_statement = f"from {counted(len(used), 'table')}"
    values.open, values.filled = frozenset(), {}
    for loaded, entry in used:
        _complete(entry, loaded.table, values, data)
        for option in values.settled:
            reading.description[option] = entry.pop(option)
    digests = dict.fromkeys(loaded.digest or "" for loaded in tables)
    digest = (
        hashlib.sha256("".join(digests).encode()).hexdigest()
        if len(digests) > 1
        else next(iter(digests))
    )
    return _with_source(data, values, spare, notes, digest or None, request)


def _member(loaded: _Loaded) -> Member | None:
    """None for a log of which no row is wanted, such as the overhauls of a site that had none."""
    try:
        member = _as_told(loaded)
    except NoRowsError as error:
        if loaded.options.kind == "register":
            raise
        loaded.reading.warnings.append(f"No row is used. {error.problem}")
        return None
    _require_a_meaning(member.described)
    return member


def _may_hold_failures(member: Member) -> bool:
    described = member.described
    return described.kind != "register" and bool(described.rows_that_mean(*FAILING).any())


def _pass_on(loaded: _Loaded, whole: Reading) -> str:
    """One table's warnings and rows left out go to the whole. Returns how it was read."""
    own, name = loaded.reading, quoted(loaded.reading.name)
    whole.warnings += [f"In {name}: {warning}" for warning in own.warnings]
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


def _require_kinds(tables: list[_Loaded], reading: Reading) -> None:
    """How tables fit together is never guessed, only suggested."""
    if all(loaded.options.kind for loaded in tables):
        return
    titles = [
        loaded.reading.sheet
        if len(loaded.reading.sheets) > 1
        else loaded.reading.name.rpartition(".")[0]
        for loaded in tables
    ]
    together = suggestions.for_several(
        dict(enumerate(t.table for t in tables)), [t or "" for t in titles]
    )
    assert reading.description is not None
    entries = reading.description["tables"]
    for position, (loaded, entry) in enumerate(zip(tables, entries, strict=True)):
        if loaded.options.kind is None:
            entry |= together.get(position) or _of_one_table(_suggested_alone(loaded))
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


def _suggested_alone(loaded: _Loaded) -> Description:
    reading = Reading(sheets=loaded.reading.sheets, sheet=loaded.reading.sheet)
    with suppress(ReadError):
        _read_by_guessing(replace(loaded, reading=reading))
    return reading.description or {}


def _share_out(where: dict[str, list[str]], tables: list[_Loaded]) -> None:
    """A filter for all the tables holds for each that has its column."""
    for name, wanted in where.items():
        having = [
            t for t in tables if name.casefold() in (c.name.casefold() for c in t.table.columns)
        ]
        if not having:
            raise ReadError(f"No table has a column {quoted(name)} to filter by.")
        for loaded in having:
            loaded.options = replace(loaded.options, where=loaded.options.where | {name: wanted})


def _require_a_meaning(described: Described) -> None:
    """Beside other tables, a list of dates is as likely one of replacements as of failures."""
    if described.kind == "events" and "status" not in described.roles:
        meanings = ("failure", "replacement", "installation", "removal")
        choices = tuple(Choice(EVENTS[meaning].capitalize(), meaning) for meaning in meanings)
        raise AmbiguousDataError(Question("What happened on every row?", "events", choices))
