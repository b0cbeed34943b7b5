"""Plan a reliability demonstration test, for a Weibull life of assumed shape β.

A design with reliability R at n demands fails a test of t demands with probability

    p = 1 - R^((t / n)^β)

The test shows R at a confidence level C if such a design passes with a chance of at most 1 - C:
that is the binomial chance of no more than the failures allowed. At t = n, β drops out.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import betaincc

from reliability_core.arguments import require_numbers, require_type
from reliability_core.models.model import Model
from reliability_core.models.weibull import Weibull
from reliability_core.numerics.arrays import Array

_MOST = 10**15


@dataclass(frozen=True)
class DemonstrationTest:
    """A test plan, as `demonstration_test` returns it.

    Attributes:
        units: How many new units to test.
        demands: How many demands each of them is given.
        failures: How many of them may fail.

    Example:
        >>> rc.demonstration_test(0.9, demands=100, beta=2)
        DemonstrationTest(units=29, demands=100)
    """

    units: int
    demands: int
    failures: int = 0

    def __repr__(self) -> str:
        allowed = f", failures={self.failures}" if self.failures else ""
        return f"DemonstrationTest(units={self.units}, demands={self.demands}{allowed})"

    def chance_of_passing(self, truth: Model) -> float:
        """The chance that no more units fail than the plan allows.

        Args:
            truth: The life that the units are supposed to have.

        Returns:
            The probability.

        Example:
            >>> plan = rc.demonstration_test(0.9, demands=100, beta=2, failures=2)
            >>> round(plan.chance_of_passing(rc.Weibull(600, 2)), 2)
            0.77
        """
        require_type("truth", truth, Model, "a model, such as rc.Weibull(600, 2)")
        return _passes(self.units, self.failures, float(truth.cdf(self.demands)))


def demonstration_test(
    reliability: float,
    demands: float,
    beta: float,
    *,
    level: float = 0.95,
    units: int | None = None,
    test_demands: int | None = None,
    failures: int = 0,
) -> DemonstrationTest:
    """The smallest test that demonstrates S(demands) >= reliability.

    Give the `units` available to learn how long to test, or `test_demands` to learn how many units
    are needed. With neither, each unit is tested for `demands`, and β does not matter.

    Args:
        reliability: The chance of survival to demonstrate, between 0 and 1.
        demands: The age at which that reliability is required.
        beta: The Weibull shape β that is assumed. The test does not check it.
        level: The one-sided confidence level, between 0 and 1.
        units: How many new units there are to test.
        test_demands: How many demands each unit can be given.
        failures: How many units may fail. A failed unit is not replaced.

    Returns:
        The plan: all but `failures` of its `units` must pass its `demands`.

    Raises:
        TypeError: If an argument is not a number.
        ValueError: If one is outside its range, if both `units` and `test_demands` are given, or
            if the test would need over 1e15 units or demands.

    Example:
        >>> rc.demonstration_test(0.9, demands=100, beta=2, units=10).demands
        169
        >>> rc.demonstration_test(0.9, demands=100, beta=2, test_demands=200).units
        8
    """
    given = {"units": units, "test_demands": test_demands}
    given = {name: value for name, value in given.items() if value is not None}
    require_numbers(
        reliability=reliability, demands=demands, beta=beta, level=level, failures=failures, **given
    )
    for name, share in (("reliability", reliability), ("level", level)):
        if not 0 < share < 1:
            raise ValueError(f"{name} must lie between 0 and 1, such as 0.95, not {share}.")
    for name, value in (("demands", demands), ("beta", beta)):
        if not 0 < value < math.inf:
            raise ValueError(f"{name} must be above 0, not {value}.")
    for name, whole in given.items():
        if whole is not None and not (1 <= whole < math.inf and whole == int(whole)):
            raise ValueError(f"{name} must be a whole number from 1 up, not {whole}.")
    if units is not None and test_demands is not None:
        raise ValueError("Give units or test_demands, not both: each follows from the other.")

    if not (0 <= failures < (units or _MOST) and failures == int(failures)):
        raise ValueError(f"failures must be a whole number from 0 up, below the units: {failures}.")

    def suffices(units: int, length: int) -> bool:
        """Whether a design that only just misses the target is unlikely enough to pass."""
        stretch = math.exp(min(beta * math.log(length / demands), 700))
        risk = -math.expm1(stretch * math.log(reliability))
        return _passes(units, int(failures), risk) <= (1 - level) * (1 + 1e-12)

    if units is not None:
        length = _least(partial(suffices, int(units)), 1)
    else:
        length = math.ceil(demands) if test_demands is None else int(test_demands)
        units = _least(partial(suffices, length=length), int(failures) + 1)
    return DemonstrationTest(int(units), length, int(failures))


def with_life(life: float, reliability: float, beta: float) -> Weibull:
    """The design whose reliability falls to that share at this age."""
    return Weibull(life / (-math.log(reliability)) ** (1 / beta), beta)


def chances_of_passing(
    plan: DemonstrationTest, reliability: float, beta: float, lives: tuple[float, float]
) -> tuple[Array, list[float]]:
    """The operating characteristic, over true lives from below these two to above them."""
    ages = np.geomspace(min(lives) / 1.5, 1.5 * max(*lives, 3 * lives[0]), 80)
    return ages, [plan.chance_of_passing(with_life(age, reliability, beta)) for age in ages]


def _passes(units: int, failures: int, risk: float) -> float:
    return float(betaincc(failures + 1, units - failures, risk))


def _least(suffices: Callable[[int], bool], start: int) -> int:
    if not suffices(_MOST):
        raise ValueError("No practical test shows this. Use more units, or test them for longer.")
    return start + bisect_left(range(start, _MOST), True, key=suffices)
