"""surpyval's x, c and n, where c is 0 for a failure, 1 for a survivor and -1 for failed by then."""

from collections.abc import Iterator

import numpy as np

from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.problems import ReadError

_STATES = {0: State.FAILED, 1: State.RUNNING, -1: State.LEFT}


def propose(sheet: Sheet) -> Iterator[Meaning]:
    x, codes = sheet.headed("x"), sheet.headed("c")
    if x and codes and codes.codes and sheet.failed is None:
        roles = {
            "lifetime": x,
            "codes": codes,
            "count": sheet.headed("n"),
            "entry": sheet.headed("tl"),
        }
        yield Meaning(build, "surpyval's codes", roles, Claim.SIGNED)


def build(values: Values) -> Units:
    if any(column.name == "tr" and set(column.sample) - {"inf"} for column in values.table.columns):
        raise ReadError("Column 'tr' gives right truncation, which Demandlife cannot allow for.")
    codes = values.numbers("codes")
    states = np.select([codes == code for code in _STATES], list(_STATES.values()), State.UNKNOWN)
    cause = "is not 0, 1 or -1. For intervals, give two columns, xl and xr"
    values.faults.add(states == State.UNKNOWN, values.roles["codes"], cause)
    values.reading.status_statement = (
        "as in surpyval, 0 read as failed, 1 as still running and -1 as failed by then"
    )
    return values.lives(values.ages("lifetime"), states, values.optional_counts())
