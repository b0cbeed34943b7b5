"""Model: one validated set of parameters, with the functions that users call.

Parameter: what a family declares about each of its parameters.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.arguments import as_numbers
from reliability_core.lazy import lazy, without
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, column, extended_reals


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    meaning: str
    typical: tuple[float, float, float]
    """The low end of its slider, where that starts, and the high end."""
    _: KW_ONLY
    lowest: float = 0.0
    lowest_allowed: bool = False
    highest: float = math.inf
    highest_allowed: bool = False
    reach: tuple[float, float] = (1e-300, 1e30)
    """The values, other than 0, over which curves and summaries are known to compute."""
    is_risk: bool = False
    """Whether it rises as life shortens, so that a lower bound on life is an upper bound on it."""

    def checked(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{self.name} must be a number, not {value!r}.") from None
        on_an_allowed_end = (self.lowest_allowed and number == self.lowest) or (
            self.highest_allowed and number == self.highest
        )
        if not (self.lowest < number < self.highest or on_an_allowed_end):
            raise ValueError(f"{self.name} must be {self._rule}, not {value}.")
        return number

    @property
    def origin(self) -> float:
        """Its slider is logarithmic in the distance from this. Far away, that is nearly linear."""
        low, _, high = self.typical
        if math.isinf(self.lowest):
            return low - 4 * (high - low)
        return self.lowest if low > self.lowest else 0.0

    @property
    def _rule(self) -> str:
        """Its range in words, such as "above 0 and finite"."""
        high = "finite"
        if self.highest < math.inf:
            high = f"{'at most' if self.highest_allowed else 'below'} {self.highest:g}"
        if not math.isfinite(self.lowest):
            return high
        return f"{'at least' if self.lowest_allowed else 'above'} {self.lowest:g} and {high}"


Values = Any
"""A float for a scalar argument, and otherwise an array of the argument's shape."""

M = TypeVar("M", bound="Model")
F = TypeVar("F", bound=type[Fitting])


