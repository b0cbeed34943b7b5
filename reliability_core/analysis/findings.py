"""Findings: the conclusions that the page, the report and the command line all render."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.ageing.shape import Shape
from reliability_core.ageing.verdict import (
    Ageing,
    agrees,
    as_reliability_growth,
    judge_ageing,
    margin_for,
)
from reliability_core.analysis.demand_risk import DemandRisk, counts_demands
from reliability_core.analysis.groups import (
    MODES,
    Clarity,
    CommonShape,
    GroupTest,
    PartNames,
    bonferroni,
    clarity_at_most,
    clearest_verdict,
    groups_named_by,
)
from reliability_core.analysis.model_selection import (
    Evidence,
    Recommendation,
    beats,
    best_simple,
    recommend,
    usual_families,
)
from reliability_core.analysis.no_failures import NoFailureBounds, weibayes
from reliability_core.analysis.population import Population
from reliability_core.analysis.risk_ratios import EffectSize, size_of_effect
from reliability_core.analysis.setup import Settings, Setup
from reliability_core.data.calendar_periods import Timing
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.data.recording import find_grid, unscheduled_removals
from reliability_core.errors import NoEstimateError
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve
from reliability_core.inference.fit import Fit, maximum_likelihood_fit
from reliability_core.inference.prior import Prior, WeibullPosterior
from reliability_core.inference.quantities import Estimate, hazard
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, STANDARD
from reliability_core.numerics.arrays import extended_reals
from reliability_core.repairable import repair_of
from reliability_core.repairable.repair_model import RepairModel
from reliability_core.wording import p_value

_REJECTED = "It rests on the Weibull shape, which the data reject."
_ALL_WHILE_IDLE = (
    "Failures that arise while idle could explain the whole record, so it says nothing of wear "
    "from the demands themselves. That does not show that there is none."
)


class Findings(ABC):
    """What every kind of record gives. Each part is worked out when first asked for."""

    settings: Settings

    @property
    @abstractmethod
    def given(self) -> LifeData:
        """The data as the user gave them."""

    @property
    @abstractmethod
    def data(self) -> LifeData:
        """The same, with any rounding of the ages allowed for."""

    @property
    @abstractmethod
    def setup(self) -> Setup: ...

    @property
    @abstractmethod
    def keywords_in_play(self) -> set[str]:
        """The keywords of `analyse` that bear on these data. A form offers no others."""

    @property
    @abstractmethod
    def demand_risk(self) -> DemandRisk | None:
        """None for ages that count no demands."""

    @property
    @abstractmethod
    def scale(self) -> float:
        """A number of demands that is large for these data, to set the usual questions by."""

    @property
    @abstractmethod
    def ageing(self) -> Ageing: ...

    @property
    @abstractmethod
    def recommendation(self) -> Recommendation: ...

    @property
    @abstractmethod
    def no_estimate(self) -> dict[str, str]:
        """The reason, for each model that has none."""

    @abstractmethod
    def under(self, settings: Settings) -> Findings:
        """With other settings, and whatever has been fitted so far."""

    @property
    def confidence(self) -> Confidence:
        return self.settings.confidence

    def first_look(self) -> Findings:
        """Without what a first screen can wait for: this same object, if that is nothing."""
        return self


@dataclass(frozen=True, eq=False)
class LifeFindings(Findings):
    """Of lives, whether they were given as such or cut from histories."""

    population: Population
    settings: Settings = field(default_factory=Settings)
    quick: bool = False
    """Leave out the models that need many failures. They are slow, and the verdict needs none."""

    @property
    def given(self) -> LifeData:
        return self.population.given

    @property
    def data(self) -> LifeData:
        return self.population.data

    @property
    def setup(self) -> Setup:
        own = self.population
        return Setup(self.settings, own.recording, own.seed, tuple(own.chosen.items()))

    @property
    def keywords_in_play(self) -> set[str]:
        keywords = set(Setup().keywords())
        if self.data.failures:
            keywords -= {"assumed_beta"}
        if not counts_demands(self.data):
            keywords -= {"prior_risk", "prior_mean_risk"}
        if Timing.of(rows_of(self.data)) is None:
            keywords -= {"leave_out_last"}
        if not unscheduled_removals(self.given).any():
            keywords -= {"removals"}
        return keywords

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

    @property
    def scale(self) -> float:
        """The greatest age or, if no unit has seen service, the least B10 that the user expects."""
        expected_b10 = self.settings.prior.b10
        return self.data.largest or (expected_b10[0] if expected_b10 else 0.0)

    def under(self, settings: Settings) -> LifeFindings:
        return replace(self, settings=settings)

    def first_look(self) -> LifeFindings:
        return self if usual_families(self.data) == list(STANDARD) else replace(self, quick=True)

    @property
    def empirical(self) -> EmpiricalCurve:
        return self.population.empirical

    @lazy
    def informed(self) -> WeibullPosterior | None:
        """The posterior, if the user gave knowledge of life and it has one."""
        if self.settings.prior.beta is None:
            return None
        found = self.population.informed(self.settings.prior)
        return None if isinstance(found, str) else found

    @property
    def prior_in_use(self) -> Prior:
        return self.settings.prior if self.informed else Prior()

    def without_prior(self) -> LifeFindings:
        return replace(self, settings=replace(self.settings, prior=Prior()))

    @lazy
    def fits(self) -> dict[str, Fit]:
        return {key: fit for key, fit in self._outcomes.items() if isinstance(fit, Fit)}

    @lazy
    def no_estimate(self) -> dict[str, str]:
        return {key: reason for key, reason in self._outcomes.items() if isinstance(reason, str)}

    @property
    def _outcomes(self) -> dict[str, Fit | str]:
        usual = STANDARD if self.quick else usual_families(self.data)
        keys = [k for k, family in FAMILIES.items() if family in usual or k in self.settings.also]
        return {key: self.population.outcome(key) for key in keys}

    @property
    def shape_key(self) -> str:
        return self.population.shape_key

    @property
    def shape_fit(self) -> Fit | None:
        """The Weibull fit of all units together."""
        outcome = self.population.outcome(self.shape_key)
        return outcome if isinstance(outcome, Fit) else None

    @lazy
    def pooled_ageing(self) -> Ageing:
        """Of all units and modes together."""
        if self.population.shape is None:
            return Ageing("undetermined", self.no_estimate[self.shape_key])
        return self.population.verdict(self.confidence)

    @lazy
    def ageing(self) -> Ageing:
        """The verdict to lead with."""
        population = self.population
        if self.modes_differ:
            return self._clearest(population.modes, population.common_to_modes, MODES)
        if self.groups_apart:
            names = groups_named_by(self.group_column)
            return self._clearest(population.groups, population.common_to_groups, names)
        found = self._remaining_ageing() if self.has_effects else self.pooled_ageing
        return as_reliability_growth(found) if self.is_one_system else found

    @property
    def judged_apart(self) -> dict[str, LifeFindings]:
        """The modes or the groups of which the verdict is the clearest, if there are any."""
        apart = self.modes if self.modes_differ else self.groups if self.groups_apart else {}
        return {name: own for name, own in apart.items() if own.population.shape is not None}

    @property
    def verdict_pools_units(self) -> bool:
        """Whether the effects fit the failures too well to leave an estimate of β.

        Leaving them out can only blur so steep a rise.
        """
        if not self.has_effects or (fit := self.population.regression).exists:
            return False
        return self.pooled_ageing.established or not fit.bounds_beta

    def _remaining_ageing(self) -> Ageing:
        """Once the effects are allowed for."""
        population = self.population
        fit, effects = population.regression, population.effects
        allowing = f"This allows for {effects.in_words}"
        if self.verdict_pools_units:
            note = (
                f"β has no finite estimate with {effects.in_words}, so this is of all units pooled."
            )
            return replace(self.pooled_ageing, detail=f"{self.pooled_ageing.detail} {note}")
        found = judge_ageing(fit, self.confidence, population.recording, population.seed)
        if fit.structure.idle and found.beta and (found.beta.low, found.beta.high) == (0, np.inf):
            return Ageing("no_evidence", _ALL_WHILE_IDLE)
        if self.groups_differ and (common := population.common_to_groups) and common.p_value:
            allowing += f" (one β for all groups is not rejected, {p_value(common.p_value)})"
        return replace(found, detail=f"{found.detail} {allowing}.")

    def _clearest(
        self, parts: dict[str, Population], common: CommonShape | None, names: PartNames
    ) -> Ageing:
        judged = {name: part for name, part in parts.items() if part.shape is not None}
        if not judged:
            return Ageing("undetermined", f"{names.why_apart}, and none has an estimate of β.")
        strict = replace(self.settings, confidence=bonferroni(self.confidence, len(judged)))
        each = {name: LifeFindings(part, strict, quick=True) for name, part in judged.items()}
        ceilings = {name: part._clarity_at_most() for name, part in each.items()}
        p = common.p_value if common else None
        return clearest_verdict(ceilings, lambda name: each[name].ageing, names, p)

    def _clarity_at_most(self) -> Clarity:
        return clarity_at_most(self.shape_judged, self.confidence, self.population.recording)

    @property
    def shape_judged(self) -> Shape | None:
        """The evidence that the verdict rests on. None if it is the clearest of several."""
        if self.modes_differ or self.groups_apart:
            return None
        regresses = self.has_effects and not self.verdict_pools_units
        return self.population.regression if regresses else self.population.shape

    @lazy
    def evidence(self) -> Evidence:
        maintained, margin = self.settings.maintained, margin_for(self.confidence)
        return Evidence(
            self.data, self.fits, self.no_estimate, self.pooled_ageing, maintained, margin
        )

    @property
    def a_further_shape_wins(self) -> bool:
        """Whether the models that a quick analysis leaves out could change what it recommends."""
        simple = best_simple(self.fits)
        further = [fit for key, fit in self.fits.items() if FAMILIES[key] in EXTENDED]
        return simple is not None and any(beats(fit, simple) for fit in further)

    @lazy
    def recommendation(self) -> Recommendation:
        return recommend(self.evidence)

    @lazy
    def groups(self) -> dict[str, LifeFindings]:
        return self._of_each(self.population.groups)

    @lazy
    def modes(self) -> dict[str, LifeFindings]:
        return self._of_each(self.population.modes)

    @lazy
    def by_repair(self) -> dict[RepairModel, LifeFindings]:
        return {
            repair: self
            if part is self.population
            else LifeFindings(part, self.settings, quick=True)
            for repair, part in self.population.by_repair.items()
        }

    def _of_each(self, parts: dict[str, Population]) -> dict[str, LifeFindings]:
        return {name: LifeFindings(part, self.settings, quick=True) for name, part in parts.items()}

    def counting_only(self, modes: tuple[str, ...]) -> LifeFindings:
        return LifeFindings(self.population.counting_only(modes), self.settings, self.quick)

    @property
    def group_column(self) -> str:
        labels = self.population.effects.groups
        return labels.column if labels else ""

    @lazy
    def group_test(self) -> GroupTest | None:
        effects = self.population.effects
        if effects.groups is None or not self.groups:
            return None
        effect = effects.by_name.get(effects.groups.column)
        return None if effect is None or effect.p_value is None else GroupTest(effect.p_value)

    @property
    def groups_differ(self) -> bool:
        return self.population.effects.structure.has(self.group_column)

    @property
    def groups_apart(self) -> bool:
        """Whether each has a shape of its own, and so its own model."""
        if not self.groups_differ:
            return False
        return (common := self.population.common_to_groups) is not None and not common.holds

    @property
    def modes_differ(self) -> bool:
        """In shape. Modes of one shape add up to that shape, so pooling them hides nothing."""
        return (common := self.population.common_to_modes) is not None and not common.holds

    @property
    def has_effects(self) -> bool:
        """Whether one regression gives each unit its own risk."""
        return bool(self.population.effects.structure) and not self.groups_apart

    @property
    def is_mixed(self) -> bool:
        """Whether the pooled fits describe no one kind of unit or failure."""
        return self.groups_differ or self.modes_differ or self.has_effects

    @lazy
    def effect_sizes(self) -> dict[str, EffectSize]:
        """Of each effect that is in use or could be, beside those in use."""
        population = self.population
        return {
            name: size_of_effect(population.fitted(effect.structure), name, self.confidence)
            for name, effect in population.effects.by_name.items()
            if effect.structure is not None
        }

    @lazy
    def idle_rate(self) -> Estimate | None:
        """A unit's failures a year while idle. None where the records cannot tell."""
        idle = self.population.effects.idle
        return idle.a_year(self.confidence) if idle else None

    @property
    def if_removals_were_worn(self) -> LifeFindings | None:
        """None unless many units were removed at scattered ages, and nobody has said why."""
        population = self.population
        if population.recording.removals != "unknown" or not population.removals_in_doubt:
            return None
        return replace(self, population=population.if_removals_were_worn)

    def allowing_for(self, names: frozenset[str]) -> LifeFindings:
        return replace(self, population=self.population.allowing_for(names))

    @property
    def parts_that_differ(self) -> dict[str, LifeFindings]:
        """The failure modes if they do, or else the groups if those do."""
        if self.modes_differ:
            return self.modes
        return self.groups if self.groups_differ else {}

    @property
    def is_one_system(self) -> bool:
        """One unit under minimal repair, as in a reliability growth test."""
        history = self.population.history
        return history is not None and history.units == 1 and repair_of(self.data).keeps_age

    @lazy
    def crow_amsaa_mtbf(self) -> tuple[float, Estimate] | None:
        """One system's present age, and the reciprocal of its Weibull hazard there.

        This is the instantaneous mean time between failures of the power-law process.
        """
        history, fit = self.population.history, self.shape_fit
        if not self.is_one_system or history is None or fit is None:
            return None
        age = float(history.stops[-1] - history.born[-1])
        next_demand = age + 1 if fit.law.discrete else age
        risk = fit.estimate(hazard(next_demand, fit.law.discrete), self.confidence.for_risks)
        with extended_reals():
            value, low, high = (1 / np.array([risk.value, risk.high, risk.low])).tolist()
        return age, Estimate(value, low, high, self.confidence.sides)

    @lazy
    def grid(self) -> float | None:
        """A step to which the ages seem to be rounded, while nobody has said how."""
        return find_grid(self.data) if self.population.recording.step is None else None

    @property
    def verdict_doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""
        if self.is_mixed and not (self.modes_differ or self.groups_apart):
            return _REJECTED if self._regression_is_rejected else None
        if self.is_mixed:
            parts, about = self.parts_that_differ, self.ageing.about
            return parts[about].verdict_doubt if about is not None else None
        if self.quick and not self.settings.also:
            # Among the standard models, any but a Weibull is chosen only if it passes its test.
            rejected = self.shape_fit is not None and self.shape_fit.goodness.adequate is False
            return _REJECTED if rejected else None
        chosen = self.recommendation.model
        if chosen and FAMILIES[chosen] in EXTENDED and not self.evidence.rejected(chosen):
            if agrees(self.ageing, self.fits[chosen]):
                return None
            return "It rests on the Weibull shape, which fits clearly worse than the one chosen."
        if chosen and (self.evidence.rejected(self.shape_key) or self.evidence.rejected(chosen)):
            return _REJECTED
        return None

    @lazy
    def _regression_is_rejected(self) -> bool:
        """By the test of fit, on the lives as if all were of one unit."""
        if (rescaled := self.population.regression.rescaled) is None:
            return False
        try:
            fit = maximum_likelihood_fit(FAMILIES["weibull"], rescaled[0], self.population.seed)
        except NoEstimateError:
            return False
        return fit.goodness.adequate is False

    @property
    def no_failures(self) -> NoFailureBounds | None:
        known = self.settings.prior.beta
        beta = known[0] if known and known[0] == known[1] else self.settings.assumed_beta
        return weibayes(self.data, self.confidence.level, beta)

    def estimates(self, key: str) -> dict[str, Estimate]:
        return self.fits[key].estimates(self.confidence)

    @property
    def in_full(self) -> list[str]:
        """The models whose intervals and tests are given. Those of the others take seconds."""
        wanted = (self.recommendation.model, *self.settings.also)
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key in wanted]
