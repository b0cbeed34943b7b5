"""Kinds of part are read side by side, and one whose rows are bad does not stop the others."""

from __future__ import annotations

import numpy as np

from reliability_core.data.life_data import LifeData, failures_by_part, unread_parts
from reliability_core.reading.building.described import Described
from reliability_core.reading.building.faults import BadRowsError
from reliability_core.reading.building.labels import labels_of
from reliability_core.reading.options import Options
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.reading.record import Mark, Reading


def without_spoilt_parts(
    described: Described, error: BadRowsError, options: Options, reading: Reading, start: Mark
) -> Described:
    """The rows of the other parts. Raises the error if that is no way on.

    A part is held back whole, since its lives would be wrong with some rows missing.
    """
    faults, error.faults = error.faults, None
    if faults is None or (column := described.roles.get("part")) is None:
        raise error
    parts = labels_of(column)
    spoilt = faults.by_part(parts)
    wanted = (options.part or "").casefold()
    if not spoilt or wanted in map(str.casefold, spoilt):
        raise error
    reading.go_back_to(start)
    reading.unread_parts |= spoilt
    held_back = parts.rows_of(*spoilt)
    reading.leave_out(described.table.row_names(held_back), "is of a part that has a bad row")
    return described.take(np.flatnonzero(~held_back))


def part_named(data: LifeData, wanted: str) -> str:
    """As the data spell it."""
    parts, unread = failures_by_part(data), unread_parts(data)
    for name in sorted([*parts, *unread], key=lambda name: name != wanted):
        if name.casefold() != wanted.casefold():
            continue
        if name in unread:
            raise ReadError(f"In the part {quoted(name)}, {unread[name]} Correct the data.")
        return name
    if not parts:
        raise ReadError(f"The part {quoted(wanted)} was asked for, but no column names parts.")
    raise ReadError(
        f"There is no part {quoted(wanted)}. The parts are {listed(map(quoted, parts), most=40)}."
    )
