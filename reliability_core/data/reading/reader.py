"""The steps of a reading, in order."""

from __future__ import annotations

import hashlib
import os
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from reliability_core.data.life_data import LifeData, Source, from_rows, rows_of
from reliability_core.data.reading import limits
from reliability_core.data.reading.cells import Column
from reliability_core.data.reading.conditions import find_conditions, why_not_a_condition
from reliability_core.data.reading.decoding import to_utf8
from reliability_core.data.reading.delimited import read_text
from reliability_core.data.reading.frame import columns_from_frame
from reliability_core.data.reading.labels import labels_of
from reliability_core.data.reading.layouts import Layout
from reliability_core.data.reading.modes import find_modes
from reliability_core.data.reading.options import ROLES, Options
from reliability_core.data.reading.problems import ReadError, Remedy, listed, quoted
from reliability_core.data.reading.profiles import Profile
from reliability_core.data.reading.record import Reading
from reliability_core.data.reading.roles import find_roles
from reliability_core.data.reading.table import Table, find_table, table_with_header
from reliability_core.data.reading.units import unit_of
from reliability_core.data.reading.vocabulary import clean, fold
from reliability_core.data.rows import Labels, Rows
from reliability_core.numerics.arrays import Array, Index
from reliability_core.wording import tally

_WORKBOOK_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PREVIEW_ROWS = 50


def read(source: Any, options: Options, reading: Reading) -> LifeData:
    table, digest = _load(source, options, reading)
    reading.column_names = tuple(column.name for column in table.columns)
    for position, row in enumerate(table.rows[:_PREVIEW_ROWS].tolist()):
        reading.preview[row] = [column.text(position)[:100] for column in table.columns]
    roles = find_roles(table.columns, options.columns, reading.roles)
    about_the_file, reading.understood = reading.understood, []
    data = _build(table, roles, options, reading)
    _describe(data, table, roles, options, reading)
    reading.understood += about_the_file
    ages = [c for role, c in roles.items() if role in ("lifetime", "last_ok")]
    ages = ages or [c for role, c in roles.items() if role in ("failures", "survivors")]
    unit = unit_of(ages[0].name if ages[0].named else "", options.multiplier)
    return data.with_source(
        Source(
            name=reading.name,
            sha256=digest,
            unit=unit,
            understood=tuple(reading.understood),
            warnings=tuple(reading.warnings),
            options=options.given(),
        )
    )


def _load(source: Any, options: Options, reading: Reading) -> tuple[Table, str | None]:
    if hasattr(source, "iloc"):
        reading.name = reading.name or "DataFrame"
        _refuse_sheet(options)
        return _from_frame(source, reading), None
    content = _content(source, reading)
    if content.startswith(_WORKBOOK_SIGNATURES):
        from reliability_core.data.reading.workbook import read_workbook

        grid = read_workbook(content, options.sheet, reading)
    else:
        reading.is_text = True
        _refuse_sheet(options)
        grid = read_text(to_utf8(content, options.encoding, reading), options.decimal)
    return find_table(grid, reading), hashlib.sha256(content).hexdigest()


def _refuse_sheet(options: Options) -> None:
    if options.sheet is not None:
        raise ReadError("A sheet was chosen, but this is not a workbook. Leave the sheet out.")


