"""Weibull-2 (Stein and Dattero): λ(n) = min(1, c·n^(β-1)). For β > 1, life has a last demand."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import When
from reliability_core.likelihood.law import Law
from reliability_core.models.inflection import first_concave
from reliability_core.models.model import DiscreteModel, Parameter, fitting_for
from reliability_core.models.weibull import (
    PowerOfAgeLaw,
    ShapeFitting,
    outlived_by_none,
)
from reliability_core.numerics.arrays import Array


class Weibull2Law(PowerOfAgeLaw):
    def loghazard(self, n: Array) -> Array:
        log_risk = self.log_c + (self.beta - 1) * np.log(n)
        # A risk that falls short of 1 by rounding alone is 1, as at c = 0.01, β = 2 and n = 100.
        return np.where(log_risk < 4e-16 * self.log_c, log_risk, 0.0)

    def term(self, m: Array) -> Array:
        log_risk = self.loghazard(m + 1)
        return -np.where(log_risk < -1, np.log1p(-np.exp(log_risk)), np.log(-np.expm1(log_risk)))

    def bends(self) -> Array:
        # The log of the risk in even steps, which then shorten as the risk nears 1.
        return self._age_with(np.append(np.arange(-300.0, -2, 6), -(0.5 ** np.arange(-1, 50)))) - 1

    def age_at(self, cumhaz: Array) -> Array:
        last = np.where(self.beta > 1, np.ceil(self._age_with(4e-16 * self.log_c)), np.inf)
        last = np.where(self.log_c < 0, last, 1.0)
        on_the_last = cumhaz > self.cumhaz(np.where(last < 1e15, last - 1, 0.0))
        return np.where(on_the_last & (last < 1e15), last, np.minimum(super().age_at(cumhaz), last))

    def _age_with(self, log_risk: Array) -> Array:
        return np.exp((log_risk - self.log_c) / (self.beta - 1))


@dataclass(frozen=True)
class Weibull2(DiscreteModel):
    """The type II discrete Weibull distribution, of Stein and Dattero.

        λ(n) = min(1, c·n^(β-1))

    It keeps the continuous Weibull's hazard, where `Weibull1` keeps its survival function. For
    β > 1 the hazard reaches 1, so there is a demand that no unit passes.

    Args:
        c: The risk on the first demand, above 0 and at most 1.
        beta: The shape β, above 0. The hazard is constant if β = 1.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> rc.Weibull2(c=0.01, beta=2).hazard([1, 50, 100]).round(3).tolist()
        [0.01, 0.5, 1.0]
    """

    c: float
    beta: float

    key = "weibull2"
    label = "Weibull-2"
    summary = "The risk is a power of age, as in the continuous Weibull, until it reaches 1."
    formula = r"\lambda(n) = \min(1, c\,n^{\beta-1})"
    _parameters = (
        Parameter(
            "c",
            "c",
            "risk when new",
            (1e-12, 0.01, 0.9),
            highest=1,
            highest_allowed=True,
            is_risk=True,
        ),
        Parameter("beta", "β", "ageing: none at 1", (0.2, 2.3, 10), reach=(0.01, 100)),
    )
    _law_type = Weibull2Law

    def inflection(self) -> int | None:
        def is_concave(n: int) -> bool:
            powers = (Decimal(n - k) ** (Decimal(self.beta) - 1) for k in range(3))
            now, before, earlier = (min(Decimal(1), Decimal(self.c) * power) for power in powers)
            return before == 1 or now + earlier < 2 * before

        return first_concave(is_concave) if self.beta > 2 else None


@fitting_for(Weibull2)
class _Fitting(ShapeFitting):
    """The search coordinates are (log hazard at the greatest age passed, log β)."""

    when = When.ON_REQUEST
    box = np.array([[-700.0, 0.0], [np.log(1e-3), np.log(1e4)]])
    start_shapes = tuple((np.log(beta),) for beta in (1, 0.3, 3, 10))
    calibrated = False  # A bootstrap meets heavy-tailed laws, whose means would take seconds.
    proportional = smooth = False  # The risk stops at 1.

    def at(self, x: Array, anchor: Array) -> Law:
        beta = np.exp(x[:, 1:])
        log_c = x[:, :1] - (beta - 1) * np.log(anchor)
        return Weibull2Law(np.minimum(log_c, 0.0), beta)

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        return [*super().obstacles(seen), outlived_by_none(seen)]
