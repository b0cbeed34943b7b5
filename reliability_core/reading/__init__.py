"""Read life data as engineers keep them. What is ambiguous is asked, never guessed.

A source becomes a table (`tables`), the table gets a meaning (`meaning`), and that gives the data
(`building`).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.reading.options import COMMON_ROLES, ROLES, Options
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    Remedy,
)
from reliability_core.reading.record import Reading

__all__ = [
    "COMMON_ROLES",
    "ROLES",
    "AmbiguousDataError",
    "Choice",
    "Question",
    "ReadError",
    "Reading",
    "Remedy",
    "attempt_reading",
    "read_life_data",
]


def read_life_data(
    source: Any,
    *,
    sheet: str | int | None = None,
    columns: Mapping[str, str | int | None] | None = None,
    failed: Iterable[str | float] | str | float | None = None,
    decimal: str | None = None,
    multiplier: float = 1,
    successes_before_failure: bool = False,
    skip_bad_rows: bool = False,
    encoding: str | None = None,
    repair: str | None = None,
    as_of: str | date | None = None,
    per_year: float | None = None,
    date_order: str | None = None,
    ends_at_last_row: bool = False,
) -> LifeData:
    """Read a path, bytes, an open file or a DataFrame. An ordinary file needs no option.

    Args:
        source: A text file, a workbook or a saved study, or a DataFrame.
        sheet: A workbook's sheet, by name or by position from 1.
        columns: A column for any of `ROLES`, by name or by position from 1, or None for "there is
            no such column". Roles that are left out are detected. The status may also say which
            values mean failed, as in "Cens=1".
        failed: The status values or failure modes that count as failures. The others are read as
            still running.
        decimal: The decimal mark, "." or ",". The other one separates thousands.
        multiplier: Multiplies every age, exactly: 1000 for values in thousands of cycles.
        successes_before_failure: Lifetimes count the successes before the failure, so 1 is added
            to each failure.
        skip_bad_rows: Leave out rows that cannot be used, with a warning, instead of refusing.
        encoding: A text file's encoding, such as "cp1250".
        repair: For units with records after a failure: whether a repair "renews" the unit, or its
            age "continues", or only the "first" failures are used.
        as_of: The day the records end, for units with no date of failure or removal.
        per_year: The demands that a unit sees in a year. Ages from dates are then in demands, and
            predictions are also given in calendar time.
        date_order: "dmy", "mdy" or "ymd", where the dates do not settle it.
        ends_at_last_row: A unit's history needs no row for the end of its record.

    Returns:
        The data. Their `source` says what was understood, and holds the warnings.

    Raises:
        AmbiguousDataError: The data can be read in more than one way. It carries the `question`.
        ReadError: The data cannot be used. Both are kinds of `DataError`.

    Example:
        >>> rc.read_life_data(b"Cycles,Status\\n120,Failed\\n300,Running\\n")
        LifeData(2 units, 1 failed)
    """
    from reliability_core.reading.reader import read

    options = Options.checked(
        sheet=sheet,
        columns=columns,
        failed=failed,
        decimal=decimal,
        multiplier=multiplier,
        successes_before_failure=successes_before_failure,
        skip_bad_rows=skip_bad_rows,
        encoding=encoding,
        repair=repair,
        as_of=as_of,
        per_year=per_year,
        date_order=date_order,
        ends_at_last_row=ends_at_last_row,
    )
    return read(source, options, Reading())


def attempt_reading(source: Any, name: str, options: Mapping[str, Any]) -> Reading:
    """Read for an interactive caller: the data or the error, with all that was found on the way."""
    from reliability_core.reading.reader import read

    reading = Reading(name=name)
    try:
        reading.data = read(source, Options.checked(**options), reading)
    except ReadError as error:
        # A traceback would keep the whole table alive for as long as the error is on show.
        error.__context__ = error.__cause__ = None
        reading.error = error.with_traceback(None)
    return reading
