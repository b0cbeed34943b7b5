"""What a page's forms can offer for these data: groups, models, modes, effects and conditions."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from reliability_app.render.effects import label_of, term_of
from reliability_core.analysis import conclusions
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.standby import TEST_INTERVAL, USAGE
from reliability_core.data.rows import BLANK, Labels
from reliability_core.errors import NoPredictionError
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import usage_of
from reliability_core.public.predictions import answers_to
from reliability_core.regression.covariates import Term, numbers_of
from reliability_core.regression.forms import (
    ARRHENIUS,
    EXPONENTIAL,
    POWER,
    SCALES,
    Stress,
    scale_in_header,
    straight_forms,
)
from reliability_core.screening.plant import PlantFindings
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import as_given, number


@dataclass(frozen=True)
class Menu:
    """What can be asked about one group, or about all units."""

    groups: list[str]
    per_year: float | None
    models: list[str] = field(default_factory=list)
    modes: list[str] = field(default_factory=list)
    needs_a_model: str = ""
    """Why there are no predictions until a model is named, if that is so."""
    can_plan_a_test: bool = False


def menu(findings: Findings, group: str | None) -> Menu:
    if isinstance(findings, PlantFindings):
        return Menu([], findings.per_year)
    if isinstance(findings, TotalsFindings):
        layout = findings.layout
        per_year = float(layout.latest_demands.sum()) if findings.has_years else None
        return Menu(list(layout.plants) if layout.several_plants else [], per_year)
    assert isinstance(findings, LifeFindings)
    units = findings.groups.get(group or "", findings)
    usage = usage_of(units.population.in_service, None)
    can_predict = findings.informed or findings.model.borrowed or findings.recommended_fit
    return Menu(
        list(findings.groups),
        usage.per_year if usage else None,
        list(units.fits),
        list(findings.modes),
        "" if can_predict else conclusions.verdict(findings)[1],
        can_plan_a_test=True,
    )


def questions_of(findings: Findings, given: Mapping[str, Any], offered: Menu) -> Questions:
    """From keywords of `predict`. With no horizon, they look a year ahead if the usage is known."""
    asked = Questions.usual(findings).changed(given)
    is_open = given.get("horizon") is None and asked.years is None
    return replace(asked, years=1.0) if is_open and (asked.per_year or offered.per_year) else asked


def period(findings: LifeFindings) -> str:
    return findings.population.period


def effects(findings: LifeFindings) -> list[tuple[str, str, bool]]:
    """Those that the user can add or remove: each one's name, its label, and whether it is used."""
    choices = findings.population.effects.choices
    return [(name, label_of(findings, name), used) for name, used in choices.items()]


@dataclass(frozen=True)
class Condition:
    """One that the unit whose life is given can be put under."""

    name: str
    label: str
    value: str
    options: tuple[str, ...] = ()
    """Without any, it takes a number."""
    relationships: dict[str, str] = field(default_factory=dict)
    """What `stress` can say of it, each in words."""


def conditions(findings: LifeFindings, asked: Questions) -> list[Condition]:
    answers, offered = LifeAnswers(findings, asked), []
    pooled = answers.one_unit.model.pooled
    for name, value in answers.conditions.at.items():
        term, label = term_of(pooled, name), label_of(pooled, name)
        if name == findings.group_column and asked.group is not None:
            continue
        if name == findings.group_column and term is None:
            offered.append(Condition(name, name, str(value), tuple(findings.groups)))
        elif name == TEST_INTERVAL and term is None:
            offered.append(Condition(name, "Days between tests", number(float(value))))
        elif isinstance(term, Labels) and (numbers_of(term) is None or value == BLANK):
            levels = term.used(pooled.population.regression.rows.count > 0)
            offered.append(Condition(name, label, str(value), tuple(levels)))
        else:
            shown = value if isinstance(value, str) else as_given(value)
            offered.append(Condition(name, label, shown, (), _relationships(findings, term)))
    return offered


def _relationships(findings: LifeFindings, term: Term | None) -> dict[str, str]:
    if not isinstance(term, Stress) or term.column == USAGE:
        return {}
    offered = {"": "Any law that fits", EXPONENTIAL: "An exponential law", POWER: "A power law"}
    for scale in [known] if (known := scale_in_header(term.column)) else SCALES:
        offered[f"{ARRHENIUS} {scale}"] = f"Arrhenius, in {scale.capitalize()}"
        if not known:
            offered[scale] = f"Any law for a temperature in {scale.capitalize()}"
    suited = {named: words for named, words in offered.items() if _suits(term, named)}
    named = findings.population.stress.get(term.column, "")
    return {**suited, named: suited.get(named, named.capitalize())}


def _suits(stress: Stress, named: str) -> bool:
    try:
        return bool(straight_forms(stress, named))
    except ValueError:
        return False


def unusable_conditions(findings: Findings, asked: Questions) -> list[str]:
    """The names in `at` that alone stand in the way of an answer."""

    def is_answered(*at: tuple[str, float | str]) -> bool:
        try:
            answers_to(findings, replace(asked, at=at))
        except NoPredictionError:
            return False
        return True

    if is_answered(*asked.at) or not is_answered():
        return []
    return [name for name, value in asked.at if not is_answered((name, value))] or [*dict(asked.at)]
