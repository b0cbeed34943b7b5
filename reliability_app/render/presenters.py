"""What the pages, the report and the command line show of any kind of record.

Each kind has a presenter of its analysis and one of its predictions, and `screens.present` picks
them. They give plain values, which a worker process can return.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import plotly.graph_objects as go

from reliability_app.render.tables import TextTable
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.watch_list import WatchList
from reliability_core.wording import counted, percent


@dataclass(frozen=True)
class Content:
    paragraphs: list[str] = field(default_factory=list)
    tables: list[TextTable] = field(default_factory=list)
    charts: dict[str, Callable[[], go.Figure]] = field(default_factory=dict)
    """By what they show. They are drawn only where they are needed."""
    tables_last: bool = False
    """Whether the paragraphs and the charts give the answer, and the tables only the details."""
    figures: str = ""
    """HTML: the key figures of what the paragraphs say."""


@dataclass(frozen=True)
class Section:
    title: str
    content: Callable[[], Content]


@dataclass(frozen=True)
class LateReports:
    """A shortfall of failures in the latest periods."""

    question: str
    leave_out_last: int
    """With any periods that are left out already."""
    answer: str


@dataclass(frozen=True)
class Overview:
    """What leads the Analyse page and the report."""

    warnings: list[str]
    headline: str
    picture: str
    """HTML: the interval of β, and the key figures."""
    advice: str
    reason: str
    charts: dict[str, str]
    """By name, what each shows. The first shows the verdict best."""
    sections: dict[str, str]
    """The title of each kind of evidence that these data have."""
    alarm: str = ""
    """Why nothing here is to be relied on, if that is so."""
    extrapolable: tuple[str, ...] = ()
    """The charts that can be drawn beyond the data."""
    lives_title: str = ""
    """Of the section that lists the lives, if there are any."""
    grid_question: str = ""
    grid: float | None = None
    asks_why_records_ended: bool = False
    chart_notes: dict[str, str] = field(default_factory=dict)
    """By name, what to read beneath a chart."""
    late_reports: LateReports | None = None
    removals_question: str = ""
    """With B10 under each answer."""


@dataclass(frozen=True)
class Condition:
    """One that the unit whose life is given can be put under."""

    name: str
    label: str
    value: str
    options: tuple[str, ...] = ()
    """Without any, it takes a number."""


@dataclass(frozen=True)
class Menu:
    """What can be asked about one group, or about all units."""

    groups: list[str]
    models: list[str] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    per_year: float | None = None
    needs_a_model: str = ""
    """Why there are no predictions until a model is named, if that is so."""
    can_plan_a_test: bool = False


@dataclass(frozen=True)
class Prospect:
    """What leads the Predict page."""

    warnings: list[str]
    headline: str
    figures: str
    """HTML."""
    remark: str
    sections: dict[str, str] = field(default_factory=dict)
    """The title of each further question that these data answer."""


class AnalysisPresenter(ABC):
    method: str
    """For the report."""
    rules: tuple[str, ...] = ()
    """By which a model is recommended."""

    @abstractmethod
    def overview(self) -> Overview: ...

    @abstractmethod
    def chart(self, name: str, extrapolate: bool = False, every_model: bool = False) -> go.Figure:
        """One of the overview's."""

    @abstractmethod
    def sections(self) -> dict[str, Section]:
        """The evidence, by kind."""

    @abstractmethod
    def note(self) -> str:
        """The conclusions as plain text, for a manager and for the command line."""

    @abstractmethod
    def warnings(self) -> list[str]:
        """All of them, with those that the page puts as questions."""

    @abstractmethod
    def menu(self, group: str | None) -> Menu: ...

    @abstractmethod
    def to_dict(self) -> dict[str, Any]: ...

    @abstractmethod
    def exports(self) -> list[str]:
        """The names of the tables to offer for download."""

    def late_reports(self) -> LateReports | None:
        return None

    def caveats(self) -> tuple[str, ...]:
        return ()

    def chart_key(self) -> str:
        """What the bands on the charts are."""
        return ""

    def further_charts(self) -> dict[str, go.Figure]:
        """Those that only the report has."""
        return {}

    def data_summary(self) -> TextTable | None:
        return None

    def assumptions(self) -> list[list[str]]:
        """Rows for the audit table."""
        return []


class PredictionPresenter(ABC):
    answers: Answers
    horizon_axis: str
    """The title of the forecast's axis, with {} for the unit of age."""

    @abstractmethod
    def prospect(self) -> Prospect: ...

    def warnings(self) -> list[str]:
        """Those of the prospect. They can be far quicker to work out than the rest of it."""
        return self.prospect().warnings

    @abstractmethod
    def decision(self) -> list[str]:
        """What a manager needs. The first paragraph is the forecast."""

    @abstractmethod
    def exports(self) -> list[str]:
        """The names of the tables to offer for download."""

    def sections(self, units_listed: int = 10) -> dict[str, Section]:
        return {}

    def advice(self) -> tuple[str, str]:
        """On replacement, at a glance: what to do, and why. Both are empty without costs."""
        return "", ""

    def conditions(self) -> list[Condition]:
        return []

    def watch_list(self) -> WatchList:
        return WatchList({})

    def cost_chart(self) -> go.Figure | None:
        return None

    def stock(self) -> str:
        spares, service = self.answers.forecast.spares, self.answers.questions.service_level
        return f"Stock {counted(spares, 'spare')}, which is enough {percent(service)} of the time."


def titles(sections: dict[str, Section]) -> dict[str, str]:
    return {kind: section.title for kind, section in sections.items()}
