"""What must be read before the verdict."""

from reliability_core.analysis import demand_risk, posterior, repairs
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.groups import MOST_GROUPS
from reliability_core.data.life_data import rows_of


def warnings(findings: Findings) -> list[str]:
    said = [*about_the_data(findings), grid_found(findings)]
    if findings.group_test and findings.group_test.differ:
        said.append(findings.group_test.text)
    return list(filter(None, said))


def about_the_data(findings: Findings) -> list[str]:
    """Those that the verdict does not repeat, and that ask no question."""
    data = findings.data
    said = list(data.source.warnings) if data.source else []
    failures = data.upper[data.failed]
    if not data.whole and len(failures) > 2 and not (failures % 1).any():
        said.append(
            "Every failure is at a whole number but some other ages are not, so only the "
            "continuous models are fitted. If life is counted in demands, correct those ages: "
            "on short lives they can show ageing that is not there."
        )
    said += [c.warning for c in findings.population.screening.conditions if c.use == "warning"]
    for topic in (repairs, posterior, demand_risk):
        said += topic.warnings(findings)
    rows = rows_of(data)
    for noun, labels in (("group", rows.group), ("mode", rows.mode)):
        if labels and (size := len(labels.used(rows.count > 0))) > MOST_GROUPS:
            said.append(
                f"The {size:,} {noun}s are pooled: at most {MOST_GROUPS} can be compared. Merge "
                f"some, or choose another {noun} column."
            )
    return said


def grid_found(findings: Findings) -> str:
    if not (step := findings.grid):
        return ""
    return (
        f"Every failure is at a multiple of {step:,.10g} {findings.data.unit}. How were the ages "
        "rounded? Until the step is given, the verdict claims only what holds either way, and the "
        "fits take the ages as exact."
    )
