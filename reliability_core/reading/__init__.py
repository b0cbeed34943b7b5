"""Read life data as engineers keep them. What is ambiguous is asked, never guessed.

A source becomes a table (`tables`). Its description is given, or else guessed (`meaning`), and that
builds the data (`building`).
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import Any

from reliability_core.data.life_data import LifeData
from reliability_core.notices import Remedy
from reliability_core.reading.description import ROLES
from reliability_core.reading.likeness import answered_by_like
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.reading.reading import Reading
from reliability_core.reading.request import Records, request_for

__all__ = [
    "ROLES",
    "AmbiguousDataError",
    "Choice",
    "Question",
    "ReadError",
    "Reading",
    "Records",
    "Remedy",
    "attempt_reading",
    "read_life_data",
]


def read_life_data(
    source: Any,
    *,
    sheet: str | int | None = None,
    kind: str | None = None,
    columns: Mapping[str, str | int | Sequence[str | int] | None] | None = None,
    events: Mapping[Any, str] | str | None = None,
    failed: Iterable[str | float] | str | float | None = None,
    where: Mapping[str, Any] | None = None,
    part: str | None = None,
    like: Any = None,
    decimal: str | None = None,
    multiplier: float = 1,
    age_unit: str | None = None,
    successes_before_failure: bool = False,
    run_out_at: float | None = None,
    skip_bad_rows: bool = False,
    encoding: str | None = None,
    repair: str | None = None,
    as_of: str | date | None = None,
    cut_at: str | date | None = None,
    ages_from: str | date | None = None,
    records_from: str | date | None = None,
    per_year: float | None = None,
    usage_per: str | None = None,
    date_order: str | None = None,
    partial_dates: str | None = None,
    far_dates: bool = False,
    silent_units: str | None = None,
    ends_at_last_row: bool = False,
    follow_up: int | None = None,
) -> LifeData:
    """Read a table, or several. An ordinary file needs no option.

    `kind`, `columns`, `events` and `where` describe the table. With a `kind` and the columns
    that it needs, no header or status word is interpreted. Otherwise the rest is guessed.

    Args:
        source: A path, bytes or an open file of text, a workbook or a study, or a DataFrame. Or a
            list of `Records`, which are joined by unit.
        sheet: A workbook's sheet, by name or by position from 1.
        kind: What one row is: "lives", "events", "periods", "demands", "readings", "register",
            "numbers", "totals" or "warranty".
        columns: A column for each role, by name or by position from 1, or None for "there is no
            such column". Some roles, such as "unit", take a list. The status may also say which
            values mean failed, as in "Cens=1".
        events: What each status value means: "failure", "running", "replacement", "installation",
            "removal", "start", "end", "found_failed", "failed_between" or "ignore". With no status
            column, one meaning for every row.
        failed: In place of `events`, the values that count as failures. The others are read as
            still running.
        where: For some columns, the values of the rows to keep.
        part: Read only this kind of part.
        like: A saved study, or data that were read before. Their description is used, but for
            the day the records end. A changed column or a new status value is a question. With
            several tables, its choices are descriptions of them all, to pass as `like` in turn.
        decimal: The decimal mark, "." or ",". The other one separates thousands.
        multiplier: Multiplies every age, exactly: 1000 for values in thousands of cycles.
        age_unit: What the ages count, such as "starts", if their header does not say.
        successes_before_failure: Lifetimes count the successes before the failure, so 1 is added
            to each failure.
        run_out_at: The age at which records stop: the end of a test, of every history that has none
            of its own, or of a warranty's cover. 0 says that there is none.
        skip_bad_rows: Leave out rows that cannot be used, with a warning, instead of refusing.
        encoding: A text file's encoding, such as "cp1250".
        repair: For units with records after a failure: whether a repair "renews" the unit, or its
            age "continues", or only the "first" failures are used.
        as_of: The day the records end, for units with no date of failure or removal.
        cut_at: Use the records as they stood on this day, as `LifeData.cut_at` gives them.
        ages_from: The day on which the units with no installation were new.
        records_from: The day a log begins, if units were in service before it.
        per_year: The demands that a unit sees in a year. Ages from dates are then in demands, and
            predictions are also given in calendar time.
        usage_per: What a usage column is a rate for: "year", "month", "week" or "day".
        date_order: "dmy", "mdy" or "ymd", where the dates do not settle it.
        partial_dates: For a year or a month among whole dates: take its "middle", or "coarsen"
            every age to that.
        far_dates: Accept dates that lie decades from the rest.
        silent_units: Whether units whose dated rows stop long before the records end "left"
            service at their last row, or "stayed".
        ends_at_last_row: A unit's history needs no row for the end of its record.
        follow_up: Failures of a unit within so many days of an earlier one are the same failure.
            With 0 each is its own, and the reader no longer asks.

    Returns:
        The data. Their `source` holds the description, what was understood, and the warnings.

    Raises:
        AmbiguousDataError: The data can be read in more than one way. It carries the `question`.
        ReadError: The data cannot be used. Both are kinds of `DataError`.

    Example:
        >>> rc.read_life_data(b"Cycles,Status\\n120,Failed\\n300,Running\\n")
        LifeData(2 units, 1 failed)
    """
    keywords = {name: value for name, value in locals().items() if name != "source"}

    from reliability_core.reading.reader import read

    reading = Reading()
    try:
        return read(request_for(source, "", keywords), reading)
    except AmbiguousDataError as error:
        if like is None:
            raise
        raise answered_by_like(error, reading.description or {}) from None


def attempt_reading(source: Any, name: str, options: Mapping[str, Any]) -> Reading:
    """Read for an interactive caller: the data or the error, with all that was found on the way."""
    from reliability_core.reading.reader import read

    reading = Reading(name=name)
    try:
        reading.data = read(request_for(source, name, options), reading)
    except ReadError as error:
        # A traceback would keep the whole table alive for as long as the error is on show.
        error.__context__ = error.__cause__ = None
        reading.error = error.with_traceback(None)
    return reading
