"""Roles for the columns that a description leaves open, and what its ages count.

These are guesses. Building then tests each group, mode and condition on its values alone.
"""

from __future__ import annotations

import re
from dataclasses import replace
from itertools import permutations
from statistics import fmean

import numpy as np

from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Array
from reliability_core.reading import concepts
from reliability_core.reading.building.assembly import modes_in
from reliability_core.reading.building.conditions import (
    CHANGES,
    FOLLOWS_AGE,
    MOST_NUMERIC_LEVELS,
    ONE_VALUE,
    could_be_a_condition,
    cuts_between,
    is_constant,
    rank_correlation,
    varies_within,
)
from reliability_core.reading.building.described import Described
from reliability_core.reading.building.names import names_of
from reliability_core.reading.building.reshaping import one_name, shared_among_parts
from reliability_core.reading.building.rosters import by_part
from reliability_core.reading.cells import Column
from reliability_core.reading.description import FAILING, numbered
from reliability_core.reading.headers import header_words, period_of_a_rate, tags, unit_in, unit_of
from reliability_core.reading.looks import Looks
from reliability_core.reading.meaning.doubts import HISTORIES
from reliability_core.reading.meaning.profiles import Profile, tags_of
from reliability_core.reading.options import AGE_ROLES, Options
from reliability_core.reading.problems import quoted
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import NO_UNIT, fold

_OPEN = frozenset({"unit", "name", "usage", "mode", "group", "dating", "conditions"})
_OF_AN_END = ("fail", "removal", "end", "current", "censor", "withdrawn")
_OF_A_LABEL = ("id", "serial", "numbered", "date", "note", "group", "kind")
_FOLLOWS_A_FAILURE = "its header names something that follows a failure"
_ROWS_TO_REFUTE_A_HEADER = 20
_MOST_DATES = 4
_BEYOND_CHANCE = 3
"""In standard errors of a rank correlation."""


def open_roles(options: Options) -> frozenset[str]:
    """Of a table that is guessed, those that the user has not spoken of."""
    closed = set(options.columns) - {"unit"}
    if isinstance(options.columns.get("unit"), list):
        closed.add("unit")
    if options.columns.get("group", "") is None:
        closed.add("conditions")
    return _OPEN - closed


def with_leftovers(
    described: Described, options: Options, reading: Reading
) -> tuple[Described, Options]:
    """Ready to be built. A usage rate's header may add its period to the options."""
    described = shared_among_parts(described, reading)
    spare = [*map(Profile.of, described.spare)]
    described = replace(described, labels=frozenset(p.name for p in spare if p.has(*_OF_A_LABEL)))
    if described.kind != "totals":
        described = _with_places(described, reading)
        described = _with_one(described, "usage", [p for p in spare if _is_a_usage_rate(p)])
        if not _has_histories(described):
            names = sorted(filter(_is_a_name, spare), key=lambda p: not p.has("serial"))
            described = _with_one(described, "name", names)
        described = _with_one(described, "mode", _modes(described, spare, reading))
        spare = [p for p in spare if p.column is not described.roles.get("mode")]
        described = _with_conditions(_with_a_sound_group(described, reading), spare, reading)
    if (usage := described.roles.get("usage")) and not (usage.opaque or options.usage_per):
        options = replace(options, usage_per=period_of_a_rate(usage.name))
    return replace(described, age_unit=_unit_of_the_ages(described, options)), options


def _with_one(described: Described, role: str, candidates: list[Profile]) -> Described:
    if role in described.open and role not in described.roles and candidates:
        return replace(described, roles={**described.roles, role: candidates[0].column})
    return described


def _with_all(described: Described, role: str, columns: list[Profile]) -> Described:
    roles = {numbered(role, k): p.column for k, p in enumerate(columns)}
    return replace(described, roles={**described.roles, **roles})


def _note(reading: Reading, role: str, names: str | list[str]) -> None:
    """For a role that the rows cannot refute. The account adds the others to the description."""
    assert reading.description is not None
    reading.description["columns"][role] = names


def _has_histories(described: Described) -> bool:
    return described.kind in HISTORIES or described.form == "failed_or_current"


def _is_a_usage_rate(p: Profile) -> bool:
    return p.has("usage_rate") and p.numeric


def _is_a_name(p: Profile) -> bool:
    words = header_words(p.name)
    named = p.names_units or words in concepts.JUST_NAME
    return named and bool(p.column.sample) and not concepts.ROW_NUMBER.found_in(words)


