"""The answers to a set of questions about the future, as the page and the report both show them."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from reliability_core.analysis import Analysis
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.forecast import Forecast, expected_among, forecast, require_demands
from reliability_core.decisions.outlook import outlook_quantities
from reliability_core.decisions.replacement import (
    Replacement,
    best_age,
    cost_at,
    cost_of_neglect,
    plan_replacement,
    saving_at,
)
from reliability_core.inference import quantities
from reliability_core.inference.quantities import Estimate, Quantity
from reliability_core.inference.result import FitResult
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import extended_reals
from reliability_core.serialise import strict
from reliability_core.wording import number, one, percent

DISAGREEMENT = 0.1
"""Models disagree on a figure when their values differ by more than this share."""

_TAIL_SHARE = 0.05


@dataclass(frozen=True)
class Questions:
    horizon: float
    age: float
    mission: float
    b_life: float = 0.05
    risk_limit: float = 0.01
    service_level: float = 0.95
    costs: tuple[float, float] | None = None
    """Of a planned and an unplanned replacement."""
    model: str | None = None
    """The recommended model, unless one is named."""
    group: str | None = None
    """Predict for this group alone, from its own data."""

    @classmethod
    def usual(cls, data: LifeData) -> "Questions":
        """Round numbers on the scale of the data."""

        def rounded(share: float) -> float:
            value = float(f"{share * data.largest:.1g}")
            return max(1.0, float(round(value))) if data.whole else value

        return cls(horizon=rounded(0.2), age=rounded(0.3), mission=rounded(0.5))


@dataclass(frozen=True)
class Spread:
    """One figure under each plausible model, where they disagree."""

    values: Mapping[str, float]
    conservative: str


@dataclass(frozen=True)
class Figure:
    key: str
    label: str
    estimate: Estimate
    is_share: bool
    extrapolated: bool
    spread: Spread | None


@dataclass(frozen=True)
class FleetRow:
    group: str | None
    """None for all units together."""
    model: str
    pooled: bool
    """Whether a group's row rests on the fit of all units, for want of its own."""
    adequate: bool | None
    forecast: Forecast | None
    """None for a group that has no fit and cannot borrow one, because the groups differ."""
    spread: Spread | None


