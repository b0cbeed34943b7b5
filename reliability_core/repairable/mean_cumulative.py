"""The mean cumulative function: the failures of a repaired unit by each age, on average.

It is given with no model (Nelson's estimate), and as a repair model and a fitted law expect it.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from reliability_core.data.history import History
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals, spread_positions, sums_by
from reliability_core.repairable.repair_model import Recurrent

_MOST_STEPS = 300
_MOST_CELLS = 2e7
_POINTS = 120
_MOST_LIVES = 2000


@dataclass(frozen=True)
class MeanCumulative:
    ages: Array
    mean: Array
    low: Array
    high: Array


def mean_cumulative_function(history: History, level: float) -> MeanCumulative:
    """The pointwise band has Lawless and Nadeau's variance, which allows for units that differ.

    From a few units that can come out far too small, so it is never taken below Poisson's.
    """
    failed, starts, stops = history.stretches.failed, history.starts, history.stops
    ages, failures = np.unique(stops[failed], return_counts=True)
    at_risk = np.sort(starts).searchsorted(ages) - np.sort(stops).searchsorted(ages)
    mean, poisson = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2.0)

    steps = int(np.clip(_MOST_CELLS / len(stops), 20, _MOST_STEPS))
    shown = spread_positions(len(ages), steps)[: len(ages)]
    running_sum = np.append(0.0, poisson)
    entered, left = (running_sum[ages.searchsorted(ends, "right")] for ends in (starts, stops))
    jumps = np.zeros(len(stops))
    jumps[failed] = 1 / at_risk[ages.searchsorted(stops[failed])]

    def robust(step: int) -> float:
        expected = np.minimum(left, poisson[step]) - np.minimum(entered, poisson[step])
        residuals = sums_by(history.roster.unit, jumps * (stops <= ages[step]) - expected)
        return float(residuals @ residuals)

    variance = np.maximum([robust(step) for step in shown], poisson[shown])
    factor = np.exp(ndtri((1 + level) / 2) * np.sqrt(variance) / mean[shown])
    ages = np.concatenate([[starts.min()], ages[shown], [stops.max()]])
    curves = (
        np.append(0.0, values)
        for values in (mean[shown], mean[shown] / factor, mean[shown] * factor)
    )
    return MeanCumulative(ages, *(np.append(values, values[-1]) for values in curves))


@extended_reals()
def fitted_cumulative(history: History, repair: Recurrent, law: Law) -> tuple[Array, Array]:
    """The mean cumulative failures that a fit expects of these units, with their replacements."""
    ages = np.linspace(history.starts.min(), history.stops.max(), _POINTS)
    ages = np.unique(np.round(ages)) if law.discrete else ages
    from_new = np.linspace(0, 1, 4 * _POINTS) ** 2 * ages[-1]
    from_new = np.unique(np.round(from_new)) if law.discrete else from_new
    expected = repair.mean_cumulative(law, from_new)
    # A life runs from one replacement to the next, over one or more stretches.
    opens = np.flatnonzero(~history.repaired)
    closes = np.append(opens[1:], len(history.born)) - 1
    some = slice(None, None, len(opens) // _MOST_LIVES + 1)
    start, stop = history.starts[opens[some], None], history.stops[closes[some], None]
    reached = np.clip(ages, start, stop)
    so_far = np.interp(reached - history.born[opens[some], None], from_new, expected).sum(axis=0)
    at_risk = np.diff(reached.sum(axis=0)) / np.diff(ages)
    return ages, np.append(0.0, np.cumsum(np.nan_to_num(np.diff(so_far) / at_risk)))
