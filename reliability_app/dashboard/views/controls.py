"""The controls of the Explore page: presets, the choice of models, and sliders that report live.

Streamlit's own slider reports only on release, and a component cannot be bound to the URL, so the
scenario is kept in the session and written to the URL here.
"""

from typing import Any

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.scenario import Scenario
from reliability_app.dashboard.views.common import model_label, warnings
from reliability_app.locations import asset
from reliability_app.render.charts.style import model_pen
from reliability_core.exploration import fitted_models, preset, preset_names
from reliability_core.models import FAMILIES, parameters_of

_FROM_ANALYSE = "The current fit from Analyse"


def scenario() -> Scenario:
    """The visitor's scenario, with whatever a link or the browser's history has changed."""
    current = st.session_state.setdefault("scenario", Scenario())
    linked = _scenario_in_url()
    if linked and linked != st.session_state.get("scenario_in_url"):
        current.axes.clear()
        st.session_state["scenario_problems"] = current.update(linked)
        st.session_state["scenario_in_url"] = linked
    return current


def _scenario_in_url() -> dict[str, str]:
    return {key: value for key, value in st.query_params.items() if key == "models" or "." in key}


def model_choice(current: Scenario) -> None:
    work = state.work()

    def load() -> None:
        name = st.session_state["preset"]
        if name == _FROM_ANALYSE:
            st.session_state["fits_wanted"] = True  # They may take time, which a callback has not.
        elif name in preset_names():
            current.load(preset(name))
        st.session_state.pop("scenario_problems", None)

    def choose() -> None:
        current.shown = [
            key for key in FAMILIES if key in st.session_state["shown"]
        ] or current.shown

    names = [_FROM_ANALYSE, *preset_names()] if work.results.lives else preset_names()
    st.selectbox("Preset", names, None, key="preset", on_change=load, placeholder="From the paper")
    if st.session_state.get("fits_wanted") and st.session_state["preset"] == _FROM_ANALYSE:
        current.load(work.results.get(fitted_models) or current.visible)
    st.session_state["fits_wanted"] = False
    st.session_state["shown"] = current.shown
    st.multiselect("Models", list(FAMILIES), format_func=model_label, key="shown", on_change=choose)


def sliders(current: Scenario, keys: list[str]) -> None:
    def changed() -> None:
        change = st.session_state["sliders"]["change"]
        st.session_state["scenario_problems"] = current.update(change["values"])
        st.session_state["slider_change"] = change
        st.session_state["preset"] = None

    last = st.session_state.get("slider_change", {"token": ""})
    data = {
        "groups": list(map(_group, keys)),
        "values": current.values(keys),
        "token": last["token"],
    }
    component = st.components.v2.component(
        "live_sliders",
        html="<section></section>",
        css=asset("sliders.css"),
        js=asset("sliders.js"),
    )
    component(key="sliders", data=data, on_change_change=changed)


def problems() -> None:
    """Of the link, or of the last value that was typed. They stay until the next change."""
    with st.container():
        warnings(st.session_state.get("scenario_problems", []))


def write_address(current: Scenario, keys: list[str]) -> None:
    is_final = st.session_state.get("slider_change", {}).get("final", True)
    # Browsers limit how often the address may change, so it waits for the end of a drag.
    if is_final and (query := current.query(keys)) != (old := _scenario_in_url()):
        for key in old.keys() - query.keys():
            del st.query_params[key]
        st.query_params.update(query)
        st.session_state["scenario_in_url"] = query


def _group(key: str) -> dict[str, Any]:
    return {
        "title": model_label(key),
        "colour": model_pen(key)["color"],
        "sliders": [
            {
                "key": f"{key}.{p.name}",
                "symbol": p.symbol,
                "meaning": p.meaning,
                "low": p.typical[0],
                "high": p.typical[2],
                "origin": p.origin,
            }
            for p in parameters_of(FAMILIES[key])
        ],
    }
