"""The units of a reading: whose history each row is of, which units still run, and how hard."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import pyarrow as pa

from reliability_core.data.rows import Roster, Rows
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.names import Names, labels_of, names_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.wording import counted


def roster_for(values: Values, units: Units, origin: Index) -> Roster | None:
    """None for a table that says no more of its units than their ages."""
    survivors, rates = np.isinf(units.upper), usage_rates(values)
    logged = rates is None and units.per_year is not None
    rates = units.per_year if logged else rates
    if units.stretches:
        names, running = units.stretches.names, units.stretches.running
    else:
        column = values.roles.get("name")  # Each row is a unit of its own, whatever its name.
        names = Names(None if column is None else column.cells, np.arange(len(values.table.rows)))
        running = survivors & ~_removed(values, units)[origin]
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
    return Roster(
        unit, names.texts, running, line, per_year, None, units.worked_out, units.dates, logged
    )


def plain_roster(values: Values, rows: Rows, origin: Index) -> Roster:
    """For rows that had no need of one: each is a unit with no name, and every survivor runs."""
    return Roster(origin, None, np.isinf(rows.upper), values.table.rows[origin])


def _removed(values: Values, units: Units) -> Mask:
    return values.taken_out if units.removed is None else values.taken_out | units.removed


def units_of(values: Values) -> Names:
    """One for each part of each unit. With no column of names, all rows are of one unit."""
    if (column := values.roles.get("unit")) is None:
        names = Names(None, np.zeros(len(values.table.rows), dtype=np.intp))
    else:
        values.faults.add(column.blank, column, "", if_blank="the unit's name is missing")
        names = names_of(column, values.reading)
    return by_part(values.roles, names)


def by_part(roles: Mapping[str, Column], names: Names) -> Names:
    if "part" not in roles:
        return names
    parts = labels_of(roles["part"])
    pairs = pa.array(names.unit * len(parts.names) + parts.codes).dictionary_encode()
    units = pairs.dictionary.to_numpy() // len(parts.names)
    texts = None if names.texts is None else names.texts.take(units)
    return Names(texts, pairs.indices.to_numpy().astype(np.intp))


def usage_rates(values: Values, needed: bool = False) -> Array | None:
    """For each row of the table. A row without one is a fault if `needed`, and otherwise NaN."""
    fleet = values.options.per_year
    if needed:
        values.reading.offers.add("per_year")
    if (column := values.roles.get("usage")) is None:
        return None if fleet is None else np.full(len(values.table.rows), fleet)
    if (period := values.options.usage_per or "year") != "year":
        values.settled["usage_per"] = period
    rates = values.parsed("usage") * vocabulary.PERIODS_A_YEAR[period]
    if fleet is not None:
        rates = np.where(values.is_blank("usage"), fleet, rates)
    if needed:
        remedy = Remedy("give one rate for the rows that have none", "per_year", "NUMBER")
        values.faults.add(values.is_blank("usage") & np.isnan(rates), column, "is no rate", remedy)
        values.faults.add(~(rates >= 0), column, "is not a usage rate")
    return np.where(rates >= 0, rates, np.nan)
