"""The limited failure population model (Meeker), which the pages call a weak share.

    S(n) = 1 - share + share·exp(-(n / η)^β)

Only a share of the units, the weak ones, can fail. The rest are called sound. In biostatistics
this is the mixture cure model.

Newton's method with exact derivatives, for the limited failure population model (weak share).

It works in (a, β, log share), where a + β·log(age / anchor) is the log of a weak unit's cumulative
hazard. The likelihood runs on smoothly above a share of 1, where the answer is the Weibull fit.
"""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms, UnconditionalTerms
from reliability_core.models.model import EitherModel, Parameter, fitting_for
from reliability_core.models.weibull import (
    FIRST_DEMAND,
    SCALE_AND_SHAPE,
    WeibullLaw,
    WeibullProblem,
    maximise_weibull,
)
from reliability_core.models.weibull1 import Weibull1Law
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import Local, Maximum, ascend
from reliability_core.wording import number, percent


@dataclass
class WeakShareLaw(Law):
    log_sound: Array
    """log(1 - share)."""
    log_eta: Array
    beta: Array

    discrete = False
    turns_down = True
    _weak_type: ClassVar[type[WeibullLaw]] = WeibullLaw

    def cumhaz(self, n: Array) -> Array:
        return self._mixed(np.log(self.share), self.log_sound, self.weak.cumhaz(n))

    def loghazard(self, n: Array) -> Array:
        return self._mix_at(n - self.discrete)[0] + self.weak.loghazard(n)

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self._mixed(*self._mix_at(start), self.weak.cumhaz_between(start, stop))

    def age_at(self, cumhaz: Array) -> Array:
        weak_failed = -np.expm1(-cumhaz) / self.share
        late = np.log(self.share) + cumhaz - np.log1p(-np.exp(self.log_sound + cumhaz))
        age = self.weak.age_at(np.where(weak_failed < 0.5, -np.log1p(-weak_failed), late))
        return np.where(cumhaz < -self.log_sound, age, np.inf)

    def service(self, stop: Array) -> Array:
        return np.exp(self.log_sound) * stop + self.share * self.weak.service(stop)

    def remaining(self, age: Array) -> Array:
        never_fail = self.log_sound > -np.inf
        return np.where(never_fail, np.inf, age if never_fail.all() else self.weak.remaining(age))

    @lazy
    def share(self) -> Array:
        return -np.expm1(self.log_sound)

    @lazy
    def weak(self) -> WeibullLaw:
        return self._weak_type(self.log_eta, self.beta)

    def _mix_at(self, age: Array) -> tuple[Array, Array]:
        """The logs of the weak and of the sound share, among the units that reach an age."""
        log_odds = np.log(self.share) - self.log_sound - np.minimum(self.weak.cumhaz(age), 1e300)
        log_greater = -np.log1p(np.exp(-np.abs(log_odds)))
        return log_greater + np.minimum(log_odds, 0.0), log_greater - np.maximum(log_odds, 0.0)

    @staticmethod
    def _mixed(log_weak: Array, log_sound: Array, increment: Array) -> Array:
        """-log(sound + weak·exp(-increment))."""
        failing = np.exp(log_weak) * -np.expm1(-increment)
        if not (most := failing > 0.5).any():
            return -np.log1p(-failing)
        log_weak = log_weak - increment
        log_survival = np.log(np.exp(log_sound) + np.exp(log_weak))
        if not log_survival.min() > -700:
            log_survival = np.logaddexp(log_sound, log_weak)
        return -np.where(most, log_survival, np.log1p(-failing))

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(np.log1p(-parameters["share"]), np.log(parameters["eta"]), parameters["beta"])

    def parameters(self) -> dict[str, Array]:
        return {"share": self.share, **self.weak.parameters()}


class _DiscretisedLaw(WeakShareLaw):
    discrete, _weak_type = True, Weibull1Law


