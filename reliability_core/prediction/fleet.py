"""The failures to come among the units still running: by group, by failure mode and in all."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, cast

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.new_unit import phrase
from reliability_core.decisions.forecast import (
    FailureCount,
    Forecast,
    no_failures_among,
    summarised,
    total_of,
    with_moments,
    with_spares,
)
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.fit import Fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.predictive import Origin
from reliability_core.lazy import lazy
from reliability_core.prediction import choosing
from reliability_core.prediction.cohorts import Cohort, Running, UnlikeUnits
from reliability_core.prediction.figures import Disagreement
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.watch_list import WatchList, like_units, unlike_units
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


@dataclass(frozen=True)
class PeriodAhead:
    """Its fields are JSON keys."""

    from_years: float
    to_years: float
    expected: float
    low: int
    high: int


@dataclass(frozen=True, eq=False)
class Fleet:
    units: LifeFindings
    """Of the units, with all their modes."""
    findings: LifeFindings
    """The same, without any modes that are taken as cured."""
    asked: Questions
    usual_rate: float
    _forecasts: dict[float, Forecast] = field(default_factory=dict)

    def _running(self, group: str | None = None) -> Running:
        units = self.units if group is None else self.units.groups[group]
        return Running.of(units.population.in_service, self.asked, self.usual_rate)

    @lazy
    def _reported(self) -> Fit:
        return choosing.reported_fit(self.findings, self.asked.model, self.units)

    @lazy
    def whole(self) -> Cohort:
        """All the units, as one population."""
        pooled = choosing.for_population(self.findings, self.asked.model, self.units)
        return Cohort(self._running(), self.findings, pooled, self.asked.group)

    def _of_a_group(self, name: str) -> Cohort:
        own = self.findings.groups[name]
        predictive = choosing.for_group(self.findings, name, self.asked.model, self._reported)
        if predictive is None:
            return self._pooled(name)
        groups = self.findings.population.effects.groups
        return Cohort(
            self._running(name), own, predictive, name, phrase(groups, name) if groups else name
        )

    def _pooled(self, name: str) -> Cohort:
        return Cohort(self._running(name), self.findings, self.whole.predictive, name)

    @lazy
    def _divisions(self) -> list[Cohort | UnlikeUnits]:
        """The sets of units that have a model each. Every unit is in one."""
        findings, asked = self.findings, self.asked
        if own := choosing.own_risks(findings, asked.model, self._reported):
            return [UnlikeUnits(self._running(), own, asked.group, asked)]
        if not findings.groups_differ:
            return [self.whole]
        return [
            UnlikeUnits(self._running(name), own, name, asked)
            if (own := choosing.own_risks(group, asked.model, self._reported))
            else self._of_a_group(name)
            for name, group in findings.groups.items()
        ]

    @lazy
    def cohorts(self) -> list[Cohort]:
        """Every running unit is in one."""
        found: list[Cohort] = []
        for own in self._divisions:
            found += own.cohorts if isinstance(own, UnlikeUnits) else [own]
        return found

    @property
    def adds_up(self) -> bool:
        """Whether units have different distributions, so that the forecast is a sum."""
        return len(self._divisions) > 1 or isinstance(self._divisions[0], UnlikeUnits)

    def forecast(self, ahead: float) -> Forecast:
        """Of all the units. Only at the horizon asked for does it count the failures of spares."""
        found = self.forecast_as_modelled(ahead)
        if self._with_suspects is None:
            return found
        other = self._with_suspects.forecast(ahead)
        upper_ends = ("high", "spares", "high_with_spares", "spares_for_first_failures")
        known = [name for name in upper_ends if getattr(found, name) is not None]
        return replace(found, **{k: max(getattr(found, k), getattr(other, k)) for k in known})

    def forecast_as_modelled(self, ahead: float) -> Forecast:
        """With no room for an effect that is only suspected."""
        if ahead not in self._forecasts:
            asked = self.asked.looking(ahead)
            found = self._sum_of(self.cohorts, asked)
            self._forecasts[ahead] = (
                self._with_spares(found, self.cohorts) if asked == self.asked else found
            )
        return self._forecasts[ahead]

    def _with_spares(self, first: Forecast, cohorts: list[Cohort]) -> Forecast:
        if not (cohorts and repair_of(self.findings.data).counts_spares_apart):
            return first
        total = self._total([cohort.count_with_spares(self.asked) for cohort in cohorts])
        return with_spares(
            first, summarised(total, self.findings.confidence, self.asked.service_level)
        )

    def _total(self, counts: list[FailureCount]) -> FailureCount:
        return counts[0] if len(counts) == 1 else total_of(counts, self.findings.population.seed)

    def periods(self, ends: list[float]) -> list[PeriodAhead]:
        """Up to each of these times in years. Within a period, failures are taken as Poisson."""
        found, start, before = list[PeriodAhead](), 0.0, no_failures_among(0)
        for stop in ends if self.cohorts else []:
            count = self._total([c.failure_count(self.asked.looking(stop)) for c in self.cohorts])
            means = np.maximum(count.means - before.means, 0.0)
            own = replace(
                with_moments(count.units, means, 0 * means, count.weights), most=count.most
            )
            ahead = summarised(own, self.findings.confidence, self.asked.service_level)
            found.append(
                PeriodAhead(start, stop, count.expected - before.expected, ahead.low, ahead.high)
            )
            start, before = stop, count
        return found

    @lazy
    def _with_suspects(self) -> Fleet | None:
        """A model that the user named is taken at its word, here as for the shape."""
        effects = self.findings.population.effects.by_name
        names = frozenset(name for name, effect in effects.items() if effect.suspected)
        if not names or self.asked.model:
            return None
        wider = self.findings.allowing_for(names)
        return Fleet(wider, wider, self.asked, self.usual_rate)

    def rows(self) -> list[FleetRow]:
        """A row for each group, and one for all units."""
        groups, total = self.findings.groups, self.forecast(self.asked.ahead)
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
        return (first.own.reported if isinstance(first, UnlikeUnits) else self._reported).model.key

    def _row_of_a_group(self, name: str) -> FleetRow:
        cohorts = [cohort for cohort in self.cohorts if cohort.group == name]
        if cohorts and cohorts[0] in self._divisions:
            return self._row(cohorts[0])
        leans_on_others = self.findings.groups[name].data.failures < FEWEST_FAILURES
        total = self._with_spares(self._sum_of(cohorts, self.asked), cohorts)
        return FleetRow(name, self._model_key, leans_on_others, None, total, sum_of="units")

    def watch_list(self, replacement_ages: list[float] | None = None) -> WatchList:
        """`replacement_ages` has one for each cohort."""
        ages, parts = dict(zip(self.cohorts, replacement_ages or [], strict=False)), []
        for own in self._divisions:
            if isinstance(own, UnlikeUnits):
                own_ages = [ages[cohort] for cohort in own.cohorts] if ages else None
                parts.append(unlike_units(own, self.asked, own_ages))
            elif not self.adds_up and self.units.groups:
                parts += [like_units(self._pooled(k), self.asked, None) for k in self.units.groups]
            else:
                parts.append(like_units(own, self.asked, ages.get(own)))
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
        findings, service = cohort.findings, cohort.running.service(self.asked)
        if service.is_empty:
            return {}
        if findings.modes:
            own = cohort.predictive
            is_by_mode = own.origin is Origin.COMPETING_RISKS
            by_mode = own.draws if is_by_mode and own.draws else findings.population.competing
            law = cast(CompetingLaw, by_mode.draws[0].law)
            return repair_of(findings.data).failure_count_by_mode(law, service)
        # A group with under two modes of its own shares its failures as they fell so far.
        seen = findings.data if findings.data.failures else self.findings.data
        count = cohort.failure_count(self.asked)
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
            forecast=self._with_spares(cohort.forecast(asked), [cohort]),
            spread=cohort.disagreement(asked),
            alone=cohort.forecast_alone(asked),
            sum_of="modes" if predictive.origin is Origin.COMPETING_RISKS else None,
        )

    def _sum_of(self, cohorts: list[Cohort], asked: Questions) -> Forecast:
        findings = self.findings
        if not cohorts:
            return Forecast(0, 0.0, 0, 0, 0, 0.0)
        if len(cohorts) == 1:
            return cohorts[0].forecast(asked)
        counts = [cohort.failure_count(asked) for cohort in cohorts]
        found = summarised(self._total(counts), findings.confidence, asked.service_level)
        if not any(cohort.predictive.floor for cohort in cohorts):
            return found
        # A group's own forecast may be wider than its draws. The sum needs no less than that one,
        # with the other groups at their medians.
        medians = np.array([count.quantile(0.5) for count in counts])
        own = np.array([(f.high, f.spares) for f in (cohort.forecast(asked) for cohort in cohorts)])
        high, spares = (own + (medians.sum() - medians)[:, None]).max(axis=0).tolist()
        return replace(found, high=max(found.high, high), spares=max(found.spares, spares))
