"""The frame round every page. Streamlit runs it on each interaction."""

import streamlit as st

from reliability_app.locations import PACKAGE, SITE
from reliability_app.server.lifespan import wait_until_warm
from reliability_app.server.routes import PAGES

wait_until_warm()
# A Material icon here or on a page would make the browser fetch a favicon from Google.
icon = (PACKAGE / "assets" / "icon.svg").read_text(encoding="utf-8")
st.set_page_config(page_icon=icon, layout="wide")
st.logo((PACKAGE / "assets" / "logo.svg").read_text(encoding="utf-8"))
st.html(PACKAGE / "assets" / "page.css")
pages = [
    st.Page(SITE / "pages" / f"{name}.py", title=title, url_path=name, default=name == "analyse")
    for name, title in PAGES.items()
]
st.navigation(pages, position="top").run()
