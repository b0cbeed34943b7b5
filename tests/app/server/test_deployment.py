"""Installs in clean environments, the Dockerfile's steps, and the documented proxy."""

import base64
import hashlib
import json
import os
import re
import shlex
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
import urllib.error
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import pytest
import yaml
from playwright.sync_api import expect

from reliability_app.server.health import URL_FILE
from reliability_core.reading.examples import FOLDER
from tests.live import ROOT, fetch, free_port, serve, settle, streamlit_command, upload

pytestmark = [
    pytest.mark.deploy,
    pytest.mark.skipif(sys.platform != "linux", reason="servers are deployed on Linux"),
]
expect.set_options(timeout=60_000)
NOT_INHERITED = ("PYTHONPATH", "PYTHONDONTWRITEBYTECODE")
CLEAN = {name: value for name, value in os.environ.items() if name not in NOT_INHERITED}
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


def link_or_copy(source, target):
    """A copy is readable by all, like a file that pip has installed."""
    if os.stat(source).st_mode & stat.S_IROTH:
        with suppress(OSError):
            return os.link(source, target)
    shutil.copy2(source, target)
    os.chmod(target, 0o755)


def install(environment, python, *wanted):
    """Make an environment that holds exactly what these requirements lead to.

    It starts as hard links to this one, so nothing is fetched or compiled again, and uv then
    removes what is not required. Its files must therefore not be changed in place.
    """
    run(*UV, "venv", "--python", python, environment, umask=0o022)
    (site,) = environment.glob("lib/*/site-packages")
    own = Path(sysconfig.get_path("purelib"))
    if site.parent.name == own.parent.name:  # It is the same version of Python.
        skipped = shutil.ignore_patterns("*.pyc.*", "_virtualenv.*")  # Half-written, or there.
        shutil.copytree(own, site, ignore=skipped, copy_function=link_or_copy, dirs_exist_ok=True)
        run("find", site, "-type", "d", "-exec", "chmod", "755", "{}", "+")
    run(*UV, "pip", "install", "--python", environment, "--exact", *wanted, umask=0o022)
    assert not (site / "pytest").exists()
    return site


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
    pins = ["-c", ROOT / "requirements.txt"]
    site = install(environment, sys.executable, "--reinstall-package=demandlife", *pins, package)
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


def instructions():
    lines = (ROOT / "Dockerfile").read_text().replace("\\\n", " ").splitlines()
    return [line.split(" ", 1) for line in lines if line and not line.startswith("#")]


def copy_from_a_private_clone(name, target):
    """COPY keeps permissions, and a clone made under umask 027 gives other users none."""
    allowed = [line[1:] for line in (ROOT / ".dockerignore").read_text().split() if line[0] == "!"]
    assert any(entry.startswith(name) for entry in allowed), name
    if (ROOT / name).is_dir():
        copy = shutil.copytree(ROOT / name, target, ignore=shutil.ignore_patterns("__pycache__"))
    else:
        copy = shutil.copy(ROOT / name, target)
    run("chmod", "-R", "u=rwX,g=rX,o=", copy)


@dataclass
class Image:
    """What the Dockerfile's steps leave, with a folder in place of /app."""

    app: Path
    variables: dict[str, str]

    @classmethod
    def built(cls, folder, python):
        """By whoever runs the tests, as an engine builds as root and not as the image's user."""
        image = cls(
            folder / "app", CLEAN | {"HOME": str(folder), "PATH": f"{folder}:/usr/bin:/bin"}
        )
        folder.chmod(0o755)
        image.app.mkdir()
        image.app.chmod(0o755)
        (folder / "python").symlink_to(python)
        # This leaves pip only to check the packages.
        install(image.app / "venv", python, "-r", ROOT / "requirements.txt")
        shutil.rmtree(image.app / "venv" / "bin")
        for verb, text in instructions():
            image.carry_out(verb, text.replace("/app/", f"{image.app}/"))
        return image

    def carry_out(self, verb, text):
        here = {"cwd": self.app, "env": self.variables, "umask": 0o022}
        if verb == "COPY":
            *sources, target = text.split()
            for name in sources:
                copy_from_a_private_clone(name, self.app / target)
        elif verb == "RUN":
            run("sh", "-c", text, **here)
        elif verb == "ENV":
            # CI has pip compile nothing, and from here on no import can keep its bytecode.
            run(self.app / "venv/bin/python", "-c", IMPORTS, **here)
            self.variables |= dict(pair.split("=") for pair in shlex.split(text))

    def command(self, verb):
        words = re.search(r"\[.*", dict(instructions())[verb])[0]
        return json.loads(words.replace("/app/", f"{self.app}/"))


