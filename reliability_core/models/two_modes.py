"""Two Weibull competing risks with the cause of failure unknown, which the pages call two modes.

    S(n) = exp(-(n / η₁)^β₁ - (n / η₂)^β₂)        β₁ <= β₂

It is also known as the bi-Weibull or additive Weibull model. With β₁ < 1 < β₂ the hazard is a
bathtub curve.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import log_expit

from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import DiscretisedLaw, Law
from reliability_core.models.model import EitherModel, fitting_for
from reliability_core.models.weibull import FIRST_DEMAND, SCALE_AND_SHAPE, WeibullLaw
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.quadrature import integral_over_log
from reliability_core.numerics.roots import find_root
from reliability_core.wording import number

STEEPEST = 200.0
"""The bound on β₂ in a fit. Without one, a failure of the oldest unit would send it to infinity."""

# Survival is smooth between the ages at which either mode adds these to the cumulative hazard.
_RUNGS = np.append(np.exp([-30, -20, -13, -8, -4.5, -2]), np.geomspace(0.5, 260, 13))


@dataclass
class TwoModesLaw(Law):
    first: WeibullLaw
    second: WeibullLaw

    discrete = False

    def cumhaz(self, n: Array) -> Array:
        return self.first.cumhaz(n) + self.second.cumhaz(n)

    def loghazard(self, n: Array) -> Array:
        return np.logaddexp(self.first.loghazard(n), self.second.loghazard(n))

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self.first.cumhaz_between(start, stop) + self.second.cumhaz_between(start, stop)

    def age_at(self, cumhaz: Array) -> Array:
        def sooner(h: Array) -> Array:
            return np.minimum(*(m.log_eta + np.log(h) / m.beta for m in (self.first, self.second)))

        def excess(log_age: Array) -> Array:
            logs = (m.beta * (log_age - m.log_eta) for m in (self.first, self.second))
            return np.logaddexp(*logs) - np.log(cumhaz)

        return np.exp(find_root(excess, sooner(cumhaz / 2.1), sooner(cumhaz), 1e-14))

    def service(self, stop: Array) -> Array:
        ends = stop + 0 * self.first.beta
        return np.hstack([self._area(0 * end, end) for end in np.hsplit(ends, ends.shape[1])])

    def remaining(self, age: Array) -> Array:
        return self._area(age, np.full((1, 1), 1e300))

    def _area(self, start: Array, stop: Array) -> Array:
        """The integral of S(t) / S(start) between two ages."""
        rungs = [mode.age_at(mode.cumhaz(start) + _RUNGS) for mode in (self.first, self.second)]
        end = np.minimum(np.minimum(rungs[0][:, -1:], rungs[1][:, -1:]), stop)
        bulk = np.minimum(self.age_at(self.cumhaz(start) + 1), end)
        knots = np.hstack([*rungs, end, bulk * np.exp(-np.arange(0.0, 41, 8))])
        knots = np.clip(knots, np.maximum(start, knots[:, -1:]), np.maximum(end, start))
        return integral_over_log(lambda t: np.exp(-self.cumhaz_between(start, t)), knots)

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        eta1, beta1, eta2, beta2 = parameters.values()
        return cls(WeibullLaw(np.log(eta1), beta1), WeibullLaw(np.log(eta2), beta2))

    def parameters(self) -> dict[str, Array]:
        both = np.array([list(mode.parameters().values()) for mode in (self.first, self.second)])
        (eta1, beta1), (eta2, beta2) = np.where(both[0, 1] <= both[1, 1], both, both[::-1])
        return {"eta1": eta1, "beta1": beta1, "eta2": eta2, "beta2": beta2}


class _DiscretisedLaw(DiscretisedLaw, TwoModesLaw):
    pass


_SCALE, _SHAPE = SCALE_AND_SHAPE


@dataclass(frozen=True, repr=False)
class TwoModes(EitherModel):
    """Two independent Weibull competing risks (the bi-Weibull): a unit fails of the earlier.

        S(n) = exp(-(n / η₁)^β₁ - (n / η₂)^β₂)

    With β₁ < 1 < β₂ the hazard is a bathtub curve. The modes may be given in either order. A fit
    puts the one with the lower β first.

    Args:
        eta1: The scale η₁ of the first mode, above 0.
        beta1: Its shape β₁, above 0.
        eta2: The scale η₂ of the second mode, above 0.
        beta2: Its shape β₂, above 0.
        whole: Whether lives are rounded up to whole demands. A fit to whole ages sets it.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> bathtub = rc.TwoModes(eta1=1000, beta1=0.5, eta2=200, beta2=6)
        >>> bathtub.hazard([1, 50, 200]).round(4).tolist()
        [0.0158, 0.0023, 0.0311]
    """

    eta1: float
    beta1: float
    eta2: float
    beta2: float

    key = "two_modes"
    label = "Two modes"
    summary = "Early or random failures, plus wear-out: the bathtub."
    formula = r"S(n) = e^{-(n/\eta_1)^{\beta_1} - (n/\eta_2)^{\beta_2}}"
    _parameters = (
        replace(
            _SCALE,
            name="eta1",
            symbol="η₁",
            meaning="life against the early mode alone",
            typical=(1, 40, 1e8),
        ),
        replace(
            _SHAPE,
            name="beta1",
            symbol="β₁",
            meaning="its ageing: none at 1",
            typical=(0.2, 0.6, 5),
            reach=(0.02, 1000),
        ),
        replace(
            _SCALE,
            name="eta2",
            symbol="η₂",
            meaning="life against wear-out alone",
            typical=(1, 14, 1e8),
        ),
        replace(
            _SHAPE,
            name="beta2",
            symbol="β₂",
            meaning="how abrupt wear-out is",
            typical=(1, 6, 30),
            reach=(0.02, 1000),
        ),
    )
    _law_type, _discretised_law_type = TwoModesLaw, _DiscretisedLaw

    def _story(self, unit: str) -> str:
        if self.beta2 < 1.05 * self.beta1:
            return "The two modes cannot be told apart."
        levels = [
            math.log(b) - b * math.log(e)
            for e, b in ((self.eta1, self.beta1), (self.eta2, self.beta2))
        ]
        crossing = np.exp(min((levels[0] - levels[1]) / (self.beta2 - self.beta1), 700))
        return (
            f"Until about {number(crossing, 2)} {unit} the main risk is {_kind(self.beta1)} "
            f"(β = {number(self.beta1, 2)}). After that it is {_kind(self.beta2)} "
            f"(β = {number(self.beta2, 2)})."
        )


def _kind(beta: float) -> str:
    return "early failure" if beta < 0.8 else "random failure" if beta < 1.25 else "wear-out"


@fitting_for(TwoModes)
class _Fitting(Fitting):
    """The search coordinates are (log H, log β₁, the log odds of mode 2's share of H, log β₂).

    H is the cumulative hazard at the greatest age passed.
    """

    when = When.WITH_ENOUGH_FAILURES
    enough_failures = 20
    box = np.array(
        [[-100.0, 30.0], np.log([0.05, STEEPEST]), [-20.0, 20.0], np.log([0.05, STEEPEST])]
    )
    start_shapes = tuple(
        (math.log(min(beta / 3, 1)), 0.0, math.log(beta))
        for beta in (1, 2, 3.5, 6, 12, 30, 80, STEEPEST)
    )
    prior_weight = 0.2

    def at(self, x: Array, anchor: Array) -> Law:
        def mode(log_odds: Array, log_beta: Array) -> WeibullLaw:
            beta = np.exp(log_beta)
            return WeibullLaw(np.log(anchor) - (x[:, :1] + log_expit(log_odds)) / beta, beta)

        return self.law(mode(-x[:, 2:3], x[:, 1:2]), mode(x[:, 2:3], x[:, 3:]))

    def prior_shapes(self, z: Array) -> Array:
        # A slight late mode can never be refuted, and would only widen every Weibull's intervals.
        return np.array([0.0, 1.5, 1.95]) + z * np.array([0.6, 1.3, 0.42])

    def edges(self, x: Array) -> dict[str, str]:
        meanings = {
            "beta1": "the early failures all come at once",
            "beta2": f"fits stop it at {STEEPEST:g}, where wear-out is a mere step",
        }
        return {name: meanings[name] for name in self.unbounded(x)}

    def unbounded(self, x: Array) -> dict[str, float]:
        low, high = sorted(x[[1, 3]])
        found = {"beta1": 0.0} if low <= self.box[1, 0] else {}
        return found | ({"beta2": math.inf} if high >= self.box[1, 1] else {})

    def is_step(self, x: Array) -> bool:
        return "beta2" in self.unbounded(x)

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        return [(self.discrete & (seen.last_failure == 1), FIRST_DEMAND), *super().obstacles(seen)]
