"""Answers: the predictions that the page, the report and the command line all render."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import asdict, dataclass, fields, replace
from typing import Any

import numpy as np

from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.new_unit import NewUnit
from reliability_core.analysis.population import OTHER_SHAPES
from reliability_core.analysis.serialise import strict
from reliability_core.analysis.standby import rate_at
from reliability_core.data.dates import PERIODS_A_YEAR
from reliability_core.data.life_data import rows_of
from reliability_core.decisions.forecast import Forecast, require_demands
from reliability_core.decisions.replacement import Replacement, ReplacementPolicy
from reliability_core.errors import NoPredictionError
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.lazy import lazy, without
from reliability_core.models import FAMILIES, ON_REQUEST
from reliability_core.models.weibull import Weibull
from reliability_core.prediction import choosing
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
from reliability_core.prediction.obstacles import obstacle
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import Usage, usage_of
from reliability_core.prediction.watch_list import WatchList
from reliability_core.repairable import repair_of
from reliability_core.wording import together

MOST_LISTED = 10_000
"""Units in the JSON. A download of the list has them all."""
_STOPS_ON_THE_WAY = (0.08, 0.25, 0.5, 0.75)
_PERIODS, _MOST_PERIODS = (1 / 12, 0.25, 1.0, 2.0, 5.0, 10.0, 25.0, 125.0), 8
"""In years."""
_SHORT_NAMES = {
    "mttf": "the MTTF",
    "reliability": "the reliability",
    "next_demand": "the next risk",
    "within_horizon": "the risk ahead",
    "remaining_life": "the remaining life",
    "allowance": "the further life allowed",
}


class Answers(ABC):
    """What every kind of record predicts. Each part is worked out when first asked for.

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
            "questions": {field.name: None for field in fields(Questions)},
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
            "at": None,
            "periods": [],
            "screen": None,
        }


