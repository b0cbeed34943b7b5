"""The same three units, saved in many ways."""

import hashlib
import io
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from reliability_core import DataError, LifeData
from reliability_core.reading import read_life_data
from tests.core.reading.helpers import as_file, read, refusal, shorthand

UNITS = "950+ 1200 3400"


@pytest.mark.parametrize(
    "text",
    [
        "cycles,status|1200,F|950,S|3400,F",
        " CYCLES , Status |1200, failed |950 ,SURVIVED|3400,Fail.||",
        "cycles\tstatus|1200\tF|950\tS|3400\tF",
        "cycles status|1200 F|950 S|3400 F",
        "Cycles run   Unit status|----|  1 200   failed|   950   still running|  3 400   failed",
        "sep=;|cycles;status|1200;F|950;S|3400;F",
        '"cycles","status",|"1200","F",|"950","S",|"3400","F",|,,',
        "cycles;status|1 200;F|950;S|3\u00a0400;F",
        "cycles;status|1'200;F|950;S|3\u202f400;F",
        "cycles;status|1.200;F|950,0;S|3.400;F",
        'cycles,status|"1,200",F|950.0,S|"3,400",F',
        "cycles;status;Temp|1.200;F;20,5|950;S;21|3.400;F;19",
        "cycles,status|1.2e3,F|９５０,S|3.4E+03,F",
        "Valve log, 2024|Operator:,Smith|Samples,3||,cycles,,status|,1200,,F||,950,,S|,3400,,F",
        "Life,|cycles,status|[cycles],|1200,F|950,S|3400,F",
        "cycles,status|-,|1200,F|950,S|3400,F",
        "id,cycles,status|a,1200,F|b,950,S|c,3400,F|Total,5550,||Source: the plant's log",
        "1200,F|950,S|3400,F",
        "F 1200|S 950|F 3400",
        "1,1200,F|2,950,S|3,3400,F",
        "1200,1|950,0|3400,1",
        "```csv|cycles,status|1200,F|950,S|3400,F|```",
        ",cycles,failed|0,1200,True|1,950,False|2,3400,True",
        '"time" "event"|"1" 1200 1|"2" 950 0|"3" 3400 1',
        "No.,Serial,Date,Year,Cycle count,Cost,Status|1,7001,2020-01-05,2020,1200,10,F"
        "|2,7002,2021-01-05,2021,950,11,S|3,7009,2022-01-05,2022,3400,15,F",
        'cycles,status,note|1200,F,"a, b;|and c"|950,S,|3400,F,2" pipe',
        "N° de série;Nombre de cycles;État|1;1200;Défaillant|2;950;En service|5;3400;Panne",
        "Seriennummer;Schaltspiele;Zustand|7;1200;ausgefallen|8;950;überlebt|12;3400;defekt",
        "Número de serie;Ciclos;Fallo|7;1200;Sí|8;950;No|12;3400;sí",
    ],
)
def test_ordinary_files_need_no_setting(text):
    assert shorthand(read(text)) == UNITS


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings_and_line_ends(encoding, line_end):
    text = "Durée;État|1\u00a0200;Défaillant|950;Censuré|3400;Défaillant"
    assert shorthand(read_life_data(text.replace("|", line_end).encode(encoding))) == UNITS


def test_names_in_other_code_pages():
    text = "cycles,status,plant\n" + "1,F,Северная станция\n2,S,Южная станция\n" * 5
    data = read_life_data(text.encode("cp1251"))
    assert data.group_names == ("Северная станция", "Южная станция")
    text = "cycles,status,plant\n" + "1,F,Plzeň\n2,S,Brno\n" * 2
    assert read_life_data(text.encode("cp1250"), encoding="cp1250").group_names[1] == "Plzeň"


@pytest.mark.parametrize(
    ("text", "units"),
    [
        ("Cycles|1,5|2,25|3,75", "1.5 2.25 3.75"),
        ("Toaster cycles|1 200|2 950|7 400", "1200 2950 7400"),
        ("time count|12 100|15 200", "12x100 15x200"),
        ("Report 2024|Cycles|100|200", "100 200"),
    ],
)
def test_one_column_or_two(text, units):
    assert shorthand(read(text)) == units


def test_every_kind_of_source(tmp_path):
    content = as_file("cycles,status|1200,F|950,S|3400,F")
    path = tmp_path / "valves.csv"
    path.write_bytes(content)
    with path.open("rb") as binary, path.open() as text:
        named = [read_life_data(source) for source in (path, str(path), binary, text)]
    frame = pd.read_csv(path)
    others = [content, io.BytesIO(content), frame, frame.set_index("cycles")]
    assert {shorthand(data) for data in [*named, *map(read_life_data, others)]} == {UNITS}
    assert {data.source.name for data in named} == {"valves.csv"}
    assert named[0].source.sha256 == hashlib.sha256(content).hexdigest()


def test_numbers_in_a_dataframe_are_never_ambiguous():
    frame = pd.DataFrame({"hours": np.float32([1.151, 2.2]), "failed": [True, False]})
    assert shorthand(read_life_data(frame, multiplier=1000)) == "1151 2200+"
    frame = pd.DataFrame({"hours": pd.array([5, None], "Int64"), "failed": [1, 0]})
    assert "Row 2, column 'hours': the value is missing" in refusal(frame)


def test_long_files_keep_their_row_numbers():
    random = np.random.default_rng(0)
    ages, failed = (1 + 100 * random.random(60_000)).round(5), random.random(60_000) < 0.3
    rows = [f"{age},{'F' if fails else 'S'}" for age, fails in zip(ages, failed, strict=True)]
    assert read("|".join(["Title", "", "hours,status", *rows])) == LifeData(ages, failed)
    rows[20_000], rows[30_000], rows[50_000] = "", "5", "1,200,F"
    message = refusal("|".join(["Title", "", "hours,status", *rows]))
    assert "Row 30004, column 'status': the value is missing. Row 50004 has more" in message


_PIECES = [*',;\t "\n\n\n-.|\0é', "1", "0", "2", "1,200", "1e999", "F", "S", "Left", "cycles"]
_PIECES += ["status", "count", "lower", "upper", "failures", "survivors", "entry", "Total", "---"]


@settings(max_examples=300)
@given(st.lists(st.sampled_from(_PIECES), max_size=40).map("".join), st.booleans())
def test_any_text_gives_data_or_a_data_error(text, skip):
    try:
        outcome = read_life_data(text.encode(), skip_bad_rows=skip).units
    except DataError as error:
        outcome = len(str(error))
    assert outcome > 0


def test_importing_the_reader_is_cheap():
    heavy = {"pandas", "pyarrow", "python_calamine", "streamlit"}
    code = "import sys, reliability_core.reading; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert heavy.isdisjoint(loaded.decode().split())
