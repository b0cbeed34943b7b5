"""Several tables as one. Those of one kind are put end to end, and a register is joined by unit."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.data.rows import BLANK
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading import limits
from reliability_core.reading.building.conditions import could_be_a_condition
from reliability_core.reading.building.described import Described, meanings_of, values_of
from reliability_core.reading.building.names import names_of
from reliability_core.reading.building.reshaping import MEANINGS_AS_VALUES
from reliability_core.reading.cells import Column, end_to_end, filled_with, strings
from reliability_core.reading.description import FAILING, KINDS, ROLES, base_of, numbered
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.wording import counted

NO_FAILURES_IN_A_REGISTER = (
    "Give a table of the failures with it. If nothing has failed, describe each unit's age as a "
    "life that is still running."
)
_LOOKED_UP = ("installed_on", "group", "usage")
"""The roles of a register that hold for every row of its unit."""
_BY_FORM = {
    "dated": ("installed_on", "removed_on"),
    "periods": ("installed_on",),
    "cumulative": ("current",),
}
"""The roles of a register that only some forms of log can use."""


@dataclass(frozen=True)
class Member:
    """One of the tables."""

    name: str
    described: Described
    filtered_out: Column | None = None
    """The units' names on the rows that its filter left out."""


def joined(members: list[Member], reading: Reading) -> Described:
    registers = [member for member in members if member.described.kind == "register"]
    logs = [member for member in members if member.described.kind != "register"]
    if not logs:
        raise ReadError(f"A register holds no failures. {NO_FAILURES_IN_A_REGISTER}")
    if len(members) == 1:
        return members[0].described
    _require_alike(logs)
    names = tuple(member.name for member in [*logs, *registers])
    log = _end_to_end([member.described for member in logs], names, 0)
    if not registers:
        _report_unmatched(logs, reading)
    else:
        register = _end_to_end([member.described for member in registers], names, len(logs))
        log = _with_register(log, register, logs, registers, reading)
    _report_lost_conditions(members, log, reading)
    return _with_named_conditions(log)


def _report_unmatched(logs: list[Member], reading: Reading) -> None:
    """A table with no failure bears on the units of the others, so its names should be theirs."""
    named = [member for member in logs if "unit" in member.described.roles]
    failing = [member for member in named if member.described.rows_that_mean(*FAILING).any()]
    others = [member.described.roles["unit"] for member in failing]
    for member in named:
        if not failing or any(member is other for other in failing):
            continue
        names = member.described.roles["unit"]
        alone = ~_among(names, others)
        if not alone.any():
            continue
        text = f"No table of failures names {_named(names, alone)} of {quoted(member.name)}"
        if alone.all():
            reading.warn(
                "names_unmatched",
                f"No unit of {quoted(member.name)} is in a table of failures",
                f"{text}. Check that the tables name the units in the same way.",
                Severity.ALERT,
                table=member.name,
            )
        else:
            reading.understood.append(text)


def _report_lost_conditions(members: list[Member], whole: Described, reading: Reading) -> None:
    named = [c.name for member in members for c in member.described.columns_of("conditions")]
    kept = {column.name for column in whole.table.columns}
    if lost := [name for name in dict.fromkeys(named) if name not in kept]:
        reading.warn(
            "conditions_lost",
            "Some conditions are not tested for an effect on life",
            f"Not tested for an effect on life: {listed(map(quoted, lost))}. A condition must "
            "stand in the register or, if there is none, in every table under one header.",
            columns=lost,
        )


def _require_alike(logs: list[Member]) -> None:
    first = logs[0]
    for other in logs[1:]:
        both = f"{quoted(first.name)} and {quoted(other.name)}"
        if (first.described.kind, first.described.form) != (
            other.described.kind,
            other.described.form,
        ):
            one, two = (KINDS[m.described.kind].forms[m.described.form] for m in (first, other))
            raise ReadError(
                f"{both} cannot be joined: one holds {first.described.kind} "
                f"({one.label.lower()}), and the other {other.described.kind} "
                f"({two.label.lower()}). Describe them alike."
            )
        needed = {*map(base_of, first.described.roles)} ^ {*map(base_of, other.described.roles)}
        optional = {"status", "part", "mode", "time", "name", "count", "conditions", "unused"}
        if lacking := sorted(needed - optional):
            raise ReadError(f"Only one of {both} has a column for the {ROLES[lacking[0]]}.")


