"""How far the conclusions rest on what a repair was said to do."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import repair_of
from reliability_core.decisions.repairs import ASSUMPTIONS, CLEARLY, RIVALS


def _gist(ageing: Ageing) -> str:
    if ageing.established:
        return "it is ageing"
    return "the risk falls" if ageing.verdict == "rejuvenation" else "ageing is not shown"


def dependence(findings: Findings) -> str:
    """A sentence, if another answer about repairs gives another verdict."""
    gists = {repair: _gist(other.ageing) for repair, other in findings.by_repair.items()}
    chosen = repair_of(findings.data)
    gists = {repair: gist for repair, gist in gists.items() if repair in (*RIVALS, chosen)}
    if len(set(gists.values())) < 2:
        return ""
    cases = "; ".join(f"if {ASSUMPTIONS[repair]}, {gist}" for repair, gist in gists.items())
    return f"The verdict depends on what a repair does: {cases}."


def warnings(findings: Findings) -> list[str]:
    population, chosen = findings.population, repair_of(findings.data)
    if not findings.by_repair or (preference := population.preference) is None:
        return []
    said = [dependence(findings)]
    if chosen in RIVALS and preference.favours != chosen and abs(preference.lead) >= CLEARLY:
        said.append(f"These figures assume that {ASSUMPTIONS[chosen]}. {preference.text}")
    if population.evenness:
        said.append(population.evenness.warning)
    return list(filter(None, said))


def history_to_dict(findings: Findings) -> dict[str, Any] | None:
    population = findings.population
    if population.history is None or population.preference is None:
        return None
    return {
        "units": population.history.units,
        "repair": repair_of(findings.data),
        "loglik": population.preference.loglik,
        "favours": population.preference.favours,
        "verdicts": {repair: other.ageing.verdict for repair, other in findings.by_repair.items()},
        "verdict_depends": bool(dependence(findings)),
        "evenness": population.evenness and asdict(population.evenness),
    }
