"""The three or four figures that lead a page or a report."""

import math
from dataclasses import dataclass, replace

from reliability_core.analysis import priors
from reliability_core.analysis.conclusions import leading_part
from reliability_core.analysis.findings import LifeFindings
from reliability_core.decisions.forecast import Forecast
from reliability_core.errors import NoPredictionError
from reliability_core.inference import quantities
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.repairable import repair_of
from reliability_core.wording import FAR, bounds, demands, is_far, number, one, percent, small_share


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    interval: str = ""
    hint: str = ""
    """The statistical term, for a tooltip."""
    unit: str = ""


def of_lives(findings: LifeFindings) -> tuple[str, list[KeyFigure]]:
    """Whose figures they are, where each unit has its own risk, and the figures."""
    name, part = (None, findings) if findings.has_effects else leading_part(findings)
    if not part.has_effects:
        return "", _of_like_units(findings)
    unit = usual_unit(part)
    return (whose(unit, name), _of_one_unit(unit)) if unit else ("", [])


def usual_unit(findings: LifeFindings) -> LifeAnswers | None:
    """The answers with which the Predict page opens, if there are any."""
    try:
        return LifeAnswers(findings, Questions.usual(findings))
    except NoPredictionError:
        return None


def whose(unit: LifeAnswers, group: str | None = None) -> str:
    label = ", ".join(filter(None, [group, unit.conditions.label]))
    return f"For a new unit: {label}" if label else "For an average new unit"


def b_life(unit: LifeAnswers, share: float) -> Estimate:
    predictive = unit.predictive
    return predictive.estimate(quantities.b_life(share, predictive.whole), predictive.confidence)


def _of_one_unit(unit: LifeAnswers) -> list[KeyFigure]:
    """On the scale of its own life, which may be far shorter than the ages on record."""
    predictive, findings, data = unit.predictive, unit.findings, unit.findings.data

    def life(label: str, found: Estimate, share: float) -> KeyFigure:
        return _life(label, found, findings, share, predictive.is_extrapolated(0, found.value))

    figures = [life("B10", b10 := b_life(unit, 0.1), 0.1)]
    if not repair_of(data).keeps_age:
        figures.append(life("B50", b_life(unit, 0.5), 0.5))
    age = demands(float(f"{min(b10.value, data.largest):.3g}"), data.whole)
    risk = predictive.estimate(quantities.risk(age + 1, after=age), predictive.confidence.for_risks)
    label = f"Risk per {one(data.unit)} at {number(age)}"
    hazard = _share(label, risk, "The hazard just after that age.")
    if predictive.is_extrapolated(age, age + 1):
        hazard = replace(hazard, interval=f"{hazard.interval}, extrapolated")
    return [*figures, hazard]


def _of_like_units(findings: LifeFindings) -> list[KeyFigure]:
    if findings.informed:
        return _with_knowledge(findings)
    if findings.no_failures:
        return _without_failures(findings)
    name, part = leading_part(findings)
    if (chosen := part.recommendation.model) is None:
        return _on_demand(findings)
    fit, data, of = part.fits[chosen], part.data, "" if name is None else f", {name}"
    oldest = math.ceil(data.largest) if fit.law.discrete else data.largest
    at_oldest = (
        quantities.risk_ahead(oldest - 1, 1) if data.whole else quantities.hazard(oldest, False)
    )
    figures = [
        _life(f"B10{of}", fit.named("b10", part.confidence), part),
        _share(
            f"Failed by {number(oldest)}{of}",
            fit.estimate(quantities.risk(oldest), part.confidence.for_risks),
            "The share failed by the greatest age on record: the CDF.",
        ),
        _share(
            f"Risk per {one(data.unit)} at {number(oldest)}{of}",
            fit.estimate(at_oldest, part.confidence.for_risks),
            "The hazard at the greatest age on record.",
        ),
    ]
    if findings.present_mtbf:
        figures[0] = _between_failures(findings.present_mtbf[1], data.unit)
    if repair_of(data).keeps_age:
        del figures[1]  # Nearly all have failed at least once, and run on.
    return figures + _on_demand(findings)


