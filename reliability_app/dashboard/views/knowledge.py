"""The form for what the engineer already knows. Nothing in it is filled in, or used, unasked."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views.common import caption, chart, holding, warnings
from reliability_app.dashboard.views.fields import Fields
from reliability_app.render.charts.ahead import prior_chart
from reliability_core.analysis.setup import Setup
from reliability_core.wording import number

_PAIRS = ("prior_beta", "prior_b10", "prior_mean_risk", "prior_risk")


def form(work: Work) -> None:
    data, known = work.data, work.setup.settings.prior
    in_play = work.results.findings.keywords_in_play
    if "prior_beta" in in_play:
        caption(
            "Give ranges that you are 90% sure of. β is 1 for random failures, and 1.5 to 4 for "
            "wear."
        )
        pair(work, "prior_beta", ("β from", "β to"), _apply)
        pair(work, "prior_b10", ("B10 from", "B10 to"), _apply)
        if known.beta:
            caption(known.implication())
            chart(prior_chart(known, data.unit), "prior", "The share failed that your ranges imply")
        else:
            caption("B10 is optional once something has failed. Equal ends fix β.")
    if "prior_risk" in in_play:
        caption("A known probability of failure on demand, in either form:")
        pair(work, "prior_mean_risk", ("Mean", "Error factor"), _apply)
        pair(work, "prior_risk", ("Beta a", "Beta b"), _apply)
        if risk := known.risk_prior:
            caption(
                f"That is 90% likely from {number(risk.quantile(0.05), 2)} to "
                f"{number(risk.quantile(0.95), 2)}."
            )
    warnings([problem] if (problem := _problem(work)) else [])
    Fields(work, work.choices.analysis, {}).words(
        "Where this comes from", "prior_source", max_chars=500
    )


def pair(work: Work, name: str, labels: tuple[str, str], apply: Callable[[Work], None]) -> None:
    """Two numbers that count only together. Until they can, they are kept as a draft."""
    saved = work.choices.analysis.get(name) or work.questions.get(name) or (None, None)
    draft = work.drafts.setdefault(name, list(saved))

    def typed(position: int) -> Callable[[Any], None]:
        def store(value: float | None) -> None:
            draft[position], work.touched = value, True
            apply(work)

        return store

    with st.container(horizontal=True, wrap=False):
        for position, label in enumerate(labels):
            shown = None if draft[position] is None else float(draft[position])
            key = work.watch(f"{name}_{position}", shown, typed(position))
            st.number_input(label, value=None, format="%g", key=holding(key, shown))


def _typed(work: Work) -> dict[str, Any]:
    drafts = {name: work.drafts[name] for name in _PAIRS if name in work.drafts}
    return {name: None if None in ends else tuple(ends) for name, ends in drafts.items()}


def _problem(work: Work) -> str:
    try:
        Setup.of(_typed(work))
    except ValueError as error:
        return f"Your knowledge is not used. {error}"
    half = any(work.drafts.get(name, ()).count(None) == 1 for name in _PAIRS)
    return "Fill in both numbers of a pair. One alone is not used." if half else ""


def _apply(work: Work) -> None:
    """What cannot be used puts an end to what was used before, so that the form tells the truth."""
    typed = _typed(work)
    try:
        Setup.of(typed)
    except ValueError:
        typed = dict.fromkeys(typed)
    work.choose(work.choices.analysis, **typed)
