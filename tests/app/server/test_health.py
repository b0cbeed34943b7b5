"""How the server starts, and the health check, which says why it is not satisfied."""

import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest
import streamlit as st

from reliability_app.server import health
from reliability_app.server.lifespan import SHELL
from tests.live import ROOT, free_port


class UnderAPrefix(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.end_headers()
        self.wfile.write(b"ok" if self.path == "/life/_stcore/health" else b"<html>")


@pytest.fixture
def port():
    with HTTPServer(("127.0.0.1", 0), UnderAPrefix) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server.server_port
        server.shutdown()


@pytest.fixture(autouse=True)
def _variables(monkeypatch, tmp_path):
    monkeypatch.setenv(health.URL_FILE, str(tmp_path / "url"))
    monkeypatch.setenv("STREAMLIT_SERVER_ADDRESS", "0.0.0.0")
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", str(free_port()))


def start_with(monkeypatch, port, prefix):
    options = {"server.address": "0.0.0.0", "server.port": port, "server.baseUrlPath": prefix}
    monkeypatch.setattr(st, "get_option", options.get)
    health.note_the_url()


def test_the_servers_own_settings_come_before_the_variables(port, monkeypatch):
    assert not health.healthy()
    start_with(monkeypatch, port, "/life/")
    assert health.healthy()


def test_any_other_page_is_no_sign_of_health(port, monkeypatch, capsys):
    start_with(monkeypatch, port, "")
    assert not health.healthy()
    assert f":{port}/_stcore/health is not healthy: status 200" in capsys.readouterr().err


def test_without_a_note_it_follows_the_variables(port, monkeypatch, tmp_path, capsys):
    monkeypatch.setenv(health.URL_FILE, str(tmp_path / "missing" / "url"))
    start_with(monkeypatch, port, "life")
    assert "Set DEMANDLIFE_URL_FILE to a file that can be written" in capsys.readouterr().err
    assert not health.healthy()
    monkeypatch.setenv("STREAMLIT_SERVER_PORT", str(port))
    monkeypatch.setenv("STREAMLIT_SERVER_BASE_URL_PATH", "life")
    assert health.healthy()


def test_the_url_for_ipv6_and_tls():
    assert health.local_url("::", 8443, "a b", tls=True) == "https://[::1]:8443/a%20b"


def test_the_shell_loads_none_of_the_pages_libraries_before_the_warm_up_is_over():
    opening = SHELL.read_text().partition("\nwait_for_the_warm_up()")[0]
    code = f"{opening}\nimport sys; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], cwd=ROOT, text=True).split()
    assert "reliability_app.server.lifespan" in loaded
    assert not {"pandas", "reliability_app.render.charts"} & set(loaded)
