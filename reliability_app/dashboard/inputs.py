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
from reliability_app.dashboard.given import File, Input, Keywords
from reliability_app.dashboard.state import Work
from reliability_core import LifeData
from reliability_core.data.life_data import following
from reliability_core.reading import ReadError, Reading, examples
from reliability_core.reading.studies import is_study
from reliability_core.reading.survey import Survey
from reliability_core.study import Choices

_FOR_ANY_DATA = ("level", "sides", "method", "assumed_beta", "also", "seed")
_RESCALING = {"multiplier", "per_year", "sheet", "decimal", "usage_per"}
_ON_THE_OLD_SCALE = ("step", "rounding", "prior_b10", "horizon", "age", "mission")


@dataclass
class Intake:
    work: Work
    example: str | None = state.OPENING
    accepted: Input | None = None
    pending: Input | None = None
    """An input that could not be read, or that awaits an answer."""
    lost: str = ""
    """The name of data that a reload could not bring back."""
    likewise: bool = False
    """Whether the next upload is to be read and analysed like the data in use."""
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

    def use_example(self, key: str) -> None:
        example = examples.EXAMPLES[key]
        if example.options is not None:
            self.submit(examples.content_of(key), example.title, example.options)
        else:
            shared = key == state.OPENING
            self.use(state.opening().data if shared else examples.load_example(key))
        self.example = key
        self.work.questions["costs"] = example.costs

    def use(self, data: LifeData, choices: Choices | None = None) -> None:
        """Other data. They keep only the settings that belong to no data in particular."""
        before = self.work.data
        self.work.use(data, choices or self._usual_choices())
        if self.work.data is not before:
            self.table = self.draft = None
            self.tables += 1
        self.example = self.accepted = self.pending = None
        self.lost, self.likewise = "", False

    def submit(self, content: Any, name: str, options: Keywords) -> None:
        self.sketch = {}
        self.take(Input((File(name, content),), options))

    def upload(self, files: list[File]) -> None:
        """A study among other files is opened first, and they are read like it."""
        studies = [file for file in files if is_study(file.content, file.name)]
        likewise, self.sketch = self.likewise, {}
        if len(studies) == 1 and len(files) > 1:
            self.take(Input((studies[0],), {}))
            if self.pending is not None:
                return
            files, likewise = [file for file in files if file is not studies[0]], True
        elif studies:
            likewise = False
        options = {"like": self.reusable_description} if likewise else {}
        earlier = self.work.all_data if likewise else None
        self.take(Input(_named_apart(files), options, keeps_choices=likewise, earlier=earlier))
        self.settled = self.pending is None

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
        given, choices, example = self.latest, None, self.example
        assert given is not None
        if self.accepted is not None and self.accepted.files is given.files:
            old, gone = self.work.choices, _ON_THE_OLD_SCALE if rescaled or given.held else ()
            analysis = {k: v for k, v in old.analysis.items() if k not in gone}
            questions = old.questions and {k: v for k, v in old.questions.items() if k not in gone}
            choices = replace(old, analysis=analysis, questions=questions)
        undecided = given.open_roles if options.get("kind") == given.options.get("kind") else {}
        self.take(replace(given, options=options, held=held, undecided=undecided), choices)
        self.example = example if choices else self.example

    def _usual_choices(self) -> Choices:
        analysis = self.work.choices.analysis
        return Choices({name: analysis[name] for name in _FOR_ANY_DATA if name in analysis})

    def discard_pending(self) -> None:
        self.pending, self.settled, self.sketch = None, True, {}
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
            try:
                self.sketch[key] = Survey(file.content, *view)
            except ReadError:
                self.sketch[key] = None
        return self.sketch[key]


def _named_apart(files: list[File]) -> tuple[File, ...]:
    names = [file.name for file in files]
    return tuple(
        replace(file, name=f"{file.name} ({k + 1})") if names.count(file.name) > 1 else file
        for k, file in enumerate(files)
    )


def current() -> Intake:
    if "intake" not in st.session_state:
        st.session_state["intake"] = intake = Intake(state.work())
        if intake.work.data is state.opening().data:
            intake.work.questions["costs"] = examples.EXAMPLES[state.OPENING].costs
        else:
            intake.example = None
    return st.session_state["intake"]
