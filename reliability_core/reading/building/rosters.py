"""The roster of a reading: the units' names, which of them still run, and how hard."""

from __future__ import annotations

import numpy as np

from reliability_core.data.rows import Roster, Rows
from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.usage_rates import usage_rates
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.profiles import profile_of
from reliability_core.wording import counted


def roster_for(values: Values, units: Units, origin: Index, spare: list[Column]) -> Roster | None:
    """None for a table that says no more of its units than their ages."""
    survivors, rates = np.isinf(units.upper), usage_rates(values)
    rates = units.per_year if rates is None else rates
    if units.stretches:
        names, running = units.stretches.names, units.stretches.running
    else:
        names, running = _names(values, spare), survivors & ~_removed(values, units)[origin]
        counts = np.ones(len(origin)) if units.count is None else units.count
        if left := np.nansum(counts[survivors & ~running]):
            values.reading.understood.append(
                f"Predictions leave out {counted(left, 'survivor')} no longer in service"
            )
    plain = names.texts is None and rates is None and (running == survivors).all()
    if plain and not units.worked_out and units.dates is None:
        return None
    per_year = None if rates is None else rates[origin]
    line = values.table.rows[origin]
    unit = names.unit[origin]
    return Roster(unit, names.texts, running, line, per_year, None, units.worked_out, units.dates)


def plain_roster(values: Values, rows: Rows, origin: Index) -> Roster:
    """For rows that had no need of one: each is a unit with no name, and every survivor runs."""
    return Roster(origin, None, np.isinf(rows.upper), values.table.rows[origin])


def _names(values: Values, spare: list[Column]) -> Names:
    """Each row is a unit of its own, whatever its name."""
    if "name" in values.open and "name" not in values.roles:
        found = sorted(filter(_is_a_name, spare), key=lambda column: "serial" not in column.tags)
        values.roles |= {"name": found[0]} if found else {}
    column = values.roles.get("name")
    return Names(None if column is None else column.cells, np.arange(len(values.table.rows)))


def _is_a_name(column: Column) -> bool:
    words = vocabulary.header_words(column.name)
    named = profile_of(column).names_units or words in concepts.JUST_NAME
    return named and bool(column.sample) and not concepts.ROW_NUMBER.found_in(words)


def _removed(values: Values, units: Units) -> Mask:
    return values.taken_out if units.removed is None else values.taken_out | units.removed
