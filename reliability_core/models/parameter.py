"""Parameter: what a family declares about each of its parameters."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True)
class Parameter:
    name: str
    symbol: str
    meaning: str
    typical: tuple[float, float, float]
    """The low end of its slider, where that starts, and the high end."""
    _: KW_ONLY
    lowest: float = 0.0
    lowest_allowed: bool = False
    highest: float = math.inf
    highest_allowed: bool = False
    reach: tuple[float, float] = (1e-300, 1e30)
    """The values, other than 0, over which curves and summaries are known to compute."""
    is_risk: bool = False
    """Whether it rises as life shortens, so that a lower bound on life is an upper bound on it."""

    def checked(self, value: Any) -> float:
        try:
            number = float(value)
        except (TypeError, ValueError) as error:
            raise type(error)(f"{self.name} must be a number, not {value!r}.") from None
        on_an_allowed_end = (self.lowest_allowed and number == self.lowest) or (
            self.highest_allowed and number == self.highest
        )
        if not (self.lowest < number < self.highest or on_an_allowed_end):
            raise ValueError(f"{self.name} must be {self._rule}, not {value}.")
        return number

    @property
    def origin(self) -> float:
        """Its slider is logarithmic in the distance from this. Far away, that is nearly linear."""
        low, _, high = self.typical
        if math.isinf(self.lowest):
            return low - 4 * (high - low)
        return self.lowest if low > self.lowest else 0.0

    @property
    def _rule(self) -> str:
        """Its range in words, such as "above 0 and finite"."""
        high = "finite"
        if self.highest < math.inf:
            high = f"{'at most' if self.highest_allowed else 'below'} {self.highest:g}"
        if not math.isfinite(self.lowest):
            return high
        return f"{'at least' if self.lowest_allowed else 'above'} {self.lowest:g} and {high}"
