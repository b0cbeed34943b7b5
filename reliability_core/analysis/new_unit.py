"""The conditions of the one unit whose life is given, where units differ.

Those that the user does not name are cautious: the weakest level of any labels or of a stress. A
date of installation is the latest, any other measure is at its median, and the test interval is the
usual one.

The average over accelerated life models is used for a stress with few values, a named or bent one,
and any value beyond the records. It is also used for other undated effects where it has more
evidence than the proportional hazards have. Those are kept where they lead by 2 in log evidence,
and with a prior, failures while idle or a changed level. Beyond the records, their hazard is then
shifted by each relationship in proportion to its likelihood. A fleet's forecast always has
proportional hazards, in the one form that fits best.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.analysis.groups import groups_named_by
from reliability_core.analysis.standby import TEST_INTERVAL, Waits
from reliability_core.data.dates import Dates
from reliability_core.data.rows import BLANK, Labels
from reliability_core.errors import NoPredictionError, Option
from reliability_core.models.model import Model
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by
from reliability_core.regression.covariates import DateBands, Term, rounded
from reliability_core.regression.forms import POWER, Crossed, Stress
from reliability_core.regression.joint_likelihood import EFFECTS, LEVEL, SHAPE
from reliability_core.regression.waits import recent_waits
from reliability_core.regression.weibull_regression import WeibullRegression
from reliability_core.wording import as_given, number, together

At = Mapping[str, float | str]


@dataclass(frozen=True)
class NewUnit:
    at: dict[str, float | str] = field(default_factory=dict)
    """Every condition, whether it was named or not."""
    words: dict[str, str] = field(default_factory=dict)
    """The same, each as a short label such as "lot B"."""
    clauses: tuple[str, ...] = ()
    """The same, each to follow "a unit with", such as "Lot = B"."""
    outside: tuple[str, ...] = ()
    """The conditions that lie beyond those seen."""
    values: dict[str, float | Array] = field(default_factory=dict)
    """As the covariates take them."""

    @property
    def label(self) -> str:
        return ", ".join(self.words.values())

    @property
    def in_words(self) -> str:
        return together(list(self.clauses))

    @property
    def wait(self) -> float:
        return float(self.at.get(TEST_INTERVAL, 0.0))

    def in_group(self, groups: Labels, name: str) -> NewUnit:
        at, words = {groups.column: name} | self.at, {groups.column: phrase(groups, name)}
        clauses = (_clause(groups, name), *self.clauses)
        return replace(self, at=at, words=words | self.words, clauses=clauses)


def phrase(term: Term, value: str) -> str:
    """For example "lot B", "load 1.2" or "installed from 2024-03-01"."""
    if isinstance(term, DateBands):
        return f"installed {value}"
    if isinstance(term, Crossed):
        return value
    return groups_named_by(term.column).of(value)


def _clause(term: Term, value: str) -> str:
    return (
        f"an installation date {value}"
        if isinstance(term, DateBands)
        else f"{term.column} = {value}"
    )


def is_named(name: str, value: float | str) -> bool:
    """A level may be given as a number, if its name is one."""
    return name.casefold() == (value if isinstance(value, str) else f"{value:.15g}").casefold()


def new_unit(fit: WeibullRegression, waits: Waits | None, at: At) -> NewUnit:
    """Names that are no term of the fit are passed over."""
    unit, clauses, outside = NewUnit(), [], []
    for term in fit.structure.terms:
        if isinstance(term, Crossed):
            cell = _of_a_combination(fit, term, at)
            unit.values[term.column] = np.eye(len(term.names))[cell]
            at = dict(zip(term.parts, term.cells[cell], strict=True)) | dict(at)
    for name, term in fit.covariates.terms.items():
        if isinstance(term, Crossed):
            continue
        if isinstance(term, Stress):
            value, beyond = _of_a_measure(fit, term, at.get(name))
            unit.at[name], unit.values[name], shown = value, value, as_given(value)
        else:
            assert isinstance(term, Labels)
            choose = _of_dates if isinstance(term, DateBands) else _of_labels
            shown, unit.values[name], beyond = choose(fit, term, at.get(name))
            unit.at[name] = at.get(name, shown)
        unit.words[name] = phrase(term, shown)
        clauses.append(_clause(term, shown))
        outside += [name] if beyond else []
    if fit.structure.idle and waits:
        days = _wait(fit, at.get(TEST_INTERVAL))
        unit.at[TEST_INTERVAL], unit.words[TEST_INTERVAL] = days, f"tested every {_days(days)}"
        clauses.append(f"a test every {_days(days)}")
        outside += [] if waits.cover(days) else [TEST_INTERVAL]
    return replace(unit, clauses=tuple(clauses), outside=tuple(outside))


@extended_reals()
def weibull_life(fit: WeibullRegression, unit: NewUnit) -> Model | None:
    """At the regression's maximum. None where η is too large or too small for a number."""
    x = fit.best.x
    beta, log_risk = np.exp(x[SHAPE]), x[LEVEL] + fit.covariates.row(unit.values) @ x[EFFECTS:]
    eta = fit.likelihood.anchor * np.exp(-log_risk / beta)
    family = Weibull1 if fit.whole else Weibull
    return family(float(eta), float(beta)) if 1e-100 < eta < 1e100 else None


def _refused(problem: str) -> NoPredictionError:
    return NoPredictionError(Option("at"), problem)


def _days(days: float) -> str:
    return "day" if days == 1 else f"{number(days, 2)} days"


