"""The paper's experiments: a form in the sidebar, and the results."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Self, TypeVar

import pandas as pd
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from reliability_app.dashboard import delivery, tasks
from reliability_app.dashboard.tasks import Task
from reliability_app.dashboard.views.common import caption, chart, model_label, table, text
from reliability_app.render.blocks import TextTable
from reliability_app.render.charts import experiments as charts
from reliability_core.simulation import comparison, recovery
from reliability_core.simulation.comparison import QUANTITIES, Comparison, Ratios
from reliability_core.simulation.experiment import Experiment, Row, Scheme
from reliability_core.simulation.recovery import SHAPES, Recovery
from reliability_core.wording import bounds, counted, number, percent

E = TypeVar("E", bound=Experiment)
SCHEMES: dict[Scheme, str] = {
    "fixed": "All records end at one age",
    "random": "Records end at random ages",
}


def switch(labels: dict[str, str]) -> str:
    """The experiment's name. The address keeps that, whatever its label says."""
    names = list(labels)
    linked = st.query_params.get("experiment")
    name = st.segmented_control(
        "Experiment",
        names,
        default=linked if linked in labels else names[0],
        required=True,
        format_func=labels.__getitem__,
        key="experiment_shown",
        label_visibility="collapsed",
    )
    if name != (linked or names[0]):
        st.query_params["experiment"] = name
    return name


def _kept(key: str) -> dict[str, Any]:
    return {"key": f"simulate_{key}", "persist_state": "session"}


def _scheme(key: str) -> Scheme:
    return st.selectbox("Censoring", list(SCHEMES), format_func=SCHEMES.__getitem__, **_kept(key))


def _samples_and_seed(name: str, usual: int, most: int) -> dict[str, Any]:
    hint = f"At most {most:,} here. For more, run `demandlife simulate {name}`."
    return {
        "samples": st.number_input(
            "Samples", 1, most, usual, help=hint, **_kept(f"{name}_samples")
        ),
        "seed": st.number_input("Seed", 0, 10**9, 0, **_kept(f"{name}_seed")),
    }


@dataclass
class _Run:
    """An experiment under way. Whatever interrupts the page, the next run of it carries on."""

    experiment: Experiment
    steps: list[Task[list[Row]]]
    cancelled: bool = False

    @classmethod
    def of(cls, experiment: Experiment) -> Self:
        """A task for each cell, so that other visitors get their turns in between."""
        return cls(experiment, [Task(experiment.run_cell, cell) for cell in experiment.cells()])

    def cancel(self) -> None:
        self.cancelled = True
        tasks.cancel()

    def finish(self) -> pd.DataFrame:
        with st.container(horizontal=True, vertical_alignment="center"):
            bar = st.progress(0.0, "Starting")
            st.button("Cancel", on_click=self.cancel)

        def progress(done: int, total: int) -> None:
            bar.progress(done / total, f"{done:,} of {total:,} steps")

        rows = (step.result(with_bar=False) for step in self.steps)
        return self.experiment.collect(rows, progress)


def finished_run(
    name: str, form: Callable[[], E], place: DeltaGenerator = st.sidebar
) -> tuple[E, pd.DataFrame]:
    """The last finished run. The form's settings run on the first visit, and when asked."""
    under_way = st.session_state.setdefault("runs_under_way", {})
    finished = st.session_state.setdefault("runs_finished", {})
    with place.form(name, border=False):
        # The callback notes the wish, since this run may be stopped before it comes to the button.
        wish = partial(under_way.update, {name: None})
        asked = form()
        st.form_submit_button("Run", type="primary", on_click=wish)
    is_wanted = name in under_way or name not in finished or finished[name][0] != asked
    if is_wanted and under_way.get(name) is None:
        under_way[name] = _Run.of(asked)

    slot, run = st.empty(), under_way.get(name)
    if run and run.cancelled:
        earlier = " These are the results of the run before." if name in finished else ""
        slot.info(f"The run was cancelled. Press Run to start again.{earlier}")
    elif run:
        with slot:
            finished[name] = run.experiment, run.finish()
        slot.empty()
        under_way.pop(name, None)
    if name not in finished:
        st.stop()
    experiment, result = finished[name]
    with place:
        make = partial(result.to_csv, index=False)
        delivery.button("Results as CSV", make, f"{name}.csv", "text/csv")
    return experiment, result


