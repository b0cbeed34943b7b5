"""The analysis as JSON values.

Keys are a public interface: add to them, and never rename or remove one. A key is there whatever
the data, with null inside if it has no value. Only maps by name, such as `fits`, vary.
"""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis import checks, conclusions, differences
from reliability_core.analysis.demand_risk import CONFLICT
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.groups import CommonShape
from reliability_core.analysis.model_selection import Recommendation, wear_ratio
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population_model import PopulationModel
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.empirical import aalen_johansen
from reliability_core.inference.prior import Prior
from reliability_core.notices import Notice
from reliability_core.repairable import repair_of
from reliability_core.version import __version__


def outline(findings: Findings) -> dict[str, Any]:
    """Every key, with the values that each kind of record has. A kind fills in its own."""
    setup, data = findings.setup, findings.data
    prior = setup.settings.prior
    return {
        "schema": 1,
        "version": __version__,
        "source": data.source and {k: v for k, v in vars(data.source).items() if k != "notices"},
        "settings": {k: v for k, v in setup.keywords().items() if not k.startswith("prior_")},
        "warnings": [],
        "data": {
            "units": None,
            "failures": data.failures,
            "survivors": None,
            "total_demands": data.total_demands,
            "largest": None,
        },
        "fits": {},
        "no_estimate": {},
        "ageing": None,
        "recommendation": None,
        "no_failures": None,
        "posterior": None,
        "prior": asdict(prior) if prior != Prior() else None,
        "demand_risk": None,
        "counts": None,
        "grid": None,
        "history": None,
        "groups": {},
        "group_column": None,
        "conditions": [],
        "common_shape": None,
        "modes": {},
        "common_mode_shape": None,
        "group_test": None,
        "effects": {},
        "form": None,
        "stress": {},
        "group_comparison": None,
        "standby": None,
        "time_scale": None,
        "calendar": None,
        "removals": None,
        "screen": None,
    }


def findings_to_dict(findings: LifeFindings) -> dict[str, Any]:
    test = findings.group_test
    of_lives = {
        "warnings": checks.warnings(findings),
        **_population(findings.model, findings.in_full),
        "demand_risk": demand_risk_to_dict(findings),
        "grid": findings.grid,
        "history": _history(findings),
        "groups": _subpopulations(findings, findings.groups),
        "group_column": findings.group_column if findings.groups else None,
        "common_shape": _common_shape(findings, findings.population.common_to_groups),
        "modes": _modes(findings),
        "common_mode_shape": _common_shape(findings, findings.population.common_to_modes),
        "group_test": test and {**asdict(test), "differ": test.differ},
        **differences.to_dict(findings),
    }
    return strict(outline(findings) | of_lives)


def demand_risk_to_dict(findings: LifeFindings) -> dict[str, Any] | None:
    if (risk := findings.demand_risk) is None:
        return None
    return risk.to_dict(
        conclusions.demand_risk_caution(findings), conclusions.risk_by_age(findings)
    )


def _ageing(
    ageing: Ageing,
    doubt: str | None = None,
    zeta_over_alpha: float | None = None,
    inflection: int | None = None,
) -> dict[str, Any]:
    return {
        "verdict": ageing.verdict,
        "about": ageing.about,
        "headline": ageing.headline,
        "detail": ageing.detail,
        "doubt": doubt,
        "model": ageing.model,
        "beta": ageing.beta and ageing.beta.value,
        "interval": ageing.beta and [ageing.beta.low, ageing.beta.high],
        "method": ageing.method,
        "late_rise": ageing.late_rise and asdict(ageing.late_rise),
        "zeta_over_alpha": zeta_over_alpha,
        "inflection": inflection,
    }


def _recommendation(chosen: Recommendation) -> dict[str, Any]:
    gaps = {name: chosen.gaps.get(name) for name in ("beta", "b10", "mttf")}
    return vars(chosen) | {"gaps": gaps}


def undetermined_to_dict(findings: Findings, notices: list[Notice]) -> dict[str, Any]:
    """The outline, for records that no one life describes."""
    return outline(findings) | {
        "warnings": [notice.text for notice in notices],
        "no_estimate": findings.no_estimate,
        "ageing": _ageing(findings.ageing),
        "recommendation": _recommendation(findings.recommendation),
    }


def _subpopulations(findings: LifeFindings, each: dict[str, PooledFits]) -> dict[str, Any]:
    return {
        name: _population(findings.model.of(pooled), [pooled.recommendation.model])
        for name, pooled in each.items()
    }


def _modes(findings: LifeFindings) -> dict[str, Any]:
    shares = aalen_johansen(findings.data).by_mode if findings.modes else {}
    return {
        name: mode | {"incidence": shares[name][-1]}
        for name, mode in _subpopulations(findings, findings.modes).items()
    }