class Container:
    """Runs an image's commands as nearly like `docker run --read-only` as this user can."""

    NAMESPACES = ("unshare", "--mount", "--pid", "--fork", "--mount-proc")

    def __init__(self, image):
        self.image, self.as_its_user, self.isolated = image, [], False
        uid = int(dict(instructions())["USER"].split(":")[0])
        assert uid > 0
        if os.geteuid() == 0:
            self.as_its_user = ["setpriv", f"--reuid={uid}", f"--regid={uid}", "--clear-groups"]
            self.isolated = subprocess.run([*self.NAMESPACES, "true"]).returncode == 0
        if not self.isolated:
            not_linked = ["(", "-type", "d", "-o", "-type", "f", "-links", "1", ")"]
            run("find", image.app.parent, *not_linked, "-exec", "chmod", "a-w", "{}", "+")

    def starting(self, *arguments):
        """The command that starts the entry point, as process 1 if it is isolated."""
        only_python = ["env", f"PATH={self.image.app.parent}"]  # A slim image has no ps or pgrep.
        words = [*self.as_its_user, *only_python, *self.image.command("ENTRYPOINT"), *arguments]
        if not self.isolated:
            return words
        mounts = "mount -t tmpfs -o size=64m shm /dev/shm && mount -o remount,ro,bind /"
        return [*self.NAMESPACES, "sh", "-c", f"{mounts} && exec {shlex.join(words)}"]

    def entry_point(self, server):
        return server.process.children()[0] if self.isolated else server.process

    def health(self, server=None):
        """The exit status of the health command, which sees the server's files."""
        words = [*self.as_its_user, *self.image.command("HEALTHCHECK")]
        if server and self.isolated:
            words = [
                "nsenter",
                f"--target={self.entry_point(server).pid}",
                "--mount",
                "--wd",
                *words,
            ]
        return subprocess.run(words, cwd=self.image.app, env=self.image.variables).returncode


@pytest.fixture
def image(need):
    python = sys.executable
    if os.geteuid() == 0:  # Root's own Python may be out of another user's reach.
        python = need(shutil.which("python3", path="/usr/bin"), "/usr/bin/python3")
    with tempfile.TemporaryDirectory() as folder:
        yield Image.built(Path(folder), python)
        # Otherwise the clean-up would change the permissions of linked files, to remove them.
        run("find", folder, "-type", "d", "-exec", "chmod", "u+w", "{}", "+")


@pytest.fixture
def own_shared_memory():
    with tempfile.TemporaryDirectory(dir="/dev/shm") as folder:
        os.chmod(folder, 0o1777)
        yield folder


def test_the_dockerfiles_steps_work_for_a_user_who_can_write_nowhere(
    image, own_shared_memory, browser
):
    outside_the_venv = ["find", ".", "-path", "./venv", "-prune", "-o"]
    assert run(*outside_the_venv, "!", "-perm", "-o=r", "-print", cwd=image.app) == ""

    container, port = Container(image), free_port()
    # Nothing listens on this port, so the health check must follow the flag.
    image.variables |= {"STREAMLIT_SERVER_PORT": str(free_port())}
    image.variables |= {"STREAMLIT_SERVER_BASE_URL_PATH": "tools/life"}
    if not container.isolated:
        image.variables[URL_FILE] = image.variables[URL_FILE].replace("/dev/shm", own_shared_memory)

    plan = "simulate planning --eta 300 --beta 2 --units 20 --length 99 --samples 20 --workers 2"
    printed = run(*container.starting(*plan.split()), cwd=image.app, env=image.variables)
    assert len(printed.splitlines()) == 6

    assert container.health() == 1
    start = container.starting("--host=127.0.0.1", f"--port={port}")
    with serve(start, port, "/tools/life", image.variables, image.app) as server:
        assert container.entry_point(server).uids().effective != 0
        assert container.health(server) == 0
        check_dashboard(browser, server.url)
        container.entry_point(server).terminate()
        assert server.process.wait(timeout=60) == 0
        assert not re.search("Traceback|leaked", server.log.read_text())


def test_the_compose_file_sets_limits_and_publishes_only_to_this_machine():
    (service,) = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"].values()
    assert service["cpus"] > 0
    assert service["mem_limit"] == service["memswap_limit"]
    exposed = dict(instructions())["EXPOSE"]
    assert service["ports"] == [f"127.0.0.1:{exposed}:{exposed}"]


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
