"""Model: one validated set of parameters, with the functions that users call."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.models.law import Law
from reliability_core.numerics.arrays import Array, extended_reals

Values = Any
"""A float for a scalar argument, and otherwise an array of the argument's shape."""


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    meaning: str
    typical: tuple[float, float, float]
    """A low, a usual and a high value."""
    lowest: float = 0.0
    lowest_allowed: bool = False
    below: float = math.inf
    reach: tuple[float, float] = (1e-300, 1e30)
    """The values above 0 over which curves and summaries are known to compute."""

    def checked(self, value: float) -> float:
        number = float(value)
        if not (
            self.lowest < number < self.below or (self.lowest_allowed and number == self.lowest)
        ):
            rule = f"{'at least' if self.lowest_allowed else 'above'} {self.lowest:g}"
            rule += " and finite" if math.isinf(self.below) else f" and below {self.below:g}"
            raise ValueError(f"{self.name} must be {rule}, not {value}.")
        return number


class Model(ABC):
    """A distribution of N, the demand on which a unit fails. Subclasses are frozen dataclasses."""

    key: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    _parameters: ClassVar[tuple[Parameter, ...]]
    _law_type: ClassVar[type[Law]]

    def __post_init__(self) -> None:
        for parameter in self._parameters:
            object.__setattr__(
                self, parameter.name, parameter.checked(getattr(self, parameter.name))
            )

    @property
    @abstractmethod
    def _law(self) -> Law: ...

    @property
    def params(self) -> dict[str, float]:
        return {parameter.name: getattr(self, parameter.name) for parameter in self._parameters}

    def logsf(self, n: ArrayLike) -> Values:
        def value(n: Array) -> Array:
            age = np.floor(n) if self._law.discrete else n
            inside = (age > 0) & (age < np.inf)
            outside = np.where(age > 0, -np.inf, 0.0)
            return np.where(inside, 0.0 - self._law.cumhaz(np.where(inside, age, 1.0)), outside)

        return _elementwise(value, n)

    def sf(self, n: ArrayLike) -> Values:
        """P(N > n): the chance of surviving n demands."""
        return np.exp(self.logsf(n))

    def cdf(self, n: ArrayLike) -> Values:
        """P(N <= n)."""
        return 0.0 - np.expm1(self.logsf(n))

    def hazard(self, n: ArrayLike) -> Values:
        """P(N = n | N >= n), or the hazard rate of a continuous model."""
        with extended_reals():
            return np.exp(self._loghazard(n))

    def ppf(self, q: ArrayLike) -> Values:
        """The least n with cdf(n) >= q. It is a whole number for a discrete model."""

        def value(q: Array) -> Array:
            if ((q < 0) | (q > 1)).any():
                raise ValueError("A probability must lie from 0 to 1: for B10, pass 0.1.")
            age = self._law.age_at(-np.log1p(-q))
            if not self._law.discrete:
                return age
            n = np.maximum(np.ceil(age), 1.0)
            n -= (n > 1) & (self.cdf(n - 1) >= q)
            return n + (self.cdf(n) < q)

        return _elementwise(value, q)

    def mean(self) -> float:
        """The mean time to failure (MTTF)."""
        with extended_reals():
            return self._law.remaining(np.zeros((1, 1))).item()

    def rvs(
        self, size: int | tuple[int, ...] = 1, random_state: int | np.random.Generator | None = 0
    ) -> np.ndarray:
        """Random lifetimes: integers for a discrete model, unless they are too large for that."""
        draws = np.random.default_rng(random_state).standard_exponential(size)
        ages = np.asarray(_elementwise(self._law.age_at, draws))
        if not self._law.discrete:
            return ages
        whole = np.maximum(np.ceil(ages), 1.0)
        return whole.astype(np.int64) if (whole < 2.0**62).all() else whole

    def inflection(self) -> int | None:
        """The first demand on which a hazard that began convex is concave, if there is one."""
        return None

    def _loghazard(self, n: ArrayLike) -> Values:
        def value(n: Array) -> Array:
            possible = (n >= 1) & (n == np.floor(n)) if self._law.discrete else n >= 0
            ages = np.where(possible, np.minimum(n, 1e308), 1.0)
            return np.where(possible, self._law.loghazard(ages), -np.inf)

        return _elementwise(value, n)


class DiscreteModel(Model):
    def logpmf(self, n: ArrayLike) -> Values:
        return self.logsf(np.asarray(n, dtype=float) - 1) + self._loghazard(n)

    def pmf(self, n: ArrayLike) -> Values:
        """P(N = n)."""
        return np.exp(self.logpmf(n))


def column(value: float) -> Array:
    return np.array([[value]], dtype=float)


@extended_reals()
def _elementwise(function: Callable[[Array], Array], values: ArrayLike) -> Values:
    """Apply a function of one row to an argument of any shape. NaN stays NaN, as in SciPy."""
    array = np.asarray(values, dtype=float)
    flat = array.reshape(1, -1)
    result = np.full(flat.shape, np.nan)
    for start in range(0, flat.size, 50_000):
        part = flat[:, start : start + 50_000]
        missing = np.isnan(part)
        known = function(np.where(missing, 0.0, part))
        result[:, start : start + 50_000] = np.where(missing, np.nan, known)
    return result.reshape(array.shape)[()]
