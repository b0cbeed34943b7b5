"""LifeData, the public face of a `Record`, and the functions by which the project opens it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, datetime
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data import cutting
from reliability_core.data.checks import (
    as_ages,
    as_bounds,
    as_column,
    as_labels,
    as_rows,
    distinct_lives,
    merged,
    require,
    tallied,
)
from reliability_core.data.history import History
from reliability_core.data.plant_prior import FEW_FAILURES, plant_prior
from reliability_core.data.record import Record, Repair, Source, source_of_part
from reliability_core.data.rows import Labels, Measure, Roster, Rows
from reliability_core.data.totals import Totals
from reliability_core.display import as_html
from reliability_core.errors import DataError
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Mask, sums_by
from reliability_core.numerics.quadrature import condense_intervals
from reliability_core.wording import counted, number, tally

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8
_MANY_INTERVALS = 1500


class LifeData:
    """The lives of units: failures, and survivors whose lives are right-censored.

    Args:
        demands: The demand on which each unit failed or, for a survivor, the number of demands
            that it has survived. Ages such as hours may have decimals.
        failed: True or 1 for a failure, and False or 0 for a survivor.
        count: How many units each row stands for.
        entry: The age at which each unit's record began (left truncation).
        group: The name of the population that each row belongs to.
        mode: The way in which each unit failed. A survivor's mode is ignored.

    Raises:
        DataError: A value cannot be used. The message names its row.

    Example:
        >>> rc.LifeData([12, 25, 60], failed=[1, 1, 0], count=[1, 1, 20])
        LifeData(22 units, 2 failed)
    """

    _record: Record

    def __init__(
        self,
        demands: ArrayLike,
        failed: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: ArrayLike | None = None,
        mode: ArrayLike | None = None,
    ) -> None:
        ages = as_ages("demands", demands)
        status = np.asarray(failed)
        if status.dtype != bool or status.shape != ages.shape:
            codes = as_column("failed", failed, len(ages))
            require((codes == 0) | (codes == 1), "failed", codes, "Use 1 or True, 0 or False.")
            status = codes == 1
        if entry is None and group is None and mode is None:
            ages, status, count = tallied(ages, status, count)
        rows = as_rows(ages, np.where(status, ages, np.inf), count, entry, "demands")
        object.__setattr__(self, "_record", _labelled(rows, group, mode))

    @classmethod
    def from_intervals(
        cls,
        last_ok: ArrayLike,
        first_failed: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: ArrayLike | None = None,
        mode: ArrayLike | None = None,
    ) -> LifeData:
        """Interval-censored lives, as from inspections.

        Args:
            last_ok: The age at which each unit was last seen to work.
            first_failed: The age at which it was found failed: None, NaN or infinity for a
                survivor. Equal bounds are a failure on exactly that demand.
            count: How many units each row stands for.
            entry: The age at which each unit's record began.
            group: The name of the population that each row belongs to.
            mode: The way in which each unit failed.

        Returns:
            The data.

        Raises:
            DataError: A value cannot be used. The message names its row.

        Example:
            >>> rc.LifeData.from_intervals(last_ok=[0, 10, 20], first_failed=[10, 20, None])
            LifeData(3 units, 2 failed)
        """
        if group is None and mode is None:
            lives = distinct_lives(last_ok, first_failed, count, entry)
            return from_record(Record(lives, lives))
        rows = as_rows(*as_bounds(last_ok, first_failed), count, entry, "first_failed")
        return from_record(_labelled(rows, group, mode))

    @classmethod
    def from_counts(
        cls,
        failures: ArrayLike,
        demands: ArrayLike,
        *,
        names: ArrayLike | None = None,
        years: ArrayLike | None = None,
    ) -> LifeData:
        """Totals of failures and demands for each plant, unit or year, with no ages.

        Args:
            failures: The number of failures on each row.
            demands: The number of demands on each row.
            names: What each row is of. A name may repeat, as for a plant in each year.
            years: The year of each row, with which a trend is tested.

        Returns:
            Data that `analyse` gives a probability of failure on demand, and no life. Where a
            member speaks of units, each demand counts as one.

        Raises:
            DataError: A value cannot be used. The message names its row.

        Example:
            >>> rc.LifeData.from_counts(failures=[2, 0, 7], demands=[410, 220, 980])
            LifeData(9 failures in 1,610 demands)
        """
        return from_totals(Totals.checked(failures, demands, names, years))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __eq__(self, other: object) -> bool:
        """Equal data hold the same units in the same groups, whatever their source or modes."""
        if not isinstance(other, LifeData):
            return NotImplemented
        if self._record.totals or other._record.totals:
            return self.to_frame().equals(other.to_frame())
        return self.groups == other.groups and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("lower", "upper", "count", "entry")
        )

    def __hash__(self) -> int:
        return hash((self.lower.tobytes(), self.count.tobytes()))

    def __repr__(self) -> str:
        if self._record.totals:
            return f"LifeData({size_of(self)})"
        return f"LifeData({self.units} units, {self.failures} failed)"

    def _repr_html_(self) -> str:
        table = self.to_frame()
        cells = table.head(_ROWS_SHOWN).itertuples(index=False)
        rows = [
            [cell if isinstance(cell, str) else number(cell, 6) for cell in row] for row in cells
        ]
        more = f"The first {_ROWS_SHOWN} of {len(table):,} rows." if len(rows) < len(table) else ""
        return as_html(describe(self), [more], [list(table), *rows])

    def to_frame(self, *, names: bool = False) -> pd.DataFrame:
        """The data as a table, in a form that `read_life_data` reads back.

        Args:
            names: Give a row for each life in the file, with its unit and the row on which it
                ends, in place of a row for each distinct observation.

        Returns:
            A new DataFrame.

        Example:
            >>> list(rc.LifeData([12, 60], failed=[1, 0]).to_frame())
            ['demands', 'failed', 'count']
        """
        from reliability_core.data import frames

        if totals := self._record.totals:
            return frames.of_totals(totals)
        return (frames.named_rows if names else frames.distinct_rows)(rows_of(self))

    def with_source(self, source: Source) -> LifeData:
        """The same data, with a record of where they came from.

        Args:
            source: The `source` of other data, or a changed copy of one.

        Returns:
            A copy.

        Example:
            >>> fans = rc.load_example("generator_fans")
            >>> rc.LifeData([450, 4600], failed=[1, 0]).with_source(fans.source).unit
            'hours'
        """
        return from_record(replace(self._record, source=source))

    def cut_at(self, day: str | date) -> LifeData:
        """The records as they stood at the end of an earlier day.

        Units that failed or left later are running, at the age that they had then. Units that
        were not yet on record are left out. A counter stands at its last reading by that day, and
        of records by the month or the year, only the periods that were over count.

        Args:
            day: Such as "2023-12-31", or a date.

        Returns:
            Other data, whose histories, parts, groups, modes and conditions are cut alike. Their
            `source` says so.

        Raises:
            DataError: The records are not dated, or begin after that day, or it is no day.

        Example:
            >>> lives = b"Installed,Failed on\\n2020-01-01,2021-06-01\\n2020-03-01,2024-05-01\\n"
            >>> rc.read_life_data(lives).cut_at("2023-12-31")
            LifeData(2 units, 1 failed)
        """
        try:
            last_day = min(datetime.fromisoformat(str(day)).date(), date(9999, 12, 30))
        except ValueError:
            raise DataError(f"cut_at needs a day such as 2025-03-31, not {day!r}.") from None
        return from_record(cutting.cut_at(self._record, last_day))

    @property
    def lower(self) -> Array:
        """With `upper`, the bounds of each distinct life.

        Equal bounds are a failure on that demand, an infinite `upper` is a survivor, and anything
        else is a failure after `lower` and no later than `upper` (interval censoring).
        """
        return self._record.distinct.lower

    @property
    def upper(self) -> Array:
        """The age by which each distinct life had failed, or infinity for a survivor."""
        return self._record.distinct.upper

    @property
    def count(self) -> Array:
        """The number of units with each distinct life."""
        return self._record.distinct.count

    @property
    def entry(self) -> Array:
        """The age at which the record of each distinct life began."""
        return self._record.distinct.entry

    @property
    def source(self) -> Source | None:
        """Where the data came from, if they were read from a file."""
        return self._record.source

    @property
    def failed(self) -> Mask:
        """Whether each distinct life ended in a failure."""
        return np.isfinite(self.upper)

    @property
    def exact(self) -> Mask:
        """Rows whose failure is known to the demand."""
        return self.lower == self.upper

    @lazy
    def units(self) -> int:
        """The number of lives. A repaired unit has one for each stretch of its history."""
        return int(self.count.sum())

    @lazy
    def failures(self) -> int:
        """The number of lives that ended in a failure."""
        return int(self.count[self.failed].sum())

    @property
    def survivors(self) -> int:
        """The number of lives that did not."""
        return self.units - self.failures

    @property
    def total_demands(self) -> float:
        """Demands on record: from entry to the failure, or to the last time known to work."""
        return float(self.count @ (self.lower - self.entry))

    @lazy
    def largest(self) -> float:
        """The greatest age in the data. Anything beyond it is extrapolation."""
        return float(np.where(self.failed, self.upper, self.lower).max())

    @lazy
    def earliest(self) -> float:
        """The least age at which a unit was on record. Anything before it is extrapolation too."""
        seen = self.failed | (self.lower > self.entry)
        return float(self.entry[seen].min()) if seen.any() else 0.0

    @lazy
    def whole(self) -> bool:
        """Whether every age is a whole number, as the discrete models need."""
        if self._record.whole is not None:
            return self._record.whole
        ages = np.concatenate([self.lower, self.upper, self.entry])
        return bool((np.floor(ages) == ages).all())

    @property
    def has_intervals(self) -> bool:
        """Whether any failure is known only to lie between two ages."""
        return bool((self.failed & ~self.exact).any())

    @property
    def unit(self) -> str:
        """What the ages count, such as "demands" or "hours"."""
        return self.source.unit if self.source else "demands"

    @property
    def group_names(self) -> tuple[str, ...]:
        """The names in the group column, if there is one."""
        return group.names if (group := self._record.rows.group) else ()

    @property
    def groups(self) -> dict[str, LifeData]:
        """The data of each group, by name. Empty without a group column."""
        return dict(self._groups)

    @property
    def modes(self) -> dict[str, LifeData]:
        """For each failure mode, all the units, with those that failed otherwise as survivors."""
        return dict(self._modes)

    @property
    def parts(self) -> dict[str, LifeData]:
        """The data of each kind of part, by name. Empty without a part column."""
        return dict(self._parts)

    @lazy
    def _parts(self) -> dict[str, LifeData]:
        record, source = self._record, self.source
        if record.totals:
            parts = {name: Record.of_totals(t) for name, t in record.totals.by_part().items()}
        else:
            rows, histories = (
                record.rows.by_part(),
                record.history.by_part() if record.history else {},
            )
            parts = {
                name: Record.of_rows(rows[name], histories.get(name), record.repair)
                for name in self._failures_by_part
            }
            prior = plant_prior(record.rows, self.whole) if parts else None
            for name in (
                name for name, own in self._failures_by_part.items() if own < FEW_FAILURES
            ):
                parts[name] = replace(parts[name], plant=prior)
        return {
            name: from_record(
                replace(part, whole=self.whole, source=source and source_of_part(source, name))
            )
            for name, part in parts.items()
        }

    @lazy
    def _failures_by_part(self) -> dict[str, int]:
        if totals := self._record.totals:
            return {name: part.all_failures for name, part in totals.by_part().items()}
        if (rows := self._record.rows).part is None:
            return {}
        failures = sums_by(rows.part.codes, rows.failures, len(rows.part.names))
        by_name = dict(zip(rows.part.names, failures.astype(int).tolist(), strict=True))
        return {name: by_name[name] for name in rows.part.used(rows.count > 0)}

    @lazy
    def _few_intervals(self) -> tuple[Array, Array, Array]:
        intervals = intervals_of(self)
        return condense_intervals(*intervals) if len(intervals[0]) > _MANY_INTERVALS else intervals

    @lazy
    def _groups(self) -> dict[str, LifeData]:
        rows = self._record.rows
        return split(self, rows, rows.group) if rows.group else {}

    @lazy
    def _modes(self) -> dict[str, LifeData]:
        if (rows := self._record.rows).mode is None:
            return {}
        return {
            name: derived(self, rows.counting_only(name)) for name in rows.mode.used(rows.failed)
        }


def _labelled(rows: Rows, group: ArrayLike | None, mode: ArrayLike | None) -> Record:
    """A caller's rows, with any labels. They are copied, since the caller may change them."""
    if group is None and mode is None:
        return Record(lives := merged(rows), lives)
    every = np.ones(len(rows.count), dtype=bool)
    groups = None if group is None else as_labels("group", group, every)
    modes = None if mode is None else as_labels("mode", mode, np.isfinite(rows.upper))
    return Record(merged(rows), replace(rows.take(every), group=groups, mode=modes))


