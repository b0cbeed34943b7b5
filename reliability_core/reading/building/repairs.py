"""From the stretches of units' histories to lives, by asking what a repair does."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData, record_of
from reliability_core.data.record import AFTER_A_GAP
from reliability_core.data.rows import Rows
from reliability_core.errors import DataError
from reliability_core.reading.building.values import Stretches, Values
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, ReadError
from reliability_core.repairable import REPAIR_MODELS, repair_named
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import RepairModel
from reliability_core.wording import counted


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
