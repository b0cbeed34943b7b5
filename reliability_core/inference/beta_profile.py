"""The profile log-likelihood of a Weibull β, on a grid. It takes well under a millisecond.

At each β the level of the hazard is at its best. The signed root of the likelihood ratio is then
nearly linear in log β, so it is interpolated between the grid's points.
"""

import numpy as np

from reliability_core.inference.fit import Fit
from reliability_core.models.weibull import WeibullProblem
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.newton import clipped_newton

_GRID = np.array([-16, -10, -7, -5, -4, -3, -2.25, -1.5, -0.75, 0, 0.75, 1.5, 2.25, 3, 4, 5.5, 8])
"""In standard errors of log β. Few failures bound β far better from above than from below."""
_LOG_BETAS = np.log([1e-3, 1e3])
_MOST_STEPS = 50


class BetaProfile:
    """Of a fit of the Weibull or the W1 model."""

    @extended_reals()
    def __init__(self, fit: Fit) -> None:
        self._fit, likelihood = fit, fit.likelihood
        problem = WeibullProblem(likelihood.terms.only, likelihood.anchor[0], fit.law.discrete)
        level, log_beta = fit.x
        best, _, information = problem.local(np.array([level, np.exp(log_beta)]))
        precision = information[1, 1] - information[0, 1] ** 2 / information[0, 0]
        spread = np.fmin(1 / np.sqrt(precision) / np.exp(log_beta), 1.0)
        grid = np.clip(log_beta + spread * _GRID, *_LOG_BETAS)
        self._log_betas = np.union1d(grid, [0.0, log_beta])
        values = self._at_best_levels(problem)
        drop = np.nan_to_num(best - values, nan=1e6, posinf=1e6).clip(0)
        roots = np.sign(log_beta - self._log_betas) * np.sqrt(2 * drop)
        self.root_at_one = float(roots[self._log_betas.searchsorted(0.0)])
        self._roots = roots

    def _at_best_levels(self, problem: WeibullProblem) -> Array:
        """By Newton's method: the log-likelihood is concave in the level."""
        samples = np.zeros(len(self._log_betas), dtype=np.intp)
        levels = self._fit.likelihood.levelled(self._log_betas[:, None], samples)[:, 0]
        peaks = np.empty(len(levels))

        def step_at(levels: Array) -> tuple[Array, bool]:
            values, slope, _, bend, *_ = problem.evaluate(levels, np.exp(self._log_betas))
            step = np.nan_to_num(slope / bend).clip(-2, 2)
            peaks[:] = values + slope * step / 2
            return step, not (slope * step > 0.04).any()

        clipped_newton(step_at, levels, _MOST_STEPS)
        return peaks

    def beta_at(self, roots: Array) -> Array:
        """A positive root gives a lower bound. It is 0 or infinite if the data do not reach it."""
        rising = np.maximum.accumulate(-self._roots)
        return np.exp(np.interp(-roots, rising, self._log_betas, -np.inf, np.inf))
