"""The report: one HTML file that opens offline and prints."""

import json

import plotly.graph_objects as go
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from plotly.offline import get_plotlyjs

from reliability_app import prose, tables
from reliability_app.charts import fits
from reliability_app.charts.style import CONFIG
from reliability_app.locations import PACKAGE
from reliability_app.tables import Table
from reliability_core import Analysis, __version__
from reliability_core.decisions.choice import RULES
from reliability_core.inference.goodness import SIGNIFICANCE
from reliability_core.predictions import Predictions


def render_report(
    analysis: Analysis, predictions: Predictions | None, demonstration: str = ""
) -> str:
    environment = Environment(
        loader=FileSystemLoader(PACKAGE / "assets"), autoescape=True, undefined=StrictUndefined
    )
    evidence = [
        tables.data_summary(analysis),
        tables.estimates(analysis, list(analysis.fits), analysis._in_full),
        tables.model_comparison(analysis),
        *([tables.groups(analysis)] if analysis.groups else []),
    ]
    figures = _charts(analysis, predictions)
    for figure in figures.values():
        figure.update_layout(template="plotly_white", width=680)
        figure.update_xaxes(automargin=True).update_yaxes(automargin=True)
    return environment.get_template("report.html").render(
        subject=prose.subject(analysis),
        warnings=analysis._warnings,
        conclusions=prose.conclusions(analysis),
        caveats=analysis.recommendation.caveats,
        evidence=evidence,
        remarks=prose.hazard_remarks(analysis),
        chart_key=prose.chart_key(analysis),
        charts=[(title, json.loads(figure.to_json())) for title, figure in figures.items()],
        predictions=predictions and _predictions(predictions),
        demonstration=demonstration,
        rules=RULES,
        significance=SIGNIFICANCE,
        audit=_audit(analysis, predictions),
        config=CONFIG | {"displayModeBar": False},
        plotly=get_plotlyjs(),
    )


def _charts(analysis: Analysis, predictions: Predictions | None) -> dict[str, go.Figure]:
    keys = analysis._in_full
    charts = {"Share failed, within the data": fits.cdf_chart(analysis, keys, False)}
    if analysis.fits:
        charts["Share failed, extrapolated"] = fits.cdf_chart(analysis, keys, True)
        charts["Risk by age"] = fits.hazard_chart(analysis, keys, False)
        charts["Probability plot"] = fits.probability_plot(analysis, keys)
    if analysis._shape_fit:
        charts["Likelihood contours"] = fits.contour_chart(analysis)
    if analysis.groups:
        charts["Groups"] = fits.group_chart(analysis)
    if predictions and (costs := fits.cost_chart(predictions)):
        charts["Cost of replacement"] = costs
    return charts


def _predictions(predictions: Predictions) -> dict[str, object]:
    plan = predictions.replacement
    return {
        "model": predictions.result.model.label,
        "warnings": prose.prediction_warnings(predictions),
        "tables": tables.all_predictions(predictions),
        "replacement": plan and plan.reason,
    }


def _audit(analysis: Analysis, predictions: Predictions | None) -> Table:
    source, settings = analysis.data.source, analysis._settings
    rows = []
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
        ["Assumed β", f"{settings.assumed_beta:g}" if analysis._no_failures else ""],
        [
            "Predictions asked for",
            json.dumps(predictions.to_dict()["questions"]) if predictions else "",
        ],
        ["Seed", str(analysis.seed)],
        ["Version", f"Demandlife {__version__}"],
    ]
    return Table("To repeat this analysis", ["", "Value"], [row for row in rows if row[1]])
