"""The regression's likelihood near its maximum, in the form of a Poisson regression.

Units are put in cells of like risk. A cell has so many failures, and an exposure that is linear in
the baseline's cumulative hazard. So the best effects are quickly found for a baseline of any
family, and the cost does not grow with the number of units.

The posterior of the regression: a law of life for each unit, under every plausible shape.

Baselines are drawn from each family by their profile likelihood.
The effects are then drawn for each baseline, by refitting them to failures that are redrawn from
gamma distributions. For one set of labels, that is their exact posterior under a flat prior in the
log of each level's risk.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.special import expit, logit, ndtr

from reliability_core.inference.average import Draws, ModelAverage, weighed_draws
from reliability_core.inference.competing import Scaled, summed_law
from reliability_core.inference.prior import Prior, normal_of
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import Model
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, Index, Mask, column, extended_reals, sums_by
from reliability_core.numerics.binning import cells_of, knots_among, means_by, patterns_of
from reliability_core.numerics.count_regression import poisson_regression
from reliability_core.numerics.quadrature import condense, condense_intervals
from reliability_core.regression.covariates import Values
from reliability_core.regression.joint_likelihood import EFFECTS, FRAILTY, SHAPE
from reliability_core.regression.waits import recent_waits
from reliability_core.regression.weibull_regression import WeibullRegression

_MOST_CELLS, _MOST_KNOTS, _MOST_FAILURES = 120, 200, 600
_HALF = 0.5
"""A level with no failure has a gamma prior of this shape, whose mean is the average risk."""


class PoissonApproximation:
    """Exposures are relative to the fit, in which the average unit has a risk ratio of 1."""

    coefficients: Array
    """γ at the fit, with a finite value for any level that has no failure."""
    log_average: float
    """x·γ of the average unit."""
    cell: Index
    """For each row of the data."""
    design: Array
    """For each cell: 1, and the mean of its covariates."""
    counts: Array
    """The failures of each cell."""
    fitted: Array
    """Those that the fit expects of it, without the frailty."""
    within: Mask
    """With a frailty, the columns that change within a unit. Cells of whole units cannot measure
    those, so they are 0 in `design`, and `means` has them."""
    means: Array
    shapes: Array | None
    """With a frailty, the gamma shape of the mean of each cell's `members`."""

    def __init__(self, fit: WeibullRegression) -> None:
        likelihood, covariates, x = fit.likelihood, fit.covariates, fit.usable.copy()
        spans, failing = likelihood.spans, likelihood.failing
        self.whole, self.has_idle = fit.whole, fit.structure.idle
        self.shape = float(np.exp(-x[FRAILTY])) if fit.structure.frailty else None

        # Near the fit, log(1 - exp(-u)) is a·log u - b·u. For a small risk, a = 1 and b = 1/2.
        u = (np.exp(likelihood.log_hazards(x)) * fit.frailties[spans.row])[failing].clip(1e-6, 30)
        odds = u / np.expm1(u)
        instant = likelihood.is_instant[failing]
        b = np.where(instant, 0.0, odds * (u + odds - 1) / u)
        self._counted = spans.count[failing] * np.where(instant, 1.0, odds + b * u)
        self.failures = float(self._counted.sum())
        at_risk = spans.count * np.append(np.ones(spans.survived), b)

        x[EFFECTS:][covariates.never_failed] = 0.0
        self.coefficients = x[EFFECTS:]
        baseline = likelihood.log_hazards(np.append(x[:EFFECTS], 0 * self.coefficients))
        exposure = np.where(likelihood.is_instant, -np.inf, np.log(at_risk) + baseline)
        self.log_average = self._fill_in_levels_without_failures(fit, exposure)
        ratios = np.exp((fit.log_ratios(x) - self.log_average).clip(-300, 300))
        expected = np.exp(exposure + self.log_average) * ratios[spans.row]
        self.expected = sums_by(spans.row, expected, len(ratios))
        self._cut_into_cells(fit)

        cells, weights = self.cell[spans.row], at_risk * ratios[spans.row]
        self._tabulate(spans.start, spans.stop, cells, weights, np.exp(x[SHAPE]))
        days = likelihood.days if self.has_idle else np.zeros(len(cells))
        self._days = sums_by(cells, weights * days, len(self.design))
        self._failed = self._few_failures(spans.start[failing], spans.stop[failing], days[failing])

    def _fill_in_levels_without_failures(
        self, fit: WeibullRegression, log_exposures: Array
    ) -> float:
        """Give each its posterior mean. Returns the log risk ratio of the average unit."""
        covariates, pattern = fit.covariates, fit.likelihood.pattern
        failed = (covariates.matrix @ covariates.never_failed == 0)[pattern]
        logs = (covariates.matrix @ self.coefficients)[pattern] + log_exposures
        total = np.logaddexp.reduce(logs[failed])
        for level in np.flatnonzero(covariates.never_failed):
            term = next(span for span in covariates.columns.values() if level < span.stop)
            others = self.coefficients.copy()
            others[term.start + np.flatnonzero(covariates.is_mark[term])] = 0.0
            logs = (covariates.matrix @ others)[pattern] + log_exposures
            average = total - np.logaddexp.reduce(logs)
            expected = np.exp(logs[covariates.matrix[pattern, level] > 0] + average).sum()
            self.coefficients[level] = average + np.log(_HALF / (_HALF + expected))
        return float(total - np.logaddexp.reduce(log_exposures))

    def _cut_into_cells(self, fit: WeibullRegression) -> None:
        """With a frailty, a cell holds whole units that have failed equally often."""
        covariates, rows = fit.covariates, fit.rows
        marks, matrix = covariates.is_mark, covariates.matrix
        self.within = np.zeros(covariates.size, dtype=bool)
        if self.shape is None or rows.roster is None:
            member, strata, points = covariates.pattern, covariates.strata, matrix[:, ~marks]
            expected = sums_by(member, self.expected, len(matrix))
        else:
            member = np.unique(rows.roster.unit, return_inverse=True)[1]
            expected = sums_by(member, self.expected)
            by_row = matrix[covariates.pattern]
            matrix = means_by(member, by_row, self.expected)
            self.within = np.abs(by_row - matrix[member]).max(axis=0) > 1e-6
            failures = sums_by(member, rows.failed)
            strata = patterns_of([failures, *np.round(matrix[:, marks].T)], len(matrix))[0]
            points = np.column_stack([matrix[:, ~marks], np.log(self.shape + expected)])
        cells = cells_of(strata, points, expected, max(_MOST_CELLS, 3 * strata.max()))
        self.cell, self.members = cells[member], np.bincount(cells).astype(float)
        self.means = means_by(cells, matrix, expected)
        self.design = np.column_stack([np.ones(len(self.means)), self.means * ~self.within])
        self.shapes = None if self.shape is None else self.shape * self.members

        # At the fit, the failures expected stand for those seen: only their sums by column count.
        self.counts = sums_by(cells, expected)
        if self.shape is not None:
            self.counts = sums_by(
                self.cell[fit.likelihood.spans.row][fit.likelihood.failing],
                self._counted,
                len(self.members),
            )
        self._prior_exposure = np.zeros(len(self.counts))
        fitted = sums_by(cells, expected) + 1e-9
        for marked in (self.design[:, 1:][:, covariates.never_failed] > 0.5).T:
            if marked.any():
                shares = marked * fitted / (marked @ fitted)
                self.counts = np.where(marked, _HALF * shares, self.counts)
                self._prior_exposure += shares * max(_HALF - marked @ fitted, 0.0)
        self.fitted = fitted + self._prior_exposure

    def _tabulate(
        self, start: Array, stop: Array, cells: Index, weights: Array, beta: float
    ) -> None:
        """Each cell's exposure, as weights on the cumulative hazard at a few ages."""
        ages, weights = np.append(stop, start), np.append(weights, -weights)
        self.knots = np.unique(ages[ages > 0])
        if len(self.knots) > _MOST_KNOTS:
            ladder = np.geomspace(self.knots[0], self.knots[-1], _MOST_KNOTS // 3)
            self.knots = np.union1d(knots_among(self.knots, _MOST_KNOTS), ladder[1:-1])
        knots = np.append(0.0, self.knots)
        above = knots.searchsorted(ages).clip(1)
        # Between two knots, any cumulative hazard is taken to grow as the fitted one does.
        below, at = (
            (age / knots[above]) ** np.clip(beta, 0.3, 30) for age in (knots[above - 1], ages)
        )
        share, size = (at - below) / (1 - below), len(self.design)
        slots = np.append(above - 1, above) * size + np.tile(cells, 4)
        table = sums_by(slots, np.append(weights * (1 - share), weights * share), len(knots) * size)
        self.table = table.reshape(-1, size)[1:]

    def _few_failures(self, start: Array, stop: Array, days: Array) -> tuple[Array, ...]:
        counted = self._counted
        same, first = patterns_of([start, stop, days], len(start))
        start, stop, days, counted = start[first], stop[first], days[first], sums_by(same, counted)
        if len(start) <= _MOST_FAILURES or self.has_idle:
            return start, stop, days, counted
        exact = stop - start == self.whole
        ages, weights = condense(stop[exact], counted[exact], _MOST_FAILURES)
        vague = start[~exact], stop[~exact], counted[~exact]
        after, by, masses = condense_intervals(*vague) if len(vague[0]) > _MOST_FAILURES else vague
        start, stop = np.append(np.maximum(ages - self.whole, 0), after), np.append(ages, by)
        return start, stop, 0 * stop, np.append(weights, masses)

    def exposures(self, law: Law, share_idle: Array) -> tuple[Array, Array, Array]:
        """For each law: its cells' shares of the exposure times the failures, the total exposure,
        and the rate of failures a day that makes up that share of it."""
        by_cell = np.maximum(law.cumhaz(self.knots[None, :]).clip(max=1e150) @ self.table, 0.0)
        total = by_cell.sum(axis=1, keepdims=True)
        rate = share_idle * total / (self._days.sum() or 1.0)
        by_cell = (1 - share_idle) * by_cell + rate * self._days
        return np.nan_to_num(by_cell / total) * self.failures + self._prior_exposure, total, rate

    def loglik(self, law: Law, share_idle: Array) -> Array:
        """With the best effects for each law, at the same total exposure."""
        exposures, total, rate = self.exposures(law, share_idle)
        start, stop, days, counted = self._failed
        logs = np.log((1 - share_idle) * law.cumhaz_between(start[None], stop[None]) + rate * days)
        if (instant := start == stop).any():
            logs[:, instant] = law.loghazard(stop[None, instant])
        if self.shapes is None and len(self.design) <= self.design.shape[1]:
            effects = -np.log(exposures.clip(1e-300)) @ self.counts
        else:
            effects = poisson_regression(self.counts, exposures, self.design, self.shapes)[1]
        return np.nan_to_num(logs @ counted - total[:, 0] + effects, nan=-np.inf, posinf=-np.inf)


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
    """Of one family's baselines, each with its best effects."""

    fitting: _Extended

    def __init__(self, fitting: Fitting, form: PoissonApproximation, prior: Prior) -> None:
        last, failures = column(form.knots[-1]), column(form.failures)
        pooled = Terms(form.knots[None, :], form.table.sum(axis=1)[None, :], last, failures)
        super().__init__(_Extended(fitting, form.has_idle, prior.beta), pooled, last)
        self._form, self._prior = form, prior

    def __call__(self, x: Array, rows: Index | None = None) -> Array:
        law = self.law(x)
        value = self._form.loglik(law, self.fitting.share_idle(x))
        if self._prior.beta:  # The user's prior is on log B10, and not on the level.
            value -= x[:, 1]
        if self._prior.b10:
            mean, deviation = normal_of(self._prior.b10)
            log_b10 = np.log(law.age_at(column(-np.log(0.9))))[:, 0]
            value -= ((log_b10 - mean) / deviation) ** 2 / 2
        return np.nan_to_num(value, nan=-np.inf)


DRAWS = 1000
_MOST_AVERAGED = 300


class RegressionPosterior:
    """Every result has the same draws in the same order, so that units' failures can be added."""

    @extended_reals()
    def __init__(
        self, fit: WeibullRegression, families: Sequence[type[Model]], prior: Prior, seed: int
    ) -> None:
        self.fit, form, rng = fit, PoissonApproximation(fit), np.random.default_rng(seed)
        likelihoods = [
            ProfileLikelihood(fitting_of(family, fit.whole), form, prior) for family in families
        ]
        self._baselines, by_family = list[Draws](), []
        samples = weighed_draws(likelihoods, rng, DRAWS)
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
        for baseline in self._baselines:
            rows = slice(first, first + len(baseline.weights))
            ratios, first = factors[rows], rows.stop
            sources = {"on demand": Scaled(baseline.law, ratios * self._on_demand[rows])}
            if self.fit.structure.idle:
                each_demand = WeibullLaw(np.zeros((len(ratios), 1)), np.ones((len(ratios), 1)))
                rates = (ratios * self._rate[rows] * waits).clip(1e-300)
                sources["idle"] = Scaled(each_demand, rates)
            found.append(replace(baseline, law=summed_law(sources, self.fit.whole)))
        return ModelAverage(tuple(found), shared=True)


def _frail_fit(form: PoissonApproximation, exposures: Array) -> Array:
    """For each baseline, how far the log of each cell's mean lies from that of the first fit."""
    changes = poisson_regression(form.counts, exposures, form.design, form.shapes)[0]
    return np.log(exposures.clip(1e-100) / form.fitted) + changes @ form.design.T