def _number(name: str, value: float | str) -> float:
    try:
        if math.isfinite(found := float(value)):
            return found
    except ValueError:
        pass
    raise _refused(f" needs a number for {name!r}, not {value!r}.")


def _wait(fit: WeibullRegression, given: float | str | None) -> float:
    """Without one, the longer of the test intervals in use."""
    if given is None:
        last = np.flatnonzero(np.isinf(fit.rows.upper))
        waits = recent_waits(fit.rows, last if len(last) else np.arange(len(fit.rows.count)))
        return max(float(np.round(np.quantile(waits, 0.75, method="higher"))), 1.0)
    if not 0 <= (days := _number(TEST_INTERVAL, given)) <= 1e5:
        raise _refused(f": {TEST_INTERVAL} must be from 0 to 100,000 days, not {given}.")
    return days


def harshest_level(fit: WeibullRegression, stress: Stress) -> float:
    """Of those at which units failed."""
    levels = np.unique(stress.values[fit.rows.failed & ~np.isnan(stress.values)])
    if not len(levels):
        return float(np.nanmedian(stress.values))
    risks = [fit.covariates.of_measure(stress.column, at) @ fit.usable[EFFECTS:] for at in levels]
    return float(levels[np.argmax(risks)])


def usual_value(fit: WeibullRegression, stress: Stress) -> float:
    if stress.levels is not None:
        return harshest_level(fit, stress)
    return float(rounded(stress, np.array(np.nanmedian(stress.values))))


def _of_a_measure(
    fit: WeibullRegression, stress: Stress, given: float | str | None
) -> tuple[float, bool]:
    """The value, and whether it lies beyond those on record."""
    if given is None:
        return usual_value(fit, stress), False
    name, value = stress.column, _number(stress.column, given)
    low, high = float(np.nanmin(stress.values)), float(np.nanmax(stress.values))
    if not stress.form.allows(value):
        if stress.form.relationship == POWER:
            raise _refused(f" needs a value above 0 for {name!r}: risk is a power of it.")
        raise _refused(f" needs a temperature above absolute zero for {name!r}.")
    if not (stress.form.is_straight or low <= value <= high):
        raise _refused(
            f" needs a value from {as_given(low)} to {as_given(high)} for {name!r}. Life does not "
            "follow one law over that range, so there is none to extrapolate. To go beyond it, "
            "leave out the rows that do not follow the law."
        )
    return value, not low <= value <= high


def _weakest(fit: WeibullRegression, labels: Labels, among: Index) -> int:
    """Of those with failures, and not the blank if another has any."""
    size = len(labels.names)
    failures = sums_by(labels.codes, fit.rows.failures, size)

    def rank(level: int) -> tuple[bool, bool, float]:
        risk = fit.effect_of(labels, np.eye(size)[level])
        return failures[level] > 0, BLANK not in labels.names[level], risk

    return max(among.tolist(), key=rank)


def _of_labels(
    fit: WeibullRegression, labels: Labels, given: float | str | None
) -> tuple[str, Array, bool]:
    """The level in words, a weight for each level, and whether it lies beyond them."""
    present = np.unique(labels.codes)
    if given is not None:
        names = ", ".join(repr(labels.names[level]) for level in present)
        present = present[[is_named(labels.names[level], given) for level in present]]
        if not len(present):
            raise _refused(f": No unit has {given!r} for {labels.column!r}. Choose from {names}.")
    level = _weakest(fit, labels, present)
    return labels.names[level], np.eye(len(labels.names))[level], False


def _of_a_combination(fit: WeibullRegression, crossed: Crossed, at: At) -> int:
    """The weakest that has the conditions named."""
    present = np.unique(crossed.codes)
    for place, part in enumerate(crossed.parts):
        if part in at and isinstance(labels := fit.structure.term(part), Labels):
            name = _of_labels(fit, labels, at[part])[0]
            present = present[[crossed.cells[cell][place] == name for cell in present]]
    if not len(present):
        both = " and ".join(f"{part} = {at[part]}" for part in crossed.parts)
        raise _refused(
            f": No unit has both {both}. The effect of each depends on the other, so the records "
            "say nothing of that combination."
        )
    return _weakest(fit, crossed, present)


def _of_dates(
    fit: WeibullRegression, bands: Labels, given: float | str | None
) -> tuple[str, Array, bool]:
    dates = fit.rows.roster.dates if fit.rows.roster else None
    assert isinstance(bands, DateBands)
    assert dates is not None
    first, last = np.nanmin(dates.installed), np.nanmax(dates.installed)
    if given in bands.names:
        return _of_labels(fit, bands, given)
    try:
        time = last if given is None else _time_of(str(given), dates)
    except ValueError:
        names = ", ".join(map(repr, bands.names))
        raise _refused(
            f" needs a date such as 2024-03-15 for {bands.column!r}, or one of {names}."
        ) from None
    band = int(np.searchsorted(bands.cuts, np.clip(time, first, last), "right"))
    return bands.names[band], np.eye(len(bands.names))[band], not np.floor(first) <= time <= last


def _time_of(text: str, dates: Dates) -> float:
    """Raises ValueError if it is no date, or the records have no such dates."""
    if not dates.has_years or dates.period not in ("day", "month", "year"):
        raise ValueError(text)
    day = np.datetime64(text.removesuffix(".0"), "D")
    if np.isnat(day):
        raise ValueError(text)
    return float(day.astype(f"datetime64[{dates.period[0].upper()}]").astype(int))
