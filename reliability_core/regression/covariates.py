"""The design matrix: what is known of each unit, as numbers whose effects add."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from reliability_core.data.rows import BLANK, Labels, Measure, Rows
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, Mask, sums_by
from reliability_core.numerics.binning import patterns_of
from reliability_core.regression.forms import Crossed, Form, Stress

Term = Labels | Measure
Values = Mapping[str, float | Array]
"""By column: a measure's number, or for labels a weight for each of their names."""


@dataclass(frozen=True)
class DateBands(Labels):
    cuts: tuple[float, ...] = ()
    """The first date of each band after the first."""


def form_of(measure: Measure) -> Form:
    return measure.form if isinstance(measure, Stress) else Form()


def cells_of_measure(values: Array) -> tuple[Array, Index]:
    """The values that cut it into fifths, and the fifth of each row. A blank has -1."""
    cuts = np.unique(np.nanquantile(values, [0.2, 0.4, 0.6, 0.8]))
    return cuts, np.where(np.isnan(values), -1, cuts.searchsorted(values))


def rounded(measure: Measure, values: Array) -> Array:
    """To three digits, or to as many more as it takes to tell the measure's values apart."""
    spread = np.nanstd(measure.values) or np.inf
    size = np.minimum(np.abs(values), 10 * spread)
    scale = 10.0 ** (2 - np.floor(np.log10(np.where(size > 1e-200, size, 1.0))))
    return np.round(values * scale) / scale


def numbers_of(labels: Labels) -> Array | None:
    """The names as numbers, with NaN for a blank, if they are numbers."""
    try:
        numbers = np.array([np.nan if name == BLANK else float(name) for name in labels.names])
    except ValueError:
        return None
    return numbers if np.isfinite(numbers).sum() > 1 and not np.isinf(numbers).any() else None


def numbers_in(term: Term) -> Array | None:
    """For each row, if its values are numbers."""
    if isinstance(term, Measure):
        return term.values
    return None if (numbers := numbers_of(term)) is None else numbers[term.codes]


class Covariates:
    """Rows that agree in every term share a pattern, which is one row of `matrix`.

    Labels have a column for each level but the one with the most failures. Those that are crossed
    have none. A measure has those of its form, each in standard deviations from its mean, and
    another that marks any blanks.
    """

    def __init__(self, rows: Rows) -> None:
        self.terms = {term.column: term for term in rows.conditions}
        self.columns: dict[str, slice] = {}
        self.levels: dict[str, Index] = {}
        """For labels, the level of each of their columns."""
        self.scales: dict[str, tuple[Array, Array]] = {}
        """For a measure, the mean and the standard deviation of each column."""
        keys = [t.codes if isinstance(t, Labels) else t.values for t in rows.conditions]
        self.pattern, first = patterns_of(keys, len(rows.count))
        blocks, marks = [np.zeros((len(first), 0))], list[bool]()
        for name, term in self.terms.items():
            if isinstance(term, Labels):
                block = term.codes[first, None] == self._chosen_levels(term, rows)
                marks += [True] * block.shape[1]
            else:
                block = self._standardised(term, first)
                marks += (np.arange(block.shape[1]) >= len(self.scales[name][0])).tolist()
            self.columns[name] = slice(len(marks) - block.shape[1], len(marks))
            blocks.append(block)
        self.matrix = np.hstack(blocks)
        self.is_mark = np.array(marks, dtype=bool)
        """Whether a column holds only 0 and 1."""
        failures = sums_by(self.pattern, rows.failures, len(first))
        self.never_failed = self.is_mark & (failures @ self.matrix == 0)
        """The columns that mark units of which none has failed. Their risk ratio is 0."""

    @property
    def size(self) -> int:
        return self.matrix.shape[1]

    @property
    def is_estimated(self) -> Mask:
        return ~self.never_failed

    @lazy
    def strata(self) -> Index:
        """For each pattern, its combination of labels."""
        return patterns_of(list(self.matrix[:, self.is_mark].T), len(self.matrix))[0]

    def row(self, values: Values) -> Array:
        """The columns of a unit with these values. Those of other terms are not looked at."""
        row = np.zeros(self.size)
        for name, term in self.terms.items():
            if isinstance(term, Labels):
                row[self.columns[name]] = np.asarray(values[name])[self.levels[name]]
            else:
                row += self.of_measure(name, float(values[name]))
        return row

    def of_measure(self, name: str, value: float) -> Array:
        """The columns at this value of one measure, with 0 for the other terms."""
        row, term, (mean, deviation) = np.zeros(self.size), self.terms[name], self.scales[name]
        assert isinstance(term, Measure)
        columns = form_of(term).columns(np.array([value]))[0]
        row[self.columns[name]][: len(mean)] = (columns - mean) / deviation
        return row

    def _chosen_levels(self, labels: Labels, rows: Rows) -> Index:
        size = len(labels.names)
        usual = sums_by(labels.codes, rows.failures, size).argmax()
        present = np.flatnonzero(np.bincount(labels.codes, minlength=size))
        crossed = [term.parts for term in self.terms.values() if isinstance(term, Crossed)]
        has_columns = not any(labels.column in parts for parts in crossed)
        self.levels[labels.column] = present[(present != usual) & has_columns]
        return self.levels[labels.column]

    def _standardised(self, measure: Measure, first: Index) -> Array:
        blank, values = (
            np.isnan(measure.values[first]),
            form_of(measure).columns(measure.values[first]),
        )
        known = values[~blank] if not blank.all() else np.zeros_like(values[:1])
        mean, deviation = (
            known.mean(axis=0),
            np.where(np.ptp(known, axis=0), known.std(axis=0), 1.0),
        )
        self.scales[measure.column] = mean, deviation
        standard = np.where(blank[:, None], 0.0, (values - mean) / deviation)
        return np.column_stack([standard, blank]) if 0 < blank.mean() < 1 else standard
