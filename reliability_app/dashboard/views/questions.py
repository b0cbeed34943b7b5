"""The inputs of the Predict page."""

import math
from functools import partial

import streamlit as st

from reliability_app.dashboard.state import Work
from reliability_app.dashboard.views.common import (
    holding,
    model_label,
)
from reliability_app.dashboard.views.fields import Fields
from reliability_app.dashboard.views.settings import pair
from reliability_app.render import escape
from reliability_app.render.documents import why_not_answered
from reliability_app.render.menus import (
    Condition,
    Menu,
    conditions,
    menu,
    questions_of,
    unusable_conditions,
)
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.prediction.questions import KEPT, STOPPED, Questions
from reliability_core.wording import number, together

_IN_A_YEAR = {"months": 12, "years": 1}
_MOST_YEARS = 1000


def asked(work: Work, whole_fleet: bool = False) -> Questions:
    offered = work.results.get(menu, None if whole_fleet else work.questions.get("for_group"))
    questions = questions_of(work.results.findings, work.questions, offered)
    return questions.of_the_real_fleet if whole_fleet else questions


def _fields(work: Work) -> Fields:
    return Fields(work, work.questions, Questions.usual(work.results.findings).keywords())


def _age(fields: Fields, label: str, name: str) -> None:
    data = fields.work.data
    whole = data.whole and float(fields.get(name)).is_integer()
    step = 1 if whole else float(fields.usual[name]) / 10 or 1.0
    fields.number(f"{label} ({data.unit})", name, (0, MAX_LIFETIME), step)


def _horizon(fields: Fields, found: Menu) -> None:
    """In months or years where the usage is known, with a switch to demands."""
    work, now = fields.work, asked(fields.work)
    per_year, scale = now.per_year or found.per_year, None
    if now.years is None:
        _age(fields, "Look ahead by", "horizon")
    else:
        scale = work.drafts.setdefault("calendar", "months" if now.years <= 2 else "years")
        _time_ahead(work, now.years, scale)
    if not (per_year or now.years):
        return
    scales = [*_IN_A_YEAR, None]

    def switch(position: int) -> None:
        if chosen := scales[position]:
            work.drafts["calendar"] = chosen
            work.choose(work.questions, horizon=None, years=now.years or 1.0)
        else:
            same = float(f"{now.years * per_year:.3g}") if now.years and per_year else now.horizon
            horizon = max(1.0, float(round(same))) if work.data.whole else same
            work.choose(work.questions, horizon=min(horizon, MAX_LIFETIME), years=None)
        work.revision += 1

    names = [
        *_IN_A_YEAR,
        f"{work.data.unit} of use" if work.data.unit in _IN_A_YEAR else work.data.unit,
    ]
    shown = scales.index(scale)
    key = work.watch(f"scale_{shown}", shown, switch)
    st.selectbox("Counted in", range(len(names)), shown, names.__getitem__, key)


def _time_ahead(work: Work, years: float, scale: str) -> None:
    in_a_year = _IN_A_YEAR[scale]
    shown, most = round(in_a_year * years, 6), float(in_a_year * _MOST_YEARS)
    key = work.watch(scale, shown, lambda own: work.choose(work.questions, years=own / in_a_year))
    st.number_input(f"Look ahead by ({scale})", min(0.1, shown), most, shown, 1.0, "%g", key)


def ahead(work: Work, found: Menu) -> None:
    fields = _fields(work)
    _horizon(fields, found)
    fields.share("Service level of spares", "service_level", (50.0, 99.9))


def bar(work: Work) -> Menu:
    """The questions that most people change, in a row. Returns what can be asked."""
    fields = _fields(work)
    found = work.results.get(menu, fields.get("for_group"))
    with st.container(horizontal=True):
        if found.models or not found.needs_a_model:
            ahead(work, found)
        if found.groups or fields.get("for_group"):
            fields.one_of("For", "for_group", {None: "All"} | {name: name for name in found.groups})
        if found.models or fields.get("model"):
            if found.needs_a_model:
                first = "None is recommended"
            elif work.setup.settings.prior.beta:
                first = "Weibull, with your knowledge"
            else:
                first = "Allow for every shape"
            models = {None: first} | {key: model_label(key) for key in found.models}
            fields.one_of(
                "Model", "model", models, help="Choose a model to see what it says alone."
            )
    return found


def sidebar(work: Work, found: Menu) -> None:
    fields, unit = _fields(work), work.data.unit
    known = f"{number(found.per_year)}, from the data" if found.per_year else "For calendar time"
    with st.sidebar:
        fields.number(f"{unit.capitalize()} a year", "per_year", (1e-6, 1e12), placeholder=known)
        for name, label, hint in (
            ("eliminate", "What if we eliminate", "Predict as if these modes had been cured."),
            ("dangerous", "Dangerous modes", "These give B10d, with its lower bound."),
        ):
            if found.modes or fields.get(name):
                fields.some_of(label, name, found.modes, help=hint, placeholder="None")


