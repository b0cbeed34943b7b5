"""The command line's flags for reading files: one for each keyword of `read_life_data`."""

from __future__ import annotations

import argparse
from dataclasses import fields
from typing import Any

from reliability_app.cli.advice import message_of, name_of
from reliability_app.cli.table_flags import Keywords, add_table_flags, files_of
from reliability_core.data.life_data import LifeData
from reliability_core.errors import DataError
from reliability_core.reading import Records, attempt_reading
from reliability_core.reading.options import (
    DATE_ORDERS,
    PARTIAL_DATES,
    SILENT_UNITS,
    USAGE_PERIODS,
    Options,
)
from reliability_core.repairable import REPAIR_MODELS
from reliability_core.study import Choices

_NOT_FLAGS_OF_FIT = ("run", "runs", "port", "host", "version")


def add_read_flags(parser: argparse.ArgumentParser) -> None:
    add_table_flags(parser)
    flags = parser.add_argument_group("reading the data", "These hold for all the files.")
    flags.add_argument(
        "--like",
        metavar="STUDY",
        help="read and analyse new files as in this saved study; other flags override it",
    )
    flags.add_argument("--part", metavar="NAME", help="analyse this kind of part")
    flags.add_argument("--decimal", choices=[".", ","], metavar="MARK", help="'.' or ','")
    flags.add_argument(
        "--multiplier",
        type=float,
        metavar="NUMBER",
        help="multiply every age: 1000 for values in thousands of cycles",
    )
    flags.add_argument(
        "--age-unit", metavar="NOUN", help="what the ages count, such as starts, if no header says"
    )
    flags.add_argument(
        "--run-out-at",
        type=float,
        metavar="AGE",
        help="tests were stopped at this age, so units that reach it are survivors; 0: none",
    )
    flags.add_argument(
        "--successes-before-failure",
        action="store_true",
        help="lifetimes count the successes before the failure, so add 1 to each failure",
    )
    flags.add_argument(
        "--skip-bad-rows", action="store_true", help="leave out rows that cannot be used"
    )
    flags = parser.add_argument_group("logs, histories and dates")
    flags.add_argument(
        "--repair",
        choices=list(REPAIR_MODELS),
        help=", or ".join(model.assumption for model in REPAIR_MODELS.values()),
    )
    flags.add_argument("--as-of", metavar="DATE", help="the day the records end, as 2025-03-31")
    flags.add_argument("--cut-at", metavar="DATE", help="use the records as they stood on this day")
    flags.add_argument(
        "--ages-from", metavar="DATE", help="the day on which units with no installation were new"
    )
    flags.add_argument(
        "--records-from", metavar="DATE", help="the day a log begins, if units were in use before"
    )
    flags.add_argument(
        "--per-year", type=float, metavar="N", help="the demands that a unit sees in a year"
    )
    flags.add_argument(
        "--usage-per", choices=USAGE_PERIODS, help="what a usage column is a rate for"
    )
    flags.add_argument("--date-order", choices=list(DATE_ORDERS), help="of day, month and year")
    flags.add_argument(
        "--partial-dates",
        choices=PARTIAL_DATES,
        help="for a year or a month among whole dates: take its middle, or coarsen every age",
    )
    flags.add_argument(
        "--far-dates", action="store_true", help="accept dates that lie decades from the rest"
    )
    flags.add_argument(
        "--silent-units",
        choices=list(SILENT_UNITS),
        help="whether units whose rows stop long before the records do left service, or ran on",
    )
    flags.add_argument(
        "--follow-up",
        type=int,
        metavar="DAYS",
        help="orders within so many days of a unit's failure are the same failure; 0: none are",
    )
    flags.add_argument(
        "--ends-at-last-row", action="store_true", help="a history needs no row for its end"
    )


def read_from_flags(args: argparse.Namespace) -> tuple[LifeData, Choices]:
    """Read the files, with the choices of any study that they are, or are read like.

    The data hold all the parts, and the choices name any that was asked for.

    The message of a `DataError` names flags, not keywords.
    """
    files, shared = files_of(args)
    others = shared | _flags_given(args)
    options = {field.name: others[field.name] for field in fields(Options) if field.name in others}
    choices = None
    if args.like is not None:
        options["like"], choices = _earlier_study(args.like)
    if len(files) == 1:
        reading = attempt_reading(files[0].path, "", options | files[0].options)
    else:
        tables = [Records(file.path, name=name_of(file), **file.options) for file in files]
        reading = attempt_reading(tables, "", options)
    if reading.error is not None:
        raise DataError(message_of(reading, files, others))
    assert reading.data is not None
    choices = choices if reading.choices is None else reading.choices
    chosen, data = Choices() if choices is None else Choices.checked(choices), reading.data
    if (all_parts := reading.all_parts) is not None:
        return all_parts, chosen.for_part(next(k for k, v in all_parts.parts.items() if v is data))
    return data, chosen


def _flags_given(args: argparse.Namespace) -> Keywords:
    return {
        name: value
        for name, value in vars(args).items()
        if value is not None and value is not False and name not in _NOT_FLAGS_OF_FIT
    }


def _earlier_study(path: str) -> tuple[LifeData | str, dict[str, Any] | None]:
    """Its data and choices. What does not open is passed on as it is, for the reader to refuse."""
    study = attempt_reading(path, "", {})
    if study.data is None or study.choices is None:
        return path, None
    return study.data, study.choices
