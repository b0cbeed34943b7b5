"""The inputs of the Predict page."""

import math

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views.common import caption, model_label, text, warnings
from reliability_core import demonstration_test
from reliability_core.analysis.findings import Findings
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.predictions.calendar import usage_of
from reliability_core.predictions.questions import Questions
from reliability_core.wording import counted, number, percent


def _age(label: str, name: str, usual: float, whole: bool) -> float:
    if whole:
        return float(st.number_input(label, 0, int(MAX_LIFETIME), int(usual), **state.own(name)))
    return st.number_input(label, 0.0, MAX_LIFETIME, usual, usual / 10, "%g", **state.own(name))


def _share(label: str, name: str, usual: float, low: float = 1e-6, high: float = 99.9999) -> float:
    value = st.number_input(f"{label} (%)", low, high, 100 * usual, 1.0, "%g", **state.own(name))
    return round(value / 100, 12)


def ask(findings: Findings) -> tuple[Findings, Questions | None]:
    """The population picked, and the questions: None while it has no model to answer them."""
    group = None
    if findings.groups:
        group = st.selectbox(
            "Group", list(findings.groups), None, placeholder="All", **state.own("group")
        )
    population = findings if group is None else findings.groups[group]
    return population, _questions(population, group, Questions.usual(findings.data))


def _questions(findings: Findings, group: str | None, usual: Questions) -> Questions | None:
    if not findings.fits:
        return None
    data, chosen = findings.data, findings.recommendation.model
    first = "Allow for every shape" if chosen else "None is recommended"
    model = st.selectbox(
        "Model",
        ["", *findings.fits],
        format_func=lambda key: model_label(key) if key else first,
        help="Choose a model to see what it says alone.",
        **state.own("model"),
    )
    if not (model or chosen):
        return None
    horizon = _age(f"Look ahead by ({data.unit})", "horizon", usual.horizon, data.whole)
    service_level = _share("Service level of spares", "service", usual.service_level, 50.0, 99.9)
    with st.expander("Life and risk"):
        mission = _age(f"Reliability at ({data.unit})", "mission", usual.mission, data.whole)
        b_life = _share("Another B-life", "b_life", usual.b_life)
        age = _age(f"A unit has survived ({data.unit})", "age", usual.age, data.whole)
        risk_limit = _share("Its risk limit", "risk_limit", usual.risk_limit)
    usage = usage_of(data, None)
    per_year = st.number_input(
        f"{data.unit.capitalize()} a year",
        *(1e-6, 1e12, None, 1.0, "%g"),
        placeholder=f"{number(usage.per_year)}, from the data" if usage else "For calendar time",
        **state.own("per_year"),
    )
    # An example comes with example costs. Nobody's own data should be priced by a default.
    example = bool(data.source and data.source.credit)
    planned, unplanned = (
        st.number_input(
            label, 1e-9, 1e15, cost if example else None, 100.0, "%g", **state.own(name)
        )
        for label, name, cost in (
            ("Cost of a planned replacement", "planned", 100.0),
            ("Cost of a replacement after failure", "unplanned", 1000.0),
        )
    )
    eliminate, dangerous = (
        st.multiselect(
            label,
            list(findings.modes),
            help=hint,
            placeholder="None",
            **state.own(name + (group or "")),
        )
        if findings.modes
        else []
        for label, name, hint in (
            ("What if we eliminate", "eliminate", "Predict as if these modes had been cured."),
            ("Dangerous modes", "dangerous", "These give B10d, with its lower bound."),
        )
    )
    costs = (planned, unplanned) if planned and unplanned else None
    return Questions(
        horizon,
        age,
        mission,
        b_life,
        risk_limit,
        service_level,
        costs,
        model or None,
        group,
        tuple(eliminate),
        tuple(dangerous),
        per_year,
    )


def demonstration(findings: Findings) -> str:
    """Returns the plan as a sentence, for the report."""
    st.subheader("Plan a demonstration test", anchor=False)
    unit, level = findings.data.unit, findings.confidence.level
    usual = max(1, math.ceil(Questions.usual(findings.data).mission))
    answer = st.container()
    with st.container(horizontal=True):
        reliability = _share("Reliability to show", "show", 0.9, 1.0)
        demands = st.number_input(
            f"At ({unit})", 1, int(MAX_LIFETIME), usual, **state.own("show_at")
        )
        beta = st.number_input("Assumed β", 0.1, 100.0, 2.0, 0.1, "%g", **state.own("show_beta"))
        units = st.number_input("Units on test", 1, 10**9, 10, **state.own("show_units"))
    with answer:
        try:
            plan = demonstration_test(reliability, demands, beta, level=level, units=units)
            plain = demonstration_test(reliability, demands, beta, level=level)
        except ValueError as error:
            warnings([str(error)])
            return ""
        sentence = (
            f"{counted(plan.units, 'unit')} must each pass {number(plan.demands)} {unit} with no "
            f"failure, to show {percent(reliability)} reliability at {number(demands)} {unit} with "
            f"{percent(level)} confidence."
        )
        text(sentence)
    caption(
        f"With no assumption on β it takes {counted(plain.units, 'unit')} passing "
        f"{number(demands)} {unit}. When the test runs longer than the target, a low β is the "
        "cautious choice."
    )
    return f"{sentence} This assumes β = {beta:g}."
