"""The document of an analysis of lives: the verdict, key figures and charts, then the evidence."""

from collections.abc import Iterator
from dataclasses import replace

import plotly.graph_objects as go

from reliability_app.render import effects, key_figures, tables
from reliability_app.render.blocks import Block, Chart, Checks, Heading, Paragraph, Section
from reliability_app.render.charts import fits, histories
from reliability_core.analysis import checks, conclusions, differences
from reliability_core.analysis.demand_risk import counts_demands
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.model_selection import RATIO_CAVEAT, RULES, describe_ratio
from reliability_core.analysis.standby_risk import StandbyRisk
from reliability_core.data.life_data import roster_of
from reliability_core.exploration import describe_inflection
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.goodness import SIGNIFICANCE
from reliability_core.models import EXTENDED, FAMILIES, parameters_of
from reliability_core.notices import Notice, Remedy
from reliability_core.prediction.key_life import both_ways, group_comparison, stresses_of
from reliability_core.repairable import repair_of
from reliability_core.wording import FAR, is_far, number, percent, sentences

SHARE, RISK = "Share failed", "Risk by age"
GIVE_A_PRIOR = Remedy(
    "predict from what you already know", "prior_beta", None, (("prior_b10", None),)
)
_METHOD = (
    "Every model is fitted by maximum likelihood, allowing for units still running, failures "
    "found at inspections, and entry ages. The ageing verdict follows from the two-sided "
    "interval of the discrete Weibull's shape β, or the continuous Weibull's where lifetimes "
    "are not whole numbers, and keeps only what rival shapes of the risk cannot also explain. "
    "A late rise in the risk is tested directly. Unless one model was named or prior knowledge "
    "given, predictions average over several shapes of life. The method of each interval is "
    "named under the estimates; a calibrated one is a profile-likelihood interval whose "
    "cut-off is set by a parametric bootstrap with this fleet's censoring. The test of fit "
    "compares observed with expected failures by age, against the same bootstrap, and rejects "
    f"below p = {SIGNIFICANCE}. All of it assumes that units fail independently, and that a "
    "record's end has nothing to do with the state of its unit. The recommended model is the "
    "first of these that holds:"
)
_REASONS = {
    "geometric": "The risk is as good as constant.",
    "inverse_polya": "Ageing does not speed up, and it fits as well as W1.",
    "weibull1": "Counting in whole numbers matters here.",
}


def document(findings: LifeFindings) -> Iterator[Block]:
    yield Heading(conclusions.verdict(findings)[0])
    yield key_figures.of_lives(findings)
    yield _advice(findings)
    yield Paragraph(_main_effect(findings))
    yield from _charts(findings)
    yield Checks(with_b10_both_ways(checks.of_the_answer(findings), findings))
    yield Section("why", "Why this verdict?", _why, findings, in_summary=True)
    roster = roster_of(findings.data)
    lives = "The lives worked out" if roster and roster.worked_out else "The data"
    for applies, key, title, build in (
        (differences.has_something_to_test(findings), "effects", effects.TITLE, effects.section),
        (findings.informed, "knowledge", "With what you already know", tables.knowledge),
        (findings.population.history, "history", "Histories and repairs", _history),
        (findings.modes, "modes", "Failure modes", _modes),
        (findings.groups, "groups", "Groups", _groups),
        (findings.fits, "fits", "The models compared", _models),
        (findings.shape_fit, "weibull", "What other tools would print", tables.other_tools),
        (counts_demands(findings.data), "demand_risk", tables.ON_DEMAND, _on_demand),
        (True, "data", lives, tables.data_summary),
        (True, "method", "Method", _method),
    ):
        if applies:
            yield Section(key, title, build, findings)


def with_b10_both_ways(notices: list[Notice], findings: LifeFindings) -> list[Notice]:
    """The question on removals gains the B10 of one unit under each answer."""

    def with_b10(notice: Notice) -> Notice:
        text, values, units = notice.text, dict(notice.values), both_ways(findings)
        for way, words in (("planned", "If it was by plan"), ("worn", "If they were worn")):
            if unit := units[way]:
                b10, conditions = key_figures.b_life(unit), unit.conditions.in_words
                whose = conditions and f", for a new unit with {conditions}"
                text += f" {words}, B10 is {key_figures.in_words(b10)}{whose}."
                values[f"b10_if_{way}"] = b10.exact
        return replace(notice, text=text, values=values)

    return [with_b10(notice) if notice.code == "removals" else notice for notice in notices]


