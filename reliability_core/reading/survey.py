"""Describing a table by hand: a look at its cells, and what one change to a description entails."""

from __future__ import annotations

from collections import Counter
from typing import Any

from reliability_core.reading import limits
from reliability_core.reading.cells import Column
from reliability_core.reading.description import FOR_ANY_KIND, KINDS, MAY_SHARE, Description, Form
from reliability_core.reading.meaning.status import plausible_meanings
from reliability_core.reading.options import Options, as_list
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.source import load
from reliability_core.reading.vocabulary import clean

_ROWS_SHOWN = 200


class Survey:
    """Making one raises a ReadError if the source holds no table. It keeps no whole column."""

    def __init__(
        self, content: Any, sheet: str | int | None, encoding: str | None, decimal: str | None
    ) -> None:
        reading = Reading()
        options = Options(sheet, kind="lives", encoding=encoding, decimal=decimal)
        table, _ = load(content, options, reading)
        self.sheets, self.sheet, self.is_text = reading.sheets, reading.sheet, reading.is_text
        self.size = len(table.rows)
        self._values = {column.name: _rows_by_value(column) for column in table.columns}
        self.first_rows = {
            number: [column.text(position)[:100] for column in table.columns]
            for position, number in enumerate(table.rows[:_ROWS_SHOWN].tolist())
        }
        """The cells, by their row in the file."""

    @property
    def headers(self) -> list[str]:
        return list(self._values)

    def values(self, *headers: str) -> dict[str, int] | None:
        """The rows with each value of these columns, the commonest first. None if too many."""
        rows: Counter[str] = Counter()
        for header in headers:
            if (own := self._values.get(header, Counter())) is None:
                return None
            rows += own
        return dict(rows.most_common())

    def plausible_meanings(self, kind: str, *headers: str) -> dict[str, str]:
        return plausible_meanings(kind, list(self.values(*headers) or ()))


def _rows_by_value(column: Column) -> Counter[str] | None:
    if len(column.encoded[0]) > limits.MAX_LABELS:
        return None
    rows: Counter[str] = Counter()
    for cell in column.cells.value_counts().to_pylist():
        rows[clean(cell["values"])] += cell["counts"]
    return rows


_TELL_FAILURES = ("status", "causes", "units")


def with_kind(table: Description, kind: str, survey: Survey) -> Description:
    """Roles that the new kind has too keep their columns."""
    columns, new = table.get("columns", {}), KINDS[kind]
    form = new.forms[new.form_for([role for role in columns if columns[role]])]
    columns = with_form(table, form)["columns"]
    events = _plausible_meanings(kind, columns, survey)
    if events is not None and isinstance(table.get("events"), dict):
        events |= {value: own for value, own in table["events"].items() if own in new.events}
    return {"kind": kind, "columns": columns, "events": events}


def with_form(table: Description, form: Form) -> Description:
    roles = (*form.roles, *FOR_ANY_KIND)
    return {"columns": {r: own for r, own in table.get("columns", {}).items() if r in roles}}


def with_role(table: Description, role: str, names: list[str], survey: Survey) -> Description:
    """The columns leave any role that cannot share them, and a new status gets new meanings."""
    before, columns = table.get("columns", {}), dict[str, Any]()
    for other, own in before.items():
        shares = role in MAY_SHARE or (other in MAY_SHARE and other != "conditions")
        rival = bool(names) and {role, other} <= {*_TELL_FAILURES}
        kept = [name for name in as_list(own) if shares or name not in names]
        if not rival and (kept or not own):
            columns[other] = _as_wanted(kept)
    columns[role] = _as_wanted(names)
    if all(columns.get(own) == before.get(own) for own in _TELL_FAILURES):
        return {"columns": columns}
    return {"columns": columns, "events": _plausible_meanings(table["kind"], columns, survey)}


def with_meaning(table: Description, values: list[str], meaning: str) -> Description:
    events = table["events"] if isinstance(table.get("events"), dict) else {}
    return {"events": events | dict.fromkeys(values, meaning)}


def with_filter(table: Description, header: str, values: list[str]) -> Description:
    """With no values, the column is not filtered."""
    where = (table.get("where") or {}) | {header: values}
    return {"where": {name: kept for name, kept in where.items() if kept}}


def _as_wanted(names: list[Any]) -> Any:
    return names if len(names) > 1 else next(iter(names), None)


def _plausible_meanings(
    kind: str, columns: dict[str, Any], survey: Survey
) -> dict[str, str] | None:
    status = as_list(columns.get("status"))
    return survey.plausible_meanings(kind, *status) if status else None
