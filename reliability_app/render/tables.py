"""Tables of text, as the page, the report and the command line all show them."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.wear_ratio import TABLE_1
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.empirical import median_rank_regression
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
from reliability_core.models import FAMILIES, parameters_of
from reliability_core.models.model import story_of
from reliability_core.wording import FAR, bounds, is_far, life, number, p_value, percent

OWN_FIGURES = "The key figures and Predict also allow for other shapes of life, and so may differ."


@dataclass(frozen=True)
class Bars:
    """What one column of a table says, to be drawn beside its words."""

    column: int
    values: list[Estimate]
    top: float
    """The value at which a bar is full."""
    legend: str


@dataclass(frozen=True)
class TextTable:
    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""
    bars: Bars | None = None
    is_detail: bool = False
    """Whether a page keeps it a click away."""

    def with_column(self, header: str, cells: list[str]) -> "TextTable":
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, columns=[*self.columns, header], rows=rows)


def data_summary(findings: LifeFindings) -> TextTable:
    data = findings.data
    history = findings.population.history
    if history and findings.by_repair:
        rows = [
            ["Units", f"{history.units:,}"],
            ["Failures used", f"{data.failures:,}"],
            [f"{data.unit.capitalize()} on record", number(data.total_demands)],
            ["Greatest age", number(data.largest)],
        ]
        return TextTable("Data", ["", "Value"], rows)
    rows = [
        ["Units", f"{data.units:,}"],
        ["Failed", f"{data.failures:,}"],
        ["Still running", f"{data.survivors:,} ({percent(data.survivors / data.units)})"],
        [f"{data.unit.capitalize()} on record", number(data.total_demands)],
        ["Greatest age", number(data.largest)],
    ]
    if data.entry.any():
        rows.append(["In service before records began", f"{data.count[data.entry > 0].sum():,.0f}"])
    return TextTable("Data", ["", "Value"], rows)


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
    unit, title = findings.data.unit, "Estimates, pooled" if findings.is_mixed else "Estimates"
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
        "The pooled models" if findings.is_mixed else "Why not the others",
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
    return "The best for the pool." if findings.is_mixed else "Recommended."


def paper_bands() -> TextTable:
    rows = [[name, f"{beta:g}", bounds(low, high)] for name, beta, low, high in TABLE_1]
    return TextTable("The paper's Table 1", ["Scenario", "Weibull β", "ζ/α as printed"], rows)


def other_tools(findings: LifeFindings) -> TextTable:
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
    return TextTable(
        "What other tools would print", ["Method", f"η ({findings.data.unit})", "β"], rows, note
    )
