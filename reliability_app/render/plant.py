"""The overview of several kinds of part, as a page, the report and the command line show it."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.charts import style
from reliability_app.render.screens import menu, questions_of
from reliability_app.render.tables import TextTable
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.questions import Questions
from reliability_core.screening.overview import PartRow, PlantOverview
from reliability_core.screening.part import FEWEST_FAILURES
from reliability_core.screening.plant import FALSE_DISCOVERY_RATE, PlantFindings
from reliability_core.wording import bounds, number, percent

CHART = "Each part's β against the failures expected"
FIRST_ESTIMATE = "*"
METHOD = (
    f"Each kind of part is analysed by itself. One with {FEWEST_FAILURES} failures or more is "
    "tested for ageing as in its own verdict: by the likelihood ratio for a Weibull β above 1 and "
    "for a late rise in the risk, allowing for rounded ages, for records that may have ended with "
    "a failure, and for whatever sets its units apart. Parts are flagged by the procedure of "
    f"Benjamini and Hochberg, at a false discovery rate of {percent(FALSE_DISCOVERY_RATE)}. Spares "
    "cover the failures over the horizon, and those of the spares themselves."
)

_WEARING_OUT, _ALONE, _OTHERS = "Wearing out", "Ageing, not flagged", "No ageing shown"
_VERDICTS = {"no_evidence": "Cannot tell", "rejuvenation": "Risk falls with age"}
_MARKS = {
    _OTHERS: (style.NEUTRAL, 7, "circle"),
    _ALONE: (style.COLOURS[1], 9, "square"),
    _WEARING_OUT: (style.COLOURS[4], 12, "diamond"),
}
_LABEL_OFFSETS = ((0, 34), (-30, -24), (-50, 20))
"""In pixels, for the leading parts."""


@dataclass(frozen=True)
class PlantScreen:
    """What a page shows, as plain values."""

    headline: str
    priorities: str
    warnings: list[str]
    columns: dict[str, list[Any]]
    """Of the table, with numbers as numbers so that they sort."""
    notes: list[str]
    chart: go.Figure | None


def overview_of(findings: PlantFindings, answers: Answers | None) -> PlantOverview:
    """Where nothing was asked, over the horizon with which the page opens."""
    if isinstance(answers, PlantOverview):
        return answers
    return PlantOverview(findings, questions_of(findings, {}, menu(findings, None)))


def screen(findings: PlantFindings, asked: Questions) -> PlantScreen | str:
    """Or else why these questions have no answer."""
    try:
        found = PlantOverview(findings, asked)
    except ValueError as error:
        return str(error)
    return PlantScreen(
        found.headline,
        found.priorities,
        found.warnings,
        _columns(found),
        notes(found),
        chart(found),
    )


def notes(overview: PlantOverview) -> list[str]:
    first = overview.about_first_estimates
    said = [overview.about_flags, first and f"{FIRST_ESTIMATE} {first}"]
    return list(filter(None, [*said, overview.about_few_failures]))


def verdict(row: PartRow) -> str:
    judgement = row.judgement
    if judgement.is_ageing:
        return _WEARING_OUT if row.flagged else _ALONE
    if row.data is None:
        return "Not read"
    if judgement.verdict == "undetermined":
        return "Too few failures" if row.data.failures < FEWEST_FAILURES else "Not judged"
    return _VERDICTS[judgement.verdict]


def _marked(text: str, is_first_estimate: bool) -> str:
    return text + FIRST_ESTIMATE if is_first_estimate else text


def _interval(row: PartRow) -> str:
    beta = row.judgement.beta
    return _marked(bounds(beta.low, beta.high), row.judgement.is_first_estimate) if beta else ""


def _remarks(row: PartRow) -> str:
    beyond = "B10 is extrapolated." if row.outlook.b10_is_extrapolated else ""
    return f"{row.note} {beyond}".strip()


def _headers(overview: PlantOverview) -> dict[str, str]:
    """By the key of the record. A column is marked if any of its figures is a first estimate."""
    first = {key for row in overview.rows for key in row.first_estimates}
    unit, level = overview.findings.data.unit, percent(overview.findings.confidence.level)
    headers = {
        "verdict": "Verdict",
        "units": "Units",
        "failures": "Failures",
        "beta": "β",
        "interval": f"{level} interval",
        "b10": f"B10 ({unit})",
        "expected": "Failures ahead",
        "spares": "Spares",
    }
    return {key: _marked(header, key in first) for key, header in headers.items()}


def _columns(overview: PlantOverview) -> dict[str, list[Any]]:
    """Those that hold something."""
    cells = [
        row.record() | {"verdict": verdict(row), "interval": _interval(row)}
        for row in overview.rows
    ]
    columns = {"Part": [row.name for row in overview.rows]}
    columns |= {header: [own[key] for own in cells] for key, header in _headers(overview).items()}
    columns["Note"] = [_remarks(row) for row in overview.rows]
    return {k: own for k, own in columns.items() if any(cell not in (None, "") for cell in own)}


def table(overview: PlantOverview, most: int | None = None) -> TextTable:
    """With `most`, the first so many, and no column of notes."""
    columns, size = _columns(overview), len(overview.rows)
    is_cut = most is not None and size > most
    if most is not None:
        columns.pop("Note", None)
    cells = [[_in_words(cell) for cell in own[:most]] for own in columns.values()]
    title = f"The first {most} of {size:,} parts" if is_cut else "The parts"
    asked = overview.questions
    note = (
        f"Failures ahead are those expected in the next {overview.horizon}. The spares suffice "
        f"with a chance of {percent(asked.service_level)}."
    )
    return TextTable(title, list(columns), [list(row) for row in zip(*cells, strict=True)], note)


def _in_words(cell: str | float | None) -> str:
    return cell if isinstance(cell, str) else number(cell)


def chart(overview: PlantOverview) -> go.Figure | None:
    """None unless some part has both. Each point carries its part's name."""
    rows = [row for row in overview.rows if row.record()["beta"] and row.expected]
    if not rows:
        return None
    traces, kinds = [], [verdict(row) if row.judgement.is_ageing else _OTHERS for row in rows]
    for kind, marker in _MARKS.items():
        if own := [row for row, its in zip(rows, kinds, strict=True) if its == kind]:
            traces.append(_points(own, kind, marker))
    betas = [row.record()["beta"] for row in rows]
    ahead = f"Failures expected in the next {escape.plotly(overview.horizon)}"
    ahead = _marked(ahead, any(row.outlook.is_first_estimate for row in rows))
    constant = {"type": "line", "xref": "paper", "x0": 0, "x1": 1, "y0": 1, "y1": 1}
    return style.figure(
        traces,
        height=330,
        xaxis=_log_axis(ahead, [row.expected for row in rows]),
        yaxis=_log_axis("Shape β (1 is a constant risk)", [*betas, 1.0]),
        shapes=[constant | {"line": {"color": style.NEUTRAL, "width": 1, "dash": "dash"}}],
        annotations=list(map(_label, [row for row in rows if row.flagged], _LABEL_OFFSETS)),
        showlegend=True,
    )


