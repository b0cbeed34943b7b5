"""The options of `read_life_data`, checked once."""

from __future__ import annotations

import dataclasses
import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from numbers import Integral, Real
from typing import Any

from reliability_core.reading.description import EVENTS, FAILING, KINDS, LISTS, ROLES, SAMPLES
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.repairable import REPAIR_MODELS

AGE_ROLES = (
    "exposure",
    "lifetime",
    "band",
    "signed",
    "inspected_at",
    "removed_at",
    "cumulative",
    "failed_at",
    "installed_on",
    "shipped",
    "last_ok",
    "failures",
    "survivors",
    "samples",
    "stop",
    "reading",
    "unit",
    "demand_number",
    "date",
    "duration",
    "measurement",
    "units",
)
"""Every layout has one of these. The first that it has gives the ages their unit."""


DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}


PARTIAL_DATES = ("middle", "coarsen")
SILENT_UNITS = {"left": "Left service", "stayed": "Ran on"}
USAGE_PERIODS = ("year", "month", "week", "day")
OF_ONE_TABLE = ("sheet", "encoding", "kind", "columns", "events", "failed", "where")
"""The options that each of several tables has for itself. The others hold for all."""

DAYS = ("as_of", "cut_at", "ages_from", "records_from")
_SWITCHES = ("successes_before_failure", "skip_bad_rows", "far_dates", "ends_at_last_row")

Wanted = str | int
"""A column or a sheet, by name or by position from 1."""


