"""A beta distribution for a probability, as risk studies quote it."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import betaincinv

from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.roots import find_root

_GREATEST_ERROR_FACTOR = 100


@dataclass(frozen=True)
class Beta:
    a: float
    b: float

    @property
    def mean(self) -> float:
        return self.a / (self.a + self.b)

    def quantile(self, share: float) -> float:
        return float(betaincinv(self.a, self.b, share))

    @property
    def error_factor(self) -> float:
        """The 95th percentile over the median."""
        return self.quantile(0.95) / median if (median := self.quantile(0.5)) else math.inf

    def updated(self, failures: float, demands: float) -> Beta:
        return Beta(self.a + failures, self.b + demands - failures)

    def to_dict(self) -> dict[str, float]:
        quantiles = {"p05": 0.05, "median": 0.5, "p95": 0.95}
        return {
            "a": self.a,
            "b": self.b,
            "mean": self.mean,
            **{name: self.quantile(share) for name, share in quantiles.items()},
            "error_factor": self.error_factor,
        }


JEFFREYS = Beta(0.5, 0.5)


def from_mean_and_variance(mean: float, variance: float) -> Beta:
    size = max(mean * (1 - mean) / variance - 1, 1e-3)
    return Beta(mean * size, (1 - mean) * size)


@extended_reals()
def from_mean_and_error_factor(mean: float, factor: float) -> Beta:
    if not (mean < 0.5 and 1 < factor <= _GREATEST_ERROR_FACTOR):
        raise ValueError(
            "The prior risk needs a mean below 0.5, and an error factor above 1 and at most "
            f"{_GREATEST_ERROR_FACTOR}."
        )

    def shortfall(log_a: Array) -> Array:
        a = np.exp(log_a)
        high, median = (betaincinv(a, a * (1 - mean) / mean, share) for share in (0.95, 0.5))
        return np.log(factor * median / high)

    a = math.exp(find_root(shortfall, np.array([-5.0]), np.array([30.0]), 1e-12).item())
    return Beta(a, a * (1 - mean) / mean)
