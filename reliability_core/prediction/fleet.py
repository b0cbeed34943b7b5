"""The failures to come among the units still running: by group, by failure mode and in all."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, cast

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.new_unit import phrase
from reliability_core.data.life_data import LifeData, derived, rows_of, running_mask, still_running
from reliability_core.decisions.failure_count import FailureCount, total_of
from reliability_core.decisions.forecast import Forecast, summarised
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.fit import Fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Index
from reliability_core.prediction import choosing
from reliability_core.prediction.figures import Disagreement, Figures
from reliability_core.prediction.own_risks import WEIBULLS, OwnRisks
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.watch_list import Listed, WatchList, like_units, unlike_units
from reliability_core.repairable import repair_of

SumOf = Literal["groups", "modes", "units"]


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
    sum_of: SumOf | None = None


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
    group: str | None = None
    label: str = ""
    """What its units have in common, where they have a distribution of their own."""
    rows: Index | None = None
    """Their rows in the findings' data, if that comes from a regression."""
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
class _Unlike:
    """Units that one regression gives their own risks."""

    units: LifeData
    own: OwnRisks
    group: str | None
    horizon: float

    @lazy
    def _running(self) -> Index:
        return np.flatnonzero(running_mask(rows_of(self.units)))

    @lazy
    def _groups(self) -> np.ndarray:
        """The name of each row's group."""
        findings, size = self.own.findings, len(rows_of(self.units).count)
        if (labels := findings.population.effects.groups) is None or not findings.groups:
            return np.full(size, self.group, dtype=object)
        return np.array(labels.names, dtype=object)[labels.codes]

    @lazy
    def cohorts(self) -> list[Cohort]:
        """A forecast needs only the sum of the risks, so nearly equal ones are made equal."""
        if not len(running := self._running):
            return []
        apart, found = np.unique(self._groups[running].astype(str), return_inverse=True)[1], []
        for rows in self.own.cohorts(running, apart):
            units = derived(self.units, rows_of(self.units).take(rows))
            predictive = self.own.of_all(rows, rows_of(self.units).lower[rows], self.horizon)
            label = self.own.describe(rows)
            if self.group is not None:
                label = f"{self.group}: {label}"
            found.append(
                Cohort(units, self.own.findings, predictive, self._groups[rows[0]], label, rows)
            )
        return found

    def listed(self, asked: Questions, replacement_ages: dict[Cohort, float]) -> Listed:
        extra = {"group": self._groups}
        if replacement_ages:
            extra["replace_at"] = np.full(len(self._groups), np.nan)
            for cohort in self.cohorts:
                extra["replace_at"][cohort.rows] = replacement_ages[cohort]
        return unlike_units(self.units, self.own, asked, extra)


