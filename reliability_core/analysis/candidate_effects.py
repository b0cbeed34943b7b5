"""What could set units apart, and the test of each, given the effects already in use.

- Labels: The deviance of observed against expected failures, with a simulated null. A fifth of the
  level goes to a likelihood-ratio test of one β against a β for each level.
- A measure: The score test on its ranks. A fifth of the level goes to a comparison of its fifths,
  which finds a U shape. With few values, half goes to the test of labels.
- The date of installation: The greatest deviance over every step and stretch of 20 bins, against
  its simulated null, which pays for the scan. The bands are then chosen among 40 bins by partial
  likelihood. Where the level has changed, each further band must also add 6 to the log-likelihood
  beside it.
- Frailty: The two tests of heterogeneity and a likelihood ratio, at a third of the level each.
  Where repaired units differ, any other effect must also pass a likelihood-ratio test between
  models with a frailty.

A column is set aside, with a note, if it is constant, follows from the age or from failing, or is
97% explained by the effects in use. Rows on which a measure is blank, or lies over 10 interquartile
ranges out, get a risk ratio of their own. If the blanks go with failing, the column is used only on
request.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from scipy.special import fdtrc, ndtr

from reliability_core.ageing.calendar_rival import CalendarRival
from reliability_core.analysis.groups import MOST_GROUPS
from reliability_core.analysis.standby import usage_term
from reliability_core.data.calendar_periods import Timing
from reliability_core.data.dates import Dates
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.data.rows import BLANK, Labels, Measure, Rows
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, likelihood_root, sums_by
from reliability_core.numerics.binning import patterns_of
from reliability_core.regression.calendar_level import CalendarLevel
from reliability_core.regression.covariates import (
    DateBands,
    Term,
    cells_of_measure,
    numbers_in,
    numbers_of,
)
from reliability_core.regression.forms import MOST_LEVELS, POWER, Form, Stress, straight_forms
from reliability_core.regression.log_rank import RiskSets, best_cuts, log_rank_test, scan_test
from reliability_core.regression.weibull_regression import Structure, WeibullRegression
from reliability_core.repairable import repair_of
from reliability_core.repairable.diagnostics import heterogeneity_test
from reliability_core.repairable.repair_model import Recurrent
from reliability_core.wording import counted, number, percent

FRAILTY = "frailty"
UNKNOWN = "date unknown"

_SHARE_FOR_SHAPES = 0.2
"""Of the chance of a false alarm, what is spent on a difference in shape and not in level."""
_SHARE_FOR_CELLS = 0.2
"""The same for a measure's effect that is no trend."""
NO_SIGN = 0.2
"""A p-value above which nothing is looked into further."""
_LEVELS_OF_A_MEASURE = 3
_CLEARLY_BETTER = 2.0
"""In log-likelihood."""
_BINS_TO_TEST, _BINS_TO_CUT = 20, 40
_PRICE_OF_A_LOT = 6.0
"""In log-likelihood, for a choice among the cuts and a risk ratio. The level pays for its own."""
_PRICE_OF_A_THIRD_BAND = 10.0
CUTS_IN_A_SCAN = 8
"""Roughly, the independent tests that the scan of dates amounts to."""
_COLLINEAR = 0.97
"""The share of a column's variance that the effects in use explain."""
_FAR_OUT = 10.0
"""In interquartile ranges."""


@dataclass(frozen=True)
class Trial:
    """The outcome of a test."""

    p_value: float | None
    structure: Structure | None
    """With this effect added. None if it cannot be."""
    note: str = ""
    doubted: bool = False
    """Whether it is left out unless the user asks for it, whatever the p-value."""


class Baseline:
    """The fit that a candidate is tested against."""

    def __init__(
        self, structure: Structure, fitted: Callable[[Structure], WeibullRegression]
    ) -> None:
        self.structure, self.fitted, self.fit = structure, fitted, fitted(structure)

    @lazy
    def risk_sets(self) -> RiskSets:
        return RiskSets(self.fit)

    def p_value_of_levels(self, codes: Index, levels: int) -> float:
        return log_rank_test(self.risk_sets.tally(codes, levels), self.fit.seed)


class Candidate(ABC):
    name: str

    @abstractmethod
    def test(self, baseline: Baseline) -> Trial: ...


