"""Competing risks: failure modes that act independently on the same units.

A unit's hazard is the sum of the cause-specific hazards, each fitted with the failures of the other
modes as censored.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from reliability_core.inference.average import DRAWS, Draws, ModelAverage
from reliability_core.likelihood.counted import CountedLaw
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import rows_of
from reliability_core.numerics.arrays import Array, Index
from reliability_core.numerics.quadrature import integral_over_log
from reliability_core.numerics.roots import find_root

_RUNGS = np.append(np.exp([-25, -14, -8, -4.5, -2]), np.geomspace(0.5, 60, 8))
_STEPS = 8


@dataclass
class _Stack:
    """Laws of several families, spread over the rows of one batch."""

    blocks: list[tuple[Law, Index]]

    def apply(self, function: Callable[..., Array], *ages: Array) -> Array:
        result = np.empty((DRAWS, max(age.shape[1] for age in ages)))
        for law, rows in self.blocks:
            result[rows] = function(law, *(rows_of(age, rows) for age in ages))
        return result


@dataclass
class CompetingLaw(Law):
    modes: dict[str, _Stack]

    discrete = False

    def cumhaz(self, n: Array) -> Array:
        return np.sum(
            [mode.apply(lambda law, n: law.cumhaz(n), n) for mode in self.modes.values()], axis=0
        )

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self.increments(start, stop).sum(axis=0)

    def loghazard(self, n: Array) -> Array:
        logs = [mode.apply(lambda law, n: law.loghazard(n), n) for mode in self.modes.values()]
        return np.logaddexp.reduce(logs)

    def age_at(self, cumhaz: Array) -> Array:
        def soonest(h: Array) -> Array:
            ages = [mode.apply(lambda law, h: law.age_at(h), h) for mode in self.modes.values()]
            return np.log(np.min(ages, axis=0).clip(1e-300, 1e300))

        def excess(log_age: Array) -> Array:
            return np.log(self.cumhaz(np.exp(log_age)) / cumhaz)

        ends = soonest(cumhaz / (len(self.modes) + 0.1)), soonest(cumhaz)
        age = np.exp(find_root(excess, *ends, 1e-8))
        return np.where(age < 1e299, age, np.inf)

    def remaining(self, age: Array) -> Array:
        knots = self.age_at(self.cumhaz(age) + _RUNGS).clip(1e-300, 1e299)
        knots = np.maximum(np.hstack([knots, knots[:, 5:6] * np.exp([-8, -16, -24])]), age)
        return integral_over_log(lambda t: np.exp(-self.cumhaz_between(age, t)), knots)

    def by_mode(self, ages: Array, horizon: float) -> Array:
        """(mode, draw, unit): the chance of failing in that mode within the horizon."""
        marks = np.linspace(0, horizon, _STEPS + 1)
        marks = np.unique(np.append(np.round(marks[:-1]), horizon)) if self.discrete else marks
        risks, running = np.zeros(1), np.ones(1)
        for start, stop in pairwise(marks):
            increments = self.increments(ages[None, :] + start, ages[None, :] + stop).clip(
                1e-300, 1e300
            )
            total = increments.sum(axis=0)
            risks, running = (
                risks + running * -np.expm1(-total) * increments / total,
                running * np.exp(-total),
            )
        return risks

    def increments(self, start: Array, stop: Array) -> Array:
        """(mode, draw, age)."""
        increments = (
            m.apply(lambda law, a, b: law.cumhaz_between(a, b), start, stop)
            for m in self.modes.values()
        )
        return np.array(list(increments))


class _CountedLaw(CountedLaw, CompetingLaw):
    def remaining(self, age: Array) -> Array:
        """The first demands are summed, and the rest is the integral, which by then is as good."""
        head = np.exp(-self.cumhaz_between(age, age + np.arange(33.0)))
        tail = np.where(head[:, -1:] > 0, CompetingLaw.remaining(self, age + 32) + 0.5, 0.0)
        return head[:, :-1].sum(axis=1, keepdims=True) + head[:, -1:] * tail


def competing(modes: Mapping[str, ModelAverage], whole: bool, seed: int) -> ModelAverage:
    """Each draw pairs one draw of every mode. Its one law is a CompetingLaw."""
    rng, stacks = np.random.default_rng(seed), {}
    for name, average in modes.items():
        laws = average.equally_weighted()
        order = np.arange(DRAWS) if average.shared else rng.permutation(DRAWS)
        sizes = np.cumsum([len(draws.weights) for draws in laws])[:-1]
        stacks[name] = _Stack(
            [(d.law, rows) for d, rows in zip(laws, np.split(order, sizes), strict=True)]
        )
    law = (_CountedLaw if whole else CompetingLaw)(stacks)
    return ModelAverage((Draws("modes", law, np.ones(DRAWS)),))