def _advice(findings: LifeFindings) -> Paragraph:
    """Which model to use, with its parameters."""
    model, chosen = findings.model, findings.recommendation
    if findings.informed:
        why = sentences(conclusions.reliance(findings.informed), model.why_not_pooled)
        return Paragraph(why, "Predictions use your knowledge")
    if model.differences:
        return Paragraph(sentences(_parameters(findings), model.why_not_pooled), model.advice[0])
    if chosen.model is None:
        return Paragraph("", chosen.headline, (GIVE_A_PRIOR,))
    if chosen.adequate is False:
        return Paragraph(
            _parameters(findings), f"The least bad model: {FAMILIES[chosen.model].label}"
        )
    why = _REASONS.get(chosen.model, "The ages are not whole numbers.")
    if FAMILIES[chosen.model] in EXTENDED:
        why = "It fits clearly better than any simpler model."
    elif chosen.model == "weibull" and chosen.gaps:
        gap = percent(max(0.01, *map(abs, chosen.gaps.values())), 1)
        why = f"That is within {gap} of the discrete W1, whose β gives the verdict."
    return Paragraph(sentences(_parameters(findings), why), chosen.headline)


def _main_effect(findings: LifeFindings) -> str:
    """What a reader of the key figures must know of the effects."""
    risk, form = StandbyRisk.of(findings), differences.form_in_words(findings)
    laws = [own.law_in_words for own in stresses_of(findings) if own.is_a_test]
    return sentences(form, *laws, risk and risk.longest_interval().in_words)


def _parameters(findings: LifeFindings) -> str:
    """For example "η = 305 demands, β = 2.37."."""
    if (life := findings.model.fitted_life) is None:
        return ""
    data, values = findings.data, []
    for parameter in parameters_of(life):
        value, is_an_age = life.params[parameter.name], parameter.name.startswith("eta")
        if is_an_age and is_far(value, data.largest):
            values.append(f"{parameter.symbol} {FAR}")
        else:
            unit = f" {data.unit}" if is_an_age else ""
            values.append(f"{parameter.symbol} = {number(value)}{unit}")
    subject = findings.ageing.subject
    return f"{f'For {subject}, {life.label}: ' if subject else ''}{', '.join(values)}."


def _charts(findings: LifeFindings) -> list[Chart]:
    """The first carries the key figures. Then come those that show how the units differ."""
    model, data, in_use = findings.model, findings.data, findings.population.effects.structure
    has_curves = bool(findings.fits or findings.informed)
    options = ("extrapolate", "every_model") if has_curves else ()
    alt = "Share of units failed by age: the data, the best estimate and the key figures"
    share = Chart(SHARE, alt, share_chart, findings, options=options)
    alt = "Risk by age: the data in bins, the best estimate and the key figures"
    risk = Chart(RISK, alt, risk_chart, findings, options=options)
    alt = "The failures and each model on Weibull paper"
    note = "These curves pool all units." if model.differences else ""
    paper = Chart("Probability plot", alt, _paper_chart, findings, note, ("every_model",))
    fails_again = repair_of(data).keeps_age and data.failures
    stresses = [
        (own.is_a_test, effects.stress_chart(findings, own.name)) for own in stresses_of(findings)
    ]
    is_compared = group_comparison(findings) is not None
    called_for = (
        (is_compared, _group_chart(findings)),
        *stresses,
        (fails_again, risk),
        (True, share),
        ("modes" in model.differences, _mode_chart(findings)),
        (model.groups_differ and not is_compared, _group_chart(findings)),
        (in_use.terms or in_use.frailty, effects.ratio_chart(findings)),
        (in_use.idle, effects.interval_chart(findings)),
        (fails_again, _cumulative_chart(findings)),
        (not fails_again and (data.failures or findings.informed), risk),
        (findings.fits, paper),
    )
    return [chart for applies, chart in called_for if applies]


def share_chart(
    findings: LifeFindings, extrapolate: bool = False, every_model: bool = False
) -> go.Figure:
    lives = key_figures.key_lives(findings)
    return fits.cdf_chart(findings, _keys(findings, every_model), extrapolate, lives)


