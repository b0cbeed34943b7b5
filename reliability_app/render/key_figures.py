"""The three or four figures that lead a page or a report.

Those of life are read from the predictive distribution with which Predict opens, so that each has
one value wherever it is shown.
"""

import math
from dataclasses import dataclass, replace

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.priors import with_knowledge
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import NEAR_BEST, Replacement, chance_in_words
from reliability_core.inference import quantities
from reliability_core.inference.predictive import Origin
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.key_life import usual_answers
from reliability_core.repairable import repair_of
from reliability_core.wording import FAR, bounds, demands, is_far, number, one, percent, small_share

NEARLY_AS_CHEAP = f"Within {NEAR_BEST:.0%} of the best"
_VISIBLY_MORE = 1.05
_NEGLIGIBLE = 0.05
"""A risk below this share of the average one is that of a few hardy survivors."""


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    interval: str = ""
    hint: str = ""
    """The statistical term, for a tooltip."""
    unit: str = ""


def of_lives(findings: LifeFindings) -> tuple[str, list[KeyFigure]]:
    """Whose figures they are, where units or their failure modes differ, and the figures."""
    if findings.informed:
        return _with_knowledge(findings)
    if findings.no_failures:
        return "", _without_failures(findings)
    if (unit := usual_answers(findings)) is None:
        return "", _on_demand(findings)
    if findings.has_effects or findings.groups_differ:
        return whose(unit), _of_one_unit(unit)
    return whose(unit), _of_like_units(unit)


def betas(findings: LifeFindings) -> dict[str, Estimate]:
    """By their labels, which name any level other than the one asked for."""
    found, ageing = dict[str, Estimate](), findings.ageing
    name, source = ("β", ", data alone") if findings.informed else ("Shape β", "")
    if ageing.beta and ageing.about is None:
        found[name + source] = ageing.beta
    elif ageing.beta:
        level = percent(ageing.level)
        found[f"{name} of {ageing.subject}{source}, at {level} confidence"] = ageing.beta
    if findings.informed:
        pooled = ", pooled" if findings.modes_differ or findings.groups_apart else ""
        found[f"β, with your knowledge{pooled}"] = with_knowledge(findings)["beta"]
    return found


def whose(unit: LifeAnswers) -> str:
    """Nothing where all units are alike, and fail in one way."""
    findings, label = unit.findings, unit.conditions.label
    if findings.groups_apart and label:
        return f"For the weakest group: {label}"
    if findings.has_effects:
        return f"For a new unit: {label}" if label else "For an average new unit"
    return "For a unit, whichever mode it fails in" if findings.modes_differ else ""


def _of_one_unit(unit: LifeAnswers) -> list[KeyFigure]:
    """On the scale of its own life, which may be far shorter than the ages on record."""
    figures = [b_life(unit)]
    if not repair_of(unit.findings.data).keeps_age:
        figures.append(b_life(unit, 0.5))
    return [*figures, _risk_at_b10(unit)]


def _of_like_units(unit: LifeAnswers) -> list[KeyFigure]:
    findings, predictive, data = unit.findings, unit.predictive, unit.findings.data
    oldest = math.ceil(data.largest) if predictive.whole else data.largest
    for_risks = predictive.confidence.for_risks
    if findings.crow_amsaa_mtbf:
        figures = [_between_failures(findings.crow_amsaa_mtbf[1], data.unit)]
    else:
        figures = [b_life(unit)]
    if not repair_of(data).keeps_age:  # Otherwise nearly all have failed once, and run on.
        failed = predictive.estimate(quantities.risk(oldest), for_risks)
        hint = "The share failed by the greatest age on record: the CDF."
        figures.append(_share(f"Failed by {number(oldest)}", failed, hint))
    hazard = (
        quantities.risk_ahead(oldest - 1, 1) if data.whole else quantities.hazard(oldest, False)
    )
    risk = predictive.estimate(hazard, for_risks)
    if risk.value * data.total_demands < _NEGLIGIBLE * data.failures:
        figures.append(_risk_at_b10(unit))
    else:
        label = f"Risk per {one(data.unit)} at {number(oldest)}"
        figures.append(_share(label, risk, "The hazard at the greatest age on record."))
    return figures + _on_demand(findings)


def _risk_at_b10(unit: LifeAnswers) -> KeyFigure:
    """Or at the greatest age, if that is less. If B10 does not exist, at B1 or else when new."""
    predictive, data = unit.predictive, unit.findings.data
    lives = (unit.b_life(share).estimate.value for share in (0.1, 0.01))
    life = next(filter(math.isfinite, lives), data.earliest)
    age = demands(float(f"{min(life, data.largest):.3g}"), data.whole)
    risk = predictive.estimate(quantities.risk(age + 1, after=age), predictive.confidence.for_risks)
    label = f"Risk per {one(data.unit)} {f'at {number(age)}' if age else 'when new'}"
    hazard = _share(label, risk, "The hazard just after that age.")
    if predictive.is_extrapolated(age, age + 1):
        return replace(hazard, interval=f"{hazard.interval}, extrapolated")
    return hazard


