"""The posterior of the regression: a law of life for each unit, under every plausible shape.

Baselines are drawn from each family by their profile likelihood.
The effects are then drawn for each baseline, by refitting them to failures that are redrawn from
gamma distributions. For one set of labels, that is their exact posterior under a flat prior in the
log of each level's risk.

A level with no failure has a gamma prior of shape ½ about the average risk, and the frailty's
variance stays at its estimate. Beside a frailty, an effect that changes within a unit is drawn from
its normal approximation. A prior for B10 is of the unit of average risk.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, ndtr

from reliability_core.inference.average import Draws, FamilyTarget, ModelAverage, Posteriors
from reliability_core.inference.competing import Scaled, summed_law
from reliability_core.inference.flexible import FLEXIBLE, flexible_draws
from reliability_core.inference.level import Levels
from reliability_core.inference.prior import Prior, normal_of
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, Index, column, extended_reals
from reliability_core.numerics.count_regression import poisson_regression
from reliability_core.regression.calendar_level import CalendarLevel
from reliability_core.regression.covariates import Values
from reliability_core.regression.joint_likelihood import EFFECTS
from reliability_core.regression.poisson_form import PoissonApproximation
from reliability_core.regression.waits import recent_waits
from reliability_core.regression.weibull_regression import WeibullRegression


class _Extended(Fitting):
    """A family's fitting, with one more coordinate: the log odds that a failure arose idle."""

    def __init__(self, family: Fitting, has_idle: bool, beta: tuple[float, float] | None) -> None:
        self._family, self._beta, self.size = family, beta, len(family.box)
        vars(self).update(
            box=np.vstack([family.box, [-30.0, 30.0]]) if has_idle else family.box,
            proportional=family.proportional,
            prior_weight=family.prior_weight,
        )

    def at(self, x: Array, anchor: Array) -> Law:
        return self._family.at(x[:, : self.size], anchor)

    def prior_shapes(self, z: Array) -> Array:
        """The share idle has Jeffreys' prior."""
        scores, idle = z[:, : self.size - 1], z[:, self.size - 1 :]
        shapes = self._family.prior_shapes(scores)
        if self._beta:
            mean, deviation = normal_of(self._beta)
            shapes = mean + deviation * scores
        return np.hstack([shapes, logit(np.sin(np.pi / 2 * ndtr(idle)) ** 2).clip(-29, 29)])

    def share_idle(self, x: Array) -> Array:
        return expit(x[:, self.size :]) if x.shape[1] > self.size else np.zeros((len(x), 1))


class ProfileLikelihood(Likelihood):
    """Of one family's baselines, each with its best effects, over any level by the calendar."""

    fitting: _Extended

    def __init__(
        self,
        fitting: Fitting,
        form: PoissonApproximation,
        prior: Prior,
        level: CalendarLevel | None,
    ) -> None:
        last, failures = column(form.knots[-1]), column(form.failures)
        pooled = Terms(form.knots[None, :], form.table.sum(axis=1)[None, :], last, failures)
        anchor = fitting.anchor(pooled.passed, pooled.passed_weight)
        super().__init__(_Extended(fitting, form.has_idle, prior.beta), pooled, anchor)
        self._form, self._prior, self._level = form, prior, level

    def __call__(self, x: Array, rows: Index | None = None) -> Array:
        value = self.of_laws(law := self.law(x), self.fitting.share_idle(x))
        if self._prior.beta:  # The user's prior is on log B10, and not on the level.
            value -= x[:, 1]
        if self._prior.b10:
            mean, deviation = normal_of(self._prior.b10)
            log_b10 = np.log(law.age_at(column(-np.log(0.9))))[:, 0]
            value -= ((log_b10 - mean) / deviation) ** 2 / 2
        return np.nan_to_num(value, nan=-np.inf)

    def of_laws(self, law: Law, share_idle: Array | None = None) -> Array:
        """Of any family, and without the prior."""
        if share_idle is None:
            share_idle = 0 * law.cumhaz(column(0.0))
        value, by_cell = self._form.with_best_effects(law, share_idle)
        if level := self._level:
            value += level.log_gain(law, share_idle, by_cell)
            value += level.log_gain_of_the_season(law, share_idle, by_cell)
        return value


DRAWS = 1000
_MOST_AVERAGED = 300


