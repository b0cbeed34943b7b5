"""What is to be read: one table or several, each with its options, and any earlier description."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.notices import Notice
from reliability_core.numerics.arrays import Array
from reliability_core.reading import likeness
from reliability_core.reading.options import OF_ONE_TABLE, Options
from reliability_core.reading.problems import ReadError, listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.wording import counted

_MOST_TABLES = 24
_NO_DESCRIPTION = Notice(
    "like_without_description",
    "The columns were guessed again: check them",
    "The earlier study holds no description of its table, only the answers that were given. The "
    "rest is guessed again: check how the columns were read.",
)


class Records:
    """One of several tables that `read_life_data` joins by unit, with its own description.

    Args:
        source: A path, bytes, an open file or a DataFrame.
        kind: What one row is, as in `read_life_data`. A "register" lists the units that exist.
        columns: The column for each role.
        events: The meaning of each status value, or one meaning for every row.
        failed: In place of `events`, the values that mean a failure.
        where: For some columns, the values of the rows to keep.
        sheet: A workbook's sheet, by name or by position from 1.
        encoding: A text file's encoding.
        name: What to call it in messages, if not by its file.

    Example:
        >>> failures = b"Tag,Day\\nP1,2024-03-01\\n"
        >>> assets = b"Tag,Since\\nP1,2023-01-01\\nP2,2023-06-01\\n"
        >>> roles = {"unit": "Tag", "date": "Day"}
        >>> log = rc.Records(failures, kind="events", columns=roles, events="failure")
        >>> register = rc.Records(assets, kind="register", columns={"unit": 1, "installed_on": 2})
        >>> rc.read_life_data([log, register], repair="renews", as_of="2024-12-31")
        LifeData(3 units, 1 failed)
    """

    def __init__(
        self,
        source: Any,
        *,
        kind: str | None = None,
        columns: Mapping[str, Any] | None = None,
        events: Mapping[Any, str] | str | None = None,
        failed: Iterable[str | float] | str | float | None = None,
        where: Mapping[str, Any] | None = None,
        sheet: str | int | None = None,
        encoding: str | None = None,
        name: str = "",
    ) -> None:
        self._source, self._name = source, str(name)
        self._given = Options.checked(
            kind=kind,
            columns=columns,
            events=events,
            failed=failed,
            where=where,
            sheet=sheet,
            encoding=encoding,
        ).given()

    def __repr__(self) -> str:
        return f"<Records: {self._name or self._given.get('kind', 'a table')}>"


@dataclass(frozen=True)
class TableRequest:
    content: Any
    """Bytes, or a DataFrame."""
    name: str
    options: Options
    is_like_another: bool = False

    @property
    def title(self) -> str:
        """Its sheet, if one is named."""
        return self.options.sheet if isinstance(self.options.sheet, str) else self.name


@dataclass(frozen=True)
class Request:
    tables: list[TableRequest]
    options: Options
    """Those that hold for all the tables."""
    given: dict[str, Any]
    notes: list[str] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    earlier: LifeData | None = None
    """The data that these are read like."""

    @property
    def name(self) -> str:
        return listed(dict.fromkeys(table.name for table in self.tables), most=3)


def request_for(source: Any, name: str, keywords: Mapping[str, Any]) -> Request:
    """`keywords` are those of `read_life_data`."""
    keywords = dict(keywords)
    like = keywords.pop("like", None)
    given = Options.checked(**keywords).given()
    tables = _tables_in(source, name)
    shared, notes, notices = dict(given), [], []
    if like is not None:
        like = like if isinstance(like, Mapping) else _data_of(like)
        earlier, title, complete = _description_of(like)
        tables, shared = _like(earlier, tables, given)
        if title:
            notes.append(f"Read like {title}")
        if not complete:
            notices.append(_NO_DESCRIPTION)
    before = like if isinstance(like, LifeData) else None
    if len(tables) == 1:
        ((content, own_name, own),) = tables
        options = Options.checked(**shared | own)
        return Request(
            [TableRequest(content, own_name, options, like is not None)],
            options,
            given | own,
            notes,
            notices,
            before,
        )
    common = {option: value for option, value in shared.items() if option != "where"}
    requests = [
        TableRequest(content, own_name, Options.checked(**_with_own(common, own)), like is not None)
        for content, own_name, own in tables
    ]
    given["tables"] = [{"name": own_name, **own} for _, own_name, own in tables]
    return Request(requests, Options.checked(**shared), given, notes, notices, before)


def _with_own(common: dict[str, Any], own: dict[str, Any]) -> dict[str, Any]:
    if own.keys() & {"events", "failed"}:
        common = {k: v for k, v in common.items() if k not in ("events", "failed")}
    return common | own


_Table = tuple[Any, str, dict[str, Any]]
"""The content, the name, and the options given for this table alone."""


def _tables_in(source: Any, name: str) -> list[_Table]:
    from reliability_core.reading.tables.source import content_of

    sources = list(source) if isinstance(source, list | tuple) else [source]
    if not 0 < len(sources) <= _MOST_TABLES:
        raise ReadError(f"Give from 1 to {_MOST_TABLES} tables, not {len(sources)}.")
    tables, opened = [], dict[int, tuple[Any, str]]()
    for position, own in enumerate(sources, start=1):
        records = own if isinstance(own, Records) else Records(own, name=name)
        if id(records._source) not in opened:  # An open file can be read only once.
            named = Reading(name=records._name)
            is_a_frame = hasattr(records._source, "iloc")
            content = records._source if is_a_frame else content_of(records._source, named)
            title = named.name or "DataFrame"
            if len(sources) > 1 and not records._name and title in ("data", "DataFrame"):
                title = f"table {position}"
            opened[id(records._source)] = content, title
        content, title = opened[id(records._source)]
        tables.append((content, records._name or title, dict(records._given)))
    return tables


def _data_of(like: Any) -> LifeData:
    from reliability_core.reading.studies import is_study, unpacked

    data = getattr(like, "data", like) if not isinstance(like, bytes | memoryview) else like
    if not isinstance(data, LifeData):
        ((content, name, _),) = _tables_in(like, "")
        if not (isinstance(content, bytes) and is_study(content, name)):
            raise ReadError(f"{quoted(name)} is no saved study, so nothing can be read like it.")
        data = unpacked(content, Options(), Reading())
    return data


def _description_of(data: LifeData | Mapping[str, Any]) -> tuple[dict[str, Any], str, bool]:
    """Also what it is of, and whether it is a whole description."""
    if isinstance(data, Mapping):
        return dict(data), "", True
    if data.source is None:
        raise ReadError("Those data were not read from a table, so nothing can be read like them.")
    source = data.source
    return dict(source.description or source.options), quoted(source.name), bool(source.description)


def _like(
    earlier: dict[str, Any], tables: list[_Table], given: dict[str, Any]
) -> tuple[list[_Table], dict[str, Any]]:
    """The new tables with the earlier descriptions, and the options for them all."""
    from reliability_core.reading.tables.source import is_a_workbook

    try:
        entries = [dict(entry) for entry in earlier.pop("tables", None) or [{}]]
    except (TypeError, ValueError):
        raise ReadError("The tables of that description are not a list of descriptions.") from None
    names = [str(entry.pop("name", "")) for entry in entries]
    for option in likeness.NOT_CARRIED_OVER:
        earlier.pop(option, None)
    earlier = Options.checked(**earlier).given()
    entries = [Options.checked(**entry).given() for entry in entries]
    of_a_table = {option: given[option] for option in OF_ONE_TABLE if option in given}
    if len(entries) == 1:
        own = {option: earlier.pop(option) for option in OF_ONE_TABLE if option in earlier}
        entries = [own | entries[0]] * len(tables)
    else:
        if clashing := [o for o in of_a_table if o != "where" and any(o in e for e in entries)]:
            raise ReadError(
                f"Each of the earlier tables has its own {clashing[0]}. Give a change with the "
                "table that it is about."
            )
        tables = _in_the_order_of(names, entries, tables)
        of_a_table = {}
    shared = earlier | {k: v for k, v in given.items() if k not in OF_ONE_TABLE or not of_a_table}
    described = []
    for (content, name, own), entry in zip(tables, entries, strict=True):
        kept = {k: v for k, v in entry.items() if k != "sheet" or is_a_workbook(content)}
        described.append((content, name, likeness.merged(likeness.merged(kept, of_a_table), own)))
    return described, shared


def _in_the_order_of(
    names: list[str], entries: list[dict[str, Any]], tables: list[_Table]
) -> list[_Table]:
    """A new table for each earlier one. Sheets of one workbook come from one new workbook."""
    files = names if len(tables) == len(names) else list(dict.fromkeys(names))
    if len(tables) != len(files):
        raise ReadError(
            f"The earlier data came from {counted(len(files), 'file')} "
            f"({listed(map(quoted, files))}), and {len(tables)} are given. Give one for each."
        )
    if files is names:
        new = _titles([name for _, name, _ in tables], [own for _, _, own in tables])
        order = likeness.paired(new, _titles(names, entries), _fits_of_headers(entries, tables))
        return [tables[position] for position in order]
    order = likeness.paired([name for _, name, _ in tables], files)
    return [tables[order[files.index(name)]] for name in names]


def _fits_of_headers(entries: list[dict[str, Any]], tables: list[_Table]) -> Array:
    """For each earlier table and each new one, the share of the columns named that it has."""
    from reliability_core.reading.tables.source import is_a_workbook, load

    @cache
    def headers(position: int, sheet: str | int | None) -> set[str]:
        content, _, own = tables[position]
        sheet = own.get("sheet", sheet) if is_a_workbook(content) else None
        try:
            table, _ = load(content, Options(sheet, kind="register"), Reading())
        except ReadError:
            return set()
        return {column.name.casefold() for column in table.columns}

    def fit(entry: dict[str, Any], position: int) -> float:
        named = likeness.headers_named(entry)
        return len(named & headers(position, entry.get("sheet"))) / len(named) if named else 0.0

    return np.array([[fit(entry, k) for k in range(len(tables))] for entry in entries])


def _titles(names: list[str], options: list[dict[str, Any]]) -> list[str]:
    """Tables from one workbook are told apart by their sheets."""
    return [
        str(own.get("sheet", name)) if names.count(name) > 1 else name
        for name, own in zip(names, options, strict=True)
    ]
