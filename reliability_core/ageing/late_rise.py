"""Does the risk rise at the oldest ages, by more than the Weibull shape allows?

β is an average over all ages, so it can hide that.
"""

import math
from dataclasses import dataclass
from typing import Literal

from scipy.special import ndtr

from reliability_core.inference.rivals import Rivals
from reliability_core.wording import p_value

FOUND = 0.005
"""Strict, because a late rise can make the verdict "ageing" when β alone does not."""
FEWEST_FAILURES = 10


@dataclass(frozen=True)
class LateRise:
    status: Literal["found", "not_excluded", "excluded"]
    p_value: float | None = None
    """Against there being none. None where the failures are too few for a test."""

    def sentence(self, already_rising: bool) -> str:
        rise = "steeper, late rise" if already_rising else "late rise in the risk"
        if self.status == "found":
            return f"The oldest units show a {rise} ({p_value(self.p_value or 0)})."
        if self.p_value is not None and self.p_value < 0.05:
            return f"There are signs of a {rise} ({p_value(self.p_value)}): it cannot be excluded."
        return f"A {rise} cannot be excluded." if self.status == "not_excluded" else ""


def find_late_rise(rivals: Rivals | None, failures: int, margin: float) -> LateRise:
    """It is excluded if a strong one costs `margin` in log-likelihood."""
    if rivals is None or failures < FEWEST_FAILURES:
        return LateRise("not_excluded")
    gain = rivals.with_late_rise - rivals.without_late_rise
    p = float(ndtr(-math.sqrt(2 * gain))) if gain > 1e-3 else 1.0
    if p < FOUND:
        return LateRise("found", p)
    excluded = p >= 0.05 and rivals.with_late_rise - rivals.with_strong_late_rise > margin
    return LateRise("excluded" if excluded else "not_excluded", p)
