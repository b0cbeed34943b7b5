"""The options of `read_life_data`, checked once."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from numbers import Integral, Real
from typing import Any

from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.repairable import REPAIR_MODELS

ROLES = {
    "lifetime": "lifetime",
    "status": "status",
    "count": "number of units",
    "group": "group",
    "mode": "failure mode",
    "entry": "entry age",
    "last_ok": "age last seen working",
    "first_failed": "age found failed",
    "failures": "failures",
    "survivors": "survivors",
    "name": "unit's name",
    "usage": "usage rate",
    "unit": "history's unit",
    "demand_number": "demand's number",
    "cumulative": "cumulative age",
    "failed_at": "reading at failure",
    "current": "current reading",
    "date": "date",
    "installed_on": "date of installation",
    "failed_on": "date of failure",
    "removed_on": "date of removal",
    "shipped_in": "period of shipping",
    "shipped": "number shipped",
    "returns": "returns",
    "band": "band of ages",
    "signed": "signed lifetime",
    "inspected_at": "age at inspection",
    "at_risk": "number at risk",
    "still_running": "number left running",
    "tested": "number tested",
    "passed": "number that passed",
    "failed_so_far": "failures so far",
    "codes": "censoring codes",
    "samples": "first sample",
    "fitted_at": "reading at fitting",
    "removed_at": "reading at removal",
    "duration": "duration of a repair",
    "measurement": "measurement",
    "exposure": "total of demands",
    "period": "year or age",
}
"""What a column can hold: the key in `columns`, and its name in a sentence."""

COMMON_ROLES = tuple(ROLES)[:11]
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
    "unit",
    "demand_number",
    "date",
    "duration",
    "measurement",
)
"""Every layout has one of these. The first that it has gives the ages their unit."""


DATE_ORDERS = {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}


@dataclass(frozen=True)
class Options:
    sheet: str | int | None = None
    columns: dict[str, str | int | None] = field(default_factory=dict)
    failed: list[str] | None = None
    decimal: str | None = None
    multiplier: float = 1
    successes_before_failure: bool = False
    skip_bad_rows: bool = False
    encoding: str | None = None
    repair: str | None = None
    as_of: str | None = None
    """As year-month-day."""
    per_year: float | None = None
    date_order: str | None = None
    ends_at_last_row: bool = False

    @classmethod
    def checked(cls, **given: Any) -> Options:
        raw = cls(**{name: value for name, value in given.items() if value is not None})
        if raw.decimal not in (None, ".", ","):
            raise ReadError("The decimal mark must be '.' or ','.")
        if not (isinstance(raw.multiplier, Real) and 0 < float(raw.multiplier) < math.inf):
            raise ReadError("The multiplier must be a number above 0, such as 1000.")
        for switch in ("successes_before_failure", "skip_bad_rows", "ends_at_last_row"):
            if getattr(raw, switch) not in (True, False):
                raise ReadError(f"{switch} must be True or False.")
        for name, choices in (("repair", REPAIR_MODELS), ("date_order", DATE_ORDERS)):
            if getattr(raw, name) not in (None, *choices):
                raise ReadError(f"{name} must be one of {listed(map(quoted, choices))}.")
        multiplier = float(raw.multiplier)
        return cls(
            sheet=_name_or_position(raw.sheet),
            columns=_columns(raw.columns),
            failed=_values(raw.failed),
            decimal=raw.decimal,
            multiplier=int(multiplier) if multiplier.is_integer() else multiplier,
            successes_before_failure=bool(raw.successes_before_failure),
            skip_bad_rows=bool(raw.skip_bad_rows),
            encoding=raw.encoding,
            repair=raw.repair,
            as_of=_day(raw.as_of),
            per_year=_usage(raw.per_year),
            date_order=raw.date_order,
            ends_at_last_row=bool(raw.ends_at_last_row),
        )

    def given(self) -> dict[str, Any]:
        """The options that differ from their defaults, ready for JSON."""
        defaults = dataclasses.asdict(Options())
        return {k: v for k, v in dataclasses.asdict(self).items() if v != defaults[k]}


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


def _name_or_position(value: Any) -> str | int | None:
    if value is None:
        return None
    return int(value) if isinstance(value, Integral) else str(value)


def _day(value: Any) -> str | None:
    try:
        return None if value is None else datetime.fromisoformat(str(value)).date().isoformat()
    except ValueError:
        raise ReadError(
            f"as_of must be a day such as 2025-03-31, not {quoted(str(value))}."
        ) from None


def _usage(value: Any) -> float | None:
    if value is not None and not (isinstance(value, Real) and 0 < float(value) < math.inf):
        raise ReadError("per_year must be a number above 0, such as 12 for monthly tests.")
    return None if value is None else float(value)


def _columns(columns: Any) -> dict[str, str | int | None]:
    if not isinstance(columns, Mapping):
        raise ReadError("columns must map roles to columns, as in {'lifetime': 'Cycles'}.")
    for role in columns:
        if role not in ROLES:
            raise ReadError(
                f"{quoted(str(role))} is not a role of a column. The roles are "
                f"{listed(ROLES, most=len(ROLES))}."
            )
    return {role: _name_or_position(column) for role, column in columns.items()}


def _values(values: Any) -> list[str] | None:
    if values is None:
        return None
    if isinstance(values, str) or not isinstance(values, Iterable):
        values = [values]
    return [str(value) for value in values]