class Model:
    """A distribution of N, the demand on which a unit fails. Subclasses are frozen dataclasses.

    S(n) = P(N > n) is the survival function, and λ(n) = P(N = n | N >= n) the hazard. As in SciPy,
    a function of age takes a number or an array, gives back the same shape, and keeps NaN as NaN.

    Attributes:
        key: The family's name in the JSON, on the command line and in `Analysis.fits`.
        label: Its name on the pages.
        summary: What it says of the risk, in an engineer's words.
        formula: Its definition, in LaTeX.
    """

    key: ClassVar[str]
    label: ClassVar[str]
    summary: ClassVar[str]
    formula: ClassVar[str] = ""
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
        """The parameters by name, in the order in which the constructor takes them."""
        return {parameter.name: getattr(self, parameter.name) for parameter in self._parameters}

    def logsf(self, n: ArrayLike) -> Values:
        """The log of the survival function, which stays accurate where `sf` underflows to 0.

        Args:
            n: An age, or an array of ages. A discrete model rounds them down.

        Returns:
            log P(N > n), which is minus the cumulative hazard, in the shape of `n`.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> print(f"{rc.Weibull1(eta=10, beta=2).logsf(1000):.0f}")
            -10000
        """

        def value(n: Array) -> Array:
            age = np.floor(n) if self._law.discrete else n
            inside = (age > 0) & (age < np.inf)
            outside = np.where(age > 0, -np.inf, 0.0)
            return np.where(inside, 0.0 - self._law.cumhaz(np.where(inside, age, 1.0)), outside)

        return _elementwise(value, n)

    def sf(self, n: ArrayLike) -> Values:
        """The survival function, or reliability: the chance of surviving n demands.

        Args:
            n: An age, or an array of ages. A discrete model rounds them down.

        Returns:
            P(N > n), in the shape of `n`.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> rc.Weibull1(eta=10, beta=2).sf([0, 5, 10]).round(3).tolist()
            [1.0, 0.779, 0.368]
        """
        return np.exp(self.logsf(n))

    def cdf(self, n: ArrayLike) -> Values:
        """The cumulative distribution function: the chance of failing within n demands.

        Args:
            n: An age, or an array of ages. A discrete model rounds them down.

        Returns:
            P(N <= n), in the shape of `n`.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> print(f"{rc.Weibull1(eta=10, beta=2).cdf(10):.3f}")
            0.632
        """
        return 0.0 - np.expm1(self.logsf(n))

    def hazard(self, n: ArrayLike) -> Values:
        """The hazard: the risk of failing at age n, for a unit that has lasted until then.

        Args:
            n: An age, or an array of ages.

        Returns:
            In the shape of `n`: for a discrete model P(N = n | N >= n), which is 0 unless n is a
            whole number from 1 up; for a continuous model the hazard rate, which can exceed 1.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> rc.Weibull1(eta=10, beta=2).hazard([1, 10]).round(3).tolist()
            [0.01, 0.173]
        """
        with extended_reals():
            return np.exp(self._loghazard(n))

    def ppf(self, q: ArrayLike) -> Values:
        """The quantile function. B10, the age by which 10% have failed, is `ppf(0.1)`.

        Args:
            q: A share failed from 0 to 1, or an array of them.

        Returns:
            The least age n with cdf(n) >= q, as floats in the shape of `q`. It is a whole number
            for a discrete model, and infinite if that share never fails.

        Raises:
            ValueError: If `q` does not hold numbers from 0 to 1.

        Example:
            >>> rc.Weibull1(eta=10, beta=2).ppf([0.1, 0.5]).tolist()
            [4.0, 9.0]
        """

        def value(q: Array) -> Array:
            if ((q < 0) | (q > 1)).any():
                raise ValueError("q is a probability, and must lie from 0 to 1: for B10, pass 0.1.")
            if not self._law.discrete:
                return self._law.age_at(-np.log1p(-q))
            n = np.maximum(self._law.demand_at(-np.log1p(-q)), 1.0)
            n -= (n > 1) & (q < 1) & (self.cdf(n - 1) >= q)
            return n + (self.cdf(n) < q)

        return _elementwise(value, q, "q")

    def mean(self) -> float:
        """The mean life, or mean time to failure (MTTF).

        Returns:
            E[N]. It is infinite where it does not exist, as when some units never fail.

        Example:
            >>> print(f"{rc.Weibull1(eta=10, beta=2).mean():.2f}")
            9.36
        """
        with extended_reals():
            return self._law.mean_life.item()

    def rvs(
        self, size: int | tuple[int, ...] = 1, random_state: int | np.random.Generator | None = 0
    ) -> np.ndarray:
        """Draw random lifetimes.

        Args:
            size: How many to draw, or the shape of the array.
            random_state: A seed or a NumPy generator. With None, each call draws afresh.

        Returns:
            An array of lifetimes, in which a unit that never fails has an infinite one. A discrete
            model gives integers, unless some are too large for that.

        Raises:
            ValueError: If `size` or the seed is negative.

        Example:
            >>> lives = rc.Weibull1(eta=10, beta=2).rvs(10_000, random_state=1)
            >>> print(lives.shape, lives.min(), f"{lives.mean():.0f}")
            (10000,) 1 9
        """
        draws = np.random.default_rng(random_state).standard_exponential(size)
        ages = np.asarray(_elementwise(self._law.age_at, draws))
        if not self._law.discrete:
            return ages
        whole = np.maximum(np.ceil(ages), 1.0)
        return whole.astype(np.int64) if (whole < 2.0**62).all() else whole

    def inflection(self) -> int | None:
        """The demand at which a hazard that began convex turns concave: ageing stops speeding up.

        Returns:
            The first n with λ(n) - 2λ(n-1) + λ(n-2) < 0 after a convex start, or None if there is
            none. It is not sought in `Lognormal`, `WeakShare` and `TwoModes`, which give None.

        Raises:
            OverflowError: If the inflection of a `Weibull1` lies beyond 1e308 demands.

        Example:
            >>> print(rc.Weibull1(eta=10, beta=2.5).inflection(), rc.Weibull1(10, 2).inflection())
            14 None
        """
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
    """A model whose lives are whole numbers of demands, from 1 up."""

    def logpmf(self, n: ArrayLike) -> Values:
        """The log of the probability mass function, which stays accurate where `pmf` underflows.

        Args:
            n: A demand, or an array of demands.

        Returns:
            log P(N = n), in the shape of `n`. It is -inf unless n is a whole number from 1 up.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> print(f"{rc.Geometric(p=0.5).logpmf(2000):.1f}")
            -1386.3
        """
        return self.logsf(as_numbers("n", n) - 1) + self._loghazard(n)

    def pmf(self, n: ArrayLike) -> Values:
        """The probability mass function: the chance that a new unit fails on demand n.

        Args:
            n: A demand, or an array of demands.

        Returns:
            P(N = n), in the shape of `n`. It is 0 unless n is a whole number from 1 up.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> rc.Geometric(p=0.1).pmf([1, 2, 2.5]).round(3).tolist()
            [0.1, 0.09, 0.0]
        """
        return np.exp(self.logpmf(n))


