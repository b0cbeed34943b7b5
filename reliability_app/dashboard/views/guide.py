"""The sections of the Guide."""

import streamlit as st

from reliability_app.dashboard.scenario import Scenario
from reliability_app.dashboard.views.common import caption, link_to, table, text
from reliability_app.render import pictures
from reliability_app.render.blocks import TextTable
from reliability_core import exploration
from reliability_core.ageing.verdict import VERDICTS
from reliability_core.analysis.model_selection import RULES
from reliability_core.inference.goodness import DOUBT, SIGNIFICANCE
from reliability_core.models import ON_REQUEST, parameters_of

_WORDS = [
    ["Still running", "Right-censored: not failed when its record ended. Always include these."],
    ["Entry age", "Left truncation: the unit was already in service when records began."],
    ["Risk, or hazard", "The chance of failing on a demand, for a unit that has reached it."],
    ["B10", "The age by which 10% of units have failed."],
    ["MTTF", "The mean life. With few failures it lies far beyond the data."],
    ["Kaplan-Meier", "The share failed, estimated with no model. For inspections, Turnbull's."],
    ["AIC and BIC", "Scores of fit with a penalty for each parameter. Lower is better."],
    ["Error factor", "The 95th percentile of a probability over its median."],
]


def exact_rules() -> None:
    with st.expander("The exact rules"):
        st.markdown("\n".join(f"1. {rule}" for rule in RULES))
        text(
            f"Each model is tested against the data. Below p = {DOUBT:g} its fit is called "
            f"doubtful, and below p = {SIGNIFICANCE:g} it is rejected. A rejected model is chosen "
            "only for want of another, and the page then says first that no model fits. One that "
            "is not rejected may still be wrong, so predictions weigh the Weibull, the lognormal, "
            "the weak share and two modes by how well each explains the data."
        )


def cards(keys: list[str]) -> None:
    scenario = Scenario()
    for key in keys:
        model = scenario.models[key]
        with st.container(border=True):
            picture, formula, meaning = st.columns([2, 4, 4], vertical_alignment="center")
            alt = f"The risk by age: {exploration.portrait(model).ageing}"
            picture.html(pictures.sparkline(key, *exploration.outline_of_risk(model), alt))
            formula.markdown(
                f"**{model.label}**\n\n${model.formula}$" if model.formula else f"**{model.label}**"
            )
            with formula:
                link_to("explore", f"Explore {model.label}", **Scenario([key]).query([]))
            with meaning:
                when = " It is fitted only on request." if type(model) in ON_REQUEST else ""
                text(model.summary + when)
                caption("; ".join(f"{p.symbol} – {p.meaning}" for p in parameters_of(model)))


def verdicts() -> None:
    rows = [[said.headline, f"It {said.meaning}."] for said in VERDICTS.values()]
    note = (
        "The verdict uses the interval of the discrete Weibull's β, never the estimate alone, and "
        "never a prior. A late rise in the risk is tested for directly, and shows ageing whatever "
        "β is. Where groups or failure modes differ, the verdict is that of their common β, or "
        "else of the one with the clearest ageing. It must hold however coarse ages were rounded, "
        "and even if the records ended because of a failure."
    )
    table(TextTable("", ["Verdict", "The interval of β"], rows, note), title=False)


def words() -> None:
    note = (
        "Every figure assumes that units fail independently, are as new at age 0, and are not "
        "taken out of service because they look worn. No test of fit can check ages beyond the "
        "data."
    )
    table(TextTable("", ["", "Value"], _WORDS, note), title=False)
