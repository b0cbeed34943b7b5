"""The population model: whether units are pooled, regressed, in separate groups or under competing
risks.

`population_model` decides that once. The model that it returns gives the verdict on ageing and
every predictive distribution, so that nothing else has to ask which it is.

Whatever the model, a distribution comes from the first of these that applies: the user's prior, a
family that the user has named, and Bayesian model averaging over the families.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass, field, replace
from typing import ClassVar, NamedTuple

import numpy as np

from reliability_core.ageing.shape import Shape
from reliability_core.ageing.verdict import Ageing, agrees, as_reliability_growth
from reliability_core.analysis.groups import (
    MODES,
    Clarity,
    CommonShape,
    Naming,
    bonferroni,
    clarity_at_most,
    clearest_verdict,
    groups_named_by,
)
from reliability_core.analysis.new_unit import At, NewUnit, is_named, new_unit, weibull_life
from reliability_core.analysis.own_risks import OwnRisks
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population import Population
from reliability_core.errors import NoEstimateError, NoPredictionError, Option
from reliability_core.inference import quantities
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.fit import Fit, maximum_likelihood_fit
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.inference.prior import Prior
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES
from reliability_core.models.model import Model
from reliability_core.regression.accelerated import LOGNORMAL
from reliability_core.regression.forms import Stress
from reliability_core.repairable import repair_of
from reliability_core.wording import number, p_value

WEIBULLS = (None, "weibull", "weibull1")
"""The families that can be named for a regression, or for the user's prior. None is the default."""

_REJECTED = "It rests on the Weibull shape, which the data reject."
_ALL_WHILE_IDLE = (
    "Failures that arise while idle could explain the whole record, so it says nothing of wear "
    "from the demands themselves. That does not show that there is none."
)
_PARTS_A_STRESS = 0.002
_B10 = quantities.b_life(0.1, False)


def population_model(pooled: PooledFits) -> PopulationModel:
    """Modes of one shape add up to that shape, so only modes whose shapes differ compete."""
    population = pooled.population
    structure, compete = population.effects.structure, _is_rejected(population.common_to_modes)
    if _have_their_own_shapes(pooled):
        return (CompetingRisksInGroups if compete else SeparateGroups)(pooled)
    if structure:
        return (RegressedCompetingRisks if compete else Regressed)(pooled)
    return (CompetingRisks if compete else Pooled)(pooled)


def _have_their_own_shapes(pooled: PooledFits) -> bool:
    """Of the groups. Those that are levels of a stress lose every other level by it, and so it
    takes far more to part them."""
    population = pooled.population
    term = population.effects.structure.term(pooled.group_column)
    if term is None or (isinstance(term, Stress) and term.is_named):
        return False
    common = population.common_to_groups
    if common is None or common.holds:
        return False
    return not isinstance(term, Stress) or (common.p_value or 1.0) < _PARTS_A_STRESS


def _is_rejected(one_shape: CommonShape | None) -> bool:
    return one_shape is not None and not one_shape.holds


class FamilyChoice(NamedTuple):
    named: str | None
    """The family that the user trusts alone, if any."""
    fit: Fit
    """The fit that predictions are reported under."""


class Division(NamedTuple):
    """Units that one distribution, or one regression, describes."""

    group: str | None
    model: PopulationModel
    """The one that the risks come from. It may be of more units than these."""
    risks: Predictive | OwnRisks


@dataclass(frozen=True, eq=False)
class OneUnit:
    """The unit whose life is given."""

    model: PopulationModel
    """The one that its distribution comes from."""
    predictive: Predictive
    conditions: NewUnit = field(default_factory=NewUnit)
    whose: str = ""
    """Which unit it is, in words. Empty where all units are alike and fail in one way."""
    own_risks: OwnRisks | None = None
    """The regression that it comes from, if any."""


