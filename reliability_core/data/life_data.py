"""LifeData: validated once, immutable, with equal rows merged into counts."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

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
from reliability_core.data.merging import merged, tallied
from reliability_core.data.roster import Repair, Roster
from reliability_core.data.rows import Labels, Rows
from reliability_core.data.totals import Totals
from reliability_core.display import as_html
from reliability_core.errors import DataError
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.numerics.cubature import condense_intervals
from reliability_core.wording import counted, number, tally

if TYPE_CHECKING:
    import pandas as pd

_ROWS_SHOWN = 8
_MANY_INTERVALS = 1500


@dataclass(frozen=True)
class Source:
    """Where data came from and how they were read: what an auditor needs to repeat the reading."""

    name: str
    sha256: str | None = None
    unit: str = "demands"
    """What the lifetimes count, as a plural noun that fits after a number."""
    understood: tuple[str, ...] = ()
    """How columns and values were read, a short statement each."""
    warnings: tuple[str, ...] = ()
    """What a reader of the results must not miss."""
    options: Mapping[str, Any] = field(default_factory=dict)
    """The keywords that were given to `read_life_data`."""
    credit: str = ""


class LifeData:
    """Failures and survivors.

    `demands[i]` is the demand on which a unit failed or, where `failed[i]` is false, the number
    of demands that it has survived. `count` repeats a row, `entry` is the age at which records of
    the unit began, `group` names the population that it belongs to, and `mode` the way in
    which it failed. A survivor's mode is ignored.

    Rows are stored as bounds: `lower == upper` is a failure on that demand, an infinite `upper`
    a survivor, and anything else a failure after `lower` and no later than `upper`.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    source: Source | None
    _rows: Rows | None
    """Kept only where there are labels or a roster."""
    _history: History | None
    _totals: Totals | None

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
        """Inspection data: each unit worked at `last_ok` and had failed by `first_failed`.

        A survivor has None, NaN or infinity for `first_failed`. Equal bounds are a failure on
        exactly that demand.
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
        """Totals for each plant, unit or year, with no ages. Each demand is held as one trial."""
        trials = as_counts(demands, np.size(demands))
        failed = as_counts(failures, len(trials))
        require(trials > 0, "demands", trials, "Leave out a row with no demands.")
        require(failed <= trials, "failures", failed, "It cannot exceed the demands.")
        times = None if years is None else as_ages("years", years, len(trials))
        if names is None:
            names = np.arange(1, len(trials) + 1) if times is None else [f"{t:g}" for t in times]
        labels = as_labels("names", names, np.ones(len(trials), dtype=bool))
        return from_totals(
            Totals(failed, trials, tuple(labels.names[k] for k in labels.codes), times)
        )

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
        self.__dict__.update(source=None, _rows=rows, _history=None, _totals=None)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __eq__(self, other: object) -> bool:
        """Equal data hold the same units in the same groups, whatever their source or modes."""
        if not isinstance(other, LifeData):
            return NotImplemented
        if self._totals and other._totals:
            return self.to_frame().equals(other.to_frame())
        return self.groups == other.groups and all(
            np.array_equal(getattr(self, name), getattr(other, name))
            for name in ("lower", "upper", "count", "entry")
        )

    def __hash__(self) -> int:
        return hash((self.lower.tobytes(), self.count.tobytes()))

    def __repr__(self) -> str:
        if self._totals:
            return f"LifeData({size_of(self)})"
        return f"LifeData({self.units} units, {self.failures} failed)"

    def _repr_html_(self) -> str:
        table = self.to_frame()
        cells = table.head(_ROWS_SHOWN).itertuples(index=False)
        rows = [
            [cell if isinstance(cell, str) else number(cell, 6) for cell in row] for row in cells
        ]
        more = f"The first {_ROWS_SHOWN} of {len(table):,} rows." * (len(table) > _ROWS_SHOWN)
        return as_html(describe(self), [more], [list(table), *rows])

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for column in (self.lower, self.upper, self.count, self.entry):
            column.flags.writeable = False

    def to_frame(self, *, names: bool = False) -> pd.DataFrame:
        """A row for each distinct observation, in a form that `read_life_data` reads back.

        With `names`, a row for each life in a file: its unit, and the row on which it ends.
        """
        from reliability_core.data import frames

        if self._totals:
            return frames.of_totals(self._totals)
        return (frames.named_rows if names else frames.distinct_rows)(rows_of(self))

    def with_source(self, source: Source) -> LifeData:
        """The same data, with a record of where they came from."""
        twin = copy.copy(self)
        for parts in ("_groups", "_modes"):
            twin.__dict__.pop(parts, None)
        twin.__dict__["source"] = source
        return twin

    @property
    def failed(self) -> Mask:
        return np.isfinite(self.upper)

    @property
    def exact(self) -> Mask:
        """Rows whose failure is known to the demand."""
        return self.lower == self.upper

    @lazy
    def units(self) -> int:
        return int(self.count.sum())

    @lazy
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def survivors(self) -> int:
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
        return bool((self.failed & ~self.exact).any())

    @property
    def unit(self) -> str:
        return self.source.unit if self.source else "demands"

    @property
    def group_names(self) -> tuple[str, ...]:
        return self._rows.group.names if self._rows and self._rows.group else ()

    @property
    def groups(self) -> dict[str, LifeData]:
        """The data of each group, by name. Empty without a group column."""
        return dict(self._groups)

    @property
    def modes(self) -> dict[str, LifeData]:
        """For each failure mode, all the units, with those that failed otherwise as survivors."""
        return dict(self._modes)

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


def rows_of(data: LifeData) -> Rows:
    return data._rows or Rows(data.lower, data.upper, data.entry, data.count)


def intervals_of(data: LifeData) -> tuple[Array, Array, Array]:
    """The two ends and the count of each row of failures between inspections."""
    between = data.failed & ~data.exact
    return data.lower[between], data.upper[between], data.count[between]


def few_intervals(data: LifeData) -> tuple[Array, Array, Array]:
    """The same, or a few hundred that stand for them in a likelihood."""
    return data._few_intervals


def roster_of(data: LifeData) -> Roster | None:
    return rows_of(data).roster


def repair_of(data: LifeData) -> Repair | None:
    return roster.repair if (roster := roster_of(data)) else None


def history_of(data: LifeData) -> History | None:
    return data._history


def totals_of(data: LifeData) -> Totals | None:
    return data._totals


def from_totals(totals: Totals) -> LifeData:
    failures, demands = totals.failures.sum(), totals.demands.sum()
    if demands > MAX_COUNT:
        raise DataError("The demands add up to more than the limit of 1e12.")
    data = LifeData([1, 1], [True, False], [failures, demands - failures])
    data.__dict__["_totals"] = totals
    return data


def from_history(history: History, repair: Repair | None) -> LifeData:
    data = from_rows(history.lives(repair))
    data.__dict__["_history"] = history
    return data


def from_rows(rows: Rows) -> LifeData:
    entry = rows.entry if rows.entry.any() else None
    data = LifeData.from_intervals(rows.lower, rows.upper, rows.count, entry)
    data.__dict__["_rows"] = (
        rows if rows.group or rows.mode or rows.conditions or rows.roster else None
    )
    return data


def derived(data: LifeData, rows: Rows, same_scale: bool = True) -> LifeData:
    """Other rows from the same source."""
    part = from_rows(rows)
    if same_scale or not data.whole:
        # Among decimal lifetimes, a part that happens to be whole counts no demands.
        part.__dict__["whole"] = data.whole
    part.__dict__["source"] = data.source
    return part


def split(data: LifeData, rows: Rows, labels: Labels) -> dict[str, LifeData]:
    order = np.flatnonzero(rows.count > 0)
    order = order[np.argsort(labels.codes[order], kind="stable")]
    cuts = labels.codes[order].searchsorted(np.arange(1, len(labels.names)))
    parts = zip(labels.names, np.split(order, cuts), strict=True)
    return {
        name: derived(data, replace(rows.take(own), group=None)) for name, own in parts if len(own)
    }


def size_of(data: LifeData) -> str:
    """For example "497 units, 18 failed", or "4 units, 24 failures" if a unit has several lives."""
    if data._totals:
        return f"{counted(data.failures, 'failure')} in {data.total_demands:,.0f} {data.unit}"
    roster = roster_of(data)
    if roster is None or not roster.worked_out or (rows_of(data).count != 1).any():
        return tally(data.units, data.failures)
    units = int(np.count_nonzero(np.bincount(roster.unit)))
    if units == data.units:
        return tally(units, data.failures)
    return f"{counted(units, 'unit')}, {counted(data.failures, 'failure')}"


def describe(data: LifeData) -> str:
    """For example "valves.xlsx: 497 units, 18 failed"."""
    return f"{data.source.name}: {size_of(data)}" if data.source else size_of(data)


def running_rows(data: LifeData) -> Rows:
    rows = rows_of(data)
    running = np.isinf(rows.upper) & (rows.count > 0)
    return rows.take(running if rows.roster is None else running & rows.roster.running)


def still_running(data: LifeData) -> LifeData | None:
    rows = running_rows(data)
    return LifeData(rows.lower, False, rows.count) if len(rows.count) else None
