"""The frame round every page. Streamlit runs it on each interaction."""

import streamlit as st

from reliability_app.locations import PAGES, SITE, asset
from reliability_app.server.lifespan import wait_for_the_warm_up

wait_for_the_warm_up()

from reliability_app.dashboard import delivery, tasks  # noqa: E402 - after warm-up
from reliability_app.dashboard.intake import data_input, page_wanted  # noqa: E402 - after warm-up
from reliability_app.dashboard.views import common, screen  # noqa: E402 - after warm-up

WITH_DATA = ("analyse", "predict", "data")
"""The pages that show the controls for data."""

# A Material icon here or on a page would make the browser fetch a favicon from Google.
st.set_page_config(page_icon=asset("icon.svg"), layout="wide")
st.logo(asset("logo.svg"))
st.html(f"<style>{asset('page.css')}{asset('pictures.css')}</style>")

pages = {
    name: st.Page(SITE / f"pages/{name}.py", title=title, url_path=name, default=name == "analyse")
    for name, title in PAGES.items()
}
page = st.navigation(list(pages.values()), position="top")
shown = next(name for name, title in PAGES.items() if title == page.title)
screen.listen()
if welcome := data_input(shown=shown in WITH_DATA):
    with welcome:
        common.link_to("tour", "Take the tour")
if shown in WITH_DATA and (wanted := page_wanted(shown)) != shown:
    st.switch_page(pages[wanted])
delivery.deliver()
with tasks.explaining_the_unfinished():
    page.run()
