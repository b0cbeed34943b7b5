"""Predictions from parts: failure modes that compete, and groups that add up."""

from __future__ import annotations

from dataclasses import replace
from typing import cast

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, repair_of
from reliability_core.decisions.failure_count import Counts, matching
from reliability_core.decisions.repaired_forecast import RepairedFleet
from reliability_core.inference.competing import CompetingLaw
from reliability_core.inference.fit import Fit
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.numerics.quadrature import condense
from reliability_core.prediction.averaged import Averaged, FromDraws
from reliability_core.prediction.basis import Basis
from reliability_core.prediction.informed import informed_basis


def default_basis(findings: Findings, fallback: Fit) -> Basis:
    """What the predictions for a population rest on, when no model is named."""
    if informed := informed_basis(findings):
        return informed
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
    if (repair := repair_of(findings.data)) in ("renews", "continues"):
        return _repeated_by_mode(
            law, RepairedFleet(fleet, horizon, repair), risks @ count, ages, count
        )
    return {
        name: Counts.of_risks(risk, count, np.ones(len(risk)))
        for name, risk in zip(law.modes, risks, strict=True)
    }


def _repeated_by_mode(
    law: CompetingLaw, repaired: RepairedFleet, first: Array, ages: Array, count: Array
) -> dict[str, Counts]:
    """`first` holds the first failures, for each mode and draw. Renewed units are young again."""
    total, shortfall = repaired.moments(law).T
    if repaired.repair == "continues":
        weights = law.increments(ages[None, :], ages[None, :] + repaired.horizon) @ count
    else:
        young = law.by_mode(np.zeros(1), np.ceil(repaired.horizon / 2))[..., 0]
        weights = first + young / young.sum(axis=0) * np.maximum(total - first.sum(axis=0), 0)
    shares, units = np.nan_to_num(weights / weights.sum(axis=0)), repaired.fleet.units
    return {
        name: replace(
            matching(units, share * total, share**2 * shortfall, np.ones(len(total))), most=2**62
        )
        for name, share in zip(law.modes, shares, strict=True)
    }
