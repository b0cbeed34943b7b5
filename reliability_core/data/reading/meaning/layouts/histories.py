"""Several rows for each unit: a log of its tests, or of its failures by cumulative age."""

from collections.abc import Iterator

from reliability_core.data.reading import vocabulary
from reliability_core.data.reading.meaning import candidates
from reliability_core.data.reading.meaning.sheet import Claim, Meaning, Sheet, no_lives
from reliability_core.data.reading.profiles import Profile

_WHY = "the history of each unit, on several rows"
_NEEDED = "Give a row for each life: the demands from new, or from the last repair, to its end."


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = next(iter(candidates.statuses(sheet)), None)
    age = next(iter(candidates.named_ages(sheet, status)), None)
    named = candidates.unit_names(sheet, status, age)
    others = sheet.either("unit", sheet.free(_could_name_units, status, age, *named))
    for name in dict.fromkeys([*named, *others]):
        if claim := _claim(sheet, name, name in named, age, status):
            yield no_lives(_WHY, _NEEDED, {"unit": name}, claim)
            return


def _could_name_units(p: Profile) -> bool:
    return p.repeats and not (p.numeric or p.has("group", "kind", "subset", "mode"))


def _claim(
    sheet: Sheet, name: Profile, named: bool, age: Profile | None, status: Profile | None
) -> Claim | None:
    if sheet.is_told("unit"):
        return Claim.SIGNED
    tests = status and (status.pass_or_fail or "ok" in status.distinct)
    if tests and (age is None or age.counts_within(name)):
        return Claim.DISTINCT
    if age is None or sheet.free(lambda p: p.has("plain_count") or p.plainly_counts):
        return None
    if named and status and status.pass_or_fail:
        return Claim.LIKELY
    ends = status is not None and _ends_once(name, age, status)
    return Claim.LIKELY if ends or (named and _accumulates(name, age, status)) else None


def _accumulates(name: Profile, age: Profile, status: Profile | None) -> bool:
    """Whether the ages rise within each name. Separate lives often do so on a few rows."""
    steps = sum(len(series) - 1 for series in age.within(name))
    ended: set[str] = set()
    for key, word in zip(name.head_words, status.head_words if status else [], strict=False):
        if key in ended and age.numbers == sorted(age.numbers):
            return False  # A list sorted by age, in which a name goes on after its survivor.
        ended |= {key} if vocabulary.says_running(word) else set()
    return steps >= 3 and age.rises_within(name)


def _ends_once(name: Profile, age: Profile, status: Profile) -> bool:
    """Whether each name has one row that is no failure, and that one at its greatest age."""
    running = vocabulary.RUNNING | vocabulary.END_OF_RECORD
    rows: dict[str, list[tuple[float, bool]]] = {}
    for key, value, word in zip(name.head_words, age.head, status.head_words, strict=True):
        rows.setdefault(key, []).append((value or 0, word in running))
    closed = [own for own in rows.values() if sum(ends for _, ends in own) == 1 and max(own)[1]]
    return len(closed) >= max(2, 0.8 * len(rows)) and any(len(own) > 1 for own in closed)