def _from_frame(frame: Any, reading: Reading) -> Table:
    frame = frame.to_frame() if frame.ndim == 1 else frame
    if any(name is not None for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    limits.check_shape(*frame.shape)
    names = ["" if isinstance(name, int) else clean(str(name)) for name in frame.columns]
    return table_with_header(columns_from_frame(frame), names, reading)


def _content(source: Any, reading: Reading) -> bytes:
    path = source if isinstance(source, str | os.PathLike) else getattr(source, "name", None)
    if not reading.name:
        known = isinstance(path, str | os.PathLike)
        name = re.split(r"[/\\]", os.fsdecode(path))[-1] if known else "data"  # type: ignore[arg-type]
        reading.name = name.encode("utf-8", "surrogateescape").decode("utf-8", "replace")
    try:
        if isinstance(source, str | os.PathLike):
            limits.check_bytes(Path(source).stat().st_size)
            with open(source, "rb") as file:
                content = file.read(limits.MAX_BYTES + 1)
        elif hasattr(source, "read"):
            content = source.read(limits.MAX_BYTES + 1)
        elif isinstance(source, bytes | bytearray | memoryview):
            content = bytes(source)
        else:
            raise ReadError(
                f"A {type(source).__name__} cannot be read. Give a path, bytes, an open file or a "
                "DataFrame."
            )
    except OSError as error:
        raise ReadError(
            f"{quoted(reading.name)} cannot be opened: {error.strerror or error}. Check the path."
        ) from None
    except UnicodeError:
        raise ReadError("The file was opened in the wrong encoding. Open it with 'rb'.") from None
    content = content.encode("utf-8", "replace") if isinstance(content, str) else content
    limits.check_bytes(len(content))
    return content


def _build(table: Table, roles: dict[str, Column], options: Options, reading: Reading) -> LifeData:
    layout = Layout(table, roles, options, reading)
    units = layout.units()
    layout.faults.resolve(options.skip_bad_rows, reading)
    size = len(units.lower)
    origin = np.arange(len(table.rows))[units.rows]
    entry = np.zeros(size) if layout.entry is None else layout.entry[units.rows]
    rows = Rows(
        units.lower, units.upper, entry, np.ones(size) if units.count is None else units.count
    )
    if layout.faults.bad.any():
        good = ~layout.faults.bad[units.rows]
        rows, origin = rows.take(good), origin[good]
    if _are_mostly_distinct(rows.lower):
        # LifeData's sort on several keys is far quicker on rows that are nearly in order.
        order = np.argsort(rows.lower)
        rows, origin = rows.take(order), origin[order]
    if not rows.count.any():
        raise ReadError("There are no units. Give at least one row with a count above 0.")
    return from_rows(_labelled(rows, origin, table, roles, options, reading))


def _labelled(
    rows: Rows,
    origin: Index,
    table: Table,
    roles: dict[str, Column],
    options: Options,
    reading: Reading,
) -> Rows:
    """With their groups, modes and conditions. `roles` is brought up to date."""
    told, group, mode = options.columns, None, None
    if "group" in roles:
        group = _group_labels(roles["group"], reading).take(origin)
        # A header that says "group" is believed, and so is any other in too few rows to refute it.
        believed = re.search("gro?up|grupo", fold(roles["group"].name)) or len(origin) < 20
        if (
            "group" not in told
            and not believed
            and (why := why_not_a_condition(roles["group"], group, rows, reading))
        ):
            reading.understood.append(f"{quoted(roles.pop('group').name)} is not the group: {why}")
            group, _ = None, reading.roles.pop("group")
    spare = [column for column in table.columns if column not in roles.values()]
    if told.get("mode", "") is not None:
        named = [roles["mode"]] if "mode" in roles else [c for c in spare if "mode" in c.tags]
        own = [roles["status"]] if "status" in roles and "mode" not in roles else []
        mode = find_modes([*own, *named], origin, rows.failed, reading, "mode" in told)
    for column in spare:
        if mode and column.name == mode.column:
            roles["mode"], reading.roles["mode"] = column, column.name
    spare = [c for c in spare if c is not roles.get("mode")] * (told.get("group", "") is not None)
    conditions = find_conditions(spare, origin, rows, reading)
    return replace(rows, group=group, mode=mode, conditions=conditions)


def _are_mostly_distinct(ages: Array) -> bool:
    sample = ages[:: len(ages) // 20_000 + 1]
    return len(ages) > 50_000 and len(np.unique(sample)) > 0.8 * len(sample)


def _group_labels(column: Column, reading: Reading) -> Labels:
    if len(column.encoded[0]) > limits.MAX_LABELS:
        raise ReadError(
            f"Column {quoted(column.name)} has more than {limits.MAX_LABELS:,} different values, "
            "too many for groups.",
            [Remedy("read the data without groups", "columns", {"group": None})],
        )
    return labels_of(column, reading)


def _describe(
    data: LifeData, table: Table, roles: dict[str, Column], options: Options, reading: Reading
) -> None:
    said = reading.understood
    size = tally(data.units, data.failures)
    said.insert(0, f"{size}; {reading.status_statement}")
    said.append("Columns: " + ", ".join(f"{ROLES[r]} {quoted(c.name)}" for r, c in roles.items()))
    if tested := [condition.column for condition in rows_of(data).conditions]:
        said.append(f"Tested for an effect on life: {listed(map(quoted, tested), most=12)}")
    if unused := [
        c.name for c in table.columns if c not in roles.values() and c.name not in tested
    ]:
        said.append(f"Not used: {listed(map(quoted, unused), most=12)}")
    for column in table.columns:
        matters = column.tags & {"count", "entry", "fail", "survive", "censor", "status"}
        if matters and not column.sample and column is not roles.get("first_failed"):
            reading.warnings.append(f"Column {quoted(column.name)} is empty.")
        guessed = not options.columns and not any(other.named for other in table.columns)
        if guessed and column.name in unused and Profile(column).counts_rows:
            reading.warnings.append(f"{column.name} is taken for row numbers, and is not used.")
    if options.multiplier != 1:
        said.append(f"Every age is multiplied by {options.multiplier:,}")
    if options.successes_before_failure:
        said.append(
            "Lifetimes count the successes before the failure, so 1 is added to each failure"
        )
    if not data.whole:
        reading.warnings.append(
            "Some ages are not whole numbers, so only continuous models apply. If they are "
            "in thousands or millions of cycles, a multiplier brings in the discrete models."
        )