def _end_to_end(tables: list[Described], names: tuple[str, ...], first: int) -> Described:
    """Each role becomes one column. So does each other header that the tables all have."""
    sizes = [len(own.table.rows) for own in tables]
    has_status = any("status" in own.roles for own in tables)
    parts = [_by_role(own, has_status) for own in tables]
    roles = {}
    for role in dict.fromkeys(role for own in parts for role in own):
        filler = "1" if role == "count" else ""
        columns = [
            own.get(role) or filled_with(filler, n) for own, n in zip(parts, sizes, strict=True)
        ]
        headers = dict.fromkeys(column.name for column in columns if column.name)
        roles[role] = end_to_end(columns, " / ".join(headers))
        roles[role].header = columns[0].header if len(headers) == 1 else ""
    if "unit" in roles:
        roles["unit"] = _without_points(roles["unit"])
    if "part" in roles:
        roles["part"] = _failures_of_no_part(roles["part"], tables)
    candidates = [{column.name: column for column in _candidates(own)} for own in tables]
    shared = [name for name in candidates[0] if all(name in own for own in candidates)]
    others = [end_to_end([own[name] for own in candidates], name) for name in shared]
    limits.check_shape(sum(sizes), len(roles) + len(others))
    offsets = np.cumsum([0, *sizes])
    separators = {own.table.separator for own in tables}
    table = Table(
        columns=[*roles.values(), *others],
        rows=np.concatenate([own.table.rows for own in tables]),
        separator=separators.pop() if len(separators) == 1 else None,
        misshapen=np.concatenate(
            [own.table.misshapen + k for own, k in zip(tables, offsets, strict=False)]
        ),
        stranded=[row for own in tables for row in own.table.stranded],
        source=first + np.repeat(np.arange(len(tables)), sizes),
        source_names=names,
    )
    open_roles = frozenset.union(*(own.open for own in tables))
    return Described(tables[0].kind, table, roles, MEANINGS_AS_VALUES, open_roles)


def _by_role(described: Described, has_status: bool) -> dict[str, Column]:
    """With each status value replaced by its meaning, since the tables' words may clash."""
    roles = described.without("conditions", "unused")
    if (status := roles.get("status")) is not None:
        texts = values_of(status)
        meanings = meanings_of(texts, described.events)
        words = [own or f"{text}?" for own, text in zip(meanings, texts, strict=True)]
        roles["status"] = Column(
            strings(words).take(status.encoded[1]), name=status.name, opaque=True
        )
    elif has_status:
        roles["status"] = filled_with("failure", len(described.table.rows))
    return roles


def _failures_of_no_part(part: Column, tables: list[Described]) -> Column:
    failures = np.concatenate([own.rows_that_mean(*FAILING) for own in tables])
    of_a_log = tables[0].kind != "register"
    return replace(part, cells=pc.if_else(part.blank & failures & of_a_log, BLANK, part.cells))


def _candidates(described: Described) -> list[Column]:
    """The columns that may be conditions."""
    return described.spare if "conditions" in described.open else described.columns_of("conditions")


def _with_register(
    log: Described,
    register: Described,
    logs: list[Member],
    registers: list[Member],
    reading: Reading,
) -> Described:
    role = next((role for role in ("unit", "name") if role in log.roles), None)
    if role is None:
        raise ReadError(
            "A register is joined by unit. Say which column names the unit in each table."
        )
    _refuse_repeats(register)
    unwanted = _among(log.roles[role], [m.filtered_out for m in registers if m.filtered_out])
    unwanted &= ~_among(log.roles[role], [register.roles["unit"]])
    if unwanted.all():
        raise ReadError("The filter on the register keeps no unit that has a row in another table.")
    if unwanted.any():
        reading.leave_out(log.table.row_names(unwanted), "is of a unit that the filter leaves out")
        rows = counted(int(unwanted.sum()), "row")
        reading.understood.append(
            f"Left out: {rows} of units that the register's filter leaves out"
        )
        log = log.take(np.flatnonzero(~unwanted))
    position = _positions(log, role, register)
    unlisted, idle = position < 0, ~_among(register.roles["unit"], [log.roles[role]])
    _report_unlisted(log.roles[role], unlisted, register, reading)
    filtered = _among(register.roles["unit"], [m.filtered_out for m in logs if m.filtered_out])
    if (idle & filtered).any():
        reading.warn(
            "units_filtered_out",
            "The register still lists units that the filter leaves out",
            f"The filter leaves no row of {_named(register.roles['unit'], idle & filtered)}, which "
            "the register still lists as in service. To leave them out, filter the register too.",
            Severity.ALERT,
        )
    for own in sorted(register.roles.keys() - _of_use(log)):
        reading.warn(
            "register_column_unused",
            f"The register's {ROLES[own]} is not used",
            f"The register's {ROLES[own]}, {quoted(register.roles[own].name)}, is not used: "
            f"the other tables {'give their own' if own in log.roles else 'have no use for it'}.",
            Severity.NOTE,
            role=own,
        )
    added = _rows_for_the_register(log, register, idle, reading)
    return _looked_up(log, register, added, position)


