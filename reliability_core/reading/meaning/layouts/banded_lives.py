"""Ages in bands such as 0-200, with a status or a count on each row."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading.building.spans import failures_and_survivors_in, spans
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for band in sheet.find("band", lambda p: p.bands and not p.has("other")):
        failures = candidates.numbers_failed(sheet)
        tallies = any(not p.codes or candidates.numbers_surviving(sheet) for p in failures)
        if (tallies or candidates.named_ages(sheet, band)) and not sheet.is_told("band"):
            continue
        for status in or_none(candidates.statuses(sheet, band)):
            why = "failures lie in their band" + (
                "" if status else ", and only an open band survives"
            )
            yield Meaning(
                build, why, {"band": band, "status": status}, Claim.DISTINCT, confirm=status is None
            )


def build(values: Values) -> Units:
    counts = values.optional_counts()
    weights = np.ones(len(values.table.rows)) if counts is None else counts
    if values.states is None:
        values.refuse_subtotals()
        running = np.isinf(spans(values)[1])
        values.reading.status_statement = "all taken as failed, but for a band with no end"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    return failures_and_survivors_in(values, weights * ~running, weights * running)
