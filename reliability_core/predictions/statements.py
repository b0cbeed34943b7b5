"""What is said above any table of predictions."""

from reliability_core.models import FAMILIES
from reliability_core.predictions.answers import Answers
from reliability_core.wording import number


def headline(answers: Answers) -> str:
    """The forecast for all units or, if the groups differ, for the one with the most failures."""
    *groups, row = answers.fleet
    own = [(group.forecast.expected, k) for k, group in enumerate(groups) if group.forecast]
    if own and (test := answers.basis.findings.group_test) and test.differ:
        row = groups[max(own)[1]]
    if not (row.forecast and row.forecast.units):
        return "No unit is still running" if row.group is None else "Fleet forecast"
    counts, where = row.forecast, "" if row.group is None else f" in group {row.group}"
    return (
        f"Expect {number(counts.expected)} failures{where} in the next "
        f"{number(answers.questions.horizon)} {answers.findings.data.unit}, "
        f"likely {counts.low:,} to {counts.high:,}"
    )


def warnings(answers: Answers) -> list[str]:
    findings, model = answers.basis.findings, answers.basis.fit.model
    chosen, said = findings.recommendation, list(findings.warnings)
    if answers.questions.group is not None:
        said.append(f"These figures are for the group '{answers.questions.group}' alone.")
    if model.key != chosen.model:
        said.append(f"This is not the recommended model. {chosen.why_not[model.key]}")
    if findings.evidence.rejected(model.key):
        said.append(f"The data reject the {model.label} model, so these figures are unreliable.")
    return said


def grounds(answers: Answers) -> str:
    """What the figures rest on."""
    basis = answers.basis
    if basis.shapes is None:
        return f"These figures hold only if the {basis.fit.model.label} model is right."
    ranked = sorted(basis.shapes.items(), key=lambda item: -item[1])
    shapes = ", ".join(
        f"{FAMILIES[key].label} {share:.0%}" for key, share in ranked if share > 0.005
    )
    return f"These figures weigh each shape of life by how well it explains the data: {shapes}."
