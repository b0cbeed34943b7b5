"""An analysis as JSON, CSV and xlsx, with numbers at full precision and text that stays text."""

import io
import json
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from reliability_app.render import documents, escape, plan, plant
from reliability_app.render.audit import dates_in_words
from reliability_app.render.blocks import (
    Checks,
    Heading,
    KeyFigures,
    Paragraph,
    TextTable,
    summary_and_sections,
)
from reliability_core import LifeData
from reliability_core.analysis import differences
from reliability_core.analysis.demand_risk import counts_demands
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.serialise import strict
from reliability_core.data.life_data import describe, roster_of
from reliability_core.prediction.answers import Answers, LifeAnswers
from reliability_core.prediction.track_record import TrackRecord
from reliability_core.public.analysis import analysis_to_dict
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plan import DUE_COLUMNS, PlantPlan
from reliability_core.screening.plant import PlantFindings
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import sentences

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
_SHEET_ROWS = 2**20

Cells = list[list[Any]]


def as_dict(findings: Findings, answers: Answers | None) -> dict[str, Any]:
    if isinstance(findings, PlantFindings):
        return _overview(findings, answers).analysis_to_dict()
    assert isinstance(findings, LifeFindings | TotalsFindings)
    content = (
        analysis_to_dict(findings) if isinstance(findings, LifeFindings) else findings.to_dict()
    )
    return content | {"predictions": answers.to_dict()} if answers else content


def _overview(findings: PlantFindings, answers: Answers | None) -> PlantOverview:
    """Where nothing was asked, over the horizon with which the page opens."""
    overview = answers or documents.usual_answers(findings)
    assert isinstance(overview, PlantOverview)
    return overview


def as_json(
    findings: Findings, answers: Answers | None, backtest: TrackRecord | None = None
) -> str:
    content = (
        answers.plan_to_dict() if isinstance(answers, PlantPlan) else as_dict(findings, answers)
    )
    if backtest:
        content["predictions"]["backtest"] = backtest.to_dict()
    return json.dumps(content, indent=2, allow_nan=False)


def table_names(findings: Findings, answers: Answers | None) -> list[str]:
    if isinstance(findings, PlantFindings):
        return ["parts", *_OF_A_PLAN, "notes"]
    if not isinstance(findings, LifeFindings):
        return ["rows", "demand-risk", *(["forecast"] if answers else [])]
    population, roster = findings.population, roster_of(findings.data)
    effects, tested = population.effects, differences.has_something_to_test(findings)
    called_for = {
        "demand-risk": counts_demands(findings.data),
        "lives": roster and roster.worked_out,
        "effects": tested and (effects.by_name or effects.idle),
        "test-intervals": effects.structure.idle,
        "periods": population.calendar,
        **dict.fromkeys(("predictions", "forecast", "units"), answers),
    }
    return [
        "summary",
        "estimates",
        "models",
        *(name for name, holds in called_for.items() if holds),
    ]


def table_csv(findings: Findings, answers: Answers | None, name: str) -> bytes:
    (rows,) = _tables(findings, answers, [name])
    return _csv(rows)


def _tables(findings: Findings, answers: Answers | None, names: list[str]) -> Iterator[Cells]:
    if isinstance(findings, PlantFindings):
        answers = PlantPlan.of(_overview(findings, answers))
    content = cache(lambda: as_dict(findings, answers))
    for name in names:
        if name == "lives":
            yield lives(findings.data)
        elif name in (*_OF_A_PLAN, "notes") and isinstance(answers, PlantPlan):
            yield _OF_A_PLAN.get(name, _notes)(answers)
        elif name == "results":
            yield _results(findings, answers)
        elif name == "units" and isinstance(answers, LifeAnswers):
            yield _watch_list(answers)
        else:
            yield _FROM_THE_JSON[name](content())


def _notes(overview: PlantOverview) -> Cells:
    said = [
        *(notice.text for notice in overview.notices),
        overview.priorities,
        overview.about_flags,
    ]
    said += [overview.about_borrowing, plant.METHOD, plan.METHOD]
    rows: Cells = [["name", "value"], *map(list, overview.summary().items())]
    return [*rows, ["unit", overview.findings.data.unit], *(["note", own] for own in said if own)]


def _totals_by_period(found: PlantPlan) -> Cells:
    content = found.plan_to_dict()
    ends, ranged = ("value", "low", "high"), ("failures", "cost", "cost_as_now")
    rows: Cells = [["from", "to", "planned"]]
    rows[0] += [f"{name}_{end}".removesuffix("_value") for name in ranged for end in ends]
    for own in (*content["periods"], {"from": "total", "to": None} | content["total"]):
        figures = [(own[name] or {}).get(end) for name in ranged for end in ends]
        rows.append([own["from"], own["to"], own["planned"], *figures])
    return rows


_OF_A_PLAN: dict[str, Callable[[PlantPlan], Cells]] = {
    "plan": lambda found: _records(strict(found.parts)),
    "totals": _totals_by_period,
    "due": lambda found: [list(DUE_COLUMNS), *(list(own.values()) for own in strict(found.due))],
}