def _grounds_of(plan: Replacement) -> dict[str, Any]:
    return {
        "reason": plan.reason,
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
        asked = self.questions
        fit = choosing.reported_fit(self.modelled, asked.model, self.subject)
        # A regression takes any age, as the continuous Weibull does.
        model = Weibull(1, 1) if self.modelled.has_effects and not asked.model else fit.model
        require_demands(model, horizon=asked.horizon, age=asked.age, mission=asked.mission)
        if asked.dangerous and not set(asked.dangerous) & set(self._modes_left):
            raise NoPredictionError(
                "dangerous names no mode in which these units fail, so there is no B10d."
            )
        if asked.years is not None and self.usage is None:
            raise NoPredictionError(
                f"years needs the {self.findings.data.unit} that a unit sees in a year, and these "
                "data do not give that. Give per_year too."
            )
        if asked.at:
            _ = self.one_unit

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "one_unit", "_fleet", "_plans")

    @lazy
    def subject(self) -> LifeFindings:
        """On the units that the questions are about, with all their modes."""
        findings, key, group = self.findings, self.questions.model, self.questions.group
        if key is not None and key not in FAMILIES:
            raise NoPredictionError(f"model must be one of {', '.join(FAMILIES)}, not {key!r}.")
        if key is not None and FAMILIES[key] in ON_REQUEST and key not in findings.settings.also:
            findings = findings.under(replace(findings.settings, also=(key,)))
        if group is not None and group not in findings.groups:
            groups = list(findings.groups)
            raise NoPredictionError(f"There is no group {group!r}. The groups are {groups}.")
        for name in ("eliminate", "dangerous"):
            for mode in getattr(self.questions, name):
                if mode not in findings.data.modes:
                    modes = list(findings.data.modes) or "not named in these data"
                    raise NoPredictionError(
                        f"{name} names {mode!r}, but the failure modes are {modes}."
                    )
        return findings if group is None else findings.groups[group]

    @lazy
    def modelled(self) -> LifeFindings:
        """The same, with the failures of any eliminated mode as survivors."""
        if not self.questions.eliminate:
            return self.subject
        if not self._modes_left:
            raise NoPredictionError("eliminate leaves no failure mode, and so nothing to predict.")
        return self.subject.counting_only(self._modes_left)

    @property
    def _modes_left(self) -> tuple[str, ...]:
        return tuple(m for m in self.subject.data.modes if m not in self.questions.eliminate)

    @lazy
    def one_unit(self) -> choosing.OneUnit:
        """The unit whose life, outlook and replacement age are given."""
        at, named = dict(self.questions.at), self.questions.model
        findings = choosing.able_to_answer(self.modelled, at, named)
        return choosing.for_one_unit(findings, named, self.subject, at)

    @property
    def predictive(self) -> Predictive:
        return self.one_unit.predictive

    @property
    def conditions(self) -> NewUnit:
        return self.one_unit.conditions

    @property
    def uses_knowledge(self) -> bool:
        return self.predictive.origin is Origin.PRIOR

    @property
    def _figures(self) -> Figures:
        return Figures(self.one_unit.findings, self.predictive, bool(self.conditions.outside))

    @lazy
    def life(self) -> list[Figure]:
        figures, asked = self._figures.of_a_new_unit(self.questions), self.questions
        if asked.dangerous:
            modes = tuple(mode for mode in self._modes_left if mode in asked.dangerous)
            dangerous = self.subject.counting_only(modes)
            unit = choosing.for_one_unit(dangerous, asked.model, self.subject, self.conditions.at)
            figures.append(
                replace(
                    self._figures, findings=unit.findings, predictive=unit.predictive
                ).dangerous_life()
            )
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
        step = next(
            step for step in _PERIODS if years / step <= _MOST_PERIODS or step == _PERIODS[-1]
        )
        ends = [*(step * k for k in range(1, math.ceil(years / step - 1e-9))), years]
        return self._fleet.periods(ends) if len(ends) > 1 else []

    @lazy
    def _fleet(self) -> Fleet:
        usual_rate = self.usage.per_year if self.usage else np.nan
        return Fleet(self.subject, self.modelled, self.questions, usual_rate)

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
        return repair_of(self.subject.data).policy(*costs) if costs else None

    @lazy
    def replacement(self) -> Replacement | None:
        if self._policy is None:
            return None
        plan = self._policy.plan(self.predictive, obstacle(self.one_unit.findings, self.predictive))
        if plan.age is not None and (label := self.conditions.label):
            plan = replace(plan, reason=f"{plan.reason} That is for a unit with: {label}.")
        if plan.age is None or self.unit_usage is None:
            return plan
        in_time = f"That age is reached in about {self.unit_usage.in_words(plan.age.value)}."
        return replace(plan, reason=f"{plan.reason} {in_time}")

    @lazy
    def _plans(self) -> list[Replacement]:
        """One for each cohort, where units differ."""
        if self._policy is None or not self._fleet.adds_up:
            return []
        cohorts = self._fleet.cohorts
        return [
            self._policy.plan(c.predictive, obstacle(c.findings, c.predictive)) for c in cohorts
        ]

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
        if not self.uses_knowledge or self.subject.recommendation.model is None:
            return None
        unnamed = replace(self.questions, model=None)
        return LifeAnswers(self.findings.without_prior(), unnamed).forecast

    @lazy
    def usage(self) -> Usage | None:
        return usage_of(self.subject.population.in_service, self.questions.per_year)

    @lazy
    def unit_usage(self) -> Usage | None:
        """Of the one unit whose life is given. Its conditions may say how hard it is used."""
        population, unit = self.one_unit.findings.population, self.conditions
        if population.effects.structure.idle and unit.wait:
            return Usage(PERIODS_A_YEAR["day"] / unit.wait)
        if unit.at and (rate := rate_at(rows_of(population.given), unit.at)):
            return Usage(rate)
        return self.usage

    @property
    def shape_doubt(self) -> str | None:
        """A line that is given when doubt about the shape is what widens an interval."""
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
        own = {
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
            "repair": repair_of(self.subject.data).key or None,
            "calendar": self._calendar(),
            "modes": {name: asdict(row) for name, row in self.modes.items()},
        }
        if plan := self.replacement:
            figures = figures_to_dict(REPLACEMENT_FIGURES, self.costs, self.unit_usage)
            for_each = [cohort.to_dict() for cohort in self.replacements]
            own["replacement"] = {**_grounds_of(plan), **figures, "for_each": for_each}
        if (unit := self.conditions).at:
            own["at"] = {"values": unit.at, "label": unit.label, "extrapolated": bool(unit.outside)}
        return strict(self.outline() | own)

    def _weights_of_shapes(self) -> dict[str, float] | None:
        """A usual shape keeps its key where it has no weight."""
        weights = self.predictive.shapes
        if weights is None or self.predictive.origin not in (Origin.MODEL_AVERAGE, Origin.EFFECTS):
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
