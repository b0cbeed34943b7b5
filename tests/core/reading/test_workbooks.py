import datetime
import io
import zipfile

import openpyxl
import pandas as pd
import pytest
import xlsxwriter
import xlwt

from reliability_core.reading import AmbiguousDataError, read_life_data
from tests.core.reading.helpers import refusal, shorthand

ROWS = [["Valve log"], [], [None, "Hours", "Failed"], [None, 1.151, True], [None, 2.2, False]]


def workbook(kind="xlsx", **sheets):
    output = io.BytesIO()
    if kind == "xls":
        book = xlwt.Workbook()
        for name, rows in sheets.items():
            sheet = book.add_sheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell)
        book.save(output)
    else:
        with pd.ExcelWriter(output, engine={"xlsx": "openpyxl", "ods": "odf"}[kind]) as writer:
            for name, rows in sheets.items():
                frame = pd.DataFrame(rows, dtype=object)
                frame.to_excel(writer, sheet_name=name, header=False, index=False)
    return output.getvalue()


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_formats(kind):
    content = workbook(kind, Notes=[["Read me"]], Empty=[], Data=ROWS)
    assert shorthand(read_life_data(content, multiplier=1000)) == "1151 2200+"
    bad = workbook(kind, Data=[*ROWS, [None, -1, True]])
    assert "Row 6, column 'Hours': '-1' is negative" in refusal(bad)


def test_a_choice_of_sheet():
    content = workbook(A=[["cycles"], [5]], B=[["cycles"], [7], [9]])
    with pytest.raises(AmbiguousDataError, match="sheet='A' or sheet='B'"):
        read_life_data(content)
    assert shorthand(read_life_data(content, sheet="b")) == "7 9"
    assert shorthand(read_life_data(content, sheet=1)) == "5"
    assert "no sheet 'C'" in refusal(content, sheet="C")


def test_csv_lines_in_one_column_are_not_decimals():
    rows = [["cycles,failed"], ["120,1"], ["300,0"]]
    assert "several columns in one" in refusal(workbook(Data=rows))


def test_a_date_is_not_a_lifetime():
    rows = [["cycles", "status"], [5, "F"], [datetime.date(2020, 1, 5), "S"], [9, "S"]]
    assert "Row 3, column 'cycles': '2020-01-05' is not a number" in refusal(workbook(Data=rows))


@pytest.mark.parametrize(("cell", "shown"), [("#N/A", "#N/A"), ("=A3+1", "formula without")])
def test_a_cell_without_a_value_is_not_taken_for_a_survivor(cell, shown):
    message = refusal(workbook(Data=[["lower", "upper"], [1, 2], [3, cell], [4, None]]))
    assert "Row 3, column 'upper'" in message
    assert shown in message


def test_an_error_in_an_xls_file_is_found_on_its_own_sheet():
    book, output = xlwt.Workbook(), io.BytesIO()
    for name in "AB":
        sheet = book.add_sheet(name)
        for place, cell in enumerate(["lower", "upper", 1, 2, 3]):
            sheet.write(*divmod(place, 2), cell)
    sheet.row(2).set_cell_error(1, "#N/A!")
    book.save(output)
    assert shorthand(read_life_data(output.getvalue(), sheet="A")) == "1-2 3+"
    assert "Row 3, column 'upper': '#ERROR'" in refusal(output.getvalue(), sheet="B")


def test_calculated_formulas_merged_labels_and_far_formats():
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        sheet.write_row("A1", ["Plant", "cycles", "status"])
        sheet.merge_range("A2:A3", "North")
        sheet.merge_range("A4:A5", "South")
        sheet.write_column("B2", [5, 6, 7])
        sheet.write_formula("B5", "=B4+1", value=8)
        sheet.write_column("C2", list("FSFS"))
        sheet.write_blank("XFD1048576", None, book.add_format({"bold": True}))
    groups = read_life_data(output.getvalue()).groups
    assert {name: shorthand(g) for name, g in groups.items()} == {"North": "5 6+", "South": "7 8+"}


def test_a_stray_cell_cannot_exhaust_the_memory():
    book, output = openpyxl.Workbook(), io.BytesIO()
    book.active["A1"], book.active["Z500000"] = 5, 9
    book.save(output)
    assert "reaches row 500,000 and column 26" in refusal(output.getvalue())


def test_repeated_cells_in_an_ods_file_are_counted():
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w") as zipped:
        zipped.writestr(
            "content.xml",
            '<table:table table:name="S"><table:table-row table:number-rows-repeated="99999">'
            '<table:table-cell table:number-columns-repeated="999" office:value="1"/>'
            "</table:table-row></table:table>",
        )
    assert "reaches row 99,999 and column 999" in refusal(output.getvalue())


def test_the_unpacked_size_is_capped(monkeypatch):
    monkeypatch.setattr("reliability_core.reading.tables.workbook.MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to more than" in refusal(workbook(Data=ROWS))


@pytest.mark.parametrize("kind", ["xlsx", "xls", "ods"])
def test_a_damaged_workbook(kind):
    assert "cannot be opened" in refusal(workbook(kind, Data=ROWS)[:700])
