"""Load and exercise all that a first screen needs, before any visitor waits for it."""

import plotly.io

from reliability_app.render import documents
from reliability_core import load_example, read_life_data
from reliability_core.analysis.setup import Setup
from reliability_core.public.analysis import findings_for


def prepare() -> None:
    """In a worker process."""
    # A figure that has no template takes Streamlit's when it reaches the server.
    plotly.io.templates.default = None
    documents.first_screen(findings_for(load_example("generator_fans"), Setup()))
    read_life_data(b"demands,status\n10,failed\n20,running\n")
