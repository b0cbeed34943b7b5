import argparse
import inspect
import re
import shlex

import pytest

from reliability_app.cli.read_flags import add_read_flags, read_from_flags
from reliability_core import DataError
from reliability_core.reading import read_life_data
from reliability_core.study import in_view
from tests.core.reading.helpers import as_file, shorthand


def parse(flags):
    parser = argparse.ArgumentParser()
    add_read_flags(parser)
    return parser.parse_args(shlex.split(flags))


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def read(text, flags=""):
        (tmp_path / "data.csv").write_bytes(as_file(text))
        return in_view(*read_from_flags(parse(f"data.csv {flags}")))

    return read


def test_every_keyword_has_a_flag():
    keywords = set(inspect.signature(read_life_data).parameters) - {"source"}
    assert set(vars(parse("data.csv"))) == keywords | {"file", "runs"}


@pytest.mark.parametrize(
    ("text", "flags", "units"),
    [
        ("time,cens|5,1|9,0", "--failed 1", "5 9+"),
        ("time,status|5,-1|9,1", "--failed=-1", "5 9+"),
        ("time,mode|5,Worn out|7,Leak|9,", '--failed "Worn out" --failed Leak', "5 7 9+"),
        ("hours,cold starts,failed|50,5,1", '--column lifetime="cold starts"', "5"),
        ("time,failed,weight|5,1,20|9,0,30", "--column count=", "5 9+"),
        ("time;failed|1.200;1", '--decimal ","', "1200"),
        ("time,failed|0,1|9,0", "--successes-before-failure", "1 9+"),
        ("time,failed|-1,1|9,0", "--skip-bad-rows", "9+"),
    ],
)
def test_a_message_names_flags_that_work(run, text, flags, units):
    with pytest.raises(DataError, match=re.escape(flags)):
        run(text)
    assert shorthand(run(text, flags)) == units


def test_only_the_flags_given_are_recorded(run):
    assert run("time,failed|1.5,1", "--multiplier 1e3").source.options == {"multiplier": 1000}


def test_an_unknown_role(capsys):
    with pytest.raises(SystemExit):
        parse("data.csv --column colour=Hours")
    assert "ROLE=NAME" in capsys.readouterr().err
