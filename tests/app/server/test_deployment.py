"""Installs in clean environments, the Dockerfile's steps, and the documented proxy."""

import base64
import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
import urllib.error
from pathlib import Path

import pytest
from playwright.sync_api import expect

from reliability_core.reading.examples import FOLDER
from tests.live import ROOT, fetch, free_port, serve, settle, streamlit_command, upload

pytestmark = [
    pytest.mark.deploy,
    pytest.mark.skipif(sys.platform != "linux", reason="servers are deployed on Linux"),
]
expect.set_options(timeout=60_000)
CLEAN = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
UV = [sys.executable, "-m", "uv"]
IMPORTS = "import lifelines, reliability_app.dashboard.intake, streamlit.web.cli"


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **{"env": CLEAN} | options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def check_dashboard(browser, url):
    """The theme, an example, the slider's script and a worker process all work."""
    with browser.new_context() as context:
        page = context.new_page()
        page.goto(f"{url}/simulate")
        expect(page.get_by_text("With 100 units")).to_be_visible()
        page.get_by_role("link", name="Explore").click()
        expect(page.get_by_label("Discrete Weibull (W1) β slider")).to_be_visible()
        page.get_by_role("link", name="Analyse").click()
        button = page.get_by_role("button", name="Save report")
        expect(button).to_have_css("background-color", "rgb(0, 103, 163)")
        rows = b"demands,status\n" + b"40,F\n70,F\n90,F\n120,S\n" * 100_000
        upload(page, name="large.csv", content=rows)
        expect(page.get_by_text(re.compile("large.csv: 400,000 units")).last).to_be_visible()
        settle(page)
        with page.expect_download(timeout=60_000) as download:
            button.click()
        assert download.value.failure() is None


def files_installed(folder, package):
    run(*UV, "pip", "install", "--python", sys.executable, "--no-deps", "--target", folder, package)
    return {path.relative_to(folder) for path in folder.glob("reliability_*/**/*.*")}


def test_an_install_outside_the_checkout(need, browser, tmp_path):
    need(shutil.which("git") and (ROOT / ".git").exists(), "a git checkout")
    run(*UV, "build", "--out-dir", tmp_path, ROOT)
    (package,) = tmp_path.glob("*.whl")
    from_git = files_installed(tmp_path / "git", f"git+{ROOT.as_uri()}")
    assert from_git == files_installed(tmp_path / "wheel", package)

    environment = tmp_path / "environment"
    run(*UV, "venv", "--python", sys.executable, environment)
    run(*UV, "pip", "install", "--python", environment, "-c", ROOT / "requirements.txt", package)
    (site,) = environment.glob("lib/*/site-packages")
    assert all((site / f"reliability_{name}" / "py.typed").exists() for name in ("core", "app"))
    assert not (site / "app.py").exists()
    assert not (site / "pages").exists()

    command, port = environment / "bin" / "demandlife", free_port()
    printed = run(command, "fit", FOLDER / "generator_fans.csv", "--json", cwd=tmp_path)
    assert json.loads(printed)["data"]["failures"] == 12
    with serve([command, "--port", str(port)], port, env=CLEAN, cwd=tmp_path) as server:
        check_dashboard(browser, server.url)


def test_the_dockerfile_passes_hadolint(need):
    hadolint = need(shutil.which("hadolint", path=Path(sys.executable).parent), "hadolint")
    assert run(hadolint, ROOT / "Dockerfile") == ""


def stock_environment(environment, python):
    """uv puts the packages in place in seconds, and leaves pip only to check them."""
    run(*UV, "venv", "--python", python, environment)
    pinned = ROOT / "requirements.txt"
    run(*UV, "pip", "install", "--python", environment, "--link-mode", "copy", "-r", pinned)
    shutil.rmtree(environment / "bin")


