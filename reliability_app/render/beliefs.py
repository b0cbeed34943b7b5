"""Tables of the user's knowledge, of the probability of failure on demand, and of totals."""

from reliability_app.render.tables import TextTable, with_interval
from reliability_core.analysis import demand_risk, posterior
from reliability_core.analysis.findings import Findings
from reliability_core.inference.beta import JEFFREYS, Beta
from reliability_core.inference.binomial import exact_intervals
from reliability_core.wording import bounds, counted, number, one, percent

_MOST_ROWS = 200


def knowledge(findings: Findings) -> TextTable:
    known, alone = posterior.with_knowledge(findings), posterior.data_alone(findings)
    given, unit = findings.settings.knowledge, findings.data.unit
    rows = [
        [
            label,
            with_interval(own, 4) if (own := alone[name]) else "no estimate",
            with_interval(known[name], 4),
        ]
        for name, label in zip(posterior.NAMES, ("β", f"B10 ({unit})"), strict=True)
    ]
    note = (
        f"Your knowledge: {given.life_in_words(unit)}{f' ({given.source})' * bool(given.source)}. "
        f"{posterior.reliance(findings)} In brackets, the {findings.confidence.label}. The verdict "
        "on ageing comes from the data alone."
    )
    return TextTable(
        "With what you already know", ["", "Data alone", "With your knowledge"], rows, note
    )


def on_demand(findings: Findings) -> list[TextTable]:
    """Nothing for ages that count no demands."""
    if (risk := demand_risk.demand_risk(findings)) is None:
        return []
    beliefs, source = {"Data alone": risk.alone}, findings.settings.knowledge.source
    note = f"From {counted(risk.failures, 'failure')} in {risk.demands:,.0f} {findings.data.unit}"
    if risk.prior == JEFFREYS:
        note += ", with Jeffreys' prior."
    else:
        beliefs |= {"Your prior": risk.prior, "With your prior": risk.posterior}
        note += (
            f". Your prior{f' ({source})' * bool(source)} has {risk.from_prior:.0%} of the weight."
        )
    if findings.counts and findings.counts.spread:
        beliefs["Any one row (beta-binomial)"] = findings.counts.spread.between
    columns = ["", "Mean", "5%", "Median", "95%", "Error factor", "Beta a", "Beta b"]
    rows = [[name, *_cells(belief)] for name, belief in beliefs.items()]
    tables = [
        TextTable(
            "Probability of failure on demand",
            columns,
            rows,
            f"{note} {demand_risk.caution(findings)}",
        )
    ]
    if by_age := demand_risk.risk_by_age(findings):
        sides = findings.confidence.for_risks
        rows = [
            [
                number(r.age) + f" ({r.about})" * (r.about is not None),
                number(r.risk),
                bounds(r.low, r.high, sides.sides),
            ]
            for r in by_age
        ]
        columns = [f"On {one(findings.data.unit)}", "Probability of failure", sides.label]
        tables.append(TextTable("The risk by age", columns, rows))
    return tables


def _cells(belief: Beta) -> list[str]:
    values = belief.to_dict()
    return [
        number(values[k], 4) for k in ("mean", "p05", "median", "p95", "error_factor", "a", "b")
    ]


def totals(findings: Findings) -> TextTable:
    counts, level = findings.counts, findings.confidence.level
    assert counts is not None
    found, spread, rows = counts.rows, counts.spread, []
    lows, highs = exact_intervals(found, level)
    for k, name in enumerate(found.names[:_MOST_ROWS]):
        seen = f"{number(found.failures[k] / found.demands[k])} ({bounds(lows[k], highs[k])})"
        rows.append([name, f"{found.failures[k]:,.0f}", f"{found.demands[k]:,.0f}", seen])
        if spread:
            own = spread.rows[k]
            rows[-1].append(
                f"{number(own.mean)} ({bounds(own.quantile(0.05), own.quantile(0.95))})"
            )
    columns = [
        "Row",
        "Failures",
        findings.data.unit.capitalize(),
        f"Probability ({percent(level)} interval)",
    ]
    more = f"The first {_MOST_ROWS} rows: the export has them all." * (
        len(found.names) > _MOST_ROWS
    )
    note = " ".join(filter(None, [counts.on_difference, counts.on_trend, more]))
    return TextTable(
        "Row by row", columns + ["Updated estimate (5% to 95%)"] * bool(spread), rows, note
    )
