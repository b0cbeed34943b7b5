"""From the units that a layout has read to LifeData, with groups, modes and conditions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData, from_rows, from_totals
from reliability_core.data.rows import Labels, Rows
from reliability_core.data.totals import Totals
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading import concepts, limits
from reliability_core.reading.building.conditions import (
    find_conditions,
    named_conditions,
    why_not_a_condition,
)
from reliability_core.reading.building.installations import with_installations
from reliability_core.reading.building.labels import labels_of
from reliability_core.reading.building.modes import find_modes
from reliability_core.reading.building.repairs import lasting_columns, repaired_data
from reliability_core.reading.building.rosters import roster_for
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.vocabulary import fold
from reliability_core.wording import counted

_ROWS_TO_REFUTE_A_HEADER = 20


def assemble(values: Values, units: Units, spare: list[Column]) -> LifeData:
    """`spare` holds the columns that have no role. Some of them may now fill the open ones."""
    values.faults.resolve(values.options.skip_bad_rows, values.reading)
    if units.totals:
        return _usable_totals(values, units.totals)
    rows, origin = _rows(values, _with_run_outs(values, units), spare)
    if not rows.count.any():
        raise ReadError("There are no units. Give at least one row with a count above 0.")
    mode = _mode(values, rows, origin, spare)
    spare = [column for column in spare if column is not values.roles.get("mode")]
    if units.stretches:
        spare = lasting_columns(values, units.stretches.names, spare)
    group, part = _group(values, rows, origin), _labels(values, "part", origin)
    if "conditions" in values.open:
        rows, spare = with_installations(values, units, rows, origin, spare)
        conditions = find_conditions(spare, origin, rows, values.reading)
    else:
        named = [values.roles[role] for role in values.listed("conditions")]
        rows, named = with_installations(values, units, rows, origin, named)
        conditions = named_conditions(named, origin, rows, values.reading)
    rows = replace(rows, group=group, mode=mode, conditions=conditions, part=part)
    return repaired_data(values, rows, units.stretches) if units.stretches else from_rows(rows)


def _with_run_outs(values: Values, units: Units) -> Units:
    if not (limit := values.options.run_out_at):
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


def _rows(values: Values, units: Units, spare: list[Column]) -> tuple[Rows, Index]:
    """Those that can be used, and the row of the table that each comes from."""
    size, origin = len(units.lower), np.arange(len(values.table.rows))[units.rows]
    entry = units.entry
    if entry is None:
        entry = np.zeros(size) if values.entry is None else values.entry[units.rows]
    count = np.ones(size) if units.count is None else units.count
    rows = Rows(
        units.lower, units.upper, entry, count, roster=roster_for(values, units, origin, spare)
    )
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
    called_so = "group" not in values.open or concepts.CALLED_A_GROUP.found_in(fold(column.name))
    if called_so or len(origin) < _ROWS_TO_REFUTE_A_HEADER:
        return labels
    if why := why_not_a_condition(column, labels, rows, values.reading):
        values.reading.set_aside(values.roles.pop("group").name, why)
    return None if why else labels


def _mode(values: Values, rows: Rows, origin: Index, spare: list[Column]) -> Labels | None:
    roles = values.roles
    if "mode" in roles:
        return find_modes([roles["mode"]], origin, rows.failed, values.reading, True)
    if "mode" not in values.open:
        return None
    beside = [column for column in spare if "mode" in column.tags]
    own = [roles["status"]] if "status" in roles else []
    mode = find_modes([*own, *beside], origin, rows.failed, values.reading, False)
    for column in beside:
        if mode and column.name == mode.column:
            roles["mode"] = column
    if mode:
        values.filled["mode"] = [mode.column]
    return mode
