"""From the stretches of units' histories to lives, by asking what a repair does."""

from __future__ import annotations

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.values import Stretches, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question
from reliability_core.repairable import REPAIR_MODELS, repair_named
from reliability_core.repairable.renewal import Renewal
from reliability_core.wording import counted

_ROWS_AT_FIRST = 5000


def repaired_data(values: Values, rows: Rows, stretches: Stretches) -> LifeData:
    history, reading = History(rows, stretches.born, stretches.repaired), values.reading
    reading.history, answer = history, values.options.repair
    if history.has_repairs or answer:
        reading.offers.add("repair")
    if answer is None and history.has_repairs:
        units = len(np.unique(history.roster.unit[history.repaired]))
        text = f"Records go on after a failure for {counted(units, 'unit')}. What does a repair do?"
        choices = tuple(Choice(model.statement, key) for key, model in REPAIR_MODELS.items())
        raise AmbiguousDataError(Question(text, "repair", choices))
    repair = repair_named(answer)
    if answer is not None:
        reading.understood.append(repair.statement)
    elif (rows.failed[:-1] & (np.diff(history.roster.unit) == 0)).any():
        repair = Renewal()
        reading.understood.append("Every failed part was replaced by a new one")
    return repair.lives(history)


def lasting_columns(values: Values, names: Names, spare: list[Column]) -> list[Column]:
    """Those that hold one value for each unit. What changes on the way may follow from wear."""
    changing = [column for column in spare if _changes(column, names)]
    group = values.roles.get("group")
    if group and "group" not in values.options.columns and _changes(group, names):
        changing.append(values.roles.pop("group"))
    for column in changing:
        values.reading.unused[column.name] = "it changes within a unit's history"
    return [column for column in spare if column not in changing]


def _changes(column: Column, names: Names) -> bool:
    def among(part: Column) -> bool:
        codes, unit = part.encoded[1], names.unit[: len(part)]
        last = np.zeros(names.unit.max() + 1, dtype=np.intp)
        last[unit] = codes
        return bool((last[unit] != codes).any())

    return among(column.take(slice(0, _ROWS_AT_FIRST))) or among(column)