@dataclass(frozen=True, eq=False)
class PopulationModel(ABC):
    pooled: PooledFits
    _models: dict[PooledFits, PopulationModel] = field(default_factory=dict)

    differences: ClassVar[tuple[str, ...]] = ()
    """What one fit to all the data would wrongly take as alike: "units", "modes", or both."""

    @property
    def population(self) -> Population:
        return self.pooled.population

    def of(self, subpopulation: PooledFits) -> PopulationModel:
        """The model of one of the groups or failure modes by itself."""
        if subpopulation not in self._models:
            self._models[subpopulation] = population_model(subpopulation)
        return self._models[subpopulation]

    def on(self, population: Population) -> PopulationModel:
        """The model of another version of the data, under the same settings."""
        return population_model(PooledFits(population, self.pooled.settings))

    @property
    def groups_differ(self) -> bool:
        return self.population.effects.structure.has(self.pooled.group_column)

    @property
    def distinct(self) -> dict[str, PooledFits]:
        """The groups, or the failure modes, that each have a life of their own."""
        return self.pooled.groups if self.groups_differ else {}

    # The verdict.

    @property
    @abstractmethod
    def ageing(self) -> Ageing: ...

    @property
    @abstractmethod
    def doubt(self) -> str | None:
        """Why the verdict is not to be relied on: the model whose β gives it does not fit."""

    @property
    @abstractmethod
    def shape(self) -> Shape | None:
        """The evidence that the verdict rests on. None if it is the clearest of several."""

    def p_value_of_ageing(self) -> float:
        if (shape := self.shape) is None:
            return 1.0
        return self.population.evidence_of_ageing(shape).p_value("calibrated")

    @property
    def clarity_at_most(self) -> Clarity:
        return clarity_at_most(self.shape, self.pooled.confidence, self.population.recording)

    # What to use.

    @property
    @abstractmethod
    def advice(self) -> tuple[str, str]:
        """Which model to use, and why."""

    @property
    def why_not_pooled(self) -> str:
        return "The groups differ, so pooling them would mislead." if self.groups_differ else ""

    @property
    @abstractmethod
    def fitted_life(self) -> Model | None:
        """The distribution, with its parameters, of the units that the verdict is about."""

    @property
    def caveats(self) -> tuple[str, ...]:
        return ()

    @property
    def effects_in_words(self) -> str:
        """The effects by which one regression gives each unit its own risk, if one does."""
        return ""

    def regresses(self, named: str | None) -> bool:
        """Whether a regression could give each unit its own risk under this family."""
        structure = self.population.effects.structure
        is_plain = not (
            structure.frailty or structure.idle or repair_of(self.pooled.data).keeps_age
        )
        return named in WEIBULLS or (named == LOGNORMAL and bool(structure.stresses) and is_plain)

    def posterior(self) -> dict[str, Estimate]:
        """β and B10 under the user's prior. B10 is not rounded to a whole demand."""
        informed, confidence = self.pooled.informed, self.pooled.confidence
        assert informed is not None
        shapes, lives = self._posterior_draws(informed.average)
        beta = quantities.named(informed.centre.model, "beta")
        return {
            "beta": shapes.estimate(beta, confidence.two_sided),
            "b10": lives.estimate(_B10, confidence),
        }

    def _posterior_draws(self, of_all_units: ModelAverage) -> tuple[ModelAverage, ModelAverage]:
        """The draws that give β, and those that give B10."""
        if not self.population.level_of_like_units:
            return of_all_units, of_all_units
        posterior = self.population.unit_laws(True, self.pooled.settings.prior)
        return posterior.baselines, posterior.of_a_new_unit({}, 0.0)

    def data_alone(self) -> dict[str, Estimate | None]:
        """The same two figures of the same Weibull life, without the prior."""
        if (fit := self.pooled.shape_fit) is None:
            return {"beta": None, "b10": None}
        beta = self.pooled.pooled_ageing.beta
        return {"beta": beta, "b10": fit.estimate(_B10, self.pooled.confidence)}

    # The predictive distributions.

    def choice(self, named: str | None, all_modes: PooledFits) -> FamilyChoice:
        """Raises NoPredictionError if there is no fit to report predictions under.

        `all_modes` are of the same units, before any failure mode was set aside.
        """
        pooled = self.pooled
        if pooled.informed and named in WEIBULLS:
            return FamilyChoice(named, pooled.informed.centre)
        if self.borrowed and not named:
            return FamilyChoice(None, self.borrowed[1])
        if named and named not in pooled.fits:
            reason = pooled.recommendation.why_not.get(named, "There is no such fit.")
            raise NoPredictionError(f"The model {named} cannot be used. {reason}")
        return FamilyChoice(named, pooled.fits[named] if named else self._usual_fit(all_modes))

    @property
    def borrowed(self) -> tuple[ModelAverage, Fit] | None:
        """The life that the part's plant suggests, if that is what its predictions rest on."""
        return None

    def _usual_fit(self, all_modes: PooledFits) -> Fit:
        if all_modes.recommended_fit is None:
            raise NoPredictionError(
                "No model is recommended for these data. Name one to predict with it, or give "
                "ranges for β and B10 from what you already know."
            )
        return self.pooled.recommended_fit or all_modes.recommended_fit

    def divisions(self, choice: FamilyChoice) -> list[Division]:
        """The sets of units that have a description each. Every unit is in one."""
        if own_risks := self.own_risks(choice):
            return [Division(None, self, own_risks)]
        if not self.groups_differ:
            return [Division(None, self, self.predictive(choice))]
        return [self.division_of(name, choice) for name in self.pooled.groups]

    def division_of(self, name: str, choice: FamilyChoice) -> Division:
        """One group. It draws on the others where it has nothing better than they have."""
        if own_risks := self.own_risks(choice):
            return Division(name, self, own_risks)
        pooled, named = self.pooled.groups[name], choice.named
        group, uses_prior = self.of(pooled), self._uses_prior(named)
        has_own_fit = named in pooled.fits if named else pooled.recommended_fit is not None
        if not self.groups_differ and (uses_prior or not has_own_fit):
            return Division(name, self, self.predictive(choice))
        if own_risks := group.own_risks(choice):
            return Division(name, group, own_risks)
        if uses_prior and pooled.informed:
            predictive = group.predictive(choice)
        elif named and has_own_fit:
            predictive = group.predictive_from(Origin.ONE_MODEL, pooled.fits[named])
        elif pooled.data.failures:
            predictive = group.predictive(FamilyChoice(None, choice.fit))
        else:
            draws = pooled.population.without_failures
            predictive = group.predictive_from(Origin.FEW_FAILURES, choice.fit, draws)
        return Division(name, group, predictive)

    def one_unit(self, choice: FamilyChoice, at: At, group: str | None = None) -> OneUnit:
        """A new unit of this group, under these conditions. Conditions that the model has no
        effect for are passed over."""
        column = self.pooled.group_column
        if own_risks := self.own_risks(choice):
            return self.regressed_unit(own_risks, {**at, column: group} if group else at)
        if (name := group or self._group_of_a_unit(choice, at)) is None:
            return OneUnit(self, self.predictive(choice), whose=self._whose(""))
        _, model, risks = self.division_of(name, choice)
        unit = (
            model.regressed_unit(risks, at)
            if isinstance(risks, OwnRisks)
            else OneUnit(model, risks)
        )
        if group or (labels := self.population.effects.groups) is None:
            return unit
        conditions = unit.conditions.in_group(labels, name)
        return replace(unit, conditions=conditions, whose=self._whose(conditions.in_words))

    def regressed_unit(self, own_risks: OwnRisks, at: At) -> OneUnit:
        unit = new_unit(self.population.regression, self.population.effects.waits, at)
        whose = self._whose(unit.in_words)
        return OneUnit(self, own_risks.of_a_new_unit(unit), unit, whose, own_risks)

    def _group_of_a_unit(self, choice: FamilyChoice, at: At) -> str | None:
        if (value := at.get(self.pooled.group_column)) is None:
            return None
        for name in self.pooled.groups:
            if is_named(name, value):
                return name
        raise NoPredictionError(
            "Each group has a shape of its own, so ",
            Option("at"),
            f" needs one of {list(self.pooled.groups)} for {self.pooled.group_column!r}, not "
            f"{value!r}. If that is a stress, and one shape is to hold at every level, give ",
            Option("stress"),
            ".",
        )

    def _whose(self, conditions: str) -> str:
        return ""

    def own_risks(self, choice: FamilyChoice) -> OwnRisks | None:
        """The regression's distribution for each unit. None where units are taken as alike."""
        return None

    def _competing_modes(self, choice: FamilyChoice) -> dict[str, Population]:
        return {}

    def predictive(self, choice: FamilyChoice) -> Predictive:
        """Of all the units, taken as alike."""
        if (informed := self.pooled.informed) and choice.named in WEIBULLS:
            _, lives = self._posterior_draws(informed.average)
            return self.predictive_from(Origin.PRIOR, informed.centre, lives)
        if choice.named:
            return self.predictive_from(Origin.ONE_MODEL, choice.fit)
        if self.borrowed:
            return self.predictive_from(Origin.BORROWED, self.borrowed[1], self.borrowed[0])
        return self._model_average(choice.fit)

    def _model_average(self, fallback: Fit) -> Predictive:
        if (fit := self.pooled.recommended_fit) is None:
            return self.predictive_from(Origin.FEW_FAILURES, fallback, self.population.average())
        draws = self.population.average(fit.model.key)
        found = self.predictive_from(Origin.MODEL_AVERAGE, fit, draws)
        return replace(found, origin=Origin.FLEXIBLE) if found.follows_the_data else found

    def predictive_from(
        self, origin: Origin, fit: Fit, draws: ModelAverage | None = None
    ) -> Predictive:
        levels = None if draws else self.population.levels_under(fit)
        return Predictive(origin, self.pooled.data, self.pooled.confidence, fit, draws, levels)

    def _uses_prior(self, named: str | None) -> bool:
        return self.pooled.informed is not None and named in WEIBULLS


