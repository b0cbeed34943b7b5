"""The failures to come among the units still running: by group, by failure mode and in all."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, cast

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.life_data import LifeData, still_running
from reliability_core.decisions.failure_count import FailureCount, total_of
from reliability_core.decisions.forecast import Forecast, summarised
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.lazy import lazy
from reliability_core.prediction import choosing
from reliability_core.prediction.figures import Disagreement, Figures
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.watch_list import WatchList, watch_list
from reliability_core.repairable import repair_of


@dataclass(frozen=True)
class FleetRow:
    """Its fields are JSON keys."""

    group: str | None
    """None for all units together."""
    model: str
    pooled: bool | None
    """Whether a group's row rests on what other units show, for want of failures of its own."""
    adequate: bool | None
    forecast: Forecast
    spread: Disagreement | None = None
    alone: Forecast | None = None
    """The model's own forecast, where `forecast` also allows for its being wrong."""
    sum_of: Literal["groups", "modes"] | None = None


@dataclass(frozen=True)
class ModeRow:
    expected: float
    low: int
    high: int
    share: float
    """Of all the failures expected."""


@dataclass(frozen=True, eq=False)
class Cohort:
    """Units that share one predictive distribution."""

    units: LifeData
    findings: LifeFindings
    """Those that the distribution comes from. They may be of more units, or of fewer modes."""
    predictive: Predictive
    _counts: dict[tuple[Predictive, float], FailureCount] = field(default_factory=dict)

    @lazy
    def running(self) -> LifeData | None:
        return still_running(self.units)

    def failure_count(self, horizon: float) -> FailureCount:
        return self._count_under(self.predictive, horizon)

    def forecast(self, asked: Questions) -> Forecast:
        found = self._forecast_under(self.predictive, asked)
        if self.predictive.floor is None or (own := self.forecast_alone(asked)) is None:
            return found
        low, high = min(found.low, own.low), max(found.high, own.high)
        return replace(found, low=low, high=high, spares=max(found.spares, own.spares))

    def forecast_alone(self, asked: Questions) -> Forecast | None:
        alone = self.predictive.alone
        return self._forecast_under(alone, asked) if alone else None

    def disagreement(self, horizon: float) -> Disagreement | None:
        """On the failures expected."""
        if (running := self.running) is None:
            return None
        repair, figures = repair_of(self.findings.data), Figures(self.findings, self.predictive)
        return figures.disagreement(
            lambda law: repair.expected_failures(law, running, horizon), "risk"
        )

    def _forecast_under(self, predictive: Predictive, asked: Questions) -> Forecast:
        count = self._count_under(predictive, asked.horizon)
        return summarised(count, predictive.confidence, asked.service_level)

    def _count_under(self, predictive: Predictive, horizon: float) -> FailureCount:
        if (predictive, horizon) not in self._counts:
            count = repair_of(predictive.data).failure_count(predictive, self.running, horizon)
            self._counts[predictive, horizon] = count
        return self._counts[predictive, horizon]