def b_life(unit: LifeAnswers, share: float = 0.1) -> KeyFigure:
    """In the words of Predict's table of lives."""
    data, figure = unit.findings.data, unit.b_life(share)
    label, hint = figure.key.upper(), f"The {data.unit} by which {share:.0%} of units have failed."
    if math.isinf(figure.estimate.value):
        return KeyFigure(label, "Never", f"under {share:.0%} fail at all", hint)
    if is_far(figure.estimate.value, data.largest) and not unit.uses_knowledge:
        return KeyFigure(label, "Unknown", FAR, hint)
    value, interval = replace(figure, extrapolated=False).in_words
    beyond = ", extrapolated" if figure.extrapolated else ""
    noun = one(data.unit) if value == "1" else data.unit
    return KeyFigure(label, value, interval + beyond, hint, noun)


def in_words(figure: KeyFigure) -> str:
    """For example "119 demands (98 to 153)"."""
    value = f"{figure.value} {figure.unit}" if figure.unit else figure.value.lower()
    return f"{value} ({figure.interval})" if figure.interval else value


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
    if found.sides == "two" and 0 < found.low < 1e-6:
        interval = f"almost 0 to {percent(found.high, 2)}"
    elif found.sides == "two" and found.high > 0.99:
        interval = f"{rounded_risk(found.low)} to over 99%" if found.low <= 0.99 else ""
    return KeyFigure(label, rounded_risk(found.value), interval, hint)


def rounded_risk(share: float) -> str:
    """No data support the digits of 99.968%."""
    return "over 99%" if share > 0.99 else percent(share, 2)


def _on_demand(findings: LifeFindings) -> list[KeyFigure]:
    if (risk := findings.demand_risk) is None:
        return []
    tail, belief = findings.confidence.two_sided.tail, risk.posterior
    found = Estimate(belief.mean, belief.quantile(tail), belief.quantile(1 - tail))
    known = ", with your prior" if risk.own_prior else ""
    pooled = ", all units pooled" if findings.has_effects or findings.groups_differ else ""
    hint = "The probability of failure on demand, over all ages."
    return [_share(f"Average risk{pooled}{known}", found, hint)]


def _with_knowledge(findings: LifeFindings) -> tuple[str, list[KeyFigure]]:
    """The data alone lead. The user's ranges are of one Weibull life, whatever the modes."""
    alone, known = usual_answers(findings.without_prior()), usual_answers(findings)
    assert known is not None
    first = KeyFigure("B10, data alone", "No estimate")
    if alone is not None:
        first = replace(b_life(alone), label=first.label)
    label = "B10, with your knowledge"
    if alone is not None and whose(known) != whose(alone):
        label += f", {known.questions.group or known.conditions.label or 'all units pooled'}"
    if pools_modes(known):
        label += ", modes pooled"
    return whose(alone or known), [first, replace(b_life(known), label=label)]


def pools_modes(unit: LifeAnswers) -> bool:
    """Whether one shape of life stands for failure modes that differ."""
    one_shape = unit.predictive.origin in (Origin.PRIOR, Origin.ONE_MODEL)
    return unit.one_unit.findings.modes_differ and (one_shape or unit.findings.informed is not None)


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


def spares_show(found: Forecast) -> bool:
    """Whether their own failures add visibly to the stock, or take it beyond the interval."""
    first = found.spares_for_first_failures
    if first is None or found.spares <= first:
        return False
    return found.spares > found.high or found.spares >= _VISIBLY_MORE * first


def of_spares(found: Forecast, level: float) -> list[KeyFigure]:
    """The count that the stock covers, and the stock that the first failures would need."""
    likely = f"{percent(level)} likely: {found.low_with_spares:,} to {found.high_with_spares:,}"
    hint = "Each failed unit is replaced by a new one, which can fail too."
    return [
        KeyFigure("With failures of spares", number(found.expected_with_spares), likely, hint),
        KeyFigure("If spares never failed", f"{found.spares_for_first_failures:,}", unit="spares"),
    ]


def of_replacement(answers: LifeAnswers) -> list[KeyFigure]:
    """Nothing where no age is advised."""
    if (plan := answers.replacement) is None or plan.age is None or plan.cost is None:
        return []
    data, predictive, usage = answers.findings.data, answers.predictive, answers.unit_usage
    beyond = plan.age.value > predictive.data.largest or bool(answers.conditions.outside)
    remarks = [f"about {usage.in_words(plan.age.value)}"] if usage else []
    remarks += ["extrapolated"] if beyond else []
    age, hint = number(demands(plan.age.value, data.whole)), "The age of least expected cost."
    figures = [KeyFigure("Replace at", age, ", ".join(remarks), hint, data.unit)]
    if plan.saving:
        against = "against running to failure"
        figures.append(KeyFigure("Expected saving", percent(plan.saving.value, 2), against))
    else:
        against = "against never replacing"
        figures.append(KeyFigure(f"Expected cost per {one(data.unit)}", number(plan.cost.value)))
    if plan.chance_of_saving is not None:
        chance = chance_in_words(plan.chance_of_saving)
        figures.append(KeyFigure("Chance that it pays", chance, "" if plan.saving else against))
    if plan.near_best:
        figures.append(KeyFigure(NEARLY_AS_CHEAP, near_best(plan), data.unit))
    return figures


def near_best(plan: Replacement) -> str:
    if plan.near_best is None:
        return "–"
    low, high = plan.near_best
    if math.isinf(high):
        return f"{number(low)} or more"
    return number(low) if low == high else bounds(low, high)


def of_fleet(found: Forecast) -> list[KeyFigure]:
    share = small_share(found.share_extrapolated) if found.share_extrapolated else "none"
    return [
        KeyFigure("Units running", f"{found.units:,}"),
        KeyFigure("Extrapolated", share, "of those failures", "At ages that no record reaches."),
    ]
