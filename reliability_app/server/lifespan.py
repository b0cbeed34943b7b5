"""What the server does once, and what a visitor sees when something goes wrong."""

import gc
import logging
import threading
import traceback
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from starlette.formparsers import MultiPartParser

from reliability_app.locations import PACKAGE

SHELL = PACKAGE / "server" / "shell.py"


_loading = threading.Lock()


def _warm_up() -> None:
    """Load the libraries while the first browser is still loading the page."""
    gc.disable()
    try:
        try:
            import_module("reliability_app.dashboard.intake")
            import_module("reliability_app.dashboard.views.evidence")
            _ = import_module("reliability_app.dashboard.state").opening_findings().recommendation
        finally:
            _loading.release()
        # The slowest is not needed before the first chart, so the verdict goes ahead of it.
        import_module("lifelines")
    finally:
        # Streamlit collects garbage after every run. Frozen, the libraries are not searched.
        gc.freeze()
        gc.enable()


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    # Starlette would spool any upload above 1 MB to a temporary file.
    MultiPartParser.spool_max_size = 2**62
    logging.getLogger("streamlit.error_util").addFilter(without_message)
    _loading.acquire()
    threading.Thread(target=_warm_up, daemon=True).start()
    yield


def wait_until_warm() -> None:
    """Two threads that import the same libraries can each see the other's half-made modules."""
    with _loading:
        pass


def without_message(record: logging.LogRecord) -> bool:
    """Log where a fault happened but not its message, which could quote a visitor's data."""
    if record.exc_info and (error := record.exc_info[1]):
        where = "".join(traceback.format_tb(error.__traceback__))
        record.msg, record.args, record.exc_info = f"{type(error).__name__} at\n{where}", (), None
    return True


def apologise(error: Exception) -> bool:
    st.error(
        "Demandlife could not finish this page. Your data are still loaded: try other settings, "
        "and tell whoever runs this server what you did."
    )
    return True
