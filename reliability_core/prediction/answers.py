"""Answers: the predictions that the page, the report and the command line all render."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from reliability_core.analysis.differences import estimate_to_dict
from reliability_core.analysis.effects import Effects
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.new_unit import NewUnit, is_named
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population import OTHER_SHAPES, Population
from reliability_core.analysis.population_model import (
    WEIBULLS,
    FamilyChoice,
    OneUnit,
    PopulationModel,
)
from reliability_core.analysis.serialise import strict
from reliability_core.analysis.standby import STANDBY, TEST_INTERVAL, rate_at
from reliability_core.data.calendar_periods import Timing, timing_of
from reliability_core.data.dates import PERIODS_A_YEAR
from reliability_core.data.life_data import rows_of
from reliability_core.data.rows import BLANK, Labels
from reliability_core.decisions.advice import advice
from reliability_core.decisions.forecast import Forecast, require_demands
from reliability_core.decisions.replacement import Replacement, ReplacementPolicy
from reliability_core.decisions.schedule import Schedule
from reliability_core.errors import NoPredictionError, Option
from reliability_core.inference.level import Levels
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.lazy import lazy, without
from reliability_core.models import FAMILIES, ON_REQUEST
from reliability_core.models.weibull import Weibull
from reliability_core.prediction.course import Course
from reliability_core.prediction.figures import (
    REPLACEMENT_FIGURES,
    UNIT_FIGURES,
    WIDER,
    Figure,
    Figures,
    figures_to_dict,
    life_figures,
)
from reliability_core.prediction.fleet import Fleet, FleetRow, ModeRow, PeriodAhead
from reliability_core.prediction.life_against_stress import LifeAgainstStress
from reliability_core.prediction.obstacles import obstacle
from reliability_core.prediction.questions import KEPT, STOPPED, Questions
from reliability_core.prediction.timeline import Timeline, period_for
from reliability_core.prediction.usage import Usage, usage_of
from reliability_core.prediction.watch_list import WatchList
from reliability_core.regression.covariates import numbers_of
from reliability_core.regression.forms import Crossed
from reliability_core.repairable import repair_of
from reliability_core.wording import sentences, together

MOST_LISTED = 10_000
"""Units in the JSON. A download of the list has them all."""
_STOPS_ON_THE_WAY = (0.08, 0.25, 0.5, 0.75)
_OVER_THE_USUAL_SHAPES = Origin.MODEL_AVERAGE, Origin.EFFECTS, Origin.FLEXIBLE
_SHORT_NAMES = {
    "mttf": "the MTTF",
    "reliability": "the reliability",
    "next_demand": "the next risk",
    "within_horizon": "the risk ahead",
    "remaining_life": "the remaining life",
    "allowance": "the further life allowed",
}


class Answers(ABC):
    """What every kind of record predicts. Each result is worked out when first asked for.

    Making one raises NoPredictionError if the data cannot answer the questions.
    """

    findings: Findings
    questions: Questions

    @abstractmethod
    def forecast_over(self, horizon: float) -> Forecast:
        """The horizon is in years, if that of the questions is."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The `outline`, filled in."""

    @lazy
    def forecast(self) -> Forecast:
        return self.forecast_over(self.questions.ahead)

    def cumulative_forecast(self) -> dict[float, Forecast]:
        """The forecast at a few horizons, from 0 up to the one asked for."""
        horizon = self.questions.ahead
        stops = np.array(_STOPS_ON_THE_WAY) * horizon
        in_demands = self.findings.data.whole and self.questions.years is None
        stops = np.unique(np.ceil(stops) if in_demands else stops)
        found = {0.0: Forecast(self.forecast.units, 0.0, 0, 0, 0, 0.0)}
        found |= {stop: self.forecast_over(stop) for stop in stops[stops < horizon].tolist()}
        return found | {horizon: self.forecast}

    def outline(self) -> dict[str, Any]:
        """Every JSON key, with null inside. See `analysis/serialise.py` for what they promise."""
        return {
            "questions": dict.fromkeys(self.questions.to_dict()),
            "model": None,
            "shapes": None,
            "shape_doubt": None,
            "grounds": None,
            "life": figures_to_dict(life_figures(self.questions), []),
            "unit": figures_to_dict(UNIT_FIGURES, []),
            "fleet": [],
            "new_plant": None,
            "watch_list": [],
            "watch_list_omitted": None,
            "uses_prior": None,
            "data_alone": None,
            "repair": None,
            "calendar": None,
            "modes": {},
            "replacement": None,
            "schedule": None,
            "borrows": None,
            "spares_without_wear_out": None,
            "at": None,
            "stress": {},
            "periods": [],
            "level": None,
            "backtest": None,
            "screen": None,
        }


