"""What a repair does: to the lives in a history, to the failures ahead, and to replacement."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData, from_rows
from reliability_core.data.rows import Rows
from reliability_core.decisions.failure_count import FailureCount, no_failures_among, with_moments
from reliability_core.decisions.forecast import confidence_distribution
from reliability_core.decisions.replacement import ReplacementPolicy
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.confidence import Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Quantity
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.knots import spread_over_knots
from reliability_core.numerics.quadrature import condense

_CELLS_FOR_ONE_LAW, _CELLS_FOR_MANY = 400, 20
_AGES_FOR_ONE_LAW, _AGES_FOR_MANY = 300, 24


@dataclass(frozen=True)
class RepairModel(ABC):
    """A `fleet` is the units still running, at their present ages."""

    key: ClassVar[str]
    """The value of the option `repair`. It is stored in studies, so it never changes."""
    label: ClassVar[str]
    """Completes "What a repair does"."""
    statement: ClassVar[str]
    """The same as a sentence, for the reader's question and its account."""
    assumption: ClassVar[str]
    """Completes "These figures assume that"."""
    what_is_counted: ClassVar[str]
    """Stands under a forecast."""
    forecast_warning: ClassVar[str] = ""
    keeps_age: ClassVar[bool] = False
    """Whether the hazard is that of a unit which fails again and again as it grows older."""
    renews: ClassVar[bool] = False
    """Whether a life starts at each repair, so that a unit's earlier service need not be known."""
    ignores_later_failures: ClassVar[bool] = False
    policy: ClassVar[type[ReplacementPolicy]]

    def lives(self, history: History) -> LifeData:
        """The lives whose likelihood is that of the history under this model."""
        rows = self._lives(history)
        assert rows.roster is not None
        return from_rows(
            replace(rows, roster=replace(rows.roster, repair=self.key or None)), history
        )

    @extended_reals()
    def failure_count(
        self, predictive: Predictive, fleet: LifeData | None, horizon: float
    ) -> FailureCount:
        """The fleet's failures in `horizon` more demands for each unit."""
        if fleet is None or horizon == 0:
            return no_failures_among(fleet.units if fleet else 0)
        if predictive.draws is None:
            return self._count_under_fit(
                predictive.fit, fleet, horizon, predictive.confidence.method
            )
        return self._count_over_draws(predictive.draws, predictive.data, fleet, horizon)

    @abstractmethod
    def expected_failures(self, law: Law, fleet: LifeData, horizon: float) -> float:
        """The mean of that count under one law."""

    @abstractmethod
    def failure_count_by_mode(
        self, law: CompetingLaw, fleet: LifeData, horizon: float
    ) -> dict[str, FailureCount]:
        """The same count, split among competing failure modes."""

    @abstractmethod
    def _lives(self, history: History) -> Rows: ...

    @abstractmethod
    def _count_under_fit(
        self, fit: Fit, fleet: LifeData, horizon: float, method: Method
    ) -> FailureCount: ...

    @abstractmethod
    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, fleet: LifeData, horizon: float
    ) -> FailureCount: ...


