"""The columns that a layout leaves over. Each gets a role, or splits the reading into rivals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from reliability_core.notices import Notice, Remedy
from reliability_core.reading import concepts
from reliability_core.reading.date_cells import is_time_of_day
from reliability_core.reading.meaning.count_columns import count_columns, is_unexplained
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import fold

_MOST_GROUPS = 30

Step = Callable[[Sheet, Meaning], list[Profile | None]]
"""The columns that could take a role, the likeliest first. None stands for no such column."""


def completed(sheet: Sheet, meaning: Meaning) -> list[Meaning]:
    if meaning.holds_no_lives:
        return [meaning]
    steps: dict[str, Step] = {"count": count_columns, "entry": _entries, "group": _groups}
    meanings = [_with_time(sheet, meaning.with_told(sheet))]
    for role, step in steps.items():
        if role in meaning.roles:
            continue
        if role in sheet.told:
            meanings = [m.with_role(role, sheet.told[role]) for m in meanings]
        else:
            meanings = [m.with_role(role, p) for m in meanings for p in step(sheet, m) or [None]]
    return [_with_doubts(sheet, m) for m in meanings]


def _with_time(sheet: Sheet, meaning: Meaning) -> Meaning:
    """A lone column of times of day goes with the date, unless it is how long something took."""

    def holds_times(p: Profile) -> bool:
        clock = bool(p.texts) and all(map(is_time_of_day, p.texts))
        return clock and not p.has("brief", "downtime", "consequence")

    if not meaning.roles.get("date") or meaning.kind not in ("events", "demands"):
        return meaning
    times = sheet.find("time", holds_times, *meaning.columns)
    return meaning.with_role("time", times[0]) if len(times) == 1 else meaning


def _entries(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    if named := sheet.free(lambda p: p.has("entry") and p.measures, *meaning.columns):
        return [*named, None] if named[0].counts_rows else [*named]
    if not (lifetime := meaning.roles.get("lifetime")):
        if not (lower := meaning.roles.get("last_ok")):
            return []
        ages = sheet.free(lambda p: p.measures and p.has("life"), *meaning.columns)
        return [*(p for p in ages if p.is_below(lower)), None]
    starts = sheet.free(
        lambda p: p.has("start") and p.measures and not p.has("other"), *meaning.columns
    )
    return [*(p for p in starts if min(p.numbers) < max(lifetime.numbers, default=0)), None]


def _groups(sheet: Sheet, meaning: Meaning) -> list[Profile | None]:
    found = sheet.free(_is_a_group, *meaning.columns)
    called_so = [p for p in found if concepts.CALLED_A_GROUP.found_in(fold(p.name))]
    group, unit = (called_so or found)[:1], meaning.roles.get("unit")
    if group and unit and meaning.kind == "events":
        return [*filter(Series(unit, len(unit.column)).is_constant, group)]
    return [*group]


def _is_a_group(p: Profile) -> bool:
    something_else = p.has("serial", "mode", "life", "date", "fail", "count")
    if something_else or not p.has("group", "kind", "subset"):
        return False
    plainly = (fold(p.name) in concepts.JUST_GROUP or p.has("subset")) and p.repeats
    shared = len(p.distinct) <= len(p.texts) / 2
    return 1 < len(p.distinct) <= _MOST_GROUPS and (plainly or shared)


def _with_doubts(sheet: Sheet, meaning: Meaning) -> Meaning:
    """A reading that leaves telling numbers aside is asked about, or comes with a warning."""
    if "count" in sheet.told or any(
        map(meaning.roles.get, ("shipped", "unit", "units", "cumulative", "exposure"))
    ):
        return meaning
    has_status = any(meaning.roles.get(role) for role in ("status", "failures", "causes"))
    if not has_status and "status" not in sheet.told and sheet.free(_is_telling, *meaning.columns):
        meaning = replace(meaning, confirm=True, claim=min(meaning.claim, Claim.LIKELY))
    warnings = tuple(
        Notice(
            "possible_counts",
            f"{quoted(p.name)} may be a number of units",
            f"{quoted(p.name)} holds small whole numbers, and is not read as a number of units. If "
            "it is one, make it the count column.",
            values={"column": p.name},
            remedies=(Remedy("count its units", "columns", {"count": p.name}),),
        )
        for p in sheet.free(is_unexplained, *meaning.columns)
    )
    return replace(meaning, warnings=meaning.warnings + warnings)


def _is_telling(p: Profile) -> bool:
    of_units = p.has("fail", "survive", "at_risk", "tested", "returns")
    return p.measures and of_units and not p.has("life")