def _grounds_of(plan: Replacement) -> dict[str, Any]:
    return {
        "reason": plan.reason,
        "action": plan.action,
        "saving_on_present": estimate_to_dict(plan.saving_on_present),
        "chance_of_saving": plan.chance_of_saving,
        "near_best": plan.near_best or [None, None],
    }


@dataclass(frozen=True)
class CohortPlan:
    label: str
    units: int
    plan: Replacement
    greatest_age: float
    """On record, among units like these."""

    @property
    def extrapolated(self) -> bool:
        return self.plan.age is not None and self.plan.age.value > self.greatest_age

    def to_dict(self) -> dict[str, Any]:
        age, saving = self.plan.age, self.plan.saving
        return {
            "for": self.label,
            "units": self.units,
            "age": age and age.value,
            "saving": saving.value if age and saving else None,
            **_grounds_of(self.plan),
            "extrapolated": self.extrapolated,
        }


@dataclass(frozen=True, eq=False)
class LifeAnswers(Answers):
    findings: LifeFindings
    questions: Questions

    def __post_init__(self) -> None:
        asked, fit = self.questions, self._choice_under(self.model).fit
        # A regression takes any age, as the continuous Weibull does.
        family = Weibull(1, 1) if self.model.effects_in_words and not asked.model else fit.model
        require_demands(family, horizon=asked.horizon, age=asked.age, mission=asked.mission)
        if not isinstance(asked.schedule, str):
            require_demands(family, schedule=asked.schedule)
        if asked.dangerous and not set(asked.dangerous) & set(self._modes_left):
            why = " names no mode in which these units fail, so there is no B10d."
            raise NoPredictionError(Option("dangerous"), why)
        if asked.years is not None and self.usage is None:
            raise usage_is_needed(self.findings.data.unit)
        if asked.group is not None and asked.model not in WEIBULLS:
            self.model.of(self._group_in(self.model.pooled)).choice(asked.model, self._all_modes)
        if asked.at:
            _ = self.one_unit

    def __getstate__(self) -> dict[str, Any]:
        return without(
            self,
            "one_unit",
            "stresses",
            "_unit_today",
            "_with_effects",
            "_fleet",
            "_plans",
            "timeline",
            "as_now",
            "as_advised",
            "as_asked",
        )

    @lazy
    def _all_modes(self) -> LifeFindings:
        """The findings, with a fit of any model that the questions name."""
        findings, key, group = self.findings, self.questions.model, self.questions.group
        if key is not None and key not in FAMILIES:
            known = f" must be one of {', '.join(FAMILIES)}, not {key!r}."
            raise NoPredictionError(Option("model"), known)
        if key is not None and FAMILIES[key] in ON_REQUEST and key not in findings.settings.also:
            findings = findings.under(replace(findings.settings, also=(key,)))
        if group is not None and group not in findings.groups:
            groups = list(findings.groups)
            raise NoPredictionError(f"There is no group {group!r}. The groups are {groups}.")
        for name in ("eliminate", "dangerous"):
            for mode in getattr(self.questions, name):
                if mode not in findings.data.modes:
                    modes = list(findings.data.modes) or "not named in these data"
                    why = f" names {mode!r}, but the failure modes are {modes}."
                    raise NoPredictionError(Option(name), why)
        return findings

    def _group_in(self, pooled: PooledFits) -> PooledFits:
        """The units that the questions are about."""
        return pooled if self.questions.group is None else pooled.groups[self.questions.group]

    @lazy
    def model(self) -> PopulationModel:
        """Of all the groups, with the failures of any eliminated mode as survivors."""
        if not self.questions.eliminate:
            return self._all_modes.model
        if not self._modes_left:
            why = " leaves no failure mode, and so nothing to predict."
            raise NoPredictionError(Option("eliminate"), why)
        return self._counting_only(self._modes_left)

    def _counting_only(self, modes: tuple[str, ...]) -> PopulationModel:
        return self._all_modes.model.on(self._all_modes.population.counting_only(modes))

    @property
    def _modes_left(self) -> tuple[str, ...]:
        return tuple(m for m in self._all_modes.data.modes if m not in self.questions.eliminate)

    def _choice_under(self, model: PopulationModel) -> FamilyChoice:
        return model.choice(self.questions.model, self._all_modes)

    @lazy
    def one_unit(self) -> OneUnit:
        """The unit whose life, outlook and replacement age are given.

        Units of one age show today's level only at that age, and not what it means for a new unit.
        Their lives are then given as they were over the record.
        """
        unit, asked = self._unit_today, self.questions
        if not self.life_is_as_over_the_record:
            return unit
        steady = self._with_effects.on(self._with_effects.population.with_a_steady_level)
        on_record = steady.one_unit(self._choice_under(steady), dict(asked.at), asked.group)
        return replace(unit, predictive=on_record.predictive)

    @property
    def life_is_as_over_the_record(self) -> bool:
        is_informed = self._unit_today.predictive.origin is Origin.PRIOR
        return not (self.level_is_known_at_all_ages or is_informed)

    @property
    def levels(self) -> Levels | None:
        return self._unit_today.predictive.levels

    @property
    def level_is_known_at_all_ages(self) -> bool:
        if not (self.levels and self.levels.has_changed):
            return True
        level = self._unit_today.model.population.level
        return not (level and level.units_are_of_one_age)

    @lazy
    def _with_effects(self) -> PopulationModel:
        return _with_effects_for(self.model, self.questions)

    @lazy
    def _unit_today(self) -> OneUnit:
        asked, model = self.questions, self._with_effects
        unit = model.one_unit(self._choice_under(model), dict(asked.at), asked.group)
        if unused := dict(asked.at).keys() - unit.conditions.at.keys():
            why = "A group or a mode keeps only those effects in use that its failures support."
            raise NoPredictionError(Option("at"), f" cannot use {min(unused)!r}. {why}")
        return unit

    @property
    def predictive(self) -> Predictive:
        return self.one_unit.predictive

    @property
    def conditions(self) -> NewUnit:
        return self.one_unit.conditions

    @lazy
    def stresses(self) -> list[LifeAgainstStress]:
        return LifeAgainstStress.each_of(self.one_unit)

    @property
    def uses_knowledge(self) -> bool:
        return self.predictive.origin is Origin.PRIOR

    @property
    def _figures(self) -> Figures:
        return Figures(self.one_unit.model.pooled, self.predictive, bool(self.conditions.outside))

    @lazy
    def life(self) -> list[Figure]:
        figures, asked = self._figures.of_a_new_unit(self.questions), self.questions
        if asked.dangerous:
            modes = tuple(mode for mode in self._modes_left if mode in asked.dangerous)
            model = self._counting_only(modes)
            unit = model.one_unit(self._choice_under(model), self.conditions.at, asked.group)
            of_those = replace(self._figures, pooled=unit.model.pooled, predictive=unit.predictive)
            figures.append(of_those.dangerous_life())
        return figures

    @lazy
    def unit(self) -> list[Figure]:
        return self._figures.of_a_survivor(replace(self.questions, horizon=self.demands_ahead))

    def b_life(self, share: float) -> Figure:
        """One figure of `life`, without the cost of the others."""
        return self._figures.b_life(share)

    @property
    def demands_ahead(self) -> float:
        """Those that the one unit sees within the horizon."""
        if (years := self.questions.years) is None or self.unit_usage is None:
            return self.questions.horizon
        demands = years * self.unit_usage.per_year
        return max(1.0, float(round(demands))) if self.findings.data.whole else demands

    @lazy
    def periods(self) -> list[PeriodAhead]:
        """Months, quarters or years, for a horizon in calendar time."""
        if (years := self.questions.years) is None or not self.forecast.units:
            return []
        step = period_for(years)
        ends = [*(step * k for k in range(1, math.ceil(years / step - 1e-9))), years]
        return self._fleet.periods(ends) if len(ends) > 1 else []

    @lazy
    def timing(self) -> Timing | None:
        """Of the units that the questions are about, if their failures are dated."""
        return timing_of(self._units.in_service)

    @property
    def years_ahead(self) -> float:
        """A horizon in demands is taken at the units' average usage."""
        return self._fleet.years_ahead

    @lazy
    def timeline(self) -> Timeline | None:
        """None without dates, or without a forecast of the real fleet by the calendar."""
        is_real = self.forecast.units and self.years_ahead and not self.questions.eliminate
        if not (self.timing and self.usage and is_real):
            return None
        return Timeline.of(self.timing, self.years_ahead, self._periods_by_the_calendar)

    def _periods_by_the_calendar(self, ends: list[float]) -> list[PeriodAhead]:
        if self.questions.years is not None:
            return self._fleet.periods(ends)
        in_years = replace(self.questions, years=self.years_ahead)
        return replace(self._fleet, asked=in_years).periods(ends)

    @lazy
    def _fleet(self) -> Fleet:
        usage = usage_of(self._all_modes.population.in_service, self.questions.per_year)
        usual_rate = usage.per_year if usage else np.nan
        return Fleet(self._all_modes, self.model, self.questions, usual_rate)

    def forecast_over(self, horizon: float) -> Forecast:
        return self._fleet.forecast(horizon)

    @lazy
    def forecast_as_modelled(self) -> Forecast:
        return self._fleet.forecast_as_modelled(self.questions.ahead)

    @lazy
    def fleet(self) -> list[FleetRow]:
        return self._fleet.rows()

    @lazy
    def modes(self) -> dict[str, ModeRow]:
        return self._fleet.modes(self.forecast)

    @lazy
    def watch_list(self) -> WatchList:
        return self._fleet.watch_list(
            [plan.age.value if plan.age else np.nan for plan in self._plans]
            if self.replacements
            else None
        )

    @property
    def _policy(self) -> ReplacementPolicy | None:
        costs = self.questions.costs
        return repair_of(self.findings.data).policy(*costs) if costs else None

    @lazy
    def replacement(self) -> Replacement | None:
        if self._policy is None:
            return None
        plan = self._advice(self.one_unit.model, self.predictive, self.questions.group)
        if plan.age is not None and (conditions := self.conditions.in_words):
            plan = replace(plan, reason=f"{plan.reason} This is for units with {conditions}.")
        if plan.age is None or self.unit_usage is None:
            return plan
        in_time = f"That age is reached in about {self.unit_usage.in_words(plan.age.value)}."
        return replace(plan, reason=f"{plan.reason} {in_time}")

    @lazy
    def _plans(self) -> list[Replacement]:
        """One for each cohort, where units differ."""
        if self._policy is None or not self._fleet.adds_up:
            return []
        return [self._advice(c.model, c.predictive, c.group) for c in self._fleet.cohorts]

    def _advice(
        self, model: PopulationModel, predictive: Predictive, group: str | None
    ) -> Replacement:
        assert self._policy is not None
        records, present = self.findings.population, self._fleet.present_schedule(group)
        is_open = records.recording.removals != "planned" and bool(records.removals_in_doubt)
        return advice(self._policy, predictive, obstacle(model, predictive), present, is_open)

    @property
    def plans(self) -> list[Replacement]:
        """The advice for each cohort of running units. Empty without costs."""
        return (
            self._plans or [self.replacement] * len(self._fleet.cohorts) if self.replacement else []
        )

    @property
    def present_schedule(self) -> Schedule | None:
        return self._fleet.present_schedule(self.questions.group)

    @lazy
    def as_asked(self) -> Course:
        return Course(self._fleet)

    @lazy
    def as_now(self) -> Course:
        return self._under(KEPT)

    @lazy
    def as_advised(self) -> Course:
        """Units for which no change is advised go on as now."""
        chosen = [
            {"change": plan.age and plan.age.value, "stop": STOPPED}.get(plan.action) or KEPT
            for plan in self.plans
        ]
        if len(set(chosen)) <= 1:
            return self.as_now if set(chosen) <= {KEPT} else self._under(chosen[0])
        fleet = self.as_now.fleet
        schedules = tuple(map(fleet.schedule_for, chosen, (c.group for c in fleet.cohorts)))
        return Course(replace(fleet, schedules=schedules))

    def _under(self, schedule: float | str) -> Course:
        if schedule == self.questions.schedule:
            return self.as_asked
        return Course(replace(self._fleet, asked=replace(self.questions, schedule=schedule)))

    def stock_without_wear_out(self, course: Course) -> int | None:
        """Where much of the stock allows for wear-out that the records have not shown."""
        unit = self._unit_today
        is_chosen = self.uses_knowledge or self.questions.model
        if is_chosen or unit.model.ageing.established or not obstacle(unit.model, unit.predictive):
            return None
        return course.stock_without_wear_out()

    @property
    def borrows(self) -> bool:
        return self.predictive.origin is Origin.BORROWED

    @lazy
    def replacements(self) -> list[CohortPlan]:
        """For the running units, by their own risks. Empty if no age is advised for any."""
        if not any(plan.age for plan in self._plans):
            return []
        found = [
            CohortPlan(cohort.label, cohort.running.units, plan, cohort.predictive.data.largest)
            for cohort, plan in zip(self._fleet.cohorts, self._plans, strict=True)
        ]
        return sorted(found, key=lambda own: own.plan.age.value if own.plan.age else np.inf)

    @lazy
    def costs(self) -> list[Figure]:
        policy, plan = self._policy, self.replacement
        return self._figures.of_replacement(policy, plan) if policy and plan else []

    @lazy
    def data_alone(self) -> Forecast | None:
        """The forecast without the user's knowledge, where that is used and the data give one."""
        if not self.uses_knowledge or self._all_modes.recommended_fit is None:
            return None
        unnamed = replace(self.questions, model=None)
        return LifeAnswers(self.findings.without_prior(), unnamed).forecast

    @lazy
    def usage(self) -> Usage | None:
        return usage_of(self._units.in_service, self.questions.per_year)

    @property
    def _units(self) -> Population:
        return self._group_in(self._all_modes).population

    @lazy
    def unit_usage(self) -> Usage | None:
        """Of the one unit whose life is given. Its conditions may say how hard it is used."""
        population, unit = self.one_unit.model.population, self.conditions
        if population.effects.structure.idle and unit.wait:
            return Usage(PERIODS_A_YEAR["day"] / unit.wait)
        if unit.at and (rate := rate_at(rows_of(population.given), unit.at)):
            return Usage(rate)
        return self.usage

    @property
    def shape_doubt(self) -> str | None:
        """A line that is given when doubt about the shape is what widens an interval."""
        if self.levels and self.levels.has_changed:  # That widens them all.
            return None
        widened = [figure.key for figure in (*self.life, *self.unit) if figure.widened]
        names = [_SHORT_NAMES.get(key, key.upper()) for key in widened]
        found, alone = self.forecast_as_modelled, self.fleet[-1].alone
        if alone and (found.high > alone.high * 1.15 + 1 or found.low * WIDER + 1 < alone.low):
            model = self.predictive.fit.model
            own = f"the {model.label} model alone gives {alone.low:,} to {alone.high:,}"
            names.insert(0, f"the forecast ({own})")
        if not names:
            return None
        if len(names) > 3:
            names[3:] = ["others"]
        return f"Doubt about the shape of the risk widens the interval of {together(names)}."

    def to_dict(self) -> dict[str, Any]:
        of_lives = {
            "questions": self.questions.to_dict() | {"horizon": self.demands_ahead},
            "periods": [asdict(period) for period in self.periods],
            "model": self.predictive.fit.model.key,
            "shapes": self._weights_of_shapes(),
            "shape_doubt": self.shape_doubt,
            "life": figures_to_dict(life_figures(self.questions), self.life, self.unit_usage),
            "unit": figures_to_dict(UNIT_FIGURES, self.unit, self.unit_usage),
            "fleet": [asdict(row) for row in self.fleet],
            "watch_list": self.watch_list.records(MOST_LISTED),
            "watch_list_omitted": max(len(self.watch_list) - MOST_LISTED, 0),
            "uses_prior": self.uses_knowledge,
            "data_alone": self.data_alone and asdict(self.data_alone),
            "repair": repair_of(self.findings.data).key or None,
            "calendar": self._calendar(),
            "level": self.levels and self.levels.to_dict(self.findings.confidence),
            "modes": {name: asdict(row) for name, row in self.modes.items()},
            "schedule": self._schedule(),
            "borrows": self.borrows,
            "stress": {own.name: own.to_dict() for own in self.stresses},
            "spares_without_wear_out": self.stock_without_wear_out(self.as_asked),
        }
        if plan := self.replacement:
            figures = figures_to_dict(REPLACEMENT_FIGURES, self.costs, self.unit_usage)
            for_each = [cohort.to_dict() for cohort in self.replacements]
            of_lives["replacement"] = {**_grounds_of(plan), **figures, "for_each": for_each}
            of_lives["replacement"] |= {
                name: getattr(self, name).to_dict() for name in ("as_now", "as_advised")
            }
        if (unit := self.conditions).at:
            of_lives["at"] = {
                "values": unit.at,
                "label": unit.label,
                "extrapolated": bool(unit.outside),
            }
        return strict(self.outline() | of_lives)

    def _schedule(self) -> dict[str, Any] | None:
        if (present := self.present_schedule) is None:
            return None
        return {"age": present.set_age, "seen": present.seen, "since": present.since or None}

    def _weights_of_shapes(self) -> dict[str, float] | None:
        """A usual shape keeps its key where it has no weight."""
        weights = self.predictive.shapes
        if weights is None or self.predictive.origin not in _OVER_THE_USUAL_SHAPES:
            return weights
        return weights | {key: 0.0 for key in OTHER_SHAPES if key not in weights}

    def _calendar(self) -> dict[str, Any] | None:
        if (usage := self.usage) is None:
            return None
        ages = {name: getattr(self.questions, name) for name in ("horizon", "age", "mission")}
        years = {f"{name}_years": usage.years(age) for name, age in ages.items()}
        return (
            asdict(usage)
            | years
            | {"horizon_years": self.questions.years or years["horizon_years"]}
        )


