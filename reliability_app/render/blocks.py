"""The blocks of a document. The pages, the command, the report and the workbook each render them.

Charts and sections take time, so they name the function that makes them, and its subject: the
findings or the answers. An output calls only those that it shows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import plotly.graph_objects as go

from reliability_core.inference.quantities import Estimate
from reliability_core.notices import Notice, Remedy, Severity, ranked


@dataclass(frozen=True)
class Heading:
    """The answer, in a sentence."""

    text: str


@dataclass(frozen=True)
class Paragraph:
    text: str
    lead: str = ""
    """A few words that stand out before the text."""
    remedies: tuple[Remedy, ...] = ()
    """Each output says in its own terms how to give them. A value of None is the user's to say."""
    is_minor: bool = False
    is_detail: bool = False
    """Whether a summary leaves it out."""


@dataclass(frozen=True)
class Point:
    """Where a key figure lies on the chart of the share failed, or on that of the risk."""

    curve: Literal["share", "risk"]
    age: Estimate | None
    """None for an average over all ages."""
    height: Estimate


@dataclass(frozen=True)
class KeyFigure:
    label: str
    value: str
    interval: str = ""
    hint: str = ""
    """The statistical term, for a tooltip."""
    unit: str = ""
    exact: Estimate | None = None
    """Before any rounding. Its ends are NaN if it has no interval."""
    point: Point | None = None


@dataclass(frozen=True)
class KeyFigures:
    figures: list[KeyFigure]
    whose: str = ""
    """Which unit they are of, where units differ."""
    basis: str = ""
    """What they rest on."""
    betas: list[KeyFigure] = field(default_factory=list)
    """These come first, and are drawn on a scale."""


@dataclass(frozen=True)
class Bars:
    """What one column of a table says, to be drawn beside its words."""

    column: int
    values: list[Estimate]
    top: float
    """The value at which a bar is full."""
    legend: str


@dataclass(frozen=True)
class TextTable:
    title: str
    columns: list[str]
    rows: list[list[str]]
    note: str = ""
    bars: Bars | None = None
    is_detail: bool = False
    """Whether a summary leaves it out, and a page keeps it a click away."""
    sortable: Mapping[str, list[Any]] | None = None
    """All its columns in full, with numbers as numbers, for a page that can sort them."""

    def with_column(self, header: str, cells: list[str]) -> TextTable:
        rows = [[*row, cell] for row, cell in zip(self.rows, cells, strict=True)]
        return replace(self, columns=[*self.columns, header], rows=rows)


@dataclass(frozen=True)
class Chart:
    name: str
    alt: str
    """What it shows."""
    draw: Callable[..., go.Figure]
    subject: Any
    note: str = ""
    options: tuple[str, ...] = ()
    """The switches that `draw` takes after the subject, in this order. All are off by default."""
    figure: go.Figure | None = None
    """Once it is drawn."""

    def drawn(self) -> go.Figure:
        return self.figure or self.draw(self.subject)


@dataclass(frozen=True)
class Checks:
    notices: list[Notice]

    @property
    def ranked(self) -> list[Notice]:
        return ranked(self.notices)

    @property
    def alert(self) -> Notice | None:
        """The one notice that may stand beside the answer."""
        return next((notice for notice in self.ranked if notice.severity >= Severity.ALERT), None)


@dataclass(frozen=True)
class Section:
    key: str
    title: str
    build: Callable[[Any], list[Block]]
    subject: Any
    in_summary: bool = False

    def blocks(self) -> list[Block]:
        return without_blanks(self.build(self.subject))


Block = Heading | Paragraph | KeyFigures | TextTable | Chart | Checks | Section


def without_blanks(blocks: Iterable[Block]) -> list[Block]:
    return [b for b in blocks if not isinstance(b, Paragraph) or b.text or b.lead]


def summary_and_sections(document: list[Block]) -> tuple[list[Block], list[Section]]:
    """What fits one screen or one sheet of paper, and the sections that hold the rest.

    The summary has the first chart, and one list of all the checks.
    """
    summary: list[Block] = []
    sections, charts, notices = list[Section](), list[Block](), list[Notice]()
    for block in document:
        if isinstance(block, Section) and block.in_summary:
            inner = block.blocks()
            summary += [b for b in inner if not _is_detail(b)]
            sections.append(replace(block, build=list, subject=[*filter(_is_detail, inner)]))
        elif isinstance(block, Section):
            sections.append(block)
        elif isinstance(block, Checks):
            notices += block.notices
        elif isinstance(block, Chart) and any(isinstance(b, Chart) for b in summary):
            charts.append(block)
        else:
            summary.append(block)
    return [*summary, Checks(notices)], [Section("charts", "Charts", list, charts), *sections]


def _is_detail(block: Block) -> bool:
    return isinstance(block, Chart) or getattr(block, "is_detail", False)


def for_a_page(blocks: list[Block], every_chart: bool = True) -> list[Block]:
    """Without their subjects, which need not travel back from a worker. The first chart is drawn,
    and the others if the page shows `every_chart` at once."""
    sent, draws = list[Block](), True
    for block in blocks:
        if isinstance(block, Chart) and draws:
            block, draws = replace(block, figure=block.drawn()), every_chart
        sent.append(replace(block, subject=None) if isinstance(block, Chart | Section) else block)
    return sent
