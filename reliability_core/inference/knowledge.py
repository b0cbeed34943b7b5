"""Knowledge: the user's prior distributions, which the pages call what you already know."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from scipy.special import ndtri

from reliability_core.arguments import require_numbers, require_type, wrong
from reliability_core.inference.beta import Beta, from_mean_and_error_factor
from reliability_core.wording import number

Pair = tuple[float, float]

BETAS = (0.05, 50.0)
_Z = float(ndtri(0.95))


@dataclass(frozen=True)
class Knowledge:
    beta: Pair | None = None
    """A range is the central 90% of a lognormal. Equal ends fix β."""
    b10: Pair | None = None
    risk: Pair | None = None
    """a and b of a beta distribution for the probability of failure on demand."""
    mean_risk: Pair | None = None
    """Or its mean and its error factor."""
    source: str = ""

    def __post_init__(self) -> None:
        for name in ("beta", "b10", "risk", "mean_risk"):
            object.__setattr__(self, name, _pair(f"prior_{name}", getattr(self, name)))
        require_type("prior_source", self.source, str, "a text")
        if self.beta and not BETAS[0] <= self.beta[0] <= self.beta[1] <= BETAS[1]:
            raise ValueError(
                f"The range of β must lie within {BETAS[0]:g} to {BETAS[1]:g}, with the low end "
                "first. Equal ends fix β."
            )
        if self.b10 and not self.b10[0] < self.b10[1] <= 1e15:
            raise ValueError("The range of B10 needs a low end, and then a higher one up to 1e15.")
        if self.b10 and not self.beta:
            raise ValueError("A range for B10 needs a range for β too. A wide one is 0.5 to 5.")
        if self.risk and self.mean_risk:
            raise ValueError("Give the prior risk as a and b, or as a mean and an error factor.")
        _ = self.risk_prior

    @property
    def risk_prior(self) -> Beta | None:
        if self.mean_risk:
            return from_mean_and_error_factor(*self.mean_risk)
        return Beta(*self.risk) if self.risk else None

    def life_in_words(self, unit: str) -> str:
        assert self.beta is not None
        low, high = (f"{end:g}" for end in self.beta)
        said = f"β is {low}" if low == high else f"β lies between {low} and {high}"
        if self.b10:
            said += f", and B10 between {number(self.b10[0])} and {number(self.b10[1])} {unit}"
        return said

    def implication(self) -> str:
        """What the range of β says, in an engineer's terms."""
        assert self.beta is not None
        low, high = (number(2 ** (beta - 1), 2) for beta in self.beta)
        factor = low if low == high else f"{low} to {high}"
        return f"At twice the age, the risk is {factor} times as high."


def normal_of(ends: Pair) -> Pair:
    """The mean and standard deviation of the log, for the lognormal prior that a range implies."""
    low, high = map(math.log, ends)
    return (low + high) / 2, (high - low) / (2 * _Z)


def _pair(name: str, value: Any) -> Pair | None:
    if value is None:
        return None
    try:
        first, second = value
    except (TypeError, ValueError):
        raise wrong(name, value, "two numbers") from None
    require_numbers(**{f"{name}[0]": first, f"{name}[1]": second})
    if not (0 < first < math.inf and 0 < second < math.inf):
        raise ValueError(f"{name} takes two numbers above 0, not {first} and {second}.")
    return float(first), float(second)
