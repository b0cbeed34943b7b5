"""An urn with c(m) = ζ·m^γ: while the risk is small, a constant risk plus Weibull wear-out."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.models.model import Parameter, fitting_for
from reliability_core.models.urn import RISK, STEEPEST, GrowingUrnFitting, GrowingUrnLaw, Urn, wear
from reliability_core.numerics.arrays import Array


class PowerUrnLaw(GrowingUrnLaw):
    pace_name = "gamma"

    def log_growth(self, m: Array) -> Array:
        return self.pace * np.log(m)

    def _demands_to_grow(self, log_growth: Array) -> Array:
        return np.exp(log_growth / self.pace)


@dataclass(frozen=True)
class PowerUrn(Urn):
    """A Pólya urn whose wear grows as a power of age. It is one of the three growing urns.

        λ(n) = (α + c(n-1)) / (1 + c(n-1))        c(m) = ζ·m^γ

    While the hazard is small, this is a constant risk α plus Weibull wear-out of shape γ + 1. It
    is Demandlife's own extension of `InversePolya`, which it equals at γ = 1.

    Args:
        alpha: α, at least 0 and below 1: the risk on the first demand.
        zeta: ζ, at least 0: the wear that the first demand adds.
        gamma: γ, at least 1: the power of age at which wear grows.

    Raises:
        ValueError: If a parameter is outside its range, or α and ζ are both 0.

    Example:
        >>> rc.PowerUrn(alpha=0.01, zeta=1e-6, gamma=3).hazard([1, 11, 101]).round(3).tolist()
        [0.01, 0.011, 0.505]
    """

    alpha: float
    zeta: float
    gamma: float

    key = "power_urn"
    label = "Power urn"
    summary = "A constant risk plus wear-out that grows as a power of age."
    formula = r"\lambda(m+1) = \dfrac{\alpha + c}{1 + c}, \; c = \zeta m^\gamma"
    _parameters = (
        RISK,
        wear(0.002, low=1e-24),
        Parameter(
            "gamma",
            "γ",
            "wear grows as age to this power",
            (1, 2, 10),
            lowest=1,
            lowest_allowed=True,
            reach=(1, 1000),
        ),
    )
    _law_type = PowerUrnLaw

    def _growth(self, m: Decimal) -> Decimal:
        return m ** Decimal(self.gamma)


@fitting_for(PowerUrn)
class _Fitting(GrowingUrnFitting):
    def pace_at(self, position: Array, top: Array) -> Array:
        return np.minimum(640 / np.log(top + 1), STEEPEST * top) ** position
