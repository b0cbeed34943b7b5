"""Units that fall silent. A log seldom says that a machine was sold or scrapped.

Counted as running to the end of the records, such a unit makes the risk seem to fall with age.
"""

from __future__ import annotations

import numpy as np

from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.building.timelines import Events
from reliability_core.reading.building.values import Values
from reliability_core.reading.date_cells import written
from reliability_core.reading.events import EventKind
from reliability_core.reading.problems import Choice, Question, listed, quoted
from reliability_core.wording import counted

_CHANCE = 1e-6
"""Of so long a silence, had the unit's rows gone on at their rate."""
_TIMES_THE_LONGEST_GAP = 3
"""Rows that come in bursts leave long gaps, which that chance does not allow for."""
_MOST_NAMED = 4


def end_silent_units(values: Values, names: Names, events: Events, ends: Events) -> Events:
    """The `ends` of the units still in service, moved to their last rows if the user says so.

    Ages are days. A unit is silent only if all its parts are.
    """
    if "part" in values.roles and "unit" in values.roles:
        names = names_of(values.roles["unit"])
    elif "part" in values.roles:
        names = Names(None, np.zeros_like(names.unit))
    last_heard = _last_days_of_the_silent(names.unit[events.row], events.age, ends.age[0])
    owner = names.unit[ends.row]
    if not (silent := ~np.isnan(last_heard[owner])).any():
        return ends
    reading, units = values.reading, np.unique(owner[silent])
    since = (f"{quoted(names.text(k))} on {written(last_heard[k])}" for k in units[:_MOST_NAMED])
    said = (
        f"The rows of {counted(len(units), 'unit')} stop long before the records end: "
        f"{listed(since, len(units), _MOST_NAMED)}."
    )
    reading.offers.add("silent_units")
    if values.options.silent_units == "left":
        reading.understood.append(f"{said} Each is taken to have left service then")
        ends.age = np.where(silent, last_heard[owner], ends.age)
        ends.kind = np.where(silent, EventKind.RETIREMENT, ends.kind)
    elif values.options.silent_units == "stayed":
        reading.understood.append(f"{said} Each is taken to have run on without a failure")
    else:
        reading.warnings.append(
            f"{said} Each counts as running since. If it left service, say that silent units did, "
            "or the risk will seem to fall with age."
        )
        choices = (Choice("They left service then", "left"), Choice("They ran on", "stayed"))
        question = Question(f"{said} What became of them?", "silent_units", choices)
        reading.doubt = reading.doubt or question
    return ends


def _last_days_of_the_silent(unit: Index, days: Array, end: float) -> Array:
    """For each unit, NaN unless it is silent."""
    size = unit.max() + 1
    first, last, longest = np.full(size, np.inf), np.full(size, -np.inf), np.zeros(size)
    np.minimum.at(first, unit, days)
    np.maximum.at(last, unit, days)
    in_use = np.flatnonzero(last > first)

    def is_unlikely(gaps: np.ndarray) -> Mask:
        unlikely = np.zeros(size, dtype=bool)
        active_share = (last - first)[in_use] / np.fmax(end - first, last - first)[in_use]
        unlikely[in_use] = active_share ** gaps[in_use] < _CHANCE
        return unlikely

    # Only the few units that could be silent need their rows put in order.
    rows = np.flatnonzero(is_unlikely(np.bincount(unit, minlength=size) - 1.0)[unit])
    rows = rows[np.lexsort([days[rows], unit[rows]])]
    gap = np.where(np.diff(unit[rows]) == 0, np.diff(np.floor(days[rows])), 0)
    np.maximum.at(longest, unit[rows][1:], gap)
    silent = is_unlikely(np.bincount(unit[rows][1:], gap > 0, size))
    return np.where(silent & (end - last > _TIMES_THE_LONGEST_GAP * longest), last, np.nan)
