"""Plan a test that demonstrates a reliability without a failure."""

import math
from dataclasses import dataclass

from reliability_core.arguments import require_numbers


@dataclass(frozen=True)
class DemonstrationTest:
    """All of `units` new units must pass `demands` demands each."""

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
    """The least test that shows S(demands) >= reliability at a confidence level, for an assumed β.

    Give the `units` available to learn how long to test, or `test_demands` to learn how many units
    are needed. With neither, each unit is tested for `demands`, and β does not matter.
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
