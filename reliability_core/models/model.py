"""Model: one validated set of parameters, with the functions that users call."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.arguments import as_numbers
from reliability_core.lazy import lazy, without
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.models.parameter import Parameter
from reliability_core.numerics.arrays import Array, column, extended_reals

Values = Any
"""A float for a scalar argument, and otherwise an array of the argument's shape."""

M = TypeVar("M", bound="Model")
F = TypeVar("F", bound=type[Fitting])


class Model:
    """A distribution of N, the demand on which a unit fails. Subclasses are frozen dataclasses."""

    key: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    formula: ClassVar[str] = ""
    """In LaTeX."""
    _parameters: ClassVar[tuple[Parameter, ...]]
    _law_type: ClassVar[type[Law]]
    _fitting_type: ClassVar[type[Fitting]]

    def __post_init__(self) -> None:
        for parameter in self._parameters:
            object.__setattr__(
                self, parameter.name, parameter.checked(getattr(self, parameter.name))
            )

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "_law")

    @lazy
    @extended_reals()
    def _law(self) -> Law:
        return self._own_law_type.of(**{name: column(value) for name, value in self.params.items()})

    @property
    def _own_law_type(self) -> type[Law]:
        return self._law_type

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
                raise ValueError("q is a probability, and must lie from 0 to 1: for B10, pass 0.1.")
            age = self._law.age_at(-np.log1p(-q))
            if not self._law.discrete:
                return age
            n = np.maximum(np.ceil(age), 1.0)
            n -= (n > 1) & (q < 1) & (self.cdf(n - 1) >= q)
            return n + (self.cdf(n) < q)

        return _elementwise(value, q, "q")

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

    def _story(self, unit: str) -> str:
        """What fitted parameters mean to an engineer, where their values do not show it."""
        return ""

    def _loghazard(self, n: ArrayLike) -> Values:
        def value(n: Array) -> Array:
            possible = (n >= 1) & (n == np.floor(n)) if self._law.discrete else n >= 0
            ages = np.where(possible, np.minimum(n, 1e308), 1.0)
            return np.where(possible, self._law.loghazard(ages), -np.inf)

        return _elementwise(value, n)


class DiscreteModel(Model):
    def logpmf(self, n: ArrayLike) -> Values:
        return self.logsf(as_numbers("n", n) - 1) + self._loghazard(n)

    def pmf(self, n: ArrayLike) -> Values:
        """P(N = n)."""
        return np.exp(self.logpmf(n))


@dataclass(frozen=True, repr=False)
class EitherModel(Model):
    """A continuous model that can also be counted in whole demands, as W1 is a counted Weibull.

    With `whole`, which a fit to whole ages sets, it is a discrete model: lives and quantiles are
    whole numbers, and the hazard is the chance of failing on a demand.
    """

    whole: bool = field(default=False, kw_only=True)

    _counted_law_type: ClassVar[type[Law]]

    def __repr__(self) -> str:
        values = self.params | ({"whole": True} if self.whole else {})
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in values.items())})"

    @property
    def _own_law_type(self) -> type[Law]:
        return self._counted_law_type if self.whole else self._law_type

    def logpmf(self, n: ArrayLike) -> Values:
        return self.logsf(as_numbers("n", n) - 1) + replace(self, whole=True)._loghazard(n)

    def pmf(self, n: ArrayLike) -> Values:
        """S(n - 1) - S(n), at whole n."""
        return np.exp(self.logpmf(n))

    def logpdf(self, t: ArrayLike) -> Values:
        continuous = replace(self, whole=False)
        return continuous.logsf(t) + continuous._loghazard(t)

    @extended_reals()
    def pdf(self, t: ArrayLike) -> Values:
        return np.exp(self.logpdf(t))


def fitting_for(family: type[Model]) -> Callable[[F], F]:
    """Decorates the class, at the end of a family's file, that says when and how it is fitted."""

    def attach(fitting_type: F) -> F:
        family._fitting_type = fitting_type
        return fitting_type

    return attach


def fitting_of(family: type[Model], whole: bool = False) -> Fitting:
    """For data whose ages are all whole, or not."""
    if whole and issubclass(family, EitherModel):
        return family._fitting_type(family._counted_law_type)
    return family._fitting_type(family._law_type)


def model_at(family: type[M], law: Law) -> M:
    """The model of a single law."""
    values: dict[str, Any] = {name: value.item() for name, value in law.parameters().items()}
    return family(**values | ({"whole": law.discrete} if issubclass(family, EitherModel) else {}))


def parameters_of(family: type[Model] | Model) -> tuple[Parameter, ...]:
    return family._parameters


def is_discrete(family: type[Model] | Model) -> bool:
    return (family._own_law_type if isinstance(family, Model) else family._law_type).discrete


def story_of(model: Model, unit: str) -> str:
    return model._story(unit)


def law_of(model: Model) -> Law:
    return model._law


@extended_reals()
def _elementwise(function: Callable[[Array], Array], values: ArrayLike, name: str = "n") -> Values:
    """Apply a function of one row to an argument of any shape. NaN stays NaN, as in SciPy."""
    array = as_numbers(name, values)
    flat = array.reshape(1, -1)
    result = np.full(flat.shape, np.nan)
    for start in range(0, flat.size, 50_000):
        part = flat[:, start : start + 50_000]
        missing = np.isnan(part)
        known = function(np.where(missing, 0.0, part))
        result[:, start : start + 50_000] = np.where(missing, np.nan, known)
    return result.reshape(array.shape)[()]
