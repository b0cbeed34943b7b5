"""The report: one HTML file that opens offline and prints. Its first page stands alone."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import date
from typing import Any

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reliability_app.locations import PACKAGE
from reliability_app.render import documents, forecasts, pictures
from reliability_app.render.audit import audit, dates_in_words
from reliability_app.render.blocks import Block, Chart, summary_and_sections
from reliability_app.render.charts.style import CONFIG
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import describe
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.track_record import TrackRecord

_HEIGHT_ON_THE_FIRST_PAGE = 280


def render_report(
    findings: Findings,
    answers: Answers | None,
    cover: Mapping[str, str] | None = None,
    demonstration: str = "",
    spares: bool | None = None,
    backtest: TrackRecord | None = None,
) -> str:
    """It advises on `spares` if the user asked for that, which by default the questions tell.

    Dated records get a `backtest`, which is worked out here unless it is given.
    """
    if spares is None:
        spares = answers is not None and answers.questions.asks_for_spares
    shown = documents.planned(answers or documents.usual_answers(findings))
    document = documents.whole(findings, shown, spares)
    document += forecasts.document(backtest or documents.backtest_of(shown), in_brief=True)
    summary, sections = summary_and_sections(document)
    charts = _Charts()
    first_page = charts.taken_in(summary, _HEIGHT_ON_THE_FIRST_PAGE)
    further = [(section.title, charts.taken_in(section.blocks())) for section in sections]
    environment = Environment(
        loader=FileSystemLoader([PACKAGE / "render", PACKAGE / "assets"]),
        autoescape=True,
        undefined=StrictUndefined,
    )
    return environment.get_template("report.html").render(
        cover={"title": "", "author": "", "notes": ""} | dict(cover or {}),
        subject=describe(findings.data),
        today=date.today().isoformat(),
        dates=dates_in_words(findings.given),
        first_page=first_page,
        sections=further,
        demonstration=demonstration,
        audit=audit(findings, answers),
        pictures=pictures,
        charts=charts.specs,
        config=CONFIG | {"displayModeBar": False},
        plotly=get_plotlyjs(),
    )


class _Charts:
    """Those of the report, each drawn once."""

    def __init__(self) -> None:
        self.specs: dict[str, Any] = {}
        """By name."""

    def taken_in(self, blocks: list[Block], height: int | None = None) -> list[tuple[str, Block]]:
        """Each block with the name of its kind, but for charts that the report has already."""
        new = [b for b in blocks if not (isinstance(b, Chart) and b.name in self.specs)]
        for chart in (block for block in new if isinstance(block, Chart)):
            figure = go.Figure(chart.drawn().to_dict())
            size = {"width": 680, "height": height or figure.layout.height}
            figure.update_layout(template="plotly_white", **size)
            figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
            self.specs[chart.name] = json.loads(figure.to_json())
        return [(type(block).__name__, block) for block in new]
