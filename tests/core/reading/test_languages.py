"""The files of words: a new one takes part, a mistake in one is loud, and none gainsays another."""

import ast
import re
import shutil
import subprocess
import sys
from itertools import permutations
from pathlib import Path

import pyarrow.compute as pc
import pytest

from reliability_core.reading import concepts, date_cells, languages, numerals
from reliability_core.reading.languages import Languages
from reliability_core.reading.vocabulary import fold, is_a_fault, is_planned, kind_of

WORDS = Languages.installed().words
AS_WRITTEN = {
    *("NO_VALUE", "ENDLESS", "SURVIVOR_MARK", "TESTS", "TOTAL", "BEFORE_TOTAL"),
    *("BAND_TO", "PLAIN_BAND_TO", "BAND_OVER", "BAND_ONWARDS", "BAND_UNDER"),
}
MONTHS = """JANUARY FEBRUARY MARCH APRIL MAY JUNE JULY AUGUST SEPTEMBER OCTOBER NOVEMBER DECEMBER"""
RIVALS = [
    "FAILED RUNNING LEFT INTERVAL",
    "FAILED PASSED NO_MODE END_OF_RECORD",
    "FAULT PLANNED",
    "TRUE FALSE",
    "TRUE RUNNING",
    "FALSE FAILED",
    "INSTALLATION RETIREMENT RENEWAL REPAIR CORRECTIVE",
    "HEADER_LOWER HEADER_UPPER",
    "HEADER_START HEADER_END",
    "HEADER_FITTING HEADER_REMOVAL",
    "HEADER_LIFE HEADER_DATE HEADER_COUNT HEADER_STATUS HEADER_GROUP HEADER_SERIAL",
    "HEADER_FAIL HEADER_SURVIVE HEADER_PASSED",
    "BAND_OVER BAND_UNDER",
    "HUNDREDS THOUSANDS MILLIONS BILLIONS",
    "PER_DAY PER_WEEK PER_MONTH PER_YEAR",
    "DAILY WEEKLY MONTHLY YEARLY",
    " ".join(f"UNIT_{unit.upper()}" for unit in concepts.UNITS),
    MONTHS,
]
"""No word may stand for two of the concepts on one line."""


def entries(concept):
    return [(name, entry) for name, own in WORDS.items() for entry in own.get(concept, ())]


def spellings(entry):
    """An entry's plain forms, with and without its optional letters. A pattern has none."""
    forms = {re.sub(r"[?*]", "", entry), re.sub(r".\?|\*", "", entry)}
    return [form for form in forms if re.fullmatch(r"[\w ]+", form)]


def with_a_language(folder, words, script):
    """Run a script on a copy of the package that has one more file."""
    package = shutil.copytree(Path(languages.__file__).parents[2], folder / "reliability_core")
    (package / "reading" / "languages" / "italian.py").write_text(words)
    command = [sys.executable, "-c", script]
    return subprocess.run(command, capture_output=True, text=True, cwd=folder)


def test_a_new_language_is_one_file(tmp_path):
    words = 'FAILED = "guasto"\nRUNNING = "sospeso"\nUNIT_CYCLES = "cicli"'
    script = (
        "from reliability_core.reading import read_life_data\n"
        "data = read_life_data(b'Cicli,Stato\\n10,Guasto\\n20,Sospeso\\n30,Guasto')\n"
        "print(data.failures, data.unit)"
    )
    assert with_a_language(tmp_path, words, script).stdout.split() == ["2", "cycles"]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ('FAILD = "guasto"', r"italian.py sets FAILD, .* The nearest is FAILED"),
        ('FAILED = ["guasto"]', r"italian.FAILED must be one text"),
    ],
)
def test_a_mistake_in_a_language_stops_the_import(tmp_path, words, message):
    run = with_a_language(tmp_path, words, "import reliability_core.reading.concepts")
    assert run.returncode != 0
    assert re.search(message, run.stderr)


@pytest.mark.parametrize("language", WORDS)
def test_no_list_is_set_twice(language):
    source = Path(languages.__file__).with_name(f"{language}.py").read_text(encoding="utf-8")
    names = [node.targets[0].id for node in ast.parse(source).body if isinstance(node, ast.Assign)]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("language", WORDS)
def test_every_entry_can_match(language):
    for concept, own in WORDS[language].items():
        for entry in own:
            if concept not in AS_WRITTEN:
                assert all(fold(form) == form for form in spellings(entry)), (concept, entry)
            if concept != "ENDLESS":
                re.compile(entry.replace("*", r"\w*"))


def test_arrow_takes_the_patterns_that_it_is_given():
    for pattern in (concepts.TOTAL.pattern, numerals._RUNNING, date_cells._DATE):
        pc.match_substring_regex(["text"], pattern)


@pytest.mark.parametrize("rivals", RIVALS)
def test_no_word_has_contradictory_meanings(rivals):
    for one, other in permutations(rivals.split(), 2):
        for name, pattern in entries(other):
            says = re.compile(pattern.replace("*", r"\w*"))
            for language, entry in entries(one):
                assert not any(map(says.fullmatch, spellings(entry))), (
                    f"{entry!r} is {one} in {language}, and {other} in {name}"
                )


def test_no_word_for_a_survivor_is_taken_for_a_fault_or_the_other_way_round():
    assert not any(map(is_a_fault, concepts.RUNNING))
    assert not any(map(is_planned, concepts.FAILED))
    assert {kind_of(word).name for word in concepts.FAILED} == {"FAILURE"}


@pytest.mark.parametrize(
    ("part", "whole"),
    [("PASSED", "RUNNING"), ("OK", "RUNNING"), ("NO_EVENT", "FALSE"), ("PLAIN_BAND_TO", "BAND_TO")],
)
def test_a_list_that_picks_from_another_has_no_words_of_its_own(part, whole):
    assert {entry for _, entry in entries(part)} <= {entry for _, entry in entries(whole)}
