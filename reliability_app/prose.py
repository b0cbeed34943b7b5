"""The conclusions as plain text, for a note to a manager and for the command line."""

import textwrap

from reliability_app.tables import Table
from reliability_core import Analysis
from reliability_core.decisions.ageing import RATIO_CAVEAT, describe_ratio
from reliability_core.exploration import describe_inflection
from reliability_core.inference.result import METHOD_NAMES
from reliability_core.predictions import Predictions
from reliability_core.wording import bounds, number, percent, tally


def subject(analysis: Analysis) -> str:
    data = analysis.data
    counts = tally(data.units, data.failures)
    return f"{data.source.name}: {counts}" if data.source else counts


def verdict(analysis: Analysis) -> tuple[str, str]:
    """The headline and the text under it."""
    ageing = analysis.ageing
    if analysis._no_failures:
        return ageing.headline, analysis._no_failures.text
    if doubt := analysis._verdict_doubt:
        headline = f"Unreliable verdict: {ageing.headline[0].lower()}{ageing.headline[1:]}"
        return headline, f"{doubt} {ageing.detail}"
    return ageing.headline, ageing.detail


def recommendation(analysis: Analysis) -> tuple[str, str]:
    chosen = analysis.recommendation
    if chosen.model is None:
        return chosen.headline, "Without an estimate of β, nothing can confirm a model's ageing."
    return chosen.headline, " ".join(chosen.reasons)


def conclusions(analysis: Analysis) -> list[tuple[str, str]]:
    """The verdict and the recommendation. A doubted verdict comes second."""
    both = [verdict(analysis), recommendation(analysis)]
    return both[::-1] if analysis._verdict_doubt else both


def note(analysis: Analysis) -> str:
    chosen = analysis.recommendation
    paragraphs = [f"{subject(analysis)}.", *analysis._warnings]
    paragraphs += [f"{headline}. {text}" for headline, text in conclusions(analysis)]
    if chosen.model and chosen.adequate is not False:
        b10 = analysis._estimates(chosen.model)["b10"]
        paragraphs.append(
            f"10% of units are expected to have failed by {number(b10.value)} {analysis.data.unit} "
            f"({analysis._settings.confidence.label}: {bounds(b10.low, b10.high, b10.sides)})."
        )
    return "\n\n".join([*paragraphs, *filter(None, [" ".join(chosen.caveats)])])


def chart_key(analysis: Analysis) -> str:
    """What the bands on the chart of the share failed are."""
    curve, confidence = analysis._empirical, analysis._settings.confidence
    parts = [curve.note]
    if curve.has_band:
        parts.append(f"Grey: the {percent(confidence.level)} band of {curve.method}.")
    if chosen := analysis.recommendation.model:
        result = analysis.fits[chosen]
        method = METHOD_NAMES[result._method(confidence.method)]
        label = confidence.for_risks.label
        parts.append(
            f"Thin lines: the pointwise {label} of the {result.model.label} model ({method})."
        )
    return " ".join(filter(None, parts))


def hazard_remarks(analysis: Analysis) -> list[str]:
    remarks = []
    if w1 := analysis.fits.get("weibull1"):
        remarks.append(f"Discrete Weibull (W1): {describe_inflection(w1.model)}")
    if ipd := analysis.fits.get("inverse_polya"):
        remarks.append(f"Inverse Pólya: {describe_ratio(ipd.model)} {RATIO_CAVEAT}")
    return remarks


def forecast_headline(predictions: Predictions) -> str:
    """The forecast for all units or, if the groups differ, for the one with the most failures."""
    *groups, row = predictions.fleet
    own = [(group.forecast.expected, k) for k, group in enumerate(groups) if group.forecast]
    if own and (test := predictions.basis._group_test) and test.differ:
        row = groups[max(own)[1]]
    if not (row.forecast and row.forecast.units):
        return "No unit is still running" if row.group is None else "Fleet forecast"
    counts, where = row.forecast, "" if row.group is None else f" in group {row.group}"
    return (
        f"Expect {number(counts.expected)} failures{where} in the next "
        f"{number(predictions.questions.horizon)} {predictions.analysis.data.unit}, "
        f"likely {counts.low:,} to {counts.high:,}"
    )


def prediction_warnings(predictions: Predictions) -> list[str]:
    """What must be read before any prediction."""
    analysis, model = predictions.basis, predictions.result.model
    chosen, warnings = analysis.recommendation, list(analysis._warnings)
    if predictions.questions.group is not None:
        warnings.append(f"These figures are for the group '{predictions.questions.group}' alone.")
    if model.key != chosen.model:
        warnings.append(f"This is not the recommended model. {chosen.why_not[model.key]}")
    if analysis._evidence.rejected(model.key):
        warnings.append(
            f"The data reject the {model.label} model, so these figures are unreliable."
        )
    return warnings


def plain_table(table: Table) -> str:
    """A row to a block, which reads well at any terminal width."""
    lines = [table.title, "-" * len(table.title)]
    for first, *cells in table.rows:
        if len(cells) == 1:
            lines.append(f"{first}: {cells[0]}")
            continue
        lines.append(first)
        for column, cell in zip(table.columns[1:], cells, strict=True):
            if cell != "–":
                lines.append(
                    wrapped(f"{column}: " + cell.replace("\n(", " (").replace("\n", "; "), "  ")
                )
    return "\n".join([*lines, *filter(None, [wrapped(table.note)])])


def wrapped(text: str, indent: str = "") -> str:
    paragraphs = text.split("\n\n")
    wrapper = textwrap.TextWrapper(100, initial_indent=indent, subsequent_indent=indent * 2)
    return "\n\n".join(map(wrapper.fill, paragraphs))
