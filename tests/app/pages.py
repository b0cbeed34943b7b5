"""The pages without a browser, through Streamlit's AppTest."""

import json
import re

import plotly.graph_objects as go
from streamlit.testing.v1 import AppTest

from reliability_app.dashboard.state import Work
from reliability_app.locations import SITE
from reliability_app.render import documents
from reliability_app.render.blocks import Checks
from reliability_app.server.lifespan import SHELL

SECTIONS = (
    *("why", "counts", "knowledge", "history", "modes", "groups", "fits", "weibull", "demand_risk"),
    *("data", "priors", "settings", "unit_lives", "grounds", "demonstration", "effects"),
)


def opened(page="analyse", data=None, **query):
    app = AppTest.from_file(SHELL, default_timeout=120)
    if data is not None:
        app.session_state["work"] = Work(data, touched=True)
    app.run()
    return visit(app, page, **query) if page != "analyse" else app


def expanded(app, *keys):
    """With these sections open, or all. Unlike a browser, AppTest does not keep them so."""
    for key in keys or SECTIONS:
        app.session_state[f"open_{key}"] = True
    return app.run()


def widget(app, kind, label):
    (found,) = [item for item in getattr(app, kind) if item.label == label]
    return found


def choose(app, label, option):
    box = widget(app, "selectbox", label)
    box.set_value(box.options.index(option))
    return app


def visit(app, page, **query):
    app.switch_page(SITE / "pages" / f"{page}.py")
    app.query_params.update(query)
    return app.run()


def words(app):
    """Everything written on the page, which must be free of errors and raw floats."""
    assert not app.exception
    kinds = ("header", "subheader", "markdown", "caption", "warning", "error", "info")
    parts = [element.value for kind in kinds for element in app.get(kind)]
    parts += [box.label for box in notice_boxes(app)]
    parts += [" ".join(table.value.to_numpy().ravel()) for table in app.table]
    markup = [
        element.proto.body for element in app.get("html") if "<style>" not in element.proto.body
    ]
    parts += [" ".join(re.sub("<[^>]+>", " ", body).split()) for body in markup]
    text = " ".join(parts).replace("\\", "").replace("\u2060", "").replace("\xa0", " ")
    assert not re.search(r"\bnan\b|\binf\b|\de-\d\d\b", text)
    return text


def notice_boxes(app):
    return [box for box in app.main.expander if box.proto.icon]


def notices(app):
    """Those of the document that the Analyse page shows, by code."""
    blocks = app.session_state["work"].results.get(documents.first_screen)
    (checks,) = [block for block in blocks if isinstance(block, Checks)]
    return {notice.code: notice for notice in checks.ranked}


def curves(app, index=0):
    return set(traces(app, index))


def traces(app, index=0):
    """By name, in the order in which they are drawn. Plotly checks every property."""
    spec = json.loads(app.main.get("plotly_chart")[index].proto.spec)
    return {trace.name: trace for trace in go.Figure(spec).data}
