"""The age at which to replace a unit that still works.

By the renewal-reward theorem, replacing at failure or after T demands costs in the long run

    C(T) = (planned·S(T) + unplanned·F(T)) / E[min(N, T)]

per demand. With a rising hazard, C falls until the next demand's risk costs more than C(T).
"""

import math
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.ageing.shape import OwnShape
from reliability_core.ageing.verdict import Ageing, judge_ageing
from reliability_core.analysis.model_selection import beats
from reliability_core.arguments import require_numbers
from reliability_core.data.life_data import LifeData, repair_of
from reliability_core.data.recording import Recording
from reliability_core.errors import NoEstimateError
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.fitter import fit_family
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.inference.result import FitResult, fit_of
from reliability_core.likelihood.law import Law
from reliability_core.models import EXTENDED
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.roots import find_root
from reliability_core.wording import demands, number, one, percent

WORTHWHILE_SAVING = 0.001
TAIL_SHARE = 0.05
"""A mean life is called extrapolated if more than this share outlives the data."""

_NO_GAIN = f"none saves even {percent(WORTHWHILE_SAVING, 1)} over running to failure."


@dataclass(frozen=True)
class Replacement:
    reason: str
    run_to_failure: Estimate
    """The cost per demand with no planned replacement."""
    age: Estimate | None = None
    """The best age, or None where none is recommended. The rest are for replacing at that age."""
    cost: Estimate | None = None
    saving: Estimate | None = None
    """As a share of the cost of running to failure. Also given where it is too unsure to act on."""
    curve: tuple[Array, Array] | None = field(default=None, repr=False, compare=False)
    """Replacement ages, and the cost per demand at each."""


@dataclass(frozen=True)
class Candidate:
    """The cheapest age, before it is decided whether to advise it."""

    age: Estimate
    cost: Estimate
    saving: Estimate
    curve: tuple[Array, Array]


def replacement(
    result: FitResult,
    planned_cost: float,
    unplanned_cost: float,
    *,
    level: float = 0.95,
    method: Method = "calibrated",
) -> Replacement:
    """The cheapest replacement age, if the data establish ageing and a saving at this level."""
    fit, confidence, shape = fit_of(result), Confidence(level, "two", method), None
    require_costs(planned_cost=planned_cost, unplanned_cost=unplanned_cost)
    with suppress(NoEstimateError):
        shape = fit_family(Weibull1 if fit.data.whole else Weibull, fit.data, fit.seed)
    ageing = Ageing("undetermined", "")
    if shape is not None:
        ageing = judge_ageing(OwnShape(shape), confidence, Recording(ended=fit.ended), fit.seed)
    if repair_of(fit.data) == "continues":
        raise ValueError(
            "These units keep their age through repairs, and this rule is for units that do not. "
            "Use predict(analysis, costs=...)."
        )
    why = obstacle(fit, shape, ageing, planned_cost < unplanned_cost)
    return plan_replacement(fit, why, planned_cost, unplanned_cost, confidence)


def require_costs(**costs: float) -> None:
    require_numbers(**costs)
    for name, cost in costs.items():
        if not 0 < cost < math.inf:
            raise ValueError(
                f"{name} must be above 0, not {cost}. Give both costs in one currency."
            )


@extended_reals()
def plan_replacement(
    result: Fit, why_not: str | None, planned: float, unplanned: float, confidence: Confidence
) -> Replacement:
    model, law, confidence = result.model, result.law, confidence.two_sided
    if math.isinf(model.mean()):
        return without_a_mean()
    neglect = result.estimate(cost_of_neglect(unplanned), confidence)
    if why_not:
        return withheld(why_not, neglect)

    best = best_age(planned, unplanned, law.discrete)
    at = best.value(best.of(law))[0]
    saved = saving_at(at, planned, unplanned)
    if not (np.isfinite(at) and saved.under(law) >= WORTHWHILE_SAVING):
        return withheld(f"Under the {model.label} model and these costs, {_NO_GAIN}", neglect)

    age, saving = result.estimate(best, confidence), result.estimate(saved, confidence)
    cost = result.estimate(cost_at(at, planned, unplanned), confidence)
    ages = np.linspace(age.value / 5, max(3 * age.value, float(model.ppf(0.8))), 300)
    ages = np.unique(np.ceil(ages)) if law.discrete else ages
    curve = ages, np.exp(cost_at(ages, planned, unplanned).of(law))[0]
    return advise(
        Candidate(age, cost, saving, curve),
        neglect,
        result.data,
        model.sf(result.data.largest) > TAIL_SHARE,
        confidence,
    )