def _of_use(log: Described) -> set[str]:
    """The roles of a register that bear on this log."""
    looked_up = {"group", "usage", *_BY_FORM.get(log.form, ())}
    return {"unit", "part"} | (looked_up - log.roles.keys())


def _keys(columns: list[Column]) -> list[Index]:
    """For each of these columns, codes that are equal where the names are."""
    distinct = [Column(column.encoded[0]) for column in columns]
    keys = names_of(_without_points(end_to_end(distinct, ""))).unit
    each = np.split(keys, np.cumsum([len(own) for own in distinct])[:-1])
    return [own[column.encoded[1]] for own, column in zip(each, columns, strict=True)]


def _without_points(names: Column) -> Column:
    """A table that has been through pandas may write the unit 7 as 7.0."""
    distinct, codes = names.encoded
    plain = pc.replace_substring_regex(distinct, r"^(\d+)\.0$", r"\1")
    return names if plain.equals(distinct) else replace(names, cells=plain.take(codes), typed=None)


def _among(names: Column, others: list[Column]) -> Mask:
    own, *rest = _keys([names, *others])
    return np.isin(own, np.concatenate(rest)) if rest else np.zeros(len(own), dtype=bool)


def _key_of_rows(tables: list[Described], roles: list[str], by_part: bool) -> list[Index]:
    keys = _keys([own.roles[role] for own, role in zip(tables, roles, strict=True)])
    if not by_part:
        return keys
    parts = _keys([own.roles["part"] for own in tables])
    size = max(part.max() for part in parts) + 1
    return [key * size + part for key, part in zip(keys, parts, strict=True)]


def _refuse_repeats(register: Described) -> None:
    column = register.roles["unit"]
    (keys,) = _key_of_rows([register], ["unit"], "part" in register.roles)
    again = np.ones(len(keys), dtype=bool)
    again[np.unique(keys, return_index=True)[1]] = False
    if (wrong := again | column.blank).any():
        row = int(wrong.argmax())
        what = f"{quoted(column.text(row))} is listed again" if column.text(row) else "no name"
        raise ReadError(
            f"R{register.table.place(row, column)[1:]}: {what}. A register has one row for each "
            "unit: correct it, or name units by more than one column."
        )


def _positions(log: Described, role: str, register: Described) -> Index:
    """For each row of the log, the register's row of its unit, or -1."""
    if "part" in register.roles and "part" not in log.roles:
        raise ReadError("The register names parts. Say which column does so in the other tables.")
    own, listed_keys = _key_of_rows([log, register], [role, "unit"], "part" in register.roles)
    return (
        pc.index_in(own, value_set=pa.array(listed_keys)).fill_null(-1).to_numpy().astype(np.intp)
    )


def _named(column: Column, rows: Mask) -> str:
    names = column.take(np.flatnonzero(rows))
    distinct = names_of(names).texts
    assert distinct is not None
    shown = listed(map(quoted, distinct[:8].to_pylist()), len(distinct), most=8)
    return f"{counted(len(distinct), 'unit')} ({shown})"


