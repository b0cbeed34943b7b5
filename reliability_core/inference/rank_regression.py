"""Median-rank regression, the default of several other tools. It is given only to compare with."""

from typing import Literal

import numpy as np

from reliability_core.data.life_data import LifeData

_MOST_FAILURES = 1_000_000


def rank_regression(data: LifeData, on: Literal["x", "y"]) -> tuple[float, float] | None:
    """η and β, from Johnson's adjusted ranks and Benard's approximation of their medians.

    None where the method does not apply: it needs two exact ages of failure, and no entry ages.
    """
    ages = data.upper[data.failed]
    if data.has_intervals or data.entry.any() or len(ages) < 2 or data.failures > _MOST_FAILURES:
        return None
    counts = data.count[data.failed].astype(np.intp)
    # Rows are in order of age, with failures before the survivors of the same age.
    before = (np.cumsum(data.count) - data.count)[data.failed]
    within = np.arange(data.failures) - np.repeat(np.cumsum(counts) - counts, counts)
    at_risk = data.units - np.repeat(before, counts) - within
    ranks = (data.units + 1) * -np.expm1(np.cumsum(np.log1p(-1 / (at_risk + 1))))
    x, y = np.log(np.repeat(ages, counts)), np.log(-np.log1p(-(ranks - 0.3) / (data.units + 0.4)))
    spread = np.cov(x, y)
    beta = spread[1, 1] / spread[0, 1] if on == "x" else spread[0, 1] / spread[0, 0]
    return float(np.exp(min(x.mean() - y.mean() / beta, 700))), float(beta)
