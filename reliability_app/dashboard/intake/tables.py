"""Tables for people to look at or fill in. The reader reads each of them back."""

from __future__ import annotations

import io

import numpy as np
import pandas as pd

from reliability_core import LifeData
from reliability_core.data.reading import Reading

STATUSES = ["Failed", "Running"]
_MOST_EDITABLE_ROWS = 2000


def as_table(data: LifeData, most_rows: int | None = None) -> pd.DataFrame:
    """One row for each distinct observation, or the first few of them."""
    table, unit = data.to_frame().iloc[:most_rows].copy(), data.unit.capitalize()
    if "failed" in table:
        table["failed"] = np.where(table["failed"], *STATUSES)
    for names in {"group", "mode"} & set(table):
        table[names] = table[names].map(_inert)
    ages = {"demands": unit, "last_ok": f"{unit}, last OK", "first_failed": f"{unit}, found failed"}
    others = {"failed": "Status", "count": "Count", "entry": "Entry age", "group": "Group"}
    return table.astype({"count": float}).rename(columns=ages | others | {"mode": "Failure mode"})


def is_too_long(data: LifeData) -> bool:
    return len(data.lower) > _MOST_EDITABLE_ROWS


def editable(data: LifeData) -> tuple[pd.DataFrame, str]:
    """A table to start from, and the name of the data that will come of it."""
    if is_too_long(data):
        return blank()
    name = data.source.name.removesuffix(", edited") if data.source else "Data"
    return as_table(data), f"{name}, edited"


def blank() -> tuple[pd.DataFrame, str]:
    nothing = np.full(7, np.nan)
    status = pd.Series([None] * len(nothing), dtype="string")
    return pd.DataFrame({"Demands": nothing, "Status": status, "Count": 1.0}), "Typed table"


def filled_in(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its untouched rows, which hold only the default count, made empty."""
    untouched = table.drop(columns="Count").isna().all(axis=1) & (table["Count"] == 1)
    return table.assign(Count=table["Count"].mask(untouched)).reset_index(drop=True)


def preview(reading: Reading) -> pd.DataFrame:
    """The first rows as they stand in the file, under their row numbers."""
    rows = pd.Index(list(reading.preview), name="Row")
    cells = [list(map(_inert, row)) for row in reading.preview.values()]
    return pd.DataFrame(cells, rows, list(map(_inert, reading.column_names)))


def _inert(text: str) -> str:
    """A table on a page can be saved as CSV, where "=..." would run as a formula.

    The word joiner that prevents it is invisible, and the reader drops it.
    """
    return "\u2060" + text if text.startswith(("=", "+", "-", "@")) else text


def template() -> bytes:
    import xlsxwriter

    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet("Life data")
        sheet.write_column(
            "A1",
            [
                "Replace the synthetic rows below with your own, and include the units that have "
                "not failed.",
                "Demands: the demand on which the unit failed, or the demands it has had so far.",
                "Count: how many units the row stands for. Group and Entry age may be added.",
            ],
        )
        sheet.write_row("A5", ["Demands", "Status", "Count"], book.add_format({"bold": True}))
        rows = [(120, "Failed", 1), (260, "Failed", 2), (300, "Running", 5), (410, "Failed", 1)]
        for number, row in enumerate([*rows, (500, "Running", 12)], start=5):
            sheet.write_row(number, 0, row)
        sheet.set_column("A:C", 14)
    return output.getvalue()
