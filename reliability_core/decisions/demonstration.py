"""Plan a zero-failure reliability demonstration test, for a Weibull life of assumed shape β.

If k units each pass t demands, then S(n) >= R is shown at a confidence level C provided that

    k·(t / n)^β >= log(1 - C) / log R

At t = n, β drops out and this is the binomial success-run test.
"""

import math
from dataclasses import dataclass

from reliability_core.arguments import require_numbers


@dataclass(frozen=True)
class DemonstrationTest:
    """A zero-failure test plan, as `demonstration_test` returns it.

    Attributes:
        units: How many new units to test.
        demands: How many demands each of them must pass.

    Example:
        >>> rc.demonstration_test(0.9, demands=100, beta=2)
        DemonstrationTest(units=29, demands=100)
    """

    units: int
    demands: int


def demonstration_test(
    reliability: float,
    demands: float,
    beta: float,
    *,
    level: float = 0.95,
    units: int | None = None,
    test_demands: int | None = None,
) -> DemonstrationTest:
    """The smallest zero-failure test that demonstrates S(demands) >= reliability.

    Give the `units` available to learn how long to test, or `test_demands` to learn how many units
    are needed. With neither, each unit is tested for `demands`, and β does not matter.

    Args:
        reliability: The chance of survival to demonstrate, between 0 and 1.
        demands: The age at which that reliability is required.
        beta: The Weibull shape β that is assumed. The test does not check it.
        level: The one-sided confidence level, between 0 and 1.
        units: How many new units there are to test.
        test_demands: How many demands each unit can be given.

    Returns:
        The plan: all of its `units` must pass its `demands` without a failure.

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
    require_numbers(reliability=reliability, demands=demands, beta=beta, level=level, **given)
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

    # A design that only just misses the target must pass with a chance of at most 1 - level.
    log_needed = math.log(math.log1p(-level) / math.log(reliability))
    if units is not None:
        length = _least_whole(math.log(demands) + (log_needed - math.log(units)) / beta)
        return DemonstrationTest(int(units), length)
    length = math.ceil(demands) if test_demands is None else int(test_demands)
    return DemonstrationTest(_least_whole(log_needed - beta * math.log(length / demands)), length)


def _least_whole(log_value: float) -> int:
    if log_value > math.log(1e15):
        raise ValueError("No practical test shows this. Use more units, or test them for longer.")
    return max(1, math.ceil(math.exp(log_value) * (1 - 1e-14)))
