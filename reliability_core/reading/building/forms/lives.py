"""A life on each row, given by its age."""

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import concepts, vocabulary
from reliability_core.reading.building.spans import failures_and_survivors_in, spans
from reliability_core.reading.building.states import State
from reliability_core.reading.building.values import Units, Values, joined
from reliability_core.reading.marks import without_marks
from reliability_core.reading.problems import ReadError, quoted
from reliability_core.reading.profiles import profile_of
from reliability_core.wording import counted

_SURPYVAL_CODES = {0: State.FAILED, 1: State.RUNNING, -1: State.LEFT}


def from_ages(values: Values) -> Units:
    if profile_of(values.roles["lifetime"]).marked:
        return _from_marked_ages(values)
    ages, counts = values.ages("lifetime"), values.optional_counts()
    if values.states is None:
        values.refuse_subtotals()
        values.refuse_bare_total("lifetime", ages)
        if values.options.run_out_at:
            values.reading.status_statement = "all but the run-outs taken as failed"
        else:
            values.reading.warnings.append(
                "There is no status column, so every unit is taken as failed. If some are still "
                "running, add a status: without it the lives come out too short."
            )
            values.reading.status_statement = "all taken as failed"
        return values.lives(ages, np.full(len(ages), State.FAILED), counts)
    values.check_states()
    cause = "needs two columns, for the inspections before and after the failure"
    values.faults.add(values.states == State.INTERVAL, values.roles["status"], cause)
    return values.lives(ages, values.states, counts)


def _from_marked_ages(values: Values) -> Units:
    """A survivor is marked: 300+, >300, 300* or 300 S. <300 had failed by then."""
    column = values.roles["lifetime"]
    bare, running, found = without_marks(column)
    values.derive("lifetime", bare)
    states = np.select([running, found], [State.RUNNING, State.LEFT], State.FAILED)
    if values.states is None:
        values.refuse_subtotals()
        example = column.text(int((running | found).argmax()))
        values.reading.status_statement = (
            f"a mark, as in '{example}', read as no failure at that age"
        )
    else:
        values.check_states()
        contradicts = (running | found) & (running != (values.states == State.RUNNING))
        values.faults.add(contradicts, column, "contradicts the status")
        states = np.where(running | found, states, values.states)
    return values.lives(values.ages("lifetime"), states, values.optional_counts())


def from_signed_ages(values: Values) -> Units:
    signed = values.numbers("signed")
    values.reading.status_statement = "negative ages read as still running"
    states = np.where(signed < 0, State.RUNNING, State.FAILED)
    return values.lives(
        values.scaled(np.abs(signed), "signed"), states, values.optional_counts(), "signed"
    )


def from_codes(values: Values) -> Units:
    if any(column.name == "tr" and set(column.sample) - {"inf"} for column in values.table.columns):
        raise ReadError("Column 'tr' gives right truncation, which Demandlife cannot allow for.")
    codes = values.numbers("codes")
    states = np.select(
        [codes == code for code in _SURPYVAL_CODES], list(_SURPYVAL_CODES.values()), State.UNKNOWN
    )
    cause = "is not 0, 1 or -1. For intervals, give two columns, xl and xr"
    values.faults.add(states == State.UNKNOWN, values.roles["codes"], cause)
    values.reading.status_statement = (
        "as in surpyval, 0 read as failed, 1 as still running and -1 as failed by then"
    )
    return values.lives(values.ages("lifetime"), states, values.optional_counts())


def from_bands(values: Values) -> Units:
    counts = values.optional_counts()
    weights = np.ones(len(values.table.rows)) if counts is None else counts
    if values.states is None:
        values.refuse_subtotals()
        running = np.isinf(spans(values)[1])
        values.reading.status_statement = "all taken as failed, but for a band with no end"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    return failures_and_survivors_in(values, weights * ~running, weights * running)


def from_one_inspection(values: Values) -> Units:
    """Current-status data: a unit that was found failed had failed at some earlier age."""
    assert values.states is not None
    values.check_states()
    states = np.where(values.states == State.RUNNING, State.RUNNING, State.LEFT)
    values.reading.status_statement += ", at some time before its inspection if failed"
    return values.lives(
        values.ages("inspected_at"), states, values.optional_counts(), "inspected_at"
    )


def from_bounds(values: Values) -> Units:
    """An open end is blank, `*`, `.` or infinite, or -1. Equal ages are a failure at that age."""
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


def from_last_inspections(values: Values) -> Units:
    values.refuse_successes()
    unseen = values.is_any("last_ok", vocabulary.PLACEHOLDERS)
    if values.states is None:
        running = np.zeros(len(unseen), dtype=bool)
        values.reading.status_statement = "all taken as failed"
    else:
        values.check_states()
        running = values.states == State.RUNNING
    last = values.ages("last_ok", optional=unseen)
    no_end = values.is_any("lifetime", vocabulary.PLACEHOLDERS) & running & ~unseen
    end = np.where(no_end, last, values.ages("lifetime", optional=no_end))
    values.faults.add(
        end < last, values.roles["lifetime"], f"comes before {quoted(values.roles['last_ok'].name)}"
    )
    values.failure_ages(end, ~running, "lifetime")
    lower = np.where(running | unseen, end, last)
    return values.units(lower, np.where(running, np.inf, end), values.optional_counts())


def from_two_lists(values: Values) -> Units:
    roles = [role for role in ("failures", "survivors") if role in values.roles]
    filled = {role: ~values.is_any(role, {"", "-", "–", "—", "*"}) for role in roles}
    counts, faults = values.optional_counts(), values.faults
    if len(roles) == 2:
        gaps = any((flags[1:] & ~flags[:-1]).any() for flags in filled.values())
        if gaps or counts is not None or values.entry is not None:
            both = filled["failures"] & filled["survivors"]
            faults.add(both, values.roles["survivors"], "is on the same row as a failure")
    if len(roles) == 1 or any(c.tags & {"serial", "id"} for c in values.table.columns):
        neither = ~np.logical_or.reduce(list(filled.values()))
        faults.add(neither, values.roles[roles[0]], "is not a number")
    parts = []
    for role in roles:
        ages = values.ages(role, optional=~filled[role])
        end = len(ages) - int(filled[role][::-1].argmax())
        values.refuse_bare_total(role, np.where(filled[role], ages, 0)[:end])
        if role == "failures":
            ages = values.failure_ages(ages, filled[role], role)
        upper = ages if role == "failures" else np.full(len(ages), np.inf)
        weights = np.where(filled[role], 1.0 if counts is None else counts, 0.0)
        parts.append(values.some(ages, upper, weights, filled[role]))
    if "survivors" not in roles:
        values.reading.warnings.append(
            "There is no column of survivors, so every unit is taken as failed."
        )
    values.reading.status_statement = "the failures' and survivors' columns hold lifetimes"
    return joined(parts)
