"""The conclusions as plain text, for a note to a manager and for the command line."""

import math
import textwrap

from reliability_app.render.tables import Table
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import caveats, conclusions
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import describe
from reliability_core.decisions.wear_ratio import RATIO_CAVEAT, describe_ratio
from reliability_core.exploration import describe_inflection
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.wording import bounds, number, percent


def note(findings: Findings) -> str:
    chosen = findings.recommendation
    paragraphs = [
        f"{describe(findings.data)}.",
        *notices.about_the_data(findings),
        notices.grid_found(findings),
    ]
    paragraphs += [f"{headline}. {text}" for headline, text in conclusions(findings)]
    if chosen.model and chosen.adequate is not False and not findings.is_mixed:
        b10 = findings.estimates(chosen.model)["b10"]
        paragraphs.append(
            "B10 does not exist: fewer than 10% of units are expected ever to fail."
            if math.isinf(b10.value)
            else f"10% of units are expected to have failed by {number(b10.value)} "
            f"{findings.data.unit} ({findings.confidence.label}: "
            f"{bounds(b10.low, b10.high, b10.sides)})."
        )
    return "\n\n".join(filter(None, [*paragraphs, " ".join(caveats(findings))]))


def chart_key(findings: Findings) -> str:
    """What the bands on the chart of the share failed are."""
    curve, confidence = findings.empirical, findings.confidence
    parts = ["Everything is pooled here: the parts follow below." * findings.is_mixed, curve.note]
    if curve.has_band:
        parts.append(f"Grey: the {percent(confidence.level)} band of {curve.method}.")
    if chosen := findings.recommendation.model:
        result = findings.fits[chosen]
        method = METHOD_NAMES[result.method(confidence.method)]
        label = confidence.for_risks.label
        parts.append(
            f"Thin lines: the pointwise {label} of the {result.model.label} model ({method})."
        )
    return " ".join(filter(None, parts))


def hazard_remarks(findings: Findings) -> list[str]:
    remarks = []
    if w1 := findings.fits.get("weibull1"):
        remarks.append(f"Discrete Weibull (W1): {describe_inflection(w1.model, fitted=True)}")
    if ipd := findings.fits.get("inverse_polya"):
        remarks.append(f"Inverse Pólya: {describe_ratio(ipd.model)} {RATIO_CAVEAT}")
    return remarks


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
