"""The probability of failure on demand: the one number that a risk study takes.

It has a conjugate beta posterior, from Jeffreys' prior unless the user gives one. Data without a
single failure still bound it, and bound a Weibull life of an assumed shape (Weibayes).
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaincinv

from reliability_core.data.life_data import LifeData
from reliability_core.inference.prior import JEFFREYS, Beta
from reliability_core.notices import Notice, Severity
from reliability_core.numerics.arrays import extended_reals
from reliability_core.reading.concepts import UNITS
from reliability_core.reading.vocabulary import CLOCK_UNITS
from reliability_core.wording import number, one, p_value, percent

_DEMAND_UNITS = UNITS.keys() - CLOCK_UNITS | {"units of age"}
CONFLICT = 0.05
"""The data contradict a prior below this prior predictive p-value."""


def counts_demands(data: LifeData) -> bool:
    return data.whole and data.unit in _DEMAND_UNITS


@dataclass(frozen=True)
class RiskAtAge:
    about: str | None
    """The group or mode, where those differ."""
    age: float
    risk: float
    low: float
    high: float


@dataclass(frozen=True)
class DemandRisk:
    failures: int
    demands: float
    own_prior: Beta | None = None

    @property
    def prior(self) -> Beta:
        return self.own_prior or JEFFREYS

    @property
    def posterior(self) -> Beta:
        return self.prior.updated(self.failures, self.demands)

    @property
    def alone(self) -> Beta:
        """Without the user's prior."""
        return JEFFREYS.updated(self.failures, self.demands)

    @property
    def from_prior(self) -> float:
        """The prior's weight in the mean."""
        return (self.prior.a + self.prior.b) / (self.posterior.a + self.posterior.b)

    @property
    def conflict(self) -> float:
        """The prior predictive p-value: twice the chance of a count as far out on this side."""
        risks = betaincinv(self.prior.a, self.prior.b, (np.arange(4000) + 0.5) / 4000)
        failed, passed = self.failures, self.demands - self.failures
        as_many = betainc(failed, passed + 1, risks).mean() if failed else 1.0
        as_few = 1 - betainc(failed + 1, passed, risks).mean() if passed else 1.0
        return float(min(1.0, 2 * min(as_many, as_few)))

    @property
    def notices(self) -> list[Notice]:
        if self.own_prior is None or (p := self.conflict) >= CONFLICT:
            return []
        text = (
            f"The data contradict your prior risk ({p_value(p)}): its mean is "
            f"{number(self.prior.mean, 2)}, and theirs is {number(self.alone.mean, 2)}."
        )
        summary = "The data contradict your prior risk"
        return [Notice("prior_risk_conflict", summary, text, Severity.ALERT, {"p_value": p})]

    def to_dict(self, caution: str, by_age: Iterable[RiskAtAge] = ()) -> dict[str, Any]:
        return self.posterior.to_dict() | {
            "failures": self.failures,
            "demands": self.demands,
            "prior": asdict(self.prior),
            "from_prior": self.from_prior,
            "data_alone": self.alone.to_dict(),
            "caution": caution,
            "by_age": [asdict(row) for row in by_age],
        }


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