def _history(findings: LifeFindings) -> dict[str, Any] | None:
    population = findings.population
    if population.history is None or (comparison := population.repair_comparison) is None:
        return None
    return {
        "units": population.history.units,
        "repair": repair_of(findings.data).key or None,
        "loglik": {repair.key: loglik for repair, loglik in comparison.loglik.items()},
        "favours": comparison.favours and comparison.favours.key,
        "verdicts": {k.key: model.ageing.verdict for k, model in findings.by_repair.items()},
        "verdict_depends": checks.dependence_on_repair(findings) is not None,
        "evenness": population.heterogeneity and asdict(population.heterogeneity),
        "one_system": _one_system(findings),
    }


def _one_system(findings: LifeFindings) -> dict[str, Any] | None:
    if findings.crow_amsaa_mtbf is None:
        return None
    age, mean = findings.crow_amsaa_mtbf
    return {
        "age": age,
        "reliability_grows": findings.ageing.reliability_grows,
        "mean_between_failures": mean.value,
        "interval": [mean.low, mean.high],
    }


def _posterior(model: PopulationModel) -> dict[str, Any] | None:
    if (informed := model.pooled.informed) is None:
        return None
    alone = model.data_alone()
    figures = {
        name: {
            "median": median.value,
            "interval": [median.low, median.high],
            "from_prior": informed.from_prior.get(name, 0.0),
            "data_alone": alone[name] and differences.estimate_to_dict(alone[name]),
        }
        for name, median in model.posterior().items()
    }
    conflict = {"conflict": informed.conflict < CONFLICT, "conflict_p_value": informed.conflict}
    return {"model": informed.centre.model.key, **figures, **conflict}


def _common_shape(findings: LifeFindings, common: CommonShape | None) -> dict[str, Any] | None:
    if common is None:
        return None
    beta, labels = common.fit.beta(findings.confidence), common.labels
    return {
        "beta": beta.value,
        "interval": [beta.low, beta.high],
        "eta": dict.fromkeys(labels.used(common.fit.rows.count > 0)) | common.fit.scales(labels),
        "p_value": common.p_value,
        "holds": common.holds,
    }


def _population(model: PopulationModel, in_full: list[Any]) -> dict[str, Any]:
    pooled = model.pooled
    data, bounds = pooled.data, pooled.no_failures
    ipd, w1 = pooled.fits.get("inverse_polya"), pooled.fits.get("weibull1")
    return {
        "data": {
            "units": data.units,
            "failures": data.failures,
            "survivors": data.survivors,
            "total_demands": data.total_demands,
            "largest": data.largest,
        },
        "fits": {key: _fit(pooled, key, key in in_full) for key in pooled.fits},
        "no_estimate": pooled.no_estimate,
        "ageing": _ageing(
            model.ageing,
            model.doubt,
            wear_ratio(ipd.model) if ipd else None,
            w1.model.inflection() if w1 else None,
        ),
        "recommendation": _recommendation(pooled.recommendation),
        "no_failures": bounds and asdict(bounds),
        "posterior": _posterior(model),
    }


def _fit(pooled: PooledFits, key: str, in_full: bool) -> dict[str, Any]:
    result = pooled.fits[key]
    model, ranked = result.model, pooled.evidence.is_ranked(key)
    intervals: dict[str, list[float | None]]
    if in_full:
        intervals = {name: [e.low, e.high] for name, e in pooled.estimates(key).items()}
    else:
        intervals = {name: [None, None] for name in (*model.params, "b10", "b50", "mttf")}
    method = pooled.settings.confidence.method
    return {
        "params": model.params,
        "loglik": result.loglik,
        "on_edge": tuple(result.edges),
        "aic": result.aic if ranked else None,
        "bic": result.bic if ranked else None,
        "b10": model.ppf(0.1),
        "b50": model.ppf(0.5),
        "mttf": model.mean(),
        "intervals": intervals,
        "interval_method": METHOD_NAMES[result.method(method)] if in_full else None,
        "fit_p_value": pooled.evidence.tested(key).goodness.p_value if in_full else None,
    }


def model_rows(findings: LifeFindings) -> list[dict[str, Any]]:
    """A flat row for each model, with NaN for what is not given."""
    chosen, rows = findings.recommendation, []
    names = dict.fromkeys(name for fit in findings.fits.values() for name in fit.model.params)
    for key in (*findings.fits, *findings.no_estimate):
        fit = _fit(findings, key, key in findings.in_full) if key in findings.fits else {}
        numbers = {name: fit.get("params", {}).get(name) for name in names}
        numbers |= {name: fit.get(name) for name in ("loglik", "aic", "bic", "fit_p_value")}
        for name in ("b10", "mttf"):
            low, high = fit.get("intervals", {}).get(name, (None, None))
            numbers |= {name: fit.get(name), f"{name}_low": low, f"{name}_high": high}
        numbers = {name: math.nan if value is None else value for name, value in numbers.items()}
        advice = {"recommended": key == chosen.model, "why_not": chosen.why_not.get(key, "")}
        rows.append({"model": key, **numbers, **advice})
    return rows


def strict(value: Any) -> Any:
    """Plain lists and dicts, with None for what JSON cannot hold: infinities and NaN."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
