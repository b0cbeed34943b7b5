"""The type I discrete Weibull distribution (W1) of Nakagawa and Osaki.

    S(n) = exp(-(n / η)^β)        n = 0, 1, 2, ...

It is a Weibull life rounded up, so its likelihood is that of a Weibull whose failures are
interval-censored on (n - 1, n].
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.likelihood.law import DiscretisedLaw, log_one_minus_exp
from reliability_core.likelihood.terms import rows_of
from reliability_core.models import inflection
from reliability_core.models.model import DiscreteModel, Values, fitting_for
from reliability_core.models.weibull import SCALE_AND_SHAPE, WeibullFitting, WeibullLaw
from reliability_core.numerics.arrays import Array

_SUMMED = 32
_GRADUAL = 20
"""Survival is gradual if it takes this many demands to fall by much, by both 1 / λ and η / β."""


class Weibull1Law(DiscretisedLaw, WeibullLaw):
    def loghazard(self, n: Array) -> Array:
        step = self.log_cumhaz(n) + np.log(-np.expm1(self.beta * np.log1p(-1 / n)))
        return log_one_minus_exp(step)

    def remaining(self, age: Array) -> Array:
        """The first demands are summed. The Euler-Maclaurin formula gives the rest from the
        integral, wherever survival changes little from one demand to the next."""
        head = np.exp(-self.cumhaz_between(age, age + np.arange(_SUMMED + 1.0)))
        start = age + _SUMMED
        h = np.exp(WeibullLaw.loghazard(self, start))
        slope = h * (self.beta - 1) / start
        bend = slope * (self.beta - 2) / start
        correction = 1 / 2 + h / 12 - (h**3 - 3 * h * slope + bend) / 720
        tail = WeibullLaw.remaining(self, start) + correction
        total = head[:, :-1].sum(axis=1, keepdims=True) + head[:, -1:] * tail

        gradual = (h < 1 / _GRADUAL) & (self.log_eta > np.log(_GRADUAL * self.beta))
        if len(abrupt := np.flatnonzero(~(gradual & np.isfinite(total)))):
            total[abrupt] = DiscretisedLaw.remaining(self.take(abrupt), rows_of(age, abrupt))
        return total


@dataclass(frozen=True)
class Weibull1(DiscreteModel):
    """The type I discrete Weibull distribution (W1), of Nakagawa and Osaki.

        S(n) = exp(-(n / η)^β)        n = 0, 1, 2, ...

    Args:
        eta: The scale η, above 0: the life by which 63% have failed.
        beta: The shape β, above 0. The hazard falls if β < 1, and rises if β > 1.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> model = rc.Weibull1(eta=300, beta=2.3)
        >>> print(f"{model.sf(100):.3f} survive 100 demands; B10 is {model.ppf(0.1):.0f}")
        0.923 survive 100 demands; B10 is 113
    """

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
        """The model in its other usual form, S(n) = θ^(n^β).

        Args:
            theta: θ, between 0 and 1: the chance of passing the first demand.
            beta: The shape β, above 0.

        Returns:
            The model with η = (-log θ)^(-1/β).

        Raises:
            ValueError: If a parameter is outside its range. For long lives θ rounds to 1: give η.

        Example:
            >>> print(f"{rc.Weibull1.from_theta(0.99, beta=2).eta:.2f}")
            9.97
        """
        if not 0 < theta < 1:
            raise ValueError(
                f"theta must lie between 0 and 1, not {theta}. If it has rounded to 1, give eta."
            )
        return cls((-math.log(theta)) ** (-1 / SCALE_AND_SHAPE[1].checked(beta)), beta)

    @property
    def theta(self) -> float:
        """θ = exp(-η^-β). It rounds to 1 for long lives; `hazard(1)` gives 1 - θ in full."""
        return float(self.sf(1))

    def inflection(self) -> int | None:
        return inflection.exact_inflection(self.eta, self.beta)

    @staticmethod
    def inflection_threshold(beta: ArrayLike) -> Values:
        """The scale η₀ that η must exceed for the hazard to have an inflection.

        Args:
            beta: A shape β above 0, or an array of them.

        Returns:
            η₀, in the shape of `beta`. It is infinite for β <= 2, where there is no inflection.

        Raises:
            ValueError: If a β is not above 0.

        Example:
            >>> rc.Weibull1.inflection_threshold([2, 2.1, 20]).round(2).tolist()
            [inf, 5.11, 2.04]
        """
        return inflection.threshold(np.asarray(beta, dtype=float))[()]


fitting_for(Weibull1)(WeibullFitting)
