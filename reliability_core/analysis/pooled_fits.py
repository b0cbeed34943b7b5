"""Every family fitted to the units of a population as if they were alike, and the choice among
those fits. Whether the units are alike is for `population_model.py` to say.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from reliability_core.ageing.verdict import Ageing, margin_for
from reliability_core.analysis.demand_risk import (
    DemandRisk,
    NoFailureBounds,
    counts_demands,
    weibayes,
)
from reliability_core.analysis.groups import GroupTest, bonferroni
from reliability_core.analysis.model_selection import Evidence, Recommendation, recommend
from reliability_core.analysis.population import Population
from reliability_core.analysis.risk_ratios import EffectSize, size_of_effect
from reliability_core.analysis.setup import Settings
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import find_grid
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve
from reliability_core.inference.fit import Fit
from reliability_core.inference.prior import Prior, WeibullPosterior
from reliability_core.inference.quantities import Estimate, hazard
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES, STANDARD
from reliability_core.numerics.arrays import extended_reals


@dataclass(frozen=True, eq=False)
class PooledFits:
    """Each result is worked out when first asked for."""

    population: Population
    settings: Settings = field(default_factory=Settings)

    @property
    def data(self) -> LifeData:
        return self.population.data

    @property
    def confidence(self) -> Confidence:
        return self.settings.confidence

    @property
    def empirical(self) -> EmpiricalCurve:
        return self.population.empirical

    @lazy
    def fits(self) -> dict[str, Fit]:
        return {key: fit for key, fit in self._outcomes.items() if isinstance(fit, Fit)}

    @lazy
    def no_estimate(self) -> dict[str, str]:
        return {key: reason for key, reason in self._outcomes.items() if isinstance(reason, str)}

    @property
    def _outcomes(self) -> dict[str, Fit | str]:
        usual, also = self.population.families, self.settings.also
        keys = [key for key, family in FAMILIES.items() if family in usual or key in also]
        return {key: self.population.outcome(key) for key in keys}

    @property
    def shape_key(self) -> str:
        return self.population.shape_key

    @property
    def shape_fit(self) -> Fit | None:
        """The Weibull fit: discrete if the ages are whole numbers, and otherwise continuous."""
        outcome = self.population.outcome(self.shape_key)
        return outcome if isinstance(outcome, Fit) else None

    @lazy
    def pooled_ageing(self) -> Ageing:
        """The verdict on all units and failure modes together."""
        if (shape := self.population.shape) is None:
            return Ageing("undetermined", self.no_estimate[self.shape_key])
        return self.population.verdict(shape, self.confidence)

    @lazy
    def evidence(self) -> Evidence:
        maintained, margin = self.settings.maintained, margin_for(self.confidence)
        return Evidence(
            self.data, self.fits, self.no_estimate, self.pooled_ageing, maintained, margin
        )

    @lazy
    def recommendation(self) -> Recommendation:
        return recommend(self.evidence)

    @property
    def recommended_fit(self) -> Fit | None:
        key = self.recommendation.model
        return self.fits[key] if key else None

    @property
    def in_full(self) -> list[str]:
        """The models whose intervals and tests are given. Those of the others take seconds."""
        wanted = (self.recommendation.model, *self.settings.also)
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key in wanted]

    def estimates(self, key: str) -> dict[str, Estimate]:
        return self.fits[key].estimates(self.confidence)

    @lazy
    def informed(self) -> WeibullPosterior | None:
        """The posterior, if the user gave a prior for life and it has one."""
        if self.settings.prior.beta is None:
            return None
        outcome = self.population.informed(self.settings.prior)
        return None if isinstance(outcome, str) else outcome

    @property
    def prior_in_use(self) -> Prior:
        return self.settings.prior if self.informed else Prior()

    @property
    def no_failures(self) -> NoFailureBounds | None:
        known = self.settings.prior.beta
        beta = known[0] if known and known[0] == known[1] else self.settings.assumed_beta
        return weibayes(self.data, self.confidence.level, beta)

    @property
    def demand_risk(self) -> DemandRisk | None:
        data = self.data
        if not counts_demands(data):
            return None
        demands = data.total_demands
        if data.has_intervals:
            # The demands up to a failure between inspections are not known. These fit alike.
            constant = self.fits.get("geometric")
            demands = (
                data.failures / constant.model.params["p"] if constant else demands + data.failures
            )
        return DemandRisk(data.failures, demands, self.settings.prior.risk_prior)

    @lazy
    def grid(self) -> float | None:
        """A step to which the ages seem to be rounded, while nobody has said how."""
        return find_grid(self.data) if self.population.recording.step is None else None

    @lazy
    def crow_amsaa_mtbf(self) -> tuple[float, Estimate] | None:
        """One system's present age, and the reciprocal of its Weibull hazard there.

        This is the instantaneous mean time between failures of the power-law process.
        """
        history, fit = self.population.history, self.shape_fit
        if not self.population.is_one_system or history is None or fit is None:
            return None
        age = float(history.stops[-1] - history.born[-1])
        next_demand = age + 1 if fit.law.discrete else age
        risk = fit.estimate(hazard(next_demand, fit.law.discrete), self.confidence.for_risks)
        with extended_reals():
            value, low, high = (1 / np.array([risk.value, risk.high, risk.low])).tolist()
        return age, Estimate(value, low, high, self.confidence.sides)

    # What might set the units apart.

    @lazy
    def groups(self) -> dict[str, PooledFits]:
        return {k: PooledFits(group, self.settings) for k, group in self.population.groups.items()}

    @lazy
    def modes(self) -> dict[str, PooledFits]:
        return {k: PooledFits(mode, self.settings) for k, mode in self.population.modes.items()}

    @property
    def group_column(self) -> str:
        labels = self.population.effects.groups
        return labels.column if labels else ""

    @lazy
    def group_test(self) -> GroupTest | None:
        effect = self.population.effects.by_name.get(self.group_column) if self.groups else None
        return None if effect is None or effect.p_value is None else GroupTest(effect.p_value)

    @lazy
    def effect_sizes(self) -> dict[str, EffectSize]:
        """Of each effect that is in use or could be, beside those in use. Its intervals allow for
        as many looks as its p-value does."""
        sizes = {}
        for name, effect in self.population.effects.by_name.items():
            if effect.structure is not None:
                fit = self.population.fitted(effect.structure)
                size = size_of_effect(fit, name, bonferroni(self.confidence, effect.looks))
                sizes[name] = size if effect.is_shown or effect.used else size.not_shown()
        return sizes

    @lazy
    def idle_rate(self) -> Estimate | None:
        """A unit's failures a year while idle. None where the records cannot tell."""
        idle = self.population.effects.idle
        return idle.a_year(self.confidence) if idle else None
