"""A table in the shape that its form expects: the rows wanted, one status, one unit on each row."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.data.rows import BLANK
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Mask
from reliability_core.reading import limits, vocabulary
from reliability_core.reading.building.described import Described, key_of, meanings_of, values_of
from reliability_core.reading.cells import Column, end_to_end, filled_with, mask, strings
from reliability_core.reading.description import EVENTS, FAILING, SAMPLES
from reliability_core.reading.looks import Looks
from reliability_core.reading.options import position_of
from reliability_core.reading.problems import NoRowsError, ReadError, listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import clean
from reliability_core.wording import counted

EventsOf = Callable[[Described], dict[str, str]]
"""Gives the meaning of each value of a table's status."""

MEANINGS_AS_VALUES = {meaning: meaning for meaning in EVENTS}
"""The `events` of a status column that was written here."""
_FLAGS = {"1": "failure", "0": "running", "": "running"}
_CLOCKS = {"events": {"date", "cumulative", "inspected_at"}, "readings": {"cumulative"}}
"""For the kinds whose rows need one, the roles that say when."""


def kept_rows(table: Table, where: Mapping[str, list[str]], reading: Reading) -> Mask:
    """Those with one of the values given, in each column given. Letter case does not count."""
    names, kept = [column.name for column in table.columns], np.ones(len(table.rows), dtype=bool)
    for name, wanted in where.items():
        column = table.columns[position_of(name, names, "column")]
        distinct, codes = column.encoded
        texts = [clean(text) for text in distinct.to_pylist()]
        keys = [_spelling(text) for text in texts]
        if absent := [value for value in wanted if _spelling(clean(value)) not in keys]:
            said = f"Column {quoted(column.name)} has no value {listed(map(quoted, absent))}"
            if len(absent) == len(wanted):
                raise NoRowsError(f"{said} to keep. It has {listed(map(quoted, texts), most=12)}.")
            reading.warn(
                "filter_value_absent",
                f"The filter names a value that {quoted(column.name)} lacks",
                f"{said}, though the filter names it.",
                column=column.name,
                absent=absent,
            )
        matches = np.isin(keys, [_spelling(clean(value)) for value in wanted])[codes]
        rule = f"{quoted(column.name)} is not {listed(map(quoted, wanted), word='or')}"
        reading.leave_out(table.row_names(kept & ~matches), f"is filtered out: {rule}")
        if left_out := int((kept & ~matches).sum()):
            reading.understood.append(f"Left out: {counted(left_out, 'row')} where {rule}")
        kept &= matches
    if not kept.any():
        raise NoRowsError("No row passes all of the filter. Keep more values.")
    return kept


def _spelling(text: str) -> str:
    return text.casefold().removesuffix(".0")


def reshaped(
    described: Described, events_of: EventsOf, every_row: str | None, reading: Reading
) -> tuple[Described, dict[str, str] | str | None]:
    """Also the `events` of its description. `every_row` is a meaning that all the rows have."""
    if "units" in described.roles:
        described = _units_stacked(described)
    elif any(f"{role} 2" in described.roles for role in SAMPLES):
        described = _samples_stacked(described)
    if "unit 2" in described.roles:
        name = one_name(described.columns_of("unit"))
        others = [c for c in described.table.columns if c not in described.columns_of("unit")]
        table = replace(described.table, columns=[name, *others])
        described = replace(
            described, table=table, roles=described.without("unit") | {"unit": name}
        )
    if "causes" in described.roles:
        return _with_one_status(described, events_of, reading)
    if every_row is not None:
        return _all_alike(described, every_row, reading), every_row
    if "status" not in described.roles:
        return described, None
    events = events_of(described)
    return _without_ignored_rows(replace(described, events=events), reading), events


def stacked(table: Table, blocks: Sequence[Sequence[Column]], others: list[Column]) -> Table:
    """Blocks of like columns, one under the other, without their empty rows.

    Its columns are those of a block, then the header of each row's block, then the `others`.
    """
    rows = [np.flatnonzero(~np.logical_and.reduce([c.blank for c in block])) for block in blocks]
    origin = np.concatenate(rows)
    if not len(origin):
        raise ReadError("The columns that stand side by side are all empty.")
    limits.check_shape(len(origin), len(blocks[0]) + len(others))
    columns = [
        end_to_end([c.take(own) for c, own in zip(alike, rows, strict=True)], _name_of(alike))
        for alike in zip(*blocks, strict=True)
    ]
    block_of_row = np.repeat(np.arange(len(blocks)), [len(own) for own in rows])
    headers = strings([block[0].name for block in blocks]).take(block_of_row)
    rest = replace(table, columns=others).take(origin)
    return replace(rest, columns=[*columns, Column(headers, opaque=True), *rest.columns])


