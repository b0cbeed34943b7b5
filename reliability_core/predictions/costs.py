"""The figures of a replacement plan."""

from functools import partial

import numpy as np

from reliability_core.data.life_data import repair_of
from reliability_core.decisions import replacement
from reliability_core.decisions.replacement import Replacement
from reliability_core.predictions.basis import Basis, Figure
from reliability_core.wording import one


def cost_figures(basis: Basis, plan: Replacement, costs: tuple[float, float]) -> list[Figure]:
    if repair_of(basis.findings.data) == "continues":
        return _periodic(basis, plan)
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
        Figure(
            "age",
            f"Best replacement age in {unit}",
            plan.age,
            False,
            beyond,
            ages,
            is_age=True,
            whole=basis.findings.data.whole,
        ),
        Figure("cost", f"Cost per {one(unit)} at that age", plan.cost, False, beyond, prices),
        Figure("saving", "Saving at that age", plan.saving, True, beyond or tail, savings),
        neglect,
    ]


def _periodic(basis: Basis, plan: Replacement) -> list[Figure]:
    if plan.age is None or plan.cost is None:
        return []
    unit, beyond = basis.findings.data.unit, basis.outside(0, plan.age.value)
    return [
        Figure(
            "age",
            f"Best replacement age in {unit}",
            plan.age,
            False,
            beyond,
            None,
            is_age=True,
            whole=basis.findings.data.whole,
        ),
        Figure("cost", f"Cost per {one(unit)} at that age", plan.cost, False, beyond, None),
    ]
