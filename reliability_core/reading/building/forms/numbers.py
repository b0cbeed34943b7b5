"""Numbers of units at each age, or in each band of ages."""

import numpy as np

from reliability_core.reading.building.spans import (
    dwindling,
    failures_and_survivors_in,
    found_at_ages,
)
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.problems import ReadError


def counted_once(values: Values) -> Units:
    values.refuse_subtotals()
    failures = values.counts_or_zero("failures")
    if "survivors" in values.roles:
        survivors = values.counts_or_zero("survivors")
    else:
        survivors = np.zeros(len(failures))
        values.reading.warnings.append(
            "There is no column of survivors, so every unit is taken as failed."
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
