"""How far the conclusions rest on the repair model."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.findings import LifeFindings
from reliability_core.repairable import recurrent_models, repair_of


def _gist(ageing: Ageing) -> str:
    if ageing.established:
        return "it is ageing"
    return "the risk falls" if ageing.verdict == "rejuvenation" else "ageing is not shown"


def dependence(findings: LifeFindings) -> str:
    """A sentence, if another repair model gives another verdict."""
    compared = {*recurrent_models(), repair_of(findings.data)}
    gists = {
        repair: _gist(other.ageing)
        for repair, other in findings.by_repair.items()
        if repair in compared
    }
    if len(set(gists.values())) < 2:
        return ""
    cases = "; ".join(f"if {repair.assumption}, {gist}" for repair, gist in gists.items())
    return f"The verdict depends on what a repair does: {cases}."


def warnings(findings: LifeFindings) -> list[str]:
    population, chosen = findings.population, repair_of(findings.data)
    if not findings.by_repair or (comparison := population.repair_comparison) is None:
        return []
    said = [dependence(findings)]
    if comparison.contradicts(chosen):
        said.append(f"These figures assume that {chosen.assumption}. {comparison.text}")
    if population.heterogeneity:
        said.append(population.heterogeneity.warning(population.effects.structure.frailty))
    return list(filter(None, said))


def history_to_dict(findings: LifeFindings) -> dict[str, Any] | None:
    population = findings.population
    if population.history is None or (comparison := population.repair_comparison) is None:
        return None
    return {
        "units": population.history.units,
        "repair": repair_of(findings.data).key or None,
        "loglik": {repair.key: loglik for repair, loglik in comparison.loglik.items()},
        "favours": comparison.favours and comparison.favours.key,
        "verdicts": {repair.key: own.ageing.verdict for repair, own in findings.by_repair.items()},
        "verdict_depends": bool(dependence(findings)),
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