def _with_places(described: Described, reading: Reading) -> Described:
    """A site's name may belong to a unit's. A serial number stays with a unit that moves."""
    unit, columns = described.roles.get("unit"), described.table.columns
    if "unit" not in described.open or unit not in columns or "serial" in tags_of(unit):
        return described
    position, naming, names = columns.index(unit), [unit], names_of(unit).unit
    for other in [*reversed(columns[:position]), *columns[position + 1 :]]:
        if other is described.roles.get("part") or not _tells_units_apart(described, other):
            continue
        pairs, codes = np.unique(names * len(other) + names_of(other).unit, return_inverse=True)
        if len(pairs) > names.max() + 1:
            naming, names = [*naming, other], codes
            reading.warn(
                "names_qualified",
                f"One name under another {quoted(other.name)} is another unit",
                f"The same name under another {quoted(other.name)} is taken as another unit. If "
                "it is the same one, delete that column.",
                Severity.NOTE,
                column=other.name,
            )
    if len(naming) == 1:
        return described
    naming.sort(key=columns.index)
    _note(reading, "unit", [column.name for column in naming])
    name = replace(one_name(naming), name=unit.name)
    return replace(described, roles={**described.roles, "unit": name})


def _tells_units_apart(described: Described, column: Column) -> bool:
    if "site" in tags_of(column):
        return not column.blank.any()
    if not Profile.of(column).of_equipment or "status" not in described.roles or column.blank.any():
        return False
    # Names that stand only beside failures say what broke, not what was in service.
    codes, failed = column.encoded[1], described.rows_that_mean(*FAILING)
    return bool(np.isin(codes[failed], codes[~failed]).sum() >= failed.sum() / 2)


def _modes(described: Described, spare: list[Profile], reading: Reading) -> list[Profile]:
    """The columns that tell the failures apart. Free text gives nearly each a name of its own."""
    if "mode" not in described.open:
        return []
    status, failures = described.roles.get("status"), described.rows_that_mean(*FAILING)

    def tells_apart(p: Profile) -> bool:
        modes = modes_in(p.column, slice(None), failures)
        failed = failures if status else ~p.column.blank
        return modes is not None and len(modes.used(failed)) <= max(5, failed.sum() / 2)

    own = [Profile.of(status)] if status and len(reading.failed_values) > 1 else []
    return [*filter(tells_apart, [*own, *(p for p in spare if p.has("mode"))])]


def _changing(described: Described, columns: list[Column]) -> list[Column]:
    """Those that vary within a history. What changes on the way may follow from wear."""
    is_named = described.form == "failed_or_current" and "unit" in described.roles
    if not (columns and (described.kind in HISTORIES or is_named)):
        return []
    histories = by_part(described.roles, described.names)
    return [column for column in columns if varies_within(column, histories)]


def _with_a_sound_group(described: Described, reading: Reading) -> Described:
    """Without a guessed one that cannot be right. One that is headed Group is past doubt."""
    if "group" not in described.open or (group := described.roles.get("group")) is None:
        return described
    if _changing(described, [group]):
        reading.set_aside(group.name, CHANGES)
    elif concepts.CALLED_A_GROUP.found_in(fold(group.name)):
        return replace(described, open=described.open - {"group"})
    elif "consequence" in tags_of(group) and len(group) >= _ROWS_TO_REFUTE_A_HEADER:
        reading.set_aside(group.name, _FOLLOWS_A_FAILURE)
    else:
        return described
    return replace(described, roles=described.without("group"))


def _with_conditions(described: Described, spare: list[Profile], reading: Reading) -> Described:
    if "conditions" not in described.open:
        named = [*map(Profile.of, described.columns_of("conditions"))]
        return _with_all(described, "dating", _dating(described, named))
    # A period of service has conditions of its own.
    may_change = [p for p in spare if described.kind == "periods" and p.has("condition")]
    changing = _changing(described, [p.column for p in spare if p not in may_change])
    dating, conditions = _dating(described, [p for p in spare if p.column not in changing]), []
    for p in (p for p in spare if p not in dating):
        could_be = _could_be_a_condition(described, p)
        if why := CHANGES if p.column in changing else _why_not(described, p, could_be):
            reading.unused[p.name] = why
            is_expected = (could_be or why == ONE_VALUE) and not (p.label or p.counts_rows)
            if is_expected:
                reading.set_aside(p.name, why)
        elif could_be and _is_a_stress_apart(described, p):
            described = _with_all(replace(described, open=described.open - {"group"}), "group", [p])
            _note(reading, "group", p.name)
        elif could_be:
            conditions.append(p)
    return _with_all(_with_all(described, "conditions", conditions), "dating", dating)


def _could_be_a_condition(described: Described, p: Profile) -> bool:
    is_varied = len(p.distinct) > min(MOST_NUMERIC_LEVELS, 0.7 * len(p.column))
    if p.numeric and p.has("serial", "id") and is_varied:  # It numbers the units.
        return False
    return could_be_a_condition(p.column, _rows_are_many(described) and not p.label)