def from_record(record: Record) -> LifeData:
    data = LifeData.__new__(LifeData)
    object.__setattr__(data, "_record", record)
    return data


def record_of(data: LifeData) -> Record:
    return data._record


def rows_of(data: LifeData) -> Rows:
    return data._record.rows


def intervals_of(data: LifeData) -> tuple[Array, Array, Array]:
    """The two ends and the count of each row of failures between inspections."""
    between = data.failed & ~data.exact
    return data.lower[between], data.upper[between], data.count[between]


def few_intervals(data: LifeData) -> tuple[Array, Array, Array]:
    """The same, or a few hundred that stand for them in a likelihood."""
    return data._few_intervals


def failures_by_part(data: LifeData) -> dict[str, int]:
    return data._failures_by_part


def unread_parts(data: LifeData) -> Mapping[str, str]:
    return data.source.unread_parts if data.source else {}


def has_several_parts(data: LifeData) -> bool:
    return len(failures_by_part(data)) + len(unread_parts(data)) > 1


def row_count(data: LifeData) -> int:
    return len(totals.names if (totals := totals_of(data)) else rows_of(data).count)


def roster_of(data: LifeData) -> Roster | None:
    return data._record.rows.roster


def conditions_of(data: LifeData) -> tuple[Labels | Measure, ...]:
    return data._record.rows.conditions


