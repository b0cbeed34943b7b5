"""`fit` with the FitResult that users hold, and `fit_many` for many samples at once."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Literal

import numpy as np
from numpy.typing import ArrayLike

from reliability_core import arguments
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData, describe
from reliability_core.display import as_html
from reliability_core.errors import DataError
from reliability_core.inference import quantities
from reliability_core.inference.confidence import METHOD_NAMES, Confidence, Method, Sides
from reliability_core.inference.fit import Fit, M, maximum_likelihood_fit
from reliability_core.inference.goodness import Goodness
from reliability_core.likelihood import existence
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of, parameters_of
from reliability_core.models.model import EitherModel, Model, Values
from reliability_core.numerics.arrays import Array, Mask, extended_reals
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
    return result_of(maximum_likelihood_fit(family, data, seed))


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


_CELLS_IN_A_BLOCK = 25_000


@extended_reals()
def fit_many(family: type[Model], demands: ArrayLike, failed: ArrayLike) -> pd.DataFrame:
    """Fit one family to many right-censored samples at once, by maximum likelihood.

    It is far faster than a loop over `fit`, and gives no intervals.

    Args:
        family: A model class, such as `Weibull1`.
        demands: A 2-D array of ages, with a row for each sample and a column for each unit.
        failed: An array of the same shape: 1 or True where the unit failed at that age, and 0 or
            False where it was still running.

    Returns:
        A DataFrame with a row for each sample, and a column for each parameter and for `loglik`.
        A sample with no estimate is NaN, and `attrs["no_estimate"]` counts those by their reason.

    Raises:
        DataError: If the arrays are not 2-D and of one shape, or hold an impossible age or status.
        TypeError: If `family` is not a model class.

    Example:
        >>> demands = [[10, 20, 30, 40], [50, 50, 50, 50]]
        >>> table = rc.fit_many(rc.Geometric, demands, failed=[[1, 1, 0, 0], [0, 0, 0, 0]])
        >>> table["p"].round(3).tolist(), sum(table.attrs["no_estimate"].values())
        ([0.02, nan], 1)
    """
    import pandas as pd

    require_family(family)
    ages, status = _checked(demands, failed)
    fitting = fitting_of(family, issubclass(family, EitherModel) and not (ages % 1).any())
    names = [*(parameter.name for parameter in parameters_of(family)), "loglik"]
    table = np.full((len(ages), len(names)), np.nan)
    seen = existence.SampleSummary.of_rows(ages, status, fitting.discrete)
    reasons = existence.reasons(seen, fitting.obstacles(seen))
    solvable = np.flatnonzero(reasons == "")
    size, box = max(1, _CELLS_IN_A_BLOCK // ages.shape[1]), fitting.box
    for start in range(0, len(solvable), size):
        rows = solvable[start : start + size]
        likelihood = Likelihood(fitting, _terms(ages[rows], status[rows], fitting.discrete))
        found = search(likelihood)
        table[rows] = np.column_stack([*likelihood.law(found.x).parameters().values(), found.value])
        reasons[rows[~np.isfinite(table[rows]).all(axis=1)]] = existence.OUT_OF_RANGE
        reasons[rows[~found.converged]] = existence.NOT_CONVERGED
        for row in np.flatnonzero(((found.x <= box[:, 0]) | (found.x >= box[:, 1])).any(axis=1)):
            reasons[rows[row]] = fitting.refusal(found.x[row]) or reasons[rows[row]]
    unsolved = reasons != ""
    table[unsolved] = np.nan
    result = pd.DataFrame(table, columns=names)
    distinct, counts = np.unique(reasons[unsolved], return_counts=True)
    result.attrs["no_estimate"] = dict(zip(distinct, counts.tolist(), strict=True))
    return result


def _checked(demands: ArrayLike, failed: ArrayLike) -> tuple[Array, Mask]:
    try:
        ages, status = np.asarray(demands, dtype=float), np.asarray(failed)
    except (TypeError, ValueError):
        raise DataError("demands and failed must be 2-D arrays of numbers.") from None
    if ages.ndim != 2 or ages.shape != status.shape or not ages.shape[1]:
        raise DataError(
            "demands and failed must be 2-D arrays of one shape, with a sample in each row. "
            f"Their shapes are {ages.shape} and {status.shape}."
        )
    is_failure = status == 1
    valid = np.where(is_failure, ages > 0, (ages >= 0) & (status == 0)) & (ages <= MAX_LIFETIME)
    if not valid.all():
        sample = int(valid.all(axis=1).argmin())
        try:
            LifeData(ages[sample], status[sample])
        except DataError as error:
            raise DataError(f"Sample {sample + 1}. {error}") from None
        raise DataError("failed must hold 1 or True for a failure, 0 or False for a survivor.")
    return ages, is_failure


def _terms(ages: Array, failed: Mask, discrete: bool) -> Terms:
    """Pack each sample's failures to the left, so that survivors cost one term and not two."""
    order = np.argsort(~failed, axis=1, kind="stable")[:, : failed.sum(axis=1).max()]
    weight = np.take_along_axis(failed, order, axis=1).astype(float)
    failed_at = np.where(weight > 0, np.take_along_axis(ages, order, axis=1), 1.0)
    end = np.where(failed, 0.0, ages).max(axis=1, keepdims=True)
    if (failed | (ages == end)).all():
        survivors = ages.shape[1] - weight.sum(axis=1, keepdims=True)
        passed = np.hstack([failed_at - discrete, end])
        return Terms(passed, np.hstack([weight, survivors]), failed_at, weight)
    return Terms(ages - failed if discrete else ages, np.ones(ages.shape), failed_at, weight)
