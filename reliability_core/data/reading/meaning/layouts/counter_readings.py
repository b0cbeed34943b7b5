"""A counter's readings when each unit was fitted and removed. Life is the difference."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reliability_core.data.reading.building.status import State
from reliability_core.data.reading.building.values import Units, Values
from reliability_core.data.reading.meaning import candidates
from reliability_core.data.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.data.reading.problems import quoted
from reliability_core.data.reading.profiles import Profile

_WHY = "life is the difference between two readings of a counter"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for fitted in sheet.find(
        "fitted_at", lambda p: p.measures and p.has("start", "fitting") and not p.has("other")
    ):
        for removed in sheet.find("removed_at", partial(_could_end, fitted), fitted):
            plain = fitted.has("fitting", "counter") and removed.has("removal", "counter", "fail")
            plain = (plain and not fitted.has("age")) or sheet.is_told("fitted_at")
            if candidates.named_ages(sheet, fitted, removed) and not sheet.is_told("fitted_at"):
                continue
            for status in or_none(candidates.statuses(sheet, fitted, removed)):
                roles = {
                    "fitted_at": fitted,
                    "removed_at": removed,
                    "status": status,
                    "entry": None,
                }
                yield Meaning(build, _WHY, roles, Claim.DISTINCT if plain else Claim.POSSIBLE)


def _could_end(fitted: Profile, p: Profile) -> bool:
    pairs = [
        (a, b) for a, b in zip(fitted.head, p.head, strict=True) if a is not None and b is not None
    ]
    later = sum(b >= a for a, b in pairs) > 0.7 * len(pairs)
    return (
        p.measures and later and p.has("end", "removal", "life", "counter") and not p.has("other")
    )


def build(values: Values) -> Units:
    first, second = values.roles["fitted_at"], values.roles["removed_at"]
    lives = np.round(values.numbers("removed_at") - values.numbers("fitted_at"), 9)
    cause = (
        f"is below {quoted(first.name)}, so the counter ran backwards. If it was reset or rolled "
        "over, add what it had counted until then"
    )
    values.faults.add(lives < 0, second, cause)
    states = values.states
    if states is None:
        states = np.full(len(lives), State.FAILED)
        values.reading.status_statement = "all taken as failed"
        values.reading.warnings.append(
            "There is no status column, so every removal is taken as a failure. Add the units that "
            "are still running, with the counter's present reading and a status."
        )
    else:
        values.check_states()
    return values.lives(
        values.scaled(lives, "removed_at"), states, values.optional_counts(), "removed_at"
    )
