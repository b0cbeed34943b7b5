"""The figures of a prediction: each with its interval, and with what other models would say."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from functools import partial
from typing import Any, Literal

import numpy as np

from reliability_core.analysis.differences import estimate_to_dict
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.decisions.replacement import Formula, Replacement, ReplacementPolicy
from reliability_core.inference import quantities
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate
from reliability_core.likelihood.law import Law
from reliability_core.models import FAMILIES
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import Usage
from reliability_core.wording import bounds, demands, number, one, percent

DISAGREEMENT = 0.1
"""Models disagree on a figure when their values differ by more than this share."""
WIDER = 1.25
"""Doubt about the shape is said to widen an interval if it moves an end by this factor."""

Scale = Literal["age", "risk", "reliability", "cost", "saving"]
UNIT_FIGURES: dict[str, Scale] = {
    "next_demand": "risk",
    "within_horizon": "risk",
    "remaining_life": "age",
    "allowance": "age",
}
REPLACEMENT_FIGURES: dict[str, Scale] = {
    "age": "age",
    "cost": "cost",
    "saving": "saving",
    "run_to_failure": "cost",
}


def b_lives(asked: Questions) -> dict[str, float]:
    """The shares failed whose ages are given, by their percentage as it is written."""
    return {_percentage(share): share for share in sorted({0.01, 0.1, 0.5, asked.b_life})}


def _percentage(share: float) -> str:
    return f"{100 * share:.6g}"


def life_figures(asked: Questions) -> dict[str, Scale]:
    scales: dict[str, Scale] = {f"b{name}": "age" for name in b_lives(asked)}
    scales["mttf"], scales["reliability"] = "age", "reliability"
    return scales


@dataclass(frozen=True)
class Disagreement:
    """One figure under each plausible model."""

    values: Mapping[str, float]
    conservative: str


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    scale: Scale
    estimate: Estimate
    extrapolated: bool = False
    disagreement: Disagreement | None = None
    widened: bool = False
    """Whether doubt about the shape is what makes the interval this wide."""
    whole: bool = False
    """Whether it is shown as a whole number, as demands are."""

    @property
    def is_age(self) -> bool:
        return self.scale == "age"

    @property
    def is_share(self) -> bool:
        return self.scale in ("risk", "reliability", "saving")

    def marked(self, extrapolated: bool) -> Figure:
        beyond = extrapolated or self.extrapolated
        return replace(self, extrapolated=beyond and self.estimate.value < np.inf)

    @property
    def in_words(self) -> tuple[str, str]:
        """The value and its interval."""
        found, show = self.estimate, percent if self.is_share else number
        if found.value == np.inf:
            return "does not exist", "–"
        if self.whole:
            # An allowance is a most, so it is never rounded up.
            offset = 0.5 if self.key == "allowance" else 0.0
            ends = (demands(v - offset, True) for v in (found.value, found.low, found.high))
            value, low, high = ends
            found = Estimate(value, low, high, found.sides)
        mark = "\nextrapolated" if self.extrapolated else ""
        return show(found.value) + mark, bounds(found.low, found.high, found.sides, self.is_share)


def figures_to_dict(
    always: Mapping[str, Scale], figures: list[Figure], usage: Usage | None = None
) -> dict[str, Any]:
    """The keys in `always` are there even without a figure, with null inside."""

    def entry(scale: Scale, figure: Figure | None) -> dict[str, Any]:
        found = estimate_to_dict(figure.estimate if figure else None)
        found["extrapolated"] = figure and figure.extrapolated
        found["spread"] = figure and figure.disagreement and asdict(figure.disagreement)
        if scale == "age":
            found["years"] = estimate_to_dict(
                usage.of_estimate(figure.estimate) if usage and figure else None
            )
        return found

    missing = {key: entry(scale, None) for key, scale in always.items()}
    return missing | {figure.key: entry(figure.scale, figure) for figure in figures}


@dataclass(frozen=True)
class Figures:
    """Reads figures off the predictive distribution of one population."""

    pooled: PooledFits
    predictive: Predictive
    outside: bool = False
    """Whether the unit's conditions lie beyond those seen, so that every figure is extrapolated."""

    def of_a_new_unit(self, asked: Questions) -> list[Figure]:
        unit = self.pooled.data.unit
        figures = [self.b_life(share) for share in b_lives(asked).values()]
        figures.append(self._mean("mttf", f"MTTF: mean life in {unit}", 0))
        label = f"Reliability at {number(asked.mission)} {unit}"
        reliability = self._figure(
            "reliability", label, "reliability", lambda _: quantities.reliability(asked.mission)
        )
        return [*figures, reliability.marked(self.predictive.is_extrapolated(0, asked.mission))]

    def b_life(self, share: float) -> Figure:
        name = _percentage(share)
        label = f"B{name}: {self.pooled.data.unit} by which {name}% have failed"
        return self._reach(f"b{name}", label, partial(quantities.b_life, share), 0)

    def dangerous_life(self) -> Figure:
        """B10d, with its lower bound. The distribution must count only the dangerous modes."""
        predictive, data = self.predictive, self.pooled.data
        lower = replace(predictive.confidence, sides="lower")
        found = predictive.estimate(quantities.b_life(0.1, predictive.whole), lower)
        label = f"B10d: {data.unit} by which 10% have failed dangerously"
        figure = Figure("b10d", label, "age", found, self.outside, whole=data.whole)
        return figure.marked(predictive.is_extrapolated(0, found.value))

    def of_a_survivor(self, asked: Questions) -> list[Figure]:
        unit, age = self.pooled.data.unit, asked.age
        horizon = f"Risk over the next {number(asked.horizon)} {unit}"
        further = f"Further {unit} before the risk of failing passes {percent(asked.risk_limit)}"
        allowance = partial(quantities.allowance, age, asked.risk_limit)
        return [
            self._risk("next_demand", f"Risk on the next {one(unit)}", age, 1),
            self._risk("within_horizon", horizon, age, asked.horizon),
            self._mean("remaining_life", f"Mean remaining life in {unit}", age),
            self._reach("allowance", further, allowance, age),
        ]

    def of_replacement(self, policy: ReplacementPolicy, plan: Replacement) -> list[Figure]:
        data, formulas = self.pooled.data, policy.formulas(plan)
        in_tail = self.predictive.mean_is_extrapolated(0)

        def figure(key: str, label: str, found: Estimate, extrapolated: bool) -> Figure:
            scale = REPLACEMENT_FIGURES[key]
            others = self._disagreement_on(formulas[key], scale) if key in formulas else None
            whole = scale == "age" and data.whole
            return Figure(
                key, label, scale, found, extrapolated or self.outside, others, whole=whole
            )

        figures, per_demand = [], f"Cost per {one(data.unit)}"
        if plan.age is not None and plan.cost is not None:
            beyond = self.predictive.is_extrapolated(0, plan.age.value)
            which = "Best" if plan.action == "change" else "Present"
            figures.append(
                figure("age", f"{which} replacement age in {data.unit}", plan.age, beyond)
            )
            figures.append(figure("cost", f"{per_demand} at that age", plan.cost, beyond))
            if plan.saving is not None:
                label = "Expected saving at that age"
                figures.append(figure("saving", label, plan.saving, beyond or in_tail))
        # It is 0 where life has no mean, and infinite where repairs would go on for ever.
        if 0 < plan.run_to_failure.value < np.inf and (plan.saving or plan.cost is None):
            label = f"{per_demand}, running to failure"
            figures.append(figure("run_to_failure", label, plan.run_to_failure, in_tail))
        return figures

    def disagreement(self, value: Callable[[Law], float], scale: Scale) -> Disagreement | None:
        """None if the plausible models agree, or if no one model describes this population."""
        if not self.predictive.has_own_model:
            return None
        evidence, own = self.pooled.evidence, self.predictive.fit.model.key
        keys = {*evidence.plausible(), own}
        if own == "weibull" and not evidence.gaps_matter:
            keys.discard("weibull1")  # The same opinion twice, which whole demands would only blur.
        values = {key: value(self.pooled.fits[key].law) for key in FAMILIES if key in keys}
        # Reliabilities of 99% and 99.9% disagree, so their complements are compared.
        compared = [1 - v if scale == "reliability" else v for v in values.values()]
        if max(compared) <= min(compared) + DISAGREEMENT * abs(min(compared)):
            return None
        most_cautious = max if scale in ("risk", "cost") else min
        return Disagreement(values, most_cautious(values, key=values.__getitem__))

    def _disagreement_on(self, formula: Formula, scale: Scale) -> Disagreement | None:
        return self.disagreement(lambda law: formula(law.discrete).under(law), scale)

    def _figure(self, key: str, label: str, scale: Scale, formula: Formula) -> Figure:
        predictive, quantity = self.predictive, formula(self.predictive.whole)
        confidence = predictive.confidence.for_risks if scale == "risk" else predictive.confidence
        found, widened = predictive.estimate(quantity, confidence), False
        if predictive.alone is not None:
            widened = _is_wider(
                found, predictive.alone.source.estimate(quantity, confidence), scale
            )
        others, whole = (
            self._disagreement_on(formula, scale),
            scale == "age" and predictive.data.whole,
        )
        return Figure(key, label, scale, found, self.outside, others, widened, whole)

    def _reach(self, key: str, label: str, formula: Formula, age: float) -> Figure:
        """A number of demands beyond this age."""
        figure = self._figure(key, label, "age", formula)
        return figure.marked(self.predictive.is_extrapolated(age, age + figure.estimate.value))

    def _mean(self, key: str, label: str, age: float) -> Figure:
        figure = self._figure(key, label, "age", lambda _: quantities.remaining_life(age))
        return figure.marked(self.predictive.mean_is_extrapolated(age))

    def _risk(self, key: str, label: str, age: float, ahead: float) -> Figure:
        figure = self._figure(key, label, "risk", lambda _: quantities.risk(age + ahead, after=age))
        return figure.marked(self.predictive.is_extrapolated(age, age + ahead))


def _is_wider(found: Estimate, alone: Estimate, scale: Scale) -> bool:
    (low, high), (own_low, own_high) = (
        (1 - e.high, 1 - e.low) if scale == "reliability" else (e.low, e.high)
        for e in (found, alone)
    )
    return found.value < np.inf and (low * WIDER < own_low or high > own_high * WIDER)
