"""The columns that could set units apart, unless ageing or failing brought them about."""

from __future__ import annotations

import re
from itertools import pairwise

import numpy as np

from reliability_core.data.rows import BLANK, Labels, Measure, Rows
from reliability_core.notices import Remedy, Severity
from reliability_core.numerics.arrays import Array, Index, sums_by
from reliability_core.reading.building.names import Names, labels_of
from reliability_core.reading.cells import Column
from reliability_core.reading.looks import Looks
from reliability_core.reading.numerals import LONGEST_BAND, Numbers, value_of
from reliability_core.reading.problems import quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import NOTHING_TO_SAY, RANGE

ONE_VALUE = "it has one value only"
AFTER_A_FAILURE = "it is filled in only after a failure"
CHANGES = "it changes within a unit's history"
FOLLOWS_AGE = "it follows from the age"
MOST_LEVELS = 30
MOST_NUMERIC_LEVELS = 12
_FEWEST_ROWS = 6
"""In fewer, any column may mirror the status or the age by chance."""
_ROWS_AT_FIRST = 5000
_NEARLY_ALL = 0.9
_ALMOST_PERFECT = 0.995
"""An area under the ROC curve that no condition of service is likely to reach."""
_FEWEST_OF_EACH = 5


def varies_within(column: Column, names: Names) -> bool:
    def among(part: Column) -> bool:
        codes, unit = part.encoded[1], names.unit[: len(part)]
        last = np.zeros(names.unit.max() + 1, dtype=np.intp)
        last[unit] = codes
        return bool((last[unit] != codes).any())

    return among(column.take(slice(0, _ROWS_AT_FIRST))) or among(column)


def conditions_from(
    columns: list[Column], origin: Index, rows: Rows, reading: Reading, usage: Column | None
) -> tuple[Labels | Measure, ...]:
    """Those of the columns that the rows bear out. `origin` is the table's row for each row.

    Ages rightly follow from the `usage` rate.
    """
    found = []
    for column in columns:
        looks = Looks.of(column)
        values = _values(looks, rows_are_many=not looks.numeric) or _values(looks, True)
        if values is None:
            too_many = "it has too many different words to be a condition"
            why = ONE_VALUE if is_constant(column) else too_many if looks.texts else "it is empty"
            reading.set_aside(column.name, why)
            continue
        values = values.take(origin)
        if column is not usage and (why := why_not_a_condition(column, values, rows, reading)):
            reading.set_aside(column.name, why)
        else:
            found.append(values)
    return tuple(found)


def is_constant(column: Column) -> bool:
    return len(Looks.of(column).distinct) == 1 and len(column.encoded[0]) <= 3


def could_be_a_condition(column: Column, rows_are_many: bool = False) -> bool:
    return _values(Looks.of(column), rows_are_many) is not None


def why_not_a_condition(
    column: Column, values: Labels | Measure, rows: Rows, reading: Reading
) -> str:
    """Empty if the values do not speak against it."""
    if len(rows.count) < _FEWEST_ROWS:
        return ""
    if _follows_age(values, rows):
        return FOLLOWS_AGE
    if isinstance(values, Labels) and _looks_like_bands(values, rows):
        reading.warn(
            "column_follows_age",
            f"{quoted(column.name)} follows from the age, and is not tested",
            f"{quoted(column.name)} cuts the ages into bands, so it is taken to follow from the "
            "age. If it is a condition of service, make it the group column.",
            Severity.NOTE,
            [_as_the_group(column)],
            column=column.name,
        )
        return FOLLOWS_AGE
    if is_empty_for_survivors(values, rows):
        return AFTER_A_FAILURE
    if isinstance(values, Labels):
        mirrors = _mirrors_status(values, rows) and not _accelerates(values, rows)
        otherwise, remedies = "make it", [_as_the_group(column)]
    else:
        mirrors = _separates_status(values, rows)
        otherwise, remedies = "cut it into a few bands and make those", []
    if not mirrors:
        return ""
    reading.warn(
        "column_mirrors_status",
        f"{quoted(column.name)} mirrors the failures, and is not tested",
        f"{quoted(column.name)} tells failed units from running ones almost exactly, so it is "
        f"taken as a result of failing. If it is a condition of service, {otherwise} the group "
        "column.",
        remedies=remedies,
        column=column.name,
    )
    return "it mirrors the status"


def _values(looks: Looks, rows_are_many: bool) -> Labels | Measure | None:
    """None for a column that is constant, or that names each row. A row may hold many units."""
    column = looks.column
    few = len(looks.distinct) <= (MOST_NUMERIC_LEVELS if looks.numeric else MOST_LEVELS)
    if few and len(column.encoded[0]) <= 3 * MOST_LEVELS:
        labels = labels_of(column)
        repeats = len(labels.names) <= 0.7 * len(column) or rows_are_many
        if 1 < len(labels.names) <= MOST_LEVELS and repeats:
            return labels
    if looks.numeric and len(looks.distinct) > 2 and not looks.counts_rows:
        numbers = Numbers(column)
        return Measure(column.name, numbers.values("," if list(numbers.proves) == [","] else "."))
    return None


