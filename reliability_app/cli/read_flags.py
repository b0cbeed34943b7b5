"""The command line's flags for reading a file: one for each keyword of `read_life_data`."""

from __future__ import annotations

import argparse
import shlex
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.data.reading import ROLES, ReadError, read_life_data
from reliability_core.errors import DataError


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    flags = parser.add_argument_group("reading the file", "An ordinary file needs none of these.")
    flags.add_argument("--sheet", metavar="NAME", help="a workbook's sheet, or its position from 1")
    flags.add_argument(
        "--column",
        action="append",
        type=_role_and_column,
        metavar="ROLE=NAME",
        help="the column, by name or position from 1, that holds one of: "
        f"{', '.join(ROLES)}; ROLE= says that there is none (may be repeated)",
    )
    flags.add_argument(
        "--failed",
        action="append",
        metavar="VALUE",
        help="a status or failure mode that counts as a failure (may be repeated); "
        "all others are read as still running",
    )
    flags.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    flags.add_argument(
        "--multiplier",
        type=float,
        default=1,
        metavar="NUMBER",
        help="multiply every age: 1000 for values in thousands of cycles",
    )
    flags.add_argument(
        "--successes-before-failure",
        action="store_true",
        help="lifetimes count the successes before the failure, so add 1 to each failure",
    )
    flags.add_argument(
        "--skip-bad-rows", action="store_true", help="leave out rows that cannot be used"
    )
    flags.add_argument("--encoding", metavar="NAME", help="a text file's encoding, such as cp1250")


def read_from_flags(args: argparse.Namespace) -> LifeData:
    """Read `args.file`. The message of a `DataError` names flags, not keywords."""
    try:
        return read_life_data(
            args.file,
            sheet=args.sheet,
            columns=dict(args.column or ()),
            failed=args.failed,
            decimal=args.decimal,
            multiplier=args.multiplier,
            successes_before_failure=args.successes_before_failure,
            skip_bad_rows=args.skip_bad_rows,
            encoding=args.encoding,
        )
    except ReadError as error:
        raise DataError(error.message(_as_flag)) from None


def _role_and_column(text: str) -> tuple[str, str | None]:
    role, equals, column = text.partition("=")
    role = role.strip().replace("-", "_")
    if not equals or role not in ROLES:
        raise argparse.ArgumentTypeError(f"use ROLE=NAME, with one of the roles {', '.join(ROLES)}")
    return role, column or None


def _as_flag(option: str, value: Any) -> str:
    flag = "--" + option.replace("_", "-")
    if option == "columns":
        return " ".join(
            f"--column {role}={_word(name) if name else ''}" for role, name in value.items()
        )
    if isinstance(value, bool):
        return flag if value else f"no {flag}"
    values = value if isinstance(value, list) else [value]
    return " ".join(
        f"{flag}{'=' if v.startswith('-') else ' '}{_word(v)}" for v in map(str, values)
    )


def _word(text: str) -> str:
    return f"'{text}'" if text in (".", ",") else shlex.quote(text)
