"""A workbook to fill in, for each way of keeping records. The rows are synthetic."""

import io
from dataclasses import dataclass


@dataclass(frozen=True)
class Template:
    title: str
    advice: str
    rows: str
    """The header and the rows, a line each, with commas between the cells."""

    @property
    def cells(self) -> list[list[str | int]]:
        lines = [line.strip().split(",") for line in self.rows.strip().splitlines()]
        return [[int(cell) if cell.isdecimal() else cell for cell in line] for line in lines]


TEMPLATES = {
    "lives": Template(
        "Lives",
        "Demands: the demand on which the unit failed, or the demands it has had so far. Count: "
        "how many units the row stands for. A name, Group and Entry age may be added.",
        """Demands,Status,Count
        120,Failed,1
        260,Failed,2
        300,Running,5
        410,Failed,1
        500,Running,12""",
    ),
    "test-log": Template(
        "Test log",
        "A row for every demand, in any order. Either the number or the date will do.",
        """Unit,Demand,Date,Result
        DG1,1,2024-01-15,Pass
        DG1,2,2024-02-15,Pass
        DG1,3,2024-03-15,Fail
        DG2,1,2024-01-16,Pass
        DG2,2,2024-02-16,Pass
        DG2,3,2024-03-16,Pass
        DG2,4,2024-04-16,Pass""",
    ),
    "history": Template(
        "Repair history",
        "A row for each failure and each planned replacement, and an End row for every unit.",
        """Unit,Cumulative demands,Event
        DG1,310,Failure
        DG1,875,Failure
        DG1,1000,Replacement
        DG1,1400,End
        DG2,820,Failure
        DG2,1300,End
        DG3,1100,End""",
    ),
    "counters": Template(
        "Counter readings",
        "A part still in place has no reading at removal, and the counter's current one.",
        """Part,Cycles at fitting,Cycles at removal,Current cycles,Status
        V1,0,410,,Failed
        V2,410,,1500,Running
        V3,200,850,,Failed
        V4,850,1600,,Planned removal""",
    ),
    "failure-readings": Template(
        "Failures and current readings",
        "Leave the reading at failure blank if there was none, and the current one if it is gone.",
        """Unit,Cycles at failure,Current cycles
        V1,410,
        V2,,1500
        V3,650,
        V4,,900""",
    ),
    "dates": Template(
        "Dates",
        "Leave the failure date blank for units still running. Without a rate, ages are in days.",
        """Unit,Installation date,Failure date,Demands per year
        P1,2019-03-01,2021-07-19,52
        P2,2019-03-01,,52
        P3,2020-10-15,2023-02-02,24
        P4,2021-05-20,,24""",
    ),
    "warranty": Template(
        "Warranty returns",
        "The units shipped in each month, and how many of them came back in each later one.",
        """Month,Shipped,Feb 2024,Mar 2024,Apr 2024
        Jan 2024,1000,3,5,9
        Feb 2024,1200,,2,7
        Mar 2024,900,,,4""",
    ),
}
_OPENING = "Replace the synthetic rows below with your own. Include the units that have not failed."


def workbook(key: str) -> bytes:
    import xlsxwriter

    template, output = TEMPLATES[key], io.BytesIO()
    header, *rows = template.cells
    with xlsxwriter.Workbook(output, {"in_memory": True}) as book:
        sheet = book.add_worksheet(template.title)
        sheet.write_column("A1", [_OPENING, template.advice])
        sheet.write_row("A4", header, book.add_format({"bold": True}))
        for number, row in enumerate(rows, start=4):
            sheet.write_row(number, 0, row)
        sheet.set_column(0, len(header), 19)
    return output.getvalue()
