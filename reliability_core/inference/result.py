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
    """Fit a model family, or raise NoEstimateError with the reason.

    The estimate is not random. `seed` is for the bootstrap that calibrates its intervals.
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
    model: M
    loglik: float
    data: LifeData
    on_edge: tuple[str, ...]
    """The parameters whose estimate sits on an edge of their range, such as ("alpha",) at α = 0."""
    aic: float
    """Comparable among discrete models only: a density is on another scale."""
    bic: float
    """With the failures as the sample size, as suits censored data (Volinsky and Raftery)."""
    _fit: Fit[M]

    @property
    def goodness(self) -> Goodness:
        """A parametric-bootstrap test of the fit."""
        return self._fit.goodness

    def interval(
        self, name: str, level: float = 0.95, method: Method | None = None, *, sides: Sides = "two"
    ) -> tuple[float, float]:
        """The interval of a parameter, of "mttf", or of a B-life such as "b10"."""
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
        """Pointwise bounds on a curve at the ages n."""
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
        """The parameters, B10, B50 and the MTTF with their intervals. `sides` refers to life."""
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
