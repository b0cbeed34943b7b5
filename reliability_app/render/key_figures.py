"""The few figures that lead a document.

Those of life are read from the predictive distribution with which Predict opens, so that each has
one value wherever it is shown, and lies on the curve that is drawn beside it.
"""

import math
from dataclasses import dataclass, replace

from reliability_app.render.blocks import KeyFigure, KeyFigures, Point
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.groups import groups_named_by
from reliability_core.decisions.forecast import Forecast
from reliability_core.decisions.replacement import NEAR_BEST, Replacement, chance_in_words
from reliability_core.inference import quantities
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.key_life import GroupComparison, group_comparison, usual_answers
from reliability_core.prediction.statements import todays_risk
from reliability_core.repairable import repair_of
from reliability_core.wording import FAR, bounds, demands, is_far, number, one, percent, small_share

NEARLY_AS_CHEAP = f"Within {NEAR_BEST:.0%} of the best"
_VISIBLY_MORE = 1.05
_LONGEST_NAME = 20
_NEGLIGIBLE = 0.05
"""A risk below this share of the average one is that of a few hardy survivors."""


@dataclass(frozen=True)
class KeyLife:
    """A distribution that key figures are read from, with those figures."""

    name: str
    predictive: Predictive
    figures: list[KeyFigure]
    whose: str
    when: str = ""
    """The risk that it is at, in words, where that has changed by the calendar."""


def of_lives(findings: LifeFindings) -> KeyFigures:
    betas, level = _betas(findings), percent(findings.confidence.level)
    if comparison := group_comparison(findings):
        return _of_groups(comparison, f"With {level} bounds", betas)
    if not (lives := key_lives(findings)):
        if findings.no_failures:  # Each of these figures names its own level.
            return KeyFigures(_without_failures(findings))
        return KeyFigures(_on_demand(findings), "", f"With {level} bounds", betas)
    figures = [figure for life in lives for figure in life.figures]
    if findings.informed and len(lives) == 1:
        figures.insert(0, KeyFigure("B10, data alone", "No estimate"))
    shapes = "" if findings.informed else ", over all plausible shapes of life"
    if lives[0].predictive.origin is Origin.BORROWED:
        shapes = ", and a rate that borrows from the plant's other parts"
    today = lives[0].when and f", {lives[0].when}"
    return KeyFigures(figures, lives[0].whose, f"With {level} bounds{shapes}{today}", betas)


def _of_groups(comparison: GroupComparison, basis: str, betas: list[KeyFigure]) -> KeyFigures:
    def short(name: str) -> str:
        return name if len(name) <= _LONGEST_NAME else f"{name[:_LONGEST_NAME]}…"

    naming = groups_named_by(short(comparison.column))
    figures = [
        replace(b_life(unit), label=f"B10 of {naming.of(short(name))}", point=None)
        for name, unit in comparison.units.items()
    ]
    for own in comparison.ratios:
        label, ratio = f"B10 ratio, {short(own.these)} to {short(own.against)}", own.ratio
        interval = bounds(ratio.low, ratio.high, digits=2)
        figures.append(KeyFigure(label, number(ratio.value, 2), interval, exact=ratio))
    whose = "The groups differ" if comparison.is_shown else "No difference is shown"
    unit = next(iter(comparison.units.values())).conditions
    others = [words for name, words in unit.words.items() if name != comparison.column]
    return KeyFigures(figures, ", ".join([whose, *(f"at {own}" for own in others)]), basis, betas)


