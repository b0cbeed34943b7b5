"""One table: its cells, and its description, which is given or else guessed by `meaning/`."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.data.record import Source
from reliability_core.notices import Remedy
from reliability_core.reading.account import complete_description, give_account
from reliability_core.reading.building.assembly import build
from reliability_core.reading.building.described import (
    Described,
    names_of_columns,
    roles_in,
    told_events,
)
from reliability_core.reading.building.joining import Member, joined
from reliability_core.reading.building.reshaping import (
    kept_rows,
    one_name,
    reshaped,
    with_named_parts,
    with_one_date,
)
from reliability_core.reading.building.values import Values
from reliability_core.reading.description import KINDS, Description
from reliability_core.reading.likeness import about_a_lost_sheet, ask_about_changes
from reliability_core.reading.meaning import doubts
from reliability_core.reading.meaning.accounting import warn_of_what_is_left
from reliability_core.reading.meaning.choice import (
    guess,
    only_guess_of_its_kind,
    with_consequences,
)
from reliability_core.reading.meaning.leftovers import open_roles, with_leftovers
from reliability_core.reading.meaning.status import guessed_events, guessed_states
from reliability_core.reading.options import Options, as_list
from reliability_core.reading.problems import (
    AmbiguousDataError,
    ReadError,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.request import Request, TableRequest
from reliability_core.reading.tables.source import load
from reliability_core.reading.tables.table import Table, refuse_uncalculated

_DETAILS = ("decimal", "date_order", "partial_dates", "as_of", "ages_from", "repair")
_MOST_BAD = 0.2
"""A rival reading is ruled out if a greater share of the rows contradicts it."""


@dataclass
class Loaded:
    table: Table
    options: Options
    reading: Reading
    digest: str | None
    exact: bool
    """Whether its description accounts for every column, so that a new one is a question."""


def load_table(request: TableRequest, reading: Reading, among_others: bool = False) -> Loaded:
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
    return Loaded(table, request.options, reading, digest, request.is_like_another)


def read_one_table(loaded: Loaded, request: Request) -> LifeData:
    options, reading = loaded.options, loaded.reading
    about_the_file, reading.understood = reading.understood, []
    if options.kind is None or _can_be_completed(loaded):
        data, values = _read_by_guessing(loaded)
    else:
        described = joined([as_told(loaded)], reading)
        data, values = build(*with_leftovers(described, options, reading), reading)
        doubt_that_all_failed(described, options, data)
    assert reading.description is not None
    complete_description(reading.description, loaded.table, values, data)
    return with_source(data, values, about_the_file, loaded.digest, request)


def _can_be_completed(loaded: Loaded) -> bool:
    """Whether a kind of row lacks columns that it needs, and just one reading supplies them.

    A description that speaks of the unused columns is whole, and nothing is added to it.
    """
    options = loaded.options
    if options.kind is None or loaded.exact or "unused" in options.columns:
        return False
    given = [role for role, column in options.columns.items() if column]
    if not all(form.lacks(given) for form in KINDS[options.kind].forms.values()):
        return False
    return bool(only_guess_of_its_kind(_filtered(loaded.table, options, Reading()), options))


def _filtered(table: Table, options: Options, reading: Reading) -> Table:
    if not options.where:
        return table
    return table.take(np.flatnonzero(kept_rows(table, options.where, reading)))


def _read_by_guessing(loaded: Loaded) -> tuple[LifeData, Values]:
    options, reading = replace(loaded.options, kind=None), loaded.reading
    table = _filtered(loaded.table, options, reading)
    trial = partial(_trial, table, options)
    guessed = only_guess_of_its_kind(table, loaded.options) if loaded.options.kind else None
    guessed = guessed or guess(table, _with_its_sheet(options, reading), trial, reading)
    try:
        described = _as_guessed(table, guessed, options, reading)
        doubts.ask_about_parts(described, options, reading)
        doubts.ask_about_histories(described, options)
        data, values = build(*with_leftovers(described, options, reading), reading)
    except AmbiguousDataError as error:
        raise AmbiguousDataError(with_consequences(error.question, guessed, trial)) from None
    doubt_that_all_failed(described, options, data)
    warn_of_what_is_left(described, options, reading)
    return data, values


def _as_guessed(
    table: Table, guessed: Description, options: Options, reading: Reading
) -> Described:
    """The status values are guessed from their words, unless the user gave their meanings."""

    def events(own: Described) -> dict[str, str]:
        # A trial leaves out bad rows unasked, but an unknown status is never just a bad row.
        strict = replace(options, skip_bad_rows=options.skip_bad_rows and not reading.is_trial)
        if options.events is not None:
            return told_events(own.kind, own.roles, own.table, strict, reading)
        status, failed = own.roles["status"], guessed.get("failed")
        states = guessed_states(status, failed, own.table, reading, strict.skip_bad_rows)
        return guessed_events(own.kind, {**own.roles}, states, reading, options.failed is not None)

    roles, _ = roles_in(table, Options(kind=guessed["kind"], columns=guessed["columns"]))
    described = Described(guessed["kind"], table, roles, open=open_roles(options))
    described = doubts.with_many_kinds(described, options, reading)
    return _shaped(described, names_of_columns(described.roles), events, options, reading)


def _trial(
    table: Table, options: Options, guessed: Description
) -> tuple[LifeData, int, Description]:
    """Without a word to the user, and with the likelier answer to a question of detail."""
    lenient = replace(options, skip_bad_rows=True, ends_at_last_row=True, far_dates=True)
    reading = Reading(is_trial=True)
    try:
        described = _as_guessed(table, guessed, lenient, reading)
        description = deepcopy(reading.description or {})
        data, values = build(*with_leftovers(described, lenient, reading), reading)
    except AmbiguousDataError as error:
        asked = error.question
        if asked.option not in _DETAILS:
            raise
        likely = max(asked.choices, key=lambda choice: choice.suggested)
        return _trial(table, replace(options, **{asked.option: likely.value}), guessed)
    if values.faults.bad.mean() > _MOST_BAD:
        raise ReadError("The rows contradict this reading.")
    return data, int(values.faults.bad.sum()), description


def doubt_that_all_failed(described: Described, options: Options, data: LifeData) -> None:
    if described.form == "ages" and "status" not in described.roles and options.run_out_at is None:
        doubts.ask_about_run_outs(data)


def as_told(loaded: Loaded) -> Member:
    options, reading = loaded.options, loaded.reading
    assert options.kind is not None
    reading.description = _with_its_sheet(options, reading).given() | {
        "kind": options.kind,
        "columns": options.columns,
    }
    if loaded.exact:
        options = ask_about_changes(loaded.table, options)
    table = replace(loaded.table, columns=[replace(c, opaque=True) for c in loaded.table.columns])
    roles, options = roles_in(table, options)
    still_open = frozenset({"conditions"} - options.columns.keys())
    described = Described(loaded.options.kind or "", table, roles, open=still_open)
    filtered_out = None
    if options.where:
        kept = kept_rows(table, options.where, reading)
        if names := described.columns_of("unit"):
            filtered_out = one_name(names).take(np.flatnonzero(~kept))
        described = described.take(np.flatnonzero(kept))

    def events(own: Described) -> dict[str, str]:
        return told_events(own.kind, own.roles, own.table, options, reading)

    columns = names_of_columns(roles)
    if isinstance(options.columns.get("unit"), list):
        columns["unit"] = as_list(columns["unit"])
    described = _shaped(described, columns, events, options, reading)
    doubts.ask_about_parts(described, options, reading)
    doubts.ask_about_places(described, options)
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
    reading.description = _with_its_sheet(options, reading).given() | {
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
    described, meanings = reshaped(with_one_date(described), events, every_row, reading)
    reading.description.pop("failed", None)
    if meanings is not None:
        reading.description["events"] = meanings
    return with_named_parts(described)


def _with_its_sheet(options: Options, reading: Reading) -> Options:
    return replace(options, sheet=reading.sheet) if len(reading.sheets) > 1 else options


def suggested_alone(loaded: Loaded) -> Description:
    reading = Reading(sheets=loaded.reading.sheets, sheet=loaded.reading.sheet)
    with suppress(ReadError):
        _read_by_guessing(replace(loaded, reading=reading))
    return reading.description or {}


def with_source(
    data: LifeData,
    values: Values,
    about_the_files: list[str],
    digest: str | None,
    request: Request,
) -> LifeData:
    reading = values.reading
    give_account(data, values)
    reading.understood += [*about_the_files, *request.notes]
    source = Source(
        name=reading.name,
        sha256=digest,
        unit=values.quantity,
        understood=tuple(reading.understood),
        options=request.given,
        description=reading.description,
        set_aside=dict(reading.not_conditions),
        unread_parts=dict(reading.unread_parts),
    )
    return data.with_source(source.with_notices(reading.notices))
