"""The server's promises: a log without data, no contact with other hosts, and no upload kept."""

import asyncio
import gc
import itertools
import logging
import traceback
from collections.abc import Callable
from typing import Any

from streamlit import net_util, runtime

_SWEEP_SECONDS = 3
_SWEEPS_BETWEEN_COLLECTIONS = 10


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
    own = f"{type(error).__name__} at\n{''.join(traceback.format_tb(error.__traceback__))}"
    return own if error.__cause__ is None else _places(error.__cause__) + own


def forbid_address_lookups() -> None:
    """Before it refuses a foreign Origin, Streamlit would ask the internet for its own address."""
    lookups: Any = net_util
    lookups.get_external_ip = lookups.get_internal_ip = lambda: None


async def expire_sessions(collect_elsewhere: Callable[[], None]) -> None:
    """Streamlit drops a closed session only when the next one closes, which may be never."""
    server: Any = runtime.get_instance()
    closed = server._session_mgr._session_storage._cache  # There is no public way to it.
    for sweep in itertools.count(1):
        await asyncio.sleep(_SWEEP_SECONDS)
        # A sweep early, so that Streamlit never drops one without shutting it down.
        expired = closed.expire(closed.timer() + _SWEEP_SECONDS)
        any_expired = bool(expired)
        while expired:
            _end(expired.pop()[1].session)
        server.media_file_mgr.remove_orphaned_files()
        if any_expired or sweep % _SWEEPS_BETWEEN_COLLECTIONS == 0:
            gc.collect()
            collect_elsewhere()


def _end(session: Any) -> None:
    """It is also emptied, since Streamlit's loop holds on to the last session that it served."""
    session.shutdown()
    session._session_state = type(session.session_state)()
    session._client_state.Clear()
    session._fragment_storage.clear()
