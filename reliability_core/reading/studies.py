"""The file of a saved study: JSON, with its version and a checksum round the content.

The keys written here are the study format, and a change to them needs a new version of it. What is
read back is checked as any input is.
"""

from __future__ import annotations

import base64
import hashlib
import json
import re
import zlib
from dataclasses import asdict, replace
from typing import Any, get_args

import numpy as np

from reliability_core.data.checks import as_ages, as_counts
from reliability_core.data.dates import Clock, ClockKind, Dates, Period
from reliability_core.data.history import History
from reliability_core.data.life_data import (
    LifeData,
    conditions_of,
    from_record,
    from_rows,
    from_totals,
    has_modes,
    history_of,
    record_of,
    roster_of,
    row_count,
    rows_of,
    totals_of,
)
from reliability_core.data.plant_prior import LOG_BETAS, PlantPrior
from reliability_core.data.record import Source
from reliability_core.data.rows import Labels, Measure, Roster, Rows
from reliability_core.data.totals import Totals, ends_of_years
from reliability_core.notices import Notice, Remedy, Severity
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading import limits
from reliability_core.reading.building.timelines import lives_under
from reliability_core.reading.options import Options
from reliability_core.reading.problems import ReadError, listed
from reliability_core.reading.reading import Reading
from reliability_core.repairable import REPAIR_MODELS, repair_named, repair_of

FORMAT, VERSION = "demandlife study", 6
SUFFIX = ".demandlife"

_SIGNATURE = re.compile(rb'(?:\xef\xbb\xbf)?\s*\{.{0,400}?"format"\s*:\s*"demandlife study"', re.S)
_MOST_VALUES = 25_000_000


def is_study(content: bytes, name: str) -> bool:
    return name.lower().endswith(SUFFIX) or bool(_SIGNATURE.match(content))


def fits_in_a_study(data: LifeData) -> bool:
    """Roughly, and without writing it."""
    history = history_of(data)
    rows = len(history.born) if history else row_count(data)
    columns = 4 + len(conditions_of(data)) + bool(data.group_names) + has_modes(data)
    if roster_of(data):
        columns += 7
    return columns * rows <= 0.8 * _MOST_VALUES


def packed(data: LifeData, choices: dict[str, Any]) -> bytes:
    body = _canonical({"choices": choices, "data": to_plain(data)})
    head = json.dumps(
        {"format": FORMAT, "version": VERSION, "sha256": hashlib.sha256(body).hexdigest()}
    )
    content = head[:-1].encode() + b',\n"study": ' + body + b"}\n"
    if len(content) > limits.MAX_BYTES or content.count(b",") > _MOST_VALUES:
        raise ValueError(
            "These data are too large for a study that could be opened again. Keep the original "
            "file, with the report, which lists every setting."
        )
    return content


def damaged(why: str) -> ReadError:
    return ReadError(
        f"The study is damaged. {why} Use another copy of it, or upload the original data again."
    )


def unpacked(content: bytes, options: Options, reading: Reading) -> LifeData:
    """The data. The rest of the study is left, unchecked, in `reading.choices`."""
    study, version = _opened(content)
    try:
        plain = study["data"]
        for migration in _MIGRATIONS[version - 1 :]:
            plain = migration(plain)
        data, reading.choices = from_plain(plain), dict(study["choices"])
    except (ValueError, TypeError, LookupError, AttributeError, OverflowError):
        raise damaged("Its data do not hold together.") from None
    if others := options.given().keys() - {"repair", "part", "cut_at"}:
        raise ReadError(
            f"A study holds its data as they were read, so {listed(sorted(others))} cannot be "
            "changed. Read the original file for that."
        )
    history = history_of(data)
    if history and history.has_repairs and not history.begins_at_a_repair:
        reading.offers.add("repair")
    if options.repair in (None, repair_of(data).key):
        return data
    if history is None or data.source is None or options.repair is None:
        raise ReadError("This study holds no histories, so it takes no answer about repairs.")
    if history.begins_at_a_repair:
        raise ReadError(
            "This study counts ages from units' first failures, which holds only if a repair "
            "renews. Read the original file for another answer."
        )
    repair, before = REPAIR_MODELS[options.repair], repair_of(data)
    # The first statement of a whole reading gives the size of the data, which the answer changes.
    is_whole = not (data.source.description or {}).keys() & {"part", "cut_at"}
    kept = [text for text in data.source.understood[is_whole:] if text != before.statement]
    source = replace(
        data.source,
        understood=(*kept, repair.statement),
        options={**data.source.options, "repair": repair.key},
        description=data.source.description and {**data.source.description, "repair": repair.key},
    )
    return from_record(record_of(lives_under(repair, history)).read_from(source))


