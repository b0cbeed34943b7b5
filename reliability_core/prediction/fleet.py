"""The failures to come among the units still running: by group, by failure mode and in all."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial
from typing import Literal, cast

import numpy as np

from reliability_core.analysis.new_unit import phrase
from reliability_core.analysis.own_risks import OwnRisks
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population_model import Division, FamilyChoice, PopulationModel
from reliability_core.data.life_data import rows_of, running_mask
from reliability_core.decisions.forecast import (
    FailureCount,
    Forecast,
    no_failures_among,
    summarised,
    total_of,
    with_moments,
    with_spares,
)
from reliability_core.decisions.schedule import Schedule
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.predictive import Origin
from reliability_core.lazy import lazy, memoised
from reliability_core.prediction.cohorts import Cohort, Running, UnlikeUnits, years_of
from reliability_core.prediction.figures import Disagreement
from reliability_core.prediction.questions import KEPT, Questions
from reliability_core.prediction.watch_list import Listed, WatchList, like_units, unlike_units
from reliability_core.repairable import repair_of

SumOf = Literal["groups", "modes", "units"]
_LIVES_FOR_AN_OWN_SCHEDULE = 10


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
    """The running units that the questions are about: one group, or all."""

    all_modes: PooledFits
    """Of all the groups, with all their failure modes."""
    model: PopulationModel
    """Of the same units, without any modes that are taken as cured."""
    asked: Questions
    usual_rate: float
    schedules: tuple[Schedule | None, ...] = ()
    """One for each of the `cohorts`, in place of what the questions say."""

    @lazy
    def _choice(self) -> FamilyChoice:
        return self.model.choice(self.asked.model, self.all_modes)

    def _running(self, group: str | None) -> Running:
        units = self.all_modes if group is None else self.all_modes.groups[group]
        return Running.of(
            units.population.in_service, self.asked, self.usual_rate, self._schedule_of(group)
        )

    def present_schedule(self, group: str | None) -> Schedule | None:
        """A group has its own once it has served long enough to show one, or to show none."""
        everyone = self.all_modes.population.schedule
        if group is None or group not in self.all_modes.groups:
            return everyone
        own = self.all_modes.groups[group].population
        ended = own.in_service.units - running_mask(rows := rows_of(own.in_service)) @ rows.count
        return own.schedule if ended >= _LIVES_FOR_AN_OWN_SCHEDULE else everyone

    def schedule_for(self, chosen: float | str, group: str | None) -> Schedule | None:
        if not isinstance(chosen, str):
            return Schedule.at(chosen)
        return self.present_schedule(group) if chosen == KEPT else None

    def _schedule_of(self, group: str | None) -> Schedule | None:
        return self.schedule_for(self.asked.schedule, group)

    @property
    def years_ahead(self) -> float:
        return years_of(self.asked, self.usual_rate)

    def _units_of(self, division: Division) -> Cohort | UnlikeUnits:
        group, model, risks = division
        if not isinstance(risks, OwnRisks):
            labels = self.model.population.effects.groups
            label = phrase(labels, group) if labels and group is not None else ""
            return Cohort(self._running(group), model, risks, group, label)
        if model is not self.model:  # The group has a regression of its own.
            return UnlikeUnits.of(
                self._running(group), model, risks, self.asked, self._schedule_of, group
            )
        everyone = UnlikeUnits.of(
            self._running(None), model, risks, self.asked, self._schedule_of, None
        )
        return everyone if group is None else everyone.only(group)

    def _of_a_group(self, name: str) -> Cohort | UnlikeUnits:
        return self._units_of(self.model.division_of(name, self._choice))

    @lazy
    def _divisions(self) -> list[Cohort | UnlikeUnits]:
        if self.asked.group is not None:
            return [self._of_a_group(self.asked.group)]
        return [self._units_of(division) for division in self.model.divisions(self._choice)]

    @lazy
    def cohorts(self) -> list[Cohort]:
        """Every running unit is in one."""
        cohorts: list[Cohort] = []
        for units in self._divisions:
            cohorts += units.cohorts if isinstance(units, UnlikeUnits) else [units]
        return [*map(Cohort.under, cohorts, self.schedules)] or cohorts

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

    @memoised()
    def forecast_as_modelled(self, ahead: float) -> Forecast:
        """With no room for an effect that is only suspected."""
        found = self._sum_of(self.cohorts, asked := self.asked.looking(ahead))
        return self._with_spares(found, self.cohorts) if asked == self.asked else found

    def count_with_spares(self, cohorts: list[Cohort] | None = None) -> FailureCount:
        """Over the horizon, of these cohorts or of all."""
        counts = [cohort.count_with_spares(self.asked) for cohort in cohorts or self.cohorts]
        return self._total(counts or [no_failures_among(0)])

    def _with_spares(self, first: Forecast, cohorts: list[Cohort]) -> Forecast:
        if not (cohorts and repair_of(self.all_modes.data).counts_spares_apart):
            return first
        return with_spares(first, self._summarised(self.count_with_spares(cohorts)))

    def _total(self, counts: list[FailureCount]) -> FailureCount:
        return counts[0] if len(counts) == 1 else total_of(counts, self.model.population.seed)

    def periods(self, ends: list[float]) -> list[PeriodAhead]:
        """Up to each of these times in years. Within a period, failures are taken as Poisson."""
        found, start, before = list[PeriodAhead](), 0.0, no_failures_among(0)
        for stop in ends if self.cohorts else []:
            count = self._total([c.failure_count(self.asked.looking(stop)) for c in self.cohorts])
            means = np.maximum(count.means - before.means, 0.0)
            own = replace(
                with_moments(count.units, means, 0 * means, count.weights), most=count.most
            )
            ahead = self._summarised(own)
            found.append(
                PeriodAhead(start, stop, count.expected - before.expected, ahead.low, ahead.high)
            )
            start, before = stop, count
        return found

    @lazy
    def _with_suspects(self) -> Fleet | None:
        """A model that the user named is taken at its word, here as for the shape. The room is
        left in the total, so a group by itself has the forecast that it has among the others."""
        population = self.model.population
        names = frozenset(k for k, effect in population.effects.by_name.items() if effect.suspected)
        if not names or self.asked.model or self.asked.group is not None or self.schedules:
            return None
        wider = self.model.on(population.allowing_for(names))
        return Fleet(wider.pooled, wider, self.asked, self.usual_rate)

    def rows(self) -> list[FleetRow]:
        """A row for each group that is asked about and, unless that is one, a row for them all."""
        if self.asked.group is not None:
            return [self._row_of_a_group(self.asked.group)]
        rows = [self._row_of_a_group(name) for name in self.model.pooled.groups]
        total = self.forecast(self.asked.ahead)
        if not self.adds_up:
            return [*rows, replace(self._row(self.cohorts[0]), forecast=total)]
        adequate = False if any(row.adequate is False for row in rows) else None
        kind: SumOf = "groups" if self.model.groups_differ else "units"
        return [*rows, FleetRow(None, self._model_key, False, adequate, total, sum_of=kind)]

    @property
    def _model_key(self) -> str:
        first = self._divisions[0]
        fit = first.risks.reported if isinstance(first, UnlikeUnits) else self._choice.fit
        return fit.model.key

    def _row_of_a_group(self, name: str) -> FleetRow:
        cohorts = [cohort for cohort in self.cohorts if cohort.group == name]
        if cohorts and cohorts[0] in self._divisions:
            return self._row(cohorts[0])
        if not self.adds_up:
            return self._row(cast(Cohort, self._of_a_group(name)))
        leans_on_others = self.model.pooled.groups[name].data.failures < FEWEST_FAILURES
        total = self._with_spares(self._sum_of(cohorts, self.asked), cohorts)
        return FleetRow(name, self._model_key, leans_on_others, None, total, sum_of="units")

    def watch_list(self, replacement_ages: list[float] | None = None) -> WatchList:
        """`replacement_ages` has one for each cohort."""
        ages = dict(zip(self.cohorts, replacement_ages or [], strict=False))
        one_demand = 1 / self.usual_rate if self.asked.years else 1.0
        step = one_demand if self.model.pooled.data.whole else 0.0
        return WatchList.of(partial(self._listed, ages), self.asked, step)

    def _listed(self, ages: dict[Cohort, float], asked: Questions) -> list[Listed]:
        lists = []
        for units in self._divisions:
            if isinstance(units, UnlikeUnits):
                own_ages = [ages[cohort] for cohort in units.cohorts] if ages else None
                lists.append(unlike_units(units, asked, own_ages))
            elif units.group is None and (groups := self.all_modes.groups):
                named = (replace(units, running=self._running(k), group=k) for k in groups)
                lists += [like_units(cohort, asked, None) for cohort in named]
            else:
                lists.append(like_units(units, asked, ages.get(units)))
        return lists

    def modes(self, total: Forecast) -> dict[str, ModeRow]:
        """How the expected failures fall among the modes, the largest share first."""
        if not (modes := self.model.pooled.modes) or not total.expected:
            return {}
        counts: dict[str, list[FailureCount]] = {name: [] for name in modes}
        for cohort in self.cohorts:
            for name, count in self._count_by_mode(cohort).items():
                counts[name].append(count)
        seed = self.model.population.seed
        sums = {name: total_of(each, seed) for name, each in counts.items() if each}
        scale = total.expected / sum(count.expected for count in sums.values())
        rows = {}
        for name, count in sorted(sums.items(), key=lambda item: -item[1].expected):
            mode = self._summarised(count.scaled(scale))
            rows[name] = ModeRow(mode.expected, mode.low, mode.high, mode.expected / total.expected)
        return rows

    def _count_by_mode(self, cohort: Cohort) -> dict[str, FailureCount]:
        pooled, service = cohort.model.pooled, cohort.running.service(self.asked)
        if service.is_empty:
            return {}
        if pooled.modes:
            predictive = cohort.predictive.over(cohort.running.years(self.asked), True)
            draws, is_by_mode = predictive.draws, predictive.origin is Origin.COMPETING_RISKS
            by_mode = draws if is_by_mode and draws else pooled.population.competing
            law = cast(CompetingLaw, by_mode.draws[0].law)
            return repair_of(pooled.data).failure_count_by_mode(law, service)
        # A group with under two modes of its own shares its failures as they fell so far.
        seen = pooled.data if pooled.data.failures else self.model.pooled.data
        count = cohort.failure_count(self.asked)
        return {k: count.scaled(mode.failures / seen.failures) for k, mode in seen.modes.items()}

    def _summarised(self, count: FailureCount) -> Forecast:
        return summarised(count, self.all_modes.confidence, self.asked.service_level)

    def _row(self, cohort: Cohort) -> FleetRow:
        predictive, asked, group = cohort.predictive, self.asked, cohort.group
        model, adequate = predictive.fit.model.key, None
        if predictive.has_own_model:
            adequate = cohort.model.pooled.evidence.tested(model).goodness.adequate
        leans_on_others = cohort.model is self.model or predictive.origin is Origin.FEW_FAILURES
        return FleetRow(
            group=group,
            model=model,
            pooled=group is not None and leans_on_others,
            adequate=adequate,
            forecast=self._with_spares(cohort.forecast(asked), [cohort]),
            spread=cohort.disagreement(asked),
            alone=cohort.forecast_alone(asked),
            sum_of="modes" if predictive.origin is Origin.COMPETING_RISKS else None,
        )

    def _sum_of(self, cohorts: list[Cohort], asked: Questions) -> Forecast:
        if not cohorts:
            return Forecast(0, 0.0, 0, 0, 0, 0.0)
        if len(cohorts) == 1:
            return cohorts[0].forecast(asked)
        counts = [cohort.failure_count(asked) for cohort in cohorts]
        found = self._summarised(self._total(counts))
        if found.planned or not any(cohort.predictive.floor for cohort in cohorts):
            return found
        # A group's own forecast may be wider than its draws. The sum needs no less than that one,
        # with the other groups at their medians.
        medians = np.array([count.quantile(0.5) for count in counts])
        own = np.array([(f.high, f.spares) for f in (cohort.forecast(asked) for cohort in cohorts)])
        high, spares = (own + (medians.sum() - medians)[:, None]).max(axis=0).tolist()
        return replace(found, high=max(found.high, high), spares=max(found.spares, spares))
