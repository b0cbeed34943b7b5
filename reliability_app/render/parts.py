"""Tables of the groups and the failure modes."""

import math

from reliability_app.render.tables import OWN_FIGURES, TextTable, with_interval
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.groups import CommonShape
from reliability_core.data.life_data import size_of
from reliability_core.inference.empirical import aalen_johansen
from reliability_core.models import FAMILIES
from reliability_core.wording import number, p_value, percent


def groups(findings: LifeFindings) -> TextTable:
    rows = [
        [name, size_of(part.data), *_conclusions(part)] for name, part in findings.groups.items()
    ]
    note = "The groups cannot be compared without a fit."
    if test := findings.group_test:
        note = f"{test.text} Test: {test.method}."
    if findings.groups_differ:
        note += _common_shape(findings, findings.population.common_to_groups)
    if findings.has_effects:
        note += " Each group is fitted by itself here. Predictions come from the regression."
    note += f" Each B10 is of that group's own model. {OWN_FIGURES}"
    columns = [findings.group_column.capitalize(), "Data", *_headers(findings)]
    return TextTable("Groups", columns, rows, note)


def modes(findings: LifeFindings) -> TextTable:
    shares, data = aalen_johansen(findings.data).by_mode, findings.data
    rows = [
        [name, f"{part.data.failures:,}", percent(shares[name][-1]), *_conclusions(part)]
        for name, part in findings.modes.items()
    ]
    note = (
        "Each mode is analysed with the others as survivors, which assumes that they act "
        "independently. Each B10 is of that mode's own model, as if no other mode existed: a "
        "unit's is shorter."
    )
    columns = ["Mode", "Failures", f"Share failed by {number(data.largest)}", *_headers(findings)]
    return TextTable(
        "Failure modes",
        columns,
        rows,
        note + _common_shape(findings, findings.population.common_to_modes),
    )


def _headers(findings: LifeFindings) -> list[str]:
    return ["Verdict", "β", "Model", f"B10 ({findings.data.unit})"]


def _conclusions(part: LifeFindings) -> list[str]:
    ageing, chosen = part.ageing, part.recommendation
    if ageing.beta is None or chosen.model is None:
        if found := part.no_failures:
            bound = f"at least {number(found.b10_at_least)}, if β is {found.assumed_beta:g}"
            return ["Nothing has failed", "–", "–", bound]
        return [f"{ageing.headline}. {ageing.detail}", "–", "–", "–"]
    model = FAMILIES[chosen.model].label
    if chosen.adequate is False:
        model += " (does not fit)"
    b10 = part.estimates(chosen.model)["b10"]
    beyond = b10.value > part.data.largest or part.data.earliest > 0
    life = with_interval(b10)
    if beyond and b10.value < math.inf:
        life += "\nextrapolated"
    return [ageing.headline, with_interval(ageing.beta), model, life]


def _common_shape(findings: LifeFindings, common: CommonShape | None) -> str:
    if common is None or common.p_value is None or not common.fit.is_inside:
        return ""
    if not common.holds:
        return f" One β for all is rejected ({p_value(common.p_value)})."
    beta = with_interval(common.fit.beta(findings.confidence))
    return f" One β for all, {beta}, is not rejected ({p_value(common.p_value)})."
