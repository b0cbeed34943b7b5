"""Cohorts: running units that share one predictive distribution, and their failures to come."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from reliability_core.analysis.own_risks import OwnRisks
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.data.life_data import LifeData, rows_of, running_mask
from reliability_core.decisions.forecast import (
    FailureCount,
    Forecast,
    PlannedCount,
    Service,
    Spans,
    summarised,
)
from reliability_core.decisions.schedule import NEVER, Schedule
from reliability_core.inference.competing import as_one_law
from reliability_core.inference.predictive import Predictive
from reliability_core.lazy import lazy, memoised
from reliability_core.numerics.arrays import Array, Index
from reliability_core.prediction.figures import Disagreement, Figures
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import present_rates
from reliability_core.repairable import repair_of
from reliability_core.repairable.repair_model import RepairModel

_DRAWS_FOR_SHARES = 24
_PERIODS_A_YEAR = 12.0
"""Dated records give no rate of use only where their periods are mere numbers."""


def years_of(asked: Questions, usual_rate: float) -> float:
    """How long the horizon lasts, at the usual rate of use."""
    if asked.years is not None:
        return asked.years
    return asked.horizon / (usual_rate if usual_rate > 0 else _PERIODS_A_YEAR)


@dataclass(frozen=True, eq=False)
class Running:
    """Some or all of the running units of a population."""

    data: LifeData
    rows: Index
    rates: Array
    """Each one's demands a year, NaN where that is not known."""
    usual_rate: float
    """For a horizon in calendar time, it stands in for those that are not known."""
    schedule: Schedule | None
    """By which they are taken to be replaced."""

    @classmethod
    def of(
        cls, data: LifeData, asked: Questions, usual_rate: float, schedule: Schedule | None
    ) -> Running:
        rows = np.flatnonzero(running_mask(rows_of(data)))
        return cls(data, rows, present_rates(data, rows, asked.per_year), usual_rate, schedule)

    def take(self, chosen: Index) -> Running:
        return replace(self, rows=self.rows[chosen], rates=self.rates[chosen])

    @property
    def ages(self) -> Array:
        return rows_of(self.data).lower[self.rows]

    @property
    def count(self) -> Array:
        return rows_of(self.data).count[self.rows]

    @property
    def units(self) -> int:
        return round(self.count.sum())

    def spans(self, asked: Questions) -> Spans:
        """The demands that each will see within the horizon."""
        if asked.years is None:
            return asked.horizon
        return asked.years * self.rates_or_usual

    @property
    def rates_or_usual(self) -> Array:
        return np.where(np.isnan(self.rates), self.usual_rate, self.rates)

    def spans_until_replaced(self, asked: Questions) -> Spans:
        """Those that are past a set age are taken as left in service."""
        if self.schedule is None or (age := self.schedule.set_age) is None:
            return self.spans(asked)
        return np.minimum(self.spans(asked), np.where(self.ages < age, age - self.ages, np.inf))

    def years(self, asked: Questions) -> float:
        return years_of(asked, self.usual_rate)

    def service(self, asked: Questions) -> Service:
        return Service.of(self.ages, self.count, self.spans(asked))


