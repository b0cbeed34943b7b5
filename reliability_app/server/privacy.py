"""The server's promises: a log without data, no contact with other hosts, and no upload kept.

Streamlit and Starlette have no setting for most of this, so it relies on their inner workings.
Where a version of theirs has changed those, the log says which promise is not kept.
"""

import asyncio
import gc
import itertools
import logging
import traceback
from typing import Any

import streamlit
from starlette.formparsers import MultiPartParser
from streamlit import net_util, runtime
from streamlit.runtime.app_session import AppSession

from reliability_app.dashboard.worker_process import WorkerTraceback

_LOG = logging.getLogger(__name__)
_SWEEP_SECONDS = 3
_SWEEPS_BETWEEN_COLLECTIONS = 10
_STORES_OF_A_SESSION = {"_session_state", "_client_state", "_fragment_storage"}
_UPLOADS_STAY = "uploads may stay in memory after their tabs have closed"


def _warn_that(consequence: str) -> None:
    _LOG.error(
        "demandlife: PRIVACY WARNING: with Streamlit %s and the libraries installed beside it, %s. "
        "Install the versions in Demandlife's requirements.txt, and restart.",
        streamlit.__version__,
        consequence,
    )


def keep_messages_out_of_the_log() -> None:
    """Of every logger: a fault's message could quote a visitor's data."""
    make_record = logging.getLogRecordFactory()
    logging.setLogRecordFactory(
        lambda *given, **named: without_message(make_record(*given, **named))
    )


def without_message(record: logging.LogRecord) -> logging.LogRecord:
    error: BaseException | None = record.exc_info[1] if record.exc_info else None
    if error is not None:
        record.msg, record.args, record.exc_info = _places(error), (), None
    return record


def _places(error: BaseException) -> str:
    """The type and the traceback, after those of any cause."""
    if isinstance(error, WorkerTraceback):
        return f"In a worker, at\n{error}"
    place = f"{type(error).__name__} at\n{''.join(traceback.format_tb(error.__traceback__))}"
    return place if error.__cause__ is None else _places(error.__cause__) + place


def keep_uploads_in_memory() -> None:
    """Starlette would spool any above 1 MB to a temporary file."""
    _replace(MultiPartParser, "spool_max_size", 2**62, "uploads may be written to temporary files")


def forbid_address_lookups() -> None:
    """Before it refuses a foreign Origin, Streamlit would ask the internet for its own address."""
    for name in ("get_external_ip", "get_internal_ip"):
        _replace(net_util, name, lambda: None, "the server may ask other hosts for its own address")


def _replace(owner: object, name: str, value: object, consequence: str) -> None:
    """To set a name that is no longer in use would raise no error, and do nothing."""
    if hasattr(owner, name):
        setattr(owner, name, value)
    else:
        _warn_that(consequence)


async def expire_sessions() -> None:
    """Streamlit drops a closed session only when the next one closes, which may be never.

    The first sweep is at start-up, as a trial. A fault is told once, and the sweeps go on.
    """
    if not _STORES_OF_A_SESSION.issubset(AppSession.__init__.__code__.co_names):
        _warn_that(_UPLOADS_STAY)
    was_working = True
    for sweep in itertools.count(1):
        any_expired = False
        try:
            any_expired, was_working = _sweep(), True
        except Exception:
            if was_working:
                _warn_that(_UPLOADS_STAY)
                _LOG.exception("The sweep of closed sessions failed.")
            was_working = False
        if any_expired or sweep % _SWEEPS_BETWEEN_COLLECTIONS == 0:
            gc.collect()
        await asyncio.sleep(_SWEEP_SECONDS)


def _sweep() -> bool:
    """Returns whether any session was ended."""
    server: Any = runtime.get_instance()
    closed = server._session_mgr._session_storage._cache  # There is no public way to it.
    # A sweep early, so that Streamlit never drops one without shutting it down.
    expired = list(closed.expire(closed.timer() + _SWEEP_SECONDS))
    for _, stored in expired:
        _end(stored.session)
    return bool(expired)


def _end(session: Any) -> None:
    """It is also emptied, since Streamlit's loop holds on to the last session that it served."""
    session.shutdown()
    session._session_state = type(session.session_state)()
    session._client_state.Clear()
    session._fragment_storage.clear()
