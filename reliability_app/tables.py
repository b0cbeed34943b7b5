"""Tables of text, as the page, the report and the command line all show them."""

from collections.abc import Sequence
from dataclasses import dataclass

from reliability_core import Analysis, FitResult
from reliability_core.decisions.ageing import TABLE_1
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.result import METHOD_NAMES
from reliability_core.models import FAMILIES, is_discrete, parameters_of
from reliability_core.predictions import DISAGREEMENT, Figure, Predictions, Spread
from reliability_core.wording import bounds, number, p_value, percent, tally


@dataclass(frozen=True)
class Table:
    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""


def data_summary(analysis: Analysis) -> Table:
    data = analysis.data
    rows = [
        ["Units", f"{data.units:,}"],
        ["Failed", f"{data.failures:,}"],
        ["Still running", f"{data.survivors:,} ({percent(data.survivors / data.units)})"],
        [f"{data.unit.capitalize()} on record", number(data.total_demands)],
        ["Greatest age", number(data.largest)],
    ]
    if data.entry.any():
        rows.append(["In service before records began", f"{data.count[data.entry > 0].sum():,.0f}"])
    return Table("Data", ["", "Value"], rows)


def estimates(analysis: Analysis, keys: Sequence[str], in_full: Sequence[str]) -> Table:
    """A row for each model. Those not `in_full` go without intervals."""
    rows, methods = [], dict[str, list[str]]()
    confidence = analysis._settings.confidence
    for key in keys:
        result = analysis.fits[key]
        model = result.model
        if key in in_full:
            cells = {name: _estimate(e, 4) for name, e in analysis._estimates(key).items()}
            method = METHOD_NAMES[result._method(confidence.method)]
            methods.setdefault(method, []).append(model.label)
        else:
            values = model.params | {"b10": model.ppf(0.1), "mttf": model.mean()}
            cells = {name: _digits(name, value) for name, value in values.items()}
        parameters = "\n".join(f"{p.symbol} = {cells[p.name]}" for p in parameters_of(model))
        lives = [cells[name].replace(" (", "\n(") for name in ("b10", "mttf")]
        rows.append([model.label, parameters + _edge_note(result), *lives])
    rows += [
        [FAMILIES[key].label, f"No estimate. {reason}", "–", "–"]
        for key, reason in analysis.no_estimate.items()
    ]
    how = "; ".join(f"{method} ({', '.join(labels)})" for method, labels in methods.items())
    note = f"In brackets, the {confidence.label}. Method: {how}." if methods else ""
    unit = analysis.data.unit
    return Table(
        "Estimates", ["Model", "Parameters", f"B10 ({unit})", f"MTTF ({unit})"], rows, note
    )


def _estimate(estimate: Estimate, digits: int = 3) -> str:
    value, low, high = estimate.value, estimate.low, estimate.high
    # A factor such as ρ = 1.0002 says nothing in three digits.
    if 1 <= low < high < 1.02:
        return f"{_digits('rho', value)} ({_digits('rho', low)} to {_digits('rho', high)})"
    return f"{number(value, digits)} ({bounds(low, high, estimate.sides)})"


def _digits(name: str, value: float) -> str:
    return f"1 + {number(value - 1)}" if name == "rho" and 1 < value < 1.02 else number(value, 4)


def _edge_note(result: FitResult) -> str:
    notes = {
        "alpha": "α is on its edge: the best fit has no risk when new.",
        "zeta": "ζ is on its edge: the best fit has no wear, and is the geometric model.",
    }
    lines = [notes[name] for name in result.on_edge if name in notes]
    for parameter in parameters_of(result.model)[2:]:
        if parameter.name in result.on_edge and "zeta" not in result.on_edge:
            neutral = result.model.params[parameter.name] == parameter.lowest
            meaning = "this is the IPD" if neutral else "it grows without bound"
            lines.append(f"{parameter.symbol} is on its edge: {meaning}.")
        if "zeta" not in result.on_edge:
            lines.append(f"The urn has doubled by age {number(result.model.doubling_age())}.")
    return "".join(f"\n{line}" for line in lines)


def model_comparison(analysis: Analysis) -> Table:
    recommendation, rows = analysis.recommendation, []
    for key, family in FAMILIES.items():
        result, scores, test = analysis.fits.get(key), ["–", "–", "–"], "–"
        if result and is_discrete(family):
            scores = [
                f"{v:,.1f}".replace("-", "−") for v in (result.loglik, result.aic, result.bic)
            ]
        if key in analysis._in_full:
            p = analysis._evidence.tested(key).goodness.p_value
            test = "not testable" if p is None else p_value(p)
        verdict = recommendation.why_not.get(key, "")
        if key == recommendation.model:
            verdict = "Recommended." if recommendation.adequate is not False else "The least bad."
        if verdict:
            rows.append([family.label, *scores, test, verdict])
    note = (
        "Lower AIC and BIC are better. The continuous Weibull has none, because a density cannot "
        "be ranked with probabilities; on whole numbers its test of fit is W1's."
    )
    columns = ["Model", "Log-likelihood", "AIC", "BIC", "Test of fit", "Assessment"]
    return Table("Why not the other models", columns, rows, note)


