"""An analysis as plain text, for the command line: one screen, and on request all the rest."""

import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from reliability_app.render import escape, key_figures, plant, totals
from reliability_app.render.presenters import Content, Overview
from reliability_app.render.screens import present, questions_of
from reliability_app.render.tables import TextTable
from reliability_core.analysis import conclusions
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.data.life_data import describe
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import Answers
from reliability_core.public.predictions import answers_to
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plant import PlantFindings
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import bounds, number, percent

WIDTH = 100
_GAP, _INDENT = "  ", "  "
_PARTS_LISTED = 15
_NARROWEST = 8
"""No column is narrowed below this. A table of very many is then wider than the screen."""
_FLAGS = {
    "in the sidebar": "with --prior-beta and --prior-b10",
    "under “What you already know”": "with --prior-beta",
    "under “When to replace?”": "which --full lists",
    "No costs were given": "No --costs were given",
}
"""What takes the place of words that point to a part of a page."""


@dataclass(frozen=True)
class Points:
    """Short paragraphs under one heading."""

    title: str
    items: list[str]
    bullet: str = _INDENT


Block = str | Points | TextTable


def as_text(
    findings: Findings,
    answers: Answers | None,
    full: bool = False,
    spelled: Callable[[str], str] = escape.terminal,
) -> str:
    """`spelled` gives text as the terminal will show it, so that the columns line up there."""
    if isinstance(findings, PlantFindings):
        blocks = _of_a_plant(plant.overview_of(findings, answers), full)
    else:
        answers = answers or _usual_answers(findings)
        more = "Add --full for the evidence and every table, or --report OUT.html."
        blocks = _summary(findings, answers) + (_details(findings, answers) if full else [more])
    texts = ("\n".join(_lines(block, spelled)) for block in blocks)
    return "\n\n".join(dict.fromkeys(filter(None, texts)))


def _of_a_plant(overview: PlantOverview, full: bool) -> list[Block]:
    notes = [f"{row.name}: {row.note}" for row in overview.rows if row.note]
    unread = [f"{row.name}: {row.note}" for row in overview.rows if row.data is None]
    more = "" if full else "Add --full for every part, or --xlsx OUT.xlsx. "
    return [
        f"{describe(overview.findings.data)}.",
        Points("Verdict", [_sentences(overview.headline, overview.priorities)]),
        plant.table(overview, len(overview.rows) if full else _PARTS_LISTED),
        Points("Notes", [*plant.notes(overview), *(notes if full else unread)], "- "),
        Points("Warnings", overview.warnings, "- "),
        f"{more}For one part's own analysis, run demandlife fit with --part NAME.",
    ]


def _usual_answers(findings: Findings) -> Answers | None:
    """Those with which the Predict page opens."""
    try:
        return answers_to(findings, questions_of(findings, {}, present(findings).menu(None)))
    except NoPredictionError:
        return None


def _summary(findings: Findings, answers: Answers | None) -> list[Block]:
    overview = present(findings).overview()
    if isinstance(findings, LifeFindings):
        verdict, figures = conclusions.verdict(findings), _life_figures(findings)
    else:
        assert isinstance(findings, TotalsFindings)
        verdict, figures = findings.conclusions[0], _totals_figures(findings)
    said = [_sentences(*verdict), overview.alarm]
    if overview.advice != verdict[0]:
        reason = "" if overview.reason in verdict[1] else overview.reason
        said.append(_naming_flags(_sentences(overview.advice, reason)))
    decision = present(answers).decision() if answers else ["These data support no forecast."]
    warnings = [own for own in _warnings(findings, overview, answers) if own not in decision]
    return [
        f"{describe(findings.data)}.",
        Points("Verdict", said),
        figures,
        Points("Decision", [_naming_flags(paragraph) for paragraph in decision]),
        Points("Warnings", warnings, "- "),
    ]


def _sentences(headline: str, text: str) -> str:
    return f"{headline}. {text}".strip()


def _naming_flags(paragraph: str) -> str:
    for on_a_page, here in _FLAGS.items():
        paragraph = paragraph.replace(on_a_page, here)
    return paragraph


def _life_figures(findings: LifeFindings) -> TextTable:
    whose, figures = key_figures.of_lives(findings)
    shapes = [
        key_figures.KeyFigure(label, number(beta.value), bounds(beta.low, beta.high))
        for label, beta in key_figures.betas(findings).items()
    ]
    # With no failures, each figure names its own level.
    has_level = findings.informed or not findings.no_failures
    level = f", with {percent(findings.confidence.level)} bounds" if has_level else ""
    return _figures(f"{level}. {whose}" if whose else level, [*figures, *shapes])


def _totals_figures(findings: TotalsFindings) -> TextTable:
    figures = totals.key_figures_of("Pooled", findings.demand_risk.posterior)
    if findings.spread:
        figures += totals.key_figures_of("Any one row", findings.spread.between)
    return _figures(": the probability of failure on demand", figures)


def _figures(qualifier: str, figures: list[key_figures.KeyFigure]) -> TextTable:
    rows = [[own.label, f"{own.value} {own.unit}".strip(), own.interval] for own in figures]
    return TextTable(f"Key figures{qualifier}", ["", "", ""], rows)


