"""Lifetimes in which a survivor is marked: 300+, >300, 300* or 300 S. <300 had failed by then."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.marks import without_marks
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet


def propose(sheet: Sheet) -> Iterator[Meaning]:
    marked = sheet.find(
        "lifetime", lambda p: p.marked and not (p.label or p.bands or p.has("other"))
    )
    for age in (p for p in marked if p.marked):
        others = candidates.named_ages(sheet, *marked)
        claim = Claim.LIKELY if others and not sheet.is_told("lifetime") else Claim.DISTINCT
        status = next((p for p in candidates.statuses(sheet, age) if not p.has("mode")), None)
        yield Meaning(
            build, "marked ages are survivors", {"lifetime": age, "status": status}, claim, True
        )


def build(values: Values) -> Units:
    column = values.roles["lifetime"]
    bare, running, found = without_marks(column)
    values.derive("lifetime", bare)
    states = np.select([running, found], [State.RUNNING, State.LEFT], State.FAILED)
    if values.states is None:
        values.refuse_subtotals()
        example = column.text(int((running | found).argmax()))
        values.reading.status_statement = (
            f"a mark, as in '{example}', read as no failure at that age"
        )
    else:
        values.check_states()
        contradicts = (running | found) & (running != (values.states == State.RUNNING))
        values.faults.add(contradicts, column, "contradicts the status")
        states = np.where(running | found, states, values.states)
    return values.lives(values.ages("lifetime"), states, values.optional_counts())
