"""Events on each unit's own clock, cut into stretches that end at a failure or a replacement.

The stretches become lives once it is known what a repair does.
"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data.dates import Dates
from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData, record_of
from reliability_core.data.record import AFTER_A_GAP
from reliability_core.data.rows import Rows
from reliability_core.errors import DataError
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Array, Index, Mask, sorted_by
from reliability_core.reading.building.calendar import Dating
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.building.values import Stretches, Units, Values
from reliability_core.reading.date_cells import written
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.vocabulary import EventKind
from reliability_core.repairable import REPAIR_MODELS, repair_named
from reliability_core.repairable.renewal import Renewal
from reliability_core.repairable.repair_model import RepairModel
from reliability_core.wording import counted


@dataclass
class Events:
    unit: Index
    age: Array
    """Cumulative, from when the unit was new."""
    kind: np.ndarray
    row: Index
    """Of the table."""
    time: Array | None = None
    """On the calendar, in a table with dates."""

    def take(self, chosen: Mask | Index) -> Events:
        return Events(*(column[chosen] for column in self._columns))

    def joined(self, other: Events) -> Events:
        return Events(*map(np.concatenate, zip(self._columns, other._columns, strict=True)))

    @property
    def _columns(self) -> list[np.ndarray]:
        return [
            self.unit,
            self.age,
            self.kind,
            self.row,
            *([] if self.time is None else [self.time]),
        ]

    def in_order(self) -> Events:
        if len(self.age) and (self.age == np.floor(self.age)).all():
            return self.take(sorted_by(self.unit, self.age * len(EventKind) + self.kind))
        return self.take(np.lexsort([self.kind, self.age, self.unit]))

    @property
    def firsts(self) -> Mask:
        """For events in order, as is `lasts`."""
        return np.diff(self.unit, prepend=-1) != 0

    @property
    def lasts(self) -> Mask:
        return np.diff(self.unit, append=-1) != 0

    @property
    def outlive_a_failure(self) -> bool:
        """Whether any unit, with its events in order, goes on after one."""
        failures = self.kind == EventKind.FAILURE
        final_age = self.age[self.lasts][np.cumsum(self.firsts) - 1]
        renewed = np.isin(np.roll(self.kind, -1), (EventKind.REPLACEMENT, EventKind.INSTALLATION))
        return bool((failures & ((self.age < final_age) | (renewed & ~self.lasts))).any())


def with_ends(values: Values, events: Events, role: str) -> Events:
    """With one at the age to which all units were seen, if that is given."""
    known = events.take(~np.isnan(events.age)).in_order()
    if not (end := values.options.run_out_at):
        _require_ends(values, known, role)
        return events
    values.reading.offers.add("run_out_at")
    values.reading.understood.append(f"Each record with no end of its own goes on to {end:,.12g}")
    cause = f"is beyond {end:,.12g}, the age to which the units were seen"
    values.faults.add(values.faults.at(known.row[known.age > end]), values.roles[role], cause)
    closing = [EventKind.END, EventKind.RETIREMENT]
    if not (values.options.repair or known.outlive_a_failure):
        closing.append(EventKind.FAILURE)
    ends = known.take(known.lasts & ~np.isin(known.kind, closing))
    ends.age, ends.kind = np.full(len(ends.age), end), np.full(len(ends.age), EventKind.END)
    return events.joined(ends)


def _require_ends(values: Values, events: Events, role: str) -> None:
    """A record that stops at a failure leaves out the service since, if the unit went on."""
    if values.options.ends_at_last_row or not len(events.age):
        return
    if events.unit[0] == events.unit[-1] and events.kind[-1] == EventKind.FAILURE:
        values.reading.warn(
            "ends_at_a_failure",
            "The record is taken to end at its last failure",
            "The record is taken to end at its last failure. If the system has run since, add a "
            "row for the end, or its risk comes out too high.",
        )
        return
    open_ended = np.isin(
        events.kind, (EventKind.REPLACEMENT, EventKind.INSTALLATION, EventKind.START)
    )
    if events.outlive_a_failure and not repair_named(values.options.repair).ignores_later_failures:
        open_ended |= events.kind == EventKind.FAILURE
    cause = (
        "is the last entry for its unit, which has no end of record. Add its present reading, as a "
        "row marked End or in a column of current readings"
    )
    rows = values.faults.at(events.row[open_ended & events.lasts])
    if rows.any():
        values.reading.offers.add("run_out_at")
        values.faults.offer(
            Remedy("say that all units were seen to one age", "run_out_at", "NUMBER")
        )
    remedy = Remedy("end each such record at its last row", "ends_at_last_row", True)
    values.faults.add(rows, values.roles[role], cause, remedy)


def stretches_of(
    values: Values,
    names: Names,
    events: Events,
    begins: Array | None = None,
    inspected: bool = False,
    dating: Dating | None = None,
    changes: Array | None = None,
) -> Units:
    """`begins` holds the age at which each unit's record does, if not 0.

    If `inspected`, a failure came at some time since the event before it. With `dating`, the
    events have times. `changes` has any age at which the conditions on each row of the table give
    way to others. A stretch ends there too, and the life goes on in the next.
    """
    events = _of_sound_units(values, names, events).in_order()
    events, observed = _in_windows(values, events)
    if values.faults.bad[events.row].any():
        events, observed = _in_windows(values, _of_sound_units(values, names, events))
    retired = _leave_service(events)
    last_seen = np.where(events.firsts, 0.0, np.roll(events.age, 1))
    ending = _endings(values, events, observed)
    if changes is not None:
        changing = (events.kind == EventKind.SEEN) & (events.age == changes[events.row])
        ending, events.kind = ending | changing, np.where(changing, EventKind.END, events.kind)
    closing = events.take(events.lasts)
    closing.kind = np.where(retired, EventKind.RETIREMENT, EventKind.END)
    if events.time is not None and len(events.time):
        # Rounding can give several days one age, and the record goes on to the last of them.
        closing.time = np.fmax.reduceat(events.time, np.flatnonzero(events.firsts))
    # Each unit's closing comes after its other events, which are already in order.
    order = np.argsort(np.append(events.unit[ending], closing.unit), kind="stable")
    ends = events.take(ending).joined(closing).take(order)
    last_seen = np.append(last_seen[ending], closing.age)[order]
    observed = np.append(observed[ending], observed[events.lasts])[order]

    failed, running = ends.kind == EventKind.FAILURE, ends.lasts & (ends.kind == EventKind.END)
    before = np.where(ends.firsts, EventKind.INSTALLATION, np.roll(ends.kind, 1))
    repaired = before == EventKind.FAILURE
    same_part = repaired | (before >= EventKind.END)
    start = np.where(ends.firsts, 0.0, np.roll(ends.age, 1))
    first_of_part = np.maximum.accumulate(np.where(same_part, 0, np.arange(len(start))))
    born = start[first_of_part]
    if begins is not None:
        start = np.where(ends.firsts, begins[ends.unit], start)
    shelved = (before == EventKind.RETIREMENT) & (ends.kind == EventKind.INSTALLATION)
    kept = ((ends.age > start) & observed & ~shelved) | running
    start = np.where(observed, start, ends.age)  # A unit last seen in a gap only has that age.
    after_gap = ((before == EventKind.START) | ~observed) & (start > born)
    if changes is not None:
        goes_on = (before == EventKind.END) & observed
        after_gap = after_gap[np.maximum.accumulate(np.where(goes_on, 0, np.arange(len(start))))]
    lower = np.where(failed & inspected, np.maximum(last_seen, start), ends.age)
    lower, age, entry = (np.round(ages - born, 9)[kept] for ages in (lower, ends.age, start))
    found = Stretches(names, born[kept], repaired[kept], running[kept], after_gap[kept])
    upper = np.where(failed[kept], age, np.inf)
    dates = _dates_of(ends, dating, first_of_part, born, kept) if dating else None
    rows = ends.row[kept]
    return Units(lower, upper, None, rows, entry, worked_out=True, dates=dates, stretches=found)


def _dates_of(
    ends: Events, dating: Dating, first_of_part: Index, born: Array, kept: Mask
) -> Dates | None:
    """A part was new when its first stretch began."""
    assert ends.time is not None
    began = np.where(ends.firsts, dating.installed[ends.unit], np.roll(ends.time, 1))
    return dating.dates(began[first_of_part][kept], ends.time[kept], born[kept])


def _in_windows(values: Values, events: Events) -> tuple[Events, Mask]:
    """The events, and whether the service that leads up to each was observed.

    A unit with no start of observation is observed throughout. Where one window ends as the next
    begins, neither mark is kept.
    """
    starts = events.kind == EventKind.START
    if not starts.any():
        return events, np.ones(len(starts), dtype=bool)
    unit = np.cumsum(events.firsts) - 1
    in_windows = (np.bincount(unit, starts) > 0)[unit]
    steps = starts.astype(int) - ((events.kind == EventKind.END) & in_windows)
    from_new = ~in_windows | (np.bincount(unit, steps) < 0)[unit]
    so_far = np.cumsum(steps)
    open_after = from_new + so_far - (so_far - steps)[events.firsts][unit]

    # The marks at one age act together, after all else at that age.
    opens_an_age = events.firsts | (events.age != np.roll(events.age, 1))
    age, closes_an_age = np.cumsum(opens_an_age) - 1, np.roll(opens_an_age, -1)
    before, after = (open_after - steps)[opens_an_age][age], open_after[closes_an_age][age]
    column = values.roles.get("start") or values.roles["status"]
    cause = "overlaps another period of this unit, or does not pair a start with an end"
    unpaired = (steps != 0) & ((after < 0) | (after > 1))
    values.faults.add(values.faults.at(events.row[unpaired]), column, cause)
    unseen = (events.kind == EventKind.FAILURE) & (before < 1)
    cause = "is a failure outside every window in which the unit was observed"
    values.faults.add(values.faults.at(events.row[unseen]), column, cause)

    marks = np.select(
        [after > before, after < before], [EventKind.START, EventKind.END], EventKind.SEEN
    )
    marked = np.where(closes_an_age, marks, EventKind.SEEN)
    return replace(events, kind=np.where(steps != 0, marked, events.kind)), before > 0


def _of_sound_units(values: Values, names: Names, events: Events) -> Events:
    """A history with a row missing would be wrong, so a bad row takes its unit with it."""
    faults = values.faults
    if not faults.bad.any():
        return events
    spoilt = np.unique(names.unit[faults.bad])
    sound = ~np.isin(events.unit, spoilt)
    if not sound.any():
        faults.resolve(False, values.reading)
        raise ReadError("No unit has a history that can be used. Correct the data.")
    if values.options.skip_bad_rows:
        which = listed((quoted(names.text(unit)) for unit in spoilt[:6].tolist()), len(spoilt))
        values.reading.warn(
            "units_skipped",
            f"Skipped rows take {counted(len(spoilt), 'whole unit')} with them",
            f"A skipped row takes its whole unit with it: {which}.",
            units=len(spoilt),
        )
    return events.take(sound)


def _leave_service(events: Events) -> Mask:
    """For each unit. Where nothing is ever repaired, a failure is the end of the unit."""
    kinds, unit = events.kind, np.cumsum(events.firsts) - 1
    at_the_end = events.age == events.age[events.lasts][unit]
    gone = at_the_end & (kinds == EventKind.RETIREMENT)
    refitted = at_the_end & np.isin(kinds, (EventKind.REPLACEMENT, EventKind.INSTALLATION))
    retired = (np.bincount(unit, gone) > 0) & (np.bincount(unit, refitted) == 0)
    if events.outlive_a_failure:
        return retired
    return retired | np.isin(
        events.unit[events.lasts], events.unit[events.kind == EventKind.FAILURE]
    )


def _endings(values: Values, events: Events, observed: Mask) -> Mask:
    """The events that end a stretch. Failures of one unit at one age count once."""
    failures = events.kind == EventKind.FAILURE
    again = failures & ~events.firsts & (events.age == np.roll(events.age, 1))
    if again.any():
        values.reading.understood.append(
            f"Failures of one unit at one age count once, which leaves out "
            f"{counted(int(again.sum()), 'row')}"
        )
        values.leave_out(events.row[again], "repeats a failure of its unit at the same age")
    # An end cuts a stretch only if the unit is later seen again, after a gap.
    pauses = ~events.lasts & ~np.roll(observed, -1)
    return ~(again | (events.kind == EventKind.SEEN) | ((events.kind == EventKind.END) & ~pauses))


_CHANCE = 1e-6
"""Of so long a silence, had the unit's rows gone on at their rate."""
_TIMES_THE_LONGEST_GAP = 3
"""Rows that come in bursts leave long gaps, which that chance does not allow for."""
_MOST_NAMED = 4