class Pooled(PopulationModel):
    """All units are alike, and one distribution describes their lives."""

    @lazy
    def ageing(self) -> Ageing:
        ageing = self.pooled.pooled_ageing
        return as_reliability_growth(ageing) if self.population.is_one_system else ageing

    @property
    def borrowed(self) -> tuple[ModelAverage, Fit] | None:
        """A few failures that show ageing speak for themselves, and so does the user's prior."""
        found = self.population.in_its_plant
        return None if not found or self.pooled.informed or self.ageing.established else found

    @property
    def shape(self) -> Shape | None:
        return self.population.shape

    @property
    def doubt(self) -> str | None:
        pooled = self.pooled
        if (fit := pooled.recommended_fit) is None:
            return None
        if pooled.evidence.rejected(fit.model.key):
            return _REJECTED
        if type(fit.model) not in EXTENDED:
            return _REJECTED if pooled.evidence.rejected(pooled.shape_key) else None
        if agrees(self.ageing, fit):
            return None
        return "It rests on the Weibull shape, which fits clearly worse than the one chosen."

    @property
    def advice(self) -> tuple[str, str]:
        chosen = self.pooled.recommendation
        if chosen.model is None:
            why = "Without an estimate of β, nothing can confirm a model's ageing."
            return chosen.headline, why
        return chosen.headline, " ".join(chosen.reasons)

    @property
    def fitted_life(self) -> Model | None:
        fit = self.pooled.recommended_fit
        return fit.model if fit else None

    @property
    def caveats(self) -> tuple[str, ...]:
        return self.pooled.recommendation.caveats


