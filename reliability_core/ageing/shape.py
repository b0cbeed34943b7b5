"""The evidence on β: that of one population's Weibull fit, or that of a regression."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, row_count
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit, maximum_likelihood_fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.shape_constrained import ShapeConstrainedFits
from reliability_core.lazy import lazy
from reliability_core.models.weibull import Weibull, WeibullProblem
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.numerics.newton import clipped_newton
from reliability_core.regression.weibull_regression import Structure, WeibullRegression, can_regress

_BOOTSTRAP_NOISE = 0.03
"""About two standard errors of the deviation that a bootstrap finds."""
_GRID = np.array([-16, -10, -7, -5, -4, -3, -2.25, -1.5, -0.75, 0, 0.75, 1.5, 2.25, 3, 4, 5.5, 8])
"""In standard errors of log β. Few failures bound β far better from above than from below."""
_LOG_BETAS = np.log([1e-3, 1e3])
_MOST_STEPS = 50


class BetaProfile:
    """The profile log-likelihood of β in a Weibull or W1 fit, found on a grid in under 1 ms.

    At each β the level of the hazard is at its best. The signed root of the likelihood ratio is
    then nearly linear in log β, so it is interpolated between the grid's points.
    """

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


@dataclass(frozen=True)
class WeibullShape:
    """A fit, with the members of `WeibullRegression` that a verdict needs."""

    fit: Fit

    @property
    def data(self) -> LifeData:
        return self.fit.data

    @property
    def seed(self) -> int:
        return self.fit.seed

    @property
    def failures(self) -> int:
        return self.fit.data.failures

    @property
    def key(self) -> str:
        return self.fit.model.key

    @property
    def shape_constrained(self) -> ShapeConstrainedFits:
        return self.fit.shape_constrained

    def beta(self, confidence: Confidence) -> Estimate:
        return self.fit.named("beta", confidence.two_sided)

    def method(self, asked: Method) -> str:
        return self.fit.method(asked)

    @lazy
    def profile(self) -> BetaProfile:
        return BetaProfile(self.fit)

    @extended_reals()
    def score(self, method: Method) -> float:
        """The normal score of the test of β = 1. It is positive for a greater β."""
        fit, root = self.fit, self.profile.root_at_one
        if fit.method(method) != "calibrated":
            return root
        mean, deviation = fit.bootstrap.root_moments(quantities.named(fit.model, "beta"))
        score = float((root - mean[0]) / deviation[0])
        return score if self.failures >= FEWEST_FAILURES else min(score, root)


@dataclass(frozen=True)
class UncalibratedShape(WeibullShape):
    """The same evidence without a bootstrap, which takes far longer than all the rest.

    In place of the calibration it allows for the most that the bootstrap is seen to find in any
    scheme of censoring: with r failures, the signed root of the likelihood ratio has a mean of up
    to 1.5/√r and a deviation of up to 1 + 0.5/r. So it shows ageing only where `WeibullShape` does.
    """

    def beta(self, confidence: Confidence) -> Estimate:
        z = confidence.z
        mean, deviation = self._moments(confidence.method)
        low, high = self.profile.beta_at(np.array([z * deviation + mean, -z])).tolist()
        return Estimate(self.fit.model.params["beta"], low, high)

    def score(self, method: Method) -> float:
        mean, deviation = self._moments(method)
        return (self.profile.root_at_one - mean) / deviation

    def _moments(self, method: Method) -> tuple[float, float]:
        if method != "calibrated":
            return 0.0, 1.0
        return 1.5 / self.failures**0.5, 1 + _BOOTSTRAP_NOISE + 0.5 / self.failures


Shape = WeibullShape | WeibullRegression


def shape_of(data: LifeData, seed: int, ended: Ended) -> Shape | None:
    """Of like units. None where the data do not bound β from above."""
    if not data.failures or (data.whole and data.upper[data.failed].max() == 1):
        return None  # Failures on the first demand alone say nothing of later ones.
    with suppress(NoEstimateError):
        return WeibullShape(
            maximum_likelihood_fit(Weibull1 if data.whole else Weibull, data, seed, ended)
        )
    if not can_regress(data):
        return None
    bound_only = WeibullRegression(data, Structure(), seed, ended)
    return bound_only if bound_only.exists else None


def refitted(shape: Shape, data: LifeData, ended: Ended) -> Shape | None:
    """The same kind of evidence, from another version of `shape.data`."""
    if not (isinstance(shape, WeibullRegression) and shape.structure and can_regress(data)):
        found = shape_of(data, shape.seed, ended)
        if isinstance(shape, UncalibratedShape) and isinstance(found, WeibullShape):
            return UncalibratedShape(found.fit)
        return found
    other = shape.on(data, ended)
    return other if other.bounds_beta else None


def strata_of(shape: Shape) -> Index:
    """For each row of `shape.data`, the set of like units in which its record may have ended."""
    if isinstance(shape, WeibullRegression):
        return shape.covariates.strata[shape.covariates.pattern]
    return np.zeros(row_count(shape.data), dtype=np.intp)
