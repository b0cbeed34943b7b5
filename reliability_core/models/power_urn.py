"""An urn with c(m) = ζ·m^γ: while the risk is small, a constant risk plus Weibull wear-out."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.models.model import fitting_for
from reliability_core.models.parameter import Parameter
from reliability_core.models.urn import RISK, GrowingUrnLaw, Urn, wear
from reliability_core.models.urn_fitting import STEEPEST, GrowingUrnFitting
from reliability_core.numerics.arrays import Array


class PowerUrnLaw(GrowingUrnLaw):
    def parameters(self) -> dict[str, Array]:
        return {**super().parameters(), "gamma": self.pace}

    def log_growth(self, m: Array) -> Array:
        return self.pace * np.log(m)

    def _demands_to_grow(self, log_growth: Array) -> Array:
        return np.exp(log_growth / self.pace)


@dataclass(frozen=True)
class PowerUrn(Urn):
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
    pace_name = "gamma"

    def pace_at(self, position: Array, top: Array) -> Array:
        return np.minimum(640 / np.log(top + 1), STEEPEST * top) ** position
