"""Maximum-likelihood fits of one sample, for any family."""

import numpy as np

from reliability_core.data.life_data import LifeData, totals_of
from reliability_core.data.recording import Ended
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import Fit, M
from reliability_core.likelihood import existence
from reliability_core.likelihood.existence import Landmarks
from reliability_core.likelihood.fitting import Fitting
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.model import model_at
from reliability_core.numerics.arrays import extended_reals
from reliability_core.numerics.newton import Maximum, maximise

_MANY_ROWS = 1500
_AGREES_IN_INTERVALS = 0.005
"""In log-likelihood, times √failures. It moves the maximum by about 1% of a standard error."""


@extended_reals()
def fit_family(family: type[M], data: LifeData, seed: int = 0, ended: Ended = "unknown") -> Fit[M]:
    """Raises NoEstimateError with the reason."""
    if totals_of(data):
        raise NoEstimateError(existence.NO_LIVES)
    fitting = fitting_of(family, data.whole)
    seen = Landmarks.of(data, fitting.discrete)
    if reason := existence.reason(seen, fitting.obstacles(seen)):
        raise NoEstimateError(reason)
    likelihood, found, loglik = _maximum(fitting, data)
    if refusal := fitting.refusal(found.x[0]):
        raise NoEstimateError(refusal)
    if not found.converged[0]:
        raise NoEstimateError(existence.NOT_CONVERGED)
    try:
        model = model_at(family, likelihood.law(found.x))
    except ValueError:
        raise NoEstimateError(existence.OUT_OF_RANGE) from None
    return Fit(model, loglik, data, seed, ended, likelihood, np.copy(found.x[0]))


def _maximum(fitting: Fitting, data: LifeData) -> tuple[Likelihood, Maximum, float]:
    """Many rows are condensed for the search, provided that the exact value then agrees."""
    exact = Terms.of(data, fitting.discrete)
    if len(data.count) > _MANY_ROWS:
        likelihood = Likelihood(fitting, Terms.of(data, fitting.discrete, condensed=True))
        found = search(likelihood)
        if exact.after.size > likelihood.terms.after.size:
            return _of_many_intervals(likelihood, found, exact)
        loglik = exact.loglik(likelihood.law(found.x)).item()
        if abs(loglik - found.value[0]) <= 1e-4:
            return likelihood, found, loglik
    likelihood = Likelihood(fitting, exact)
    found = search(likelihood)
    return likelihood, found, found.value.item()


def _of_many_intervals(
    condensed: Likelihood, found: Maximum, exact: Terms
) -> tuple[Likelihood, Maximum, float]:
    """They condense less well than ages, and a search on all of them would take minutes."""
    fitting, loglik = condensed.fitting, exact.loglik(condensed.law(found.x)).item()
    if abs(loglik - found.value[0]) > _AGREES_IN_INTERVALS * np.sqrt(exact.failures[0]):
        likelihood = Likelihood(fitting, exact, condensed.anchor)
        found = maximise(likelihood, found.x, fitting.box, tolerance=1e-4)
        return likelihood, found, found.value.item()
    solved = fitting.solve(exact, condensed.anchor, 1e-12)
    if solved is not None and solved.converged[0] and solved.value[0] >= loglik:
        return condensed, solved, solved.value.item()
    return condensed, found, loglik
