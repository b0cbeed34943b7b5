"""Borrowing strength: posterior draws for a population with too few failures to estimate its β."""

import numpy as np
from scipy.special import ndtri

from reliability_core.data.life_data import LifeData
from reliability_core.inference.average import DRAWS, Draws, ModelAverage
from reliability_core.inference.common_shape import CommonShape
from reliability_core.inference.confidence import Confidence
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, column, extended_reals


@extended_reals()
def shapes_to_lend(common: CommonShape | None, seed: int) -> Array:
    """Draws of log β: from the common β's interval or, without one, from the Weibull's prior."""
    scores = np.random.default_rng(seed).permutation(ndtri((np.arange(DRAWS) + 0.5) / DRAWS))
    prior = fitting_of(Weibull).prior_shapes(scores)
    if common is None:
        return prior
    beta = common.beta(Confidence(method="profile"))
    below, above = np.abs(np.log([beta.low, beta.high]) - common.log_beta).clip(0, 2) / 1.96
    return common.log_beta + scores * np.where(scores < 0, below, above)


@extended_reals()
def borrowed(data: LifeData, log_betas: Array, rng: np.random.Generator) -> ModelAverage:
    """Weibull laws of these shapes. With no failure, the scale has Jeffreys' prior."""
    family = Weibull1 if data.whole else Weibull
    terms = Terms.of(data, data.whole, condensed=True)
    likelihood = Likelihood(fitting_of(family), terms, column(data.largest))
    x = np.column_stack([np.zeros(DRAWS), log_betas])
    x[:, 0] = np.log(
        rng.gamma(max(data.failures, 0.5), size=DRAWS) / terms.expected(likelihood.law(x))
    )
    law = likelihood.law(np.nan_to_num(x).clip(*likelihood.box.T))
    return ModelAverage((Draws(family.key, law, np.ones(DRAWS)),), shared=True)
