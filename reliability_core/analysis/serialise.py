"""The analysis as JSON values. Keys are a public interface: add to them, never rename or remove."""

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from reliability_core.analysis import notices
from reliability_core.analysis.demand_risk import demand_risk_to_dict
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.population import Parts
from reliability_core.analysis.posterior import posterior_to_dict
from reliability_core.analysis.repairs import history_to_dict
from reliability_core.analysis.wear_ratio import wear_ratio
from reliability_core.inference.confidence import METHOD_NAMES
from reliability_core.inference.incidence import cumulative_incidence
from reliability_core.inference.knowledge import Knowledge
from reliability_core.version import __version__


def findings_to_dict(findings: Findings) -> dict[str, Any]:
    settings, source, test = findings.settings, findings.data.source, findings.group_test
    return strict(
        {
            "schema": 1,
            "version": __version__,
            "source": source and vars(source),
            "settings": {
                **asdict(settings.confidence),
                "maintained": settings.maintained,
                "assumed_beta": settings.assumed_beta,
                "also": settings.also,
                **asdict(findings.population.recording),
                "seed": findings.population.seed,
            },
            "warnings": notices.warnings(findings),
            **_population(findings, findings.in_full),
            "prior": asdict(settings.knowledge) if settings.knowledge != Knowledge() else None,
            "demand_risk": demand_risk_to_dict(findings),
            "counts": findings.counts and findings.counts.to_dict(settings.confidence.level),
            "grid": findings.grid,
            "history": history_to_dict(findings),
            "groups": _parts(findings.groups),
            "group_column": findings.group_column if findings.groups else None,
            "conditions": [asdict(c) for c in findings.population.screening.conditions],
            "common_shape": _common_shape(findings, findings.population.groups),
            "modes": _modes(findings),
            "common_mode_shape": _common_shape(findings, findings.population.modes),
            "group_test": test and {**asdict(test), "differ": test.differ},
        }
    )


def _parts(parts: dict[str, Findings]) -> dict[str, Any]:
    return {name: _population(part, [part.recommendation.model]) for name, part in parts.items()}


def _modes(findings: Findings) -> dict[str, Any]:
    shares = cumulative_incidence(findings.data).by_mode if findings.modes else {}
    return {
        name: part | {"incidence": shares[name][-1]}
        for name, part in _parts(findings.modes).items()
    }


def _common_shape(findings: Findings, parts: Parts) -> dict[str, Any] | None:
    if (common := parts.common) is None:
        return None
    beta, failing = (
        common.beta(findings.confidence),
        [n for n, p in parts.items() if p.data.failures],
    )
    return {
        "beta": beta.value,
        "interval": [beta.low, beta.high],
        "eta": dict.fromkeys(parts) | dict(zip(failing, common.scales, strict=True)),
        "p_value": common.p_value,
        "holds": parts.share_a_shape,
    }


def _population(findings: Findings, in_full: list[Any]) -> dict[str, Any]:
    data, ageing, bounds = findings.data, findings.ageing, findings.no_failures
    ipd, w1 = findings.fits.get("inverse_polya"), findings.fits.get("weibull1")
    size: dict[str, float | None] = {
        "units": data.units,
        "failures": data.failures,
        "survivors": data.survivors,
        "total_demands": data.total_demands,
        "largest": data.largest,
    }
    return {
        "data": size | dict.fromkeys(("units", "survivors", "largest") * bool(findings.counts)),
        "fits": {key: _fit(findings, key, key in in_full) for key in findings.fits},
        "no_estimate": findings.no_estimate,
        "ageing": {
            "verdict": ageing.verdict,
            "about": ageing.about,
            "headline": ageing.headline,
            "detail": ageing.detail,
            "doubt": findings.verdict_doubt,
            "model": ageing.model,
            "beta": ageing.beta and ageing.beta.value,
            "interval": ageing.beta and [ageing.beta.low, ageing.beta.high],
            "method": ageing.method,
            "late_rise": ageing.late_rise and asdict(ageing.late_rise),
            "zeta_over_alpha": ipd and wear_ratio(ipd.model),
            "inflection": w1 and w1.model.inflection(),
        },
        "recommendation": vars(findings.recommendation),
        "no_failures": bounds and asdict(bounds),
        "posterior": posterior_to_dict(findings),
    }


def _fit(findings: Findings, key: str, in_full: bool) -> dict[str, Any]:
    result = findings.fits[key]
    model, ranked = result.model, findings.evidence.is_ranked(key)
    estimates = findings.estimates(key) if in_full else {}
    method = findings.settings.confidence.method
    return {
        "params": model.params,
        "loglik": result.loglik,
        "on_edge": tuple(result.edges),
        "aic": result.aic if ranked else None,
        "bic": result.bic if ranked else None,
        "b10": model.ppf(0.1),
        "b50": model.ppf(0.5),
        "mttf": model.mean(),
        "intervals": {name: [e.low, e.high] for name, e in estimates.items()},
        "interval_method": METHOD_NAMES[result.method(method)] if in_full else None,
        "fit_p_value": findings.evidence.tested(key).goodness.p_value if in_full else None,
    }


def model_rows(findings: Findings) -> list[dict[str, Any]]:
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
