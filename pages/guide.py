"""Guide: the models and the choice between them."""

import streamlit as st

from reliability_app.dashboard.views import common
from reliability_app.render.tables import Table
from reliability_core.decisions.ageing import VERDICTS
from reliability_core.decisions.choice import RULES
from reliability_core.inference.goodness import DOUBT, SIGNIFICANCE
from reliability_core.models import FAMILIES, ON_REQUEST, parameters_of

with st.container(width=900):
    st.header("The models, and how one is chosen", anchor=False)
    st.markdown(
        "Some equipment wears by use and not by the clock: a diesel's starts, a valve's strokes. "
        "Demandlife counts that life in **demands**. Units still running matter as much as those "
        "that failed, so always include them."
    )
    rows = [
        [
            family.label,
            family.summary,
            "\n".join(f"{p.symbol}: {p.meaning}" for p in parameters_of(family)),
        ]
        for family in FAMILIES.values()
    ]
    note = (
        "The first three are those of Pasanisi, Roero, Bousquet and Remy (arXiv:1411.0408). The "
        "growing urns go beyond that paper, which only proposes the idea. "
        f"Analyse fits {', '.join(family.label for family in ON_REQUEST)} only on request."
    )
    common.table(Table("Models", ["Model", "What it says", "Parameters"], rows, note))

    rows = [[headline, f"It {meaning}."] for headline, meaning in VERDICTS.values()]
    note = (
        "The verdict uses the interval of the discrete Weibull's β, never the estimate alone. A "
        "late rise in the risk is tested for directly, and shows ageing whatever β is. Where "
        "groups "
        "or failure modes differ, the verdict is that of their common β, or else of the one with "
        "the clearest ageing. It must hold however coarse ages were rounded, and even if the "
        "records ended because of a failure."
    )
    common.table(Table("Is it ageing?", ["Verdict", "The interval of β"], rows, note))

    st.subheader("Which model?", anchor=False)
    st.markdown("The first of these that holds is recommended.")
    st.markdown("\n".join(f"1. {rule}" for rule in RULES))
    st.markdown(
        f"Each model is tested against the data. Below p = {DOUBT:g} its fit is called doubtful, "
        f"and below p = {SIGNIFICANCE:g} it is rejected. A rejected model is chosen only for want "
        "of another, and the page then says first that no model fits. A model that is not rejected "
        "may still be wrong, so predictions weigh the Weibull, the lognormal, the weak share and "
        "two modes by how well each explains the data."
    )

    words = [
        ["Still running", "Right-censored: the unit had not failed when its record ended."],
        ["Entry age", "Left truncation: the unit was already in service when records began."],
        ["Risk, or hazard", "The chance of failing on a demand, for a unit that has reached it."],
        ["B10", "The age by which 10% of units have failed."],
        ["MTTF", "The mean life. With few failures it lies far beyond the data."],
        ["Kaplan-Meier", "The share failed, estimated with no model. For inspections, Turnbull's."],
        ["AIC and BIC", "Scores of fit with a penalty for each parameter. Lower is better."],
    ]
    common.table(Table("Words", ["", "Value"], words))
    st.markdown(
        "Every figure assumes that units fail independently, are as new at age 0, and are not "
        "taken out of service because they look worn. No test of fit can check ages beyond the "
        "data."
    )
