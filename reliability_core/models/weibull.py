"""The two-parameter continuous Weibull distribution, S(t) = exp(-(t / η)^β).

How the two Weibull models are fitted.

Newton's method for the two Weibull models, with exact derivatives, on many samples at once.

With z = log(age / anchor), the log cumulative hazard is a + β·z. Without entry ages the
log-likelihood is concave in (a, β), so the first maximum found is the only one. This is an order of
magnitude faster than the general search, which takes over when there are entry ages.

The parameters of Weibull-2 and Weibull-3, whose risks are built on c times a power of age.
"""

import math
from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammaln

from reliability_core.likelihood.existence import NOTHING_PASSED, Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law, SummedLaw
from reliability_core.likelihood.terms import Terms, rows_of
from reliability_core.models.model import Model, Parameter, Values, fitting_for
from reliability_core.numerics.arrays import Array, Index, extended_reals
from reliability_core.numerics.newton import Local, Maximum, ascend

SCALE_AND_SHAPE = (
    Parameter("eta", "η", "life by which 63% have failed", (1, 10, 1e8), reach=(1e-3, 1e30)),
    Parameter(
        "beta", "β", "ageing: none at 1, accelerated above 2", (0.2, 2.5, 20), reach=(0.01, 1000)
    ),
)


@dataclass
class WeibullLaw(Law):
    log_eta: Array
    beta: Array

    discrete = False

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(np.log(parameters["eta"]), parameters["beta"])

    def parameters(self) -> dict[str, Array]:
        return {"eta": np.exp(self.log_eta), "beta": self.beta}

    def log_cumhaz(self, n: Array) -> Array:
        return self.beta * (np.log(n) - self.log_eta)

    def cumhaz(self, n: Array) -> Array:
        logs = self.log_cumhaz(n)
        return np.exp(logs, out=logs)

    def loghazard(self, n: Array) -> Array:
        ageing = np.where(self.beta == 1, 0.0, (self.beta - 1) * (np.log(n) - self.log_eta))
        return np.log(self.beta) - self.log_eta + ageing

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        # The absolute value is for an age of -0.0, which would give the wrong infinity.
        stretch = np.where(stop > start, np.log1p((stop - start) / np.abs(start)), 0.0)
        # The share of the hazard at `stop` that came since `start` subtracts no close numbers.
        share = -self.beta * stretch
        np.negative(np.expm1(share, out=share), out=share)
        increment = self.cumhaz(stop) * share
        if np.isfinite(increment).all():
            return increment
        return np.exp(self.log_cumhaz(stop) + np.log(share))

    def age_at(self, cumhaz: Array) -> Array:
        return np.exp(self.log_eta + np.log(cumhaz) / self.beta)

    def service(self, stop: Array) -> Array:
        h, s = self.cumhaz(stop), 1 / self.beta
        share = gammainc(s, h)
        # Where the incomplete gamma function underflows, its power series is quick.
        series = np.cumprod(h[..., None] / (s[..., None] + np.arange(1, 60)), axis=-1).sum(axis=-1)
        whole = np.exp(self.log_eta + gammaln(1 + s) + np.log(share))
        return np.where((share < 1e-200) | (h < 1e-3), stop * np.exp(-h) * (1 + series), whole)

    def remaining(self, age: Array) -> Array:
        h, s = self.cumhaz(age), 1 / self.beta
        log_mean = self.log_eta + gammaln(1 + s)
        usual = np.exp(log_mean + np.log(gammaincc(s, h)) + h)
        series = np.cumprod((s[..., None] - np.arange(1, 12)) / h[..., None], axis=-1).sum(axis=-1)
        far = age * s / h * (1 + series)
        return np.select([h < 1e-17, h > 500 + 5 * s], [np.exp(log_mean) - age, far], usual)


