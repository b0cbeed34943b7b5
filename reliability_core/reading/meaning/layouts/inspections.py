"""The ages between which each unit failed, as Minitab, JMP and WeibullR keep them.

An open end is blank, `*`, `.` or infinite, or WeibullR's -1. Equal ages are a failure at that age.
"""

from collections.abc import Iterator

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.status import State
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.problems import quoted
from reliability_core.reading.profiles import Profile
from reliability_core.wording import counted

_WHY = "each failure lies between two ages"


def propose(sheet: Sheet) -> Iterator[Meaning]:
    for lower, upper, outright in candidates.bounds(sheet):
        found = [
            p
            for p in candidates.statuses(sheet, lower, upper)
            if p.status_words or not p.has("mode")
        ]
        for status in or_none(found):
            roles = {"last_ok": lower, "first_failed": upper, "status": status}
            rivals = candidates.named_ages(sheet, lower, upper) and not sheet.is_told(
                "last_ok", "first_failed"
            )
            if rivals or not (outright or _is_plain(sheet, lower, upper, status)):
                claim = Claim.LIKELY if outright or not rivals else Claim.POSSIBLE
                yield Meaning(build, _WHY, roles, claim, not (rivals or status), confirm=True)
            else:
                yield Meaning(build, _WHY, roles, Claim.DISTINCT)


def _is_plain(sheet: Sheet, start: Profile, end: Profile, status: Profile | None) -> bool:
    """Start and End could also be readings of a counter, but those are never open or counted."""
    if status:
        return bool(status.distinct & (concepts.LEFT | concepts.INTERVAL))
    pairs = list(zip(start.head, end.head, strict=True))
    open_or_exact = any(a is None or b is None or a == b for a, b in pairs)
    return open_or_exact or bool(sheet.free(lambda p: p.has("count", "maybe_count"), start, end))


def build(values: Values) -> Units:
    values.refuse_successes()
    first, second = values.roles["last_ok"], values.roles["first_failed"]
    no_lower = values.is_any("last_ok", vocabulary.PLACEHOLDERS | {"-inf"})
    no_upper = values.is_any(
        "first_failed", vocabulary.PLACEHOLDERS | concepts.ENDLESS | {"-1", "-1.0"}
    )
    from_new = ~no_upper if values.states is None else ~no_upper & (values.states == State.LEFT)
    lower = np.where(no_lower, values.start, values.ages("last_ok", optional=no_lower & from_new))
    upper = np.where(no_upper, np.inf, values.ages("first_failed", optional=no_upper))
    counts = values.optional_counts()
    values.faults.add(upper < lower, second, f"comes before {quoted(first.name)}")
    if values.states is None:
        values.refuse_subtotals()
        values.reading.status_statement = f"no value in {quoted(second.name)} read as still running"
    else:
        lower, upper = _by_status(values, lower, upper, no_upper)
    values.faults.add(upper == 0, second, "is a failure before the first demand")
    if values.states is None and (unseen := int((no_lower & ~values.faults.bad).sum())):
        values.reading.warnings.append(
            f"Column {quoted(first.name)} has no value on {counted(unseen, 'row')}, read as found "
            "failed at the first inspection."
        )
    if exact := int((lower == upper).sum()):
        said = f"Equal inspection ages ({counted(exact, 'row')}) read as a failure at that age"
        values.reading.understood.append(said)
    return values.units(lower, upper, counts)


def _by_status(values: Values, lower: Array, upper: Array, no_upper: Mask) -> tuple[Array, Array]:
    values.check_states()
    running, left = values.states == State.RUNNING, values.states == State.LEFT
    once = no_upper | (lower == upper)
    contradicts = np.where(running, ~once, np.where(left, ~once & (lower > values.start), no_upper))
    contradicts |= (values.states == State.INTERVAL) & (lower == upper)
    values.faults.add(contradicts, values.roles["status"], "contradicts the inspection ages")
    upper = np.where(running, np.inf, np.where(left & no_upper, lower, upper))
    return np.where(left, values.start, lower), upper