def _opened(content: bytes) -> tuple[Any, int]:
    """The study, and its version."""
    if content.count(b",") + content.count(b"[") + content.count(b"{") > _MOST_VALUES + 1000:
        raise ReadError(f"The study holds more than the limit of {_MOST_VALUES:,} values.")
    try:
        outer = json.loads(content)
        form, version = outer["format"], outer["version"]
    except (ValueError, TypeError, KeyError, RecursionError):
        raise damaged("It is cut short, or is no study at all.") from None
    if form != FORMAT or type(version) is not int or version < 1:
        raise damaged("It does not say which version it is.")
    if version > VERSION:
        raise ReadError(
            f"This study is of version {version}, from a newer Demandlife. This one opens "
            f"versions up to {VERSION}: upgrade it, or upload the original data."
        )
    try:
        intact = hashlib.sha256(_canonical(outer["study"])).hexdigest() == outer["sha256"]
    except (ValueError, KeyError, RecursionError):
        intact = False
    if not intact:
        raise damaged("It has been changed since it was saved.")
    return outer["study"], version


def _canonical(study: Any) -> bytes:
    return json.dumps(study, sort_keys=True, separators=(",", ":"), allow_nan=False).encode()


Plain = dict[str, Any]

_MOST_READINGS = 4 * limits.MAX_ROWS
_FARTHEST_TIME = 1e9


def to_plain(data: LifeData) -> Plain:
    plain: Plain = {"source": data.source and asdict(data.source), "plant": None}
    if prior := record_of(data).plant:
        plain["plant"] = vars(prior) | {k: getattr(prior, k).tolist() for k in ("rates", "shapes")}
    if totals := totals_of(data):
        counts = {
            name: _list(getattr(totals, name)) for name in ("failures", "demands", "times", "ends")
        }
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
        "usage_is_logged": roster.usage_is_logged,
        "dates": roster.dates
        and _dates(roster.dates, roster.unit, used, renumbered=roster.names is not None),
    }


def _dates(dates: Dates, unit_of_row: Index, units: Index, renumbered: bool) -> Plain:
    """With the readings of these units alone, which may now be known by their positions."""
    plain: Plain = {k: _packed(getattr(dates, k)) for k in ("installed", "ended", "origin")}
    plain |= {"period": dates.period, "column": dates.column, "has_years": dates.has_years}
    if (clock := dates.clock) is None:
        return plain | {"clock": None}
    kept = np.isin(clock.unit, units)
    unit = units.searchsorted(clock.unit[kept]) if renumbered else clock.unit[kept]
    readings = {"unit": unit, "age": clock.age[kept], "time": clock.time[kept]}
    listed = None if clock.listed is None else _packed(clock.listed[unit_of_row])
    about = {"size": len(unit), "kind": clock.kind, "listed": listed}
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


