"""Build the Dockerfile with buildah, and use the image: python -m scripts.check_image FOLDER

It needs no Docker engine and no image registry. A minimal Debian with Python stands in for the base
image, and a folder of wheels for the package index. Both are kept in FOLDER for the next run.
What is built is the last commit, cloned under umask 027. It runs in a chroot, which needs no
container runtime, and in which a process that outlives the server can be seen.

Run it as root on Debian, with buildah, debootstrap, Chromium and requirements-dev.txt.
"""

import argparse
import json
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil
from playwright.sync_api import Browser, Page

from tests.live import ROOT, Server, chromium, chromium_path, free_port, serve, settle, upload

STAND_IN, IMAGE = "localhost/stand-in", "localhost/demandlife"
SECONDS_TO_STOP = 10
"""After that, `docker stop` kills."""
LIVES = b"demands,status\n40,F\n70,F\n90,F\n110,F\n120,S\n150,S\n"


def require(holds: object, problem: str) -> None:
    if not holds:
        sys.exit(f"FAILED: {problem}")


def output_of(*command: str | Path, **options: Any) -> str:
    done = subprocess.run(command, capture_output=True, text=True, **options)
    require(done.returncode == 0, f"{' '.join(map(str, command))}\n{done.stdout}{done.stderr}")
    return done.stdout.strip()


def say(text: str) -> None:
    print(text, flush=True)


def debian_release_of(dockerfile: Path) -> str:
    """Of its base image, whose Python must be this one, since this one picks the wheels."""
    base = re.search(r"^FROM python:(3\.\d+)-slim-(\w+)$", dockerfile.read_text(), re.M)
    if base is None:
        sys.exit("There is a stand-in only for a base image named python:3.N-slim-RELEASE.")
    python, release = base.groups()
    require(sys.version.startswith(f"{python}."), f"Run this with the image's Python, {python}.")
    return release


def stand_in_base(folder: Path, release: str, mirror: str | None) -> Path:
    base = folder / release
    if base.exists():
        return base
    say(f"Making a minimal Debian {release} in {base}")
    unfinished = folder / f"{release}.unfinished"
    packages = "--include=python3,python3-venv,python-is-python3"
    source = [mirror] if mirror else []
    output_of("debootstrap", "--variant=minbase", packages, release, unfinished, *source)
    for archive in unfinished.glob("var/cache/apt/archives/*.deb"):
        archive.unlink()
    (unfinished / "etc/pip.conf").write_text("[global]\nno-index = true\nfind-links = /wheels\n")
    return unfinished.rename(base)


def wheels_for(requirements: Path, folder: Path) -> Path:
    wheels = folder / "wheels"
    made_for = wheels / "requirements.txt"
    if not (made_for.exists() and made_for.read_bytes() == requirements.read_bytes()):
        say(f"Collecting wheels in {wheels}")
        output_of(sys.executable, "-m", "pip", "wheel", "-r", requirements, "-w", wheels)
        shutil.copy(requirements, made_for)
    return wheels


@dataclass(frozen=True)
class Buildah:
    """With a store of its own, so that it touches no other image on this machine."""

    store: Path

    def command(self, *arguments: str | Path) -> list[str]:
        places = [f"--root={self.store}/root", f"--runroot={self.store}/run"]
        return ["buildah", "--storage-driver=vfs", *places, *map(str, arguments)]

    def __call__(self, *arguments: str | Path) -> str:
        return output_of(*self.command(*arguments))

    def build(self, clone: Path, base: Path, wheels: Path) -> None:
        empty = self("from", "scratch")
        self("add", empty, base, "/")
        self("config", "--env=PATH=/usr/local/bin:/usr/sbin:/usr/bin", empty)
        self("commit", "--rm", empty, STAND_IN)
        how = ["--format=docker", "--isolation=chroot", "--pull-never", f"--from={STAND_IN}"]
        self("bud", *how, f"--volume={wheels}:/wheels:ro", f"--tag={IMAGE}", clone)


@dataclass(frozen=True)
class Container:
    """Each command in it is a `buildah run`. As under `docker exec`, they share /dev/shm."""

    buildah: Buildah
    name: str
    config: dict[str, Any]
    """The image's own: its user, entry point and health check."""
    shared_memory: Path
    options: Sequence[str]

    def command(self, *words: str) -> list[str]:
        run = self.buildah.command("run", "--isolation=chroot", *self.options, self.name, "--")
        # A chroot is given the /dev of whoever starts it, and ignores any volume in there.
        mount = 'mount --bind "$0" /dev/shm && exec "$@"'
        return ["unshare", "--mount", "sh", "-c", mount, str(self.shared_memory), *run, *words]

    def is_healthy(self) -> bool:
        _, *check = self.config["Healthcheck"]["Test"]
        done = subprocess.run(self.command(*check), capture_output=True, text=True)
        crashed = done.returncode != 0 and "is not healthy" not in done.stderr
        require(not crashed, f"The health command does not run:\n{done.stderr}")
        return done.returncode == 0


