"""The two planners: how much data shows ageing, and what test demonstrates a reliability.

Their settings are kept in the address.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import streamlit as st

from reliability_app.dashboard import delivery, inputs, state
from reliability_app.dashboard.views import simulate
from reliability_app.dashboard.views.common import caption, chart, heading, text, warnings
from reliability_app.locations import SITE
from reliability_app.render import escape, exports
from reliability_app.render.charts import experiments
from reliability_core import Weibull1, exploration
from reliability_core.decisions.demonstration import (
    chances_of_passing,
    demonstration_test,
    with_life,
)
from reliability_core.simulation.planning import Planning
from reliability_core.wording import bounds, counted, number, percent

_SOLVING = {"demands": "Demands for each", "units": "Units to test"}


@dataclass
class _Settings:
    """Fields that start from the address, and then write all their values to it.

    Streamlit's own binding leaves out a default, and here some defaults depend on the data.
    """

    values: dict[str, Any] = field(default_factory=dict)

    def number(
        self, label: str, name: str, usual: Any, low: float, high: float, **more: Any
    ) -> Any:
        """Whole if `low` is. One whose `usual` value is None can be left empty."""
        kind = type(low)
        key = self._key(name, usual, lambda text: kind(text) if low <= kind(text) <= high else None)
        more = {"value": None} | more if usual is None else more
        form = None if kind is int else "%g"
        self.values[name] = st.number_input(
            label, low, high, format=form, key=key, width=125, persist_state="session", **more
        )
        return self.values[name]

    def one_of(self, label: str, name: str, labels: Mapping[Any, str], width: int) -> Any:
        key = self._key(name, next(iter(labels)), lambda text: text if text in labels else None)
        self.values[name] = st.selectbox(
            label,
            list(labels),
            format_func=labels.__getitem__,
            key=key,
            width=width,
            persist_state="session",
        )
        return self.values[name]

    def tick(self, label: str, name: str) -> bool:
        key = self._key(name, False, {"yes": True, "no": False}.get)
        is_ticked = st.checkbox(label, key=key, persist_state="session")
        self.values[name] = "yes" if is_ticked else None
        return is_ticked

    def _key(self, name: str, usual: Any, read: Callable[[str], Any]) -> str:
        if (key := f"plan_{name}") not in st.session_state:
            value = None
            if text := st.query_params.get(name):
                with suppress(ValueError):
                    value = read(text)
                if value is None:
                    st.toast(
                        escape.markdown(f"The link's {name} cannot be '{text[:30]}'."),
                        duration="infinite",
                    )
            st.session_state[key] = usual if value is None else value
        return key

    def write_address(self) -> None:
        given = {name: str(value) for name, value in self.values.items() if value is not None}
        for name in st.query_params.keys() - given.keys() - {"planner", "experiment"}:
            del st.query_params[name]
        st.query_params.update(
            {n: text for n, text in given.items() if st.query_params.get(n) != text}
        )


def data_needed() -> None:
    answer, settings = st.container(key="planner_answer"), st.container(border=True)
    with answer:
        experiment, result = simulate.finished_run("planning", _planning_form, settings)
        headline, detail = experiment.answer(result)
        heading(headline)
        text(detail)
        alt = "Detection of ageing and precision of B10, by fleet size"
        chart(experiments.planning_chart(result), "planning", alt)
    sample = experiment.sample()
    with st.container(horizontal=True):
        if st.button("Send a sample to Analyse"):
            intake = inputs.current()
            intake.request(intake.use, sample)
            st.switch_page(SITE / "pages" / "analyse.py")
        make = partial(exports.sample_csv, sample)
        delivery.button("Download a sample", make, "synthetic-sample.csv", "text/csv")
    simulate.footnote(
        experiment,
        result["no_estimate"].sum(),
        "Those count as ageing not detected. This assumes a planned end: no record stops because "
        "of a failure or a result. Above 25,000 units the number needed comes from a formula.",
    )


def _planning_form() -> Planning:
    given = _Settings()
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        eta = given.number("True η", "eta", 300.0, 1.0, 1e12, step=50.0)
        beta = given.number("True β", "beta", 2.3, 0.1, 50.0, step=0.1)
        length = given.number("Demands observed", "length", 100, 2, 10**12)
        target = given.number("Target chance (%)", "target", 80, 10, 99, step=5)
        units = given.number("Units in the fleet", "units", 100, 2, 5000)
        scheme = given.one_of("Censoring", "censoring", simulate.SCHEMES, 230)
        hint = "For more, run `demandlife simulate planning`."
        samples = given.number("Samples", "samples", 1000, 1, 2000, help=hint)
        seed = given.number("Seed", "seed", 0, 0, 10**9)
    model, intake = None, inputs.current()
    label = escape.markdown(f"In place of η and β, use the model of {intake.name_of_the_data}")
    uses_the_data = given.tick(label, "from_data")
    given.write_address()
    if uses_the_data:
        results = intake.work.results
        if (model := results.get(exploration.recommended_model) if results.lives else None) is None:
            st.warning("Analyse recommends no model, so η and β are used.")
    return Planning(
        model or Weibull1(eta, beta), units, length, scheme, samples, seed, target / 100
    )


def _demonstration_form(unit: str) -> dict[str, Any]:
    given, most = _Settings(), 10**15
    with st.container(border=True, horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        given.number("Reliability (%)", "reliability", 90.0, 1.0, 99.9999, step=1.0)
        at = given.number(f"At ({unit})", "at", 100, 1, 10**12)
        given.number("Confidence (%)", "confidence", 95.0, 1.0, 99.9999, step=1.0)
        given.number("Assumed β", "shape", 2.0, 0.1, 100.0, step=0.1)
        given.number("Failures allowed", "failures", 0, 0, 10**6)
        if given.one_of("Solve for", "solve", _SOLVING, 180) == "demands":
            given.number("Units on test", "on_test", 10, 1, 10**9)
        else:
            given.number("Test length", "test_length", None, 1, most, placeholder=f"{at:,}")
        hint, usual = "The age at which the units really fall to that reliability.", f"{2 * at:,}"
        given.number("Supposed life", "true_life", None, 1, most, help=hint, placeholder=usual)
    given.write_address()
    return given.values


def demonstration() -> None:
    """The report of the data in use gains the plan."""
    work = state.work()
    origin, unit = _start_from_the_data(work), work.data.unit if work.results.lives else "demands"
    answer, given = st.container(key="planner_answer"), _demonstration_form(unit)
    reliability, level = given["reliability"] / 100, given["confidence"] / 100
    demands, beta, failures = given["at"], given["shape"], given["failures"]
    life = given["true_life"] or 2 * demands
    least_test = partial(
        demonstration_test, reliability, demands, beta, level=level, failures=failures
    )
    try:
        plan = least_test(units=given.get("on_test"), test_demands=given.get("test_length"))
        plain = least_test()
    except ValueError as error:
        work.drafts.pop("demonstration", None)
        with answer:
            warnings([str(error)])
        return
    allowed = f"at most {counted(failures, 'failure')}" if failures else "no failure"
    headline = (
        f"Test {counted(plan.units, 'unit')} for {plan.demands:,} {unit} each, with {allowed}"
    )
    claim = (
        f"That shows {percent(reliability, 6)} reliability at {demands:,} {unit} with "
        f"{percent(level, 6)} confidence, if β = {beta:g}."
    )
    work.drafts["demonstration"] = f"{headline}. {claim}"
    marks = {
        name: (age, plan.chance_of_passing(with_life(age, reliability, beta)))
        for name, age in (("The target", demands), ("The supposed life", life))
    }
    with answer:
        heading(headline)
        text(
            f"{claim} Units whose true life is {life:,} {unit} pass it "
            f"{percent(marks['The supposed life'][1], 2)} of the time."
        )
        curve = chances_of_passing(plan, reliability, beta, (demands, life))
        alt = "The chance of passing, by true life"
        chart(experiments.passing_chart(*curve, marks, unit), "passing", alt)
    caption(
        f"{origin} With no assumption on β it takes {counted(plain.units, 'unit')} for "
        f"{demands:,} {unit} each. When the test runs longer than the target, a low β is the "
        "cautious choice."
    )


def _start_from_the_data(work: state.Work) -> str:
    """Once for each data set, and never against the address. Returns a word on their β."""
    beta, age = work.results.get(exploration.shape_and_age) if work.results.lives else (None, 0)
    name, planned_for = inputs.current().name_of_the_data, st.session_state.get("test_planned_for")
    st.session_state["test_planned_for"] = name
    if beta is None:
        return ""
    if planned_for != name and "shape" not in st.query_params:
        shape = min(max(float(f"{beta.value:.3g}"), 0.1), 100.0)
        st.session_state.update(plan_shape=shape, plan_at=min(max(age, 1), 10**12))
    interval = bounds(beta.low, beta.high)
    return f"In {name}, β is {number(beta.value)}, and may be anything from {interval}."