def usage_is_needed(unit: str) -> NoPredictionError:
    return NoPredictionError(
        Option("years"),
        f" needs the {unit} that a unit sees in a year, and these data do not give that. Give ",
        Option("per_year"),
        " too.",
    )


def _with_effects_for(model: PopulationModel, asked: Questions) -> PopulationModel:
    """With any effect that `at` names in use, even if no test has called for it."""
    if not asked.at:
        return model
    effects, column = model.population.effects, model.pooled.group_column
    in_use = {term.column for term in effects.structure.terms if not isinstance(term, Crossed)}
    usable = {
        k for k, effect in effects.by_name.items() if effect.structure and effect.structure.has(k)
    }
    effect_of = {name: name for name in usable | in_use if asked.group is None or name != column}
    if effects.idle or effects.structure.idle:
        effect_of.setdefault(TEST_INTERVAL, STANDBY)
        in_use |= {STANDBY} if effects.structure.idle else set()
    if unknown := dict(asked.at).keys() - effect_of.keys():
        raise NoPredictionError(Option("at"), _cannot_use(model, min(unknown), sorted(effect_of)))
    names = {effect_of[name] for name, _ in asked.at}
    measures = frozenset(
        name for name, value in asked.at if _is_between_levels(effects, name, value)
    )
    if names - in_use or measures:
        model = model.on(model.population.allowing_for(frozenset(names), measures))
    if not model.regresses(asked.model) and names != {column} & in_use:
        why = (
            " cannot be used with this model: only a Weibull model, or a lognormal one with a "
            "measure, gives each unit its own risk."
        )
        raise NoPredictionError(Option("at"), why)
    return model


def _is_between_levels(effects: Effects, name: str, value: float | str) -> bool:
    """Whether labels that are numbers are asked for at another number, and so are a measure."""
    structure = effects.by_name[name].structure if name in effects.by_name else None
    labels = structure and structure.term(name)
    if type(labels) is not Labels or numbers_of(labels) is None:
        return False
    return value != BLANK and not any(is_named(level, value) for level in labels.names)


def _cannot_use(model: PopulationModel, name: str, known: list[str]) -> str:
    effects = model.population.effects
    why = effects.by_name[name].note if name in effects.by_name else ""
    if name == TEST_INTERVAL and effects.waits and not effects.waits.vary:
        why = effects.waits.cannot_tell
    choices = ", ".join(map(repr, known))
    remedy = f"Choose from {choices}." if known else "There is no condition to choose."
    return sentences(f" cannot use {name!r}.", why, remedy)
