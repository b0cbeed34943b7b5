"""A field shows a saved value as it is, and changes it only when told to."""

import pytest
from streamlit.testing.v1 import AppTest

import reliability_core as rc
from reliability_app.dashboard.state import Work
from reliability_app.server.lifespan import SHELL
from reliability_core.study import Choices
from tests.app.pages import expanded, widget, words


def with_the_seed(seed):
    data = rc.LifeData.from_counts([2, 0, 7], [410, 220, 980])
    work = Work(data, Choices({"seed": seed}), touched=True)
    app = AppTest.from_file(SHELL, default_timeout=120)
    app.session_state["work"] = work
    return expanded(app, "settings"), work


@pytest.mark.parametrize(
    ("seed", "field"),
    [(2**53 - 1, "number_input"), (2**53, "text_input"), (2**127 + 1, "text_input")],
)
def test_a_large_seed_keeps_every_digit(seed, field):
    app, work = with_the_seed(seed)
    assert int(widget(app, field, "Seed").value) == seed
    widget(app, "number_input", "Confidence level (%)").set_value(90.0)
    assert not expanded(app, "settings").exception
    used = work.results.findings.setup
    assert (used.settings.confidence.level, used.seed) == (0.9, seed)


def test_a_large_seed_can_be_replaced_but_only_by_a_seed():
    app, work = with_the_seed(2**53 + 1)

    def after_typing(text):
        widget(app, "text_input", "Seed").set_value(text)
        return words(expanded(app, "settings"))

    for text in ("", "1.5", "-1"):
        assert f"from 0 up. Until then, {2**53 + 1} is used" in after_typing(text)
        assert work.setup.seed == 2**53 + 1
    assert "Until then" not in after_typing(str(2**60 + 1))
    assert work.setup.seed == 2**60 + 1
    after_typing("7")
    assert widget(app, "number_input", "Seed").value == work.setup.seed == 7
