"""Take the only reading of a table, or ask between the rivals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from reliability_core.data.life_data import LifeData, extent_of, size_of
from reliability_core.notices import Remedy
from reliability_core.reading.building.described import Told
from reliability_core.reading.description import FAILING, ROLES, base_of
from reliability_core.reading.meaning.accounting import completed
from reliability_core.reading.meaning.layouts import LAYOUTS
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet
from reliability_core.reading.options import AGE_ROLES, Options, Wanted
from reliability_core.reading.problems import (
    NONE_OF_THESE,
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.tables.table import Table
from reliability_core.wording import counted

_FOUND_LATER = ("group", "mode", "name", "usage", "part", "time", "conditions", "unused")
"""Roles that no question is about."""
_INCIDENTAL = (*_FOUND_LATER, "count", "entry", "status")
_DESCRIBE = Remedy("say what one row is, and then name its columns", "kind", "KIND")
_SIDE_BY_SIDE = ("causes", "units")
_MOST_TRIED = 16
_MOST_OFFERED = 8
_MOST_ROWS_FOR_UNLIKELY_READINGS = 200_000
_MOST_BAD = 0.02
_NEEDED = (
    "Each unit needs its age, as a number of demands, cycles or hours, and whether it had failed "
    "at that age or was still running. A log of tests needs the unit and the result on every row."
)

Named = Wanted | list[Wanted] | None
"""What an answer gives for a role."""


@dataclass(frozen=True)
class Rival:
    meaning: Meaning
    data: LifeData | None
    """None for a table that holds no lives."""
    bad_rows: int = 0
    description: dict[str, Any] | None = None

    def is_sound(self, table: Table) -> bool:
        return self.bad_rows <= _MOST_BAD * len(table.rows)

    @property
    def outcome(self) -> LifeData | str:
        return self.meaning.why if self.data is None else self.data


Trial = Callable[[Meaning], Rival]
"""Builds the data without its few bad rows, if any. It raises where many rows are bad."""


def choose(table: Table, options: Options, trial: Trial, tried: list[Rival]) -> Meaning:
    """Where it has to ask, it leaves the rivals in `tried`."""
    sheet, told = _sheet_for(table, options)
    meanings = _meanings(sheet)
    if not meanings:
        raise _nothing_fits(table, told)
    if _stands_alone(meanings):
        return meanings[0]
    strongest = [m for m in meanings if m.claim == meanings[0].claim]
    rivals = _workable(strongest, trial)
    left = [m for m in strongest if any(m.roles is rival.meaning.roles for rival in rivals)]
    if _stands_alone(left):
        return left[0]
    enough = any(rival.data and not rival.bad_rows for rival in rivals) and _is_long(table)
    weaker = [] if enough else _workable(meanings[len(strongest) :], trial)
    rivals = _distinct(rivals + [rival for rival in weaker if _is_worth_offering(rival, rivals)])
    if not rivals:
        return strongest[0]  # Building it names the rows at fault.
    if any(rival.meaning.suggested and rival.data and not rival.bad_rows for rival in rivals):
        rivals.sort(key=lambda rival: not rival.is_sound(table))
    tried += rivals
    raise AmbiguousDataError(_question(table, told, rivals[:_MOST_OFFERED]))


def _is_long(table: Table) -> bool:
    """Each reading that is offered is built first. An unlikely one can still be described."""
    return len(table.rows) > _MOST_ROWS_FOR_UNLIKELY_READINGS


def only_reading_of_its_kind(table: Table, options: Options) -> Meaning | None:
    """The user has said what one row is, so a reading of that kind needs no confirming."""
    sheet, _ = _sheet_for(table, options)
    meanings = [m for m in _meanings(sheet) if m.kind == options.kind and not m.holds_no_lives]
    return meanings[0] if _stands_alone([replace(m, confirm=False) for m in meanings]) else None


def _sheet_for(table: Table, options: Options) -> tuple[Sheet, Told]:
    told, failed = options.columns, options.failed
    if isinstance(options.events, dict):
        failed = [value for value, meaning in options.events.items() if meaning in FAILING]
    elif options.events is not None:
        told = {"status": None, **told}
    sheet = Sheet.of(table, told, failed)
    sheet.has_repairs = options.repair is not None
    return sheet, told


def with_consequences(question: Question, meaning: Meaning, trial: Trial) -> Question:
    """A question on status codes, with the data that each answer leads to."""
    if question.option != "failed" or question.multiple:
        return question
    choices, outcomes = [], []
    for choice in question.choices:
        rivals = _workable([replace(meaning, failed=tuple(choice.value))], trial)
        size = size_of(rivals[0].data) if rivals and rivals[0].data else "no data"
        choices.append(replace(choice, label=f"{choice.label}: {size}"))
        outcomes.append(f"{choice.label} gives {size}")
    return replace(question, text=f"{question.text} {'; '.join(outcomes)}.", choices=tuple(choices))


def _is_worth_offering(weak: Rival, stronger: list[Rival]) -> bool:
    """Not with bad rows, nor if it is doubtful in itself and there is a real choice without it."""
    age = weak.meaning.roles.get("lifetime")
    if stronger and age and age.names_units:
        return False
    return not ((stronger and weak.bad_rows) or (len(stronger) > 1 and weak.meaning.confirm))


def _stands_alone(meanings: list[Meaning]) -> bool:
    if not meanings or meanings[0].confirm or meanings[0].claim == Claim.POSSIBLE:
        return False
    return len(meanings) == 1 or meanings[0].claim > meanings[1].claim


def _meanings(sheet: Sheet) -> list[Meaning]:
    """All that agree with what the user has said, the strongest first."""
    agreeing = []
    for proposal in (proposal for layout in LAYOUTS for proposal in layout(sheet)):
        for meaning in [proposal] if proposal.table else completed(sheet, proposal):
            if all(meaning.roles.get(role) is column for role, column in sheet.told.items()):
                failed = meaning.failed if sheet.failed is None else sheet.failed
                agreeing.append(_as_told(sheet, replace(meaning, failed=failed)))
    return sorted(agreeing, key=lambda meaning: (-meaning.claim, not meaning.suggested))


def _as_told(sheet: Sheet, meaning: Meaning) -> Meaning:
    """Once the user has named the columns that hold its ages, a reading needs no confirming."""
    if all(sheet.is_told(role) for role in AGE_ROLES if meaning.roles.get(role)) or (
        meaning.table and sheet.is_told("samples")
    ):
        exact = all(
            role in sheet.told
            for role, column in meaning.roles.items()
            if column and role in ROLES and role not in _INCIDENTAL
        )
        return replace(
            meaning, confirm=meaning.confirm and not exact, claim=max(meaning.claim, Claim.LIKELY)
        )
    return meaning


def _workable(meanings: list[Meaning], trial: Trial) -> list[Rival]:
    """Those that the rows bear out. Open status codes make a rival for each way to read them."""
    rivals = []
    for meaning in meanings[:_MOST_TRIED]:
        if meaning.holds_no_lives:
            rivals.append(Rival(meaning, None))
            continue
        try:
            rivals.append(trial(meaning))
        except AmbiguousDataError as open_codes:
            answers = _answers(open_codes.question)
            rivals += _workable([replace(meaning, failed=values) for values in answers], trial)
        except ReadError:
            continue
    return _distinct(sorted(rivals, key=lambda r: (-r.meaning.claim, r.bad_rows > 0)))


def _answers(question: Question) -> list[tuple[str, ...]]:
    if question.option != "failed":
        return []
    choices = sorted(question.choices, key=lambda choice: not choice.suggested)
    if not question.multiple:
        return [tuple(choice.value) for choice in choices]
    likely = tuple(choice.value for choice in choices if choice.suggested)
    return [likely] if likely else [(choice.value,) for choice in choices[:3]]


def _distinct(rivals: list[Rival]) -> list[Rival]:
    """Readings that give the same units are one."""
    kept: list[Rival] = []
    for rival in rivals:
        if all(rival.outcome != other.outcome for other in kept):
            kept.append(rival)
    return kept


def _question(table: Table, told: Told, rivals: list[Rival]) -> Question:
    meanings = [rival.meaning for rival in rivals]
    choices = [
        Choice(_label(rival), _answer(table, told, rival.meaning, meanings), rival is rivals[0])
        for rival in rivals
    ]
    choices.append(Choice(NONE_OF_THESE, dict.fromkeys(AGE_ROLES), rejects_all=True))
    text = (
        "Which reading of this table is right?"
        if len(rivals) > 1
        else "Is this reading of the table right?"
    )
    return Question(text, "columns", tuple(choices), of_readings=True)


def _label(rival: Rival) -> str:
    meaning, data = rival.meaning, rival.data
    if data is None:
        return f"No lifetimes: {meaning.why}"
    shown: dict[str, list[str]] = {}
    for role, column in meaning.roles.items():
        if column and (role in ROLES or base_of(role) in _SIDE_BY_SIDE):
            shown.setdefault(base_of(role), []).append(quoted(column.name))
    columns = ", ".join(f"{ROLES[role]} {listed(names)}" for role, names in shown.items())
    codes = f", where {listed(map(quoted, meaning.failed))} means failed" if meaning.failed else ""
    size = extent_of(data)
    if rival.bad_rows:
        size += f", and {counted(rival.bad_rows, 'row')} to correct"
    return f"{size}: {meaning.why}, with {columns}{codes}"


def _answer(table: Table, told: Told, meaning: Meaning, rivals: list[Meaning]) -> dict[str, Named]:
    """The `columns` that lead to this reading and no other: few if that will do, or else all."""

    def value(of: Meaning, role: str) -> Named:
        if (column := of.roles.get(role)) is None or (of.table and role != "samples"):
            return None
        if role in _SIDE_BY_SIDE:
            return [
                p.name
                for numbered_role, p in of.roles.items()
                if p and base_of(numbered_role) == role
            ]
        return (
            f"{column.name}={'|'.join(of.failed)}"
            if role == "status" and of.failed
            else column.name
        )

    roles = [role for role in ROLES if any(role in rival.roles for rival in rivals)]
    every = {role: value(meaning, role) for role in roles if role not in _FOUND_LATER}
    if meaning.table:
        return {"samples": every["samples"]}
    few = {r: name for r, name in every.items() if any(value(m, r) != name for m in rivals)}
    fewest: dict[str, Named] = {r: name for r, name in few.items() if name}
    for answer in (fewest, few):
        left = _meanings(Sheet.of(table, {**told, **answer})) if answer else []
        if _stands_alone(left) and all(
            value(left[0], role) == name for role, name in every.items()
        ):
            return answer
    others = _meanings(Sheet.of(table, {**told, **every}))
    unused = {role for other in others for role in other.roles if role not in meaning.roles}
    return {role: None for role in ROLES if role in unused} | every


def _nothing_fits(table: Table, told: Told) -> ReadError:
    remedy = Remedy("say which column holds the ages", "columns", {"lifetime": "NAME"})
    if named := [
        ROLES[role] for role, name in told.items() if name is not None and role in AGE_ROLES
    ]:
        return ReadError(
            f"No layout has the columns given for the {listed(named)}, together with the rest as "
            f"they were given. Give fewer, and let the others be found. {_NEEDED}"
        )
    names = listed(quoted(column.name) for column in table.columns)
    return ReadError(
        f"No column of lifetimes was found among {names}. {_NEEDED}", [remedy, _DESCRIBE]
    )
