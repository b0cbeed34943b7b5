"""Where the dashboard's pages and files are, in a checkout and in an installed wheel."""

from functools import cache
from pathlib import Path

PACKAGE = Path(__file__).parent
SITE = PACKAGE / "site" if (PACKAGE / "site").is_dir() else PACKAGE.parent
"""The folder of app.py, pages/ and .streamlit/."""
PAGES = {
    "analyse": "Analyse",
    "predict": "Predict",
    "data": "Data",
    "plan_a_test": "Plan a test",
    "explore": "Explore",
    "ageing_map": "Ageing map",
    "simulate": "Simulate",
    "tour": "Tour",
    "guide": "Guide",
}
"""The pages' titles, by the name of their script and URL. Those names are a public interface."""


@cache
def asset(name: str) -> str:
    return (PACKAGE / "assets" / name).read_text(encoding="utf-8")
