"""Data in, one immutable Analysis out. The page, the report and the command line all render it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from types import MappingProxyType
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.decisions.ageing import Ageing, judge_ageing
from reliability_core.decisions.choice import URN_FAILURES, Evidence, Recommendation, recommend
from reliability_core.decisions.groups import GroupTest, compare_groups
from reliability_core.decisions.no_failures import NoFailureBounds, bound_without_failures
from reliability_core.errors import NoEstimateError
from reliability_core.inference import quantities
from reliability_core.inference.empirical import EmpiricalCurve, empirical_curve
from reliability_core.inference.fitting import fit
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.result import Confidence, FitResult, Method, Sides
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, STANDARD
from reliability_core.models.model import Model

MOST_GROUPS = 30


@dataclass(frozen=True)
class Settings:
    """Choices that change the conclusions but need no new fit."""

    confidence: Confidence = field(default_factory=Confidence)
    maintained: bool = False
    assumed_beta: float = 2.0

    def __post_init__(self) -> None:
        if not 0.1 <= self.assumed_beta <= 100:
            raise ValueError(f"assumed_beta must be from 0.1 to 100, not {self.assumed_beta}.")


@dataclass(frozen=True, eq=False)
class Analysis:
    """The fits of one data set. What follows from them is worked out when first asked for."""

    data: LifeData
    fits: Mapping[str, FitResult]
    no_estimate: Mapping[str, str]
    seed: int
    _settings: Settings = field(repr=False)
    _shared: dict[str, Any] = field(default_factory=dict, repr=False)
    """Costly results that no setting changes, shared with copies that have other settings."""

    @lazy
    def ageing(self) -> Ageing:
        if self._shape_fit is not None:
            return judge_ageing(self._shape_fit, self._settings.confidence)
        return Ageing("undetermined", self.no_estimate[self._shape_key])

    @lazy
    def recommendation(self) -> Recommendation:
        return recommend(self._evidence)

    @lazy
    def groups(self) -> Mapping[str, Analysis]:
        """An analysis of each group, without growing urns. Empty beyond MOST_GROUPS groups."""
        if "groups" not in self._shared:
            parts = self.data.groups if 1 < len(self.data.group_names) <= MOST_GROUPS else {}
            self._shared["groups"] = {name: start(part, self.seed) for name, part in parts.items()}
        parts = self._shared["groups"]
        return MappingProxyType({name: configured(a, self._settings) for name, a in parts.items()})

    def to_dict(self) -> dict[str, Any]:
        """Everything, as strict JSON values. An open end of an interval is None."""
        from reliability_core.serialise import analysis_to_dict

        return analysis_to_dict(self)

    @property
    def _shape_key(self) -> str:
        return "weibull1" if self.data.whole else "weibull"

    @property
    def _shape_fit(self) -> FitResult | None:
        """The fit whose β gives the verdict."""
        return self.fits.get(self._shape_key)

    @lazy
    def _evidence(self) -> Evidence:
        return Evidence(
            self.data, self.fits, self.no_estimate, self.ageing, self._settings.maintained
        )

    @lazy
    def _group_test(self) -> GroupTest | None:
        if len(self.groups) < 2 or self._shape_fit is None:
            return None
        key = self._shape_key
        fits = {name: part.fits[key] for name, part in self.groups.items() if key in part.fits}
        return compare_groups(self._shape_fit, fits, self.seed)

    @property
    def _verdict_doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""
        chosen = self.recommendation.model
        if chosen and FAMILIES[chosen] in EXTENDED:
            return (
                "It rests on the Weibull shape, which fits clearly worse than the recommended "
                "model. That model shows wear that grows with age."
            )
        if chosen and self._evidence.rejected(self._shape_key):
            return "It rests on the Weibull shape, which the data reject."
        return None

    @property
    def _no_failures(self) -> NoFailureBounds | None:
        settings = self._settings
        return bound_without_failures(self.data, settings.confidence.level, settings.assumed_beta)

    @property
    def _warnings(self) -> list[str]:
        """What must be read before the verdict."""
        warnings = list(self.data.source.warnings) if self.data.source else []
        failures = self.data.upper[self.data.failed]
        if not self.data.whole and len(failures) > 2 and not (failures % 1).any():
            warnings.append(
                "Every failure is at a whole number but some other ages are not, so only the "
                "continuous Weibull is fitted. If life is counted in demands, correct those ages: "
                "on short lives this model can show ageing that is not there."
            )
        if self._group_test and self._group_test.differ:
            warnings.append(self._group_test.text)
        if len(self.data.group_names) > MOST_GROUPS:
            warnings.append(
                f"The {len(self.data.group_names):,} groups are pooled: at most {MOST_GROUPS} can "
                "be compared. Merge some, or choose another group column."
            )
        return warnings

    @property
    def _empirical(self) -> EmpiricalCurve:
        if "empirical" not in self._shared:
            self._shared["empirical"] = empirical_curve(self.data)
        return self._shared["empirical"]

    def _estimates(self, key: str) -> dict[str, Estimate]:
        """A model's parameters, B10, median and MTTF, with their intervals."""
        result, confidence = self.fits[key], self._settings.confidence
        known = self._shared.setdefault("estimates", {})
        if len(known) > 100:
            known = self._shared["estimates"] = {}
        if (key, confidence) not in known:
            known[key, confidence] = {
                name: result._estimate(
                    quantity := quantities.named(result.model, name),
                    confidence.for_risks if quantity.parameter in _RISKS else confidence,
                )
                for name in (*result.model.params, "b10", "b50", "mttf")
            }
        return known[key, confidence]

    @property
    def _in_full(self) -> list[str]:
        """The models whose intervals and tests are given unasked. Those of an urn take seconds."""
        chosen = self.recommendation.model
        return [key for key in self.fits if FAMILIES[key] in STANDARD or key == chosen]