def has_modes(data: LifeData) -> bool:
    return data._record.rows.mode is not None


def history_of(data: LifeData) -> History | None:
    return data._record.history


def totals_of(data: LifeData) -> Totals | None:
    """What these data hold in place of lives, if they are totals."""
    return data._record.totals


def from_totals(totals: Totals) -> LifeData:
    return from_record(Record.of_totals(totals))


def from_rows(rows: Rows) -> LifeData:
    return from_record(Record.of_rows(rows))


def from_history(history: History, repair: Repair) -> LifeData:
    return from_record(Record.of_rows(repair.life_rows(history), history, repair))


def derived(data: LifeData, rows: Rows, same_scale: bool = True) -> LifeData:
    """Other rows from the same source. They have no history, since they are not its lives."""
    # Among decimal lifetimes, some rows that happen to be whole count no demands.
    whole = data.whole if same_scale or not data.whole else None
    return from_record(replace(Record.of_rows(rows), source=data.source, whole=whole))


def following(data: LifeData, earlier: LifeData) -> LifeData:
    """The same data, which know the earlier records that they bring up to date."""
    return from_record(replace(data._record, earlier=replace(earlier._record, earlier=None)))


def labelled_as_parts(data: LifeData, column: str) -> LifeData:
    record, history, source = data._record, history_of(data), data.source
    if history:
        history = replace(history, stretches=history.stretches.with_parts_from(column))
    if source:
        statement = f"The values of '{column}' are taken as kinds of part"
        source = replace(source, understood=(*source.understood, statement))
    rows = record.rows.with_parts_from(column)
    return from_record(replace(record, rows=rows, history=history, source=source))


