"""Weibull-3 (Padgett and Spurrier): λ(n) = 1 - exp(-c·n^β)."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law, log_one_minus_exp
from reliability_core.models.inflection import first_concave
from reliability_core.models.model import DiscreteModel, Parameter, fitting_for
from reliability_core.models.weibull import PowerOfAgeLaw, outlived_by_none
from reliability_core.numerics.arrays import Array


class Weibull3Law(PowerOfAgeLaw):
    def loghazard(self, n: Array) -> Array:
        return log_one_minus_exp(self.log_c + self.beta * np.log(n))

    def term(self, m: Array) -> Array:
        return np.exp(self.log_c + self.beta * np.log(m + 1))

    def bends(self) -> Array:
        return np.exp((np.arange(-300.0, 300, 6) - self.log_c) / self.beta) - 1


@dataclass(frozen=True)
class Weibull3(DiscreteModel):
    """The type III discrete Weibull distribution, of Padgett and Spurrier.

        λ(n) = 1 - exp(-c·n^β)

    Args:
        c: Above 0. While it is small, it is about the risk on the first demand.
        beta: The shape β, at least -1. The hazard is constant if β = 0, not 1 as in `Weibull1`.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> rc.Weibull3(c=0.01, beta=1).hazard([1, 50, 100]).round(3).tolist()
        [0.01, 0.393, 0.632]
    """

    c: float
    beta: float

    key = "weibull3"
    label = "Weibull-3"
    summary = "The risk is a power of age while it is small, and then levels off below 1."
    formula = r"\lambda(n) = 1 - e^{-c\,n^\beta}"
    _parameters = (
        Parameter("c", "c", "about the risk when new", (1e-12, 0.01, 2), is_risk=True),
        Parameter(
            "beta",
            "β",
            "ageing: none at 0",
            (-0.8, 1.3, 10),
            lowest=-1,
            lowest_allowed=True,
            reach=(-1, 100),
        ),
    )
    _law_type = Weibull3Law

    def inflection(self) -> int | None:
        def is_concave(n: int) -> bool:
            powers = (Decimal(n - k) ** Decimal(self.beta) for k in range(3))
            now, before, earlier = (Decimal(self.c) * power for power in powers)
            if now < 1e-20 or before - earlier > 1:
                return now > 1  # Long before the inflection, or long after it.
            return (before - now).exp() + (before - earlier).exp() > 2

        return first_concave(is_concave) if self.beta > 1 else None


@fitting_for(Weibull3)
class _Fitting(Fitting):
    """The search coordinates are (log of c·n^β at the greatest age passed, log(β + 2))."""

    when = When.ON_REQUEST
    box = np.array([[-700.0, 30.0], [0.0, np.log(1e4)]])
    start_shapes = tuple((np.log(beta + 2),) for beta in (0, -0.9, 2, 9))
    calibrated = False  # A bootstrap meets heavy-tailed laws, whose means would take seconds.

    def at(self, x: Array, anchor: Array) -> Law:
        beta = np.exp(x[:, 1:]) - 2
        return Weibull3Law(x[:, :1] - beta * np.log(anchor), beta)

    def edges(self, x: Array) -> dict[str, str]:
        return {"beta": "the risk falls as fast as this model allows"} if x[1] == 0 else {}

    def unbounded(self, x: Array) -> dict[str, float]:
        return {"beta": np.inf} if x[1] >= self.box[1, 1] else {}

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        return [*super().obstacles(seen), outlived_by_none(seen)]