def key_lives(findings: LifeFindings) -> list[KeyLife]:
    """With the user's prior there are two, and the data alone lead."""
    has_own_life = findings.informed or findings.recommended_fit or findings.model.differences
    if not has_own_life or (unit := usual_answers(findings)) is None:
        return []
    whose, today = unit.one_unit.whose, todays_risk(unit) and f"at {todays_risk(unit)}"
    if unit.life_is_as_over_the_record:
        today = "as over the whole record and not at today's risk"
    if not findings.informed:
        figures = _of_one_unit if "units" in findings.model.differences else _of_like_units
        return [KeyLife("Best estimate", unit.predictive, figures(unit), whose, today)]
    lives, label = [], "B10, with your knowledge"
    if alone := usual_answers(findings.without_prior()):
        b10 = replace(b_life(alone), label="B10, data alone")
        lives.append(KeyLife("Data alone", alone.predictive, [b10], alone.one_unit.whose, today))
        if alone.one_unit.whose != whose:
            label += f", {unit.conditions.label or 'all units pooled'}"
    b10 = replace(b_life(unit), label=f"{label}, modes pooled" if pools_modes(unit) else label)
    return [*lives, KeyLife("With your knowledge", unit.predictive, [b10], whose, today)]


def _betas(findings: LifeFindings) -> list[KeyFigure]:
    """Their labels name any level other than the one asked for."""
    betas, ageing = dict[str, Estimate](), findings.ageing
    name, source = ("β", ", data alone") if findings.informed else ("Shape β", "")
    if ageing.beta and ageing.about is None:
        betas[name + source] = ageing.beta
    elif ageing.beta:
        level = percent(ageing.level)
        betas[f"{name} of {ageing.subject}{source}, at {level} confidence"] = ageing.beta
    if findings.informed:
        pooled = "" if ageing.about is None else ", pooled"
        betas[f"β, with your knowledge{pooled}"] = findings.model.posterior()["beta"]
    return [
        KeyFigure(
            label,
            number(beta.value) if beta.value else "",
            "fixed" if beta.low == beta.high else bounds(beta.low, beta.high),
            exact=beta,
        )
        for label, beta in betas.items()
    ]


def _certain(value: float) -> Estimate:
    return Estimate(value, value, value)


def plain(
    label: str, value: float, shown: str, interval: str = "", hint: str = "", unit: str = ""
) -> KeyFigure:
    """A figure that has no interval of its own."""
    return KeyFigure(label, shown, interval, hint, unit, Estimate(value, math.nan, math.nan))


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
        label = f"Share failed by {number(oldest)} {data.unit}"
        figures.append(_share(label, hint, Point("share", _certain(oldest), failed)))
    risk = predictive.estimate(quantities.hazard(oldest, data.whole), for_risks)
    if risk.value * data.total_demands < _NEGLIGIBLE * data.failures:
        figures.append(_risk_at_b10(unit))
    else:
        label = f"Risk per {one(data.unit)} at age {number(oldest)}"
        hint = "The hazard at the greatest age on record."
        figures.append(_share(label, hint, Point("risk", _certain(oldest), risk)))
    return figures + _on_demand(findings)


def _risk_at_b10(unit: LifeAnswers) -> KeyFigure:
    """Or at the greatest age, if that is less. If B10 does not exist, at B1 or else when new."""
    predictive, data = unit.predictive, unit.findings.data
    lives = (unit.b_life(share).estimate.value for share in (0.1, 0.01))
    life = next(filter(math.isfinite, lives), data.earliest)
    age = demands(float(f"{min(life, data.largest):.3g}"), data.whole)
    next_age = age + 1 if data.whole or not age else age
    risk = predictive.estimate(
        quantities.hazard(next_age, data.whole), predictive.confidence.for_risks
    )
    label = f"Risk per {one(data.unit)} {f'at age {number(age)}' if age else 'when new'}"
    hazard = _share(
        label, "The hazard just after that age.", Point("risk", _certain(next_age), risk)
    )
    if predictive.is_extrapolated(age, age + 1):
        return replace(hazard, interval=f"{hazard.interval}, extrapolated")
    return hazard


