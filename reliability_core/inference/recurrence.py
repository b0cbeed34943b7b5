"""The mean cumulative failures of repaired units, with no model (Nelson's estimate)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from reliability_core.data.history import History
from reliability_core.numerics.arrays import Array, sums_by

_MOST_STEPS = 300
_MOST_CELLS = 2e7


@dataclass(frozen=True)
class MeanCumulative:
    ages: Array
    mean: Array
    low: Array
    high: Array


def mean_cumulative(history: History, level: float) -> MeanCumulative:
    """The pointwise band has Lawless and Nadeau's variance, which allows for units that differ.

    From a few units that can come out far too small, so it is never taken below Poisson's.
    """
    failed, starts, stops = history.stretches.failed, history.starts, history.stops
    ages, failures = np.unique(stops[failed], return_counts=True)
    at_risk = np.sort(starts).searchsorted(ages) - np.sort(stops).searchsorted(ages)
    mean, poisson = np.cumsum(failures / at_risk), np.cumsum(failures / at_risk**2.0)

    steps = int(np.clip(_MOST_CELLS / len(stops), 20, _MOST_STEPS))
    shown = np.unique(np.linspace(0, len(ages) - 1, steps).round().astype(int))[: len(ages)]
    running_sum = np.append(0.0, poisson)
    entered, left = (running_sum[ages.searchsorted(ends, "right")] for ends in (starts, stops))
    own = np.zeros(len(stops))
    own[failed] = 1 / at_risk[ages.searchsorted(stops[failed])]

    def robust(step: int) -> float:
        expected = np.minimum(left, poisson[step]) - np.minimum(entered, poisson[step])
        residuals = sums_by(history.roster.unit, own * (stops <= ages[step]) - expected)
        return float(residuals @ residuals)

    variance = np.maximum([robust(step) for step in shown], poisson[shown])
    factor = np.exp(ndtri((1 + level) / 2) * np.sqrt(variance) / mean[shown])
    ages = np.concatenate([[starts.min()], ages[shown], [stops.max()]])
    curves = (
        np.append(0.0, values)
        for values in (mean[shown], mean[shown] / factor, mean[shown] * factor)
    )
    return MeanCumulative(ages, *(np.append(values, values[-1]) for values in curves))