def _life(
    label: str,
    found: Estimate,
    findings: LifeFindings,
    share: float = 0.1,
    extrapolated: bool = False,
) -> KeyFigure:
    data = findings.data
    hint = f"The {data.unit} by which {share:.0%} of units have failed."
    if math.isinf(found.value):
        return KeyFigure(label, "Never", f"under {share:.0%} fail at all", hint)
    if is_far(found.value, data.largest) and not findings.informed:
        return KeyFigure(label, "Unknown", FAR, hint)
    value, low, high = (demands(v, data.whole) for v in (found.value, found.low, found.high))
    beyond = (
        ", extrapolated" if extrapolated or found.value > data.largest or data.earliest > 0 else ""
    )
    return KeyFigure(label, number(value), bounds(low, high, found.sides) + beyond, hint, data.unit)


def _between_failures(mean: Estimate, unit: str) -> KeyFigure:
    hint = "The instantaneous mean time between failures: one over the present hazard."
    interval = bounds(mean.low, mean.high, mean.sides)
    return KeyFigure("Between failures, at present", number(mean.value), interval, hint, unit)


def _share(label: str, found: Estimate, hint: str) -> KeyFigure:
    if 0 < found.value < 1e-5:  # A percentage with a power of ten is too easily misread.
        return KeyFigure(
            label,
            number(found.value, 2),
            bounds(found.low, found.high, found.sides, digits=2),
            hint,
        )
    interval = bounds(found.low, found.high, found.sides, share=True, digits=2)
    return KeyFigure(label, percent(found.value, 2), interval, hint)


def _on_demand(findings: LifeFindings) -> list[KeyFigure]:
    if (risk := findings.demand_risk) is None:
        return []
    tail, belief = findings.confidence.two_sided.tail, risk.posterior
    found = Estimate(belief.mean, belief.quantile(tail), belief.quantile(1 - tail))
    known = ", with your prior" if risk.own_prior else ""
    return [
        _share(
            f"Average risk{known}", found, "The probability of failure on demand, over all ages."
        )
    ]


def _with_knowledge(findings: LifeFindings) -> list[KeyFigure]:
    known, alone = priors.with_knowledge(findings)["b10"], priors.data_alone(findings)["b10"]
    first = KeyFigure("B10, data alone", "No estimate")
    if alone is not None:
        first = _life("B10, data alone", alone, findings)
    return [first, _life("B10, with your knowledge", known, findings)]


def _without_failures(findings: LifeFindings) -> list[KeyFigure]:
    found, unit = findings.no_failures, findings.data.unit
    assert found is not None
    sure = f"{percent(found.level)} bound"
    b10 = math.floor(found.b10_at_least) if findings.data.whole else found.b10_at_least
    return [
        KeyFigure(
            f"Risk per {one(unit)}", f"≤ {percent(found.risk_at_most, 2)}", f"{sure}, if constant"
        ),
        KeyFigure(
            f"B10 ({unit})",
            f"≥ {number(b10)}",
            f"{sure}, if β is {found.assumed_beta:g}",
            "Weibayes.",
        ),
    ]


def of_forecast(answers: Answers) -> list[KeyFigure]:
    found, level = answers.forecast, answers.findings.confidence.level
    interval = f"{percent(level)} likely: {found.low:,} to {found.high:,}"
    return [
        KeyFigure(
            "Failures expected", number(found.expected), interval, "With a prediction interval."
        ),
        KeyFigure(
            "Spares to stock",
            f"{found.spares:,}",
            f"enough {percent(answers.questions.service_level)} of the time",
        ),
    ]


def of_fleet(found: Forecast) -> list[KeyFigure]:
    share = small_share(found.share_extrapolated) if found.share_extrapolated else "none"
    return [
        KeyFigure("Units running", f"{found.units:,}"),
        KeyFigure("Extrapolated", share, "of those failures", "At ages that no record reaches."),
    ]