def end_silent_units(values: Values, names: Names, events: Events, ends: Events) -> Events:
    """The `ends` of the units still in service, moved to their last rows if the user says so.

    Ages are days. A unit is silent only if all its parts are.
    """
    if "part" in values.roles and "unit" in values.roles:
        names = names_of(values.roles["unit"])
    elif "part" in values.roles:
        names = Names(None, np.zeros_like(names.unit))
    last_heard = _last_days_of_the_silent(names.unit[events.row], events.age, ends.age[0])
    owner = names.unit[ends.row]
    if not (silent := ~np.isnan(last_heard[owner])).any():
        return ends
    reading, units = values.reading, np.unique(owner[silent])
    since = (f"{quoted(names.text(k))} on {written(last_heard[k])}" for k in units[:_MOST_NAMED])
    said = (
        f"The rows of {counted(len(units), 'unit')} stop long before the records end: "
        f"{listed(since, len(units), _MOST_NAMED)}."
    )
    reading.offers.add("silent_units")
    if values.options.silent_units == "left":
        reading.understood.append(f"{said} Each is taken to have left service then")
        ends.age = np.where(silent, last_heard[owner], ends.age)
        ends.kind = np.where(silent, EventKind.RETIREMENT, ends.kind)
    elif values.options.silent_units == "stayed":
        reading.understood.append(f"{said} Each is taken to have run on without a failure")
    else:
        reading.warn(
            "silent_units",
            f"The rows of {counted(len(units), 'unit')} stop long before the end",
            f"{said} Each counts as running since. If it left service, say that silent units did, "
            "or the risk will seem to fall with age.",
            remedies=[
                Remedy("take them as having left service", "silent_units", "left"),
                Remedy("take them as having run on", "silent_units", "stayed"),
            ],
            units=len(units),
        )
        choices = (Choice("They left service then", "left"), Choice("They ran on", "stayed"))
        question = Question(f"{said} What became of them?", "silent_units", choices)
        reading.doubt = reading.doubt or question
    return ends


