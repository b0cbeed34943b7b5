"""The charts and the report, for the results that users hold."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import plotly.graph_objects as go

from reliability_app.render.charts import ahead, counts, fits, histories, modes
from reliability_app.render.report import render_report
from reliability_core import Analysis, Predictions
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.result import findings_of
from reliability_core.arguments import require_type
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.result import answers_of
from reliability_core.study import require_cover

Keys = str | Iterable[str] | None


def cdf_chart(analysis: Analysis, *, models: Keys = None, extrapolate: bool = False) -> go.Figure:
    """The share failed by age: Kaplan-Meier or Turnbull, under the models with these keys."""
    findings = _with_lives(analysis)
    return fits.cdf_chart(findings, _keys(findings, models), extrapolate)


def hazard_chart(
    analysis: Analysis, *, models: Keys = None, extrapolate: bool = False
) -> go.Figure:
    """The observed risk in bins of age, and the models' hazards."""
    findings = _with_failures(analysis)
    return fits.hazard_chart(findings, _keys(findings, models), extrapolate)


def probability_plot(analysis: Analysis, *, models: Keys = None) -> go.Figure:
    """The failures and the models on Weibull paper."""
    findings = _with_failures(analysis)
    return fits.probability_plot(findings, _keys(findings, models))


def contour_chart(analysis: Analysis) -> go.Figure:
    """The pairs of η and β that the data allow."""
    if (findings := findings_of(analysis)).shape_fit is None:
        raise ValueError(f"analysis has no Weibull fit to draw. {findings.ageing.detail}")
    return fits.contour_chart(findings)


def group_chart(analysis: Analysis) -> go.Figure:
    """The share failed by age in each group."""
    if not (findings := findings_of(analysis)).groups:
        raise ValueError("analysis has no groups. Give the data a group column.")
    return fits.group_chart(findings)


def mode_chart(analysis: Analysis, *, incidence: bool = False) -> go.Figure:
    """The risk of each failure mode by age or, with `incidence`, the share that it has failed."""
    if not (findings := findings_of(analysis)).modes:
        raise ValueError(
            "analysis has no failure modes. Name them in the status column or beside it."
        )
    return (modes.incidence_chart if incidence else modes.risk_chart)(findings)


def history_chart(analysis: Analysis, *, cumulative: bool = False) -> go.Figure:
    """A timeline of the units or, with `cumulative`, their mean cumulative failures."""
    findings = findings_of(analysis)
    if findings.population.history is None or (cumulative and not findings.data.failures):
        raise ValueError("analysis has no histories to draw. Read a log or a table of events.")
    return (histories.cumulative_chart if cumulative else histories.timeline_chart)(findings)


def count_chart(analysis: Analysis, *, trend: bool = False) -> go.Figure:
    """For totals of failures and demands: each row with its interval, or the trend."""
    findings = findings_of(analysis)
    if findings.counts is None or (trend and findings.counts.trend is None):
        raise ValueError("analysis has no totals to draw. A trend needs three years or ages.")
    return (counts.trend_chart if trend else counts.rows_chart)(findings)


def forecast_chart(predictions: Predictions) -> go.Figure:
    """The cumulative failures ahead, with their band and the spares."""
    return ahead.forecast_chart(answers_of(predictions))


def cost_chart(predictions: Predictions) -> go.Figure:
    """The long-run cost by replacement age."""
    answers = answers_of(predictions)
    if not isinstance(answers, Answers) or (figure := ahead.cost_chart(answers)) is None:
        plan = predictions.replacement
        why = plan.reason if plan else "Pass costs=(planned, unplanned) to predict."
        raise ValueError(f"predictions have no curve of costs to draw. {why}")
    return figure


def write_report(
    analysis: Analysis,
    path: str | PathLike[str],
    predictions: Predictions | None = None,
    *,
    title: str = "",
    author: str = "",
    notes: str = "",
) -> Path:
    """Write the report: one HTML file that opens offline and prints."""
    findings, answers = findings_of(analysis), answers_of(predictions) if predictions else None
    require_type("path", path, str | PathLike, 'a file name, such as "report.html"')
    require_cover(cover := {"title": title, "author": author, "notes": notes})
    if answers and answers.findings.data != findings.data:
        raise ValueError("predictions were made from other data than those of the analysis.")
    Path(path).write_text(render_report(findings, answers, cover), encoding="utf-8")
    return Path(path)


def _with_lives(analysis: Analysis) -> Findings:
    if (findings := findings_of(analysis)).counts:
        raise ValueError("analysis is of totals, which have no ages. count_chart draws them.")
    return findings


def _with_failures(analysis: Analysis) -> Findings:
    if not (findings := _with_lives(analysis)).data.failures:
        raise ValueError("analysis has no failures to draw. cdf_chart shows its survivors.")
    return findings


def _keys(findings: Findings, models: Keys) -> list[str]:
    require_type("models", models, Iterable | None, 'a list of keys, such as ["weibull1"]')
    keys = (
        findings.in_full if models is None else [models] if isinstance(models, str) else [*models]
    )
    for key in keys:
        if key not in findings.fits:
            raise ValueError(f"models must be among the fits {list(findings.fits)}, not {key!r}.")
    return keys
