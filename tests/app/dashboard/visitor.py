"""Someone who uses the controls for data and the Data page, through Streamlit's AppTest."""

from streamlit.testing.v1 import AppTest

from tests.core.reading.helpers import as_file


def page():
    import runpy

    import streamlit as st

    from reliability_app.dashboard.intake import data_input
    from reliability_app.locations import SITE

    away = st.session_state.get("on_another_page")
    data_input(shown=not away)
    if not away:
        runpy.run_path(str(SITE / "pages" / "data.py"))


class Visitor:
    def __init__(self):
        self.app = AppTest.from_function(page, default_timeout=60)
        self.run()

    def run(self):
        # AppTest does not send an expander's state back as a browser does.
        for section in ("reading", "other_ways", "roles_0"):
            self.app.session_state[f"open_{section}"] = True
        self.app.run()
        assert not self.app.exception

    @property
    def data(self):
        return self.app.session_state["work"].data

    @property
    def counts(self):
        return {metric.label: metric.value for metric in self.app.metric}

    def widget(self, kind, label):
        (found,) = [w for w in getattr(self.app, kind) if w.label.replace("\\", "") == label]
        return found

    def set(self, kind, label, value):
        self.widget(kind, label).set_value(value)
        self.run()

    def choose(self, label, option):
        self.set("selectbox", label, self.widget("selectbox", label).options.index(option))

    def answer(self, words):
        (radio,) = self.app.radio
        (position,) = [k for k, option in enumerate(radio.options) if words in option]
        radio.set_value(position)
        self.run()
        self.click("Confirm")

    def click(self, label):
        self.set("button", label, True)

    def upload(self, content, name="valves.csv"):
        self.upload_together({name: content})

    def upload_together(self, contents):
        files = [
            (name, as_file(content) if isinstance(content, str) else content, "text/csv")
            for name, content in contents.items()
        ]
        self.set("file_uploader", "Upload your data", files)

    def leave_and_return(self):
        for away in (True, False):
            self.app.session_state["on_another_page"] = away
            self.run()

    def text(self, kind):
        return " ".join(element.value for element in getattr(self.app, kind)).replace("\\", "")