def risk_limit(work: Work) -> None:
    with st.container(width=220):
        _fields(work).share("Risk limit", "risk_limit")


def costs(work: Work) -> None:
    def apply(work: Work) -> None:
        typed = work.drafts["costs"]
        usable = all(cost is not None and 0 < cost < math.inf for cost in typed)
        work.choose(work.questions, costs=tuple(typed) if usable else None)

    with st.container(width=440):
        pair(work, "costs", ("Cost of a planned replacement", "Cost of a failure"), apply)


def lead_time(work: Work) -> None:
    _fields(work).number("Lead time (days)", "lead_time", (0.1, 1e4), placeholder="Optional")


def schedule(work: Work) -> None:
    """The age that was typed is kept as a draft while another policy is tried."""
    chosen, fields = work.questions.get("schedule") or KEPT, _fields(work)
    labels = {KEPT: "As now", STOPPED: "None", None: "At an age"}
    if not isinstance(chosen, str):
        work.drafts["schedule"] = chosen

    def switch(position: int) -> None:
        age = work.drafts.get("schedule", fields.usual["mission"])
        work.choose(work.questions, schedule=list(labels)[position] or age)
        work.revision += 1

    shown = list(labels).index(chosen if isinstance(chosen, str) else None)
    key = work.watch("policy", shown, switch)
    st.selectbox("Planned replacements", range(3), shown, list(labels.values()).__getitem__, key)
    if not isinstance(chosen, str):
        step = 1 if work.data.whole and float(chosen).is_integer() else fields.usual["mission"] / 10
        least = 1 if work.data.whole else 1e-6
        fields.number(f"Replace at ({work.data.unit})", "schedule", (least, MAX_LIFETIME), step)


def lives(work: Work) -> None:
    fields = _fields(work)
    with st.container(horizontal=True):
        fields.share("Another B-life", "b_life")
        _age(fields, "Reliability at", "mission")
        _age(fields, "A unit has survived", "age")


def unit_conditions(work: Work) -> None:
    if offered := work.results.get(conditions, asked(work)):
        with st.container(horizontal=True):
            for condition in offered:
                _condition(work, condition)
                if condition.relationships:
                    _relationship(work, condition)


def _relationship(work: Work, condition: Condition) -> None:
    analysis, options = work.choices.analysis, list(condition.relationships)

    def choose(place: int) -> None:
        named = (analysis.get("stress") or {}) | {condition.name: options[place]}
        work.choose(analysis, stress={name: own for name, own in named.items() if own} or None)

    shown = options.index((analysis.get("stress") or {}).get(condition.name, ""))
    label = f"Life follows {escape.markdown(condition.label)} by"
    key = work.watch(f"stress_{condition.name}_{len(options)}", shown, choose)
    words = list(condition.relationships.values())
    st.selectbox(label, range(len(options)), shown, words.__getitem__, key)


def _condition(work: Work, condition: Condition) -> None:
    name, label = f"at_{condition.name}", escape.markdown(condition.label)
    apply = partial(_set_condition, work, condition.name)
    if condition.options:
        options = list(dict.fromkeys([*condition.options, condition.value]))
        key = work.watch(f"{name}_{condition.value}", condition.value, apply)
        st.selectbox(label, options, options.index(condition.value), key=key)
        return
    given = dict(asked(work).at).get(condition.name)
    shown = given if isinstance(given, float) else None
    key = holding(work.watch(name, shown, apply), shown)
    st.number_input(label, value=None, format="%g", step=1.0, key=key, placeholder=condition.value)


def _set_condition(work: Work, name: str, value: float | str | None) -> None:
    at = dict(work.questions.get("at") or {}) | {name: value}
    work.choose(work.questions, at={name: own for name, own in at.items() if own is not None})


def drop_unusable_conditions(work: Work) -> None:
    """Their inputs are shown only with a prediction, so they must never prevent one."""
    if not (questions := asked(work)).at:
        return
    if names := work.results.get(unusable_conditions, questions):
        why = work.results.get(why_not_answered, questions)
        at = dict(questions.at)
        undone = [f"{name} = {_in_words(at.pop(name))}" for name in names]
        work.questions["at"] = at
        work.tell_of_dropping(
            f"There is no prediction at {together(undone)} for these units and this model, so "
            f"that choice is undone. {why}"
        )


def _in_words(value: float | str) -> str:
    return value if isinstance(value, str) else number(value)
