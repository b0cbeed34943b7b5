"""A row for each look at a unit's counter. A unit that fails is not seen again."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "each row is a look at its unit's counter"
_TO_FAILURE = f"{_WHY}, and each unit failed at its last"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none(candidates.statuses(sheet))[0]
    for name in candidates.unit_names(sheet, status)[:1]:
        series = Series(name, len(name.column))
        if not (series.long_enough_for_a_log or sheet.is_told("reading")):
            return
        for counter in sheet.find("reading", partial(_could_count, name=name), name, status)[:2]:
            if sheet.is_told("reading") or _ends_as_snapshots_do(series, counter, status):
                roles = {"unit": name, "reading": counter, "status": status}
                roles |= {"count": None, "entry": None}
                why = _WHY if status else _TO_FAILURE
                yield Meaning("readings", why, roles, Claim.DISTINCT, True, confirm=True)


def _could_count(p: Profile, name: Profile) -> bool:
    return p.measures and not (p.codes or p.has("other", "wear")) and p.rises_within(name)


def _ends_as_snapshots_do(series: Series, counter: Profile, status: Profile | None) -> bool:
    readings = [own for own in series.numbers(counter) if not np.isnan(own).any()]
    if not readings:
        return False
    if status is None:  # A series of measurements would stop on a schedule.
        return counter.has("life") and len({own[-1] for own in readings}) > len(readings) / 2
    if not status.codes or any(own[:-1].any() for own in series.numbers(status)):
        return False
    # From new, its rows could as well be events or demands, which give the same lives.
    return bool(np.median([own[0] - 3 * (own[-1] - own[0]) / len(own) for own in readings]) > 1)
