"""Checks on histories: which repair model they favour, and whether the units are alike.

The mean cumulative function, a unit's mean failures by each age, is the check by eye. It is given
with no model (Nelson's estimate), and as a repair model and a fitted law expect it.

Heterogeneity between units ("some units fail far more often than others") brings a warning below p
= 0.02. The test conditions on the total of failures, which is then multinomial over the units, in
proportion to their expected counts. It looks for overdispersion and for one outlying unit, each at
half the level, by Monte Carlo up to 500 units and by approximation beyond.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri, pdtrc

from reliability_core.data.history import History
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.likelihood.law import Law
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import (
    Array,
    extended_reals,
    monte_carlo_p_value,
    spread_positions,
    sums_by,
)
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
_MOST_STEPS = 300
_MOST_CELLS = 2e7
_POINTS = 120
_MOST_LIVES = 2000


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


@dataclass(frozen=True)
class MeanCumulative:
    ages: Array
    mean: Array
    low: Array
    high: Array


def mean_cumulative_function(history: History, level: float) -> MeanCumulative:
    """The pointwise band has Lawless and Nadeau's variance, which allows for units that differ.

    From a few units that can come out far too small, so it is never taken below Poisson's.
    """
    failed, starts, stops = history.stretches.failed, history.starts, history.stops
    ages, failures = np.unique(stops[failed], return_counts=True)
    at_risk = np.sort(starts).searchsorted(ages) - np.sort(stops).searchsorted(ages)
    mean, poisson = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2.0)

    steps = int(np.clip(_MOST_CELLS / len(stops), 20, _MOST_STEPS))
    shown = spread_positions(len(ages), steps)[: len(ages)]
    running_sum = np.append(0.0, poisson)
    entered, left = (running_sum[ages.searchsorted(ends, "right")] for ends in (starts, stops))
    jumps = np.zeros(len(stops))
    jumps[failed] = 1 / at_risk[ages.searchsorted(stops[failed])]

    def robust(step: int) -> float:
        expected = np.minimum(left, poisson[step]) - np.minimum(entered, poisson[step])
        residuals = sums_by(history.roster.unit, jumps * (stops <= ages[step]) - expected)
        return float(residuals @ residuals)

    variance = np.maximum([robust(step) for step in shown], poisson[shown])
    factor = np.exp(ndtri((1 + level) / 2) * np.sqrt(variance) / mean[shown])
    ages = np.concatenate([[starts.min()], ages[shown], [stops.max()]])
    curves = (
        np.append(0.0, values)
        for values in (mean[shown], mean[shown] / factor, mean[shown] * factor)
    )
    return MeanCumulative(ages, *(np.append(values, values[-1]) for values in curves))


@extended_reals()
def fitted_cumulative(history: History, repair: Recurrent, law: Law) -> tuple[Array, Array]:
    """The mean cumulative failures that a fit expects of these units, with their replacements."""
    ages = np.linspace(history.starts.min(), history.stops.max(), _POINTS)
    ages = np.unique(np.round(ages)) if law.discrete else ages
    from_new = np.linspace(0, 1, 4 * _POINTS) ** 2 * ages[-1]
    from_new = np.unique(np.round(from_new)) if law.discrete else from_new
    expected = repair.mean_cumulative(law, from_new)
    # A life runs from one replacement to the next, over one or more stretches.
    opens = np.flatnonzero(~history.repaired)
    closes = np.append(opens[1:], len(history.born)) - 1
    some = slice(None, None, len(opens) // _MOST_LIVES + 1)
    start, stop = history.starts[opens[some], None], history.stops[closes[some], None]
    reached = np.clip(ages, start, stop)
    so_far = np.interp(reached - history.born[opens[some], None], from_new, expected).sum(axis=0)
    at_risk = np.diff(reached.sum(axis=0)) / np.diff(ages)
    return ages, np.append(0.0, np.cumsum(np.nan_to_num(np.diff(so_far) / at_risk)))
