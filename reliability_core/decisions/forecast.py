"""How many of the units still running will fail in the next so many demands."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import betainc

from reliability_core.data.life_data import MAX_LIFETIME, LifeData
from reliability_core.inference.quantities import Quantity
from reliability_core.inference.result import Confidence, FitResult, Method
from reliability_core.models.law import Law
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.quadrature import condense

_SCORES = np.array([-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0])
_FINE_SCORES = np.linspace(-4.5, 4.5, 1801)


@dataclass(frozen=True)
class Forecast:
    """Failed units are not replaced in these counts: each unit can fail once."""

    units: int
    expected: float
    low: int
    high: int
    """With `low`, the prediction interval of the count, from both chance and the parameters."""
    spares: int
    """The stock that covers the failures with the chance given as the service level."""
    share_extrapolated: float
    """The share of the expected failures that falls at ages beyond the data."""


@extended_reals()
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
    """Failures among units of these ages in `horizon` more demands each."""
    tail = Confidence(level, "two", method).tail
    if not 0.5 <= service_level <= 0.999:
        raise ValueError(f"service_level must be from 0.5 to 0.999, not {service_level}.")
    require_demands(result.model, horizon=horizon)
    if np.size(ages) == 0:
        return Forecast(0, 0.0, 0, 0, 0, 0.0)
    fleet = LifeData(ages, False, count)
    require_demands(result.model, ages=fleet.lower)
    if horizon == 0:
        return Forecast(fleet.units, 0.0, 0, 0, 0, 0.0)

    law, row = result.model._law, fleet.lower[None, :]
    expected = expected_among(result.model, fleet.lower, fleet.count, horizon)
    seen = result.data.earliest, result.data.largest
    start, stop = (np.maximum(row, np.clip(end, *seen)) for end in (row, row + horizon))
    start, stop = np.minimum(start, row + horizon), np.minimum(stop, row + horizon)
    within = (np.exp(-law.gain(row, start)) * -np.expm1(-law.gain(start, stop)))[0] @ fleet.count
    outside = row.min() < seen[0] or row.max() + horizon > seen[1]
    beyond = float(1 - within / expected) if expected and outside else 0.0

    # The bounds on the mean risk at every level form a distribution for it, and the count is mixed
    # over that.
    nodes, masses = condense(fleet.lower, fleet.count)
    linked = result._linked_bounds(quantity := _mean_risk(nodes, masses, horizon), _SCORES, method)
    linked = np.maximum.accumulate(linked[:, 0].clip(-700, 6))
    means = fleet.units * quantity.value(np.interp(_FINE_SCORES, _SCORES, linked))
    trials = _binomial_trials(law.gain(nodes[None, :], nodes[None, :] + horizon), masses, means)
    weights = np.exp(-(_FINE_SCORES**2) / 2)

    def quantile(chance: float) -> int:
        low, high = -1, fleet.units
        while high - low > 1:
            k = (low + high) // 2
            more = np.where(trials > k, betainc(k + 1, trials - k, means / trials), 0.0)
            low, high = (low, k) if 1 - np.average(more, weights=weights) >= chance else (k, high)
        return high

    ends = quantile(tail), quantile(1 - tail), quantile(service_level)
    return Forecast(fleet.units, expected, *ends, max(beyond, 0.0))


@extended_reals()
def expected_among(model: Model, ages: Array, count: Array, horizon: float) -> float:
    return float(-np.expm1(-model._law.gain(ages[None, :], ages[None, :] + horizon))[0] @ count)


def _binomial_trials(gains: Array, count: Array, means: Array) -> Array:
    """The trials of the binomial that has the mean and variance of a sum of unequal risks.

    Each mean is reached by scaling all the hazards alike. Equal risks give the fleet's size.
    """
    risks = -np.expm1(-np.geomspace(1e-4, 1e4, 161)[:, None] * gains.clip(1e-100, 1e100))
    totals = risks @ count
    trials = np.interp(means, totals, totals**2 / (risks**2 @ count))
    return np.clip(np.round(trials, 6), np.maximum(means, 1.0), None)


def _mean_risk(ages: Array, count: Array, horizon: float) -> Quantity:
    def link(law: Law, _: Array) -> Array:
        risk = -np.expm1(-law.gain(ages[None, :], ages[None, :] + horizon)) @ (count / count.sum())
        return np.log(-np.log1p(-np.minimum(risk, 1.0)))[:, None]

    return Quantity(link, lambda linked: -np.expm1(-np.exp(linked)), np.zeros(1))


def require_demands(model: Model, **named: ArrayLike) -> None:
    for name, given in named.items():
        values = np.asarray(given, dtype=float)
        if not ((values >= 0) & (values <= MAX_LIFETIME)).all():
            raise ValueError(f"{name} must be from 0 to 1e12.")
        if model._law.discrete and (values != np.floor(values)).any():
            raise ValueError(
                f"{name} must be whole for the {model.label} model, which counts demands."
            )
