"""An urn whose additions grow by a constant factor: c(m) = ζ·(ρ^m - 1) / (ρ - 1)."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Self

import numpy as np

from reliability_core.models.model import Parameter, fitting_for
from reliability_core.models.urn import RISK, STEEPEST, GrowingUrnFitting, GrowingUrnLaw, Urn, wear
from reliability_core.numerics.arrays import Array


class ExponentialUrnLaw(GrowingUrnLaw):
    """The pace is log ρ, which keeps the digits that ρ loses near 1."""

    pace_name = "rho"

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return super().of(**parameters | {"rho": np.log(parameters["rho"])})

    def parameters(self) -> dict[str, Array]:
        return {**super().parameters(), "rho": np.exp(self.pace)}

    def log_growth(self, m: Array) -> Array:
        k = np.maximum(self.pace, 1e-300)
        return np.minimum(k * (m - 1), 1e308) + np.log(np.expm1(-k * m) / np.expm1(-k))

    def _demands_to_grow(self, log_growth: Array) -> Array:
        k = np.maximum(self.pace, 1e-300)
        return np.logaddexp(0, log_growth + np.log(np.expm1(k))) / k


@dataclass(frozen=True)
class ExponentialUrn(Urn):
    """A Pólya urn whose wear per demand grows geometrically. It is one of the three growing urns.

        λ(n) = (α + c(n-1)) / (1 + c(n-1))        c(m) = ζ·(ρ^m - 1) / (ρ - 1)

    It is Demandlife's own extension of `InversePolya`, which it equals at ρ = 1.

    Args:
        alpha: α, at least 0 and below 1: the risk on the first demand.
        zeta: ζ, at least 0: the wear that the first demand adds.
        rho: ρ, at least 1: each demand wears this many times as much as the last.

    Raises:
        ValueError: If a parameter is outside its range, or α and ζ are both 0.

    Example:
        >>> rc.ExponentialUrn(alpha=0.01, zeta=0.001, rho=2).hazard([1, 11]).round(3).tolist()
        [0.01, 0.511]
    """

    alpha: float
    zeta: float
    rho: float

    key = "exponential_urn"
    label = "Exponential urn"
    summary = "Each demand wears more than the last, by a constant factor."
    formula = r"\lambda(m+1) = \dfrac{\alpha + c}{1 + c}, \; c = \zeta \dfrac{\rho^m - 1}{\rho - 1}"
    _parameters = (
        RISK,
        wear(0.01),
        Parameter(
            "rho",
            "ρ",
            "each demand wears this many times the last",
            (1.000001, 1.2, 3),
            lowest=1,
            lowest_allowed=True,
        ),
    )
    _law_type = ExponentialUrnLaw

    def _growth(self, m: Decimal) -> Decimal:
        rho = Decimal(self.rho)
        return m if rho == 1 else (rho**m - 1) / (rho - 1)


@fitting_for(ExponentialUrn)
class _Fitting(GrowingUrnFitting):
    def pace_at(self, position: Array, top: Array) -> Array:
        return np.expm1(position * np.log1p(np.minimum(620, STEEPEST * top))) / top