class Regressed(PopulationModel):
    """Units share one shape of life, and a regression gives each its own level of risk."""

    differences: ClassVar[tuple[str, ...]] = ("units",)

    @property
    def effects_in_words(self) -> str:
        return self.population.effects.in_words

    @property
    def _verdict_pools_units(self) -> bool:
        """Whether the effects fit the failures too well to leave an estimate of β.

        Leaving them out can only blur so steep a rise.
        """
        if (fit := self.population.regression).exists:
            return False
        return self.pooled.pooled_ageing.established or not fit.bounds_beta

    @property
    def shape(self) -> Shape | None:
        population = self.population
        return population.shape if self._verdict_pools_units else population.regression

    @lazy
    def ageing(self) -> Ageing:
        ageing = self._ageing_that_remains()
        return as_reliability_growth(ageing) if self.population.is_one_system else ageing

    def _ageing_that_remains(self) -> Ageing:
        """Once the effects are allowed for."""
        population, effects = self.population, self.effects_in_words
        if self._verdict_pools_units:
            ageing = self.pooled.pooled_ageing
            note = f"β has no finite estimate with {effects}, so this is of all units pooled."
            return replace(ageing, detail=f"{ageing.detail} {note}")
        ageing = population.verdict(population.regression, self.pooled.confidence)
        is_unbounded = ageing.beta and (ageing.beta.low, ageing.beta.high) == (0, np.inf)
        if population.effects.structure.idle and is_unbounded:
            return Ageing("no_evidence", _ALL_WHILE_IDLE)
        allowing = f"This allows for {effects}"
        if self.groups_differ and (common := population.common_to_groups) and common.p_value:
            allowing += f" (one β for all groups is not rejected, {p_value(common.p_value)})"
        return replace(ageing, detail=f"{ageing.detail} {allowing}.")

    @lazy
    def doubt(self) -> str | None:
        """By the test of fit, on the lives rescaled as if all were of one unit."""
        if (rescaled := self.population.regression.rescaled) is None:
            return None
        try:
            fit = maximum_likelihood_fit(FAMILIES["weibull"], rescaled[0], self.population.seed)
        except NoEstimateError:
            return None
        return _REJECTED if fit.goodness.adequate is False else None

    @property
    def advice(self) -> tuple[str, str]:
        why = f"It has one shape of life, and allows for {self.effects_in_words}."
        if fit := self.pooled.shape_fit:
            why += f" Taken as alike, the units would give β = {number(fit.model.params['beta'])}."
        return "Use the Weibull regression, which gives each unit its own risk", why

    @property
    def what_allows_for_effects(self) -> str:
        pools = self._verdict_pools_units
        results = "The predictions" if pools else "The verdict and the predictions"
        return f"{results} allow for {self.effects_in_words}"

    @property
    def why_not_pooled(self) -> str:
        return f"{self.what_allows_for_effects}."

    @lazy
    def usual_unit(self) -> NewUnit:
        """The unit whose life is given where no conditions are named."""
        return new_unit(self.population.regression, self.population.effects.waits, {})

    @property
    def fitted_life(self) -> Model | None:
        """None with failures while idle, which no Weibull distribution of demands describes."""
        fit = self.population.regression
        return weibull_life(fit, self.usual_unit) if fit.exists and not fit.structure.idle else None

    def usual_laws(self, weibull_only: bool, prior: Prior) -> ModelAverage:
        posterior, unit = self.population.unit_laws(weibull_only, prior), self.usual_unit
        return posterior.of_a_new_unit(unit.values, unit.wait)

    def _posterior_draws(self, of_all_units: ModelAverage) -> tuple[ModelAverage, ModelAverage]:
        prior = self.pooled.settings.prior
        return self.population.unit_laws(True, prior).baselines, self.usual_laws(True, prior)

    def data_alone(self) -> dict[str, Estimate | None]:
        b10 = self.usual_laws(True, Prior()).estimate(_B10, self.pooled.confidence)
        return {"beta": self.ageing.beta, "b10": b10}

    def _usual_fit(self, all_modes: PooledFits) -> Fit:
        return self.pooled.shape_fit or super()._usual_fit(all_modes)

    def own_risks(self, choice: FamilyChoice) -> OwnRisks | None:
        if not self.regresses(choice.named):
            return None
        is_own = choice.named or choice.fit.model.key in WEIBULLS
        fit = choice.fit if is_own else self.pooled.shape_fit or choice.fit
        return OwnRisks(self.pooled, choice.named, fit, self._competing_modes(choice))

    def _whose(self, conditions: str) -> str:
        return f"For a new unit with {conditions}" if conditions else "For an average new unit"


