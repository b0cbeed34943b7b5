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
    """A likelihood-ratio test of a rise in the hazard at the oldest ages.

    Attributes:
        status: "found", "not_excluded" or "excluded".
        p_value: Against there being none. None where the failures are too few for a test.
    """

    status: Literal["found", "not_excluded", "excluded"]
    p_value: float | None = None

    def sentence(self, already_rising: bool) -> str:
        """The result in words.

        Args:
            already_rising: Whether β shows a rising hazard by itself.

        Returns:
            A sentence, or nothing if a late rise is excluded.
        """
        rise = "steeper, late rise" if already_rising else "late rise in the risk"
        if self.status == "found":
            return f"The oldest units show a {rise} ({p_value(self.p_value or 0)})."
        if self.p_value is not None and self.p_value < 0.05:
            return f"There are signs of a {rise} ({p_value(self.p_value)}): it cannot be excluded."
        return f"A {rise} cannot be excluded." if self.status == "not_excluded" else ""


def p_value_of_late_rise(rivals: Rivals | None, failures: int) -> float | None:
    if rivals is None or failures < FEWEST_FAILURES:
        return None
    log_ratio = rivals.with_late_rise - rivals.without_late_rise
    return float(ndtr(-math.sqrt(2 * log_ratio))) if log_ratio > 1e-3 else 1.0


def find_late_rise(rivals: Rivals | None, failures: int, margin: float) -> LateRise:
    """It is excluded if a strong one costs `margin` in log-likelihood."""
    if rivals is None or (p := p_value_of_late_rise(rivals, failures)) is None:
        return LateRise("not_excluded")
    if p < FOUND:
        return LateRise("found", p)
    excluded = p >= 0.05 and rivals.with_late_rise - rivals.with_strong_late_rise > margin
    return LateRise("excluded" if excluded else "not_excluded", p)
