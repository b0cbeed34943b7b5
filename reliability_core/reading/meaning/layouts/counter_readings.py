"""A counter's readings when each unit was fitted and removed. Life is the difference.

A unit that is still in place has the present reading, there or in a column of its own.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading.building.faults import BACKWARDS, NO_END
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile

_ENDS = ("removal", "counter", "fail", "current")
_WHY = "life is the difference between two readings of a counter"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for fitted in sheet.find(
        "fitted_at", lambda p: p.measures and p.has("start", "fitting") and not p.has("other")
    ):
        ends = sheet.find("removed_at", partial(_could_end, fitted), fitted)
        present = sheet.find("current", lambda p: p.measures and p.has("current"), fitted)
        removals = [p for p in ends if p not in present]
        current = or_none(present)[0] if removals else None
        for removed in removals or ends:
            plain = fitted.has("fitting", "counter") and removed.has(*_ENDS)
            plain = (plain and not fitted.has("age")) or sheet.is_told("fitted_at")
            if candidates.named_ages(sheet, fitted, removed, current) and not sheet.is_told(
                "fitted_at"
            ):
                continue
            for status in or_none(candidates.statuses(sheet, fitted, removed, current)):
                roles = {"fitted_at": fitted, "removed_at": removed, "current": current}
                roles |= {"status": status, "entry": None}
                yield Meaning(build, _WHY, roles, Claim.DISTINCT if plain else Claim.POSSIBLE)


def _could_end(fitted: Profile, p: Profile) -> bool:
    pairs = [
        (a, b) for a, b in zip(fitted.head, p.head, strict=True) if a is not None and b is not None
    ]
    later = sum(b >= a for a, b in pairs) > 0.6 * len(pairs)
    return p.measures and later and p.has("end", "life", *_ENDS) and not p.has("other")


def build(values: Values) -> Units:
    fitted, in_place = values.numbers("fitted_at"), values.is_blank("removed_at")
    ends = _readings(values, "removed_at", fitted, ~in_place)
    if "current" in values.roles:
        ends = np.where(in_place, _readings(values, "current", fitted, in_place), ends)
    else:
        values.faults.suspect_running(in_place)
        values.faults.add(
            in_place, values.roles["removed_at"], f"is no reading, so {NO_END}", if_blank=NO_END
        )
    lives = values.scaled(np.round(ends - fitted, 9), "removed_at")
    units = values.lives(lives, _states(values, in_place), values.optional_counts(), "removed_at")
    return replace(units, worked_out=True, removed=~in_place & ("current" in values.roles))


def _readings(values: Values, role: str, fitted: Array, needed: Mask) -> Array:
    column = values.roles[role]
    values.faults.add(
        needed & values.is_blank(role), column, f"is no reading, so {NO_END}", if_blank=NO_END
    )
    readings = values.numbers(role, optional=~needed)
    cause = f"is below {quoted(values.roles['fitted_at'].name)}, {BACKWARDS}"
    values.faults.add(readings < fitted, column, cause)
    return readings


def _states(values: Values, in_place: Mask) -> np.ndarray:
    if values.states is not None:
        return values.states_given(in_place)
    values.reading.status_statement = "every removal taken as a failure"
    advice = "Add a status, to mark any that were planned"
    if "current" not in values.roles:
        advice = "Add the units still running, with the counter's present reading and a status"
    values.reading.warnings.append(
        f"There is no status column, so every removal is taken as a failure. {advice}."
    )
    return np.where(in_place, State.RUNNING, State.FAILED)
