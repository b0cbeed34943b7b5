"""Population: the costly results of one data set, which no setting of the intervals changes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from reliability_core.ageing.calendar_rival import CalendarRival
from reliability_core.ageing.shape import Shape, WeibullShape, shape_of
from reliability_core.ageing.verdict import Ageing, AgeingEvidence, judge_ageing
from reliability_core.analysis.calendar_checks import CalendarChecks
from reliability_core.analysis.candidate_effects import is_repaired
from reliability_core.analysis.effects import Effects, stepwise_selection
from reliability_core.analysis.groups import MOST_GROUPS, CommonShape, common_to_modes
from reliability_core.analysis.model_selection import usual_families
from reliability_core.analysis.standby import TimeScales, compare_time_scales, usage_term
from reliability_core.data.calendar_periods import timing_of, without_the_last
from reliability_core.data.history import History
from reliability_core.data.life_data import (
    LifeData,
    derived,
    history_of,
    record_of,
    rows_of,
)
from reliability_core.data.plant_prior import FEW_FAILURES
from reliability_core.data.recording import (
    Recording,
    as_intervals,
    removals_in_doubt,
    with_removals_as_failures,
)
from reliability_core.data.rows import Labels
from reliability_core.decisions.schedule import Schedule, present_schedule
from reliability_core.errors import DataError, NoEstimateError, NoPredictionError
from reliability_core.inference.average import (
    ModelAverage,
    bayesian_model_average,
    posterior_without_failures,
)
from reliability_core.inference.competing import competing_risks
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve, empirical_curve
from reliability_core.inference.fit import Fit, maximum_likelihood_fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.level import Levels
from reliability_core.inference.prior import (
    Prior,
    WeibullPosterior,
    posterior_in_a_plant,
    weibull_posterior,
)
from reliability_core.lazy import lazy, memoised, without
from reliability_core.models import EXTENDED, FAMILIES, STANDARD, fitting_of
from reliability_core.models.model import Model
from reliability_core.regression.accelerated import (
    LIVES,
    LOGNORMAL,
    WEIBULL,
    AcceleratedFit,
    AcceleratedPosterior,
    accelerated_fits,
)
from reliability_core.regression.calendar_level import CalendarLevel
from reliability_core.regression.forms import ANY
from reliability_core.regression.posterior import DRAWS, RegressionPosterior
from reliability_core.regression.weibull_regression import Structure, WeibullRegression, can_regress
from reliability_core.repairable import REPAIR_MODELS, repair_of
from reliability_core.repairable.diagnostics import (
    Heterogeneity,
    RepairComparison,
    compare_repair_models,
    heterogeneity_test,
)
from reliability_core.repairable.minimal_repair import MinimalRepair
from reliability_core.repairable.repair_model import RepairModel

OTHER_SHAPES = ("lognormal", "weak_share", "two_modes")
"""Those that predictions average over, beside the Weibull."""
_VERDICTS_KEPT = 8
_FAILURES_FOR_AN_OWN_LEVEL = 10
"""A group or a mode with fewer could hardly show a change, and there may be hundreds of them."""


class Population:
    """Each result is worked out when first asked for."""

    def __init__(
        self,
        data: LifeData,
        seed: int = 0,
        recording: Recording | None = None,
        chosen: Mapping[str, bool] | None = None,
        inherited: Effects | None = None,
        families: Sequence[type[Model]] = (),
        steady: bool = False,
        stress: Mapping[str, str] | None = None,
    ) -> None:
        """`chosen` has the effects that the user has added or removed. A group or a mode tests
        none: it has those that are `inherited`, whose terms are the conditions of its rows.
        `families` are those to fit, in place of all that the failures can support. If it is
        `steady`, nothing is taken to change by the calendar. `stress` is the keyword of
        `analyse`."""
        self.recording, self.seed = recording or Recording(), seed
        self.given, self.stress = data, dict(stress or {})
        self.chosen, self._inherited = dict(chosen or {}), inherited
        if self.recording.removals == "worn":
            data = with_removals_as_failures(data)
        self.in_service = as_intervals(data, self.recording.step, self.recording.rounding)
        """The units as they stand today, for forecasts."""
        self.data = without_the_last(self.in_service, self.recording.leave_out_last)
        """The same rows, as far as their records are fitted."""
        self._families, self._steady = families, steady
        self._outcomes: dict[str, Fit | str] = {}
        self._unit_laws: dict[tuple[tuple[str, ...], Prior], RegressionPosterior] = {}

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "accelerated_kept", "allowing_for_kept")

    def but(self, **changes: Any) -> Population:
        """With the user's choices, and other arguments in place of some."""
        kept = {name: getattr(self, name) for name in ("seed", "recording", "chosen", "stress")}
        return Population(changes.pop("data", self.given), **kept | changes)

    @lazy
    def history(self) -> History | None:
        """As far as its records are fitted."""
        return self._fitted_history and self._fitted_history.on_record()

    @lazy
    def _fitted_history(self) -> History | None:
        """With a stretch for each that was given, as the terms of the effects have."""
        if self.in_service is self.given:
            return history_of(self.data)
        return history_of(without_the_last(self.given, self.recording.leave_out_last))

    @property
    def families(self) -> Sequence[type[Model]]:
        return self._families or usual_families(self.data)

    def outcome(self, key: str) -> Fit | str:
        """A family's fit, or the reason that it has none."""
        if key not in self._outcomes:
            try:
                fit = maximum_likelihood_fit(
                    FAMILIES[key], self.data, self.seed, self.recording.ended
                )
                self._outcomes.setdefault(key, fit)
            except NoEstimateError as error:
                self._outcomes[key] = str(error)
        return self._outcomes[key]

    @property
    def shape_key(self) -> str:
        return "weibull1" if self.data.whole else "weibull"

    @lazy
    def shape(self) -> Shape | None:
        """Of all units together."""
        if isinstance(fit := self.outcome(self.shape_key), Fit):
            return WeibullShape(fit)
        return shape_of(self.data, self.seed, self.recording.ended)

    @memoised(lambda shape, confidence: (_has_effects(shape), confidence), _VERDICTS_KEPT)
    def verdict(self, shape: Shape, confidence: Confidence) -> Ageing:
        """On the `shape` of all units together, or on the `regression`."""
        return judge_ageing(shape, confidence, self.recording, self._rival_of(shape))

    def evidence_of_ageing(self, shape: Shape) -> AgeingEvidence:
        return AgeingEvidence(shape, self.recording, partial(self._rival_of, shape))

    def _rival_of(self, shape: Shape) -> CalendarRival | None:
        """Of a shape that has the effects in use, if any. Otherwise it gives no verdict anyway."""
        is_in_use = self.is_dated and _has_effects(shape) == bool(self.effects.structure)
        return self._calendar_rival if is_in_use else None

    @property
    def is_dated(self) -> bool:
        return timing_of(self.data) is not None

    @lazy
    def _calendar_rival(self) -> CalendarRival | None:
        """One system's growth in reliability is a change by the calendar, and is called one."""
        grows = self.is_one_system and self.level and self.regression.log_beta < 0
        if self.level is None or grows:
            return None
        return CalendarRival(self.level, self._chance_of_two_modes)

    def _chance_of_two_modes(self) -> float:
        return self.unit_laws(False, Prior()).baselines.shares.get("two_modes", 0.0)

    @property
    def is_one_system(self) -> bool:
        """One unit under minimal repair, as in a reliability growth test."""
        history = self.history
        return history is not None and history.units == 1 and repair_of(self.data).keeps_age

    @property
    def _usual_shapes(self) -> tuple[str, ...]:
        """A mix of units describes none that fails again and again as it ages."""
        keys, one_unit = (self.shape_key, *OTHER_SHAPES), repair_of(self.data).keeps_age
        return tuple(k for k in keys if not (one_unit and fitting_of(FAMILIES[k]).describes_units))

    def average(self, recommended: str | None = None) -> ModelAverage:
        """Over the usual shapes, and the recommended model if that is another with a prior."""
        keys = self._usual_shapes
        if recommended is not None and recommended not in keys:
            family = FAMILIES[recommended]
            if family in EXTENDED and fitting_of(family).prior_weight > 0:
                keys += (recommended,)
        return self._average_over(keys)

    @memoised()
    def _average_over(self, keys: tuple[str, ...]) -> ModelAverage:
        if self.level_of_like_units:
            return self._posterior_over(keys, Prior()).of_a_new_unit({}, 0.0)
        return bayesian_model_average([FAMILIES[key] for key in keys], self.data, self.seed)

    @memoised(key=lambda prior: (prior.beta, prior.b10), most=1)
    def informed(self, prior: Prior) -> WeibullPosterior | str:
        """The posterior, or the reason that there is none. Only the latest is kept."""
        try:
            return weibull_posterior(self.data, prior)
        except NoEstimateError as error:
            return str(error)

    @lazy
    def in_its_plant(self) -> tuple[ModelAverage, Fit] | None:
        """The posterior and its centre, for a part with so few failures that it borrows."""
        prior = record_of(self.given).plant
        if prior is None or self.data.failures >= FEW_FAILURES:
            return None
        return posterior_in_a_plant(prior, self.data, self.seed)

    @lazy
    def schedule(self) -> Schedule | None:
        """The planned replacements that are made at present."""
        return present_schedule(rows_of(self.in_service), self.recording.removals == "planned")

    @lazy
    def removals_in_doubt(self) -> int:
        return removals_in_doubt(self.given)

    @lazy
    def if_removals_were_worn(self) -> Population:
        """With the same effects in use, so that its figures can be of the same unit."""
        recording = replace(self.recording, removals="worn")
        return self.but(recording=recording, chosen=self.effects.choices)

    @lazy
    def empirical(self) -> EmpiricalCurve:
        return empirical_curve(self.data)

    @lazy
    def effects(self) -> Effects:
        if self._inherited is not None:
            return self._inherited.within(self.data)
        return stepwise_selection(
            self.data, self.chosen, self.stress, self.seed, self.recording.ended
        )

    def fitted(self, structure: Structure) -> WeibullRegression:
        if structure is self.effects.structure:
            return self.regression
        return WeibullRegression(self.data, structure, self.seed, self.recording.ended)

    @lazy
    def regression(self) -> WeibullRegression:
        """With the effects in use, if any. The data must be such as `can_regress`."""
        found = self.effects.fit
        return found or WeibullRegression(
            self.data, self.effects.structure, self.seed, self.recording.ended
        )

    def unit_laws(self, weibull_only: bool, prior: Prior) -> RegressionPosterior:
        """Under the usual shapes, unless the user has named the Weibull or has knowledge of one."""
        one_shape = weibull_only or prior.beta is not None
        keys = self._usual_shapes[: 1 if one_shape else None]
        return self._posterior_over(keys, Prior(prior.beta, prior.b10))

    @property
    def lognormal_unit_laws(self) -> RegressionPosterior:
        return self._posterior_over((LOGNORMAL,), Prior())

    @lazy
    def log_gain_of_a_lognormal_life(self) -> float:
        """How much better an even chance of each life explains the data than the Weibull alone."""
        if repair_of(self.data).keeps_age or self.effects.structure.frailty:
            return 0.0
        gain = AcceleratedFit(self.regression, LOGNORMAL).loglik - self.regression.loglik
        return float(np.logaddexp(gain, 0.0) - np.log(2))

    @memoised()
    def accelerated(self, named: str | None) -> AcceleratedPosterior:
        """Under the family that is named, or else under both lives."""
        lives: Sequence[str] = LIVES
        if named or repair_of(self.data).keeps_age or self.effects.structure.frailty:
            lives = (LOGNORMAL if named == LOGNORMAL else WEIBULL,)
        fits = accelerated_fits(self.regression, lives)
        if not fits:
            raise NoPredictionError("The lognormal life has no estimate beside these effects.")
        return AcceleratedPosterior(fits, self.data.whole, self.seed)

    def _posterior_over(self, keys: tuple[str, ...], prior: Prior) -> RegressionPosterior:
        """Of those under the user's knowledge, only the latest is kept."""
        if (key := (keys, prior)) not in self._unit_laws:
            families = [FAMILIES[k] for k in keys]
            self._unit_laws = {k: laws for k, laws in self._unit_laws.items() if not k[1].beta}
            self._unit_laws[key] = RegressionPosterior(
                self.regression, families, prior, self.seed, self.level
            )
        return self._unit_laws[key]

    @memoised()
    def allowing_for(
        self, names: frozenset[str], measures: frozenset[str] = frozenset()
    ) -> Population:
        """With these effects in use too, and no others. Labels among `measures` become numbers."""
        chosen = self.effects.choices | dict.fromkeys(names, True)
        wider = self.but(chosen=chosen, stress=dict.fromkeys(measures, ANY) | self.stress)
        wider._outcomes = self._outcomes
        return wider

    @lazy
    def level(self) -> CalendarLevel | None:
        """By the calendar, beside the effects in use."""
        has_few = self._inherited is not None and self.data.failures < _FAILURES_FOR_AN_OWN_LEVEL
        if self._steady or has_few:
            return None
        today = timing_of(self.in_service)
        return (
            CalendarLevel.of(self.regression, today) if today and can_regress(self.data) else None
        )

    @lazy
    def with_a_steady_level(self) -> Population:
        """With the same fits and effects."""
        steady = self.but(steady=True)
        steady._outcomes, steady.effects = self._outcomes, self.effects
        return steady

    @property
    def level_of_like_units(self) -> CalendarLevel | None:
        return None if self.effects.structure else self.level

    @memoised(key=lambda fit: fit.model.key)
    def levels_under(self, fit: Fit) -> Levels | None:
        """With the law held at its estimate."""
        if self.level is None:
            return None
        law = fit.law.take(np.zeros(DRAWS, dtype=np.intp))
        return self.level.draw([(law, np.zeros((DRAWS, 1)))], self.seed)

    @lazy
    def calendar(self) -> CalendarChecks | None:
        if not (self.is_dated and can_regress(self.data)):
            return None
        return CalendarChecks.of(self.regression, self.level)

    @property
    def period(self) -> str:
        """What `leave_out_last` counts, such as "month"."""
        return self.calendar.period if self.calendar else "period"

    @lazy
    def time_scales(self) -> TimeScales | None:
        usage = usage_term(rows_of(self.data))
        if usage is None or not can_regress(self.data):
            return None
        return compare_time_scales(self.regression, usage)

    @lazy
    def groups(self) -> dict[str, Population]:
        """By the labels that the effects single out. None beyond MOST_GROUPS."""
        return self._within(self._with_terms.groups)

    @lazy
    def modes(self) -> dict[str, Population]:
        """Each with the failures of the others as survivors."""
        return self._within(self._with_terms.modes)

    @lazy
    def common_to_groups(self) -> CommonShape | None:
        """One β for them all, if there is an estimate of it."""
        labels, structure = self.effects.groups, self.effects.structure
        if labels is None or not self.groups or not can_regress(self.data):
            return None
        if not isinstance(structure.term(labels.column), Labels):  # Numbered ones may be a slope.
            structure = structure.leaving_out(labels.column).adding(labels)
        return CommonShape(fit, labels) if (fit := self.fitted(structure)).exists else None

    @lazy
    def common_to_modes(self) -> CommonShape | None:
        modes = {name: mode.data for name, mode in self.modes.items()}
        return common_to_modes(modes, self.seed, self.recording.ended)

    @lazy
    def competing(self) -> ModelAverage:
        """The modes together, as competing risks, for all units alike."""
        common, averages = self.common_to_modes, {}
        for name, mode in self.modes.items():
            if mode.data.failures < FEWEST_FAILURES and common and common.holds:
                averages[name] = common.laws_of(name)
            else:
                averages[name] = mode.average() if mode.data.failures else mode.without_failures
        return competing_risks(averages, self.data.whole, self.seed)

    @lazy
    def without_failures(self) -> ModelAverage:
        return posterior_without_failures(FAMILIES[self.shape_key], self.data, self.seed)

    @lazy
    def by_repair(self) -> dict[RepairModel, Population]:
        """These units under each repair model, if that makes a difference."""
        if (history := history_of(self.given)) is None or not history.has_repairs:
            return {}
        if history.begins_at_a_repair:  # The other models need the units' real ages.
            return {repair_of(self.data): self}
        found = {}
        for repair in REPAIR_MODELS.values():
            if repair == repair_of(self.data):
                found[repair] = self
                continue
            with suppress(DataError):  # Gaps in the records can leave a model with no lives.
                data = repair.lives(history)
                data = data.with_source(self.data.source) if self.data.source else data
                found[repair] = self.but(data=data)
        return found

    @lazy
    def repair_comparison(self) -> RepairComparison | None:
        if self._fitted_history is None:
            return None
        structure = self.effects.structure if is_repaired(self.data) else Structure()
        return compare_repair_models(self._fitted_history, structure)

    @lazy
    def heterogeneity(self) -> Heterogeneity | None:
        """It needs every failure, so where the later ones are ignored it takes minimal repair."""
        repair = repair_of(self.data)
        if repair.ignores_later_failures:
            repair = MinimalRepair()
        if self.history is None or (whole := self.by_repair.get(repair)) is None:
            return None
        if not isinstance(whole.outcome(whole.shape_key), Fit):
            return None
        return heterogeneity_test(whole.fitted(replace(whole.effects.structure, frailty=False)))

    @memoised()
    def counting_only(self, modes: tuple[str, ...]) -> Population:
        data = derived(self.data, rows_of(self._with_terms).counting_only(*modes))
        return self._subpopulation(data, self._families)

    @lazy
    def _with_terms(self) -> LifeData:
        """With the groups and the terms that the effects have settled on."""
        rows, effects = rows_of(self.in_service), self.effects
        if not (rows.group or rows.mode or effects.groups):
            return self.in_service
        settled = replace(rows, group=effects.groups, conditions=effects.structure.terms, part=None)
        return derived(self.in_service, settled)

    def _within(self, subsets: dict[str, LifeData]) -> dict[str, Population]:
        """Each gets only the standard families: the others take too long for dozens of groups."""
        if not 1 < len(subsets) <= MOST_GROUPS:
            return {}
        return {name: self._subpopulation(data, STANDARD) for name, data in subsets.items()}

    def _subpopulation(self, data: LifeData, families: Sequence[type[Model]]) -> Population:
        effects = self.effects
        inherited = Effects(structure=replace(effects.structure, terms=()), waits=effects.waits)
        recording = replace(self.recording, removals="planned")  # Worn units are failures by now.
        return Population(data, self.seed, recording, None, inherited, families, self._steady)


def _has_effects(shape: Shape) -> bool:
    return isinstance(shape, WeibullRegression) and bool(shape.structure)
