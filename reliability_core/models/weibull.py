"""The two-parameter continuous Weibull distribution, S(t) = exp(-(t / η)^β)."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, gammaincc, gammaln

from reliability_core.likelihood.law import Law
from reliability_core.models.model import Model, Values, fitting_for
from reliability_core.models.parameter import Parameter
from reliability_core.models.weibull_fitting import WeibullFitting
from reliability_core.numerics.arrays import Array, extended_reals

SCALE_AND_SHAPE = (
    Parameter("eta", "η", "life by which 63% have failed", (1, 10, 1e8), reach=(1e-3, 1e30)),
    Parameter(
        "beta", "β", "ageing: none at 1, accelerated above 2", (0.2, 2.5, 20), reach=(0.01, 1000)
    ),
)


@dataclass
class WeibullLaw(Law):
    log_eta: Array
    beta: Array

    discrete = False

    @classmethod
    def of(cls, **parameters: Array) -> Self:
        return cls(np.log(parameters["eta"]), parameters["beta"])

    def parameters(self) -> dict[str, Array]:
        return {"eta": np.exp(self.log_eta), "beta": self.beta}

    def log_cumhaz(self, n: Array) -> Array:
        return self.beta * (np.log(n) - self.log_eta)

    def cumhaz(self, n: Array) -> Array:
        logs = self.log_cumhaz(n)
        return np.exp(logs, out=logs)

    def loghazard(self, n: Array) -> Array:
        ageing = np.where(self.beta == 1, 0.0, (self.beta - 1) * (np.log(n) - self.log_eta))
        return np.log(self.beta) - self.log_eta + ageing

    def log_cumhaz_between(self, start: Array, stop: Array) -> Array:
        """log((stop / η)^β - (start / η)^β), without subtracting close numbers."""
        return self.log_cumhaz(stop) + np.log(self._share_since(start, stop))

    def cumhaz_between(self, start: Array, stop: Array) -> Array:
        increment = self.cumhaz(stop) * self._share_since(start, stop)
        if np.isfinite(increment).all():
            return increment
        return np.exp(self.log_cumhaz_between(start, stop))

    def _share_since(self, start: Array, stop: Array) -> Array:
        """Of the cumulative hazard at `stop`."""
        # The absolute value is for an age of -0.0, which would give the wrong infinity.
        stretch = np.where(stop > start, np.log1p((stop - start) / np.abs(start)), 0.0)
        share = -self.beta * stretch
        return np.negative(np.expm1(share, out=share), out=share)

    def age_at(self, cumhaz: Array) -> Array:
        return np.exp(self.log_eta + np.log(cumhaz) / self.beta)

    def service(self, stop: Array) -> Array:
        h, s = self.cumhaz(stop), 1 / self.beta
        share = gammainc(s, h)
        # Where the incomplete gamma function underflows, its power series is quick.
        series = np.cumprod(h[..., None] / (s[..., None] + np.arange(1, 60)), axis=-1).sum(axis=-1)
        whole = np.exp(self.log_eta + gammaln(1 + s) + np.log(share))
        return np.where((share < 1e-200) | (h < 1e-3), stop * np.exp(-h) * (1 + series), whole)

    def remaining(self, age: Array) -> Array:
        h, s = self.cumhaz(age), 1 / self.beta
        log_mean = self.log_eta + gammaln(1 + s)
        usual = np.exp(log_mean + np.log(gammaincc(s, h)) + h)
        series = np.cumprod((s[..., None] - np.arange(1, 12)) / h[..., None], axis=-1).sum(axis=-1)
        far = age * s / h * (1 + series)
        return np.select([h < 1e-17, h > 500 + 5 * s], [np.exp(log_mean) - age, far], usual)


@dataclass(frozen=True)
class Weibull(Model):
    """The two-parameter continuous Weibull distribution.

        S(t) = exp(-(t / η)^β)        t >= 0

    Its likelihood uses a density, so its AIC cannot be ranked with those of the discrete models.

    Args:
        eta: The scale η, above 0: the life by which 63% have failed.
        beta: The shape β, above 0. The hazard falls if β < 1, and rises if β > 1.

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> model = rc.Weibull(eta=300, beta=2.3)
        >>> print(f"B10 is {model.ppf(0.1):.1f} and the MTTF {model.mean():.1f}")
        B10 is 112.8 and the MTTF 265.8
    """

    eta: float
    beta: float

    key = "weibull"
    label = "Continuous Weibull"
    summary = "The usual life model. It treats demands as a flow, which is harmless for long lives."
    formula = r"S(t) = e^{-(t/\eta)^\beta}"
    _parameters = SCALE_AND_SHAPE
    _law_type = WeibullLaw

    def logpdf(self, t: ArrayLike) -> Values:
        """The log of the probability density, which stays accurate where `pdf` underflows.

        Args:
            t: An age, or an array of ages.

        Returns:
            The log of the density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> print(f"{rc.Weibull(eta=10, beta=2).logpdf(1000):.1f}")
            -9997.0
        """
        return self.logsf(t) + self._loghazard(t)

    @extended_reals()
    def pdf(self, t: ArrayLike) -> Values:
        """The probability density function.

        Args:
            t: An age, or an array of ages.

        Returns:
            The density, in the shape of `t`.

        Raises:
            ValueError: If `t` does not hold numbers.

        Example:
            >>> rc.Weibull(eta=10, beta=2).pdf([5, 10]).round(4).tolist()
            [0.0779, 0.0736]
        """
        return np.exp(self.logpdf(t))


fitting_for(Weibull)(WeibullFitting)