def _is_a_stress_apart(described: Described, p: Profile) -> bool:
    """Lives under High and Low may not overlap. Only a group is then not taken for bands of age."""
    is_free = "group" in described.open and "group" not in described.roles
    return is_free and p.has("condition") and not p.numeric and _cuts_the_ages(described, p)


def _rows_are_many(described: Described) -> bool:
    """Whether a row stands for several units, so that a condition's values need not repeat."""
    if count := described.roles.get("count"):
        return fmean(Profile.of(count).numbers or [0]) >= 3
    return described.kind in ("numbers", "warranty")


def _why_not(described: Described, p: Profile, could_be: bool) -> str:
    """What speaks against a column as a condition, before the rows are built."""
    if not could_be:
        return ONE_VALUE if is_constant(p.column) and not p.label else ""
    if p.has("consequence", "mode"):
        return _FOLLOWS_A_FAILURE
    is_an_age = p.has("life") and not p.has("rate")
    return FOLLOWS_AGE if is_an_age and (p.numeric or _cuts_the_ages(described, p)) else ""


def _cuts_the_ages(described: Described, p: Profile) -> bool:
    if (lifetime := described.roles.get("lifetime")) is None:
        return False
    ages = np.array(Profile.of(lifetime).head, dtype=float)
    return bool(cuts_between(ages, p.column.encoded[1][: len(ages)]))


def _dating(described: Described, offered: list[Profile]) -> list[Profile]:
    """The column that is headed as the installations, and any one that dates every row's end."""
    dated = [p for p in offered if p.texts and p.calendar]
    if "dating" in described.roles or not dated:
        return []
    if dated[0].column.opaque:
        return _dating_by_ages(described, dated) if "conditions" in described.open else []
    if "dating" not in described.open or not (
        installed := [p for p in dated if p.has("installed")]
    ):
        return []
    ends = [p for p in dated if p.has(*_OF_AN_END) and not (p in installed or p.column.blank.any())]
    return installed[:1] + (ends if len(ends) == 1 else [])


def _dating_by_ages(described: Described, dated: list[Profile]) -> list[Profile]:
    """Ages fall as the installations get later, or rise with the days from those to the ends."""
    if (lifetime := described.roles.get("lifetime")) is None:
        return []
    ages = np.array(Profile.of(lifetime).head, dtype=float)

    def agreement(days: Array) -> float:
        known = ~np.isnan(ages + days)
        return rank_correlation(ages[known], days[known]) * np.sqrt(known.sum())

    for start, end in permutations(dated[:_MOST_DATES], 2):
        days = end.head_days - start.head_days
        if (days >= 0).all() and agreement(days) > _BEYOND_CHANCE:
            return [start, end]
    return [p for p in dated if agreement(-p.head_days) > _BEYOND_CHANCE][:1]


def _unit_of_the_ages(described: Described, options: Options) -> str | None:
    """The default for `age_unit`, which is all that is taken from a described table's headers."""
    roles = described.roles
    if _are_from_dates(described):
        words = header_words(roles["usage"].name.replace("/", " per ")) if "usage" in roles else ""
        return unit_in(re.split(rf"\b{concepts.END_OF_WHAT_IS_COUNTED}\b", words)[0])
    if described.kind == "demands":  # From a header such as "Start no".
        words = header_words(roles["demand_number"].name) if "demand_number" in roles else ""
        return unit_in(" ".join(f"{word.removesuffix('s')}s" for word in words.split()))
    if described.kind == "warranty":
        words = fold(f"{roles['shipped_in'].name} {roles['returns'].name}")
        periods = concepts.PERIODS_IN_HEADERS
        return next((noun for noun, says in periods.items() if says.found_in(words)), None)
    if described.kind == "totals":
        unit = unit_of(
            roles["passed" if "passed" in roles else "exposure"].name, options.multiplier
        )
        return unit if unit in concepts.UNITS else None
    role = next((role for role in AGE_ROLES if role in roles), "")
    columns = [roles[key] for key in (role, "current") if key in roles]
    names = [unit_of(_header_of(column), options.multiplier) for column in columns]
    return next((name for name in names if name != NO_UNIT), None)


def _are_from_dates(described: Described) -> bool:
    stop = described.roles.get("stop")
    return described.form in ("dates", "dated") or (stop is not None and Looks.of(stop).dates)


def _header_of(column: Column) -> str:
    """One that was put together from several has their names, which may be those of samples."""
    telling = column.header or "unit" in tags(column.name)
    return column.name if column.named and telling else ""