class RegressionPosterior:
    """Every result has the same draws in the same order, so that units' failures can be added.

    With a `level` by the calendar, the laws are those of today.
    """

    @extended_reals()
    def __init__(
        self,
        fit: WeibullRegression,
        families: Sequence[type[Model]],
        prior: Prior,
        seed: int,
        level: CalendarLevel | None = None,
    ) -> None:
        self.fit, rng = fit, np.random.default_rng(seed)
        form = level.form if level else PoissonApproximation(fit)
        likelihoods = [
            ProfileLikelihood(fitting_of(family, fit.whole), form, prior, level)
            for family in families
        ]
        self._baselines, by_family = list[Draws](), []
        posteriors, size = Posteriors([*map(FamilyTarget, likelihoods)], rng), DRAWS
        evidence, of_the_first = posteriors.log_evidence, posteriors.log_evidence_of(0)
        self.log_gain = evidence - of_the_first
        """How much better all the shapes together explain the data than the first alone."""
        # Among units of one age, the level is what follows the data.
        is_open = len(families) > 1 and not (level and level.units_are_of_one_age)
        if is_open and not form.has_idle:
            seen, few = form.experiences
            if flexible := flexible_draws(seen, few, likelihoods[0].of_laws, evidence, seed):
                self.log_gain -= np.log(max(1 - flexible[1], 1e-300))
                size -= (own := round(flexible[1] * DRAWS))
                law, share = flexible[0].take(rng.permutation(DRAWS)[:own]), np.zeros((own, 1))
                self._baselines.append(Draws(FLEXIBLE, law, np.ones(own)))
                by_family.append((share, *form.exposures(law, share)))
        samples = posteriors.sample(size)
        for family, likelihood, x in zip(families, likelihoods, samples, strict=True):
            if len(x):
                law, share = likelihood.law(x), likelihood.fitting.share_idle(x)
                self._baselines.append(Draws(family.key, law, np.ones(len(x))))
                by_family.append((share, *form.exposures(law, share)))
        share_idle, exposures, _, self._rate = map(np.vstack, zip(*by_family, strict=True))
        self._on_demand, self._cell = 1 - share_idle, form.cell
        self._members, self._shapes = form.members, form.shapes
        self._draw_effects(form, exposures, rng)
        self._rng_seed = int(rng.integers(2**32))
        self.levels: Levels | None = None
        if level:
            batches = zip(self._baselines, by_family, strict=True)
            self.levels = level.draw([(draws.law, own[0]) for draws, own in batches], seed)

    def _draw_effects(
        self, form: PoissonApproximation, exposures: Array, rng: np.random.Generator
    ) -> None:
        """And the frailty of each cell, for each baseline's row of exposures."""
        within = np.zeros((len(exposures), len(form.within)))
        if form.within.any():  # These are drawn from the fit's normal approximation.
            changing = EFFECTS + np.flatnonzero(form.within)
            covariance = self.fit.covariance[np.ix_(changing, changing)]
            within[:, form.within] = rng.multivariate_normal(0 * changing, covariance, len(within))
            exposures = exposures * np.exp((within @ form.means.T).clip(-30, 30))
        spread = 1.0 if form.shapes is None else 1 + form.fitted / form.shapes
        counts = rng.gamma(form.fitted / spread, size=exposures.shape) * spread
        if form.shapes is not None:
            counts = counts * np.exp(_frail_fit(form, exposures))
        changes = poisson_regression(counts, exposures, form.design, form.shapes)[0]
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
        """The draws of the baseline. They give β, but their levels of risk are those of no unit."""
        return ModelAverage(tuple(self._baselines))

    def log_risks_by_term(self, rows: Index) -> dict[str, Array]:
        """What each term adds to the log of these rows' risk, at the posterior medians."""
        covariates, medians = self.fit.covariates, np.median(self._coefficients, axis=0)
        patterns = covariates.pattern[rows]
        return {
            name: (covariates.matrix[:, columns] @ medians[columns])[patterns]
            for name, columns in covariates.columns.items()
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
        shares = weights[some] * (weights @ risks) / (weights[some] @ risks[some])
        if wait is None:
            wait = np.average(self._waits(rows), weights=weights * risks)
        return self._laws(self._factors(rows[some]) @ shares[:, None], wait)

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
        found, first = [], 0
        if self.levels:
            factors = factors * self.levels.today[:, None]
        for baseline in self._baselines:
            rows = slice(first, first + len(baseline.weights))
            ratios, first = factors[rows], rows.stop
            sources = {"on demand": Scaled(baseline.law, ratios * self._on_demand[rows])}
            if self.fit.structure.idle:
                each_demand = WeibullLaw(np.zeros((len(ratios), 1)), np.ones((len(ratios), 1)))
                rates = (ratios * self._rate[rows] * waits).clip(1e-300)
                sources["idle"] = Scaled(each_demand, rates)
            found.append(replace(baseline, law=summed_law(sources, self.fit.whole)))
        return ModelAverage(tuple(found), True, self.levels)


def _frail_fit(form: PoissonApproximation, exposures: Array) -> Array:
    """For each baseline, how far the log of each cell's mean lies from that of the first fit."""
    changes = poisson_regression(form.counts, exposures, form.design, form.shapes)[0]
    return np.log(exposures.clip(1e-100) / form.fitted) + changes @ form.design.T
