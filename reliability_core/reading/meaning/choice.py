"""Take the only reading of a table, or ask between the rivals."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from reliability_core.data.life_data import LifeData, extent_of, size_of
from reliability_core.notices import Remedy
from reliability_core.reading.building.conditions import varies_within
from reliability_core.reading.building.described import Told
from reliability_core.reading.building.names import names_of
from reliability_core.reading.description import FAILING, ROLES, Description, base_of
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.accounting import completed
from reliability_core.reading.meaning.doubts import HISTORIES
from reliability_core.reading.meaning.layouts import LAYOUTS
from reliability_core.reading.meaning.profiles import Profile
from reliability_core.reading.meaning.sheet import Claim, Proposal, Sheet, first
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
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.wording import counted

_FOUND_LATER = ("group", "mode", "name", "usage", "part", "time", "dating", "conditions", "unused")
"""Roles that no question is about."""
_INCIDENTAL = (*_FOUND_LATER, "count", "entry", "status")
_DESCRIBE = Remedy("say what one row is, and then name its columns", "kind", "KIND")
_SIDE_BY_SIDE = ("causes", "units")
_OF_ONE_LIFE = ("group", "mode", "name", "usage")
_TACIT = ("entry", "unit")
"""Without one of these a description is still whole, and means something else."""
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
    proposal: Proposal
    data: LifeData | None
    """None for a table that holds no lives."""
    bad_rows: int = 0
    description: dict[str, Any] | None = None

    def is_sound(self, table: Table) -> bool:
        return self.bad_rows <= _MOST_BAD * len(table.rows)

    @property
    def outcome(self) -> LifeData | str:
        return self.proposal.why if self.data is None else self.data


Trial = Callable[[Description], tuple[LifeData, int, Description]]
"""Builds the data without its few bad rows. It gives their number, and the whole description."""


def guess(table: Table, options: Options, trial: Trial, reading: Reading) -> Description:
    """The kind and the columns. Where it has to ask, it leaves a suggestion in `reading`."""
    sheet, told = _sheet_for(table, options)
    proposals, rivals = list[Proposal](), list[Rival]()
    try:
        if not (proposals := _proposals(sheet)):
            raise _nothing_fits(table, told)
        if (chosen := _choose(table, proposals, trial, rivals)) is None:
            raise AmbiguousDataError(_question(table, told, rivals[:_MOST_OFFERED]))
        if chosen.holds_no_lives:
            raise chosen.refusal()
    except ReadError:
        reading.description = options.given() | _to_start_from(sheet, proposals, rivals, reading)
        reading.needs_describing = True
        raise
    return chosen.description


def _choose(
    table: Table, proposals: list[Proposal], trial: Trial, rivals: list[Rival]
) -> Proposal | None:
    """None if the `rivals`, which it fills in, must be asked about."""
    if _stands_alone(proposals):
        return proposals[0]
    strongest = [p for p in proposals if p.claim == proposals[0].claim]
    strong = _workable(strongest, trial)
    left = [p for p in strongest if any(p.roles is rival.proposal.roles for rival in strong)]
    if _stands_alone(left):
        return left[0]
    enough = any(rival.data and not rival.bad_rows for rival in strong) and _is_long(table)
    weaker = [] if enough else _workable(proposals[len(strongest) :], trial)
    rivals += _distinct(strong + [rival for rival in weaker if _is_worth_offering(rival, strong)])
    if any(rival.proposal.suggested and rival.data and not rival.bad_rows for rival in rivals):
        rivals.sort(key=lambda rival: not rival.is_sound(table))
    return None if rivals else strongest[0]  # Building it names the rows at fault.


def only_guess_of_its_kind(table: Table, options: Options) -> Description | None:
    """The user has said what one row is, so a reading of that kind needs no confirming."""
    sheet, _ = _sheet_for(table, options)
    own = [p for p in _proposals(sheet) if p.kind == options.kind and not p.holds_no_lives]
    return own[0].description if _stands_alone([replace(p, confirm=False) for p in own]) else None


def with_consequences(question: Question, guessed: Description, trial: Trial) -> Question:
    """A question on status codes, with the data that each answer leads to."""
    if question.option != "failed" or question.multiple:
        return question
    choices, outcomes = [], []
    for choice in question.choices:
        try:
            size = size_of(trial(guessed | {"failed": choice.value})[0])
        except ReadError:
            size = "no data"
        choices.append(replace(choice, label=f"{choice.label}: {size}"))
        outcomes.append(f"{choice.label} gives {size}")
    return replace(question, text=f"{question.text} {'; '.join(outcomes)}.", choices=tuple(choices))


def _to_start_from(
    sheet: Sheet, proposals: list[Proposal], rivals: list[Rival], reading: Reading
) -> Description:
    """What the likeliest readings agree on, for the user to describe the table from.

    A role that they all have, in different columns, is left in `reading` as undecided.
    """
    if (
        likeliest := first([r.proposal for r in rivals] or proposals)
    ) and likeliest.kind == "register":
        return likeliest.with_role("unit", candidates.names_of_rows(sheet)[0]).description
    sound = [rival for rival in rivals if rival.description and rival.is_sound(sheet.table)]
    logs = [p for p in proposals if p.kind == "events" and p.roles.get("date") and p.roles["unit"]]
    best = max((rival.proposal for rival in sound), key=_likelihood, default=None)
    peers = [
        r.description for r in sound if r.description and best and _are_peers(r.proposal, best)
    ]
    statuses = {str(peer["columns"].get("status")) for peer in peers}
    has_a_status = best and best.roles.get("status") and len(statuses) == 1
    if logs and not (has_a_status or (best and best.kind in HISTORIES)):
        best, peers = logs[0], [logs[0].description]  # Hours or numbers in a log are no lives.
    if best is None:
        return {"kind": None, "columns": {}}
    count = best.roles.get("count")
    unsure = {"conditions", "unused", *(_OF_ONE_LIFE if best.kind in HISTORIES else ())}
    unsure |= set() if count and (count.has("plain_count") or count.plainly_counts) else {"count"}
    columns = {}
    for role, name in peers[0]["columns"].items():
        names = [peer["columns"].get(role) for peer in peers]
        if role not in unsure and (role in _TACIT or names.count(name) == len(names)):
            columns[role] = name
        elif role in (*AGE_ROLES, "status") and all(isinstance(own, str) for own in names):
            reading.undecided[role] = list(dict.fromkeys(names))
    found, events = {"kind": best.kind, "columns": columns}, peers[0].get("events")
    if not columns.keys() & {"status", "causes", "units"}:
        work = _kinds_of_event(sheet, best) if best.kind == "events" else []
        columns |= {"status": work[0].name} if work else {}
    elif events and all(peer.get("events") == events for peer in peers):
        found["events"] = events
    return found


def _kinds_of_event(sheet: Sheet, log: Proposal) -> list[Profile]:
    """A plant's own codes, such as BRK and INS, show only by their header and by varying within a
    unit. Left unnamed, they would all be failures. Once named, each is asked about."""
    unit = log.roles.get("unit")

    def is_headed_as_one(p: Profile) -> bool:
        is_another = p.numeric or p.is_called_a_part or p.has("mode", "fail", "consequence", "note")
        is_coded = p.has("kind") and len(p.distinct) <= candidates.MOST_KINDS and not is_another
        return is_coded and unit is not None and varies_within(p.column, names_of(unit.column))

    known = candidates.kinds_of_work(sheet, *log.columns)
    return known or sheet.find("status", is_headed_as_one, *log.columns)


def _likelihood(proposal: Proposal) -> tuple[Claim, bool, bool]:
    """Only numbers of units can make a table look far larger than it is."""
    return proposal.claim, proposal.suggested, proposal.suggested or proposal.kind != "numbers"


def _are_peers(one: Proposal, best: Proposal) -> bool:
    alike = (one.kind, one.claim, one.suggested) == (best.kind, best.claim, best.suggested)
    return alike and (one.why == best.why or not best.suggested)


def _is_long(table: Table) -> bool:
    """Each reading that is offered is built first. An unlikely one can still be described."""
    return len(table.rows) > _MOST_ROWS_FOR_UNLIKELY_READINGS


def _sheet_for(table: Table, options: Options) -> tuple[Sheet, Told]:
    told, failed = options.columns, options.failed
    if isinstance(options.events, dict):
        failed = [value for value, proposal in options.events.items() if proposal in FAILING]
    elif options.events is not None:
        told = {"status": None, **told}
    sheet = Sheet.of(table, told, failed)
    sheet.has_repairs = options.repair is not None
    return sheet, told


def _is_worth_offering(weak: Rival, stronger: list[Rival]) -> bool:
    """Not with bad rows, nor if it is doubtful in itself and there is a real choice without it."""
    age = weak.proposal.roles.get("lifetime")
    if stronger and age and age.names_units:
        return False
    return not ((stronger and weak.bad_rows) or (len(stronger) > 1 and weak.proposal.confirm))


def _stands_alone(proposals: list[Proposal]) -> bool:
    if not proposals or proposals[0].confirm or proposals[0].claim == Claim.POSSIBLE:
        return False
    return len(proposals) == 1 or proposals[0].claim > proposals[1].claim


def _proposals(sheet: Sheet) -> list[Proposal]:
    """All that agree with what the user has said, the strongest first."""
    agreeing = []
    for offered in (own for layout in LAYOUTS for own in layout(sheet)):
        for proposal in completed(sheet, offered):
            if all(proposal.roles.get(role) is column for role, column in sheet.told.items()):
                failed = proposal.failed if sheet.failed is None else sheet.failed
                agreeing.append(_as_told(sheet, replace(proposal, failed=failed)))
    return sorted(agreeing, key=lambda proposal: (-proposal.claim, not proposal.suggested))


def _as_told(sheet: Sheet, proposal: Proposal) -> Proposal:
    """Once the user has named the columns that hold its ages, a reading needs no confirming."""
    if all(sheet.is_told(role) for role in AGE_ROLES if proposal.roles.get(role)) or (
        proposal.has_samples and sheet.is_told("samples")
    ):
        exact = all(
            role in sheet.told
            for role, column in proposal.roles.items()
            if column and role in ROLES and role not in _INCIDENTAL
        )
        return replace(
            proposal,
            confirm=proposal.confirm and not exact,
            claim=max(proposal.claim, Claim.LIKELY),
        )
    return proposal


def _workable(proposals: list[Proposal], trial: Trial) -> list[Rival]:
    """Those that the rows bear out. Open status codes make a rival for each way to read them."""
    rivals = []
    for proposal in proposals[:_MOST_TRIED]:
        if proposal.holds_no_lives:
            rivals.append(Rival(proposal, None))
            continue
        try:
            rivals.append(Rival(proposal, *trial(proposal.description)))
        except AmbiguousDataError as open_codes:
            answers = _answers(open_codes.question)
            rivals += _workable([replace(proposal, failed=values) for values in answers], trial)
        except ReadError:
            continue
    return _distinct(sorted(rivals, key=lambda r: (-r.proposal.claim, r.bad_rows > 0)))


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
    proposals = [rival.proposal for rival in rivals]
    choices = [
        Choice(_label(rival), _answer(table, told, rival.proposal, proposals), rival is rivals[0])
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
    proposal, data = rival.proposal, rival.data
    if data is None:
        return f"No lifetimes: {proposal.why}"
    shown: dict[str, list[str]] = {}
    for role, column in proposal.roles.items():
        if column and role != "samples":
            shown.setdefault(base_of(role), []).append(quoted(column.name))
    columns = ", ".join(f"{ROLES[role]} {listed(names)}" for role, names in shown.items())
    codes = (
        f", where {listed(map(quoted, proposal.failed))} means failed" if proposal.failed else ""
    )
    size = extent_of(data)
    if rival.bad_rows:
        size += f", and {counted(rival.bad_rows, 'row')} to correct"
    return f"{size}: {proposal.why}, with {columns}{codes}"


def _answer(
    table: Table, told: Told, proposal: Proposal, rivals: list[Proposal]
) -> dict[str, Named]:
    """The `columns` that lead to this reading and no other: few if that will do, or else all."""

    def value(of: Proposal, role: str) -> Named:
        if (column := of.roles.get(role)) is None or (of.has_samples and role != "samples"):
            return None
        if role in _SIDE_BY_SIDE or (role == "date" and "date 2" in of.roles):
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
    every = {role: value(proposal, role) for role in roles if role not in _FOUND_LATER}
    if proposal.has_samples:
        return {"samples": every["samples"]}
    few = {r: name for r, name in every.items() if any(value(m, r) != name for m in rivals)}
    fewest: dict[str, Named] = {r: name for r, name in few.items() if name}
    for answer in (fewest, few):
        left = _proposals(Sheet.of(table, {**told, **answer})) if answer else []
        if _stands_alone(left) and all(
            value(left[0], role) == name for role, name in every.items()
        ):
            return answer
    others = _proposals(Sheet.of(table, {**told, **every}))
    unused = {role for other in others for role in other.roles if role not in proposal.roles}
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
