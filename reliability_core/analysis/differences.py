"""What else affects life: the effects, idle failures and the calendar, in words and as JSON."""

from __future__ import annotations

from dataclasses import asdict
from typing import Any

import numpy as np

from reliability_core.analysis.candidate_effects import FRAILTY
from reliability_core.analysis.effects import Effect, subject_of
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.form_check import FormCheck
from reliability_core.analysis.new_unit import phrase
from reliability_core.analysis.risk_ratios import Contrast, EffectSize
from reliability_core.analysis.standby_risk import StandbyRisk
from reliability_core.data.life_data import conditions_of
from reliability_core.inference.quantities import Estimate
from reliability_core.regression.covariates import DateBands
from reliability_core.regression.forms import Crossed
from reliability_core.wording import bounds, number, percent, sentences, together


def has_something_to_test(findings: LifeFindings) -> bool:
    effects = findings.population.effects
    return bool(effects.choices or effects.waits or findings.population.calendar)


def subject(name: str, effect: Effect) -> str:
    """As it stands in a sentence."""
    term = effect.structure.term(name) if effect.structure else None
    if term is None:
        return "each unit's own record" if name == FRAILTY else f"'{name}'"
    return subject_of(term)


def summary(findings: LifeFindings) -> str:
    """A sentence for each effect in use, and one for the rest."""
    effects, said = findings.population.effects.by_name, []
    ageing = findings.ageing
    beta = ageing.beta.value if ageing.established and ageing.beta else 0.0
    for name, effect in effects.items():
        if effect.used and not findings.population.effects.structure.crossing(name):
            said.append(_in_words(name, effect, findings.effect_sizes[name], beta))
    said.append(form_in_words(findings))
    idle = [
        subject(name, effect)
        for name, effect in effects.items()
        if effect.p_value is not None and not (effect.used or effect.ignored or effect.note)
    ]
    if idle:
        names = together(idle, "or")
        said.append(f"No effect is shown for {names}, which does not show that there is none.")
    return sentences(*said)


def form_in_words(findings: LifeFindings) -> str:
    """What the test of the form has found, if anything."""
    effects = findings.population.effects
    if effects.form is None or not effects.form.rejected:
        return sentences(*effects.form.findings) if effects.form else ""
    crossed = (term for term in effects.structure.terms if isinstance(term, Crossed))
    said = [*effects.form.findings, *(_crossing_in_words(findings, term) for term in crossed)]
    return sentences(*said, "Predictions follow that, and go no further than the records.")


def _crossing_in_words(findings: LifeFindings, crossed: Crossed) -> str:
    """For example "Supplier B is worse than supplier A only with site Coast"."""
    name, other = crossed.parts
    labels = findings.population.regression.covariates.terms[name]
    contrasts = [own.riskier_first() for own in findings.effect_sizes[name].contrasts]
    clear = [own for own in contrasts if own.ratio.low > 1]
    if not 0 < len(clear) <= 2:
        return f"The effect of '{name}' depends on '{other}'."
    only = "only " * (len(clear) == 1)
    said = ", and ".join(
        f"{phrase(labels, own.these)} is worse than {phrase(labels, own.against)} {only}with "
        f"{own.among} ({number(own.ratio.value, 2)} times the risk)"
        for own in clear
    )
    return f"{said[0].upper()}{said[1:]}."


def _in_words(name: str, effect: Effect, size: EffectSize, beta: float) -> str:
    term = effect.structure.term(name) if effect.structure else None
    contrast = size.contrasts[0].riskier_first() if len(size.contrasts) == 1 else size.leading
    these, others = f"Units differ: {contrast.these} has", contrast.against
    if term is not None:
        link = "" if isinstance(term, DateBands) else "with "
        these = f"Units {link}{phrase(term, contrast.these)} have"
        others = f"those {link}{phrase(term, contrast.against)}"
    ratio = contrast.ratio
    if np.isnan(ratio.value):
        return f"Life depends on {subject(name, effect)}, by more than these data can measure."
    if ratio.value == 0:
        most = number(ratio.high, 2)
        return f"{these} not failed, and have at most {most} times the risk of {others}."
    said = f"{these} {number(ratio.value, 2)} times the risk of {others}"
    said += f" ({bounds(ratio.low, ratio.high, digits=2)})"
    if beta > 1 and ratio.value > 10:  # So large a ratio is easier to grasp as one of lives.
        said += f", and so {percent(ratio.value ** (-1 / beta), 2)} of their life"
    return f"{said}."