def _name_of(columns: Sequence[Column]) -> str:
    return columns[0].name if len(columns) == 1 else f"{columns[0].name} to {columns[-1].name}"


def _with_blocks(described: Described, blocks: list[list[Column]], roles: list[str]) -> Described:
    """`roles` are those of a block's columns, and last that of its header."""
    in_blocks = [column for block in blocks for column in block]
    others = [column for column in described.table.columns if column not in in_blocks]
    table = stacked(described.table, blocks, others)
    moved = dict(zip(others, table.columns[len(roles) :], strict=True))
    kept = {role: moved[column] for role, column in described.roles.items() if column in moved}
    return replace(
        described, table=table, roles=kept | dict(zip(roles, table.columns, strict=False))
    )


def _units_stacked(described: Described) -> Described:
    """The cells under a unit's name hold whatever its rows would otherwise lack."""
    if "unit" in described.roles:
        raise ReadError("Give a column of units' names, or a column for each unit, and not both.")
    columns, cells = described.columns_of("units"), "status"
    if (clocks := _CLOCKS.get(described.kind)) and not clocks & described.roles.keys():
        dated = "date" in clocks and any(Looks.of(column).dates for column in columns)
        cells = "date" if dated else "cumulative"
    elif described.roles.keys() & {"status", "causes"}:
        raise ReadError("The cells under each unit's name are its status, so give no other.")
    return _with_blocks(described, [[column] for column in columns], [cells, "unit"])


def _samples_stacked(described: Described) -> Described:
    lists = {role: described.columns_of(role) for role in SAMPLES if role in described.roles}
    if len({len(columns) for columns in lists.values()}) > 1 or "group" in described.roles:
        raise ReadError(
            f"Samples side by side become the groups, and each needs a column for {listed(lists)}."
        )
    blocks = [list(block) for block in zip(*lists.values(), strict=True)]
    found = _with_blocks(described, blocks, [*lists, "group"])
    found.roles["group"].name = "Sample group"
    return found


def one_name(columns: list[Column]) -> Column:
    """For example "North DG1". It is blank if any of its parts is."""
    cells = [pc.utf8_trim_whitespace(column.cells.cast(pa.string())) for column in columns]
    missing = np.logical_or.reduce([column.blank for column in columns])
    names = pc.if_else(missing, "", pc.binary_join_element_wise(*cells, " "))
    return Column(names, name=" and ".join(column.name for column in columns), opaque=True)


def _with_one_status(
    described: Described, events_of: EventsOf, reading: Reading
) -> tuple[Described, dict[str, str]]:
    """From a column for each cause. A unit with several causes has a mode of their names."""
    causes, size = described.columns_of("causes"), len(described.table.rows)
    cells = end_to_end(causes, _name_of(causes))
    texts, events = values_of(cells), dict(_FLAGS)
    if any(key_of(text) not in _FLAGS for text in texts):
        events = events_of(replace(described, roles={"status": cells}))
    meanings = meanings_of(texts, events)
    failing = np.array([meaning in FAILING for meaning in meanings])
    marked = failing[cells.encoded[1]].reshape(len(causes), size).T
    patterns, codes = np.unique(marked, axis=0, return_inverse=True)
    modes = [
        " + ".join(c.name for c, on in zip(causes, row, strict=True) if on) for row in patterns
    ]
    status = strings(["failure" if mode else "running" for mode in modes]).take(codes.ravel())
    roles = described.without("causes") | {
        "status": Column(status, opaque=True),
        "mode": Column(strings(modes).take(codes.ravel()), name=cells.name, opaque=True),
    }
    others = [column for column in described.table.columns if column not in causes]
    table = replace(described.table, columns=others)
    reading.status_statement = "a unit with a cause marked read as failed"
    return replace(described, table=table, roles=roles, events=MEANINGS_AS_VALUES), events


