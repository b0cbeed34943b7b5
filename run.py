"""Start Demandlife from a checkout, with nothing installed but Python 3.11 to 3.14.

python3 run.py            the dashboard; takes --port and --host
python3 run.py fit FILE   any other `demandlife` command
python3 run.py test       the tests; further arguments go to pytest
"""

import hashlib
import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
_WHICH_PYTHON = "import os, sys; print(ascii((sys.version, os.path.realpath(sys.base_prefix))))"


def identity_of(python: "str | Path") -> str:
    """Its version and the installation behind it, or nothing if it does not run."""
    try:
        done = subprocess.run([str(python), "-I", "-c", _WHICH_PYTHON], capture_output=True)
    except OSError:
        return ""
    return done.stdout.decode() if done.returncode == 0 else ""


def discard_a_stale_environment() -> None:
    """An environment is tied to the Python that made it, and cannot be passed to another."""
    if not os.path.lexists(ENVIRONMENT):
        return
    identity = identity_of(PYTHON)
    if identity == identity_of(sys.executable):
        return
    why = "was made by another Python" if identity else "has no Python that runs"
    if ENVIRONMENT.is_symlink() or not (ENVIRONMENT / "pyvenv.cfg").exists():
        sys.exit(f"{ENVIRONMENT} {why}, and run.py did not make it. Move it away, and start again.")
    print(f"{ENVIRONMENT} {why}, so it is made anew with {sys.executable}.", file=sys.stderr)
    try:
        shutil.rmtree(ENVIRONMENT)
    except OSError as error:
        sys.exit(f"It cannot be removed: {error}. Delete it yourself, and start again.")


def install(name: str) -> None:
    """Install a requirements file into the project's own environment, unless that is done."""
    requirements, stamp = ROOT / name, ENVIRONMENT / f"{name}.sha256"
    digest = hashlib.sha256(requirements.read_bytes() + sys.version.encode()).hexdigest()
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(
        f"Installing {name} into {ENVIRONMENT}. This takes a minute or two, once.", file=sys.stderr
    )
    try:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        command = [str(PYTHON), "-m", "pip", "install", "-r", str(requirements)]
        subprocess.run(command, stdout=sys.stderr, check=True)
    except subprocess.CalledProcessError:
        sys.exit(
            "The installation failed. It needs access to a Python package index and, on Debian or "
            "Ubuntu, the package python3-venv."
        )
    stamp.write_text(digest)


def version_problem(version: "tuple[int, int]") -> str:
    """This file must stay readable to an old Python, or that would never get to say this."""
    if (3, 11) <= version <= (3, 14):
        return ""
    why = ""
    if version > (3, 14):
        why = "pandas 2, which lifelines needs, is not built for anything later. "
    return (
        f"Demandlife needs Python 3.11 to 3.14, and this is {version[0]}.{version[1]}. "
        f"{why}Start run.py with one of those."
    )


def main(arguments: "list[str]") -> int:
    problem = version_problem(sys.version_info[:2])
    if problem:
        sys.exit(problem)
    discard_a_stale_environment()
    install("requirements.txt")
    if arguments[:1] == ["test"]:
        install("requirements-dev.txt")
        # Three workers fill two cores, since browsers and installs spend time waiting.
        command = [str(PYTHON), "-m", "pytest", "-n", "3", "--dist", "loadgroup", *arguments[1:]]
        return subprocess.call(command, cwd=ROOT)
    os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.getenv("PYTHONPATH")]))
    command = [str(PYTHON), "-m", "reliability_app.cli", *arguments]
    if os.name != "nt":
        os.execv(PYTHON, command)
    return subprocess.call(command)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
