"""Questions that remain once a table has a description: about its parts, and about run-outs."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace

import numpy as np

from reliability_core.data.life_data import LifeData
from reliability_core.notices import Remedy
from reliability_core.numerics.arrays import Index, Mask
from reliability_core.reading.building.conditions import MOST_LEVELS, varies_within
from reliability_core.reading.building.described import Described
from reliability_core.reading.building.names import Names, names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.description import FAILING
from reliability_core.reading.meaning.accounting import is_unexplained
from reliability_core.reading.meaning.profiles import Profile, tags_of
from reliability_core.reading.numerals import Numbers
from reliability_core.reading.options import Options
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, listed, quoted
from reliability_core.reading.reading import Reading
from reliability_core.wording import counted

HISTORIES = ("events", "periods", "demands", "readings")
_CLOCKS = ("cumulative", "inspected_at", "start", "demand_number", "date")
_SOMETHING_ELSE = (
    *("person", "note", "mode", "status", "condition", "date", "work_order"),
    *("other", "paperwork", "downtime"),
)
_MOST_OFFERED = 8
_MOST_POSITIONS = 20
_FEWEST_AGES = 5
_FEWEST_RISES, _FEWEST_HISTORIES = 6, 4
_FEWEST_ROWS_OF_A_PART = 5
"""On average. With fewer, the column may name single units."""


def with_many_kinds(described: Described, options: Options, reading: Reading) -> Described:
    """For a guessed table of lives or totals, in which a column may name kinds of part.

    It does if its header says so, and its values are too many to be compared as groups. Where only
    one of those holds, a page asks.
    """
    if described.kind in HISTORIES or "part" in options.columns:
        return described
    group = described.roles.get("group")
    may_be_group = "group" in described.open
    columns = [*described.spare, *([group] if group and may_be_group else [])]
    for column in sorted(
        filter(_repeats_often, columns), key=lambda c: Profile.of(c).is_called_a_part, reverse=True
    ):
        profile, many = Profile.of(column), len(column.encoded[0]) > MOST_LEVELS
        if many and profile.is_called_a_part:
            return replace(described, roles={**described.roles, "part": column})
        many_kinds = many and profile.has("group", "kind") and not profile.has("site")
        if profile.is_called_a_part or (many_kinds and not _is_something_else(profile)):
            reading.doubt = _question_about_kinds(column, options)
            if many and may_be_group and group is None:
                return replace(described, roles={**described.roles, "group": column})
            break
    return described


def _repeats_often(column: Column) -> bool:
    profile = Profile.of(column)
    may_name = not profile.dates and (profile.is_called_a_part or not profile.numeric)
    return may_name and 1 < len(column.encoded[0]) <= len(column) / _FEWEST_ROWS_OF_A_PART


def _question_about_kinds(column: Column, options: Options) -> Question:
    yes = "Yes: each kind has a life of its own, and an overview ranks them"
    choices = (
        _choice(yes, options, part=column.name),
        _choice("No: all the units are of one kind", options, part=None),
    )
    text = f"Does {quoted(column.name)} name different kinds of part? It holds {_values(column)}."
    return Question(text, "columns", choices)


def _choice(label: str, options: Options, **added: str | list[str] | None) -> Choice:
    """An answer that adds these roles to the columns which the user has named."""
    return Choice(label, options.columns | added, added=added)


def _values(column: Column) -> str:
    return listed(map(quoted, dict.fromkeys(Profile.of(column).texts)), most=3)


def ask_about_parts(described: Described, options: Options, reading: Reading) -> None:
    """A column that varies within a unit's history may name its parts, each with a life of its own.

    That is a question where the rows show it, or where the table was only guessed at. It is a
    warning where the user described the table, and the rows show nothing.
    """
    if described.kind not in HISTORIES or "part" in options.columns:
        return
    guessed_group = (
        [described.roles["group"]] if "group" in described.open & {*described.roles} else []
    )
    columns = [c for c in (*described.spare, *guessed_group) if _repeats_a_few_names(Profile.of(c))]
    if not columns:
        return
    names = described.names
    columns = [column for column in columns if varies_within(column, names)]
    if described.kind != "events":
        columns = [c for c in columns if not _is_something_else(Profile.of(c))]
        if options.kind is None:
            columns = [c for c in columns if not Profile.of(c).of_equipment]  # Those name units.
    shown = [column for column in columns if _tells_ties_apart(described, names, column)]
    possible = [c for c in columns if described.kind == "events" and _names_the_work(described, c)]
    if any(Profile.of(column).is_called_a_part for column in possible):
        possible = [column for column in possible if not Profile.of(column).numeric]
    if asked := shown or (possible if options.kind is None else []):
        raise AmbiguousDataError(_question(asked, described, options))
    if possible:
        reading.doubt = _question(possible, described, options)
        reading.warn(
            "possible_parts",
            "A column may name the parts of each unit",
            f"Within a unit's history, the values of {listed(quoted(c.name) for c in possible)} "
            "vary. Each unit is taken as one whole: if a column names its parts, make it the part.",
            remedies=[Remedy("read each part by itself", "columns", {"part": possible[0].name})],
            columns=[column.name for column in possible],
        )


def ask_about_places(described: Described, options: Options) -> None:
    """A tag that is installed once at each of several places may be several units.

    A list of columns for the unit, even of one, is the answer.
    """
    unit = described.roles.get("unit")
    if described.kind != "events" or unit is None or isinstance(options.columns.get("unit"), list):
        return
    installed, names = described.rows_that_mean("installation"), names_of(unit).unit
    if "unit" in described.open or installed.sum() < 2:
        return
    named = [*described.columns_of("group"), *described.columns_of("conditions")]
    for column in (*named, *described.spare):
        places = names * len(column.encoded[0]) + column.encoded[1]
        is_a_place = np.isin(places, places[installed]).all() and not column.blank.any()
        twice = np.bincount(np.unique(places[installed]) // len(column.encoded[0])) > 1
        if is_a_place and twice.any() and _take_turns(names, column):
            both = [column.name, unit.name]
            raise AmbiguousDataError(
                Question(
                    f"{quoted(unit.text(int(twice[names].argmax())))} is installed under more than "
                    f"one {quoted(column.name)}. Is it another unit under each?",
                    "columns",
                    (
                        _choice("Yes: the two columns name a unit together", options, unit=both),
                        _choice("No: it is one unit, which moves", options, unit=[unit.name]),
                    ),
                )
            )


def _take_turns(names: Index, column: Column) -> bool:
    """Whether, in the order of the file, units go back to places that they had left."""
    order = np.argsort(names, kind="stable")
    moves = (np.diff(column.encoded[1][order]) != 0) & (np.diff(names[order]) == 0)
    stays = len(np.unique(names * len(column.encoded[0]) + column.encoded[1]))
    is_sorted_by_it = (np.diff(column.encoded[1]) != 0).sum() < len(column.encoded[0])
    return bool(is_sorted_by_it or moves.sum() > stays - len(np.unique(names)))


def ask_about_histories(described: Described, options: Options) -> None:
    """In a guessed table of lives, names that recur with ever greater ages suggest a counter."""
    if described.form != "ages" or options.columns.keys() & {"unit", "lifetime", "name"}:
        return
    clock = described.roles["lifetime"]
    ages = Numbers(clock).values(".")
    for column in described.spare:
        if not Profile.of(column).has("serial", "id", "equipment"):
            continue
        order = np.argsort(column.encoded[1], kind="stable")
        steps = np.diff(ages[order])[np.diff(column.encoded[1][order]) == 0]
        is_sorted = (np.diff(ages) >= 0).all()
        are_many = len(steps) >= _FEWEST_RISES and len(column.encoded[0]) >= _FEWEST_HISTORIES
        if are_many and (steps > 0).all() and not is_sorted:
            text = (
                f"The names in {quoted(column.name)} recur, each time with a greater "
                f"{quoted(clock.name)}. Is that the unit's age since new?"
            )
            as_histories = {"unit": column.name, "cumulative": clock.name}
            choices = (
                _choice("Yes: the rows of a name are one unit's history", options, **as_histories),
                _choice("No: each row is a life of its own", options, lifetime=clock.name),
            )
            raise AmbiguousDataError(Question(text, "columns", choices))


def _repeats_a_few_names(p: Profile) -> bool:
    if p.dates or p.has("site", "serial") or (p.numeric and not p.whole):
        return False
    return 1 < len(p.distinct) <= len(p.texts) / 2 and not (p.status_words or p.event_words)


def _unlikeness_to_parts(column: Column) -> tuple[bool, bool, bool]:
    """Parts are named on most rows, and no one of them takes nearly all the work."""
    texts = Profile.of(column).texts
    sparse = len(texts) < 0.8 * len(column.sample)
    lopsided = max(Counter(texts).values()) > 0.6 * len(texts)
    return lopsided, sparse, not tags_of(column) & {"id", "equipment"}


def _is_something_else(p: Profile) -> bool:
    return p.has(*_SOMETHING_ELSE) or (p.has("consequence") and not p.has("fail"))


def _tells_ties_apart(described: Described, names: Names, column: Column) -> bool:
    """Whether a unit mostly has several like rows at once, which only this column tells apart."""
    clock = next((described.roles[role] for role in _CLOCKS if role in described.roles), None)
    if clock is None or "time" in described.roles:
        return False
    kinds: list[Mask | slice] = [slice(None)]
    if described.kind == "events":
        kinds = [
            described.rows_that_mean(meaning) for meaning in ("installation", "replacement", "end")
        ]
    occasion = names.unit * len(clock.encoded[0]) + clock.encoded[1]
    for rows in kinds:
        _, codes, sizes = np.unique(occasion[rows], return_inverse=True, return_counts=True)
        if not len(codes):
            continue
        first_of_each_unit = len(np.unique(names.unit[rows]))
        tied = (sizes > 1).sum() >= max(1, min(first_of_each_unit, len(sizes) / 2))
        apart = len(np.unique(codes * len(column.encoded[0]) + column.encoded[1][rows]))
        if tied and apart == len(codes):
            return True
    return False


def _names_the_work(described: Described, column: Column) -> bool:
    """Numbers may be positions, such as cylinders, if nothing else explains them."""
    p = Profile.of(column)
    if _is_something_else(p):
        return False
    if p.is_called_a_part and not p.numeric:
        return True
    positions = set(range(1, min(len(p.distinct), _MOST_POSITIONS) + 1))
    if p.numeric and not (is_unexplained(p) and set(p.numbers) == positions):
        return False
    work = described.rows_that_mean(*FAILING, "replacement")
    return bool((~column.blank[work]).sum() > work.sum() / 2)


def _question(columns: list[Column], described: Described, options: Options) -> Question:
    choices, columns = [], sorted(columns, key=_unlikeness_to_parts)
    for column in columns[:_MOST_OFFERED]:
        label = f"{quoted(column.name)} names parts, each with a life of its own: {_values(column)}"
        choices.append(_choice(label, options, part=column.name))
    if described.kind == "events" and "mode" not in described.roles:
        label = f"A unit fails as a whole, and {quoted(columns[0].name)} gives the failure mode"
        choices.append(_choice(label, options, part=None, mode=columns[0].name))
    choices.append(_choice("A unit is one whole, and no column names a part", options, part=None))
    text = (
        f"The values of {listed(quoted(column.name) for column in columns)} vary within a unit's "
        "history. Does a column name its parts? Replacing one part does not renew another."
    )
    return Question(text, "columns", tuple(choices))


def _looks_like_a_limit(data: LifeData) -> bool:
    """The greatest age is rounder than the others, or far more units share it than any other."""
    ages, codes = np.unique(data.upper, return_inverse=True)
    units = np.bincount(codes, data.count)
    if len(ages) < 2:
        return False
    digits = np.floor(np.log10(ages[-1])) - 1
    in_steps = ages / 10.0 ** (max(digits, 1) if data.whole else digits)
    is_round = np.isclose(in_steps, in_steps.round(), rtol=0, atol=1e-9)
    piled_up = units[-1] > 2 * units[:-1].max()
    if is_round[-1]:
        return bool(piled_up or np.average(is_round[:-1], weights=units[:-1]) < 0.5)
    return bool(piled_up and len(ages) > _FEWEST_AGES)


def ask_about_run_outs(data: LifeData) -> None:
    """For a table with no status. Several units at a round greatest age suggest a test's end."""
    if data.survivors or len(data.count) < 3 or data.has_intervals:
        return
    ties, greatest = data.count[data.upper == data.largest].sum(), data.largest
    if ties < 2 or not _looks_like_a_limit(data):
        return
    text = (
        f"{counted(ties, 'unit')} have the greatest age, exactly {greatest:,.12g}, and there is no "
        "status. Did they fail, or was the test stopped there?"
    )
    choices = (Choice("They had not failed", greatest, True), Choice("They failed there", 0))
    raise AmbiguousDataError(Question(text, "run_out_at", choices))
