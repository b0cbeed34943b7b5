"""What a repair does: to the lives in a history, to the failures ahead, and to replacement."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData, from_history
from reliability_core.data.rows import Rows
from reliability_core.decisions.forecast import (
    FailureCount,
    PlannedCount,
    Service,
    Spans,
    confidence_distribution,
    near_neighbours,
    no_failures_among,
    with_moments,
)
from reliability_core.decisions.replacement import ReplacementPolicy
from reliability_core.decisions.schedule import Schedule
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.confidence import Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Quantity
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.repairable.renewal_reward import scheduled_moments

_CELLS_FOR_ONE_LAW, _CELLS_FOR_MANY = 400, 20
_AGES_FOR_ONE_LAW, _AGES_FOR_MANY = 300, 24
_UNITS_IN_FULL = 100
_DRAWS_UNDER_A_SCHEDULE, _DRAWS_FOR_A_SHARE = 400, 40


@dataclass(frozen=True)
class RepairModel(ABC):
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
    counts_spares_apart: ClassVar[bool] = False
    """Whether a forecast leaves out the failures of the spares, so that the stock must add them."""
    policy: ClassVar[type[ReplacementPolicy]]

    def lives(self, history: History) -> LifeData:
        """The lives whose likelihood is that of the history under this model."""
        return from_history(history, self)

    def life_rows(self, history: History) -> Rows:
        rows = self._lives(history.with_replacements_marked())
        assert rows.roster is not None
        return replace(rows, roster=replace(rows.roster, repair=self.key or None))

    @extended_reals()
    def failure_count(
        self, predictive: Predictive, service: Service, schedule: Schedule | None = None
    ) -> FailureCount:
        if service.is_empty:
            return no_failures_among(service.units)
        if schedule:
            return self._count_under_a_schedule(predictive, service, schedule)
        if predictive.draws is None:
            return self._count_under_fit(predictive.fit, service, predictive.confidence.method)
        return self._count_over_draws(predictive.draws, predictive.data, service)

    def _count_under_a_schedule(
        self, predictive: Predictive, service: Service, schedule: Schedule
    ) -> FailureCount:
        """With the planned replacements, which the count of each draw carries along."""
        few = service.by_replacements_due(schedule)

        def moments(law: Law) -> Array:
            return np.nan_to_num(self.scheduled_totals(law, few, schedule))

        if draws := predictive.thinned(_DRAWS_UNDER_A_SCHEDULE).draws:
            totals, weights = draws.each(moments), draws.weights
            expected, planned = self.typical(totals[:, [0, 2]], draws).tolist()
        else:  # The variances keep their values at the estimate, and the plan its regression.
            expected, variance, planned, _, covariance = (best := moments(predictive.fit.law))[0]
            mean = Quantity(lambda law, _: np.log(moments(law)[:, :1].clip(1e-300)), np.exp)
            method = predictive.confidence.method
            means, weights = confidence_distribution(predictive.fit, mean, method, highest=30)
            totals = np.repeat(best, len(means), axis=0)
            totals[:, :2] *= means[:, None] / max(expected, 1e-300)
            totals[:, 2] += (means - expected) * covariance / max(variance, 1e-300)
        failures, variances, of_the_plan = totals[:, 0], totals[:, 1], totals[:, 2:]
        of_the_plan[:, 0] = of_the_plan[:, 0].clip(0)
        of_the_plan[:, 1] += schedule.doubt * of_the_plan[:, 0] ** 2
        count = _mixture(service, predictive.data.whole, failures, failures - variances, weights)
        left_alone = self.failure_count(
            predictive.thinned(_DRAWS_FOR_A_SHARE), few.between_replacements(schedule)
        )
        return replace(
            count,
            expected=expected,
            extrapolated=expected * left_alone.extrapolated / max(left_alone.expected, 1e-300),
            shared=bool(draws and draws.shared),
            planned=PlannedCount(planned, of_the_plan),
        )

    @extended_reals()
    def scheduled_totals(self, law: Law, service: Service, schedule: Schedule) -> Array:
        """A row for each law: the `Moments`, summed over the units."""
        edges = cell_edges(service.spans, _CELLS_FOR_MANY, law.discrete)
        refilled = isinstance(self, Recurrent)
        moments = scheduled_moments(law, service, edges, schedule, self.keeps_age, refilled)
        return np.column_stack([moment @ service.count for moment in moments])

    def typical(self, means: Array, draws: ModelAverage) -> Array:
        """The figure to give as the failures expected, from a row of means for each draw.

        Where age continues, or the level has changed, no bound holds the count, and a few draws
        would decide its mean. It is then the median.
        """
        if self.keeps_age or (draws.levels and draws.levels.has_changed):
            return np.quantile(means, 0.5, 0, weights=draws.weights, method="inverted_cdf")
        return draws.weights @ means

    @property
    def refilled(self) -> RepairModel:
        """The model that counts the failures of the spares too."""
        return self

    def spares_matter(self, predictive: Predictive, service: Service) -> bool:
        """Whether the `refilled` model would count more."""
        return False

    def expected_of_each(self, predictive: Predictive, ages: Array, spans: Spans) -> Array | None:
        """Each unit's failures ahead. None if it can fail only once, so that its risk says all."""
        return None

    @abstractmethod
    def expected_failures(self, law: Law, service: Service) -> float:
        """The mean of that count under one law."""

    @abstractmethod
    def failure_count_by_mode(self, law: CompetingLaw, service: Service) -> dict[str, FailureCount]:
        """The same count, split among competing failure modes."""

    @abstractmethod
    def _lives(self, history: History) -> Rows: ...

    @abstractmethod
    def _count_under_fit(self, fit: Fit, service: Service, method: Method) -> FailureCount: ...

    @abstractmethod
    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, service: Service
    ) -> FailureCount: ...


