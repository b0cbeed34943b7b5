"""LifeData as plain values, and back. What comes back is checked as any input is.

These keys are part of the study format. A change to them needs a new version of it.
"""

from __future__ import annotations

import base64
import re
import zlib
from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np

from reliability_core.data.checks import as_ages, as_counts
from reliability_core.data.dates import Clock, Dates, Period
from reliability_core.data.history import History
from reliability_core.data.life_data import (
    LifeData,
    from_rows,
    from_totals,
    history_of,
    rows_of,
    totals_of,
)
from reliability_core.data.provenance import Source
from reliability_core.data.rows import Labels, Measure, Roster, Rows
from reliability_core.data.totals import Totals
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading import limits
from reliability_core.repairable import REPAIR_MODELS, repair_named, repair_of

Plain = dict[str, Any]

_MOST_READINGS = 4 * limits.MAX_ROWS
_FARTHEST_TIME = 1e9


def to_plain(data: LifeData) -> Plain:
    plain: Plain = {"source": data.source and asdict(data.source)}
    if totals := totals_of(data):
        counts = {name: _list(getattr(totals, name)) for name in ("failures", "demands", "times")}
        labels = {"names": totals.names, "clock": totals.clock, "parts": totals.parts}
        return plain | {"totals": counts | labels}
    if history := history_of(data):
        marks = {name: _list(getattr(history, name)) for name in ("born", "repaired", "after_gap")}
        plain["history"] = marks | {"begins_at_a_repair": history.begins_at_a_repair}
    rows = history.stretches if history else rows_of(data)
    columns: Plain = {
        name: _list(getattr(rows, name)) for name in ("lower", "upper", "entry", "count")
    }
    columns |= {
        "group": _column(rows.group),
        "mode": _column(rows.mode),
        "part": _column(rows.part),
    }
    columns |= {"conditions": [*map(_column, rows.conditions)], "roster": _roster(rows.roster)}
    return plain | {"rows": columns, "repair": repair_of(data).key or None}


def _list(values: np.ndarray | None) -> list[Any] | None:
    """Whole numbers go without a point, and what is infinite or missing as None."""
    if values is None:
        return None
    finite = np.isfinite(values)
    known = values[finite]
    cells = np.full(len(values), None, dtype=object)
    whole = (known == np.floor(known)).all() and np.abs(known * 1.0).max(initial=0) < 2**53
    cells[finite] = known.astype(np.int64) if whole else known
    return cells.tolist()


def _column(column: Labels | Measure | None) -> Plain | None:
    if isinstance(column, Labels):
        return {"column": column.column, "names": list(column.names), "codes": _list(column.codes)}
    return None if column is None else {"column": column.column, "values": _list(column.values)}


def _roster(roster: Roster | None) -> Plain | None:
    if roster is None:
        return None
    used, unit = np.unique(roster.unit, return_inverse=True)
    if roster.names is None:
        unit = roster.unit  # Such a unit is known by its number.
    columns = {
        "unit": unit,
        "running": roster.running,
        "line": roster.line,
        "per_year": roster.per_year,
    }
    return {
        "names": None if roster.names is None else roster.names.take(used).to_pylist(),
        **{name: _list(values) for name, values in columns.items()},
        "worked_out": roster.worked_out,
        "dates": roster.dates and _dates(roster.dates, used, renumbered=roster.names is not None),
    }


def _dates(dates: Dates, units: Index, renumbered: bool) -> Plain:
    """With the readings of these units alone, which may now be known by their positions."""
    plain: Plain = {k: _packed(getattr(dates, k)) for k in ("installed", "ended", "origin")}
    plain |= {"period": dates.period, "column": dates.column, "has_years": dates.has_years}
    if (clock := dates.clock) is None:
        return plain | {"clock": None}
    kept = np.isin(clock.unit, units)
    unit = units.searchsorted(clock.unit[kept]) if renumbered else clock.unit[kept]
    readings = {"unit": unit, "age": clock.age[kept], "time": clock.time[kept]}
    about = {"size": len(unit), "lists_demands": clock.lists_demands}
    return plain | {"clock": about | {name: _packed(own) for name, own in readings.items()}}


def _packed(values: np.ndarray) -> str:
    """Exactly, and as one text, so that millions of dates do not count against a study's limit.

    The bits of each double are taken as an integer, less the one before. Those differences are
    laid out byte by byte, least significant first, then compressed by zlib and put in base 64.
    """
    steps = np.diff(values.astype("<f8").view("<i8"), prepend=0).astype("<i8")
    return base64.b64encode(
        zlib.compress(steps.view(np.uint8).reshape(-1, 8).T.tobytes(), 1)
    ).decode()


