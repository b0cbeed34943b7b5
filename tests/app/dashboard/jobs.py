"""Jobs for workers to run in the tests. This imports little, so that a worker starts at once."""

import os
import signal
import time
from pathlib import Path

from reliability_app.render.blocks import Paragraph
from reliability_core import progress


def held(gate: Path):
    """Says which process it is in, and then runs until the gate exists."""
    with open(gate.with_suffix(".begun"), "a") as begun:
        print(os.getpid(), file=begun)
    progress.report(1, 3)
    try:
        while not gate.exists():
            time.sleep(0.01)
    finally:
        gate.with_suffix(".ended").touch()
    return os.getpid()


def deaf(gate: Path):
    """As if stuck in compiled code."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    held(gate)


def two_stages(gate: Path):
    yield "first", 1
    held(gate)
    yield "second", 2


def exhaust_memory():
    raise MemoryError


def start_unless_forbidden():
    if Path(os.environ["FORBIDDEN"]).exists():
        os._exit(3)


def never_start():
    time.sleep(3600)


def what_stdin_holds():
    return os.read(0, 1)


def faulty_report(findings, *_):
    raise KeyError(findings.given.source.name)


def slow_predictions(findings, asked):
    held(Path(os.environ["GATES"]) / findings.given.source.name)
    yield "lead", [Paragraph("The gate was opened.")]
