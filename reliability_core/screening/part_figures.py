"""One part's own figures and plan, as plain values that are cheap to keep and to send back."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.decisions.forecast import FailureCount, Forecast
from reliability_core.decisions.replacement import Action
from reliability_core.inference import quantities
from reliability_core.numerics.arrays import Array, systematic_sample
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.course import Course, Due, reorder_level
from reliability_core.prediction.questions import KEPT, STOPPED, Questions
from reliability_core.prediction.timeline import period_for
from reliability_core.screening.part import Judgement, ScreenedPart
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import counted, number, sentences

_DRAWS_KEPT = 250


def period_ends(asked: Questions) -> list[float]:
    """Quarters, or longer periods of a long horizon. One in demands is cut into four."""
    step = asked.ahead / 4 if asked.years is None else period_for(asked.years, shortest=0.25)
    periods = int(np.ceil(asked.ahead / step - 1e-9)) if step else 1
    return [*(step * k for k in range(1, periods)), asked.ahead]


@dataclass(frozen=True, eq=False)
class Use:
    """The spares that a part uses under one schedule."""

    by_period: Array
    """A row of the failures to expect, and one of the planned replacements."""
    stock: int
    draws: Array
    """A row of `Moments` for each of some equally likely draws."""

    @classmethod
    def of(cls, by_period: Array, stock: int, count: FailureCount) -> Use:
        rows = systematic_sample(count.weights, _DRAWS_KEPT)
        planned = count.planned.moments[rows] if count.planned else np.zeros((len(rows), 3))
        draws = np.column_stack([count.means[rows], count.variances[rows].clip(0), planned])
        return cls(by_period, stock, draws.astype(np.float32))

    @property
    def failures(self) -> float:
        return float(self.by_period[0].sum())

    @property
    def planned(self) -> float:
        return float(self.by_period[1].sum())


@dataclass(frozen=True, eq=False)
class PartPlan:
    as_now: Use
    as_planned: Use
    costs: tuple[float, float] | None
    action: Action = "unknown"
    policy: str = "Run to failure, as now"
    """The one that is planned, in a few words."""
    replace_at: float | None = None
    present_age: float | None = None
    advice: str = ""
    reorder_at: int | None = None
    stock_without_wear_out: int | None = None
    due: list[Due] = field(default_factory=list)
    level_today: float = 1.0
    """That its forecast starts from, over the average of its record."""

    def cost_by_period(self, use: Use) -> Array | None:
        return None if self.costs is None else np.array(self.costs[::-1]) @ use.by_period

    def cost(self, use: Use) -> float | None:
        return None if (costs := self.cost_by_period(use)) is None else float(costs.sum())


@dataclass(frozen=True, eq=False)
class PartFigures:
    judgement: Judgement
    b10: float | None = None
    b10_is_extrapolated: bool = False
    forecast: Forecast | None = None
    borrows: bool = False
    plan: PartPlan | None = None
    note: str = ""


def part_figures(findings: Findings, asked: Questions) -> PartFigures:
    """Those of the part's own pages. What they cannot give is a note, and never an error."""
    found = PartFigures(Judgement("undetermined"))
    try:
        if isinstance(findings, TotalsFindings):
            return _of_totals(found, findings, asked)
        assert isinstance(findings, LifeFindings)
        found = PartFigures(ScreenedPart(findings).own_judgement())
        answers = LifeAnswers(findings, asked)
        predictive = answers.predictive
        life = quantities.b_life(0.1, predictive.whole)
        b10 = predictive.source.estimate(life, predictive.confidence).value
        is_beyond = predictive.is_extrapolated(0, b10) or bool(answers.conditions.outside)
        return replace(
            found,
            b10=b10,
            b10_is_extrapolated=is_beyond and b10 < np.inf,
            forecast=answers.forecast,
            borrows=answers.borrows,
            plan=_plan_of(answers),
            note=statements.borrowing(answers),
        )
    except (ValueError, ArithmeticError) as error:
        return replace(found, note=f"No forecast. {error}")