def from_version_4(plain: Plain) -> Plain:
    """It had only the texts of its notices, and less of what a cut needs to know."""
    source, description = plain["source"] or {}, (plain["source"] or {}).get("description") or {}
    source["notices"] = []
    tables = description.get("tables", [description])
    roles = {role for table in tables for role, name in table.get("columns", {}).items() if name}
    if totals := plain.get("totals"):
        times = np.array(totals["times"] or [0], dtype=float)
        by_year = totals["clock"] == "year" and "band" not in roles and not (times % 1).any()
        totals["ends"] = _list(ends_of_years(times)) if by_year else None
    elif roster := plain["rows"]["roster"]:
        clock = (roster["dates"] or {}).get("clock") or {"lists_demands": False}
        stated = "usage" in roles or "per_year" in description
        roster["usage_is_logged"] = clock["lists_demands"] and not stated
        kind = "calendar" if roster["worked_out"] else "ends"
        kind = "counter" if roles & {"cumulative", "inspected_at"} and "history" in plain else kind
        clock |= {"kind": "demands" if clock["lists_demands"] else kind, "listed": None}
    return plain


def from_version_5(plain: Plain) -> Plain:
    """A part that was saved alone knew nothing of its plant. No schedule could be chosen."""
    return plain | {"plant": None}


_MIGRATIONS = (from_version_1, from_version_2, from_version_3, from_version_4, from_version_5)
"""Each gives the data of the next version."""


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
    if plain["plant"] is not None:
        data = from_record(replace(record_of(data), plant=_read_prior(plain["plant"])))
    if plain["source"] is None:
        return data
    source = _read_source(plain["source"])
    # An older study has the notice about its gaps only as a text, and so gets it afresh.
    notices = (*record_of(data).losses_to_gaps(), *map(_read_notice, plain["source"]["notices"]))
    return data.with_source(replace(source, notices=notices))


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


def _read_prior(plain: Plain) -> PlantPrior:
    rates = _numbers(plain["rates"], min(len(plain["rates"]), 1000))
    shapes = _numbers(plain["shapes"], len(LOG_BETAS))
    lowest, usual_age, parts = (plain[k] for k in ("lowest_log_rate", "usual_age", "parts"))
    chances = np.append(rates, shapes)
    _require(chances.min() >= 0 and abs(rates.sum() - 1) + abs(shapes.sum() - 1) < 1e-6, "prior")
    _require(abs(lowest) < 100 and 0 < usual_age < 1e13, "prior")
    return PlantPrior(float(lowest), rates, shapes, float(usual_age), int(parts))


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


def _read_notice(plain: Plain) -> Notice:
    code, summary, text = _texts([plain["code"], plain["summary"], plain["text"]])
    remedies = tuple(
        Remedy(**remedy | {"further": tuple(map(tuple, remedy["further"]))})
        for remedy in plain["remedies"]
    )
    _texts([words for remedy in remedies for words in (remedy.purpose, remedy.option)])
    return Notice(code, summary, text, Severity(plain["severity"]), dict(plain["values"]), remedies)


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
    ends = plain["ends"] and as_ages("ends", _numbers(plain["ends"], len(names)))
    return from_totals(Totals(failures, demands, names, times, plain["clock"], parts, ends))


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
    worked_out, logged = bool(plain["worked_out"]), bool(plain["usage_is_logged"])
    return Roster(unit, names, running, line, per_year, None, worked_out, dates, logged)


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
    listed = None
    if plain["listed"] is not None:
        listed = np.zeros(units.max() + 1)
        listed[units] = _unpacked(plain["listed"], len(units))
        _require(_are_times(listed), "dates")
    clock = Clock(unit.astype(np.intp), as_ages("age", age), time, plain["kind"], listed)
    _require(clock.runs_forwards and clock.kind in get_args(ClockKind), "clock")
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
    # A failure at a unit's first reading ends no stretch, so the first can begin with a repair.
    may_be_repaired = (steps > 0) | np.roll(rows.failed, 1)
    _require((steps >= 0).all() and not (history.repaired & ~may_be_repaired).any(), "history")
    return history
