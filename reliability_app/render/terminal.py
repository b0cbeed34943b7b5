"""A document as plain text: its summary on one screen, and on request all the rest."""

import io
from collections.abc import Callable, Iterator

from rich import box
from rich.console import Console, Group, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from reliability_app.render import escape
from reliability_app.render.blocks import (
    Block,
    Checks,
    Heading,
    KeyFigures,
    Paragraph,
    TextTable,
    summary_and_sections,
)
from reliability_core.notices import Remedy, Severity, Spelling
from reliability_core.wording import sentences

WIDTH = 100
_LONGEST_NAME_ON_ONE_LINE = 30
_RULE_UNDER_HEADERS = box.Box("    \n    \n -  \n    \n    \n    \n    \n    \n", ascii=True)


def as_text(
    subject: str,
    document: list[Block],
    full: bool = False,
    spell: Spelling | None = None,
    shown: Callable[[str], str] = escape.terminal,
) -> str:
    """`spell` writes the options of remedies, which are left out without it. `shown` gives text as
    the terminal will show it, so that the columns line up there."""
    summary, sections = summary_and_sections(document)
    writer = _Writer(spell, shown)
    pieces = [writer.text(f"{subject}."), *writer.pieces(summary)]
    for section in sections if full else []:
        if inner := list(writer.pieces(section.blocks(), section.title)):
            pieces += [Text(), writer.text(section.title), *inner]
    console = Console(
        file=(file := io.StringIO()), width=WIDTH, color_system=None, legacy_windows=False
    )
    console.print(Group(*pieces))
    return "\n".join(line.rstrip() for line in file.getvalue().splitlines())


def _opens_a_topic(block: Block) -> bool:
    return isinstance(block, TextTable) or (isinstance(block, Paragraph) and bool(block.lead))


class _Writer:
    def __init__(self, spell: Spelling | None, shown: Callable[[str], str]) -> None:
        self._spell, self._shown = spell, shown

    def text(self, words: str, remedies: tuple[Remedy, ...] = ()) -> Text:
        """A Text is never read as markup."""
        advice = [remedy.spelled(self._spell) for remedy in remedies] if self._spell else []
        return Text(self._shown(sentences(words, *advice)), overflow="fold")

    def pieces(self, blocks: list[Block], title: str = "") -> Iterator[RenderableType]:
        """Headings stand at the margin, and all else is indented."""
        for block in blocks:
            if isinstance(block, Heading):
                yield from (Text(), self.text(block.text))
            elif isinstance(block, Checks) and block.notices:
                yield from (Text(), Text("Checks"), self._checks(block))
            else:
                yield from [Text()] if _opens_a_topic(block) else []
                yield from (Padding(piece, (0, 0, 0, 2)) for piece in self._body(block, title))

    def _body(self, block: Block, title: str) -> Iterator[RenderableType]:
        if isinstance(block, Paragraph):
            yield self.text(sentences(block.lead and f"{block.lead}.", block.text), block.remedies)
        elif isinstance(block, KeyFigures):
            for heading, figures in (("", block.betas), (block.whose, block.figures)):
                rows = [[f.label, sentences(f.value, f.unit), f.interval] for f in figures]
                yield from self._body(TextTable(heading, ["", "", ""], rows), "")
            yield from [self.text(block.basis)] if block.basis else []
        elif isinstance(block, TextTable) and block.rows:
            yield from [self.text(block.title)] if block.title != title else []
            yield self._table(block)
            yield from [self.text(block.note)] if block.note else []

    def _table(self, block: TextTable) -> Table:
        table = Table(
            box=_RULE_UNDER_HEADERS,
            show_header=any(block.columns),
            show_edge=False,
            padding=(0, 1, 0, 0),
        )
        for header in block.columns:
            table.add_column(self.text(header), overflow="fold")
        if block.rows and max(len(row[0]) for row in block.rows) <= _LONGEST_NAME_ON_ONE_LINE:
            table.columns[0].no_wrap = True
        for row in block.rows:
            table.add_row(*map(self.text, row))
        return table

    def _checks(self, checks: Checks) -> Table:
        grid = Table.grid(padding=(0, 1))
        for notice in checks.ranked:
            mark = "!" if notice.severity >= Severity.ALERT else "-"
            grid.add_row(mark, self.text(notice.text, notice.remedies))
        return grid