def time_in_words(findings: LifeFindings) -> str:
    """Whether failures come from demands or from time."""
    population, effects = findings.population, findings.population.effects
    if scales := population.time_scales:
        return scales.in_words(findings.data.unit)
    if effects.waits is None or not findings.data.failures:
        return ""
    if (idle := effects.idle) is None or (rate := findings.idle_rate) is None:
        return "" if effects.waits.vary else effects.waits.cannot_tell
    ends = bounds(rate.low, rate.high, digits=2)
    if idle.shown:
        return (
            f"Units fail while idle, {number(rate.value, 2)} times a year each ({ends}), and "
            "the next demand reveals it. So a longer test interval raises the risk on demand."
        )
    said = f"Failures while idle are not shown: they could be {ends} a year for each unit."
    if effects.structure.idle:
        said += " They are allowed for all the same, since they could imitate a trend with age."
    return said


def to_dict(findings: LifeFindings) -> dict[str, Any]:
    """These keys of the analysis."""
    population, effects = findings.population, findings.population.effects
    scales, sizes = population.time_scales, findings.effect_sizes
    return {
        "effects": {
            name: _effect(effect, sizes.get(name)) for name, effect in effects.by_name.items()
        },
        "form": effects.form and _form(findings, effects.form),
        "conditions": _conditions(findings),
        "standby": _standby(findings),
        "time_scale": scales and {**asdict(scales), "favours": scales.favours},
        "calendar": _calendar(findings),
    }


def _form(findings: LifeFindings, form: FormCheck) -> dict[str, Any]:
    finding = form_in_words(findings) or None
    return {"p_value": form.p_value, "rejected": form.rejected, "finding": finding}


def _effect(effect: Effect, size: EffectSize | None) -> dict[str, Any]:
    return {
        "p_value": effect.p_value,
        "used": effect.used,
        **_contrast(size.leading if size else None),
        "contrasts": [_contrast(contrast) for contrast in size.contrasts] if size else [],
        "variance": estimate_to_dict(size.variance) if size and size.variance else None,
        "note": effect.note or None,
    }


def _contrast(contrast: Contrast | None) -> dict[str, Any]:
    ratio = contrast and contrast.ratio
    return {
        "risk_ratio": ratio and ratio.value,
        "interval": [ratio and ratio.low, ratio and ratio.high],
        "of": contrast and contrast.these,
        "against": contrast and contrast.against,
        "among": (contrast and contrast.among) or None,
    }


def estimate_to_dict(estimate: Estimate | None) -> dict[str, Any]:
    """With null inside where there is none."""
    if estimate is None:
        return {"value": None, "interval": [None, None]}
    return {"value": estimate.value, "interval": [estimate.low, estimate.high]}


def _conditions(findings: LifeFindings) -> list[dict[str, Any]]:
    """The table's own further columns."""
    effects, found = findings.population.effects.by_name, []
    for name in (condition.column for condition in conditions_of(findings.data)):
        if name in effects:
            effect, use = effects[name], "none"
            if effect.used:
                use = "group" if name == findings.group_column else "effect"
            p = 1.0 if effect.p_value is None else effect.p_value
            found.append(
                {"column": name, "p_value": p, "use": "warning" if effect.ignored else use}
            )
    return found


def _standby(findings: LifeFindings) -> dict[str, Any] | None:
    effects = findings.population.effects
    if effects.idle is None or findings.idle_rate is None:
        return None
    risk = StandbyRisk.of(findings)
    return {
        **estimate_to_dict(findings.idle_rate),
        "p_value": effects.idle.p_value,
        "shown": effects.idle.shown,
        "used": effects.structure.idle,
        "by_interval": [asdict(row) for row in risk.by_interval()] if risk else [],
        "longest_interval": risk and asdict(risk.longest_interval()),
    }


def _calendar(findings: LifeFindings) -> dict[str, Any] | None:
    if (checks := findings.population.calendar) is None:
        return None
    alarms = {"change": checks.change, "cluster": checks.cluster, "shortfall": checks.shortfall}
    return {
        "periods": [asdict(row) for row in checks.periods],
        **{name: found and asdict(found) for name, found in alarms.items()},
    }
