"""What the server does once, and what a visitor sees when something goes wrong."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

import streamlit as st

from reliability_app.dashboard.workers import CREW
from reliability_app.locations import PACKAGE
from reliability_app.server import health, privacy, warm_up

SHELL = PACKAGE / "server" / "shell.py"


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    health.note_the_url()
    privacy.keep_messages_out_of_the_log()
    privacy.keep_uploads_in_memory()
    privacy.forbid_address_lookups()
    warm_up.begin()
    expiry = asyncio.create_task(privacy.expire_sessions())
    try:
        yield
    finally:
        expiry.cancel()
        CREW.stop()


def apologise(error: Exception) -> bool:
    st.error(
        "Demandlife could not finish this page. Your data are still loaded: try other settings, "
        "and tell whoever runs this server what you did."
    )
    return True
