"""The columns that a layout leaves over. Each gets a role, or splits the reading into rivals."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from math import inf
from statistics import fmean

from reliability_core.data.reading import vocabulary
from reliability_core.data.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.data.reading.problems import quoted
from reliability_core.data.reading.profiles import Profile
from reliability_core.data.reading.vocabulary import fold

_MOST_GROUPS = 30
_SHORT_TABLE = 30
_EXPLAINING_TAGS = (
    *("life", "date", "serial", "id", "note", "work_order", "subset", "status", "censor", "mode"),
    *("other", "condition", "downtime", "brief", "wear", "entry", "lower", "upper", "start", "end"),
)

Step = Callable[[Sheet, Meaning], list[Profile | None]]
"""The columns that could take a role, the likeliest first. None stands for no such column."""


def completed(sheet: Sheet, meaning: Meaning) -> Iterator[Meaning]:
    meanings = [meaning]
    steps: dict[str, Step] = {
        "count": _counts,
        "entry": _entries,
        "group": _groups,
        "mode": _nothing,
    }
    for role, step in () if meaning.holds_no_lives else steps.items():
        if role not in meaning.roles:
            meanings = [
                m.with_role(role, column)
                for m in meanings
                for column in (
                    [sheet.told[role]] if role in sheet.told else step(sheet, m) or [None]
                )
            ]
    return (_with_doubts(sheet, m) for m in meanings)


def _counts(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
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
    if p.has("numbered", "group", "kind") and not p.repeats:
        return False
    sizes = Counter(p.numbers)
    levels = 2 * min(sizes.values()) >= max(4, *sizes.values())
    if len(sheet.table.rows) <= _SHORT_TABLE:
        return not levels and 1 <= min(p.numbers) <= 10 and not p.has("group", "kind")
    return (
        not levels and sizes.most_common(1)[0][0] == 1 == min(sizes) and not p.has("group", "kind")
    )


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


def _entries(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    if named := sheet.free(lambda p: p.has("entry") and p.measures, *meaning.columns):
        return [*named, None] if named[0].counts_rows else [*named]
    if not (lifetime := meaning.roles.get("lifetime")):
        return []
    starts = sheet.free(
        lambda p: p.has("start") and p.measures and not p.has("other"), *meaning.columns
    )
    return [*(p for p in starts if min(p.numbers) < max(lifetime.numbers, default=0)), None]


def _groups(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    def is_group(p: Profile) -> bool:
        if not p.has("group", "kind", "subset") or p.has(
            "serial", "mode", "life", "date", "fail", "count"
        ):
            return False
        called_so = (fold(p.name) == "group" or p.has("subset")) and p.repeats
        return 1 < len(p.distinct) <= _MOST_GROUPS and (
            called_so or len(p.distinct) <= len(p.texts) / 2
        )

    found = sheet.free(is_group, *meaning.columns)
    return [*sorted(found, key=lambda p: not re.search("gro?up|subset", fold(p.name)))[:1]]


def _nothing(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    return []


def _with_doubts(sheet: Sheet, meaning: Meaning) -> Meaning:
    """A reading that leaves telling numbers aside is asked about, or comes with a warning."""
    spare, warnings = sheet.free(lambda p: p.measures, *meaning.columns), list(meaning.warnings)
    settled = "count" in sheet.told
    for p in sheet.free(is_unexplained, *meaning.columns):
        if not settled:
            warnings.append(
                f"{quoted(p.name)} holds small whole numbers, and is not read as a number of "
                "units. If it is one, make it the count column."
            )
    statusless = not any(meaning.roles.get(role) for role in ("status", "failures"))
    telling = any(
        p.has("fail", "survive", "at_risk", "tested", "returns") and not p.has("life")
        for p in spare
    )
    if statusless and telling and not (settled or meaning.holds_no_lives or "status" in sheet.told):
        meaning = replace(meaning, confirm=True, claim=min(meaning.claim, Claim.LIKELY))
    return replace(meaning, warnings=tuple(warnings))
