"""A dashboard on loopback and a browser to look at it, for the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

import psutil
from playwright.sync_api import sync_playwright

ROOT = Path(__file__).parent.parent
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


def fetch(url, headers=None):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(urllib.request.Request(url, headers=headers or {}), timeout=10) as response:
        return response.read()


@dataclass
class Server:
    url: str
    process: psutil.Process
    log: Path


def streamlit_command(script, port):
    return [sys.executable, "-m", "streamlit", "run", str(script), f"--server.port={port}"]


@contextmanager
def serve(command=None, port=None, prefix="", env=None, cwd=ROOT, **popen):
    """Start a server, wait until it is healthy, and end it and its children afterwards."""
    port = port or free_port()
    command = command or streamlit_command(ROOT / "app.py", port)
    url = f"http://127.0.0.1:{port}{prefix}"
    environment = (os.environ if env is None else env) | {"STREAMLIT_SERVER_HEADLESS": "true"}
    with tempfile.TemporaryDirectory() as folder, open(Path(folder) / "log", "w") as log:
        process = subprocess.Popen(
            command, cwd=cwd, env=environment, stdout=log, stderr=log, **popen
        )
        server = Server(url, psutil.Process(process.pid), Path(log.name))
        try:
            deadline = time.monotonic() + 120
            while True:
                try:
                    fetch(f"{url}/_stcore/health")
                    break
                except OSError:
                    if process.poll() is not None or time.monotonic() > deadline:
                        raise RuntimeError(server.log.read_text()) from None
                    time.sleep(0.03)
            yield server
        finally:
            children = server.process.children(recursive=True) if process.poll() is None else []
            process.kill()
            process.wait()
            for child in children:
                with suppress(psutil.NoSuchProcess):
                    child.kill()


def chromium_path():
    names = ("chromium", "chromium-browser", "google-chrome")
    return os.environ.get("DEMANDLIFE_CHROMIUM") or next(
        filter(None, map(shutil.which, names)), None
    )


@contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=QUIET)
        try:
            yield browser
        finally:
            browser.close()


def settle(page, timeout=90_000):
    """Wait until the script has stopped running and stays stopped."""
    idle = '[data-test-script-state="notRunning"] [data-testid="stElementContainer"]'
    for _ in range(2):
        page.wait_for_timeout(350)
        page.locator(idle).first.wait_for(state="attached", timeout=timeout)


def upload(page, path=None, *, name=None, content=None):
    """Give the Analyse page a file, and wait until it has dealt with it."""
    file = path or {"name": name, "mimeType": "text/csv", "buffer": content}
    with page.expect_response(lambda r: r.request.method == "PUT", timeout=90_000) as response:
        page.locator("input[type=file]").set_input_files(file)
    assert response.value.ok
    settle(page)
