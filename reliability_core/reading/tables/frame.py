"""Cells that have types, from a DataFrame or a sheet, as columns."""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from reliability_core.reading.cells import Column, strings


def column_from_values(values: Sequence[Any]) -> Column:
    typed = [_is_number(value) for value in values]
    texts = [
        repr(float(value)).removesuffix(".0") if number else "" if value is None else str(value)
        for value, number in zip(values, typed, strict=True)
    ]
    return Column(strings(texts), np.array(typed, dtype=bool) if any(typed) else None)


def columns_from_frame(frame: Any) -> list[Column]:
    columns = []
    for _, series in frame.items():
        if series.dtype.kind in "iuf":
            values = pa.array(series.to_numpy(dtype=float, na_value=np.nan), from_pandas=True)
            if series.dtype == np.float32:
                values = values.cast(pa.float32())
            typed = pc.is_finite(values).fill_null(False).to_numpy(zero_copy_only=False)
            columns.append(Column(values.cast(pa.string()).fill_null(""), typed))
        else:
            cells = series.astype(object).where(series.notna(), None)
            columns.append(column_from_values(cells.tolist()))
    return columns


def _is_number(value: Any) -> bool:
    if type(value) is float:
        return math.isfinite(value)
    if isinstance(value, str | bool | np.timedelta64) or not isinstance(value, Real | Decimal):
        return False
    return -1e308 < float(value) < 1e308
