"""Advice on replacement, as a change from the schedule that is kept now.

A life that is planned to end at a random age τ costs E[cost(τ)] / E[length(τ)] a demand in the long
run, so one grid of ages prices the present schedule and each alternative.

Records that were kept under a schedule say nothing of later ages. So only ages that the records
reach are tried, and the schedule is stopped only if lives have been seen to their end.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.decisions.replacement import (
    Obstacle,
    Replacement,
    ReplacementPolicy,
    chance_in_words,
    leeway_in_words,
    near_best,
    withheld,
)
from reliability_core.decisions.schedule import Schedule
from reliability_core.inference.average import Draws, ModelAverage, summary_of
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.inference.quantities import Estimate, spanning
from reliability_core.numerics.arrays import Array, extended_reals, possible_ages
from reliability_core.wording import number, percent, sentences

_FAR = 2.0
"""No age is advised beyond so many times the greatest on record."""
_WORTH_A_CHANGE = 0.03
_SURE_TO_REPLACE_MORE, _SURE_TO_REPLACE_LESS = 0.8, 0.95
_CLEARLY_LATER = 1.5
_AGES, _DRAWS = 200, 600


def advice(
    policy: ReplacementPolicy,
    predictive: Predictive,
    obstacle: Obstacle | None,
    present: Schedule | None,
    may_be_for_wear: bool = False,
) -> Replacement:
    """Replacements that `may_be_for_wear` hide the wear, and so are never cut back."""
    if present:
        return _Comparison(policy, predictive, present).advice(obstacle, may_be_for_wear)
    plan, data = policy.plan(predictive, obstacle), predictive.data
    end = f"{number(data.largest)} {data.unit}"
    if plan.age and plan.age.value > _FAR * data.largest and predictive.origin is not Origin.PRIOR:
        why = f"The cheapest would lie far beyond the records, which end at {end}."
        return withheld(Obstacle(why), plan.run_to_failure)
    if plan.action == "keep" and predictive.mean_is_extrapolated(0):
        return replace(plan, reason=f"{plan.reason} The records say nothing of ages beyond {end}.")
    return plan


class _Comparison:
    """The long-run cost of each draw under the present schedule, and at each set age."""

    @extended_reals()
    def __init__(self, policy: ReplacementPolicy, predictive: Predictive, now: Schedule) -> None:
        self._policy, self._predictive, self._now = policy, predictive, now
        data, draws = predictive.data, _draws_of(predictive)
        self._reach = max(_reach_of(data), now.age or 0.0)
        within = np.linspace(0, self._reach, _AGES + 1)[1:]
        beyond = np.geomspace(self._reach, 1000 * data.largest, _AGES // 2)
        early = np.geomspace(self._reach / 1e4, self._reach, _AGES // 4)
        self._ages = possible_ages(np.hstack([early, within, beyond, now.age or []]), data.whole)
        ends = draws.each(lambda law: np.hstack(policy.cycles(law, self._ages)))
        costs, lengths = np.hsplit(np.nan_to_num(ends, nan=1e100).clip(max=1e100), 2)
        chances = -np.diff(np.exp(-now.cumhaz(self._ages[:-1])), prepend=1.0, append=0.0)
        self._costs, self._present = costs / lengths, costs @ chances / (lengths @ chances)
        if now.set_age:  # A set age is taken at its word, so that keeping it saves exactly nothing.
            self._present = self._costs[:, self._ages.searchsorted(now.set_age)]
        self._weights, self._tried = draws.weights, int(self._ages.searchsorted(self._reach)) + 1
        self._expected = self._weights @ self._costs[:, : self._tried]
        self._run_to_failure = policy.run_to_failure(predictive)

    def advice(self, obstacle: Obstacle | None, may_be_for_wear: bool) -> Replacement:
        best, now = int(self._expected.argmin()), self._now
        age, sees_the_end = float(self._ages[best]), self._sees_the_end
        is_cheaper_still = self._weights @ self._costs[:, -1] < 1.01 * self._expected[best]
        if sees_the_end and is_cheaper_still:
            if not may_be_for_wear and self._pays(-1, _SURE_TO_REPLACE_LESS):
                return self._stopping()
        elif now.set_age and age > now.set_age:
            is_clear = age >= _CLEARLY_LATER * now.set_age or best < self._tried - 1
            if is_clear and not may_be_for_wear and self._pays(best, _SURE_TO_REPLACE_LESS):
                return self._changing_to(best)
        elif (
            obstacle is None and best < self._tried - 1 and self._pays(best, _SURE_TO_REPLACE_MORE)
        ):
            return self._changing_to(best)
        return self._keeping(is_shown=obstacle is None and best < self._tried - 1)

    @property
    def _sees_the_end(self) -> bool:
        """Whether the cost of running to failure can be read from the records."""
        is_finite = 0 < self._run_to_failure.value < np.inf
        return is_finite and not self._predictive.mean_is_extrapolated(0)

    def _saving(self, cost: Array, against: Array) -> Estimate:
        expected = 1 - (self._weights @ cost) / (self._weights @ against)
        return spanning(expected, self._summary(1 - cost / against))

    def _summary(self, values: Array) -> Estimate:
        return summary_of(values, self._weights, self._predictive.confidence.two_sided)

    def _chance(self, place: int) -> float:
        return float(self._weights @ (self._costs[:, place] < self._present))

    def _pays(self, place: int, sure: float) -> bool:
        saving = self._saving(self._costs[:, place], self._present).value
        return saving >= _WORTH_A_CHANGE and self._chance(place) >= sure

    def _gain_in_words(self, place: int) -> str:
        saving = self._saving(self._costs[:, place], self._present).value
        return (
            f"That is expected to cost {percent(saving, 2)} less than going on as now, and the "
            f"chance that it pays is {chance_in_words(self._chance(place))}."
        )

    def _stopping(self) -> Replacement:
        said = f"Stop replacing {self._as_now}, and run each unit to failure."
        return Replacement(
            sentences(said, self._gain_in_words(-1)),
            self._run_to_failure,
            chance_of_saving=self._chance(-1),
            action="stop",
            saving_on_present=self._saving(self._costs[:, -1], self._present),
        )

    def _changing_to(self, place: int) -> Replacement:
        plan, unit = self._priced(self._costs[:, place], self._ages[place]), self._unit
        leeway = near_best(self._ages[: self._tried], self._expected)
        leeway = leeway[0], min(leeway[1], self._reach)
        said = (
            f"Replace at {number(self._ages[place])} {unit}, in place of replacing {self._as_now}."
        )
        return replace(
            plan,
            reason=sentences(
                said, self._gain_in_words(place), plan.reason, leeway_in_words(leeway)
            ),
            chance_of_saving=self._chance(place),
            near_best=leeway,
            action="change",
            saving_on_present=self._saving(self._costs[:, place], self._present),
        )

    def _keeping(self, is_shown: bool) -> Replacement:
        """Unless it `is_shown` to be about the best, the records only give no ground for change."""
        plan, said = (
            self._priced(self._present, self._now.set_age),
            f"Go on replacing {self._as_now}.",
        )
        why = "No other age is shown to cost less."
        if not (is_shown or self._sees_the_end):
            why = (
                "The records give no ground for replacing sooner, and cannot tell whether later "
                f"would do: they say next to nothing of ages beyond {number(self._reach)} "
                f"{self._unit}."
            )
            plan = replace(plan, reason="", saving=None, curve=None)
        return replace(plan, reason=sentences(said, why, plan.reason), action="keep")

    def _priced(self, cost: Array, age: float | None) -> Replacement:
        """Its reason gives only the saving on running to failure, if there is one."""
        shown = slice(int(self._ages.searchsorted((age or self._reach) / 5)), self._tried)
        best_of_each = self._summary(self._ages[self._costs[:, : self._tried].argmin(axis=1)])
        saving, said = self._saving(cost, self._costs[:, -1]), ""
        if is_known := 0 < self._run_to_failure.value < np.inf and saving.value > 0:
            saving = spanning(1 - self._weights @ cost / self._run_to_failure.value, saving)
            extrapolated = "" if self._sees_the_end else ", which is extrapolated"
            said = f"It saves {percent(saving.value, 2)} on running to failure{extrapolated}."
        return Replacement(
            said,
            self._run_to_failure,
            age=spanning(float(age), best_of_each) if age else None,
            cost=spanning(self._weights @ cost, self._summary(cost)),
            saving=saving if is_known else None,
            curve=(self._ages[shown], self._expected[shown]),
        )

    @property
    def _unit(self) -> str:
        return self._predictive.data.unit

    @property
    def _as_now(self) -> str:
        return self._now.in_words(self._unit)


def _draws_of(predictive: Predictive) -> ModelAverage:
    """For a model that is trusted alone, the refits of its bootstrap stand in."""
    if draws := predictive.thinned(_DRAWS).draws:
        return draws
    bootstrap = predictive.fit.bootstrap
    law, size = (
        (bootstrap.refitted_laws, bootstrap.size) if bootstrap.enough else (bootstrap.law, 1)
    )
    return ModelAverage((Draws(predictive.fit.model.key, law, np.ones(size)),))


def _reach_of(data: LifeData) -> float:
    """The greatest age at which more than a stray few units were on record."""
    ages = np.unique(data.lower)
    ended, entered = (
        np.cumsum(np.bincount(ages.searchsorted(own, "right"), data.count, len(ages) + 1))[:-1]
        for own in (data.lower, data.entry)
    )
    at_risk = entered - ended
    return float(ages[at_risk >= min(np.clip(at_risk.max() / 10, 2, 10), at_risk.max())].max())
