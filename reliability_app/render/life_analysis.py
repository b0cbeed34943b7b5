"""What is shown of an analysis of lives."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import plotly.graph_objects as go

from reliability_app.render import effects, key_figures, parts, pictures, priors, tables, units
from reliability_app.render.charts import fits, histories, modes
from reliability_app.render.presenters import (
    AnalysisPresenter,
    Content,
    LateReports,
    Menu,
    Overview,
    Section,
    titles,
)
from reliability_app.render.tables import TextTable
from reliability_core.analysis import conclusions, differences
from reliability_core.analysis.demand_risk import counts_demands
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.model_selection import RULES
from reliability_core.analysis.priors import reliance
from reliability_core.analysis.wear_ratio import RATIO_CAVEAT, describe_ratio
from reliability_core.data.life_data import describe, roster_of
from reliability_core.exploration import describe_inflection
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.goodness import SIGNIFICANCE
from reliability_core.models import EXTENDED, FAMILIES
from reliability_core.prediction.key_life import usual_answers
from reliability_core.prediction.usage import usage_of
from reliability_core.public.analysis import analysis_to_dict
from reliability_core.repairable import repair_of
from reliability_core.wording import counted, percent

SHARE, RISK, PAPER = "Share failed", "Risk by age", "Probability plot"
CUMULATIVE, GROUPS, MODES = "Failures so far", "By group", "By mode"
RATIOS, INTERVALS = "Risk ratios", "By test interval"
_ALTS = {
    RATIOS: effects.RATIOS,
    INTERVALS: effects.INTERVALS,
    SHARE: "Share of units failed by age: the data, and each fitted model",
    RISK: "Observed risk in bins of age, and each model's hazard",
    PAPER: "The failures and each model on Weibull paper",
    CUMULATIVE: "The mean cumulative failures of a unit, and the fits",
    GROUPS: "Share of units failed by age, for each group",
    MODES: "The risk of each failure mode by age",
}
_MOST_GROUPS_TO_LEAD = 5
"""The curves of more are a tangle, and their risk ratios are easier to read."""
_REMOVALS = {
    "unknown": "unknown, so they count as survivors",
    "planned": "planned, so they count as survivors",
    "worn": "worn, so those at scattered ages count as failures",
}
_REASONS = {
    "geometric": "The risk is as good as constant.",
    "inverse_polya": "Ageing does not speed up, and it fits as well as W1.",
    "weibull1": "Counting in whole numbers matters here.",
}


def removals_question(findings: LifeFindings) -> str:
    """With B10 both ways, where the data give it."""
    if (worn := findings.if_removals_were_worn) is None:
        return ""
    said = [conclusions.removals_found(findings)]
    for answer, own in (("If it was by plan", findings), ("If they were worn", worn)):
        if unit := usual_answers(own):
            label = ", ".join(filter(None, [unit.questions.group, unit.conditions.label]))
            b10 = key_figures.in_words(key_figures.b_life(unit))
            said.append(f"{answer}, B10 is {b10}{f' for {label}' if label else ''}.")
    return " ".join(said)


def with_b10_both_ways(warnings: list[str], findings: LifeFindings) -> list[str]:
    plain = conclusions.removals_found(findings)
    return [removals_question(findings) if own == plain else own for own in warnings]


@dataclass(frozen=True)
class LifeAnalysisPresenter(AnalysisPresenter):
    findings: LifeFindings

    rules = RULES
    method = (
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
        "record's end has nothing to do with the state of its unit."
    )

    def overview(self) -> Overview:
        findings = self.findings
        (headline, text), _ = conclusions.verdict_and_advice(findings)
        rejected = findings.recommendation.adequate is False and not findings.is_mixed
        if findings.verdict_doubt and not rejected:
            headline = conclusions.verdict(findings)[0]
        elif findings.no_failures:
            headline = "Nothing has failed, so ageing cannot be judged"
        advice, reason = self._advice(rejected)
        end_is_unknown = findings.setup.recording.ended == "unknown"
        return Overview(
            warnings=conclusions.about_the_data(findings),
            headline=headline,
            alarm=text if rejected else "",
            picture=self._picture(),
            advice=advice,
            reason=reason,
            charts={name: _ALTS[name] for name in self._chart_names()},
            extrapolable=(SHARE, RISK) if findings.fits or findings.informed else (),
            sections=titles(self.sections()),
            lives_title="The lives worked out" if self._ages_were_worked_out else "The data",
            grid_question=conclusions.grid_found(findings),
            grid=findings.grid,
            asks_why_records_ended=end_is_unknown and findings.ageing.rests_on_last_failure,
            chart_notes=self._chart_notes(),
            late_reports=self.late_reports(),
            removals_question=removals_question(findings),
        )

    def late_reports(self) -> LateReports | None:
        population = self.findings.population
        if (calendar := population.calendar) is None or calendar.shortfall is None:
            return None
        periods = population.recording.leave_out_last + calendar.shortfall.leave_out_last
        answer = f"Leave out the last {counted(periods, calendar.period)}"
        return LateReports(differences.late_reports(self.findings), periods, answer)

    def _picture(self) -> str:
        findings, betas = self.findings, key_figures.betas(self.findings)
        footnote = f"With {percent(findings.confidence.level)} bounds"
        if findings.ageing.about is not None:
            footnote = f"These figures have {percent(findings.confidence.level)} bounds"
        if findings.no_failures and not findings.informed:
            footnote = ""  # Each of those figures names its own level.
        whose, figures = key_figures.of_lives(findings)
        return pictures.beta_scale(betas) + pictures.figures(figures, footnote, whose)

    def _advice(self, rejected: bool) -> tuple[str, str]:
        findings, chosen = self.findings, self.findings.recommendation
        allowed = f"{differences.what_allows_for_effects(findings)}."
        if findings.informed:
            reason = f"{reliance(findings)} {allowed if findings.has_effects else ''}"
            return "Predictions use your knowledge", reason.strip()
        if findings.no_failures:
            how = "Give ranges for β and B10 in the sidebar."
            return "To predict, add what you already know", how
        if findings.is_mixed:
            why = []
            if findings.parts_that_differ:
                noun = "failure modes" if findings.modes_differ else "groups"
                why.append(f"The {noun} differ, so pooling them would mislead.")
            if findings.has_effects:
                why.append(allowed)
            return conclusions.recommendation(findings)[0], " ".join(why)
        if rejected:
            return conclusions.verdict(findings)[0], ""
        if chosen.model is None:
            how = "Add a range for β under “What you already know”, or more records."
            return chosen.headline, how
        if FAMILIES[chosen.model] in EXTENDED:
            return chosen.headline, "It fits clearly better than any simpler model."
        if chosen.model == "weibull" and chosen.gaps:
            gap = max(0.01, *map(abs, chosen.gaps.values()))
            return chosen.headline, f"It matches the discrete W1 within {percent(gap, 1)}."
        return chosen.headline, _REASONS.get(chosen.model, "The ages are not whole numbers.")

    @property
    def _ages_were_worked_out(self) -> bool:
        roster = roster_of(self.findings.data)
        return roster is not None and roster.worked_out

    def _chart_names(self) -> list[str]:
        findings, data = self.findings, self.findings.data
        in_use = findings.population.effects.structure
        called_for = {
            MODES: findings.modes_differ,
            GROUPS: findings.groups_differ,
            RATIOS: in_use.terms or in_use.frailty,
            INTERVALS: in_use.idle,
            CUMULATIVE: repair_of(data).keeps_age and data.failures,
            SHARE: True,
            RISK: data.failures or findings.informed,
            PAPER: findings.fits,
        }
        names = [name for name, holds in called_for.items() if holds]
        if findings.has_effects and len(findings.groups) > _MOST_GROUPS_TO_LEAD:
            names.sort(key=lambda name: name != RATIOS)
        return names

    def _chart_notes(self) -> dict[str, str]:
        if not (findings := self.findings).has_effects:
            return {}
        pooled = "These curves pool all units. They are not the regression that is in use."
        alone = "Each group is fitted by itself here. The regression gives them all one shape."
        return dict.fromkeys((MODES, CUMULATIVE, SHARE, RISK, PAPER), pooled) | {
            GROUPS: alone,
            RATIOS: differences.summary(findings),
            INTERVALS: differences.time_in_words(findings),
        }

    def chart(self, name: str, extrapolate: bool = False, every_model: bool = False) -> go.Figure:
        findings = self.findings
        keys = list(findings.fits) if every_model else fits.usual_keys(findings)
        draw = {
            SHARE: lambda: fits.cdf_chart(findings, keys, extrapolate),
            RISK: lambda: fits.hazard_chart(findings, keys, extrapolate),
            PAPER: lambda: fits.probability_plot(findings, keys),
            CUMULATIVE: lambda: histories.cumulative_chart(findings),
            GROUPS: lambda: fits.group_chart(findings),
            MODES: lambda: modes.risk_chart(findings),
            RATIOS: lambda: effects.ratio_chart(findings),
            INTERVALS: lambda: effects.interval_chart(findings),
        }
        return draw[name]()

    def further_charts(self) -> dict[str, go.Figure]:
        if not self.findings.fits:
            return {}
        return {"Share failed, extrapolated": self.chart(SHARE, extrapolate=True)}

    def chart_key(self) -> str:
        findings = self.findings
        said = ["The curves of the models pool all units."] if findings.is_mixed else []
        said.append(findings.empirical.note)
        if chosen := findings.recommendation.model:
            fit, confidence = findings.fits[chosen], findings.confidence
            method, label = METHOD_NAMES[fit.method(confidence.method)], confidence.for_risks.label
            said.append(
                f"The band is the pointwise {label} of the {fit.model.label} model ({method})."
            )
        return " ".join(filter(None, said))

    def sections(self) -> dict[str, Section]:
        findings = self.findings
        possible = [
            (True, "why", "Why this verdict?", self._why),
            (differences.has_something_to_test(findings), "effects", effects.TITLE, self._effects),
            (findings.informed, "knowledge", "With what you already know", self._knowledge),
            (findings.population.history, "history", "Histories and repairs", self._history),
            (findings.modes, "modes", "Failure modes", self._modes),
            (findings.groups, "groups", "Groups", self._groups),
            (findings.fits, "fits", "The models compared", self._models),
            (findings.shape_fit, "weibull", "What other tools would print", self._other_tools),
            (counts_demands(findings.data), "demand_risk", priors.ON_DEMAND, self._on_demand),
        ]
        return {kind: Section(title, content) for holds, kind, title, content in possible if holds}

    def _why(self) -> Content:
        return Content([*self._conclusions(), " ".join(self.caveats())])

    def _effects(self) -> Content:
        return effects.section(self.findings)

    def _knowledge(self) -> Content:
        return Content(tables=[priors.knowledge(self.findings)])

    def _history(self) -> Content:
        timeline = partial(histories.histories_chart, self.findings)
        content = Content(charts={"Each unit's failures and replacements": timeline})
        if self.findings.by_repair:
            content.tables.append(units.repairs(self.findings))
            content.charts[_ALTS[CUMULATIVE]] = partial(self.chart, CUMULATIVE)
        return content

    def _modes(self) -> Content:
        content = Content(tables=[parts.modes(self.findings)])
        content.charts[_ALTS[MODES]] = partial(self.chart, MODES)
        incidence = partial(modes.incidence_chart, self.findings)
        content.charts["The share of units failed in each mode, by age"] = incidence
        return content

    def _groups(self) -> Content:
        return Content(
            [], [parts.groups(self.findings)], {_ALTS[GROUPS]: partial(self.chart, GROUPS)}
        )

    def _models(self) -> Content:
        findings = self.findings
        content = Content(tables=[tables.estimates(findings), tables.model_comparison(findings)])
        if w1 := findings.fits.get("weibull1"):
            inflection = describe_inflection(w1.model, fitted=True)
            content.paragraphs.append(f"Discrete Weibull (W1): {inflection}")
        if ipd := findings.fits.get("inverse_polya"):
            content.paragraphs.append(f"Inverse Pólya: {describe_ratio(ipd.model)} {RATIO_CAVEAT}")
        if findings.shape_fit:
            contours = partial(fits.contour_chart, findings)
            content.charts["The pairs of η and β that the data allow"] = contours
        return content

    def _other_tools(self) -> Content:
        return Content(tables=[tables.other_tools(self.findings)])

    def _on_demand(self) -> Content:
        findings = self.findings
        content = Content(
            tables=[priors.on_demand(findings, conclusions.demand_risk_caution(findings))]
        )
        if by_age := conclusions.risk_by_age(findings):
            content.tables.append(priors.risk_by_age(findings, by_age))
        return content

    def _conclusions(self) -> list[str]:
        both = conclusions.verdict_and_advice(self.findings)
        return [f"{headline}. {text}" for headline, text in both]

    def note(self) -> str:
        findings, chosen = self.findings, self.findings.recommendation
        said = [f"{describe(findings.data)}.", *conclusions.about_the_data(findings)]
        said += [conclusions.grid_found(findings), differences.late_reports(findings)]
        said += [removals_question(findings), *self._conclusions()]
        if findings.has_effects:
            said += effects.in_words(findings)
        if chosen.adequate is not False or findings.is_mixed:
            said.append(self._b10_in_words())
        return "\n\n".join(filter(None, [*said, " ".join(self.caveats())]))

    def _b10_in_words(self) -> str:
        findings = self.findings
        if (unit := usual_answers(findings.without_prior())) is None:
            return ""
        b10, whose = key_figures.b_life(unit), key_figures.whose(unit)
        said = f"B10 is {key_figures.in_words(b10)}."
        if b10.unit:
            said = (
                f"10% of units are expected to have failed by {b10.value} {b10.unit} "
                f"({findings.confidence.label}: {b10.interval})."
            )
        source = "That is from the data alone." if findings.informed else ""
        return " ".join(filter(None, [whose and f"{whose}.", said, source]))

    def warnings(self) -> list[str]:
        return with_b10_both_ways(conclusions.warnings(self.findings), self.findings)

    def caveats(self) -> tuple[str, ...]:
        return conclusions.caveats(self.findings)

    def data_summary(self) -> TextTable:
        return tables.data_summary(self.findings)

    def assumptions(self) -> list[list[str]]:
        rows = [["Why the records ended", self.findings.setup.recording.ended]]
        if "removals" in self.findings.keywords_in_play:
            why = _REMOVALS[self.findings.setup.recording.removals]
            rows.append(["Why units were removed", why])
        if weibayes := self.findings.no_failures:
            rows.append(["Assumed β", f"{weibayes.assumed_beta:g}"])
        return rows + effects.audit_rows(self.findings)

    def menu(self, group: str | None) -> Menu:
        subject, needs_a_model = self.findings.groups.get(group or "", self.findings), ""
        if not (subject.informed or subject.recommendation.model):
            remedy = "To predict anyway, give ranges under “What you already know”."
            needs_a_model = f"{conclusions.verdict(subject)[1]} {remedy}"
        usage = usage_of(subject.population.in_service, None)
        return Menu(
            groups=list(self.findings.groups),
            models=list(subject.fits),
            modes=list(subject.modes),
            per_year=usage.per_year if usage else None,
            needs_a_model=needs_a_model,
            can_plan_a_test=True,
        )

    def to_dict(self) -> dict[str, Any]:
        return analysis_to_dict(self.findings)

    def exports(self) -> list[str]:
        names = ["summary", "estimates", "models"]
        if counts_demands(self.findings.data):
            names.append("demand-risk")
        if self._ages_were_worked_out:
            names.append("lives")
        population = self.findings.population
        called_for = {
            "effects": population.effects.by_name or population.effects.idle,
            "test-intervals": population.effects.structure.idle,
            "periods": population.calendar,
        }
        if differences.has_something_to_test(self.findings):
            names += [name for name, holds in called_for.items() if holds]
        return names
