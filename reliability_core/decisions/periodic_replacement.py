"""When to replace a unit whose age runs on through its repairs.

Replacing it after every T demands, and repairing each failure in between, costs in the long run

    C(T) = (planned + unplanned · Σ λ(n) up to T) / T

per demand (Barlow and Hunter's periodic replacement with minimal repair). Where life is
uncertain, the age advised is that of least expected cost. Repairing for ever has no finite cost if
the risk keeps rising, so there is no saving to give, but only the chance that there is one.
"""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.decisions.replacement import (
    Formula,
    Obstacle,
    Replacement,
    ReplacementPolicy,
    chance_in_words,
    leeway_in_words,
    near_best,
    withheld,
)
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate, Quantity, spanning
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals, possible_ages
from reliability_core.wording import number, one, sentences

NEVER_REPLACED = Estimate(math.inf, 0.0, math.inf)
"""The cost of repairing for ever, which has no limit if the risk keeps rising."""

_AGES = 300
_STEEPEST = 0.025
"""The share of the draws whose cost at an age counts as no more than the next one's."""
_FARTHEST = 30.0
"""No age is tried beyond so many times the greatest on record."""


class PeriodicReplacement(ReplacementPolicy):
    @extended_reals()
    def plan(self, predictive: Predictive, why_not: Obstacle | None) -> Replacement:
        if why_not:
            return withheld(why_not, NEVER_REPLACED)
        data, confidence = predictive.data, predictive.confidence.two_sided
        own_best = predictive.estimate(_best_age(data, self.planned, self.unplanned), confidence)
        if math.isinf(own_best.value):
            why = "With these costs, repairing stays cheaper than replacing at any age in sight."
            return withheld(Obstacle(why, is_shown=True), NEVER_REPLACED)
        ages, expected = self._expected_costs(predictive, own_best.value)
        best = float(ages[expected.argmin()])
        age = spanning(best, own_best)
        cost = predictive.estimate(_cost_at(best, self.planned, self.unplanned), confidence)
        cost = spanning(expected.min(), cost)
        chance, leeway = self._chance_of_saving(predictive, best), near_best(ages, expected)
        said = [
            f"Repair each failure, and replace the unit at {number(best)} {data.unit} from new.",
            f"That is expected to cost {number(cost.value)} per {one(data.unit)}, and the chance "
            f"that it is cheaper than never replacing is {chance_in_words(chance)}.",
            leeway_in_words(leeway),
        ]
        if best > data.largest:
            said.append(
                f"The age is extrapolated: the data end at {number(data.largest)} {data.unit}."
            )
        shown = (ages >= best / 5) & (ages <= 3 * best) & (expected <= 4 * cost.value)
        curve = ages[shown], expected[shown]
        reason = sentences(*said)
        return Replacement(reason, NEVER_REPLACED, age, cost, None, curve, chance, leeway)

    def run_to_failure(self, predictive: Predictive) -> Estimate:
        return NEVER_REPLACED

    def cycles(self, law: Law, ages: Array) -> tuple[Array, Array]:
        costs = _costs(law, ages, self.planned, self.unplanned) * ages
        return costs, np.broadcast_to(ages, costs.shape)

    def _expected_costs(self, predictive: Predictive, near: float) -> tuple[Array, Array]:
        """At ages that lie close together round this one."""
        ages = np.append(
            np.geomspace(near / 1000, near / 4, 60), np.geomspace(near / 4, 4 * near, _AGES)
        )
        ages = possible_ages(ages, predictive.data.whole)
        costs = partial(_costs, ages=ages, planned=self.planned, unplanned=self.unplanned)
        if (draws := predictive.draws) is None:
            return ages, costs(predictive.fit.law)[0]
        # Far beyond the data, a few steep laws would decide the mean.
        each = draws.each(costs)
        ceiling = np.quantile(each, 1 - _STEEPEST, 0, weights=draws.weights, method="inverted_cdf")
        return ages, draws.weights @ np.minimum(each, ceiling)

    def _chance_of_saving(self, predictive: Predictive, age: float) -> float:
        """Against keeping the unit to the farthest age in sight."""
        farthest = max(_FARTHEST * predictive.data.largest, 10 * age)
        now, never = (_cost_at(at, self.planned, self.unplanned) for at in (age, farthest))
        saved = Quantity(
            lambda law, _: (never.of(law) - now.of(law)).clip(-50, 50),
            np.exp,
            monotone=False,
        )
        return predictive.chance_above_zero(saved)

    def formulas(self, plan: Replacement) -> Mapping[str, Formula]:
        return {}


def repairs_in(cumhaz: Array, demands: Array, whole: bool) -> Array:
    """Count the failures expected under minimal repair, over a span with this cumulative hazard.

    In whole demands, the risk is taken as level over the span.
    """
    demands = np.maximum(demands, 1)
    return demands * -np.expm1(-cumhaz / demands) if whole else cumhaz


def expected_repairs(law: Law, start: Array, stop: Array) -> Array:
    """For each law and each span of ages."""
    return repairs_in(law.cumhaz_between(start[None, :], stop[None, :]), stop - start, law.discrete)


def _costs(law: Law, ages: Array, planned: float, unplanned: float) -> Array:
    """Return C at each of these rising ages, which lie close enough for a level risk between."""
    failures = expected_repairs(law, np.append(0.0, ages[:-1]), ages)
    return (planned + unplanned * np.cumsum(np.nan_to_num(failures, nan=np.inf), axis=1)) / ages


def _ladder(law: Law, last: float, span: float) -> Array:
    return possible_ages(np.geomspace(last / span, last, _AGES), law.discrete)


def _best_age(data: LifeData, planned: float, unplanned: float) -> Quantity:
    def link(law: Law, _: Array) -> Array:
        ages = _ladder(law, _FARTHEST * data.largest, 100 * _FARTHEST**2)
        costs = _costs(law, ages, planned, unplanned)
        best = costs.argmin(axis=1)
        near = np.clip(best, 1, len(ages) - 2)[:, None] + np.arange(-1, 2)
        vertex = _vertex(np.log(ages)[near], np.take_along_axis(costs, near, axis=1))
        found = np.where((best > 0) & np.isfinite(vertex), vertex, np.log(ages[best]))
        return np.where(best == len(ages) - 1, np.inf, found)[:, None]

    def value(linked: Array) -> Array:
        return np.floor(np.exp(linked) + 0.5) if data.whole else np.exp(linked)

    return Quantity(link, value, monotone=False)


def _vertex(x: Array, y: Array) -> Array:
    """Of the parabola through each row's three points."""
    slopes, middles = np.diff(y) / np.diff(x), (x[:, 1:] + x[:, :-1]) / 2
    return middles[:, 0] - slopes[:, 0] * np.diff(middles)[:, 0] / np.diff(slopes)[:, 0]


def _cost_at(age: float, planned: float, unplanned: float) -> Quantity:
    def link(law: Law, _: Array) -> Array:
        return np.log(_costs(law, _ladder(law, age, 1000), planned, unplanned)[:, -1:])

    return Quantity(link, np.exp)
