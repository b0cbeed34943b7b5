"""The forecast: a prediction interval for the number of failures among the units still running.

Here each unit can fail once, with the conditional risk 1 - S(age + horizon) / S(age).
`repairable/` counts the failures of units that can fail again.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.arguments import as_numbers
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.failure_count import FailureCount, with_moments
from reliability_core.decisions.service import Service
from reliability_core.errors import NoPredictionError
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Quantity
from reliability_core.likelihood.law import Law
from reliability_core.models import is_discrete
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, Mask, extended_reals

_SCORES = np.array([-4.0, -3.0, -2.0, -1.0, 0.0, 1.0, 2.0, 3.0, 4.0])
_FINE_SCORES = np.linspace(-4.5, 4.5, 1801)


@dataclass(frozen=True)
class Forecast:
    """The failures to come. Each unit can fail once, unless the data say that it is repaired.

    Attributes:
        units: The units still running or, for totals, the demands ahead.
        expected: The number of failures to expect.
        low: With `high`, the prediction interval, from both chance and the parameters.
        high: See `low`.
        spares: The stock that covers the failures with the chance given as the service level.
        share_extrapolated: The share of the expected failures at ages beyond the data.
        expected_with_spares: Where each unit fails only once, the failures to expect if every
            failed one is replaced by a spare that can fail too. `predict` stocks for these.
        low_with_spares: With `high_with_spares`, their prediction interval.
        high_with_spares: See `low_with_spares`.
        spares_for_first_failures: The stock that would do if spares never failed.
    """

    units: int
    expected: float
    low: int
    high: int
    spares: int
    share_extrapolated: float
    expected_with_spares: float | None = None
    low_with_spares: int | None = None
    high_with_spares: int | None = None
    spares_for_first_failures: int | None = None


def summarised(counts: FailureCount, confidence: Confidence, service_level: float) -> Forecast:
    tail, expected = confidence.two_sided.tail, counts.expected
    low, high, spares = map(counts.quantile, (tail, 1 - tail, service_level))
    return Forecast(
        counts.units, expected, low, high, spares, expected and counts.extrapolated / expected
    )


def with_spares(first: Forecast, refilled: Forecast) -> Forecast:
    """`refilled` is of the same units, where spares take the place of those that fail."""
    return replace(
        first,
        spares=max(first.spares, refilled.spares),
        expected_with_spares=max(first.expected, refilled.expected),
        low_with_spares=max(first.low, refilled.low),
        high_with_spares=max(first.high, refilled.high),
        spares_for_first_failures=first.spares,
    )


@extended_reals()
def first_failures_under_fit(fit: Fit, service: Service, method: Method) -> FailureCount:
    law, few = fit.law, service.condensed()
    risks, weights = confidence_distribution(fit, _mean_risk(few), method, highest=6)
    means = service.units * risks
    trials = _binomial_trials(_hazards_ahead(law, few), few.count, means)
    expected, beyond = (
        expected_first_failures(law, service),
        expected_beyond(law, fit.data, service),
    )
    return FailureCount(service.units, means, trials, weights, expected, beyond.item())


def confidence_distribution(
    fit: Fit, quantity: Quantity, method: Method, highest: float
) -> tuple[Array, Array]:
    """Values and weights: a quantity's bounds at every level form a distribution for it."""
    linked = fit.linked_bounds(quantity, _SCORES, method)
    linked = np.maximum.accumulate(linked[:, 0].clip(-700, highest))
    return quantity.value(np.interp(_FINE_SCORES, _SCORES, linked)), np.exp(-(_FINE_SCORES**2) / 2)


@extended_reals()
def first_failures_over_draws(
    average: ModelAverage, data: LifeData, service: Service
) -> FailureCount:
    few = service.condensed()

    def sums(law: Law) -> Array:
        risks = -np.expm1(-_hazards_ahead(law, few))
        beyond = _expected_beyond(law, data, few, risks)
        return np.column_stack([risks @ few.count, risks**2 @ few.count, beyond])

    means, squares, beyond = average.each(sums).T
    counts = with_moments(few.units, means, squares, average.weights)
    return replace(counts, extrapolated=float(average.weights @ beyond), shared=average.shared)


def _hazards_ahead(law: Law, service: Service) -> Array:
    return law.cumhaz_between(service.ages[None, :], service.ends[None, :])


def expected_beyond(law: Law, data: LifeData, service: Service) -> Array:
    """For each law, the first failures expected at ages that the data do not cover."""
    if not (leaves := _leaves_the_data(data, service)).any():
        return np.zeros(len(law.cumhaz(np.ones((1, 1)))))
    outside = service.only(leaves)
    return _expected_beyond(law, data, outside, -np.expm1(-_hazards_ahead(law, outside)))


def _leaves_the_data(data: LifeData, service: Service) -> Mask:
    return (service.ages < data.earliest) | (service.ends > data.largest)


def _expected_beyond(law: Law, data: LifeData, service: Service, risks: Array) -> Array:
    """From the units' risks over their whole service."""
    if not (leaves := _leaves_the_data(data, service)).any():
        return np.zeros(len(risks))
    outside = service.only(leaves)
    now, ends, seen = outside.ages[None, :], outside.ends[None, :], (data.earliest, data.largest)
    start, stop = (np.clip(np.clip(end, *seen), now, ends) for end in (now, ends))
    within = -np.expm1(-law.cumhaz_between(start, stop))
    if (start > now).any():
        within *= np.exp(-law.cumhaz_between(now, start))
    return np.maximum((risks[:, leaves] - within) @ outside.count, 0.0)


@extended_reals()
def expected_first_failures(law: Law, service: Service) -> float:
    return float(-np.expm1(-_hazards_ahead(law, service))[0] @ service.count)


def _binomial_trials(increments: Array, count: Array, means: Array) -> Array:
    """The trials of the binomial that has the mean and variance of a sum of unequal risks.

    Each mean is reached by scaling all the hazards alike. Equal risks give the fleet's size.
    """
    risks = -np.expm1(-np.geomspace(1e-4, 1e4, 161)[:, None] * increments.clip(1e-100, 1e100))
    totals = risks @ count
    trials = np.interp(means, totals, totals**2 / (risks**2 @ count))
    return np.clip(np.round(trials, 6), np.maximum(means, 1.0), None)


def _mean_risk(service: Service) -> Quantity:
    def link(law: Law, _: Array) -> Array:
        risk = -np.expm1(-_hazards_ahead(law, service)) @ (service.count / service.count.sum())
        return np.log(-np.log1p(-np.minimum(risk, 1.0)))[:, None]

    return Quantity(link, lambda linked: -np.expm1(-np.exp(linked)), np.zeros(1))


def require_service_level(level: float) -> None:
    if not 0.5 <= level <= 0.999:
        raise ValueError(f"service_level must be from 0.5 to 0.999, not {level}.")


def require_demands(model: Model, **named: ArrayLike) -> None:
    for name, given in named.items():
        values = as_numbers(name, given)
        if not ((values >= 0) & (values <= MAX_LIFETIME)).all():
            raise NoPredictionError(f"{name} must be from 0 to 1e12.")
        if is_discrete(model) and (values != np.floor(values)).any():
            raise NoPredictionError(
                f"{name} must be whole for the {model.label} model, which counts demands."
            )
