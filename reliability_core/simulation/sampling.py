"""Censored samples from a known model."""

from typing import Literal

import numpy as np

from reliability_core.models import law_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, Mask, extended_reals
from reliability_core.numerics.roots import find_root

Scheme = Literal["fixed", "random"]
"""Every record ends at one age, or each at a whole age drawn evenly from 1 up to a greatest one."""


def observe(
    model: Model, shape: tuple[int, int], end: float, scheme: Scheme, rng: np.random.Generator
) -> tuple[Array, Mask]:
    """Demands and failure flags, a sample in each row, for records that last at most `end`."""
    lives = model.rvs(shape, rng).astype(float)
    ends = np.ceil(end * (1 - rng.random(shape))) if scheme == "random" else end
    return np.minimum(lives, ends), lives <= ends


@extended_reals()
def end_for(model: Model, censoring: float, scheme: Scheme) -> float:
    """The whole `end` that comes closest to leaving this share of units running."""
    if censoring == 0:
        return np.inf

    def share(end: Array) -> Array:
        if scheme == "fixed":
            return np.exp(-law_of(model).cumhaz(end))
        return (law_of(model).service(end + 1) - 1) / end

    def excess(log_end: Array) -> Array:
        return share(np.floor(np.exp(log_end))) - censoring

    start = np.zeros((1, 1))
    if excess(start) <= 0:
        return 1.0
    near = np.round(np.exp(find_root(excess, start, start + 27, 1e-9)))
    candidates = np.maximum(near + np.array([-1.0, 0.0, 1.0]), 1.0)
    return float(candidates[0, np.abs(share(candidates) - censoring).argmin()])
