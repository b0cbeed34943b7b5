"""The steps of a reading, in order: bytes to table, table to meaning, meaning to data."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from reliability_core.data.life_data import LifeData, Source
from reliability_core.reading.building.account import give_account
from reliability_core.reading.building.assembly import assemble
from reliability_core.reading.building.quantity import NO_UNIT, unit_of
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column
from reliability_core.reading.meaning.choice import Rival, choose, with_consequences
from reliability_core.reading.meaning.sheet import Meaning
from reliability_core.reading.options import AGE_ROLES, Options
from reliability_core.reading.problems import AmbiguousDataError, ReadError
from reliability_core.reading.record import Reading
from reliability_core.reading.studies import is_study, unpacked
from reliability_core.reading.tables.formulas import refuse_uncalculated
from reliability_core.reading.tables.source import content_of, load
from reliability_core.reading.tables.table import Table

_PREVIEW_ROWS = 50
_DETAILS = ("decimal", "date_order", "as_of", "repair")
_MOST_BAD = 0.2
"""A rival reading is ruled out if a greater share of the rows contradicts it."""


def read(source: Any, options: Options, reading: Reading) -> LifeData:
    if not hasattr(source, "iloc"):
        source = content_of(source, reading)
        if is_study(source, reading.name):
            return unpacked(source, options, reading)
    table, digest = load(source, options, reading)
    reading.column_names = tuple(column.name for column in table.columns)
    for position, row in enumerate(table.rows[:_PREVIEW_ROWS].tolist()):
        reading.preview[row] = [column.text(position)[:100] for column in table.columns]
    refuse_uncalculated(table, reading)

    def trial(meaning: Meaning) -> Rival:
        return _trial(table, meaning, options)

    meaning = choose(table, options, trial)
    about_the_file, reading.understood = reading.understood, []
    try:
        data, values, quantity = _build(table, meaning, options, reading)
    except AmbiguousDataError as error:
        raise AmbiguousDataError(with_consequences(error.question, meaning, trial)) from None
    reading.warnings += meaning.warnings
    give_account(data, values, _spare(table, meaning), quantity)
    reading.understood += about_the_file
    return data.with_source(
        Source(
            name=reading.name,
            sha256=digest,
            unit=quantity,
            understood=tuple(reading.understood),
            warnings=tuple(reading.warnings),
            options=options.given(),
        )
    )


def _build(
    table: Table, meaning: Meaning, options: Options, reading: Reading
) -> tuple[LifeData, Values, str]:
    """The data, the values that they came from, and what their ages count."""
    roles = {role: profile.column for role, profile in meaning.roles.items() if profile}
    reading.roles = {role: column.name for role, column in roles.items()}
    if meaning.holds_no_lives:
        raise meaning.refusal()
    values = Values(meaning.table or table, roles, meaning.failed, options, reading)
    units = meaning.build(values)
    data = assemble(values, units, _spare(table, meaning))
    reading.roles = {role: column.name for role, column in values.roles.items()}
    if units.quantity:
        return data, values, units.quantity
    role = next(role for role in AGE_ROLES if role in values.roles)
    columns = [values.roles[key] for key in (role, "current") if key in values.roles]
    names = [unit_of(column.name if column.named else "", options.multiplier) for column in columns]
    return data, values, next((name for name in names if name != NO_UNIT), NO_UNIT)


def _trial(table: Table, meaning: Meaning, options: Options) -> Rival:
    """Without a word to the user, and with the likelier answer to a question of detail."""
    lenient = replace(options, skip_bad_rows=True, ends_at_last_row=True)
    try:
        data, values, _ = _build(table, meaning, lenient, Reading(is_trial=True))
    except AmbiguousDataError as error:
        asked = error.question
        if asked.option not in _DETAILS:
            raise
        likely = max(asked.choices, key=lambda choice: choice.suggested)
        return _trial(table, meaning, replace(options, **{asked.option: likely.value}))
    if values.faults.bad.mean() > _MOST_BAD:
        raise ReadError("The rows contradict this reading.")
    return Rival(meaning, data, int(values.faults.bad.sum()))


def _spare(table: Table, meaning: Meaning) -> list[Column]:
    taken = [profile.column for profile in meaning.columns]
    return [column for column in (meaning.table or table).columns if column not in taken]