def advise(
    best: Candidate, neglect: Estimate, data: LifeData, outlives: bool, confidence: Confidence
) -> Replacement:
    """`outlives`: whether much of life lies beyond the data."""
    saving = best.saving
    if saving.value < WORTHWHILE_SAVING:
        return withheld(f"With these costs, {_NO_GAIN}", neglect)
    age = f"{number(demands(best.age.value, data.whole))} {data.unit}"
    ends = f"{confidence.label}: {percent(saving.low, 2)} to {percent(saving.high, 2)}"
    if not saving.low > 0:
        ends = ends if math.isfinite(saving.low) else "it could also be any loss"
        why = (
            f"A saving is not established: replacing at {age} may save {percent(saving.value, 2)}, "
            f"but may also cost more than running to failure ({ends})."
        )
        return replace(withheld(why, neglect), saving=saving)
    reason = (
        f"Replace at {age}. That costs {number(best.cost.value)} per {one(data.unit)}, "
        f"{percent(saving.value, 2)} less than running to failure ({ends})."
    )
    span = f"the data run from {number(data.earliest)} to {number(data.largest)} {data.unit}"
    if best.age.value > data.largest:
        reason += f" The age and the saving are extrapolated: {span}."
    elif data.earliest or outlives:
        reason += f" The saving is extrapolated: {span}."
    return Replacement(reason, neglect, best.age, best.cost, saving, best.curve)


def withheld(why: str, neglect: Estimate) -> Replacement:
    return Replacement(f"No replacement age is recommended. {why}", neglect)


def without_a_mean() -> Replacement:
    why = (
        "Only some units seem to fail at all, so one that has lasted is worth more than a new one."
    )
    return withheld(why, Estimate(0.0, 0.0, math.inf))


def obstacle(fit: Fit, shape: Fit | None, ageing: Ageing, cheaper: bool) -> str | None:
    """`shape` is the Weibull fit whose β gives the verdict."""
    # Late wear-out can leave β near 1. A further shape that clearly beats the Weibull has found it.
    worn = shape and type(fit.model) in EXTENDED and not fit.law.turns_down and beats(fit, shape)
    if ageing.verdict == "rejuvenation" and not worn:
        return "The risk falls with age, so a new unit is worse than the one it replaces."
    if not (ageing.established or worn):
        return "Ageing is not established, so replacing a working unit may gain nothing."
    return None if cheaper else "A planned replacement costs no less than a failure."


def cost_of_neglect(unplanned: float) -> Quantity:
    return Quantity(
        lambda law, age: np.log(unplanned / law.remaining(age)), np.exp, np.zeros(1), is_mean=True
    )


def cost_at(ages: Array, planned: float, unplanned: float) -> Quantity:
    def link(law: Law, age: Array) -> Array:
        failing = -np.expm1(-law.cumhaz(age))
        return np.log((planned + (unplanned - planned) * failing) / law.service(age))

    return Quantity(link, np.exp, ages)


def saving_at(ages: Array, planned: float, unplanned: float) -> Quantity:
    neglect, cost = cost_of_neglect(unplanned), cost_at(ages, planned, unplanned)
    return Quantity(
        lambda law, age: neglect.of(law) - cost.link(law, age),
        lambda linked: -np.expm1(-linked),
        ages,
        monotone=False,  # It hardly depends on the level, and may rise or fall with it.
    )


def best_age(planned: float, unplanned: float, whole: bool) -> Quantity:
    """The age with the lowest cost per demand. It is infinite where running to failure is best."""

    def link(law: Law, _: Array) -> Array:
        def excess(log_age: Array) -> Array:
            age = np.exp(log_age)
            next_risk = np.exp(law.loghazard(age + law.discrete))
            failing = -np.expm1(-law.cumhaz(age))
            return next_risk * law.service(age) - failing - planned / (unplanned - planned)

        last = np.log(law.age_at(np.full((1, 1), 30.0)).clip(1e-300, 1e17))
        if law.turns_down:  # The cheapest age, if there is one, comes before the risk's peak.
            ages = law.age_at(np.geomspace(1e-9, 30, 60)[None, :]).clip(1.0 * law.discrete, 1e17)
            last = np.log(np.take_along_axis(ages, law.loghazard(ages).argmax(1)[:, None], axis=1))
        first = 0 * last if law.discrete else last - 60
        last = np.maximum(last, first)
        root = np.where(excess(last) > 0, find_root(excess, first, last, 1e-11), np.inf)
        return np.where(excess(first) >= 0, first, root)

    def value(linked: Array) -> Array:
        return np.ceil(np.exp(linked)) if whole else np.exp(linked)

    return Quantity(link, value, np.zeros(1))
