"""Maximum-likelihood fits of one sample."""

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.errors import NoEstimateError
from reliability_core.inference import existence
from reliability_core.inference.likelihood import Likelihood, Terms
from reliability_core.inference.result import FitResult, M
from reliability_core.inference.search import search
from reliability_core.models.model import Model
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import extended_reals

_MANY_ROWS = 1500


@extended_reals()
def fit(family: type[M], data: LifeData, *, seed: int = 0) -> FitResult[M]:
    """Fit a model family, or raise NoEstimateError with the reason.

    The estimate is not random. `seed` is for the bootstrap that calibrates its intervals.
    """
    if not (isinstance(family, type) and issubclass(family, Model) and isinstance(data, LifeData)):
        raise TypeError("fit takes a model class and a LifeData, as in fit(Weibull1, data).")
    law_type = family._law_type
    if reason := existence.why_no_maximum(law_type, data):
        raise NoEstimateError(reason)

    exact = Terms.of(data, law_type.discrete)
    many = len(data.count) > _MANY_ROWS
    terms = Terms.of(data, law_type.discrete, condensed=True) if many else exact
    likelihood = Likelihood(law_type, terms)
    found = search(likelihood)
    loglik = exact.loglik(likelihood.law(found.x)) if many else found.value
    if not abs(loglik[0] - found.value[0]) <= 1e-4:
        likelihood = Likelihood(law_type, exact)
        found = search(likelihood)
        loglik = found.value

    x = found.x[0]
    if issubclass(law_type, WeibullLaw) and x[1] <= law_type.box[1, 0]:
        raise NoEstimateError(existence.BETA_TO_ZERO)
    if not found.converged[0]:
        raise NoEstimateError(existence.NOT_CONVERGED)
    parameters = likelihood.law(found.x).parameters()
    try:
        model = family(**{name: value.item() for name, value in parameters.items()})
    except ValueError:
        raise NoEstimateError(existence.OUT_OF_RANGE) from None
    return FitResult(model, float(loglik[0]), data, law_type.edges(x), seed, likelihood, np.copy(x))
