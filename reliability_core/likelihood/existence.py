"""Whether a maximum-likelihood estimate exists, which a few facts about the sample decide."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.likelihood.terms import last_passed
from reliability_core.numerics.arrays import Array, Mask

NOT_WHOLE = (
    "The lifetimes are not whole numbers, and this model counts demands. If they are thousands of "
    "cycles or the like, set the multiplier."
)
NO_FAILURES = "No unit has failed, so there is nothing to fit. The data still bound the risk."
NO_LIVES = (
    "These are totals of failures and demands. They do not say at what age anything failed, so "
    "they give no life and no shape of wear."
)
NOTHING_PASSED = (
    "Every unit had failed by its first demand or inspection, so the data hold no life to measure."
)
TOO_FEW_AGES = (
    "The units were seen at too few different ages to tell this model's parameters apart. "
    "Records at more ages would settle it."
)
OUT_OF_RANGE = "The likelihood is greatest at parameters too extreme to represent as numbers."
NOT_CONVERGED = "The likelihood is too flat for its maximum to be located."

Obstacle = tuple[Any, str]
"""A condition that rules out a maximum: whether it holds in each sample, and the reason to give."""


class SampleSummary(NamedTuple):
    """The facts that decide it. Each is a number for one sample, or an array for many."""

    first_failure: Any
    """The least age by which a unit had failed. Infinite if none has."""
    last_failure: Any
    oldest_passed: Any
    """The greatest age that a unit is known to have survived while on record."""
    has_fractions: Any = False
    """Whether a model that counts demands meets an age that is not whole."""
    found_young: Any = False
    """Whether these are current status data (each unit inspected once) in which the units found
    failed are no older than the rest."""
    distinct_ages: Any = np.inf
    """How many different ages appear, 0 included. Left infinite where there are many rows."""

    @classmethod
    def of(cls, data: LifeData, discrete: bool) -> SampleSummary:
        failed, passed = data.failed, last_passed(data, discrete)
        found = data.upper[failed]
        oldest = np.where(passed > data.entry, passed, 0.0).max()
        seen_once = len(found) and oldest and not passed[failed].any() and not data.entry.any()
        few = len(passed) < 50
        return cls(
            found.min(initial=np.inf),
            found.max(initial=0.0),
            oldest,
            discrete and not data.whole,
            bool(seen_once) and _found_young(data),
            len({0.0, *passed.tolist(), *found.tolist(), *data.entry.tolist()}) if few else np.inf,
        )

    @classmethod
    def of_rows(cls, demands: Array, failed: Mask, discrete: bool) -> SampleSummary:
        """For a sample in each row, without intervals or entry ages."""
        return cls(
            np.where(failed, demands, np.inf).min(axis=1),
            (demands * failed).max(axis=1),
            (demands - failed if discrete else demands).max(axis=1),
            discrete and (demands != np.floor(demands)).any(axis=1),
        )


def reasons(seen: SampleSummary, obstacles: list[Obstacle]) -> np.ndarray:
    """Give the first reason that each sample has no maximum, or "" where it has one."""
    basic = [(seen.first_failure == np.inf, NO_FAILURES), (seen.has_fractions, NOT_WHOLE)]
    first = np.full(np.shape(seen.first_failure), "", dtype=object)
    for holds, why in reversed(basic + obstacles):
        first[holds] = why
    return first


def _found_young(data: LifeData) -> bool:
    failed, running = data.failed, ~data.failed & (data.lower > 0)
    failed_age = np.average(np.log(data.upper[failed]), weights=data.count[failed])
    return bool(failed_age <= np.average(np.log(data.lower[running]), weights=data.count[running]))
