"""What one visitor's session remembers. Nothing derived from an upload is shared or cached."""

import threading
from collections.abc import Callable, Hashable
from functools import cache, lru_cache
from typing import Any, TypeVar

import streamlit as st

from reliability_core import Analysis, LifeData, load_example
from reliability_core.analysis import Settings, completed, configured, start
from reliability_core.data.examples import EXAMPLES

T = TypeVar("T")
_MOST_REMEMBERED = 40
_opening_lock = threading.Lock()


def current_data() -> LifeData | None:
    """The data on the Analyse page, or None before anything has been chosen."""
    return st.session_state.get("data")


def set_data(data: LifeData) -> None:
    st.session_state["data"] = data
    st.session_state["data_number"] = data_number() + 1
    for key in ("analysis", "remembered", "questions"):
        st.session_state.pop(key, None)


def data_number() -> int:
    """For the keys of widgets whose values belong to one data set."""
    return st.session_state.get("data_number", 0)


def held_analysis() -> Analysis | None:
    return st.session_state.get("analysis")


def analysis(settings: Settings, seed: int) -> Analysis:
    """The analysis of the current data, fitted once. It may still lack the growing urns."""
    data = current_data()
    if data is None:
        set_data(data := opening_analysis().data)
    held = held_analysis()
    if held is None or held.seed != seed:
        opening = opening_analysis()
        same = seed == opening.seed and data.source == opening.data.source and data == opening.data
        held = opening if same else start(data, seed)
    return _hold(configured(held, settings))


@cache
def opening_analysis() -> Analysis:
    """Of the example that every visitor sees first. It is the only analysis that they share."""
    return start(load_example(next(iter(EXAMPLES))))


def complete(analysis: Analysis) -> Analysis:
    """The analysis with its growing urns."""
    return _hold(completed(analysis))


def _hold(analysis: Analysis) -> Analysis:
    if analysis is not held_analysis():
        st.session_state["analysis"] = analysis
        st.session_state.pop("remembered", None)
    return analysis


def remember(make: Callable[..., T], analysis: Analysis, *arguments: Hashable) -> T:
    """`make(analysis, *arguments)`, kept for as long as this is the visitor's analysis."""
    if analysis is opening_analysis():
        # When a whole room arrives at once, one visitor does the work and the rest wait for it.
        with _opening_lock:
            return _for_the_opening(make, *arguments)
    memory: dict[Hashable, Any] = st.session_state.setdefault("remembered", {})
    if (key := (make, *arguments)) not in memory:
        if len(memory) >= _MOST_REMEMBERED:
            del memory[next(iter(memory))]
        memory[key] = make(analysis, *arguments)
    return memory[key]


@lru_cache(maxsize=_MOST_REMEMBERED)
def _for_the_opening(make: Callable[..., Any], *arguments: Hashable) -> Any:
    return make(opening_analysis(), *arguments)
