"""Weibull++'s interval sheets: each row's state, when that ended, and the inspection before."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.problems import quoted

_WHY = "a failure came after the last inspection, if one is given"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if sheet.free(lambda p: p.has("upper")) and not sheet.is_told("lifetime"):
        return
    for last in sheet.find(
        "last_ok", lambda p: p.has("lower") and not p.label and (p.numbers or not p.texts)
    ):
        for status in or_none(candidates.statuses(sheet, last)):
            if status and status.distinct & (concepts.LEFT | concepts.INTERVAL):
                continue
            for end in sheet.either("lifetime", candidates.named_ages(sheet, last, status)):
                claim = (
                    Claim.SIGNED if end.has("end") or sheet.is_told("last_ok") else Claim.DISTINCT
                )
                if status is None and not (end.has("end") and last.has("inspection")):
                    continue
                roles = {"last_ok": last, "lifetime": end, "status": status}
                yield Meaning(build, _WHY, roles, claim, True, confirm=claim < Claim.SIGNED)


def build(values: Values) -> Units:
    values.refuse_successes()
    unseen = values.is_any("last_ok", vocabulary.PLACEHOLDERS)
    if values.states is None:
        running = np.zeros(len(unseen), dtype=bool)
        values.reading.status_statement = "all taken as failed"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    last = values.ages("last_ok", optional=unseen)
    no_end = values.is_any("lifetime", vocabulary.PLACEHOLDERS) & running & ~unseen
    end = np.where(no_end, last, values.ages("lifetime", optional=no_end))
    values.faults.add(
        end < last, values.roles["lifetime"], f"comes before {quoted(values.roles['last_ok'].name)}"
    )
    values.failure_ages(end, ~running, "lifetime")
    lower = np.where(running | unseen, end, last)
    return values.units(lower, np.where(running, np.inf, end), values.optional_counts())
