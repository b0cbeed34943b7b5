"""A row for each stretch of a unit's service, which starts where the one above stopped."""

from collections.abc import Iterator
from itertools import pairwise

from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile

_WHY = "each row is a stretch of its unit's service"
_OF_OTHER_LAYOUTS = ("fitting", "counter", "lower", "entry")
_MOST_TRIED = 8


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none(candidates.statuses(sheet))[0]
    numbers = sheet.free(lambda p: p.measures and not p.codes, status)[:_MOST_TRIED]
    starts = sheet.either("start", [p for p in numbers if not p.has(*_OF_OTHER_LAYOUTS)])
    stops = sheet.either("stop", numbers)
    if status is None or len({*starts, *stops}) < 2 or sheet.free(lambda p: p.has("count")):
        return
    names = candidates.unit_names(sheet, status) or sheet.free(lambda p: p.repeats, status)[:1]
    for name in names[:1]:
        for start in starts:
            for stop in stops:
                if len({name, start, stop}) == 3 and _follow_on(sheet, name, start, stop):
                    roles = {"unit": name, "start": start, "stop": stop, "status": status}
                    roles_considered = {"count": None, "entry": None}
                    claim = Claim.DISTINCT if name.names_units else Claim.LIKELY
                    yield Meaning("periods", _WHY, {**roles, **roles_considered}, claim, True, True)


def _follow_on(sheet: Sheet, name: Profile, start: Profile, stop: Profile) -> bool:
    if sheet.is_told("start") and sheet.is_told("stop"):
        return True
    rows = list(zip(name.head_words, start.head, stop.head, strict=True))
    links = [
        above[2] == below[1] and above[1] != above[2]
        for above, below in pairwise(rows)
        if above[0] == below[0]
    ]
    return len(links) >= 3 and sum(links) >= 0.7 * len(links)
