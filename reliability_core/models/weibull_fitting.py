"""How the two Weibull models are fitted."""

import math

import numpy as np

from reliability_core.likelihood.existence import NOTHING_PASSED, Landmarks, Obstacle
from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms
from reliability_core.models.weibull_newton import maximise_weibull
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import Maximum

FIRST_DEMAND = (
    "All failures came on the first demand, so β falls to 0. These look like defects present from "
    "new, not wear: set them aside and analyse the rest."
)
BETA_TO_ZERO = (
    "No estimate: the likelihood keeps rising as β falls to 0, so the data bound it only from "
    "above."
)
BETA_TO_INFINITY = (
    "No finite estimate: β grows without bound, because no unit is known to have outlived the "
    "earliest failure. One survivor beyond it, or failures at more ages, would settle it."
)


class WeibullFitting(Fitting):
    """The search coordinates are (log cumulative hazard at the greatest age passed, log β)."""

    when = When.ALWAYS
    box = np.array([[-1e4, 600.0], [math.log(1e-3), math.log(1e13)]])
    start_shapes = tuple((math.log(beta),) for beta in (1, 0.05, 0.3, 3, 10))
    bootstrap_samples = 2000
    pivotal = scales_hazard = True
    prior_weight = 0.5

    def at(self, x: Array, anchor: Array) -> Law:
        beta = np.exp(x[:, 1:])
        return self.law(np.log(anchor) - x[:, :1] / beta, beta)

    def prior_shapes(self, z: Array) -> Array:
        return 0.5 + z

    def unbounded(self, x: Array) -> dict[str, float]:
        if x[1] <= self.box[1, 0]:
            return {"beta": 0.0}
        return {"beta": math.inf} if x[1] >= self.box[1, 1] else {}

    def obstacles(self, seen: Landmarks) -> list[Obstacle]:
        return [
            (self.discrete & (seen.last_failure == 1), FIRST_DEMAND),
            (seen.oldest_passed == 0, NOTHING_PASSED),
            (seen.oldest_passed <= seen.first_failure, BETA_TO_INFINITY),
            (seen.found_young, BETA_TO_ZERO),
        ]

    def refusal(self, x: Array) -> str | None:
        return BETA_TO_ZERO if x[1] <= self.box[1, 0] else None

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        if (terms.passed_weight < 0).any():
            return None  # With entry ages the likelihood is not concave.
        return maximise_weibull(terms, anchor, self.discrete, tolerance)
