"""The replacement age with the lowest expected cost, over every plausible shape of life."""

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.decisions.replacement import Candidate, cost_of_neglect
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, extended_reals

_AGES = 250


@extended_reals()
def cheapest_age(
    average: ModelAverage, data: LifeData, planned: float, unplanned: float, confidence: Confidence
) -> Candidate:
    """Every shape in the average must have a mean life."""
    ages = _ages_to_try(average, data.whole, planned / unplanned)
    survival = average.each(lambda law: np.exp(-law.cumhaz(ages[None, :])))
    costs = (unplanned - (unplanned - planned) * survival) / _service(ages, survival, data.whole)
    neglect = np.exp(average.each(cost_of_neglect(unplanned).of))[:, 0]

    expected = average.weights @ costs
    best = int(expected.argmin())
    own_best = np.where(
        costs.min(axis=1) < neglect * (1 - 1e-6), ages[costs.argmin(axis=1)], np.inf
    )
    spread, age = average.summarise(own_best, confidence), float(ages[best])
    shown = (ages >= age / 5) & (ages <= max(3 * age, data.largest))
    typical = np.quantile(
        costs[:, shown], 0.5, axis=0, weights=average.weights, method="inverted_cdf"
    )
    return Candidate(
        age=Estimate(age, min(spread.low, age), max(spread.high, age)),
        cost=average.summarise(costs[:, best], confidence),
        saving=average.summarise(1 - costs[:, best] / neglect, confidence),
        curve=(ages[shown], typical),
    )


def _ages_to_try(average: ModelAverage, whole: bool, cost_ratio: float) -> Array:
    """From where failures add next to nothing to the cost, to where next to no unit is left."""
    ends = average.each(lambda law: law.age_at(np.array([[cost_ratio / 300, 2.0, 8.0]])))
    ends = ends[average.weights > 0].clip(1e-30, 1e17)
    first, bulk, last = np.quantile(ends, [0.02, 0.5, 0.75], axis=0).diagonal()
    ages = np.append(
        np.geomspace(max(first, bulk / 1e9), last, _AGES), np.linspace(0, bulk, _AGES)[1:]
    )
    return np.unique(np.ceil(ages) if whole else ages)


def _service(ages: Array, survival: Array, whole: bool) -> Array:
    """E[min(N, age)] by the trapezoid rule, which is the exact sum between neighbouring demands."""
    before = np.hstack([np.ones((len(survival), 1)), survival[:, :-1]])
    areas = np.diff(ages, prepend=0.0) * (before + survival) / 2 + whole * (before - survival) / 2
    return np.cumsum(areas, axis=1)
