"""The discrete Weibull model of type 1 (W1): S(n) = exp(-(n / η)^β) at whole n."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.likelihood.counted import CountedLaw
from reliability_core.likelihood.law import log_one_minus_exp
from reliability_core.models import inflection
from reliability_core.models.model import DiscreteModel, Values, fitting_for
from reliability_core.models.weibull import SCALE_AND_SHAPE, WeibullLaw
from reliability_core.models.weibull_fitting import WeibullFitting
from reliability_core.numerics.arrays import Array


class Weibull1Law(CountedLaw, WeibullLaw):
    def loghazard(self, n: Array) -> Array:
        step = self.log_cumhaz(n) + np.log(-np.expm1(self.beta * np.log1p(-1 / n)))
        return log_one_minus_exp(step)


@dataclass(frozen=True)
class Weibull1(DiscreteModel):
    eta: float
    beta: float

    key = "weibull1"
    label = "Discrete Weibull (W1)"
    summary = "The Weibull model counted in whole demands. Its risk can fall, stay or rise."
    formula = r"S(n) = e^{-(n/\eta)^\beta}, \; n = 1, 2, \ldots"
    _parameters = (replace(SCALE_AND_SHAPE[0], reach=(0.5, 1e30)), SCALE_AND_SHAPE[1])
    _law_type = Weibull1Law

    @classmethod
    def from_theta(cls, theta: float, beta: float) -> Self:
        """The model with S(n) = θ^(n^β), so that 1 - θ is the risk on the first demand."""
        if not 0 < theta < 1:
            raise ValueError(
                f"theta must lie between 0 and 1, not {theta}. If it has rounded to 1, give eta."
            )
        return cls((-math.log(theta)) ** (-1 / SCALE_AND_SHAPE[1].checked(beta)), beta)

    @property
    def theta(self) -> float:
        """exp(-η^-β). It rounds to 1 for long lives; `hazard(1)` gives 1 - θ in full."""
        return float(self.sf(1))

    def inflection(self) -> int | None:
        return inflection.exact_inflection(self.eta, self.beta)

    @staticmethod
    def inflection_threshold(beta: ArrayLike) -> Values:
        """η₀: the hazard has an inflection when η exceeds it. Infinite for β <= 2."""
        return inflection.threshold(np.asarray(beta, dtype=float))[()]


fitting_for(Weibull1)(WeibullFitting)