class _JudgedApart(PopulationModel):
    """The verdict is the clearest of those on the `distinct` groups or modes, each by itself."""

    noun: ClassVar[str]

    @property
    @abstractmethod
    def _naming(self) -> Naming: ...

    @property
    @abstractmethod
    def _one_shape(self) -> CommonShape | None: ...

    @property
    def _judged(self) -> dict[str, PooledFits]:
        return {k: fits for k, fits in self.distinct.items() if fits.population.shape is not None}

    @lazy
    def ageing(self) -> Ageing:
        if not (judged := self._judged):
            why = f"{self._naming.why_apart}, and none has an estimate of β."
            return Ageing("undetermined", why)
        level = bonferroni(self.pooled.confidence, len(judged))
        strict = replace(self.pooled.settings, confidence=level)
        each = {k: population_model(replace(fits, settings=strict)) for k, fits in judged.items()}
        ceilings = {name: model.clarity_at_most for name, model in each.items()}
        p = self._one_shape.p_value if self._one_shape else None
        return clearest_verdict(ceilings, lambda name: each[name].ageing, self._naming, p)

    @property
    def _leading(self) -> PopulationModel | None:
        """Of the group or the mode that the verdict is about."""
        about = self.ageing.about
        return None if about is None else self.of(self.distinct[about])

    @property
    def shape(self) -> None:
        return None

    def p_value_of_ageing(self) -> float:
        each = [self.of(fits).p_value_of_ageing() for fits in self._judged.values()]
        return min(1.0, len(each) * min(each)) if each else 1.0

    @property
    def doubt(self) -> str | None:
        return self._leading.doubt if self._leading else None

    @property
    def fitted_life(self) -> Model | None:
        return self._leading.fitted_life if self._leading else None

    @property
    def caveats(self) -> tuple[str, ...]:
        return self._leading.pooled.recommendation.caveats if self._leading else ()

    @property
    def advice(self) -> tuple[str, str]:
        why = f"Each {self.noun} has its own model, and predictions combine them."
        if fit := self.pooled.shape_fit:
            beta = number(fit.model.params["beta"])
            why += f" Pooled, they would give β = {beta}, which describes no one {self.noun}."
        return f"Use a model for each {self.noun}", why


