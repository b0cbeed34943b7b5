"""What lies ahead of one unit that has survived so far."""

from dataclasses import dataclass

from reliability_core.decisions.forecast import require_demands
from reliability_core.inference import quantities
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.inference.result import Confidence, FitResult, Method, Sides
from reliability_core.models.model import Model


@dataclass(frozen=True)
class Outlook:
    next_demand: Estimate
    """The risk of failing on the next demand."""
    within_horizon: Estimate
    """The risk of failing within the horizon."""
    remaining_life: Estimate
    """The mean number of further demands, up to and including the one that fails."""
    allowance: Estimate
    """The most further demands over which the risk of failing stays within the limit."""


def outlook(
    result: FitResult,
    age: float,
    horizon: float,
    *,
    risk_limit: float = 0.01,
    level: float = 0.95,
    sides: Sides = "two",
    method: Method = "calibrated",
) -> Outlook:
    """For a unit that has survived `age` demands. `sides` refers to life, as in `analyse`."""
    confidence = Confidence(level, sides, method)
    asked = outlook_quantities(result.model, age, horizon, risk_limit)
    each = (confidence.for_risks, confidence.for_risks, confidence, confidence)
    return Outlook(*map(result._estimate, asked, each))


def outlook_quantities(model: Model, age: float, horizon: float, limit: float) -> list[Quantity]:
    require_demands(model, age=age, horizon=horizon)
    if not 0 < limit < 1:
        raise ValueError(f"risk_limit must lie between 0 and 1, such as 0.01 for 1%, not {limit}.")
    return [
        quantities.risk(age + 1, after=age),
        quantities.risk(age + horizon, after=age),
        quantities.remaining_life(age),
        quantities.allowance(model, age, limit),
    ]
