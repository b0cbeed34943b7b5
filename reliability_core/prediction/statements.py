"""What is said above any table of predictions."""

from reliability_core.analysis import notices, posterior
from reliability_core.data.life_data import repair_of
from reliability_core.data.roster import Repair
from reliability_core.models import FAMILIES
from reliability_core.prediction.answers import Answers
from reliability_core.wording import number

_COUNTED: dict[Repair | None, str] = {
    None: "Failed units are not replaced in this count.",
    "renews": "A repaired unit is as new, and can fail again. Ages count from the last repair.",
    "continues": "A repaired unit keeps its age, and can fail again.",
    "first": "Only first failures are counted: repaired units are left out.",
}


def headline(answers: Answers) -> str:
    counts, group = answers.fleet[-1].forecast, answers.questions.group
    if not counts.units:
        return "No unit is still running"
    where = "" if group is None else f" in group {group}"
    return (
        f"Expect {number(counts.expected)} failures{where} in the next "
        f"{span(answers, answers.questions.horizon)}, likely {counts.low:,} to {counts.high:,}"
    )


def span(answers: Answers, demands: float) -> str:
    """For example "60 demands (about 5 years)"."""
    in_time = f" (about {answers.usage.in_words(demands)})" if answers.usage and demands else ""
    return f"{number(demands)} {answers.findings.data.unit}{in_time}"


def what_is_counted(answers: Answers) -> str:
    return _COUNTED[repair_of(answers.findings.data)]


def warnings(answers: Answers) -> list[str]:
    findings, model = answers.basis.findings, answers.basis.fit.model
    chosen, said = findings.recommendation, list(notices.warnings(findings))
    if answers.questions.group is not None:
        said.append(f"These figures are for the group '{answers.questions.group}' alone.")
    if eliminated := answers.questions.eliminate:
        said.append(
            f"These figures suppose that nothing fails any more from: {', '.join(eliminated)}."
        )
    if repair_of(findings.data) == "first":
        said.append(
            "Only first failures are predicted. Units that have been repaired can fail too, so "
            "this understates the spares needed."
        )
    if answers.uses_knowledge:
        return said
    if findings.informed:
        said.append("Your knowledge is of a Weibull life, so this model does not use it.")
    if answers.questions.model is None and (findings.is_mixed or chosen.model is None):
        return said
    if findings.modes_differ:
        said.append("The failure modes differ in shape, and this one model pools them.")
    if model.key != chosen.model:
        said.append(f"This is not the recommended model. {chosen.why_not[model.key]}")
    if findings.evidence.rejected(model.key):
        said.append(f"The data reject the {model.label} model, so these figures are unreliable.")
    return said


def grounds(answers: Answers) -> str:
    """What the figures rest on."""
    basis = answers.basis
    if answers.uses_knowledge:
        known = basis.findings.settings.knowledge.life_in_words(basis.findings.data.unit)
        said = f"These figures assume a Weibull life, and your knowledge that {known}."
        said += f" {posterior.reliance(basis.findings)}"
    elif basis.shapes is None:
        said = f"These figures hold only if the {basis.fit.model.label} model is right."
    elif basis.findings.groups_differ:
        said = (
            "The forecast adds up the groups. The other figures pool them: choose a group for its "
            "own."
        )
    elif "modes" in basis.shapes:
        said = "These figures combine the failure modes, each with every shape that it may have."
    else:
        ranked = sorted(basis.shapes.items(), key=lambda item: -item[1])
        shapes = ", ".join(f"{FAMILIES[key].label} {p:.0%}" for key, p in ranked if p > 0.005)
        said = f"These figures weigh each shape of life by how well it explains the data: {shapes}."
    if answers.usage:
        said += f" {answers.usage.remark(basis.findings.data.unit)}"
    return said + " The modes are assumed to act independently." * bool(answers.subject.modes)


def without_knowledge(answers: Answers) -> str:
    if not answers.uses_knowledge:
        return ""
    if (alone := answers.data_alone) is None:
        return "This uses your knowledge. The data alone give no forecast."
    return (
        f"This uses your knowledge. The data alone give {number(alone.expected)}, likely "
        f"{alone.low:,} to {alone.high:,}."
    )


def leading_mode(answers: Answers) -> str:
    if not answers.modes:
        return ""
    name, row = next(iter(answers.modes.items()))
    return (
        f"The {name} mode will cause the largest share of the failures to come, about "
        f"{row.share:.0%}."
    )
