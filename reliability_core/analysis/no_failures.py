"""What data without a single failure still say."""

from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.numerics.arrays import extended_reals
from reliability_core.wording import number, one, percent


@dataclass(frozen=True)
class NoFailureBounds:
    """One-sided and exact: at each bound, seeing no failure has a chance of 1 - level."""

    level: float
    risk_at_most: float
    """On a risk that is the same for every demand."""
    assumed_beta: float
    eta_at_least: float
    """For a Weibull life of the assumed β (Weibayes)."""
    b10_at_least: float
    text: str


@extended_reals()
def weibayes(data: LifeData, level: float, beta: float) -> NoFailureBounds | None:
    """None where a unit has failed, or where no unit has seen any service."""
    if data.failures or data.total_demands == 0:
        return None
    allowed = -np.log1p(-level)
    risk = float(-np.expm1(-allowed / data.total_demands))
    scaled = data.count @ (
        (data.lower / data.largest) ** beta - (data.entry / data.largest) ** beta
    )
    eta = float(data.largest * (scaled / allowed) ** (1 / beta))
    b10 = eta * float(-np.log(0.9)) ** (1 / beta)
    text = (
        f"No failure in {number(data.total_demands)} {data.unit}. With {percent(level)} "
        f"confidence, a constant risk is at most {number(risk)} per {one(data.unit)}. If β is "
        f"assumed to be {beta:g} (Weibayes), η is at least {number(eta)} and B10 at least "
        f"{number(b10)} {data.unit}."
    )
    return NoFailureBounds(level, risk, beta, eta, b10, text)
