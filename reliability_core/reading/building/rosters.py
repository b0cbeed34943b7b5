"""The units of a reading: whose history each row is of, which units still run, and how hard."""

from __future__ import annotations

import re

import numpy as np
import pyarrow as pa

from reliability_core.data.rows import Roster, Rows
from reliability_core.notices import Remedy, Severity
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.described import State
from reliability_core.reading.building.names import Names, labels_of, names_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column, strings
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import profile_of
from reliability_core.wording import counted


def roster_for(values: Values, units: Units, origin: Index, spare: list[Column]) -> Roster | None:
    """None for a table that says no more of its units than their ages."""
    survivors, rates = np.isinf(units.upper), usage_rates(values)
    logged = rates is None and units.per_year is not None
    rates = units.per_year if logged else rates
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
    return Roster(
        unit, names.texts, running, line, per_year, None, units.worked_out, units.dates, logged
    )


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


def units_of(values: Values) -> Names:
    """One for each part of each unit. With no column of names, all rows are of one unit."""
    if (column := values.roles.get("unit")) is None:
        names = Names(None, np.zeros(len(values.table.rows), dtype=np.intp))
    else:
        values.faults.add(column.blank, column, "", if_blank="the unit's name is missing")
        names = full_names(values, column)
    return by_part(values, names)


def by_part(values: Values, names: Names) -> Names:
    if "part" not in values.roles:
        return names
    parts = labels_of(values.roles["part"])
    pairs = pa.array(names.unit * len(parts.names) + parts.codes).dictionary_encode()
    units = pairs.dictionary.to_numpy() // len(parts.names)
    texts = None if names.texts is None else names.texts.take(units)
    return Names(texts, pairs.indices.to_numpy().astype(np.intp))


def full_names(values: Values, column: Column) -> Names:
    """Unless the user has said which columns name a unit, a site's may be found to belong to them.

    A serial number stays with its unit when it moves, and so needs no other column.
    """
    names, columns = names_of(column, values.reading), values.table.columns
    if "serial" in column.tags or "unit" not in values.open or column not in columns:
        return names
    position, naming = columns.index(column), [column]
    for other in [*reversed(columns[:position]), *columns[position + 1 :]]:
        if other is not values.roles.get("part") and _tells_units_apart(values, other):
            qualified = _qualified(values, names, other, leads=columns.index(other) < position)
            if qualified is not names:
                names, naming = qualified, [*naming, other]
    if len(naming) > 1:
        values.filled["unit"] = [c.name for c in columns if c in naming]
    return names


def _tells_units_apart(values: Values, column: Column) -> bool:
    if "site" in column.tags:
        return not column.blank.any()
    if not column.of_equipment or values.states is None or column.blank.any():
        return False
    # Names that stand only beside failures say what broke, not what was in service.
    codes, failed = column.encoded[1], values.states != State.RUNNING
    seen_working = np.isin(codes[failed], codes[~failed])
    return bool(seen_working.sum() >= failed.sum() / 2)


def _qualified(values: Values, names: Names, column: Column, leads: bool) -> Names:
    places = names_of(column)
    pairs = pa.array(names.unit * len(column) + places.unit).dictionary_encode()
    if len(pairs.dictionary) == names.unit.max() + 1:
        return names
    values.reading.warn(
        "names_qualified",
        f"One name under another {quoted(column.name)} is another unit",
        f"The same name under another {quoted(column.name)} is taken as another unit. If it is "
        "the same one, delete that column.",
        Severity.NOTE,
        column=column.name,
    )
    units, where = np.divmod(pairs.dictionary.to_numpy(), len(column))
    own, added = map(names.text, units.tolist()), map(places.text, where.tolist())
    first, second = (added, own) if leads else (own, added)
    texts = strings([f"{a} {b}" for a, b in zip(first, second, strict=True)])
    return Names(texts, pairs.indices.to_numpy().astype(np.intp))


def usage_rates(values: Values, needed: bool = False) -> Array | None:
    """For each row of the table. A row without one is a fault if `needed`, and otherwise NaN."""
    fleet = values.options.per_year
    if needed:
        values.reading.offers.add("per_year")
    if (column := _column(values)) is None:
        return None if fleet is None else np.full(len(values.table.rows), fleet)
    values.derive("usage", column)
    rates = values.parsed("usage")
    period = values.options.usage_per
    if period is None and not column.opaque:
        period = vocabulary.period_of_a_rate(column.name)
    if period not in (None, "year"):
        values.settled["usage_per"] = period
    rates = rates * vocabulary.PERIODS_A_YEAR[period or "year"]
    if fleet is not None:
        rates = np.where(values.is_blank("usage"), fleet, rates)
    if needed:
        remedy = Remedy("give one rate for the rows that have none", "per_year", "NUMBER")
        values.faults.add(values.is_blank("usage") & np.isnan(rates), column, "is no rate", remedy)
        values.faults.add(~(rates >= 0), column, "is not a usage rate")
    return np.where(rates >= 0, rates, np.nan)


def quantity_of(values: Values) -> str | None:
    """What a usage rate counts, if there is one."""
    if (column := _column(values)) is None:
        return None if values.options.per_year is None else "demands"
    words = vocabulary.header_words(column.name.replace("/", " per "))
    counted = re.split(rf"\b{concepts.END_OF_WHAT_IS_COUNTED}\b", words)[0]
    return vocabulary.unit_in(counted) or "demands"


def _column(values: Values) -> Column | None:
    if "usage" in values.roles or "usage" not in values.open:
        return values.roles.get("usage")
    free = [column for column in values.table.columns if column not in values.roles.values()]
    return next((c for c in free if "usage_rate" in c.tags and profile_of(c).numeric), None)
