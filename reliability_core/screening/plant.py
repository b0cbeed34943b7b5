"""PlantFindings: several kinds of part, each with a life of its own, and which are flagged.

Parts are flagged by the step-up procedure of Benjamini and Hochberg (1995), which holds the false
discovery rate: the expected share, among the parts flagged, of those that are not ageing.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np

from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import (
    LifeData,
    conditions_of,
    failures_by_part,
    labelled_as_parts,
    rows_of,
    totals_of,
)
from reliability_core.data.rows import Labels
from reliability_core.lazy import lazy
from reliability_core.models import STANDARD
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import usage_of
from reliability_core.progress import stepping
from reliability_core.reading import concepts
from reliability_core.reading.vocabulary import fold
from reliability_core.screening.part import Judgement, ScreenedPart
from reliability_core.screening.part_figures import PartFigures, part_figures
from reliability_core.totals.findings import FindingsWithoutALife, TotalsFindings

FALSE_DISCOVERY_RATE = 0.05
CHOOSE_A_PART = "These data hold several kinds of part, and no one life describes them."
ONE_KIND = "All units"
_MOST_KEPT_FITTED = 60
"""A larger plant keeps only the figures of its parts, since their fits take much memory."""
_OF_A_PARTS_OWN = ("costs", "lead_time", "schedule", "model", "service_level", "per_year")
"""Its other questions suppose what is not so, or look over another horizon."""

OwnChoices = Mapping[str, Mapping[str, Mapping[str, Any]]]
"""By part, its keywords of `analyse` under "analysis", and those of `predict` under "questions"."""


@dataclass(frozen=True, eq=False)
class PlantFindings(FindingsWithoutALife):
    """Each part is analysed under the plant's setup, but for what it has chosen otherwise."""

    own_choices: OwnChoices = field(default_factory=dict)
    _of_parts: dict[str, Findings] = field(default_factory=dict)
    _figures: dict[str, tuple[Setup, Questions, PartFigures]] = field(default_factory=dict)
    """The latest of each part, with what they answer. They outlast a change to other parts."""

    why = CHOOSE_A_PART

    def __post_init__(self) -> None:
        super().__post_init__()
        if totals_of(self.held):
            self.of_part(next(iter(self.parts)))  # It refuses the settings that need lives.

    @lazy
    def parts(self) -> dict[str, LifeData]:
        return self.held.parts or {ONE_KIND: self.held}

    @lazy
    def per_year(self) -> float | None:
        """The mean usage of all the running units, if it is known."""
        usage = None if totals_of(self.held) else usage_of(self.held, None)
        return usage.per_year if usage else None

    @property
    def keywords_in_play(self) -> set[str]:
        of_lives = set() if totals_of(self.held) else {"step", "rounding", "ended"}
        return {"level", "seed"} | of_lives

    @property
    def no_estimate(self) -> dict[str, str]:
        return {family.key: CHOOSE_A_PART for family in STANDARD}

    @lazy
    def scale(self) -> float:
        """That of the median part."""
        if totals_of(self.held):
            return float(np.median([self.of_part(name).scale for name in self.parts]))
        return float(np.median([part.largest for part in self.parts.values()]))

    def choosing(self, own_choices: OwnChoices) -> Self:
        """With what has been worked out so far, which serves again wherever it still applies."""
        if own_choices == self.own_choices:
            return self
        chosen = replace(self, own_choices=deepcopy(own_choices))
        if "judgements" in vars(self) and all(
            chosen._setup_of(k) == self._setup_of(k) for k in self.parts
        ):
            vars(chosen)["judgements"] = self.judgements
        return chosen

    def _setup_of(self, name: str) -> Setup:
        own = self.own_choices.get(name, {}).get("analysis")
        return Setup.of(self.setup.keywords() | dict(own)) if own else self.setup

    def _questions_of(self, name: str, asked: Questions) -> Questions:
        own = self.own_choices.get(name, {}).get("questions", {})
        return asked.changed({key: own[key] for key in _OF_A_PARTS_OWN if key in own})

    def of_part(self, name: str) -> Findings:
        setup, held = self._setup_of(name), self._of_parts.get(name)
        if held is None or replace(held.setup, settings=setup.settings) != setup:
            held = _findings_for(self.parts[name], setup)
        self._of_parts[name] = held if held.setup == setup else held.under(setup.settings)
        return self._of_parts[name]

    def figures(self, asked: Questions, workers: int | None) -> dict[str, PartFigures]:
        """Spread with joblib, and so over a cluster under `parallel_config("dask")`."""
        from joblib import Parallel, delayed

        wanted = {
            name: (self._setup_of(name), self._questions_of(name, asked)) for name in self.parts
        }
        missing = [name for name, key in wanted.items() if self._figures.get(name, ())[:2] != key]
        jobs = (delayed(part_figures)(self.of_part(name), wanted[name][1]) for name in missing)
        results = Parallel(workers, return_as="generator")(jobs)
        for name, figures in zip(stepping(missing), results, strict=True):
            self._figures[name] = *wanted[name], figures
            if len(self.parts) > _MOST_KEPT_FITTED:
                del self._of_parts[name]
        return {name: self._figures[name][2] for name in self.parts}

    @lazy
    def judgements(self) -> dict[str, Judgement]:
        """Where a first estimate leaves a part's flag in doubt, its own analysis settles it."""
        found = {
            name: self._judged(name, ScreenedPart.first_judgement)
            for name in stepping(list(self.parts))
        }
        while doubtful := _flags_in_doubt(found):
            # The strongest come first, since each one settled may settle others.
            name = min(doubtful, key=lambda name: found[name].most_p)
            found[name] = self._judged(name, ScreenedPart.own_judgement)
        return found

    @lazy
    def flagged(self) -> frozenset[str]:
        tested = _tested(self.judgements)
        threshold = benjamini_hochberg([judgement.most_p for judgement in tested.values()])
        return frozenset(
            name for name, judgement in tested.items() if judgement.most_p <= threshold
        )

    @property
    def tested(self) -> int:
        return len(_tested(self.judgements))

    def _judged(self, name: str, judge: Callable[[ScreenedPart], Judgement]) -> Judgement:
        try:
            if not isinstance(findings := self.of_part(name), LifeFindings):
                return Judgement("undetermined")  # Totals have no ages.
            return judge(ScreenedPart(findings))
        except (ValueError, ArithmeticError) as error:
            return Judgement("undetermined", note=f"It could not be analysed. {error}")