def _report_unlisted(names: Column, unlisted: Mask, register: Described, reading: Reading) -> None:
    if unlisted.all():
        raise ReadError(
            f"No name in {quoted(names.name)}, such as {quoted(names.text(0))}, is in the "
            f"register, which has names such as {quoted(register.roles['unit'].text(0))}. Check "
            "that both columns name the same units in the same way."
        )
    if unlisted.any():
        reading.warn(
            "units_not_in_register",
            "Some units are not in the register",
            f"The register does not list {_named(names, unlisted)}. If it has them under another "
            "spelling, they count twice, and once as never having failed: correct the names.",
            rows=int(unlisted.sum()),
        )


def _rows_for_the_register(
    log: Described, register: Described, idle: Mask, reading: Reading
) -> list[tuple[Index, str, Column | None]]:
    """Which of the register's rows become events, what each means, and when it came."""
    every, names, form = np.arange(len(idle)), register.roles["unit"], log.form
    added: list[tuple[Index, str, Column | None]] = []
    if form == "dated":
        added.append((every, "running", None))
    if form == "dated" and (removed := register.roles.get("removed_on")):
        added.append((np.flatnonzero(~removed.blank), "removal", removed))
    if form == "cumulative" and (current := register.roles.get("current")):
        added.append((every, "end", current))
    if idle.any() and added:
        reading.understood.append(f"The register adds {_named(names, idle)} with no other row")
    elif idle.any():
        reading.warn(
            "register_units_left_out",
            "Units of the register that never failed are left out",
            f"Left out: {_named(names, idle)} of the register, with no row elsewhere. To count "
            "them as never having failed, describe the failures as events, and give the register's "
            "dates of installation or present readings.",
            Severity.ALERT,
            units=int(idle.sum()),
        )
    return added


def _looked_up(
    log: Described,
    register: Described,
    added: list[tuple[Index, str, Column | None]],
    position: Index,
) -> Described:
    """The log with the added rows under it, and with the register's columns beside every row."""
    size = len(position)
    from_register = np.concatenate([np.empty(0, np.intp), *(rows for rows, _, _ in added)])
    position = np.append(position, from_register)

    def beside(column: Column) -> Column:
        padded = end_to_end([column, filled_with("", 1)], column.name)
        return padded.take(np.where(position < 0, len(column), position))

    def under(role: str, column: Column) -> Column:
        blocks = [column]
        for rows, meaning, clock in added:
            own = {"unit": register.roles["unit"], "part": register.roles.get("part")}
            own["date" if log.form == "dated" else "cumulative"] = clock
            filler = filled_with(meaning if role == "status" else "", len(rows))
            blocks.append(source.take(rows) if (source := own.get(role)) else filler)
        return end_to_end(blocks, column.name)

    own_roles = dict(log.roles)
    if added:
        own_roles.setdefault("status", filled_with("failure", size))
    roles = {role: under(role, column) for role, column in own_roles.items()}
    if added:  # One spelling for each listed unit.
        spelt = beside(register.roles["unit"]).cells
        roles["unit"].cells = pc.if_else(position < 0, roles["unit"].cells, spelt)
    wanted = [role for role in _LOOKED_UP if role in register.roles.keys() & _of_use(log)]
    roles |= {role: beside(register.roles[role]) for role in wanted}
    stands_for_a_unit = np.zeros(len(position), dtype=bool)
    stands_for_a_unit[size : size + len(register.table.rows)] = True
    if added and "installed_on" in wanted:  # So that a bad date is reported once, on its own row.
        roles["installed_on"].cells = pc.if_else(stands_for_a_unit, roles["installed_on"].cells, "")
    named = "conditions" not in register.open
    conditions = [beside(c) for c in register.spare if named or could_be_a_condition(c)]
    if not added:
        conditions += [
            column for column in log.spare if column.name not in {c.name for c in conditions}
        ]

    source, table = log.table.source, log.table
    assert source is not None
    assert register.table.source is not None
    table = replace(
        table,
        columns=[*roles.values(), *conditions],
        rows=np.append(table.rows, register.table.rows[from_register]),
        source=np.append(source, register.table.source[from_register]),
    )
    return replace(
        log, table=table, roles=roles, open=register.open, register_rows=stands_for_a_unit
    )


def _with_named_conditions(described: Described) -> Described:
    """Where each table named its own conditions, the columns that are left are those."""
    if "conditions" in described.open:
        return described
    named = {numbered("conditions", k): column for k, column in enumerate(described.spare)}
    return replace(described, roles={**described.roles, **named})