@dataclass(frozen=True, eq=False)
class Fleet:
    whole: Cohort
    """All the units, as one population."""
    units_by_group: dict[str, LifeData]
    asked: Questions

    @lazy
    def groups(self) -> dict[str, Cohort]:
        findings, pooled, cohorts = self.whole.findings, self.whole.predictive, {}
        for name, own in findings.groups.items():
            predictive = choosing.for_group(findings, name, self.asked.model, pooled)
            source = findings if predictive is pooled else own
            cohorts[name] = Cohort(self.units_by_group[name], source, predictive)
        return cohorts

    @property
    def _adds_up_groups(self) -> bool:
        """Where the groups differ, each unit's risk is that of its own."""
        return self.whole.findings.groups_differ

    def forecast(self, horizon: float) -> Forecast:
        """Of all the units."""
        asked = replace(self.asked, horizon=horizon)
        return self._sum_of_groups(asked) if self._adds_up_groups else self.whole.forecast(asked)

    def rows(self) -> list[FleetRow]:
        """A row for each group, and one for all units."""
        rows = [self._row(name, cohort) for name, cohort in self.groups.items()]
        if not self._adds_up_groups:
            return [*rows, self._row(self.asked.group, self.whole)]
        model, total = self.whole.predictive.fit.model.key, self._sum_of_groups(self.asked)
        adequate = False if any(row.adequate is False for row in rows) else None
        return [*rows, FleetRow(None, model, False, adequate, total, sum_of="groups")]

    def watch_list(self) -> WatchList:
        parts: dict[str | None, tuple[Predictive, LifeData]] = {}
        for name, units in self.units_by_group.items():
            cohort = self.groups[name] if self._adds_up_groups else self.whole
            parts[name] = cohort.predictive, units
        everyone = {self.asked.group: (self.whole.predictive, self.whole.units)}
        return watch_list(parts or everyone, self.asked)

    def modes(self, total: Forecast) -> dict[str, ModeRow]:
        """How the expected failures fall among the modes, the largest share first."""
        findings = self.whole.findings
        if not findings.modes or not total.expected:
            return {}
        found: dict[str, list[FailureCount]] = {name: [] for name in findings.modes}
        for cohort in self.groups.values() if self._adds_up_groups else [self.whole]:
            for name, count in self._count_by_mode(cohort).items():
                found[name].append(count)
        seed = findings.population.seed
        sums = {name: total_of(counts, seed) for name, counts in found.items() if counts}
        scale = total.expected / sum(count.expected for count in sums.values())
        rows = {}
        for name, count in sorted(sums.items(), key=lambda item: -item[1].expected):
            own = summarised(count.scaled(scale), findings.confidence, self.asked.service_level)
            rows[name] = ModeRow(own.expected, own.low, own.high, own.expected / total.expected)
        return rows

    def _count_by_mode(self, cohort: Cohort) -> dict[str, FailureCount]:
        findings, horizon = cohort.findings, self.asked.horizon
        if cohort.running is None:
            return {}
        if findings.modes:
            law = cast(CompetingLaw, findings.population.competing.draws[0].law)
            return repair_of(findings.data).failure_count_by_mode(law, cohort.running, horizon)
        # A group with under two modes of its own shares its failures as they fell so far.
        seen = findings.data if findings.data.failures else self.whole.findings.data
        count = cohort.failure_count(horizon)
        return {
            name: count.scaled(own.failures / seen.failures) for name, own in seen.modes.items()
        }

    def _row(self, group: str | None, cohort: Cohort) -> FleetRow:
        predictive, asked = cohort.predictive, self.asked
        model, adequate = predictive.fit.model.key, None
        if predictive.has_own_model:
            adequate = cohort.findings.evidence.tested(model).goodness.adequate
        leans_on_others = (
            predictive is self.whole.predictive or predictive.origin is Origin.FEW_FAILURES
        )
        return FleetRow(
            group=group,
            model=model,
            pooled=group != asked.group and leans_on_others,
            adequate=adequate,
            forecast=cohort.forecast(asked),
            spread=cohort.disagreement(asked.horizon),
            alone=cohort.forecast_alone(asked),
            sum_of="modes" if predictive.origin is Origin.COMPETING_RISKS else None,
        )

    def _sum_of_groups(self, asked: Questions) -> Forecast:
        findings, cohorts = self.whole.findings, list(self.groups.values())
        counts = [cohort.failure_count(asked.horizon) for cohort in cohorts]
        total = total_of(counts, findings.population.seed)
        found = summarised(total, findings.confidence, asked.service_level)
        # A group's own forecast may be wider than its draws. The sum needs no less than that one,
        # with the other groups at their medians.
        medians = np.array([count.quantile(0.5) for count in counts])
        own = np.array([(f.high, f.spares) for f in (cohort.forecast(asked) for cohort in cohorts)])
        high, spares = (own + (medians.sum() - medians)[:, None]).max(axis=0).tolist()
        return replace(found, high=max(found.high, high), spares=max(found.spares, spares))
