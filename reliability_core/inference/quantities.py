"""The quantities that can be given an interval: parameters, B-lives, risks and mean lives."""

import re
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.likelihood.law import Law
from reliability_core.models import is_discrete, parameters_of
from reliability_core.models.model import Model, Parameter
from reliability_core.numerics.arrays import Array, extended_reals


@dataclass(frozen=True)
class Quantity:
    """A function of the parameters, at one or more arguments.

    It must move one way as the level of the hazard rises, or not depend on the level at all.
    """

    link: Callable[[Law, Array], Array]
    """The quantity on its link scale: unbounded, and nearly linear in the parameters."""
    value: Callable[[Array], Array]
    """The inverse link, back from that scale. It must not decrease."""
    at: Array = field(default_factory=lambda: np.zeros(1))
    """The arguments, such as ages. A quantity that takes none has a single 0."""
    parameter: str | None = None
    monotone: bool = True
    """False for a quantity that breaks the rule above. Its intervals are not calibrated."""
    is_mean: bool = False
    """Whether it rests on the mean life, which not every shape has."""

    @property
    def key(self) -> Hashable:
        """Quantities with equal keys are equal on the link scale."""
        return self.link, self.at.tobytes()

    def of(self, law: Law) -> Array:
        """The values on the link scale, with a row for each law and a column for each argument."""
        return self.link(law, self.at[None, :])

    @extended_reals()
    def values(self, law: Law) -> Array:
        """The values themselves, in the same rows and columns."""
        return self.value(self.of(law))

    def under(self, law: Law) -> float:
        """The value at its one argument, under one law."""
        return self.values(law).item()


@dataclass(frozen=True)
class Estimate:
    """A point estimate and its interval.

    An open end is the limit of the value's range, such as 0 or infinity.

    Attributes:
        value: The estimate.
        low: The lower bound.
        high: The upper bound.
        sides: "two", or the one bound that was asked for: "lower" or "upper".

    Example:
        >>> result = rc.fit(rc.Weibull1, rc.load_example("generator_fans"))
        >>> risk = rc.outlook(result, age=1000, horizon=2000).within_horizon
        >>> print(f"{risk.value:.2f} ({risk.low:.2f} to {risk.high:.2f})")
        0.07 (0.04 to 0.12)
    """

    value: float
    low: float
    high: float
    sides: str = "two"


def spanning(value: Any, interval: Estimate) -> Estimate:
    """Give a value an interval, which is widened to reach the value if need be."""
    value = float(value)
    return Estimate(value, min(interval.low, value), max(interval.high, value))


def named(model: Model, name: str) -> Quantity:
    """A parameter of the model, "mttf", or a B-life such as "b10" or "b0.1"."""
    for parameter in parameters_of(model):
        if parameter.name == name:
            return _parameter(parameter)
    if name.lower() == "mttf":
        return remaining_life(0)
    if (match := re.fullmatch(r"[bB](\d+(?:\.\d+)?)", name)) and 0 < float(match[1]) < 100:
        return b_life(float(match[1]) / 100, is_discrete(model))
    choices = ", ".join(model.params)
    raise ValueError(
        f"There is no quantity {name!r}. For name, use {choices}, mttf, or a B-life such as b10."
    )


@cache
def _parameter(parameter: Parameter) -> Quantity:
    """Return the same quantity every time, so that a fit finds the bounds that it has kept."""
    name, floor = parameter.name, min(parameter.lowest, 0.0)

    def values(law: Law) -> Array:
        return law.parameters()[name]

    if parameter.highest == 1:
        return Quantity(
            lambda law, _: np.log(-np.log1p(-values(law))), risk_from_link, parameter=name
        )
    if np.isinf(floor):
        return Quantity(lambda law, _: values(law), lambda linked: linked, parameter=name)
    return Quantity(
        lambda law, _: np.log(values(law) - floor), lambda y: np.exp(y) + floor, parameter=name
    )


def b_life(share: ArrayLike, whole: bool) -> Quantity:
    def value(linked: Array) -> Array:
        age = np.exp(linked)
        return np.maximum(np.ceil(age * (1 - 1e-14)), 1.0) if whole else age

    return Quantity(_log_b_life, value, _at(share))


def _log_b_life(law: Law, share: Array) -> Array:
    return np.log(law.age_at(-np.log1p(-share)))


def remaining_life(age: float) -> Quantity:
    return Quantity(_log_remaining_life, np.exp, _at(age), is_mean=True)


def _log_remaining_life(law: Law, age: Array) -> Array:
    return np.log(law.remaining(age) if age.any() else law.mean_life)


def risk(ages: ArrayLike, after: float = 0.0) -> Quantity:
    """The chance of failing by each age, for a unit that has survived `after`."""
    start = np.full((1, 1), after)
    return Quantity(lambda law, n: np.log(law.cumhaz_between(start, n)), risk_from_link, _at(ages))


def risk_ahead(ages: ArrayLike, horizon: float) -> Quantity:
    """The chance of failing within the horizon, for a unit that has survived each age."""
    return Quantity(
        lambda law, n: np.log(law.cumhaz_between(n, n + horizon)), risk_from_link, _at(ages)
    )


def risk_of_each(ages: Array, spans: Array) -> Quantity:
    """The same for units that each have their own horizon. Its arguments are their positions."""

    def link(law: Law, positions: Array) -> Array:
        unit = positions.astype(np.intp)
        return np.log(law.cumhaz_between(ages[unit], ages[unit] + spans[unit]))

    return Quantity(link, risk_from_link, _at(np.arange(len(ages))))


def reliability(ages: ArrayLike) -> Quantity:
    return Quantity(lambda law, n: -np.log(law.cumhaz(n)), lambda y: np.exp(-np.exp(-y)), _at(ages))


def hazard(ages: ArrayLike, whole: bool) -> Quantity:
    if whole:
        return Quantity(
            lambda law, n: np.log(law.cumhaz_between(n - 1, n)), risk_from_link, _at(ages)
        )
    return Quantity(lambda law, n: law.loghazard(n), np.exp, _at(ages))


def allowance(age: ArrayLike, limit: float, whole: bool) -> Quantity:
    """The most further demands for which the chance of failing stays within `limit`."""

    def link(law: Law, at: Array) -> Array:
        return np.log(law.span_until(at, -np.log1p(-limit)))

    def value(linked: Array) -> Array:
        return np.floor(np.exp(linked) * (1 + 1e-12)) if whole else np.exp(linked)

    return Quantity(link, value, _at(age))


def risk_from_link(log_cumhaz: Array) -> Array:
    return -np.expm1(-np.exp(log_cumhaz))


def _at(values: ArrayLike) -> Array:
    return np.asarray(values, dtype=float).reshape(-1)
