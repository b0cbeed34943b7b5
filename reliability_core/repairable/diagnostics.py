"""Two checks on histories: which repair model they favour, and whether the units are alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, pdtrc

from reliability_core.data.history import History
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, extended_reals, monte_carlo_p_value, sums_by
from reliability_core.regression.weibull_regression import Structure, WeibullRegression
from reliability_core.repairable import recurrent_models
from reliability_core.repairable.repair_model import Recurrent, RepairModel
from reliability_core.wording import counted, number, p_value

LEANS, CLEARLY = math.log(3), math.log(20)
"""Differences in log-likelihood."""
HETEROGENEOUS = 0.02

_DRAWS = 1999
_MOST_UNITS_SIMULATED = 500
_NAMED = 3


@dataclass(frozen=True)
class RepairComparison:
    """The likelihood ratio of the repair models."""

    loglik: Mapping[RepairModel, float | None]
    """Of the same histories under the Weibull shape, so they can be compared. None for no fit."""

    @property
    def lead(self) -> float:
        """Of the likeliest model over the next, or 0 if any has no fit."""
        fitted = sorted(value for value in self.loglik.values() if value is not None)
        return fitted[-1] - fitted[-2] if len(fitted) == len(self.loglik) else 0.0

    @property
    def favours(self) -> Recurrent | None:
        if self.lead < LEANS:
            return None
        return max(recurrent_models(), key=lambda model: self.loglik[model] or 0.0)

    def contradicts(self, chosen: RepairModel) -> bool:
        return chosen in self.loglik and chosen != self.favours and self.lead >= CLEARLY

    @property
    def text(self) -> str:
        if self.favours is None:
            assumptions = " or ".join(model.assumption for model in self.loglik)
            return f"The data cannot tell whether {assumptions}."
        how = "clearly favour" if self.lead >= CLEARLY else "lean towards"
        odds = "over 1,000" if self.lead > math.log(1000) else f"{math.exp(self.lead):,.0f}"
        return (
            f"The data {how} {self.favours.process}: it makes these histories {odds} times as "
            "likely."
        )


def compare_repair_models(history: History, structure: Structure) -> RepairComparison:
    """On the stretches that every model gives a probability to: those that follow no gap.

    Both allow for the same effects. Ages that count from a failure hold only under renewal, so
    nothing is compared on those.
    """
    loglik: dict[RepairModel, float | None] = dict.fromkeys(recurrent_models())
    if history.after_gap.all() or history.begins_at_a_repair:
        return RepairComparison(loglik)
    common = history.only(~history.after_gap) if history.after_gap.any() else history
    lives = {model: model.lives(common) for model in loglik}
    family = Weibull1 if all(data.whole for data in lives.values()) else Weibull
    kept = ~history.after_gap
    terms = (t.take(kept) if t.size == len(kept) else t for t in structure.terms)
    structure = replace(structure, terms=tuple(terms))
    for model, data in lives.items():
        with suppress(NoEstimateError):
            fit = maximum_likelihood_fit(family, data)
            loglik[model] = WeibullRegression(data, structure).loglik if structure else fit.loglik
    return RepairComparison(loglik)


@dataclass(frozen=True)
class Outlier:
    unit: str
    failures: int
    expected: float


@dataclass(frozen=True)
class Heterogeneity:
    """A test of unobserved heterogeneity (frailty): do all units fail alike, given their ages?"""

    p_value: float
    worst: tuple[Outlier, ...]

    def warning(self, allowed_for: bool = False) -> str:
        if self.p_value >= HETEROGENEOUS:
            return ""
        named = "; ".join(
            f"{unit.unit} has {counted(unit.failures, 'failure')} where {number(unit.expected, 2)} "
            "would be usual"
            for unit in self.worst
        )
        outcome = (
            "The figures take all units to be alike, so they understate the risk of these, and "
            "their intervals are too narrow."
        )
        if allowed_for:
            outcome = "Predictions follow each unit's own record."
        return (
            f"Some units fail far more often than others ({p_value(self.p_value)}): {named}. "
            f"{outcome}"
        )


@extended_reals()
def heterogeneity_test(fit: WeibullRegression) -> Heterogeneity | None:
    """Each unit's failures against those that a fit without a frailty expects of it.

    Both a general spread and one bad unit are looked for, at half the level each.
    """
    rows = fit.rows
    assert rows.roster is not None
    units, unit = np.unique(rows.roster.unit, return_inverse=True)
    # A failing demand counts in full, or units with equal service would not be expected alike.
    likelihood, observed = fit.likelihood, sums_by(unit, rows.failed)
    hazards = np.exp(likelihood.log_hazards(fit.usable).clip(max=600)) * ~likelihood.is_instant
    expected = sums_by(unit[likelihood.spans.row], hazards, len(units))
    expected = (expected * observed.sum() / expected.sum()).clip(1e-12)
    if len(units) < 2 or observed.max() < 2:
        return None
    tails = _tails(observed, expected)
    if len(units) <= _MOST_UNITS_SIMULATED:
        rng = np.random.default_rng(fit.seed)
        simulated = rng.multinomial(int(observed.sum()), expected / expected.sum(), _DRAWS)
        spread = _excess(simulated, expected) >= _excess(observed, expected) - 1e-9
        one_bad = _tails(simulated, expected).min(axis=1) <= tails.min() * (1 + 1e-9)
        p = min(map(monte_carlo_p_value, (spread, one_bad)))
    else:
        score = _excess(observed, expected) / math.sqrt(2 * expected @ expected)
        p = min(ndtr(-score), len(units) * tails.min())
    ranked = [k for k in np.argsort(tails)[:_NAMED] if tails[k] <= max(0.01, tails.min())]
    names = rows.roster.names_of(units[ranked])
    worst = (
        Outlier(name or f"unit {units[k] + 1}", int(observed[k]), float(expected[k]))
        for name, k in zip(names, ranked, strict=True)
    )
    return Heterogeneity(min(1.0, 2 * float(p)), tuple(worst))


def _excess(counts: np.ndarray, expected: Array) -> Array:
    """The score statistic for a variance between units (overdispersion)."""
    return ((counts - expected) ** 2 - counts).sum(axis=-1)


def _tails(counts: np.ndarray, expected: Array) -> Array:
    return np.where(counts > 0, pdtrc(np.maximum(counts - 1, 0), expected), 1.0)
