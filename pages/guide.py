"""Guide: the models, and the choice between them."""

import streamlit as st

from reliability_app.dashboard.views import common, guide
from reliability_app.render import pictures
from reliability_core.analysis.model_selection import PATH
from reliability_core.models import FAMILIES

PAPER = ["weibull1", "inverse_polya", "weibull"]

with st.container(width=980, key="guide"):
    common.heading("Which model should I use, and what does it say?")
    common.text(
        "Some equipment wears by use and not by the clock: a diesel's starts, a valve's strokes. "
        "Demandlife counts that life in demands, and takes the first model that the data call for."
    )
    common.link_to("tour", "Take the tour: five steps, in twenty minutes")
    st.html(pictures.path(PATH))
    guide.exact_rules()

    st.subheader("What are the three main models?", anchor=False)
    common.caption(
        "They are those of Pasanisi, Roero, Bousquet and Remy (arXiv:1411.0408). S(n) is the share "
        "that survives n demands, and λ(n) the risk on demand n, which the pictures show."
    )
    guide.cards(PAPER)
    st.subheader("What if none of those fits?", anchor=False)
    guide.cards([key for key in FAMILIES if key not in PAPER])

    st.subheader("What does the verdict mean?", anchor=False)
    guide.verdicts()
    st.subheader("What do the words mean?", anchor=False)
    guide.words()
