"""Formulas that were never calculated. Their cells hold nothing, or a 0 that means nothing."""

import pyarrow.compute as pc

from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table

UNCALCULATED = "=formula without a value"
_HARMLESS = {"note", "serial", "id", "other", "date", "downtime"}


def refuse_uncalculated(table: Table, reading: Reading) -> None:
    for column in table.columns if reading.sheet is not None else ():
        if (row := pc.index(column.cells, UNCALCULATED).as_py()) < 0:
            continue
        if column.tags & _HARMLESS:
            reading.understood.append(
                f"The formulas in {quoted(column.name)} were never calculated"
            )
            continue
        raise ReadError(
            f"R{table.place(row, column)[1:]} holds a formula without a value: the program that "
            "wrote this workbook never calculated it. Open the workbook in Excel or LibreOffice, "
            "recalculate it (Ctrl+Shift+F9), save it and read it again."
        )