@dataclass(frozen=True, eq=False)
class Cohort:
    running: Running
    model: PopulationModel
    """The one that the distribution comes from. It may be of more units, or of fewer modes."""
    predictive: Predictive
    group: str | None = None
    label: str = ""
    """What its units have in common, where they have a distribution of their own."""

    def failure_count(self, asked: Questions) -> FailureCount:
        return self._count_under(self.predictive, asked)

    def count_with_spares(self, asked: Questions) -> FailureCount:
        """Where every unit that fails is replaced by one that can fail too."""
        return self._counted(self._refilled(asked), self.predictive, asked)

    def roughly_used(self, asked: Questions) -> Array:
        """The same failures, and the planned replacements, from so few draws that it is quick."""
        service, schedule = self.running.service(asked), self.running.schedule or NEVER
        if service.is_empty:
            return np.zeros(2)
        repair, few = (
            repair_of(self.predictive.data).refilled,
            service.by_replacements_due(schedule),
        )
        predictive = self.in_season(asked).thinned(_DRAWS_FOR_SHARES)
        if (draws := predictive.draws) is None:
            return repair.scheduled_totals(predictive.fit.law, few, schedule)[0, [0, 2]]
        totals = repair.scheduled_totals(as_one_law(draws, predictive.whole), few, schedule)
        return repair.typical(np.nan_to_num(totals[:, [0, 2]]), draws)

    def _refilled(self, asked: Questions) -> RepairModel:
        repair, running = repair_of(self.predictive.data), self.running
        if running.schedule or repair.spares_matter(self.in_season(asked), running.service(asked)):
            return repair.refilled
        return repair

    def in_season(self, asked: Questions) -> Predictive:
        """At today's level, in the season of the horizon."""
        return self.predictive.over(self.running.years(asked), False)

    def forecast(self, asked: Questions) -> Forecast:
        found = self._forecast_under(self.predictive, asked)
        has_floor = self.predictive.floor and not self.running.schedule
        if not has_floor or (own := self.forecast_alone(asked)) is None:
            return found
        low, high = min(found.low, own.low), max(found.high, own.high)
        return replace(found, low=low, high=high, spares=max(found.spares, own.spares))

    def forecast_alone(self, asked: Questions) -> Forecast | None:
        alone = None if self.running.schedule else self.predictive.alone
        return self._forecast_under(alone, asked) if alone else None

    def disagreement(self, asked: Questions) -> Disagreement | None:
        """On the failures expected."""
        if not self.running.units:
            return None
        repair, service = repair_of(self.predictive.data), self.running.service(asked)
        figures = Figures(self.model.pooled, self.predictive)
        if (schedule := self.running.schedule) and not service.is_empty:
            few = service.by_replacements_due(schedule)
            return figures.disagreement(
                lambda law: repair.scheduled_totals(law, few, schedule)[0, 0], "risk"
            )
        return figures.disagreement(lambda law: repair.expected_failures(law, service), "risk")

    def under(self, schedule: Schedule | None) -> Cohort:
        return replace(self, running=replace(self.running, schedule=schedule))

    def _forecast_under(self, predictive: Predictive, asked: Questions) -> Forecast:
        count = self._count_under(predictive, asked)
        return summarised(count, predictive.confidence, asked.service_level)

    def _count_under(self, predictive: Predictive, asked: Questions) -> FailureCount:
        return self._counted(repair_of(predictive.data), predictive, asked)

    @memoised(key=lambda repair, predictive, asked: (repair, predictive, asked.ahead))
    def _counted(
        self, repair: RepairModel, predictive: Predictive, asked: Questions
    ) -> FailureCount:
        """Its spread allows for the level's drift. What is expected does not: that is as likely
        to halve the level as to double it, which would only inflate a mean."""
        service, years = self.running.service(asked), self.running.years(asked)
        still = repair.failure_count(predictive.over(years, False), service, self.running.schedule)
        if (drifting := predictive.over(years, True)) is predictive:
            return still
        spread = repair.failure_count(drifting, service, self.running.schedule)
        if spread.planned and still.planned:
            spread = replace(
                spread, planned=PlannedCount(still.planned.expected, spread.planned.moments)
            )
        return replace(spread, expected=still.expected, extrapolated=still.extrapolated)


@dataclass(frozen=True, eq=False)
class UnlikeUnits:
    """Running units that one regression gives their own risks."""

    running: Running
    model: PopulationModel
    risks: OwnRisks
    asked: Questions
    groups: np.ndarray
    """The name of each unit's group."""
    members: list[Index]
    """The positions of each cohort's units."""
    schedule_of: Callable[[str | None], Schedule | None]
    """By the name of a group."""
    label: str | None = None
    """The group that all the regression's units are of, if it is a group's own."""

    @classmethod
    def of(
        cls,
        running: Running,
        model: PopulationModel,
        risks: OwnRisks,
        asked: Questions,
        schedule_of: Callable[[str | None], Schedule | None],
        group: str | None,
    ) -> UnlikeUnits:
        rows, labels = running.rows, model.population.effects.groups
        groups = np.full(len(rows), group, dtype=object)
        if labels is not None and model.pooled.groups:
            groups = np.array(labels.names, dtype=object)[labels.codes[rows]]
        apart = np.unique(groups.astype(str), return_inverse=True)[1]
        members = risks.cohorts(rows, apart) if len(rows) else []
        return cls(running, model, risks, asked, groups, members, schedule_of, group)

    def only(self, group: str) -> UnlikeUnits:
        """One group's units, in the same cohorts as among all, and so with the same forecast."""
        kept = np.flatnonzero(self.groups == group)
        members = [kept.searchsorted(m) for m in self.members if self.groups[m[0]] == group]
        running, groups = self.running.take(kept), self.groups[kept]
        return replace(self, running=running, groups=groups, members=members)

    @lazy
    def cohorts(self) -> list[Cohort]:
        """A forecast needs only the sum of the risks, so nearly equal ones are made equal."""
        cohorts = []
        for positions in self.members:
            group = self.groups[positions[0]]
            units = replace(self.running.take(positions), schedule=self.schedule_of(group))
            predictive = self.risks.of_all(units.rows, units.ages, units.spans(self.asked))
            label = ": ".join(filter(None, [self.label, self.risks.describe(units.rows)]))
            cohorts.append(Cohort(units, self.model, predictive, group, label))
        return cohorts
