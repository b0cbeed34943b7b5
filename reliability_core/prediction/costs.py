"""The figures of a replacement plan."""

from functools import partial

import numpy as np

from reliability_core.data.life_data import repair_of
from reliability_core.decisions import replacement
from reliability_core.decisions.replacement import Replacement
from reliability_core.prediction.basis import Basis, Figure, Spread
from reliability_core.wording import one


def cost_figures(basis: Basis, plan: Replacement, costs: tuple[float, float]) -> list[Figure]:
    if repair_of(basis.findings.data) == "continues":
        return _age_and_cost(basis, plan)
    unit, tail = basis.findings.data.unit, basis.in_tail(0)
    label = f"Cost per {one(unit)}, running to failure"
    spread = basis.spread(lambda _: replacement.cost_of_neglect(costs[1]), True)
    neglect = Figure("run_to_failure", label, plan.run_to_failure, False, tail, spread)
    if plan.run_to_failure.value == 0:
        return []  # Life has no mean, so there is no cost in the long run.
    if plan.age is None or plan.cost is None or plan.saving is None:
        return [neglect]
    beyond, at = basis.outside(0, plan.age.value), np.array([plan.age.value])
    ages = basis.spread(partial(replacement.best_age, *costs), False)
    prices = basis.spread(lambda _: replacement.cost_at(at, *costs), True)
    savings = basis.spread(lambda _: replacement.saving_at(at, *costs), False)
    return [
        *_age_and_cost(basis, plan, ages, prices),
        Figure("saving", "Saving at that age", plan.saving, True, beyond or tail, savings),
        neglect,
    ]


def _age_and_cost(
    basis: Basis, plan: Replacement, ages: Spread | None = None, prices: Spread | None = None
) -> list[Figure]:
    if plan.age is None or plan.cost is None:
        return []
    data, beyond = basis.findings.data, basis.outside(0, plan.age.value)
    label = f"Best replacement age in {data.unit}"
    return [
        Figure("age", label, plan.age, False, beyond, ages, is_age=True, whole=data.whole),
        Figure("cost", f"Cost per {one(data.unit)} at that age", plan.cost, False, beyond, prices),
    ]
