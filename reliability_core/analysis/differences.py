"""What else affects life: the effects, idle failures and the calendar, in words and as JSON."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np
from scipy.special import exprel

from reliability_core.analysis.candidate_effects import FRAILTY
from reliability_core.analysis.effects import Effect, subject_of
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.form_check import FormCheck
from reliability_core.analysis.new_unit import phrase
from reliability_core.analysis.risk_ratios import Contrast, EffectSize
from reliability_core.analysis.standby import Waits
from reliability_core.data.life_data import conditions_of, running_mask
from reliability_core.inference.average import summary_of
from reliability_core.inference.quantities import Estimate
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.regression.covariates import DateBands
from reliability_core.regression.forms import Crossed
from reliability_core.wording import bounds, counted, number, percent, sentences, together

_USUAL_INTERVALS = (0.0, 7.0, 30.0, 91.0, 365.0)
"""In days. At 0, only the demand's own risk is left."""
_DAYS_TRIED = range(1, 3651)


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


@dataclass(frozen=True)
class RiskAtInterval:
    """Its fields are JSON keys."""

    days: float
    risk: float
    """At the test, when the unit has waited longest."""
    low: float
    high: float
    extrapolated: bool
    pfd_avg: float
    """For a demand that may come at any moment between two tests."""
    pfd_avg_low: float
    pfd_avg_high: float


@dataclass(frozen=True)
class LongestInterval:
    """The days between tests at which PFDavg meets the target. Its fields are JSON keys."""

    target: float
    days: float | None
    """By its upper bound. None if even a daily test is not enough."""
    days_by_estimate: float | None
    extrapolated: bool

    @property
    def in_words(self) -> str:
        aim = f"a PFDavg of {percent(self.target)}"
        if self.days_by_estimate is None:
            return f"No test interval meets {aim}: not even a daily test."
        best = f"{number(self.days_by_estimate)} by the best estimate"
        if self.days is None:
            return f"No test interval is sure to meet {aim}. In days, it is {best}."
        beyond = " That lies beyond the intervals on record." if self.extrapolated else ""
        return f"To meet {aim}, test at least every {counted(self.days, 'day')} ({best}).{beyond}"


class StandbyRisk:
    """The probability of failure on demand, averaged over the units at their present ages."""

    @extended_reals()
    def __init__(self, findings: LifeFindings, waits: Waits) -> None:
        population = findings.population
        self._findings, self._waits, rows = findings, waits, population.regression.rows
        running = running_mask(rows)
        units = np.flatnonzero(running if running.any() else rows.failed)
        ages = np.quantile(rows.lower[units], [0.1, 0.3, 0.5, 0.7, 0.9], method="nearest")
        ages, laws = np.unique(ages)[None], population.unit_laws(False, findings.settings.prior)
        shares = rows.count[units] / rows.count[units].sum()
        at_once, after_a_day = (
            laws.of_all(units, shares, days).each(lambda law: law.cumhaz_between(ages, ages + 1))
            for days in (0.0, 1.0)
        )
        self._own, self._a_day = at_once, np.nan_to_num(after_a_day - at_once).clip(0)

    @classmethod
    def of(cls, findings: LifeFindings) -> StandbyRisk | None:
        effects = findings.population.effects
        return cls(findings, effects.waits) if effects.structure.idle and effects.waits else None

    def _summary(self, risks: Array) -> Estimate:
        found = summary_of(
            risks.mean(axis=1), np.ones(len(risks)), self._findings.confidence.for_risks
        )
        return replace(found, low=max(found.low, 0), high=min(found.high, 1))

    def at_the_test(self, days: float) -> Estimate:
        return self._summary(-np.expm1(-self._own - days * self._a_day))

    def pfd_avg(self, days: float) -> Estimate:
        return self._summary(1 - np.exp(-self._own) * exprel(-days * self._a_day))

    def by_interval(self) -> list[RiskAtInterval]:
        found = []
        for days in _USUAL_INTERVALS:
            test, mean, beyond = (
                self.at_the_test(days),
                self.pfd_avg(days),
                not self._waits.cover(days),
            )
            at_the_test, average = (
                (test.value, test.low, test.high),
                (mean.value, mean.low, mean.high),
            )
            found.append(RiskAtInterval(days, *at_the_test, beyond, *average))
        return found

    def longest_interval(self) -> LongestInterval:
        target = self._findings.settings.pfd_target

        def longest(end: str) -> float | None:
            met = bisect_right(_DAYS_TRIED, target, key=lambda d: getattr(self.pfd_avg(d), end))
            return float(_DAYS_TRIED[met - 1]) if met else None

        days = longest("high")
        beyond = days is not None and not self._waits.cover(days)
        return LongestInterval(target, days, longest("value"), beyond)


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
