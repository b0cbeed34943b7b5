"""PlantFindings: several kinds of part, each with a life of its own, and which are flagged.

Parts are flagged by the step-up procedure of Benjamini and Hochberg (1995), which holds the false
discovery rate: the expected share, among the parts flagged, of those that are not ageing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.model_selection import Recommendation, no_recommendation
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
from reliability_core.lazy import lazy
from reliability_core.models import STANDARD
from reliability_core.prediction.usage import usage_of
from reliability_core.progress import stepping
from reliability_core.reading import concepts
from reliability_core.reading.vocabulary import fold
from reliability_core.screening.part import Judgement, ScreenedPart
from reliability_core.totals.findings import TotalsFindings

FALSE_DISCOVERY_RATE = 0.05
CHOOSE_A_PART = "These data hold several kinds of part, and no one life describes them."


@dataclass(frozen=True, eq=False)
class PlantFindings(Findings):
    held: LifeData
    for_each: Setup
    """Every part is analysed under it."""
    _own: dict[str, Findings] = field(default_factory=dict)

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", self.for_each.settings)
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
    def given(self) -> LifeData:
        return self.held

    @property
    def setup(self) -> Setup:
        return self.for_each

    @property
    def keywords_in_play(self) -> set[str]:
        of_lives = set() if totals_of(self.held) else {"step", "rounding", "ended"}
        return {"level", "seed"} | of_lives

    @property
    def ageing(self) -> Ageing:
        return Ageing("undetermined", CHOOSE_A_PART)

    @property
    def no_estimate(self) -> dict[str, str]:
        return {family.key: CHOOSE_A_PART for family in STANDARD}

    @property
    def recommendation(self) -> Recommendation:
        return no_recommendation(CHOOSE_A_PART, self.no_estimate)

    @lazy
    def scale(self) -> float:
        """That of the median part."""
        if totals_of(self.held):
            return float(np.median([self.of_part(name).scale for name in self.parts]))
        return float(np.median([part.largest for part in self.parts.values()]))

    def under(self, settings: Settings) -> PlantFindings:
        fitted = {name: findings.under(settings) for name, findings in self._own.items()}
        return replace(self, for_each=replace(self.for_each, settings=settings), _own=fitted)

    def of_part(self, name: str) -> Findings:
        if name not in self._own:
            data, setup = self.parts[name], self.for_each
            if totals := totals_of(data):
                own = TotalsFindings(totals, data, setup.settings, setup.recording, setup.seed)
                return self._own.setdefault(name, own)
            population = Population(data, setup.seed, setup.recording, dict(setup.effects))
            self._own[name] = LifeFindings(population, setup.settings)
        return self._own[name]

    def screened(self, name: str) -> ScreenedPart | None:
        """None for totals, which have no ages."""
        if name not in self._screened and isinstance(own := self.of_part(name), LifeFindings):
            self._screened[name] = ScreenedPart(own)
        return self._screened.get(name)

    @lazy
    def _screened(self) -> dict[str, ScreenedPart]:
        return {}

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
