"""The presenter for each kind of record, and what a page asks of it.

A page hands each function here to a worker process, with the findings as its first argument.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, overload

import plotly.graph_objects as go

from reliability_app.render.charts.ahead import forecast_chart
from reliability_app.render.life_analysis import LifeAnalysisPresenter
from reliability_app.render.life_predictions import LifePredictionPresenter
from reliability_app.render.presenters import (
    AnalysisPresenter,
    Condition,
    Content,
    Menu,
    Overview,
    PredictionPresenter,
    Prospect,
)
from reliability_app.render.tables import TextTable
from reliability_app.render.totals import TotalsAnalysisPresenter, TotalsPredictionPresenter
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.public.predictions import answers_to
from reliability_core.screening.plant import PlantFindings
from reliability_core.totals.answers import TotalsAnswers
from reliability_core.totals.findings import TotalsFindings

Ahead = tuple[Prospect, go.Figure | None]
"""What leads the Predict page, with the chart of the failures ahead."""
LEAD = "lead"
IN_VIEW = ("periods", "at_risk", "replacing")
"""The sections of that page that are always open."""

_PRESENTERS: dict[type, Any] = {
    LifeFindings: LifeAnalysisPresenter,
    LifeAnswers: LifePredictionPresenter,
    TotalsFindings: TotalsAnalysisPresenter,
    TotalsAnswers: TotalsPredictionPresenter,
}


@overload
def present(results: Findings) -> AnalysisPresenter: ...
@overload
def present(results: Answers) -> PredictionPresenter: ...
def present(results: Findings | Answers) -> AnalysisPresenter | PredictionPresenter:
    """The one place where rendering asks which kind of record it has."""
    return _PRESENTERS[type(results)](results)


@dataclass(frozen=True)
class Drawn:
    """A section's content, with its charts drawn."""

    paragraphs: list[str]
    tables: list[TextTable]
    charts: dict[str, go.Figure]
    tables_last: bool
    figures: str


def _drawn(content: Content) -> Drawn:
    charts = {alt: draw() for alt, draw in content.charts.items()}
    return Drawn(content.paragraphs, content.tables, charts, content.tables_last, content.figures)


def first_screen(findings: Findings) -> tuple[Overview, go.Figure]:
    overview = present(findings).overview()
    return overview, chart(findings, next(iter(overview.charts)))


def a_further_shape_wins(findings: LifeFindings) -> bool:
    return findings.a_further_shape_wins


def chart(
    findings: Findings, name: str, extrapolate: bool = False, every_model: bool = False
) -> go.Figure:
    return present(findings).chart(name, extrapolate, every_model)


def evidence(findings: Findings, kind: str) -> Drawn:
    return _drawn(present(findings).sections()[kind].content())


def chart_key(findings: Findings) -> str:
    return present(findings).chart_key()


def note(findings: Findings) -> str:
    return present(findings).note()


def menu(findings: Findings, group: str | None) -> Menu:
    if isinstance(findings, PlantFindings):
        return Menu([], per_year=findings.per_year)
    return present(findings).menu(group)


def questions_of(findings: Findings, given: Mapping[str, Any], offered: Menu) -> Questions:
    """From keywords of `predict`. With no horizon, they look a year ahead if the usage is known."""
    asked = Questions.usual(findings).changed(given)
    is_open = given.get("horizon") is None and asked.years is None
    return replace(asked, years=1.0) if is_open and (asked.per_year or offered.per_year) else asked


def advice(findings: Findings, asked: Questions) -> tuple[str, str]:
    try:
        return present(answers_to(findings, asked)).advice()
    except NoPredictionError:
        return "", ""


def predictions_in_view(
    findings: Findings, asked: Questions
) -> Iterator[tuple[str, Ahead | Drawn | str]]:
    """The parts of the Predict page, in its order. They share the work on one set of answers.

    The LEAD comes first. If that is text, it says why these questions have no answer.
    """
    try:
        answers = answers_to(findings, asked)
    except NoPredictionError as error:
        yield LEAD, str(error)
        return
    presenter = present(answers)
    yield LEAD, (presenter.prospect(), chart_ahead(answers))
    for kind, section in presenter.sections().items():
        if kind in IN_VIEW:
            yield kind, _drawn(section.content())


def conditions(findings: Findings, asked: Questions) -> list[Condition]:
    return present(answers_to(findings, asked)).conditions()


def unusable_conditions(findings: Findings, asked: Questions) -> list[str]:
    """The names in `at` that alone stand in the way of an answer."""

    def is_answered(*at: tuple[str, float | str]) -> bool:
        try:
            answers_to(findings, replace(asked, at=at))
        except NoPredictionError:
            return False
        return True

    if is_answered(*asked.at) or not is_answered():
        return []
    return [name for name, value in asked.at if not is_answered((name, value))] or [*dict(asked.at)]


def chart_ahead(answers: Answers) -> go.Figure | None:
    """None where it would be flat."""
    if not (answers.forecast.units and answers.questions.ahead):
        return None
    return forecast_chart(answers, present(answers).horizon_axis)


def prediction(findings: Findings, asked: Questions, kind: str) -> Drawn:
    return _drawn(present(answers_to(findings, asked)).sections()[kind].content())