def _points(rows: list[PartRow], kind: str, marker: tuple[str, int, str]) -> style.Trace:
    betas, names = [row.record()["beta"] for row in rows], [row.name for row in rows]
    trace = style.markers([row.expected for row in rows], betas, kind, *marker)
    trace["customdata"] = names
    trace["hoverinfo"] = "text"
    trace["hovertext"] = [
        f"{escape.plotly(row.name)}<br>β {number(beta)} ({_interval(row)})<br>"
        f"{_marked(number(row.expected), row.outlook.is_first_estimate)} failures ahead"
        for row, beta in zip(rows, betas, strict=True)
    ]
    return trace


def _label(row: PartRow, offset: tuple[int, int]) -> dict[str, Any]:
    """On a line of its own, since the leading parts may lie close together."""
    place = {"x": math.log10(row.expected), "y": math.log10(row.record()["beta"])}
    line = {"ax": offset[0], "ay": offset[1], "arrowwidth": 1, "arrowcolor": style.NEUTRAL}
    return place | line | {"text": escape.plotly(row.name[:24]), "standoff": 6}


def _log_axis(title: str, values: list[float]) -> dict[str, Any]:
    """With plain numbers at 1, 2 and 5 of each decade, or at 1 alone where there are many."""
    low, high = math.floor(math.log10(min(values))), math.ceil(math.log10(max(values)))
    ticks = np.outer(10.0 ** np.arange(low, high + 1), [1, 2, 5] if high - low < 5 else [1]).ravel()
    return style.axis(title, type="log", tickvals=ticks, ticktext=[number(t, 1) for t in ticks])
