"""The conclusions as plain text, for a note to a manager and for the command line."""

import math

from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import caveats, conclusions
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.wear_ratio import RATIO_CAVEAT, describe_ratio
from reliability_core.data.life_data import describe
from reliability_core.exploration import describe_inflection
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.prediction import statements
from reliability_core.prediction.from_counts import CountAnswers
from reliability_core.prediction.result import AnyAnswers
from reliability_core.wording import bounds, counted, number, percent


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


def decision(answers: AnyAnswers) -> list[str]:
    """What a manager needs from the predictions."""
    found, service = answers.forecast, percent(answers.questions.service_level)
    stock = f" Stock {counted(found.spares, 'spare')}, which is enough {service} of the time."
    if isinstance(answers, CountAnswers):
        return [f"{answers.headline}.{stock}"]
    forecast = f"{statements.headline(answers)}.{stock * bool(found.units)}"
    if found.share_extrapolated >= 0.05:
        forecast += (
            f" Of those failures, {found.share_extrapolated:.0%} fall at ages beyond the data."
        )
    own = [w for w in statements.warnings(answers) if w not in notices.warnings(answers.findings)]
    said = [f"{forecast} {statements.without_knowledge(answers)}".strip(), *own]
    plan = answers.replacement
    return [
        *said,
        plan.reason if plan else "No costs were given, so no replacement age is worked out.",
    ]


def chart_key(findings: Findings) -> str:
    """What the bands on the charts are."""
    if findings.counts:
        return ""
    parts = ["These curves pool all units." * findings.is_mixed, findings.empirical.note]
    if chosen := findings.recommendation.model:
        result, confidence = findings.fits[chosen], findings.confidence
        method, label = METHOD_NAMES[result.method(confidence.method)], confidence.for_risks.label
        parts.append(
            f"The band is the pointwise {label} of the {result.model.label} model ({method})."
        )
    return " ".join(filter(None, parts))


def hazard_remarks(findings: Findings) -> list[str]:
    remarks = []
    if w1 := findings.fits.get("weibull1"):
        remarks.append(f"Discrete Weibull (W1): {describe_inflection(w1.model, fitted=True)}")
    if ipd := findings.fits.get("inverse_polya"):
        remarks.append(f"Inverse Pólya: {describe_ratio(ipd.model)} {RATIO_CAVEAT}")
    return remarks
