"""The geometric model, S(n) = (1 - p)^n: the same risk on every demand."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import betaincinv

from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms
from reliability_core.models.model import DiscreteModel, Parameter, fitting_for
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import Maximum


@dataclass
class GeometricLaw(Law):
    rate: Array
    """-log(1 - p)."""

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(-np.log1p(-parameters["p"]))

    def parameters(self) -> dict[str, Array]:
        return {"p": -np.expm1(-self.rate)}

    def cumhaz(self, n: Array) -> Array:
        return self.rate * n

    def loghazard(self, n: Array) -> Array:
        return np.log(-np.expm1(-self.rate)) + 0 * n

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        return self.rate * (stop - start)

    def age_at(self, cumhaz: Array) -> Array:
        return cumhaz / self.rate

    def remaining(self, age: Array) -> Array:
        return -1 / np.expm1(-self.rate) + 0 * age


@dataclass(frozen=True)
class Geometric(DiscreteModel):
    """The geometric distribution: the same risk on every demand, and so no ageing.

        λ(n) = p        S(n) = (1 - p)^n

    Args:
        p: The probability of failure on each demand, between 0 and 1.

    Raises:
        ValueError: If `p` is outside its range.

    Example:
        >>> model = rc.Geometric(p=0.01)
        >>> print(f"{model.sf(100):.3f} survive 100 demands; the MTTF is {model.mean():.0f}")
        0.366 survive 100 demands; the MTTF is 100
    """

    p: float

    key = "geometric"
    label = "Geometric"
    summary = "The risk never changes."
    formula = r"\lambda(n) = p"
    _parameters = (
        Parameter("p", "p", "risk on every demand", (1e-8, 0.1, 0.9), highest=1, is_risk=True),
    )
    _law_type = GeometricLaw


@fitting_for(Geometric)
class _Fitting(Fitting):
    """The one search coordinate is the log of the rate, -log(1 - p)."""

    when = When.ALWAYS
    box = np.array([[-100.0, 3.5]])
    start_shapes = ((),)
    calibrated, exact = False, True

    def at(self, x: Array, anchor: Array) -> Law:
        return GeometricLaw(np.exp(x))

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        if terms.after.size:
            return None
        odds = terms.failures / (terms.passed * terms.passed_weight).sum(axis=1)
        x = np.log(np.log1p(odds))[:, None]
        return Maximum(x, terms.loglik(self.at(x, anchor)), np.ones(len(x), dtype=bool))

    def exact_limits(self, failures: int, passed: float, tail: Array) -> tuple[Array, Array]:
        """Clopper and Pearson's exact binomial limits, as search coordinates."""
        low = betaincinv(failures, passed + 1, tail)
        high = betaincinv(failures + 1, passed, 1 - tail)
        return np.log(-np.log1p(-low))[:, None], np.log(-np.log1p(-high))[:, None]
