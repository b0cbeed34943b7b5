"""The index in docs/methods.md names functions and classes that exist, in the files it says."""

import re
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import pytest

from reliability_core.models import FAMILIES

METHODS = (Path(__file__).parents[1] / "docs" / "methods.md").read_text(encoding="utf-8")
INDEX = METHODS.split("## Each method in the code")[1].split("\n## ")[0]
ROWS = [re.findall("`(.+?)`", line) for line in INDEX.splitlines() if line.startswith("|")][2:]
NAMED = [(file, name) for *names, file in ROWS for name in names]


@pytest.mark.parametrize(("file", "name"), NAMED)
def test_each_name_is_defined_in_its_file(file, name):
    module = import_module("reliability_core." + file.removesuffix(".py").replace("/", "."))
    attrgetter(name)(module)
    assert getattr(module, name.split(".")[0]).__module__ == module.__name__


def test_every_row_has_a_name_and_every_family_a_row():
    assert all(len(row) > 1 for row in ROWS)
    assert {family.__name__ for family in FAMILIES.values()} <= {name for _, name in NAMED}


@pytest.mark.parametrize("word", ["Crow-AMSAA", "Weibayes"])
def test_the_text_has_the_words_that_engineers_look_for(word):
    assert word in METHODS.replace(INDEX, "")
