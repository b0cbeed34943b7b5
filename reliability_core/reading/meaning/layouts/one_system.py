"""One system's failures, by its cumulative age. They pass for a sorted list of lives."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from reliability_core.reading import concepts
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "one system's history, with ages that add up from row to row"
_FEWEST_ROWS = 4
_SORTED_BY_CHANCE = 6


def propose(sheet: Sheet) -> Iterator[Meaning]:
    if (told := sheet.told.get("unit")) and len(told.distinct) > 1:
        return
    if sheet.free(
        lambda p: (
            p.has("plain_count") or (p.names_units and len(p.distinct) > 1 and not p.counts_rows)
        )
    ):
        return
    status = or_none(candidates.events(sheet))[0]
    name = or_none(sheet.find("unit", lambda p: p.names_units and len(p.distinct) == 1))[0]
    if status and len(set(status.head_words[:-1])) > 1 and not sheet.is_told("cumulative"):
        return  # Survivors stand among the failures.
    for age in sheet.find("cumulative", _only_rises, status):
        if sheet.is_told("cumulative") or name or _is_one_clock(sheet, age, status):
            roles = {
                "unit": name,
                "cumulative": age,
                "status": status,
                "count": None,
                "entry": None,
            }
            failed = candidates.failure_words(status)
            yield Meaning("events", _WHY, roles, suggested=True, confirm=True, failed=failed)


def _only_rises(p: Profile) -> bool:
    if not p.measures or p.counts_rows or len(p.distinct) < _FEWEST_ROWS:
        return False
    return all(a <= b for a, b in pairwise(p.numbers))


def _is_one_clock(sheet: Sheet, age: Profile, status: Profile | None) -> bool:
    """Whether anything besides their order says that the ages are one system's."""
    if age.has("cumulative") or _adds_up(sheet, age):
        return True
    if status:
        return status.head_words[-1] in concepts.END_OF_RECORD
    dates = sheet.free(lambda p: p.dates)
    dated = len(age.distinct) >= _SORTED_BY_CHANCE and len(dates) == 1 and _runs_forward(dates[0])
    return dated or bool(sheet.free(candidates.numbers_the_failures))


def _runs_forward(p: Profile) -> bool:
    return bool((np.diff(p.head_days) >= 0).all())


def _adds_up(sheet: Sheet, age: Profile) -> bool:
    """Whether another column holds the gaps between its values."""

    def holds_the_gaps(p: Profile) -> bool:
        if not p.measures or None in p.head or None in age.head:
            return False
        sums = accumulate(gap or 0.0 for gap in p.head)
        return all(
            abs(total - (own or 0)) <= 0.01 * total
            for total, own in zip(sums, age.head, strict=True)
        )

    return bool(sheet.free(holds_the_gaps, age))