def _results(findings: Findings, answers: Answers | None) -> Cells:
    """The summary of the document, with the unrounded values beside each key figure."""
    document = documents.whole(findings, answers) if answers else documents.of_analysis(findings)
    rows: Cells = [[describe(findings.data)], [dates_in_words(findings.given)]]
    for block in summary_and_sections(document)[0]:
        match block:
            case Heading():
                rows += [[], [block.text]]
            case Paragraph():
                rows.append([sentences(block.lead and f"{block.lead}.", block.text)])
            case KeyFigures():
                rows.append([block.whose, "As shown", "Interval", "Value", "Low", "High"])
                for figure in (*block.betas, *block.figures):
                    exact = strict(vars(figure.exact)) if figure.exact else {}
                    shown = [figure.label, sentences(figure.value, figure.unit), figure.interval]
                    rows.append([*shown, *map(exact.get, ("value", "low", "high"))])
                rows.append([block.basis])
            case TextTable():
                rows += [[block.title], block.columns, *block.rows, [block.note]]
            case Checks():
                rows += [[], *([f"Check: {notice.text}"] for notice in block.ranked)]
    return rows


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


def lives_csv(data: LifeData) -> bytes:
    return _csv(lives(data))


def _watch_list(answers: LifeAnswers) -> Cells:
    columns = strict(answers.watch_list.first())
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def workbook(findings: Findings, answers: Answers | None) -> bytes:
    import xlsxwriter

    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # It opens on the results, but programs that read the first sheet find their table there.
        first, *others = table_names(findings, answers)
        names = [first, "results", *others]
        for name, rows in zip(names, _tables(findings, answers, names), strict=True):
            sheet = book.add_worksheet(name.capitalize())
            # Left to itself, the library turns some strings into formulas and links.
            sheet.add_write_handler(str, lambda sheet, *cell: sheet.write_string(*cell))
            if len(rows) > _SHEET_ROWS:
                rows = [["These rows are too many for a sheet. Download them as CSV."]]
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            sheet.autofit(400)
        book.get_worksheet_by_name("Results").activate()
    return file.getvalue()


def sample_csv(data: LifeData) -> bytes:
    """A simulated sample, in a form that the reader takes back."""
    rows = zip(data.lower, data.failed, data.count, strict=True)
    body = [
        [int(age), "failed" if failed else "running", int(count)] for age, failed, count in rows
    ]
    return _csv([["demands", "status", "count"], *body])


def _csv(rows: Cells) -> bytes:
    """The csv module cannot be told to quote a semicolon, where many spreadsheets split."""
    lines = (",".join(map(_csv_field, row)) + "\r\n" for row in rows)
    # Without a byte-order mark, Excel reads UTF-8 as the local code page.
    return "".join(lines).encode("utf-8-sig")


def _csv_field(cell: Any) -> str:
    if cell is None:
        return ""
    return str(cell) if isinstance(cell, int | float) else escape.csv_cell(str(cell))


def _populations(content: dict[str, Any]) -> list[tuple[str | None, dict[str, Any]]]:
    """All units together, with no name, and then each group and each failure mode."""
    modes = [(f"mode: {name}", population) for name, population in content["modes"].items()]
    return [(None, content), *content["groups"].items(), *modes]


def _summary(content: dict[str, Any]) -> Cells:
    rows: Cells = [["group", *content["data"], "verdict", "recommended_model", "adequate"]]
    for group, population in _populations(content):
        chosen = population["recommendation"]
        verdicts = [population["ageing"]["verdict"], chosen["model"], chosen["adequate"]]
        rows.append([group, *population["data"].values(), *verdicts])
    return rows


def _estimates(content: dict[str, Any]) -> Cells:
    rows: Cells = [
        ["group", "model", "quantity", "estimate", "low", "high", "level", "sides", "method"]
    ]
    how = [content["settings"]["level"], content["settings"]["sides"]]
    for group, population in _populations(content):
        for key, fit in population["fits"].items():
            for name, value in (
                fit["params"] | {n: fit[n] for n in ("b10", "b50", "mttf")}
            ).items():
                method = fit["interval_method"]
                interval = [*fit["intervals"][name], *how, method] if method else [None] * 5
                rows.append([group, key, name, value, *interval])
        for name in ("beta", "b10") if population["posterior"] else ():
            known = population["posterior"][name]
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


def _models(content: dict[str, Any]) -> Cells:
    scores = ("loglik", "aic", "bic", "fit_p_value")
    rows: Cells = [["group", "model", *scores, "why_not"]]
    for group, population in _populations(content):
        why_not = population["recommendation"]["why_not"]
        for key in population["fits"] | population["no_estimate"]:
            rows.append(
                [group, key, *map(population["fits"].get(key, {}).get, scores), why_not.get(key)]
            )
    return rows