def _of_totals(found: PartFigures, findings: TotalsFindings, asked: Questions) -> PartFigures:
    """Totals hold no ages, so nothing is planned, and failures come evenly."""
    answers = TotalsAnswers(findings, replace(asked, costs=None))
    count, shares = answers.count_over(asked.ahead), np.diff(period_ends(asked), prepend=0.0)
    by_period = np.outer([count.expected / (asked.ahead or 1), 0], shares)
    use = Use.of(by_period, answers.forecast.spares, count)
    years = asked.years or (answers.per_year and asked.horizon / answers.per_year)
    plan = PartPlan(use, use, asked.costs, reorder_at=_reorder_at(count, 0, years, asked))
    return replace(found, forecast=answers.forecast, plan=plan, note=f"{findings.headline}.")


def _plan_of(answers: LifeAnswers) -> PartPlan:
    """It follows the advice, unless the user has chosen a schedule for the part."""
    asked, present, ends = (
        answers.questions,
        answers.present_schedule,
        period_ends(answers.questions),
    )
    course = answers.as_advised if asked.schedule == KEPT else answers.as_asked

    def use_of(own: Course) -> Use:
        return Use.of(own.by_period(ends), own.forecast.spares, own.count)

    as_now, levels = use_of(answers.as_now), answers.levels
    schedules = [cohort.running.schedule for cohort in course.fleet.cohorts]
    ages = sorted({own.set_age for own in schedules if own and own.set_age})
    action, policy = _policy_of(answers, ages)
    routine = max(course.forecast.planned - course.due_now, 0.0)
    advice, years = answers.replacement, answers.years_ahead if answers.usage else None
    without = answers.stock_without_wear_out(course)
    return PartPlan(
        as_now,
        as_now if course is answers.as_now else use_of(course),
        asked.costs,
        action,
        policy,
        replace_at=ages[0] if ages else None,
        present_age=present.set_age if present else None,
        advice=sentences(advice.reason if advice else "", _allowance(without)),
        reorder_at=_reorder_at(course.count, routine, years, asked),
        stock_without_wear_out=without,
        due=course.due,
        level_today=float(np.median(levels.today)) if levels else 1.0,
    )


def _policy_of(answers: LifeAnswers, ages: list[float]) -> tuple[Action, str]:
    """`ages` are those at which the plan replaces its cohorts of units."""
    chosen, present, unit = (
        answers.questions.schedule,
        answers.present_schedule,
        answers.findings.data.unit,
    )
    actions = {plan.action for plan in answers.plans}
    at = " to ".join(dict.fromkeys(map(number, ages[:1] + ages[-1:])))
    if chosen == STOPPED:
        return "stop" if present else "keep", "Run to failure, by your choice"
    if chosen != KEPT:
        return "change", f"Replace at {at} {unit}, by your choice"
    if "change" in actions:
        return "change", f"Change: replace {'' if len(actions) == 1 else 'some '}at {at} {unit}"
    if "stop" in actions:
        return "stop", "Change: run to failure"
    if present:
        return "keep", f"Keep replacing {present.in_words(unit)}"
    if actions == {"keep"}:
        return "keep", "Keep running to failure"
    return "unknown", "As now: cannot advise" if actions else "As now: run to failure"


def _allowance(without: int | None) -> str:
    if without is None:
        return ""
    spares = counted(without, "spare")
    return f"Without the allowance for wear-out that has not been seen, {spares} would do."


def _reorder_at(
    count: FailureCount, planned: float, years: float | None, asked: Questions
) -> int | None:
    """None without a lead time, or without the usage that turns it into demands."""
    if not (asked.lead_time and years):
        return None
    return reorder_level(count, planned, asked.lead_time / 365.25 / years, asked.service_level)
