"""The columns that a caller gives for LifeData, checked. An error names the row."""

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.rows import Labels
from reliability_core.errors import DataError
from reliability_core.numerics.arrays import Array, Mask

MAX_LIFETIME = 1e12
MAX_COUNT = 1e12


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
