"""Guess what each value of a status column means: the `events` of a description."""

from __future__ import annotations

import numpy as np

from reliability_core.reading import concepts
from reliability_core.reading.building.described import EFFECTS, State, meanings_of
from reliability_core.reading.building.names import names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.numerals import Numbers
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, listed, quoted
from reliability_core.reading.profiles import profile_of
from reliability_core.reading.reading import Reading
from reliability_core.reading.vocabulary import (
    EventKind,
    clean,
    fold,
    has_left_service,
    is_plainly_a_renewal,
    kind_of,
    renews_the_unit,
)

_OF_A_LIFE = {State.FAILED: "failure", State.LEFT: "found_failed", State.INTERVAL: "failed_between"}
_IN_A_HISTORY = {
    EventKind.FAILURE: ("failure", "a failure"),
    EventKind.REPLACEMENT: ("replacement", "a planned replacement"),
    EventKind.INSTALLATION: ("installation", "an installation"),
    EventKind.RETIREMENT: ("removal", "a removal"),
    EventKind.SEEN: ("running", "working"),
    EventKind.START: ("start", "the start of observation"),
    EventKind.END: ("end", "the end of the record"),
}
"""The meaning, and that in a sentence."""


def guessed_events(
    kind: str, roles: dict[str, Column], states: dict[str, State], reading: Reading, told: bool
) -> dict[str, str]:
    """`states` tell the failures from the rest. `told`: the user said which values those are."""
    if kind not in ("events", "demands"):
        return {
            text: _OF_A_LIFE.get(state) or _of_a_survivor(text) for text, state in states.items()
        }
    kinds = {
        text: _if_not_failed(text) if state == State.RUNNING else EventKind.FAILURE
        for text, state in states.items()
    }
    if kind == "demands":
        kinds = _among_demands(kinds)
        _warn_of_odd_passes([text for text in kinds if kinds[text] == EventKind.SEEN], reading)
    else:
        _ask_about_turns(kinds, roles, reading)
        kinds = _with_windows(kinds, roles, reading)
    _describe(kinds, reading, told)
    return _as_events(kinds)


def _as_events(kinds: dict[str, EventKind]) -> dict[str, str]:
    return {text: _IN_A_HISTORY[kind][0] for text, kind in kinds.items()}


def _of_a_survivor(text: str) -> str:
    return "removal" if has_left_service(fold(text)) else "running"


def _if_not_failed(text: str) -> EventKind:
    kind = kind_of(fold(text))
    if kind is None:
        return EventKind.SEEN if len(text) > 5 else EventKind.END  # A short code, such as 0 or No.
    return EventKind.SEEN if kind == EventKind.FAILURE else kind


def _starts(kinds: dict[str, EventKind]) -> list[str]:
    """Start may be an installation, a demand that passed, or the start of observation."""
    return [
        t for t, k in kinds.items() if k == EventKind.INSTALLATION and fold(t) in concepts.START
    ]


def _among_demands(kinds: dict[str, EventKind]) -> dict[str, EventKind]:
    """Running only says that a demand passed, and so does Start where no other word does."""
    kinds = {t: EventKind.SEEN if kind == EventKind.END else kind for t, kind in kinds.items()}
    if EventKind.SEEN in kinds.values():
        return kinds
    return kinds | dict.fromkeys(_starts(kinds), EventKind.SEEN)


def _with_windows(
    kinds: dict[str, EventKind], roles: dict[str, Column], reading: Reading
) -> dict[str, EventKind]:
    """A unit that starts and ends more than once is observed in windows."""
    if not (starts := _starts(kinds)) or EventKind.END not in kinds.values():
        return kinds
    windows, (distinct, codes) = (
        kinds | dict.fromkeys(starts, EventKind.START),
        roles["status"].encoded,
    )
    meanings = meanings_of([*map(clean, distinct.to_pylist())], _as_events(windows))
    by_row = np.array([EFFECTS[meaning][1] for meaning in meanings])[codes]
    unit = names_of(roles["unit"]).unit if "unit" in roles else np.zeros(len(codes), dtype=np.intp)
    if all(np.bincount(unit, by_row == k).max() > 1 for k in (EventKind.START, EventKind.END)):
        return windows
    counter = roles.get("cumulative")
    if counter is None or reading.is_trial:
        return kinds
    if not (Numbers(counter.take(np.flatnonzero(by_row == EventKind.START))).values(".") > 0).any():
        return kinds
    choices = (
        Choice("The unit was new there, so ages count from it", _as_events(kinds)),
        Choice("Observation began there, and the counter is the unit's age", _as_events(windows)),
    )
    text = f"Some rows with {quoted(starts[0])} stand at a reading above 0. What starts there?"
    raise AmbiguousDataError(Question(text, "events", choices))


