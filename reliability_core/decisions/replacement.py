"""What every replacement policy gives. Each policy has a file of its own."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

from reliability_core.arguments import require_numbers
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.numerics.arrays import Array

Formula = Callable[[bool], Quantity]
"""A quantity, given whether the model counts whole demands."""


@dataclass(frozen=True)
class Replacement:
    """When to replace a unit that still works. Costs are long-run costs per demand.

    Attributes:
        reason: The advice in words, or why there is none.
        run_to_failure: The cost with no planned replacement.
        age: The best age, or None where none is recommended.
        cost: The cost of replacing at that age.
        saving: What that saves, as a share of the cost of running to failure. It is also given
            where it is too unsure to act on.
        curve: Replacement ages, and the cost at each.
    """

    reason: str
    run_to_failure: Estimate
    age: Estimate | None = None
    cost: Estimate | None = None
    saving: Estimate | None = None
    curve: tuple[Array, Array] | None = field(default=None, repr=False, compare=False)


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


def withheld(why: str, run_to_failure: Estimate) -> Replacement:
    return Replacement(f"No replacement age is recommended. {why}", run_to_failure)


def require_costs(**costs: float) -> None:
    require_numbers(**costs)
    for name, cost in costs.items():
        if not 0 < cost < math.inf:
            raise ValueError(
                f"{name} must be above 0, not {cost}. Give both costs in one currency."
            )