def _all_alike(described: Described, meaning: str, reading: Reading) -> Described:
    if "status" in described.roles:
        raise ReadError("There is a status column, so give a meaning for each of its values.")
    if described.kind == "readings" and meaning == "failure":
        return described  # At its last reading.
    reading.status_statement = f"every row read as {EVENTS[meaning]}"
    roles = {**described.roles, "status": filled_with(meaning, len(described.table.rows))}
    return _without_ignored_rows(
        replace(described, roles=roles, events=MEANINGS_AS_VALUES), reading
    )


def _without_ignored_rows(described: Described, reading: Reading) -> Described:
    """A period or a reading with nothing of note is still service. So is a demand, unless another
    value stands for those that passed."""
    if "ignore" not in described.events.values() or described.kind in ("periods", "readings"):
        return described
    ignored = described.rows_that_mean("ignore")
    if described.kind == "demands" and not {"running", "end"} & {*described.events.values()}:
        reading.warn(
            "ignored_rows_pass",
            "Ignored rows are taken as demands that passed",
            "No value stands for a pass, so the ignored rows are taken as those.",
            Severity.NOTE,
        )
        return described
    if ignored.all():
        raise NoRowsError("Every row is ignored. Give some status value another meaning.")
    reading.leave_out(described.table.row_names(ignored), "has a status that is ignored")
    if ignored.any():
        reading.understood.append(f"Left out: {counted(int(ignored.sum()), 'ignored row')}")
    kept = described.take(np.flatnonzero(~ignored))
    if ignored.any() and kept.kind == "lives" and kept.rows_that_mean(*FAILING).all():
        reading.warn(
            "only_failures_left",
            "Without the ignored rows, only failures are left",
            "Only failures are left. If the ignored rows are units still running, the lives come "
            "out too short without them.",
        )
    return kept


def with_named_parts(described: Described) -> Described:
    """A failure or a replacement with no part named is of an unknown one, and not of them all."""
    if (column := described.roles.get("part")) is None:
        return described
    plain = pc.utf8_lower(pc.utf8_trim_whitespace(column.cells))
    unnamed = mask(pc.is_in(plain, strings(sorted(vocabulary.PLACEHOLDERS))))
    if not unnamed.any():
        return described
    of_the_unit = np.zeros(len(unnamed), dtype=bool)
    if described.kind in ("events", "register"):
        of_the_unit = ~described.rows_that_mean(*FAILING, "replacement")
    cells = pc.if_else(unnamed, pc.if_else(of_the_unit, "", BLANK), column.cells.cast(pa.string()))
    return _with_part(described, replace(column, cells=cells))


def _with_part(described: Described, part: Column) -> Described:
    old = described.roles["part"]
    columns = [part if column is old else column for column in described.table.columns]
    table = replace(described.table, columns=columns)
    return replace(described, table=table, roles={**described.roles, "part": part})


def shared_among_parts(described: Described, reading: Reading) -> Described:
    """A row that names no part, such as a unit's installation, stands once for each part."""
    if (column := described.roles.get("part")) is None or not column.blank.any():
        return described
    names = [n for n in dict.fromkeys(map(clean, column.encoded[0].to_pylist())) if n]
    names = list({name.casefold(): name for name in reversed(names)}.values())[::-1]
    if not names:
        raise ReadError(f"Column {quoted(column.name)} names no part. Give it another role.")
    shared, own = np.flatnonzero(column.blank), np.flatnonzero(~column.blank)
    limits.check_shape(len(own) + len(shared) * len(names), len(described.table.columns))
    spread = described.take(np.append(own, np.tile(shared, len(names))))
    copies = strings(names).take(np.repeat(np.arange(len(names)), len(shared)))
    cells = pa.concat_arrays([column.cells.take(own).cast(pa.string()), copies])
    reading.understood.append(
        "Every unit is taken to have one of each part, and a row with no part holds for them all"
    )
    spread = replace(spread, shared_rows=np.arange(len(cells)) >= len(own))
    return _with_part(spread, replace(spread.roles["part"], cells=cells, typed=None))


def with_one_date(described: Described) -> Described:
    """From columns of the year, the month and the day, in that order."""
    if len(parts := described.columns_of("date")) < 2:
        return described
    if len(parts) != 3:
        raise ReadError("A date takes one column, or three: its year, its month and its day.")
    cells = pc.binary_join_element_wise(*(part.cells.cast(pa.string()) for part in parts), "-")
    date = Column(cells, name=parts[0].name, opaque=True)
    others = [column for column in described.table.columns if column not in parts]
    table = replace(described.table, columns=[*others, date])
    return replace(described, table=table, roles=described.without("date") | {"date": date})