def b_life(unit: LifeAnswers, share: float = 0.1) -> KeyFigure:
    """In the words of Predict's table of lives."""
    data, figure = unit.findings.data, unit.b_life(share)
    label, hint = figure.key.upper(), f"The {data.unit} by which {share:.0%} of units have failed."
    if math.isinf(figure.estimate.value):
        return KeyFigure(label, "Never", f"under {share:.0%} fail at all", hint)
    is_implied = unit.uses_knowledge or unit.conditions.outside
    if is_far(figure.estimate.value, data.largest) and not is_implied:
        return KeyFigure(label, "Unknown", FAR, hint)
    value, interval = replace(figure, extrapolated=False).in_words
    beyond = ", extrapolated" if figure.extrapolated else ""
    noun = one(data.unit) if value == "1" else data.unit
    point = Point("share", figure.estimate, _certain(share))
    return KeyFigure(label, value, interval + beyond, hint, noun, figure.estimate, point)


def in_words(figure: KeyFigure) -> str:
    """For example "119 demands (98 to 153)"."""
    value = f"{figure.value} {figure.unit}" if figure.unit else figure.value.lower()
    return f"{value} ({figure.interval})" if figure.interval else value


def _between_failures(mean: Estimate, unit: str) -> KeyFigure:
    hint = "The instantaneous mean time between failures of the Crow-AMSAA model."
    interval = f"{bounds(mean.low, mean.high, mean.sides)}, by the Weibull alone"
    return KeyFigure("Between failures, at present", number(mean.value), interval, hint, unit, mean)


def _share(label: str, hint: str, point: Point) -> KeyFigure:
    share = point.height
    value, interval = rounded_risk(share.value), risk_bounds(share)
    if 0 < share.value < 1e-5:  # A percentage with a power of ten is too easily misread.
        value = number(share.value, 2)
        interval = bounds(share.low, share.high, share.sides, digits=2)
    return KeyFigure(label, value, interval, hint, exact=share, point=point)


def risk_bounds(risk: Estimate) -> str:
    """Empty where they say no more than the value does."""
    low = "almost 0" if 0 < risk.low < min(1e-4, risk.high / 100) else rounded_risk(risk.low)
    high = rounded_risk(risk.high)
    if risk.sides == "upper":
        return "could be over 99%" if risk.high > 0.99 else f"at most {high}"
    if risk.low > 0.99:
        return ""
    return f"at least {low}" if risk.sides == "lower" else f"{low} to {high}"


def rounded_risk(share: float) -> str:
    """No data support the digits of 99.968%."""
    return "over 99%" if share > 0.99 else percent(share, 2)


def _on_demand(findings: LifeFindings) -> list[KeyFigure]:
    if (risk := findings.demand_risk) is None:
        return []
    tail, belief = findings.confidence.two_sided.tail, risk.posterior
    found = Estimate(belief.mean, belief.quantile(tail), belief.quantile(1 - tail))
    known = ", with your prior" if risk.own_prior else ""
    pooled = ", all units pooled" if "units" in findings.model.differences else ""
    hint = "The probability of failure on demand, over all ages."
    return [_share(f"Average risk{pooled}{known}", hint, Point("risk", None, found))]


def pools_modes(unit: LifeAnswers) -> bool:
    """Whether one shape of life stands for failure modes that differ."""
    one_shape = unit.predictive.origin in (Origin.PRIOR, Origin.ONE_MODEL)
    modes_differ = "modes" in unit.one_unit.model.differences
    return modes_differ and (one_shape or unit.findings.informed is not None)


def _without_failures(findings: LifeFindings) -> list[KeyFigure]:
    found, unit = findings.no_failures, findings.data.unit
    assert found is not None
    sure = f"{percent(found.level)} bound"
    b10 = math.floor(found.b10_at_least) if findings.data.whole else found.b10_at_least
    risk, assumed = found.risk_at_most, f"{sure}, if β is {found.assumed_beta:g}"
    return [
        plain(f"Risk per {one(unit)}", risk, f"≤ {percent(risk, 2)}", f"{sure}, if constant"),
        plain(f"B10 ({unit})", b10, f"≥ {number(b10)}", assumed, "Weibayes."),
    ]


