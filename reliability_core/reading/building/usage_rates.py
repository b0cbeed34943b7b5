"""How many demands each unit sees in a year: from a column, or as the user gave for the fleet."""

from __future__ import annotations

import re

import numpy as np

from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.values import Values
from reliability_core.reading.cells import Column
from reliability_core.reading.profiles import profile_of


def usage_rates(values: Values, needed: bool = False) -> Array | None:
    """For each row of the table. A row without one is a fault if `needed`, and otherwise NaN."""
    fleet = values.options.per_year
    if needed:
        values.reading.offers.add("per_year")
    if (column := _column(values)) is None:
        return None if fleet is None else np.full(len(values.table.rows), fleet)
    values.derive("usage", column)
    rates = values.parsed("usage")
    period = values.options.usage_per
    if period is None and not column.opaque:
        period = vocabulary.period_of_a_rate(column.name)
    if period not in (None, "year"):
        values.settled["usage_per"] = period
    rates = rates * vocabulary.PERIODS_A_YEAR[period or "year"]
    if fleet is not None:
        rates = np.where(values.is_blank("usage"), fleet, rates)
    if needed:
        remedy = Remedy("give one rate for the rows that have none", "per_year", "NUMBER")
        values.faults.add(values.is_blank("usage") & np.isnan(rates), column, "is no rate", remedy)
        values.faults.add(~(rates >= 0), column, "is not a usage rate")
    return np.where(rates >= 0, rates, np.nan)


def quantity_of(values: Values) -> str | None:
    """What a usage rate counts, if there is one."""
    if (column := _column(values)) is None:
        return None if values.options.per_year is None else "demands"
    words = vocabulary.header_words(column.name.replace("/", " per "))
    counted = re.split(rf"\b{concepts.END_OF_WHAT_IS_COUNTED}\b", words)[0]
    return vocabulary.unit_in(counted) or "demands"


def _column(values: Values) -> Column | None:
    if "usage" in values.roles or "usage" not in values.open:
        return values.roles.get("usage")
    free = [column for column in values.table.columns if column not in values.roles.values()]
    return next((c for c in free if "usage_rate" in c.tags and profile_of(c).numeric), None)
