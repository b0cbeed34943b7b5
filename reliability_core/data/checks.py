"""The columns of LifeData, checked and merged. An error names the row.

Equal rows become one row with a count, so that a fit costs as the distinct ages do.
"""

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.rows import Labels, Rows
from reliability_core.errors import DataError
from reliability_core.numerics.arrays import Array, Mask

MAX_LIFETIME = 1e12
MAX_COUNT = 1e12
_BLOCK = 2**16


def as_column(name: str, values: ArrayLike, size: int | None = None) -> Array:
    if np.asarray(values).dtype.kind in "mMc":
        raise DataError(f"{name} holds dates, durations or complex values. Give plain numbers.")
    try:
        column = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        for row, value in enumerate(np.asarray(values, dtype=object).ravel(), start=1):
            try:
                float(np.nan if value is None else value)
            except (TypeError, ValueError):
                raise DataError(
                    f"Row {row}, {name}: {value!r} is not a number. Correct it, or use "
                    "read_life_data, which reads words such as 'Failed'."
                ) from None
        raise DataError(f"{name} must be a flat list of numbers.") from None
    if column.ndim == 0:
        return np.full(1 if size is None else size, column)
    if column.ndim > 1:
        raise DataError(f"{name} must be a flat list. For many samples at once, use fit_many.")
    _require_length(name, len(column), size)
    return column


def _require_length(name: str, length: int, size: int | None) -> None:
    if size is not None and length != size:
        raise DataError(f"{name} has {length} values for {size} rows. Give one for each row.")


def require(valid: Mask, name: str, values: Array, remedy: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        value = "a missing value" if np.isnan(values[row]) else f"{values[row]:.15g}"
        raise DataError(f"Row {row + 1}, {name}: {value} is not allowed. {remedy}")


def as_ages(name: str, values: ArrayLike, size: int | None = None) -> Array:
    ages = as_column(name, values, size)
    if not (ages.min(initial=0) >= 0 and ages.max(initial=0) <= MAX_LIFETIME):
        require((ages >= 0) & (ages <= MAX_LIFETIME), name, ages, "Give a number from 0 to 1e12.")
    return ages


def as_counts(values: ArrayLike, size: int) -> Array:
    counts = as_column("count", values, size)
    valid = (counts >= 0) & (counts <= MAX_COUNT) & (counts == np.floor(counts))
    require(valid, "count", counts, "Give a whole number of units, from 0 to 1e12.")
    return counts


def as_labels(name: str, values: ArrayLike, needed: Mask) -> Labels:
    import pandas as pd

    labels = pd.Series(values)
    _require_length(name, len(labels), len(needed))
    codes, distinct = pd.factorize(labels)
    remedy = f"Name the {name} of every {'row' if needed.all() else 'failure'}."
    require((codes >= 0) | ~needed, name, np.full(len(needed), np.nan), remedy)
    names, order = np.unique(np.array([*map(str, distinct)], dtype=object), False, True)
    return Labels(name, tuple(names), np.where(needed, np.append(order, -1)[codes], -1))


def as_bounds(last_ok: ArrayLike, first_failed: ArrayLike) -> tuple[Array, Array]:
    lower = as_ages("last_ok", last_ok)
    upper = as_column("first_failed", first_failed, len(lower))
    upper = np.where(np.isnan(upper), np.inf, upper)
    require(upper >= lower, "first_failed", upper, "It cannot come before last_ok.")
    as_ages("first_failed", np.where(np.isinf(upper), 0.0, upper))
    return lower, upper


def as_rows(
    lower: Array, upper: Array, count: ArrayLike | None, entry: ArrayLike | None, upper_name: str
) -> Rows:
    size = len(lower)
    require(
        upper > 0,
        upper_name,
        upper,
        "A unit cannot fail before its first demand. If these values count the successes "
        "before the failure, add 1 to each failure.",
    )
    counts = np.ones(size) if count is None else as_counts(count, size)
    if entry is None:
        return Rows(lower, upper, np.zeros(size), counts)
    entries = as_ages("entry", entry, size)
    remedy = "Records must begin while the unit is still known to work."
    require((entries <= lower) & (entries < upper), "entry", entries, remedy)
    return Rows(lower, upper, entries, counts)


def distinct_lives(
    last_ok: ArrayLike, first_failed: ArrayLike, count: ArrayLike | None, entry: ArrayLike | None
) -> Rows:
    lower, upper = as_bounds(last_ok, first_failed)
    if entry is None and ((exact := upper == lower) | np.isinf(upper)).all():
        lower, exact, count = tallied(lower, exact, count)
        upper = np.where(exact, lower, np.inf)
    return merged(as_rows(lower, upper, count, entry, "first_failed"))


def merged(rows: Rows) -> Rows:
    """In order of their ages, with the counts of equal rows added up. Empty rows vanish."""
    order = np.lexsort([rows.entry, rows.upper, rows.lower])
    order = order[rows.count[order] > 0]
    if not len(order):
        raise DataError("There are no units. Give at least one row with a count above 0.")
    lower, upper, entry = rows.lower[order], rows.upper[order], rows.entry[order]
    first = np.ones(len(order), dtype=bool)
    first[1:] = (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]) | (entry[1:] != entry[:-1])
    starts = np.flatnonzero(first)
    counts = np.add.reduceat(rows.count[order], starts)
    return Rows(lower[starts], upper[starts], entry[starts], counts)


def tallied(
    ages: Array, failed: Mask, count: ArrayLike | None
) -> tuple[Array, Mask, ArrayLike | None]:
    """Merge the usual large table, of short whole lifetimes, without sorting it.

    Any other table comes back as it is, and so does one with a fault, to keep its row numbers.
    """
    if len(ages) < 1000 or (top := ages.max()) > min(len(ages), _BLOCK):
        return ages, failed, count
    weights = None if count is None else as_counts(count, len(ages))
    totals = np.zeros(2 * int(top) + 2)
    for start in range(0, len(ages), _BLOCK):
        rows = slice(start, start + _BLOCK)
        slots = ages[rows].astype(np.intp)
        if (slots != ages[rows]).any():
            return ages, failed, count
        slots += slots
        slots += failed[rows]
        totals += np.bincount(slots, None if weights is None else weights[rows], len(totals))
    if totals[1] or totals.max() > MAX_COUNT:
        return ages, failed, count
    used = np.flatnonzero(totals)
    return (used // 2).astype(float), used % 2 == 1, totals[used]
