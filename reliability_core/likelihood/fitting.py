"""Fitting: all that a family declares about when and how it is fitted.

If the family ...

- Is always fitted, or from some number of failures: Set `when`, and `enough_failures`. From that
  number it competes by AIC. One that is always fitted needs a rule in
  `analysis/model_selection.py`.
- Is defined by its hazard: Derive the law from `SummedLaw`, as `weibull3.py` does through
  `PowerOfAgeLaw`.
- Has closed forms: Override `cumhaz_between`, `age_at`, `service` or `remaining` in the law.
- Has parameters that underflow: Hold their logs in the law, and convert in `of` and `parameters`.
- Has no maximum on some data: Say so in `obstacles`, from the data, or in `refusal`, from where the
  search ended.
- Has estimates on a boundary of the parameters: Explain them in `edges`, and name open ends in
  `unbounded`.
- Should be among the shapes that predictions allow for: Give `prior_weight` and `prior_shapes`.
- Has a fast solver: Give it in `solve`.
- Has hazards that are not proportional as the level changes: Set `proportional` to false.
- Has a likelihood that is not differentiable everywhere: Set `smooth` to false.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from enum import Enum
from typing import Any, ClassVar

import numpy as np

from reliability_core.likelihood import existence
from reliability_core.likelihood.existence import Obstacle, SampleSummary
from reliability_core.likelihood.law import Law
from reliability_core.likelihood.terms import Terms
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import Maximum


class When(Enum):
    """When an analysis fits a family."""

    ALWAYS = "always"
    WITH_ENOUGH_FAILURES = "with enough failures"
    ON_REQUEST = "on request"


class Fitting(ABC):
    """A subclass needs `when`, `box`, `start_shapes` and `at`. The rest is optional.

    Fits search in coordinates x, a reparametrisation in which the likelihood is well scaled. The
    first is called the level: raising it raises the hazard at every age, and multiplies a small
    hazard by about its exponential. Any others set the shape. The level is measured at an age on
    the scale of the data, called the anchor, so that it is little correlated with the shape.
    """

    when: ClassVar[When]
    enough_failures: ClassVar[int] = 0

    describes_units: ClassVar[bool] = False
    """True if it models heterogeneity between units, so that its hazard is the population's and
    not that of any one unit. It is then not fitted under minimal repair."""
    box: ClassVar[Array]
    """(lowest, highest) for each coordinate."""
    start_shapes: ClassVar[tuple[tuple[float, ...], ...]]
    """Where searches begin. Among equally good fits, the earliest wins."""
    starts_simpler: ClassVar[bool] = False
    """Whether the last coordinate, held at its first start, gives a simpler family."""
    proportional: ClassVar[bool] = True
    """Whether the level just multiplies the hazard (proportional hazards). If it also changes the
    hazard's shape, the starting level has no closed form and is found as a root."""
    scales_hazard: ClassVar[bool] = False
    """Whether the cumulative hazard is exactly proportional to the level's exponential, even where
    it is large. Profile likelihoods are then several times as fast."""
    smooth: ClassVar[bool] = True
    """False if the likelihood is not differentiable everywhere. Nelder-Mead then finishes."""

    bootstrap_samples: ClassVar[int] = 500
    calibrated: ClassVar[bool] = True
    """Whether the bootstrap calibrates intervals. It can for two coordinates only."""
    exact: ClassVar[bool] = False
    """Whether `exact_limits` gives its intervals, from the counts of failures and demands."""
    pivotal: ClassVar[bool] = False
    """Whether the signed likelihood root is nearly a pivot. The bootstrap is then so accurate
    that it may narrow an interval as well as widen it."""

    prior_weight: ClassVar[float] = 0.0
    """Its prior weight in the Bayesian model average of predictions. It needs `prior_shapes`."""

    def __init__(self, law_type: type[Law]) -> None:
        self.law: Callable[..., Any] = law_type
        """Makes the family's law from its fields."""
        self.discrete = law_type.discrete

    @abstractmethod
    def at(self, x: Array, anchor: Array) -> Law:
        """The laws at these coordinates, one a row."""

    def anchor(self, ages: Array, weights: Array) -> Array:
        """What scales the coordinates to a sample: by default the greatest age that was passed."""
        return np.maximum(np.where(weights > 0, ages, 0.0).max(axis=1, keepdims=True), 1e-300)

    def prior_shapes(self, z: Array) -> Array:
        """The shape's prior: it maps standard normal draws, one a row, to shape coordinates."""
        raise NotImplementedError

    def edges(self, x: Array) -> dict[str, str]:
        """The parameters on the boundary of their range at this point, and what that means."""
        return {}

    def unbounded(self, x: Array) -> dict[str, float]:
        """The parameters that diverge if this point is on the side of the box, and their limits."""
        return {}

    def is_step(self, x: Array) -> bool:
        """Whether the search ran to its end, at a hazard that jumps. That is never recommended."""
        return False

    def obstacles(self, seen: SampleSummary) -> list[Obstacle]:
        """The existence rule: what in the data rules out a maximum. The first that holds counts."""
        return [
            (seen.oldest_passed == 0, existence.NOTHING_PASSED),
            (seen.distinct_ages <= len(self.box), existence.TOO_FEW_AGES),
        ]

    def refusal(self, x: Array) -> str | None:
        """Why a point on the side of the box, at which a search ended, is no estimate."""
        return None

    def solve(self, terms: Terms, anchor: Array, tolerance: float) -> Maximum | None:
        """A fast solver. The general search takes over where this gives None or no convergence."""
        return None

    def checked(self, x: Array, terms: Terms, anchor: Array) -> Maximum | None:
        """For use in `solve`: one sample's solution as a Maximum, or None if outside the box."""
        if not ((x >= self.box[:, 0]) & (x <= self.box[:, 1])).all():
            return None
        value = terms.loglik(self.at(x[None, :], anchor))
        return Maximum(x[None, :], value, np.isfinite(value))

    def exact_limits(self, failures: int, passed: float, tail: Array) -> tuple[Array, Array]:
        """For a family with `exact` set: the coordinates of the lower and the upper limits."""
        raise NotImplementedError
