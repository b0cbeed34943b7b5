"""The evidence on β: that of one population's Weibull fit, or that of a regression."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, row_count
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference import quantities
from reliability_core.inference.beta_profile import BetaProfile
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit, maximum_likelihood_fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.shape_constrained import ShapeConstrainedFits
from reliability_core.lazy import lazy
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Index, extended_reals
from reliability_core.regression.weibull_regression import Structure, WeibullRegression, can_regress

_BOOTSTRAP_NOISE = 0.03
"""About two standard errors of the deviation that a bootstrap finds."""


@dataclass(frozen=True)
class WeibullShape:
    """A fit, with the members of `WeibullRegression` that a verdict needs."""

    fit: Fit

    @property
    def data(self) -> LifeData:
        return self.fit.data

    @property
    def failures(self) -> int:
        return self.fit.data.failures

    @property
    def key(self) -> str:
        return self.fit.model.key

    @property
    def shape_constrained(self) -> ShapeConstrainedFits:
        return self.fit.shape_constrained

    def beta(self, confidence: Confidence) -> Estimate:
        return self.fit.named("beta", confidence.two_sided)

    def method(self, asked: Method) -> str:
        return self.fit.method(asked)

    @lazy
    def profile(self) -> BetaProfile:
        return BetaProfile(self.fit)

    @extended_reals()
    def score(self, method: Method) -> float:
        """The normal score of the test of β = 1. It is positive for a greater β."""
        fit, root = self.fit, self.profile.root_at_one
        if fit.method(method) != "calibrated":
            return root
        mean, deviation = fit.bootstrap.root_moments(quantities.named(fit.model, "beta"))
        score = float((root - mean[0]) / deviation[0])
        return score if self.failures >= FEWEST_FAILURES else min(score, root)


@dataclass(frozen=True)
class UncalibratedShape(WeibullShape):
    """The same evidence without a bootstrap, which takes far longer than all the rest.

    In place of the calibration it allows for the most that the bootstrap is seen to find in any
    scheme of censoring: with r failures, the signed root of the likelihood ratio has a mean of up
    to 1.5/√r and a deviation of up to 1 + 0.5/r. So it shows ageing only where `WeibullShape` does.
    """

    def beta(self, confidence: Confidence) -> Estimate:
        z = confidence.z
        mean, deviation = self._moments(confidence.method)
        low, high = self.profile.beta_at(np.array([z * deviation + mean, -z])).tolist()
        return Estimate(self.fit.model.params["beta"], low, high)

    def score(self, method: Method) -> float:
        mean, deviation = self._moments(method)
        return (self.profile.root_at_one - mean) / deviation

    def _moments(self, method: Method) -> tuple[float, float]:
        if method != "calibrated":
            return 0.0, 1.0
        return 1.5 / self.failures**0.5, 1 + _BOOTSTRAP_NOISE + 0.5 / self.failures


Shape = WeibullShape | WeibullRegression


def shape_of(data: LifeData, seed: int, ended: Ended) -> Shape | None:
    """Of like units. None where the data do not bound β from above."""
    if not data.failures or (data.whole and data.upper[data.failed].max() == 1):
        return None  # Failures on the first demand alone say nothing of later ones.
    with suppress(NoEstimateError):
        return WeibullShape(
            maximum_likelihood_fit(Weibull1 if data.whole else Weibull, data, seed, ended)
        )
    if not can_regress(data):
        return None
    bound_only = WeibullRegression(data, Structure(), seed, ended)
    return bound_only if bound_only.exists else None


def refitted(shape: Shape, data: LifeData, seed: int, ended: Ended) -> Shape | None:
    """The same kind of evidence, from another version of `shape.data`."""
    if not (isinstance(shape, WeibullRegression) and shape.structure and can_regress(data)):
        found = shape_of(data, seed, ended)
        if isinstance(shape, UncalibratedShape) and isinstance(found, WeibullShape):
            return UncalibratedShape(found.fit)
        return found
    other = shape.on(data, ended)
    return other if other.bounds_beta else None


def strata_of(shape: Shape) -> Index:
    """For each row of `shape.data`, the set of like units in which its record may have ended."""
    if isinstance(shape, WeibullRegression):
        return shape.covariates.strata[shape.covariates.pattern]
    return np.zeros(row_count(shape.data), dtype=np.intp)
