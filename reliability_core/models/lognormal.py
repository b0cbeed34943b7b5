"""The lognormal model of fatigue: S(n) = 1 - Φ((log n - μ) / σ).

Newton's method for a lognormal sample, with exact derivatives.

With u = log(age / anchor), the normal score is a + b·u, plus the effects of any covariates. Without
entry ages the log-likelihood is concave in all of them.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import erfcx, log_ndtr, ndtr, ndtri, ndtri_exp

from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import DiscretisedLaw, Law
from reliability_core.likelihood.terms import Terms, UnconditionalTerms
from reliability_core.models.model import EitherModel, Parameter, fitting_for
from reliability_core.numerics.arrays import Array, Mask, column
from reliability_core.numerics.newton import Local, Maximum, ascend
from reliability_core.numerics.roots import find_root
from reliability_core.wording import number


@dataclass
class LognormalLaw(Law):
    mu: Array
    sigma: Array

    discrete = False
    turns_down = True

    def cumhaz(self, n: Array) -> Array:
        # SciPy's log_ndtr takes twice as long as ndtr, and is needed only in the upper tail.
        score = self._score(n)
        cumhaz, late = -np.log1p(-ndtr(score)), score > 2
        cumhaz[late] = -log_ndtr(-score[late])
        return cumhaz

    def loghazard(self, n: Array) -> Array:
        log_rate = _log_normal_hazard(self._score(n)) - np.log(self.sigma * n)
        return np.where(n > 0, log_rate, -np.inf)

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        total = self.cumhaz(stop)
        increment = total - self.cumhaz(start)
        if (cancelled := increment < 1e-4 * total).any():
            rate = np.exp(LognormalLaw.loghazard(self, (start + stop) / 2))
            increment = np.where(cancelled, (stop - start) * rate, increment)
        return increment

    def age_at(self, cumhaz: Array) -> Array:
        return np.exp(self.mu - self.sigma * ndtri_exp(-cumhaz))

    def service(self, stop: Array) -> Array:
        failed = np.exp(self.mu + self.sigma**2 / 2 + log_ndtr(self._score(stop) - self.sigma))
        return failed + stop * np.exp(-self.cumhaz(stop))

    def remaining(self, age: Array) -> Array:
        later = self.mu + self.sigma**2 / 2 + log_ndtr(self.sigma - self._score(age))
        return np.exp(later + self.cumhaz(age)) - age

    def _score(self, n: Array) -> Array:
        return (np.log(n) - self.mu) / self.sigma


class _DiscretisedLaw(DiscretisedLaw, LognormalLaw):
    pass


def _log_normal_hazard(z: Array) -> Array:
    early = -(z**2) / 2 - math.log(2 * math.pi) / 2
    return np.where(z < -20, early, math.log(2 / math.pi) / 2 - np.log(erfcx(z / math.sqrt(2))))


@dataclass(frozen=True, repr=False)
class Lognormal(EitherModel):
    """The lognormal distribution, usual for fatigue: the hazard rises, and then falls.

        S(n) = 1 - Φ((log n - μ) / σ)

    Args:
        mu: μ, the mean of the natural log of life, and so the log of the median.
        sigma: σ, above 0: the standard deviation of the log of life.
        whole: Whether lives are rounded up to whole demands. A fit to whole ages sets it.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> print(f"{rc.Lognormal(mu=5, sigma=0.5).ppf(0.5):.1f}")
        148.4
        >>> print(rc.Lognormal(mu=5, sigma=0.5, whole=True).ppf(0.5))
        149.0
    """

    mu: float
    sigma: float

    key = "lognormal"
    label = "Lognormal"
    summary = "Fatigue: the risk rises, and then falls."
    formula = r"S(n) = 1 - \Phi\left(\dfrac{\log n - \mu}{\sigma}\right)"
    _parameters = (
        Parameter(
            "mu", "μ", "log of the median life", (0, 2.2, 18), lowest=-math.inf, reach=(-5, 69)
        ),
        Parameter("sigma", "σ", "spread of the log of life", (0.05, 0.5, 3), reach=(1e-3, 20)),
    )
    _law_type, _discretised_law_type = LognormalLaw, _DiscretisedLaw

    def _story(self, unit: str) -> str:
        def fall(z: Array) -> Array:
            return z + self.sigma - np.exp(_log_normal_hazard(z))

        z = find_root(fall, column(-self.sigma - 1), column(1 / self.sigma + 1), 1e-6).item()
        peak, median = np.exp([self.mu + self.sigma * z, self.mu])
        return (
            f"As in fatigue, the risk rises until about {number(peak, 2)} {unit} and then falls. "
            f"Half of the units have failed by {number(median)}."
        )


@fitting_for(Lognormal)
class _Fitting(Fitting):
    """The search coordinates are (log cumulative hazard at the greatest age passed, log σ)."""

    when = When.WITH_ENOUGH_FAILURES
    enough_failures = 10
    box = np.array([[-600.0, 12.0], [math.log(1e-7), math.log(300)]])
    start_shapes = ((0.0,), (-2.0,), (1.5,))
    proportional = False
    prior_weight = 0.15

    def at(self, x: Array, anchor: Array) -> Law:
        sigma = np.exp(x[:, 1:])
        return self.law(np.log(anchor) + sigma * ndtri_exp(-np.exp(x[:, :1])), sigma)

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        if terms.samples > 1 or (terms.passed_weight < 0).any():
            return None
        found = maximise_lognormal(
            UnconditionalTerms.of(terms, self.discrete), anchor.item(), tolerance
        )
        if found is None:
            return None
        return self.checked(np.log([-log_ndtr(-found[0]), 1 / found[1]]), terms, anchor)

    def prior_shapes(self, z: Array) -> Array:
        return z * 0.9

    def unbounded(self, x: Array) -> dict[str, float]:
        return {"sigma": math.inf} if x[1] >= self.box[1, 1] else {}

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        tight = "No estimate: σ falls to 0, as no unit is known to have outlived the first failure."
        spread = seen.found_young | (self.discrete & (seen.last_failure == 1))
        return [
            *super().obstacles(seen),
            (seen.oldest_passed <= seen.first_failure, tight),
            (spread, _TOO_SPREAD),
        ]

    def refusal(self, x: Array) -> str | None:
        return _TOO_SPREAD if self.unbounded(x) else None


_TOO_SPREAD = "No estimate: the risk falls too fast with age, so σ grows without bound."


_LOG_ROOT = math.log(2 * math.pi) / 2


def maximise_lognormal(sample: UnconditionalTerms, anchor: float, tolerance: float) -> Array | None:
    """The estimate of (a, b), or None if Newton's method fails. Callers hold `extended_reals()`."""
    problem = _Problem(sample, anchor)
    found = ascend(problem.local, problem.start(), tolerance)
    return None if found is None else found[0]