def footnote(experiment: Experiment, unfitted: int, more: str = "") -> None:
    caption(
        f"Synthetic data from seed {experiment.seed}, with {counted(experiment.samples, 'sample')} "
        f"for each setting. In all, {counted(unfitted, 'fit')} had no estimate. {more}"
    )


def weibull_comparison() -> None:
    experiment, result = finished_run(
        "comparison",
        lambda: Comparison(scheme=_scheme("scheme"), **_samples_and_seed("comparison", 40, 1000)),
    )
    gaps = comparison.largest_gaps(result[result["beta"] >= 1])
    early = comparison.largest_gaps(result[result["beta"] < 1])
    text(
        "On the diagonal, the continuous Weibull does as well as W1. From β = 1 up, their median "
        f"errors in β differ by at most {percent(gaps[1000], 2)} at η = 1,000, but by "
        f"{percent(gaps[10], 2)} at η = 10. At β = 0.5 they differ by {percent(early[1000], 2)} "
        "even at η = 1,000."
    )
    with st.container(horizontal=True, vertical_alignment="bottom"):
        quantity = st.selectbox("Error of", list(QUANTITIES), 1, QUANTITIES.__getitem__, width=220)
        average = st.segmented_control(
            "Average",
            ["median", "mean"],
            default="median",
            required=True,
            format_func=str.capitalize,
            help="The paper shows means. With heavy censoring a few wild fits dominate them.",
        )
    chart(
        charts.comparison_chart(result, quantity, average), "comparison", "Errors of the two models"
    )
    rates = "; ".join(
        f"{asked:.0%} asked, {low:.0%} to {high:.0%} achieved"
        for asked, low, high in comparison.censoring_achieved(result)[1:]
    )
    footnote(experiment, comparison.unfitted(result), f"Censoring: {rates}.")


def table_1() -> None:
    experiment, result = finished_run(
        "table1", lambda: Ratios(**_samples_and_seed("table1", 20, 500))
    )
    text(
        "The paper prints one range of ζ/α for each β. The ratio depends on η as well, and many "
        "fits lie on an edge, so it cannot be looked up to diagnose ageing."
    )
    chart(
        charts.ratios_chart(result),
        "table1",
        "Median ζ/α by β, for each η, beside the printed ranges",
    )
    rows = []
    for (scenario, beta), by_eta in result.groupby(["scenario", "beta"], sort=False):
        cells = [
            f"{number(row.ratio_median, 2)}\n{row.share_on_edge:.0%} on an edge"
            for row in by_eta.itertuples()
        ]
        printed = bounds(by_eta["printed_low"].iloc[0], by_eta["printed_high"].iloc[0])
        rows.append([scenario, f"{beta:g}", printed, *cells])
    columns = ["Scenario", "β", "As printed", *(f"η = {eta:g}" for eta in experiment.etas)]
    table(TextTable("Median ζ/α", columns, rows))
    footnote(experiment, result["no_estimate"].sum(), "Each sample has 1,000 units, all failed.")


def hazard_recovery() -> None:
    def form() -> Recovery:
        shape = st.selectbox(
            "True hazard", list(SHAPES), format_func=SHAPES.__getitem__, **_kept("shape")
        )
        size = st.number_input("Units in a sample", 10, 5000, 100, **_kept("size"))
        return Recovery(size=size, shapes=(shape,), **_samples_and_seed("recovery", 10, 200))

    experiment, result = finished_run("recovery", form)
    scores = recovery.summary(result).sort_values("error")
    errors = dict(zip(scores["model"], scores["error"], strict=True))
    best, shape = scores["model"].iloc[0], experiment.shapes[0]
    text(
        f"{SHAPES[shape]} hazard: the {model_label(best)} model follows it best, with a typical "
        f"error of {percent(errors[best], 2)}. That of the Inverse Pólya model is "
        f"{percent(errors['inverse_polya'], 2)}. The chart shows the fits to the first sample."
    )
    chart(charts.recovery_chart(result, shape), "recovery", "The true hazard and each fitted one")
    rows = [
        [model_label(row.model), percent(row.error, 2), number(round(row.aic_less_w1, 1), 2)]
        for row in scores.itertuples()
    ]
    note = (
        "The error is the mean gap in hazard at the ages of failure, as a share of the mean hazard."
    )
    table(TextTable("", ["Model", "Median error", "Median AIC, less W1's"], rows, note), False)
    footnote(experiment, scores["no_estimate"].sum())
