"""Tables that name units: their histories, the lives worked out, and those most at risk."""

from typing import Any

from reliability_app.render.tables import TextTable, with_interval
from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, repair_of
from reliability_core.decisions.repairs import ASSUMPTIONS
from reliability_core.prediction import statements
from reliability_core.prediction.answers import Answers
from reliability_core.wording import bounds, duration, number, percent


def repairs(findings: Findings) -> TextTable:
    preference, chosen = findings.population.preference, repair_of(findings.data)
    assert preference is not None
    rows = []
    for repair, other in findings.by_repair.items():
        beta, loglik = other.ageing.beta, preference.loglik.get(repair)
        rows.append(
            [
                f"If {ASSUMPTIONS[repair]}" + " (in use)" * (repair == chosen),
                other.ageing.headline,
                with_interval(beta) if beta and beta.value else "–",
                "–" if loglik is None else f"{loglik:,.1f}".replace("-", "−"),
            ]
        )
    columns = ["Assumption", "Verdict", "β", "Log-likelihood"]
    return TextTable("What a repair does", columns, rows, preference.text)


def lives(data: LifeData, most: int | None = None) -> list[list[Any]]:
    """A header and a row for each life, which the reader takes back as the same lives."""
    table = data.to_frame(names=True).iloc[:most]
    failed = table["failed"] if "failed" in table else table["first_failed"].notna()
    status = failed.map({True: "Failed", False: "Running"})
    if "running" in table:
        status = status.mask(~failed & ~table["running"], "Planned removal")
    ages = data.unit.capitalize()
    headers = {"unit": "Name", "entry": "Entry age", "demands": ages}
    headers |= {"last_ok": f"{ages}, last OK", "first_failed": f"{ages}, found failed"}
    headers |= {"status": "Status", "count": "Count", "group": "Group", "mode": "Failure mode"}
    table = table.assign(status=status)
    headers = {
        key: name for key, name in (headers | {"row": "Row in the file"}).items() if key in table
    }
    cells = table[list(headers)].astype(object).where(table.notna(), None).to_numpy().tolist()
    return [list(headers.values()), *([_plain(cell) for cell in row] for row in cells)]


def _plain(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def watch_list(answers: Answers, most: int = 10) -> TextTable:
    asked, unit, found = answers.questions, answers.findings.data.unit, answers.watch_list
    records, rows = found.records(most), []
    sides = answers.findings.confidence.for_risks.sides
    for record in records:
        name = record["unit"] or (
            "A unit" if record["count"] == 1 else f"{record['count']:,} units"
        )
        if record["unit"] and record["count"] > 1:
            name += f" ({record['count']:,} units)"
        interval = bounds(record["risk_low"], record["risk_high"], sides, share=True, digits=2)
        left = (
            f"{_demands(record['demands_left'])} (at least "
            f"{_demands(record['demands_left_at_least'])})"
        )
        rows.append(
            [
                name + (f", {record['group']}" if record["group"] is not None else ""),
                number(record["age"]),
                f"{percent(record['risk'], 2)} ({interval})"
                + ", extrapolated" * record["extrapolated"],
                left,
                *([duration(record["years_left"])] if "years_left" in record else []),
            ]
        )
    columns = [
        "Unit",
        f"Age ({unit})",
        f"Risk of failing in {statements.span(answers, asked.horizon)}",
        f"{unit.capitalize()} left before {percent(asked.risk_limit)} risk",
        *(["That is about"] if records and "years_left" in records[0] else []),
    ]
    note = f"The first {most} of {len(found):,} rows." if len(found) > most else ""
    return TextTable("Units most at risk", columns, rows, note)


def _demands(value: float) -> str:
    return "no limit" if value == float("inf") else number(value)