def _warnings(findings: Findings, overview: Overview, answers: Answers | None) -> list[str]:
    """Every one. Those that ask a question name the flags that answer it."""
    how = {
        overview.grid_question: "Answer with --step and --rounding.",
        overview.removals_question: "Answer with --removals worn or --removals planned.",
    }
    if late := overview.late_reports:
        how[late.question] = f"To do so, add --leave-out-last {late.leave_out_last}."
    said = present(findings).warnings() + (present(answers).warnings() if answers else [])
    return [f"{warning} {how.get(warning, '')}".strip() for warning in dict.fromkeys(said)]


def _details(findings: Findings, answers: Answers | None) -> list[Block]:
    analysis, source = present(findings), findings.data.source
    blocks: list[Block] = []
    if source and source.understood:
        blocks.append(f"Read as: {'; '.join(source.understood)}")
    if summary := analysis.data_summary():
        blocks.append(summary)
    contents = [section.content() for section in analysis.sections().values()]
    if isinstance(findings, TotalsFindings):  # Lives have a section on why.
        contents.insert(0, Content([_sentences(*own) for own in findings.conclusions[1:]]))
    if answers:
        predictions = present(answers)
        prospect = predictions.prospect()
        contents.append(Content([f"Predictions. {_sentences(prospect.headline, prospect.remark)}"]))
        contents += [section.content() for section in predictions.sections().values()]
    for content in contents:
        first, last = content.paragraphs, content.tables
        blocks += [*first, *last] if content.tables_last else [*last, *first]
    return blocks


def _lines(block: Block, spelled: Callable[[str], str]) -> Iterator[str]:
    if isinstance(block, str):
        yield from _wrapped(spelled(block), WIDTH)
    elif isinstance(block, Points):
        if items := [spelled(item) for item in block.items if item]:
            yield block.title
        for item in items:
            first, *others = _wrapped(item, WIDTH - len(_INDENT))
            yield block.bullet + first
            yield from (_INDENT + line for line in others)
    elif block.rows:
        columns = [spelled(header) for header in block.columns]
        rows = [[spelled(cell) for cell in row] for row in block.rows]
        yield from _wrapped(spelled(block.title), WIDTH)
        note = _wrapped(spelled(block.note), WIDTH - len(_INDENT))
        lines = aligned(replace(block, columns=columns, rows=rows), WIDTH - len(_INDENT))
        yield from (_INDENT + line for line in [*lines, *note])


def aligned(table: TextTable, width: int) -> list[str]:
    """The headers and the rows. Cells wrap within their columns."""
    widths = _column_widths(table, width)
    rule = ["-" * own for own in widths]
    lines = []
    for row in [table.columns, rule, *table.rows] if any(table.columns) else table.rows:
        cells = [_wrapped(cell, own) for cell, own in zip(row, widths, strict=True)]
        for k in range(max(map(len, cells))):
            parts = [cell[k] if k < len(cell) else "" for cell in cells]
            padded = [p + " " * (own - _width(p)) for p, own in zip(parts, widths, strict=True)]
            lines.append(_GAP.join(padded).rstrip())
    return lines


def _column_widths(table: TextTable, width: int) -> list[int]:
    """Headers wrap first, then the widest cells. Words are broken last."""
    columns = [list(column) for column in zip(table.columns, *table.rows, strict=True)]

    def widest(texts: list[str], separator: str | None) -> int:
        return max((_width(part) for text in texts for part in text.split(separator)), default=1)

    widths = [widest(column, "\n") for column in columns]
    of_words = [widest(column, None) for column in columns]
    of_cells = [max(widest(column[1:], "\n"), widest(column, None)) for column in columns]
    room = width - len(_GAP) * (len(columns) - 1)
    for least in (of_cells, of_words, [_NARROWEST] * len(columns)):
        while sum(widths) > room:
            if not (loose := [k for k, own in enumerate(widths) if own > least[k]]):
                break
            widths[max(loose, key=widths.__getitem__)] -= 1
    return widths


def _wrapped(text: str, width: int) -> list[str]:
    """At spaces only, so that a flag or a name stays whole unless it is wider than a line."""
    lines: list[str] = []
    for paragraph in filter(str.strip, text.split("\n")):
        line = ""
        for word in filter(None, paragraph.split(" ")):
            if line and _width(line) + 1 + _width(word) <= width:
                line += f" {word}"
                continue
            if line:
                lines.append(line)
            *whole_lines, line = _pieces(word, width)
            lines += whole_lines
        lines.append(line)
    return lines


def _pieces(word: str, width: int) -> list[str]:
    pieces = [""]
    for character in word:
        if pieces[-1] and _width(pieces[-1] + character) > width:
            pieces.append("")
        pieces[-1] += character
    return pieces


def _width(text: str) -> int:
    """In a terminal's cells: a Chinese character takes two, and an accent none."""
    if text.isascii():
        return len(text)
    visible = (own for own in text if unicodedata.category(own) not in ("Mn", "Me", "Cf"))
    return sum(2 if unicodedata.east_asian_width(own) in "WF" else 1 for own in visible)
