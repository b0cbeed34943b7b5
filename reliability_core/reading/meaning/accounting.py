"""The columns that a layout leaves over. Each gets a role, or splits the reading into rivals."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from math import inf
from statistics import fmean

from reliability_core.notices import Remedy, Severity
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.described import Described
from reliability_core.reading.date_cells import is_time_of_day
from reliability_core.reading.meaning.candidates import holds_failed_tests, is_a_failure_date
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Series, Sheet
from reliability_core.reading.options import Options
from reliability_core.reading.problems import quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import fold

_MOST_GROUPS = 30

Step = Callable[[Sheet, Proposal], list[Profile | None]]
"""The columns that could take a role, the likeliest first. None stands for no such column."""
_NEVER_COUNTED = ("shipped", "unit", "units", "cumulative", "exposure")
_SHORT_TABLE = 30
_EXPLAINING_TAGS = (
    *("life", "date", "serial", "id", "note", "work_order", "subset", "status", "censor", "mode"),
    *("other", "condition", "downtime", "brief", "wear", "entry", "lower", "upper", "start", "end"),
)


def completed(sheet: Sheet, proposal: Proposal) -> list[Proposal]:
    if proposal.holds_no_lives or proposal.has_samples:
        return [proposal]
    steps: dict[str, Step] = {"count": _counts, "entry": _entries, "group": _groups}
    # Only a row of lives can stand for several units, and only lives and numbers can enter late.
    if proposal.kind != "lives":
        proposal = proposal.with_role("count", None)
    if proposal.kind not in ("lives", "numbers"):
        proposal = proposal.with_role("entry", None)
    proposals = [_with_time(sheet, proposal.with_told(sheet))]
    for role, step in steps.items():
        if role in proposal.roles:
            continue
        if role in sheet.told:
            proposals = [m.with_role(role, sheet.told[role]) for m in proposals]
        else:
            proposals = [m.with_role(role, p) for m in proposals for p in step(sheet, m) or [None]]
    return [_with_doubts(sheet, m) for m in proposals]


def _with_time(sheet: Sheet, proposal: Proposal) -> Proposal:
    """A lone column of times of day goes with the date, unless it is how long something took."""

    def holds_times(p: Profile) -> bool:
        clock = bool(p.texts) and all(map(is_time_of_day, p.texts))
        return clock and not p.has("brief", "downtime", "consequence")

    if not proposal.roles.get("date") or proposal.kind not in ("events", "demands"):
        return proposal
    times = sheet.find("time", holds_times, *proposal.columns)
    return proposal.with_role("time", times[0]) if len(times) == 1 else proposal


def _entries(sheet: Sheet, proposal: Proposal) -> list[Profile | None]:
    if named := sheet.free(lambda p: p.has("entry") and p.measures, *proposal.columns):
        return [*named, None] if named[0].counts_rows else [*named]
    if not (lifetime := proposal.roles.get("lifetime")):
        if not (lower := proposal.roles.get("last_ok")):
            return []
        ages = sheet.free(lambda p: p.measures and p.has("life"), *proposal.columns)
        return [*(p for p in ages if p.is_below(lower)), None]
    starts = sheet.free(
        lambda p: p.has("start") and p.measures and not p.has("other"), *proposal.columns
    )
    return [*(p for p in starts if min(p.numbers) < max(lifetime.numbers, default=0)), None]


def _groups(sheet: Sheet, proposal: Proposal) -> list[Profile | None]:
    groups = sheet.free(_is_a_group, *proposal.columns)
    called_so = [p for p in groups if concepts.CALLED_A_GROUP.found_in(fold(p.name))]
    group, unit = (called_so or groups)[:1], proposal.roles.get("unit")
    if group and unit and proposal.kind == "events":
        return [*filter(Series(unit).is_constant, group)]
    return [*group]


def _is_a_group(p: Profile) -> bool:
    something_else = p.has("serial", "mode", "life", "date", "fail", "count")
    if something_else or not p.has("group", "kind", "subset"):
        return False
    plainly = (fold(p.name) in concepts.JUST_GROUP or p.has("subset")) and p.repeats
    shared = len(p.distinct) <= len(p.texts) / 2
    return 1 < len(p.distinct) <= _MOST_GROUPS and (plainly or shared)


def _with_doubts(sheet: Sheet, proposal: Proposal) -> Proposal:
    """A reading that leaves telling numbers aside is asked about."""
    if "count" in sheet.told or any(map(proposal.roles.get, _NEVER_COUNTED)):
        return proposal
    has_status = any(proposal.roles.get(role) for role in ("status", "failures", "causes"))
    if not has_status and "status" not in sheet.told and sheet.free(_is_telling, *proposal.columns):
        proposal = replace(proposal, confirm=True, claim=min(proposal.claim, Claim.LIKELY))
    return proposal


def _is_telling(p: Profile) -> bool:
    of_units = p.has("fail", "survive", "at_risk", "tested", "returns")
    return p.measures and of_units and not p.has("life")


def _counts(sheet: Sheet, proposal: Proposal) -> list[Profile | None]:
    """The columns that could be the number of units on a row. To drop one loses most of a fleet."""
    spare = sheet.free(
        lambda p: p.numbers and (_is_small_and_whole(p) or not p.label), *proposal.columns
    )
    named = [p for p in spare if p.has("count") and not (p.label or p.has("life", "other"))]
    has_status = bool(proposal.roles.get("status"))
    if plain := [p for p in named if p.has("plain_count") and not (p.has("fail") and has_status)]:
        return [*plain]
    if not named and (plain := [p for p in spare if p.plainly_counts]):
        return [plain[0]]
    doubtful = named or [p for p in spare if _could_count(sheet, proposal, p)]
    others = [p for p in spare if doubtful and is_unexplained(p) and p not in doubtful]
    return [*doubtful, None, *others]


def _could_count(sheet: Sheet, proposal: Proposal, p: Profile) -> bool:
    if p.has("id") and _is_small_and_whole(p):
        return not p.has("serial", "life") and _is_larger_for_survivors(p, proposal)
    if p.has("maybe_count") and p.numeric:
        return not (p.counts_rows and len(p.texts) > 5)
    if not is_unexplained(p):
        return False
    summary = proposal.roles.get("band")
    if not p.column.named or summary or _is_larger_for_survivors(p, proposal):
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


def _is_larger_for_survivors(p: Profile, proposal: Proposal) -> bool:
    """Survivors are grouped, at the end of the records, far more than failures are."""
    sides: dict[bool, list[float]] = {True: [], False: []}
    for value, running in zip(p.head, _running(proposal), strict=False):
        if value is not None and running is not None:
            sides[running].append(value)
    return all(sides.values()) and fmean(sides[True]) >= 2 * fmean(sides[False]) >= 2


def _running(proposal: Proposal) -> list[bool | None]:
    """For the first rows, as far as is plain without a question."""
    if status := proposal.roles.get("status"):
        codes = {"0": True, "1": False} if status.has("fail", "plain_status") else {}
        return [codes.get(word, vocabulary.says_running(word)) for word in status.head_words]
    if end := proposal.roles.get("first_failed"):
        return [not (age and 0 < age < inf) for age in end.head]
    return []


def warn_of_what_is_left(described: Described, options: Options, reading: Reading) -> None:
    """For a guessed table, whose spare columns may hold numbers of units or further failures."""
    may_count = "count" not in options.columns and not described.roles.keys() & {*_NEVER_COUNTED}
    more_failures = {"demands": holds_failed_tests, "dates": is_a_failure_date}.get(described.form)
    is_unnumbered = described.kind == "demands" and "demand_number" not in described.roles
    spare = [*map(Profile.of, described.spare)]
    if is_unnumbered and any(p.has("installed") for p in spare):
        reading.warn(
            "new_at_first_row",
            "Each unit is taken to be new at its first row",
            "Each unit is taken to be new at its first row, and to have had no demand but these. "
            "If not, add a column that numbers its demands.",
        )
    for p in spare:
        if more_failures and p.texts and more_failures(p):
            reading.warn(
                "failures_not_counted",
                f"The failures in {quoted(p.name)} are not counted",
                f"The failures in {quoted(p.name)} are not counted. To count them, bring all "
                "failures into one column.",
                Severity.ALERT,
                column=p.name,
            )
        elif may_count and is_unexplained(p):
            reading.warn(
                "possible_counts",
                f"{quoted(p.name)} may be a number of units",
                f"{quoted(p.name)} holds small whole numbers, and is not read as a number of "
                "units. If it is one, make it the count column.",
                remedies=[Remedy("count its units", "columns", {"count": p.name})],
                column=p.name,
            )
