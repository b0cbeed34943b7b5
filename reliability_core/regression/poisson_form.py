"""The regression's likelihood near its maximum, in the form of a Poisson regression.

Units are put in cells of like risk. A cell has so many failures, and an exposure that is linear in
the baseline's cumulative hazard. So the best effects are quickly found for a baseline of any
family, and the cost does not grow with the number of units.
"""

from __future__ import annotations

import numpy as np

from reliability_core.inference.flexible import Experience
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, Index, Mask, sums_by
from reliability_core.numerics.binning import (
    cells_of,
    knots_among,
    means_by,
    patterns_of,
    weights_on_knots,
)
from reliability_core.numerics.count_regression import poisson_regression
from reliability_core.numerics.quadrature import condense, condense_intervals
from reliability_core.regression.joint_likelihood import EFFECTS, FRAILTY, SHAPE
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

        self._counted, at_risk = likelihood.as_poisson(x, fit.frailties)
        self.failures = float(self._counted.sum())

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
        self.days = sums_by(cells, weights * days, len(self.design))
        self._spans_failed = spans.start[failing], spans.stop[failing]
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
        cells, size = np.tile(cells, 2), len(self.design)
        self.table = weights_on_knots(self.knots, ages, weights, cells, size, beta)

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

    @property
    def experiences(self) -> tuple[Experience, Experience]:
        """In full, and condensed.

        Each cell is at its fitted risk, and at the frailty that its failures suggest.
        """
        frailties = np.ones(len(self.counts))
        if self.shapes is not None:
            frailties = (self.shapes + self.counts) / (self.shapes + self.fitted)
        weights = self.table @ (frailties / np.average(frailties, weights=self.fitted))
        start, stop, _, counted = self._failed
        seen = Experience(self.knots, weights, *self._spans_failed, self._counted, self.whole)
        return seen, Experience(self.knots, weights, start, stop, counted, self.whole)

    def exposures(self, law: Law, share_idle: Array) -> tuple[Array, Array, Array]:
        """For each law: its cells' shares of the exposure times the failures, the total exposure,
        and the rate of failures a day that makes up that share of it."""
        by_cell = np.maximum(law.cumhaz(self.knots[None, :]).clip(max=1e150) @ self.table, 0.0)
        total = by_cell.sum(axis=1, keepdims=True)
        rate = share_idle * total / (self.days.sum() or 1.0)
        by_cell = (1 - share_idle) * by_cell + rate * self.days
        return np.nan_to_num(by_cell / total) * self.failures + self._prior_exposure, total, rate

    def with_best_effects(self, law: Law, share_idle: Array) -> tuple[Array, Array]:
        """For each law: the log-likelihood, and the failures that it then expects of each cell."""
        exposures, total, rate = self.exposures(law, share_idle)
        start, stop, days, counted = self._failed
        logs = np.log((1 - share_idle) * law.cumhaz_between(start[None], stop[None]) + rate * days)
        if (instant := start == stop).any():
            logs[:, instant] = law.loghazard(stop[None, instant])
        if self.shapes is None and len(self.design) <= self.design.shape[1]:
            effects, means = -np.log(exposures.clip(1e-300)) @ self.counts, self.counts[None]
        else:
            changes, effects = poisson_regression(self.counts, exposures, self.design, self.shapes)
            means = exposures * np.exp((changes @ self.design.T).clip(-300, 300))
        if self.shapes is not None:
            means = means * (self.shapes + self.counts) / (self.shapes + means)
        loglik = logs @ counted - total[:, 0] + effects
        return np.nan_to_num(loglik, nan=-np.inf, posinf=-np.inf), np.nan_to_num(means)
