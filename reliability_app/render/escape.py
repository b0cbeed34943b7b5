"""Keep users' text as text: one function for each place that would interpret it."""

import html
import re

_PUNCTUATION = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns these into links, icons and arrows after it has resolved backslash escapes.
_AFTER_PARSING = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", re.I)
_WORD_JOINER = "\u2060"
# A spreadsheet that splits on semicolons or tabs honours quotes only at the start of one of its own
# cells. So in a file of commas, it can begin a cell after any of these, even inside quotes.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\r\n]))(?=(?:"|[^\S\t\r\n])*[=+\-@])""")
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def markdown(text: str) -> str:
    """For anything that Streamlit renders as Markdown: messages, labels, tabs and st.table."""
    one_line = " ".join(text.split())
    return _PUNCTUATION.sub(r"\\\1", _AFTER_PARSING.sub(_WORD_JOINER, one_line))


def plotly(text: str) -> str:
    """For names, titles and hover text, where Plotly renders some HTML and fills in %{fields}."""
    return html.escape(text, quote=False).replace("%{", "&#37;{").replace("$", "&#36;")


def csv_cell(text: str) -> str:
    """As it stands in the file. An apostrophe stops a spreadsheet from running a formula."""
    text = _FORMULA_START.sub("'", text)
    if text.startswith(("\t", "\r")):
        text = f"'{text}"
    if _NEEDS_QUOTES.search(text):
        return '"' + text.replace('"', '""') + '"'
    return text


def inert(text: str) -> str:
    """For a table on a page, which can be saved as CSV, where "=..." would run as a formula.

    The word joiner that prevents it is invisible, and the reader drops it.
    """
    return _FORMULA_START.sub(_WORD_JOINER, text)


def terminal(text: str) -> str:
    """Show control characters instead of letting a terminal obey them."""
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", lambda match: ascii(match[0])[1:-1], text)
