"""Fitting by eye: the data to lay under a model's curves, and a score for any parameters."""

from dataclasses import dataclass

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.inference.empirical import BinnedHazard, EmpiricalCurve, binned_hazard
from reliability_core.likelihood.terms import Terms
from reliability_core.models import law_of
from reliability_core.models.model import Model


@dataclass(frozen=True)
class Observed:
    curve: EmpiricalCurve
    bins: BinnedHazard | None
    unit: str
    end: float
    terms: dict[bool, Terms]
    """For continuous models and, where ages are whole, for discrete ones."""

    @property
    def most_failed(self) -> float:
        """The top of an axis that leaves room round the data."""
        return min(1.0, 2 * float(self.curve.cdf.max())) or 1.0

    @property
    def tallest(self) -> float:
        return 2 * float(np.nanmax(self.bins.rate, initial=0.0)) if self.bins else 0.0

    def score(self, model: Model) -> float | None:
        """The log-likelihood. None for a model that counts demands, where ages are not whole."""
        law = law_of(model)
        return self.terms[law.discrete].loglik(law).item() if law.discrete in self.terms else None


def observed(findings: LifeFindings) -> Observed:
    data = findings.data
    terms = {whole: Terms.of(data, whole, condensed=True) for whole in {False, data.whole}}
    bins = binned_hazard(data, findings.confidence.level)
    return Observed(
        findings.empirical, bins, data.unit, max(1.1 * data.largest, 4.0 * data.whole), terms
    )


def shortfall(seen: Observed, model: Model, best: Model) -> float:
    """How far a model's score lies below that of the best of its family, scored alike."""
    own, greatest = seen.score(model), seen.score(type(best)(**best.params))
    return 0.0 if own is None or greatest is None else greatest - own


def best_fit(findings: LifeFindings, key: str) -> Model | str:
    """Or the reason that there is none."""
    outcome = findings.population.outcome(key)
    return outcome if isinstance(outcome, str) else outcome.model


def fitted_models(findings: LifeFindings) -> list[Model]:
    """Those that the analysis gives in full."""
    return [findings.fits[key].model for key in findings.in_full]


def recommended_model(findings: LifeFindings) -> Model | None:
    chosen = findings.recommendation.model
    return findings.fits[chosen].model if chosen else None
