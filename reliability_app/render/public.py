"""The charts and the report, for the results that users hold."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import plotly.graph_objects as go

from reliability_app.render.charts import ahead, fits, histories, totals
from reliability_app.render.report import render_report
from reliability_core import Analysis, Predictions
from reliability_core.analysis.findings import LifeFindings
from reliability_core.arguments import require_type
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.public.analysis import findings_of
from reliability_core.public.predictions import answers_of, answers_that_go_with
from reliability_core.study import require_cover
from reliability_core.totals.findings import TotalsFindings

Keys = str | Iterable[str] | None


def cdf_chart(analysis: Analysis, *, models: Keys = None, extrapolate: bool = False) -> go.Figure:
    """The share failed by age: Kaplan-Meier's or Turnbull's estimate, under the models.

    Args:
        analysis: As from `analyse`.
        models: The keys of the models to draw. By default, those that are given in full.
        extrapolate: Go on beyond the data, until nearly all units have failed.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data are totals, or a model has no fit.

    Example:
        >>> fans = rc.analyse(rc.load_example("generator_fans"))
        >>> figure = app.cdf_chart(fans, models="weibull")
        >>> "Kaplan-Meier" in [trace.name for trace in figure.data]
        True
    """
    findings = _with_lives(analysis)
    return fits.cdf_chart(findings, _keys(findings, models), extrapolate)


def hazard_chart(
    analysis: Analysis, *, models: Keys = None, extrapolate: bool = False
) -> go.Figure:
    """The observed risk in bins of age, and the models' hazards.

    Args:
        analysis: As from `analyse`.
        models: The keys of the models to draw. By default, those that are given in full.
        extrapolate: Go on beyond the data, until nearly all units have failed.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data have no failures at known ages, or a model has no fit.

    Example:
        >>> fans = rc.analyse(rc.load_example("generator_fans"))
        >>> app.hazard_chart(fans, models="weibull").write_html("hazard.html")
    """
    findings = _with_failures(analysis)
    return fits.hazard_chart(findings, _keys(findings, models), extrapolate)


def probability_plot(analysis: Analysis, *, models: Keys = None) -> go.Figure:
    """The failures and the models on Weibull paper.

    Args:
        analysis: As from `analyse`.
        models: The keys of the models to draw. By default, those that are given in full.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data have no failures at known ages, or a model has no fit.

    Example:
        >>> fans = rc.analyse(rc.load_example("generator_fans"))
        >>> app.probability_plot(fans, models="weibull").layout.xaxis.type
        'log'
    """
    findings = _with_failures(analysis)
    return fits.probability_plot(findings, _keys(findings, models))


def contour_chart(analysis: Analysis) -> go.Figure:
    """The joint likelihood regions of η and β: the pairs that the data allow.

    Args:
        analysis: As from `analyse`.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: There is no Weibull fit.

    Example:
        >>> fans = rc.analyse(rc.load_example("generator_fans"))
        >>> app.contour_chart(fans).write_html("contours.html")
    """
    if (findings := _with_lives(analysis)).shape_fit is None:
        raise ValueError(f"analysis has no Weibull fit to draw. {findings.ageing.detail}")
    return fits.contour_chart(findings)


def group_chart(analysis: Analysis) -> go.Figure:
    """The share failed by age in each group.

    Args:
        analysis: As from `analyse`.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data have no groups.

    Example:
        >>> data = rc.LifeData([10, 25, 40, 30, 70, 90], [1, 1, 0, 1, 1, 0], group=list("aaabbb"))
        >>> app.group_chart(rc.analyse(data)).write_html("groups.html")
    """
    if not (findings := _with_lives(analysis)).groups:
        raise ValueError("analysis has no groups. Give the data a group column.")
    return fits.group_chart(findings)


def mode_chart(analysis: Analysis, *, incidence: bool = False) -> go.Figure:
    """The hazard of each failure mode by age.

    Args:
        analysis: As from `analyse`.
        incidence: Draw the share of units that each mode has failed (cumulative incidence).

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data name no failure modes.

    Example:
        >>> modes = ["Leak", "Leak", "Wear", "Wear", None]
        >>> data = rc.LifeData([10, 25, 60, 70, 90], [1, 1, 1, 1, 0], mode=modes)
        >>> app.mode_chart(rc.analyse(data), incidence=True).write_html("modes.html")
    """
    if not (findings := _with_lives(analysis)).modes:
        raise ValueError(
            "analysis has no failure modes. Name them in the status column or beside it."
        )
    return (fits.incidence_chart if incidence else fits.mode_chart)(findings)


def history_chart(analysis: Analysis, *, cumulative: bool = False) -> go.Figure:
    """A timeline of each unit's failures and replacements.

    Args:
        analysis: As from `analyse`.
        cumulative: Draw the mean cumulative function, over the fit under each repair model.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data are no histories, or have no failure to add up.

    Example:
        >>> diesels = rc.analyse(rc.load_example("synthetic_diesel_log"))
        >>> [trace.name for trace in app.history_chart(diesels).data][:2]
        ['On record', 'Failure']
    """
    findings = _with_lives(analysis)
    if findings.population.history is None or (cumulative and not findings.data.failures):
        raise ValueError("analysis has no histories to draw. Read a log or a table of events.")
    return (histories.cumulative_chart if cumulative else histories.histories_chart)(findings)


def count_chart(analysis: Analysis, *, trend: bool = False) -> go.Figure:
    """For totals of failures and demands: each row's probability, with its interval.

    Args:
        analysis: As from `analyse`.
        trend: Draw the probability over time, with the fitted trend.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: The data are no totals, or have too few years for a trend.

    Example:
        >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
        >>> app.count_chart(plants).data[0].name
        'Pooled'
    """
    findings = findings_of(analysis)
    if not isinstance(findings, TotalsFindings) or (trend and findings.trend is None):
        raise ValueError("analysis has no totals to draw. A trend needs three years or ages.")
    return (totals.trend_chart if trend else totals.rows_chart)(findings)


def forecast_chart(predictions: Predictions) -> go.Figure:
    """The cumulative failures ahead, with their band and the spares.

    Args:
        predictions: As from `predict`.

    Returns:
        A Plotly figure.

    Raises:
        TypeError: `predictions` is something else.

    Example:
        >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
        >>> app.forecast_chart(rc.predict(plants, horizon=2000)).layout.xaxis.title.text
        'Demands from now'
    """
    return ahead.forecast_chart(answers_of(predictions))


def cost_chart(predictions: Predictions) -> go.Figure:
    """The long-run cost by replacement age.

    Args:
        predictions: As from `predict`, with costs.

    Returns:
        A Plotly figure.

    Raises:
        ValueError: No replacement age was worked out. The message says why.

    Example:
        >>> linings = rc.analyse(rc.load_example("synthetic_linings"))
        >>> predictions = rc.predict(linings, costs=(100, 1000), model="weibull")
        >>> app.cost_chart(predictions).data[-1].name
        'Best age'
    """
    if not isinstance(answers := answers_of(predictions), LifeAnswers):
        raise ValueError(
            "predictions have no curve of costs to draw. That needs the lives of one part."
        )
    return ahead.cost_chart(answers)


def write_report(
    analysis: Analysis,
    path: str | PathLike[str],
    predictions: Predictions | None = None,
    *,
    title: str = "",
    author: str = "",
    notes: str = "",
) -> Path:
    """Write the report: one HTML file that opens offline and prints.

    Args:
        analysis: As from `analyse`.
        path: The file to write.
        predictions: As from `predict`. Without them, the report gives the usual forecast. It
            advises on spares if they have a horizon or a service level, or ask for nothing else.
        title: Heads the first page.
        author: Stands under the title.
        notes: Stand under that.

    Returns:
        The path.

    Raises:
        ValueError: The predictions are of other data, or a text is too long.
        OSError: The file cannot be written.

    Example:
        >>> plants = rc.analyse(rc.LifeData.from_counts([2, 1, 5], [410, 220, 980]))
        >>> app.write_report(plants, "plants.html", title="Failures to start").name
        'plants.html'
    """
    findings = findings_of(analysis)
    answers = answers_that_go_with(findings, predictions)
    require_type("path", path, str | PathLike, 'a file name, such as "report.html"')
    require_cover(cover := {"title": title, "author": author, "notes": notes})
    Path(path).write_text(render_report(findings, answers, cover), encoding="utf-8")
    return Path(path)


def _with_lives(analysis: Analysis) -> LifeFindings:
    if not isinstance(findings := findings_of(analysis), LifeFindings):
        raise ValueError("analysis is of totals, which have no ages. count_chart draws them.")
    return findings


def _with_failures(analysis: Analysis) -> LifeFindings:
    if not (findings := _with_lives(analysis)).data.failures:
        raise ValueError("analysis has no failures to draw. cdf_chart shows its survivors.")
    return findings


def _keys(findings: LifeFindings, models: Keys) -> list[str]:
    require_type("models", models, Iterable | None, 'a list of keys, such as ["weibull1"]')
    keys = (
        findings.in_full if models is None else [models] if isinstance(models, str) else [*models]
    )
    for key in keys:
        if key not in findings.fits:
            raise ValueError(f"models must be among the fits {list(findings.fits)}, not {key!r}.")
    return keys
