"""What is said above any table of predictions."""

from collections.abc import Iterator

from reliability_core.analysis import checks, conclusions
from reliability_core.inference.flexible import FLEXIBLE
from reliability_core.inference.predictive import Origin
from reliability_core.models import FAMILIES
from reliability_core.notices import Notice, Severity
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.questions import KEPT, Questions
from reliability_core.repairable import repair_of
from reliability_core.wording import AS_THEY_WERE, counted, duration, number, one, together

_FLEXIBLE = "a free curve that follows the data"


def headline(answers: LifeAnswers) -> str:
    counts, group = answers.forecast, answers.questions.group
    if not counts.units:
        return "No unit is still running"
    where = "" if group is None else f" in group {group}"
    return (
        f"Expect {number(counts.expected)} failures{where} in the next "
        f"{horizon(answers)}, likely {counts.low:,} to {counts.high:,}"
    )


def horizon(answers: LifeAnswers, asked: Questions | None = None) -> str:
    """It completes "in the next". Demands get no calendar time where units' rates differ."""
    asked, usage = asked or answers.questions, answers.usage
    if asked.years is not None:
        return period_in_words(asked.years)
    if usage and usage.varies:
        return f"{number(asked.horizon)} {answers.findings.data.unit}"
    return span(answers, asked.horizon)


def period_in_words(years: float) -> str:
    """Without rounding, unlike a duration that was worked out."""
    months = round(12 * years, 6)
    if months < 24 and months.is_integer():
        return "month" if months == 1 else f"{months:.0f} months"
    return duration(years) if years < 1 else f"{years:,.4g} years"


def span(answers: LifeAnswers, demands: float) -> str:
    """For example "60 demands (about 5 years)"."""
    unit, usage = answers.findings.data.unit, answers.usage
    in_time = usage.in_words(demands) if usage and demands else ""
    same = not in_time or in_time.endswith((unit, one(unit)))
    return f"{number(demands)} {unit}{'' if same else f' (about {in_time})'}"


def what_is_counted(answers: LifeAnswers) -> str:
    return repair_of(answers.findings.data).what_is_counted


def planned_replacements(answers: LifeAnswers) -> str:
    """What the forecast assumes of them. Nothing where none are made or supposed."""
    chosen, present = answers.questions.schedule, answers.present_schedule
    unit = answers.findings.data.unit
    if not isinstance(chosen, str):
        return f"It supposes that each unit is replaced at {number(chosen)} {unit}."
    if present is None:
        return ""
    if chosen != KEPT:
        return "It supposes that the planned replacements stop."
    since = f" since {present.since}" if present.since else ""
    return f"It assumes that you go on replacing {present.in_words(unit)}, as on record{since}."


def unseen_wear_out(answers: LifeAnswers) -> str:
    if (without := answers.stock_without_wear_out(answers.as_asked)) is None:
        return ""
    return (
        "Much of the stock allows for wear-out that has not been seen. If the risk stays as it "
        f"has been, {counted(without, 'spare')} will do."
    )


def borrowing(answers: LifeAnswers) -> str:
    failures = answers.findings.data.failures
    seen = f"only {counted(failures, 'failure')}" if failures else "no failure"
    said = f"With {seen} of its own, this part borrows its rate from the plant's other parts."
    return said if answers.borrows else ""


def conditions_ahead(answers: LifeAnswers) -> str:
    """What the forecast takes the calendar to do."""
    if (levels := answers.levels) is None:
        return AS_THEY_WERE
    if answers.predictive.draws is None and not levels.has_changed:
        return AS_THEY_WERE
    start = todays_risk(answers) or "today's risk"
    season = "the season and " if levels.season.is_shown else ""
    return f"It starts from {start}, and allows for {season}change."


def todays_risk(answers: LifeAnswers) -> str:
    """Nothing where that is about the record's average, or cannot be told from the units' age.

    Modes and groups each have their own.
    """
    levels, model = answers.levels, answers.model
    if levels is None or not answers.level_is_known_at_all_ages:
        return ""
    if (ratio := levels.against_the_average) is None:
        return ""
    if answers.one_unit.model is not model or "modes" in model.differences:
        return "today's risk"
    return f"today's risk, {number(ratio, 2)} times the record's average"


def supposition(answers: LifeAnswers) -> str:
    """What the figures take for granted that is not so."""
    modes = ", ".join(answers.questions.eliminate)
    return modes and f"These figures suppose that nothing fails any more from: {modes}."


def notices(answers: LifeAnswers) -> list[Notice]:
    """Those of the analysis that bear on these predictions, and those of the questions."""
    findings, asked = answers.findings, answers.questions
    is_usual = not (asked.model or asked.eliminate or answers.uses_knowledge)
    of_the_analysis = checks.of_the_answer if is_usual else checks.of_the_records
    return [*of_the_analysis(findings), *_of_the_questions(answers)]


