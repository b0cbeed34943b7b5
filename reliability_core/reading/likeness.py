"""Next month's export: read new tables as earlier ones were, and ask about what has changed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from difflib import SequenceMatcher
from typing import TYPE_CHECKING, Any

import numpy as np

from reliability_core.numerics.arrays import Array
from reliability_core.reading.description import ROLES
from reliability_core.reading.options import OF_ONE_TABLE, Options, Wanted, as_list, position_of
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, quoted

if TYPE_CHECKING:
    from reliability_core.reading.tables.table import Table

NOT_CARRIED_OVER = (
    "as_of",
    "cut_at",
    "skip_bad_rows",
    "far_dates",
    "partial_dates",
    "silent_units",
)
"""These answers were about one file's own rows."""
_MAY_GROW = ("returns", "units", "causes", "failed_at")
_MAY_GO = ("conditions", "name", "mode", "group", *_MAY_GROW)
_MOST_OFFERED = 7


def paired(files: Sequence[str], earlier: Sequence[str], fits: Array | float = 0.0) -> list[int]:
    """For each earlier table, the new one whose headers fit best, and then whose name does. Failing
    both, they go in order. `fits` has a row for each earlier table."""
    from scipy.optimize import linear_sum_assignment

    alike = np.array(
        [[SequenceMatcher(None, _stem(a), _stem(b)).ratio() for b in files] for a in earlier]
    )
    scores = 100 * fits + np.where(alike > 0.6, alike, 0) + 0.01 * np.eye(len(files))
    return linear_sum_assignment(scores, maximize=True)[1].tolist()


def headers_named(description: Mapping[str, Any]) -> set[str]:
    """Those of one table, in any letter case."""
    columns = (description.get("columns") or {}).values()
    named = [*(name for own in columns for name in as_list(own)), *(description.get("where") or ())]
    return {name.casefold() for name in named if isinstance(name, str)}


def _stem(name: str) -> str:
    return (name.rpartition(".")[0] or name).casefold()


def merged(earlier: Mapping[str, Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """What is given now adds to the earlier columns and values, and replaces any other option."""
    found = {**earlier, **given}
    for option in ("columns", "events"):
        if isinstance(earlier.get(option), dict) and isinstance(given.get(option), dict):
            found[option] = earlier[option] | given[option]
    if "failed" in given:
        found.pop("events", None)
    elif "events" in given:
        found.pop("failed", None)
    if "unused" in given.get("columns", {}):
        both = (as_list(own.get("columns", {}).get("unused")) for own in (earlier, given))
        found["columns"]["unused"] = list(dict.fromkeys(name for own in both for name in own))
    return found


def answered_by_like(
    error: AmbiguousDataError, description: Mapping[str, Any]
) -> AmbiguousDataError:
    """A question about one of several tables, with choices that each describe them all.

    No single keyword could hold the answers for each of the tables.
    """
    question = error.question
    if (position := error.table) is None or question.option not in OF_ONE_TABLE:
        return error

    def whole(choice: Choice) -> Choice:
        tables = list(description["tables"])
        tables[position] = merged(tables[position], {question.option: choice.value})
        return replace(choice, value={**description, "tables": tables}, added=None)

    choices = tuple(map(whole, question.choices))
    asked = AmbiguousDataError(replace(question, option="like", choices=choices))
    asked.table = position
    return asked


def ask_about_changes(table: Table, options: Options) -> Options:
    """The options without any unused column that has gone, since nothing hangs on that."""
    in_order = [column.name for column in table.columns]
    headers = {name.casefold(): name for name in in_order}

    def header(wanted: Wanted) -> Wanted:
        is_a_position = isinstance(wanted, int)
        return in_order[position_of(wanted, in_order, "column")] if is_a_position else wanted

    named = {role: [*map(header, as_list(wanted))] for role, wanted in options.columns.items()}
    in_use = {str(name).casefold() for role in named if role != "unused" for name in named[role]}
    unused = [n for n in named.pop("unused", []) if str(n).casefold() in headers.keys() - in_use]
    known = in_use | {str(name).casefold() for name in (*unused, *options.where)}
    new = [name for key, name in headers.items() if key not in known]
    for role, names in named.items():
        for name in names:
            if isinstance(name, str) and name.casefold() not in headers:
                raise _about_a_lost_column(options, role, name, [*new, *map(str, unused)])
    for name in options.where:
        if new and name.casefold() not in headers and not name.isdecimal():
            raise _about_a_lost_filter(options, name, new)
    if new and "unused" in options.columns:
        raise _about_a_new_column(options, new[0], unused)
    return replace(options, columns=options.columns | {"unused": unused or None})


def _choice(options: Options, label: str, role: str, names: list[Wanted], **more: Any) -> Choice:
    added = {role: names if len(names) > 1 else next(iter(names), None)}
    return Choice(label, options.columns | added, added=added, **more)


def _about_a_lost_column(
    options: Options, role: str, lost: str, free: list[str]
) -> AmbiguousDataError:
    names = as_list(options.columns[role])
    choices = [
        _choice(
            options,
            quoted(name),
            role,
            [name if own == lost else own for own in names],
            label_is_value=True,
        )
        for name in free[:_MOST_OFFERED]
    ]
    if role in _MAY_GO or not choices:
        choices.append(_choice(options, "No column does", role, [n for n in names if n != lost]))
    text = f"There is no longer a column {quoted(lost)}. Which one holds the {ROLES[role]} now?"
    return AmbiguousDataError(Question(text, "columns", tuple(choices)))


def _about_a_lost_filter(options: Options, lost: str, new: list[str]) -> AmbiguousDataError:
    others = {name: kept for name, kept in options.where.items() if name != lost}
    choices = [
        Choice(quoted(name), others | {name: options.where[lost]}, label_is_value=True)
        for name in new[:_MOST_OFFERED]
    ]
    text = f"There is no longer a column {quoted(lost)} to filter by. Which one takes its place?"
    return AmbiguousDataError(Question(text, "where", tuple(choices)))


def about_a_lost_sheet(lost: str, sheets: Sequence[str]) -> AmbiguousDataError:
    choices = tuple(Choice(quoted(name), name, label_is_value=True) for name in sheets)
    text = f"There is no longer a sheet {quoted(lost)}. Which one takes its place?"
    return AmbiguousDataError(Question(text, "sheet", choices))


def _about_a_new_column(options: Options, name: str, unused: list[Wanted]) -> AmbiguousDataError:
    choices = [
        _choice(options, f"One more of the {ROLES[role]}", role, [*as_list(own), name])
        for role, own in options.columns.items()
        if role in _MAY_GROW and own
    ]
    conditions = [*as_list(options.columns.get("conditions")), name]
    added = {"unused": name}
    choices.append(
        Choice("It is not used", options.columns | {"unused": [*unused, name]}, added=added)
    )
    choices.append(_choice(options, "A condition to test", "conditions", conditions))
    if not options.columns.get("part"):
        choices.append(_choice(options, "It names parts", "part", [name]))
    text = f"Column {quoted(name)} is new. What does it hold?"
    return AmbiguousDataError(Question(text, "columns", tuple(choices)))
