"""Windows' code pages and line ends, pipes, and versions of Python."""

import io
import os
import re
import sys
import tomllib
from concurrent.futures import ThreadPoolExecutor

import pytest

import reliability_core as rc
import run
from reliability_app.cli import main
from tests.cases import DATA
from tests.live import ROOT

PLAN = ["simulate", "planning", "--eta=300", "--beta=2", "--units=20", "--length=150"]
PLAN += ["--samples=20", "--workers=1"]


def redirected_on_windows(monkeypatch, *arguments):
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n", write_through=True)
    monkeypatch.setattr(sys, "stdout", stream)
    monkeypatch.setattr(os, "linesep", "\r\n")
    assert main(list(map(str, arguments))) == 0
    return stream.buffer.getvalue().decode("cp1252")


def test_redirected_text_is_readable_in_cp1252(monkeypatch):
    text = redirected_on_windows(
        monkeypatch, "fit", DATA / "awkward" / "huge_scale.csv", "--horizon=9", "--full"
    )
    assert max(map(len, text.splitlines())) <= 100
    lines = text.splitlines()
    table = [line for line in lines if re.match(r"  (B10|Share failed by|Risk per) .*  ", line)][:3]
    assert any(line.startswith("  Shape beta") for line in lines)
    assert len(table) == 3
    assert len({re.match(r"  .*?  +", row).end() for row in table}) == 1
    assert "The shape beta is" in text
    assert "Inverse Pólya" in text
    assert re.search(r"\d\.\d+e-\d", text)
    assert not re.search(r"\\u|\?\?|[¹²³]", text)


def test_a_simulations_rows_end_once(monkeypatch):
    text = redirected_on_windows(monkeypatch, *PLAN)
    assert (text.count("\r"), text.count("\r\n")) == (6, 6)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_simulation_can_be_written_to_a_pipe(tmp_path):
    os.mkfifo(pipe := tmp_path / "pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(pipe.read_text)
        assert main([*PLAN, "--out", str(pipe)]) == 0
    assert len(received.result().splitlines()) == 6


@pytest.mark.parametrize("names", [("Genève", "España"), ("«\xa0été\xa0» è", "Año")])
def test_a_short_western_file_keeps_its_accents(names):
    rows = "".join(f"{age};F;{name}\r\n" for name in names for age in (5, 7, 9))
    data = rc.read_life_data(f"cycles;status;plant\r\n{rows}".encode("cp1252"))
    assert {name.replace("\xa0", " ") for name in data.groups} == {
        n.replace("\xa0", " ") for n in names
    }


def test_the_range_of_python_is_the_one_declared():
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["requires-python"]
    allowed = [minor for minor in range(6, 20) if not run.version_problem((3, minor))]
    assert declared == f">=3.{allowed[0]},<3.{allowed[-1] + 1}"
    assert "pandas 2" in run.version_problem((3, 15))
