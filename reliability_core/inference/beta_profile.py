"""The profile log-likelihood of a Weibull β, on a grid. It takes well under a millisecond.

At each β the level of the hazard is at its best. The signed root of the likelihood ratio is then
nearly linear in log β, so it is interpolated between the grid's points. With a flat prior for the
level, the profile is also very nearly β's marginal likelihood, and so gives posterior draws.
"""

import numpy as np
from scipy.special import gammaincinv

from reliability_core.inference.average import Draws, ModelAverage
from reliability_core.inference.fit import Fit
from reliability_core.models.weibull import WeibullProblem
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.newton import clipped_newton

_GRID = np.array([-16, -10, -7, -5, -4, -3, -2.25, -1.5, -0.75, 0, 0.75, 1.5, 2.25, 3, 4, 5.5, 8])
"""In standard errors of log β. Few failures bound β far better from above than from below."""
_LOG_BETAS = np.log([1e-3, 1e3])
_MOST_STEPS = 50
_DRAWS, _LATTICE_STEP = 34, 21
"""Neighbouring Fibonacci numbers, which spread a lattice evenly over a square."""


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
        self._levels, values = self._at_best_levels(problem)
        drop = np.nan_to_num(best - values, nan=1e6, posinf=1e6).clip(0)
        roots = np.sign(log_beta - self._log_betas) * np.sqrt(2 * drop)
        self.root_at_one = float(roots[self._log_betas.searchsorted(0.0)])
        self._roots = roots

    def _at_best_levels(self, problem: WeibullProblem) -> tuple[Array, Array]:
        """By Newton's method: the log-likelihood is concave in the level."""
        samples = np.zeros(len(self._log_betas), dtype=np.intp)
        levels = self._fit.likelihood.levelled(self._log_betas[:, None], samples)[:, 0]
        peaks = np.empty(len(levels))

        def step_at(levels: Array) -> tuple[Array, bool]:
            values, slope, _, bend, *_ = problem.evaluate(levels, np.exp(self._log_betas))
            step = np.nan_to_num(slope / bend).clip(-2, 2)
            peaks[:] = values + slope * step / 2
            return step, not (slope * step > 0.04).any()

        return clipped_newton(step_at, levels, _MOST_STEPS)[0], peaks

    def beta_at(self, roots: Array) -> Array:
        """A positive root gives a lower bound. It is 0 or infinite if the data do not reach it."""
        rising = np.maximum.accumulate(-self._roots)
        return np.exp(np.interp(-roots, rising, self._log_betas, -np.inf, np.inf))

    @extended_reals()
    def draws(self) -> ModelAverage:
        """A few laws that stand for the posterior, under the prior of the model average."""
        fit, fitting = self._fit, self._fit.likelihood.fitting
        steps = np.arange(len(self._log_betas))
        fine = np.interp(np.arange(0, steps[-1], 0.1), steps, self._log_betas)
        prior_scores = fine - fitting.prior_shapes(np.zeros(1))
        log_density = -(np.interp(fine, self._log_betas, self._roots) ** 2 + prior_scores**2) / 2
        masses = np.exp(log_density - log_density.max()) * np.gradient(fine)
        so_far = (np.cumsum(masses) - masses / 2) / masses.sum()

        shares = (np.arange(_DRAWS) + 0.5) / _DRAWS
        log_betas = np.interp(shares, so_far, fine)
        # Given β, the failures expected have a gamma distribution around those that were seen.
        seen = fit.data.failures
        expected = gammaincinv(seen, shares[np.arange(_DRAWS) * _LATTICE_STEP % _DRAWS])
        levels = np.interp(np.exp(log_betas), np.exp(self._log_betas), self._levels)
        law = fit.likelihood.law(np.column_stack([levels + np.log(expected / seen), log_betas]))
        return ModelAverage((Draws(fit.model.key, law, np.ones(_DRAWS)),))