class Recurrent(RepairModel):
    """A repaired unit can fail again. A model gives the moments of one unit's count."""

    process: ClassVar[str]
    """Completes "The data favour"."""
    legend: ClassVar[str]
    """Names its curve on a chart."""

    @abstractmethod
    def moments(self, law: Law, ages: Array, horizon: Spans, cells: int) -> tuple[Array, Array]:
        """For each law and each of a row of ages: the mean count, and the mean less the variance.

        The horizon may be cut into so many cells. Callers hold `extended_reals()`.
        """

    @abstractmethod
    def mean_cumulative(self, law: Law, ages: Array) -> Array:
        """The failures expected of a new unit by each of these close, rising ages, from 0."""

    @abstractmethod
    def _expected_beyond(self, law: Law, data: LifeData, service: Service) -> Array:
        """For each law, the failures expected at ages that no record reaches."""

    @abstractmethod
    def _mode_weights(self, law: CompetingLaw, service: Service, total: Array) -> Array:
        """For each mode and draw, a weight in proportion to its part of the `total` failures."""

    @extended_reals()
    def expected_failures(self, law: Law, service: Service) -> float:
        if service.is_empty:
            return 0.0
        return float(self._fleet_moments(law, service, finely=True)[0, 0])

    @extended_reals()
    def expected_of_each(self, predictive: Predictive, ages: Array, spans: Spans) -> Array:
        """Beyond _UNITS_IN_FULL different units, near neighbours share their failures a demand."""
        cells, few_ages, few_spans = near_neighbours(ages, spans, _UNITS_IN_FULL)
        horizon = few_spans.clip(1e-12) if np.ndim(spans) else spans
        if not np.max(horizon) > 0:
            return np.zeros(len(ages))

        def means(law: Law) -> Array:
            return np.nan_to_num(self.moments(law, few_ages[None, :], horizon, _CELLS_FOR_MANY)[0])

        draws = predictive.draws
        found = self.typical(draws.each(means), draws) if draws else means(predictive.fit.law)[0]
        return found[cells] * spans / few_spans[cells].clip(1e-12)

    @extended_reals()
    def failure_count_by_mode(self, law: CompetingLaw, service: Service) -> dict[str, FailureCount]:
        total, shortfall = self._fleet_moments(law, service).T
        weights = self._mode_weights(law, service.condensed(100), total)
        shares, equal = np.nan_to_num(weights / weights.sum(axis=0)), np.ones(len(total))
        return {
            name: replace(
                with_moments(service.units, share * total, share**2 * shortfall, equal), most=2**62
            )
            for name, share in zip(law.modes, shares, strict=True)
        }

    def _count_under_fit(self, fit: Fit, service: Service, method: Method) -> FailureCount:
        """The count's variance keeps the ratio to its mean that it has at the estimate."""
        few = service.on_knots(_AGES_FOR_MANY)

        def log_mean(law: Law, _: Array) -> Array:
            return np.log(self._fleet_moments(law, few)[:, :1])

        expected, shortfall = self._fleet_moments(fit.law, service, finely=True)[0]
        mean = Quantity(log_mean, np.exp)
        means, weights = confidence_distribution(fit, mean, method, highest=30)
        count = _mixture(
            service, fit.data.whole, means, means * shortfall / max(expected, 1e-300), weights
        )
        beyond = self._expected_beyond(fit.law, fit.data, few).item()
        return replace(count, expected=expected, extrapolated=beyond)

    def _count_over_draws(
        self, draws: ModelAverage, data: LifeData, service: Service
    ) -> FailureCount:
        few = service.on_knots(_AGES_FOR_MANY)
        means, shortfalls = draws.each(lambda law: self._fleet_moments(law, few)).T
        count = _mixture(service, data.whole, means, shortfalls, draws.weights)
        beyond = draws.each(lambda law: self._expected_beyond(law, data, few)[:, None])
        both = np.column_stack([count.means, np.fmin(beyond[:, 0], count.means)])
        expected, extrapolated = self.typical(both, draws).tolist()
        return replace(count, expected=expected, extrapolated=extrapolated, shared=draws.shared)

    def _fleet_moments(self, law: Law, service: Service, finely: bool = False) -> Array:
        """A row for each law: the two `moments`, summed over the units."""
        few = service.on_knots(_AGES_FOR_ONE_LAW if finely else _AGES_FOR_MANY)
        cells = _CELLS_FOR_ONE_LAW if finely else _CELLS_FOR_MANY
        moments = self.moments(law, few.ages[None, :], few.spans, cells)
        return np.column_stack([moment @ few.count for moment in moments])


def _mixture(
    service: Service, whole: bool, means: Array, shortfalls: Array, weights: Array
) -> FailureCount:
    """Only a life in whole demands has a most: a failure on each of them."""
    most = (service.count * np.ceil(service.spans)).sum() if whole else np.inf
    means = np.nan_to_num(means, nan=1e15).clip(0, 1e15)
    count = with_moments(service.units, means, np.nan_to_num(shortfalls), weights)
    return replace(count, most=int(min(max(most, service.units), 2.0**62)))


def cell_edges(horizon: Spans, cells: int, whole: bool) -> Array:
    """A row for each unit, or one for all.

    Every demand if they are few. Otherwise closer at the start, where a short life ends.
    """
    if isinstance(horizon, np.ndarray):
        return np.outer(horizon, np.linspace(0, 1, cells + 1) ** 1.5)
    if whole and horizon <= cells:
        return np.arange(horizon + 1)[None, :]
    edges = horizon * np.linspace(0, 1, cells + 1) ** 2
    return (np.unique(np.round(edges)) if whole else edges)[None, :]