@dataclass(frozen=True, repr=False)
class EitherModel(Model):
    """A continuous model that can also be discretised, as W1 is the discretised Weibull.

    With `whole`, which a fit to whole ages sets, it is a discrete model: lives and quantiles are
    whole numbers, and the hazard is the chance of failing on a demand.
    """

    whole: bool = field(default=False, kw_only=True)

    _discretised_law_type: ClassVar[type[Law]]

    def __repr__(self) -> str:
        values = self.params | ({"whole": True} if self.whole else {})
        return f"{type(self).__name__}({', '.join(f'{k}={v!r}' for k, v in values.items())})"

    @property
    def _own_law_type(self) -> type[Law]:
        return self._discretised_law_type if self.whole else self._law_type

    def logpmf(self, n: ArrayLike) -> Values:
        """The log of `pmf`, which stays accurate where that underflows.

        Args:
            n: A demand, or an array of demands.

        Returns:
            log(S(n-1) - S(n)), in the shape of `n`. It is -inf unless n is a whole number from 1.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> print(f"{rc.Lognormal(mu=0, sigma=1, whole=True).logpmf(1):.3f}")
            -0.693
        """
        return self.logsf(as_numbers("n", n) - 1) + replace(self, whole=True)._loghazard(n)

    def pmf(self, n: ArrayLike) -> Values:
        """The probability mass function of the discretised model, whether or not `whole` is set.

        Args:
            n: A demand, or an array of demands.

        Returns:
            S(n-1) - S(n), in the shape of `n`. It is 0 unless n is a whole number from 1 up.

        Raises:
            ValueError: If `n` does not hold numbers.

        Example:
            >>> rc.Lognormal(mu=0, sigma=1, whole=True).pmf([1, 2]).round(3).tolist()
            [0.5, 0.256]
        """
        return np.exp(self.logpmf(n))

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of `pdf`, which stays accurate where that underflows.

        Args:
            t: An age, or an array of ages.

        Returns:
            The log of the density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> print(f"{rc.Lognormal(mu=0, sigma=1).logpdf(1):.3f}")
            -0.919
        """
        continuous = replace(self, whole=False)
        return continuous.logsf(t) + continuous._loghazard(t)

    @extended_reals()
    def pdf(self, t: ArrayLike) -> Values:
        """The probability density of the continuous model, whether or not `whole` is set.

        Args:
            t: An age, or an array of ages.

        Returns:
            The density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> print(f"{rc.Lognormal(mu=0, sigma=1).pdf(1):.3f}")
            0.399
        """
        return np.exp(self.logpdf(t))


def fitting_for(family: type[Model]) -> Callable[[F], F]:
    """Decorates the class, at the end of a family's file, that says when and how it is fitted."""

    def attach(fitting_type: F) -> F:
        family._fitting_type = fitting_type
        return fitting_type

    return attach


def fitting_of(family: type[Model], whole: bool = False) -> Fitting:
    """How a family is fitted. `whole` says whether all the ages in the data are whole numbers."""
    if whole and issubclass(family, EitherModel):
        return family._fitting_type(family._discretised_law_type)
    return family._fitting_type(family._law_type)


def model_at(family: type[M], law: Law) -> M:
    """The model that users hold, from a law with a single row of parameters."""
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
        block = flat[:, start : start + 50_000]
        missing = np.isnan(block)
        known = function(np.where(missing, 0.0, block))
        result[:, start : start + 50_000] = np.where(missing, np.nan, known)
    return result.reshape(array.shape)[()]
