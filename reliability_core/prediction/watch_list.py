"""The running units, by their risk over the horizon."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from reliability_core.data.life_data import rows_of
from reliability_core.decisions.forecast import near_neighbours
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Quantity
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by
from reliability_core.numerics.binning import patterns_of
from reliability_core.prediction.cohorts import Cohort, Running, UnlikeUnits
from reliability_core.prediction.questions import Questions
from reliability_core.repairable import repair_of

Columns = dict[str, np.ndarray]
_OCCASIONAL = {
    "per_year": np.nan,
    "horizon_years": np.nan,
    "years_left": np.nan,
    "reason": "",
    "replace_at": np.nan,
    "expected_failures": np.nan,
    **dict.fromkeys(("risk_sooner", "risk_sooner_low", "risk_sooner_high"), np.nan),
}
"""Columns that only some lists have, with what stands for no value."""
_RISKS = ("risk", "risk_low", "risk_high")
_TOO_HIGH_TO_TELL = 0.5
_MOST_DISTINCT = 600
_UNITS_AT_ONCE = 100
"""Each takes memory for every draw of every mode."""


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

    sooner: Questions | None = None
    """With a shorter horizon, if the risks over the one asked for are too high to order the units.
    The columns "risk_sooner" and its bounds then do."""

    @classmethod
    def of(
        cls, lists_for: Callable[[Questions], list[Listed]], asked: Questions, step: float
    ) -> WatchList:
        """`step` is a whole demand, in the unit of the horizon, or 0 where ages are decimal."""
        if not (lists := [listed for listed in lists_for(asked) if len(listed.columns["age"])]):
            return cls({})
        columns = telling = _joined(lists)
        sooner, shortest = asked, max(step, asked.ahead / 1000)
        while (telling["risk"] > _TOO_HIGH_TO_TELL).sum() > 1 and sooner.ahead > shortest:
            ahead = max(sooner.ahead / 10, shortest)
            sooner = asked.looking(ahead if asked.years or not step else math.ceil(ahead))
            telling = _joined(lists_for(sooner))
            columns |= {name.replace("risk", "risk_sooner"): telling[name] for name in _RISKS}
        order = np.lexsort([-columns["age"], -telling["risk"]])
        per_year = columns["per_year"]
        if np.isnan(per_year).all():
            del columns["per_year"]
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                years = asked.horizon / per_year
                columns["horizon_years"] = (
                    np.full(len(years), asked.years) if asked.years else years
                )
                columns["years_left"] = columns["demands_left"] / per_year
        in_order = {name: values[order] for name, values in columns.items()}
        return cls(in_order, lists[0].names, None if sooner is asked else sooner)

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


def _joined(lists: list[Listed]) -> Columns:
    lists = [listed for listed in lists if len(listed.columns["age"])]
    names = dict.fromkeys(name for listed in lists for name in listed.columns)
    return {name: np.concatenate([_column(own.columns, name) for own in lists]) for name in names}


def _column(columns: Columns, name: str) -> np.ndarray:
    return columns[name] if name in columns else np.full(len(columns["age"]), _OCCASIONAL[name])


@extended_reals()
def like_units(cohort: Cohort, asked: Questions, replace_at: float | None) -> Listed:
    """Running units that differ only in age, and perhaps in usage."""
    chosen, (units, names) = _merged(cohort.running, [])
    if not (size := len(chosen)):
        return Listed(units, names)
    ages, spans = units["age"], cohort.running.take(chosen).spans_until_replaced(asked)
    distinct, position = np.unique(ages, return_inverse=True)
    left = _demands_left(cohort.predictive.bounds, cohort.predictive, distinct, asked)
    predictive = cohort.in_season(asked)
    if isinstance(spans, np.ndarray):
        risks = _risks_at_own_usage(predictive, ages, spans)
    else:
        risk = quantities.risk_ahead(distinct, spans)
        _, low, high = predictive.bounds(risk, predictive.confidence.for_risks)
        risks = np.array([predictive.expectation(risk), low, high])[:, position]
    units["group"] = np.full(size, cohort.group, dtype=object)
    units |= dict(zip(_RISKS, risks, strict=True))
    units |= {name: values[position] for name, values in left.items()}
    units["extrapolated"] = (ages + spans > predictive.data.largest) | (
        ages < predictive.data.earliest
    )
    if (
        expected := repair_of(predictive.data).expected_of_each(predictive, ages, spans)
    ) is not None:
        units["expected_failures"] = expected
    if replace_at is not None:
        units["replace_at"] = np.full(size, replace_at)
    return Listed(units, names)


def _risks_at_own_usage(predictive: Predictive, ages: Array, spans: Array) -> Array:
    """Beyond _MOST_DISTINCT different units, near neighbours share their risk a demand."""
    cells, few_ages, few_spans = near_neighbours(ages, spans, _MOST_DISTINCT)
    # In order of risk, so that a calibration can be interpolated along them.
    risk = quantities.risk_of_each(few_ages, few_spans)
    order = np.argsort(risk.of(predictive.fit.law)[0])
    risk = quantities.risk_of_each(few_ages[order], few_spans[order])
    risks = predictive.mean_and_bounds(risk, predictive.confidence.for_risks)[
        :, order.argsort()[cells]
    ]
    return _rescaled(risks, spans / few_spans[cells].clip(1e-300))


def _rescaled(risks: Array, factors: Array) -> Array:
    """With their hazards multiplied."""
    return np.nan_to_num(-np.expm1(np.log1p(-risks.clip(0, 1)) * factors))


@extended_reals()
def unlike_units(fleet: UnlikeUnits, asked: Questions, replace_at: list[float] | None) -> Listed:
    """Running units with risks of their own. `replace_at` has an age for each cohort."""
    own, everyone = fleet.risks, fleet.running
    patterns = own.population.regression.covariates.pattern[everyone.rows]
    listed, (units, names) = _merged(everyone, [patterns, fleet.groups.astype(str)])
    if not len(listed):
        return Listed(units, names)
    running = everyone.take(listed)
    rows, ages, spans = running.rows, running.ages, running.spans_until_replaced(asked)
    chosen, like, log_ratios = own.representatives(rows, ages, spans)
    each_span = np.broadcast_to(spans, ages.shape)
    blocks = [
        _outlooks(own.of_each(rows[some]), ages[some], each_span[some], running.years(asked), asked)
        for some in np.split(chosen, range(_UNITS_AT_ONCE, len(chosen), _UNITS_AT_ONCE))
    ]
    left = {name: np.concatenate([block[name] for block in blocks]) for name in blocks[0]}
    risks = np.array([left.pop(name) for name in _RISKS])

    units["group"] = fleet.groups[listed]
    units |= dict(zip(_RISKS, _rescaled(risks[:, like], np.exp(log_ratios)), strict=True))
    units |= {name: values[like] for name, values in left.items()}
    units["extrapolated"] = (ages + spans > own.greatest_ages(rows)) | (
        ages < own.population.data.earliest
    )
    units["reason"] = own.reasons(rows, ages, spans)
    return Listed(
        units | {k: v[listed] for k, v in _by_cohort(fleet, asked, replace_at).items()}, names
    )


def _outlooks(
    predictive: Predictive, ages: Array, spans: Array, years: float, asked: Questions
) -> Columns:
    """The risks and the demands left of the units that its laws have columns for."""
    risk = quantities.risk_of_each(ages, spans)
    risks = predictive.over(years, False).mean_and_bounds(risk, predictive.confidence.for_risks)
    left = _demands_left(predictive.source.bounds, predictive, ages, asked)
    return dict(zip(_RISKS, risks, strict=True)) | left


def _by_cohort(fleet: UnlikeUnits, asked: Questions, replace_at: list[float] | None) -> Columns:
    """The columns that rest on a unit's cohort, for all the running units."""
    found: Columns = defaultdict(lambda: np.full(len(fleet.running.rows), np.nan))
    for k, (positions, cohort) in enumerate(zip(fleet.members, fleet.cohorts, strict=True)):
        if replace_at:
            found["replace_at"][positions] = replace_at[k]
        units, repair = cohort.running, repair_of(cohort.predictive.data)
        expected = repair.expected_of_each(
            cohort.in_season(asked), units.ages, units.spans_until_replaced(asked)
        )
        if expected is not None:
            ratios = np.exp(fleet.risks.log_risks(units.rows))
            found["expected_failures"][positions] = (
                expected * ratios / np.average(ratios, weights=expected + 1e-300)
            )
    return found


