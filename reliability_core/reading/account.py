"""The account of a reading: what became of every column, and what the user should check."""

from __future__ import annotations

from typing import Any

from reliability_core.data.life_data import LifeData, conditions_of, roster_of, size_of, totals_of
from reliability_core.notices import Remedy, Severity
from reliability_core.reading.building.conditions import MOST_LEVELS
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column
from reliability_core.reading.description import (
    MAY_SHARE,
    ROLES,
    Description,
    base_of,
)
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.options import as_list
from reliability_core.reading.problems import (
    listed,
    quoted,
)
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import CLOCK_UNITS
from reliability_core.wording import counted

_FILLED_IN_LAST = ("name", "usage", "mode", "group")
_OCCASIONAL = {
    "repair": "what a repair does",
    "as_of": "the day the records end",
    "ages_from": "the day from which ages count",
    "records_from": "the day the records begin",
    "follow_up": "follow-up orders",
    "date_order": "the order of day and month",
}


def give_account(data: LifeData, values: Values) -> None:
    reading, options = values.reading, values.options
    aside = {"unused", "dating"} | values.open & {"conditions"}
    shown = {role: c for role, c in values.roles.items() if c.name and base_of(role) not in aside}
    if (mode := shown.get("mode")) and mode is shown.get("status"):
        del shown["mode"]
    said, used = reading.understood, {c.name: role for role, c in reversed(shown.items())}
    said.insert(0, f"{size_of(data)}; {reading.status_statement}")
    columns = [f"{ROLES[base_of(role)]} {quoted(name)}" for name, role in reversed(used.items())]
    more = " and more" if len(columns) > 12 else ""
    said.append(f"Columns: {', '.join(columns[:12])}{more}")
    if tested := [*(c.column for c in conditions_of(data)), *values.dating_columns[:1]]:
        said.append(f"Tested for an effect on life: {listed(map(quoted, tested), most=40)}")
    said += [f"{quoted(name)} dates the end of each life" for name in values.dating_columns[1:]]
    spare = [c for c in values.table.columns if c.name not in (*used, *values.dating_columns)]
    spare = [c for c in spare if c not in map(values.roles.get, values.listed("unused"))]
    roster, dating = roster_of(data), [*map(values.roles.get, values.listed("dating"))]
    if "name" in values.roles and not (totals_of(data) or (roster and roster.worked_out)):
        _warn_of_repeats(Profile.of(values.roles["name"]), values)
    for column in spare:
        _warn_of(Profile.of(column), values)
        if "conditions" in values.open and Profile.of(column).label and column not in dating:
            reading.not_conditions.pop(column.name, None)  # Nobody expects it to be tested.
        if column.name not in tested:
            reading.unused.setdefault(column.name, _harmless(Profile.of(column), values))
    if reading.unused:
        reasons = (f"{quoted(name)} ({why})" for name, why in reading.unused.items())
        said.append(f"Not used: {listed(reasons, most=40)}")
    if unread := reading.unread_parts:
        said.append(f"Not read, because of bad rows: {listed(map(quoted, unread), most=40)}")
    if options.multiplier != 1:
        said.append(f"Every age is multiplied by {options.multiplier:,}")
    if options.successes_before_failure:
        said.append(
            "Lifetimes count the successes before the failure, so 1 is added to each failure"
        )
    if idle := [name for name in _OCCASIONAL if name in options.given().keys() - reading.offers]:
        reading.warn(
            "idle_options",
            "An option that was given changes nothing",
            f"Nothing in this table depends on {listed(_OCCASIONAL[name] for name in idle)}.",
            Severity.NOTE,
            options=idle,
        )
    if not data.whole and values.quantity in CLOCK_UNITS:
        said.append("Some ages are not whole numbers, so only continuous models apply")
    elif not data.whole:
        reading.warn(
            "decimal_ages",
            "Ages have decimals, so only continuous models apply",
            "Some ages are not whole numbers, so only continuous models apply. If they are in "
            "thousands or millions of cycles, a multiplier brings in the discrete models.",
            Severity.NOTE,
            [Remedy("count whole cycles", "multiplier", "NUMBER")],
        )


def _harmless(p: Profile, values: Values) -> str:
    reasons = (
        (not p.texts, "it is empty"),
        (p.counts_rows, "it numbers the rows"),
        (p.has("serial", "id", "equipment") and not p.has("life"), "it names the units"),
        (len(p.distinct) == 1, "it has one value only"),
        (p.dates or p.has("date"), "it holds dates, and the ages are given"),
        (p.has("consequence", "downtime", "mode"), "it describes what followed"),
        (p.has("life"), "another column was taken for the age"),
        (p.column.opaque and "conditions" not in values.open, "the description gives it no role"),
        ("conditions" not in values.open, "groups are turned off"),
    )
    return next((why for holds, why in reasons if holds), None) or _too_varied(p.column)


def _too_varied(column: Column) -> str:
    if MOST_LEVELS < (distinct := len(column.encoded[0])) <= len(column) / 2:
        return (
            f"it has {distinct:,} different values, and at most {MOST_LEVELS} can be compared. If "
            "they are kinds of part, make it the part column"
        )
    return "its values repeat too little to set units apart"


def _warn_of(p: Profile, values: Values) -> None:
    if not p.column.sample and p.has("count", "entry", "fail", "survive", "censor", "status"):
        values.reading.warn(
            "empty_column",
            f"Column {quoted(p.name)} is empty",
            f"Column {quoted(p.name)} is empty.",
            column=p.name,
        )
    guessed = not (values.options.columns or p.column.opaque) and not any(
        c.named for c in values.table.columns
    )
    if guessed and p.counts_rows:
        values.reading.warn(
            "row_numbers",
            f"{p.name} is taken for row numbers",
            f"{p.name} is taken for row numbers, and is not used.",
            Severity.NOTE,
            column=p.name,
        )


def _warn_of_repeats(p: Profile, values: Values) -> None:
    if "unit" in values.open or p.column.opaque:
        filled = int((~p.column.blank).sum())
        if repeats := filled - (len(p.column.encoded[0]) - int(p.column.blank.any())):
            values.reading.warn(
                "repeated_names",
                "Some names repeat, and each row counts as a life",
                f"A name in {quoted(p.name)} stands again on {counted(repeats, 'row')}. Each row "
                "is taken as a life of its own: check that none is a duplicate, and that no age "
                "includes an earlier row's.",
                column=p.name,
                rows=repeats,
            )


def complete_description(
    description: Description, table: Table, values: Values, data: LifeData
) -> None:
    """Add what building found for the open roles, and account for every other column."""
    headers, columns = [column.name for column in table.columns], description["columns"]
    for role in _FILLED_IN_LAST:
        if role in values.open:
            columns.pop(role, None)
            free = set(headers) - set(() if role in MAY_SHARE else _named_in(columns))
            if role in values.roles and values.roles[role].name in free:
                columns[role] = values.roles[role].name
    if dating := [name for name in values.dating_columns if name in headers]:
        columns["dating"] = dating
    if "conditions" not in columns:
        history = values.reading.history
        conditions = history.stretches.conditions if history else conditions_of(data)
        columns["conditions"] = [c.column for c in conditions if c.column in headers] or None
    columns.pop("unused", None)
    columns["unused"] = [name for name in headers if name not in _named_in(columns)] or None
    description |= values.settled


def _named_in(columns: dict[str, Any]) -> list[str]:
    return [name for own in columns.values() for name in as_list(own)]
