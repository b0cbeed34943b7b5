"""An urn with c(m) = ζ·m^γ: while the risk is small, a constant risk plus Weibull wear-out."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.models.model import Parameter, column
from reliability_core.models.urn import RISK, STEEPEST, GrowingUrnLaw, Urn, UrnLaw, wear
from reliability_core.numerics.arrays import Array


class PowerUrnLaw(GrowingUrnLaw):
    pace_name = "gamma"

    @staticmethod
    def _pace_at(position: Array, top: Array) -> Array:
        return np.minimum(640 / np.log(top + 1), STEEPEST * top) ** position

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
    _parameters = (
        RISK,
        wear(0.002, low=1e-24),
        Parameter(
            "gamma", "γ", "wear grows as age to this power", (1, 2, 10), 1, True, reach=(1, 1000)
        ),
    )
    _law_type = PowerUrnLaw

    @lazy
    def _law(self) -> UrnLaw:
        rate, log_zeta = self._columns()
        return PowerUrnLaw(rate, log_zeta, column(self.gamma))

    def _growth(self, m: Decimal) -> Decimal:
        return m ** Decimal(self.gamma)
