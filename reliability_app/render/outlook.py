"""What the Predict page shows, as plain values that a worker process can return."""

from dataclasses import dataclass, field

import plotly.graph_objects as go

from reliability_app.render import forecasts, key_figures, pictures, units
from reliability_app.render.charts import ahead
from reliability_app.render.tables import TextTable
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import verdict
from reliability_core.analysis.findings import Findings
from reliability_core.prediction import statements
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.from_counts import CountAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.result import AnyAnswers, answers_to
from reliability_core.prediction.usage import usage_of


@dataclass(frozen=True)
class Menu:
    """What can be asked about one group, or about all units."""

    groups: list[str]
    models: list[str]
    modes: list[str]
    has_default: bool
    """Whether predictions can be made with no model named."""
    per_year: float | None
    why_not: str


def menu(findings: Findings, group: str | None) -> Menu:
    if counts := findings.counts:
        return Menu(list(counts.rows.names) * counts.differ, [], [], True, None, "")
    part = findings.groups.get(group or "", findings)
    usage, possible = usage_of(part.data, None), bool(part.informed or part.recommendation.model)
    why_not = f"{verdict(part)[1]} To predict anyway, give ranges under “What you already know”."
    return Menu(
        list(findings.groups),
        list(part.fits),
        list(part.modes),
        possible,
        usage.per_year if usage else None,
        why_not,
    )


@dataclass(frozen=True)
class Outlook:
    warnings: list[str]
    headline: str
    figures: str
    """HTML."""
    remark: str
    chart: go.Figure | None


@dataclass(frozen=True)
class Part:
    paragraphs: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    chart: go.Figure | None = None


def outlook(findings: Findings, asked: Questions) -> Outlook | str:
    """Or why these questions have no answer."""
    try:
        return outlook_of(answers_to(findings, asked))
    except ValueError as error:
        return str(error)


def outlook_of(answers: AnyAnswers, draw: bool = True) -> Outlook:
    figures = pictures.figures(key_figures.of_forecast(answers))
    worth_drawing = draw and answers.forecast.units and answers.questions.horizon
    chart = ahead.forecast_chart(answers) if worth_drawing else None
    if isinstance(answers, CountAnswers):
        return Outlook(
            notices.warnings(answers.findings), answers.headline, figures, answers.grounds, chart
        )
    said = [statements.without_knowledge, statements.leading_mode, statements.what_is_counted]
    remark = " ".join(filter(None, (say(answers) for say in said)))
    return Outlook(
        statements.warnings(answers), statements.headline(answers), figures, remark, chart
    )


def at_risk(answers: Answers) -> Part:
    return Part(tables=[units.watch_list(answers)] if len(answers.watch_list) else [])


def replacing(answers: Answers) -> Part:
    if answers.replacement is None:
        return Part()
    shown = [forecasts.replacement(answers)] if answers.replacement.age else []
    return Part([answers.replacement.reason], shown, ahead.cost_chart(answers))


def lives(answers: Answers) -> Part:
    return Part(tables=[forecasts.new_unit(answers), forecasts.one_unit(answers)])


def grounds(answers: Answers) -> Part:
    shown = [forecasts.fleet(answers), *([forecasts.modes_ahead(answers)] if answers.modes else [])]
    return Part([statements.grounds(answers), answers.shape_doubt or ""], shown)


PARTS = {
    "Which units are most at risk?": at_risk,
    "When to replace?": replacing,
    "How long does a unit last?": lives,
    "What does the forecast rest on?": grounds,
}


def part(findings: Findings, asked: Questions, title: str) -> Part:
    return PARTS[title](Answers(findings, asked))