class SeparateGroups(_JudgedApart):
    """Each group has a shape of life of its own, and so a model of its own."""

    differences: ClassVar[tuple[str, ...]] = ("units",)
    noun = "group"

    @property
    def _naming(self) -> Naming:
        return groups_named_by(self.pooled.group_column)

    @property
    def _one_shape(self) -> CommonShape | None:
        return self.population.common_to_groups

    def _group_of_a_unit(self, choice: FamilyChoice, at: At) -> str | None:
        """Unless one is named, the group with the shortest B10."""
        if (name := super()._group_of_a_unit(choice, at)) is not None or choice.named:
            return name
        lives = {
            name: float(fit.model.ppf(0.1))
            for name, group in self.pooled.groups.items()
            if (fit := group.recommended_fit)
        }
        return min(lives, key=lives.__getitem__, default=next(iter(self.pooled.groups)))

    def _whose(self, conditions: str) -> str:
        return f"For the weakest group: {conditions}" if conditions else ""


class CompetingRisks(_JudgedApart):
    """Each failure mode has a shape of its own, and a unit fails of whichever comes first."""

    differences: ClassVar[tuple[str, ...]] = ("modes",)
    noun = "mode"

    @property
    def _naming(self) -> Naming:
        return MODES

    @property
    def _one_shape(self) -> CommonShape | None:
        return self.population.common_to_modes

    @property
    def distinct(self) -> dict[str, PooledFits]:
        return self.pooled.modes

    @property
    def why_not_pooled(self) -> str:
        why = "The failure modes differ, so pooling them would mislead."
        return f"{why} {super().why_not_pooled}".strip()

    def _model_average(self, fallback: Fit) -> Predictive:
        fit = self.pooled.recommended_fit or fallback
        return self.predictive_from(Origin.COMPETING_RISKS, fit, self.population.competing)

    def _competing_modes(self, choice: FamilyChoice) -> dict[str, Population]:
        """A named family, and the user's prior, are each of one life whatever the modes."""
        if choice.named or self.pooled.informed:
            return {}
        return {name: mode for name, mode in self.population.modes.items() if mode.data.failures}

    def _whose(self, conditions: str) -> str:
        return super()._whose(conditions) or "For a unit, whichever mode it fails in"


class RegressedCompetingRisks(CompetingRisks, Regressed):
    """Each failure mode has a regression of its own."""

    differences = ("units", "modes")


class CompetingRisksInGroups(CompetingRisks, SeparateGroups):
    """The verdict is that of a failure mode, and each group is predicted by itself."""

    differences = ("units", "modes")