def _last_days_of_the_silent(unit: Index, days: Array, end: float) -> Array:
    """For each unit, NaN unless it is silent."""
    size = unit.max() + 1
    first, last, longest = np.full(size, np.inf), np.full(size, -np.inf), np.zeros(size)
    np.minimum.at(first, unit, days)
    np.maximum.at(last, unit, days)
    in_use = np.flatnonzero(last > first)

    def is_unlikely(gaps: np.ndarray) -> Mask:
        unlikely = np.zeros(size, dtype=bool)
        active_share = (last - first)[in_use] / np.fmax(end - first, last - first)[in_use]
        unlikely[in_use] = active_share ** gaps[in_use] < _CHANCE
        return unlikely

    # Only the few units that could be silent need their rows put in order.
    rows = np.flatnonzero(is_unlikely(np.bincount(unit, minlength=size) - 1.0)[unit])
    rows = rows[np.lexsort([days[rows], unit[rows]])]
    gap = np.where(np.diff(unit[rows]) == 0, np.diff(np.floor(days[rows])), 0)
    np.maximum.at(longest, unit[rows][1:], gap)
    silent = is_unlikely(np.bincount(unit[rows][1:], gap > 0, size))
    return np.where(silent & (end - last > _TIMES_THE_LONGEST_GAP * longest), last, np.nan)


