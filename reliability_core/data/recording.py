"""How the records were kept: on what grid of ages, and why they ended."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from reliability_core.arguments import require_numbers
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData, derived, rows_of
from reliability_core.data.rows import Rows
from reliability_core.numerics.arrays import Array

Rounding = Literal["up", "nearest", "down"]
Ended = Literal["unknown", "failure", "planned"]

_BY_CHANCE = 0.01
_SHIFT_THAT_MATTERS = 0.05
"""Of β, in standard errors."""


@dataclass(frozen=True)
class Recording:
    step: float | None = None
    """The grid on which failures were logged: 0 for none, and None if that is not known."""
    rounding: Rounding = "up"
    ended: Ended = "unknown"

    def __post_init__(self) -> None:
        if self.step is not None:
            require_numbers(step=self.step)
            if not 0 <= self.step <= MAX_LIFETIME:
                raise ValueError(f"step must be from 0 to 1e12, not {self.step}.")
        for name, choices in (("rounding", get_args(Rounding)), ("ended", get_args(Ended))):
            if getattr(self, name) not in choices:
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}.")
        if self.step is None and self.rounding != "up":
            raise ValueError("rounding needs a step: say to what the ages were rounded.")


def as_intervals(data: LifeData, step: float | None, rounding: Rounding = "up") -> LifeData:
    """Each failure somewhere in the step in which it was logged. Survivors stay as they are."""
    if not step or (step == 1 and data.whole and rounding != "down"):
        return data
    later = {"up": 0.0, "nearest": step / 2, "down": step}[rounding]
    later = math.floor(later) if data.whole and step == int(step) else later
    rows = rows_of(data)
    exact = rows.lower == rows.upper
    lower, upper = (np.round(rows.upper + later - back, 9) for back in (step, 0))
    lower = np.where(exact, np.maximum(lower, rows.entry), rows.lower)
    upper = np.where(exact, np.minimum(upper, MAX_LIFETIME), rows.upper)
    return derived(data, replace(rows, lower=lower, upper=upper), same_scale=False)


def in_steps(data: LifeData, step: float) -> LifeData | None:
    """The ages counted in whole steps, if that is all that data logged on this grid say."""
    lower, upper, entry = (
        np.round(ages / step, 7) for ages in (data.lower, data.upper, data.entry)
    )
    ages = np.where(data.failed, upper, lower)
    if (ages % 1).any() or (entry % 1).any() or (ages - lower != data.failed).any():
        return None
    return LifeData(ages, data.failed, data.count, entry)


def find_grid(parts: list[LifeData]) -> float | None:
    """A step that divides each failure's age, is no coincidence, and is big enough to matter."""
    ages = np.concatenate([part.upper[part.exact] for part in parts])
    counts = np.concatenate([part.count[part.exact] for part in parts])
    if counts.sum() < 2:
        return None
    step, finest = common_step(ages), 1.0 if parts[0].whole else 0.0
    shared = common_step(np.concatenate([ages, *(part.lower for part in parts)]))
    if shared > finest and (shared / step) ** len(np.unique(ages)) > _BY_CHANCE:
        step = shared  # Failures at 2,000 and 4,000 among survivors of 5,000 point to 1,000.
    if step <= finest or (finest and step ** -min(counts.sum() - 1, 20) > _BY_CHANCE):
        return None
    shift = np.average(step / ages, weights=counts) / 2 * np.sqrt(counts.sum())
    return step if shift > _SHIFT_THAT_MATTERS else None


def common_step(ages: Array) -> float:
    """The greatest number of up to three decimals that divides them all, or 0."""
    for scale in 10.0 ** np.arange(4):
        scaled = ages * scale
        if np.allclose(scaled, np.round(scaled), rtol=0, atol=1e-6):
            return float(np.gcd.reduce(np.round(scaled).astype(np.int64)) / scale)
    return 0.0


def closeness_to_the_last_failure(data: LifeData) -> Array:
    """For each row: 1 if it ends at about the age of the oldest failure, and 0 if far from it.

    The distance is in the failures that a constant risk would give over the gap.
    """
    last = data.upper[data.failed].max()
    return np.clip(1.5 - 2 * data.failures * np.abs(data.lower / last - 1), 0, 1)


def without_the_oldest_failure(data: LifeData) -> LifeData:
    """That unit becomes a survivor."""
    row, count = np.where(data.failed, data.upper, 0).argmax(), data.count.copy()
    count[row] -= 1
    lower, entry = (np.append(ages, ages[row]) for ages in (data.lower, data.entry))
    return derived(data, Rows(lower, np.append(data.upper, np.inf), entry, np.append(count, 1)))
