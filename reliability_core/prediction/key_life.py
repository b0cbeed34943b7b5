"""The life that leads every page, report and summary. It is the one that predictions give."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import Any

from reliability_core.analysis.differences import estimate_to_dict
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.groups import bonferroni
from reliability_core.analysis.new_unit import At
from reliability_core.analysis.risk_ratios import Contrast
from reliability_core.data.life_data import rows_of
from reliability_core.errors import NoPredictionError
from reliability_core.inference.average import summary_of
from reliability_core.inference.quantities import spanning
from reliability_core.numerics.arrays import extended_reals
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.life_against_stress import LifeAgainstStress, ratio_of_lives
from reliability_core.prediction.questions import Questions
from reliability_core.regression.covariates import DateBands
from reliability_core.wording import is_far

_MOST_COMPARED = 3


def usual_answers(findings: LifeFindings, at: At | None = None) -> LifeAnswers | None:
    """Those with which the Predict page opens, if there are any."""
    try:
        return LifeAnswers(findings, Questions.usual(findings).changed({"at": at}))
    except NoPredictionError:
        return None


def _like(unit: LifeAnswers | None) -> At:
    """Its conditions. Bands of dates may be cut afresh, so those are left open, at the latest
    lot."""
    if unit is None:
        return {}
    terms = unit.findings.population.effects.structure.terms
    dates = {term.column for term in terms if isinstance(term, DateBands)}
    return {name: value for name, value in unit.conditions.at.items() if name not in dates}


@dataclass(frozen=True)
class GroupComparison:
    """The file's groups, each with its own B10, whether or not they are shown to differ."""

    column: str
    units: dict[str, LifeAnswers]
    """A new unit of each, under the same other conditions. The shortest B10 comes first."""
    ratios: list[Contrast]
    """Of each other B10 to that."""
    is_shown: bool

    def to_dict(self) -> dict[str, Any]:
        b10 = {
            name: estimate_to_dict(unit.b_life(0.1).estimate) for name, unit in self.units.items()
        }
        ratios = [
            {"of": own.these, "against": own.against, **estimate_to_dict(own.ratio)}
            for own in self.ratios
        ]
        return {"column": self.column, "b10": b10, "ratios": ratios, "differ": self.is_shown}


@extended_reals()
def group_comparison(findings: LifeFindings) -> GroupComparison | None:
    """For a few groups. Where no difference is shown, the interval of each ratio reaches 1."""
    labels, effects = rows_of(findings.given).group, findings.population.effects
    names = findings.given.group_names
    if labels is None or not 1 < len(names) <= _MOST_COMPARED or findings.informed:
        return None
    effect = effects.by_name.get(column := labels.column)
    if not (effect and effect.structure) or not findings.population.chosen.get(column, True):
        return None
    like = _like(usual_answers(findings))
    found = {name: usual_answers(findings, {**like, column: name}) for name in names}
    units = {name: unit for name, unit in found.items() if unit}
    b10 = {name: unit.b_life(0.1).estimate.value for name, unit in units.items()}
    if len(units) < len(names) or any(is_far(life, findings.data.largest) for life in b10.values()):
        return None
    least, *longer = order = sorted(names, key=b10.__getitem__)
    level = bonferroni(findings.confidence.two_sided, math.comb(len(names), 2))
    ratios = []
    for name in longer:
        draws, weights = ratio_of_lives(units[name].predictive, units[least].predictive, 0.1)
        ratio = Contrast(
            name, least, spanning(b10[name] / b10[least], summary_of(draws, weights, level))
        )
        ratios.append(ratio if effect.is_shown else ratio.reaching_one())
    return GroupComparison(column, {name: units[name] for name in order}, ratios, effect.is_shown)


def stresses_of(findings: LifeFindings) -> list[LifeAgainstStress]:
    unit = usual_answers(findings) if findings.population.effects.structure.stresses else None
    return unit.stresses if unit else []


def to_dict(findings: LifeFindings) -> dict[str, Any]:
    """The keys of an analysis that are read from its predictions."""
    comparison = group_comparison(findings)
    return {
        "removals": _removals(findings),
        "group_comparison": comparison and comparison.to_dict(),
        "stress": {own.name: own.to_dict() for own in stresses_of(findings)},
    }


def both_ways(findings: LifeFindings) -> dict[str, LifeAnswers | None]:
    """The same unit if the removals in doubt were by plan, and if they were for wear."""
    planned, population = usual_answers(findings), findings.population
    worn = replace(findings, population=population.if_removals_were_worn)
    return {"planned": planned, "worn": usual_answers(worn, _like(planned))}


def _removals(findings: LifeFindings) -> dict[str, Any] | None:
    """With B10 both ways, while nobody has said why the units were removed."""
    answer, units = findings.population.recording.removals, findings.population.removals_in_doubt
    if not units:
        return None
    ways = both_ways(findings) if answer == "unknown" else {"planned": None, "worn": None}
    return {"units": units, "answer": answer} | {
        f"b10_if_{way}": estimate_to_dict(unit.b_life(0.1).estimate if unit else None)
        for way, unit in ways.items()
    }