@contextmanager
def container_of_the_image(buildah: Buildah, *options: str) -> Iterator[Container]:
    config = json.loads(buildah("inspect", "--type=image", IMAGE))["Docker"]["config"]
    name = buildah("from", "--pull-never", IMAGE)
    with tempfile.TemporaryDirectory(dir="/dev/shm") as shared_memory:
        os.chmod(shared_memory, 0o1777)
        yield Container(buildah, name, config, Path(shared_memory), options)
    buildah("rm", name)


def check_a_visit(page: Page, url: str) -> None:
    """An upload, its report, and a simulation, which needs the worker processes."""
    page.set_default_timeout(120_000)
    page.goto(f"{url}/simulate")
    page.get_by_text("With 100 units").wait_for()
    page.get_by_role("link", name="Analyse").click()
    settle(page)
    upload(page, name="valves.csv", content=LIVES)
    page.get_by_text("valves.csv: 6 units, 4 failed").last.wait_for()
    with page.expect_download() as download:
        page.get_by_role("button", name="Save report").click()
    report = download.value.path().read_text(encoding="utf-8")
    require("valves.csv" in report, "The report is not of the upload.")
    say("  an upload is analysed, its report arrives and a simulation runs")


def is_alive(process: psutil.Process) -> bool:
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def check_a_stop(server: Server, container: Container) -> None:
    """As `docker stop` does it: SIGTERM to the entry point alone."""
    everything = server.process.children(recursive=True)
    entry_point = container.config["Entrypoint"]
    main = next(own for own in everything if own.cmdline()[: len(entry_point)] == entry_point)
    workers = main.children(recursive=True)
    require(workers, "The server has no worker processes.")
    require(main.uids().effective != 0, "The server runs as root.")

    began = time.monotonic()
    main.terminate()
    while left := [own for own in (server.process, *everything) if is_alive(own)]:
        if time.monotonic() - began > SECONDS_TO_STOP:
            commands = [" ".join(own.cmdline()) for own in left]
            for own in left:
                own.kill()
            problem = f"Still running after {SECONDS_TO_STOP} s: {commands}"
            require(False, f"{problem}\n{server.log.read_text()}")
        time.sleep(0.05)
    seconds = time.monotonic() - began

    status, log = server.process.wait(), server.log.read_text()
    require(status == 0, f"The exit status is {status}.\n{log}")
    require("Traceback" not in log and "leaked" not in log, f"The log shows a fault:\n{log}")
    semaphores = [path.name for path in container.shared_memory.glob("sem.*")]
    require(not semaphores, f"Semaphores are left: {semaphores}")
    say(f"  SIGTERM ends it and its {len(workers)} children in {seconds:.1f} s, with status 0")


def check_a_run(
    container: Container, browser: Browser, flags: Sequence[str], port: int, prefix: str = ""
) -> None:
    require(not container.is_healthy(), "The health command passes with no server.")
    start = container.command(*container.config["Entrypoint"], *flags)
    with serve(start, port, prefix) as server, browser.new_context() as context:
        require(container.is_healthy(), "The health command fails while the server runs.")
        require(any(container.shared_memory.iterdir()), "The server has another /dev/shm.")
        say("  the health command fails before the start, and passes after it")
        check_a_visit(context.new_page(), server.url)
        check_a_stop(server, container)
    require(not container.is_healthy(), "The health command passes after the stop.")


def check_the_image(buildah: Buildah, browser: Browser) -> None:
    """Both runs use this machine's network, so they listen on its loopback alone."""
    say("Set by flags:")
    with container_of_the_image(buildah) as container:
        port = free_port()
        check_a_run(container, browser, ["--host=127.0.0.1", f"--port={port}"], port)

    say("Set by variables, under a URL prefix:")
    port = free_port()
    settings = {"ADDRESS": "127.0.0.1", "PORT": port, "BASE_URL_PATH": "tools/life"}
    variables = [f"--env=STREAMLIT_SERVER_{name}={value}" for name, value in settings.items()]
    with container_of_the_image(buildah, *variables) as container:
        check_a_run(container, browser, [], port, "/tools/life")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where the stand-in base and the wheels are kept")
    parser.add_argument("--mirror", metavar="URL", help="of Debian, in place of debootstrap's own")
    arguments = parser.parse_args()
    folder = arguments.folder.resolve()
    require(os.geteuid() == 0, "Run this as root, which debootstrap needs.")
    for tool in ("git", "buildah", "debootstrap", "unshare"):
        require(shutil.which(tool), f"Install {tool}.")
    require(chromium_path(), "Install Chromium, or name it in DEMANDLIFE_CHROMIUM.")
    if output_of("git", "status", "--porcelain", cwd=ROOT):
        say("Changes that are not committed will not be in the image.")

    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=folder) as temporary:
        clone, buildah = Path(temporary, "clone"), Buildah(Path(temporary, "store"))
        output_of("git", "clone", ROOT, clone, umask=0o027)
        base = stand_in_base(folder, debian_release_of(clone / "Dockerfile"), arguments.mirror)
        wheels = wheels_for(clone / "requirements.txt", folder)
        say(f"Building commit {output_of('git', 'rev-parse', '--short', 'HEAD', cwd=clone)}")
        buildah.build(clone, base, wheels)
        with chromium() as browser:
            check_the_image(buildah, browser)
    say("The image passed.")


if __name__ == "__main__":
    main()
