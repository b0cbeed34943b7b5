"""Predictions from parts: failure modes that compete, and groups that add up."""

from __future__ import annotations

from dataclasses import dataclass
from typing import cast

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.counts import Counts
from reliability_core.decisions.replacement import TAIL_SHARE
from reliability_core.inference.average import Average
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.fit import Fit
from reliability_core.numerics.arrays import extended_reals
from reliability_core.numerics.quadrature import condense
from reliability_core.predictions.averaged import Averaged
from reliability_core.predictions.basis import Basis, Spread


@dataclass(frozen=True)
class FromDraws(Averaged):
    """From draws that no one model of the whole stands beside. `fit` only names a model."""

    draws: Average

    def spread_of(self, *_: object, **__: object) -> Spread | None:
        return None

    def estimate_alone(self, *_: object) -> None:
        return None

    def forecast_alone(self, *_: object) -> None:
        return None

    def in_tail(self, age: float) -> bool:
        beyond = self._average.outlives(self.findings.data.largest, age)
        return beyond > TAIL_SHARE or self.outside(age, age)

    @property
    def _standard(self) -> bool:
        return False

    @property
    def _average(self) -> Average:
        return self.draws

    @property
    def _has_no_mean(self) -> bool:
        return False


def default_basis(findings: Findings, fallback: Fit) -> Basis:
    """What the predictions for a population with failures rest on, when no model is named."""
    population, chosen = findings.population, findings.recommendation.model
    fit = findings.fits[chosen] if chosen else fallback
    if findings.modes_differ:
        return FromDraws(findings, fit, population.competing)
    return Averaged(findings, fit) if chosen else FromDraws(findings, fit, population.average())


@extended_reals()
def counts_by_mode(findings: Findings, fleet: LifeData, horizon: float) -> dict[str, Counts]:
    """The failures to come in each mode, where a unit lost to one cannot fail in another."""
    law = cast(CompetingLaw, findings.population.competing.draws[0].law)
    ages, count = condense(fleet.lower, fleet.count, fewest=100)
    risks = law.by_mode(ages, horizon)
    return {
        name: Counts.of_risks(risk, count, np.ones(len(risk)))
        for name, risk in zip(law.modes, risks, strict=True)
    }
