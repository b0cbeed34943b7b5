"""The checks on an analysis of lives: every notice that it gives, from the reading to the prior."""

from __future__ import annotations

from collections.abc import Iterator

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.candidate_effects import FRAILTY
from reliability_core.analysis.demand_risk import CONFLICT
from reliability_core.analysis.differences import subject
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.groups import MOST_GROUPS
from reliability_core.analysis.population_model import Regressed, SeparateGroups
from reliability_core.analysis.standby import STANDBY
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.models import EXTENDED
from reliability_core.notices import Notice, Remedy, Severity
from reliability_core.repairable import recurrent_models, repair_of
from reliability_core.wording import counted, p_value

ALERT, CHECK, NOTE = Severity.ALERT, Severity.CHECK, Severity.NOTE


def of_the_records(findings: LifeFindings) -> list[Notice]:
    """What to know of the data, and of how the settings take them."""
    population = findings.population
    calendar, left_out = population.calendar, population.recording.leave_out_last
    return [
        *of_the_source(findings.data),
        *_how_ages_are_taken(findings),
        *_repairs(findings),
        *_left_out(findings),
        *(calendar.notices if calendar else []),
        *_priors(findings),
        *_too_many_to_compare(findings.data),
        *_grid(findings),
        *(calendar.late_reports(left_out) if calendar else []),
        *_removals(findings),
    ]


def of_the_answer(findings: LifeFindings) -> list[Notice]:
    """A fault in the reading comes before a poor fit, which it may have caused."""
    records, read = of_the_records(findings), len(of_the_source(findings.data))
    return [*records[:read], *of_the_verdict(findings), *records[read:]]


def warnings(findings: LifeFindings) -> list[str]:
    """For the JSON, whose readers may look at the pooled fits and no further."""
    return [notice.text for notice in (*of_the_records(findings), *of_the_pooled_fits(findings))]


def of_the_source(data: LifeData) -> list[Notice]:
    """The reader's, for any kind of record."""
    return list(data.source.notices) if data.source else []


def of_the_verdict(findings: LifeFindings) -> Iterator[Notice]:
    """Why the verdict may be wrong. The JSON gives these under keys of their own."""
    chosen = findings.recommendation
    if not findings.model.differences and chosen.adequate is False:
        values, model = {"model": chosen.model}, findings.model
        if (
            not findings.informed
            and model.predictive(model.choice(None, findings)).follows_the_data
        ):
            summary = f"{chosen.headline}, so the figures follow the data"
            text = (
                f"{summary}: lives, forecasts and advice come from a free curve of the risk by "
                "age. β gives only its average slope. Early defects, several failure modes or "
                "mixed populations can give such a shape."
            )
            yield Notice("figures_follow_the_data", summary, text, NOTE, values)
        else:
            summary = f"{chosen.headline}, so these figures are unreliable"
            yield Notice("no_model_fits", summary, " ".join(chosen.reasons), ALERT, values)
    if findings.ageing.rests_on_last_failure and findings.setup.recording.ended == "unknown":
        yield Notice(
            "why_records_ended",
            "Why did the records end? The verdict depends on it",
            "The sign of ageing rests on the oldest failure. Records that end because of a failure "
            "make that failure look like ageing.",
            remedies=(
                Remedy("say that they ended because something failed", "ended", "failure"),
                Remedy("say that they ended by date or by plan", "ended", "planned"),
            ),
        )


def of_the_pooled_fits(findings: LifeFindings) -> Iterator[Notice]:
    """That the fits to all units together are not the model in use."""
    model, effects = findings.model, findings.population.effects
    if isinstance(model, SeparateGroups) and findings.group_test:
        yield Notice("groups_differ", "The groups differ", findings.group_test.text, NOTE)
    is_shown = effects.structure.terms or effects.structure.frailty
    if isinstance(model, Regressed) and (is_shown or (effects.idle and effects.idle.shown)):
        opening = "The groups differ. " if model.groups_differ else ""
        text = f"{opening}{model.what_allows_for_effects}, but the models compared pool all units."
        yield Notice("fits_are_pooled", "The models compared pool all units", text, NOTE)


def _how_ages_are_taken(findings: LifeFindings) -> Iterator[Notice]:
    data, population = findings.data, findings.population
    if population.recording.removals == "worn":
        units = population.in_service.failures - findings.given.failures
        worn = counted(units, "unit")
        text = f"Counted as failures: {worn} removed at scattered ages for looking worn."
        summary = f"{worn} removed as worn count as failures"
        yield Notice("worn_are_failures", summary, text, NOTE, {"units": units})
    failures = data.upper[data.failed]
    if not data.whole and len(failures) > 2 and not (failures % 1).any():
        yield Notice(
            "some_ages_not_whole",
            "Failures are at whole numbers, but other ages are not",
            "Every failure is at a whole number but some other ages are not, so only the "
            "continuous models are fitted. If life is counted in demands, correct those ages: "
            "on short lives they can show ageing that is not there.",
        )


def _gist(ageing: Ageing) -> str:
    if ageing.established:
        return "it is ageing"
    return "the risk falls" if ageing.verdict == "rejuvenation" else "ageing is not shown"


def dependence_on_repair(findings: LifeFindings) -> Notice | None:
    """None unless another repair model gives another verdict."""
    compared = {*recurrent_models(), repair_of(findings.data)}
    gists = {
        repair: _gist(model.ageing)
        for repair, model in findings.by_repair.items()
        if repair in compared
    }
    if len(set(gists.values())) < 2:
        return None
    summary = "The verdict depends on what a repair does"
    cases = "; ".join(f"if {repair.assumption}, {gist}" for repair, gist in gists.items())
    return Notice("verdict_depends_on_repair", summary, f"{summary}: {cases}.")


