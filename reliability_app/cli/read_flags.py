"""The command line's flags for reading a file: one for each keyword of `read_life_data`."""

from __future__ import annotations

import argparse
import os
import re
import shlex
from dataclasses import fields
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.errors import DataError
from reliability_core.reading import ROLES, attempt_reading
from reliability_core.reading.options import DATE_ORDERS, Options
from reliability_core.repairable import REPAIR_MODELS
from reliability_core.study import Choices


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
    flags = parser.add_argument_group("logs, histories and dates")
    flags.add_argument(
        "--repair",
        choices=list(REPAIR_MODELS),
        help=", or ".join(model.assumption for model in REPAIR_MODELS.values()),
    )
    flags.add_argument("--as-of", metavar="DATE", help="the day the records end, as 2025-03-31")
    flags.add_argument(
        "--per-year", type=float, metavar="N", help="the demands that a unit sees in a year"
    )
    flags.add_argument("--date-order", choices=list(DATE_ORDERS), help="of day, month and year")
    flags.add_argument(
        "--ends-at-last-row", action="store_true", help="a history needs no row for its end"
    )


def read_from_flags(args: argparse.Namespace) -> tuple[LifeData, Choices]:
    """Read `args.file`, with its choices if it is a study.

    The message of a `DataError` names flags, not keywords.
    """
    options = {field.name: getattr(args, field.name, None) for field in fields(Options)}
    reading = attempt_reading(args.file, "", options | {"columns": dict(args.column or ())})
    if reading.error is not None:
        raise DataError(f"{reading.error.message(_as_flag)} {reading.advice}".strip())
    assert reading.data is not None
    return reading.data, Choices() if reading.choices is None else Choices.checked(reading.choices)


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
    """In double quotes if need be. Every shell takes those, but cmd.exe would keep single ones."""
    if re.fullmatch(r"[\w+-][\w.:/+-]*", text):
        return text
    if os.name != "nt" and re.search(r'["$`!\\]', text):
        return shlex.quote(text)
    return '"' + re.sub(r'(\\*)("|$)', lambda m: 2 * m[1] + ('\\"' if m[2] else ""), text) + '"'