def _findings_for(data: LifeData, setup: Setup) -> Findings:
    """Of one kind of part."""
    if totals := totals_of(data):
        return TotalsFindings(data, setup, totals)
    population = Population(
        data, setup.seed, setup.recording, dict(setup.effects), stress=dict(setup.stress)
    )
    return LifeFindings(population, setup.settings)


def with_parts(data: LifeData) -> LifeData:
    """Without a part column: by a condition that is headed like one, or else by the groups."""
    if failures_by_part(data):
        return data
    columns = [] if totals_of(data) else [*conditions_of(data), rows_of(data).group]
    for column in columns:
        is_fit = column is columns[-1] or (
            column and concepts.CALLED_A_PART.found_in(fold(column.column))
        )
        if is_fit and isinstance(column, Labels):
            return labelled_as_parts(data, column.column)
    raise ValueError(
        "These data name no kinds of part. Say which column does, with columns={'part': 'NAME'}."
    )


def with_costs(own_choices: OwnChoices, costs: Mapping[str, Mapping[str, Any]]) -> dict[str, Any]:
    """With these costs and lead times in place of those of the same parts."""
    changed: dict[str, Any] = deepcopy(dict(own_choices))
    for part, keywords in costs.items():
        own = changed.setdefault(part, {"analysis": {}, "questions": {}})
        others = {k: v for k, v in own["questions"].items() if k not in ("costs", "lead_time")}
        own["questions"] = others | dict(keywords)
    return changed


def with_any_parts(data: LifeData) -> LifeData:
    """Data that name no parts or groups are one kind of part."""
    try:
        return with_parts(data)
    except ValueError:
        return data


def benjamini_hochberg(p_values: list[float]) -> float:
    """The p-value up to which parts are flagged: q·k/m, for the greatest k that has k within it."""
    ordered = np.sort(p_values)
    thresholds = FALSE_DISCOVERY_RATE * np.arange(1, len(ordered) + 1) / max(len(ordered), 1)
    return float(thresholds[ordered <= thresholds].max(initial=-1.0))


def _tested(judgements: dict[str, Judgement]) -> dict[str, Judgement]:
    return {
        name: judgement
        for name, judgement in judgements.items()
        if judgement.verdict != "undetermined"
    }


def _flags_in_doubt(judgements: dict[str, Judgement]) -> list[str]:
    tested = _tested(judgements)
    at_most = benjamini_hochberg([judgement.least_p for judgement in tested.values()])
    at_least = benjamini_hochberg([judgement.most_p for judgement in tested.values()])
    return [
        name
        for name, judgement in tested.items()
        if judgement.is_first_estimate
        and judgement.least_p <= at_most
        and judgement.most_p > at_least
    ]
