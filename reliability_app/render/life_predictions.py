"""What is shown of predictions from lives."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import effects, forecasts, key_figures, pictures, units
from reliability_app.render.charts import ahead
from reliability_app.render.life_analysis import with_b10_both_ways
from reliability_app.render.presenters import (
    Condition,
    Content,
    PredictionPresenter,
    Prospect,
    Section,
    titles,
)
from reliability_core.analysis import differences
from reliability_core.decisions.replacement import Replacement, chance_in_words
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.own_risks import WEIBULLS
from reliability_core.prediction.watch_list import WatchList
from reliability_core.reading.examples import EXAMPLES
from reliability_core.wording import counted, demands, number, percent

_TWO_COUNTS = (
    "The first count is of the units now running. The spares that take their place can fail too, "
    "and the stock covers both."
)


@dataclass(frozen=True)
class LifePredictionPresenter(PredictionPresenter):
    answers: LifeAnswers

    horizon_axis = "{} from now, for each unit"

    def prospect(self) -> Prospect:
        answers, spares_show = self.answers, key_figures.spares_show(self.answers.forecast)
        remarks = [
            statements.without_prior(answers),
            statements.leading_mode(answers),
            _TWO_COUNTS if spares_show else statements.what_is_counted(answers),
        ]
        findings = answers.modelled
        if findings.has_effects and answers.questions.model in WEIBULLS:
            remarks.append(f"Each unit's risk allows for {findings.population.effects.in_words}.")
        figures = key_figures.of_forecast(answers)
        if spares_show:
            figures += key_figures.of_spares(answers.forecast, findings.confidence.level)
        figures += key_figures.of_fleet(answers.forecast)
        return Prospect(
            warnings=self.warnings(),
            headline=statements.headline(answers),
            figures=pictures.figures(figures),
            remark=" ".join(filter(None, remarks)),
            sections=titles(self.sections()),
        )

    def warnings(self) -> list[str]:
        findings = self.answers.modelled
        # That warning is about the pooled fits, and none of those is among the predictions.
        pooling = differences.pooling(findings)
        said = with_b10_both_ways(statements.warnings(self.answers), findings)
        return [warning for warning in said if warning != pooling]

    def decision(self) -> list[str]:
        answers, found = self.answers, self.answers.forecast
        said = [f"{statements.headline(answers)}."]
        if (beyond := found.share_extrapolated) >= 0.05:
            said.append(f"Of those failures, {beyond:.0%} fall at ages beyond the data.")
        if key_figures.spares_show(found):
            said.append(statements.spares_that_fail(answers))
        if found.units:
            said.append(self.stock())
        said.append(statements.without_prior(answers))
        plan = answers.replacement
        when = "No costs were given, so no replacement age is worked out."
        if plan:
            others = "Other units have ages of their own, under “When to replace?”."
            parts = [self._made_up_costs(), self._when_to_replace(plan)]
            parts += [others if len(answers.replacements) > 1 else "", self._due()]
            when = " ".join(filter(None, parts))
        return [" ".join(filter(None, said)), *statements.about_the_questions(answers), when]

    def advice(self) -> tuple[str, str]:
        answers, data = self.answers, self.answers.findings.data
        if (plan := answers.replacement) is None:
            return "", ""
        if plan.age is None:
            return "Decision: plan no replacement", self._when_to_replace(plan).split(". ", 1)[-1]
        action = f"Decision: replace at {number(demands(plan.age.value, data.whole))} {data.unit}"
        if label := answers.conditions.label:
            action += f", for a unit with: {label}"
        if plan.age.value > answers.predictive.data.largest:
            action += " (extrapolated)"
        costs = "made-up costs" if self._made_up_costs() else "your costs"
        saving = f"expected saving {percent(plan.saving.value, 2)}, " if plan.saving else ""
        chance = chance_in_words(plan.chance_of_saving or 0.0)
        return action, f"At {costs}: {saving}{chance} likely to pay."

    def _made_up_costs(self) -> str:
        """A sentence, while an example has the costs that it came with."""
        source, costs = self.answers.findings.data.source, self.answers.questions.costs
        came_with = {example.title: example.costs for example in EXAMPLES.values()}
        if not (source and costs and costs == came_with.get(source.name)):
            return ""
        planned, unplanned = map(number, costs)
        return (
            f"This example has made-up costs: {planned} for a planned replacement, and "
            f"{unplanned} for a failure."
        )

    def _due(self) -> str:
        """The units that have reached the age advised for them."""
        answers, plan = self.answers, self.answers.replacement
        one_age = plan.age if plan and not answers.conditions.label else None
        if not (answers.replacements or one_age) or not (units := answers.watch_list.columns):
            return ""
        ages = units.get("replace_at", one_age.value if one_age else np.nan)
        if not (due := int(units["count"][units["age"] >= ages].sum())):
            return "No unit is due yet."
        running = counted(answers.forecast.units, "unit")
        return f"Of the {running} running, {due:,} {'is' if due == 1 else 'are'} due now."

    def _when_to_replace(self, plan: Replacement) -> str:
        """Advice against replacing may hold for this unit alone, so it too says whose it is."""
        label = self.answers.conditions.label
        return (
            plan.reason
            if label in plan.reason
            else f"{plan.reason} That is for a unit with: {label}."
        )

    def sections(self, units_listed: int = 10) -> dict[str, Section]:
        by_period = {"periods": Section(forecasts.PERIODS, self._periods)}
        return (by_period if self._has_periods else {}) | {
            "at_risk": Section(units.MOST_AT_RISK, partial(self._at_risk, units_listed)),
            "replacing": Section("When to replace?", self._replacing),
            "unit_lives": Section("How long does a unit last?", self._lives),
            "grounds": Section("What does the forecast rest on?", self._grounds),
        }

    @property
    def _has_periods(self) -> bool:
        """A horizon of a month or less is one period."""
        return (self.answers.questions.years or 0) > 1.001 / 12 and self.answers.forecast.units > 0

    def _periods(self) -> Content:
        return Content(tables=[forecasts.periods(self.answers)] if self.answers.periods else [])

    def _at_risk(self, most: int) -> Content:
        if not len(self.answers.watch_list):
            return Content()
        return Content(tables=[units.watch_list(self.answers, most)])

    def _replacing(self) -> Content:
        if (plan := self.answers.replacement) is None:
            return Content()
        said = [self._when_to_replace(plan), f"{self._due()} {self._made_up_costs()}".strip()]
        figures = pictures.figures(key_figures.of_replacement(self.answers))
        content = Content([*filter(None, said)], tables_last=True, figures=figures)
        if plan.age:
            content.tables.append(forecasts.replacement(self.answers))
        if self.answers.replacements:
            content.tables.insert(0, forecasts.replacement_by_cohort(self.answers))
        if plan.curve and plan.age:
            content.charts["Long-run cost by replacement age"] = self.cost_chart
        return content

    def _lives(self) -> Content:
        return Content(tables=[forecasts.new_unit(self.answers), forecasts.one_unit(self.answers)])

    def _grounds(self) -> Content:
        answers = self.answers
        content = Content([statements.grounds(answers), answers.shape_doubt or ""])
        content.tables.append(forecasts.fleet(answers))
        if answers.modes:
            content.tables.append(forecasts.modes_ahead(answers))
        return content

    def conditions(self) -> list[Condition]:
        return effects.conditions(self.answers)

    def watch_list(self) -> WatchList:
        return self.answers.watch_list

    def cost_chart(self) -> go.Figure | None:
        return ahead.cost_chart(self.answers)

    def exports(self) -> list[str]:
        return ["predictions", "forecast", "units"]
