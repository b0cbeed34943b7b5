"""What the server does once, and what a visitor sees when something goes wrong."""

import asyncio
import gc
import sys
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from starlette.formparsers import MultiPartParser

from reliability_app.locations import PACKAGE
from reliability_app.server import privacy

SHELL = PACKAGE / "server" / "shell.py"
_WORKERS = "reliability_app.dashboard.workers"
_SECONDS_FOR_A_FIRST_PAGE = 2
_loading = threading.Lock()


def _warm_up() -> None:
    """Load the libraries, and work out the first screen, while a browser is loading the page."""
    gc.disable()
    try:
        import_module("reliability_app.dashboard.intake")
        opening = import_module("reliability_app.dashboard.state").opening()
        import_module("reliability_app.dashboard.views.analysis").first_screen(opening)
    finally:
        gc.enable()
        _loading.release()
    time.sleep(_SECONDS_FOR_A_FIRST_PAGE)
    import_module(_WORKERS).CREW.start()


def _collect_in_workers() -> None:
    if not _loading.locked():
        import_module(_WORKERS).CREW.collect_garbage()


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    # Starlette would spool any upload above 1 MB to a temporary file.
    MultiPartParser.spool_max_size = 2**62
    privacy.keep_messages_out_of_the_log()
    privacy.forbid_address_lookups()
    _loading.acquire()
    threading.Thread(target=_warm_up, daemon=True).start()
    expiry = asyncio.create_task(privacy.expire_sessions(_collect_in_workers))
    try:
        yield
    finally:
        expiry.cancel()
        for name in (_WORKERS, "reliability_app.dashboard.background"):
            if stop := getattr(sys.modules.get(name), "stop", None):
                stop()


def wait_until_warm() -> None:
    """Two threads that import the same libraries can each see the other's half-made modules."""
    with _loading:
        pass


def apologise(error: Exception) -> bool:
    st.error(
        "Demandlife could not finish this page. Your data are still loaded: try other settings, "
        "and tell whoever runs this server what you did."
    )
    return True
