"""From the units that a layout has read to LifeData, with groups, modes and conditions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData, from_rows, from_totals
from reliability_core.data.rows import BLANK, Labels, Rows
from reliability_core.data.totals import Totals
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import limits
from reliability_core.reading.building.conditions import conditions_from, why_not_a_condition
from reliability_core.reading.building.described import (
    Described,
)
from reliability_core.reading.building.faults import BadRowsError, without_spoilt_parts
from reliability_core.reading.building.forms import BUILDERS
from reliability_core.reading.building.installations import with_installations
from reliability_core.reading.building.names import labels_of
from reliability_core.reading.building.rosters import roster_for
from reliability_core.reading.building.timelines import repaired_data
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.limits import MAX_LABELS
from reliability_core.reading.options import Options
from reliability_core.reading.problems import (
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import NO_UNIT, only_says_failed
from reliability_core.wording import counted

_ROWS_TO_REFUTE_A_GUESS = 20
NOT_GIVEN = "(not given)"


def _assemble(values: Values, units: Units) -> LifeData:
    values.faults.resolve(values.options.skip_bad_rows, values.reading)
    if units.totals:
        return _usable_totals(values, units.totals)
    rows, origin = _rows(values, _with_run_outs(values, units))
    if not rows.count.any():
        raise ReadError("There are no units. Give at least one row with a count above 0.")
    mode = _mode(values, rows, origin)
    group, part = _group(values, rows, origin), _labels(values, "part", origin)
    rows, named = with_installations(values, units, rows, origin)
    conditions = conditions_from(named, origin, rows, values.reading, values.roles.get("usage"))
    rows = replace(rows, group=group, mode=mode, conditions=conditions, part=part)
    return repaired_data(values, rows, units.stretches) if units.stretches else from_rows(rows)


def _with_run_outs(values: Values, units: Units) -> Units:
    if not (limit := values.options.run_out_at) or units.stretches or "returns" in values.roles:
        return units
    values.reading.understood.append(f"Units that reached {limit:,.12g} had not failed")
    return replace(units, upper=np.where(units.lower >= limit, np.inf, units.upper))


def _usable_totals(values: Values, totals: Totals) -> LifeData:
    idle = (totals.demands == 0) & ~values.faults.bad
    if idle.any():
        values.reading.understood.append(
            f"{counted(int(idle.sum()), 'row')} with no demands left out"
        )
    kept = np.flatnonzero(~(idle | values.faults.bad))
    if not len(kept):
        raise ReadError("There are no demands. Give at least one row with some.")
    return from_totals(totals.take(kept))


def _rows(values: Values, units: Units) -> tuple[Rows, Index]:
    """Those that can be used, and the row of the table that each comes from."""
    size, origin = len(units.lower), np.arange(len(values.table.rows))[units.rows]
    entry = units.entry
    if entry is None:
        entry = np.zeros(size) if values.entry is None else values.entry[units.rows]
    count = np.ones(size) if units.count is None else units.count
    rows = Rows(units.lower, units.upper, entry, count, roster=roster_for(values, units, origin))
    if values.faults.bad.any():
        good = ~values.faults.bad[units.rows]
        rows, origin = rows.take(good), origin[good]
    if not units.stretches and _are_mostly_distinct(rows.lower):
        # LifeData's sort on several keys is far quicker on rows that are nearly in order.
        order = np.argsort(rows.lower)
        rows, origin = rows.take(order), origin[order]
    return rows, origin


def _are_mostly_distinct(ages: Array) -> bool:
    sample = ages[:: len(ages) // 20_000 + 1]
    return len(ages) > 50_000 and len(np.unique(sample)) > 0.8 * len(sample)


def _labels(values: Values, role: str, origin: Index) -> Labels | None:
    if (column := values.roles.get(role)) is None:
        return None
    if len(column.encoded[0]) > limits.MAX_PARTS:
        raise ReadError(
            f"Column {quoted(column.name)} has more than {limits.MAX_PARTS:,} different values, "
            f"too many for {role}s. Split the file, or filter its rows.",
            [Remedy(f"read the data without {role}s", "columns", {role: None})],
        )
    return labels_of(column, values.reading).take(origin)


def _group(values: Values, rows: Rows, origin: Index) -> Labels | None:
    if (labels := _labels(values, "group", origin)) is None:
        return None
    column = values.roles["group"]
    if "group" not in values.open or len(origin) < _ROWS_TO_REFUTE_A_GUESS:
        return labels
    if why := why_not_a_condition(column, labels, rows, values.reading):
        values.reading.set_aside(values.roles.pop("group").name, why)
    return None if why else labels


def _mode(values: Values, rows: Rows, origin: Index) -> Labels | None:
    if (column := values.roles.get("mode")) is None:
        return None
    if (modes := modes_in(column, origin, rows.failed)) is None:
        if "mode" in values.open:
            del values.roles["mode"]
        return None
    said = listed(map(quoted, modes.used(rows.failed)), most=8)
    values.reading.understood.append(f"The failure modes in {quoted(column.name)} are {said}")
    return modes


def modes_in(column: Column, rows: Index | slice, failed: Mask) -> Labels | None:
    """None unless it tells the failures apart. Words that only say "failed" name no mode."""
    if len(column.encoded[0]) > MAX_LABELS:
        return None
    labels = labels_of(column).take(rows)
    modes = [NOT_GIVEN if n == BLANK or only_says_failed(n) else n for n in labels.names]
    names, positions = np.unique(np.array(modes, dtype=object), return_inverse=True)
    found = Labels(labels.column, tuple(names), np.where(failed, positions[labels.codes], -1))
    return found if len(found.used(failed)) > 1 else None


def build(described: Described, options: Options, reading: Reading) -> tuple[LifeData, Values]:
    """The data, and the values that they came from."""
    while True:
        so_far = reading.mark()
        try:
            values = Values(described, options, reading)
            units = BUILDERS[described.form](values)
            data = _assemble(values, units)
        except BadRowsError as error:
            described = without_spoilt_parts(described, error, options, reading, so_far)
        else:
            given = None if units.totals else options.age_unit  # Totals may have been converted.
            values.quantity = given or units.quantity or described.age_unit or NO_UNIT
            return data, values
