"""The steps of the tour. Each draws one claim, one live chart and one thing to try."""

from __future__ import annotations

from typing import TypeVar

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import inputs, state
from reliability_app.dashboard.intake import sources
from reliability_app.dashboard.scenario import Scenario
from reliability_app.dashboard.state import Results
from reliability_app.dashboard.views import controls, document, explore
from reliability_app.dashboard.views.common import caption, chart, heading, link_to, text
from reliability_app.render import documents, escape
from reliability_app.render.blocks import Heading, Paragraph
from reliability_app.render.charts import explore as charts
from reliability_app.render.life_analysis import share_chart
from reliability_core import Weibull1, exploration
from reliability_core.data.life_data import describe
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.model import Model
from reliability_core.simulation.comparison import continuous_fit_to
from reliability_core.wording import number

M = TypeVar("M", bound=Model)
_CONVEX = Weibull1(100, 3)
_SAMPLES = {
    "Sample 1": "synthetic_linings",
    "Sample 2": "synthetic_sample_2",
    "Your own file": None,
}


def step_in_the_address(steps: int) -> int:
    """From 1. Without one in the address, the tour goes on where it was left."""
    linked = st.query_params.get("step", "")
    if linked in map(str, range(1, steps + 1)):
        st.session_state["tour_step"] = int(linked)
    st.query_params["step"] = step = st.session_state.get("tour_step", 1)
    return step


def way_through(step: int, steps: int) -> None:
    def go_to(other: int) -> None:
        st.query_params["step"] = str(other)
        st.session_state.pop("scenario_problems", None)

    with st.container(horizontal=True, vertical_alignment="center"):
        st.button("← Back", on_click=go_to, args=(step - 1,), disabled=step == 1)
        st.button(
            "Next →", on_click=go_to, args=(step + 1,), disabled=step == steps, type="primary"
        )
        st.markdown(f"Step {step} of {steps}")


def _slide(claim: str, why: str, to_try: str) -> tuple[DeltaGenerator, DeltaGenerator]:
    """Returns the places for the chart and for the controls."""
    heading(claim)
    text(why)
    picture, side = st.columns([3, 2], gap="large")
    side.markdown(f"**Try this.** {to_try}")
    return picture, side


def _tuned(step: str, start: M, side: DeltaGenerator) -> M:
    """A model with sliders. Each step keeps its own, apart from those of Explore."""
    scenario = st.session_state.setdefault(
        f"tour_{step}", Scenario([start.key], {start.key: start})
    )
    with side:
        controls.sliders(scenario, [start.key])
        controls.problems()
    return scenario.models[start.key]


def urn() -> None:
    picture, side = _slide(
        "Some lives are counted in demands, and each demand is a draw",
        "A standby diesel wears when it starts, and not while it waits. Each start draws a ball "
        "from an urn. Red, and it works. Black, and it fails. Each start also adds black balls, "
        "and that is wear. This is the Inverse Pólya model.",
        "Draw until the unit fails, and then try a new one. Do equal units have equal lives?",
    )
    drawing = side.container()
    model = _tuned("urn", InversePolya(0.02, 0.01), side)
    with drawing:
        unit = explore.draws(model)
    with picture, st.container(width=480):
        explore.urn_picture(model, unit)


def ever_more_slowly() -> None:
    picture, side = _slide(
        "The Inverse Pólya model can only age ever more slowly",
        "Each demand adds the same black balls to an ever fuller urn, so each raises the risk less "
        "than the one before. Its hazard is concave. It cannot follow a convex one, such as that "
        "of this discrete Weibull (W1), whose wear speeds up.",
        "Move α and ζ to lay the green curve on the blue one. Can you make it bend upwards?",
    )
    model = _tuned("concave", InversePolya(0.001, 0.0003), side)
    with picture:
        chart(charts.hazards_chart([_CONVEX, model], 150), "tour_hazards", "The two hazards")


def inflection() -> None:
    picture, side = _slide(
        "W1's hazard has an inflection, and it seldom matters",
        "A risk cannot pass 100%, so W1's ageing cannot speed up for ever. The turn depends on η "
        "as well as β. With β above 2, η₀ is the least η that has one: below it, lives are so "
        "short that the hazard is concave from the start.",
        "Lower η to 2, and then raise it to 300. How many units live to see the turn?",
    )
    model = _tuned("inflection", Weibull1(10, 2.5), side)
    with side:
        text(exploration.describe_inflection(model))
        if model.beta > 2:
            caption(f"At this β, η₀ is {number(Weibull1.inflection_threshold(model.beta))}.")
    with picture:
        alt = "W1's hazard and its second difference"
        chart(charts.bend_chart(model).update_layout(height=400), "tour_bend", alt)


def stand_in() -> None:
    picture, side = _slide(
        "The continuous Weibull stands in for W1 when lives are long",
        "Most tools fit the continuous Weibull to counts of demands. With long lives and a β of 1 "
        "or more that is safe, even when most units are still running. With short lives it "
        "overstates β, and heavy censoring makes that worse.",
        "Raise η from 5 to 300. Then leave 90% of the units running, at each end.",
    )
    model = _tuned("stand_in", Weibull1(5, 1.5), side)
    with side:
        running = st.select_slider(
            "Units still running", [0, 25, 50, 75, 90], format_func="{}%".format
        )
        drawn: list[Model] = [model]
        if (found := continuous_fit_to(model, running / 100)) is None:
            text("These lives are too short for a continuous fit.")
        else:
            continuous, left_running = found
            drawn.append(continuous)
            text(
                f"On endless data, with {left_running:.0%} still running, the continuous fit finds "
                f"β = {number(continuous.beta)}. The truth is {number(model.beta)}."
            )
    with picture:
        alt = "W1's probabilities, and the continuous Weibull fitted to them"
        chart(charts.chances_chart(drawn), "tour_chances", alt)


def which_model() -> None:
    picture, side = _slide(
        "So which model? Let the data choose",
        "Demandlife fits them all, and takes the simplest that the data bear out. The two samples "
        "are synthetic look-alikes of the paper's.",
        "See the curves part beyond sample 1, and agree on sample 2. Then bring your own file.",
    )
    with side:
        name = st.segmented_control(
            "Data",
            list(_SAMPLES),
            default="Sample 1",
            required=True,
            key="data",
            bind="query-params",
            label_visibility="collapsed",
        )
        results = state.shared_example(key) if (key := _SAMPLES[name]) else _own_results()
    if results is None:
        return
    blocks = results.get(documents.first_screen, urgent=True)
    with side:
        caption(describe(results.data))
        st.subheader(escape.markdown(document.of_kind(blocks, Heading)[0].text), anchor=False)
        document.show(document.of_kind(blocks, Paragraph))
        if key is None:
            document.alert(state.work(), blocks)
            link_to("analyse", "See the whole analysis")
    with picture:
        if results.lives and results.data.failures:
            figure = results.get(share_chart, True)
            chart(figure, "tour_fits", "The share failed, in the data and under each model")


def _own_results() -> Results | None:
    intake = inputs.current()
    sources.uploader(intake, "tour_upload")
    if intake.pending is not None:
        intake.results_page = "tour"
        link_to("data", "That file needs a word on what it holds")
    elif intake.example is None and intake.work.shows_all_parts:
        link_to("analyse", "Each kind of part has its own model. See them all")
    elif intake.example is None:
        return intake.work.results
    return None