# Parameters that rise as life shortens, so that a lower bound on life is an upper bound on them.
_RISKS = ("alpha", "zeta", "p")


def analyse(
    data: LifeData,
    *,
    level: float = 0.95,
    sides: Sides = "two",
    method: Method = "calibrated",
    maintained: bool = False,
    assumed_beta: float = 2.0,
    seed: int = 0,
) -> Analysis:
    """Fit every model, judge ageing and recommend one.

    `sides="lower"` gives lower bounds on life, and so upper bounds on risk. `maintained` says that
    preventive maintenance is known to keep ageing decelerated. `assumed_beta` is used only when no
    unit has failed.
    """
    settings = Settings(Confidence(level, sides, method), maintained, assumed_beta)
    if not (isinstance(seed, int) and seed >= 0):
        raise ValueError(f"seed must be a whole number from 0 up, not {seed!r}.")
    return configured(completed(start(data, seed)), settings)


def start(data: LifeData, seed: int = 0) -> Analysis:
    """An analysis of the standard models, which is all that the verdict needs."""
    return _with_fits(Analysis(data, {}, {}, seed, Settings()), STANDARD)


def completed(analysis: Analysis) -> Analysis:
    """With the growing urns added, where there are enough failures. Otherwise the same object."""
    tried = analysis.fits.keys() | analysis.no_estimate.keys()
    missing = [family for family in EXTENDED if family.key not in tried]
    enough = analysis.data.failures >= URN_FAILURES
    return _with_fits(analysis, missing) if missing and enough else analysis


def configured(analysis: Analysis, settings: Settings) -> Analysis:
    """The same fits under other settings."""
    return analysis if settings == analysis._settings else replace(analysis, _settings=settings)


def _with_fits(analysis: Analysis, families: Iterable[type[Model]]) -> Analysis:
    fits, no_estimate = dict(analysis.fits), dict(analysis.no_estimate)
    for family in families:
        try:
            fits[family.key] = fit(family, analysis.data, seed=analysis.seed)
        except NoEstimateError as error:
            no_estimate[family.key] = str(error)
    return replace(analysis, fits=MappingProxyType(fits), no_estimate=MappingProxyType(no_estimate))
