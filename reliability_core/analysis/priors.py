"""The posterior of life under the user's priors, beside what the data say alone."""

from __future__ import annotations

from typing import Any

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.new_unit import new_unit
from reliability_core.inference import quantities
from reliability_core.inference.prior import Prior
from reliability_core.inference.quantities import Estimate
from reliability_core.models import EXTENDED, FAMILIES
from reliability_core.wording import p_value

CONFLICT = 0.05
NAMES = ("beta", "b10")


def with_knowledge(findings: LifeFindings) -> dict[str, Estimate]:
    """Posterior medians and intervals. B10 is not rounded to a whole demand."""
    assert findings.informed is not None
    average = shapes = findings.informed.average
    model, population = findings.informed.centre.model, findings.population
    if findings.has_effects:  # Then B10 is that of the unit whose life is given by default.
        laws = population.unit_laws(True, findings.settings.prior)
        unit = new_unit(population.regression, population.effects.waits, {})
        average, shapes = laws.of_a_new_unit(unit.values, unit.wait), laws.baselines
    return {
        "beta": shapes.estimate(quantities.named(model, "beta"), findings.confidence.two_sided),
        "b10": average.estimate(quantities.b_life(0.1, False), findings.confidence),
    }


def data_alone(findings: LifeFindings) -> dict[str, Estimate | None]:
    """Of the same model."""
    if findings.has_effects:
        population = findings.population
        unit = new_unit(population.regression, population.effects.waits, {})
        laws = population.unit_laws(True, Prior()).of_a_new_unit(unit.values, unit.wait)
        life = laws.estimate(quantities.b_life(0.1, False), findings.confidence)
        return {"beta": findings.ageing.beta, "b10": life}
    fit = findings.shape_fit
    b10 = fit.estimate(quantities.b_life(0.1, False), findings.confidence) if fit else None
    return {"beta": findings.pooled_ageing.beta if fit else None, "b10": b10}


def reliance(findings: LifeFindings) -> str:
    """How much of the answer comes from the prior."""
    assert findings.informed is not None
    shares = findings.informed.from_prior
    said = f"Your range supplies {shares['beta']:.0%} of what is known of β"
    return said + (
        f", and {shares['b10']:.0%} of what is known of B10." if "b10" in shares else "."
    )


def not_used(reason: str) -> str:
    return f"Your knowledge of life is not used. {reason}"


def warnings(findings: LifeFindings) -> list[str]:
    if findings.settings.prior.beta is None:
        return []
    if (informed := findings.informed) is None:
        outcome = findings.population.informed(findings.settings.prior)
        return [not_used(str(outcome))]
    said, chosen = [], findings.recommendation.model
    if informed.conflict < CONFLICT:
        said.append(
            f"The data contradict your knowledge of life ({p_value(informed.conflict)}). Figures "
            "that use it are a compromise that may suit neither: check the ranges, and the data."
        )
    further = chosen is not None and FAMILIES[chosen] in EXTENDED
    if (
        findings.modes_differ
        or further
        or (chosen and findings.evidence.rejected(findings.shape_key))
    ):
        said.append(
            "Your knowledge is of one Weibull life, and these data do not follow one. Figures that "
            "use it are unreliable."
        )
    return said


def posterior_to_dict(findings: LifeFindings) -> dict[str, Any] | None:
    if (informed := findings.informed) is None:
        return None
    known, alone = with_knowledge(findings), data_alone(findings)
    found: dict[str, Any] = {
        name: {
            "median": known[name].value,
            "interval": [known[name].low, known[name].high],
            "from_prior": informed.from_prior.get(name, 0.0),
            "data_alone": (own := alone[name])
            and {"value": own.value, "interval": [own.low, own.high]},
        }
        for name in NAMES
    }
    conflict = {"conflict": informed.conflict < CONFLICT, "conflict_p_value": informed.conflict}
    return {"model": informed.centre.model.key, **found, **conflict}