def test_the_dockerfiles_steps_work_for_a_user_who_can_write_nowhere(need, browser):
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    steps = [line.split(" ", 1) for line in lines if line and not line.startswith("#")]
    uid = int(dict(steps)["USER"].split(":")[0])
    assert uid > 0
    root = os.geteuid() == 0
    user = {"user": uid, "group": uid, "extra_groups": []} if root else {}
    # Root's own Python may be out of another user's reach.
    python = (
        need(shutil.which("python3", path="/usr/bin"), "/usr/bin/python3")
        if root
        else sys.executable
    )
    allowed = [line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line[0] == "!"]

    with tempfile.TemporaryDirectory() as temporary:
        folder, port = Path(temporary), free_port()
        app, environment = folder / "app", CLEAN | {"HOME": temporary}
        app.mkdir()
        (folder / "python").symlink_to(python)
        environment["PATH"] = f"{folder}:/usr/bin:/bin"
        stock_environment(app / "venv", python)
        for verb, text in steps:
            if verb == "COPY":
                *sources, target = text.split()
                for name in sources:
                    assert any(entry.startswith(name) for entry in allowed), name
                    (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                        ROOT / name, app / target
                    )
            elif verb == "RUN":
                if root:
                    run("chown", "-R", f"{uid}:{uid}", folder)
                run("sh", "-c", text.replace("/app/", f"{app}/"), cwd=app, env=environment, **user)
            elif verb == "ENV":
                # CI has pip compile nothing, and from here on no import can keep its bytecode.
                run(app / "venv/bin/python", "-c", IMPORTS, cwd=app, env=environment, **user)
                environment |= dict(pair.split("=") for pair in shlex.split(text))

        def command(verb):
            return json.loads(re.search(r"\[.*", dict(steps)[verb])[0].replace("/app/", f"{app}/"))

        environment |= {
            "STREAMLIT_SERVER_ADDRESS": "127.0.0.1",
            "STREAMLIT_SERVER_PORT": str(port),
            "STREAMLIT_SERVER_BASE_URL_PATH": "tools/life",
        }
        plan = (
            "simulate planning --eta 300 --beta 2 --units 20 --length 99 --samples 20 --workers 2"
        )
        start, options = command("ENTRYPOINT"), user
        simulate = [*start, *plan.split()]
        if root and subprocess.run(["unshare", "--mount", "true"]).returncode == 0:
            # As under `docker run --read-only`, in a mount namespace of this server's own.
            drop = f"setpriv --reuid {uid} --regid {uid} --clear-groups"
            mounts = "mount -t tmpfs -o size=64m shm /dev/shm && mount -o remount,ro,bind /"
            start, simulate = (
                ["unshare", "--mount", "sh", "-c", f"{mounts} && exec {drop} {shlex.join(words)}"]
                for words in (start, simulate)
            )
            options = {}
        else:
            run("chmod", "-R", "a-w", folder)
        assert len(run(*simulate, cwd=app, env=environment, **options).splitlines()) == 6
        health = {"args": command("HEALTHCHECK"), "cwd": app, "env": environment, **user}
        assert subprocess.run(**health).returncode == 1
        with serve(start, port, "/tools/life", environment, app, **options) as server:
            assert server.process.uids().effective != 0
            assert subprocess.run(**health).returncode == 0
            check_dashboard(browser, server.url)


def test_the_documented_proxy(need, browser):
    nginx = need(shutil.which("nginx", path=f"{os.environ['PATH']}:/usr/sbin"), "nginx")
    inner, outer = free_port(), free_port()
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        folder.chmod(0o755)
        digest = base64.b64encode(hashlib.sha1(b"test-password").digest()).decode()
        (folder / "users").write_text(f"engineer:{{SHA}}{digest}\n")
        location = (ROOT / "deploy" / "nginx.conf").read_text().replace(":8501", f":{inner}")
        location = location.replace("/etc/nginx/demandlife.htpasswd", f"{folder}/users")
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (folder / "nginx.conf").write_text(
            f"daemon off; error_log stderr warn; pid {folder}/pid; events {{}} http {{ access_log "
            "off;"
            + "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
            + f"server {{ listen 127.0.0.1:{outer}; location /_stcore/health {{ return 200; }}\n"
            + f"{location} }} }}"
        )
        app = [*streamlit_command(ROOT / "app.py", inner), "--server.baseUrlPath=demandlife"]
        proxy = [nginx, "-e", "stderr", "-c", f"{folder}/nginx.conf"]
        credentials = {"username": "engineer", "password": "test-password"}
        with (
            serve(app, inner, "/demandlife"),
            serve(proxy, outer) as front,
            browser.new_context(http_credentials=credentials) as context,
        ):
            with pytest.raises(urllib.error.HTTPError, match="401") as refusal:
                fetch(f"{front.url}/demandlife/")
            refusal.value.close()
            page = context.new_page()
            page.goto(f"{front.url}/demandlife/")
            settle(page)
            row = b"40,F,%s\n70,F,%s\n90,F,%s\n120,S,%s\n" % ((b"x" * 90,) * 4)
            (folder / "large.csv").write_bytes(b"demands,status,comment\n" + row * 250_000)
            upload(page, folder / "large.csv")
            expect(page.get_by_text(re.compile("large.csv: 1,000,000 units")).last).to_be_visible()
            with page.expect_download(timeout=60_000) as download:
                page.get_by_role("button", name="Save report").click()
            assert download.value.failure() is None
            assert "temporary file" not in front.log.read_text()
