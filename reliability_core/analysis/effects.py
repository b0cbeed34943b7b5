"""Which effects the regression uses: stepwise selection, with Bonferroni's allowance for the
number of candidates. The user's choices come first.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from reliability_core.analysis.candidate_effects import (
    FRAILTY,
    NO_SIGN,
    Baseline,
    Candidate,
    LabelsCandidate,
    Trial,
    candidates_in,
    varies,
)
from reliability_core.analysis.form_check import FormCheck, check_form
from reliability_core.analysis.groups import DIFFER, MOST_GROUPS
from reliability_core.analysis.standby import STANDBY, USAGE, IdleFailures, Waits
from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.data.recording import Ended
from reliability_core.data.rows import Labels, Measure
from reliability_core.errors import Option, OptionError
from reliability_core.lazy import memoised
from reliability_core.numerics.arrays import extended_reals
from reliability_core.regression.covariates import Covariates, DateBands, Term, numbers_in
from reliability_core.regression.forms import Crossed, straight_forms
from reliability_core.regression.waits import has_waits
from reliability_core.regression.weibull_regression import Structure, WeibullRegression, can_regress
from reliability_core.wording import sentences, together


@dataclass(frozen=True)
class Effect:
    p_value: float | None = None
    """Given the other effects in use, and multiplied by the number tested."""
    used: bool = False
    note: str = ""
    structure: Structure | None = None
    """The effects in use, together with this one. None if it cannot be added."""
    suspected: bool = False
    """Whether there are signs of a different lot, too weak to show it. A new lot has few failures
    to show it by, and will have many, so forecasts leave room for it."""
    ignored: bool = False
    """Whether it is shown to matter, and the user has left it out."""
    looks: int = 1
    """The number tested, which its p-value and its intervals both allow for. The file's groups are
    a question that the user has asked, and so count as one."""

    @property
    def is_shown(self) -> bool:
        return self.p_value is not None and self.p_value < DIFFER


@dataclass(frozen=True)
class Effects:
    by_name: Mapping[str, Effect] = field(default_factory=dict)
    structure: Structure = field(default_factory=Structure)
    groups: Labels | None = None
    """The labels whose levels are each analysed by themselves too."""
    waits: Waits | None = None
    idle: IdleFailures | None = None
    """Only where the waits vary."""
    fit: WeibullRegression | None = None
    """Of `structure`, if the selection has fitted it."""
    form: FormCheck | None = None
    """None where there is no other form to compare with."""

    def within(self, data: LifeData) -> Effects:
        """For a group or a mode, whose conditions are the terms. Too few failures support none."""
        rows = rows_of(data)
        terms = tuple(term for term in rows.conditions if varies(term, rows))
        structure = replace(self.structure, terms=terms)
        columns = Covariates(replace(rows, conditions=terms)).is_estimated.sum() if terms else 0
        if data.failures <= columns + 2 or not can_regress(data):
            structure = Structure()
        return replace(self, structure=structure, groups=rows.group)

    @property
    def in_words(self) -> str:
        """Those in use, such as "'Load' and the date of installation"."""
        names = [subject_of(term) for term in self.structure.terms]
        names += ["each unit's own record"] if self.structure.frailty else []
        names += ["failures while idle"] if self.structure.idle else []
        return together(names)

    @property
    def choices(self) -> dict[str, bool]:
        """Those that the user can add or remove, and whether each is in use."""
        found = {
            name: effect.used
            for name, effect in self.by_name.items()
            if effect.structure is not None
        }
        return found | ({STANDBY: self.structure.idle} if self.idle else {})


def subject_of(term: Term) -> str:
    if isinstance(term, DateBands):
        return "the date of installation"
    if isinstance(term, Crossed):
        return "how they combine"
    return "the usage rate" if term.column == USAGE else f"'{term.column}'"


def require_known(chosen: Mapping[str, bool], records: list[LifeData]) -> None:
    """Each name must be an effect of at least one of these records."""
    if not chosen:
        return
    known = [candidate.name for data in records for candidate in candidates_in(data)[0]]
    for rows in map(rows_of, records):
        if has_waits(rows) and (waits := Waits.of(rows)) and waits.vary:
            known.append(STANDBY)
    for name in chosen.keys() - set(known):
        why = candidates_in(records[0])[1].get(name, "")
        choices = ", ".join(map(repr, dict.fromkeys(known)))
        remedy = f"Choose from {choices}." if known else "These data have nothing to test."
        raise OptionError(Option("effects"), sentences(f" cannot use {name!r}.", why, remedy))


def require_measures(stress: Mapping[str, str], data: LifeData) -> None:
    """Each must be a column of numbers whose values suit what is said of it."""
    rows = rows_of(data)
    columns = (own for own in (rows.group, *rows.conditions) if own and varies(own, rows))
    measures = {own.column: values for own in columns if (values := numbers_in(own)) is not None}
    for name, named in stress.items():
        if name not in measures:
            remedy = f"Choose from {', '.join(map(repr, measures))}." if measures else ""
            aside = dict(data.source.set_aside) if data.source else {}
            why = aside.get(name, "the data have no such column of numbers that vary")
            why = f" cannot use {name!r}: {why}."
            raise OptionError(Option("stress"), sentences(why, remedy))
        try:
            straight_forms(Measure(name, measures[name]), named)
        except ValueError as error:
            raise OptionError(Option("stress"), f" cannot use {name!r}: {error}.") from None


@extended_reals()
def stepwise_selection(
    data: LifeData, chosen: Mapping[str, bool], stress: Mapping[str, str], seed: int, ended: Ended
) -> Effects:
    """Names that these data lack are passed over. A stress is in use, unless it is left out."""
    rows, (candidates, notes) = rows_of(data), candidates_in(data, stress)
    chosen = dict.fromkeys(stress, True) | dict(chosen)
    group = rows.group if 1 < len(data.group_names) <= MOST_GROUPS else None
    untested = {name: Effect(note=note) for name, note in notes.items()}
    waits = Waits.of(rows) if has_waits(rows) else None
    if not (candidates or (waits and waits.vary)) or not can_regress(data):
        return Effects(untested, groups=group, waits=waits)

    selection = _Selection(data, candidates, chosen, seed, ended, waits)
    idle = selection.idle_failures(Structure())
    structure = selection.run(Structure(idle=_uses(idle, chosen)))
    # The effects and the idle failures are each judged given the other.
    idle = selection.idle_failures(replace(structure, idle=False))
    if _uses(idle, chosen) != structure.idle:
        structure = selection.run(Structure(idle=not structure.idle))
    straight, (structure, form) = structure, selection.checked(structure)
    effects = {own.name: selection.effect(own, straight, structure) for own in candidates}

    options, fit = data.source.options if data.source else {}, selection.fitted(structure)
    if "group" not in options.get("columns", {}):
        group = _leading_labels(fit, rows.conditions, effects, group)
    return Effects(untested | effects, structure, group, waits, idle, fit, form)


def _uses(idle: IdleFailures | None, chosen: Mapping[str, bool]) -> bool:
    return idle is not None and chosen.get(STANDBY, idle.shown or idle.could_imitate_the_trend)


def _leading_labels(
    fit: WeibullRegression,
    conditions: Sequence[Term],
    effects: Mapping[str, Effect],
    group: Labels | None,
) -> Labels | None:
    """Labels whose levels differ in shape, or else the file's groups, or else the most telling."""

    def rank(labels: Labels) -> tuple[bool, bool, float]:
        p = fit.common_shape_test(labels, DIFFER) if len(in_use) > 1 else None
        shapes_differ = p is not None and p * len(in_use) < DIFFER
        return not shapes_differ, labels is not group, effects[labels.column].p_value or 0.0

    columns = (own for own in (group, *conditions) if isinstance(own, Labels))
    in_use = [labels for labels in columns if fit.structure.has(labels.column)]
    return min(in_use, key=rank, default=group)


