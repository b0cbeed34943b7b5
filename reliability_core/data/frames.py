"""The rows of life data as DataFrames, in forms that the reader takes back."""

from typing import Any

import numpy as np
import pandas as pd

from reliability_core.data.rows import Rows
from reliability_core.data.totals import Totals


def distinct_rows(rows: Rows) -> pd.DataFrame:
    table = _table(rows)[rows.count > 0]
    columns = list(table)
    keys = sorted(set(columns) - {"count"}, key=lambda key: (key != "group", columns.index(key)))
    return table.groupby(keys, dropna=False, as_index=False).sum()[columns]


def named_rows(rows: Rows) -> pd.DataFrame:
    """A row for each life, unit by unit, with its unit and whether it goes on."""
    table, roster = _table(rows), rows.roster
    if roster is None:
        return table[rows.count > 0]
    if roster.names is not None:
        table.insert(0, "unit", roster.names_of(roster.unit))
    table["running"], table["row"] = roster.running, roster.line
    order = np.argsort(roster.unit, kind="stable")
    return table.iloc[order[rows.count[order] > 0]].reset_index(drop=True)


def of_totals(totals: Totals) -> pd.DataFrame:
    columns: dict[str, Any] = {"name": totals.names}
    if totals.parts:
        columns["part"] = totals.parts
    if totals.times is not None:
        columns[totals.clock] = totals.times
    counts = {"demands": totals.demands, "failures": totals.failures}
    return pd.DataFrame(
        columns | {name: values.astype(np.int64) for name, values in counts.items()}
    )


def _table(rows: Rows) -> pd.DataFrame:
    failed = np.isfinite(rows.upper)
    columns: dict[str, Any] = {"demands": rows.lower, "failed": failed}
    if (rows.failed & (rows.lower < rows.upper)).any():
        columns = {"last_ok": rows.lower, "first_failed": np.where(failed, rows.upper, np.nan)}
    columns["count"] = rows.count.astype(np.int64)
    if rows.entry.any():
        columns["entry"] = rows.entry
    for name, labels in (("part", rows.part), ("group", rows.group), ("mode", rows.mode)):
        if labels:
            columns[name] = np.array([*labels.names, ""], dtype=object)[labels.codes]
    return pd.DataFrame(columns)
