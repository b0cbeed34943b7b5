"""An analysis as plain text, for the command line."""

import textwrap

from reliability_app.render import evidence, outlook, prose, tables
from reliability_app.render.overview import sections_of
from reliability_app.render.tables import TextTable
from reliability_core.analysis.findings import Findings
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.result import AnyAnswers


def as_text(findings: Findings, answers: AnyAnswers | None) -> str:
    source, said = findings.data.source, [wrapped(prose.note(findings))]
    if source and source.understood:
        said.append(wrapped(f"Read as: {'; '.join(source.understood)}"))
    said += [] if findings.counts else [plain_table(tables.data_summary(findings))]
    kinds = sections_of(findings) - {"lives"}  # The note has said why.
    contents: list[evidence.Content | outlook.Part]
    contents = [make(findings) for kind, (_, make) in evidence.SECTIONS.items() if kind in kinds]
    if answers:
        found = outlook.outlook_of(answers, draw=False)
        contents.append(
            outlook.Part(
                [f"Predictions. {prose.decision(answers)[0]} {found.remark}", *found.warnings]
            )
        )
    if isinstance(answers, Answers):
        contents += [make(answers) for make in outlook.PARTS.values()]
    for content in contents:
        said += [*map(plain_table, content.tables), *map(wrapped, filter(None, content.paragraphs))]
    return "\n\n".join(said)


def plain_table(table: TextTable) -> str:
    """A row to a block, which reads well at any terminal width."""
    lines = [table.title, "-" * len(table.title)]
    for first, *cells in table.rows:
        if len(cells) == 1:
            lines.append(f"{first}: {cells[0]}")
            continue
        lines.append(first)
        for column, cell in zip(table.columns[1:], cells, strict=True):
            if cell != "–":
                lines.append(
                    wrapped(f"{column}: " + cell.replace("\n(", " (").replace("\n", "; "), "  ")
                )
    return "\n".join([*lines, *filter(None, [wrapped(table.note)])])


def wrapped(text: str, indent: str = "") -> str:
    paragraphs = text.split("\n\n")
    wrapper = textwrap.TextWrapper(100, initial_indent=indent, subsequent_indent=indent * 2)
    return "\n\n".join(map(wrapper.fill, paragraphs))
