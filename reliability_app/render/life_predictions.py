"""What is shown of predictions from lives."""

from dataclasses import dataclass
from functools import partial

import plotly.graph_objects as go

from reliability_app.render import effects, forecasts, key_figures, pictures, units
from reliability_app.render.charts import ahead
from reliability_app.render.presenters import (
    Condition,
    Content,
    PredictionPresenter,
    Prospect,
    Section,
    titles,
)
from reliability_core.analysis import differences
from reliability_core.decisions.replacement import Replacement
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.own_risks import OwnRisks
from reliability_core.prediction.watch_list import WatchList


@dataclass(frozen=True)
class LifePredictionPresenter(PredictionPresenter):
    answers: LifeAnswers

    horizon_axis = "{} from now, for each unit"

    def prospect(self) -> Prospect:
        answers = self.answers
        remarks = [
            statements.without_knowledge(answers),
            statements.leading_mode(answers),
            statements.what_is_counted(answers),
        ]
        findings, warnings = answers.modelled, statements.warnings(answers)
        if OwnRisks.apply_to(findings, answers.questions.model):
            remarks.append(f"Each unit's risk allows for {findings.population.effects.in_words}.")
        # That warning is about the pooled fits, and none of those is among the predictions.
        pooling = differences.pooling(findings)
        figures = key_figures.of_forecast(answers) + key_figures.of_fleet(answers.forecast)
        return Prospect(
            warnings=[warning for warning in warnings if warning != pooling],
            headline=statements.headline(answers),
            figures=pictures.figures(figures),
            remark=" ".join(filter(None, remarks)),
            sections=titles(self.sections()),
        )

    def decision(self) -> list[str]:
        answers, found = self.answers, self.answers.forecast
        said = [f"{statements.headline(answers)}."]
        if found.units:
            said.append(self.stock())
        if (beyond := found.share_extrapolated) >= 0.05:
            said.append(f"Of those failures, {beyond:.0%} fall at ages beyond the data.")
        said.append(statements.without_knowledge(answers))
        plan = answers.replacement
        when = "No costs were given, so no replacement age is worked out."
        when = self._when_to_replace(plan) if plan else when
        if len(answers.replacements) > 1:
            when += " Other units have ages of their own, under “When to replace?”."
        return [" ".join(filter(None, said)), *statements.about_the_questions(answers), when]

    def _when_to_replace(self, plan: Replacement) -> str:
        """Advice against replacing may hold for this unit alone, so it too says whose it is."""
        label = self.answers.conditions.label
        return (
            plan.reason
            if label in plan.reason
            else f"{plan.reason} That is for a unit with: {label}."
        )

    def sections(self, units_listed: int = 10) -> dict[str, Section]:
        return {
            "at_risk": Section(units.MOST_AT_RISK, partial(self._at_risk, units_listed)),
            "replacing": Section("When to replace?", self._replacing),
            "unit_lives": Section("How long does a unit last?", self._lives),
            "grounds": Section("What does the forecast rest on?", self._grounds),
        }

    def _at_risk(self, most: int) -> Content:
        if not len(self.answers.watch_list):
            return Content()
        return Content(tables=[units.watch_list(self.answers, most)])

    def _replacing(self) -> Content:
        if (plan := self.answers.replacement) is None:
            return Content()
        content = Content([self._when_to_replace(plan)])
        if plan.age:
            content.tables.append(forecasts.replacement(self.answers))
        if self.answers.replacements:
            content.tables.insert(0, forecasts.replacement_by_cohort(self.answers))
        if plan.curve:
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
