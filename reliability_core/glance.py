"""What a reading has found so far, at a glance: units, failures and a few timelines."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core import curves
from reliability_core.data.life_data import LifeData, history_of, rows_of, totals_of
from reliability_core.reading.reading import Reading

_UNITS_DRAWN = 6


@dataclass(frozen=True)
class Glance:
    counts: dict[str, int]
    timeline: curves.Timeline | None
    unit: str


def glance(reading: Reading) -> Glance | None:
    data = reading.data
    history = reading.history if data is None else history_of(data)
    unit = "age" if data is None else data.unit
    if history is not None:
        counted = "Units" if history.stretches.part is None else "Parts of units"
        counts = {counted: history.units, "Failures": int(history.stretches.failed.sum())}
        few = curves.timeline(history, _UNITS_DRAWN)
        return Glance(counts, replace(few, selection=few.selection and "A few units"), unit)
    if data is None:
        return None
    if totals_of(data):
        return Glance({"Demands": int(data.total_demands), "Failures": data.failures}, None, unit)
    return Glance({"Units": data.units, "Failures": data.failures}, _a_few_lives(data), unit)


def _a_few_lives(data: LifeData) -> curves.Timeline:
    """Failures and survivors, each evenly spread over their ages."""
    rows = rows_of(data)
    ages = rows.exits
    order = np.argsort(ages, kind="stable")
    kinds = [kind for kind in (order[rows.failed[order]], order[~rows.failed[order]]) if len(kind)]
    spread = np.linspace(0, 1, _UNITS_DRAWN // len(kinds))
    shown = np.concatenate(
        [kind[np.unique((spread * (len(kind) - 1)).astype(int))] for kind in kinds]
    )
    names = rows.roster.names_of(rows.roster.unit[shown]) if rows.roster else [None] * len(shown)
    running = rows.roster.running[shown] if rows.roster else ~rows.failed[shown]
    return curves.Timeline(
        [name or "" for name in names],
        np.arange(len(shown)),
        rows.entry[shown],
        ages[shown],
        rows.failed[shown],
        running,
        "A few units" if len(shown) < data.units else "",
    )
