"""From the units that a layout has read to LifeData, with groups, modes and conditions."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData, from_rows, from_totals
from reliability_core.data.rows import BLANK, Labels, Rows
from reliability_core.data.totals import Totals
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading import concepts, limits, vocabulary
from reliability_core.reading.building.conditions import (
    find_conditions,
    named_conditions,
    why_not_a_condition,
)
from reliability_core.reading.building.described import (
    Described,
)
from reliability_core.reading.building.faults import BadRowsError, without_spoilt_parts
from reliability_core.reading.building.forms import BUILDERS
from reliability_core.reading.building.installations import with_installations
from reliability_core.reading.building.names import labels_of
from reliability_core.reading.building.repairs import lasting_columns, repaired_data
from reliability_core.reading.building.reshaping import (
    shared_among_parts,
)
from reliability_core.reading.building.rosters import roster_for
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.limits import MAX_LABELS
from reliability_core.reading.options import AGE_ROLES, Options
from reliability_core.reading.problems import (
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import NO_UNIT, fold, tags, unit_of
from reliability_core.wording import counted

_ROWS_TO_REFUTE_A_HEADER = 20


def _assemble(values: Values, units: Units, spare: list[Column]) -> LifeData:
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
        spare = lasting_columns(values, units.stretches, spare)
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


NOT_GIVEN = "(not given)"


def find_modes(
    candidates: list[Column], rows: Index | slice, failed: Mask, reading: Reading, told: bool
) -> Labels | None:
    """From the first of these columns that tells the failures apart. `told`: the user named it."""
    for column in candidates:
        plain = not told and _is_a_plain_status(column, reading)
        if plain or len(column.encoded[0]) > MAX_LABELS:
            continue
        labels = _among_failures(labels_of(column).take(rows), failed)
        names = labels.used(failed)
        # Free text gives nearly every failure a name of its own.
        if len(names) > 1 and (told or len(names) <= max(5, failed.sum() / 2)):
            said = listed(map(quoted, names), most=8)
            reading.understood.append(f"The failure modes in {quoted(column.name)} are {said}")
            return labels
    return None


def _is_a_plain_status(column: Column, reading: Reading) -> bool:
    return column.name == reading.roles.get("status") and len(reading.failed_values) < 2


def _among_failures(labels: Labels, failed: Mask) -> Labels:
    """Words that only say "failed" name no mode."""

    def mode(name: str) -> str:
        plain = name == BLANK or name.casefold() in vocabulary.PLACEHOLDERS
        word = vocabulary.fold(name)
        status = word in concepts.TRUE or vocabulary.is_status_word(name)
        return NOT_GIVEN if plain or (status and word not in concepts.ALSO_MODES) else name

    names, positions = np.unique(
        np.array([*map(mode, labels.names)], dtype=object), return_inverse=True
    )
    return Labels(labels.column, tuple(names), np.where(failed, positions[labels.codes], -1))


def build(
    described: Described, options: Options, reading: Reading
) -> tuple[LifeData, Values, list[Column]]:
    """The data, the values that they came from, and the columns that had no role."""
    described = shared_among_parts(described, reading)
    while True:
        so_far = reading.mark()
        try:
            values = Values(described, options, reading)
            units = BUILDERS[described.form](values)
            data = _assemble(values, units, described.spare)
        except BadRowsError as error:
            described = without_spoilt_parts(described, error, options, reading, so_far)
        else:
            values.quantity = options.age_unit or units.quantity or _unit_of_the_ages(values)
            return data, values, described.spare


def _unit_of_the_ages(values: Values) -> str:
    """It only labels them, so it may come from a header."""
    role = next((role for role in AGE_ROLES if role in values.roles), "")
    columns = [values.roles[key] for key in (role, "current") if key in values.roles]
    names = [unit_of(_header_of(column), values.options.multiplier) for column in columns]
    return next((name for name in names if name != NO_UNIT), NO_UNIT)


def _header_of(column: Column) -> str:
    """One that was put together from several has their names, which may be those of samples."""
    telling = column.header or "unit" in tags(column.name)
    return column.name if column.named and telling else ""
