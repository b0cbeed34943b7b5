"""LifeData: validated once, immutable, with equal rows merged into counts."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.rows import Labels, Rows
from reliability_core.display import as_html
from reliability_core.errors import DataError
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.wording import number, tally

if TYPE_CHECKING:
    import pandas as pd

MAX_LIFETIME = 1e12
MAX_COUNT = 1e12
_BLOCK = 2**16
_ROWS_SHOWN = 8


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
    """Kept only where there are labels."""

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
        ages = _ages("demands", demands)
        status = np.asarray(failed)
        if status.dtype != bool or status.shape != ages.shape:
            codes = _column("failed", failed, len(ages))
            _require((codes == 0) | (codes == 1), "failed", codes, "Use 1 or True, 0 or False.")
            status = codes == 1
        if entry is None and group is None and mode is None:
            ages, status, count = _tally(ages, status, count)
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
        lower = _ages("last_ok", last_ok)
        upper = _column("first_failed", first_failed, len(lower))
        upper = np.where(np.isnan(upper), np.inf, upper)
        _require(upper >= lower, "first_failed", upper, "It cannot come before last_ok.")
        _ages("first_failed", np.where(np.isinf(upper), 0.0, upper))
        plain = entry is None and group is None and mode is None
        if plain and ((exact := upper == lower) | np.isinf(upper)).all():
            lower, exact, count = _tally(lower, exact, count)
            upper = np.where(exact, lower, np.inf)
        data = cls.__new__(cls)
        data._store(lower, upper, count, entry, "first_failed", group, mode)
        return data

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
        _require(
            upper > 0,
            upper_name,
            upper,
            "A unit cannot fail before its first demand. If these values count the successes "
            "before the failure, add 1 to each failure.",
        )
        weights = np.ones(size) if count is None else _counts(count, size)
        entries = np.zeros(size) if entry is None else _ages("entry", entry, size)
        if entry is not None:
            _require(
                (entries <= lower) & (entries < upper),
                "entry",
                entries,
                "Records must begin while the unit is still known to work.",
            )
        rows = None
        if group is not None or mode is not None:
            groups = None if group is None else _labels("group", group, np.ones(size, dtype=bool))
            modes = None if mode is None else _labels("mode", mode, np.isfinite(upper))
            rows = Rows(lower.copy(), upper.copy(), entries.copy(), weights.copy(), groups, modes)
        columns = _merge([lower, upper, entries], weights)
        if not len(columns[0]):
            raise DataError("There are no units. Give at least one row with a count above 0.")
        for name, column in zip(("lower", "upper", "entry", "count"), columns, strict=True):
            column.flags.writeable = False
            self.__dict__[name] = column
        self.__dict__.update(source=None, _rows=rows)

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
        more = f"The first {_ROWS_SHOWN} of {len(table):,} rows." * (len(table) > _ROWS_SHOWN)
        return as_html(describe(self), [more], [list(table), *rows])

    def __setstate__(self, state: dict[str, Any]) -> None:
        self.__dict__.update(state)
        for column in (self.lower, self.upper, self.count, self.entry):
            column.flags.writeable = False

    def to_frame(self) -> pd.DataFrame:
        """A row for each distinct observation, in a form that `read_life_data` reads back."""
        import pandas as pd

        rows = rows_of(self)
        columns: dict[str, Any] = {"demands": rows.lower, "failed": np.isfinite(rows.upper)}
        if self.has_intervals:
            found = np.where(columns["failed"], rows.upper, np.nan)
            columns = {"last_ok": rows.lower, "first_failed": found}
        columns |= {"count": rows.count} | ({"entry": rows.entry} if self.entry.any() else {})
        for name, labels in (("group", rows.group), ("mode", rows.mode)):
            if labels:
                columns[name] = np.array([*labels.names, ""], dtype=object)[labels.codes]
        table = pd.DataFrame(columns)[rows.count > 0].astype({"count": np.int64})
        if self._rows is not None:
            keys = sorted(
                set(columns) - {"count"}, key=lambda key: (key != "group", list(columns).index(key))
            )
            table = table.groupby(keys, dropna=False, as_index=False).sum()[list(columns)]
        return table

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


def from_rows(rows: Rows) -> LifeData:
    entry = rows.entry if rows.entry.any() else None
    data = LifeData.from_intervals(rows.lower, rows.upper, rows.count, entry)
    data.__dict__["_rows"] = rows if rows.group or rows.mode or rows.conditions else None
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


def describe(data: LifeData) -> str:
    """For example "valves.xlsx: 497 units, 18 failed"."""
    size = tally(data.units, data.failures)
    return f"{data.source.name}: {size}" if data.source else size


def still_running(data: LifeData) -> LifeData | None:
    running = ~data.failed
    return LifeData(data.lower[running], False, data.count[running]) if running.any() else None


def _column(name: str, values: ArrayLike, size: int | None = None) -> Array:
    if np.asarray(values).dtype.kind in "mMc":
        raise DataError(f"{name} holds dates, durations or complex values. Give plain numbers.")
    try:
        column = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        for row, value in enumerate(np.asarray(values, dtype=object).ravel(), start=1):
            try:
                float(np.nan if value is None else value)
            except (TypeError, ValueError):
                raise DataError(
                    f"Row {row}, {name}: {value!r} is not a number. Correct it, or use "
                    "read_life_data, which reads words such as 'Failed'."
                ) from None
        raise DataError(f"{name} must be a flat list of numbers.") from None
    if column.ndim == 0:
        return np.full(1 if size is None else size, column)
    if column.ndim > 1:
        raise DataError(f"{name} must be a flat list. For many samples at once, use fit_many.")
    _require_length(name, len(column), size)
    return column


def _require_length(name: str, length: int, size: int | None) -> None:
    if size is not None and length != size:
        raise DataError(f"{name} has {length} values for {size} rows. Give one for each row.")


def _require(valid: Mask, name: str, values: Array, remedy: str) -> None:
    if not valid.all():
        row = int(np.argmin(valid))
        value = "a missing value" if np.isnan(values[row]) else f"{values[row]:.15g}"
        raise DataError(f"Row {row + 1}, {name}: {value} is not allowed. {remedy}")


def _ages(name: str, values: ArrayLike, size: int | None = None) -> Array:
    ages = _column(name, values, size)
    if not (ages.min(initial=0) >= 0 and ages.max(initial=0) <= MAX_LIFETIME):
        _require((ages >= 0) & (ages <= MAX_LIFETIME), name, ages, "Give a number from 0 to 1e12.")
    return ages


def _counts(values: ArrayLike, size: int) -> Array:
    counts = _column("count", values, size)
    valid = (counts >= 0) & (counts <= MAX_COUNT) & (counts == np.floor(counts))
    _require(valid, "count", counts, "Give a whole number of units, from 0 to 1e12.")
    return counts


def _labels(name: str, values: ArrayLike, needed: Mask) -> Labels:
    import pandas as pd

    labels = pd.Series(values)
    _require_length(name, len(labels), len(needed))
    codes, distinct = pd.factorize(labels)
    remedy = f"Name the {name} of every {'row' if needed.all() else 'failure'}."
    _require((codes >= 0) | ~needed, name, np.full(len(needed), np.nan), remedy)
    names, order = np.unique(np.array([*map(str, distinct)], dtype=object), False, True)
    return Labels(name, tuple(names), np.where(needed, np.append(order, -1)[codes], -1))


def _merge(keys: list[Array], weights: Array) -> list[Array]:
    """Sort rows by their keys and add up the weights of equal rows. Empty rows vanish."""
    order = np.lexsort(keys[::-1])
    order = order[weights[order] > 0]
    keys = [key[order] for key in keys]
    first = np.zeros(len(order), dtype=bool)
    first[:1] = True
    for key in keys:
        first[1:] |= key[1:] != key[:-1]
    starts = np.flatnonzero(first)
    return [*(key[starts] for key in keys), np.add.reduceat(weights[order], starts)]


def _tally(
    ages: Array, failed: Mask, count: ArrayLike | None
) -> tuple[Array, Mask, ArrayLike | None]:
    """Merge the usual large table, of short whole lifetimes, without sorting it.

    Any other table comes back as it is, and so does one with a fault, to keep its row numbers.
    """
    if len(ages) < 1000 or (top := ages.max()) > min(len(ages), _BLOCK):
        return ages, failed, count
    weights = None if count is None else _counts(count, len(ages))
    totals = np.zeros(2 * int(top) + 2)
    for start in range(0, len(ages), _BLOCK):
        rows = slice(start, start + _BLOCK)
        slots = ages[rows].astype(np.intp)
        if (slots != ages[rows]).any():
            return ages, failed, count
        slots += slots
        slots += failed[rows]
        totals += np.bincount(slots, None if weights is None else weights[rows], len(totals))
    if totals[1] or totals.max() > MAX_COUNT:
        return ages, failed, count
    used = np.flatnonzero(totals)
    return (used // 2).astype(float), used % 2 == 1, totals[used]
