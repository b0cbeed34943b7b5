"""A row for each stretch of a unit's service, which starts where another of its rows stops."""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "each row is a stretch of its unit's service"
_OF_OTHER_LAYOUTS = ("fitting", "counter", "lower", "entry")
_MOST_TRIED = 8


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none(candidates.statuses(sheet))[0]
    if status is None or sheet.free(lambda p: p.has("count")):
        return
    if not (pairs := _pairs(sheet, status)):
        return
    names = candidates.unit_names(sheet, status) or sheet.free(lambda p: p.repeats, status)[:1]
    for name in names[:1]:
        told = sheet.is_told("start") and sheet.is_told("stop")
        series = Series(name, len(name.column))
        for start, stop in pairs:
            if name not in (start, stop) and (told or _follow_on(series, start, stop)):
                roles = {"unit": name, "start": start, "stop": stop, "status": status}
                roles_considered = {"count": None, "entry": None}
                claim = Claim.DISTINCT if name.names_units else Claim.LIKELY
                yield Meaning("periods", _WHY, {**roles, **roles_considered}, claim, True, True)


def _pairs(sheet: Sheet, status: Profile) -> list[tuple[Profile, Profile]]:
    """That could be a start and a stop."""
    numbers = sheet.free(lambda p: p.measures and not p.codes, status)[:_MOST_TRIED]
    starts = sheet.either("start", [p for p in numbers if not p.has(*_OF_OTHER_LAYOUTS)])
    pairs = product(starts, sheet.either("stop", numbers))
    dates = sheet.free(lambda p: p.dates and not p.has("installed", "removal", "fail", "paperwork"))
    return [(a, b) for a, b in pairs if a is not b] + list(combinations(dates[:3], 2))


def _follow_on(series: Series, start: Profile, stop: Profile) -> bool:
    """In any order of the rows."""
    cells = series.cells if start.dates else series.numbers
    links = possible = 0
    for starts, stops in zip(cells(start), cells(stop), strict=True):
        lasting = starts != stops if start.dates else starts < stops
        links += len(np.intersect1d(starts[lasting], stops[lasting]))
        possible += len(starts) - 1
    return links >= max(3, 0.7 * possible)
