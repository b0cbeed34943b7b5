"""The report: one HTML file that opens offline and prints."""

import json

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reliability_app.locations import PACKAGE
from reliability_app.render import parts, prose, tables, units
from reliability_app.render.charts import fits, histories, modes
from reliability_app.render.charts.style import CONFIG
from reliability_app.render.tables import Table
from reliability_core import __version__
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import caveats, conclusions
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import describe
from reliability_core.decisions.choice import RULES
from reliability_core.inference.goodness import SIGNIFICANCE
from reliability_core.predictions import statements
from reliability_core.predictions.answers import Answers


def render_report(findings: Findings, answers: Answers | None, demonstration: str = "") -> str:
    environment = Environment(
        loader=FileSystemLoader(PACKAGE / "render"), autoescape=True, undefined=StrictUndefined
    )
    evidence = [
        *parts.tables(findings),
        tables.data_summary(findings),
        tables.estimates(findings, list(findings.fits), findings.in_full),
        tables.model_comparison(findings),
    ]
    figures = _charts(findings, answers)
    for figure in figures.values():
        figure.update_layout(template="plotly_white", width=680)
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    return environment.get_template("report.html").render(
        subject=describe(findings.data),
        warnings=notices.warnings(findings),
        conclusions=conclusions(findings),
        caveats=caveats(findings),
        evidence=evidence,
        remarks=prose.hazard_remarks(findings),
        chart_key=prose.chart_key(findings),
        charts=[(title, json.loads(figure.to_json())) for title, figure in figures.items()],
        predictions=answers and _predictions(answers),
        demonstration=demonstration,
        rules=RULES,
        significance=SIGNIFICANCE,
        audit=_audit(findings, answers),
        config=CONFIG | {"displayModeBar": False},
        plotly=get_plotlyjs(),
    )


def _charts(findings: Findings, answers: Answers | None) -> dict[str, go.Figure]:
    keys = findings.in_full
    charts = {"Share failed, within the data": fits.cdf_chart(findings, keys, False)}
    if findings.fits:
        charts["Share failed, extrapolated"] = fits.cdf_chart(findings, keys, True)
        charts["Risk by age"] = fits.hazard_chart(findings, keys, False)
        charts["Probability plot"] = fits.probability_plot(findings, keys)
    if findings.shape_fit:
        charts["Likelihood contours"] = fits.contour_chart(findings)
    if findings.population.history:
        charts["The units' histories"] = histories.timeline_chart(findings)
    if findings.by_repair:
        charts["Mean cumulative failures"] = histories.cumulative_chart(findings)
    if findings.groups:
        charts["Groups"] = fits.group_chart(findings)
    if findings.modes:
        charts["Risk of each failure mode"] = modes.risk_chart(findings)
        charts["Share failed by each mode"] = modes.incidence_chart(findings)
    if answers and (costs := fits.cost_chart(answers)):
        charts["Cost of replacement"] = costs
    return charts


def _predictions(answers: Answers) -> dict[str, object]:
    plan = answers.replacement
    return {
        "grounds": statements.preamble(answers),
        "warnings": statements.warnings(answers),
        "tables": [*tables.all_predictions(answers), units.watch_list(answers, 25)],
        "replacement": plan and plan.reason,
    }


def _audit(findings: Findings, answers: Answers | None) -> Table:
    source, settings = findings.data.source, findings.settings
    rows, kept = [], findings.population.recording
    if source:
        rows += [
            ["File", source.name],
            ["SHA-256", source.sha256 or ""],
            ["Origin", source.credit],
            ["How it was read", "\n".join(source.understood)],
            ["Reading options", json.dumps(source.options, ensure_ascii=False)],
        ]
    rows += [
        ["Intervals", f"{settings.confidence.label}, method {settings.confidence.method}"],
        ["Maintenance known to keep ageing decelerated", "yes" if settings.maintained else "no"],
        [
            "Step of the ages",
            f"{kept.step:g}, rounded {kept.rounding}" if kept.step is not None else "",
        ],
        ["Why the records ended", kept.ended],
        ["Assumed β", f"{settings.assumed_beta:g}" if findings.no_failures else ""],
        [
            "Predictions asked for",
            json.dumps(answers.to_dict()["questions"]) if answers else "",
        ],
        ["Seed", str(findings.population.seed)],
        ["Version", f"Demandlife {__version__}"],
    ]
    return Table("To repeat this analysis", ["", "Value"], [row for row in rows if row[1]])
