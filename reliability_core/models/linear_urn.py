"""An urn whose additions grow by equal steps: c(m) = ζ·(m + δ·m(m-1)/2)."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.lazy import lazy
from reliability_core.models.model import Parameter, column
from reliability_core.models.urn import RISK, GrowingUrnLaw, Urn, UrnLaw, wear
from reliability_core.numerics.arrays import Array


class LinearUrnLaw(GrowingUrnLaw):
    pace_name = "delta"
    ends_in_a_step = False  # As δ grows without bound, c(m) becomes a plain quadratic.
    start_shapes = tuple((0.5, step / 4) for step in range(5))

    @staticmethod
    def _pace_at(position: Array, top: Array) -> Array:
        # The position is the quadratic term's share of c at half the greatest age.
        return 4 / top * position / (1 - position + 1e-10)

    def parameters(self) -> dict[str, Array]:
        return {**super().parameters(), "delta": self.pace}

    def log_growth(self, m: Array) -> Array:
        return np.log(m) + np.log1p(np.minimum(self.pace * (m - 1) / 2, 1e308))

    def _demands_to_grow(self, log_growth: Array) -> Array:
        return np.minimum(np.exp(log_growth), np.sqrt(2 * np.exp(log_growth) / self.pace))


@dataclass(frozen=True)
class LinearUrn(Urn):
    alpha: float
    zeta: float
    delta: float

    key = "linear_urn"
    label = "Linear urn"
    summary = "Each demand wears more than the last, by equal steps."
    _parameters = (
        RISK,
        wear(0.01),
        Parameter(
            "delta", "δ", "each demand wears more, by this share of ζ", (1e-6, 0.3, 100), 0, True
        ),
    )
    _law_type = LinearUrnLaw

    @lazy
    def _law(self) -> UrnLaw:
        rate, log_zeta = self._columns()
        return LinearUrnLaw(rate, log_zeta, column(self.delta))

    def _growth(self, m: Decimal) -> Decimal:
        return m + Decimal(self.delta) * m * (m - 1) / 2
