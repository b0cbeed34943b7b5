"""What lies ahead of one unit that has survived so far."""

from dataclasses import dataclass

from reliability_core.arguments import require_numbers
from reliability_core.decisions.forecast import require_demands
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence, Method, Sides
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.result import FitResult, fit_of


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
    fit, confidence = fit_of(result), Confidence(level, sides, method)
    require_numbers(age=age, horizon=horizon, risk_limit=risk_limit)
    require_demands(fit.model, age=age, horizon=horizon)
    require_risk_limit(risk_limit)
    return Outlook(
        fit.estimate(quantities.risk(age + 1, after=age), confidence.for_risks),
        fit.estimate(quantities.risk(age + horizon, after=age), confidence.for_risks),
        fit.estimate(quantities.remaining_life(age), confidence),
        fit.estimate(quantities.allowance(age, risk_limit, fit.law.discrete), confidence),
    )


def require_risk_limit(limit: float) -> None:
    if not 0 < limit < 1:
        raise ValueError(f"risk_limit must lie between 0 and 1, such as 0.01 for 1%, not {limit}.")