@dataclass(frozen=True, repr=False)
class WeakShare(EitherModel):
    """The limited failure population, or mixture cure, model: only the weak units ever fail.

        S(n) = 1 - share + share·exp(-(n / η)^β)

    Below a share of 1, the mean and the B-lives above the share do not exist, and are infinite.

    Args:
        share: The share of units that are weak, above 0 and at most 1.
        eta: The Weibull scale η of the weak units, above 0.
        beta: Their Weibull shape β, above 0.
        whole: Whether lives are rounded up to whole demands. A fit to whole ages sets it.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> model = rc.WeakShare(share=0.2, eta=100, beta=1.5)
        >>> print(f"{model.cdf(10_000):.2f} {model.ppf(0.1):.1f} {model.ppf(0.5)} {model.mean()}")
        0.20 78.3 inf inf
    """

    share: float
    eta: float
    beta: float

    key = "weak_share"
    label = "Weak share"
    summary = "Only some units have the defect. The others never fail of it."
    formula = r"S(n) = 1 - p + p\,e^{-(n/\eta)^\beta}"
    _parameters = (
        Parameter(
            "share",
            "p",
            "share of units that are weak",
            (1e-4, 0.4, 1),
            highest=1,
            highest_allowed=True,
            is_risk=True,
        ),
        replace(SCALE_AND_SHAPE[0], meaning="life by which 63% of those have failed"),
        replace(SCALE_AND_SHAPE[1], meaning="their ageing: none at 1"),
    )
    _law_type, _discretised_law_type = WeakShareLaw, _DiscretisedLaw

    def _story(self, unit: str) -> str:
        if self.share == 1:
            return ""
        return (
            f"About {percent(self.share, 2)} of units are weak, and nearly all of those (99%) have "
            f"failed by {number(self.ppf(0.99 * self.share), 2)} {unit}. The MTTF does not exist, "
            "and nor does a B-life above that share."
        )


@fitting_for(WeakShare)
class _Fitting(Fitting):
    """The search coordinates are (log H, log β, log(1 + s)).

    At the greatest age passed, H is the cumulative hazard of all units, and H + s that of the weak
    ones. So s = 0 is the plain Weibull.
    """

    when = When.WITH_ENOUGH_FAILURES
    enough_failures = 10
    describes_units = True
    box = np.array([[-100.0, 4.0], [math.log(0.02), math.log(200)], [0.0, 600.0]])
    start_shapes = tuple(
        (math.log(beta), math.log1p(s))
        for beta, s in ((1, 0), (1, 0.7), (1, 2.5), (1, 7), (1.5, 40), (2, 1e3), (3, 1e6))
    )
    starts_simpler = True
    proportional = False
    prior_weight = 0.15

    def at(self, x: Array, anchor: Array) -> Law:
        cumhaz, beta, s = np.exp(x[:, :1]), np.exp(x[:, 1:2]), np.expm1(x[:, 2:])
        share = np.expm1(-cumhaz) / np.expm1(-cumhaz - s)
        sound = np.log(np.expm1(-s) / np.expm1(-cumhaz - s)) - cumhaz
        log_sound = np.where(share < 0.5, np.log1p(-share), sound)
        return self.law(log_sound, np.log(anchor) - np.log(cumhaz + s) / beta, beta)

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        if terms.samples > 1 or (terms.passed_weight < 0).any():
            return None
        weibull = maximise_weibull(terms, anchor, self.discrete, tolerance)
        start, sample = weibull.x[0], UnconditionalTerms.of(terms, self.discrete)
        found = maximise_weak_share(
            sample, anchor, np.array([start[0], np.exp(start[1])]), tolerance
        )
        if found is None or not weibull.converged[0] or found[1] > 20:
            return None  # So steep a fit may lie on a ridge, which the general search can tell.
        weak, share = np.exp(found[[0, 2]])
        cumhaz = weak if share == 1 else -np.log1p(share * np.expm1(-weak))
        return self.checked(np.log([cumhaz, found[1], 1 + (weak - cumhaz)]), terms, anchor)

    def prior_shapes(self, z: Array) -> Array:
        log_beta, log_age_over_eta = 0.3 + 0.7 * z[:, 0], 1.0 + 1.1 * z[:, 1]
        return np.column_stack([log_beta, np.logaddexp(0, np.exp(log_beta) * log_age_over_eta)])

    def edges(self, x: Array) -> dict[str, str]:
        found = {"share": "every unit is weak, and this is the Weibull model"} if x[2] == 0 else {}
        return found | dict.fromkeys(self.unbounded(x), "it runs to the end of the search")

    def unbounded(self, x: Array) -> dict[str, float]:
        if x[1] >= self.box[1, 1] or x[2] >= self.box[2, 1]:
            return {"beta": math.inf}
        return {"beta": 0.0} if x[1] <= self.box[1, 0] else {}

    def is_step(self, x: Array) -> bool:
        return bool(self.unbounded(x))

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        together = "No estimate: the failures came all at one age, so β grows without bound."
        return [
            (self.discrete & (seen.last_failure == 1), FIRST_DEMAND),
            *super().obstacles(seen),
            (seen.last_failure - seen.first_failure <= self.discrete, together),
        ]


