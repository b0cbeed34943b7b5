"""Load and exercise all that a first screen needs, before any visitor waits for it."""

import gc

from reliability_app.render import outlook, overview  # noqa: F401
from reliability_core import load_example
from reliability_core.analysis.setup import Setup


def prepare() -> None:
    """In a worker process."""
    overview.first_screen(Setup().findings(load_example("generator_fans")))
    gc.freeze()
