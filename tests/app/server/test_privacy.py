"""The server's promises, on a live server with its look-ups replaced by mocks."""

import asyncio
import os
import re
import signal
import sys
import time
from contextlib import closing, contextmanager
from types import SimpleNamespace

import pytest
from starlette.formparsers import MultiPartParser
from streamlit import net_util
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.visitor import Visitor
from reliability_app.server import privacy
from tests.live import free_port, serve

pytestmark = [
    pytest.mark.xdist_group("privacy"),
    pytest.mark.skipif(sys.platform != "linux", reason="servers are deployed on Linux"),
]
WATCHED = """
import sys, weakref
from streamlit import net_util
from reliability_app.cli import main
from reliability_app.dashboard import state
from reliability_app.render import files
from tests.app.dashboard import jobs

def say(words):
    print(words, file=sys.stderr, flush=True)

def use(work, data, choices, real=state.Work.use):
    weakref.finalize(data, say, f"RELEASED {data.source.name}")
    real(work, data, choices)

net_util.get_external_ip = net_util.get_internal_ip = lambda: say("LOOKED UP")
state.Work.use, files.report = use, jobs.faulty_report
main(sys.argv[1:])
"""
FILE = b"demands,status\n40,F\n70,F\n90,F\n120,S\n"


@pytest.fixture(scope="module")
def server():
    port = free_port()
    own = {
        "STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL": "4",
        "STREAMLIT_SERVER_MAX_UPLOAD_SIZE": "7",
    }
    command = [sys.executable, "-c", WATCHED, "--port", str(port), "--host", "127.0.0.1"]
    with serve(command, port, env=os.environ | own) as running:
        yield running


@contextmanager
def uploaded(server, name):
    with closing(Visitor(server)) as visitor:
        visitor.run()
        visitor.upload(name, FILE)
        yield visitor


def logged(server, pattern):
    deadline = time.monotonic() + 60
    while not re.search(pattern, log := server.log.read_text(), re.S):
        assert time.monotonic() < deadline, log
        time.sleep(0.2)
    return log


def test_the_address_printed_is_the_one_asked_for(server):
    assert "localhost" not in logged(server, f"URL: {server.url}")


def test_a_foreign_origin_is_refused_without_a_look_up(server):
    address = f"{server.url.replace('http', 'ws')}/_stcore/stream"
    with (
        pytest.raises(InvalidStatus, match="403"),
        connect(address, origin="http://other.test", proxy=None),
    ):
        pass
    assert "LOOKED UP" not in server.log.read_text()


def test_an_upload_is_let_go_though_nobody_else_leaves(server):
    with uploaded(server, "stays.csv") as staying:
        with uploaded(server, "leaves.csv") as leaving:
            leaving.run(page="predict")
        assert "RELEASED stays" not in logged(server, "RELEASED leaves.csv")
        staying.run()
        staying.require("stays.csv: 4 units")


def test_a_failed_download_is_logged_without_its_message(server):
    with uploaded(server, "secret.csv") as visitor:
        with pytest.raises(RuntimeError, match="could not finish"):
            visitor.run(visitor.click("Save report"))
        assert "secret" not in logged(server, "in faulty_report.*KeyError at")
        visitor.read()
        visitor.run()
        visitor.require("secret.csv: 4 units")


def test_every_promise_can_be_kept_with_the_installed_libraries(server):
    assert "PRIVACY WARNING" not in logged(server, "URL: ")


@pytest.mark.parametrize(
    ("owner", "name", "promise", "consequence"),
    [
        (MultiPartParser, "spool_max_size", privacy.keep_uploads_in_memory, "temporary files"),
        (net_util, "get_external_ip", privacy.forbid_address_lookups, "ask other hosts"),
    ],
)
def test_a_setting_that_has_gone_is_told(monkeypatch, caplog, owner, name, promise, consequence):
    monkeypatch.setattr(net_util, "get_internal_ip", net_util.get_internal_ip)
    monkeypatch.delattr(owner, name)
    promise()
    assert re.search(f"PRIVACY WARNING.*{consequence}.*requirements.txt", caplog.text)


def sweep(monkeypatch, stores):
    """Run the expiry of sessions on a server whose store is each of these in turn."""
    stores = iter(stores)

    def server():
        if (store := next(stores, None)) is None:
            raise asyncio.CancelledError
        return SimpleNamespace(_session_mgr=SimpleNamespace(_session_storage=store))

    monkeypatch.setattr(privacy.runtime, "get_instance", server)
    monkeypatch.setattr(privacy, "_SWEEP_SECONDS", 0)
    with pytest.raises(asyncio.CancelledError):
        asyncio.run(privacy.expire_sessions())


WORKING = SimpleNamespace(_cache=SimpleNamespace(expire=lambda _: [], timer=lambda: 0))
CHANGED = SimpleNamespace()


@pytest.mark.parametrize(
    ("stores", "warnings"),
    [
        ([WORKING, WORKING], 0),
        ([CHANGED], 1),
        ([CHANGED, CHANGED, CHANGED], 1),
        ([WORKING, CHANGED, WORKING, CHANGED], 2),
    ],
)
def test_a_sweep_that_fails_is_told_and_tried_again(monkeypatch, caplog, stores, warnings):
    sweep(monkeypatch, stores)
    assert caplog.text.count("uploads may stay in memory") == warnings


def test_a_session_that_could_not_be_emptied_is_told_at_start_up(monkeypatch, caplog):
    class Rearranged:
        def __init__(self):
            self._state = self._client_state = self._fragment_storage = None

    monkeypatch.setattr(privacy, "AppSession", Rearranged)
    sweep(monkeypatch, [])
    assert "uploads may stay in memory" in caplog.text


def test_the_uploader_shows_the_servers_limit(server):
    with uploaded(server, "small.csv") as visitor:
        assert max(e.file_uploader.max_upload_size_mb for e in visitor.elements) == 7


def test_a_stop_after_a_simulation_is_clean(server):
    with closing(Visitor(server)) as visitor:
        visitor.run(page="simulate")
        visitor.require("With 100 units")
    children = server.process.children(recursive=True)
    server.process.send_signal(signal.SIGTERM)
    deadline = time.monotonic() + 60
    while any(p.is_running() and p.status() != "zombie" for p in (server.process, *children)):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    assert "leaked" not in server.log.read_text()
