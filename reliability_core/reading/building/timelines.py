"""Events on each unit's own clock, cut into stretches that end at a failure or a replacement."""

from __future__ import annotations

from dataclasses import dataclass, fields

import numpy as np

from reliability_core.numerics.arrays import Array, Index, Mask
from reliability_core.reading.building.names import Names
from reliability_core.reading.building.values import Stretches, Units, Values
from reliability_core.reading.events import EventKind
from reliability_core.reading.problems import ReadError, Remedy, listed, quoted
from reliability_core.repairable import repair_named
from reliability_core.wording import counted


@dataclass
class Events:
    unit: Index
    age: Array
    """Cumulative, from when the unit was new."""
    kind: np.ndarray
    row: Index
    """Of the table."""

    def take(self, chosen: Mask | Index) -> Events:
        return Events(*(getattr(self, field.name)[chosen] for field in fields(self)))

    def joined(self, other: Events) -> Events:
        names = [field.name for field in fields(self)]
        return Events(*(np.append(getattr(self, name), getattr(other, name)) for name in names))

    def in_order(self) -> Events:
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


def require_ends(values: Values, events: Events, role: str) -> None:
    """A record that stops at a failure leaves out the service since, if the unit went on."""
    events = events.take(~np.isnan(events.age)).in_order()
    if values.options.ends_at_last_row or not len(events.age):
        return
    open_ended = np.isin(events.kind, (EventKind.REPLACEMENT, EventKind.INSTALLATION))
    if events.outlive_a_failure and not repair_named(values.options.repair).ignores_later_failures:
        open_ended |= events.kind == EventKind.FAILURE
    cause = (
        "is the last entry for its unit, which has no end of record. Add its present reading, as a "
        "row marked End or in a column of current readings"
    )
    remedy = Remedy("end each such record at its last row", "ends_at_last_row", True)
    rows = values.faults.at(events.row[open_ended & events.lasts])
    values.faults.add(rows, values.roles[role], cause, remedy)


def stretches_of(
    values: Values,
    names: Names,
    events: Events,
    begins: Array | None = None,
    inspected: bool = False,
) -> Units:
    """`begins` holds the age at which each unit's record does, if not 0.

    If `inspected`, a failure came at some time since the event before it.
    """
    events = _of_sound_units(values, names, events).in_order()
    retired = _leave_service(events)
    last_seen = np.where(events.firsts, 0.0, np.roll(events.age, 1))
    ending = _endings(values, events)
    closing = events.take(events.lasts)
    closing.kind = np.where(retired, EventKind.RETIREMENT, EventKind.END)
    # Each unit's closing comes after its other events, which are already in order.
    order = np.argsort(np.append(events.unit[ending], closing.unit), kind="stable")
    ends = events.take(ending).joined(closing).take(order)
    last_seen = np.append(last_seen[ending], closing.age)[order]

    failed, running = ends.kind == EventKind.FAILURE, ends.kind == EventKind.END
    before = np.where(ends.firsts, EventKind.INSTALLATION, np.roll(ends.kind, 1))
    repaired = before == EventKind.FAILURE
    start = np.where(ends.firsts, 0.0, np.roll(ends.age, 1))
    born = start[np.maximum.accumulate(np.where(repaired, 0, np.arange(len(start))))]
    if begins is not None:
        start = np.where(ends.firsts, begins[ends.unit], start)
    shelved = (before == EventKind.RETIREMENT) & (ends.kind == EventKind.INSTALLATION)
    kept = ((ends.age > start) & ~shelved) | running

    lower = np.where(failed & inspected, np.maximum(last_seen, start), ends.age)
    lower, age, entry = (np.round(ages - born, 9)[kept] for ages in (lower, ends.age, start))
    found = Stretches(names, born[kept], repaired[kept], running[kept])
    upper = np.where(failed[kept], age, np.inf)
    return Units(lower, upper, None, ends.row[kept], entry, worked_out=True, stretches=found)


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
        values.reading.warnings.append(f"A skipped row takes its whole unit with it: {which}.")
    return events.take(sound)


def _leave_service(events: Events) -> Mask:
    """For each unit. Where nothing is ever repaired, a failure is the end of the unit."""
    retired = events.kind[events.lasts] == EventKind.RETIREMENT
    if events.outlive_a_failure:
        return retired
    return retired | np.isin(
        events.unit[events.lasts], events.unit[events.kind == EventKind.FAILURE]
    )


def _endings(values: Values, events: Events) -> Mask:
    """The events that end a stretch. Failures of one unit at one age count once."""
    failures = events.kind == EventKind.FAILURE
    again = failures & ~events.firsts & (events.age == np.roll(events.age, 1))
    if again.any():
        values.reading.understood.append(
            f"Failures of one unit at one age count once, which leaves out "
            f"{counted(int(again.sum()), 'row')}"
        )
    return ~(again | np.isin(events.kind, (EventKind.SEEN, EventKind.END)))
