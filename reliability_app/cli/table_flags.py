"""The files on a command line, each with the flags that describe its table.

Those flags hold for the file, or the run of files, that they follow. Before the first file, they
hold for all.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import takewhile
from typing import Any

from reliability_core.reading.description import EVENTS, KINDS, LISTS, ROLES, SAMPLES

Keywords = dict[str, Any]
"""Of `read_life_data`."""
RIVALS = {"events": "failed", "failed": "events"}
"""Each says which values are failures, so it takes the other's place."""


@dataclass(frozen=True)
class NamedFile:
    path: str
    options: Keywords


@dataclass
class _Run:
    """Files named one after another, and the keyword and value of each flag after them."""

    paths: list[str] = field(default_factory=list)
    flags: list[tuple[str, Any]] = field(default_factory=list)


def _runs(args: argparse.Namespace) -> list[_Run]:
    """The first has no files: it holds the flags before any."""
    runs: list[_Run] = vars(args).setdefault("runs", [_Run()])
    return runs


class _Files(argparse.Action):
    """Takes a run of files and all that follows, since argparse would allow only one such run."""

    def __call__(self, parser: Any, args: Any, words: Any, flag: str | None = None) -> None:
        if words[0] == "--":
            paths, rest = words[1:], []
        else:
            paths = [words[0], *takewhile(lambda word: not word.startswith("-"), words[1:])]
            rest = words[len(paths) :]
        _runs(args).append(_Run(paths))
        self.required = False
        if rest != ["--"]:
            parser.parse_args(rest, args)


class _OfATable(argparse.Action):
    def __call__(self, parser: Any, args: Any, value: Any, flag: str | None = None) -> None:
        _runs(args)[-1].flags.append((self.dest, value))


def add_table_flags(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "file",
        nargs=argparse.PARSER,
        action=_Files,
        help="a text file, a workbook or a saved study; several tables are joined by unit",
    )
    group = parser.add_argument_group(
        "describing a table",
        "An ordinary file needs none of these. With several files, they hold for the file or run "
        "of files that they follow, and for all if they stand before the first.",
    )

    def add(flag: str, metavar: str, purpose: str, **more: Any) -> None:
        group.add_argument(flag, action=_OfATable, metavar=metavar, help=purpose, **more)

    add("--sheet", "NAME", "a workbook's sheet, or its position from 1")
    kinds = ", ".join(f"{key} ({kind.label.lower()})" for key, kind in KINDS.items())
    add("--kind", "KIND", f"what one row is, so that nothing is guessed: {kinds}", choices=KINDS)
    add(
        "--column",
        "ROLE=NAME",
        f"the column, by name or position from 1, that holds one of: {', '.join(ROLES)}; ROLE= "
        f"says that there is none (may be repeated, and so lists columns for {', '.join(LISTS)} "
        "or for samples side by side)",
        dest="columns",
        type=_role_and_column,
    )
    add(
        "--event",
        "VALUE=MEANING",
        f"what a status value means: {', '.join(EVENTS)} (may be repeated); "
        "a MEANING alone is that of every row",
        dest="events",
        type=_value_and_meaning,
    )
    add(
        "--failed",
        "VALUE",
        "in place of --event, a status or failure mode that counts as a failure (may be "
        "repeated); all others are read as still running",
    )
    add(
        "--where",
        "COLUMN=VALUE",
        "keep only the rows with this value (may be repeated)",
        type=_column_and_value,
    )
    add("--encoding", "NAME", "a text file's encoding, such as cp1250")


def _role_and_column(text: str) -> tuple[str, str | None]:
    role, equals, column = text.partition("=")
    role = role.strip().replace("-", "_")
    if not equals or role not in ROLES:
        raise argparse.ArgumentTypeError(f"use ROLE=NAME, with one of the roles {', '.join(ROLES)}")
    return role, column or None


def _value_and_meaning(text: str) -> tuple[str | None, str]:
    value, equals, meaning = text.rpartition("=")
    meaning = meaning.strip().lower().replace("-", "_")
    if meaning not in EVENTS:
        raise argparse.ArgumentTypeError(
            f"use VALUE=MEANING, with one of the meanings {', '.join(EVENTS)}"
        )
    return (value if equals else None), meaning


def _column_and_value(text: str) -> tuple[str, str]:
    column, equals, value = text.partition("=")
    if not (column and equals):
        raise argparse.ArgumentTypeError("use COLUMN=VALUE, such as Site=North")
    return column, value


def files_of(args: argparse.Namespace) -> tuple[list[NamedFile], Keywords]:
    """Also any filter for them all, which holds for each table that has its column."""
    before, *runs = _runs(args)
    if len(runs) == 1 and len(runs[0].paths) == 1:
        return [NamedFile(runs[0].paths[0], _keywords(before.flags + runs[0].flags))], {}
    for_all = _keywords(before.flags)
    shared = {"where": for_all.pop("where")} if "where" in for_all else {}
    files = [
        NamedFile(path, overridden(for_all, _keywords(run.flags)))
        for run in runs
        for path in run.paths
    ]
    return files, shared


def overridden(options: Keywords, by: Keywords) -> Keywords:
    """Roles and status values are replaced one by one, and any other option as a whole."""
    found = options | by
    for option in ("columns", "events"):
        if isinstance(options.get(option), dict) and isinstance(by.get(option), dict):
            found[option] = options[option] | by[option]
    for option, rival in RIVALS.items():
        if option in by and rival not in by:
            found.pop(rival, None)
    return found


def _keywords(flags: list[tuple[str, Any]]) -> Keywords:
    values: dict[str, list[Any]] = {}
    for option, value in flags:
        values.setdefault(option, []).append(value)
    if "events" in values and "failed" in values:
        raise ValueError("Give --event or --failed, not both: each says which values are failures.")
    gather: dict[str, Callable[[list[Any]], Any]] = {
        "columns": _columns,
        "events": _events,
        "where": _where,
        "failed": list,
    }
    return {
        option: gather[option](given) if option in gather else given[-1]
        for option, given in values.items()
    }


def takes_a_list(role: str) -> bool:
    return role in LISTS or role in SAMPLES


def _columns(given: list[tuple[str, str | None]]) -> dict[str, str | list[str] | None]:
    """ROLE= forgets the columns before it."""
    names: dict[str, list[str]] = {}
    for role, name in given:
        earlier = names.get(role, []) if takes_a_list(role) else []
        names[role] = [] if name is None else list(dict.fromkeys([*earlier, name]))
    return {role: own if len(own) > 1 else next(iter(own), None) for role, own in names.items()}


def _events(given: list[tuple[str | None, str]]) -> dict[str, str] | str:
    by_value = {value: meaning for value, meaning in given if value is not None}
    for_every_row = [meaning for value, meaning in given if value is None]
    if by_value and for_every_row:
        raise ValueError(
            f"--event {for_every_row[-1]} is for every row of a table with no status, so it does "
            "not go with --event VALUE=MEANING."
        )
    return by_value or for_every_row[-1]


def _where(given: list[tuple[str, str]]) -> dict[str, list[str]]:
    kept: dict[str, list[str]] = {}
    for column, value in given:
        kept.setdefault(column, []).append(value)
    return kept