@dataclass(frozen=True)
class Weibull(Model):
    """The two-parameter continuous Weibull distribution.

        S(t) = exp(-(t / η)^β)        t >= 0

    Its likelihood uses a density, so its AIC cannot be ranked with those of the discrete models.

    Args:
        eta: The scale η, above 0: the life by which 63% have failed.
        beta: The shape β, above 0. The hazard falls if β < 1, and rises if β > 1.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> model = rc.Weibull(eta=300, beta=2.3)
        >>> print(f"B10 is {model.ppf(0.1):.1f} and the MTTF {model.mean():.1f}")
        B10 is 112.8 and the MTTF 265.8
    """

    eta: float
    beta: float

    key = "weibull"
    label = "Continuous Weibull"
    summary = "The usual life model. It treats demands as a flow, which is harmless for long lives."
    formula = r"S(t) = e^{-(t/\eta)^\beta}"
    _parameters = SCALE_AND_SHAPE
    _law_type = WeibullLaw

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of the probability density, which stays accurate where `pdf` underflows.

        Args:
            t: An age, or an array of ages.

        Returns:
            The log of the density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> print(f"{rc.Weibull(eta=10, beta=2).logpdf(1000):.1f}")
            -9997.0
        """
        return self.logsf(t) + self._loghazard(t)

    @extended_reals()
    def pdf(self, t: ArrayLike) -> Values:
        """The probability density function.

        Args:
            t: An age, or an array of ages.

        Returns:
            The density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> rc.Weibull(eta=10, beta=2).pdf([5, 10]).round(4).tolist()
            [0.0779, 0.0736]
        """
        return np.exp(self.logpdf(t))


FIRST_DEMAND = (
    "All failures came on the first demand, so β falls to 0. These look like defects present from "
    "new, not wear: set them aside and analyse the rest."
)
BETA_TO_ZERO = (
    "No estimate: the likelihood keeps rising as β falls to 0, so the data bound it only from "
    "above."
)
BETA_TO_INFINITY = (
    "No finite estimate: β grows without bound, because no unit is known to have outlived the "
    "earliest failure. One survivor beyond it, or failures at more ages, would settle it."
)


def outlived_by_none(seen: SampleSummary) -> Obstacle:
    """β has no finite estimate unless some unit is known to have outlived the first failure."""
    return seen.oldest_passed <= seen.first_failure, BETA_TO_INFINITY


class ShapeFitting(Fitting):
    """The fitting of a family whose second coordinate is log β, which may run to either end."""

    def unbounded(self, x: Array) -> dict[str, float]:
        if x[1] <= self.box[1, 0]:
            return {"beta": 0.0}
        return {"beta": math.inf} if x[1] >= self.box[1, 1] else {}

    def refusal(self, x: Array) -> str | None:
        return BETA_TO_ZERO if x[1] <= self.box[1, 0] else None


@fitting_for(Weibull)
class WeibullFitting(ShapeFitting):
    """The search coordinates are (log cumulative hazard at the greatest age passed, log β)."""

    when = When.ALWAYS
    box = np.array([[-1e4, 600.0], [math.log(1e-3), math.log(1e13)]])
    start_shapes = tuple((math.log(beta),) for beta in (1, 0.05, 0.3, 3, 10))
    bootstrap_samples = 2000
    pivotal = scales_hazard = True
    prior_weight = 0.5

    def at(self, x: Array, anchor: Array) -> Law:
        beta = np.exp(x[:, 1:])
        return self.law(np.log(anchor) - x[:, :1] / beta, beta)

    def prior_shapes(self, z: Array) -> Array:
        return 0.5 + z

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        return [
            (self.discrete & (seen.last_failure == 1), FIRST_DEMAND),
            (seen.oldest_passed == 0, NOTHING_PASSED),
            outlived_by_none(seen),
            (seen.found_young, BETA_TO_ZERO),
        ]

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        if (terms.passed_weight < 0).any():
            return None  # With entry ages the likelihood is not concave.
        return maximise_weibull(terms, anchor, self.discrete, tolerance)


_CURVATURE = np.array([[3, 4], [4, 5]])
_BY_SAMPLE = ("z", "weight", "exact", "exact_z", "exact_log_age", "by_z", "stretch", "between")


@extended_reals()
def maximise_weibull(terms: Terms, anchor: Array, discrete: bool, tolerance: float) -> Maximum:
    if terms.samples == 1:
        alone = WeibullProblem(terms.only, anchor[0], discrete)
        if found := ascend(alone.local, np.array(alone.start()), tolerance):
            (a, beta), value = found
            return Maximum(np.array([[a, np.log(beta)]]), np.array([value]), np.array([beta > 0]))
    return _maximise_all(WeibullProblem(terms, anchor, discrete), tolerance)


def _maximise_all(problem: "WeibullProblem", tolerance: float) -> Maximum:
    a, beta = problem.start()
    found = np.array(problem.evaluate(a, beta))
    value, slopes = found[0], found[1:]
    active = np.isfinite(value)
    converged = np.zeros(len(a), dtype=bool)
    damping = np.ones(len(a))
    for _ in range(120):
        ga, gb, caa, cab, cbb = slopes
        determinant = caa * cbb - cab * cab
        da, db = (cbb * ga - cab * gb) / determinant, (caa * gb - cab * ga) / determinant
        promise = ga * da + gb * db
        noise = 4e-15 * np.abs(value)
        # Convergence is quadratic: from here one more step, unchecked, reaches the tolerance.
        arrived = (
            active & (np.abs(promise) < 0.01 * tolerance**0.5 + noise) & (np.abs(db) < beta / 8)
        )
        a, beta = np.where(arrived, a + da, a), np.where(arrived, beta + db, beta)
        value = np.where(arrived, value + promise / 2, value)
        converged |= arrived
        active &= ~arrived & np.isfinite(promise) & (damping > 1e-8)
        if not active.any():
            break
        step = np.where(active, damping / np.maximum(1.0, -db / (0.8 * beta)), 0.0)
        trial_a = np.where(active, a + step * da, a)
        trial_beta = np.where(active, beta + step * db, beta)
        rows = np.flatnonzero(active)
        pending = problem if active.all() else problem.take(rows)
        trial = np.array(pending.evaluate(trial_a[rows], trial_beta[rows]))
        better = active.copy()
        better[rows] = trial[0] >= (value - noise)[rows]
        a, beta = np.where(better, trial_a, a), np.where(better, trial_beta, beta)
        value[better], slopes[:, better] = trial[0, better[rows]], trial[1:, better[rows]]
        damping = np.where(better, 1.0, damping / 3)
    return Maximum(np.column_stack([a, np.log(beta)]), value, converged)


class WeibullProblem:
    """The log-likelihood in (a, β). Arrays have a row for each sample, or are flat for just one."""

    def __init__(self, terms: Terms, anchor: Array, discrete: bool) -> None:
        self.z = _log_ratio(terms.passed, anchor)
        self.weight = np.where(terms.passed > 0, terms.passed_weight, 0.0)
        self._shares_ages = self.z.ndim == 2 and len(self.z) < len(self.weight)
        # Continuous failures enter through three sums. A discrete failure is the interval (n-1, n].
        self.exact = self.exact_z = self.exact_log_age = np.zeros(())[()]
        after, by, weight = terms.after, terms.by, terms.between_weight
        if terms.failed_at.size and discrete:
            new = (terms.failed_at - 1, terms.failed_at, terms.failed_weight)
            after, by, weight = (
                np.hstack([old, more]) if old.size else more
                for old, more in zip((after, by, weight), new, strict=True)
            )
        elif terms.failed_at.size:
            self.exact = terms.failed_weight.sum(axis=-1)
            self.exact_z = np.vecdot(terms.failed_weight, _log_ratio(terms.failed_at, anchor))
            self.exact_log_age = self.exact_z + self.exact * np.log(anchor[..., 0])
        self.by_z = _log_ratio(by, anchor) if by.size else by
        self.stretch = np.minimum(np.log1p((by - after) / np.abs(after)), 1e100)
        self.between = weight
        if weight.shape != by.shape:
            self.by_z, self.stretch, self.between = _packed(self.by_z, self.stretch, weight)

    def take(self, rows: Index) -> "WeibullProblem":
        """Some of the samples."""
        some = copy(self)
        for name in _BY_SAMPLE:
            if np.ndim(values := getattr(self, name)):
                setattr(some, name, rows_of(values, rows))
        return some

    def start(self) -> tuple[Array, Array]:
        """Treat each failure as exact at the middle of its interval, and solve for β roughly."""
        failures, total_z = self.exact, self.exact_z
        if self.by_z.size:
            middle = self.by_z - np.minimum(self.stretch, 2.0) / 2
            failures = failures + self.between.sum(axis=-1)
            total_z = total_z + np.vecdot(self.between, middle)
        mean_z = total_z / failures
        beta = 1.5 + 0 * failures
        for _ in range(3):
            exposure, first, second = self._moments(beta)
            centre = first / exposure
            slope = 1 + beta**2 * abs(second / exposure - centre**2)
            beta = beta / (1 - np.fmin(np.fmax((1 + beta * (mean_z - centre)) / slope, -0.7), 0.8))
        # A long interval that ends far beyond every survivor must not saturate at the start.
        if self.by_z.size:
            beta = np.minimum(beta, 3 / np.maximum(self.by_z.max(axis=-1), 1e-9))
        exposure, *_ = self._moments(beta)
        if self.by_z.size:
            increment = np.exp(beta[..., None] * self.by_z) * -np.expm1(
                -beta[..., None] * self.stretch
            )
            exposure = exposure + np.vecdot(self.between, increment) / 2
        return np.log(failures / exposure), beta

    def _moments(self, beta: Array) -> Iterable[Array]:
        """The sums of w·exp(βz) times 1, z and z²."""
        power = beta[..., None] * self.z
        np.exp(power, out=power)
        if self._shares_ages:
            power *= self.weight
            return self.z ** np.arange(3)[:, None] @ power.T
        total = np.vecdot(power, self.weight)
        power *= self.weight
        first = np.vecdot(power, self.z)
        power *= self.z
        return total, first, np.vecdot(power, self.z)

    def local(self, x: Array) -> Local:
        """The log-likelihood of a single sample, its gradient, and minus its Hessian."""
        found = np.array(self.evaluate(x[0], x[1]))
        return found[0], found[1:3], found[_CURVATURE]

    def evaluate(self, a: Array, beta: Array) -> list[Array]:
        """The log-likelihood, its gradient, and the three entries of minus its Hessian."""
        scale = np.exp(a)
        h, hz, hzz = (scale * moment for moment in self._moments(beta))
        r = self.exact
        value = r * (a + np.log(beta)) + beta * self.exact_z - self.exact_log_age - h
        result = [value, r - h, r / beta + self.exact_z - hz, h, hz, hzz + r / beta**2]
        if not self.by_z.size:
            return result
        # Each interval adds log(1 - exp(-D)), where log D = a + β·z + log(1 - exp(-β·stretch)).
        share = -np.expm1(-beta[..., None] * self.stretch)
        increment = np.exp(a[..., None] + beta[..., None] * self.by_z) * share
        increment = np.minimum(np.maximum(increment, 1e-300, out=increment), 700.0, out=increment)
        risk = -np.expm1(-increment)
        pull = increment / risk - increment
        lag = self.stretch * (1 - share) / share
        lever = self.by_z + lag
        weighted_pull = self.between * pull
        excess = pull + increment - 1
        bend = weighted_pull * excess
        extra = (
            np.vecdot(self.between, np.log(risk)),
            np.vecdot(self.between, pull),
            np.vecdot(weighted_pull, lever),
            np.vecdot(weighted_pull, excess),
            np.vecdot(bend, lever),
            np.vecdot(bend * lever, lever) + np.vecdot(weighted_pull, lag * (lag + self.stretch)),
        )
        return [so_far + more for so_far, more in zip(result, extra, strict=True)]


def _packed(by_z: Array, stretch: Array, weight: Array) -> tuple[Array, Array, Array]:
    """Samples that share their intervals have failures in only a few. The rest are left out."""
    has_failures = weight != 0
    sizes = has_failures.sum(axis=1, keepdims=True)
    filled = np.arange(sizes.max()) < sizes
    cells, packed = np.zeros(filled.shape, dtype=np.intp), np.zeros(filled.shape)
    places = np.flatnonzero(has_failures)
    cells[filled], packed[filled] = places % weight.shape[1], weight.ravel()[places]
    return by_z[0].take(cells), stretch[0].take(cells), packed


def _log_ratio(ages: Array, anchor: Array) -> Array:
    return np.log(np.where(ages > 0, ages / anchor, 1.0))


@dataclass
class PowerOfAgeLaw(SummedLaw):
    log_c: Array
    beta: Array

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(np.log(parameters["c"]), parameters["beta"])

    def parameters(self) -> dict[str, Array]:
        return {"c": np.exp(self.log_c), "beta": self.beta}