def groups(analysis: Analysis) -> Table:
    rows = []
    for name, part in analysis.groups.items():
        ageing, chosen = part.ageing, part.recommendation
        counts = tally(part.data.units, part.data.failures)
        if ageing.beta is None or chosen.model is None:
            why = part._no_failures.text if part._no_failures else ageing.detail
            rows.append([name, counts, f"{ageing.headline}. {why}", "–", "–", "–"])
            continue
        model = FAMILIES[chosen.model].label + (
            " (does not fit)" if chosen.adequate is False else ""
        )
        life = part._estimates(chosen.model)["b10"]
        b10 = _estimate(life) + "\nextrapolated" * (
            life.value > part.data.largest or part.data.earliest > 0
        )
        rows.append([name, counts, ageing.headline, _estimate(ageing.beta), model, b10])
    test = analysis._group_test
    note = (
        f"{test.text} Test: {test.method}."
        if test
        else "The groups cannot be compared without a fit."
    )
    columns = ["Group", "Data", "Verdict", "β", "Model", f"B10 ({analysis.data.unit})"]
    return Table("Groups", columns, rows, note)


def paper_bands() -> Table:
    rows = [[name, f"{beta:g}", bounds(low, high)] for name, beta, low, high in TABLE_1]
    return Table("The paper's Table 1", ["Scenario", "Weibull β", "ζ/α as printed"], rows)


def figures(title: str, items: list[Figure], predictions: Predictions) -> Table:
    rows = []
    for item in items:
        estimate, show = item.estimate, percent if item.is_share else number
        rows.append(
            [
                item.label,
                show(estimate.value) + ("\nextrapolated" if item.extrapolated else ""),
                bounds(estimate.low, estimate.high, estimate.sides, item.is_share),
                _spread(item.spread, item.is_share),
            ]
        )
    confidence = predictions.analysis._settings.confidence
    two_sided = all(item.estimate.sides == "two" for item in items)
    interval = confidence.two_sided.label if two_sided else f"{percent(confidence.level)} bound"
    return Table(title, ["", "Estimate", interval, "Other plausible models"], rows)


def fleet(predictions: Predictions) -> Table:
    asked, analysis = predictions.questions, predictions.analysis
    rows = []
    for row in predictions.fleet:
        counts, model = row.forecast, FAMILIES[row.model].label
        if counts is None:
            running = f"{analysis.groups[row.group or ''].data.survivors:,}"
            why = "none: it has no fit, and the groups differ"
            rows.append([row.group or "", running, "no forecast", "–", "–", why, "–"])
            continue
        model += "\nfit of all units: this group has none" * row.pooled
        model += "\ndoes not fit the data" * (row.adequate is False)
        beyond = counts.share_extrapolated
        mark = (
            f"\n{percent(beyond, 2) if beyond >= 0.01 else 'under 1%'} extrapolated"
            if beyond
            else ""
        )
        name = (
            row.group
            if row.group is not None
            else "All, as one population"
            if analysis.groups
            else "All"
        )
        rows.append(
            [
                name,
                f"{counts.units:,}",
                number(counts.expected) + mark,
                f"{counts.low:,} to {counts.high:,}",
                f"{counts.spares:,}",
                model,
                _spread(row.spread, False),
            ]
        )
    columns = [
        "Group",
        "Still running",
        "Expected failures",
        f"{percent(analysis._settings.confidence.level)} prediction interval",
        f"Spares for {percent(asked.service_level)} service",
        "Model",
        "Other plausible models",
    ]
    note = (
        "Failed units are not replaced in this count. The interval and the spares allow for chance "
        "and for the uncertainty of the parameters."
    )
    title = f"Fleet forecast for the next {number(asked.horizon)} {analysis.data.unit}"
    return Table(title, columns, rows, note)


def _spread(spread: Spread | None, is_share: bool) -> str:
    if spread is None:
        return f"none differs by over {DISAGREEMENT:.0%}"
    show = percent if is_share else number
    low, high = min(spread.values.values()), max(spread.values.values())
    return f"{show(low)} to {show(high)}\nmost conservative: {FAMILIES[spread.conservative].label}"


def life(predictions: Predictions) -> Table:
    return figures("Life of a new unit", predictions.life, predictions)


def one_unit(predictions: Predictions) -> Table:
    age = f"{number(predictions.questions.age)} {predictions.analysis.data.unit}"
    return figures(f"A unit that has survived {age}", predictions.unit, predictions)


def replacement(predictions: Predictions) -> Table:
    planned, unplanned = map(number, predictions.questions.costs or (0, 0))
    title = f"Replacement, at a cost of {planned} if planned and {unplanned} after a failure"
    return figures(title, predictions.replacement_figures, predictions)


def all_predictions(predictions: Predictions) -> list[Table]:
    makers = [fleet, life, one_unit, *([replacement] if predictions.replacement else [])]
    return [make(predictions) for make in makers]
