"""The options of `read_life_data`, checked once."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from numbers import Integral, Real
from typing import Any

from reliability_core.data.reading.problems import ReadError, listed, quoted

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
    "unit": "unit's name",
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
}
"""What a column can hold: the key in `columns`, and its name in a sentence."""

COMMON_ROLES = tuple(ROLES)[:10]
AGE_ROLES = (
    "lifetime",
    "band",
    "signed",
    "inspected_at",
    "removed_at",
    "last_ok",
    "failures",
    "survivors",
    "samples",
    "unit",
    "duration",
    "measurement",
)
"""Every layout has one of these. The first that it has gives the ages their unit."""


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

    @classmethod
    def checked(cls, **given: Any) -> Options:
        raw = cls(**{name: value for name, value in given.items() if value is not None})
        if raw.decimal not in (None, ".", ","):
            raise ReadError("The decimal mark must be '.' or ','.")
        if not (isinstance(raw.multiplier, Real) and 0 < float(raw.multiplier) < math.inf):
            raise ReadError("The multiplier must be a number above 0, such as 1000.")
        for switch in ("successes_before_failure", "skip_bad_rows"):
            if getattr(raw, switch) not in (True, False):
                raise ReadError(f"{switch} must be True or False.")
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