def _ask_about_turns(
    kinds: dict[str, EventKind], roles: dict[str, Column], reading: Reading
) -> None:
    """An unknown word that opens each unit's rows, in turn with another, starts something."""
    pair = [text for text, kind in kinds.items() if kind != EventKind.FAILURE]
    if reading.is_trial or len(pair) != 2 or all(kind_of(fold(t)) is not None for t in pair):
        return
    status = profile_of(roles["status"])
    series = Series(profile_of(roles["unit"]) if "unit" in roles else None, len(status.column))
    units = [[*map(clean, own)] for own in series.cells(status)]
    for opens, closes in (pair, pair[::-1]):
        if all(_take_turns(own, opens, closes) for own in units):
            meanings = {
                "Observation began, and the unit's age runs on": (EventKind.START, EventKind.END),
                "A new unit was installed": (EventKind.INSTALLATION, EventKind.RETIREMENT),
            }
            choices = [
                Choice(label, _as_events(kinds | {opens: first, closes: last}))
                for label, (first, last) in meanings.items()
            ]
            choices.append(Choice("Nothing starts there", _as_events(kinds)))
            text = (
                f"{quoted(opens)} and {quoted(closes)} take turns. What does {quoted(opens)} mean?"
            )
            raise AmbiguousDataError(Question(text, "events", tuple(choices)))


def _take_turns(texts: list[str], opens: str, closes: str) -> bool:
    marks = [text for text in texts if text in (opens, closes)]
    return texts[0] == opens and set(marks[::2]) == {opens} and set(marks[1::2]) <= {closes}


def _warn_of_odd_passes(passes: list[str], reading: Reading) -> None:
    """Beside Pass, a row that says Not tested or Repaired may be no demand at all."""
    odd = [text for text in passes if text and fold(text) not in concepts.RUNNING]
    if odd and len(set(map(fold, passes))) > 1:
        reading.warn(
            "odd_passes",
            "Rows that may be no demand count as passes",
            f"Each row with {listed(map(quoted, odd))} counts as a demand that passed. Delete "
            "any that were no demand.",
            statuses=odd,
        )


def _describe(kinds: dict[str, EventKind], reading: Reading, told: bool) -> None:
    def named(texts: list[str]) -> str:
        return listed(map(quoted, texts))

    by_kind = {kind: [text for text in kinds if kinds[text] == kind] for kind in _IN_A_HISTORY}
    reading.status_statement = "; ".join(
        f"{named(texts)} read as {_IN_A_HISTORY[kind][1]}"
        for kind, texts in by_kind.items()
        if texts
    )
    work = [text for text in by_kind[EventKind.FAILURE] if is_plainly_a_renewal(fold(text))]
    if work == by_kind[EventKind.FAILURE] != [] and not told:
        reading.warn(
            "replacements_taken_as_failures",
            "Every replacement is taken to follow a failure",
            f"No row says that a unit failed, so each {named(work)} is taken to follow a failure. "
            "Mark any that were planned as Preventive.",
            statuses=work,
        )
    if vague := [t for t in by_kind[EventKind.REPLACEMENT] if not renews_the_unit(fold(t))]:
        reading.warn(
            "work_taken_as_renewal",
            "Some work is taken to make the whole unit new",
            f"{named(vague)} is taken to make the whole unit new. Delete those rows if it does "
            "not.",
            statuses=vague,
        )
