"""`fit`, and the FitResult that users hold."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability_core import arguments
from reliability_core.data.life_data import LifeData, describe
from reliability_core.display import as_html
from reliability_core.inference import quantities
from reliability_core.inference.confidence import METHOD_NAMES, Confidence, Method, Sides
from reliability_core.inference.fit import Fit, M
from reliability_core.inference.fitter import fit_family
from reliability_core.inference.goodness import Goodness
from reliability_core.models import parameters_of
from reliability_core.models.model import Model, Values
from reliability_core.wording import number, tally

if TYPE_CHECKING:
    import pandas as pd


def fit(family: type[M], data: LifeData, *, seed: int = 0) -> FitResult[M]:
    """Fit a model family by maximum likelihood.

    The likelihood allows for right censoring (survivors), interval censoring (failures between
    inspections) and left truncation (entry ages). Any groups and failure modes are pooled.

    Args:
        family: A model class, such as `Weibull1`.
        data: The lives.
        seed: For the parametric bootstrap behind the intervals and the test of fit. The estimate
            itself is not random.

    Returns:
        A `FitResult`. Its intervals and its test of fit are worked out when first asked for.

    Raises:
        NoEstimateError: If the likelihood has no maximum, if a discrete family meets ages that are
            not whole, or if the data are totals with no ages. The message gives the reason.
        TypeError: If `family` is not a model class, or `data` not a `LifeData`.
        ValueError: If `seed` is not a whole number from 0 up.

    Example:
        >>> result = rc.fit(rc.Weibull1, rc.load_example("generator_fans"))
        >>> print(f"{result.model.beta:.2f}")
        1.06
    """
    require_family(family)
    arguments.require_type("data", data, LifeData, "a LifeData, as from read_life_data")
    arguments.require_seed(seed)
    return result_of(fit_family(family, data, seed))


def require_family(family: Any) -> None:
    if not (isinstance(family, type) and issubclass(family, Model)):
        raise arguments.wrong("family", family, "a model class, such as Weibull1")


@dataclass(frozen=True, eq=False, repr=False)
class FitResult(Generic[M]):
    """One model fitted to one data set by maximum likelihood, as `fit` returns it.

    Attributes:
        model: The fitted model, with the estimates as its parameters.
        loglik: The maximised log-likelihood.
        data: The data that were fitted.
        on_edge: The parameters whose estimate lies on the boundary of their range, such as
            ("alpha",) at α = 0.
        aic: Akaike's information criterion. Compare it among discrete models or among continuous
            ones, but not across them: a density and a probability are on different scales.
        bic: The Bayesian information criterion, with the number of failures as the sample size,
            as suits censored data (Volinsky and Raftery).

    Example:
        >>> result = rc.fit(rc.InversePolya, rc.load_example("generator_fans"))
        >>> print(f"{result.loglik:.1f} {result.aic:.1f} {result.on_edge}")
        -135.2 274.4 ('zeta',)
    """

    model: M
    loglik: float
    data: LifeData
    on_edge: tuple[str, ...]
    aic: float
    bic: float
    _fit: Fit[M]

    @property
    def goodness(self) -> Goodness:
        """The test of goodness of fit, with its `p_value` from a parametric bootstrap."""
        return self._fit.goodness

    def interval(
        self, name: str, level: float = 0.95, method: Method | None = None, *, sides: Sides = "two"
    ) -> tuple[float, float]:
        """The confidence interval of a parameter, of the mean life or of a B-life.

        Args:
            name: A parameter's name, "mttf", or a B-life such as "b10" or "b0.1": the age by which
                that percentage of units has failed.
            level: The confidence level, from 0.5 to 0.9999.
            method: "profile" for the profile likelihood, "wald" for the normal approximation, or
                "calibrated", the default: the profile likelihood corrected by a parametric
                bootstrap. Where that does not apply another stands in, and `summary` names it.
            sides: "two", or "lower" or "upper" for that one bound on the quantity.

        Returns:
            (low, high). An open end is the limit of the quantity's range, such as 0 or infinity.

        Raises:
            TypeError: If `name` is not a text, or `level` not a number.
            ValueError: If an argument is none of the above, or if "wald" is asked for where the
                maximum is flat or on the boundary.

        Example:
            >>> result = rc.fit(rc.Weibull1, rc.load_example("generator_fans"))
            >>> low, high = result.interval("beta", method="profile")
            >>> print(f"{low:.2f} to {high:.2f}")
            0.61 to 1.66
        """
        arguments.require_type("name", name, str, 'a text such as "b10"')
        estimate = self._fit.named(name, self._confidence(level, sides, method))
        return estimate.low, estimate.high

    def band(
        self,
        curve: Literal["cdf", "sf", "hazard"],
        n: ArrayLike,
        level: float = 0.95,
        method: Method | None = None,
        *,
        sides: Sides = "two",
    ) -> tuple[Values, Values]:
        """A pointwise confidence band: each age's bounds hold for that age alone.

        Args:
            curve: "cdf", "sf" or "hazard".
            n: An age, or an array of ages. A discrete model needs whole ones, and its hazard
                starts at 1.
            level: The confidence level, from 0.5 to 0.9999.
            method: As in `interval`.
            sides: "two", or "lower" or "upper" for that one bound on the curve.

        Returns:
            (low, high), each in the shape of `n`.

        Raises:
            TypeError: If `level` is not a number.
            ValueError: If the curve is unknown or an age impossible, and as in `interval`.

        Example:
            >>> result = rc.fit(rc.Weibull1, rc.load_example("generator_fans"))
            >>> low, high = result.band("cdf", [1000, 8000], method="profile")
            >>> print(low.round(2), high.round(2))
            [0.01 0.14] [0.08 0.39]
        """
        confidence = self._confidence(level, sides, method)
        ages, discrete = arguments.as_numbers("n", n), self._fit.law.discrete
        first = 1 if curve == "hazard" and discrete else 0
        if not ((ages >= first) & np.isfinite(ages)).all():
            raise ValueError(f"The ages n must be finite and at least {first}.")
        if discrete and (ages != np.floor(ages)).any():
            raise ValueError("The ages n must be whole numbers for a discrete model.")
        curves = {
            "cdf": quantities.risk(ages),
            "sf": quantities.reliability(ages),
            "hazard": quantities.hazard(ages, discrete),
        }
        if curve not in curves:
            raise ValueError(f"curve must be one of {tuple(curves)}, not {curve!r}.")
        _, low, high = self._fit.bounds(curves[curve], confidence)
        return low.reshape(ages.shape)[()], high.reshape(ages.shape)[()]

    def summary(
        self, level: float = 0.95, method: Method | None = None, *, sides: Sides = "two"
    ) -> pd.DataFrame:
        """A table of the parameters, B10, B50 and the MTTF, with their confidence intervals.

        Args:
            level: The confidence level, from 0.5 to 0.9999.
            method: As in `interval`.
            sides: "two", or "lower" or "upper" for that one bound on life. A parameter that is a
                risk, such as p, gets the opposite bound.

        Returns:
            A DataFrame with a row for each quantity, and the columns `estimate`, `low`, `high`,
            `level` and `method`, which names the method that was really used.

        Raises:
            TypeError: If `level` is not a number.
            ValueError: As in `interval`.

        Example:
            >>> table = rc.fit(rc.Weibull1, rc.load_example("generator_fans")).summary()
            >>> list(table.index)
            ['eta', 'beta', 'b10', 'b50', 'mttf']
            >>> table.loc["beta", "method"]
            'profile likelihood, calibrated by bootstrap'
        """
        import pandas as pd

        confidence = self._confidence(level, sides, method)
        estimates = self._fit.estimates(confidence)
        how = level, METHOD_NAMES[self._fit.method(confidence.method)]
        return pd.DataFrame(
            [(e.value, e.low, e.high, *how) for e in estimates.values()],
            pd.Index(list(estimates), name="quantity"),
            ["estimate", "low", "high", "level", "method"],
        )

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:.4g}" for name, value in self.model.params.items())
        size = tally(self.data.units, self.data.failures)
        return (
            f"<FitResult: {type(self.model).__name__}({values}); {size}; loglik {self.loglik:.2f}>"
        )

    def _repr_html_(self) -> str:
        values = self.model.params
        rows = [(p.symbol, number(values[p.name], 4), p.meaning) for p in parameters_of(self.model)]
        about = f"{describe(self.data)}. Log-likelihood {self.loglik:.2f}."
        return as_html(self.model.label, [about], [("", "Estimate", "Meaning"), *rows])

    def _confidence(self, level: float, sides: Sides, method: Method | None) -> Confidence:
        confidence = Confidence(level, sides, method or "calibrated")
        if method == "wald" and self._fit.method("wald") != "wald":
            raise ValueError(
                "Wald intervals need a rounded maximum away from the edges of the parameters. "
                "Use method='profile'."
            )
        return confidence


def result_of(fit: Fit[M]) -> FitResult[M]:
    return FitResult(fit.model, fit.loglik, fit.data, tuple(fit.edges), fit.aic, fit.bic, fit)


def fit_of(result: FitResult[M]) -> Fit[M]:
    arguments.require_type("result", result, FitResult, "a FitResult, as from fit(Weibull1, data)")
    return result._fit