@dataclass(frozen=True)
class Options:
    """Each is described in `read_life_data`. Days are held as year-month-day."""

    sheet: Wanted | None = None
    kind: str | None = None
    columns: dict[str, Wanted | list[Wanted] | None] = field(default_factory=dict)
    events: dict[str, str] | str | None = None
    failed: list[str] | None = None
    where: dict[str, list[str]] = field(default_factory=dict)
    part: str | None = None
    decimal: str | None = None
    multiplier: float = 1
    age_unit: str | None = None
    successes_before_failure: bool = False
    run_out_at: float | None = None
    skip_bad_rows: bool = False
    encoding: str | None = None
    repair: str | None = None
    as_of: str | None = None
    cut_at: str | None = None
    ages_from: str | None = None
    records_from: str | None = None
    per_year: float | None = None
    usage_per: str | None = None
    date_order: str | None = None
    partial_dates: str | None = None
    far_dates: bool = False
    silent_units: str | None = None
    follow_up: int | None = None
    ends_at_last_row: bool = False

    @classmethod
    def checked(cls, **given: Any) -> Options:
        if unknown := given.keys() - {field.name for field in dataclasses.fields(cls)}:
            raise ReadError(f"There is no option {quoted(min(unknown))} for reading a table.")
        raw = cls(**{name: value for name, value in given.items() if value is not None})
        if raw.decimal not in (None, ".", ","):
            raise ReadError("The decimal mark must be '.' or ','.")
        if not (isinstance(raw.multiplier, Real) and 0 < float(raw.multiplier) < math.inf):
            raise ReadError("The multiplier must be a number above 0, such as 1000.")
        for switch in _SWITCHES:
            if getattr(raw, switch) not in (True, False):
                raise ReadError(f"{switch} must be True or False.")
        for name, choices in (
            ("kind", KINDS),
            ("repair", REPAIR_MODELS),
            ("date_order", DATE_ORDERS),
            ("partial_dates", PARTIAL_DATES),
            ("silent_units", SILENT_UNITS),
            ("usage_per", USAGE_PERIODS),
        ):
            if getattr(raw, name) not in (None, *choices):
                raise ReadError(f"{name} must be one of {listed(map(quoted, choices), most=12)}.")
        events, failed = _events(raw.events), None if raw.failed is None else _values(raw.failed)
        if events is not None and failed is not None and set(failed) != _failures_in(events):
            raise ReadError("Give events or failed, not both: each says which values are failures.")
        multiplier = float(raw.multiplier)
        checked: dict[str, Any] = {name: bool(getattr(raw, name)) for name in _SWITCHES}
        checked |= {name: _day(name, getattr(raw, name)) for name in DAYS}
        return dataclasses.replace(
            raw,
            sheet=None if raw.sheet is None else _name_or_position(raw.sheet),
            columns=_columns(raw.columns),
            events=events,
            failed=failed if events is None else None,
            where=_where(raw.where),
            part=None if raw.part is None else str(raw.part),
            multiplier=int(multiplier) if multiplier.is_integer() else multiplier,
            age_unit=_unit(raw.age_unit),
            run_out_at=_age(raw.run_out_at),
            per_year=_usage(raw.per_year),
            follow_up=_days(raw.follow_up),
            **checked,
        )

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, ready for JSON."""
        defaults = dataclasses.asdict(Options())
        return {k: v for k, v in dataclasses.asdict(self).items() if v != defaults[k]}


def as_list(wanted: Any) -> list[Any]:
    """The columns of one role, which may be none, one or a list."""
    return [] if wanted is None else wanted if isinstance(wanted, list) else [wanted]


def position_of(wanted: str | int, names: list[str], noun: str) -> int:
    """Find a sheet or a column by its name, in any letter case, or by its position from 1."""
    if isinstance(wanted, str):
        if wanted in names:
            return names.index(wanted)
        plain = [" ".join(name.casefold().split()) for name in [*names, wanted]]
        if plain.count(plain[-1]) == 2:
            return plain.index(plain[-1])
    if str(wanted).isdecimal() and len(str(wanted)) < 9 and 1 <= int(wanted) <= len(names):
        return int(wanted) - 1
    raise ReadError(
        f"There is no {noun} {quoted(str(wanted))}. Give a position from 1, or one of the names: "
        f"{listed(map(quoted, names), most=20)}."
    )


def _name_or_position(value: Any) -> Wanted:
    return int(value) if isinstance(value, Integral) else str(value)


def _day(name: str, value: Any) -> str | None:
    try:
        return None if value is None else datetime.fromisoformat(str(value)).date().isoformat()
    except ValueError:
        raise ReadError(
            f"{name} must be a day such as 2025-03-31, not {quoted(str(value))}."
        ) from None


def _unit(value: Any) -> str | None:
    # It is shown unescaped, like every unit of life.
    if value is not None and not (
        isinstance(value, str)
        and re.fullmatch(r"[^\W_][^\W_]*( [^\W_]+)*", value)
        and len(value) <= 40
    ):
        raise ReadError('age_unit must be a plural noun in letters and digits, such as "starts".')
    return value


def _age(value: Any) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 <= float(value) < math.inf):
        raise ReadError("run_out_at must be the age at which tests were stopped, or 0 for none.")
    return None if value is None else float(value)


def _days(value: Any) -> int | None:
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if value is not None and not (is_number and 0 <= value <= 3650 and value == int(value)):
        raise ReadError("follow_up must be a whole number of days, such as 14, or 0 for none.")
    return None if value is None else int(value)


def _usage(value: Any) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise ReadError("per_year must be a number above 0, such as 12 for monthly tests.")
    return None if value is None else float(value)


def _columns(columns: Any) -> dict[str, Wanted | list[Wanted] | None]:
    if not isinstance(columns, Mapping):
        raise ReadError("columns must map roles to columns, as in {'lifetime': 'Cycles'}.")
    found: dict[str, Wanted | list[Wanted] | None] = {}
    for role, wanted in columns.items():
        if role not in ROLES:
            raise ReadError(
                f"{quoted(str(role))} is not a role of a column. The roles are "
                f"{listed(ROLES, most=len(ROLES))}."
            )
        if not isinstance(wanted, list | tuple):
            found[role] = None if wanted is None else _name_or_position(wanted)
        elif len(wanted) > 1 and role not in (*LISTS, *SAMPLES, "date"):
            raise ReadError(
                f"Only one column can hold the {ROLES[role]}, and {len(wanted)} are given."
            )
        else:
            found[role] = [*map(_name_or_position, wanted)] or None
    return found


def _events(events: Any) -> dict[str, str] | str | None:
    if not isinstance(events, Mapping | str | None):
        raise ReadError("events must map status values to meanings, as in {'CM': 'failure'}.")
    if events is None:
        return None
    for meaning in [events] if isinstance(events, str) else events.values():
        if not (isinstance(meaning, str) and meaning in EVENTS):
            raise ReadError(
                f"{quoted(str(meaning))} is not a meaning of a status. The meanings are "
                f"{listed(EVENTS, most=len(EVENTS))}."
            )
    if isinstance(events, str):
        return events
    return {"" if value is None else str(value): meaning for value, meaning in events.items()}


def _failures_in(events: dict[str, str] | str) -> set[str] | None:
    if isinstance(events, str):
        return None
    return {value for value, meaning in events.items() if meaning in FAILING}


def _where(where: Any) -> dict[str, list[str]]:
    if not isinstance(where, Mapping):
        raise ReadError("where must map columns to the values to keep, as in {'Site': ['North']}.")
    return {str(column): _values(values) for column, values in where.items()}


def _values(values: Any) -> list[str]:
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    return [str(value) for value in values]
