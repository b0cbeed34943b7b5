"""Columns that only restate the age, such as hours beside cycles, or bands of age."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from reliability_core.data.rows import Labels, Measure, Rows
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading import concepts
from reliability_core.reading.cells import Column
from reliability_core.reading.numerals import value_of

_RANGE = re.compile(rf"[<>≤≥].*\d.*|\d[\d.,]*k? ?(?:\+|(?:-|–|{concepts.PLAIN_BAND_TO}) ?\d[^-]*)")
_NEIGHBOURS = 8
_WIDEST_CUT = 15
"""In usual steps between the neighbouring ages."""


def follows_age(column: Column, values: Labels | Measure, rows: Rows) -> bool:
    """Such a column is known only once the record has ended."""
    (ages, some), timed = _sampled_ages(rows), "life" in column.tags and "rate" not in column.tags
    if isinstance(values, Measure):
        known = ~np.isnan(values.values[some])
        ranks = [np.sort(v).searchsorted(v) for v in (ages[known], values.values[some][known])]
        varies = known.sum() > 2 and min(map(np.ptp, ranks)) > 0
        return timed or bool(varies and abs(np.ravel(np.corrcoef(ranks))[1]) > 0.98)
    if timed and all(value_of(name) is not None for name in values.names):
        return True
    cuts = _cuts(ages, values.codes[some])
    return bool(cuts) and (timed or _are_named(cuts, values.names))


def looks_like_bands(column: Column, labels: Labels, rows: Rows) -> bool:
    """Under names that do not say so, such as Young and Old. A temperature is no band of age."""
    if column.tags & {"condition", "usage_rate"}:
        return False
    ages, some = _sampled_ages(rows)
    cuts = _cuts(ages, labels.codes[some])
    return len(ages) >= 30 and bool(cuts) and all(_is_a_mere_cut(ages, top) for top, _ in cuts)


def _sampled_ages(rows: Rows) -> tuple[Array, slice]:
    """The ages at which some 2,000 records ended, and their rows."""
    some = slice(None, None, len(rows.count) // 2000 + 1)
    return np.where(np.isfinite(rows.upper), rows.upper, rows.lower)[some], some


def _cuts(ages: Array, codes: Index) -> list[tuple[float, float]]:
    """Each level's greatest age, and the least of the next. Empty if any two levels overlap."""
    spans = sorted((ages[codes == k].min(), ages[codes == k].max()) for k in np.unique(codes))
    cuts = [(before[1], after[0]) for before, after in pairwise(spans)]
    return cuts if all(top <= after for top, after in cuts) else []


def _are_named(cuts: list[tuple[float, float]], names: tuple[str, ...]) -> bool:
    """Whether names such as 0-500 and 500+ give the very ages at which the levels part."""
    ranges = " ".join(filter(_RANGE.fullmatch, names))
    ungrouped = re.sub(r"(?<=\d)[.,](?=\d{3})", "", ranges).replace(",", ".")
    found = re.findall(r"(\d+(?:\.\d+)?)(k?)", ungrouped)
    ends = [float(digits) * (1000 if thousands else 1) for digits, thousands in found]
    return all(any(top <= end <= after for end in ends) for top, after in cuts)


def _is_a_mere_cut(ages: Array, top: float) -> bool:
    """Whether the ages run on past `top` much as they do around it, as between two bands."""
    distinct = np.unique(ages)
    steps, at = np.diff(distinct), int(distinct.searchsorted(top))
    if at == len(steps):
        return True
    sides = steps[max(at - _NEIGHBOURS, 0) : at], steps[at + 1 : at + 1 + _NEIGHBOURS]
    usual = min((side.mean() for side in sides if len(side)), default=np.inf)
    return bool(steps[at] < min(_WIDEST_CUT * usual, 6 * np.ptp(ages) / len(ages)))
