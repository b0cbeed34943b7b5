"""What is said above any table of predictions."""

from reliability_core.analysis import conclusions, priors
from reliability_core.inference.predictive import Origin
from reliability_core.models import FAMILIES
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.own_risks import WEIBULLS
from reliability_core.repairable import repair_of
from reliability_core.wording import number, one, together


def headline(answers: LifeAnswers) -> str:
    counts, group = answers.forecast, answers.questions.group
    if not counts.units:
        return "No unit is still running"
    where = "" if group is None else f" in group {group}"
    return (
        f"Expect {number(counts.expected)} failures{where} in the next "
        f"{horizon(answers)}, likely {counts.low:,} to {counts.high:,}"
    )


def horizon(answers: LifeAnswers) -> str:
    """It completes "in the next". Demands get no calendar time where units' rates differ."""
    asked, usage = answers.questions, answers.usage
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
    return f"{years:,.4g} years"


def span(answers: LifeAnswers, demands: float) -> str:
    """For example "60 demands (about 5 years)"."""
    unit, usage = answers.findings.data.unit, answers.usage
    in_time = usage.in_words(demands) if usage and demands else ""
    same = not in_time or in_time.endswith((unit, one(unit)))
    return f"{number(demands)} {unit}{'' if same else f' (about {in_time})'}"


def spares_that_fail(answers: LifeAnswers) -> str:
    """Why the stock exceeds what the forecast would need, where that shows."""
    found = answers.forecast
    if found.spares_for_first_failures is None or found.spares <= found.spares_for_first_failures:
        return ""
    return (
        f"Spares can fail too. With theirs, expect {number(found.expected_with_spares)} failures, "
        f"likely {found.low_with_spares:,} to {found.high_with_spares:,}. The units now running "
        f"would need {found.spares_for_first_failures:,} spares by themselves."
    )


def what_is_counted(answers: LifeAnswers) -> str:
    return repair_of(answers.findings.data).what_is_counted


def warnings(answers: LifeAnswers) -> list[str]:
    return conclusions.warnings(answers.modelled) + about_the_questions(answers)


def about_the_questions(answers: LifeAnswers) -> list[str]:
    """The warnings that the analysis has not given already."""
    findings, model = answers.modelled, answers.predictive.fit.model
    chosen, said = findings.recommendation, []
    if answers.questions.group is not None:
        said.append(f"These figures are for the group '{answers.questions.group}' alone.")
    if eliminated := answers.questions.eliminate:
        said.append(
            f"These figures suppose that nothing fails any more from: {', '.join(eliminated)}."
        )
    if outside := answers.conditions.outside:
        beyond = together([answers.conditions.words[name] for name in outside])
        said.append(f"No unit on record has {beyond}, so that unit's figures are extrapolated.")
    if warning := repair_of(findings.data).forecast_warning:
        said.append(warning)
    if answers.uses_knowledge:
        return said
    if findings.informed:
        said.append("Your knowledge is of a Weibull life, so this model does not use it.")
    if answers.questions.model is None and (findings.is_mixed or chosen.model is None):
        return said
    if findings.has_effects and answers.questions.model in WEIBULLS:
        return (
            [*said, "The failure modes differ in shape, and this one model pools them."]
            if findings.modes_differ
            else said
        )
    structure = findings.population.effects.structure
    if structure.leaving_out(findings.group_column):
        said.append(
            f"This model does not allow for {findings.population.effects.in_words}. Name a Weibull "
            "model, or none, to give each unit its own risk."
        )
    if findings.modes_differ:
        said.append("The failure modes differ in shape, and this one model pools them.")
    if model.key != chosen.model:
        said.append(f"This is not the recommended model. {chosen.why_not[model.key]}")
    if findings.evidence.rejected(model.key):
        said.append(f"The data reject the {model.label} model, so these figures are unreliable.")
    return said


def grounds(answers: LifeAnswers) -> str:
    """What the figures rest on."""
    findings, predictive = answers.modelled, answers.predictive
    if answers.uses_knowledge:
        known = findings.settings.prior.life_in_words(findings.data.unit)
        said = f"These figures assume a Weibull life, and your knowledge that {known}."
        said += f" {priors.reliance(findings)}"
    elif predictive.shapes is None:
        said = f"These figures hold only if the {predictive.fit.model.label} model is right."
    elif findings.groups_differ and not (findings.has_effects or answers.conditions.at):
        said = (
            "The forecast adds up the groups. The other figures pool them: choose a group for its "
            "own."
        )
    elif predictive.origin is Origin.COMPETING_RISKS:
        said = "These figures combine the failure modes, each with every shape that it may have."
    else:
        ranked = sorted(predictive.shapes.items(), key=lambda item: -item[1])
        shapes = ", ".join(f"{FAMILIES[key].label} {p:.0%}" for key, p in ranked if p > 0.005)
        said = f"These figures weigh each shape of life by how well it explains the data: {shapes}."
    if findings.has_effects and answers.conditions.at:
        said += f" Each unit has its own risk, from {findings.population.effects.in_words}."
    elif answers.conditions.at:
        said += " The forecast adds up the groups, each under its own model."
    if answers.forecast.high > (high := answers.forecast_as_modelled.high):
        said += (
            " There are signs that the date of installation matters. That is not shown, but the "
            f"forecast leaves room for it: its upper end would otherwise be {high:,}."
        )
    if answers.usage:
        said += f" {answers.usage.remark(findings.data.unit, answers.questions.years is not None)}"
    if answers.subject.modes:
        said += " The modes are assumed to act independently."
    return said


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
