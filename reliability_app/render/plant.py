"""The document of several kinds of part: an overview of them all."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import plotly.graph_objects as go

from reliability_app.render import escape
from reliability_app.render.blocks import (
    Block,
    Chart,
    Checks,
    Heading,
    Paragraph,
    Section,
    TextTable,
)
from reliability_app.render.charts import style
from reliability_core.screening.overview import PartRow, PlantOverview
from reliability_core.screening.part import FEWEST_FAILURES
from reliability_core.screening.plant import FALSE_DISCOVERY_RATE
from reliability_core.wording import bounds, number, percent, some_of

_PARTS_IN_A_SUMMARY = 12
METHOD = (
    f"Each kind of part is analysed by itself. One with {FEWEST_FAILURES} failures or more is "
    "tested for ageing as in its own verdict: by the likelihood ratio for a Weibull β above 1 and "
    "for a late rise in the risk, allowing for rounded ages, for records that may have ended with "
    "a failure, and for whatever sets its units apart. Parts are flagged by the procedure of "
    f"Benjamini and Hochberg, at a false discovery rate of {percent(FALSE_DISCOVERY_RATE)}. Each "
    "part's figures are those of its own pages. Spares cover the failures over the horizon, those "
    "of the spares themselves, and any planned replacements."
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


def flags(overview: PlantOverview) -> list[Block]:
    """What can be said before the figures are there."""
    flagged = sorted(overview.findings.flagged)
    return [Heading(overview.headline), Paragraph(f"{some_of(flagged)}." if flagged else "")]


def document(
    overview: PlantOverview, spares: bool, most: int | None = _PARTS_IN_A_SUMMARY
) -> Iterator[Block]:
    columns = _columns(overview, spares)
    yield Heading(overview.headline)
    yield Paragraph(overview.priorities)
    yield _table(overview, columns, most)
    if any(map(_can_be_drawn, overview.rows)):
        yield Chart("Parts", "Each part's β against the failures expected", _chart, overview)
    yield Checks(overview.notices)
    for note in (
        overview.about_flags,
        overview.about_few_failures,
    ):
        yield Paragraph(note, is_minor=True)
    yield Section("parts", "The parts", list, [_table(overview, columns)])
    yield Section("method", "Method", list, [Paragraph(METHOD)])


def verdict(row: PartRow) -> str:
    judgement = row.judgement
    if judgement.is_ageing:
        return _WEARING_OUT if row.flagged else _ALONE
    if row.data is None:
        return "Not read"
    if judgement.verdict == "undetermined":
        return "Too few failures" if row.data.failures < FEWEST_FAILURES else "Not judged"
    return _VERDICTS[judgement.verdict]


def _interval(row: PartRow) -> str:
    beta = row.judgement.beta
    return bounds(beta.low, beta.high) if beta else ""


def _remarks(row: PartRow) -> str:
    beyond = "B10 is extrapolated." if row.figures.b10_is_extrapolated else ""
    return f"{row.note} {beyond}".strip()


def _headers(overview: PlantOverview) -> dict[str, str]:
    """By the key of the record."""
    unit, level = overview.findings.data.unit, percent(overview.findings.confidence.level)
    return {
        "verdict": "Verdict",
        "units": "Units",
        "failures": "Failures",
        "beta": "β",
        "interval": f"{level} interval",
        "b10": f"B10 ({unit})",
        "expected": "Failures ahead",
        "planned": "Planned",
        "spares": "Spares",
    }


def _columns(overview: PlantOverview, spares: bool) -> dict[str, list[Any]]:
    """Those that hold something."""
    cells: list[dict[str, Any]] = [
        row.record()
        | {
            "verdict": verdict(row),
            "interval": _interval(row),
            "planned": row.record()["planned"] or None,
        }
        for row in overview.rows
    ]
    headers = {k: header for k, header in _headers(overview).items() if spares or k != "spares"}
    columns: dict[str, list[Any]] = {"Part": [row.name for row in overview.rows]}
    columns |= {header: [own[key] for own in cells] for key, header in headers.items()}
    columns["Note"] = [_remarks(row) for row in overview.rows]
    return {k: own for k, own in columns.items() if any(cell not in (None, "") for cell in own)}


def _table(
    overview: PlantOverview, columns: dict[str, list[Any]], most: int | None = None
) -> TextTable:
    """With `most`, the first so many, and no column of notes."""
    size, shown = len(overview.rows), [name for name in columns if most is None or name != "Note"]
    rows = [[in_words(columns[name][k]) for name in shown] for k in range(size)[:most]]
    title = f"The first {most} of {size:,} parts" if len(rows) < size else "The parts"
    note = f"Failures ahead are those expected in the next {overview.horizon}."
    if _headers(overview)["spares"] in columns:
        note += f" The spares suffice with a chance of {percent(overview.questions.service_level)}."
    return TextTable(title, shown, rows, note, sortable=columns)


def in_words(cell: str | float | None) -> str:
    return cell if isinstance(cell, str) else number(cell)


def _can_be_drawn(row: PartRow) -> bool:
    return bool(row.record()["beta"] and row.expected)


def _chart(overview: PlantOverview) -> go.Figure:
    """Each point carries its part's name."""
    rows = list(filter(_can_be_drawn, overview.rows))
    traces, kinds = [], [verdict(row) if row.judgement.is_ageing else _OTHERS for row in rows]
    for kind, marker in _MARKS.items():
        if own := [row for row, its in zip(rows, kinds, strict=True) if its == kind]:
            traces.append(_points(own, kind, marker))
    betas = [row.record()["beta"] for row in rows]
    ahead = f"Failures expected in the next {escape.plotly(overview.horizon)}"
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
        f"{number(row.expected)} failures ahead"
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
