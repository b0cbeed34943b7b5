"""History: recurrent events, as stretches that end at each failure and replacement.

A repair model decides which lives those stretches are.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data.rows import Roster, Rows
from reliability_core.numerics.arrays import Array, Index, Mask


@dataclass(frozen=True)
class History:
    """Stretches come unit by unit, and in order of age."""

    stretches: Rows
    """With ages that run on through repairs, and start afresh at a replacement."""
    born: Array
    """The unit's cumulative demands when the part that serves in each stretch was new."""
    repaired: Mask
    """Whether a stretch begins with a repair."""
    after_gap: Mask
    """Whether it follows service that was not observed, in which the unit may have failed."""
    begins_at_a_repair: bool = False
    """Whether some units' installation is unknown, so that their ages count from a failure."""

    @property
    def roster(self) -> Roster:
        assert self.stretches.roster is not None
        return self.stretches.roster

    @property
    def units(self) -> int:
        return int(self._opens_a_unit.sum())

    @property
    def starts(self) -> Array:
        """In the unit's cumulative demands, as are `stops`."""
        return self.born + self.stretches.entry

    @property
    def stops(self) -> Array:
        return self.born + self.stretches.exits

    @property
    def has_repairs(self) -> bool:
        """Whether any unit was seen in service after a repair."""
        return bool((self.repaired & (self.stops > self.starts)).any())

    def with_replacements_marked(self) -> History:
        replaced = np.append((np.diff(self.born) > 0) & ~self._opens_a_unit[1:], False)
        roster = replace(self.roster, replaced=replaced[: len(self.born)])
        return replace(self, stretches=replace(self.stretches, roster=roster))

    def with_ages_from_the_last_repair(self) -> Rows:
        rows = self.stretches
        first = np.arange(len(self.born)) * ~np.roll(rows.go_on, 1)
        first = np.maximum.accumulate(first)  # The stretch with which each one's life began.
        at_repair = np.where(self.repaired, rows.entry, 0.0)[first]
        lower, upper, entry = (
            np.round(ages - at_repair, 9) for ages in (rows.lower, rows.upper, rows.entry)
        )
        roster = self.roster
        if dates := roster.dates:
            # A failure at a unit's first reading ends no stretch, and so has left no date.
            dated = ~self._opens_a_unit & np.roll(rows.failed, 1)
            failed_on = np.where(dated, np.roll(dates.ended, 1), np.nan)
            installed = np.where(self.repaired, failed_on, dates.installed)[first]
            dates = replace(dates, installed=installed, origin=dates.origin + at_repair)
            roster = replace(roster, dates=dates)
        return replace(rows, lower=lower, upper=upper, entry=entry, roster=roster)

    def up_to_the_first_failure(self) -> Rows:
        """Or up to the first gap, in which that may have come."""
        failed = self.stretches.failed.astype(int)
        earlier = np.cumsum(failed) - failed + np.cumsum(self.after_gap)
        before_the_unit = np.where(self._opens_a_unit, earlier - self.after_gap, 0)
        return self.stretches.only(earlier == np.maximum.accumulate(before_the_unit))

    def only(self, rows: Mask | Index) -> History:
        kept = self.born[rows], self.repaired[rows], self.after_gap[rows]
        return History(self.stretches.only(rows), *kept, self.begins_at_a_repair)

    def on_record(self) -> History:
        """Without the stretches that a cut in hindsight has left with a count of 0."""
        return self if (begun := self.stretches.count > 0).all() else self.only(begun)

    def without_harmless_gaps(self) -> History:
        """Where no unit is ever repaired, none can have failed unseen and still be there."""
        return self if self.has_repairs else replace(self, after_gap=np.zeros_like(self.after_gap))

    def by_part(self) -> dict[str, History]:
        members = self.stretches.part.members() if self.stretches.part else {}
        unlabelled = replace(self, stretches=replace(self.stretches, part=None))
        return {name: unlabelled.only(own) for name, own in members.items()}

    @property
    def _opens_a_unit(self) -> Mask:
        return np.diff(self.roster.unit, prepend=-1) != 0
