"""Guess, from its words, what each value of a status or failure-mode column means.

`guessed_states` tells the failures from the rest. `guessed_events` then gives each value its
meaning in the kind of table at hand, which makes the `events` of a description.
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Sequence

import numpy as np

from reliability_core.notices import Severity
from reliability_core.reading import concepts, headers, vocabulary
from reliability_core.reading.building.described import (
    EFFECTS,
    State,
    key_of,
    meanings_of,
    values_of,
)
from reliability_core.reading.building.names import names_of
from reliability_core.reading.cells import Column
from reliability_core.reading.description import KINDS
from reliability_core.reading.meaning.profiles import Profile, tags_of
from reliability_core.reading.meaning.sheet import Series
from reliability_core.reading.numerals import Numbers, value_of
from reliability_core.reading.problems import (
    AmbiguousDataError,
    Choice,
    Question,
    ReadError,
    listed,
    quoted,
)
from reliability_core.reading.reading import Reading
from reliability_core.reading.tables.table import Table
from reliability_core.reading.vocabulary import (
    EventKind,
    clean,
    fold,
    has_left_service,
    is_plainly_a_renewal,
    kind_of,
    renews_the_unit,
)
from reliability_core.wording import counted

_MEANINGS = {
    State.FAILED: "failed",
    State.RUNNING: "still running",
    State.LEFT: "found failed at the first inspection",
    State.INTERVAL: "failed between two inspections",
}
_LEGEND = re.compile(
    rf"(?<![\w.])([012]|true|false) ?(?:=>|->|=|:|{concepts.LEGEND_LINK}) ?([^\d,;()\n]+)", re.I
)
_OF_A_LIFE = {State.FAILED: "failure", State.LEFT: "found_failed", State.INTERVAL: "failed_between"}
IN_A_HISTORY = {
    EventKind.FAILURE: ("failure", "a failure"),
    EventKind.REPLACEMENT: ("replacement", "a planned replacement"),
    EventKind.INSTALLATION: ("installation", "an installation"),
    EventKind.RETIREMENT: ("removal", "a removal"),
    EventKind.SEEN: ("running", "working"),
    EventKind.START: ("start", "the start of observation"),
    EventKind.END: ("end", "the end of the record"),
}
"""For each kind of event, its meaning in a description and the words for it in a sentence."""


def guessed_states(
    column: Column, failed: Sequence[str] | None, table: Table, reading: Reading, skip: bool
) -> dict[str, State]:
    """For each value that is understood. With `skip`, an unknown word brings no question."""
    texts, codes = values_of(column), column.encoded[1]
    # A row with too many cells is refused for that, and what it holds here is no status.
    rows = np.bincount(np.delete(codes, table.misshapen), minlength=len(texts)).tolist()
    tallies = [(text, count) for text, count in zip(texts, rows, strict=True) if count]
    status = _Status(column, tallies, table.notes, reading)
    states = status.detected() if failed is None else status.as_told(failed)
    if failed is None and not skip:
        status.ask_about_unknown(states)
    status.describe(states)
    by_text = {text: states.get(key_of(text), State.UNKNOWN) for text in texts}
    return {text: state for text, state in by_text.items() if state != State.UNKNOWN}


def _code(key: str) -> float:
    return value_of(key) or 0.0


def _word_state(key: str) -> State:
    for state, known in (
        (State.FAILED, concepts.FAILED),
        (State.RUNNING, concepts.RUNNING),
        (State.LEFT, concepts.LEFT),
        (State.INTERVAL, concepts.INTERVAL),
    ):
        if key in known:
            return state
    ended = vocabulary.is_planned(key) or key in concepts.END_OF_RECORD
    return State.RUNNING if ended else State.UNKNOWN


class _Status:
    def __init__(
        self, column: Column, tallies: list[tuple[str, int]], notes: str, reading: Reading
    ) -> None:
        self.column, self.notes, self.reading = column, notes, reading
        self.name = quoted(column.name) if column.named else column.name.lower()
        self.is_mode = "mode" in tags_of(column)
        self.shown: dict[str, str] = {}
        self.rows: dict[str, int] = {}
        for text, count in tallies:
            key = key_of(text)
            self.shown.setdefault(key, key if not key or value_of(text) is not None else text)
            self.rows[key] = self.rows.get(key, 0) + count
        filled = [key for key in self.rows if key and not key.startswith("#")]
        self.coded = self._most([key for key in filled if value_of(key) is not None])
        if self.coded:
            filled = sorted((key for key in filled if value_of(key) is not None), key=_code)
        # A blank means something only where nothing else stands for the units still running.
        has_running = any(self._is_running(key) for key in filled)
        unheard_of = not self.coded and all(
            _word_state(key) == State.UNKNOWN and key not in concepts.TRUE | concepts.FALSE
            for key in filled
        )
        self.blank_counts = "" in self.rows and (
            len(filled) == 1 or ((self.is_mode or unheard_of) and bool(filled) and not has_running)
        )
        self.values = [*filled, ""] if self.blank_counts else filled
        reading.status_values = tuple(self.shown[key] for key in self.values)

    def _most(self, keys: list[str]) -> bool:
        filled = sum(count for key, count in self.rows.items() if key)
        return sum(self.rows[key] for key in keys) > filled / 2

    def _is_running(self, key: str) -> bool:
        if vocabulary.is_planned(key):
            return True
        if self.is_mode:
            could_be_a_mode = key in ("s", "c") or key in concepts.SIDES
            return key in concepts.NO_MODE or (key in concepts.RUNNING and not could_be_a_mode)
        return key in concepts.RUNNING

    def as_told(self, failed: Sequence[str]) -> dict[str, State]:
        keys = {key_of(clean(text)): text for text in failed}
        for key, text in keys.items():
            unseen_code = self.coded and len(self.values) == 1 and key in ("0", "1", "2")
            if key not in self.rows and not (unseen_code or key == "true"):
                raise ReadError(
                    f"Column {self.name} has no value {quoted(text)} to count as failed. Choose "
                    f"among {self._list(self.values)}."
                )
        states = dict.fromkeys(self.values, State.RUNNING) | dict.fromkeys(keys, State.FAILED)
        contrary = []
        for key in self.values:
            usual = _word_state(key)
            if self.is_mode and usual == State.LEFT and key in concepts.SIDES:
                usual = State.UNKNOWN
            if key in keys and usual in (State.LEFT, State.INTERVAL):
                states[key] = usual
            elif len(key) > 1 and usual not in (State.UNKNOWN, states[key]):
                contrary.append(key)
        unknown = [k for k in self.values if k not in keys and _word_state(k) == State.UNKNOWN]
        unknown = [k for k in unknown if "unit" not in self.reading.roles or kind_of(k) is None]
        if unknown and not self.is_mode and any(map(self._is_running, self.values)):
            self.reading.warn(
                "unknown_status_runs",
                "Units with an unknown status count as not failed",
                f"Units with {self._list(unknown)} in {self.name} are read as not having failed.",
                statuses=unknown,
            )
        if contrary:
            self.reading.warn(
                "status_against_its_meaning",
                "A status is read against its usual meaning, as chosen",
                f"As you chose, {self._list(contrary)} in {self.name} is read against its usual "
                "meaning.",
                Severity.NOTE,
            )
        return states

    def detected(self) -> dict[str, State]:
        if not self.values:
            return {}
        if self.is_mode:
            return self._modes()
        if self.blank_counts:
            first = self.values[0]
            running = self._is_running(first) or bool(tags_of(self.column) & {"survive", "censor"})
            raise self._ask([""] if running and first not in concepts.FAILED else self.values[:-1])
        if self.coded:
            return self._codes()
        truths = [key for key in self.values if key in concepts.TRUE | concepts.FALSE]
        if "t" in truths or self._most(truths):
            return self._truths()
        if sorted(self.values) == ["f", "p"]:
            return {"f": State.FAILED, "p": State.RUNNING}
        states = {key: _word_state(key) for key in self.values}
        known = [key for key in self.values if states[key] != State.UNKNOWN]
        # Under a header such as "failed", F may be False, and S may be "sí".
        polar = tags_of(self.column) & {"fail", "survive", "censor"}
        misleading = (polar and known in (["f"], ["s"])) or (truths and known == ["s"])
        # Beside another word for a survivor, C may be "complete" or "cassé".
        second = "c" in known and len(known) > 1 and set(states.values()) == {State.RUNNING}
        if not known or misleading or second:
            raise self._ask([key for key in known if states[key] == State.FAILED or truths])
        return states

    def ask_about_unknown(self, states: dict[str, State]) -> None:
        """Such a word may mean a survivor. A mistyped failure, or a stray blank, is a bad row."""
        unknown = [key for key in self.values if states.get(key, State.UNKNOWN) == State.UNKNOWN]
        mistyped = [
            k for k in unknown if difflib.get_close_matches(k, concepts.MISTYPED_FAILED, 1, 0.8)
        ]
        blanks = "" in self.rows and "" not in self.values and not self._are_strays(self.rows[""])
        if blanks and self.values:
            self.values.append("")
            self.reading.status_values += ("",)
        elif self.coded or unknown == mistyped:
            return
        failing = (State.FAILED, State.LEFT, State.INTERVAL)
        raise self._ask(
            [
                k
                for k in self.values
                if states.get(k) in failing or (k in unknown and vocabulary.is_a_fault(k))
            ]
        )

    def _modes(self) -> dict[str, State]:
        modes = [key for key in self.values if key and not self._is_running(key)]
        likely = [
            key
            for key in modes
            if key not in ("0", "s")
            and not concepts.LIKELY_NO_FAILURE.found_in(key)
            and not difflib.get_close_matches(key, concepts.MISTYPED_RUNNING, 1, 0.8)
        ]
        doubtful = likely != modes or any(
            key == "?" or key in concepts.DOUBTFUL_MODES or concepts.MAYBE_NO_FAILURE.found_in(key)
            for key in modes
        )
        if "removal" in tags_of(self.column) or any(map(vocabulary.is_planned, self.values)):
            # Among reasons for removal, only what is known to be a failure passes for one.
            likely = [key for key in likely if vocabulary.is_a_fault(key)]
            doubtful = likely != modes
        if doubtful or not any(map(self._is_running, self.values)):
            raise self._ask(likely)
        return {key: State.FAILED if key in modes else State.RUNNING for key in self.values}

    def _codes(self) -> dict[str, State]:
        binary = [key for key in self.values if key in ("0", "1")]
        others = sum(self.rows[key] for key in self.values if key not in binary)
        if others and not (len(binary) == 2 and self._are_strays(others)):
            raise self._ask([self._legend() or ("1" if "1" in self.values else self.values[-1])])
        return self._two_values(["1"], ["0"])

    def _are_strays(self, rows: int) -> bool:
        return rows == 1 or rows < 0.02 * len(self.column)

    def _truths(self) -> dict[str, State]:
        true = [key for key in self.values if key in concepts.TRUE]
        false = [
            key for key in self.values if key in concepts.FALSE or (key == "f" and "t" in true)
        ]
        if concepts.DOUBTFUL_YES.intersection(self.values):
            raise self._ask([key for key in self.values if key not in false])
        return self._two_values(true, false)

    def _two_values(self, true: list[str], false: list[str]) -> dict[str, State]:
        """The header has to say what 1, or true, stands for."""
        tags, legend = tags_of(self.column), self._legend()
        poles = {"survive"} if "passed" in tags else tags & {"fail", "survive", "censor"}
        neutral = "plain_status" in tags or not self.column.named
        hinted = not self.column.named and any(
            headers.tags(line) & {"survive", "censor"} for line in self.notes.splitlines()
        )
        if ("negation" in tags and "passed" not in tags) or hinted:
            failed = None
        elif poles == {"fail"}:
            failed = true
        elif poles == {"survive"} or ("censored" in tags and not self.coded):
            failed = false
        elif neutral and {*true, *false} <= {"0", "1", "true", "false"}:
            failed = true
        else:
            failed = None
        if failed is None or (legend is not None and legend not in failed):
            likely = false if "censored" in tags or "survive" in poles else true
            offered = ["0", "1"] if self.coded else [*false, *true]
            raise self._ask([legend] if legend else likely, offered)
        if neutral and legend is None:
            self.reading.warn(
                "coded_status",
                f"Check which value in {self.name} means failed",
                f"{'1' if self.coded else 'True'} in {self.name} is taken as failed, and "
                f"{'0' if self.coded else 'false'} as still running. Check that this is right.",
            )
        return {key: State.FAILED if key in failed else State.RUNNING for key in [*true, *false]}

    def _legend(self) -> str | None:
        """The code for a failure according to a note such as "1 = failed"."""
        for code, meaning in _LEGEND.findall(f"{self.column.name}\n{self.notes}"):
            tags = headers.tags(meaning)
            if "fail" in tags and not tags & {"survive", "negation"}:
                return code.casefold()
            if tags & {"survive", "censor"} and set(self.values) <= {"0", "1"} and code in "01":
                return "1" if code == "0" else "0"
        return None

    def _ask(self, likely: list[str], offered: list[str] | None = None) -> AmbiguousDataError:
        keys = offered or self.values
        multiple = self.is_mode or len(keys) != 2
        choices = []
        for key in keys:
            text = self.shown.get(key, key)
            label = quoted(text)
            if multiple:
                label += f" ({counted(self.rows.get(key, 0), 'row')})"
            value = text if multiple else [text]
            choices.append(Choice(label, value, key in likely, label_is_value=bool(text)))
        noun = "failure modes" if self.is_mode else "values"
        which = f"Which of these {noun} mean" if multiple else "Which one means"
        text = f"Column {quoted(self.column.name)} holds {self._list(self.values)}. "
        text += f"{which} that the unit failed?"
        if self.coded:
            text += " Tools disagree on these codes."
        return AmbiguousDataError(Question(text, "failed", tuple(choices), multiple))

    def _list(self, keys: list[str]) -> str:
        return listed((quoted(self.shown[key]) for key in keys), most=12)

    def describe(self, states: dict[str, State]) -> None:
        by_state = {
            state: [key for key in self.rows if states.get(key) == state] for state in _MEANINGS
        }
        self.reading.failed_values = tuple(
            self.shown[key] for state, keys in by_state.items() if state for key in keys
        )
        clauses = [
            f"{self._list(keys)} read as {_MEANINGS[s]}" for s, keys in by_state.items() if keys
        ]
        self.reading.status_statement = "; ".join(clauses)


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
    _describe_events(kinds, reading, told)
    return _as_events(kinds)


def _as_events(kinds: dict[str, EventKind]) -> dict[str, str]:
    return {text: IN_A_HISTORY[kind][0] for text, kind in kinds.items()}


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
    windows = kinds | dict.fromkeys(starts, EventKind.START)
    distinct, codes = roles["status"].encoded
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
    status = Profile.of(roles["status"])
    series = Series(Profile.of(roles["unit"]) if "unit" in roles else None, len(status.column))
    units = [[*map(clean, texts)] for texts in series.cells(status)]
    for opens, closes in (pair, pair[::-1]):
        if all(_take_turns(texts, opens, closes) for texts in units):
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


def _describe_events(kinds: dict[str, EventKind], reading: Reading, told: bool) -> None:
    def named(texts: list[str]) -> str:
        return listed(map(quoted, texts))

    by_kind = {kind: [text for text in kinds if kinds[text] == kind] for kind in IN_A_HISTORY}
    reading.status_statement = "; ".join(
        f"{named(texts)} read as {IN_A_HISTORY[kind][1]}"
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


def plausible_meanings(kind: str, texts: list[str]) -> dict[str, str]:
    """For the status values whose words are known. Codes and letters could mean anything."""
    found = {}
    for text in texts:
        if len(text) > 1 and (event := kind_of(fold(text))) is not None:
            meaning = IN_A_HISTORY[event][0]
            offered = (meaning, "removal" if meaning == "replacement" else "running")
            found[text] = next((own for own in offered if own in KINDS[kind].events), "running")
    return found
