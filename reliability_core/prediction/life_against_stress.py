"""How one unit's life follows each stress: the laws, the acceleration factor and the curve."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from reliability_core.analysis.differences import estimate_to_dict
from reliability_core.analysis.new_unit import NewUnit, usual_value
from reliability_core.analysis.own_risks import OwnRisks
from reliability_core.analysis.population_model import OneUnit
from reliability_core.inference import quantities
from reliability_core.inference.average import summary_of
from reliability_core.inference.predictive import Predictive
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array, extended_reals, sums_by, systematic_sample
from reliability_core.regression.accelerated import LOGNORMAL, WEIBULL, AcceleratedFit
from reliability_core.regression.forms import ARRHENIUS, EXPONENTIAL, LAWS, POWER, Form, Stress
from reliability_core.wording import as_given, bounds, number, together

SLOPES = {EXPONENTIAL: "rate", POWER: "exponent", ARRHENIUS: "activation_energy"}
"""What the slope of each relationship is called."""
_LIVES = {WEIBULL: "Weibull", LOGNORMAL: "lognormal"}
_POINTS, _PAIRS = 25, 2000


@extended_reals()
def ratio_of_lives(these: Predictive, against: Predictive, share: float) -> tuple[Array, Array]:
    """Draws of the ratio of two B-lives, and their weights."""
    assert these.draws is not None
    assert against.draws is not None
    averages, b_life = (these.draws, against.draws), quantities.b_life(share, False)
    lives = [own.each(b_life.values)[:, 0] for own in averages]
    weights = [own.weights for own in averages]
    if all(own.shared for own in averages) and np.array_equal(weights[0], weights[1]):
        return lives[0] / lives[1], weights[0]
    rng = np.random.default_rng(these.fit.seed)
    first, second = (rng.permutation(systematic_sample(own, _PAIRS)) for own in weights)
    return lives[0][first] / lives[1][second], np.ones(_PAIRS)


@dataclass(frozen=True)
class StressLaw:
    """One relationship with one life, at the maximum of its likelihood."""

    relationship: str
    life: str
    slope: Estimate | None
    """The fall in log life for each 1 on the relationship's scale. None if it has no estimate."""
    sigma: float
    loglik: float
    weight: float
    of_every_level: bool
    """Otherwise the harshest level has a risk of its own, or the slope changes on the way."""

    @property
    def slope_in_words(self) -> str:
        """For example "activation energy 0.63 eV (0.47 to 0.79)"."""
        if (slope := self.slope) is None:
            return ""
        name = SLOPES[self.relationship].replace("_", " ")
        unit = " eV" if self.relationship == ARRHENIUS else ""
        return f"{name} {number(slope.value)}{unit} ({bounds(slope.low, slope.high)})"

    def to_dict(self) -> dict[str, Any]:
        slopes = {name: estimate_to_dict(None) for name in SLOPES.values()}
        return {
            "relationship": self.relationship,
            "life": self.life,
            **slopes | {SLOPES[self.relationship]: estimate_to_dict(self.slope)},
            "sigma": self.sigma,
            "beta": 1 / self.sigma if self.life == WEIBULL else None,
            "loglik": self.loglik,
            "weight": self.weight,
            "of_every_level": self.of_every_level,
        }