class _Column(Candidate):
    """One that becomes a term of the regression."""

    looks = 1
    """How many tests stand behind the term that it proposes."""

    @property
    @abstractmethod
    def blank(self) -> np.ndarray: ...

    @abstractmethod
    def _propose(self, baseline: Baseline) -> tuple[float, Term, str]:
        """A p-value, the term, and any reason to doubt it."""

    @property
    def note(self) -> str:
        if not self.blank.any():
            return ""
        return (
            f"It is blank on {counted(int(self.blank.sum()), 'row')}, whose units get a risk of "
            "their own."
        )

    def test(self, baseline: Baseline) -> Trial:
        p, term, doubt = self._propose(baseline)
        structure = baseline.structure.adding(term)
        if twin := _explained_by(term, baseline):
            return Trial(None, None, f"It goes with {twin}, so the two cannot be told apart.")
        if p < NO_SIGN and is_repaired(baseline.fit.data):
            p = max(p, self.looks * _p_value_between_units(baseline, structure))
        doubt = self._doubt_about_blanks(baseline) or doubt
        return Trial(min(p, 1.0), structure, doubt or self.note, doubted=bool(doubt))

    def _doubt_about_blanks(self, baseline: Baseline) -> str:
        if not self.blank.any() or baseline.p_value_of_levels(self.blank * 1, 2) > 0.002:
            return ""
        rows = baseline.fit.rows
        failed, others = (
            percent(np.average(self.blank, weights=rows.count * among + 1e-12), 2)
            for among in (rows.failed, ~rows.failed)
        )
        return (
            f"It is blank for {failed} of the failures and {others} of the survivors, so filling "
            "it in may follow from failing."
        )


@dataclass
class LabelsCandidate(_Column):
    labels: Labels

    def __post_init__(self) -> None:
        self.name = self.labels.column

    @property
    def blank(self) -> np.ndarray:
        return self.labels.rows_of(BLANK)

    def _propose(self, baseline: Baseline) -> tuple[float, Term, str]:
        labels = self.labels
        p = baseline.p_value_of_levels(labels.codes, len(labels.names))
        fuller = baseline.fitted(baseline.structure.adding(labels))
        if (shapes := fuller.common_shape_test(labels, calibrated_below=0.02)) is not None:
            p = min(p / (1 - _SHARE_FOR_SHAPES), shapes / _SHARE_FOR_SHAPES)
        return p, labels, ""


@dataclass
class _Slope(_Column):
    measure: Measure
    named: str = ""
    """What the user has said of it as a stress."""
    labels: Labels | None = None
    """Its values as levels, if they are few."""

    def __post_init__(self) -> None:
        self.name, values = self.measure.column, self.measure.values
        is_set = self.labels is not None and len(self.labels.names) <= MOST_LEVELS
        self._is_a_stress = bool(self.named) or is_set
        self._far = _far_out(values) & (not self._is_a_stress)
        low, high = np.nanquantile(values[~self._far], [0.02, 0.98])
        self._may_be_logged = np.nanmin(values) > 0 and high > 5 * low
        if self._may_be_logged:
            self._far &= _far_out(np.log(values)) | _far_out(values, 10 * _FAR_OUT)
        self._values = np.where(self._far, np.nan, values)

    @property
    def blank(self) -> np.ndarray:
        return np.isnan(self.measure.values)

    @property
    def note(self) -> str:
        if not self._far.any():
            return super().note
        example = number(self.measure.values[self._far][0])
        return (
            f"Values far from the rest, such as {example}, count as blank on "
            f"{counted(int(self._far.sum()), 'row')}. {super().note}"
        ).strip()

    def _propose(self, baseline: Baseline) -> tuple[float, Term, str]:
        trend = baseline.risk_sets.log_rank_trend_test(self._values)
        if isinstance(self.measure, Stress):  # The usage rate has its own form.
            return trend, replace(self.measure, values=self._values), ""
        if self.labels:
            p = 2 * min(trend, LabelsCandidate(self.labels)._propose(baseline)[0])
        else:
            cuts, cells = cells_of_measure(self._values)
            by_cell = baseline.p_value_of_levels(cells, len(cuts) + 1)
            p = min(trend / (1 - _SHARE_FOR_CELLS), by_cell / _SHARE_FOR_CELLS)
        return p, self._term(baseline), ""

    def _term(self, baseline: Baseline) -> Stress:
        """The best relationship comes first. A measure that was only observed keeps its own scale,
        unless it spans a wide range and a power is clearly better."""
        forms = straight_forms(Measure(self.name, self._values), self.named)
        term = Stress(self.name, self._values, forms, bool(self.named))

        def merit(form: Form) -> float:
            fit = baseline.fitted(baseline.structure.adding(replace(term, forms=(form,))))
            is_unusual = form.relationship == POWER and not self._is_a_stress
            return fit.loglik - _CLEARLY_BETTER * is_unusual

        if len(forms) > 1 and (self._is_a_stress or self._may_be_logged):
            return replace(term, forms=tuple(sorted(forms, key=merit, reverse=True)))
        return term


