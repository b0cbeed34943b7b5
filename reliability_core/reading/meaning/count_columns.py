"""Which columns could be the number of units on a row. Dropping one loses most of a fleet."""

from __future__ import annotations

from collections import Counter
from math import inf
from statistics import fmean

from reliability_core.reading import vocabulary
from reliability_core.reading.meaning.sheet import Meaning, Sheet
from reliability_core.reading.profiles import Profile

_SHORT_TABLE = 30
_EXPLAINING_TAGS = (
    *("life", "date", "serial", "id", "note", "work_order", "subset", "status", "censor", "mode"),
    *("other", "condition", "downtime", "brief", "wear", "entry", "lower", "upper", "start", "end"),
)


def count_columns(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    spare = sheet.free(
        lambda p: p.numbers and (_is_small_and_whole(p) or not p.label), *meaning.columns
    )
    named = [p for p in spare if p.has("count") and not (p.label or p.has("life", "other"))]
    has_status = bool(meaning.roles.get("status"))
    if plain := [p for p in named if p.has("plain_count") and not (p.has("fail") and has_status)]:
        return [*plain]
    if not named and (plain := [p for p in spare if p.plainly_counts]):
        return [plain[0]]
    doubtful = named or [p for p in spare if _could_count(sheet, meaning, p)]
    others = [p for p in spare if doubtful and is_unexplained(p) and p not in doubtful]
    return [*doubtful, None, *others]


def _could_count(sheet: Sheet, meaning: Meaning, p: Profile) -> bool:
    if p.has("id") and _is_small_and_whole(p):
        return not p.has("serial", "life") and _is_larger_for_survivors(p, meaning)
    if p.has("maybe_count") and p.numeric:
        return not (p.counts_rows and len(p.texts) > 5)
    if not is_unexplained(p):
        return False
    summary = meaning.roles.get("band")
    if not p.column.named or summary or _is_larger_for_survivors(p, meaning):
        return True
    if sheet.free(lambda q: q.names_units and not q.repeats and not q.counts_rows, p):
        return False  # Each row has a name, and so is one unit.
    return _is_spread_like_counts(p, short=len(sheet.table.rows) <= _SHORT_TABLE)


def _is_spread_like_counts(p: Profile, short: bool) -> bool:
    """Counts are uneven and often 1. The levels of a condition come about equally often."""
    sizes = Counter(p.numbers)
    levels = 2 * min(sizes.values()) >= max(4, *sizes.values())
    if levels or p.has("group", "kind") or (p.has("numbered") and not p.repeats):
        return False
    commonest = sizes.most_common(1)[0][0]
    return 1 <= min(sizes) <= 10 if short else commonest == min(sizes) == 1


def is_unexplained(p: Profile) -> bool:
    """Small whole numbers under a header that says nothing of them."""
    return _is_small_and_whole(p) and not p.has(*_EXPLAINING_TAGS)


def _is_small_and_whole(p: Profile) -> bool:
    """But not a numbering of the rows, in any order."""
    if not (p.numeric and p.whole and 0 <= min(p.numbers) < 1000 and len(p.distinct) > 1):
        return False
    ranks = not p.repeats and max(p.numbers) - min(p.numbers) < len(p.numbers) > 3
    return not (ranks or p.counts_rows)


def _is_larger_for_survivors(p: Profile, meaning: Meaning) -> bool:
    """Survivors are grouped, at the end of the records, far more than failures are."""
    sides: dict[bool, list[float]] = {True: [], False: []}
    for value, running in zip(p.head, _running(meaning), strict=False):
        if value is not None and running is not None:
            sides[running].append(value)
    return all(sides.values()) and fmean(sides[True]) >= 2 * fmean(sides[False]) >= 2


def _running(meaning: Meaning) -> list[bool | None]:
    """For the first rows, as far as is plain without a question."""
    if status := meaning.roles.get("status"):
        codes = {"0": True, "1": False} if status.has("fail", "plain_status") else {}
        return [codes.get(word, vocabulary.says_running(word)) for word in status.head_words]
    if end := meaning.roles.get("first_failed"):
        return [not (age and 0 < age < inf) for age in end.head]
    return []