def question_about_repairs(why: str, history: History | None = None) -> AmbiguousDataError:
    """With the `history`, an answer that would leave it no life is not offered."""
    choices = []
    for key, model in REPAIR_MODELS.items():
        with suppress(ReadError):
            if history is not None and history.after_gap.any():
                lives_under(model, history)
            choices.append(Choice(model.statement, key))
    return AmbiguousDataError(Question(f"{why} What does a repair do?", "repair", tuple(choices)))


def repaired_data(values: Values, rows: Rows, stretches: Stretches) -> LifeData:
    reading, answer = values.reading, values.options.repair
    marks = stretches.born, stretches.repaired, stretches.after_gap
    history = History(rows, *marks, stretches.begins_at_a_repair).without_harmless_gaps()
    reading.history = history
    if history.has_repairs or answer:
        reading.offers.add("repair")
    if answer is None and history.has_repairs:
        units = counted(len(np.unique(history.roster.unit[history.repaired])), "unit")
        raise question_about_repairs(f"Records go on after a failure for {units}.", history)
    repair = repair_named(answer)
    if answer is not None:
        reading.understood.append(repair.statement)
    elif (rows.failed[:-1] & (np.diff(history.roster.unit) == 0)).any():
        repair = Renewal()
        reading.understood.append("Every failed part was replaced by a new one")
    data = lives_under(repair, history)
    reading.notices += record_of(data).losses_to_gaps()
    return data


def lives_under(repair: RepairModel, history: History) -> LifeData:
    """Raises a ReadError if gaps in the records leave this model no life."""
    try:
        return repair.lives(history)
    except DataError:
        if repair.keeps_age or not history.after_gap.any():
            raise
        raise ReadError(f"{AFTER_A_GAP}, so this answer about repairs leaves no life.") from None
