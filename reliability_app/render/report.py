"""The report: one HTML file that opens offline and prints. Its first page stands alone."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reliability_app.locations import PACKAGE
from reliability_app.render import pictures, plant
from reliability_app.render.audit import audit
from reliability_app.render.charts.style import CONFIG
from reliability_app.render.effects import RATIOS
from reliability_app.render.presenters import Content, Section
from reliability_app.render.screens import chart_ahead, present, questions_of
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import describe
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import Answers
from reliability_core.public.predictions import answers_to
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plant import PlantFindings

_UNITS_LISTED = 25
_PARTS_ON_THE_FIRST_PAGE = 10
_USUAL_HEIGHT = 420


def render_report(
    findings: Findings,
    answers: Answers | None,
    cover: Mapping[str, str] | None = None,
    demonstration: str = "",
) -> str:
    environment = Environment(
        loader=FileSystemLoader([PACKAGE / "render", PACKAGE / "assets"]),
        autoescape=True,
        undefined=StrictUndefined,
    )
    figures = _Figures()
    if isinstance(findings, PlantFindings):
        answers = overview = plant.overview_of(findings, answers)
        template, content = "plant_report.html", _of_a_plant(overview, figures)
    else:
        template, content = "analysis_report.html", _of_an_analysis(findings, answers, figures)
    return environment.get_template(template).render(
        cover={"title": "", "author": "", "notes": ""} | dict(cover or {}),
        subject=describe(findings.data),
        demonstration=demonstration,
        audit=audit(findings, answers),
        table_with_bars=pictures.table_with_bars,
        charts=figures.specs,
        config=CONFIG | {"displayModeBar": False},
        plotly=get_plotlyjs(),
        **content,
    )


def _of_a_plant(overview: PlantOverview, figures: _Figures) -> dict[str, Any]:
    chart = plant.chart(overview)
    return {
        "overview": overview,
        "lead": chart and figures.add(plant.CHART, chart, height=280),
        "leading_parts": plant.table(overview, _PARTS_ON_THE_FIRST_PAGE),
        "notes": plant.notes(overview),
        "all_parts": plant.table(overview),
        "method": plant.METHOD,
    }


def _of_an_analysis(
    findings: Findings, answers: Answers | None, figures: _Figures
) -> dict[str, Any]:
    analysis = present(findings)
    overview = analysis.overview()
    (first, first_alt), *others = overview.charts.items()
    leading = analysis.chart(first)
    is_a_long_list = leading.layout.height > _USUAL_HEIGHT
    lead = figures.add(first_alt, leading, height=None if is_a_long_list else 300)
    predictions = _predictions(answers, figures) if answers else None
    # The risk ratios stand in their own section, and are no curves.
    curves = [figures.add(alt, analysis.chart(name)) for name, alt in others if alt != RATIOS]
    curves += [figures.add(alt, figure) for alt, figure in analysis.further_charts().items()]
    return {
        "overview": overview,
        "analysis": analysis,
        "warnings": analysis.warnings(),
        "lead": lead,
        "lead_note": overview.chart_notes.get(first, ""),
        "decision": _decision(findings, answers),
        "predictions": predictions,
        "curves": curves,
        "sections": _sections(analysis.sections(), figures),
    }


class _Figures:
    """The charts, in the order of their numbers."""

    def __init__(self) -> None:
        self.specs: list[Any] = []
        self.titles: set[str] = set()

    def add(self, title: str, figure: go.Figure, height: int | None = None) -> tuple[int, str]:
        figure = go.Figure(figure.to_dict())
        figure.update_layout(
            template="plotly_white", width=680, height=height or figure.layout.height
        )
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
        self.specs.append(json.loads(figure.to_json()))
        self.titles.add(title)
        return len(self.specs) - 1, title


def _decision(findings: Findings, answers: Answers | None) -> list[str]:
    """Where nothing was asked, the forecast over the usual horizon."""
    if answers is None:
        try:
            usual = questions_of(findings, {}, present(findings).menu(None))
            answers = answers_to(findings, usual)
        except NoPredictionError:
            return ["These data support no forecast, and so no decision on spares or replacement."]
    return present(answers).decision()


def _predictions(answers: Answers, figures: _Figures) -> dict[str, Any]:
    presenter, chart = present(answers), chart_ahead(answers)
    return {
        "prospect": presenter.prospect(),
        "chart": chart and figures.add("The failures ahead", chart),
        "sections": _sections(presenter.sections(_UNITS_LISTED), figures),
    }


def _sections(
    sections: dict[str, Section], figures: _Figures
) -> list[tuple[str, Content, list[tuple[int, str]]]]:
    """Those that have something to say, each with the charts that the report lacks so far."""
    found = []
    for section in sections.values():
        content = section.content()
        new = {alt: draw for alt, draw in content.charts.items() if alt not in figures.titles}
        charts = [figures.add(alt, draw()) for alt, draw in new.items()]
        if content.paragraphs or content.tables or charts:
            found.append((section.title, content, charts))
    return found
