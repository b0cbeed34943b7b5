"""The sections of the Analyse page."""

import streamlit as st

from reliability_app.dashboard import state
from reliability_app.dashboard.views.common import caption, chart, table, text
from reliability_app.render import escape, parts, prose, tables
from reliability_app.render.charts import fits
from reliability_app.render.charts import modes as mode_charts
from reliability_core.analysis.conclusions import caveats, conclusions
from reliability_core.analysis.findings import Findings


def answer(findings: Findings) -> None:
    rejected = findings.recommendation.adequate is False and not findings.is_mixed
    (first, first_text), (second, second_text) = conclusions(findings)
    if rejected:
        st.error(escape.markdown(first_text), title=escape.markdown(first))
    else:
        st.header(escape.markdown(first), anchor=False)
        text(first_text)
    st.markdown(f"#### {escape.markdown(second)}", anchors=False)
    text(second_text)
    caption(" ".join(caveats(findings)))


def main_chart(findings: Findings, keys: tuple[str, ...]) -> bool:
    """Returns whether the extrapolation is switched on."""
    extrapolate = st.toggle(
        "Extrapolate beyond the data", key="extrapolate", persist_state="session"
    )
    with st.spinner("Drawing the curves"):
        figure = state.remember(fits.cdf_chart, findings, keys, extrapolate)
    chart(figure, "share_failed", "Share of units failed by age: the data, and each fitted model")
    caption(prose.chart_key(findings))
    return extrapolate


def groups(findings: Findings) -> None:
    with st.spinner("Analysing each group"):
        table(state.remember(parts.groups, findings))
        figure = state.remember(fits.group_chart, findings)
    chart(figure, "groups", "Share of units failed by age, for each group")


def modes(findings: Findings) -> None:
    with st.spinner("Analysing each failure mode"):
        table(state.remember(parts.modes, findings))
    left, right = st.columns(2, gap="medium")
    with left:
        chart(
            state.remember(mode_charts.risk_chart, findings),
            "mode_risks",
            "The risk of each mode by age",
        )
    with right:
        figure = state.remember(mode_charts.incidence_chart, findings)
        chart(figure, "incidence", "The share of units failed in each mode, by age")


def diagnostics(findings: Findings, keys: tuple[str, ...], extrapolate: bool) -> None:
    left, right = st.columns(2, gap="medium")
    with left, st.spinner("Drawing the hazards"):
        st.subheader(
            "Risk by age", help="The hazard: failures among units still working.", anchor=False
        )
        figure = state.remember(fits.hazard_chart, findings, keys, extrapolate)
        chart(figure, "hazard", "Observed risk in bins of age, and each model's hazard")
    with right:
        hint = "A Weibull life is a straight line here. Points that bend away show a poor fit."
        st.subheader("Probability plot", help=hint, anchor=False)
        figure = state.remember(fits.probability_plot, findings, keys)
        chart(figure, "probability_plot", "The failures and each model on Weibull paper")
    for remark in prose.hazard_remarks(findings):
        caption(remark)


def details(findings: Findings) -> None:
    """Closed by default, and not computed until opened."""
    if (box := st.expander("A note to paste", key="show_note", on_change="rerun")).open:
        box.code(prose.note(findings), language=None, wrap_lines=True)
    if findings.shape_fit is not None:
        with (box := st.expander("Likelihood contours", key="show_contours", on_change="rerun")):
            if box.open:
                figure = state.remember(fits.contour_chart, findings)
                chart(figure, "contours", "The pairs of η and β that the data allow")
                caption(
                    "Each outline is a joint region for η and β, from the large-sample likelihood "
                    "ratio. It reaches further than the interval of either alone."
                )
    if "inverse_polya" in findings.fits:
        with st.expander("ζ/α and the paper's bands"):
            text(prose.hazard_remarks(findings)[-1])
            table(tables.paper_bands(), title=False)
