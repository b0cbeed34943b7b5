"""What the server does once, and what a visitor sees when something goes wrong."""

import asyncio
import gc
import sys
import threading
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from importlib import import_module

import streamlit as st
from starlette.formparsers import MultiPartParser

from reliability_app.locations import PACKAGE
from reliability_app.server import health, privacy, warm_up

SHELL = PACKAGE / "server" / "shell.py"


def _collect_in_workers() -> None:
    if warm_up.is_over():
        import_module(warm_up.WORKERS).CREW.collect_garbage()


def _stop_the_workers() -> None:
    """A signal ends the process without exit handlers, so semaphores must be freed before."""
    for name in (warm_up.WORKERS, "reliability_app.dashboard.background"):
        if stop := getattr(sys.modules.get(name), "stop", None):
            stop()
    # A pool that shuts down does not wait for this thread, which holds three of them.
    for thread in threading.enumerate():
        if thread.name == "QueueFeederThread":
            thread.join(timeout=2)
    gc.collect()


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    health.note_the_url()
    # Starlette would spool any upload above 1 MB to a temporary file.
    MultiPartParser.spool_max_size = 2**62
    privacy.keep_messages_out_of_the_log()
    privacy.forbid_address_lookups()
    warm_up.begin()
    expiry = asyncio.create_task(privacy.expire_sessions(_collect_in_workers))
    try:
        yield
    finally:
        expiry.cancel()
        _stop_the_workers()


def apologise(error: Exception) -> bool:
    st.error(
        "Demandlife could not finish this page. Your data are still loaded: try other settings, "
        "and tell whoever runs this server what you did."
    )
    return True
