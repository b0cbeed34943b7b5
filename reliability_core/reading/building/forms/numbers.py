"""Numbers of units at each age, or in each band of ages."""

from __future__ import annotations

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading import vocabulary
from reliability_core.reading.building.values import Units, Values, joined
from reliability_core.reading.cells import Column, strings
from reliability_core.reading.numerals import band_ends
from reliability_core.reading.problems import ReadError
from reliability_core.reading.vocabulary import clean


def counted_once(values: Values) -> Units:
    values.refuse_subtotals()
    failures = values.counts_or_zero("failures")
    if "survivors" in values.roles:
        survivors = values.counts_or_zero("survivors")
    else:
        survivors = np.zeros(len(failures))
        values.reading.warn(
            "all_taken_as_failed",
            "With no survivors, every unit is taken as failed",
            "There is no column of survivors, so every unit is taken as failed.",
        )
    values.reading.status_statement = "the failures' and survivors' columns hold numbers of units"
    return failures_and_survivors_in(values, failures, survivors)


def life_table(values: Values) -> Units:
    role = "at_risk" if "at_risk" in values.roles else "still_running"
    column = values.roles[role]
    failures, counted = values.counts_or_zero("failures"), values.counts(role)
    listed = values.counts_or_zero("survivors") if "survivors" in values.roles else None
    before = counted
    if role == "still_running":
        before = counted + failures + (0 if listed is None else listed)
    # A row for each group in turn: each ends its own table.
    last = np.append(values.changes("group"), True)
    withdrawn = before - failures - np.where(last, 0, np.roll(before, -1))
    values.faults.add(
        withdrawn < 0, column, "is fewer than its failures and the units on the next row"
    )
    if listed is not None:
        wrong = np.where(last, listed > withdrawn, listed != withdrawn)
        values.faults.add(
            wrong, values.roles["survivors"], "does not match the fall in the units at risk"
        )
    values.faults.forbid_skipping("Each row of a life table depends on the next.")
    values.reading.status_statement = f"'{column.name}' counts the same units again on each row"
    return failures_and_survivors_in(values, failures, withdrawn.clip(0), ascending=~last[:-1])


def tested_once(values: Values) -> Units:
    if "passed" in values.roles:
        failures = values.counts_or_zero("failures")
        return found_at_ages(values, failures, values.counts_or_zero("passed"))
    tested, failures = values.counts("tested"), values.counts_or_zero("failures")
    values.faults.add(failures > tested, values.roles["failures"], "is more than were tested")
    return found_at_ages(values, failures, tested - failures)


def failed_so_far(values: Values) -> Units:
    total = values.counts("tested")
    return dwindling(values, total - values.counts("failed_so_far"), total[0], "failed_so_far")


def left_running(values: Values) -> Units:
    left = values.counts("still_running")
    if values.ages("lifetime")[0] > 0:
        raise ReadError("Add a first row with age 0 and the number of units at the start.")
    return dwindling(values, left, left[0], "still_running")


TESTED_ONCE = "each unit was tested once, and those found failed had failed by that age"


def spans(values: Values) -> tuple[Array, Array]:
    """Each row's two ages. They are equal for a plain age, and the second may be infinite."""
    if "lifetime" in values.roles:
        return (ages := values.ages("lifetime")), ages
    values.refuse_successes()
    if "band" in values.roles and "last_ok" not in values.roles:
        _split_bands(values)
    from_new = values.is_any("last_ok", vocabulary.PLACEHOLDERS) & ("band" not in values.roles)
    endless = values.is_any("first_failed", vocabulary.NO_END)
    lower = np.where(from_new, 0.0, values.ages("last_ok", optional=from_new))
    upper = np.where(endless, np.inf, values.ages("first_failed", optional=endless))
    values.faults.add(upper < lower, values.roles["first_failed"], "ends before it begins")
    return _closed_up(lower, upper), upper


def failures_and_survivors_in(
    values: Values, failures: Array, survivors: Array, ascending: Mask | None = None
) -> Units:
    """Failures lie within their band, and survivors reached its end, or its start if it has none.

    `ascending` marks the rows that must be followed by a later age.
    """
    lower, upper = spans(values)
    values.faults.suspect_running(survivors > 0)
    role = "lifetime" if "lifetime" in values.roles else "first_failed"
    shown = values.roles.get("band", values.roles[role])
    if ascending is not None:
        values.faults.add(
            np.append(False, ascending & (lower[1:] < lower[:-1])), shown, "is out of order"
        )
    values.faults.add(
        (failures > 0) & np.isinf(upper),
        shown,
        "has failures, but no end: give the age by which they came",
    )
    failed_by = values.failure_ages(upper, failures > 0, role)
    reached = np.where(np.isinf(upper), lower, upper)
    if role != "lifetime":
        values.reading.understood.append(
            "Survivors are taken to have reached the end of their band"
        )
    failed = values.some(np.where(lower == upper, failed_by, lower), failed_by, failures)
    return joined([failed, values.some(reached, np.full(len(reached), np.inf), survivors)])


def found_at_ages(values: Values, failures: Array, sound: Array) -> Units:
    """Each unit was seen once, so the failures came at some time before that age."""
    values.refuse_successes()
    values.refuse_subtotals()
    values.faults.suspect_running(sound > 0)
    ages = values.failure_ages(values.ages("lifetime"), failures > 0, "lifetime")
    values.reading.status_statement = "those found failed at an age had failed by then"
    found = values.some(values.start + 0 * ages, ages, failures)
    return joined([found, values.some(ages, np.full(len(ages), np.inf), sound)])


def dwindling(values: Values, left: Array, first: float, role: str) -> Units:
    """From the units still running at each age, of `first`. Each fall came since the last age."""
    values.refuse_successes()
    ages, failures = values.ages("lifetime"), -np.diff(left, prepend=first)
    before = np.append(0.0, ages[:-1])
    values.faults.add(ages < before, values.roles["lifetime"], "is out of order")
    values.faults.add(
        (failures < 0) | (left < 0), values.roles[role], "cannot follow the row above"
    )
    values.faults.forbid_skipping("Each row depends on the one above.")
    values.reading.status_statement = "failures came since the age on the row above"
    failed = values.some(before, values.failure_ages(ages, failures > 0, "lifetime"), failures)
    at_end = left * (np.arange(len(left)) == len(left) - 1)
    return joined([failed, values.some(ages, np.full(len(ages), np.inf), at_end)])


def _split_bands(values: Values) -> None:
    band = values.roles["band"]
    distinct, codes = band.encoded
    ends = [band_ends(clean(text)) for text in distinct.to_pylist()]
    values.faults.add(
        np.array([pair is None for pair in ends])[codes], band, "is not a band such as 0-200"
    )
    for side, role in enumerate(("last_ok", "first_failed")):
        texts = strings([pair[side] if pair else "0" for pair in ends])
        values.derive(role, Column(texts.take(codes), name=band.name, named=band.named))


def _closed_up(lower: Array, upper: Array) -> Array:
    """Bands such as 1-200 and 201-400 include their first demand, so they begin one before it."""
    closed = (lower < upper) & np.isfinite(upper)
    follows = (lower < upper) & np.isin(lower - 1, upper[closed])
    if not follows.any() or np.isin(lower[closed], upper[closed]).any():
        return lower
    return np.where(follows | (closed & (lower == 1)), lower - 1, lower)
