"""The leftover columns that could set units apart, unless ageing or failing brought them about."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from reliability_core.data.rows import Labels, Measure, Rows
from reliability_core.numerics.arrays import Array, Index, sums_by
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.labels import BLANK, labels_of
from reliability_core.reading.cells import Column
from reliability_core.reading.numerals import Numbers, value_of
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile, profile_of
from reliability_core.reading.record import Reading

_MOST_LEVELS = 30
_MOST_NUMERIC_LEVELS = 12
_FEWEST_ROWS = 6
"""In fewer, any column may mirror the status or the age by chance."""
_NEARLY_ALL = 0.9
_NOTHING = {BLANK, "0", *vocabulary.PLACEHOLDERS, *concepts.NO_MODE, *concepts.RUNNING} - {
    "c",
    "s",
}


def find_conditions(
    columns: list[Column], origin: Index | slice, rows: Rows, reading: Reading
) -> tuple[Labels | Measure, ...]:
    """`origin` is the row of the table that each of `rows` comes from."""
    found = []
    for column in columns:
        if (values := _values(profile_of(column), rows.count.sum() >= 3 * len(rows.count))) is None:
            continue
        if why := why_not_a_condition(column, values := values.take(origin), rows, reading):
            reading.unused[column.name] = why
        else:
            found.append(values)
    return tuple(found)


def named_conditions(
    columns: list[Column], origin: Index, reading: Reading
) -> tuple[Labels | Measure, ...]:
    """Those that a description lists. They are not doubted."""
    found = []
    for column in columns:
        profile = profile_of(column)
        values = _values(profile, rows_are_many=not profile.numeric) or _values(profile, True)
        if values is None:
            reading.unused[column.name] = "it has one value, or too many words, to be a condition"
        else:
            found.append(values.take(origin))
    return tuple(found)


def could_be_a_condition(column: Column) -> bool:
    """Of a table with a row for each unit."""
    return _values(profile_of(column), rows_are_many=False) is not None


def why_not_a_condition(
    column: Column, values: Labels | Measure, rows: Rows, reading: Reading
) -> str:
    if column.tags & {"consequence", "mode"}:
        return "its header names something that follows a failure"
    if len(rows.count) < _FEWEST_ROWS:
        return ""
    if _follows_age(column, values, rows):
        return "it follows from the age"
    if isinstance(values, Labels) and _looks_like_bands(column, values, rows):
        reading.warnings.append(
            f"{quoted(column.name)} cuts the ages into bands, so it is taken to follow from the "
            "age. If it is a condition of service, make it the group column."
        )
        return "it follows from the age"
    if _is_empty_for_survivors(values, rows):
        return "it is filled in only after a failure"
    if isinstance(values, Labels) and _mirrors_status(values, rows):
        reading.warnings.append(
            f"{quoted(column.name)} tells failed units from running ones almost exactly, so it is "
            "taken as a result of failing. If it is a condition of service, make it the group "
            "column."
        )
        return "it mirrors the status"
    return ""


def _values(profile: Profile, rows_are_many: bool) -> Labels | Measure | None:
    """None for a column that is constant, or that names each row. A row may hold many units."""
    column = profile.column
    few = len(profile.distinct) <= (_MOST_NUMERIC_LEVELS if profile.numeric else _MOST_LEVELS)
    if few and len(column.encoded[0]) <= 3 * _MOST_LEVELS:
        labels = labels_of(column)
        repeats = len(labels.names) <= 0.7 * len(column) or (rows_are_many and not profile.label)
        if 1 < len(labels.names) <= _MOST_LEVELS and repeats:
            return labels
    if (
        profile.numeric
        and len(profile.distinct) > 2
        and not (profile.counts_rows or profile.has("serial", "id"))
    ):
        numbers = Numbers(column)
        return Measure(column.name, numbers.values("," if list(numbers.proves) == [","] else "."))
    return None


def _is_empty_for_survivors(values: Labels | Measure, rows: Rows) -> bool:
    if isinstance(values, Measure):
        empty = np.isnan(values.values) | (values.values == 0)
    else:
        empty = values.rows_of(*(name for name in values.names if name.casefold() in _NOTHING))
    failed, running = rows.count * rows.failed, rows.count * ~rows.failed
    spared = failed @ empty <= (1 - _NEARLY_ALL) * failed.sum()
    return bool(running.any() and spared and running @ empty >= 0.7 * running.sum())


def _mirrors_status(labels: Labels, rows: Rows) -> bool:
    failed, units = (sums_by(labels.codes, rows.count * kept) for kept in (rows.failed, 1))
    failing, running = failed >= 0.8 * units, units - failed
    apart = failed[failing].sum() >= _NEARLY_ALL * failed.sum() > 0
    return bool(apart and running[~failing].sum() >= _NEARLY_ALL * running.sum() > 0)


_RANGE = re.compile(rf"[<>≤≥].*\d.*|\d[\d.,]*k? ?(?:\+|(?:-|–|{concepts.PLAIN_BAND_TO}) ?\d[^-]*)")
_NEIGHBOURS = 8
_WIDEST_CUT = 15
"""In usual steps between the neighbouring ages."""


def _follows_age(column: Column, values: Labels | Measure, rows: Rows) -> bool:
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


def _looks_like_bands(column: Column, labels: Labels, rows: Rows) -> bool:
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
