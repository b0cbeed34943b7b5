"""The report: one HTML file that opens offline and prints. Its first page stands alone."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reliability_app.locations import PACKAGE
from reliability_app.render import evidence, outlook, overview, prose, tables, units
from reliability_app.render.audit import audit
from reliability_app.render.charts.style import CONFIG
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import caveats
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.model_selection import RULES
from reliability_core.data.life_data import describe
from reliability_core.inference.goodness import SIGNIFICANCE
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.result import AnyAnswers, answers_to

_UNITS_LISTED = 25


def render_report(
    findings: Findings,
    answers: AnyAnswers | None,
    cover: Mapping[str, str] | None = None,
    demonstration: str = "",
) -> str:
    environment = Environment(
        loader=FileSystemLoader([PACKAGE / "render", PACKAGE / "assets"]),
        autoescape=True,
        undefined=StrictUndefined,
    )
    found, figures = overview.overview(findings), _Figures()
    first, *others = found.charts
    lead = figures.add(overview.ALTS[first], overview.lead_chart(findings, first), height=300)
    return environment.get_template("report.html").render(
        cover={"title": "", "author": "", "notes": ""} | dict(cover or {}),
        subject=describe(findings.data),
        overview=found,
        warnings=notices.warnings(findings),
        caveats=caveats(findings),
        lead=lead,
        decision=_decision(findings, answers),
        predictions=_predictions(answers, figures) if answers else None,
        demonstration=demonstration,
        curves=_curves(findings, others, figures),
        chart_key=prose.chart_key(findings),
        sections=_sections(findings, found, figures),
        summary=None if findings.counts else tables.data_summary(findings),
        rules=RULES,
        significance=SIGNIFICANCE,
        audit=audit(findings, answers),
        charts=figures.specs,
        config=CONFIG | {"displayModeBar": False},
        plotly=get_plotlyjs(),
    )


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


def _decision(findings: Findings, answers: AnyAnswers | None) -> list[str]:
    """Where nothing was asked, the forecast over the usual horizon."""
    if answers is None:
        with suppress(ValueError):
            answers = answers_to(findings, Questions.usual(findings))
    if answers is None:
        return ["These data support no forecast, and so no decision on spares or replacement."]
    return prose.decision(answers)


def _predictions(answers: AnyAnswers, figures: _Figures) -> dict[str, Any]:
    found, parts = outlook.outlook_of(answers), []
    chart = found.chart and figures.add("The failures ahead", found.chart)
    if isinstance(answers, Answers):
        for title, make in outlook.PARTS.items():
            part = make(answers)
            if make is outlook.at_risk and part.tables:
                listed = replace(units.watch_list(answers, _UNITS_LISTED), title=title)
                part = outlook.Part(tables=[listed])
            charts = [figures.add("Cost of replacement", part.chart)] if part.chart else []
            parts += [(title, part, charts)] if part.paragraphs or part.tables else []
    return {"outlook": found, "chart": chart, "parts": parts}


def _curves(findings: Findings, names: list[str], figures: _Figures) -> list[tuple[int, str]]:
    charts = [
        figures.add(overview.ALTS[name], overview.lead_chart(findings, name)) for name in names
    ]
    if findings.fits:
        beyond = overview.lead_chart(findings, overview.SHARE, extrapolate=True)
        charts.append(figures.add("Share failed, extrapolated", beyond))
    return charts


def _sections(findings: Findings, found: overview.Overview, figures: _Figures) -> list[Any]:
    sections = []
    for kind, (title, make) in evidence.SECTIONS.items():
        if kind in found.sections:
            content = make(findings)
            new = {alt: draw for alt, draw in content.charts.items() if alt not in figures.titles}
            sections.append(
                (title, content, [figures.add(alt, draw(findings)) for alt, draw in new.items()])
            )
    return sections
