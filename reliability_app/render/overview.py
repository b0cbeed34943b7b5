"""What leads the Analyse page and the report, as plain values that a worker process can return."""

from dataclasses import dataclass
from typing import Any

import plotly.graph_objects as go

from reliability_app.render import key_figures, pictures
from reliability_app.render.charts import counts, fits, histories, modes
from reliability_core.ageing.verdict import OLDEST_FAILURE
from reliability_core.analysis import demand_risk, notices, posterior
from reliability_core.analysis.conclusions import conclusions, recommendation, verdict
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import repair_of, roster_of
from reliability_core.models import EXTENDED, FAMILIES
from reliability_core.wording import percent

SHARE, RISK, PAPER = "Share failed", "Risk by age", "Probability plot"
CUMULATIVE, GROUPS, MODES, ROWS, TREND = "Failures so far", "By group", "By mode", "By row", "Trend"

ALTS = {
    SHARE: "Share of units failed by age: the data, and each fitted model",
    RISK: "Observed risk in bins of age, and each model's hazard",
    PAPER: "The failures and each model on Weibull paper",
    CUMULATIVE: "The mean cumulative failures of a unit, and the fits",
    GROUPS: "Share of units failed by age, for each group",
    MODES: "The risk of each failure mode by age",
    ROWS: "The probability of failure on demand for each row, with its interval",
    TREND: "The probability of failure on demand over time, with the fitted trend",
}
_REASONS = {
    "geometric": "The risk is as good as constant.",
    "inverse_polya": "Ageing does not speed up, and it fits as well as W1.",
    "weibull1": "Counting in whole numbers matters here.",
}


@dataclass(frozen=True)
class Overview:
    warnings: list[str]
    headline: str
    alarm: str
    """Why nothing here is to be relied on, if that is so."""
    picture: str
    """HTML: the interval of β, and the key figures."""
    advice: str
    reason: str
    charts: list[str]
    sections: frozenset[str]
    """The kinds of evidence that these data have."""
    grid_question: str
    grid: float | None
    asks_why_records_ended: bool


def overview(findings: Findings) -> Overview:
    (headline, text), _ = conclusions(findings)
    rejected = findings.recommendation.adequate is False and not findings.is_mixed
    if findings.verdict_doubt and not rejected:
        headline = verdict(findings)[0]
    elif findings.no_failures:
        headline = "Nothing has failed, so ageing cannot be judged"
    unsaid = findings.population.recording.ended == "unknown"
    return Overview(
        notices.about_the_data(findings),
        headline,
        text * rejected,
        _picture(findings),
        *_advice(findings, rejected),
        charts_of(findings),
        sections_of(findings),
        notices.grid_found(findings),
        findings.grid,
        unsaid and OLDEST_FAILURE in findings.ageing.detail,
    )


def _picture(findings: Findings) -> str:
    # Totals and data with no failure name the level of each figure themselves.
    plain = findings.informed or not (findings.counts or findings.no_failures)
    level = f"With {percent(findings.confidence.level)} bounds" if plain else ""
    figures = pictures.figures(key_figures.of_analysis(findings), level)
    return pictures.beta_scale(_betas(findings)) + figures


def _betas(findings: Findings) -> dict[str, Any]:
    beta = findings.ageing.beta
    if not findings.informed:
        return {"Shape β": beta} if beta else {}
    known = {"β, with your knowledge": posterior.with_knowledge(findings)["beta"]}
    return ({"β, data alone": beta} if beta else {}) | known


def _advice(findings: Findings, rejected: bool) -> tuple[str, str]:
    chosen = findings.recommendation
    if findings.counts:
        said = findings.counts.on_trend or findings.counts.on_difference
        return "These are totals, which give no life or shape of wear", said
    if findings.informed:
        return "Predictions use your knowledge", posterior.reliance(findings)
    if findings.no_failures:
        return "To predict, add what you already know", "Give ranges for β and B10 in the sidebar."
    if findings.is_mixed:
        noun = "failure modes" if findings.modes_differ else "groups"
        return recommendation(findings)[0], f"The {noun} differ, so pooling them would mislead."
    if rejected:
        return verdict(findings)[0], ""
    if chosen.model is None:
        return chosen.headline, "Add a range for β under “What you already know”, or more records."
    if FAMILIES[chosen.model] in EXTENDED:
        return chosen.headline, "It fits clearly better than any simpler model."
    if chosen.model == "weibull" and chosen.gaps:
        gap = max(0.01, *map(abs, chosen.gaps.values()))
        return chosen.headline, f"It matches the discrete W1 within {percent(gap, 1)}."
    return chosen.headline, _REASONS.get(chosen.model, "The ages are not whole numbers.")


def sections_of(findings: Findings) -> frozenset[str]:
    roster = roster_of(findings.data)
    present = {
        "lives": not findings.counts,
        "counts": findings.counts,
        "history": findings.population.history,
        "groups": findings.groups,
        "modes": findings.modes,
        "fits": findings.fits,
        "weibull": findings.shape_fit,
        "knowledge": findings.informed,
        "demand_risk": demand_risk.counts_demands(findings.data),
        "worked_out": roster and roster.worked_out,
    }
    return frozenset(name for name, holds in present.items() if holds)


def charts_of(findings: Findings) -> list[str]:
    """The first is the one that shows the verdict best."""
    if found := findings.counts:
        return [TREND, ROWS][:: 1 if found.has_trend else -1] if found.trend else [ROWS]
    leading = [MODES] * findings.modes_differ + [GROUPS] * findings.groups_differ
    leading += [CUMULATIVE] * (
        repair_of(findings.data) == "continues" and findings.data.failures > 0
    )
    return [
        *leading,
        SHARE,
        *[RISK] * bool(findings.data.failures or findings.informed),
        *[PAPER] * bool(findings.fits),
    ]


def lead_chart(
    findings: Findings, name: str, extrapolate: bool = False, every_model: bool = False
) -> go.Figure:
    keys = list(findings.fits) if every_model else fits.usual_keys(findings)
    if name in (SHARE, RISK):
        return (fits.cdf_chart if name == SHARE else fits.hazard_chart)(findings, keys, extrapolate)
    if name == PAPER:
        return fits.probability_plot(findings, keys)
    return {
        CUMULATIVE: histories.cumulative_chart,
        GROUPS: fits.group_chart,
        MODES: modes.risk_chart,
        ROWS: counts.rows_chart,
        TREND: counts.trend_chart,
    }[name](findings)


def first_screen(findings: Findings) -> tuple[Overview, go.Figure]:
    found = overview(findings)
    return found, lead_chart(findings, found.charts[0])


def a_further_shape_wins(findings: Findings) -> bool:
    return findings.a_further_shape_wins
