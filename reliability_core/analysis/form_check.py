"""One test of the form of the effects in use, and the form that replaces any that it rejects.

It compares the effects in use with freer forms. It has Bonferroni's allowance for its looks,
and rejects at 0.03. Each look is a likelihood ratio, read as an F statistic, in which both sides
have the better of a Weibull and a lognormal life.

For each kind of effect, these are the freer forms and then what takes the place of a rejected one:

- A measure with up to 12 values: A risk for each level that has failures. Straight lines between
  those levels.
- Any other measure: A quadratic, and steps at its fifths, for which a log-rank test must agree. An
  average of the eight best among steps, bends and quadratics.
- Two sets of labels, with up to 24 combinations: A risk for each combination. If neither is in use,
  the p-value is multiplied by 10. Those risks.

A rejected form is never extrapolated, and a combination that was not seen is refused. Two lesser
doubts go into the interval. A bend that gains 1 in log-likelihood joins the average. So does a law
that suits all but the harshest level best, and is rejected only by that one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np
from scipy.special import fdtrc

from reliability_core.analysis.candidate_effects import Baseline, is_repaired
from reliability_core.analysis.new_unit import harshest_level, phrase
from reliability_core.analysis.standby import usage_term
from reliability_core.data.life_data import rows_of
from reliability_core.data.rows import Labels
from reliability_core.numerics.arrays import Array
from reliability_core.regression.accelerated import LOGNORMAL, AcceleratedFit
from reliability_core.regression.covariates import cells_of_measure, rounded
from reliability_core.regression.forms import LAWS, Crossed, Form, Stress
from reliability_core.regression.joint_likelihood import EFFECTS, SHAPE
from reliability_core.regression.weibull_regression import Structure, WeibullRegression
from reliability_core.wording import as_given, number

REJECTED = 0.03
"""The level of the test. A rejection costs the user every extrapolation, so it is below 5%."""
_WITHOUT_MAIN_EFFECTS = 10
"""Two labels of which neither is in use must show so many times as much."""
_MOST_COMBINATIONS = 24
_FAILURES_IN_A_PIECE = 3
_PLACES, _MOST_FORMS = 39, 8
_SIGN_OF_A_BEND = 1.0
_PRICE_OF_A_COLUMN = 2.0
"""Both are in log-likelihood."""


@dataclass(frozen=True)
class FormCheck:
    p_value: float
    """Of the form that was first fitted, allowing for the number of looks."""
    findings: tuple[str, ...] = ()
    """A sentence for each measure whose form was rejected, or whose harshest level is in doubt."""

    @property
    def rejected(self) -> bool:
        return self.p_value < REJECTED


@dataclass(frozen=True)
class _Look:
    p_value: float
    mended: Callable[[], tuple[Structure, str]]


def check_form(baseline: Baseline, labels: Sequence[Labels]) -> tuple[Structure, FormCheck | None]:
    """`labels` are those that may be crossed. The clearest fault is mended first, and so on."""
    first, findings = None, []
    while looks := [*_at_measures(baseline), *_at_pairs(baseline, labels)]:
        clearest = min(looks, key=lambda look: look.p_value)
        p = min(1.0, len(looks) * clearest.p_value)
        first = p if first is None else first
        if p >= REJECTED:
            break
        structure, finding = clearest.mended()
        findings += [finding] if finding else []
        baseline = Baseline(structure, baseline.fitted)
    for term in baseline.structure.stresses:
        if doubt := _Measure(baseline, term).overstress():
            baseline = Baseline(doubt[0], baseline.fitted)
            findings.append(doubt[1])
    for term in _straight_measures(baseline):
        if term.levels is None and first is not None:
            baseline = Baseline(_Measure(baseline, term).with_likely_bends(), baseline.fitted)
    return baseline.structure, None if first is None else FormCheck(first, tuple(findings))


def _lack_of_fit(simple: Sequence[WeibullRegression], full: WeibullRegression) -> float:
    """A likelihood ratio, read as an F statistic. Each side has the better of the two lives."""
    added = simple[0].spare_failures - full.spare_failures
    if added < 1 or full.spare_failures < 2:
        return 1.0
    gain = max(_best_loglik(full) - max(map(_best_loglik, simple)), 0.0)
    left_over = full.spare_failures + 1
    return float(fdtrc(added, left_over, np.expm1(2 * gain / full.failures) * left_over / added))


def _best_loglik(fit: WeibullRegression) -> float:
    is_plain = not (fit.structure.frailty or fit.structure.idle or is_repaired(fit.data))
    return max(fit.loglik, AcceleratedFit(fit, LOGNORMAL).loglik if is_plain else -np.inf)


def _straight_measures(baseline: Baseline) -> list[Stress]:
    """The usage rate is left out, since a power of it is what time and demands together give."""
    straight = [term for term in baseline.structure.stresses if term.form.is_straight]
    usage = straight and usage_term(rows_of(baseline.fit.data))
    return [term for term in straight if not (usage and usage.column == term.column)]


def _at_measures(baseline: Baseline) -> Iterator[_Look]:
    for term in _straight_measures(baseline):
        measure = _Measure(baseline, term)
        if look := measure.at_values() if term.levels is None else measure.at_levels():
            yield look


class _Measure:
    def __init__(self, baseline: Baseline, term: Stress) -> None:
        self._baseline, self._term, rows = baseline, term, baseline.fit.rows
        known = rows.failed & ~np.isnan(term.values)
        self._failed_at, self._failures = term.values[known], rows.count[known]

    def _structure(self, *forms: Form) -> Structure:
        return self._baseline.structure.changing(replace(self._term, forms=forms))

    def _fit(self, form: Form) -> WeibullRegression:
        return self._baseline.fitted(self._structure(form))

    def at_levels(self) -> _Look | None:
        """Against a line that may bend at each level, which is a risk for each."""
        levels = np.unique(self._failed_at)
        if len(levels) < 3:
            return None
        free = replace(self._term.form, bends=tuple(levels[1:-1].tolist()))
        p = _lack_of_fit([*map(self._fit, self._term.forms)], self._fit(free))
        return _Look(p, lambda: (self._structure(free), self._odd_level(levels, self._fit(free))))

    def overstress(self) -> tuple[Structure, str] | None:
        """The harshest level of a test may fail in another way. Where it alone rules out the law
        that suits the other levels best, that law stays among the rivals."""
        term, levels = self._term, np.unique(self._failed_at)
        if (
            term.levels is None
            or len(levels) < 4
            or len(term.forms) < 2
            or not term.form.is_straight
        ):
            return None
        harshest = harshest_level(self._baseline.fit, term)
        step = (float(levels[-2] if harshest == levels[-1] else levels[0]),)
        apart = [replace(form, steps=step) for form in term.forms]
        best = max(apart, key=lambda form: _best_loglik(self._fit(form)))
        whole = self._fit(replace(best, steps=()))
        if (
            best.relationship == term.form.relationship
            or _lack_of_fit([whole], self._fit(best)) > 0.01
        ):
            return None
        return self._structure(*term.forms, best), (
            f"{term.column} = {as_given(harshest)} does not follow {LAWS[best.relationship]}, "
            f"which suits the other levels best. Only {LAWS[term.form.relationship]} suits them "
            "all. The intervals allow for both. If units fail in another way there, leave it out."
        )

    def _odd_level(self, levels: Array, free: WeibullRegression) -> str:
        """With three levels, any one could be the odd one."""
        term, apart = self._term, {}
        for level in levels.tolist() if len(levels) > 3 else ():
            mark = Labels(f"{term.column} = {level}", ("others", "it"), 1 * (term.values == level))
            fits = [
                self._baseline.fitted(self._structure(form).adding(mark)) for form in term.forms
            ]
            apart[level] = max(fits, key=_best_loglik), mark
        odd = max(apart, key=lambda level: _best_loglik(apart[level][0]), default=None)
        if odd is None or _lack_of_fit([apart[odd][0]], free) < REJECTED / 3:
            return f"Life does not follow one law across the levels of '{term.column}'."
        fit, mark = apart[odd]
        log_ratio = fit.effect_of(mark, np.array([-1.0, 1.0])) / np.exp(fit.usable[SHAPE])
        times, way = number(np.exp(abs(log_ratio)), 2), "shorter" if log_ratio > 0 else "longer"
        return (
            f"{term.column} = {as_given(odd)} does not follow the law of the other levels: life "
            f"there is {times} times {way} than they imply."
        )

    def at_values(self) -> _Look | None:
        """Against a curve, and against a step at each fifth. For the steps, the log-rank test,
        which assumes no life, must agree."""
        term, baseline = self._term, self._baseline
        cuts, cells = cells_of_measure(term.values)
        if not (steps := self._with_failures_between(cuts)):
            return None
        free, straight = replace(term.form, steps=steps), [*map(self._fit, term.forms)]
        p = baseline.p_value_of_levels(cells, len(cuts) + 1)
        if p < REJECTED:
            p = max(p, _lack_of_fit(straight, self._fit(free)))
        curve = replace(term.form, curved_about=float(np.nanmedian(term.values)))
        p = 2 * min(p, _lack_of_fit(straight, self._fit(curve)))
        return _Look(p, lambda: self._best_curves(steps))

    def with_likely_bends(self) -> Structure:
        """Those that the test does not show, but which fit better, stay among the rivals."""
        places = self._with_failures_between(cells_of_measure(self._term.values)[0])
        bent = [replace(line, bends=(at,), odds=2.0) for line in self._term.forms for at in places]
        least = max(self._fit(line).loglik for line in self._term.forms) + _SIGN_OF_A_BEND
        likely = [form for form in bent if self._fit(form).loglik > least]
        return self._structure(*self._term.forms, *likely) if likely else self._baseline.structure

    def _with_failures_between(self, cuts: Array) -> tuple[float, ...]:
        kept = [-np.inf]
        for cut in cuts.tolist():
            sides = (self._failed_at > kept[-1]) & (self._failed_at <= cut), self._failed_at > cut
            if min(self._failures @ side for side in sides) >= _FAILURES_IN_A_PIECE:
                kept.append(cut)
        return tuple(kept[1:])

    def _best_curves(self, fifths: tuple[float, ...]) -> tuple[Structure, str]:
        """The possible places of a step share one prior weight. Those of a bend share four."""
        values, line = self._term.values, self._term.form
        places = np.unique(np.nanquantile(values, np.linspace(0, 1, _PLACES + 2)[1:-1]))
        usable = [at for place in places for at in self._with_failures_between(np.array([place]))]
        forms = [
            replace(line, steps=fifths),
            *(replace(line, steps=(at,), odds=1 / len(usable)) for at in usable),
        ]
        for line in self._term.forms:
            forms += [replace(line, curved_about=float(np.nanmedian(values)))]
            forms += [replace(line, bends=fifths)]
            forms += [replace(line, bends=(at,), odds=8 / len(usable)) for at in usable[::2]]

        def merit(form: Form) -> float:
            fit = self._fit(form)
            return fit.loglik + np.log(form.odds) - _PRICE_OF_A_COLUMN * fit.covariates.size

        best = sorted(dict.fromkeys(forms), key=merit, reverse=True)[:_MOST_FORMS]
        return self._structure(*best), self._curve_in_words(best[0], places)

    def _curve_in_words(self, form: Form, places: Array) -> str:
        fit, name = self._fit(form), self._term.column
        effects = fit.usable[EFFECTS:]
        risks = np.array([fit.covariates.of_measure(name, at) @ effects for at in places])

        def near(value: float) -> str:
            return f"{name} = {as_given(float(rounded(self._term, np.array(value))))}"

        if len(form.steps) == 1:
            way = "up" if np.diff(risks)[np.abs(np.diff(risks)).argmax()] > 0 else "down"
            return f"The risk steps {way} above about {near(form.steps[0])}."
        for word, turned in (("least", risks), ("greatest", -risks)):
            if min(turned[0], turned[-1]) > turned.min() + 0.5:
                return (
                    f"The risk is {word} near {near(places[turned.argmin()])}, and not at an end."
                )
        if len(form.bends) == 1:
            return f"The effect of '{name}' changes its slope at about {near(form.bends[0])}."
        return f"The effect of '{name}' is not the same throughout its range."


def _at_pairs(baseline: Baseline, labels: Sequence[Labels]) -> Iterator[_Look]:
    structure = baseline.structure
    free = [own for own in labels if structure.crossing(own.column) is None]
    for first, second in combinations(free, 2):
        are_few = len(first.names) * len(second.names) <= _MOST_COMBINATIONS
        if are_few and (look := _at_a_pair(baseline, first, second)):
            yield look


def _at_a_pair(baseline: Baseline, first: Labels, second: Labels) -> _Look | None:
    pairs, codes = np.unique(first.codes * len(second.names) + second.codes, return_inverse=True)
    if len(pairs) < len(first.names) + len(second.names):  # Their own effects fit every one.
        return None
    cells = tuple(
        (first.names[pair // len(second.names)], second.names[pair % len(second.names)])
        for pair in pairs
    )
    names = tuple(f"{phrase(first, one)} with {phrase(second, other)}" for one, other in cells)
    parts = first.column, second.column
    crossed = Crossed(" × ".join(parts), names, codes, parts, cells)
    unused = [own for own in (first, second) if not baseline.structure.has(own.column)]
    added = replace(baseline.structure, terms=(*baseline.structure.terms, *unused))
    doubt = _WITHOUT_MAIN_EFFECTS if len(unused) == 2 else 1
    # A frailty or the labels in use would be strata, within which there is nothing to compare.
    rest = baseline.structure.leaving_out(first.column).leaving_out(second.column)
    p = doubt * Baseline(rest, baseline.fitted).p_value_of_levels(codes, len(pairs))
    if p < REJECTED:
        fits = baseline.fitted(added), baseline.fitted(added.adding(crossed))
        p = max(p, doubt * _lack_of_fit(fits[:1], fits[1]))
    return _Look(p, lambda: (added.adding(crossed), ""))
