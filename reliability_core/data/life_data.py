"""LifeData: validated once, immutable, with equal rows merged into counts."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import replace
from operator import attrgetter
from typing import TYPE_CHECKING, Any, cast

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.checks import (
    MAX_COUNT,
    as_ages,
    as_column,
    as_counts,
    as_labels,
    require,
)
from reliability_core.data.history import History
from reliability_core.data.record import Source, merged, source_of_part, tallied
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

    Attributes:
        lower: With `upper`, the bounds of each distinct life. Equal bounds are a failure on that
            demand, an infinite `upper` is a survivor, and anything else is a failure after
            `lower` and no later than `upper` (interval censoring).
        upper: See `lower`.
        count: The number of units with each distinct life.
        entry: The age at which their records began.
        source: Where the data came from, if they were read from a file.

    Raises:
        DataError: A value cannot be used. The message names its row.

    Example:
        >>> rc.LifeData([12, 25, 60], failed=[1, 1, 0], count=[1, 1, 20])
        LifeData(22 units, 2 failed)
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    source: Source | None = None
    _rows: Rows | None = None
    """The rows before merging. They are kept only where there are labels or a roster."""
    _history: History | None = None
    """The histories that these lives were cut from, if any."""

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
        self._store(ages, np.where(status, ages, np.inf), count, entry, "demands", group, mode)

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
        lower = as_ages("last_ok", last_ok)
        upper = as_column("first_failed", first_failed, len(lower))
        upper = np.where(np.isnan(upper), np.inf, upper)
        require(upper >= lower, "first_failed", upper, "It cannot come before last_ok.")
        as_ages("first_failed", np.where(np.isinf(upper), 0.0, upper))
        plain = entry is None and group is None and mode is None
        if plain and ((exact := upper == lower) | np.isinf(upper)).all():
            lower, exact, count = tallied(lower, exact, count)
            upper = np.where(exact, lower, np.inf)
        data = cls.__new__(cls)
        data._store(lower, upper, count, entry, "first_failed", group, mode)
        return data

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

    def _store(
        self,
        lower: Array,
        upper: Array,
        count: ArrayLike | None,
        entry: ArrayLike | None,
        upper_name: str,
        group: ArrayLike | None,
        mode: ArrayLike | None,
    ) -> None:
        size = len(lower)
        require(
            upper > 0,
            upper_name,
            upper,
            "A unit cannot fail before its first demand. If these values count the successes "
            "before the failure, add 1 to each failure.",
        )
        weights = np.ones(size) if count is None else as_counts(count, size)
        entries = np.zeros(size) if entry is None else as_ages("entry", entry, size)
        if entry is not None:
            require(
                (entries <= lower) & (entries < upper),
                "entry",
                entries,
                "Records must begin while the unit is still known to work.",
            )
        rows = None
        if group is not None or mode is not None:
            groups = None if group is None else as_labels("group", group, np.ones(size, dtype=bool))
            modes = None if mode is None else as_labels("mode", mode, np.isfinite(upper))
            rows = Rows(lower.copy(), upper.copy(), entries.copy(), weights.copy(), groups, modes)
        columns = merged([lower, upper, entries], weights)
        if not len(columns[0]):
            raise DataError("There are no units. Give at least one row with a count above 0.")
        for name, column in zip(("lower", "upper", "entry", "count"), columns, strict=True):
            column.flags.writeable = False
            self.__dict__[name] = column
        self.__dict__["_rows"] = rows

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __eq__(self, other: object) -> bool:
        """Equal data hold the same units in the same groups, whatever their source or modes."""
        if not isinstance(other, LifeData):
            return NotImplemented
        return self.groups == other.groups and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("lower", "upper", "count", "entry")
        )

    def __hash__(self) -> int:
        return hash((self.lower.tobytes(), self.count.tobytes()))

    def __repr__(self) -> str:
        return f"LifeData({self.units} units, {self.failures} failed)"

    def _repr_html_(self) -> str:
        table = self.to_frame()
        cells = table.head(_ROWS_SHOWN).itertuples(index=False)
        rows = [
            [cell if isinstance(cell, str) else number(cell, 6) for cell in row] for row in cells
        ]
        more = f"The first {_ROWS_SHOWN} of {len(table):,} rows." if len(rows) < len(table) else ""
        return as_html(describe(self), [more], [list(table), *rows])

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for value in state.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False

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
        twin = copy.copy(self)
        for parts in ("_groups", "_modes", "_parts"):
            twin.__dict__.pop(parts, None)
        twin.__dict__["source"] = source
        return twin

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
        return self._rows.group.names if self._rows and self._rows.group else ()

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
        found = self._split_by_part()
        if (source := self.source) is None:
            return found
        return {name: own.with_source(source_of_part(source, name)) for name, own in found.items()}

    @lazy
    def _failures_by_part(self) -> dict[str, int]:
        if (rows := self._rows) is None or rows.part is None:
            return {}
        failures = sums_by(rows.part.codes, rows.count * rows.failed, len(rows.part.names))
        by_name = dict(zip(rows.part.names, failures.astype(int).tolist(), strict=True))
        return {name: by_name[name] for name in rows.part.used(rows.count > 0)}

    def _split_by_part(self) -> dict[str, LifeData]:
        rows, histories = rows_of(self).by_part(), self._history.by_part() if self._history else {}
        parts = {k: from_rows(rows[k], histories.get(k)) for k in self._failures_by_part}
        for part in parts.values():
            part.__dict__["whole"] = self.whole
        return parts

    @property
    def _row_count(self) -> int:
        return len(rows_of(self).count)

    @property
    def _size(self) -> str:
        if (units := units_in(self)) == self.units:
            return tally(units, self.failures)
        return f"{counted(units, 'unit')}, {counted(self.failures, 'failure')}"

    @property
    def _extent(self) -> str:
        return f"{self._size}, ages up to {number(self.largest)}"

    @lazy
    def _few_intervals(self) -> tuple[Array, Array, Array]:
        found = intervals_of(self)
        return condense_intervals(*found) if len(found[0]) > _MANY_INTERVALS else found

    @lazy
    def _groups(self) -> dict[str, LifeData]:
        rows = self._rows
        return split(self, rows, rows.group) if rows and rows.group else {}

    @lazy
    def _modes(self) -> dict[str, LifeData]:
        rows = self._rows
        if rows is None or rows.mode is None:
            return {}
        return {
            name: derived(self, rows.counting_only(name)) for name in rows.mode.used(rows.failed)
        }


class _HeldTotals(LifeData):
    """`Totals` as users hold them, since `from_counts` and `read_life_data` promise a LifeData.

    Only users read the members that describe lives. For those, each demand is one trial.
    """

    _totals: Totals

    def __init__(self, totals: Totals) -> None:
        self.__dict__["_totals"] = totals

    @lazy
    def _trials(self) -> LifeData:
        return LifeData([1, 1], [True, False], [self.failures, self.total_demands - self.failures])

    lower, upper, count, entry = (
        cast(Array, property(attrgetter(f"_trials.{name}")))
        for name in ("lower", "upper", "count", "entry")
    )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _HeldTotals) and self.to_frame().equals(other.to_frame())

    def __hash__(self) -> int:
        return hash((self.failures, self.total_demands))

    def __repr__(self) -> str:
        return f"LifeData({self._size})"

    def to_frame(self, *, names: bool = False) -> pd.DataFrame:
        from reliability_core.data import frames

        return frames.of_totals(self._totals)

    @lazy
    def failures(self) -> int:
        return self._totals.all_failures

    @property
    def total_demands(self) -> float:
        return self._totals.all_demands

    @lazy
    def whole(self) -> bool:
        return True

    @lazy
    def _failures_by_part(self) -> dict[str, int]:
        return {name: own.all_failures for name, own in self._totals.by_part().items()}

    def _split_by_part(self) -> dict[str, LifeData]:
        return {name: _HeldTotals(own) for name, own in self._totals.by_part().items()}

    @property
    def _row_count(self) -> int:
        return len(self._totals.names)

    @property
    def _size(self) -> str:
        return f"{counted(self.failures, 'failure')} in {self.total_demands:,.0f} {self.unit}"

    @property
    def _extent(self) -> str:
        return self._size


def rows_of(data: LifeData) -> Rows:
    return data._rows or Rows(data.lower, data.upper, data.entry, data.count)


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
    return data._row_count


def roster_of(data: LifeData) -> Roster | None:
    return data._rows.roster if data._rows else None


def conditions_of(data: LifeData) -> tuple[Labels | Measure, ...]:
    return data._rows.conditions if data._rows else ()


def has_modes(data: LifeData) -> bool:
    return data._rows is not None and data._rows.mode is not None


def history_of(data: LifeData) -> History | None:
    return data._history


def totals_of(data: LifeData) -> Totals | None:
    """What these data hold in place of lives, if they are totals."""
    return data._totals if isinstance(data, _HeldTotals) else None


def from_totals(totals: Totals) -> LifeData:
    if totals.all_demands > MAX_COUNT:
        raise DataError("The demands add up to more than the limit of 1e12.")
    if not totals.names:
        raise DataError("There are no demands. Give at least one row with some.")
    return _HeldTotals(totals)


def from_rows(rows: Rows, cut_from: History | None = None) -> LifeData:
    entry, count = rows.entry if rows.entry.any() else None, rows.count
    if cut_from and cut_from.begins_at_a_repair and rows.lower.any():
        # A unit that failed on the last day is running, but has not begun another life.
        count = np.where(np.isinf(rows.upper) & (rows.lower == 0), 0.0, count)
    data = LifeData.from_intervals(rows.lower, rows.upper, count, entry)
    worth_keeping = rows.group or rows.mode or rows.conditions or rows.roster or rows.part
    data.__dict__.update(_rows=rows if worth_keeping else None, _history=cut_from)
    return data


def derived(data: LifeData, rows: Rows, same_scale: bool = True) -> LifeData:
    """Other rows from the same source."""
    part = from_rows(rows)
    if same_scale or not data.whole:
        # Among decimal lifetimes, a part that happens to be whole counts no demands.
        part.__dict__["whole"] = data.whole
    part.__dict__["source"] = data.source
    return part


def labelled_as_parts(data: LifeData, column: str) -> LifeData:
    if history := history_of(data):
        history = replace(history, stretches=history.stretches.with_parts_from(column))
    found = from_rows(rows_of(data).with_parts_from(column), history)
    if (source := data.source) is None:
        return found
    said = f"The values of '{column}' are taken as kinds of part"
    return found.with_source(replace(source, understood=(*source.understood, said)))


def split(data: LifeData, rows: Rows, labels: Labels) -> dict[str, LifeData]:
    members = {name: own[rows.count[own] > 0] for name, own in labels.members().items()}
    return {
        name: derived(data, replace(rows.only(own), group=None))
        for name, own in members.items()
        if len(own)
    }


def units_in(data: LifeData) -> int:
    """Fewer than the lives, where a unit has several."""
    roster = roster_of(data)
    if roster is None or not roster.worked_out or (rows_of(data).count != 1).any():
        return data.units
    return int(np.count_nonzero(np.bincount(roster.unit - roster.unit.min())))


def size_of(data: LifeData) -> str:
    """For example "497 units, 18 failed", or "4 units, 24 failures" if a unit has several lives."""
    return data._size


def extent_of(data: LifeData) -> str:
    """The same, with the greatest age if there are ages."""
    return data._extent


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


def running_rows(data: LifeData) -> Rows:
    return (rows := rows_of(data)).take(running_mask(rows))
