"""Record: all that is known of some units, as one immutable value, and where it came from.

Lives, the histories that they were cut from, their dates and any totals are fields of one `Record`.
`LifeData` is its public face.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

import numpy as np

from reliability_core.data.checks import MAX_COUNT, distinct_lives
from reliability_core.data.history import History
from reliability_core.data.plant_prior import PlantPrior
from reliability_core.data.rows import Rows
from reliability_core.data.totals import Totals
from reliability_core.errors import DataError
from reliability_core.notices import Notice

AFTER_A_GAP = "After service that was not observed, nobody knows when a unit last failed"
_LOST_TO_GAPS = "failures_lost_to_gaps"


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read: what an auditor needs to repeat the reading.

    Attributes:
        name: Of the file or the example.
        sha256: The digest of the file's bytes, or None where there was no file.
        unit: What the lifetimes count, as a plural noun that fits after a number.
        understood: How columns and values were read, a short statement each.
        warnings: What a reader of the results must not miss.
        options: The keywords that were given to `read_life_data`.
        credit: Whom an example comes from.
        description: What the table was taken to be, whether that was given or guessed, as
            keywords of `read_life_data`. With several tables, "tables" lists those of each.
        set_aside: The columns that might have set units apart and cannot, each with the reason.
        unread_parts: The kinds of part that have rows which cannot be used, each with the first
            such row. Nothing of them is in the data.
        notices: For each of the `warnings`, its code, summary, severity, values and remedies.
    """

    name: str
    sha256: str | None = None
    unit: str = "demands"
    understood: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    options: Mapping[str, Any] = field(default_factory=dict)
    credit: str = ""
    description: Mapping[str, Any] | None = None
    set_aside: Mapping[str, str] = field(default_factory=dict)
    unread_parts: Mapping[str, str] = field(default_factory=dict)
    notices: tuple[Notice, ...] = field(default=(), compare=False, repr=False)

    def __post_init__(self) -> None:
        """A warning that came as text alone, as from an older study, gets a plain notice."""
        given = {notice.text: notice for notice in self.notices}
        notices = tuple(
            given.get(text) or Notice("reading", "Check how the records were read", text)
            for text in self.warnings
        )
        object.__setattr__(self, "notices", notices)

    def with_notices(self, notices: Iterable[Notice]) -> Source:
        """A copy with other notices, and with their texts as its warnings.

        Args:
            notices: In place of the present ones.

        Returns:
            The copy.
        """
        notices = tuple(notices)
        return replace(self, warnings=tuple(notice.text for notice in notices), notices=notices)


def source_of_part(source: Source, part: str) -> Source:
    return replace(
        source,
        name=f"{source.name}, {part}",
        understood=(f"Only the part '{part}' of all that follows", *source.understood),
        description=source.description and {**source.description, "part": part},
        unread_parts={},
    )


class Repair(Protocol):
    """What a record needs of the repair model that made its lives out of its histories."""

    @property
    def keeps_age(self) -> bool: ...

    def life_rows(self, history: History) -> Rows: ...


@dataclass(frozen=True)
class Record:
    distinct: Rows
    """The lives in order, with equal ones merged into counts. Of totals, each demand is a life."""
    rows: Rows
    """The same before merging, with their labels, units and dates. Without any, `distinct`."""
    history: History | None = None
    repair: Repair | None = None
    """With a history: the model by which `rows` follow from it."""
    totals: Totals | None = None
    source: Source | None = None
    whole: bool | None = None
    """Whether the ages count whole demands, where the data that these came from decide that."""
    plant: PlantPrior | None = None
    """For one of a plant's parts that has few failures: what all the parts say of it."""
    earlier: Record | None = None
    """Those that these were read like, to say what is new. No study keeps them."""

    def __post_init__(self) -> None:
        lives = self.distinct
        for column in (lives.lower, lives.upper, lives.entry, lives.count):
            column.flags.writeable = False

    def __reduce__(self) -> tuple[Any, ...]:
        """By way of the constructor, so that a copy is read-only too."""
        return Record, tuple(vars(self).values())

    @classmethod
    def of_rows(
        cls, rows: Rows, history: History | None = None, repair: Repair | None = None
    ) -> Record:
        entry, count = rows.entry if rows.entry.any() else None, rows.count
        if history and history.begins_at_a_repair and rows.lower.any():
            # A unit that failed on the last day is running, but has not begun another life.
            count = np.where(np.isinf(rows.upper) & (rows.lower == 0), 0.0, count)
        distinct = distinct_lives(rows.lower, rows.upper, count, entry)
        worth_keeping = rows.group or rows.mode or rows.conditions or rows.roster or rows.part
        return cls(distinct, rows if worth_keeping else distinct, history, repair)

    @classmethod
    def of_totals(cls, totals: Totals) -> Record:
        failures, demands = totals.all_failures, totals.all_demands
        if demands > MAX_COUNT:
            raise DataError("The demands add up to more than the limit of 1e12.")
        if not totals.names:
            raise DataError("There are no demands. Give at least one row with some.")
        trials = distinct_lives([1, 1], [1, np.inf], [failures, demands - failures], None)
        return cls(trials, trials, totals=totals)

    def losses_to_gaps(self) -> list[Notice]:
        """A notice, if gaps in the histories cost the repair model some of the lives."""
        history, repair = self.history, self.repair
        if history is None or repair is None or repair.keeps_age or not history.after_gap.any():
            return []
        lost = int(history.stretches.failed.sum() - self.rows.failed.sum())
        text = (
            f"{AFTER_A_GAP}. So {lost:,} of the failures are left out, and so is any running unit "
            "that has not failed since."
        )
        summary = "Lives that began in a gap of the records are left out"
        return [Notice(_LOST_TO_GAPS, summary, text, values={"failures": lost})]

    def read_from(self, source: Source) -> Record:
        """With the source of other lives of these units, but with its own losses to gaps."""
        others = [notice for notice in source.notices if notice.code != _LOST_TO_GAPS]
        return replace(self, source=source.with_notices([*others, *self.losses_to_gaps()]))
