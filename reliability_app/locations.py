"""Where the dashboard's files are, in a checkout and in an installed wheel."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
SITE = PACKAGE / "site" if (PACKAGE / "site").is_dir() else PACKAGE.parent
"""The folder of app.py, pages/ and .streamlit/."""


@cache
def asset(name: str) -> str:
    return (PACKAGE / "assets" / name).read_text(encoding="utf-8")
