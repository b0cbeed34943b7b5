"""The report and the other downloads. Each file is made only when its button is clicked."""

from functools import partial

import streamlit as st

from reliability_app.render import exports
from reliability_core.analysis.findings import Findings
from reliability_core.predictions.answers import Answers


def downloads(findings: Findings, answers: Answers | None, demonstration: str = "") -> None:
    def report() -> str:
        from reliability_app.render.report import render_report

        return render_report(findings, answers, demonstration)

    button = partial(st.download_button, on_click="ignore")
    button("Save report", report, "demandlife-report.html", "text/html", type="primary")
    with st.popover("Export"):
        both = findings, answers
        button(
            "All tables (xlsx)", partial(exports.workbook, *both), "demandlife.xlsx", exports.XLSX
        )
        for name in exports.table_names(*both):
            make = partial(exports.table_csv, *both, name)
            button(f"{name.capitalize()} (CSV)", make, f"demandlife-{name}.csv", "text/csv")
        button(
            "Analysis (JSON)",
            partial(exports.as_json, *both),
            "demandlife.json",
            "application/json",
        )
        st.segmented_control(
            "The camera on a chart saves it as",
            ["png", "svg"],
            default="png",
            required=True,
            format_func=str.upper,
            key="picture_format",
            persist_state="session",
        )