def split(data: LifeData, rows: Rows, labels: Labels) -> dict[str, LifeData]:
    return {
        name: derived(data, replace(rows.only(filled), group=None))
        for name, members in labels.members().items()
        if len(filled := members[rows.count[members] > 0])
    }


def units_in(data: LifeData) -> int:
    """Fewer than the lives, where a unit has several."""
    roster = roster_of(data)
    if roster is None or not roster.worked_out or (rows_of(data).count != 1).any():
        return data.units
    return int(np.count_nonzero(np.bincount(roster.unit - roster.unit.min())))


def size_of(data: LifeData) -> str:
    """For example "497 units, 18 failed", or "4 units, 24 failures" if a unit has several lives."""
    if totals_of(data):
        return f"{counted(data.failures, 'failure')} in {data.total_demands:,.0f} {data.unit}"
    if (units := units_in(data)) == data.units:
        return tally(units, data.failures)
    return f"{counted(units, 'unit')}, {counted(data.failures, 'failure')}"


def extent_of(data: LifeData) -> str:
    """The same, with the greatest age if there are ages."""
    size = size_of(data)
    return size if totals_of(data) else f"{size}, ages up to {number(data.largest)}"


def describe(data: LifeData) -> str:
    """For example "valves.xlsx: 497 units, 18 failed"."""
    size = size_of(data)
    if has_several_parts(data):
        kinds = len(failures_by_part(data)) + len(unread_parts(data))
        size = f"{kinds:,} kinds of part, {counted(data.failures, 'failure')}"
    return f"{data.source.name}: {size}" if data.source else size


def running_mask(rows: Rows) -> Mask:
    running = np.isinf(rows.upper) & (rows.count > 0)
    return running if rows.roster is None else running & rows.roster.running
