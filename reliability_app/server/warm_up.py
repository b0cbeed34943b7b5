"""Load the libraries, and work out the first screen, while the first browser loads the page."""

import gc
import threading
import time
from importlib import import_module

import streamlit as st

from reliability_app.dashboard.workers import CREW

_SECONDS_FOR_A_FIRST_PAGE = 2
_importing, _loading = threading.Lock(), threading.Lock()


def begin() -> None:
    _importing.acquire()
    _loading.acquire()
    threading.Thread(target=_load, daemon=True).start()


def is_over() -> bool:
    return not _loading.locked()


def wait() -> None:
    """Two threads that import the same libraries can each see the other's half-made modules."""
    if is_over():
        return
    notice = st.empty()
    with notice.container():
        st.markdown("Starting Demandlife…")
        with _importing:
            _send_a_blank_chart()
    with _loading:
        notice.empty()


def _send_a_blank_chart() -> None:
    """A browser loads Plotly only when it meets a chart. This lets it do so while it waits."""
    no_axes = {"xaxis": {"visible": False}, "yaxis": {"visible": False}}
    st.plotly_chart({"data": [{}], "layout": no_axes}, height=10, config={"staticPlot": True})


def _load() -> None:
    gc.disable()
    try:
        _import_the_app()
        opening = import_module("reliability_app.dashboard.state").opening()
        import_module("reliability_app.dashboard.views.analysis").first_screen(opening)
        CREW.open(import_module("joblib").cpu_count())  # It heeds a container's limit.
    finally:
        gc.enable()
        _loading.release()
    time.sleep(_SECONDS_FOR_A_FIRST_PAGE)
    CREW.staff()
    import_module("reliability_app.render.warm").prepare_the_reader()


def _import_the_app() -> None:
    try:
        import_module("reliability_app.dashboard.intake")
    finally:
        _importing.release()
