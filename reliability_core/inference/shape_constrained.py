"""Shape-constrained maximum likelihood: how well whole classes of hazards fit, beside a Weibull.

A class, such as the convex hazards, is every sum of a few basis hazards with non-negative weights.
Each is a hazard (`rate`) and its integral (`total`), over age as a share of the greatest age.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.lazy import lazy
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import Array, Mask, extended_reals
from reliability_core.numerics.newton import Local, damped_newton

_KNOTS = 8
_LAST_SHARE = 0.02


@dataclass(frozen=True)
class BasisHazard:
    rate: Callable[[Array], Array]
    total: Callable[[Array], Array]


def power(beta: float) -> BasisHazard:
    return BasisHazard(lambda t: beta * t ** (beta - 1), lambda t: t**beta)


def fading(time: float) -> BasisHazard:
    return BasisHazard(lambda t: np.exp(-t / time) / time, lambda t: -np.expm1(-t / time))


def ramp(start: float, length: float = 1.0) -> BasisHazard:
    """Nothing until `start`, then a straight rise over `length`, and then level."""

    def total(t: Array) -> Array:
        rise = np.clip(t - start, 0, length)
        return rise * (np.maximum(t - start, 0) - rise / 2)

    return BasisHazard(lambda t: np.clip(t - start, 0, length), total)


class ShapeConstrainedFits:
    """Each result is a log-likelihood, less that of the Weibull fit."""

    def __init__(self, data: LifeData, terms: Terms, weibull: Law) -> None:
        self._data, self._top, self._weibull = data, data.largest, weibull
        self._beta, self._loglik = weibull.parameters()["beta"].item(), terms.loglik(weibull).item()
        self._terms = terms.only

    @lazy
    def convex(self) -> float:
        """The best risk that never falls, and whose growth never slows."""
        return self._best([power(1), *(ramp(start) for start in [0.0, *self._knots[1:-1]])])

    @lazy
    def concave(self) -> float:
        """The best risk whose growth never speeds up, after a time free of failures, if any."""
        first, lengths = self._knots[0], [1e-9, *np.geomspace(0.02, 1, _KNOTS)]
        starts = first * np.array([0, 0.2, 0.4, 0.55, 0.7, 0.8, 0.9, 0.97, 0.999])
        return max(
            self._best([ramp(start, length * (1 - start)) for length in lengths])
            for start in starts
        )

    @lazy
    def without_late_rise(self) -> float:
        """The best sum of the Weibull shape and of risks that never rise."""
        return self._best(self._steady)

    @lazy
    def with_late_rise(self) -> float:
        return self._best([*self._steady, self._late])

    @lazy
    def with_strong_late_rise(self) -> float:
        """The same, where at the oldest ages the late mode is at least half the fitted risk."""
        age = np.full((1, 1), self._late_age)
        fitted = self._beta * self._weibull.cumhaz(age) / age * self._top
        weight = (fitted / 2 / self._late.rate(age / self._top)).item()
        return self._best([*self._steady, self._late], weight)

    @lazy
    def _late_age(self) -> float:
        """The age beyond which the fit expects only the last few of the failures seen."""
        terms, ages = self._terms, self._top * np.linspace(0, 1, 201)[1:] ** 2
        passed = np.append(terms.passed, (terms.after + terms.by) / 2)
        passed = np.append(passed, terms.after)
        weights = np.concatenate([terms.passed_weight, terms.between_weight, -terms.between_weight])
        h = (passed / self._top) ** self._beta
        by_age = [weights @ np.minimum(h, (age / self._top) ** self._beta) for age in ages]
        return float(np.interp((1 - _LAST_SHARE) * by_age[-1], by_age, ages))

    @property
    def _late(self) -> BasisHazard:
        return power(3 * self._beta + 3)

    @property
    def _steady(self) -> list[BasisHazard]:
        falling = [*map(power, (0.2, 0.5, 1)), *map(fading, (0.01, 0.04, 0.15))]
        return [power(self._beta), *falling]

    @lazy
    def _knots(self) -> Array:
        """Ages by which even shares of the failures had come, from the first to the last."""
        data = self._data
        ages, counts = data.upper[data.failed], data.count[data.failed]
        order = np.argsort(ages)
        ranks = np.cumsum(counts[order]).searchsorted(np.linspace(0, counts.sum(), _KNOTS + 1))
        return ages[order][ranks] / self._top

    @extended_reals()
    def _best(self, basis: list[BasisHazard], least_of_last: float = 0.0) -> float:
        terms, top, discrete = self._terms, self._top, self._weibull.discrete

        def totals(ages: Array) -> Array:
            return np.column_stack([hazard.total(ages / top) for hazard in basis])

        exact = (
            np.column_stack(
                [hazard.rate((terms.failed_at - discrete / 2) / top) for hazard in basis]
            )
            / top
        )
        if discrete and top < 1e6:
            exact = totals(terms.failed_at) - totals(np.maximum(terms.failed_at - 1, 0))
        increments = np.maximum(np.vstack([exact, totals(terms.by) - totals(terms.after)]), 0.0)
        cost = np.maximum(terms.passed_weight @ totals(terms.passed), 0.0)
        counts = np.append(terms.failed_weight, terms.between_weight)
        saturating = np.arange(len(counts)) >= (0 if discrete else len(exact))
        found = best_mixture(
            cost, increments, counts, saturating, least_of_last * increments[:, -1]
        )
        return found - least_of_last * cost[-1] - self._loglik


@extended_reals()
def best_mixture(
    cost: Array, basis: Array, counts: Array, saturating: Mask, offset: Array | float = 0.0
) -> float:
    """The greatest Σ counts·f(offset + basis @ w) - cost @ w.

    f(g) is log(1 - exp(-g)) on the `saturating` rows, and log g on the others. Each Newton step is
    a non-negative least-squares problem.
    """
    from scipy.optimize import nnls

    scale = cost + counts @ basis * saturating.any() * 1e-9
    useful = (scale > 0) & (basis.max(axis=0) > 0)
    cost, basis = cost[useful] / scale[useful], basis[:, useful] / scale[useful]

    def local_at(w: Array) -> Local:
        """The third item is each row's curvature, from which `step_from` makes the matrix."""
        g = offset + basis @ w
        slope = np.where(saturating, 1 / np.expm1(np.minimum(g, 600)), 1 / g)
        value = float(counts @ np.log(np.where(saturating, -np.expm1(-g), g)) - cost @ w)
        return value, (counts * slope) @ basis - cost, counts * slope * (slope + saturating)

    def step_from(w: Array, local: Local) -> Array | None:
        if not len(w):
            return None
        gradient, root = local[1], np.sqrt(local[2])[:, None] * basis
        curvature = root.T @ root
        size = np.sqrt(np.diag(curvature)) + 1e-6 / np.sqrt(counts.sum())
        factor = np.linalg.cholesky(curvature / np.outer(size, size) + 1e-10 * np.eye(len(w))).T
        aim = factor @ (w * size) + np.linalg.solve(factor.T, gradient / size)
        step = nnls(factor, aim, maxiter=100 * len(w))[0] / size - w
        return None if gradient @ step < 1e-4 else step

    # The start keeps every interval clear of saturation, where its curvature would vanish.
    limit = 1 / (basis[saturating].max(axis=0, initial=0.0) * len(cost))
    start = np.minimum(counts.sum() / max(len(cost), 1), limit)
    return damped_newton(local_at, step_from, start, shrink=2, armijo=0.1)[1][0]
