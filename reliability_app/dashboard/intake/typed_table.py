"""Tables for people to look at or fill in. The reader reads each of them back."""

from __future__ import annotations

import io
from collections.abc import Mapping

import numpy as np
import pandas as pd

from reliability_app.render import escape
from reliability_core import LifeData
from reliability_core.data.life_data import roster_of, row_count, totals_of
from reliability_core.reading.survey import Survey

STATUSES = ["Failed", "Running"]
NEW = "Typed table"
_MOST_EDITABLE_ROWS = 2000


def as_table(data: LifeData) -> pd.DataFrame:
    """One row for each distinct observation."""
    table, unit = data.to_frame(), data.unit.capitalize()
    if "failed" in table:
        table["failed"] = np.where(table["failed"], *STATUSES)
    for names in {"group", "mode"} & set(table):
        table[names] = table[names].map(escape.inert)
    ages = {"demands": unit, "last_ok": f"{unit}, last OK", "first_failed": f"{unit}, found failed"}
    others = {"failed": "Status", "count": "Count", "entry": "Entry age", "group": "Group"}
    return table.astype({"count": float}).rename(columns=ages | others | {"mode": "Failure mode"})


def can_be_edited(data: LifeData) -> bool:
    """Not if the table would be too long, or would lose the units' names, repairs or totals."""
    return row_count(data) <= _MOST_EDITABLE_ROWS and not (roster_of(data) or totals_of(data))


def editable(data: LifeData) -> tuple[pd.DataFrame, str]:
    """A table to start from, and the name of the data that will come of it."""
    if not can_be_edited(data):
        return blank()
    name = data.source.name.removesuffix(", edited") if data.source else "Data"
    return as_table(data), f"{name}, edited"


def blank() -> tuple[pd.DataFrame, str]:
    nothing = np.full(7, np.nan)
    status = pd.Series([None] * len(nothing), dtype="string")
    return pd.DataFrame({"Demands": nothing, "Status": status, "Count": 1.0}), NEW


def filled_in(table: pd.DataFrame) -> pd.DataFrame:
    """The table with its untouched rows, which hold only the default count, made empty."""
    untouched = table.drop(columns="Count").isna().all(axis=1) & (table["Count"] == 1)
    return table.assign(Count=table["Count"].mask(untouched)).reset_index(drop=True)


def from_csv(content: bytes) -> pd.DataFrame:
    """A table that was kept through a reload."""
    words = dict.fromkeys(("Status", "Group", "Failure mode"), "string")
    return pd.read_csv(io.BytesIO(content), dtype=words, keep_default_na=False, na_values=[""])


def preview(survey: Survey, roles: Mapping[str, str]) -> pd.DataFrame:
    """The first rows as they stand in the file, under their row numbers and with their roles."""
    rows = pd.Index(list(survey.first_rows), name="Row")
    cells = [list(map(escape.inert, row)) for row in survey.first_rows.values()]
    headers = [f"{name} → {roles[name]}" if name in roles else name for name in survey.headers]
    return pd.DataFrame(cells, rows, list(map(escape.inert, headers)))
