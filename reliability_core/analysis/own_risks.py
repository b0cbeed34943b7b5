"""Predictions from the regression, in which each unit has its own law of life.

- Each unit on the watch list has its own posterior. Beyond 1,000 different units, near neighbours
  share one.
- The forecast and the replacement ages take units in about 12 cohorts of nearly equal risk. A
  renewed unit keeps its conditions.
- Figures for one unit are at the conditions asked for. By default those are the weakest level of
  any labels or of a stress, the latest lot, the median of any other measure, the longer test
  intervals, and a frailty of 1.
- A new lot has few failures to show itself by. So where the date of installation has p < 0.2 and is
  not used, the default forecast's upper end and spares are the greater of those with and without
  it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import logsumexp

from reliability_core.analysis.candidate_effects import is_repaired
from reliability_core.analysis.new_unit import NewUnit, phrase
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population import Population
from reliability_core.data.life_data import derived
from reliability_core.data.rows import Labels
from reliability_core.decisions.forecast import Spans
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.competing import competing_risks, with_hazards_times
from reliability_core.inference.fit import Fit
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, Index, Mask, extended_reals
from reliability_core.numerics.binning import cells_of, patterns_of
from reliability_core.numerics.roots import find_root
from reliability_core.regression.accelerated import LOGNORMAL, hazard_factors_of_rivals
from reliability_core.regression.covariates import Term, rounded
from reliability_core.regression.forms import Crossed
from reliability_core.regression.joint_likelihood import SHAPE
from reliability_core.regression.posterior import RegressionPosterior
from reliability_core.regression.waits import recent_waits
from reliability_core.wording import as_given

_MOST_COHORTS = 12
_MOST_DISTINCT = 1000
_CLEARLY, _SOMEWHAT = 2.0, 0.5
"""In the log of the evidence."""
_USUAL, _WORTH_NAMING = 0.4, np.log(1.3)
"""A cause is named if it gives this much more risk than it does at this quantile of the units."""

Words = str | np.ndarray


@dataclass(frozen=True, eq=False)
class OwnRisks:
    """Rows are those of the population's data."""

    pooled: PooledFits
    named: str | None
    """The family that the user trusts alone, if any."""
    reported: Fit
    """The fit that predictions are reported under."""
    modes: dict[str, Population]
    """The failure modes, if each has a regression of its own."""

    @property
    def population(self) -> Population:
        return self.pooled.population

    def of_a_new_unit(self, unit: NewUnit) -> Predictive:
        alike = np.ones(len(self._strata), dtype=bool)
        for term in self.population.effects.structure.terms:
            if isinstance(term, Labels):
                alike &= np.asarray(unit.values[term.column])[term.codes] > 0
        return self._predictive(partial(self._laws_at, unit), alike)

    def _laws_at(self, unit: NewUnit, population: Population) -> ModelAverage:
        if not self.is_accelerated(unit, population):
            laws = self._laws_of(population).of_a_new_unit(unit.values, unit.wait)
            if not (unit.outside and population.effects.structure.stresses):
                return laws
            factors = hazard_factors_of_rivals(population.regression, unit.values)
            return with_hazards_times(laws, factors, population.data.whole)
        laws = population.accelerated(self.named).of_a_new_unit(unit.values)
        levels = population.level and self._laws_of(population).levels
        return replace(laws, levels=levels)

    def is_accelerated(self, unit: NewUnit, population: Population) -> bool:
        """Whether the effects stretch a Weibull or lognormal life, as is usual in a test.

        Otherwise they multiply the hazard. That allows for more shapes, the user's knowledge,
        failures while idle and a level that has changed, but for only one form of each measure.
        """
        structure = population.effects.structure
        if self.named == LOGNORMAL:
            return bool(structure.stresses)
        is_in_doubt = any(
            own.was_set
            or own.column in unit.outside
            or not all(form.is_straight for form in own.forms)
            for own in structure.stresses
        )
        is_plain = bool(structure.terms) and not (
            self.named or population.level or is_repaired(population.data)
        )
        if structure.idle or self.pooled.informed or not (is_in_doubt or is_plain):
            return False
        laws = self._laws_of(population)
        if laws.levels and laws.levels.has_changed:
            return False
        lead = population.log_gain_of_a_lognormal_life - laws.log_gain
        return lead > (-_CLEARLY if is_in_doubt else _SOMEWHAT)

    @extended_reals()
    def of_all(self, rows: Index, ages: Array, horizon: Spans) -> Predictive:
        """One distribution, under which these rows expect as many failures as under their own."""
        population = self.population
        laws, count = self._laws_of(population), population.regression.rows.count[rows]
        hazards = np.exp(laws.log_hazards_ahead(ages, horizon, self._waits(rows)))
        weights = count * hazards / (count @ hazards)
        if not is_repaired(population.data):  # Then a unit's chance of failing levels off at 1.
            risks = np.exp(laws.log_risks(rows).clip(-300, 300))
            own, mean = count @ -np.expm1(-risks * hazards), weights @ risks

            def excess(log_factor: Array) -> Array:
                return np.array([count @ -np.expm1(-np.exp(log_factor) * mean * hazards)]) - own

            ends = np.log([[risks.max() / mean], [risks.min() / mean]])
            weights *= np.exp(find_root(excess, *ends, 1e-4))
        alike = np.isin(self._strata, self._strata[rows])
        return self._predictive(lambda own: self._laws_of(own).of_all(rows, weights), alike)

    @lazy
    def _strata(self) -> Index:
        """For each row, its combination of labels."""
        fit = self.population.regression
        codes = [term.codes for term in fit.structure.terms if isinstance(term, Labels)]
        return patterns_of(codes, len(fit.rows.count))[0]

    def greatest_ages(self, rows: Index) -> Array:
        """On record, among the units that share each row's labels."""
        greatest = np.zeros(self._strata.max() + 1)
        np.maximum.at(greatest, self._strata, self.population.regression.rows.exits)
        return greatest[self._strata[rows]]

    def of_each(self, rows: Index) -> Predictive:
        """Its laws have a column for each row."""
        return self._predictive(
            lambda own: self._laws_of(own).of_each(rows), np.ones(1, dtype=bool)
        )

    def log_risks(self, rows: Index) -> Array:
        return self._laws_of(self.population).log_risks(rows)

    def _predictive(self, pick: Callable[[Population], ModelAverage], alike: Mask) -> Predictive:
        """Beyond the ages of the rows that are `alike`, its figures count as extrapolated."""
        pooled, origin = self.pooled, Origin.EFFECTS
        if pooled.informed and self.named != LOGNORMAL:
            origin = Origin.PRIOR
        elif self.modes:
            origin = Origin.COMPETING_RISKS
        data, rows = pooled.data, pooled.population.regression.rows
        if not alike.all() and (rows.count * rows.lower)[alike].any():
            data = derived(data, rows.take(alike))
        return Predictive(origin, data, pooled.confidence, self.reported, self._average(pick))

    def _average(self, pick: Callable[[Population], ModelAverage]) -> ModelAverage:
        population = self.population
        if not self.modes:
            return pick(population)
        modes = {name: pick(mode) for name, mode in self.modes.items()}
        return competing_risks(modes, population.data.whole, population.seed)

    def _laws_of(self, population: Population) -> RegressionPosterior:
        if self.named == LOGNORMAL:
            return population.lognormal_unit_laws
        return population.unit_laws(self.named is not None, self.pooled.prior_in_use)

    def cohorts(self, rows: Index, apart: Index) -> list[Index]:
        """Positions of the rows, in sets of nearly equal risk and of one value of `apart`."""
        risks, log_waits, size = self.log_risks(rows), np.log(self._waits(rows)), len(rows)
        kinds = patterns_of([apart, np.round(risks, 9), np.round(4 * log_waits)], size)[0]
        by_labels = patterns_of([apart, self._strata[rows]], size)[0]
        if kinds.max() >= max(_MOST_COHORTS, by_labels.max() + 1):
            # Narrow bands where most failures will come from, and one for units that hardly count.
            bands = max(3, _MOST_COHORTS // len(np.unique(apart)))
            floor = max(risks.min(), logsumexp(risks) - np.log(size) - 3)
            band = np.floor((risks - floor) / (risks.max() - floor + 1e-9) * bands).clip(0)
            kinds = patterns_of([apart, band, np.round(log_waits)], size)[0]
        return [np.flatnonzero(kinds == kind) for kind in np.unique(kinds)]

    def _waits(self, rows: Index) -> Array:
        fit = self.population.regression
        return recent_waits(fit.rows, rows).clip(1e-3) if fit.structure.idle else np.ones(len(rows))

    def representatives(
        self, rows: Index, ages: Array, horizon: Spans
    ) -> tuple[Index, Index, Array]:
        """Positions of a few of the rows, the one that stands for each row, and the log of each
        row's hazard over that one's. Up to _MOST_DISTINCT different units stand for themselves."""
        risks = self.log_risks(rows)
        axes = [np.log1p(ages), np.log1p(horizon + 0 * ages), risks, np.log(self._waits(rows))]
        strata = np.unique(self._strata[rows], return_inverse=True)[1]
        like = cells_of(strata, np.column_stack(axes), np.ones(len(rows)), _MOST_DISTINCT)
        chosen = np.unique(like, return_index=True)[1]
        hazards = risks + self._log_hazards_ahead(ages, horizon)
        return chosen, like, np.nan_to_num(hazards - hazards[chosen][like])

    @extended_reals()
    def _log_hazards_ahead(self, ages: Array, horizon: Spans) -> Array:
        """Under the fitted Weibull shape, up to a constant."""
        beta = np.exp(self.population.regression.usable[SHAPE])
        stop = ages + np.maximum(horizon, 1e-6)
        return beta * np.log(stop) + np.log(-np.expm1(beta * np.log(ages / stop)))

    @extended_reals()
    def reasons(self, rows: Index, ages: Array, horizon: Spans) -> np.ndarray:
        """For each row, the two things at most that put its risk above that of a usual unit."""
        words, logs = zip(*self._causes(rows, ages, horizon), strict=True)
        excess = np.array([own - np.quantile(own, _USUAL) for own in logs])
        names = np.array([np.broadcast_to(np.array(own, dtype=object), len(rows)) for own in words])
        names[excess <= _WORTH_NAMING] = ""
        order = np.argsort(-excess, axis=0, kind="stable")[:2]
        first, second = np.take_along_axis(names, order, axis=0)
        return np.where(second == "", first, first + " and " + second)

    def _causes(self, rows: Index, ages: Array, horizon: Spans) -> Iterator[tuple[Words, Array]]:
        """Each with what it adds to the log of the rows' hazards."""
        fit, laws = self.population.regression, self._laws_of(self.population)
        for name, logs in laws.log_risks_by_term(rows).items():
            yield self._names(fit.covariates.terms[name], rows), logs
        yield "its record", np.log(fit.frailties[rows])
        ahead, waits = partial(laws.log_hazards_ahead, ages, horizon), self._waits(rows)
        usage = np.log(np.maximum(horizon + 0 * ages, 1e-6))
        yield "its age", ahead(np.median(waits)) - usage
        yield "its usage", usage
        if fit.structure.idle:
            yield "its test interval", ahead(waits) - ahead(waits.min())

    def _names(self, term: Term, rows: Index) -> np.ndarray:
        if isinstance(term, Labels):
            words, codes = [phrase(term, name) for name in term.names], term.codes[rows]
        else:
            values, codes = np.unique(rounded(term, term.values[rows]), return_inverse=True)
            words = [phrase(term, "blank" if np.isnan(own) else as_given(own)) for own in values]
        return np.array(words, dtype=object)[codes]

    def describe(self, rows: Index) -> str:
        """What the units of a cohort have in common, such as "lot B, load 1.2 to 1.6"."""
        fit, said = self.population.regression, []
        for term in fit.structure.terms:
            if isinstance(term, Labels):
                names = term.used(rows)
                is_common = len(names) == 1 and not isinstance(term, Crossed)
                said += [phrase(term, names[0])] if is_common else []
            elif not np.isnan(term.values[rows]).all():
                said.append(phrase(term, _span(rounded(term, term.values[rows]))))
        if fit.structure.idle:
            said.append(f"tested every {_span(np.round(self._waits(rows)))} days")
        if fit.structure.frailty:
            said.append(
                f"{_span(np.round(fit.frailties[rows], 1))} times the usual risk by its record"
            )
        return ", ".join(said) or "the other units"


def _span(values: Array) -> str:
    low, high = (as_given(float(end(values))) for end in (np.nanmin, np.nanmax))
    return low if low == high else f"{low} to {high}"