def _of_the_questions(answers: LifeAnswers) -> Iterator[Notice]:
    conditions, named = answers.conditions, answers.questions.model
    if conditions.outside:
        beyond = (
            f"No unit on record has {together([conditions.words[k] for k in conditions.outside])}"
        )
        text = f"{beyond}, so that unit's figures are extrapolated."
        yield Notice("conditions_not_seen", beyond, text, values={"names": conditions.outside})
    if text := repair_of(answers.findings.data).forecast_warning:
        yield Notice("later_failures_ignored", "Only each unit's first failure is used", text)
    if answers.uses_knowledge:
        return
    if answers.findings.informed:
        text = "Your knowledge is of a Weibull life, so this model does not use it."
        yield Notice("prior_not_used", "This model does not use your knowledge", text)
    if named or answers.questions.eliminate:
        yield from _of_the_family(answers)


def _of_the_family(answers: LifeAnswers) -> Iterator[Notice]:
    """What speaks against the one family that the figures are reported under."""
    model, family, named = answers.model, answers.predictive.fit.model, answers.questions.model
    pooled = answers.one_unit.model.pooled if answers.questions.group else model.pooled
    if named is None and (model.differences or pooled.recommended_fit is None):
        return
    if "modes" in model.differences:
        summary = "The failure modes differ in shape, and this one model pools them"
        yield Notice("model_pools_modes", summary, f"{summary}.", Severity.ALERT)
    if model.effects_in_words and model.regresses(named):
        return
    effects = pooled.population.effects
    if effects.structure.leaving_out(pooled.group_column):
        summary = f"This model does not allow for {effects.in_words}"
        text = f"{summary}. Name a Weibull model, or none, to give each unit its own risk."
        yield Notice("model_ignores_effects", summary, text, Severity.ALERT)
    if family.key not in pooled.fits:  # The group has too few failures, and draws on the others.
        return
    if pooled.evidence.rejected(family.key):
        summary = f"The data reject the {family.label} model, so these figures are unreliable"
        yield Notice("model_rejected", summary, f"{summary}.", Severity.ALERT)
    if family.key != (chosen := pooled.recommendation).model:
        summary = "This is not the recommended model"
        yield Notice("model_not_recommended", summary, f"{summary}. {chosen.why_not[family.key]}")


def grounds(answers: LifeAnswers) -> str:
    """What the figures rest on."""
    findings, predictive = answers.findings, answers.predictive
    if answers.uses_knowledge and (posterior := answers.model.pooled.informed):
        known = findings.settings.prior.life_in_words(findings.data.unit)
        said = f"These figures assume a Weibull life, and your knowledge that {known}."
        said += f" {conclusions.reliance(posterior)}"
    elif answers.borrows:
        said = f"{borrowing(answers)} So does the shape of its Weibull life."
    elif predictive.shapes is None:
        said = f"These figures hold only if the {predictive.fit.model.label} model is right."
    elif predictive.origin is Origin.COMPETING_RISKS:
        said = "These figures combine the failure modes, each with every shape that it may have."
    else:
        ranked = sorted(predictive.shapes.items(), key=lambda item: -item[1])
        labels = {key: family.label for key, family in FAMILIES.items()} | {FLEXIBLE: _FLEXIBLE}
        shapes = ", ".join(f"{labels[key]} {p:.0%}" for key, p in ranked if p > 0.005)
        said = f"These figures weigh each shape of life by how well it explains the data: {shapes}."
    if effects := effects_allowed_for(answers):
        said += f" {effects}"
    elif answers.fleet[-1].sum_of == "groups":
        said += " The forecast adds up the groups, each under its own model."
    if answers.forecast.high > (high := answers.forecast_as_modelled.high):
        said += (
            " There are signs that the date of installation matters. That is not shown, but the "
            f"forecast leaves room for it: its upper end would otherwise be {high:,}."
        )
    if answers.usage:
        said += f" {answers.usage.remark(findings.data.unit, answers.questions.years is not None)}"
    if findings.modes:
        said += " The modes are assumed to act independently."
    return said


def effects_allowed_for(answers: LifeAnswers) -> str:
    effects = (
        answers.model.effects_in_words if answers.model.regresses(answers.questions.model) else ""
    )
    return effects and f"The forecast allows for {effects}."


def without_prior(answers: LifeAnswers) -> str:
    if not answers.uses_knowledge:
        return ""
    if (alone := answers.data_alone) is None:
        return "This uses your knowledge. The data alone give no forecast."
    return (
        f"This uses your knowledge. The data alone give {number(alone.expected)}, likely "
        f"{alone.low:,} to {alone.high:,}."
    )


def leading_mode(answers: LifeAnswers) -> str:
    if not answers.modes:
        return ""
    name, row = next(iter(answers.modes.items()))
    return (
        f"The {name} mode will cause the largest share of the failures to come, about "
        f"{row.share:.0%}."
    )
