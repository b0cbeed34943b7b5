"""The analysis as JSON values. Keys are a public interface: add to them, never rename or remove."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from reliability_core.decisions.ageing import wear_ratio
from reliability_core.inference.result import METHOD_NAMES
from reliability_core.models import is_discrete
from reliability_core.version import __version__

if TYPE_CHECKING:
    from reliability_core.analysis import Analysis


def analysis_to_dict(analysis: Analysis) -> dict[str, Any]:
    settings, source, test = analysis._settings, analysis.data.source, analysis._group_test
    return strict(
        {
            "schema": 1,
            "version": __version__,
            "source": source and vars(source),
            "settings": {
                **asdict(settings.confidence),
                "maintained": settings.maintained,
                "assumed_beta": settings.assumed_beta,
                "seed": analysis.seed,
            },
            "warnings": analysis._warnings,
            **_population(analysis, analysis._in_full),
            "groups": {
                name: _population(part, [part.recommendation.model])
                for name, part in analysis.groups.items()
            },
            "group_test": test and {**asdict(test), "differ": test.differ},
        }
    )


def _population(analysis: Analysis, in_full: list[Any]) -> dict[str, Any]:
    data, ageing, bounds = analysis.data, analysis.ageing, analysis._no_failures
    ipd, w1 = analysis.fits.get("inverse_polya"), analysis.fits.get("weibull1")
    return {
        "data": {
            "units": data.units,
            "failures": data.failures,
            "survivors": data.survivors,
            "total_demands": data.total_demands,
            "largest": data.largest,
        },
        "fits": {key: _fit(analysis, key, key in in_full) for key in analysis.fits},
        "no_estimate": analysis.no_estimate,
        "ageing": {
            "verdict": ageing.verdict,
            "headline": ageing.headline,
            "detail": ageing.detail,
            "doubt": analysis._verdict_doubt,
            "model": ageing.model,
            "beta": ageing.beta and ageing.beta.value,
            "interval": ageing.beta and [ageing.beta.low, ageing.beta.high],
            "method": ageing.method,
            "zeta_over_alpha": ipd and wear_ratio(ipd.model),
            "inflection": w1 and w1.model.inflection(),
        },
        "recommendation": vars(analysis.recommendation),
        "no_failures": bounds and asdict(bounds),
    }


def _fit(analysis: Analysis, key: str, in_full: bool) -> dict[str, Any]:
    result = analysis.fits[key]
    model, ranked = result.model, is_discrete(result.model)
    estimates = analysis._estimates(key) if in_full else {}
    method = analysis._settings.confidence.method
    return {
        "params": model.params,
        "loglik": result.loglik,
        "on_edge": result.on_edge,
        "aic": result.aic if ranked else None,
        "bic": result.bic if ranked else None,
        "b10": model.ppf(0.1),
        "b50": model.ppf(0.5),
        "mttf": model.mean(),
        "intervals": {name: [e.low, e.high] for name, e in estimates.items()},
        "interval_method": METHOD_NAMES[result._method(method)] if in_full else None,
        "fit_p_value": analysis._evidence.tested(key).goodness.p_value if in_full else None,
    }


def strict(value: Any) -> Any:
    """Plain lists and dicts, with None for what JSON cannot hold: infinities and NaN."""
    if isinstance(value, Mapping):
        return {str(key): strict(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [strict(item) for item in value]
    if isinstance(value, float):
        return float(value) if math.isfinite(value) else None
    return value