def lognormal_regression(
    start: Array, stop: Array, failed: Mask, count: Array, covariates: Array, anchor: float
) -> tuple[Array, float, Array]:
    """(a, log b, the effects), the log-likelihood and the information, from spans of age.

    A span was survived, or holds a failure. One of no length is a failure at exactly that age.
    """
    exact, between = failed & (start == stop), failed & (start < stop)
    ended, entered = ~failed, start > 0
    sample = UnconditionalTerms(
        np.append(stop[ended], start[entered]),
        np.append(count[ended], -count[entered]),
        *(stop[exact], count[exact], start[between], stop[between], count[between]),
    )
    of_survivors = np.vstack([covariates[ended], covariates[entered]])
    problem = _Problem(sample, anchor, (of_survivors, covariates[exact], covariates[between]))
    if (found := ascend(problem.local, first := problem.start(), 1e-10)) is None:
        return np.zeros_like(first), -np.inf, np.eye(len(first))
    (value, _, information), x = problem.local(found[0]), found[0].copy()
    in_logs = np.where(np.arange(len(x)) == 1, x[1], 1.0)
    x[1] = np.log(x[1])
    constant = count[exact] @ (_LOG_ROOT + np.log(stop[exact]))
    return x, float(value - constant), information * in_logs * in_logs[:, None]


class _Problem:
    def __init__(
        self, sample: UnconditionalTerms, anchor: float, covariates: tuple[Array, ...] = ()
    ) -> None:
        """Any covariates are those of the survivors, the exact failures and the other failures."""

        def rows(ages: Array, kind: int) -> Array:
            """1 and u, with age 0 far out in the tail, and then the covariates."""
            own = np.array([np.ones(len(ages)), np.log(np.maximum(ages / anchor, 1e-300))])
            return np.vstack([own, covariates[kind].T]) if covariates else own

        self.sample, self.survived, exact = sample, rows(sample.survived, 0), rows(sample.exact, 1)
        self.after, self.by = rows(sample.after, 2), rows(sample.by, 2)
        self.squares = exact * sample.exact_weight @ exact.T

    def start(self) -> Array:
        """From the mean and the spread of the failures, and the share that they are of all."""
        middle = np.maximum((self.after[:2] + self.by[:2]) / 2, self.by[:2] - [[0], [1]])
        (failures, total), (_, square) = (
            self.squares[:2, :2] + middle * self.sample.between_weight @ middle.T
        )
        survivors = max(self.sample.survived_weight.sum(), 0.0)
        mean, share = total / failures, failures / (failures + survivors)
        b = (0.4 + 0.6 * share) / math.sqrt(max(square / failures - mean**2, 1e-6))
        return np.array([ndtri(share / 2) - b * mean, b, *np.zeros(len(self.squares) - 2)])

    def local(self, x: Array) -> Local:
        """The log-likelihood up to an additive constant, its gradient, and minus its Hessian."""
        weight, z = self.sample.survived_weight, x @ self.survived
        log_survival = log_ndtr(-z)
        hazard = np.exp(-z * z / 2 - _LOG_ROOT - log_survival)
        pull, exact, scaled = weight * hazard, self.squares[0, 0], self.squares @ x
        value = weight @ log_survival - x @ scaled / 2 + exact * np.log(x[1])
        gradient = -self.survived @ pull - scaled
        curvature = self.survived * (pull * (hazard - z)) @ self.survived.T + self.squares
        gradient[1] += exact / x[1]
        curvature[1, 1] += exact / x[1] ** 2
        if not self.by.size:
            return value, gradient, curvature
        more, slope, bend = self._of_intervals(x)
        return value + more, gradient + slope, curvature + bend

    def _of_intervals(self, x: Array) -> Local:
        weight, low, high = self.sample.between_weight, x @ self.after, x @ self.by
        # Each chance is taken in its nearer tail, to keep its digits.
        outer, inner = log_ndtr(np.where(low > 0, [-low, -high], [high, low]))
        log_chance = outer + np.log(-np.expm1(inner - outer))
        at_low, at_high = (np.exp(-z * z / 2 - _LOG_ROOT - log_chance) for z in (low, high))
        slopes = self.by * at_high - self.after * at_low
        curvature = slopes * weight @ slopes.T + self.by * (weight * high * at_high) @ self.by.T
        curvature -= self.after * (weight * low * at_low) @ self.after.T
        return weight @ log_chance, slopes @ weight, curvature
