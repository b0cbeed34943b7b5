"""The probability of failure on demand: the one number that a risk study takes.

It has a conjugate beta posterior, from Jeffreys' prior unless the user gives one.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import betainc, betaincinv

from reliability_core.data.life_data import LifeData
from reliability_core.inference.prior import JEFFREYS, Beta
from reliability_core.reading.vocabulary import CLOCK_UNITS, UNITS
from reliability_core.wording import number, p_value

_DEMAND_UNITS = UNITS.keys() - CLOCK_UNITS | {"units of age"}
_CONFLICT = 0.05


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
    def warnings(self) -> list[str]:
        if self.own_prior is None or self.conflict >= _CONFLICT:
            return []
        return [
            f"The data contradict your prior risk ({p_value(self.conflict)}): its mean is "
            f"{number(self.prior.mean, 2)}, and theirs is {number(self.alone.mean, 2)}."
        ]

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
