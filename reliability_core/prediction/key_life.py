"""The life that leads every page, report and summary. It is the one that predictions give."""

from __future__ import annotations

from typing import Any

from reliability_core.analysis.findings import LifeFindings
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.figures import Figure
from reliability_core.prediction.questions import Questions


def usual_answers(findings: LifeFindings) -> LifeAnswers | None:
    """Those with which the Predict page opens, if there are any."""
    try:
        return LifeAnswers(findings, Questions.usual(findings))
    except NoPredictionError:
        return None


def b10_of(findings: LifeFindings) -> Figure | None:
    answers = usual_answers(findings)
    return answers.b_life(0.1) if answers else None


def removals_to_dict(findings: LifeFindings) -> dict[str, Any] | None:
    """With B10 both ways, while nobody has said why the units were removed."""
    answer, units = findings.population.recording.removals, findings.population.removals_in_doubt
    if not units:
        return None
    lives: dict[str, Figure | None] = {"b10_if_planned": None, "b10_if_worn": None}
    if worn := findings.if_removals_were_worn:
        lives = {"b10_if_planned": b10_of(findings), "b10_if_worn": b10_of(worn)}
    found = {name: figure and figure.estimate for name, figure in lives.items()}
    return {"units": units, "answer": answer} | {
        name: {"value": own and own.value, "interval": [own and own.low, own and own.high]}
        for name, own in found.items()
    }