def _calendar_explains(lots: Term, baseline: Baseline) -> bool:
    """Whether they add little to a level by the calendar, where that has changed."""

    def rival(fit: WeibullRegression) -> CalendarRival | None:
        timing = Timing.of(fit.rows)
        level = timing and CalendarLevel.of(fit, timing)
        return CalendarRival(level) if level else None

    if (without := rival(baseline.fit)) is None or not without.level_has_changed:
        return False
    fit = baseline.fitted(baseline.structure.adding(lots))
    gain = own.log_gain if (own := rival(fit)) else 0.0
    price = _PRICE_OF_A_LOT * (fit.covariates.size - baseline.fit.covariates.size)
    return fit.loglik + gain - price < baseline.fit.loglik + without.log_gain


@dataclass
class _Installation(_Column):
    """A bad lot is a step and not a slope, so the dates are scanned for one."""

    dates: Dates
    count: Array

    looks = CUTS_IN_A_SCAN

    def __post_init__(self) -> None:
        self.name = self.dates.column

    @property
    def blank(self) -> np.ndarray:
        return np.isnan(self.dates.installed)

    def _propose(self, baseline: Baseline) -> tuple[float, Term, str]:
        cuts = self._cuts(_BINS_TO_TEST)
        tally = baseline.risk_sets.tally(self._bands(cuts), len(cuts) + 1)
        found = scan_test(tally, baseline.fit.seed, of_lots=True)
        if found.p_value > NO_SIGN:  # The best cut would only flatter chance.
            return found.p_value, self._term(cuts[[len(cuts) // 2]]), ""
        cuts = self._cuts(_BINS_TO_CUT)
        tally = baseline.risk_sets.tally(self._bands(cuts), len(cuts) + 1)
        term = self._term(cuts[np.array(best_cuts(tally, _PRICE_OF_A_THIRD_BAND)) - 1])
        # New units serve only lately, so a change in the calendar looks like a change of lot.
        if found.p_value < 0.05 and _calendar_explains(term, baseline):
            return found.p_value, term, "A change by the calendar explains the difference as well."
        return found.p_value, term, ""

    def _cuts(self, bins: int) -> Array:
        """The first date of each bin after the first. Bins hold about as many units each."""
        dates, date = np.unique(np.floor(self.dates.installed[~self.blank]), return_inverse=True)
        if len(dates) <= bins:
            return dates[1:]
        so_far = np.cumsum(sums_by(date, self.count[~self.blank]))
        last = so_far.searchsorted(np.arange(1, bins) / bins * so_far[-1])
        return np.unique(dates[(last + 1).clip(max=len(dates) - 1)])

    def _bands(self, cuts: Array) -> Index:
        return np.where(self.blank, -1, cuts.searchsorted(self.dates.installed, "right"))

    def _term(self, cuts: Array) -> DateBands:
        words = self.dates.in_words
        middle = [f"{words(first)} to {words(stop - 1)}" for first, stop in pairwise(cuts)]
        names = (f"before {words(cuts[0])}", *middle, f"from {words(cuts[-1])}")
        names += (UNKNOWN,) if self.blank.any() else ()
        return DateBands(self.name, names, self._bands(cuts) % len(names), tuple(cuts.tolist()))


class _Frailty(Candidate):
    name = FRAILTY

    def test(self, baseline: Baseline) -> Trial:
        """Under renewal a low β can mask the scatter, so the likelihood ratio is a third look."""
        found, structure = (
            heterogeneity_test(baseline.fit),
            replace(baseline.structure, frailty=True),
        )
        if found is None or found.p_value == 1:
            return Trial(1.0, structure)
        gain = baseline.fitted(structure).loglik - baseline.fit.loglik
        return Trial(min(1.0, 3 * min(found.p_value / 2, ndtr(-likelihood_root(gain)))), structure)


def candidates_in(
    data: LifeData, stress: Mapping[str, str] | None = None
) -> tuple[list[Candidate], dict[str, str]]:
    """Also the columns that cannot be tested, each with the reason."""
    rows, stress = rows_of(data), stress or {}
    aside = dict(data.source.set_aside) if data.source else {}
    found: list[Candidate] = []
    for column in (*([rows.group] if rows.group else []), *rows.conditions):
        if not varies(column, rows):
            aside[column.column] = "it has one value only"
        elif isinstance(column, Measure):
            found.append(_Slope(column, stress.get(column.column, "")))
        elif len(column.used(rows.count > 0)) <= MOST_GROUPS:
            found.append(_of_labels(column, stress.get(column.column, ""), column is rows.group))
    if (usage := usage_term(rows)) and usage.column not in stress:
        found = [other for other in found if other.name != usage.column] + [_Slope(usage)]
    taken = {candidate.name for candidate in found}
    found += [other for other in _from_the_roster(data, rows) if other.name not in taken]
    return found, {name: f"It is not tested: {why}." for name, why in aside.items()}


def _of_labels(labels: Labels, named: str, is_the_group: bool) -> Candidate:
    """Numbers are a measure, unless they are too few or name the groups, as lots 1 to 3 do."""
    numbers, values = numbers_of(labels), numbers_in(labels)
    if numbers is None or values is None:
        return LabelsCandidate(labels)
    is_a_measure = np.isfinite(numbers).sum() >= _LEVELS_OF_A_MEASURE * (1 + is_the_group)
    measure = Measure(labels.column, values)
    return _Slope(measure, named, labels) if named or is_a_measure else LabelsCandidate(labels)


def _from_the_roster(data: LifeData, rows: Rows) -> list[Candidate]:
    found: list[Candidate] = []
    if (roster := rows.roster) is None:
        return found
    if roster.dates is not None:
        installed = np.floor(roster.dates.installed[rows.count > 0])
        if len(np.unique(installed[~np.isnan(installed)])) > 1:
            found.append(_Installation(roster.dates, rows.count))
    if is_repaired(data) and np.ptp(roster.unit) and sums_by(roster.unit, rows.failed).max() > 1:
        found.append(_Frailty())
    return found


def varies(term: Term, rows: Rows) -> bool:
    values = (term.codes if isinstance(term, Labels) else term.values)[rows.count > 0]
    return bool((known := values[np.isfinite(values)]).size and np.ptp(known) > 0)


def is_repaired(data: LifeData) -> bool:
    return isinstance(repair_of(data), Recurrent)


def _far_out(values: Array, ranges: float = _FAR_OUT) -> np.ndarray:
    low, high = np.nanquantile(values, [0.25, 0.75])
    reach = ranges * (high - low) or np.inf
    return (values < low - reach) | (values > high + reach)


def _explained_by(term: Term, baseline: Baseline) -> str:
    """The effects in use that leave next to nothing of this term, if any do."""
    if not baseline.structure.terms:
        return ""
    covariates = baseline.fitted(baseline.structure.adding(term)).covariates
    is_of_term = np.zeros(covariates.size, dtype=bool)
    is_of_term[covariates.columns[term.column]] = True
    weights = np.sqrt(np.bincount(covariates.pattern))[:, None]
    matrix = weights * (covariates.matrix - covariates.matrix[covariates.pattern].mean(axis=0))
    wanted = matrix[:, is_of_term][:, : None if isinstance(term, Labels) else 1]
    slopes = np.linalg.lstsq(matrix[:, ~is_of_term], wanted)[0]
    left = ((wanted - matrix[:, ~is_of_term] @ slopes) ** 2).sum(axis=0)
    if (left > (1 - _COLLINEAR) * (wanted**2).sum(axis=0)).any():
        return ""
    contributions = np.zeros(covariates.size)
    contributions[~is_of_term] = np.abs(slopes).max(axis=1) * np.linalg.norm(
        matrix[:, ~is_of_term], axis=0
    )
    twins = [
        name
        for name, at in covariates.columns.items()
        if contributions[at].sum() > contributions.max() / 5
    ]
    return " and ".join(f"'{name}'" for name in twins)


def _p_value_between_units(baseline: Baseline, fuller: Structure) -> float:
    """Where repaired units differ anyway, a column must explain more than their scatter would.

    The likelihood ratio is then of two models with a frailty, and is read as an F statistic. A
    column that changes within a unit is compared there, and is not limited by the number of units.
    """
    if not fuller.frailty:
        left = heterogeneity_test(baseline.fitted(fuller))
        if left is None or left.p_value > NO_SIGN:
            return 0.0
    small, large = (baseline.fitted(replace(s, frailty=True)) for s in (baseline.structure, fuller))
    assert large.rows.roster is not None
    unit, added = large.rows.roster.unit, large.covariates.size - small.covariates.size
    kinds = [
        patterns_of([unit, fit.covariates.pattern], len(unit))[1].size for fit in (small, large)
    ]
    units = len(np.unique(unit)) if kinds[0] == kinds[1] else large.failures
    left_over = units - large.covariates.size - 1
    if left_over < 1 or added < 1:
        return 1.0
    statistic = np.expm1(2 * max(large.loglik - small.loglik, 0.0) / units) * left_over / added
    return float(fdtrc(added, left_over, statistic))
