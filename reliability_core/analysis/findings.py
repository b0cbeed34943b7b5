"""Findings: the conclusions that the page, the report and the command line all render."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from reliability_core.ageing.shape import Shape
from reliability_core.ageing.verdict import Ageing, agrees, judge_ageing, margin_for
from reliability_core.analysis import headline
from reliability_core.analysis.counts import CountFindings
from reliability_core.analysis.groups import GroupTest, compare_groups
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
from reliability_core.arguments import require_numbers
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import find_grid
from reliability_core.data.roster import Repair
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve
from reliability_core.inference.fit import Fit
from reliability_core.inference.informed import Informed
from reliability_core.inference.knowledge import Knowledge
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, STANDARD


@dataclass(frozen=True)
class Settings:
    confidence: Confidence = field(default_factory=Confidence)
    maintained: bool = False
    assumed_beta: float = 2.0
    also: tuple[str, ...] = ()
    """The keys of models to fit and show in full, beyond the usual ones."""
    knowledge: Knowledge = field(default_factory=Knowledge)

    def __post_init__(self) -> None:
        require_numbers(assumed_beta=self.assumed_beta)
        if not 0.1 <= self.assumed_beta <= 100:
            raise ValueError(f"assumed_beta must be from 0.1 to 100, not {self.assumed_beta}.")
        for key in self.also:
            if key not in FAMILIES:
                raise ValueError(f"also takes the models {', '.join(FAMILIES)}, not {key!r}.")


@dataclass(frozen=True, eq=False)
class Findings:
    """Each part is worked out when first asked for."""

    population: Population
    settings: Settings = field(default_factory=Settings)
    quick: bool = False
    """Leave out the models that need many failures. They are slow, and the verdict needs none."""

    @property
    def data(self) -> LifeData:
        return self.population.data

    @property
    def confidence(self) -> Confidence:
        return self.settings.confidence

    @property
    def empirical(self) -> EmpiricalCurve:
        return self.population.empirical

    @property
    def counts(self) -> CountFindings | None:
        """For data that are only totals of failures and demands."""
        return self.population.counts

    @lazy
    def informed(self) -> Informed | None:
        """The posterior, if the user gave knowledge of life and it has one."""
        if self.settings.knowledge.beta is None:
            return None
        found = self.population.informed(self.settings.knowledge)
        return None if isinstance(found, str) else found

    def without_knowledge(self) -> Findings:
        return replace(self, settings=replace(self.settings, knowledge=Knowledge()))

    def completed(self) -> Findings:
        """With every model that the data allow: this same object, if it has them already."""
        lacking = self.quick and usual_families(self.data) != list(STANDARD)
        return replace(self, quick=False) if lacking else self

    @lazy
    def fits(self) -> dict[str, Fit]:
        return {key: fit for key, fit in self._outcomes.items() if isinstance(fit, Fit)}

    @lazy
    def no_estimate(self) -> dict[str, str]:
        return {key: reason for key, reason in self._outcomes.items() if isinstance(reason, str)}

    @property
    def _outcomes(self) -> dict[str, Fit | str]:
        usual = usual_families(self.data, self.quick)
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
            return self._clearest(modes, headline.MODES)
        if not self.groups_differ:
            return self.pooled_ageing
        kind = headline.groups_of(self.group_column)
        if groups.common and groups.share_a_shape:
            return headline.from_common_shape(
                self._judged(groups.common), kind, groups.common.p_value
            )
        return self._clearest(groups, kind)

    def _judged(self, shape: Shape) -> Ageing:
        return judge_ageing(shape, self.confidence, self.population.recording, self.population.seed)

    def _clearest(self, parts: Parts, kind: headline.Kind) -> Ageing:
        judged = {name: part for name, part in parts.items() if part.shape is not None}
        if not judged:
            return Ageing(
                "undetermined", f"The {kind.plural} differ, and none has an estimate of β."
            )
        strict = replace(self.settings, confidence=headline.for_looks(self.confidence, len(judged)))
        verdicts = {
            name: Findings(part, strict, quick=True).ageing for name, part in judged.items()
        }
        return headline.clearest(verdicts, kind, parts.common.p_value if parts.common else None)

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
    def groups(self) -> dict[str, Findings]:
        return self._of_each(self.population.groups)

    @lazy
    def modes(self) -> dict[str, Findings]:
        return self._of_each(self.population.modes)

    @lazy
    def by_repair(self) -> dict[Repair, Findings]:
        return {
            repair: self if part is self.population else Findings(part, self.settings, quick=True)
            for repair, part in self.population.by_repair.items()
        }

    def _of_each(self, parts: Parts) -> dict[str, Findings]:
        return {name: Findings(part, self.settings, quick=True) for name, part in parts.items()}

    def counting_only(self, modes: tuple[str, ...]) -> Findings:
        return Findings(self.population.counting_only(modes), self.settings, self.quick)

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
    def groups_differ(self) -> bool:
        return self.group_test is not None and self.group_test.differ

    @property
    def modes_differ(self) -> bool:
        """In shape. Modes of one shape add up to that shape, so pooling them hides nothing."""
        modes = self.population.modes
        return modes.common is not None and not modes.share_a_shape

    @property
    def is_mixed(self) -> bool:
        """Whether the pooled fits describe no one kind of unit or failure."""
        return self.groups_differ or self.modes_differ

    @lazy
    def grid(self) -> float | None:
        """A step to which the ages seem to be rounded, while nobody has said how."""
        return find_grid([self.data]) if self.population.recording.step is None else None

    @property
    def verdict_doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""
        if self.is_mixed:
            parts, about = self.modes if self.modes_differ else self.groups, self.ageing.about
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
        return (
            None if self.counts else bound_without_failures(self.data, self.confidence.level, beta)
        )

    def estimates(self, key: str) -> dict[str, Estimate]:
        return self.fits[key].estimates(self.confidence)

    @property
    def in_full(self) -> list[str]:
        """The models whose intervals and tests are given. Those of the others take seconds."""
        wanted = (self.recommendation.model, *self.settings.also)
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key in wanted]
