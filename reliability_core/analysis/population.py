"""Population: the costly results of one data set, which no setting of the intervals changes."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace

import numpy as np

from reliability_core.ageing.shape import OwnShape, Shape, shape_of
from reliability_core.ageing.verdict import Ageing, judge_ageing
from reliability_core.analysis.covariates import Screening, screen
from reliability_core.analysis.groups import DIFFER, MOST_GROUPS
from reliability_core.data.life_data import (
    LifeData,
    derived,
    failures_by_part,
    history_of,
    row_count,
    rows_of,
)
from reliability_core.data.recording import Recording, as_intervals
from reliability_core.errors import DataError, NoEstimateError
from reliability_core.inference.average import ModelAverage, average_of
from reliability_core.inference.borrowed import borrowed, shapes_to_lend
from reliability_core.inference.common_shape import CommonShape
from reliability_core.inference.competing import competing
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.empirical import EmpiricalCurve, empirical_curve
from reliability_core.inference.fit import Fit
from reliability_core.inference.fitter import fit_family
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.informed import Informed, informed_by
from reliability_core.inference.knowledge import Knowledge
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, fitting_of
from reliability_core.repairable import REPAIR_MODELS, repair_of
from reliability_core.repairable.diagnostics import (
    Heterogeneity,
    RepairComparison,
    compare_repair_models,
    heterogeneity_of,
)
from reliability_core.repairable.minimal_repair import MinimalRepair
from reliability_core.repairable.repair_model import RepairModel

_OTHER_SHAPES = ("lognormal", "weak_share", "two_modes")


class Population:
    """Each result is worked out when first asked for."""

    def __init__(self, data: LifeData, seed: int = 0, recording: Recording | None = None) -> None:
        self.recording, self.seed = recording or Recording(), seed
        self.has_parts = len(parts := failures_by_part(data)) > 1
        if len(parts) > MOST_GROUPS:
            commonest = max(parts, key=lambda name: (name[:1].isalnum(), parts[name]))
            raise ValueError(
                f"These data hold {len(parts):,} kinds of part, and at most {MOST_GROUPS} can be "
                f"analysed side by side. Choose one, such as {commonest!r}, with --part or from "
                "data.parts."
            )
        self.given, self.history = data, history_of(data)
        self.data = as_intervals(data, self.recording.step, self.recording.rounding)
        self._outcomes: dict[str, Fit | str] = {}
        self._verdicts: dict[Confidence, Ageing] = {}
        self._averages: dict[tuple[str, ...], ModelAverage] = {}
        self._informed: dict[Knowledge, Informed | str] = {}
        self._restricted: dict[tuple[str, ...], Population] = {}

    def outcome(self, key: str) -> Fit | str:
        """A family's fit, or the reason that it has none."""
        if key not in self._outcomes:
            try:
                fit = fit_family(FAMILIES[key], self.data, self.seed, self.recording.ended)
                self._outcomes.setdefault(key, fit)
            except NoEstimateError as error:
                self._outcomes[key] = str(error)
        return self._outcomes[key]

    @property
    def shape_key(self) -> str:
        return "weibull1" if self.data.whole else "weibull"

    @lazy
    def shape(self) -> Shape | None:
        if isinstance(fit := self.outcome(self.shape_key), Fit):
            return OwnShape(fit)
        return shape_of([self.data], self.seed, self.recording.ended)

    def verdict(self, confidence: Confidence) -> Ageing:
        """Of all units together, where they have a `shape`. Only the latest is kept."""
        assert self.shape is not None
        if (found := self._verdicts.get(confidence)) is None:
            found = judge_ageing(self.shape, confidence, self.recording, self.seed)
            self._verdicts = {confidence: found}
        return found

    def average(self, recommended: str | None = None) -> ModelAverage:
        """Over the usual shapes, and the recommended model if that is another with a prior."""
        keys: tuple[str, ...] = (self.shape_key, *_OTHER_SHAPES)
        if recommended is not None and recommended not in keys:
            family = FAMILIES[recommended]
            if family in EXTENDED and fitting_of(family).prior_weight > 0:
                keys += (recommended,)
        if keys not in self._averages:
            self._averages[keys] = average_of([FAMILIES[k] for k in keys], self.data, self.seed)
        return self._averages[keys]

    def informed(self, knowledge: Knowledge) -> Informed | str:
        """The posterior, or the reason that there is none. Only the latest is kept."""
        key = Knowledge(knowledge.beta, knowledge.b10)
        if (found := self._informed.get(key)) is None:
            try:
                found = informed_by(self.data, key)
            except NoEstimateError as error:
                found = str(error)
            self._informed = {key: found}
        return found

    @lazy
    def empirical(self) -> EmpiricalCurve:
        return empirical_curve(self.data)

    @lazy
    def screening(self) -> Screening:
        if self.has_parts:
            return Screening(rows_of(self.data).part)
        options = self.data.source.options if self.data.source else {}
        return screen(self.data, self.seed, keep_groups="group" in options.get("columns", {}))

    @lazy
    def groups(self) -> Parts:
        """By the file's group column, and any other that matters. None beyond MOST_GROUPS."""
        parts = self._grouped.groups
        return self._parts(parts if 1 < len(parts) <= MOST_GROUPS else {})

    @lazy
    def modes(self) -> Parts:
        """Each with the failures of the others as survivors."""
        parts = self._grouped.modes
        return self._parts(parts if 1 < len(parts) <= MOST_GROUPS else {})

    @lazy
    def competing(self) -> ModelAverage:
        """The modes together, as competing risks."""
        averages = {
            name: self.modes.borrowed_draws(name) or part.average()
            for name, part in self.modes.items()
        }
        return competing(averages, self.data.whole, self.seed)

    @lazy
    def by_repair(self) -> dict[RepairModel, Population]:
        """These units under each repair model, if that makes a difference."""
        if self.history is None or not self.history.has_repairs:
            return {}
        if self.history.begins_at_a_repair:  # The other models need the units' real ages.
            return {repair_of(self.data): self}
        found = {}
        for repair in REPAIR_MODELS.values():
            if repair == repair_of(self.data):
                found[repair] = self
                continue
            with suppress(DataError):  # Gaps in the records can leave a model with no lives.
                data = repair.lives(self.history)
                data = data.with_source(self.data.source) if self.data.source else data
                found[repair] = Population(data, self.seed, self.recording)
        return found

    @lazy
    def repair_comparison(self) -> RepairComparison | None:
        return compare_repair_models(self.history) if self.history else None

    @lazy
    def heterogeneity(self) -> Heterogeneity | None:
        """It needs every failure, so where the later ones are ignored it takes minimal repair."""
        repair = repair_of(self.data)
        if repair.ignores_later_failures:
            repair = MinimalRepair()
        if self.history is None or (whole := self.by_repair.get(repair)) is None:
            return None
        if not isinstance(fit := whole.outcome(whole.shape_key), Fit):
            return None
        groups = whole.screening.groups
        strata = groups.codes if groups else np.zeros(row_count(whole.given), dtype=np.intp)
        return heterogeneity_of(whole.given, fit.law, strata, self.seed)

    def counting_only(self, modes: tuple[str, ...]) -> Population:
        if modes not in self._restricted:
            rows = rows_of(self._grouped).counting_only(*modes)
            self._restricted[modes] = Population(
                derived(self.data, rows), self.seed, self.recording
            )
        return self._restricted[modes]

    @lazy
    def _grouped(self) -> LifeData:
        rows = rows_of(self.data)
        if not (rows.conditions or self.has_parts):
            return self.data
        grouped = replace(rows, group=self.screening.groups, conditions=(), part=None)
        return derived(self.data, grouped)

    def _parts(self, parts: dict[str, LifeData]) -> Parts:
        return Parts(
            {name: Population(part, self.seed, self.recording) for name, part in parts.items()}
        )


class Parts(dict[str, Population]):
    """The groups or the modes of a population, by name."""

    @lazy
    def common(self) -> CommonShape | None:
        """One β for them all, if there is an estimate of it."""
        if not any(part.data.failures for part in self.values()):
            return None
        first = next(iter(self.values()))
        common = CommonShape(
            [part.data for part in self.values()], first.seed, first.recording.ended
        )
        return common if common.exists else None

    @property
    def share_a_shape(self) -> bool:
        """Whether the data leave one β standing."""
        return self.common is not None and (
            self.common.p_value is None or self.common.p_value >= DIFFER
        )

    def borrowed_draws(self, name: str) -> ModelAverage | None:
        """For a part that cannot stand alone, Weibull draws with the β that the parts share."""
        part = self[name]
        shared = self.share_a_shape and self.common is not None and self.common.is_inside
        if part.data.failures >= (FEWEST_FAILURES if shared else 1):
            return None
        rng = np.random.default_rng([part.seed, list(self).index(name)])
        return borrowed(part.data, shapes_to_lend(self.common if shared else None, part.seed), rng)
