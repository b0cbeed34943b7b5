"""Known lives that are not one Weibull, and synthetic fleets drawn from them."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr

import reliability_core as rc

DEMANDS = np.arange(0.0, 100_001)


@dataclass(frozen=True)
class Truth:
    name: str
    cumhaz: Callable[[np.ndarray], np.ndarray]
    units: int
    oldest: int | None
    """Ages are spread evenly up to this. With None, every unit runs until it fails."""
    horizon: int = 300

    def table(self) -> np.ndarray:
        with np.errstate(all="ignore"):
            return self.cumhaz(DEMANDS)

    def fleet(self, *seed: int) -> tuple[rc.LifeData, int]:
        """The records, and the failures that follow within the horizon."""
        rng = np.random.default_rng([13, *seed])
        lives = self.table().searchsorted(rng.exponential(size=self.units))
        ages = rng.integers(1, self.oldest + 1, self.units) if self.oldest else lives
        following = (lives > ages) & (lives <= ages + self.horizon)
        return rc.LifeData(np.minimum(lives, ages), lives <= ages), int(following.sum())

    def b_life(self, share: float) -> float:
        return float(self.table().searchsorted(-np.log1p(-share)))

    def saving(self, age: float, planned: float, unplanned: float) -> float:
        survival, age = np.exp(-self.table()), int(age)
        cost = (unplanned - (unplanned - planned) * survival[age]) / survival[:age].sum()
        return float(1 - cost * survival.sum() / unplanned)


def weibull(eta: float, beta: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda n: (n / eta) ** beta


def lognormal(median: float, sigma: float) -> Callable[[np.ndarray], np.ndarray]:
    return lambda n: -log_ndtr(-np.log(np.maximum(n, 1e-300) / median) / sigma)


def late(n: np.ndarray) -> np.ndarray:
    return n / 8000 + (n / 1300) ** 6


def convex(n: np.ndarray) -> np.ndarray:
    return n / 3000 + (n / 1400) ** 4


def gompertz(n: np.ndarray) -> np.ndarray:
    return 0.02 * np.expm1(n / 350)


def delayed(n: np.ndarray) -> np.ndarray:
    return (np.maximum(n - 400, 0) / 1500) ** 1.3


def mixed(n: np.ndarray) -> np.ndarray:
    return -np.log(0.05 * np.exp(-n / 100) + 0.95 * np.exp(-((n / 1500) ** 4)))


def weak(n: np.ndarray) -> np.ndarray:
    return -np.log(0.85 + 0.15 * np.exp(-((n / 300) ** 1.5)))


def varied(n: np.ndarray) -> np.ndarray:
    """Weibull units whose risks differ by a gamma factor of variance 1."""
    return np.log1p((n / 1200) ** 3)
