"""Tables of the user's priors, and of the probability of failure on demand."""

from collections.abc import Mapping

from reliability_app.render.tables import OWN_FIGURES, TextTable, with_interval
from reliability_core.analysis import priors
from reliability_core.analysis.demand_risk import RiskAtAge
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.inference.prior import JEFFREYS, Beta
from reliability_core.wording import bounds, counted, number, one

ON_DEMAND = "Probability of failure on demand"


def _source(findings: Findings) -> str:
    source = findings.settings.prior.source
    return f" ({source})" if source else ""


def knowledge(findings: LifeFindings) -> TextTable:
    known, alone = priors.with_knowledge(findings), priors.data_alone(findings)
    given, unit = findings.settings.prior, findings.data.unit
    rows = [
        [
            label,
            with_interval(own, 4) if (own := alone[name]) else "no estimate",
            with_interval(known[name], 4),
        ]
        for name, label in zip(priors.NAMES, ("β", f"B10 ({unit})"), strict=True)
    ]
    pooled = ""
    if findings.modes_differ or findings.groups_apart:
        pooled = f" that pools the {'modes' if findings.modes_differ else 'groups'}"
    note = (
        f"Your knowledge: {given.life_in_words(unit)}{_source(findings)}. "
        f"{priors.reliance(findings)} In brackets, the {findings.confidence.label}. The verdict "
        f"on ageing comes from the data alone. Both columns are of one Weibull life{pooled}. The "
        "key figure from the data alone also allows for other shapes of life."
    )
    return TextTable(
        "With what you already know", ["", "Data alone", "With your knowledge"], rows, note
    )


def on_demand(
    findings: Findings, caution: str, further: Mapping[str, Beta] | None = None
) -> TextTable:
    risk = findings.demand_risk
    assert risk is not None
    distributions = {"Data alone": risk.alone}
    note = f"From {counted(risk.failures, 'failure')} in {risk.demands:,.0f} {findings.data.unit}"
    if risk.prior == JEFFREYS:
        note += ", with Jeffreys' prior."
    else:
        distributions |= {"Your prior": risk.prior, "With your prior": risk.posterior}
        note += f". Your prior{_source(findings)} has {risk.from_prior:.0%} of the weight."
    distributions.update(further or {})
    columns = ["", "Mean", "5%", "Median", "95%", "Error factor", "Beta a", "Beta b"]
    rows = [[name, *_cells(beta)] for name, beta in distributions.items()]
    return TextTable(ON_DEMAND, columns, rows, f"{note} {caution}")


def _cells(beta: Beta) -> list[str]:
    values = beta.to_dict()
    return [
        number(values[k], 4) for k in ("mean", "p05", "median", "p95", "error_factor", "a", "b")
    ]


def risk_by_age(findings: LifeFindings, by_age: list[RiskAtAge]) -> TextTable:
    confidence, rows = findings.confidence.for_risks, []
    for row in by_age:
        age = number(row.age) if row.about is None else f"{number(row.age)} ({row.about})"
        rows.append([age, number(row.risk), bounds(row.low, row.high, confidence.sides)])
    columns = [f"On {one(findings.data.unit)}", "Probability of failure", confidence.label]
    model = "the recommended model"
    if findings.is_mixed:
        model = "each one's own model" if findings.parts_that_differ else "the regression"
    return TextTable("The risk by age", columns, rows, f"Under {model} alone. {OWN_FIGURES}")
