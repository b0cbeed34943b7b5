"""A row for each unit, or for several alike: its age, and whether it failed."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for known in or_none(candidates.statuses(sheet)):
        ages, sure = candidates.ages(sheet, known)
        for age in ages:
            for status in [known] if known else _suspects(sheet, age):
                why = "each row a life" if status else "every unit failed"
                claim = Claim.LIKELY if sure else Claim.POSSIBLE
                yield Meaning(build, why, {"lifetime": age, "status": status}, claim)


def _suspects(sheet: Sheet, age: Profile) -> list[Profile | None]:
    """Without a plain status, any column that might be one is asked about."""
    return [
        *sheet.find("status", lambda p: candidates.could_be_status(p) and not p.has("count"), age),
        None,
    ]


def build(values: Values) -> Units:
    ages, counts = values.ages("lifetime"), values.optional_counts()
    if values.states is None:
        values.refuse_subtotals()
        values.refuse_bare_total("lifetime", ages)
        values.reading.warnings.append(
            "There is no status column, so every unit is taken as failed. If some are still "
            "running, add a status: without it the lives come out too short."
        )
        values.reading.status_statement = "all taken as failed"
        return values.lives(ages, np.full(len(ages), State.FAILED), counts)
    values.check_states()
    cause = "needs two columns, for the inspections before and after the failure"
    values.faults.add(values.states == State.INTERVAL, values.roles["status"], cause)
    return values.lives(ages, values.states, counts)