def _predictions(content: dict[str, Any]) -> Cells:
    answers = content["predictions"]
    rows: Cells = [["section", "figure", "value", "low", "high", "extrapolated"]]
    asked = dict(answers["questions"])
    asked |= dict(zip(("planned_cost", "unplanned_cost"), asked.pop("costs") or (), strict=False))
    for name in ("eliminate", "dangerous"):
        asked[name] = "; ".join(asked[name]) or None
    del asked["at"]  # The conditions follow, with those that were not asked for.
    if present := answers["schedule"]:
        rows += [["present_schedule", *item, None, None, None] for item in present.items()]
    rows += [["question", name, value, None, None, None] for name, value in asked.items()]
    if unit := answers["at"]:
        rows += [["at", *item, None, None, None] for item in unit["values"].items()]
    for section in ("life", "unit", "replacement"):
        for name, item in (answers[section] or {}).items():
            if not isinstance(item, dict) or item.get("extrapolated") is None:
                continue
            rows.append([section, name, item["value"], *item["interval"], item["extrapolated"]])
            if answers["calendar"] and (years := item.get("years")):
                rows.append([section, f"{name}_years", years["value"], *years["interval"], None])
    if (plan := answers["replacement"]) and plan["chance_of_saving"] is not None:
        rows.append(["replacement", "chance_of_saving", plan["chance_of_saving"], None, None, None])
        rows.append(["replacement", "near_best", plan["age"]["value"], *plan["near_best"], None])
    for course in ("as_now", "as_advised") if plan else ():
        rows += [[course, *item, None, None, None] for item in plan[course].items()]
    for cohort in (answers["replacement"] or {}).get("for_each", ()):
        rows.append(["replacement_age_for", cohort["for"], cohort["age"], None, None, None])
    rows += [["calendar", *item, None, None, None] for item in (answers["calendar"] or {}).items()]
    for name, row in answers["modes"].items():
        rows.append(["mode", name, row["expected"], row["low"], row["high"], None])
    return rows


def _forecast(content: dict[str, Any]) -> Cells:
    fleet, horizon = content["predictions"]["fleet"], content["predictions"]["questions"]["horizon"]
    names = list(fleet[-1]["forecast"])
    rows = [
        [row["group"], row["model"], horizon, *map(row["forecast"].get, names)] for row in fleet
    ]
    header = ["group", "model", "horizon", *names]
    if (years := content["predictions"]["questions"]["years"]) is None:
        return [header, *rows]
    return [[*header, "years"], *([*row, years] for row in rows)]


def _demand_risk(content: dict[str, Any]) -> Cells:
    risk, names = content["demand_risk"], ["a", "b", "mean", "p05", "median", "p95", "error_factor"]
    beliefs = {"result": risk, "data alone": risk["data_alone"]}
    if content["counts"] and content["counts"]["spread"]:
        beliefs["between rows"] = content["counts"]["spread"]
    return [
        ["distribution", *names],
        *([key, *map(own.get, names)] for key, own in beliefs.items()),
    ]


def _effects(content: dict[str, Any]) -> Cells:
    """A row for each contrast, and one for any further way in which an effect's size is given."""
    columns = ["effect", "used", "p_value", "quantity", "of", "against", "value", "low", "high"]
    rows: Cells = [[*columns, "note", "among"]]
    for name, effect in content["effects"].items():
        contrasts = list(effect["contrasts"])
        if not any(
            {own["of"], own["against"]} == {effect["of"], effect["against"]} for own in contrasts
        ):
            contrasts.append(effect)
        sizes = [
            [
                "risk_ratio",
                own["of"],
                own["against"],
                own["risk_ratio"],
                *own["interval"],
                effect["note"],
                own["among"],
            ]
            for own in contrasts
        ]
        if variance := effect["variance"]:
            sizes.append(
                [
                    "variance",
                    None,
                    None,
                    variance["value"],
                    *variance["interval"],
                    effect["note"],
                    None,
                ]
            )
        rows += [[name, effect["used"], effect["p_value"], *own] for own in sizes]
    if idle := content["standby"]:
        size = ["failures_a_year", None, None, idle["value"], *idle["interval"]]
        rows.append(["standby", idle["used"], idle["p_value"], *size, None, None])
    return rows


def _records(records: list[dict[str, Any]]) -> Cells:
    return [list(records[0]), *(list(record.values()) for record in records)]


def _totals(content: dict[str, Any]) -> Cells:
    plain, updated = ("name", "failures", "demands", "probability"), ("mean", "p05", "p95")
    rows: Cells = [[*plain, "low", "high", *(f"updated_{name}" for name in updated)]]
    for row in content["counts"]["rows"]:
        rows.append(
            [*map(row.get, plain), *row["interval"], *map((row["updated"] or {}).get, updated)]
        )
    return rows


_FROM_THE_JSON: dict[str, Callable[[dict[str, Any]], Cells]] = {
    "rows": _totals,
    "parts": lambda content: _records(content["screen"]["parts"]),
    "demand-risk": _demand_risk,
    "summary": _summary,
    "effects": _effects,
    "test-intervals": lambda content: _records(content["standby"]["by_interval"]),
    "periods": lambda content: _records(content["calendar"]["periods"]),
    "estimates": _estimates,
    "models": _models,
    "predictions": _predictions,
    "forecast": _forecast,
}
