"""From the stretches of units' histories to lives, by asking what a repair does."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData, record_of
from reliability_core.data.record import AFTER_A_GAP
from reliability_core.data.rows import Rows
from reliability_core.errors import DataError
from reliability_core.reading.building.conditions import could_be_a_condition, is_only_a_label
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.values import Stretches, Values
from reliability_core.reading.cells import Column
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.repairable import REPAIR_MODELS, repair_named
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import RepairModel
from reliability_core.wording import counted

CHANGES = "it changes within a unit's history"
_ROWS_AT_FIRST = 5000


def question_about_repairs(why: str, history: History | None = None) -> AmbiguousDataError:
    """With the `history`, an answer that would leave it no life is not offered."""
    choices = []
    for key, model in REPAIR_MODELS.items():
        with suppress(ReadError):
            if history is not None and history.after_gap.any():
                lives_under(model, history)
            choices.append(Choice(model.statement, key))
    return AmbiguousDataError(Question(f"{why} What does a repair do?", "repair", tuple(choices)))


def repaired_data(values: Values, rows: Rows, stretches: Stretches) -> LifeData:
    reading, answer = values.reading, values.options.repair
    marks = stretches.born, stretches.repaired, stretches.after_gap
    history = History(rows, *marks, stretches.begins_at_a_repair).without_harmless_gaps()
    reading.history = history
    if history.has_repairs or answer:
        reading.offers.add("repair")
    if answer is None and history.has_repairs:
        units = counted(len(np.unique(history.roster.unit[history.repaired])), "unit")
        raise question_about_repairs(f"Records go on after a failure for {units}.", history)
    repair = repair_named(answer)
    if answer is not None:
        reading.understood.append(repair.statement)
    elif (rows.failed[:-1] & (np.diff(history.roster.unit) == 0)).any():
        repair = Renewal()
        reading.understood.append("Every failed part was replaced by a new one")
    data = lives_under(repair, history)
    reading.notices += record_of(data).losses_to_gaps()
    return data


def lives_under(repair: RepairModel, history: History) -> LifeData:
    """Raises a ReadError if gaps in the records leave this model no life."""
    try:
        return repair.lives(history)
    except DataError:
        if repair.keeps_age or not history.after_gap.any():
            raise
        raise ReadError(f"{AFTER_A_GAP}, so this answer about repairs leaves no life.") from None


def conditions_by_period(values: Values) -> list[Column]:
    """Those that are named, or whose headers say that they are conditions of service."""
    named = [values.roles[role] for role in values.listed("conditions")]
    if "group" in values.roles and "group" not in values.open:
        named.append(values.roles["group"])
    spare = [column for column in values.table.columns if column not in values.roles.values()]
    is_open = "conditions" in values.open
    return named + [column for column in spare if is_open and "condition" in column.tags]


def lasting_columns(values: Values, stretches: Stretches, spare: list[Column]) -> list[Column]:
    """Those that hold throughout each stretch. What changes on the way may follow from wear."""
    names, held = stretches.names, conditions_by_period(values) if stretches.by_period else []
    changing = [column for column in spare if column not in held and varies_within(column, names)]
    group = values.roles.get("group")
    if group and "group" in values.open and varies_within(group, names):
        changing.append(values.roles.pop("group"))
    for column in changing:
        values.reading.unused[column.name] = CHANGES
        if could_be_a_condition(column) and not is_only_a_label(column):
            values.reading.set_aside(column.name, CHANGES)
    return [column for column in spare if column not in changing]


def varies_within(column: Column, names: Names) -> bool:
    def among(part: Column) -> bool:
        codes, unit = part.encoded[1], names.unit[: len(part)]
        last = np.zeros(names.unit.max() + 1, dtype=np.intp)
        last[unit] = codes
        return bool((last[unit] != codes).any())

    return among(column.take(slice(0, _ROWS_AT_FIRST))) or among(column)