@dataclass(frozen=True, eq=False)
class LifeAgainstStress:
    """The unit's other conditions are held as they are."""

    own_risks: OwnRisks
    unit: NewUnit
    stress: Stress

    @classmethod
    def each_of(cls, unit: OneUnit) -> list[LifeAgainstStress]:
        if unit.own_risks is None:
            return []
        stresses = unit.own_risks.population.effects.structure.stresses
        return [cls(unit.own_risks, unit.conditions, stress) for stress in stresses]

    @property
    def name(self) -> str:
        return self.stress.column

    @property
    def asked(self) -> float:
        return float(self.unit.values[self.name])

    @property
    def is_a_test(self) -> bool:
        """Whether the stress was set, or is what the question is about."""
        return self.stress.was_set or self.name in self.unit.outside

    @lazy
    def laws(self) -> list[StressLaw]:
        """The likeliest first. There are none where the form was rejected."""
        population = self.own_risks.population
        if not self.stress.form.is_straight or population.effects.structure.idle:
            return []
        posterior = population.accelerated(self.own_risks.named)
        by_law: dict[tuple[Form, str], list[tuple[float, AcceleratedFit]]] = {}
        for fit, share in zip(posterior.fits, posterior.shares, strict=True):
            (own,) = (s for s in fit.regression.structure.stresses if s.column == self.name)
            by_law.setdefault((own.form, fit.life), []).append((share, fit))
        laws = []
        for (form, life), fits in by_law.items():
            best = max(fits, key=lambda own: own[0])[1]
            slope = best.slope(self.name, self.own_risks.pooled.confidence)
            weight = sum(share for share, _ in fits)
            laws.append(
                StressLaw(
                    form.relationship,
                    life,
                    slope,
                    best.sigma,
                    best.loglik,
                    weight,
                    form.is_straight,
                )
            )
        return sorted(laws, key=lambda law: -law.weight)

    def _at(self, value: float) -> Predictive:
        values = self.unit.values | {self.name: value}
        return self.own_risks.of_a_new_unit(replace(self.unit, values=values))

    @lazy
    def reference(self) -> float:
        """The harshest level of a test, or else the median."""
        return usual_value(self.own_risks.population.regression, self.stress)

    @lazy
    def acceleration_factor(self) -> Estimate | None:
        """The median life as asked for, as a multiple of that at the `reference`."""
        if self.asked == self.reference:
            return None
        ratios, weights = ratio_of_lives(self._at(self.asked), self._at(self.reference), 0.5)
        return summary_of(ratios, weights, self.own_risks.pooled.confidence.two_sided)

    @lazy
    def grid(self) -> Array:
        """Over the values on record and the one asked for."""
        values, form = np.append(self.stress.values, self.asked), self.stress.form
        space = np.geomspace if form.relationship == POWER else np.linspace
        points = space(np.nanmin(values), np.nanmax(values), _POINTS)
        steps = [np.nextafter(step, np.inf) for step in form.steps]
        return np.unique([*points, self.asked, *form.bends, *form.steps, *steps])

    def curves(self, *shares: float) -> Array:
        """For each B-life, its value and its two bounds at each point of the `grid`."""
        confidence = self.own_risks.pooled.confidence.two_sided
        found = [
            [
                predictive.estimate(quantities.b_life(s, predictive.whole), confidence)
                for s in shares
            ]
            for predictive in map(self._at, self.grid.tolist())
        ]
        ends = [[(own.value, own.low, own.high) for own in point] for point in found]
        return np.transpose(ends, (1, 2, 0))

    def observed(self, failed: bool) -> tuple[Array, Array, Array]:
        """The stress, the age and the number of units, for each distinct pair."""
        rows = self.own_risks.population.regression.rows
        ages = rows.exits
        kept = (rows.failed == failed) & (ages > 0) & ~np.isnan(self.stress.values)
        pairs, which = np.unique(
            [self.stress.values[kept], ages[kept]], axis=1, return_inverse=True
        )
        return pairs[0], pairs[1], sums_by(which, rows.count[kept], pairs.shape[1])

    @property
    def law_in_words(self) -> str:
        if not self.laws:
            return ""
        best, forms = self.laws[0], [form for form in self.stress.forms if form.is_straight]
        names = [LAWS[form.relationship] for form in forms]
        said = f"Life follows '{self.name}' by {names[0]}, as you named it."
        if len(forms) > 1:
            said = f"For '{self.name}', predictions weigh {together(names)} by their fit."
        elif not self.stress.is_named:
            said = f"Life is taken to follow '{self.name}' by {names[0]}."
        if scale := self.stress.form.scale:
            said += f" It is read as a temperature in {scale.capitalize()}."
        usual = next((law for law in self.laws if law.relationship != EXPONENTIAL), best)
        if usual.slope and usual.relationship != EXPONENTIAL:
            levels = "" if usual.of_every_level else ", and apart from the break"
            said += f" With a {_LIVES[usual.life]} life{levels}, it has the {usual.slope_in_words}."
        return said

    @property
    def factor_in_words(self) -> str:
        if (factor := self.acceleration_factor) is None:
            return ""
        return (
            f"Life at {self.name} = {as_given(self.asked)} is {number(factor.value)} times that at "
            f"{as_given(self.reference)} ({bounds(factor.low, factor.high)}). That is the "
            "acceleration factor."
        )

    def to_dict(self) -> dict[str, Any]:
        return {
            "temperature_scale": self.stress.form.scale or None,
            "follows_one_law": self.stress.form.is_straight,
            "laws": [law.to_dict() for law in self.laws] if self.is_a_test else [],
            "reference": self.reference,
            "acceleration_factor": estimate_to_dict(self.acceleration_factor),
        }