def _merged(running: Running, apart: list[np.ndarray]) -> tuple[Index, Listed]:
    """Also the position of a unit for each row. Unnamed ones merge, unless `apart` differs."""
    roster, count = rows_of(running.data).roster, running.count
    if roster is not None and (roster.names is not None or (apart and roster.repair)):
        chosen, unit, names = np.arange(len(count)), roster.unit[running.rows], roster.names
    else:
        keys = [running.ages, np.nan_to_num(running.rates, nan=-1), *apart]
        alike, chosen = patterns_of(keys, len(count))
        count, unit, names = sums_by(alike, count), np.zeros(len(chosen), np.intp), None
    units = {"unit": unit, "age": running.ages[chosen], "count": count.astype(np.int64)}
    return chosen, Listed(units | {"per_year": running.rates[chosen]}, names)


def _demands_left(
    bounds: Callable[[Quantity, Confidence], tuple[Array, Array, Array]],
    predictive: Predictive,
    ages: Array,
    asked: Questions,
) -> Columns:
    allowance = quantities.allowance(ages, asked.risk_limit, predictive.whole)
    left, at_least, _ = bounds(allowance, replace(predictive.confidence, sides="lower"))
    if predictive.data.whole:
        left, at_least = np.floor(left), np.floor(at_least)
    return {"demands_left": left, "demands_left_at_least": at_least}