@dataclass(frozen=True, eq=False)
class Predictions:
    """Each part is worked out when first asked for."""

    analysis: Analysis
    questions: Questions

    def __post_init__(self) -> None:
        key, analysis = self.questions.model, self.basis
        if key is None and analysis.recommendation.model is None:
            raise ValueError("No model is recommended for these data. Name one to predict with it.")
        if key is not None and key not in analysis.fits:
            reason = analysis.recommendation.why_not.get(key, "There is no such fit.")
            raise ValueError(f"The model {key} cannot be used. {reason}")
        asked = self.questions
        require_demands(
            self.result.model, horizon=asked.horizon, age=asked.age, mission=asked.mission
        )

    @property
    def basis(self) -> Analysis:
        """The analysis of the units that the questions are about."""
        group, groups = self.questions.group, self.analysis.groups
        if group is not None and group not in groups:
            raise ValueError(f"There is no group {group!r}. The groups are {list(groups)}.")
        return self.analysis if group is None else groups[group]

    @property
    def result(self) -> FitResult:
        return self.basis.fits[self.questions.model or self.basis.recommendation.model or ""]

    @lazy
    def life(self) -> list[Figure]:
        asked, data = self.questions, self.basis.data
        figures = []
        for share in sorted({0.01, 0.1, 0.5, asked.b_life}):
            name = f"B{100 * share:.6g}"
            label = f"{name}: {data.unit} by which {100 * share:.6g}% have failed"
            beyond = self._outside(0, self.result.model.ppf(share))
            figures.append(self._figure(name.lower(), label, _b_life(share), beyond))
        label = f"MTTF: mean life in {data.unit}"
        figures.append(
            self._figure("mttf", label, lambda _: quantities.remaining_life(0), self._tail(0))
        )
        label = f"Reliability at {number(asked.mission)} {data.unit}"
        reliable = quantities.reliability(asked.mission)
        beyond = self._outside(0, asked.mission)
        return [
            *figures,
            self._figure("reliability", label, lambda _: reliable, beyond, is_share=True),
        ]

    @lazy
    def unit(self) -> list[Figure]:
        asked, data = self.questions, self.basis.data

        def nth(index: int) -> Callable[[Model], Quantity]:
            return lambda m: outlook_quantities(m, asked.age, asked.horizon, asked.risk_limit)[
                index
            ]

        def risk(key: str, label: str, index: int, ahead: float) -> Figure:
            return self._figure(
                key, label, nth(index), self._outside(asked.age, asked.age + ahead), True, True
            )

        reach = asked.age + _point(nth(3)(self.result.model), self.result.model)
        allowance = (
            f"Further {data.unit} before the risk of failing passes {percent(asked.risk_limit)}"
        )
        remaining = f"Mean remaining life in {data.unit}"
        return [
            risk("next_demand", f"Risk on the next {one(data.unit)}", 0, 1),
            risk(
                "within_horizon",
                f"Risk over the next {number(asked.horizon)} {data.unit}",
                1,
                asked.horizon,
            ),
            self._figure("remaining_life", remaining, nth(2), self._tail(asked.age)),
            self._figure("allowance", allowance, nth(3), self._outside(asked.age, reach)),
        ]

    @lazy
    def fleet(self) -> list[FleetRow]:
        """A row for each group, by its own model where it has one, and a row for all units."""
        rows = [self._fleet_row(name, part) for name, part in self.basis.groups.items()]
        return [*rows, self._fleet_row(self.questions.group, self.basis)]

    @lazy
    def replacement(self) -> Replacement | None:
        if self.questions.costs is None:
            return None
        confidence = self.basis._settings.confidence
        return plan_replacement(
            self.result, self.basis._shape_fit, *self.questions.costs, confidence
        )

    @lazy
    def replacement_figures(self) -> list[Figure]:
        plan, costs, data = self.replacement, self.questions.costs, self.basis.data
        if plan is None or costs is None:
            return []
        per, tail = f"per {one(data.unit)}", self._tail(0)

        def figure(
            key: str, label: str, estimate: Estimate, beyond: bool, of: Callable[[Model], Quantity]
        ) -> Figure:
            is_cost = key in ("cost", "run_to_failure")
            spread = _spread(self.basis, self.result, lambda m: _point(of(m), m), is_cost)
            return Figure(key, label, estimate, key == "saving", beyond, spread)

        neglect = cost_of_neglect(costs[1])
        label = f"Cost {per}, running to failure"
        last = figure("run_to_failure", label, plan.run_to_failure, tail, lambda _: neglect)
        if plan.age is None or plan.cost is None or plan.saving is None:
            return [last]
        beyond, at = self._outside(0, plan.age.value), np.array([plan.age.value])
        cost, saving = cost_at(at, *costs), saving_at(at, *costs)
        label = f"Best replacement age in {data.unit}"
        return [
            figure("age", label, plan.age, beyond, lambda model: best_age(model, *costs)),
            figure("cost", f"Cost {per} at that age", plan.cost, beyond, lambda _: cost),
            figure("saving", "Saving at that age", plan.saving, beyond or tail, lambda _: saving),
            last,
        ]

    def to_dict(self) -> dict[str, Any]:
        def figures(items: list[Figure]) -> dict[str, Any]:
            return {
                item.key: {
                    "value": item.estimate.value,
                    "interval": [item.estimate.low, item.estimate.high],
                    "extrapolated": item.extrapolated,
                    "spread": item.spread and asdict(item.spread),
                }
                for item in items
            }

        plan = self.replacement
        return strict(
            {
                "questions": asdict(self.questions),
                "model": self.result.model.key,
                "life": figures(self.life),
                "unit": figures(self.unit),
                "fleet": [asdict(row) for row in self.fleet],
                "replacement": plan
                and {"reason": plan.reason, **figures(self.replacement_figures)},
            }
        )

    def _outside(self, start: float, stop: float) -> bool:
        """Whether a figure rests on ages at which no unit was on record."""
        return bool(start < self.basis.data.earliest or stop > self.basis.data.largest)

    def _tail(self, age: float) -> bool:
        """Whether a mean from this age rests on much life beyond the data."""
        model = self.result.model
        beyond = model.logsf(self.basis.data.largest) - model.logsf(age)
        return bool(beyond > np.log(_TAIL_SHARE)) or self._outside(age, age)

    def _figure(
        self,
        key: str,
        label: str,
        quantity: Callable[[Model], Quantity],
        extrapolated: bool,
        is_share: bool = False,
        is_risk: bool = False,
    ) -> Figure:
        confidence = self.basis._settings.confidence
        estimate = self.result._estimate(
            quantity(self.result.model), confidence.for_risks if is_risk else confidence
        )
        # Reliabilities of 99% and 99.9% disagree: it is their complements that are compared.
        compare = (lambda v: 1 - v) if is_share and not is_risk else (lambda v: v)
        spread = _spread(
            self.basis, self.result, lambda m: _point(quantity(m), m), is_risk, compare
        )
        return Figure(key, label, estimate, is_share, bool(extrapolated), spread)

    def _fleet_row(self, group: str | None, part: Analysis) -> FleetRow:
        asked, confidence = self.questions, self.basis._settings.confidence
        own = part.fits.get(asked.model or part.recommendation.model or "")
        basis, result = (part, own) if own else (self.basis, self.result)
        if own is None and (test := self.basis._group_test) and test.differ:
            return FleetRow(group, result.model.key, True, None, None, None)
        running = ~part.data.failed
        ages, count = part.data.lower[running], part.data.count[running]
        counts = forecast(
            result,
            ages,
            asked.horizon,
            count=count,
            level=confidence.level,
            service_level=asked.service_level,
            method=confidence.method,
        )
        spread = _spread(
            basis, result, lambda m: expected_among(m, ages, count, asked.horizon), True
        )
        adequate = basis._evidence.tested(result.model.key).goodness.adequate
        return FleetRow(group, result.model.key, own is None, adequate, counts, spread)


def _b_life(share: float) -> Callable[[Model], Quantity]:
    if not 0 < share < 1:
        raise ValueError(f"The share of a B-life must lie between 0 and 1, not {share}.")
    return lambda model: quantities.b_life(model, share)


@extended_reals()
def _point(quantity: Quantity, model: Model) -> float:
    return quantity.value(quantity.of(model._law)).item()


def _spread(
    analysis: Analysis,
    used: FitResult,
    value: Callable[[Model], float],
    high_is_cautious: bool,
    compare: Callable[[float], float] = lambda value: value,
) -> Spread | None:
    keys = {*analysis._evidence.plausible(), used.model.key}
    if used.model.key == "weibull" and not analysis._evidence.gaps_matter:
        keys.discard("weibull1")  # The same opinion twice, which whole demands would only blur.
    values = {}
    for key in (key for key in FAMILIES if key in keys):
        try:
            values[key] = value(analysis.fits[key].model)
        except ValueError:
            continue  # A discrete model has no answer for part of a demand.
    compared = [compare(item) for item in values.values()]
    if max(compared) <= min(compared) + DISAGREEMENT * abs(min(compared)):
        return None
    return Spread(values, (max if high_is_cautious else min)(values, key=values.__getitem__))
