"""No name becomes a formula, whichever separator a spreadsheet expects."""

import csv
import io

import pandas as pd
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

import reliability_core as rc
from reliability_app.render import escape, exports
from reliability_core.reading.vocabulary import clean
from tests.cases import answered, usual_questions

NAME = "x;=1+1;y"
names = st.text('x1 ,;"\t\r\n=+-@', max_size=8)


def cells(content, separator=","):
    text = io.StringIO(content.decode("utf-8-sig"), newline="")
    return [cell for row in csv.reader(text, delimiter=separator) for cell in row]


def formulas(content):
    found = [cell for separator in ",;\t" for cell in cells(content, separator)]
    return [cell for cell in found if cell.lstrip().startswith(("=", "+", "-", "@"))]


@settings(max_examples=500)
@given(names, names)
@example("a", NAME)
@example("a", "x\n=1")
@example("a", 'x;"=1')
def test_text_gains_only_apostrophes_and_is_no_formula(first, second):
    content = exports._csv([[first, second, 1], [2, first, second]])
    assert not formulas(content)
    read_back = [cell.replace("'", "") for cell in cells(content)]
    assert read_back == [first, second, "1", "2", first, second]


def test_numbers_and_harmless_text_are_written_as_they_are():
    content = exports._csv([["DG-1", "a;b", -0.1 - 0.2, -3, None, True]])
    assert content.decode("utf-8-sig") == 'DG-1,"a;b",-0.30000000000000004,-3,,True\r\n'


def test_every_table_that_names_a_unit_or_a_group():
    table = {
        "serial": [f"{NAME}{k}" for k in range(8)],
        "demands": [12, 25, 31, 44, 52, 58, 70, 75],
        "failed": [1] * 6 + [0] * 2,
        "group": [NAME, "b"] * 4,
    }
    analysis = rc.analyse(rc.read_life_data(pd.DataFrame(table)), method="wald")
    answers = answered(analysis, usual_questions(analysis.data))
    both = answers.findings, answers
    files = {name: exports.table_csv(*both, name) for name in exports.table_names(*both)}
    files["lives"] = exports.lives_csv(analysis.data)
    naming = {name for name, content in files.items() if b"=1+1" in content}
    assert naming >= {"lives", "units", "summary", "estimates", "forecast"}
    for name in naming:
        assert all(float(cell) < 0 for cell in formulas(files[name])), name
    assert rc.read_life_data(files["lives"]).lower.tolist() == table["demands"]


@pytest.mark.parametrize("name", [NAME, " =1", "x\t@y"])
def test_a_table_on_a_page_can_be_saved_and_read_back(name):
    shown = escape.inert(name)
    assert not formulas(f"a,{shown}".encode())
    assert clean(shown) == clean(name)
