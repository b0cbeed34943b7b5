"""The inputs of one visitor: at most the one in use and one that is waiting.

Widgets only leave requests. `Intake.serve` reads them without touching Streamlit, so that no click
can stop it halfway, and a request stays until its result is stored.
"""

from __future__ import annotations

import threading
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.given import File, Input, Keywords, named_apart, survey_of
from reliability_app.dashboard.state import Work
from reliability_core import LifeData
from reliability_core.data.life_data import following, size_of
from reliability_core.reading import ReadError, Reading, examples
from reliability_core.reading.likeness import headers_named
from reliability_core.reading.studies import is_study
from reliability_core.reading.survey import Survey
from reliability_core.study import Choices
from reliability_core.wording import together

_FOR_ANY_DATA = ("level", "sides", "method", "assumed_beta", "also", "seed")
_RESCALING = {"multiplier", "per_year", "sheet", "decimal", "usage_per"}
_ON_THE_OLD_SCALE = {
    "step": "the step",
    "rounding": "the step",
    "prior_b10": "your range for B10",
    "horizon": "the horizon",
    "age": "the age survived",
    "mission": "the age for the reliability",
    "schedule": "the age to replace at",
}
_OF_THE_SAME_RECORDS = ("as_of", "silent_units", "partial_dates", "far_dates")
"""Answers that hold for a corrected file, and not for a later export."""


@dataclass(frozen=True)
class OwnWork:
    """The visitor's own data, while others are in use."""

    name: str
    data: LifeData
    choices: Choices
    given: Input | None


