"""An analysis as JSON, CSV and xlsx, with numbers at full precision and text that stays text."""

import csv
import io
import json
from typing import Any

from reliability_app.render import escape, units
from reliability_core import LifeData
from reliability_core.analysis.demand_risk import counts_demands
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import findings_to_dict, strict
from reliability_core.data.life_data import roster_of, totals_of
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.result import AnyAnswers

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SHEET_ROWS = 2**20

Rows = list[list[Any]]


def as_dict(findings: Findings, answers: AnyAnswers | None) -> dict[str, Any]:
    return findings_to_dict(findings) | ({"predictions": answers.to_dict()} if answers else {})


def as_json(findings: Findings, answers: AnyAnswers | None) -> str:
    return json.dumps(as_dict(findings, answers), indent=2, allow_nan=False)


def table_names(data: LifeData, predicted: bool) -> list[str]:
    if totals_of(data):
        return ["rows", "demand-risk"] + ["forecast"] * predicted
    roster = roster_of(data)
    names = ["summary", "estimates", "models"] + ["demand-risk"] * counts_demands(data)
    names += ["lives"] * bool(roster and roster.worked_out)
    return names + ["predictions", "forecast", "units"] * predicted


def table_csv(findings: Findings, answers: AnyAnswers | None, name: str) -> bytes:
    return _csv(_rows(findings, answers, name))


def _rows(findings: Findings, answers: AnyAnswers | None, name: str) -> Rows:
    if name == "lives":
        return units.lives(findings.data)
    if name == "units" and isinstance(answers, Answers):
        return _watch_list(answers)
    return _TABLES[name](as_dict(findings, answers))


def lives_csv(data: LifeData) -> bytes:
    return _csv(units.lives(data))


def _watch_list(answers: Answers) -> Rows:
    columns = strict(answers.watch_list.first() or {"unit": [], "age": [], "risk": []})
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def workbook(findings: Findings, answers: AnyAnswers | None) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        for name in table_names(findings.data, answers is not None):
            sheet = book.add_worksheet(name.capitalize())
            # Left to itself, the library turns some strings into formulas and links.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            rows = _rows(findings, answers, name)
            if len(rows) > _SHEET_ROWS:
                rows = [["These rows are too many for a sheet. Download them as CSV."]]
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.autofit(400)
    return file.getvalue()


def sample_csv(data: LifeData) -> bytes:
    """A simulated sample, in a form that the reader takes back."""
    rows = zip(data.lower, data.failed, data.count, strict=True)
    body = [
        [int(age), "failed" if failed else "running", int(count)] for age, failed, count in rows
    ]
    return _csv([["demands", "status", "count"], *body])


def _csv(rows: Rows) -> bytes:
    file = io.StringIO()
    csv.writer(file).writerows(
        [escape.csv_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return file.getvalue().encode("utf-8-sig")


def _populations(content: dict[str, Any]) -> list[tuple[str | None, dict[str, Any]]]:
    """All units together, with no name, and then each group and each failure mode."""
    modes = [(f"mode: {name}", part) for name, part in content["modes"].items()]
    return [(None, content), *content["groups"].items(), *modes]


def _summary(content: dict[str, Any]) -> Rows:
    rows: Rows = [["group", *content["data"], "verdict", "recommended_model", "adequate"]]
    for group, part in _populations(content):
        chosen = part["recommendation"]
        verdicts = [part["ageing"]["verdict"], chosen["model"], chosen["adequate"]]
        rows.append([group, *part["data"].values(), *verdicts])
    return rows


def _estimates(content: dict[str, Any]) -> Rows:
    rows: Rows = [
        ["group", "model", "quantity", "estimate", "low", "high", "level", "sides", "method"]
    ]
    how = [content["settings"]["level"], content["settings"]["sides"]]
    for group, part in _populations(content):
        for key, fit in part["fits"].items():
            for name, value in (
                fit["params"] | {n: fit[n] for n in ("b10", "b50", "mttf")}
            ).items():
                ends = fit["intervals"].get(name)
                interval = [*ends, *how, fit["interval_method"]] if ends else [None] * 5
                rows.append([group, key, name, value, *interval])
        for name in ("beta", "b10") if part["posterior"] else ():
            known = part["posterior"][name]
            rows.append(
                [
                    group,
                    "posterior",
                    name,
                    known["median"],
                    *known["interval"],
                    *how,
                    "with the prior",
                ]
            )
    return rows


def _models(content: dict[str, Any]) -> Rows:
    scores = ("loglik", "aic", "bic", "fit_p_value")
    rows: Rows = [["group", "model", *scores, "why_not"]]
    for group, part in _populations(content):
        why_not = part["recommendation"]["why_not"]
        for key in part["fits"] | part["no_estimate"]:
            rows.append([group, key, *map(part["fits"].get(key, {}).get, scores), why_not.get(key)])
    return rows


def _predictions(content: dict[str, Any]) -> Rows:
    answers = content["predictions"]
    rows: Rows = [["section", "figure", "value", "low", "high", "extrapolated"]]
    asked = dict(answers["questions"])
    asked |= dict(zip(("planned_cost", "unplanned_cost"), asked.pop("costs") or (), strict=False))
    for name in ("eliminate", "dangerous"):
        asked[name] = "; ".join(asked[name]) or None
    rows += [["question", name, value, None, None, None] for name, value in asked.items()]
    for section in ("life", "unit", "replacement"):
        for name, item in (answers[section] or {}).items():
            if name != "reason":
                rows.append([section, name, item["value"], *item["interval"], item["extrapolated"]])
            if name != "reason" and "years" in item:
                years = item["years"]
                rows.append([section, f"{name}_years", years["value"], *years["interval"], None])
    rows += [["calendar", *item, None, None, None] for item in (answers["calendar"] or {}).items()]
    for name, row in answers["modes"].items():
        rows.append(["mode", name, row["expected"], row["low"], row["high"], None])
    return rows


def _forecast(content: dict[str, Any]) -> Rows:
    fleet, horizon = content["predictions"]["fleet"], content["predictions"]["questions"]["horizon"]
    names = list(fleet[-1]["forecast"])
    rows = [
        [row["group"], row["model"], horizon, *map(row["forecast"].get, names)] for row in fleet
    ]
    return [["group", "model", "horizon", *names], *rows]


def _demand_risk(content: dict[str, Any]) -> Rows:
    risk, names = content["demand_risk"], ["a", "b", "mean", "p05", "median", "p95", "error_factor"]
    beliefs = {"result": risk, "data alone": risk["data_alone"]}
    if content["counts"] and content["counts"]["spread"]:
        beliefs["between rows"] = content["counts"]["spread"]
    return [
        ["distribution", *names],
        *([key, *map(own.get, names)] for key, own in beliefs.items()),
    ]


def _totals(content: dict[str, Any]) -> Rows:
    plain, updated = ("name", "failures", "demands", "probability"), ("mean", "p05", "p95")
    rows: Rows = [[*plain, "low", "high", *(f"updated_{name}" for name in updated)]]
    for row in content["counts"]["rows"]:
        rows.append(
            [*map(row.get, plain), *row["interval"], *map((row["updated"] or {}).get, updated)]
        )
    return rows


_TABLES = {
    "rows": _totals,
    "demand-risk": _demand_risk,
    "summary": _summary,
    "estimates": _estimates,
    "models": _models,
    "predictions": _predictions,
    "forecast": _forecast,
}
