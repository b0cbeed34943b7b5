"""How the records were kept: on what grid of ages, why they ended, and why survivors left.

Every fit takes the end of a record to have nothing to do with the state of its unit. Removal on
condition breaks that (informative censoring), and makes life look far too long.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Literal, get_args

import numpy as np

from reliability_core.arguments import require_numbers
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData, derived, from_rows, history_of, rows_of
from reliability_core.data.rows import Labels
from reliability_core.errors import Option, OptionError
from reliability_core.numerics.arrays import Array, Mask

Rounding = Literal["up", "nearest", "down"]
Ended = Literal["unknown", "failure", "planned"]
Removals = Literal["unknown", "worn", "planned"]

_BY_CHANCE = 0.01
_SHIFT_THAT_MATTERS = 0.05
"""Of β, in standard errors."""


@dataclass(frozen=True)
class Recording:
    step: float | None = None
    """The grid on which failures were logged: 0 for none, and None if that is not known."""
    rounding: Rounding = "up"
    ended: Ended = "unknown"
    leave_out_last: int = 0
    """The latest periods, whose reports may be incomplete."""
    removals: Removals = "unknown"
    """Why survivors were taken out at scattered ages. Those that were worn count as failures."""

    def __post_init__(self) -> None:
        require_numbers(leave_out_last=self.leave_out_last)
        if not (0 <= self.leave_out_last < 1e6 and float(self.leave_out_last).is_integer()):
            raise ValueError(
                f"leave_out_last must be a whole number of periods, not {self.leave_out_last}."
            )
        object.__setattr__(self, "leave_out_last", int(self.leave_out_last))
        if self.step is not None:
            require_numbers(step=self.step)
            if not 0 <= self.step <= MAX_LIFETIME:
                raise OptionError(Option("step"), f" must be from 0 to 1e12, not {self.step}.")
        for name, kind in (("rounding", Rounding), ("ended", Ended), ("removals", Removals)):
            if getattr(self, name) not in (choices := get_args(kind)):
                raise ValueError(f"{name} must be one of {choices}, not {getattr(self, name)!r}.")
        if self.step is None and self.rounding != "up":
            raise OptionError(
                Option("rounding"), " needs a step: say to what the ages were rounded."
            )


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
    rows = rows_of(data)
    lower, upper, entry = (
        np.round(ages / step, 7) for ages in (rows.lower, rows.upper, rows.entry)
    )
    failed = np.isfinite(upper)
    ages = np.where(failed, upper, lower)
    off_the_grid = (ages % 1 != 0) | (entry % 1 != 0) | (ages - lower != failed)
    if (off_the_grid & (rows.count > 0)).any():
        return None
    return from_rows(replace(rows, lower=ages, upper=upper, entry=entry).only(~off_the_grid))


def find_grid(data: LifeData) -> float | None:
    """A step that divides each failure's age, is no coincidence, and is big enough to matter."""
    ages, counts = data.upper[data.exact], data.count[data.exact]
    if counts.sum() < 2:
        return None
    step, finest = common_step(ages), 1.0 if data.whole else 0.0
    shared = common_step(np.append(ages, data.lower))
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


def without_a_failure(data: LifeData, row: int) -> LifeData:
    """One unit of this row of `rows_of(data)` becomes a survivor."""
    rows = rows_of(data)
    rows = rows.only(np.append(np.arange(len(rows.count)), row))
    rows.count[row] -= 1
    rows.count[-1], rows.upper[-1] = 1, np.inf
    return derived(data, rows)


WORN = "removed as worn"
"""Their failure mode, where failures have modes."""

_NEAR, _A_SCHEDULE = 0.05, 0.4
"""Removals are by schedule if this share of them lie within so much of one age, or a tenth
do, with next to none beside them."""
_FEWEST, _SHARE_OF_THE_FAILURES, _LEAST_SPREAD = 5, 0.25, 0.1


def unscheduled_removals(data: LifeData) -> Mask:
    """For each row. Where a history has gaps, a record may have ended with its unit in service."""
    rows, history = rows_of(data), history_of(data)
    removed = np.zeros(len(rows.count), dtype=bool)
    if rows.roster is None or (history and history.after_gap.any()):
        return removed
    removed = np.isinf(rows.upper) & ~rows.roster.running & (rows.lower > rows.entry) & ~rows.go_on
    own = np.flatnonzero(removed & (rows.count > 0))
    own = own[np.argsort(rows.lower[own])]
    ages, so_far = rows.lower[own], np.append(0, np.cumsum(rows.count[own]))

    def within(share: float) -> Array:
        first, stop = (
            ages.searchsorted(ages * (1 - share)),
            ages.searchsorted(ages * (1 + share), "right"),
        )
        return so_far[stop] - so_far[first]

    near, total = within(_NEAR), so_far[-1]
    most_of_them = near >= max(_A_SCHEDULE * total, 3)
    a_spike = (near >= max(_FEWEST, total / 10)) & (near >= 4 * (within(3 * _NEAR) - near))
    removed[own] = ~(most_of_them | a_spike)
    return removed & (rows.count > 0)


def removals_in_doubt(data: LifeData) -> int:
    """Their number, if they are many and scattered enough to matter, and otherwise 0."""
    rows, removed = rows_of(data), unscheduled_removals(data)
    if (units := rows.count @ removed) < max(_FEWEST, _SHARE_OF_THE_FAILURES * data.failures):
        return 0
    spread = np.cov(np.log(rows.lower[removed]), aweights=rows.count[removed], ddof=0)
    return int(units) if spread > _LEAST_SPREAD**2 else 0


def with_removals_as_failures(data: LifeData) -> LifeData:
    rows, removed = rows_of(data), unscheduled_removals(data)
    if not removed.any():
        return data
    mode = rows.mode and Labels(
        rows.mode.column,
        (*rows.mode.names, WORN),
        np.where(removed, len(rows.mode.names), rows.mode.codes),
    )
    return derived(data, replace(rows, upper=np.where(removed, rows.lower, rows.upper), mode=mode))