@dataclass(frozen=True, eq=False)
class Fleet:
    units: LifeFindings
    """Of the units, with all their modes."""
    findings: LifeFindings
    """The same, without any modes that are taken as cured."""
    asked: Questions

    @lazy
    def _reported(self) -> Fit:
        return choosing.reported_fit(self.findings, self.asked.model, self.units)

    @lazy
    def whole(self) -> Cohort:
        """All the units, as one population."""
        pooled = choosing.for_population(self.findings, self.asked.model, self.units)
        return Cohort(self.units.population.in_service, self.findings, pooled, self.asked.group)

    def _of_a_group(self, name: str) -> Cohort:
        units, own = self.units.groups[name].population.in_service, self.findings.groups[name]
        predictive = choosing.for_group(self.findings, name, self.asked.model, self._reported)
        if predictive is None:
            return replace(self.whole, units=units, group=name, _counts={})
        groups = self.findings.population.effects.groups
        return Cohort(units, own, predictive, name, phrase(groups, name) if groups else name)

    @lazy
    def _divisions(self) -> list[Cohort | _Unlike]:
        """The sets of units that have a model each. Every unit is in one."""
        findings, named = self.findings, self.asked.model
        if own := choosing.own_risks(findings, named, self._reported):
            return [
                _Unlike(self.units.population.in_service, own, self.asked.group, self.asked.horizon)
            ]
        if not findings.groups_differ:
            return [self.whole]
        found: list[Cohort | _Unlike] = []
        for name, group in findings.groups.items():
            units = self.units.groups[name].population.in_service
            own = choosing.own_risks(group, named, self._reported)
            found.append(
                _Unlike(units, own, name, self.asked.horizon) if own else self._of_a_group(name)
            )
        return found

    @lazy
    def cohorts(self) -> list[Cohort]:
        """Every running unit is in one."""
        return [
            c
            for own in self._divisions
            for c in (own.cohorts if isinstance(own, _Unlike) else [own])
        ]

    @property
    def adds_up(self) -> bool:
        """Whether units have different distributions, so that the forecast is a sum."""
        return len(self._divisions) > 1 or isinstance(self._divisions[0], _Unlike)

    def forecast(self, horizon: float) -> Forecast:
        """Of all the units."""
        found = self.forecast_as_modelled(horizon)
        if self._with_suspects is None:
            return found
        other = self._with_suspects.forecast(horizon)
        return replace(
            found, high=max(found.high, other.high), spares=max(found.spares, other.spares)
        )

    def forecast_as_modelled(self, horizon: float) -> Forecast:
        """With no room for an effect that is only suspected."""
        asked = replace(self.asked, horizon=horizon)
        return self._sum_of(self.cohorts, asked) if self.adds_up else self.whole.forecast(asked)

    @lazy
    def _with_suspects(self) -> Fleet | None:
        effects = self.findings.population.effects.by_name
        names = frozenset(name for name, effect in effects.items() if effect.suspected)
        if not names or self.asked.model not in WEIBULLS:
            return None
        wider = self.findings.allowing_for(names)
        return Fleet(wider, wider, self.asked)

    def rows(self) -> list[FleetRow]:
        """A row for each group, and one for all units."""
        groups, total = self.findings.groups, self.forecast(self.asked.horizon)
        if not self.adds_up:
            rows = [self._row(self._of_a_group(name)) for name in groups]
            return [*rows, replace(self._row(self.whole), forecast=total)]
        rows = [self._row_of_a_group(name) for name in groups]
        adequate = False if any(row.adequate is False for row in rows) else None
        kind: SumOf = "groups" if self.findings.groups_differ else "units"
        return [
            *rows,
            FleetRow(self.asked.group, self._model_key, False, adequate, total, sum_of=kind),
        ]

    @property
    def _model_key(self) -> str:
        first = self._divisions[0]
        return (first.own.reported if isinstance(first, _Unlike) else self._reported).model.key

    def _row_of_a_group(self, name: str) -> FleetRow:
        cohorts = [cohort for cohort in self.cohorts if cohort.group == name]
        if cohorts and cohorts[0].rows is None:
            return self._row(cohorts[0])
        leans_on_others = self.findings.groups[name].data.failures < FEWEST_FAILURES
        total = self._sum_of(cohorts, self.asked)
        return FleetRow(name, self._model_key, leans_on_others, None, total, sum_of="units")

    def watch_list(self, replacement_ages: list[float] | None = None) -> WatchList:
        """`replacement_ages` has one for each cohort."""
        ages, parts = dict(zip(self.cohorts, replacement_ages or [], strict=False)), []
        for own in self._divisions:
            if isinstance(own, _Unlike):
                parts.append(own.listed(self.asked, ages))
            elif own is self.whole and self.units.groups:
                for name, group in self.units.groups.items():
                    parts.append(
                        like_units(group.population.in_service, own.predictive, self.asked, name)
                    )
            else:
                parts.append(
                    like_units(own.units, own.predictive, self.asked, own.group, ages.get(own))
                )
        return WatchList.of(parts, self.asked)

    def modes(self, total: Forecast) -> dict[str, ModeRow]:
        """How the expected failures fall among the modes, the largest share first."""
        findings = self.findings
        if not findings.modes or not total.expected:
            return {}
        found: dict[str, list[FailureCount]] = {name: [] for name in findings.modes}
        for cohort in self.cohorts:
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
            by_mode, own = findings.population.competing, cohort.predictive
            if own.origin is Origin.COMPETING_RISKS and own.draws:
                by_mode = own.draws
            law = cast(CompetingLaw, by_mode.draws[0].law)
            return repair_of(findings.data).failure_count_by_mode(law, cohort.running, horizon)
        # A group with under two modes of its own shares its failures as they fell so far.
        seen = findings.data if findings.data.failures else self.findings.data
        count = cohort.failure_count(horizon)
        return {
            name: count.scaled(own.failures / seen.failures) for name, own in seen.modes.items()
        }

    def _row(self, cohort: Cohort) -> FleetRow:
        predictive, asked, group = cohort.predictive, self.asked, cohort.group
        model, adequate = predictive.fit.model.key, None
        if predictive.has_own_model:
            adequate = cohort.findings.evidence.tested(model).goodness.adequate
        leans_on_others = (
            cohort.findings is self.findings or predictive.origin is Origin.FEW_FAILURES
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

    def _sum_of(self, cohorts: list[Cohort], asked: Questions) -> Forecast:
        findings = self.findings
        if not cohorts:
            return Forecast(0, 0.0, 0, 0, 0, 0.0)
        counts = [cohort.failure_count(asked.horizon) for cohort in cohorts]
        total = total_of(counts, findings.population.seed)
        found = summarised(total, findings.confidence, asked.service_level)
        if not any(cohort.predictive.floor for cohort in cohorts):
            return found
        # A group's own forecast may be wider than its draws. The sum needs no less than that one,
        # with the other groups at their medians.
        medians = np.array([count.quantile(0.5) for count in counts])
        own = np.array([(f.high, f.spares) for f in (cohort.forecast(asked) for cohort in cohorts)])
        high, spares = (own + (medians.sum() - medians)[:, None]).max(axis=0).tolist()
        return replace(found, high=max(found.high, high), spares=max(found.spares, spares))
