"""Small pictures in HTML, for the page and the report. assets/pictures.css styles them."""

import base64
import math
from html import escape

from reliability_app.render.blocks import KeyFigure, KeyFigures, TextTable
from reliability_app.render.charts.style import model_pen
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array

_MEANING = (
    "The risk falls with age below 1, is constant at 1, rises ever more slowly up to 2, and ever "
    "faster above."
)
_SCALE = (0.4, 5.0)
_ZONES = (
    ("falling", 0.4, 0.85),
    ("constant", 0.85, 1.18),
    ("slowing", 1.18, 2),
    ("accelerating", 2, 5),
)


def _place(beta: float) -> float:
    """In percent along a logarithmic scale."""
    return (
        100
        * math.log(min(max(beta, _SCALE[0]), _SCALE[1]) / _SCALE[0])
        / math.log(_SCALE[1] / _SCALE[0])
    )


def _beta_scale(betas: list[KeyFigure]) -> str:
    """Each interval of β as a bar, over the kinds of risk that β stands for."""
    rows = []
    for figure in betas:
        beta = figure.exact
        assert beta is not None
        low, high = _place(beta.low), _place(beta.high)
        dot = f'<i class="dot" style="left:{_place(beta.value):.1f}%"></i>' if beta.value else ""
        marks = "".join(f'<i class="mark" style="left:{_place(edge):.1f}%"></i>' for edge in (1, 2))
        rows.append(
            f"<p>{escape(figure.label)} <b>{figure.value}</b> ({figure.interval})</p>"
            f'<div class="track" aria-hidden="true">{marks}'
            f'<i class="bar" style="left:{low:.1f}%;width:{high - low:.1f}%"></i>{dot}</div>'
        )
    zones = "".join(
        f'<span style="left:{(_place(low) + _place(high)) / 2:.1f}%">{name}</span>'
        for name, low, high in _ZONES
    )
    legend = f'<div class="zones" aria-hidden="true">{zones}</div>'
    return f'<div class="beta" title="{_MEANING}">{"".join(rows)}{legend}</div>' if rows else ""


def key_figures(block: KeyFigures) -> str:
    cells = "".join(
        f'<div title="{escape(item.hint)}"><dt>{escape(item.label)}</dt>'
        f"<dd><span><b>{escape(item.value)}</b> {escape(item.unit)}</span>"
        f"<small>{escape(item.interval)}</small></dd></div>"
        for item in block.figures
    )
    below = f"<small>{escape(block.basis)}</small>" if block.basis else ""
    above = f'<p class="whose">{escape(block.whose)}</p>' if block.whose else ""
    figures = f'{above}<dl class="figures">{cells}</dl>{below}' if cells else ""
    return _beta_scale(block.betas) + figures


def table_with_bars(table: TextTable) -> str:
    """Each cell carries its column's name, so that a narrow screen can show a row as a card."""
    bars = table.bars
    assert bars is not None

    def cell(row: int, column: int) -> str:
        words = escape(table.rows[row][column])
        if column == 0:
            return f'<th scope="row">{words}</th>'
        name = escape(table.columns[column])
        if column != bars.column:
            return f'<td data-name="{name}">{words}</td>'
        return (
            f'<td data-name="{name}" class="drawn">{_bar(bars.values[row], bars.top)}{words}</td>'
        )

    head = "".join(f'<th scope="col">{escape(name)}</th>' for name in table.columns)
    body = "".join(
        f"<tr>{''.join(cell(row, column) for column in range(len(table.columns)))}</tr>"
        for row in range(len(table.rows))
    )
    return f'<table class="bars"><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>'


def _bar(found: Estimate, top: float) -> str:
    value, low, high = (100 * min(own / top, 1) for own in (found.value, found.low, found.high))
    return (
        f'<span class="gauge" aria-hidden="true"><i class="fill" style="width:{value:.1f}%"></i>'
        f'<i class="whisker" style="left:{low:.1f}%;width:{high - low:.1f}%"></i></span>'
    )


def path(steps: list[tuple[str, str]]) -> str:
    """Questions in turn. The first yes leads to its answer, and the last step has no question."""
    items = "".join(
        f"<li><span>{escape(question)}</span><em>{'yes →' if k < len(steps) - 1 else '→'}</em>"
        f"<b>{escape(answer)}</b></li>"
        for k, (question, answer) in enumerate(steps)
    )
    return f'<ol class="path">{items}</ol>'


def sparkline(key: str, shares: Array, heights: Array, alt: str) -> str:
    """A curve within the unit square, in its model's colour."""
    points = " ".join(
        f"{4 + 192 * x:.1f},{76 - 70 * y:.1f}" for x, y in zip(shares, heights, strict=True)
    )
    svg = (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 200 80" fill="none">'
        '<path d="M3 2V77H198" stroke="#7F8590"/>'
        f'<polyline points="{points}" stroke="{model_pen(key)["color"]}" stroke-width="3"/></svg>'
    )
    source = f"data:image/svg+xml;base64,{base64.b64encode(svg.encode()).decode()}"
    return f'<img src="{source}" alt="{escape(alt)}" class="sparkline">'
