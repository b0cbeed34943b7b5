"""One question, answered from one fit, for units that fail once."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.ageing.shape import WeibullShape
from reliability_core.ageing.verdict import Ageing, judge_ageing
from reliability_core.arguments import require_numbers
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Recording
from reliability_core.decisions.age_replacement import AgeReplacement
from reliability_core.decisions.forecast import (
    Forecast,
    Service,
    require_demands,
    require_service_level,
    summarised,
)
from reliability_core.decisions.replacement import Replacement, require_costs
from reliability_core.errors import NoEstimateError
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence, Method, Sides
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.result import FitResult, fit_of
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.prediction.obstacles import lack_of_wear
from reliability_core.prediction.questions import require_risk_limit
from reliability_core.repairable import repair_of
from reliability_core.repairable.single_failure import NoRepair


def _trusting(result: FitResult, confidence: Confidence) -> Predictive:
    fit = fit_of(result)
    return Predictive(Origin.ONE_MODEL, fit.data, confidence, fit)


def forecast(
    result: FitResult,
    ages: ArrayLike,
    horizon: float,
    *,
    count: ArrayLike | None = None,
    level: float = 0.95,
    service_level: float = 0.95,
    method: Method = "calibrated",
) -> Forecast:
    """The failures to come in a fleet, with a prediction interval. Each unit can fail once.

    Args:
        result: As from `fit`.
        ages: The ages that the units have survived.
        horizon: How many more demands each unit will see.
        count: How many units have each age.
        level: Of the prediction interval.
        service_level: The chance with which the spares must suffice.
        method: Of the bounds on the parameters, as in `analyse`.

    Returns:
        The failures expected, their interval, and the spares that cover them. `predict` also
        counts the failures of the spares.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or is not whole for a model that counts demands.

    Example:
        >>> result = rc.fit(rc.Weibull1, rc.load_example("synthetic_linings"))
        >>> fleet = rc.forecast(result, ages=[20, 60, 90], horizon=50, count=[100, 100, 100])
        >>> round(fleet.expected, 1), fleet.spares
        (18.8, 31)
    """
    predictive = _trusting(result, Confidence(level, "two", method))
    require_numbers(horizon=horizon, service_level=service_level)
    require_service_level(service_level)
    require_demands(result.model, horizon=horizon, ages=ages)
    service = Service(np.zeros(0), np.zeros(0), horizon)
    if np.size(ages):
        fleet = LifeData(ages, False, count)
        service = Service(fleet.lower, fleet.count, horizon)
    failures = NoRepair().failure_count(predictive, service)
    return summarised(failures, predictive.confidence, service_level)


@dataclass(frozen=True)
class Outlook:
    """What lies ahead of one unit.

    Attributes:
        next_demand: The risk of failing on the next demand.
        within_horizon: The risk of failing within the horizon.
        remaining_life: The mean residual life, up to and including the demand that fails.
        allowance: The most further demands over which the risk stays within the limit.
    """

    next_demand: Estimate
    within_horizon: Estimate
    remaining_life: Estimate
    allowance: Estimate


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
    """What lies ahead of one unit that has survived so far.

    Args:
        result: As from `fit`.
        age: The demands that it has survived.
        horizon: How many more it will see.
        risk_limit: The risk within which its further demands are counted.
        level: Of the intervals.
        sides: "two", "lower" or "upper". They refer to life, as in `analyse`.
        method: Of the intervals, as in `analyse`.

    Returns:
        Its risks and its remaining life, each with an interval.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or is not whole for a model that counts demands.

    Example:
        >>> result = rc.fit(rc.Weibull1, rc.load_example("synthetic_linings"))
        >>> rc.outlook(result, age=60, horizon=50).allowance.value
        10.0
    """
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


def replacement(
    result: FitResult,
    planned_cost: float,
    unplanned_cost: float,
    *,
    level: float = 0.95,
    method: Method = "calibrated",
) -> Replacement:
    """Age replacement: the cheapest age, if the data establish ageing.

    Args:
        result: As from `fit`.
        planned_cost: Of replacing a unit that still works.
        unplanned_cost: Of a failure, in the same currency.
        level: At which ageing must be shown, and of the intervals.
        method: Of the intervals, as in `analyse`.

    Returns:
        The advice. Its `age` is None where none is recommended, and `reason` says why.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: A cost is not above 0, or the units keep their age through repairs.

    Example:
        >>> result = rc.fit(rc.Weibull1, rc.load_example("synthetic_linings"))
        >>> rc.replacement(result, planned_cost=100, unplanned_cost=1000).age.value
        108.0
    """
    predictive = _trusting(result, Confidence(level, "two", method))
    require_costs(planned_cost=planned_cost, unplanned_cost=unplanned_cost)
    fit, weibull, ageing = predictive.fit, None, Ageing("undetermined", "")
    if repair_of(fit.data).policy is not AgeReplacement:
        raise ValueError(
            "These units keep their age through repairs, and this rule is for units that do not. "
            "Use predict(analysis, costs=...)."
        )
    with suppress(NoEstimateError):
        weibull = maximum_likelihood_fit(
            Weibull1 if fit.data.whole else Weibull, fit.data, fit.seed
        )
    if weibull is not None:
        recording = Recording(ended=fit.ended)
        ageing = judge_ageing(WeibullShape(weibull), predictive.confidence, recording)
    policy = AgeReplacement(planned_cost, unplanned_cost)
    return policy.plan(predictive, lack_of_wear(fit, weibull, ageing))
