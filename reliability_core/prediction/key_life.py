"""The life that leads every page, report and summary. It is the one that predictions give."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from reliability_core.analysis.differences import estimate_to_dict
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.new_unit import At
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.regression.covariates import DateBands


def usual_answers(findings: LifeFindings, at: At | None = None) -> LifeAnswers | None:
    """Those with which the Predict page opens, if there are any."""
    try:
        return LifeAnswers(findings, Questions.usual(findings).changed({"at": at}))
    except NoPredictionError:
        return None


def both_ways(findings: LifeFindings) -> dict[str, LifeAnswers | None]:
    """The same unit if the removals in doubt were by plan, and if they were for wear."""
    planned, population = usual_answers(findings), findings.population
    conditions = planned.conditions.at if planned else {}
    # The bands of dates are cut afresh. Left open, the unit is of the latest lot under both.
    terms = population.effects.structure.terms
    dates = {term.column for term in terms if isinstance(term, DateBands)}
    at = {name: value for name, value in conditions.items() if name not in dates}
    worn = replace(findings, population=population.if_removals_were_worn)
    return {"planned": planned, "worn": usual_answers(worn, at)}


def removals_to_dict(findings: LifeFindings) -> dict[str, Any] | None:
    """With B10 both ways, while nobody has said why the units were removed."""
    answer, units = findings.population.recording.removals, findings.population.removals_in_doubt
    if not units:
        return None
    ways = both_ways(findings) if answer == "unknown" else {"planned": None, "worn": None}
    return {"units": units, "answer": answer} | {
        f"b10_if_{way}": estimate_to_dict(unit.b_life(0.1).estimate if unit else None)
        for way, unit in ways.items()
    }
