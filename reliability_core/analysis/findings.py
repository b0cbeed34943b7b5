"""Findings: what an analysis knows of a record, whether that holds lives, totals or a plant."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.demand_risk import counts_demands
from reliability_core.analysis.model_selection import Recommendation
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population_model import PopulationModel, population_model
from reliability_core.analysis.setup import Settings, Setup
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import unscheduled_removals
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.prior import Prior
from reliability_core.lazy import lazy
from reliability_core.repairable.repair_model import RepairModel


class Findings(ABC):
    """Making one fits nothing. Each result is worked out when first asked for."""

    settings: Settings

    @property
    @abstractmethod
    def given(self) -> LifeData:
        """The data as the user gave them."""

    @property
    def data(self) -> LifeData:
        """The same, with any rounding of the ages allowed for."""
        return self.given

    @property
    def confidence(self) -> Confidence:
        return self.settings.confidence

    @property
    @abstractmethod
    def setup(self) -> Setup: ...

    @property
    @abstractmethod
    def keywords_in_play(self) -> set[str]:
        """The keywords of `analyse` that bear on these data. A form offers no others."""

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


@dataclass(frozen=True, eq=False)
class LifeFindings(PooledFits, Findings):
    """Of lives, whether they were given as such or cut from histories."""

    @lazy
    def model(self) -> PopulationModel:
        return population_model(self)

    @property
    def ageing(self) -> Ageing:
        return self.model.ageing

    @property
    def given(self) -> LifeData:
        return self.population.given

    @property
    def setup(self) -> Setup:
        population = self.population
        effects = tuple(population.chosen.items())
        return Setup(
            self.settings,
            population.recording,
            population.seed,
            effects,
            tuple(population.stress.items()),
        )

    @property
    def keywords_in_play(self) -> set[str]:
        keywords = set(Setup().keywords())
        if self.data.failures:
            keywords -= {"assumed_beta"}
        if not counts_demands(self.data):
            keywords -= {"prior_risk", "prior_mean_risk"}
        if not self.population.is_dated:
            keywords -= {"leave_out_last"}
        if not unscheduled_removals(self.given).any():
            keywords -= {"removals"}
        return keywords

    @property
    def scale(self) -> float:
        """The greatest age or, if no unit has seen service, the least B10 that the user expects."""
        expected_b10 = self.settings.prior.b10
        return self.data.largest or (expected_b10[0] if expected_b10 else 0.0)

    def under(self, settings: Settings) -> LifeFindings:
        return replace(self, settings=settings)

    def without_prior(self) -> LifeFindings:
        return self.under(replace(self.settings, prior=Prior()))

    @lazy
    def by_repair(self) -> dict[RepairModel, PopulationModel]:
        """The same units under each repair model, if that makes a difference."""
        return {
            repair: self.model if population is self.population else self.model.on(population)
            for repair, population in self.population.by_repair.items()
        }
