"""What every replacement policy gives. Each policy has a file of its own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from reliability_core.arguments import require_numbers
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.numerics.arrays import Array
from reliability_core.wording import number

Formula = Callable[[bool], Quantity]
"""A quantity, given whether the model counts whole demands."""
NEAR_BEST = 0.05


@dataclass(frozen=True)
class Replacement:
    """When to replace a unit that still works. Costs are long-run costs per demand.

    Attributes:
        reason: The advice in words, or why there is none.
        run_to_failure: The cost with no planned replacement.
        age: The best age, or None where none is recommended.
        cost: The cost of replacing at that age.
        saving: What that is expected to save, as a share of the cost of running to failure.
        curve: Replacement ages, and the cost at each.
        chance_of_saving: The probability that the age advised costs less than running to failure.
        near_best: The least and the greatest age that cost within 5% of the best.
    """

    reason: str
    run_to_failure: Estimate
    age: Estimate | None = None
    cost: Estimate | None = None
    saving: Estimate | None = None
    curve: tuple[Array, Array] | None = field(default=None, repr=False, compare=False)
    chance_of_saving: float | None = None
    near_best: tuple[float, float] | None = None


@dataclass(frozen=True)
class ReplacementPolicy(ABC):
    planned: float
    """The cost of a planned replacement."""
    unplanned: float
    """The cost of a failure."""

    @abstractmethod
    def plan(self, predictive: Predictive, why_not: str | None) -> Replacement:
        """The best age, unless `why_not` gives a reason against replacing at all."""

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


def withheld(why: str, run_to_failure: Estimate) -> Replacement:
    return Replacement(f"No replacement age is recommended. {why}", run_to_failure)


def require_costs(**costs: float) -> None:
    require_numbers(**costs)
    for name, cost in costs.items():
        if not 0 < cost < math.inf:
            raise ValueError(
                f"{name} must be above 0, not {cost}. Give both costs in one currency."
            )
