"""Which predictive distribution a population gets. This is the only place that decides it.

Where effects are in use, each unit has its own (`own_risks.py`). Otherwise, in order: the user's
priors, a model that the user named, competing risks where the failure modes differ, and Bayesian
model averaging.
"""

from dataclasses import dataclass

from reliability_core.analysis.conclusions import shortest_lived
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.new_unit import At, NewUnit, is_named, new_unit
from reliability_core.analysis.standby import STANDBY, TEST_INTERVAL
from reliability_core.errors import NoPredictionError
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.prediction.own_risks import WEIBULLS, OwnRisks


@dataclass(frozen=True, eq=False)
class OneUnit:
    """The unit whose life is given."""

    findings: LifeFindings
    """Those that its distribution comes from."""
    predictive: Predictive
    conditions: NewUnit


def reported_fit(findings: LifeFindings, named: str | None, all_modes: LifeFindings) -> Fit:
    """The model that predictions are reported under. It is quick, and raises if there is none.

    `all_modes` are the same units, before any failure mode was set aside.
    """
    if findings.informed and named in WEIBULLS:
        return findings.informed.centre
    if named:
        if named not in findings.fits:
            reason = findings.recommendation.why_not.get(named, "There is no such fit.")
            raise NoPredictionError(f"The model {named} cannot be used. {reason}")
        return findings.fits[named]
    if findings.has_effects and findings.shape_fit:
        return findings.shape_fit
    if (usual := all_modes.recommendation.model) is None:
        raise NoPredictionError(
            "No model is recommended for these data. Name one to predict with it, or give "
            "ranges for β and B10 from what you already know."
        )
    return _recommended(findings) or all_modes.fits[usual]


def for_population(
    findings: LifeFindings, named: str | None, all_modes: LifeFindings
) -> Predictive:
    fit = reported_fit(findings, named, all_modes)
    if named and not (findings.informed and named in WEIBULLS):
        return _made(Origin.ONE_MODEL, findings, fit)
    return _by_default(findings, fit)


def for_group(
    findings: LifeFindings, name: str, named: str | None, whole: Fit
) -> Predictive | None:
    """From the group's own data. None if it has nothing better than that of all groups together.

    `whole` is the model that those are reported under.
    """
    group, differ = findings.groups[name], findings.groups_differ
    uses_knowledge = findings.informed and named in WEIBULLS
    if uses_knowledge and not differ:
        return None
    if uses_knowledge and group.informed:
        return _by_default(group, whole)
    if named and named in group.fits:
        return _made(Origin.ONE_MODEL, group, group.fits[named])
    if not differ and (named or not group.recommendation.model):
        return None
    if not group.data.failures:
        return _made(Origin.FEW_FAILURES, group, whole, group.population.without_failures)
    return _by_default(group, whole)


def own_risks(findings: LifeFindings, named: str | None, whole: Fit) -> OwnRisks | None:
    """None where the units are taken as alike."""
    if not (findings.has_effects and named in WEIBULLS):
        return None
    reported = whole if whole.model.key in WEIBULLS else findings.shape_fit or whole
    return OwnRisks(findings, named, reported)


def for_one_unit(
    findings: LifeFindings, named: str | None, all_modes: LifeFindings, at: At
) -> OneUnit:
    """Conditions that these findings have no effect for are passed over: see `able_to_answer`."""
    whole, groups = reported_fit(findings, named, all_modes), findings.population.effects.groups
    if own := own_risks(findings, named, whole):
        return _under_conditions(own, at)
    weakest_leads = findings.groups_apart and not named
    if groups is None or not (groups.column in at or weakest_leads):
        return OneUnit(findings, for_population(findings, named, all_modes), NewUnit())
    name = (
        _group_named(findings, at[groups.column])
        if groups.column in at
        else shortest_lived(findings.groups)
    )
    group = findings.groups[name]
    if own := own_risks(group, named, whole):
        unit = _under_conditions(own, at)
        return OneUnit(group, unit.predictive, unit.conditions.in_group(groups, name))
    predictive = for_group(findings, name, named, whole) or for_population(
        findings, named, all_modes
    )
    return OneUnit(group, predictive, NewUnit().in_group(groups, name))


def able_to_answer(findings: LifeFindings, at: At, named: str | None) -> LifeFindings:
    """With any effect that `at` names in use, even if no test has called for it."""
    if not at:
        return findings
    effects = findings.population.effects
    columns = {
        name for name, own in effects.by_name.items() if own.structure and own.structure.has(name)
    }
    in_use = {term.column for term in effects.structure.terms}
    in_use |= {findings.group_column} if findings.groups_differ else set()
    effect_of = {name: name for name in columns | in_use}
    if effects.idle or effects.structure.idle:
        effect_of.setdefault(TEST_INTERVAL, STANDBY)
        in_use |= {STANDBY} if effects.structure.idle else set()
    if unknown := at.keys() - effect_of.keys():
        raise NoPredictionError(_cannot_use(findings, min(unknown), sorted(effect_of)))
    names = {effect_of[name] for name in at}
    if named not in WEIBULLS and names != {findings.group_column} & in_use:
        raise NoPredictionError("at needs the regression, so name a Weibull model or none.")
    return findings.allowing_for(frozenset(names)) if names - in_use else findings


def _cannot_use(findings: LifeFindings, name: str, known: list[str]) -> str:
    effects = findings.population.effects
    why = effects.by_name[name].note if name in effects.by_name else ""
    if name == TEST_INTERVAL and effects.waits and not effects.waits.vary:
        why = effects.waits.cannot_tell
    elif findings.population.is_an_heir:
        why = "A group or a mode keeps only those effects in use that its failures support."
    remedy = (
        f"Choose from {', '.join(map(repr, known))}."
        if known
        else "There is no condition to choose."
    )
    return " ".join(filter(None, [f"at cannot use {name!r}.", why, remedy]))


def _under_conditions(own: OwnRisks, at: At) -> OneUnit:
    population = own.findings.population
    unit = new_unit(population.regression, population.effects.waits, at)
    return OneUnit(own.findings, own.of_a_new_unit(unit), unit)


def _group_named(findings: LifeFindings, value: float | str) -> str:
    for name in findings.groups:
        if is_named(name, value):
            return name
    raise NoPredictionError(
        "Each group has a shape of its own, so at needs one of "
        f"{list(findings.groups)} for {findings.group_column!r}, not {value!r}."
    )


def _by_default(findings: LifeFindings, fallback: Fit) -> Predictive:
    if informed := findings.informed:
        return _made(Origin.PRIOR, findings, informed.centre, informed.average)
    population, recommended = findings.population, _recommended(findings)
    if findings.modes_differ:
        return _made(
            Origin.COMPETING_RISKS, findings, recommended or fallback, population.competing
        )
    if recommended is None:
        return _made(Origin.FEW_FAILURES, findings, fallback, population.average())
    draws = population.average(recommended.model.key)
    return _made(Origin.MODEL_AVERAGE, findings, recommended, draws)


def _recommended(findings: LifeFindings) -> Fit | None:
    key = findings.recommendation.model
    return findings.fits[key] if key else None


def _made(
    origin: Origin, findings: LifeFindings, fit: Fit, draws: ModelAverage | None = None
) -> Predictive:
    return Predictive(origin, findings.data, findings.confidence, fit, draws)
