"""The life of a new unit, and what lies ahead of one that has survived so far."""

from dataclasses import replace
from functools import partial

from reliability_core.inference import quantities
from reliability_core.prediction.basis import Asked, Basis, Figure
from reliability_core.prediction.questions import Questions
from reliability_core.wording import number, one, percent


def new_unit(basis: Basis, asked: Questions) -> list[Figure]:
    unit, figures = basis.findings.data.unit, []
    for share in sorted({0.01, 0.1, 0.5, asked.b_life}):
        name = f"{100 * share:.6g}"
        label = f"B{name}: {unit} by which {name}% have failed"
        figures.append(_reach(basis, f"b{name}", label, partial(quantities.b_life, share), 0))
    figures.append(_mean(basis, "mttf", f"MTTF: mean life in {unit}", 0))

    label = f"Reliability at {number(asked.mission)} {unit}"
    figure = basis.figure(
        "reliability", label, lambda _: quantities.reliability(asked.mission), "chance"
    )
    return [*figures, figure.marked(basis.outside(0, asked.mission))]


def dangerous_life(basis: Basis) -> Figure:
    """B10d, with its lower bound. The basis counts only the dangerous modes."""
    lower = replace(basis.findings.confidence, sides="lower")
    found = basis.estimate(quantities.b_life(0.1, basis.whole), lower)
    label = f"B10d: {basis.findings.data.unit} by which 10% have failed dangerously"
    return Figure(
        "b10d", label, found, False, False, None, is_age=True, whole=basis.findings.data.whole
    ).marked(basis.outside(0, found.value))


def survivor(basis: Basis, asked: Questions) -> list[Figure]:
    unit, age = basis.findings.data.unit, asked.age
    horizon = f"Risk over the next {number(asked.horizon)} {unit}"
    further = f"Further {unit} before the risk of failing passes {percent(asked.risk_limit)}"
    allowance = partial(quantities.allowance, age, asked.risk_limit)
    return [
        _risk(basis, "next_demand", f"Risk on the next {one(unit)}", age, 1),
        _risk(basis, "within_horizon", horizon, age, asked.horizon),
        _mean(basis, "remaining_life", f"Mean remaining life in {unit}", age),
        _reach(basis, "allowance", further, allowance, age),
    ]


def _reach(basis: Basis, key: str, label: str, asked: Asked, age: float) -> Figure:
    """A number of demands beyond this age."""
    figure = basis.figure(key, label, asked, "life")
    return figure.marked(basis.outside(age, age + figure.estimate.value))


def _mean(basis: Basis, key: str, label: str, age: float) -> Figure:
    figure = basis.figure(key, label, lambda _: quantities.remaining_life(age), "life")
    return figure.marked(basis.in_tail(age))


def _risk(basis: Basis, key: str, label: str, age: float, ahead: float) -> Figure:
    figure = basis.figure(key, label, lambda _: quantities.risk(age + ahead, after=age), "risk")
    return figure.marked(basis.outside(age, age + ahead))
