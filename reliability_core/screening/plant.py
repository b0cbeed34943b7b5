"""PlantFindings: several kinds of part, each with a life of its own, and which are flagged.

Parts are flagged by the step-up procedure of Benjamini and Hochberg (1995), which holds the false
discovery rate: the expected share, among the parts flagged, of those that are not ageing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Self

import numpy as np

from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.analysis.setup import Settings, Setup
from reliability_core.data.life_data import (
    LifeData,
    conditions_of,
    failures_by_part,
    labelled_as_parts,
    rows_of,
    totals_of,
)
from reliability_core.data.rows import Labels
from reliability_core.lazy import lazy, memoised
from reliability_core.models import STANDARD
from reliability_core.prediction.usage import usage_of
from reliability_core.progress import stepping
from reliability_core.reading import concepts
from reliability_core.reading.vocabulary import fold
from reliability_core.screening.part import Judgement, ScreenedPart
from reliability_core.totals.findings import FindingsWithoutALife, TotalsFindings

FALSE_DISCOVERY_RATE = 0.05
CHOOSE_A_PART = "These data hold several kinds of part, and no one life describes them."


@dataclass(frozen=True, eq=False)
class PlantFindings(FindingsWithoutALife):
    """Every part is analysed under the same setup."""

    _of_parts: dict[str, Findings] = field(default_factory=dict)

    why = CHOOSE_A_PART

    def __post_init__(self) -> None:
        super().__post_init__()
        if totals_of(self.held):
            self.of_part(next(iter(self.parts)))  # It refuses the settings that need lives.

    @lazy
    def parts(self) -> dict[str, LifeData]:
        return self.held.parts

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

    def under(self, settings: Settings) -> Self:
        fitted = {name: findings.under(settings) for name, findings in self._of_parts.items()}
        return replace(super().under(settings), _of_parts=fitted)

    def of_part(self, name: str) -> Findings:
        if name not in self._of_parts:
            self._of_parts[name] = _findings_for(self.parts[name], self.setup)
        return self._of_parts[name]

    @memoised()
    def screened(self, name: str) -> ScreenedPart | None:
        """None for totals, which have no ages."""
        findings = self.of_part(name)
        return ScreenedPart(findings) if isinstance(findings, LifeFindings) else None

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
            part = self.screened(name)
            return judge(part) if part else Judgement("undetermined")
        except (ValueError, ArithmeticError) as error:
            return Judgement("undetermined", note=f"It could not be analysed. {error}")


def _findings_for(data: LifeData, setup: Setup) -> Findings:
    """Of one kind of part."""
    if totals := totals_of(data):
        return TotalsFindings(data, setup, totals)
    population = Population(data, setup.seed, setup.recording, dict(setup.effects))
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
