"""The evidence on β: that of one population's Weibull fit, or that of a regression."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData, row_count
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.fitter import fit_family
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.rivals import Rivals
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Index
from reliability_core.regression.weibull_regression import Regression, Structure, can_regress


@dataclass(frozen=True)
class OwnShape:
    """A fit, with the members of `Regression` that a verdict needs."""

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
    def rivals(self) -> Rivals:
        return self.fit.rivals

    def beta(self, confidence: Confidence) -> Estimate:
        return self.fit.named("beta", confidence.two_sided)

    def method(self, asked: Method) -> str:
        return self.fit.method(asked)


Shape = OwnShape | Regression


def shape_of(data: LifeData, seed: int, ended: Ended) -> Shape | None:
    """Of like units. None where the data do not bound β from above."""
    if not data.failures or (data.whole and data.upper[data.failed].max() == 1):
        return None  # Failures on the first demand alone say nothing of later ones.
    with suppress(NoEstimateError):
        return OwnShape(fit_family(Weibull1 if data.whole else Weibull, data, seed, ended))
    if not can_regress(data):
        return None
    bound_only = Regression(data, Structure(), seed, ended)
    return bound_only if bound_only.exists else None


def refitted(shape: Shape, data: LifeData, seed: int, ended: Ended) -> Shape | None:
    """The same kind of evidence, from another version of `shape.data`."""
    if not (isinstance(shape, Regression) and shape.structure and can_regress(data)):
        return shape_of(data, seed, ended)
    other = shape.on(data, ended)
    return other if other.bounds_beta else None


def strata_of(shape: Shape) -> Index:
    """For each row of `shape.data`, the set of like units in which its record may have ended."""
    if isinstance(shape, Regression):
        return shape.covariates.strata[shape.covariates.pattern]
    return np.zeros(row_count(shape.data), dtype=np.intp)
