"""Which predictive distribution a population gets. This is the only place that makes one for it.

In order: the user's priors, a model that the user named, competing risks where the failure modes
differ, and otherwise Bayesian model averaging.
"""

from reliability_core.analysis.findings import LifeFindings
from reliability_core.errors import NoPredictionError
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Origin, Predictive

_SUITED_TO_PRIORS = (None, "weibull", "weibull1")
"""The user's ranges are of a Weibull life, so they are not used for any other named model."""


def reported_fit(findings: LifeFindings, named: str | None, all_modes: LifeFindings) -> Fit:
    """The model that predictions are reported under. It is quick, and raises if there is none.

    `all_modes` are the same units, before any failure mode was set aside.
    """
    if findings.informed and named in _SUITED_TO_PRIORS:
        return findings.informed.centre
    if named:
        if named not in findings.fits:
            reason = findings.recommendation.why_not.get(named, "There is no such fit.")
            raise NoPredictionError(f"The model {named} cannot be used. {reason}")
        return findings.fits[named]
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
    if named and not (findings.informed and named in _SUITED_TO_PRIORS):
        return _made(Origin.ONE_MODEL, findings, fit)
    return _by_default(findings, fit)


def for_group(
    findings: LifeFindings, name: str, named: str | None, whole: Predictive
) -> Predictive:
    """`whole` is that of all the groups together. A group with nothing better gets that itself."""
    group, differ = findings.groups[name], findings.groups_differ
    if whole.origin is Origin.PRIOR and not differ:
        return whole
    if whole.origin is Origin.PRIOR and group.informed:
        return _by_default(group, whole.fit)
    if named and named in group.fits:
        return _made(Origin.ONE_MODEL, group, group.fits[named])
    if not differ and (named or not group.recommendation.model):
        return whole
    if differ and (borrowed := findings.population.groups.borrowed_draws(name)):
        return _made(Origin.FEW_FAILURES, group, whole.fit, borrowed)
    return _by_default(group, whole.fit)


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