def _unpacked(text: str, size: int) -> Array:
    """No more is inflated than `size` numbers need."""
    try:
        content = zlib.decompressobj().decompress(base64.b64decode(text), 8 * size + 1)
    except zlib.error:
        content = b""
    _require(len(content) == 8 * size, "columns' lengths")
    steps = np.frombuffer(content, np.uint8).reshape(8, size).T.copy().view("<i8").ravel()
    return np.cumsum(steps).astype("<i8").view("<f8")


def from_version_1(plain: Plain) -> Plain:
    """It had no description, no parts, and no gaps in a history."""
    if plain["source"] is not None:
        plain["source"]["description"] = None
    if "totals" in plain:
        plain["totals"]["parts"] = None
    else:
        plain["rows"]["part"] = None
    if "history" in plain:
        no_gaps = [0] * len(plain["history"]["born"])
        plain["history"] |= {"after_gap": no_gaps, "begins_at_a_repair": False}
    return plain


def from_version_2(plain: Plain) -> Plain:
    """It had no dates, and no list of the columns set aside."""
    if plain["source"] is not None:
        plain["source"]["set_aside"] = {}
    if "rows" in plain and plain["rows"]["roster"] is not None:
        plain["rows"]["roster"]["dates"] = None
    return plain


def from_version_3(plain: Plain) -> Plain:
    """It had no list of the parts that could not be read."""
    if plain["source"] is not None:
        plain["source"]["unread_parts"] = {}
    return plain


def from_plain(plain: Plain) -> LifeData:
    """Raises ValueError, TypeError or KeyError if they are not what `to_plain` gives."""
    if "totals" in plain:
        data = _read_totals(plain["totals"])
    else:
        rows, repair = _read_rows(plain["rows"]), plain["repair"]
        _require(repair is None or (repair in REPAIR_MODELS and rows.roster is not None), "repair")
        if "history" in plain:
            data = repair_named(repair).lives(_read_history(plain["history"], rows))
        else:
            data = from_rows(
                replace(rows, roster=rows.roster and replace(rows.roster, repair=repair))
            )
    return data if plain["source"] is None else data.with_source(_read_source(plain["source"]))


def _require(holds: Any, name: str) -> None:
    if not holds:
        raise ValueError(f"Its {name} cannot be right.")


def _texts(values: Any) -> tuple[str, ...]:
    _require(isinstance(values, list | tuple) and all(isinstance(v, str) for v in values), "texts")
    return tuple(text.encode("utf-8", "replace").decode() for text in values)


def _numbers(values: Any, size: int) -> Array:
    _require(isinstance(values, list) and len(values) == size, "columns' lengths")
    numbers = np.array(values, dtype=float)
    _require(numbers.ndim == 1, "columns")
    return numbers


def _positions(values: Any, size: int, least: int, bound: float) -> Index:
    numbers = _numbers(values, size)
    _require(
        ((numbers >= least) & (numbers < bound) & (numbers == np.floor(numbers))).all(), "codes"
    )
    return numbers.astype(np.intp)


def _read_source(plain: Plain) -> Source:
    name, unit, credit = _texts([plain["name"], plain["unit"], plain["credit"]])
    # The unit is shown unescaped, since the reader makes it of letters and digits alone.
    _require(re.fullmatch(r"[\w ,.+-]{1,80}", unit), "unit of life")
    digest = plain["sha256"] and _texts([plain["sha256"]])[0]
    _require(isinstance(plain["options"], dict), "reading options")
    understood, warnings = _texts(plain["understood"]), _texts(plain["warnings"])
    description = plain["description"]
    _require(isinstance(description, dict | None), "description")
    options = plain["options"]
    reasons = _reasons(plain["set_aside"]), _reasons(plain["unread_parts"])
    return Source(name, digest, unit, understood, warnings, options, credit, description, *reasons)


def _reasons(plain: Plain) -> dict[str, str]:
    return dict(zip(_texts([*plain.keys()]), _texts([*plain.values()]), strict=True))


