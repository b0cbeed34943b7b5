"""Findings: the conclusions that the page, the report and the command line all render."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.ageing.shape import Shape
from reliability_core.ageing.verdict import Ageing, agrees, as_growth, judge_ageing, margin_for
from reliability_core.analysis.demand_risk import DemandRisk, counts_demands
from reliability_core.analysis.groups import (
    MODES,
    GroupTest,
    PartNames,
    bonferroni,
    clearest_verdict,
    compare_groups,
    from_common_shape,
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
from reliability_core.analysis.no_failures import NoFailureBounds, bound_without_failures
from reliability_core.analysis.population import Parts, Population
from reliability_core.analysis.setup import Settings, Setup
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import find_grid
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve
from reliability_core.inference.fit import Fit
from reliability_core.inference.informed import Informed
from reliability_core.inference.knowledge import Knowledge
from reliability_core.inference.quantities import Estimate, hazard
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, STANDARD
from reliability_core.numerics.arrays import extended_reals
from reliability_core.repairable import repair_of
from reliability_core.repairable.repair_model import RepairModel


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
        return Setup(self.settings, self.population.recording, self.population.seed)

    @property
    def keywords_in_play(self) -> set[str]:
        keywords = set(Setup().keywords())
        if self.data.failures:
            keywords -= {"assumed_beta"}
        if not counts_demands(self.data):
            keywords -= {"prior_risk", "prior_mean_risk"}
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
        return DemandRisk(data.failures, demands, self.settings.knowledge.risk_prior)

    @property
    def scale(self) -> float:
        """The greatest age or, if no unit has seen service, the least B10 that the user expects."""
        expected_b10 = self.settings.knowledge.b10
        return self.data.largest or (expected_b10[0] if expected_b10 else 0.0)

    def under(self, settings: Settings) -> LifeFindings:
        return replace(self, settings=settings)

    def first_look(self) -> LifeFindings:
        return self if usual_families(self.data) == list(STANDARD) else replace(self, quick=True)

    @property
    def empirical(self) -> EmpiricalCurve:
        return self.population.empirical

    @lazy
    def informed(self) -> Informed | None:
        """The posterior, if the user gave knowledge of life and it has one."""
        if self.settings.knowledge.beta is None:
            return None
        found = self.population.informed(self.settings.knowledge)
        return None if isinstance(found, str) else found

    def without_knowledge(self) -> LifeFindings:
        return replace(self, settings=replace(self.settings, knowledge=Knowledge()))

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
        modes, groups = self.population.modes, self.population.groups
        if self.modes_differ:
            return self._clearest(modes, MODES)
        if not self.groups_differ:
            return as_growth(self.pooled_ageing) if self.is_one_system else self.pooled_ageing
        names = groups_named_by(self.group_column, self.population.has_parts)
        if not names.always_apart and groups.common and groups.share_a_shape:
            return from_common_shape(self._judged(groups.common), names, groups.common.p_value)
        return self._clearest(groups, names)

    def _judged(self, shape: Shape) -> Ageing:
        return judge_ageing(shape, self.confidence, self.population.recording, self.population.seed)

    def _clearest(self, parts: Parts, names: PartNames) -> Ageing:
        judged = {name: part for name, part in parts.items() if part.shape is not None}
        if not judged:
            return Ageing("undetermined", f"{names.why_apart}, and none has an estimate of β.")
        strict = replace(self.settings, confidence=bonferroni(self.confidence, len(judged)))
        verdicts = {
            name: LifeFindings(part, strict, quick=True).ageing for name, part in judged.items()
        }
        return clearest_verdict(verdicts, names, parts.common.p_value if parts.common else None)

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

    def _of_each(self, parts: Parts) -> dict[str, LifeFindings]:
        return {name: LifeFindings(part, self.settings, quick=True) for name, part in parts.items()}

    def counting_only(self, modes: tuple[str, ...]) -> LifeFindings:
        return LifeFindings(self.population.counting_only(modes), self.settings, self.quick)

    @property
    def group_column(self) -> str:
        labels = self.population.screening.groups
        return labels.column if labels else ""

    @lazy
    def group_test(self) -> GroupTest | None:
        if found := [c.p_value for c in self.population.screening.conditions if c.use == "group"]:
            return GroupTest(min(found), "likelihood ratio, allowing for the columns tested")
        if not self.groups or self.shape_fit is None:
            return None
        fits = {name: part.shape_fit for name, part in self.groups.items() if part.shape_fit}
        return compare_groups(self.shape_fit, [part.data for part in self.groups.values()], fits)

    @property
    def group_noun(self) -> str:
        """Kinds of part are analysed as the groups."""
        return "part" if self.population.has_parts else "group"

    @property
    def groups_differ(self) -> bool:
        """Kinds of part always do, whatever a test says."""
        return self.population.has_parts or bool(self.group_test and self.group_test.differ)

    @property
    def modes_differ(self) -> bool:
        """In shape. Modes of one shape add up to that shape, so pooling them hides nothing."""
        if self.population.has_parts:
            return False
        modes = self.population.modes
        return modes.common is not None and not modes.share_a_shape

    @property
    def is_mixed(self) -> bool:
        """Whether the pooled fits describe no one kind of unit or failure."""
        return self.groups_differ or self.modes_differ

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
    def present_mtbf(self) -> tuple[float, Estimate] | None:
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
        return find_grid([self.data]) if self.population.recording.step is None else None

    @property
    def verdict_doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""
        if self.is_mixed:
            parts, about = self.parts_that_differ, self.ageing.about
            doubts = (part.verdict_doubt for name, part in parts.items() if about in (None, name))
            return next(filter(None, doubts), None)
        chosen = self.recommendation.model
        if chosen and FAMILIES[chosen] in EXTENDED and not self.evidence.rejected(chosen):
            if agrees(self.ageing, self.fits[chosen]):
                return None
            return "It rests on the Weibull shape, which fits clearly worse than the one chosen."
        if chosen and (self.evidence.rejected(self.shape_key) or self.evidence.rejected(chosen)):
            return "It rests on the Weibull shape, which the data reject."
        return None

    @property
    def no_failures(self) -> NoFailureBounds | None:
        known = self.settings.knowledge.beta
        beta = known[0] if known and known[0] == known[1] else self.settings.assumed_beta
        return bound_without_failures(self.data, self.confidence.level, beta)

    def estimates(self, key: str) -> dict[str, Estimate]:
        return self.fits[key].estimates(self.confidence)

    @property
    def in_full(self) -> list[str]:
        """The models whose intervals and tests are given. Those of the others take seconds."""
        wanted = (self.recommendation.model, *self.settings.also)
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key in wanted]
