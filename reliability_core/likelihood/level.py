"""The log-likelihood as a function of the level alone, where that just scales the hazard.

With the level a, and everything else worked out once at a = 0, it is

    constant + r·a - E·exp(a) + Σ w·log(1 - exp(-D·exp(a)))

E is the cumulative hazard of all the service passed. The r failures at exact, continuous ages give
the constant. Each other failure, of weight w, came in a span with the cumulative hazard D.
It is concave in a. Callers hold `extended_reals()`.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from reliability_core.likelihood.surface import Likelihood
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import Maximum

_SAFE = 1e100
"""Hazards within this factor of 1 can be scaled without overflow."""
_MOST_STEPS = 12


@dataclass(frozen=True)
class AlongTheLevel:
    """Of one sample, with a row for each shape."""

    shapes: Array
    constant: Array
    instants: float
    exposure: Array
    spans: Array
    weights: Array
    levels: Array
    """The lowest and the highest allowed."""

    @classmethod
    def of(cls, likelihood: Likelihood, shapes: Array) -> AlongTheLevel | None:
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
        if not all(((own > 1 / _SAFE) & (own < _SAFE)).all() for own in (exposure, spans)):
            return None
        return cls(shapes, constant, instants, exposure, spans, weights, likelihood.box[0])

    def __call__(self, level: Array) -> Array:
        scale = np.exp(level)
        in_spans = np.log(-np.expm1(-scale[:, None] * self.spans)) @ self.weights
        return self.constant + self.instants * level - scale * self.exposure + in_spans

    def maximum(self) -> Maximum | None:
        """By Newton's method. None unless it converges for every shape, inside the box."""
        failures = self.instants + self.weights.sum()
        level = np.log(failures / (self.exposure + self.spans @ self.weights / 2))
        for _ in range(_MOST_STEPS):
            scale = np.exp(level)
            hazards = np.minimum(scale[:, None] * self.spans, 700.0)
            odds = hazards / np.expm1(hazards)
            slope = self.instants - scale * self.exposure + odds @ self.weights
            curvature = scale * self.exposure + odds * (hazards + odds - 1) @ self.weights
            step = np.minimum(slope / curvature, 2.0)
            level = level + step
            if (converged := np.abs(step) < 1e-5).all():  # The next would be its square.
                inside = (self.levels[0] < level) & (level < self.levels[1])
                x = np.column_stack([level, self.shapes])
                return Maximum(x, self(level), converged) if inside.all() else None
        return None
