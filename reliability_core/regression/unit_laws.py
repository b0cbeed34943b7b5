"""The posterior of the regression: a law of life for each unit, under every plausible shape.

Baselines are drawn from each family by their profile likelihood (`poisson_form.py`).
The effects are then drawn for each baseline, by refitting them to failures that are redrawn from
gamma distributions. For one set of labels, that is their exact posterior under a flat prior in the
log of each level's risk.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from reliability_core.inference.average import Draws, ModelAverage, weighed_draws
from reliability_core.inference.competing import Scaled, summed_law
from reliability_core.inference.knowledge import Knowledge
from reliability_core.likelihood.law import Law
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.numerics.count_regression import fit_counts
from reliability_core.regression.covariates import Values
from reliability_core.regression.joint_likelihood import EFFECTS
from reliability_core.regression.poisson_form import PoissonForm, ProfileLikelihood
from reliability_core.regression.waits import recent_waits
from reliability_core.regression.weibull_regression import Regression

DRAWS = 1000
_MOST_AVERAGED = 300


@dataclass(frozen=True)
class _Baseline:
    """Equally weighted draws from one family."""

    key: str
    law: Law
    rows: slice
    """Their place among all the draws."""


class UnitLaws:
    """Every result has the same draws in the same order, so that units' failures can be added."""

    @extended_reals()
    def __init__(
        self, fit: Regression, families: Sequence[type[Model]], knowledge: Knowledge, seed: int
    ) -> None:
        self.fit, form, rng = fit, PoissonForm(fit), np.random.default_rng(seed)
        likelihoods = [
            ProfileLikelihood(fitting_of(family, fit.whole), form, knowledge) for family in families
        ]
        self._baselines, parts, first = list[_Baseline](), [], 0
        samples = weighed_draws(likelihoods, rng, DRAWS)
        for family, likelihood, x in zip(families, likelihoods, samples, strict=True):
            if len(x):
                law, share = likelihood.law(x), likelihood.fitting.share_idle(x)
                self._baselines.append(_Baseline(family.key, law, slice(first, first + len(x))))
                parts.append((share, *form.exposures(law, share)))
                first += len(x)
        share_idle, exposures, _, self._rate = map(np.vstack, zip(*parts, strict=True))
        self._on_demand, self._cell = 1 - share_idle, form.cell
        self._members, self._shapes = form.members, form.shapes
        self._draw_effects(form, exposures, rng)
        self._rng_seed = int(rng.integers(2**32))

    def _draw_effects(self, form: PoissonForm, exposures: Array, rng: np.random.Generator) -> None:
        """And the frailty of each cell, for each baseline's row of exposures."""
        within = np.zeros((len(exposures), len(form.within)))
        if form.within.any():  # These are drawn from the fit's normal approximation.
            own = EFFECTS + np.flatnonzero(form.within)
            covariance = self.fit.covariance[np.ix_(own, own)]
            within[:, form.within] = rng.multivariate_normal(0 * own, covariance, len(within))
            exposures = exposures * np.exp((within @ form.means.T).clip(-30, 30))
        spread = 1.0 if form.shapes is None else 1 + form.fitted / form.shapes
        counts = rng.gamma(form.fitted / spread, size=exposures.shape) * spread
        if form.shapes is not None:
            counts = counts * np.exp(_frail_fit(form, exposures))
        changes = fit_counts(counts, exposures, form.design, form.shapes)[0]
        means = exposures * np.exp((changes @ form.design.T).clip(-300, 300))
        self._frailties = np.ones((1, len(form.design)))
        if form.shapes is not None:
            self._shapes = form.shapes + form.counts
            self._frailties = rng.gamma(self._shapes, size=means.shape) / (form.shapes + means)
        # The baseline's level has been drawn for all units together, so the effects only share it.
        total = (means * self._frailties).sum(axis=1) / form.counts.sum()
        self._level = (changes[:, 0] - np.log(total) - form.log_average)[:, None]
        self._coefficients = form.coefficients + changes[:, 1:] + within

    @property
    def baselines(self) -> ModelAverage:
        """For their shapes. Their levels are those of no unit."""
        found = (Draws(own.key, own.law, np.ones(DRAWS)[own.rows]) for own in self._baselines)
        return ModelAverage(tuple(found))

    def log_risks_by_term(self, rows: Index) -> dict[str, Array]:
        """What each term adds to the log of these rows' risk, at the posterior medians."""
        covariates, medians = self.fit.covariates, np.median(self._coefficients, axis=0)
        patterns = covariates.pattern[rows]
        return {
            name: (covariates.matrix[:, own] @ medians[own])[patterns]
            for name, own in covariates.columns.items()
        }

    @extended_reals()
    def log_hazards_ahead(self, ages: Array, spans: Array | float, waits: Array | float) -> Array:
        """Of the average unit at each age, at the posterior median of its cumulative hazard."""
        spans, average = np.maximum(spans, 1e-6), self._laws(np.ones((DRAWS, 1)), 0.0)
        knots = (ages + spans).max() * np.linspace(0, 1, 121) ** 2
        steps = average.each(lambda law: law.cumhaz_between(knots[None, :-1], knots[None, 1:]))
        cumhaz = np.append(0.0, np.cumsum(np.median(steps, axis=0)))
        wear = np.interp(ages + spans, knots, cumhaz) - np.interp(ages, knots, cumhaz)
        return np.log(wear + np.median(self._rate) * spans * waits + 1e-300)

    def of_each(self, rows: Index) -> ModelAverage:
        """Laws with a column for each of these rows of the data."""
        factors = self._factors(rows)
        if self._shapes is not None:  # Within a cell, the units share its total at random.
            cell = self._cell[rows]
            members, shape = self._members[cell], self._shapes[cell] / self._members[cell]
            rng, others = np.random.default_rng(self._rng_seed), shape * (members - 1) + 1e-9
            factors = factors * members * rng.beta(shape, others, factors.shape)
        return self._laws(factors, self._waits(rows))

    def log_risks(self, rows: Index) -> Array:
        """Against the average unit, at the posterior medians."""
        level = np.median(self._level) + np.log(self.fit.frailties[rows])
        return sum(self.log_risks_by_term(rows).values(), level)

    def of_all(self, rows: Index, weights: Array, wait: float | None = None) -> ModelAverage:
        """One law, whose risk ratio is the sum of these rows' with these weights.

        By default, its test interval is the mean of theirs.
        """
        risks, step = np.exp(self.log_risks(rows).clip(-300, 300)), len(rows) // _MOST_AVERAGED + 1
        some = np.argsort(risks)[step // 2 :: step]
        own = weights[some] * (weights @ risks) / (weights[some] @ risks[some])
        if wait is None:
            wait = np.average(self._waits(rows), weights=weights * risks)
        return self._laws(self._factors(rows[some]) @ own[:, None], wait)

    def of_a_new_unit(self, values: Values, wait: float) -> ModelAverage:
        """With a frailty of 1."""
        return self._laws(self._ratios(self.fit.covariates.row(values)[None, :]), wait)

    def _ratios(self, points: Array) -> Array:
        return np.exp((self._level + self._coefficients @ points.T).clip(-300, 300))

    def _factors(self, rows: Index) -> Array:
        covariates = self.fit.covariates
        ratios = self._ratios(covariates.matrix[covariates.pattern[rows]])
        return ratios * self._frailties[:, self._cell[rows]]

    def _waits(self, rows: Index) -> Array:
        return recent_waits(self.fit.rows, rows) if self.fit.structure.idle else np.zeros(len(rows))

    def _laws(self, factors: Array, waits: Array | float) -> ModelAverage:
        found = []
        for baseline in self._baselines:
            own, rows = factors[baseline.rows], baseline.rows
            parts = {"on demand": Scaled(baseline.law, own * self._on_demand[rows])}
            if self.fit.structure.idle:
                each_demand = WeibullLaw(np.zeros((len(own), 1)), np.ones((len(own), 1)))
                parts["idle"] = Scaled(each_demand, (own * self._rate[rows] * waits).clip(1e-300))
            law = summed_law(parts, self.fit.whole)
            found.append(Draws(baseline.key, law, np.ones(len(own))))
        return ModelAverage(tuple(found), shared=True)


def _frail_fit(form: PoissonForm, exposures: Array) -> Array:
    """For each baseline, how far the log of each cell's mean lies from that of the first fit."""
    changes = fit_counts(form.counts, exposures, form.design, form.shapes)[0]
    return np.log(exposures.clip(1e-100) / form.fitted) + changes @ form.design.T