@dataclass
class Intake:
    work: Work
    example: str | None = state.OPENING
    accepted: Input | None = None
    pending: Input | None = None
    """An input that could not be read, or that awaits an answer."""
    lost: str = ""
    """The name of data that a reload could not bring back."""
    put_aside: OwnWork | None = None
    follows: str = ""
    """The name of the data whose description and choices the latest input has taken over."""
    settled: bool = False
    """Whether a file has just come into use, or been given up, so that results are to be shown."""
    results_page: str = "analyse"
    sketch: dict[str, Any] = field(default_factory=dict)
    """What the Data page shows of the latest files, beyond their description."""
    uploads: int = 0
    pasted: str = ""
    editing: bool = False
    tables: int = 0
    table_name: str = ""
    table: Any = None
    """What the editable table started from."""
    draft: Any = None
    """The editable table with its edits."""
    requests: deque[Callable[[], None]] = field(default_factory=deque)
    _serving: threading.Lock = field(default_factory=threading.Lock)

    @property
    def latest(self) -> Input | None:
        return self.pending or self.accepted

    def request(self, action: Callable[..., None], *arguments: Any) -> None:
        self.work.touched = True
        self.requests.append(partial(action, *arguments))

    def serve(self) -> None:
        with self._serving:
            while self.requests:
                try:
                    self.requests[0]()
                finally:
                    self.requests.popleft()

    @property
    def name_of_the_data(self) -> str:
        """For a sentence, wherever they are drawn away from their own pages."""
        data = self.work.data
        name = f"“{data.source.name}”" if data.source else "your data"
        return f"{'the example ' if self.example else ''}{name} ({size_of(data)})"

    @property
    def own_work(self) -> OwnWork | None:
        """That in use, unless it is an example or a simulated sample."""
        data = self.work.all_data
        if self.example is not None or self.accepted is None:
            return None
        return OwnWork(self.accepted.reading.name, data, self.work.choices, self.accepted)

    def use_example(self, key: str) -> None:
        example, own = examples.EXAMPLES[key], self.own_work or self.put_aside
        if example.options is not None:
            file = File(example.title, examples.content_of(key))
            self.sketch = {}
            self.take(Input((file,), example.options, is_ours=True))
        else:
            shared = key == state.OPENING
            self.use(state.opening().data if shared else examples.load_example(key))
        self.example, self.put_aside, self.follows = key, own, ""
        self.work.questions["costs"] = example.costs

    def use(self, data: LifeData, choices: Choices | None = None) -> None:
        """Other data. They keep only the settings that belong to no data in particular."""
        before = self.work.data
        if choices is None:
            self.put_aside, self.follows = self.own_work or self.put_aside, ""
        self.work.use(data, choices or self._usual_choices())
        if self.work.data is not before:
            self.table = self.draft = None
            self.tables += 1
        self.example = self.accepted = self.pending = None
        self.lost = ""

    def go_back(self) -> None:
        """To the work that was put aside. Any of the visitor's own that is in use takes its
        place."""
        if (aside := self.put_aside) is not None:
            own = self.own_work
            self.use(aside.data, aside.choices)
            self.accepted, self.put_aside, self.sketch, self.follows = aside.given, own, {}, ""

    @property
    def joinable(self) -> OwnWork | None:
        """The earlier files, which the latest could be added to."""
        earlier = self.own_work if self.pending else self.put_aside if self.own_work else None
        if earlier is None or earlier.given is None or self.latest is None or self.follows:
            return None
        is_joined = earlier.given.files[0] in self.latest.files
        return None if is_joined or earlier.given.is_a_study or self.latest.is_a_study else earlier

    def join(self) -> None:
        if (earlier := self.joinable) and earlier.given and (latest := self.latest):
            self.use(earlier.data, earlier.choices)
            self.accepted, self.put_aside, self.sketch = earlier.given, None, {}
            self.take(earlier.given.joined_by(latest.files))

    def submit_table(self, table: Any, name: str, options: Keywords, is_an_edit: bool) -> None:
        self.sketch, keeps = {}, is_an_edit and self.own_work is not None
        self.take(Input((File(name, table),), options, keeps_choices=keeps))

    def upload(self, files: list[File]) -> None:
        """Files with the headers of the last are read and analysed as those were. So are any that
        come with a study, which is opened first."""
        studies = [file for file in files if is_study(file.content, file.name)]
        if len(studies) == 1 and len(files) > 1:
            self.take(Input((studies[0],), {}))
            if self.pending is not None:
                return
            files, earlier = [file for file in files if file is not studies[0]], self.accepted
        else:
            own = [self.pending, None if self.example else self.accepted]
            alike = (given for given in own if given and self._has_the_headers_of(given, files))
            earlier = None if studies else next(alike, None)
        self.sketch, self.follows = {}, ""
        if earlier is None:
            self.take(Input(named_apart(files), {}))
        else:
            self._take_over(earlier, named_apart(files))
        self.settled = self.pending is None

    def _has_the_headers_of(self, given: Input, files: list[File]) -> bool:
        def headers(survey: Survey | None) -> set[str] | None:
            return {name.casefold() for name in survey.headers} if survey else None

        source = given.reading.data and given.reading.data.source
        description = source.description or {} if source and given.is_a_study else given.description
        tables = description.get("tables") or [description]
        if len(files) != len({table.get("name") for table in tables}):
            return False
        for table in tables:
            known = headers_named(table) if given.is_a_study else headers(self.survey(given, table))
            decimal = description.get("decimal")
            if not known or all(headers(survey_of(own, table, decimal)) != known for own in files):
                return False
        return True

    def _take_over(self, earlier: Input, files: tuple[File, ...]) -> None:
        if earlier is self.pending:
            self.take(replace(earlier, files=files, options=earlier.options))
            self.follows = earlier.reading.name if earlier.options else ""
            return
        is_described = bool(earlier.options or earlier.is_a_study)
        options = {"like": self.reusable_description} if is_described else {}
        later = Input(files, options, keeps_choices=True, earlier=self.work.all_data)
        answers = {k: v for k, v in earlier.options.items() if k in _OF_THE_SAME_RECORDS}
        has_choices = self.work.choices != self._usual_choices()
        if answers and not earlier.options.get("cut_at"):
            self.take(replace(later, options=options | answers, earlier=earlier.earlier))
        error = self.pending.reading.error if self.pending else None
        goes_on = error and any(remedy.option == "as_of" for remedy in error.remedies)
        if goes_on or not answers or earlier.options.get("cut_at"):
            self.take(later)
        self.follows = earlier.reading.name if is_described or has_choices else ""

    def start_afresh(self) -> None:
        """Read and analyse the latest files as if they were the first."""
        if (latest := self.latest) is not None:
            self.sketch, self.follows = {}, ""
            self.take(Input(latest.files, {}))

    @property
    def reusable_description(self) -> Keywords:
        """Of the data in use. A study of the first format has only the answers that were given."""
        source = self.work.all_data.source
        return dict(source.description or source.options) if source else {}

    def take(self, unread: Input, choices: Choices | None = None) -> None:
        given = unread.read()
        reading = given.reading
        if choices is None and given.keeps_choices:
            choices = self.work.choices
        if reading.data is not None and reading.choices is not None and choices is None:
            try:
                choices = Choices.checked(reading.choices)
            except ReadError as error:
                reading.data, reading.error = None, error.with_traceback(None)
        if reading.data is None or given.held:
            self.pending = given
            self.work.revision += 1
        else:
            self.settled = self.pending is not None
            data = following(reading.data, given.earlier) if given.earlier else reading.data
            self.use(data, choices)
            self.accepted = given

    def amend(self, option: str, value: Any) -> None:
        """Read the latest input again with one option changed."""
        if (latest := self.latest) is not None:
            self._read_again(latest.answered(option, value), latest.held, option in _RESCALING)

    def edit(self, position: int, changes: Callable[[Keywords], Keywords]) -> None:
        """Change one table's description. Work on it goes on until it is confirmed."""
        if (latest := self.latest) is not None and position < len(latest.tables):
            before = latest.tables[position]
            changed = changes(before)
            other_ages = bool(changed.keys() & {"kind", "columns"})
            self._read_again(latest.edited(position, changed), self.pending is not None, other_ages)

    def choose_sheets(self, sheets: list[str]) -> None:
        if (latest := self.latest) is not None and sheets:
            self.sketch = {}
            self._read_again(latest.with_sheets(sheets), len(sheets) > 1, True)

    def confirm(self) -> None:
        if self.pending is not None:
            self._read_again(self.pending.options, False, False)
        self.settled = self.pending is None

    def start_over(self) -> None:
        """Forget all that was said of the latest files, but for the sheet."""
        if (latest := self.latest) is not None:
            self.sketch = {}
            self._read_again({"sheet": latest.options.get("sheet")}, False, True)

    def _read_again(self, options: Keywords, held: bool, rescaled: bool) -> None:
        """The same files keep their choices, but for ages that a new scale would make wrong."""
        given, choices, example, dropped = self.latest, None, self.example, list[str]()
        assert given is not None
        if given.keeps_choices or (self.accepted and self.accepted.files is given.files):
            choices = self.work.choices
            if rescaled or given.held:
                choices, dropped = choices.without(_ON_THE_OLD_SCALE)
        undecided = given.open_roles if options.get("kind") == given.options.get("kind") else {}
        self.take(replace(given, options=options, held=held, undecided=undecided), choices)
        self.example = example if choices else self.example
        if dropped and self.pending is None:
            names = together([*dict.fromkeys(_ON_THE_OLD_SCALE[name] for name in dropped)])
            self.work.tell_of_dropping(f"Ages may now be counted otherwise. Give {names} again.")

    def _usual_choices(self) -> Choices:
        analysis = self.work.choices.analysis
        return Choices({name: analysis[name] for name in _FOR_ANY_DATA if name in analysis})

    def discard_pending(self) -> None:
        self.pending, self.settled, self.sketch, self.follows = None, True, {}, ""
        self.work.revision += 1

    def so_far(self, given: Input) -> tuple[Reading, list[str]]:
        if self.sketch.get("so far", (None,))[0] is not given:
            self.sketch["so far"] = given, given.so_far()
        return self.sketch["so far"][1]

    def survey(self, given: Input, table: Keywords) -> Survey | None:
        """None if there is no such table to look at."""
        file, decimal = given.file_of(table), given.description.get("decimal")
        view = table.get("sheet"), table.get("encoding"), decimal
        if (key := f"survey {id(file)} {view}") not in self.sketch:
            self.sketch[key] = survey_of(file, table, decimal)
        return self.sketch[key]


def current() -> Intake:
    if "intake" not in st.session_state:
        st.session_state["intake"] = intake = Intake(state.work())
        if intake.work.data is state.opening().data:
            intake.work.questions["costs"] = examples.EXAMPLES[state.OPENING].costs
        else:
            intake.example = None
    return st.session_state["intake"]
