"""What every replacement policy gives. Each policy has a file of its own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from reliability_core.arguments import require_numbers
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array
from reliability_core.wording import number

Formula = Callable[[bool], Quantity]
"""A quantity, given whether the model counts whole demands."""
NEAR_BEST = 0.05
Action = Literal["change", "keep", "stop", "unknown"]


class Obstacle(NamedTuple):
    """A reason not to replace a working unit, or not to advise it."""

    why: str
    is_shown: bool = False
    """Whether the records show that replacing would not pay, and do not just leave it open."""


@dataclass(frozen=True)
class Replacement:
    """When to replace a unit that still works. Costs are long-run costs per demand.

    Attributes:
        reason: The advice in words, or why there is none.
        run_to_failure: The cost with no planned replacement.
        age: The age to replace at, or None where none is recommended.
        cost: The cost of replacing at that age.
        saving: What that is expected to save, as a share of the cost of running to failure.
        curve: Replacement ages, and the cost at each.
        chance_of_saving: The probability that the age advised costs less than going on as now.
        near_best: The least and the greatest age that cost within 5% of the best.
        action: "change" to that age, "keep" the present policy, or "stop" replacing by plan. It is
            "unknown" where the records cannot advise, which is no advice against replacing.
        saving_on_present: Where units are now replaced by plan, what the change is expected to
            save, as a share of the present cost.
    """

    reason: str
    run_to_failure: Estimate
    age: Estimate | None = None
    cost: Estimate | None = None
    saving: Estimate | None = None
    curve: tuple[Array, Array] | None = field(default=None, repr=False, compare=False)
    chance_of_saving: float | None = None
    near_best: tuple[float, float] | None = None
    action: Action = "change"
    saving_on_present: Estimate | None = None


@dataclass(frozen=True)
class ReplacementPolicy(ABC):
    planned: float
    """The cost of a planned replacement."""
    unplanned: float
    """The cost of a failure."""

    @abstractmethod
    def plan(self, predictive: Predictive, why_not: Obstacle | None) -> Replacement:
        """The best age, unless `why_not` gives a reason against replacing at all."""

    @abstractmethod
    def run_to_failure(self, predictive: Predictive) -> Estimate:
        """The cost with no planned replacement."""

    @abstractmethod
    def cycles(self, law: Law, ages: Array) -> tuple[Array, Array]:
        """The cost and the length to expect of a life that is ended at each of these close ages."""

    @abstractmethod
    def formulas(self, plan: Replacement) -> Mapping[str, Formula]:
        """For the figures of a plan on which models can be compared, by their JSON key."""


def near_best(ages: Array, costs: Array) -> tuple[float, float]:
    """The run of these rising ages, round the cheapest. It is open above if it reaches the last."""
    best = int(costs.argmin())
    dear = np.flatnonzero(costs > (1 + NEAR_BEST) * costs[best])
    first = dear[dear < best].max(initial=-1) + 1
    stop = dear[dear > best].min(initial=len(ages))
    return float(ages[first]), float(ages[stop - 1]) if stop < len(ages) else math.inf


def leeway_in_words(ends: tuple[float, float]) -> str:
    low, high = map(number, ends)
    span = f"from {low} to {high}" if math.isfinite(ends[1]) else f"from {low} up"
    return "" if low == high else f"Any age {span} costs within {NEAR_BEST:.0%} of the best."


def chance_in_words(chance: float) -> str:
    return "over 99%" if chance > 0.99 else f"{chance:.0%}"


def withheld(obstacle: Obstacle, run_to_failure: Estimate) -> Replacement:
    if obstacle.is_shown:
        said = f"No replacement age is recommended. {obstacle.why}"
        return Replacement(said, run_to_failure, action="keep")
    said = f"The records cannot advise on a replacement age. {obstacle.why}"
    return Replacement(said, run_to_failure, action="unknown")


def require_costs(**costs: float) -> None:
    require_numbers(**costs)
    for name, cost in costs.items():
        if not 0 < cost < math.inf:
            raise ValueError(
                f"{name} must be above 0, not {cost}. Give both costs in one currency."
            )
