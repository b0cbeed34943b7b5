"""The running units, by their risk over the horizon."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.life_data import LifeData, rows_of, running_mask
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Quantity
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by
from reliability_core.prediction.own_risks import OwnRisks
from reliability_core.prediction.questions import Questions
from reliability_core.regression.covariates import patterns_of

Columns = dict[str, np.ndarray]
_OCCASIONAL = {
    "per_year": np.nan,
    "horizon_years": np.nan,
    "years_left": np.nan,
    "reason": "",
    "replace_at": np.nan,
}
"""Columns that only some lists have, with what stands for no value."""


class Listed(NamedTuple):
    """Some of the units, in no order."""

    columns: Columns
    names: Any


@dataclass(frozen=True)
class WatchList:
    """A row for each named unit. Units with no name share a row where their ages are equal."""

    columns: Columns
    names: Any = None
    """As a roster holds them. The column "unit" has positions among them."""

    @classmethod
    def of(cls, parts: list[Listed], asked: Questions) -> WatchList:
        if not (parts := [part for part in parts if len(part.columns["age"])]):
            return cls({})
        columns = {
            name: np.concatenate([_column(part.columns, name) for part in parts])
            for name in dict.fromkeys(name for part in parts for name in part.columns)
        }
        order = np.lexsort([-columns["age"], -columns["risk"]])
        per_year = columns["per_year"]
        if np.isnan(per_year).all():
            del columns["per_year"]
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                columns["horizon_years"] = asked.horizon / per_year
                columns["years_left"] = columns["demands_left"] / per_year
        return cls({name: values[order] for name, values in columns.items()}, parts[0].names)

    def __len__(self) -> int:
        return len(self.columns["age"]) if self.columns else 0

    def first(self, most: int | None = None) -> dict[str, list[Any]]:
        """As plain values, a list for each column."""
        if not self.columns:
            return {"unit": [], "age": [], "risk": []}
        found = {name: values[:most].tolist() for name, values in self.columns.items()}
        if self.names is not None:
            names = self.names.take(self.columns["unit"][:most]).to_pylist()
            return found | {"unit": [name.strip() or None for name in names]}
        return found | {"unit": [None] * len(found["age"])}

    def records(self, most: int | None = None) -> list[dict[str, Any]]:
        """A dict for each row. The columns that this list lacks are None."""
        found = self.first(most)
        for name in _OCCASIONAL:
            found.setdefault(name, [None] * len(found["age"]))
        return [dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)]

    @property
    def has_calendar_times(self) -> bool:
        return "per_year" in self.columns


def _column(columns: Columns, name: str) -> np.ndarray:
    return columns[name] if name in columns else np.full(len(columns["age"]), _OCCASIONAL[name])


def like_units(
    data: LifeData,
    predictive: Predictive,
    asked: Questions,
    group: str | None,
    replace_at: float | None = None,
) -> Listed:
    """Running units that differ only in age."""
    _, (units, names) = _running(data, asked.per_year, [])
    if not (size := len(units["age"])):
        return Listed(units, names)
    ages, position = np.unique(units["age"], return_inverse=True)
    outlooks = _outlooks(predictive.bounds, predictive.expectation, predictive, ages, asked)
    units["group"] = np.full(size, group, dtype=object)
    units |= {name: values[position] for name, values in outlooks.items()}
    return Listed(
        units | ({} if replace_at is None else {"replace_at": np.full(size, replace_at)}), names
    )


@extended_reals()
def unlike_units(data: LifeData, own: OwnRisks, asked: Questions, extra: Columns) -> Listed:
    """Running units with risks of their own. `extra` has further columns, for all rows."""
    apart = [own.findings.population.regression.covariates.pattern, extra["group"].astype(str)]
    rows, (units, names) = _running(data, asked.per_year, apart)
    if not len(rows):
        return Listed(units, names)
    ages = units["age"]
    chosen, like, log_ratios = own.representatives(rows, ages, asked.horizon)
    laws = own.of_each(rows[chosen])

    def expectation(quantity: Quantity) -> Array:
        return laws.weights @ laws.each(lambda law: quantity.value(quantity.of(law)))

    outlooks = _outlooks(laws.bounds, expectation, own.findings, ages[chosen], asked)
    units |= {name: values[rows] for name, values in extra.items() if name == "group"}
    units |= {name: values[like] for name, values in outlooks.items()}
    for name in ("risk", "risk_low", "risk_high"):
        units[name] = -np.expm1(np.log1p(-units[name].clip(0, 1)) * np.exp(log_ratios))
    units["extrapolated"] |= ages + asked.horizon > own.greatest_ages(rows)
    units["reason"] = own.reasons(rows, ages, asked.horizon)
    return Listed(units | {name: values[rows] for name, values in extra.items()}, names)


def _running(
    data: LifeData, per_year: float | None, apart: list[np.ndarray]
) -> tuple[Index, Listed]:
    """Also a row of the data for each. Units with no name are merged, unless `apart` differs."""
    rows = rows_of(data)
    roster, chosen = rows.roster, np.flatnonzero(running_mask(rows))
    rates, count = np.full(len(chosen), per_year or np.nan), rows.count[chosen]
    if roster is not None and roster.per_year is not None and per_year is None:
        rates = roster.per_year[chosen]
    if roster is not None and (roster.names is not None or (apart and roster.repair)):
        unit, names = roster.unit[chosen], roster.names
    else:
        keys = [rows.lower[chosen], np.nan_to_num(rates, nan=-1), *(own[chosen] for own in apart)]
        alike, first = patterns_of(keys, len(chosen))
        chosen, rates, count = chosen[first], rates[first], sums_by(alike, count)
        unit, names = np.zeros(len(chosen), np.intp), None
    units = {"unit": unit, "age": rows.lower[chosen], "count": count.astype(np.int64)}
    return chosen, Listed(units | {"per_year": rates}, names)


def _outlooks(
    bounds: Callable[[Quantity, Confidence], tuple[Array, Array, Array]],
    expectation: Callable[[Quantity], Array],
    of: Predictive | LifeFindings,
    ages: Array,
    asked: Questions,
) -> Columns:
    confidence, data = of.confidence, of.data
    risk = quantities.risk_ahead(ages, asked.horizon)
    _, low, high = bounds(risk, confidence.for_risks)
    whole = of.whole if isinstance(of, Predictive) else data.whole
    allowance = quantities.allowance(ages, asked.risk_limit, whole)
    left, at_least, _ = bounds(allowance, replace(confidence, sides="lower"))
    if data.whole:
        left, at_least = np.floor(left), np.floor(at_least)
    return {
        "risk": expectation(risk),
        "risk_low": low,
        "risk_high": high,
        "demands_left": left,
        "demands_left_at_least": at_least,
        "extrapolated": (ages + asked.horizon > data.largest) | (ages < data.earliest),
    }
