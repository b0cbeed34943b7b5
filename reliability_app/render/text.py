"""An analysis as plain text, for the command line."""

import textwrap

from reliability_app.render.presenters import Content
from reliability_app.render.screens import present
from reliability_app.render.tables import TextTable
from reliability_core.analysis.findings import Findings
from reliability_core.prediction.answers import Answers


def as_text(findings: Findings, answers: Answers | None) -> str:
    analysis, source = present(findings), findings.data.source
    note = analysis.note()
    if late := analysis.late_reports():
        flag = f"To do so, add --leave-out-last {late.leave_out_last}."
        note = note.replace(late.question, f"{late.question}\n\n{flag}")
    said = [wrapped(note)]
    if source and source.understood:
        said.append(wrapped(f"Read as: {'; '.join(source.understood)}"))
    if summary := analysis.data_summary():
        said.append(plain_table(summary))
    sections = analysis.sections()
    sections.pop("why", None)  # The note has said why.
    contents = [section.content() for section in sections.values()]
    if answers:
        predictions = present(answers)
        prospect = predictions.prospect()
        opening = f"Predictions. {predictions.decision()[0]} {prospect.remark}"
        contents.append(Content([opening, *prospect.warnings]))
        contents += [section.content() for section in predictions.sections().values()]
    for content in contents:
        tables = [*map(plain_table, content.tables)]
        if content.tables_last:
            said += [*(wrapped(own) for own in content.paragraphs if own not in note), *tables]
        else:
            said += [*tables, *map(wrapped, filter(None, content.paragraphs))]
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
