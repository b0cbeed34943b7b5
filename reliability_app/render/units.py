"""Tables that name units: their histories, the lives worked out, and those most at risk."""

import math
from typing import Any

from reliability_app.render.key_figures import rounded_risk
from reliability_app.render.tables import Bars, TextTable, with_interval
from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.life_data import LifeData
from reliability_core.inference.quantities import Estimate
from reliability_core.prediction import statements
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.repairable import repair_of
from reliability_core.wording import demands, duration, number, one, percent

MOST_AT_RISK = "Which units are most at risk?"
_SHARED = {
    "Why": "What they share:",
    "Replace at": "Replace each at",
    "That is about": "That is about",
}
"""How the note opens a column that reads the same in every row."""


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
    """A column that would read the same in every row is said once, in the note."""
    found, unit = answers.watch_list, answers.findings.data.unit
    records, confidence = found.records(most), answers.findings.confidence.for_risks
    risks = [Estimate(r["risk"], r["risk_low"], r["risk_high"], confidence.sides) for r in records]
    said = [f"The first {most} of {len(found):,} rows."] if len(found) > most else []
    marks = [", extrapolated" if r["extrapolated"] else "" for r in records]
    if all(marks):
        marks = [""] * len(marks)
        said.append("All these risks are extrapolated.")
    limit = percent(answers.questions.risk_limit)
    risk = f"Risk of failing in the next {statements.horizon(answers)}"
    columns = {
        "Unit": [_name(r) for r in records],
        f"Age ({unit})": [number(r["age"]) for r in records],
        risk: [_risk(own) + mark for own, mark in zip(risks, marks, strict=True)],
        "Failures expected": [number(r["expected_failures"], 2) for r in records],
    }
    if any(r["demands_left"] for r in records):
        columns[f"{unit.capitalize()} left before {limit} risk"] = [*map(_demands_left, records)]
        if found.has_calendar_times and unit != "days":
            columns["That is about"] = [_time_left(r) for r in records]
    else:
        said.append(f"Each is over the risk limit of {limit} on its next {one(unit)}.")
    columns["Why"] = [r["reason"] or "–" for r in records]
    if "replace_at" in found.columns:
        columns["Replace at"] = [_replace_at(r, answers.findings.data.whole) for r in records]
    said += _take_out_uniform(columns, kept=("Unit", risk))
    top = _round_top(max(own.value if own.sides == "lower" else own.high for own in risks))
    legend = f"Bars run from 0 to {percent(top)}, and the line is the {confidence.label}."
    rows = [list(row) for row in zip(*columns.values(), strict=True)]
    bars = Bars(list(columns).index(risk), risks, top, legend)
    return TextTable(MOST_AT_RISK, list(columns), rows, " ".join(said), bars)


def _take_out_uniform(columns: dict[str, list[str]], kept: tuple[str, ...]) -> list[str]:
    """Returns a sentence for each of them that was not empty."""
    said = []
    for name, cells in list(columns.items()):
        if set(cells) == {"–"}:
            del columns[name]
        elif name not in kept and len(cells) > 1 and len(set(cells)) == 1:
            opening = _SHARED.get(name, f"{name}, for each:")
            said.append(f"{opening} {columns.pop(name)[0]}.")
    return said


def _round_top(risk: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that covers it."""
    if not 0 < risk < 1:
        return 1.0
    power = 10.0 ** math.floor(math.log10(risk))
    return next(step * power for step in (1, 2, 5, 10) if step * power >= risk or step == 10)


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


def _risk(found: Estimate) -> str:
    def rounded(share: float) -> str:
        return "under 0.01%" if share < 1e-4 and found.high > 0.01 else rounded_risk(share)

    value, low, high = map(rounded, (found.value, found.low, found.high))
    if low == high:
        return value
    interval = {"upper": f"at most {high}", "lower": f"at least {low}"}
    return f"{value} ({interval.get(found.sides, f'{low} to {high}')})"


def _demands_left(record: dict[str, Any]) -> str:
    left, at_least = record["demands_left"], record["demands_left_at_least"]
    return f"{_demands(left)} (at least {_demands(at_least)})" if left else "0"


def _time_left(record: dict[str, Any]) -> str:
    return duration(record["years_left"]) if record["demands_left"] else "now"


def _demands(value: float) -> str:
    return "no limit" if value == float("inf") else number(value)
