"""How results show in a notebook. Everything is escaped here."""

from collections.abc import Iterable, Sequence
from html import escape


def as_html(title: str, paragraphs: Iterable[str] = (), rows: Sequence[Sequence[str]] = ()) -> str:
    """The first of the rows is the table's header."""
    text = "".join(f"<p>{escape(paragraph)}</p>" for paragraph in paragraphs if paragraph)
    lines = "".join(_row(row, "td" if k else "th") for k, row in enumerate(rows))
    table = f"<table>{lines}</table>" if rows else ""
    # The classes keep MathJax from reading a name with dollar signs as a formula.
    opening = '<div class="tex2jax_ignore mathjax_ignore">'
    return f"{opening}<p><strong>{escape(title)}</strong></p>{text}{table}</div>"


def _row(cells: Sequence[str], tag: str) -> str:
    return "<tr>" + "".join(f"<{tag}>{escape(cell)}</{tag}>" for cell in cells) + "</tr>"
