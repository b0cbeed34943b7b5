"""The settings of an analysis, and the form for what the engineer already knows.

Nothing in that form is filled in, or used, unasked.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views.common import (
    caption,
    chart,
    holding,
    model_label,
    section,
    warnings,
)
from reliability_app.dashboard.views.fields import Fields
from reliability_app.render import escape, menus
from reliability_app.render.charts.ahead import prior_chart
from reliability_core.analysis.setup import Setup
from reliability_core.analysis.standby import STANDBY, TEST_INTERVAL
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.models import ON_REQUEST
from reliability_core.wording import number

_SIDES = {"two": "Two-sided", "lower": "Lower bounds on life", "upper": "Upper bounds on life"}
_METHODS = {
    "calibrated": "Calibrated profile likelihood",
    "profile": "Plain profile likelihood",
    "wald": "Wald, to compare with other tools",
}
_ROUNDINGS = {"up": "Rounded up", "nearest": "To the nearest", "down": "Rounded down"}
_REMOVALS = {"unknown": "Not known", "worn": "They looked worn", "planned": "By plan or by chance"}
_ENDS = {
    "unknown": "Not known",
    "failure": "Because something failed",
    "planned": "By date or by plan",
}
_PAIRS = ("prior_beta", "prior_b10", "prior_mean_risk", "prior_risk")


def sidebar(work: Work) -> None:
    with st.sidebar:
        if not work.shows_all_parts and (box := section("What you already know", "priors")):
            with box:
                form(work)
        if box := section("Analysis settings", "settings"):
            with box:
                _form(work)


def _form(work: Work) -> None:
    fields = Fields(work, work.choices.analysis, Setup().keywords())
    fields.share("Confidence level", "level", (50.0, 99.99))
    in_play = work.results.findings.keywords_in_play
    if "method" in in_play:
        _of_fits(fields, in_play)
    elif "step" in in_play:
        _of_records(fields)
    if "leave_out_last" in in_play:
        period = work.results.get(menus.period)
        hint = "Their reports may be incomplete. Forecasts still start from today's ages."
        fields.number(f"Latest {period}s to leave out", "leave_out_last", (0, 10**5), 1, help=hint)
    fields.number(
        "Seed", "seed", (0, 10**9), 1, help="Of the bootstrap and the other random draws."
    )


def _of_fits(fields: Fields, in_play: set[str]) -> None:
    hint = "A lower bound on life is an upper bound on risk. The verdict uses both ends."
    fields.one_of("Bounds", "sides", _SIDES, help=hint)
    hint = "With few failures, Wald intervals often declare ageing that is not there."
    fields.one_of("Interval method", "method", _METHODS, help=hint)
    hint = "This counts in favour of the Inverse Pólya model."
    fields.tick(
        "Preventive maintenance is known to keep ageing decelerated", "maintained", help=hint
    )
    if "assumed_beta" in in_play:
        fields.number("Assumed β", "assumed_beta", (0.1, 100), 0.1, help="For the Weibayes bound.")
    _of_records(fields)
    if "removals" in in_play:
        hint = "Units removed at scattered ages for looking worn are counted as failures."
        fields.one_of("Why units were removed", "removals", _REMOVALS, help=hint)
    hint = "Models that are shown beside the others, but never recommended."
    further = dict.fromkeys([*(family.key for family in ON_REQUEST), *fields.get("also")])
    fields.some_of(
        "Also fit", "also", list(further), model_label, help=hint, placeholder="Further models"
    )


def _of_records(fields: Fields) -> None:
    hint = "For example 1000, if each was logged at the next 1,000 demands. 0 means exact."
    fields.number(
        "Failures were logged in steps of",
        "step",
        (0, MAX_LIFETIME),
        placeholder="Not known",
        help=hint,
    )
    if fields.get("step"):
        fields.one_of("Rounding", "rounding", _ROUNDINGS)
    hint = "Records that end because of a failure make that failure look like ageing."
    fields.one_of("Why the records ended", "ended", _ENDS, help=hint)


def effects_in_use(work: Work) -> None:
    analysis = work.choices.analysis

    def choose(chosen: dict[str, bool] | None) -> None:
        work.choose(analysis, effects=chosen)
        work.revision += 1  # Other effects may come or go with this one.

    def switch(name: str, used: bool) -> None:
        choose((analysis.get("effects") or {}) | {name: used})
        if not used and (at := (work.choices.questions or {}).get("at")):
            at.pop(TEST_INTERVAL if name == STANDBY else name, None)  # It would bring it back.

    if not (switches := work.results.get(menus.effects)):
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown("**Allow for**", width="content")
        for name, label, used in switches:
            key = work.watch(f"effect_{name}", used, partial(switch, name))
            st.checkbox(escape.markdown(label), used, key)
        if analysis.get("effects"):
            st.button("Let the tests decide", on_click=choose, args=(None,))
    if any(name == STANDBY and used for name, _, used in switches):
        Fields(work, analysis, Setup().keywords()).share("PFDavg to meet", "pfd_target")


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