def risk_chart(
    findings: LifeFindings, extrapolate: bool = False, every_model: bool = False
) -> go.Figure:
    lives = key_figures.key_lives(findings)
    return fits.hazard_chart(findings, _keys(findings, every_model), extrapolate, lives)


def _paper_chart(findings: LifeFindings, every_model: bool = False) -> go.Figure:
    keys = list(findings.fits) if every_model else fits.usual_keys(findings)
    return fits.probability_plot(findings, keys)


def _keys(findings: LifeFindings, every_model: bool) -> list[str]:
    """Fits that pool unlike units would only mislead beside the figures of one unit."""
    if every_model:
        return list(findings.fits)
    return [] if findings.model.differences else fits.usual_keys(findings)


def _mode_chart(findings: LifeFindings) -> Chart:
    return Chart("By mode", "The risk of each failure mode by age", fits.mode_chart, findings)


def _group_chart(findings: LifeFindings) -> Chart:
    alt, note = (
        "Share of units failed by age, for each group",
        "Each group is fitted by itself here.",
    )
    return Chart("By group", alt, fits.group_chart, findings, note)


def _cumulative_chart(findings: LifeFindings) -> Chart:
    alt = "The mean cumulative failures of a unit, and the fits"
    return Chart("Failures so far", alt, histories.cumulative_chart, findings)


def _why(findings: LifeFindings) -> list[Block]:
    model, confidence = findings.model, findings.confidence
    key = [
        "The best estimate weighs each shape of life by how well it explains the data, and its "
        f"band is a pointwise {confidence.for_risks.label}."
    ]
    if fit := findings.recommended_fit:
        method = METHOD_NAMES[fit.method(confidence.method)]
        key.append(
            f"On the probability plot, the band is the {fit.model.label} model's ({method})."
        )
    return [
        Paragraph(conclusions.verdict(findings)[1]),
        Paragraph(model.advice[1], is_detail=True),
        Paragraph(sentences(*model.caveats), is_minor=True),
        Paragraph(
            sentences(*key if fit else (), findings.empirical.note), is_minor=True, is_detail=True
        ),
    ]


def _history(findings: LifeFindings) -> list[Block]:
    alt = "Each unit's failures and replacements"
    timeline = Chart("Timeline", alt, histories.histories_chart, findings)
    if not findings.by_repair:
        return [timeline]
    return [tables.repairs(findings), timeline, _cumulative_chart(findings)]


def _modes(findings: LifeFindings) -> list[Block]:
    alt = "The share of units failed in each mode, by age"
    incidence = Chart("Incidence", alt, fits.incidence_chart, findings)
    return [tables.modes(findings), _mode_chart(findings), incidence]


def _groups(findings: LifeFindings) -> list[Block]:
    return [tables.groups(findings), _group_chart(findings)]


def _models(findings: LifeFindings) -> list[Block]:
    blocks: list[Block] = [Paragraph(n.text) for n in checks.of_the_pooled_fits(findings)]
    blocks += [tables.estimates(findings), tables.model_comparison(findings)]
    if w1 := findings.fits.get("weibull1"):
        blocks.append(Paragraph(f"{w1.model.label}: {describe_inflection(w1.model, fitted=True)}"))
    if ipd := findings.fits.get("inverse_polya"):
        blocks.append(Paragraph(f"Inverse Pólya: {describe_ratio(ipd.model)} {RATIO_CAVEAT}"))
    if findings.shape_fit:
        alt = "The pairs of η and β that the data allow"
        blocks.append(Chart("Contours", alt, fits.contour_chart, findings))
    return blocks


def _on_demand(findings: LifeFindings) -> list[Block]:
    risk, by_age = findings.demand_risk, conclusions.risk_by_age(findings)
    assert risk is not None
    table = tables.on_demand(findings, risk, conclusions.demand_risk_caution(findings))
    return [table, tables.risk_by_age(findings, by_age)] if by_age else [table]


def _method(findings: LifeFindings) -> list[Block]:
    rules = (Paragraph(f"{k}. {rule}") for k, rule in enumerate(RULES, start=1))
    return [Paragraph(_METHOD), *rules]
