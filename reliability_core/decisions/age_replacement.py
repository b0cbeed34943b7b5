"""When to replace a unit that is renewed whenever it fails (Barlow and Proschan's age replacement).

By the renewal-reward theorem, replacing at failure or after T demands costs in the long run

    C(T) = (planned·S(T) + unplanned·F(T)) / E[min(N, T)]

per demand. With a rising hazard, C falls until the next demand's risk costs more than C(T).

A decision is not a test: where life is uncertain, the age advised is that of least expected cost,
whether or not its saving is beyond doubt.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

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
from reliability_core.inference.average import ModelAverage, summary_of
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate, Quantity, spanning
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals, possible_ages
from reliability_core.numerics.roots import find_root
from reliability_core.wording import demands, number, percent, sentences

WORTHWHILE_SAVING = 0.001
_NO_SAVING = f"none saves even {percent(WORTHWHILE_SAVING, 1)} over running to failure."
_NO_MEAN = (
    "Only some units seem to fail at all, so one that has lasted is worth more than a new one."
)
_MAY_LEVEL_OFF = (
    "The data also allow shapes of life whose risk later levels off or falls, and under those "
    "replacing would lose money."
)
_AGES = 250


@dataclass(frozen=True)
class _Candidate:
    """The cheapest age, before it is decided whether to advise it."""

    age: Estimate
    cost: Estimate
    saving: Estimate
    curve: tuple[Array, Array]
    chance_of_saving: float
    near_best: tuple[float, float]


class AgeReplacement(ReplacementPolicy):
    @extended_reals()
    def plan(self, predictive: Predictive, why_not: Obstacle | None) -> Replacement:
        source, run_to_failure = predictive.source_of_means, self.run_to_failure(predictive)
        if source is None:
            return withheld(Obstacle(_NO_MEAN, is_shown=True), run_to_failure)
        if why_not:
            return withheld(why_not, run_to_failure)
        if self.planned >= self.unplanned:
            why = "A planned replacement costs no less than a failure."
            return withheld(Obstacle(why, is_shown=True), run_to_failure)
        if isinstance(source, ModelAverage):
            best = self._cheapest_on_average(predictive, source)
        elif (found := self._cheapest_under(predictive)) is not None:
            best = found
        else:
            why = f"Under the {source.model.label} model and these costs, {_NO_SAVING}"
            return withheld(Obstacle(why, is_shown=True), run_to_failure)
        return _advice(best, run_to_failure, predictive)

    @extended_reals()
    def run_to_failure(self, predictive: Predictive) -> Estimate:
        if predictive.source_of_means is None:
            return Estimate(0.0, 0.0, math.inf)
        cost = cost_of_running_to_failure(self.unplanned)
        found, draws = predictive.estimate(cost, predictive.confidence.two_sided), predictive.draws
        return spanning(draws.mean(cost).item(), found) if draws else found

    def cycles(self, law: Law, ages: Array) -> tuple[Array, Array]:
        survival = np.exp(-law.cumhaz(ages[None, :]))
        cost = self.unplanned - (self.unplanned - self.planned) * survival
        return cost, _restricted_mean(ages, survival, law.discrete)

    def formulas(self, plan: Replacement) -> Mapping[str, Formula]:
        found: dict[str, Formula] = {
            "run_to_failure": lambda _: cost_of_running_to_failure(self.unplanned)
        }
        if plan.age is not None:
            at = np.array([plan.age.value])
            found["age"] = partial(best_age, self.planned, self.unplanned)
            found["cost"] = lambda _: cost_at(at, self.planned, self.unplanned)
            found["saving"] = lambda _: saving_at(at, self.planned, self.unplanned)
        return found

    def _cheapest_under(self, predictive: Predictive) -> _Candidate | None:
        """The minimum of C under one model. None if it saves nothing worth having."""
        fit, confidence = predictive.fit, predictive.confidence.two_sided
        law, costs = fit.law, (self.planned, self.unplanned)
        best = best_age(*costs, law.discrete)
        at = best.values(law)[0]
        saved = saving_at(at, *costs)
        if not (np.isfinite(at) and saved.under(law) >= WORTHWHILE_SAVING):
            return None
        age, saving = fit.estimate(best, confidence), fit.estimate(saved, confidence)
        cost = fit.estimate(cost_at(at, *costs), confidence)
        ages = np.linspace(age.value / 5, max(3 * age.value, float(fit.model.ppf(0.8))), 300)
        ages = possible_ages(np.append(ages, at), law.discrete)
        curve = cost_at(ages, *costs).values(law)[0]
        chance = predictive.chance_above_zero(saved)
        return _Candidate(age, cost, saving, (ages, curve), chance, near_best(ages, curve))

    def _cheapest_on_average(self, predictive: Predictive, finite: ModelAverage) -> _Candidate:
        """The minimum of the posterior mean of C, on a grid.

        `finite` has the draws under which life has a mean, which give the intervals. The others
        count too, against replacing: under them, running to failure costs nothing in the end.
        """
        planned, unplanned, draws = self.planned, self.unplanned, predictive.draws
        assert draws is not None
        data, confidence = predictive.data, predictive.confidence.two_sided
        ages = _ages_to_try(finite, data.whole, planned / unplanned)
        run_to_failure = draws.each(cost_of_running_to_failure(unplanned).values)[:, 0]
        costs = draws.each(lambda law: np.divide(*self.cycles(law, ages)))
        expected = draws.weights @ costs
        best = int(expected.argmin())
        age, at = float(ages[best]), ages[[best]]

        summarised = partial(
            summary_of, weights=draws.weights * draws.have_finite_mean(), confidence=confidence
        )

        pays = costs.min(axis=1) < run_to_failure * (1 - 1e-6)
        best_of_each = summarised(np.where(pays, ages[costs.argmin(1)], np.inf))
        cost, saving = summarised(costs[:, best]), summarised(1 - costs[:, best] / run_to_failure)
        cost = predictive.widened(cost, cost_at(at, planned, unplanned), confidence)
        saving = predictive.widened(saving, saving_at(at, planned, unplanned), confidence)
        shown = (ages >= age / 5) & (ages <= max(3 * age, data.largest))
        return _Candidate(
            age=spanning(age, best_of_each),
            cost=spanning(expected[best], cost),
            saving=spanning(1 - expected[best] / (draws.weights @ run_to_failure), saving),
            curve=(ages[shown], expected[shown]),
            chance_of_saving=float(draws.weights @ (costs[:, best] < run_to_failure)),
            near_best=near_best(ages, expected),
        )


def _advice(best: _Candidate, run_to_failure: Estimate, predictive: Predictive) -> Replacement:
    data, saving = predictive.data, best.saving
    if saving.value < WORTHWHILE_SAVING:
        why = f"With these costs, {_NO_SAVING}"
        if _may_level_off(predictive):
            return withheld(Obstacle(f"{why} {_MAY_LEVEL_OFF}"), run_to_failure)
        return withheld(Obstacle(why, is_shown=True), run_to_failure)
    said = [
        f"Replace at {number(demands(best.age.value, data.whole))} {data.unit}.",
        f"That is expected to cost {percent(saving.value, 2)} less than running to failure, and "
        f"the chance that it pays is {chance_in_words(best.chance_of_saving)}.",
        leeway_in_words(best.near_best),
    ]
    span = f"the data run from {number(data.earliest)} to {number(data.largest)} {data.unit}"
    if best.age.value > data.largest:
        said.append(f"The age and the saving are extrapolated: {span}.")
    elif predictive.mean_is_extrapolated(0):
        said.append(f"The saving is extrapolated: {span}.")
    return Replacement(sentences(*said), run_to_failure, **vars(best))


def _may_level_off(predictive: Predictive) -> bool:
    """Whether such shapes hold a fifth of the weight."""
    if (average := predictive.draws) is None:
        return False
    return sum(average.shares[draws.key] for draws in average.draws if draws.law.turns_down) >= 0.2


def cost_of_running_to_failure(unplanned: float) -> Quantity:
    return Quantity(lambda law, _: np.log(unplanned / law.mean_life), np.exp, is_mean=True)


def cost_at(ages: Array, planned: float, unplanned: float) -> Quantity:
    def link(law: Law, age: Array) -> Array:
        failing = -np.expm1(-law.cumhaz(age))
        return np.log((planned + (unplanned - planned) * failing) / law.service(age))

    return Quantity(link, np.exp, ages)


def saving_at(ages: Array, planned: float, unplanned: float) -> Quantity:
    unplanned_only, cost = cost_of_running_to_failure(unplanned), cost_at(ages, planned, unplanned)
    return Quantity(
        lambda law, age: unplanned_only.of(law) - cost.link(law, age),
        lambda linked: -np.expm1(-linked),
        ages,
        monotone=False,  # It hardly depends on the level, and may rise or fall with it.
    )


def best_age(planned: float, unplanned: float, whole: bool) -> Quantity:
    """The age with the lowest cost per demand. It is infinite where running to failure is best."""

    def link(law: Law, _: Array) -> Array:
        def excess(log_age: Array) -> Array:
            age = np.exp(log_age)
            next_risk = np.exp(law.loghazard(age + law.discrete))
            failing = -np.expm1(-law.cumhaz(age))
            return next_risk * law.service(age) - failing - planned / (unplanned - planned)

        last = np.log(law.age_at(np.full((1, 1), 30.0)).clip(1e-300, 1e17))
        if law.turns_down:  # The cheapest age, if there is one, comes before the risk's peak.
            ages = law.age_at(np.geomspace(1e-9, 30, 60)[None, :]).clip(1.0 * law.discrete, 1e17)
            last = np.log(np.take_along_axis(ages, law.loghazard(ages).argmax(1)[:, None], axis=1))
        first = 0 * last if law.discrete else last - 60
        last = np.maximum(last, first)
        root = np.where(excess(last) > 0, find_root(excess, first, last, 1e-11), np.inf)
        return np.where(excess(first) >= 0, first, root)

    def value(linked: Array) -> Array:
        return np.ceil(np.exp(linked)) if whole else np.exp(linked)

    return Quantity(link, value)


def _ages_to_try(average: ModelAverage, whole: bool, cost_ratio: float) -> Array:
    """From where failures add next to nothing to the cost, to where next to no unit is left."""
    ends = average.each(lambda law: law.age_at(np.array([[cost_ratio / 300, 2.0, 8.0]])))
    ends = ends[average.weights > 0].clip(1e-30, 1e17)
    first, bulk, last = np.quantile(ends, [0.02, 0.5, 0.75], axis=0).diagonal()
    ages = np.append(
        np.geomspace(max(first, bulk / 1e9), last, _AGES), np.linspace(0, bulk, _AGES)[1:]
    )
    return possible_ages(ages, whole)


def _restricted_mean(ages: Array, survival: Array, whole: bool) -> Array:
    """E[min(N, age)] by the trapezoid rule, which is the exact sum between neighbouring demands."""
    widths = np.diff(ages, prepend=0.0)
    areas = survival * ((widths - whole) / 2)
    areas[:, 0] += (widths[0] + whole) / 2
    areas[:, 1:] += survival[:, :-1] * ((widths[1:] + whole) / 2)
    return np.cumsum(areas, axis=1, out=areas)
