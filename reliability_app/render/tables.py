"""The tables of evidence in an analysis: models, groups, modes, repairs and priors."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

from reliability_app.render.blocks import Block, TextTable
from reliability_core.analysis import conclusions
from reliability_core.analysis.demand_risk import DemandRisk, RiskAtAge
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.groups import CommonShape
from reliability_core.analysis.model_selection import TABLE_1
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.data.life_data import size_of
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.empirical import aalen_johansen, median_rank_regression
from reliability_core.inference.fit import Fit
from reliability_core.inference.prior import JEFFREYS, Beta
from reliability_core.inference.quantities import Estimate
from reliability_core.models import FAMILIES, parameters_of
from reliability_core.models.model import story_of
from reliability_core.repairable import repair_of
from reliability_core.wording import (
    FAR,
    bounds,
    counted,
    is_far,
    life,
    number,
    one,
    p_value,
    percent,
)

ON_DEMAND = "Probability of failure on demand"
OWN_FIGURES = "The key figures and Predict also allow for other shapes of life, and so may differ."


def data_summary(findings: LifeFindings) -> list[Block]:
    data, history = findings.data, findings.population.history
    rows = [["Units", f"{data.units:,}"], ["Failed", f"{data.failures:,}"]]
    rows.append(["Still running", f"{data.survivors:,} ({percent(data.survivors / data.units)})"])
    if data.entry.any():
        rows.append(["In service before records began", f"{data.count[data.entry > 0].sum():,.0f}"])
    if history and findings.by_repair:
        rows = [["Units", f"{history.units:,}"], ["Failures used", f"{data.failures:,}"]]
    rows.append([f"{data.unit.capitalize()} on record", number(data.total_demands)])
    return [TextTable("", ["", "Value"], [*rows, ["Greatest age", number(data.largest)]])]


def estimates(findings: LifeFindings) -> TextTable:
    """A row for each model that is given in full, the recommended one first."""
    rows, methods, confidence = [], dict[str, list[str]](), findings.confidence
    for key in _chosen_first(findings, findings.in_full):
        fit, found = findings.fits[key], findings.estimates(key)
        method = METHOD_NAMES[fit.method(confidence.method)]
        methods.setdefault(method, []).append(fit.model.label)
        parameters = [
            f"{p.symbol} = {_parameter(p.name, found[p.name], findings)}"
            for p in parameters_of(fit.model)
        ]
        lives = [_life(found[name], findings).replace(" (", "\n(") for name in ("b10", "mttf")]
        rows.append([fit.model.label, "\n".join(parameters) + _notes(fit, findings), *lives])
    how = "; ".join(f"{method} ({', '.join(labels)})" for method, labels in methods.items())
    unit, title = (
        findings.data.unit,
        "Estimates, pooled" if findings.model.differences else "Estimates",
    )
    columns = ["Model", "Parameters", f"B10 ({unit})", f"MTTF ({unit})"]
    note = (
        f"In brackets, the {confidence.label}. Method: {how}. Each row is that model's own. "
        f"{OWN_FIGURES}"
    )
    return TextTable(title, columns, rows, note)


def _chosen_first(findings: LifeFindings, keys: Iterable[str]) -> list[str]:
    return sorted(keys, key=lambda key: key != findings.recommendation.model)


def _parameter(name: str, found: Estimate, findings: LifeFindings) -> str:
    return _life(found, findings) if name.startswith("eta") else with_interval(found, 4)


def _life(found: Estimate, findings: LifeFindings) -> str:
    return FAR if is_far(found.value, findings.data.largest) else with_interval(found, 4)


def with_interval(estimate: Estimate, digits: int = 3) -> str:
    value, low, high = estimate.value, estimate.low, estimate.high
    if value == math.inf:
        return life(value)
    # A factor such as ρ = 1.0002 says nothing in three digits.
    if 1 <= low < high < 1.02:
        return f"{_digits('rho', value)} ({_digits('rho', low)} to {_digits('rho', high)})"
    return f"{number(value, digits)} ({bounds(low, high, estimate.sides)})"


def _digits(name: str, value: float) -> str:
    return f"1 + {number(value - 1)}" if name == "rho" and 1 < value < 1.02 else life(value, 4)


def _notes(fit: Fit, findings: LifeFindings) -> str:
    symbols = {parameter.name: parameter.symbol for parameter in parameters_of(fit.model)}
    lines = [f"{symbols[name]} is on its edge: {meaning}." for name, meaning in fit.edges.items()]
    if fit.model.key != findings.recommendation.model:  # Otherwise it is told above.
        lines.append(story_of(fit.model, fit.data.unit))
    return "".join(f"\n{line}" for line in lines if line)


def model_comparison(findings: LifeFindings) -> TextTable:
    """A row for each model with a fit. Why the others have none is said once for each reason."""
    rows = [
        [_name(findings, key), *_scores(findings, key), _assessment(findings, key)]
        for key in _chosen_first(findings, findings.fits)
    ]
    note = ["Lower AIC and BIC are better."]
    if findings.data.whole and "weibull" in findings.fits and "weibull1" in findings.fits:
        note.append(
            "A density cannot be ranked with probabilities, so the continuous Weibull has W1's "
            "scores."
        )
    unfitted = dict[str, list[str]]()
    for key, reason in findings.recommendation.why_not.items():
        if key not in findings.fits:
            unfitted.setdefault(reason, []).append(FAMILIES[key].label)
    note += [f"Not fitted: {', '.join(labels)}. {reason}" for reason, labels in unfitted.items()]
    columns = ["Model", "Log-likelihood", "AIC", "BIC", "Test of fit", "Assessment"]
    return TextTable(
        "The pooled models" if findings.model.differences else "Why not the others",
        columns,
        rows,
        " ".join(note),
    )


def _name(findings: LifeFindings, key: str) -> str:
    """With its parameters, unless the estimates give those."""
    model = findings.fits[key].model
    if key in findings.in_full:
        return model.label

    def shown(name: str) -> str:
        far = name.startswith("eta") and is_far(model.params[name], findings.data.largest)
        return FAR if far else _digits(name, model.params[name])

    values = (f"{p.symbol} = {shown(p.name)}" for p in parameters_of(model))
    return f"{model.label}\n{', '.join(values)}"


def _scores(findings: LifeFindings, key: str) -> list[str]:
    fit, test = findings.evidence.tested(key), "not tested"
    scores = [f"{value:,.1f}".replace("-", "−") for value in (fit.loglik, fit.aic, fit.bic)]
    if not findings.evidence.is_ranked(fit.model.key):
        scores = ["not ranked"] * 3
    if key in findings.in_full:
        test = "not testable" if (p := fit.goodness.p_value) is None else p_value(p)
    return [*scores, test]


def _assessment(findings: LifeFindings, key: str) -> str:
    chosen = findings.recommendation
    if key != chosen.model:
        return chosen.why_not[key]
    if chosen.adequate is False:
        return "The least bad."
    return "The best for the pool." if findings.model.differences else "Recommended."


def paper_bands() -> TextTable:
    rows = [[name, f"{beta:g}", bounds(low, high)] for name, beta, low, high in TABLE_1]
    return TextTable("The paper's Table 1", ["Scenario", "Weibull β", "ζ/α as printed"], rows)


def other_tools(findings: LifeFindings) -> list[Block]:
    """So that users can reconcile their figures with those of other tools."""
    rows, wald = [], replace(findings.confidence, sides="two", method="wald")
    if (fit := findings.fits.get("weibull")) and fit.method("wald") == "wald":
        cells = [with_interval(fit.named(name, wald), 4) for name in ("eta", "beta")]
        rows.append([f"Maximum likelihood, Wald (Fisher matrix) {wald.label}", *cells])
    for axis in ("x", "y"):
        if found := median_rank_regression(findings.population.given, axis):
            rows.append(
                [f"Median-rank regression on {axis.upper()}", *(number(v, 4) for v in found)]
            )
    note = (
        "All are of the continuous Weibull, with all units pooled. Regression on X is Weibull++'s "
        "default, and maximum likelihood Minitab's. Do not decide on these: with few failures, "
        "Wald bounds show ageing too often, and regression ignores where most survivors lie. "
    )
    if len(rows) > 1:
        note += (
            "A failure ranks before a survivor of the same age. Another order moves the third "
            "digit."
        )
    else:
        note += "Regression needs two exact ages of failure, and no entry ages."
    columns = ["Method", f"η ({findings.data.unit})", "β"]
    return [TextTable("What other tools would print", columns, rows, note)]


def groups(findings: LifeFindings) -> TextTable:
    rows = [
        [name, size_of(group.data), *_conclusions(findings.model.of(group))]
        for name, group in findings.groups.items()
    ]
    note = "The groups cannot be compared without a fit."
    if test := findings.group_test:
        note = f"{test.text} Test: {test.method}."
    if findings.model.groups_differ:
        note += _common_shape(findings, findings.population.common_to_groups)
    if findings.model.effects_in_words:
        note += " Each group is fitted by itself here. Predictions come from the regression."
    note += f" Each B10 is of that group's own model. {OWN_FIGURES}"
    columns = [findings.group_column.capitalize(), "Data", *_headers(findings)]
    return TextTable("Groups", columns, rows, note)


def modes(findings: LifeFindings) -> TextTable:
    shares, data = aalen_johansen(findings.data).by_mode, findings.data
    rows = [
        [
            name,
            f"{mode.data.failures:,}",
            percent(shares[name][-1]),
            *_conclusions(findings.model.of(mode)),
        ]
        for name, mode in findings.modes.items()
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


def _conclusions(by_itself: PopulationModel) -> list[str]:
    ageing, pooled = by_itself.ageing, by_itself.pooled
    chosen = pooled.recommendation
    if ageing.beta is None or chosen.model is None:
        if found := pooled.no_failures:
            bound = f"at least {number(found.b10_at_least)}, if β is {found.assumed_beta:g}"
            return ["Nothing has failed", "–", "–", bound]
        return [f"{ageing.headline}. {ageing.detail}", "–", "–", "–"]
    model = FAMILIES[chosen.model].label
    if chosen.adequate is False:
        model += " (does not fit)"
    b10 = pooled.estimates(chosen.model)["b10"]
    beyond = b10.value > pooled.data.largest or pooled.data.earliest > 0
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


def _source(findings: Findings) -> str:
    source = findings.settings.prior.source
    return f" ({source})" if source else ""


def knowledge(findings: LifeFindings) -> list[Block]:
    known, alone = findings.model.posterior(), findings.model.data_alone()
    given, unit, subject = findings.settings.prior, findings.data.unit, findings.ageing.subject
    assert findings.informed is not None
    rows = [
        [
            label,
            with_interval(own, 4) if (own := alone[name]) else "no estimate",
            with_interval(known[name], 4),
        ]
        for name, label in (("beta", "β"), ("b10", f"B10 ({unit})"))
    ]
    pooled = f" that pools {subject} with the others" if subject else ""
    note = (
        f"Your knowledge: {given.life_in_words(unit)}{_source(findings)}. "
        f"{conclusions.reliance(findings.informed)} In brackets, the {findings.confidence.label}. "
        "The verdict "
        f"on ageing comes from the data alone. Both columns are of one Weibull life{pooled}. The "
        "key figure from the data alone also allows for other shapes of life."
    )
    columns = ["", "Data alone", "With your knowledge"]
    return [TextTable("With what you already know", columns, rows, note)]


def on_demand(
    findings: Findings, risk: DemandRisk, caution: str, further: Mapping[str, Beta] | None = None
) -> TextTable:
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
    if findings.model.differences:
        model = "each one's own model" if findings.model.distinct else "the regression"
    return TextTable("The risk by age", columns, rows, f"Under {model} alone. {OWN_FIGURES}")


def repairs(findings: LifeFindings) -> TextTable:
    comparison, chosen = findings.population.repair_comparison, repair_of(findings.data)
    assert comparison is not None
    rows = []
    for repair, model in findings.by_repair.items():
        beta, loglik = model.ageing.beta, comparison.loglik.get(repair)
        rows.append(
            [
                f"If {repair.assumption}" + (" (in use)" if repair == chosen else ""),
                model.ageing.headline,
                with_interval(beta) if beta and beta.value else "–",
                "–" if loglik is None else f"{loglik:,.1f}".replace("-", "−"),
            ]
        )
    columns = ["Assumption", "Verdict", "β", "Log-likelihood"]
    history, note = findings.population.history, comparison.text
    if history and history.begins_at_a_repair:
        note = "No other answer can be tried without the days on which the units were new."
    return TextTable("What a repair does", columns, rows, note)