def _repairs(findings: LifeFindings) -> Iterator[Notice]:
    population, chosen = findings.population, repair_of(findings.data)
    if not findings.by_repair or (comparison := population.repair_comparison) is None:
        return
    if dependence := dependence_on_repair(findings):
        yield dependence
    if comparison.contradicts(chosen) and comparison.favours:
        yield Notice(
            "repair_contradicted",
            "The data contradict your answer on what a repair does",
            f"These figures assume that {chosen.assumption}. {comparison.text}",
            ALERT,
            {"chosen": chosen.key, "favoured": comparison.favours.key},
        )
    is_allowed_for, test = population.effects.structure.frailty, population.heterogeneity
    if test and (text := test.warning(is_allowed_for)):
        summary = "Some units fail far more often than others"
        severity = NOTE if is_allowed_for else CHECK
        yield Notice("uneven_units", summary, text, severity, vars(test))


def _left_out(findings: LifeFindings) -> Iterator[Notice]:
    """What the user has taken out of the fits."""
    population, effects = findings.population, findings.population.effects
    for name, effect in effects.by_name.items():
        if effect.ignored and name != FRAILTY:
            depends = f"Life depends on {subject(name, effect)}"
            text = (
                f"{depends} ({p_value(effect.p_value or 0)}), which you have left out. Pooling can "
                "hide ageing or imitate it."
            )
            summary = f"{depends}, which you have left out"
            yield Notice("effect_left_out", summary, text, ALERT, {"effect": name})
    idle = effects.idle
    if idle and not effects.structure.idle and (idle.shown or idle.could_imitate_the_trend):
        summary = "Failures while idle are left out, though the test intervals differ"
        text = f"{summary}. They can hide ageing or imitate it."
        yield Notice("effect_left_out", summary, text, ALERT, {"effect": STANDBY})
    if periods := population.recording.leave_out_last:
        summary = f"The fits leave out the last {counted(periods, population.period)}"
        text = f"{summary}. Forecasts start from today's ages."
        yield Notice("periods_left_out", summary, text, NOTE, {"periods": periods})


def prior_not_used(reason: str) -> Notice:
    summary = "Your knowledge of life is not used"
    return Notice("prior_not_used", summary, f"{summary}. {reason}")


def _priors(findings: LifeFindings) -> Iterator[Notice]:
    prior, informed = findings.settings.prior, findings.informed
    if prior.beta is not None and informed is None:
        yield prior_not_used(str(findings.population.informed(prior)))
    if informed and (p := informed.conflict) < CONFLICT:
        summary = "The data contradict your knowledge of life"
        text = (
            f"{summary} ({p_value(p)}). Figures that use it are a compromise that may suit "
            "neither: check the ranges, and the data."
        )
        yield Notice("prior_conflict", summary, text, ALERT, {"p_value": p})
    if informed and not _follow_one_weibull(findings):
        summary = "Your knowledge is of one Weibull life, and these data do not follow one"
        text = f"{summary}. Figures that use it are unreliable."
        yield Notice("prior_not_of_this_shape", summary, text, ALERT)
    if prior.risk_prior is not None and (risk := findings.demand_risk):
        yield from risk.notices
    elif prior.risk_prior is not None:
        summary = "The prior risk is not used"
        text = f"{summary}: these ages are not counted in single demands."
        yield Notice("prior_risk_not_used", summary, text)


def _follow_one_weibull(findings: LifeFindings) -> bool:
    if "modes" in findings.model.differences:
        return False
    fit = findings.recommended_fit
    return not (
        fit and (type(fit.model) in EXTENDED or findings.evidence.rejected(findings.shape_key))
    )


def _too_many_to_compare(data: LifeData) -> Iterator[Notice]:
    rows = rows_of(data)
    for noun, labels in (("group", rows.group), ("mode", rows.mode)):
        if labels and (size := len(labels.used(rows.count > 0))) > MOST_GROUPS:
            summary = f"The {size:,} {noun}s are pooled"
            text = (
                f"{summary}: at most {MOST_GROUPS} can be compared. Merge some, or choose another "
                f"{noun} column."
                + (" If they are kinds of part, screen them." if noun == "group" else "")
            )
            yield Notice(f"too_many_{noun}s", summary, text, values={"count": size})


def _grid(findings: LifeFindings) -> Iterator[Notice]:
    if not (step := findings.grid):
        return
    multiple = f"{step:,.10g} {findings.data.unit}"
    text = (
        f"Every failure is at a multiple of {multiple}. How were the ages rounded? Until the step "
        "is given, the verdict claims only what holds either way, and the fits take the ages as "
        "exact."
    )
    ways = {"up": "up", "nearest": "to the nearest", "down": "down"}
    remedies = [
        Remedy(f"take them as rounded {words}", "step", step, (("rounding", way),))
        for way, words in ways.items()
    ]
    remedies.append(Remedy("take them as exact", "step", 0.0))
    summary = f"Were the ages rounded to {multiple}?"
    yield Notice("ages_on_a_grid", summary, text, CHECK, {"step": step}, tuple(remedies))


def _removals(findings: LifeFindings) -> Iterator[Notice]:
    population = findings.population
    if population.recording.removals != "unknown" or not (units := population.removals_in_doubt):
        return
    yield Notice(
        "removals",
        f"Were {units:,} units removed because they looked worn?",
        f"{units:,} units were removed at scattered ages without having failed. Was that because "
        "they looked worn? If so they were about to fail, and every figure here makes life look "
        "too long.",
        ALERT,
        {"units": units},
        (
            Remedy("say that they looked worn", "removals", "worn"),
            Remedy("say that it was by plan or by chance", "removals", "planned"),
        ),
    )
