"""Findings: the conclusions that the page, the report and the command line all render."""

from __future__ import annotations

from dataclasses import dataclass, field, replace

from reliability_core.analysis.population import MOST_GROUPS, Population
from reliability_core.arguments import require_numbers
from reliability_core.data.life_data import LifeData
from reliability_core.decisions.ageing import Ageing, agrees, judge_ageing, margin_for
from reliability_core.decisions.choice import Evidence, Recommendation, recommend, usual_families
from reliability_core.decisions.groups import GroupTest, compare_groups
from reliability_core.decisions.no_failures import NoFailureBounds, bound_without_failures
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve
from reliability_core.inference.fit import Fit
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
        return "weibull1" if self.data.whole else "weibull"

    @property
    def shape_fit(self) -> Fit | None:
        """The fit whose β gives the verdict."""
        outcome = self.population.outcome(self.shape_key)
        return outcome if isinstance(outcome, Fit) else None

    @lazy
    def ageing(self) -> Ageing:
        if self.shape_fit is not None:
            return judge_ageing(self.shape_fit, self.confidence)
        return Ageing("undetermined", self.no_estimate[self.shape_key])

    @lazy
    def evidence(self) -> Evidence:
        maintained, margin = self.settings.maintained, margin_for(self.confidence)
        return Evidence(self.data, self.fits, self.no_estimate, self.ageing, maintained, margin)

    @lazy
    def recommendation(self) -> Recommendation:
        return recommend(self.evidence)

    @lazy
    def groups(self) -> dict[str, Findings]:
        parts = self.population.groups
        return {name: Findings(part, self.settings, quick=True) for name, part in parts.items()}

    @lazy
    def group_test(self) -> GroupTest | None:
        if len(self.groups) < 2 or self.shape_fit is None:
            return None
        fits = {name: part.shape_fit for name, part in self.groups.items() if part.shape_fit}
        return compare_groups(self.shape_fit, fits, self.population.seed)

    @property
    def verdict_doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""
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
        return bound_without_failures(self.data, self.confidence.level, self.settings.assumed_beta)

    @property
    def warnings(self) -> list[str]:
        """What must be read before the verdict."""
        warnings = list(self.data.source.warnings) if self.data.source else []
        failures = self.data.upper[self.data.failed]
        if not self.data.whole and len(failures) > 2 and not (failures % 1).any():
            warnings.append(
                "Every failure is at a whole number but some other ages are not, so only the "
                "continuous models are fitted. If life is counted in demands, correct those ages: "
                "on short lives they can show ageing that is not there."
            )
        if self.group_test and self.group_test.differ:
            warnings.append(self.group_test.text)
        if len(self.data.group_names) > MOST_GROUPS:
            warnings.append(
                f"The {len(self.data.group_names):,} groups are pooled: at most {MOST_GROUPS} can "
                "be compared. Merge some, or choose another group column."
            )
        return warnings

    def estimates(self, key: str) -> dict[str, Estimate]:
        return self.fits[key].estimates(self.confidence)

    @property
    def in_full(self) -> list[str]:
        """The models whose intervals and tests are given. Those of the others take seconds."""
        wanted = (self.recommendation.model, *self.settings.also)
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key in wanted]
