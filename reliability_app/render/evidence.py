"""The evidence, in named sections. The page, the report and the command line all show these."""

from collections.abc import Callable
from dataclasses import dataclass, field

import plotly.graph_objects as go

from reliability_app.render import beliefs, other_tools, parts, prose, tables, units
from reliability_app.render.charts import fits, histories, modes
from reliability_app.render.overview import ALTS, CUMULATIVE, GROUPS, MODES
from reliability_app.render.tables import TextTable
from reliability_core.analysis.conclusions import caveats, conclusions
from reliability_core.analysis.findings import Findings

Chart = Callable[[Findings], go.Figure]


@dataclass(frozen=True)
class Content:
    paragraphs: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    charts: dict[str, Chart] = field(default_factory=dict)
    """By what they show. They are drawn only where they are needed."""


def _why(findings: Findings) -> Content:
    said = [f"{headline}. {text}" for headline, text in conclusions(findings)]
    return Content([*said, " ".join(caveats(findings))])


def _history(findings: Findings) -> Content:
    charts: dict[str, Chart] = {"Each unit's failures and replacements": histories.timeline_chart}
    if not findings.by_repair:
        return Content(charts=charts)
    return Content(
        [], [units.repairs(findings)], charts | {ALTS[CUMULATIVE]: histories.cumulative_chart}
    )


def _modes(findings: Findings) -> Content:
    charts: dict[str, Chart] = {ALTS[MODES]: modes.risk_chart}
    charts["The share of units failed in each mode, by age"] = modes.incidence_chart
    return Content([], [parts.modes(findings)], charts)


def _models(findings: Findings) -> Content:
    shown = [tables.estimates(findings), tables.model_comparison(findings)]
    contours: dict[str, Chart] = {"The pairs of η and β that the data allow": fits.contour_chart}
    return Content(prose.hazard_remarks(findings), shown, contours if findings.shape_fit else {})


SECTIONS: dict[str, tuple[str, Callable[[Findings], Content]]] = {
    "lives": ("Why this verdict?", _why),
    "counts": ("Row by row", lambda f: Content([], [beliefs.totals(f)])),
    "knowledge": ("With what you already know", lambda f: Content([], [beliefs.knowledge(f)])),
    "history": ("Histories and repairs", _history),
    "modes": ("Failure modes", _modes),
    "groups": (
        "Groups",
        lambda f: Content([], [parts.groups(f)], {ALTS[GROUPS]: fits.group_chart}),
    ),
    "fits": ("The models compared", _models),
    "weibull": (other_tools.TITLE, lambda f: Content([], [other_tools.table(f)])),
    "demand_risk": (
        "Probability of failure on demand",
        lambda f: Content([], beliefs.on_demand(f)),
    ),
}
"""By the kind of evidence that `Overview.sections` must have: a title, and its content."""


def drawn(findings: Findings, kind: str) -> tuple[Content, dict[str, go.Figure]]:
    content = SECTIONS[kind][1](findings)
    return content, {alt: draw(findings) for alt, draw in content.charts.items()}
