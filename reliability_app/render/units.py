"""Tables that name units: their histories, the lives worked out, and those most at risk."""

import math
from typing import Any

from reliability_app.render.tables import TextTable, with_interval
from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.life_data import LifeData
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.repairable import repair_of
from reliability_core.wording import bounds, demands, duration, number, percent

MOST_AT_RISK = "Which units are most at risk?"


def repairs(findings: LifeFindings) -> TextTable:
    comparison, chosen = findings.population.repair_comparison, repair_of(findings.data)
    assert comparison is not None
    rows = []
    for repair, other in findings.by_repair.items():
        beta, loglik = other.ageing.beta, comparison.loglik.get(repair)
        rows.append(
            [
                f"If {repair.assumption}" + (" (in use)" if repair == chosen else ""),
                other.ageing.headline,
                with_interval(beta) if beta and beta.value else "–",
                "–" if loglik is None else f"{loglik:,.1f}".replace("-", "−"),
            ]
        )
    columns = ["Assumption", "Verdict", "β", "Log-likelihood"]
    history, note = findings.population.history, comparison.text
    if history and history.begins_at_a_repair:
        note = "No other answer can be tried without the days on which the units were new."
    return TextTable("What a repair does", columns, rows, note)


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
    headers |= {
        "status": "Status",
        "count": "Count",
        "part": "Part",
        "group": "Group",
        "mode": "Failure mode",
    }
    table = table.assign(status=status)
    headers = {
        key: name for key, name in (headers | {"row": "Row in the file"}).items() if key in table
    }
    cells = table[list(headers)].astype(object).where(table.notna(), None).to_numpy().tolist()
    return [list(headers.values()), *([_plain(cell) for cell in row] for row in cells)]


def _plain(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def watch_list(answers: LifeAnswers, most: int = 10) -> TextTable:
    asked, unit, found = answers.questions, answers.findings.data.unit, answers.watch_list
    records, sides = found.records(most), answers.findings.confidence.for_risks.sides
    rows = [[_name(r), number(r["age"]), _risk(r, sides), _demands_left(r)] for r in records]
    columns = [
        "Unit",
        f"Age ({unit})",
        f"Risk of failing in {statements.span(answers, asked.horizon)}",
        f"{unit.capitalize()} left before {percent(asked.risk_limit)} risk",
    ]
    note = f"The first {most} of {len(found):,} rows." if len(found) > most else ""
    table = TextTable(MOST_AT_RISK, columns, rows, note)
    if found.has_calendar_times:
        table = table.with_column("That is about", [duration(r["years_left"]) for r in records])
    if any(r["reason"] for r in records):
        table = table.with_column("Why", [r["reason"] or "–" for r in records])
    if "replace_at" in found.columns:
        whole = answers.findings.data.whole
        table = table.with_column("Replace at", [_replace_at(r, whole) for r in records])
    return table


def _replace_at(record: dict[str, Any], whole: bool) -> str:
    if math.isnan(age := demands(record["replace_at"], whole)):
        return "–"
    return number(age) + (", due now" if record["age"] >= age else "")


def _name(record: dict[str, Any]) -> str:
    name, count = record["unit"], record["count"]
    if name is None:
        name = "A unit" if count == 1 else f"{count:,} units"
    elif count > 1:
        name += f" ({count:,} units)"
    return name if record["group"] is None else f"{name}, {record['group']}"


def _risk(record: dict[str, Any], sides: str) -> str:
    interval = bounds(record["risk_low"], record["risk_high"], sides, share=True, digits=2)
    mark = ", extrapolated" if record["extrapolated"] else ""
    return f"{percent(record['risk'], 2)} ({interval}){mark}"


def _demands_left(record: dict[str, Any]) -> str:
    left, at_least = record["demands_left"], record["demands_left_at_least"]
    return f"{_demands(left)} (at least {_demands(at_least)})"


def _demands(value: float) -> str:
    return "no limit" if value == float("inf") else number(value)
