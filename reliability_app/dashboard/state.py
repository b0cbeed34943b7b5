"""What one visitor's session remembers. Nothing derived from an upload is shared or cached."""

import threading
from collections.abc import Callable, Hashable
from dataclasses import replace
from functools import cache, lru_cache
from typing import Any, TypeVar

import streamlit as st

from reliability_core import LifeData, load_example
from reliability_core.analysis.findings import Findings, Settings
from reliability_core.analysis.population import Population
from reliability_core.data.examples import EXAMPLES
from reliability_core.data.recording import Recording

T = TypeVar("T")
_MOST_REMEMBERED = 40
_opening_lock = threading.Lock()


def current_data() -> LifeData | None:
    """The data on the Analyse page, or None before anything has been chosen."""
    return st.session_state.get("data")


def set_data(data: LifeData) -> None:
    st.session_state["data"] = data
    st.session_state["data_number"] = data_number() + 1
    for key in ("findings", "remembered", "questions"):
        st.session_state.pop(key, None)


def data_number() -> int:
    """For the keys of widgets whose values belong to one data set."""
    return st.session_state.get("data_number", 0)


def own(name: str) -> dict[str, Any]:
    """For a widget that keeps its value across pages, and starts afresh with new data."""
    return {"key": f"{name}_{data_number()}", "persist_state": "session"}


def held_findings() -> Findings | None:
    return st.session_state.get("findings")


def findings(settings: Settings, seed: int, recording: Recording) -> Findings:
    """On the current data, which are fitted once. They may still lack the slower models."""
    opening, data, held = opening_findings(), current_data(), held_findings()
    if data is None:
        set_data(data := opening.data)
    if held is None or (held.population.seed, held.population.recording) != (seed, recording):
        same = data.source == opening.data.source and data == opening.data
        shared = same and seed == opening.population.seed and recording == Recording()
        held = opening if shared else Findings(Population(data, seed, recording), quick=True)
    return _hold(held if held.settings == settings else replace(held, settings=settings))


@cache
def opening_findings() -> Findings:
    """On the example that every visitor sees first. They are the only ones that visitors share."""
    return Findings(Population(load_example(next(iter(EXAMPLES)))))


def complete(findings: Findings) -> Findings:
    return _hold(findings.completed())


def _hold(findings: Findings) -> Findings:
    if findings is not held_findings():
        st.session_state["findings"] = findings
        st.session_state.pop("remembered", None)
    return findings


def remember(make: Callable[..., T], findings: Findings, *arguments: Hashable) -> T:
    """`make(findings, *arguments)`, kept for as long as these are the visitor's."""
    if findings is opening_findings():
        # When a whole room arrives at once, one visitor does the work and the rest wait for it.
        with _opening_lock:
            return _for_the_opening(make, *arguments)
    memory: dict[Hashable, Any] = st.session_state.setdefault("remembered", {})
    if (key := (make, *arguments)) not in memory:
        if len(memory) >= _MOST_REMEMBERED:
            del memory[next(iter(memory))]
        memory[key] = make(findings, *arguments)
    return memory[key]


@lru_cache(maxsize=_MOST_REMEMBERED)
def _for_the_opening(make: Callable[..., Any], *arguments: Hashable) -> Any:
    return make(opening_findings(), *arguments)
