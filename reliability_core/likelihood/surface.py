"""A family's log-likelihood for one or many samples, as a function of its search coordinates."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms, rows_of
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.numerics.newton import Maximum, clipped_newton
from reliability_core.numerics.roots import find_root

_CELLS_IN_CACHE = 30_000


class Likelihood:
    def __init__(self, fitting: Fitting, terms: Terms, anchor: Array | None = None) -> None:
        self.fitting, self.terms, self.box = fitting, terms, fitting.box
        self.anchor = (
            fitting.anchor(terms.passed, terms.passed_weight) if anchor is None else anchor
        )

    @extended_reals()
    def law(self, x: Array, rows: Index | None = None) -> Law:
        return self.fitting.at(x, self.anchor if rows is None else rows_of(self.anchor, rows))

    def __call__(self, x: Array, rows: Index | None = None) -> Array:
        """The value at each row of x, for the sample that `rows` names (by default the first)."""
        rows = np.zeros(len(x), dtype=np.intp) if rows is None else rows
        size = max(1, _CELLS_IN_CACHE // max(self.terms.width, 1))
        values = np.empty(len(x))
        for start in range(0, len(x), size):
            block = slice(start, start + size)
            values[block] = self._loglik(self.law(x[block], rows[block]), rows[block])
        return values

    def _loglik(self, law: Law, rows: Index) -> Array:
        return self.terms.take(rows).loglik(law)

    @extended_reals()
    def levelled(self, shapes: Array, rows: Index) -> Array:
        """Starting points with these shapes, at about the level that predicts the failures."""
        terms = self.terms.take(rows)

        def shortfall(level: Array) -> Array:
            expected = terms.expected(self.law(np.column_stack([level, shapes]), rows))
            return np.log(terms.failures / expected)

        low = np.full(len(shapes), -20.0)
        if self.fitting.proportional:
            level = low + np.nan_to_num(shortfall(low), posinf=0.0)
        else:
            ends = (np.clip(low + step, *self.box[0]) for step in (-20, 25))
            level = find_root(lambda t: np.nan_to_num(shortfall(t), nan=-np.inf), *ends, 0.02)
        return np.clip(np.column_stack([level, shapes]), self.box[:, 0], self.box[:, 1])


_SAFE = 1e100
"""Hazards within this factor of 1 can be scaled without overflow."""
_MOST_STEPS = 12


@dataclass(frozen=True)
class LevelLikelihood:
    """The log-likelihood as a function of the level alone, where that just scales the hazard.

    With the level a, and everything else worked out once at a = 0, it is

        constant + r·a - E·exp(a) + Σ w·log(1 - exp(-D·exp(a)))

    E is the cumulative hazard of all the service passed. The r failures at exact, continuous ages
    give the constant. Each other failure, of weight w, came in a span with the cumulative hazard D.
    It is concave in a. Callers hold `extended_reals()`.

    Of one sample, with a row for each shape.
    """

    shapes: Array
    constant: Array
    instants: float
    exposure: Array
    spans: Array
    weights: Array
    levels: Array
    """The lowest and the highest allowed."""

    @classmethod
    def of(cls, likelihood: Likelihood, shapes: Array) -> LevelLikelihood | None:
        """None for a family whose level does more, and for shapes too extreme for this form."""
        if not likelihood.fitting.scales_hazard:
            return None
        law = likelihood.law(np.column_stack([np.zeros(len(shapes)), shapes]))
        terms = likelihood.terms.only
        after, by, weights = terms.after, terms.by, terms.between_weight
        constant, instants = np.zeros(len(shapes)), 0.0
        if law.discrete:
            after, by = np.append(after, terms.failed_at - 1), np.append(by, terms.failed_at)
            weights = np.append(weights, terms.failed_weight)
        else:
            constant = law.loghazard(terms.failed_at[None, :]) @ terms.failed_weight
            instants = float(terms.failed_weight.sum())
        exposure = law.cumhaz(terms.passed[None, :]) @ terms.passed_weight
        spans = law.cumhaz_between(after[None, :], by[None, :])
        if not all(
            ((hazards > 1 / _SAFE) & (hazards < _SAFE)).all() for hazards in (exposure, spans)
        ):
            return None
        return cls(shapes, constant, instants, exposure, spans, weights, likelihood.box[0])

    def __call__(self, level: Array) -> Array:
        scale = np.exp(level)
        in_spans = np.log(-np.expm1(-scale[:, None] * self.spans)) @ self.weights
        return self.constant + self.instants * level - scale * self.exposure + in_spans

    def maximum(self) -> Maximum | None:
        """By Newton's method. None unless it converges for every shape, inside the box."""

        def step_at(level: Array) -> tuple[Array, bool]:
            scale = np.exp(level)
            hazards = np.minimum(scale[:, None] * self.spans, 700.0)
            odds = hazards / np.expm1(hazards)
            slope = self.instants - scale * self.exposure + odds @ self.weights
            step = slope / (scale * self.exposure + odds * (hazards + odds - 1) @ self.weights)
            return step, np.abs(step).max() < 1e-5  # The next step would be this one's square.

        failures = self.instants + self.weights.sum()
        start = np.log(failures / (self.exposure + self.spans @ self.weights / 2))
        level, converged = clipped_newton(step_at, start, _MOST_STEPS)
        inside = (self.levels[0] < level) & (level < self.levels[1])
        if not (converged and inside.all()):
            return None
        return Maximum(np.column_stack([level, self.shapes]), self(level), inside)
