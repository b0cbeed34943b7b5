"""The server's promises, on a live server with its look-ups replaced by mocks."""

import os
import re
import signal
import sys
import time
from contextlib import closing, contextmanager

import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from benchmarks.visitor import Visitor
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
from reliability_app.dashboard.views import downloads

def say(words):
    print(words, file=sys.stderr, flush=True)

def use(work, data, choices, real=state.Work.use):
    weakref.finalize(data, say, f"RELEASED {data.source.name}")
    real(work, data, choices)

def report(work):
    raise KeyError(work.data.source.name)

net_util.get_external_ip = net_util.get_internal_ip = lambda: say("LOOKED UP")
state.Work.use, downloads._report = use, report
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
        buttons = (element.download_button for element in visitor.elements)
        ask = BackMsg()
        request = ask.backend_operation_request
        request.request_id, request.session_id = "1", visitor.session
        request.deferred_file.file_id = next(b.deferred_file_id for b in buttons if b.label)
        visitor.socket.send(ask.SerializeToString())
        assert "secret" not in logged(server, "KeyError at.*in report")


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
