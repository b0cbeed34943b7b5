"""A table of costs: each part's planned replacement, its failure, and its lead time."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pyarrow.compute as pc

from reliability_core.numerics.arrays import Array
from reliability_core.reading.cells import Column
from reliability_core.reading.numerals import Numbers, decimal_mark
from reliability_core.reading.options import Options
from reliability_core.reading.problems import AmbiguousDataError, ReadError, listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.source import load
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import fold

DEFAULT = "*"
"""In place of a part's name, it stands for all those that are not listed."""
Costs = dict[str, dict[str, Any]]
"""By part, the keywords "costs" and "lead_time" of its questions."""

_FOR_THE_REST = {DEFAULT, "", "default", "other", "others", "all others", "rest", "the rest"}
_HEADERS = {
    "lead_time": "lead|deliver",
    "failure": "fail|unplan|unsched|correct|breakdown|\\bcm\\b",
    "planned": "plan|prevent|sched|\\bpm\\b",
}
"""A header takes the first that it matches."""
_DAYS_IN = {"week": 7.0, "month": 30.4375}
_CURRENCY = r"^\s*([€$£¥]|[A-Z]{3} )\s*|\s*([€$£¥]| [A-Z]{3})\s*$"
_LAYOUT = "Head its columns part, planned, failure and, if you wish, lead time in days."


def costs_of(given: Any, parts: Collection[str]) -> Costs:
    """From a pair for all parts, a mapping from parts to pairs or triples, or a table."""
    if isinstance(given, tuple | list):
        given = {DEFAULT: given}
    entries = given.items() if isinstance(given, Mapping) else _rows_of(given)
    by_fold, found = {name.strip().casefold(): name for name in parts}, Costs()
    for name, values in entries:
        name = DEFAULT if name is None else str(name)
        part = name if name in parts else by_fold.get(name.strip().casefold())
        if part is None and name.strip().casefold() not in _FOR_THE_REST:
            raise ReadError(
                f"The costs name {quoted(name)}, which is no part of these data. The parts are "
                f"{listed(map(quoted, parts))}. Correct that name, or take its row out."
            )
        if (part := part or DEFAULT) in found:
            raise ReadError(f"The costs name {quoted(name)} twice. Keep one of its rows.")
        found[part] = _keywords(part, values)
    return found


def _keywords(part: str, values: Any) -> dict[str, Any]:
    whose = "The default costs" if part == DEFAULT else f"The costs of {quoted(part)}"
    try:
        planned, failure, lead_time, *more = np.append(np.array(values, float), [np.nan] * 3)
    except (TypeError, ValueError):
        planned = failure = lead_time = -1.0
    has_costs = not (np.isnan(planned) and np.isnan(failure))
    if (
        (has_costs and not 0 < min(planned, failure) <= planned + failure < np.inf)
        or lead_time < 0
        or len(more) > 3
    ):
        raise ReadError(
            f"{whose} must be two numbers above 0, of a planned replacement and of a failure, and "
            f"then any lead time in days. They are {values}."
        )
    costs = {"costs": (float(planned), float(failure))} if has_costs else {}
    return costs | ({"lead_time": float(lead_time)} if lead_time > 0 else {})


def _rows_of(source: Any) -> list[tuple[str, list[float]]]:
    if hasattr(source, "iloc") and (source.index.name or source.index.dtype.kind not in "iu"):
        source = source.reset_index()
    table, _ = load(source, Options(), Reading())
    columns: dict[str, Column] = {}
    for column in table.columns[1:]:
        header = fold(column.name)
        if role := next((k for k, words in _HEADERS.items() if re.search(words, header)), None):
            if role in columns:
                both = f"{quoted(columns[role].name)} and {quoted(column.name)}"
                raise ReadError(f"In the table of costs, {both} seem to be the same. {_LAYOUT}")
            columns[role] = column
    if missing := [role for role in ("planned", "failure") if role not in columns]:
        raise ReadError(f"The table of costs has no column for {listed(missing)}. {_LAYOUT}")
    values = _numbers_in(table, columns)
    if lead := columns.get("lead_time"):
        values["lead_time"] *= next((n for k, n in _DAYS_IN.items() if k in fold(lead.name)), 1.0)
    rows = np.column_stack([values[k] for k in ("planned", "failure", "lead_time") if k in values])
    return [(table.columns[0].text(k), row) for k, row in enumerate(rows.tolist())]


def _numbers_in(table: Table, columns: dict[str, Column]) -> dict[str, Array]:
    """Prices seldom have three decimals, so 3,000 is three thousand unless others show not."""
    numbers = {
        role: Numbers(
            Column(pc.replace_substring_regex(own.cells, _CURRENCY, ""), own.typed, own.name)
        )
        for role, own in columns.items()
    }
    try:
        mark, _ = decimal_mark(list(numbers.values()), [], table.separator, table.place)
    except AmbiguousDataError as error:
        if any(own.proves or "." in "".join(own.column.sample) for own in numbers.values()):
            raise ReadError(f"{error.question.text} Write the costs without separators.") from None
        mark = "."
    values = {role: own.values(mark).copy() for role, own in numbers.items()}
    for role, column in columns.items():
        if len(bad := np.flatnonzero(np.isnan(values[role]) & ~column.blank)):
            place = table.place(bad[0], column)
            raise ReadError(
                f"In the costs, {quoted(column.text(bad[0]))} ({place}) is not a number."
            )
    return values
