"""Start Demandlife from a checkout, with nothing installed but Python 3.11 to 3.14.

python3 run.py            the dashboard; takes --port and --host
python3 run.py fit FILE   any other `demandlife` command
python3 run.py test       the tests; further arguments go to pytest
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def install(name: str) -> None:
    """Install a requirements file into the project's own environment, unless that is done."""
    requirements, stamp = ROOT / name, ENVIRONMENT / f"{name}.sha256"
    digest = hashlib.sha256(requirements.read_bytes() + sys.version.encode()).hexdigest()
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == digest:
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
