"""LifeData: validated once, immutable, with equal rows merged into counts."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.display import as_html
from reliability_core.errors import DataError
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, Mask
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
    the unit began, and `group` names the population that it belongs to.

    Rows are stored as bounds: `lower == upper` is a failure on that demand, an infinite `upper`
    a survivor, and anything else a failure after `lower` and no later than `upper`.
    """

    lower: Array
    upper: Array
    count: Array
    entry: Array
    source: Source | None
    _by_group: tuple[list[str], list[Array]] | None

    def __init__(
        self,
        demands: ArrayLike,
        failed: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: ArrayLike | None = None,
    ) -> None:
        ages = _ages("demands", demands)
        status = np.asarray(failed)
        if status.dtype != bool or status.shape != ages.shape:
            codes = _column("failed", failed, len(ages))
            _require((codes == 0) | (codes == 1), "failed", codes, "Use 1 or True, 0 or False.")
            status = codes == 1
        if entry is None and group is None:
            ages, status, count = _tally(ages, status, count)
        self._store(ages, np.where(status, ages, np.inf), count, entry, group, "demands")

    @classmethod
    def from_intervals(
        cls,
        last_ok: ArrayLike,
        first_failed: ArrayLike,
        count: ArrayLike | None = None,
        entry: ArrayLike | None = None,
        *,
        group: ArrayLike | None = None,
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
        if entry is None and group is None and ((exact := upper == lower) | np.isinf(upper)).all():
            lower, exact, count = _tally(lower, exact, count)
            upper = np.where(exact, lower, np.inf)
        data = cls.__new__(cls)
        data._store(lower, upper, count, entry, group, "first_failed")
        return data

    def _store(
        self,
        lower: Array,
        upper: Array,
        count: ArrayLike | None,
        entry: ArrayLike | None,
        group: ArrayLike | None,
        upper_name: str,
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
        by_group = None
        if group is not None:
            names, codes = _group_codes(group, size)
            by_group = names, _merge([codes.astype(float), lower, upper, entries], weights)
            _, lower, upper, entries, weights = by_group[1]
        columns = _merge([lower, upper, entries], weights)
        if not len(columns[0]):
            raise DataError("There are no units. Give at least one row with a count above 0.")
        for name, column in zip(("lower", "upper", "entry", "count"), columns, strict=True):
            column.flags.writeable = False
            self.__dict__[name] = column
        self.__dict__.update(source=None, _by_group=by_group)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("LifeData cannot be changed. Build a new one.")

    def __eq__(self, other: object) -> bool:
        """Equal data hold the same units in the same groups, wherever they came from."""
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

        parts = []
        for name, part in (self.groups or {"": self}).items():
            columns: dict[str, Any] = {"demands": part.lower, "failed": part.failed}
            if self.has_intervals:
                found = np.where(part.failed, part.upper, np.nan)
                columns = {"last_ok": part.lower, "first_failed": found}
            columns["count"] = part.count.astype(np.int64)
            columns |= {"entry": part.entry} if self.entry.any() else {}
            parts.append(pd.DataFrame(columns | ({"group": name} if self.group_names else {})))
        return pd.concat(parts, ignore_index=True)

    def with_source(self, source: Source) -> LifeData:
        """The same data, with a record of where they came from."""
        twin = copy.copy(self)
        twin.__dict__.pop("_groups", None)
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
        return tuple(self._by_group[0]) if self._by_group else ()

    @property
    def groups(self) -> dict[str, LifeData]:
        """The data of each group, by name. Empty without a group column."""
        return dict(self._groups)

    @lazy
    def _groups(self) -> dict[str, LifeData]:
        if self._by_group is None:
            return {}
        names, (codes, lower, upper, entry, count) = self._by_group
        cuts = np.searchsorted(codes, np.arange(len(names) + 1))
        groups = {}
        for name, rows in zip(names, map(slice, cuts[:-1], cuts[1:]), strict=True):
            if rows.stop > rows.start:
                part = LifeData.from_intervals(lower[rows], upper[rows], count[rows], entry[rows])
                # Among decimal lifetimes, a group that happens to be whole counts no demands.
                part.__dict__["whole"] = self.whole
                groups[name] = part.with_source(self.source) if self.source else part
        return groups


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


def _group_codes(group: ArrayLike, size: int) -> tuple[list[str], Index]:
    import pandas as pd

    labels = pd.Series(group)
    _require_length("group", len(labels), size)
    codes, distinct = pd.factorize(labels)
    _require(codes >= 0, "group", np.full(size, np.nan), "Name the group of every row.")
    names, order = np.unique(np.array([str(name) for name in distinct], dtype=object), False, True)
    return list(names), order[codes]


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
