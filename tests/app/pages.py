"""The pages without a browser, through Streamlit's AppTest."""

import json
import re

from streamlit.testing.v1 import AppTest

from reliability_app.locations import SITE
from reliability_app.server.lifespan import SHELL


def opened(page="analyse", data=None, **query):
    app = AppTest.from_file(SHELL, default_timeout=120)
    if data is not None:
        app.session_state["data"] = data
    app.run()
    return visit(app, page, **query) if page != "analyse" else app


def visit(app, page, **query):
    app.switch_page(SITE / "pages" / f"{page}.py")
    app.query_params.update(query)
    return app.run()


def words(app):
    """Everything written on the page, which must be free of errors and raw floats."""
    assert not app.exception
    kinds = ("header", "subheader", "markdown", "caption", "warning", "error", "info")
    parts = [element.value for kind in kinds for element in app.get(kind)]
    parts += [" ".join(table.value.to_numpy().ravel()) for table in app.table]
    text = " ".join(parts).replace("\\", "").replace("\u2060", "").replace("\xa0", " ")
    assert not re.search(r"\bnan\b|\binf\b|\de-\d\d\b", text)
    return text


def curves(app, index=0):
    return {
        trace.get("name") for trace in json.loads(app.get("plotly_chart")[index].proto.spec)["data"]
    }
