"""The log-likelihood of the Weibull regression, its derivatives, and the search for its maximum.

Between the ages a and b, with d days idle, a unit with the covariates x gathers the hazard

    u = z · exp(x·γ) · [c·((b/T)^β - (a/T)^β) + μ·d + q·(b - a)]

T is the greatest age on record. A span that the unit survives contributes exp(-u), and one in which
it fails 1 - exp(-u), or the hazard itself if the age at failure is exact and continuous. For whole
demands this is a complementary log-log regression. The unit's frailty z is gamma-distributed with
mean 1 and variance v, and is integrated out. μ, q and v are each 0 unless they are asked for.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import gammaln

from reliability_core.data.rows import Rows
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import log_one_minus_exp
from reliability_core.numerics.arrays import Array, Index, Mask, extended_reals, sums_by
from reliability_core.numerics.binning import patterns_of
from reliability_core.numerics.newton import Local, damped_newton
from reliability_core.numerics.quadrature import gauss_laguerre_rules
from reliability_core.regression.covariates import Covariates
from reliability_core.regression.waits import Demands, days_between

SHAPE, LEVEL, IDLE, CONSTANT, FRAILTY, EFFECTS = range(6)
"""The coordinates: the logs of β, c, μ, q and v, and from there on γ. An absent one is -∞."""
NO_RISK = -1e6
"""The coefficient that stands for a risk ratio of 0."""
LOG_VARIANCES = np.log([1e-4, 25.0])

_WORTH_MERGING = 3000


@dataclass(frozen=True)
class Spans:
    """The spans that were survived, and then those that held a failure."""

    row: Index
    start: Array
    stop: Array
    count: Array
    survived: int
    """How many are of the first kind."""


class RegressionMaximum(NamedTuple):
    x: Array
    value: float
    information: Array


class JointLikelihood:
    def __init__(
        self, rows: Rows, whole: bool, covariates: Covariates, by_unit: bool, anchor: float = 0.0
    ) -> None:
        """`by_unit` keeps like spans of different units apart, as z and μ need."""
        self.rows, self.whole, self.covariates = rows, whole, covariates
        self._by_unit = by_unit
        self.spans = spans = _spans_of(rows, whole, None if by_unit else covariates.pattern)
        self.anchor = anchor or float(spans.stop.max())
        self.pattern = covariates.pattern[spans.row]
        self.failing = slice(spans.survived, None)
        self.failures = float(spans.count[self.failing].sum())
        self.is_instant = spans.start == spans.stop
        with extended_reals():
            self._log_stop = np.log(spans.stop / self.anchor)
            self._stretch = np.log1p((spans.stop - spans.start) / np.abs(spans.start))
        self.unit = np.zeros(0, dtype=np.intp)
        if by_unit and rows.roster is not None:
            self.unit = rows.roster.unit[spans.row]

    @lazy
    def days(self) -> Array:
        """The days that the unit spent idle in each span."""
        return days_between(self.rows, self.spans.row, self.spans.start, self.spans.stop)

    def of_rows(self, rows: Mask) -> JointLikelihood:
        """The terms of only some rows, in the same coordinates."""
        chosen = replace(self.rows, count=self.rows.count * rows)
        return JointLikelihood(chosen, self.whole, self.covariates, self._by_unit, self.anchor)

    @extended_reals()
    def log_cumhaz(self, x: Array, ages: Array) -> Array:
        """log(c·(n/T)^β)."""
        return x[LEVEL] + np.exp(x[SHAPE]) * np.log(ages / self.anchor)

    @extended_reals()
    def log_risks_of(self, demands: Demands, x: Array) -> Array:
        """log u for each single demand, without the frailty."""
        step = np.log(-np.expm1(np.exp(x[SHAPE]) * np.log1p(-1 / demands.age)))
        wear, idle = self.log_cumhaz(x, demands.age) + step, x[IDLE] + np.log(demands.wait)
        ratios = (self.covariates.matrix @ x[EFFECTS:])[self.covariates.pattern[demands.row]]
        return np.logaddexp(np.logaddexp(wear, idle), x[CONSTANT]) + ratios

    def log_hazards(self, x: Array) -> Array:
        """log u for each span, without the frailty."""
        return self._baseline(x)[0] + (self.covariates.matrix @ x[EFFECTS:])[self.pattern]

    @extended_reals()
    def exposures(self, x: Array) -> Array:
        """The failures expected in each span, up to the moment of any failure in it."""
        u = np.exp(self.log_hazards(x).clip(max=600))
        u[self.failing] = np.where(self.is_instant[self.failing], 0, 1 - _odds(u[self.failing]))
        return self.spans.count * u

    def as_poisson(self, x: Array, frailties: Array) -> tuple[Array, Array]:
        """The failures and the units at risk of a Poisson likelihood that is like this one near x.

        There log(1 - exp(-u)) is a·log u - b·u. For a small risk, a = 1 and b = 1/2.
        """
        spans, instant = self.spans, self.is_instant[self.failing]
        u = (np.exp(self.log_hazards(x)) * frailties[spans.row])[self.failing].clip(1e-6, 30)
        odds = _odds(u)
        b = np.where(instant, 0.0, odds * (u + odds - 1) / u)
        counted = spans.count[self.failing] * np.where(instant, 1.0, odds + b * u)
        return counted, spans.count * np.append(np.ones(spans.survived), b)

    @extended_reals()
    def levelled(self, x: Array) -> Array:
        """The same point, with all hazards scaled to expect about the failures that were seen."""
        logs = (self.log_hazards(x) + np.log(self.spans.count))[~self.is_instant]
        logs[self.spans.survived :] -= np.log(2)
        x = x.copy()
        x[LEVEL:FRAILTY] += np.log(self.failures) - np.logaddexp.reduce(logs)
        return x

    @extended_reals()
    def maximum(
        self, x: Array, free: Mask, log_betas: Array, tolerance: float = 1e-9
    ) -> RegressionMaximum:
        """Damped Newton steps in the free coordinates, with log β kept within these ends."""
        low, high = np.full((2, len(x)), [[-np.inf], [np.inf]])
        low[SHAPE], high[SHAPE] = log_betas
        if np.isfinite(x[FRAILTY]):
            low[FRAILTY], high[FRAILTY] = LOG_VARIANCES
        free, varies_frailty = free & np.isfinite(x), free[FRAILTY] and np.isfinite(x[FRAILTY])
        at = self._with_frailty_slopes if varies_frailty else self.slopes

        def step_from(x: Array, local: Local) -> Array | None:
            _, gradient, information = local
            held = ((x <= low) & (gradient < 0)) | ((x >= high) & (gradient > 0))
            step = _newton_step(gradient, information, free & ~held)
            if gradient @ step < tolerance:
                return None
            return step / max(
                1, np.abs(step).max() / max(8, np.abs(x[free]).max()), -step[SHAPE] / 0.7
            )

        def move(x: Array, step: Array) -> Array:
            moved = x + step
            moved[SHAPE] = x[SHAPE] + np.log1p(step[SHAPE])
            return moved.clip(low, high)

        x, (value, _, information) = damped_newton(at, step_from, x, move)
        return RegressionMaximum(x, value, information)

    def slopes(self, x: Array) -> Local:
        """The value, the gradient and minus the Hessian. Those in log v are left at 0."""
        baseline, jacobian, bend = self._baseline(x)
        matrix, pattern = self.covariates.matrix, self.pattern
        logs = baseline + (matrix @ x[EFFECTS:])[pattern]
        gradient, hessian = np.zeros(len(x)), np.zeros((len(x), len(x)))
        if np.isfinite(x[FRAILTY]):
            value, first, second, between = self._over_frailty(logs, np.exp(-x[FRAILTY]))
        else:
            (value, first, second), between = self._given_frailty(logs), None
        if not (np.isfinite(value) and np.isfinite(second).all()):
            return -np.inf, gradient, hessian

        def by_pattern(values: Array) -> Array:
            return sums_by(pattern, values, len(matrix))

        shared, effects = slice(0, len(jacobian)), slice(EFFECTS, None)
        gradient[shared], gradient[effects] = jacobian @ first, by_pattern(first) @ matrix
        weighted = jacobian * second
        hessian[shared, shared] = weighted @ jacobian.T + bend @ first
        hessian[shared, effects] = np.array([by_pattern(row) for row in weighted]) @ matrix
        hessian[effects, shared] = hessian[shared, effects].T
        hessian[effects, effects] = matrix.T * by_pattern(second) @ matrix
        if between is not None:
            every = np.zeros((len(x), len(logs)))
            every[shared], every[effects] = jacobian, matrix[pattern].T
            by_unit = np.array([sums_by(self.unit, row * between) for row in every])
            hessian += by_unit @ by_unit.T
        return value, gradient, -hessian

    def _with_frailty_slopes(self, x: Array) -> Local:
        """Add the derivatives in log v to `slopes`, by central differences."""
        step = 1e-3 * np.eye(len(x))[FRAILTY]
        (value, gradient, information), above, below = map(self.slopes, (x, x + step, x - step))
        if not np.isfinite(value + above[0] + below[0]):
            return -np.inf, gradient, information
        information[FRAILTY] = information[:, FRAILTY] = (below[1] - above[1]) / 2e-3
        gradient[FRAILTY] = (above[0] - below[0]) / 2e-3
        information[FRAILTY, FRAILTY] = -(above[0] - 2 * value + below[0]) / 1e-6
        return value, gradient, information

    @extended_reals()
    def _baseline(self, x: Array) -> tuple[Array, Array, Array]:
        """The log of the bracket in u, and its first and second derivatives, for each span."""
        beta = np.exp(x[SHAPE])
        rise, length = beta * self._log_stop, np.minimum(beta * self._stretch, 700)
        share = np.log(-np.expm1(-length))
        if self.is_instant.any():
            share = np.where(self.is_instant, x[SHAPE] - np.log(self.spans.stop), share)
        odds = _odds(length)
        wear, slope, bend = x[LEVEL] + rise + share, rise + odds, rise + odds * (1 - length - odds)
        if np.isinf(x[IDLE]) and np.isinf(x[CONSTANT]):
            bends = np.zeros((2, 2, len(wear)))
            bends[SHAPE, SHAPE] = bend
            return wear, np.array([slope, np.ones_like(slope)]), bends

        # A sum of sources of failure, each of which moves the whole by its share.
        lengths = np.array([self.days, self.spans.stop - self.spans.start])
        sources = np.vstack([wear, x[[IDLE, CONSTANT], None] + np.log(lengths)])
        total = np.logaddexp.reduce(sources)
        shares = np.exp(sources - total)
        jacobian = np.vstack([shares[0] * slope, shares])
        bends = -jacobian[:, None] * jacobian[None, :]
        bends[[LEVEL, IDLE, CONSTANT], [LEVEL, IDLE, CONSTANT]] += shares
        bends[[SHAPE, LEVEL], [LEVEL, SHAPE]] += shares[0] * slope
        bends[SHAPE, SHAPE] += shares[0] * (slope**2 + bend)
        return total, jacobian, bends

    def _of_failures(self, logs: Array) -> tuple[Array, Array, Array]:
        """Each failure's term, and its two derivatives in log u."""
        instant = self.is_instant[self.failing]
        u = np.where(instant, 0.0, np.exp(logs.clip(max=6.5)))
        odds = _odds(u)
        return np.where(instant, logs, log_one_minus_exp(logs)), odds, odds * (1 - u - odds)

    def _given_frailty(self, logs: Array) -> tuple[float, Array, Array]:
        survived = -np.exp(logs[: self.spans.survived])
        terms = self._of_failures(logs[self.failing])
        value, first, second = (self.spans.count * np.append(survived, failed) for failed in terms)
        return float(value.sum()), first, second

    def _over_frailty(self, logs: Array, shape: float) -> tuple[float, Array, Array, Array]:
        """The same, averaged over each unit's posterior of z by Gauss-Laguerre quadrature.

        The nodes are those of the gamma posterior that small risks would give. The last array,
        summed over a unit's spans, is how far doubt about its z moves the gradient.
        """
        size, failing = self.unit.max() + 1, self.unit[self.failing]
        _, odds, _ = self._of_failures(logs[self.failing])
        exposure = np.append(np.exp(logs[: self.spans.survived]), 1 - odds)
        failures = np.bincount(failing, minlength=size)
        rate = shape + sums_by(self.unit, exposure, size)
        distinct, which = np.unique(failures, return_inverse=True)
        nodes, weights = (
            rule[which].T for rule in gauss_laguerre_rules(shape + distinct.astype(float))
        )
        z = nodes / rate

        terms, first, second = self._of_failures(logs[self.failing] + np.log(z[:, failing]))
        beyond_gamma = terms - np.log(z[:, failing]) + z[:, failing] * (1 - odds)
        log_weights = np.log(weights) + [sums_by(failing, row, size) for row in beyond_gamma]
        mass = np.logaddexp.reduce(log_weights)
        weights = np.exp(log_weights - mass)
        gamma = gammaln(shape + failures) - gammaln(shape) - failures * np.log(rate)
        value = (mass + gamma - shape * np.log(rate / shape)).sum()

        mean = (weights * z).sum(axis=0)
        deviation = np.sqrt((weights * (z - mean) ** 2).sum(axis=0))
        survived = -(exposure * mean[self.unit])[: self.spans.survived]
        first, second = (
            np.append(survived, (weights[:, failing] * slope).sum(axis=0))
            for slope in (first, second)
        )
        return float(value), first, second, exposure * deviation[self.unit]


