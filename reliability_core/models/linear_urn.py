"""An urn whose additions grow by equal steps: c(m) = ζ·(m + δ·m(m-1)/2)."""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from reliability_core.models.model import Parameter, fitting_for
from reliability_core.models.urn import RISK, GrowingUrnFitting, GrowingUrnLaw, Urn, wear
from reliability_core.numerics.arrays import Array


class LinearUrnLaw(GrowingUrnLaw):
    pace_name = "delta"

    def log_growth(self, m: Array) -> Array:
        return np.log(m) + np.log1p(np.minimum(self.pace * (m - 1) / 2, 1e308))

    def _demands_to_grow(self, log_growth: Array) -> Array:
        return np.minimum(np.exp(log_growth), np.sqrt(2 * np.exp(log_growth) / self.pace))


@dataclass(frozen=True)
class LinearUrn(Urn):
    """A Pólya urn whose wear per demand grows by equal steps. It is one of the three growing urns.

        λ(n) = (α + c(n-1)) / (1 + c(n-1))        c(m) = ζ·(m + δ·m·(m-1) / 2)

    It is Demandlife's own extension of `InversePolya`, which it equals at δ = 0.

    Args:
        alpha: α, at least 0 and below 1: the risk on the first demand.
        zeta: ζ, at least 0: the wear that the first demand adds.
        delta: δ, at least 0: how much more each demand wears than the last, as a share of ζ.

    Raises:
        ValueError: If a parameter is outside its range, or α and ζ are both 0.

    Example:
        >>> rc.LinearUrn(alpha=0.01, zeta=0.001, delta=2).hazard([1, 11]).round(3).tolist()
        [0.01, 0.1]
    """

    alpha: float
    zeta: float
    delta: float

    key = "linear_urn"
    label = "Linear urn"
    summary = "Each demand wears more than the last, by equal steps."
    formula = (
        r"\lambda(m+1) = \dfrac{\alpha + c}{1 + c}, \; c = \zeta m (1 + \delta \tfrac{m-1}{2})"
    )
    _parameters = (
        RISK,
        wear(0.01),
        Parameter(
            "delta",
            "δ",
            "each demand wears more, by this share of ζ",
            (1e-6, 0.3, 100),
            lowest_allowed=True,
        ),
    )
    _law_type = LinearUrnLaw

    def _growth(self, m: Decimal) -> Decimal:
        return m + Decimal(self.delta) * m * (m - 1) / 2


@fitting_for(LinearUrn)
class _Fitting(GrowingUrnFitting):
    start_shapes = tuple((0.5, step / 4) for step in range(5))

    def pace_at(self, position: Array, top: Array) -> Array:
        # The position is the quadratic term's share of c at half the greatest age.
        return 4 / top * position / (1 - position + 1e-10)

    def is_step(self, x: Array) -> bool:
        return False  # As δ grows without bound, c(m) becomes a plain quadratic.
