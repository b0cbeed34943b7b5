"""What a plant's parts say of one that has few failures: a hierarchical prior.

The parts' rates of failure come from a gamma distribution, and the logs of their Weibull shapes
from a normal one. The parameters of both are averaged over a grid. A few parts may be unlike all
the others, so each distribution is mixed with a little of a wide one.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import gammainc, softmax

from reliability_core.data.rows import Rows
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by

FEW_FAILURES, _FEWEST_PARTS = 10, 3
"""A part with fewer failures borrows, in a plant of at least so many parts."""
LOG_BETAS = np.arange(-1.2, 2.05, 0.1)
RATE_STEP = 0.2
"""Between the logs of neighbouring rates."""
_GAMMA_SHAPES = np.array([0.3, 0.5, 0.8, 1.3, 2.0, 4.0])
_SPREADS_OF_LOG_BETA = np.array([0.02, 0.05, 0.1, 0.25, 0.6])
_USUAL_LOG_BETA = 0.3, 0.6
_UNLIKE_THE_OTHERS = 0.015


@dataclass(frozen=True, eq=False)
class PlantPrior:
    """Its fields are keys of a study."""

    lowest_log_rate: float
    rates: Array
    """The chance of each rate, in failures a demand over a record of the `usual_age`."""
    shapes: Array
    """The chance of each of LOG_BETAS."""
    usual_age: float
    parts: int

    @property
    def log_rates(self) -> Array:
        return self.lowest_log_rate + RATE_STEP * np.arange(len(self.rates))


@extended_reals()
def plant_prior(rows: Rows, whole: bool) -> PlantPrior | None:
    """None unless some part would borrow, and there are failures to borrow from."""
    assert rows.part is not None
    part = np.unique(rows.part.codes, return_inverse=True)[1]
    failures, ends = sums_by(part, rows.failures), ends_of(rows, whole)
    service = sums_by(part, rows.count * (ends - rows.entry))
    served = service > 0
    if served.sum() < _FEWEST_PARTS or not failures[served].any() or failures.min() >= FEW_FAILURES:
        return None
    oldest = np.zeros(len(failures))
    np.maximum.at(oldest, part, ends)
    of_shapes = shape_logliks(rows, ends, part, oldest.clip(1e-300))
    failures, service = failures[served], service[served]
    log_rates = np.arange(
        np.log(0.003 / service.max()), np.log(5 * (failures / service).max()), RATE_STEP
    )
    of_rates = failures[:, None] * log_rates - service[:, None] * np.exp(log_rates)

    scaled = _GAMMA_SHAPES[:, None, None] * np.exp(log_rates - log_rates[:, None] + RATE_STEP / 2)
    gammas = np.diff(gammainc(_GAMMA_SHAPES[:, None, None], scaled), prepend=0.0)
    wide = softmax(-np.abs(log_rates - np.log(failures.sum() / service.sum())))
    rates = _predictive(of_rates, gammas, wide, np.zeros(len(log_rates)))

    scores = (LOG_BETAS - LOG_BETAS[:, None]) / _SPREADS_OF_LOG_BETA[:, None, None]
    usual = -(((LOG_BETAS - _USUAL_LOG_BETA[0]) / _USUAL_LOG_BETA[1]) ** 2) / 2
    shapes = _predictive(of_shapes[served], np.exp(-(scores**2) / 2), softmax(usual), usual)
    usual_age = float(np.median(oldest[served]))
    return PlantPrior(float(log_rates[0]), rates, shapes, usual_age, int(served.sum()))


def ends_of(rows: Rows, whole: bool) -> Array:
    """The age that each life reached. A failure within a span came in the middle of it."""
    middle = np.where(
        rows.upper == rows.lower, rows.upper - whole / 2, (rows.lower + rows.upper) / 2
    )
    return np.maximum(np.where(rows.failed, middle, rows.lower), rows.entry)


def shape_logliks(rows: Rows, ends: Array, part: Index, oldest: Array) -> Array:
    """By (part, β): of the ages at which the failures came, given their number."""
    ends, entry, failed = ends / oldest[part], rows.entry / oldest[part], rows.failures
    failures, logs = sums_by(part, failed), sums_by(part, failed * np.log(ends.clip(1e-12)))
    found = []
    for beta in np.exp(LOG_BETAS):
        exposure = sums_by(part, rows.count * (ends**beta - entry**beta)).clip(1e-300)
        found.append(failures * np.log(beta / exposure) + beta * logs)
    return np.column_stack(found)


def _predictive(logliks: Array, candidates: Array, wide: Array, of_centres: Array) -> Array:
    """The distribution of one more part's value, over a grid.

    `logliks` are by (part, value), and the `candidates` for the plant's distribution by (spread,
    centre, value). `of_centres` is the log of the prior of each centre.
    """
    candidates = candidates / candidates.sum(axis=-1, keepdims=True)
    candidates = (1 - _UNLIKE_THE_OTHERS) * candidates + _UNLIKE_THE_OTHERS * wide
    evidence = np.log(candidates @ softmax(logliks, axis=1).T).sum(axis=-1)
    return np.tensordot(softmax(evidence + of_centres), candidates, 2)
