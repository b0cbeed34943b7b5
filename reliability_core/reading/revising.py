"""One change to a table's description, and what must change with it. Each gives the new options."""

from __future__ import annotations

from typing import Any

from reliability_core.reading.description import FOR_ANY_KIND, KINDS, MAY_SHARE, Description, Form
from reliability_core.reading.options import as_list
from reliability_core.reading.survey import Survey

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
