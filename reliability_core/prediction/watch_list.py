"""The running units, by their risk over the horizon."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability_core.data.life_data import LifeData, running_rows
from reliability_core.inference import quantities
from reliability_core.inference.predictive import Predictive
from reliability_core.prediction.questions import Questions

Columns = dict[str, np.ndarray]
_IN_CALENDAR_TIME = ("per_year", "horizon_years", "years_left")


@dataclass(frozen=True)
class WatchList:
    """A row for each named unit. Units with no name share a row where their ages are equal."""

    columns: Columns
    names: Any = None
    """As a roster holds them. The column "unit" has positions among them."""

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
        """A dict for each row. Its calendar times are None where no usage is known."""
        found = self.first(most)
        for name in _IN_CALENDAR_TIME:
            found.setdefault(name, [None] * len(found["age"]))
        return [dict(zip(found, row, strict=True)) for row in zip(*found.values(), strict=True)]

    @property
    def has_calendar_times(self) -> bool:
        return "per_year" in self.columns


def watch_list(parts: dict[str | None, tuple[Predictive, LifeData]], asked: Questions) -> WatchList:
    """From the predictive distribution and the data of each group, or of all units under None."""
    found, names = [], None
    for group, (predictive, data) in parts.items():
        units, names = _running(data, asked.per_year)
        if len(units["age"]):
            units["group"] = np.full(len(units["age"]), group, dtype=object)
            found.append(units | _outlooks(predictive, units, asked))
    if not found:
        return WatchList({})
    columns = {name: np.concatenate([part[name] for part in found]) for name in found[0]}
    order = np.lexsort([-columns["age"], -columns["risk"]])
    per_year = columns["per_year"]
    if np.isnan(per_year).all():
        del columns["per_year"]
    else:
        with np.errstate(divide="ignore", invalid="ignore"):
            columns["horizon_years"] = asked.horizon / per_year
            columns["years_left"] = columns["demands_left"] / per_year
    return WatchList({name: values[order] for name, values in columns.items()}, names)


def _running(data: LifeData, per_year: float | None) -> tuple[Columns, Any]:
    rows = running_rows(data)
    roster, rates = rows.roster, np.full(len(rows.count), per_year or np.nan)
    if roster is not None and roster.per_year is not None and per_year is None:
        rates = roster.per_year
    if roster is not None and roster.names is not None:
        units = {"unit": roster.unit, "age": rows.lower, "count": rows.count.astype(np.int64)}
        return units | {"per_year": rates}, roster.names
    alike, position = np.unique(rows.lower + 1j * np.nan_to_num(rates, nan=-1), return_inverse=True)
    count = np.bincount(position, rows.count, len(alike)).astype(np.int64)
    units = {"unit": np.zeros(len(alike), np.intp), "age": alike.real, "count": count}
    return units | {"per_year": np.where(alike.imag < 0, np.nan, alike.imag)}, None


def _outlooks(predictive: Predictive, units: Columns, asked: Questions) -> Columns:
    ages, position = np.unique(units["age"], return_inverse=True)
    confidence = predictive.confidence
    risk = quantities.risk_ahead(ages, asked.horizon)
    _, low, high = predictive.bounds(risk, confidence.for_risks)
    allowance = quantities.allowance(ages, asked.risk_limit, predictive.whole)
    left, at_least, _ = predictive.bounds(allowance, replace(confidence, sides="lower"))
    data = predictive.data
    if data.whole:
        left, at_least = np.floor(left), np.floor(at_least)
    columns = {
        "risk": predictive.expectation(risk),
        "risk_low": low,
        "risk_high": high,
        "demands_left": left,
        "demands_left_at_least": at_least,
        "extrapolated": (ages + asked.horizon > data.largest) | (ages < data.earliest),
    }
    return {name: values[position] for name, values in columns.items()}
