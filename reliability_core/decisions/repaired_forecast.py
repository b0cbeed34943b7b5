"""How many failures a fleet will have, where each unit is repaired and can fail again."""

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.data.roster import Repair
from reliability_core.decisions.failure_count import Counts, matching
from reliability_core.decisions.forecast import expected_beyond, mixed_over_bounds
from reliability_core.decisions.repeats import MOMENTS
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Quantity
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.knots import spread_over_knots

_CELLS_FOR_ONE, _CELLS_FOR_MANY = 400, 20
_AGES_FOR_ONE, _AGES_FOR_MANY = 300, 24


@dataclass(frozen=True)
class RepairedFleet:
    fleet: LifeData
    horizon: float
    repair: Repair

    @extended_reals()
    def moments(self, law: Law, finely: bool = False) -> Array:
        """A row for each law: the mean count, and the mean less the variance."""
        ages, count = spread_over_knots(
            self.fleet.lower, self.fleet.count, _AGES_FOR_ONE if finely else _AGES_FOR_MANY
        )
        cells = _CELLS_FOR_ONE if finely else _CELLS_FOR_MANY
        found = MOMENTS[self.repair](law, ages[None, :], self.horizon, cells)
        return np.column_stack([part @ count for part in found])

    def expected(self, law: Law) -> float:
        return float(self.moments(law, finely=True)[0, 0])

    @extended_reals()
    def counts_of_fit(self, fit: Fit, method: Method) -> Counts:
        """The count's variance keeps the ratio to its mean that it has at the estimate."""
        expected, shortfall = self.moments(fit.law, finely=True)[0]
        mean = Quantity(lambda law, _: np.log(self.moments(law)[:, :1]), np.exp, np.zeros(1))
        means, weights = mixed_over_bounds(fit, mean, method, highest=30)
        counts = self._counts(means, means * shortfall / max(expected, 1e-300), weights)
        return replace(
            counts, expected=expected, extrapolated=self._beyond(fit.law, fit.data).item()
        )

    @extended_reals()
    def counts_of_average(self, average: ModelAverage, data: LifeData) -> Counts:
        means, shortfalls = average.each(self.moments).T
        counts = self._counts(means, shortfalls, average.weights)
        beyond = average.each(lambda law: self._beyond(law, data)[:, None])[:, 0]
        share = average.weights @ np.nan_to_num(beyond / means).clip(0, 1)
        expected = counts.expected
        if self.repair == "continues":
            # No bound holds such a count, so a few steep laws would decide its mean.
            expected = average.summarise(counts.means, Confidence()).value
        return replace(
            counts, expected=expected, extrapolated=share * expected, shared=average.shared
        )

    def _counts(self, means: Array, shortfalls: Array, weights: Array) -> Counts:
        most = self.fleet.units * self.horizon if self.fleet.whole else np.inf
        means = np.nan_to_num(means, nan=1e15).clip(0, 1e15)
        counts = matching(self.fleet.units, means, np.nan_to_num(shortfalls), weights)
        return replace(counts, most=int(min(max(most, self.fleet.units), 2.0**62)))

    def _beyond(self, law: Law, data: LifeData) -> Array:
        """For each law, the failures expected at ages that no record reaches."""
        ages, count = spread_over_knots(self.fleet.lower, self.fleet.count, _AGES_FOR_MANY)
        if self.repair == "renews":
            return expected_beyond(law, data, ages, count, self.horizon)
        start, stop = np.maximum(ages, data.largest), np.maximum(ages + self.horizon, data.largest)
        increments, demands = (
            law.cumhaz_between(start[None, :], stop[None, :]),
            np.maximum(stop - start, 1),
        )
        return (demands * -np.expm1(-increments / demands) if law.discrete else increments) @ count
