"""Confidence: the level, the sides and the method of intervals."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np
from scipy.special import ndtri

from reliability_core.arguments import require_numbers
from reliability_core.errors import Option, OptionError
from reliability_core.numerics.arrays import Array

Method = Literal["calibrated", "profile", "wald"]
Sides = Literal["two", "lower", "upper"]

METHOD_NAMES = {
    "calibrated": "profile likelihood, calibrated by bootstrap",
    "exact": "exact binomial",
    "profile": "profile likelihood",
    "wald": "Wald",
}


@dataclass(frozen=True)
class Confidence:
    level: float = 0.95
    sides: Sides = "two"
    method: Method = "calibrated"

    def __post_init__(self) -> None:
        require_numbers(level=self.level)
        if not 0.5 <= self.level <= 0.9999:
            raise OptionError(
                Option("level"), f" must be from 0.5 to 0.9999, such as 0.95, not {self.level}."
            )
        for name, choices in (("sides", get_args(Sides)), ("method", get_args(Method))):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}.")

    @property
    def tail(self) -> float:
        """The chance of missing on each side that is bounded."""
        return (1 - self.level) / (2 if self.sides == "two" else 1)

    @property
    def z(self) -> float:
        """The normal score at which a two-sided interval of this level ends."""
        return float(-ndtri(self.two_sided.tail))

    @property
    def two_sided(self) -> Confidence:
        return replace(self, sides="two")

    @property
    def for_risks(self) -> Confidence:
        """A lower bound on life goes with an upper bound on risk, and the reverse."""
        opposite: dict[Sides, Sides] = {"two": "two", "lower": "upper", "upper": "lower"}
        return replace(self, sides=opposite[self.sides])

    def opened(self, low: Array, high: Array) -> tuple[Array, Array]:
        """Replace by infinity whichever of the two bounds was not asked for."""
        return (
            np.where(self.sides == "upper", -np.inf, low),
            np.where(self.sides == "lower", np.inf, high),
        )

    @property
    def label(self) -> str:
        kind = "interval" if self.sides == "two" else f"{self.sides} bound"
        return f"{100 * self.level:.4g}% {kind}"