class Recurrent(RepairModel):
    """A repaired unit can fail again. A model gives the moments of one unit's count."""

    process: ClassVar[str]
    """Completes "The data favour"."""
    legend: ClassVar[str]
    """Names its curve on a chart."""

    @abstractmethod
    def moments(self, law: Law, ages: Array, horizon: float, cells: int) -> tuple[Array, Array]:
        """For each law and each of a row of ages: the mean count, and the mean less the variance.

        The horizon may be cut into so many cells. Callers hold `extended_reals()`.
        """

    @abstractmethod
    def mean_cumulative(self, law: Law, ages: Array) -> Array:
        """The failures expected of a new unit by each of these close, rising ages, from 0."""

    @abstractmethod
    def _expected_beyond(
        self, law: Law, data: LifeData, ages: Array, count: Array, horizon: float
    ) -> Array:
        """For each law, the failures expected at ages that no record reaches."""

    @abstractmethod
    def _mode_weights(
        self, law: CompetingLaw, ages: Array, count: Array, horizon: float, total: Array
    ) -> Array:
        """For each mode and draw, a weight in proportion to its part of the `total` failures."""

    def _typical_count(self, count: FailureCount, draws: ModelAverage) -> float:
        """The figure to give as the failures expected."""
        return count.expected

    @extended_reals()
    def expected_failures(self, law: Law, fleet: LifeData, horizon: float) -> float:
        if horizon == 0:
            return 0.0
        return float(self._fleet_moments(law, fleet, horizon, finely=True)[0, 0])

    @extended_reals()
    def failure_count_by_mode(
        self, law: CompetingLaw, fleet: LifeData, horizon: float
    ) -> dict[str, FailureCount]:
        total, shortfall = self._fleet_moments(law, fleet, horizon).T
        ages, count = condense(fleet.lower, fleet.count, fewest=100)
        weights = self._mode_weights(law, ages, count, horizon, total)
        shares, equal = np.nan_to_num(weights / weights.sum(axis=0)), np.ones(len(total))
        return {
            name: replace(
                with_moments(fleet.units, share * total, share**2 * shortfall, equal), most=2**62
            )
            for name, share in zip(law.modes, shares, strict=True)
        }

    def _count_under_fit(
        self, fit: Fit, fleet: LifeData, horizon: float, method: Method
    ) -> FailureCount:
        """The count's variance keeps the ratio to its mean that it has at the estimate."""

        def log_mean(law: Law, _: Array) -> Array:
            return np.log(self._fleet_moments(law, fleet, horizon)[:, :1])

        expected, shortfall = self._fleet_moments(fit.law, fleet, horizon, finely=True)[0]
        mean = Quantity(log_mean, np.exp, np.zeros(1))
        means, weights = confidence_distribution(fit, mean, method, highest=30)
        count = _mixture(fleet, horizon, means, means * shortfall / max(expected, 1e-300), weights)
        beyond = self._fleet_beyond(fit.law, fit.data, fleet, horizon).item()
        return replace(count, expected=expected, extrapolated=beyond)

    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, fleet: LifeData, horizon: float
    ) -> FailureCount:
        means, shortfalls = draws.each(lambda law: self._fleet_moments(law, fleet, horizon)).T
        count = _mixture(fleet, horizon, means, shortfalls, draws.weights)
        beyond = draws.each(lambda law: self._fleet_beyond(law, data, fleet, horizon)[:, None])
        share_beyond = draws.weights @ np.nan_to_num(beyond[:, 0] / means).clip(0, 1)
        expected = self._typical_count(count, draws)
        return replace(
            count, expected=expected, extrapolated=share_beyond * expected, shared=draws.shared
        )

    def _fleet_moments(
        self, law: Law, fleet: LifeData, horizon: float, finely: bool = False
    ) -> Array:
        """A row for each law: the two `moments`, summed over the units."""
        knots = _AGES_FOR_ONE_LAW if finely else _AGES_FOR_MANY
        cells = _CELLS_FOR_ONE_LAW if finely else _CELLS_FOR_MANY
        ages, count = spread_over_knots(fleet.lower, fleet.count, knots)
        moments = self.moments(law, ages[None, :], horizon, cells)
        return np.column_stack([moment @ count for moment in moments])

    def _fleet_beyond(self, law: Law, data: LifeData, fleet: LifeData, horizon: float) -> Array:
        ages, count = spread_over_knots(fleet.lower, fleet.count, _AGES_FOR_MANY)
        return self._expected_beyond(law, data, ages, count, horizon)


def _mixture(
    fleet: LifeData, horizon: float, means: Array, shortfalls: Array, weights: Array
) -> FailureCount:
    most = fleet.units * horizon if fleet.whole else np.inf
    means = np.nan_to_num(means, nan=1e15).clip(0, 1e15)
    count = with_moments(fleet.units, means, np.nan_to_num(shortfalls), weights)
    return replace(count, most=int(min(max(most, fleet.units), 2.0**62)))


def cell_edges(horizon: float, cells: int, whole: bool) -> Array:
    """Every demand if they are few. Otherwise closer at the start, where a short life ends."""
    if whole and horizon <= cells:
        return np.arange(horizon + 1)
    edges = horizon * np.linspace(0, 1, cells + 1) ** 2
    return np.unique(np.round(edges)) if whole else edges


def cumhaz_in_cells(law: Law, ages: Array, edges: Array) -> Array:
    """The cumulative hazard within each cell ahead of each age, by (law, age, cell)."""
    marks = ages[0][:, None] + edges
    found = law.cumhaz_between(marks[:, :-1].reshape(1, -1), marks[:, 1:].reshape(1, -1))
    return np.nan_to_num(found, nan=np.inf, posinf=np.inf).reshape(len(found), *marks[:, 1:].shape)