def of_forecast(answers: Answers, spares: bool) -> KeyFigures:
    ahead, likely = answers.forecast, f"{percent(answers.findings.confidence.level)} likely"

    def count(label: str, hint: str, expected: float, low: int, high: int) -> KeyFigure:
        interval, exact = f"{likely}: {low:,} to {high:,}", Estimate(expected, low, high)
        return KeyFigure(label, number(expected), interval, hint, exact=exact)

    hint = "With a prediction interval."
    figures = [count("Failures expected", hint, ahead.expected, ahead.low, ahead.high)]
    if ahead.planned:
        due = answers.as_asked.due_now if isinstance(answers, LifeAnswers) else 0
        figures.append(
            plain(
                "Planned replacements",
                ahead.planned,
                number(ahead.planned),
                f"{due:,} due now" if due else "",
            )
        )
    if spares:
        enough = f"enough {percent(answers.questions.service_level)} of the time"
        enough += ", for both" if ahead.planned else ""
        figures.append(plain("Spares to stock", ahead.spares, f"{ahead.spares:,}", enough))
    if spares and spares_show(ahead):
        both = (
            ahead.expected_with_spares or 0.0,
            ahead.low_with_spares or 0,
            ahead.high_with_spares or 0,
        )
        hint = "Each failed unit is replaced by a new one, which can fail too."
        first = ahead.spares_for_first_failures or 0
        figures.append(count("With failures of spares", hint, *both))
        figures.append(plain("If spares never failed", first, f"{first:,}", unit="spares"))
    if isinstance(answers, LifeAnswers):
        beyond, hint = ahead.share_extrapolated, "At ages that no record reaches."
        share = small_share(beyond) if beyond else "none"
        figures.append(plain("Units running", ahead.units, f"{ahead.units:,}"))
        figures.append(plain("Extrapolated", beyond, share, "of those failures", hint))
    return KeyFigures(figures)


def spares_show(found: Forecast) -> bool:
    """Whether their own failures add visibly to the stock, or take it beyond the interval."""
    first = found.spares_for_first_failures
    if first is None or found.spares <= first:
        return False
    return found.spares > found.high or found.spares >= _VISIBLY_MORE * first


def of_replacement(answers: LifeAnswers) -> KeyFigures:
    """An age must have been advised."""
    plan, data, usage = answers.replacement, answers.findings.data, answers.unit_usage
    assert plan is not None
    assert plan.age is not None
    assert plan.cost is not None
    beyond = plan.age.value > answers.predictive.data.largest or bool(answers.conditions.outside)
    remarks = [f"about {usage.in_words(plan.age.value)}"] if usage else []
    remarks += ["extrapolated"] if beyond else []
    age, hint = number(demands(plan.age.value, data.whole)), "The age of least expected cost."
    figures = [KeyFigure("Replace at", age, ", ".join(remarks), hint, data.unit, plan.age)]
    if gain := plan.saving_on_present:
        against = "against going on as now"
        figures.append(
            KeyFigure("Saving by the change", percent(gain.value, 2), against, exact=gain)
        )
    if saving := plan.saving:
        against = "against running to failure"
        figures.append(
            KeyFigure("Expected saving", percent(saving.value, 2), against, exact=saving)
        )
    else:
        label = f"Expected cost per {one(data.unit)}"
        figures.append(KeyFigure(label, number(plan.cost.value), exact=plan.cost))
    if (chance := plan.chance_of_saving) is not None:
        against = "against going on as now" if gain else "" if saving else "against never replacing"
        figures.append(plain("Chance that it pays", chance, chance_in_words(chance), against))
    if plan.near_best:
        figures.append(KeyFigure(NEARLY_AS_CHEAP, near_best(plan), data.unit))
    return KeyFigures(figures)


def near_best(plan: Replacement) -> str:
    if plan.near_best is None:
        return "–"
    low, high = plan.near_best
    if math.isinf(high):
        return f"{number(low)} or more"
    return number(low) if low == high else bounds(low, high)
