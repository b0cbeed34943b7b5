"""The censoring and truncation scheme of a data set, in a form that a bootstrap can repeat.

Ages are cut into cells that are narrow against the fitted law, and every unit gets the cell
boundaries (knots) at which its record began and ended, or would have ended had it not failed.
"""

from dataclasses import dataclass

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended, closeness_to_the_last_failure, common_step
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, Index, sums_by

MOST_FAILURES = 500
"""A larger fleet is scaled down to this many failures, which are enough for large-sample theory."""


@dataclass(frozen=True)
class Design:
    begins: Index
    ends: Index
    units: Index
    """How many units are watched from each `begins` knot to its `ends` knot."""
    stop_after: int | None
    """The number of failures at which the whole test ends, if it was run that way."""


def design_of(
    data: LifeData, law: Law, knots: Array, stopped: bool, rng: np.random.Generator
) -> Design:
    size, failed = len(knots), data.failed
    h = law.cumhaz(knots[None, :])[0]
    midway = law.age_at((h[None, 1:] + h[None, :-1]) / 2)[0]
    begins = midway.searchsorted(data.entry)
    ends = np.where(failed, knots.searchsorted(data.upper), midway.searchsorted(data.lower))
    if stopped:
        ends[~failed & (closeness_to_the_last_failure(data) > 0)] = size - 1
    ends = np.clip(ends, np.minimum(begins + failed, size - 1), size - 1)

    def table(rows: np.ndarray) -> Array:
        flat = sums_by((begins * size + ends)[rows], data.count[rows], size * size)
        return flat.reshape(size, size)

    watched, failures = table(~failed), table(failed)
    # A failed unit's record would have ended as those of the survivors do, given that it lasted
    # until the failure: the reverse Kaplan-Meier estimate.
    np.fill_diagonal(watched, 0)
    entered = np.append(0, np.cumsum((watched + failures).sum(axis=1))[:-1])
    ending = watched.sum(axis=0)
    present = entered - np.cumsum(failures.sum(axis=0)) - np.cumsum(ending) + ending
    chance = np.append((ending / np.maximum(present, 1))[:-1], 1.0)
    waiting = np.zeros(size, dtype=np.int64)
    newly_failed = failures.T.astype(np.int64)
    for knot in range(size):
        waiting += newly_failed[knot]
        if not chance[knot] > 0:
            continue
        leaving = rng.binomial(waiting, min(chance[knot], 1.0))
        watched[:, knot] += leaving
        waiting -= leaving
    if data.failures > MOST_FAILURES:
        watched = np.floor(watched * MOST_FAILURES / data.failures + rng.random(watched.shape))
    begins, ends = np.nonzero(np.triu(watched, 1))
    units = watched[begins, ends].astype(np.intp)
    return Design(begins, ends, units, data.failures if stopped else None)


def chance_of_a_stop(data: LifeData, ended: Ended) -> float:
    """The share of bootstrap samples to stop at their last failure (type II censoring).

    Taking such an end as fixed in advance (type I) would declare ageing three times too often. The
    share fades as the end of the records moves away from the last failure, so that no bound jumps.
    """
    last = data.upper[data.failed].max(initial=0)
    small = data.failures <= MOST_FAILURES and not data.entry.any()
    if ended == "planned" or not (
        small and data.survivors and (data.upper[data.exact] == last).any()
    ):
        return 0.0
    near = (closeness_to_the_last_failure(data) * ~data.failed) @ data.count / data.survivors
    return float(np.clip((near - 0.2) / 0.4, 0, 1))


def knots_of(data: LifeData, law: Law, stopped: bool) -> Array:
    """Cell boundaries, from 0."""
    running, step = ~data.failed, recording_step(data, law)

    def recordable(ages: Array) -> Array:
        ages = (np.floor(ages / step) + 0.5) * step if step else ages
        return np.ceil(ages - 0.5) if law.discrete else ages

    if data.exact.any() or not data.failures:
        ends = _spread(data.lower[running], (data.count * data.lower)[running], 24)
        knots = np.concatenate([_ladder(data, law), ends, _spread(data.entry, data.count, 16)])
        knots = recordable(knots)
    else:
        seen = np.concatenate([data.entry, data.lower, data.upper[data.failed]])
        knots = _spread(seen, np.ones(len(seen)), 80)
    end = data.largest
    if stopped or not running.any():
        # The records did not end at a set age, so in the bootstrap they may run on.
        h = law.cumhaz(np.full((1, 1), end))
        if stopped:
            h = h * np.exp(np.linspace(-3.5, 3, 60) / np.sqrt(data.failures))
        else:
            h = np.maximum(h, 0.5) + np.geomspace(0.25, 20, 10)
        tail = np.minimum(law.age_at(h)[0], 1e15)
        knots = np.append(knots, recordable(tail))
        end = max(end, knots.max())
    return np.unique(np.concatenate([[0.0, end], knots[knots < end]]))


def _ladder(data: LifeData, law: Law) -> Array:
    """Ages that split the expected failures evenly, and more finely in both tails."""
    last = np.where(data.failed, (data.lower + data.upper) / 2, data.lower)
    ages, position = np.unique(np.append(data.entry, last), return_inverse=True)
    at_risk = np.cumsum(np.bincount(position, np.append(data.count, -data.count)))[:-1]
    h = law.cumhaz(ages[None, :])[0]
    expected = np.append(0, np.cumsum(at_risk * np.diff(h)))
    shares = 1 / (1 + np.exp(-np.linspace(-7, 4.5, 36)))
    return law.age_at(np.interp(shares * expected[-1], expected, h)[None, :])[0]


def _spread(ages: Array, weights: Array, most: int) -> Array:
    """The distinct ages, or weighted quantiles of them where they are too many."""
    distinct, position = np.unique(ages, return_inverse=True)
    if len(distinct) <= most:
        return distinct
    total = np.cumsum(np.bincount(position, weights))
    return distinct[total.searchsorted((np.arange(most) + 0.5) / most * total[-1])]


def recording_step(data: LifeData, law: Law) -> float:
    """The grid to which tied failures were evidently rounded, or 0.

    Boundaries halfway between its points keep the rounding from looking like a lack of fit.
    """
    ages = np.unique(data.upper[data.exact])
    if not 3 <= len(ages) <= 1000 or len(ages) == data.count[data.exact].sum():
        return 0.0
    step = common_step(ages)
    return 0.0 if law.discrete and step == 1 else step
