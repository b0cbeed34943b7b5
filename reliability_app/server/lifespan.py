"""How the server starts, warms up and stops, and what a visitor sees after a fault."""

import asyncio
import gc
import threading
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st

from reliability_app.dashboard.workers import CREW
from reliability_app.locations import PACKAGE
from reliability_app.server import health, privacy

SHELL = PACKAGE / "server" / "shell.py"
_SECONDS_FOR_A_FIRST_PAGE = 2
_importing, _loading = threading.Lock(), threading.Lock()


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    health.note_the_url()
    privacy.keep_messages_out_of_the_log()
    privacy.keep_uploads_in_memory()
    privacy.forbid_address_lookups()
    _importing.acquire()
    _loading.acquire()
    threading.Thread(target=_warm_up, daemon=True).start()
    expiry = asyncio.create_task(privacy.expire_sessions())
    try:
        yield
    finally:
        expiry.cancel()
        CREW.stop()


def wait_for_the_warm_up() -> None:
    """Two threads that import the same libraries can each see the other's half-made modules."""
    if not _loading.locked():
        return
    notice = st.empty()
    with notice.container():
        st.markdown("Starting Demandlife…")
        with _importing:
            _send_a_blank_chart()
    with _loading:
        notice.empty()


def _send_a_blank_chart() -> None:
    """A browser loads Plotly only when it meets a chart. This lets it do so while it waits."""
    no_axes = {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    st.plotly_chart({"data": [{}], "layout": no_axes}, height=10, config={"staticPlot": True})


def _warm_up() -> None:
    """Load the libraries, and work out the first screen, while the first browser loads the page."""
    gc.disable()
    try:
        try:
            import_module("reliability_app.dashboard.intake")
        finally:
            _importing.release()
        opening = import_module("reliability_app.dashboard.state").opening()
        opening.get(import_module("reliability_app.render.documents").first_screen, urgent=True)
        import_module("reliability_app.dashboard.views.analysis")
        CREW.open(import_module("joblib").cpu_count())  # It heeds a container's limit.
    finally:
        gc.enable()
        _loading.release()
    time.sleep(_SECONDS_FOR_A_FIRST_PAGE)
    CREW.staff()


def apologise(error: Exception) -> bool:
    st.error(
        "Demandlife could not finish this page. Your data are still loaded: try other settings, "
        "and tell whoever runs this server what you did."
    )
    return True
