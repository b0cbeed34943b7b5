"""Units that share a name: each plant may have a DG1, and each DG1 a governor."""

from __future__ import annotations

import numpy as np
import pyarrow as pa

from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column, strings
from reliability_core.reading.problems import quoted


def full_names(values: Values, column: Column) -> Names:
    """A serial number stays with its unit when it moves, and so needs no other column."""
    names = names_of(column, values.reading)
    if "serial" in column.tags:
        return names
    columns = values.table.columns
    position = columns.index(column)
    for other in [*reversed(columns[:position]), *columns[position + 1 :]]:
        if _tells_units_apart(values, other):
            names = _qualified(values, names, other, leads=columns.index(other) < position)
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