def _odds(u: Array) -> Array:
    """u / (exp(u) - 1), which falls from 1 to 0. It is the slope of log(1 - exp(-u)) in log u."""
    u = u.clip(1e-300, 700)
    return u / np.expm1(u)


def _newton_step(gradient: Array, information: Array, free: Mask) -> Array:
    """Uphill even where the surface is not concave. That in β is relative, and not in log β.

    Without entry ages the log-likelihood is concave in β, the level and γ.
    """
    information = information.copy()
    information[SHAPE, SHAPE] += gradient[SHAPE]
    information = information[np.ix_(free, free)]
    scale = 1 / np.sqrt(np.abs(information.diagonal()) + 1e-12)
    values, vectors = np.linalg.eigh(information * scale * scale[:, None])
    step = np.zeros(len(free))
    along = gradient[free] * scale @ vectors / np.maximum(np.abs(values), 1e-11)
    step[free] = scale * (vectors @ along)
    return step


def _spans_of(rows: Rows, whole: bool, alike: Index | None) -> Spans:
    """Spans of the same ages are merged among rows that are `alike`."""
    passed = rows.passed(whole)
    survived = np.flatnonzero((passed > rows.entry) & (rows.count > 0))
    failed = np.flatnonzero(rows.failed)
    kinds = []
    for row, start, stop in ((survived, rows.entry, passed), (failed, passed, rows.upper)):
        count = rows.count[row]
        if alike is not None and _WORTH_MERGING < len(row) > 2 * alike.max():
            same, first = patterns_of([alike[row], start[row], stop[row]], len(row))
            row, count = row[first], sums_by(same, count)
        kinds.append((row, start[row], stop[row], count))
    row, start, stop, count = map(np.concatenate, zip(*kinds, strict=True))
    return Spans(row, start, stop, count, len(kinds[0][0]))
