"""Cohorts: running units that share one predictive distribution, and their failures to come."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.analysis.own_risks import OwnRisks
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.data.life_data import LifeData, rows_of, running_mask
from reliability_core.decisions.forecast import FailureCount, Forecast, Service, Spans, summarised
from reliability_core.inference.predictive import Predictive
from reliability_core.lazy import lazy, memoised
from reliability_core.numerics.arrays import Array, Index
from reliability_core.prediction.figures import Disagreement, Figures
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import present_rates
from reliability_core.repairable import repair_of
from reliability_core.repairable.repair_model import RepairModel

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

    @classmethod
    def of(cls, data: LifeData, asked: Questions, usual_rate: float) -> Running:
        rows = np.flatnonzero(running_mask(rows_of(data)))
        return cls(data, rows, present_rates(data, rows, asked.per_year), usual_rate)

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
        return asked.years * np.where(np.isnan(self.rates), self.usual_rate, self.rates)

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
        repair, service = repair_of(self.predictive.data), self.running.service(asked)
        refilled = repair.with_spares(self.in_season(asked), service)
        return self._counted(refilled, self.predictive, asked)

    def in_season(self, asked: Questions) -> Predictive:
        """At today's level, in the season of the horizon."""
        return self.predictive.over(self.running.years(asked), False)

    def forecast(self, asked: Questions) -> Forecast:
        found = self._forecast_under(self.predictive, asked)
        if self.predictive.floor is None or (own := self.forecast_alone(asked)) is None:
            return found
        low, high = min(found.low, own.low), max(found.high, own.high)
        return replace(found, low=low, high=high, spares=max(found.spares, own.spares))

    def forecast_alone(self, asked: Questions) -> Forecast | None:
        alone = self.predictive.alone
        return self._forecast_under(alone, asked) if alone else None

    def disagreement(self, asked: Questions) -> Disagreement | None:
        """On the failures expected."""
        if not self.running.units:
            return None
        repair, service = repair_of(self.predictive.data), self.running.service(asked)
        figures = Figures(self.model.pooled, self.predictive)
        return figures.disagreement(lambda law: repair.expected_failures(law, service), "risk")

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
        still = repair.failure_count(predictive.over(years, False), service)
        if (drifting := predictive.over(years, True)) is predictive:
            return still
        spread = repair.failure_count(drifting, service)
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
    label: str | None = None
    """The group that all the regression's units are of, if it is a group's own."""

    @classmethod
    def of(
        cls,
        running: Running,
        model: PopulationModel,
        risks: OwnRisks,
        asked: Questions,
        group: str | None,
    ) -> UnlikeUnits:
        rows, labels = running.rows, model.population.effects.groups
        groups = np.full(len(rows), group, dtype=object)
        if labels is not None and model.pooled.groups:
            groups = np.array(labels.names, dtype=object)[labels.codes[rows]]
        apart = np.unique(groups.astype(str), return_inverse=True)[1]
        members = risks.cohorts(rows, apart) if len(rows) else []
        return cls(running, model, risks, asked, groups, members, group)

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
            units = self.running.take(positions)
            predictive = self.risks.of_all(units.rows, units.ages, units.spans(self.asked))
            label = ": ".join(filter(None, [self.label, self.risks.describe(units.rows)]))
            cohorts.append(Cohort(units, self.model, predictive, self.groups[positions[0]], label))
        return cohorts
