"""Where data came from, and how their equal rows are merged."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.checks import MAX_COUNT, as_counts
from reliability_core.numerics.arrays import Array, Mask


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read: what an auditor needs to repeat the reading.

    Attributes:
        name: Of the file or the example.
        sha256: The digest of the file's bytes, or None where there was no file.
        unit: What the lifetimes count, as a plural noun that fits after a number.
        understood: How columns and values were read, a short statement each.
        warnings: What a reader of the results must not miss.
        options: The keywords that were given to `read_life_data`.
        credit: Whom an example comes from.
        description: What the table was taken to be, whether that was given or guessed, as
            keywords of `read_life_data`. With several tables, "tables" lists those of each.
        set_aside: The columns that might have set units apart and cannot, each with the reason.
        unread_parts: The kinds of part that have rows which cannot be used, each with the first
            such row. Nothing of them is in the data.
    """

    name: str
    sha256: str | None = None
    unit: str = "demands"
    understood: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    credit: str = ""
    description: Mapping[str, Any] | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    unread_parts: Mapping[str, str] = field(default_factory=dict)


def source_of_part(source: Source, part: str) -> Source:
    description = source.description and {**source.description, "part": part}
    understood = (f"Only the part '{part}' of all that follows", *source.understood)
    return replace(
        source,
        name=f"{source.name}, {part}",
        understood=understood,
        description=description,
        unread_parts={},
    )


_BLOCK = 2**16


def merged(keys: list[Array], weights: Array) -> list[Array]:
    """Sort rows by their keys and add up the weights of equal rows. Empty rows vanish."""
    order = np.lexsort(keys[::-1])
    order = order[weights[order] > 0]
    keys = [key[order] for key in keys]
    first = np.zeros(len(order), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    starts = np.flatnonzero(first)
    return [*(key[starts] for key in keys), np.add.reduceat(weights[order], starts)]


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
