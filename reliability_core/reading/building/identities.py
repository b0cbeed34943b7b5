"""Which history each row belongs to. Each plant may have a DG1, and each DG1 a pump and a fan."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from reliability_core.reading.building.labels import labels_of
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.building.states import State
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column, strings
from reliability_core.reading.problems import quoted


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
    values.reading.warnings.append(
        f"The same name under another {quoted(column.name)} is taken as another unit. If it is "
        "the same one, delete that column."
    )
    units, where = np.divmod(pairs.dictionary.to_numpy(), len(column))
    own, added = map(names.text, units.tolist()), map(places.text, where.tolist())
    first, second = (added, own) if leads else (own, added)
    texts = strings([f"{a} {b}" for a, b in zip(first, second, strict=True)])
    return Names(texts, pairs.indices.to_numpy().astype(np.intp))