def _key(structure: Structure) -> object:
    terms = (
        (term.column, type(term), getattr(term, "cuts", None), getattr(term, "forms", None))
        for term in structure.terms
    )
    return frozenset(terms), structure.frailty, structure.idle


@dataclass
class _Selection:
    data: LifeData
    candidates: list[Candidate]
    chosen: Mapping[str, bool]
    seed: int
    ended: Ended
    waits: Waits | None

    @memoised(_key)
    def fitted(self, structure: Structure) -> WeibullRegression:
        return WeibullRegression(self.data, structure, self.seed, self.ended)

    @memoised(_key)
    def idle_failures(self, without_idle: Structure) -> IdleFailures | None:
        waits = self.waits
        return IdleFailures(self.fitted(without_idle), waits) if waits and waits.vary else None

    def run(self, structure: Structure) -> Structure:
        """Add the most telling while any matters, and drop any that the later ones explain."""
        for candidate in self.candidates:
            if self.chosen.get(candidate.name):
                structure = self._trial(candidate, structure).structure or structure
        free = [candidate for candidate in self.candidates if candidate.name not in self.chosen]
        for _ in range(2 * len(free)):
            waiting = [candidate for candidate in free if not _holds(structure, candidate.name)]
            best = min(
                waiting, key=lambda candidate: self._strength(candidate, structure), default=None
            )
            if best is None or self._strength(best, structure) >= DIFFER:
                break
            structure = self._trial(best, structure).structure or structure
            earlier = [
                candidate
                for candidate in free
                if candidate is not best and _holds(structure, candidate.name)
            ]
            for candidate in earlier:
                if self._strength(candidate, structure) >= DIFFER:
                    structure = _without(structure, candidate.name)
                    free.remove(candidate)
        return structure

    def checked(self, structure: Structure) -> tuple[Structure, FormCheck | None]:
        labels = [
            candidate.labels
            for candidate in self.candidates
            if isinstance(candidate, LabelsCandidate) and self._may_be_used(candidate, structure)
        ]
        return check_form(self._baseline(structure), labels)

    def _may_be_used(self, candidate: Candidate, structure: Structure) -> bool:
        is_free = self._strength(candidate, structure) < np.inf
        return self.chosen.get(candidate.name, is_free)

    def _looks(self, candidate: Candidate) -> int:
        group = rows_of(self.data).group
        return 1 if group and group.column == candidate.name else len(self.candidates)

    def effect(self, candidate: Candidate, structure: Structure, final: Structure) -> Effect:
        """It is tested beside the `structure` that was selected, before its form was checked."""
        trial, looks = self._trial(candidate, structure), self._looks(candidate)
        p = trial.p_value and min(1.0, looks * trial.p_value)
        if _holds(final, candidate.name):
            return Effect(p, True, trial.note, final, looks=looks)
        strength, chosen = self._strength(candidate, structure), candidate.name in self.chosen
        is_a_date = trial.structure and isinstance(trial.structure.term(candidate.name), DateBands)
        suspected = bool(is_a_date) and not chosen and strength < NO_SIGN * len(self.candidates)
        return Effect(
            p, False, trial.note, trial.structure, suspected, chosen and strength < DIFFER, looks
        )

    def _trial(self, candidate: Candidate, structure: Structure) -> Trial:
        """Against all the other effects of the structure."""
        return self._test(candidate, self._baseline(_without(structure, candidate.name)))

    @memoised(_key)
    def _baseline(self, structure: Structure) -> Baseline:
        return Baseline(structure, self.fitted)

    @memoised(lambda candidate, baseline: (candidate.name, baseline))
    def _test(self, candidate: Candidate, baseline: Baseline) -> Trial:
        return candidate.test(baseline)

    def _strength(self, candidate: Candidate, structure: Structure) -> float:
        """The adjusted p-value, or infinity for a candidate that cannot be used."""
        trial = self._trial(candidate, structure)
        if trial.p_value is None or trial.doubted:
            return np.inf
        return self._looks(candidate) * trial.p_value


def _holds(structure: Structure, name: str) -> bool:
    return structure.has(name) or (name == FRAILTY and structure.frailty)


def _without(structure: Structure, name: str) -> Structure:
    return replace(structure.leaving_out(name), frailty=structure.frailty and name != FRAILTY)