_TIE = 1e-9


def maximise_weak_share(
    sample: UnconditionalTerms, anchor: Array, weibull: Array, tolerance: float
) -> Array | None:
    """The better of two searches: from the failures alone, and from the Weibull fit's (a, β).

    Callers hold `extended_reals()`.
    """
    problem, edge = _Problem(sample, anchor), np.append(weibull, 0.0)
    value, gradient, _ = problem.local(edge)
    best = (edge, value) if gradient[2] >= 0 else None
    for start in (problem.start(), edge):
        if start is edge and best is not None:
            break
        found = ascend(problem.local, start, tolerance, wall=lambda x: x[2] >= 0)
        if found is None:
            return None
        if found[0][2] < 0 and found[1] > value + _TIE:
            best = found
    return None if best is None else best[0]


class _Problem:
    def __init__(self, sample: UnconditionalTerms, anchor: Array) -> None:
        self.failed = WeibullProblem(sample.of_failures, anchor[0], discrete=False)
        self.failures = sample.exact_weight.sum() + sample.between_weight.sum()
        self.weight, log_ages = sample.survived_weight, np.log(sample.survived / anchor.item())
        self.rows = np.array([np.ones(len(log_ages)), log_ages])

    def start(self) -> Array:
        """As if every weak unit had failed, with the share that the oldest survivors leave."""
        x = np.array([*self.failed.start(), 0.0])
        seen = self.weight @ -np.expm1(-np.exp(x[:2] @ self.rows))
        x[2] = np.log(self.failures / (self.failures + seen))
        return x

    def local(self, x: Array) -> Local:
        value, slope, bend = self.failed.local(x[:2])
        share, cumhaz = np.exp(x[2]), np.exp(np.minimum(x[:2] @ self.rows, 600))
        weak = share * np.exp(-cumhaz)
        survival = weak - np.expm1(x[2])
        # What log S loses as the log cumulative hazard rises, and as the log share does.
        by_age, by_share = weak * cumhaz / survival, (share - weak) / survival
        pull = self.weight * by_age
        curvature = np.empty((3, 3))
        curvature[:2, :2] = self.rows * (pull * (1 - cumhaz + by_age)) @ self.rows.T + bend
        curvature[2, :2] = curvature[:2, 2] = self.rows @ (pull * (1 + by_share))
        curvature[2, 2] = self.weight @ (by_share * (1 + by_share))
        gradient = np.append(slope - self.rows @ pull, self.failures - self.weight @ by_share)
        return value + self.failures * x[2] + self.weight @ np.log(survival), gradient, curvature
