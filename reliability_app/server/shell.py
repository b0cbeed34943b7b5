"""The frame round every page. Streamlit runs it on each interaction."""

import streamlit as st

from reliability_app.locations import SITE, asset
from reliability_app.server import warm_up
from reliability_app.server.routes import PAGES, WITH_DATA

warm_up.wait()

from reliability_app.dashboard.intake import data_input  # noqa: E402 - the warm-up imports it first

# A Material icon here or on a page would make the browser fetch a favicon from Google.
st.set_page_config(page_icon=asset("icon.svg"), layout="wide")
st.logo(asset("logo.svg"))
st.html(f"<style>{asset('page.css')}{asset('pictures.css')}</style>")

pages = [
    st.Page(SITE / "pages" / f"{name}.py", title=title, url_path=name, default=name == "analyse")
    for name, title in PAGES.items()
]
page = st.navigation(pages, position="top")
data_input(shown=page.title in WITH_DATA)
page.run()