def is_empty_for_survivors(values: Labels | Measure, rows: Rows) -> bool:
    if isinstance(values, Measure):
        empty = np.isnan(values.values) | (values.values == 0)
    else:
        empty = values.rows_of(
            *(n for n in values.names if n.casefold() in {BLANK, *NOTHING_TO_SAY})
        )
    failed, running = rows.failures, rows.count * ~rows.failed
    spared = failed @ empty <= (1 - _NEARLY_ALL) * failed.sum()
    return bool(running.any() and spared and running @ empty >= 0.7 * running.sum())


def _mirrors_status(labels: Labels, rows: Rows) -> bool:
    failed, units = (sums_by(labels.codes, rows.count * kept) for kept in (rows.failed, 1))
    failing, running = failed >= 0.8 * units, units - failed
    apart = failed[failing].sum() >= _NEARLY_ALL * failed.sum() > 0
    return bool(apart and running[~failing].sum() >= _NEARLY_ALL * running.sum() > 0)


def _accelerates(labels: Labels, rows: Rows) -> bool:
    """Whether its levels are numbers that also order the ages at failure, as a test's stress
    does."""
    numbers = [value_of(name) for name in labels.names]
    if None in numbers or len(np.unique(labels.codes[rows.failed])) < 2:
        return False
    levels, ages = np.array(numbers)[labels.codes[rows.failed]], rows.upper[rows.failed]
    return bool(abs(rank_correlation(levels, ages)) > 2.5 / np.sqrt(len(ages)))


def _separates_status(measure: Measure, rows: Rows) -> bool:
    """By the chance that a failed unit's value is above a running one's, on some 20,000 of each."""
    known = ~np.isnan(measure.values) & (rows.count > 0)
    failed, running = (
        own[:: len(own) // 20_000 + 1]
        for own in (np.flatnonzero(known & rows.failed), np.flatnonzero(known & ~rows.failed))
    )
    if min(rows.count[failed].sum(), rows.count[running].sum()) < _FEWEST_OF_EACH:
        return False
    running = running[np.argsort(measure.values[running])]
    share_below = np.append(0, np.cumsum(rows.count[running])) / rows.count[running].sum()
    ordered, sought = measure.values[running], measure.values[failed]
    below, up_to = ordered.searchsorted(sought), ordered.searchsorted(sought, "right")
    area = np.average(share_below[below] + share_below[up_to], weights=rows.count[failed]) / 2
    return bool(max(area, 1 - area) > _ALMOST_PERFECT)


_NEIGHBOURS = 8
_WIDEST_CUT = 15
"""In usual steps between the neighbouring ages."""


def _follows_age(values: Labels | Measure, rows: Rows) -> bool:
    """Such a column is known only once the record has ended.

    A usage rate decides the survivors' ages too, but the failures do not keep step with it.
    """
    ages, some = _sampled_ages(rows)
    if isinstance(values, Labels):
        cuts = cuts_between(ages, values.codes[some])
        return bool(cuts) and _are_named(cuts, values.names)
    measures = values.values[some]
    known = ~np.isnan(measures)
    failed = known & rows.failed[some]
    return _keep_step(ages[known], measures[known]) and (
        failed.sum() < _FEWEST_OF_EACH or _keep_step(ages[failed], measures[failed], 0.9)
    )


def _keep_step(ages: Array, measures: Array, least: float = 0.98) -> bool:
    return abs(rank_correlation(ages, measures)) > least


def rank_correlation(first: Array, second: Array) -> float:
    """0 where either is constant, or there are only two values."""
    ranks = [np.sort(own).searchsorted(own) for own in (first, second)]
    varies = len(first) > 2 and min(map(np.ptp, ranks)) > 0
    return float(np.ravel(np.corrcoef(ranks))[1]) if varies else 0.0


def _looks_like_bands(labels: Labels, rows: Rows) -> bool:
    """Under names that do not say so, such as Young and Old. A stress that rises as the ages fall
    is no band of age."""
    ages, some = _sampled_ages(rows)
    numbers = [value_of(name) for name in labels.names]
    if None not in numbers and rank_correlation(ages, np.array(numbers)[labels.codes[some]]) < 0:
        return False
    cuts = cuts_between(ages, labels.codes[some])
    return len(ages) >= 30 and bool(cuts) and all(_is_a_mere_cut(ages, top) for top, _ in cuts)


def _sampled_ages(rows: Rows) -> tuple[Array, slice]:
    """The ages at which some 2,000 records ended, and their rows."""
    some = slice(None, None, len(rows.count) // 2000 + 1)
    return rows.exits[some], some


def cuts_between(ages: Array, codes: Index) -> list[tuple[float, float]]:
    """Each level's greatest age, and the least of the next. Empty if any two levels overlap."""
    spans = sorted((ages[codes == k].min(), ages[codes == k].max()) for k in np.unique(codes))
    cuts = [(before[1], after[0]) for before, after in pairwise(spans)]
    return cuts if all(top <= after for top, after in cuts) else []


def _are_named(cuts: list[tuple[float, float]], names: tuple[str, ...]) -> bool:
    """Whether names such as 0-500 and 500+ give the very ages at which the levels part."""
    ranges = " ".join(name for name in names if RANGE.fullmatch(name[:LONGEST_BAND]))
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


def _as_the_group(column: Column) -> Remedy:
    return Remedy("compare its values as groups", "columns", {"group": column.name})