def _read_totals(plain: Plain) -> LifeData:
    names = _texts(plain["names"])
    failures, demands = (
        as_counts(_numbers(plain[k], len(names)), len(names)) for k in ("failures", "demands")
    )
    times = plain["times"] and as_ages("times", _numbers(plain["times"], len(names)))
    _require(
        ((demands > 0) & (failures <= demands)).all() and plain["clock"] in ("year", "age"),
        "totals",
    )
    parts = plain["parts"] and _texts(plain["parts"])
    _require(parts is None or len(parts) == len(names), "parts")
    return from_totals(Totals(failures, demands, names, times, plain["clock"], parts))


def _read_rows(plain: Plain) -> Rows:
    size = len(plain["lower"])
    lower, upper, entry, count = (
        _numbers(plain[k], size) for k in ("lower", "upper", "entry", "count")
    )
    LifeData.from_intervals(lower, upper, count, entry)
    rows = Rows(lower, np.where(np.isnan(upper), np.inf, upper), entry, count)
    group, mode, part = (
        plain[k] and _read_labels(plain[k], size, k == "mode") for k in ("group", "mode", "part")
    )
    _require(mode is None or (mode.codes[rows.failed] >= 0).all(), "failure modes")
    conditions = tuple(
        _read_labels(c, size)
        if "codes" in c
        else Measure(_texts([c["column"]])[0], _numbers(c["values"], size))
        for c in plain["conditions"]
    )
    roster = plain["roster"] and _read_roster(plain["roster"], size)
    return replace(rows, group=group, mode=mode, conditions=conditions, roster=roster, part=part)


def _read_labels(plain: Plain, size: int, may_lack: bool = False) -> Labels:
    column, *names = _texts([plain["column"], *plain["names"]])
    _require(len(set(names)) == len(names), "names")
    return Labels(column, tuple(names), _positions(plain["codes"], size, -may_lack, len(names)))


def _read_roster(plain: Plain, size: int) -> Roster:
    import pyarrow as pa

    names = None if plain["names"] is None else pa.array(_texts(plain["names"]), pa.string())
    unit = _positions(plain["unit"], size, 0, 1e7 if names is None else len(names))
    running, line = (
        _positions(plain["running"], size, 0, 2) == 1,
        _positions(plain["line"], size, 0, 1e9),
    )
    per_year = plain["per_year"] and _numbers(plain["per_year"], size)
    _require(per_year is None or not ((per_year < 0) | np.isinf(per_year)).any(), "usage rates")
    dates = None if plain["dates"] is None else _read_dates(plain["dates"], unit)
    return Roster(unit, names, running, line, per_year, None, bool(plain["worked_out"]), dates)


def _read_dates(plain: Plain, unit: Index) -> Dates:
    installed, ended, origin = (
        _unpacked(plain[k], len(unit)) for k in ("installed", "ended", "origin")
    )
    clock = None if plain["clock"] is None else _read_clock(plain["clock"], unit)
    _require(plain["period"] in get_args(Period), "period")
    _require(_are_times(installed[~np.isnan(installed)]), "dates")
    _require(_are_times(ended) if clock else np.isnan(ended).all(), "dates")
    column, has_years = _texts([plain["column"]])[0], bool(plain["has_years"])
    return Dates(
        installed, ended, as_ages("origin", origin), clock, plain["period"], column, has_years
    )


def _read_clock(plain: Plain, units: Index) -> Clock:
    size = plain["size"]
    _require(type(size) is int and 0 < size <= _MOST_READINGS, "clock")
    unit, age, time = (_unpacked(plain[k], size) for k in ("unit", "age", "time"))
    _require(np.array_equal(np.unique(unit), np.unique(units)) and _are_times(time), "clock")
    clock = Clock(unit.astype(np.intp), as_ages("age", age), time, bool(plain["lists_demands"]))
    _require(clock.runs_forwards, "clock")
    return clock


def _are_times(times: Array) -> bool:
    return bool((np.abs(times) < _FARTHEST_TIME).all())


def _read_history(plain: Plain, rows: Rows) -> History:
    size = len(rows.count)
    _require(rows.roster is not None and (rows.count == 1).all(), "history")
    history = History(
        rows,
        as_ages("born", _numbers(plain["born"], size)),
        _positions(plain["repaired"], size, 0, 2) == 1,
        _positions(plain["after_gap"], size, 0, 2) == 1,
        bool(plain["begins_at_a_repair"]),
    )
    steps = np.diff(history.roster.unit, prepend=-1)
    follows_a_failure = (steps == 0) & np.roll(rows.failed, 1)
    _require((steps >= 0).all() and not (history.repaired & ~follows_a_failure).any(), "history")
    return history
