"""The numbers behind Explore, the ageing map and the tour.

That includes fitting by eye: the data to lay under the curves, and a score for any parameters.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.model_selection import TABLE_1
from reliability_core.inference.empirical import BinnedHazard, EmpiricalCurve, binned_hazard
from reliability_core.inference.quantities import Estimate
from reliability_core.likelihood.terms import Terms
from reliability_core.models import inflection, law_of
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.model import DiscreteModel, Model, is_discrete
from reliability_core.models.urn import Urn, log_added
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, column, extended_reals, possible_ages
from reliability_core.numerics.roots import find_root
from reliability_core.wording import number, percent

_MATTERS = 0.01
_SAME_SCORE = 0.005


_TABLE_2: dict[str, tuple[Model, ...]] = {
    "Fast ageing: the Inverse Pólya falls behind": (
        Weibull1(306.814, 2.32),
        Weibull(320.58, 2.32),
        InversePolya(7.037e-12, 1.349e-5),
    ),
    "Hardly any ageing: all three agree": (
        Weibull1(1530.139, 1.122),
        Weibull(1510.25, 1.124),
        InversePolya(5.601e-4, 1.774e-19),
    ),
}
_SCENARIOS = {f"{name.split(' (')[0]}, β = {rest[0]:g}": rest for name, *rest in TABLE_1}


def preset_names() -> list[str]:
    return [*_TABLE_2, *_SCENARIOS]


def preset(name: str) -> tuple[Model, ...]:
    """The fits of the paper's Table 2, or a scenario of its Table 1.

    A scenario is W1 at η = 1000, and the IPD with the printed ζ/α and the same mean life.
    """
    if name in _TABLE_2:
        return _TABLE_2[name]
    beta, low, high = _SCENARIOS[name]
    w1 = Weibull1(1000, beta)
    return w1, _with_mean((low + high) / 2, w1.mean())


def _with_mean(ratio: float, mean: float) -> InversePolya:
    def excess(log_alpha: Array) -> Array:
        alpha = math.exp(log_alpha.item())
        return column(math.log(InversePolya(alpha, ratio * alpha).mean() / mean))

    alpha = math.exp(find_root(excess, column(-16), column(-5), 1e-4).item())
    return InversePolya(float(f"{alpha:.3g}"), float(f"{ratio * alpha:.3g}"))


@dataclass(frozen=True)
class Portrait:
    mttf: float
    b10: float
    median: float
    b99: float
    """Among the units that ever fail."""
    first_risk: float
    ageing: str
    inflection: float | None


@lru_cache(maxsize=64)
def portrait(model: Model) -> Portrait:
    (b10, median), (b99,) = model.ppf([0.1, 0.5]), _among_failing(model, [0.99])
    turn = _inflection(model)
    shape = "accelerated ageing" if turn else _shape_of_risk(model)
    return Portrait(model.mean(), b10, median, b99, model.cdf(1), shape, turn)


def _among_failing(model: Model, shares: list[float]) -> Array:
    return model.ppf(np.multiply(shares, model.cdf(1e299)))


@extended_reals()
def _shape_of_risk(model: Model) -> str:
    """In words, from the hazard over the ages at which nearly all failures come."""
    first, last = np.clip(_among_failing(model, [0.005, 0.995]), 1e-300, 1e300)
    ages = np.geomspace(first, max(last, 3 * first), 40)
    ages = np.unique(np.round(ages)) if isinstance(model, DiscreteModel) else ages
    hazard = model.hazard(ages)
    steps = np.diff(hazard)
    rises, falls = steps > 1e-12 * hazard[1:], steps < -1e-12 * hazard[1:]
    if rises.any() and falls.any():
        return "rising, then falling risk" if rises.argmax() < falls.argmax() else "bathtub"
    if not rises.any():
        return "falling risk" if falls.any() else "constant risk"
    slopes = steps / np.diff(ages)
    if np.allclose(slopes, slopes[0], rtol=1e-9, atol=0):
        return "steady ageing"
    return "accelerated ageing" if slopes[1] > slopes[0] else "decelerated ageing"


def _inflection(model: Model) -> float | None:
    try:
        turn = model.inflection()
        return None if turn is None else float(turn)
    except OverflowError:
        return math.inf


def describe_inflection(model: Model, fitted: bool = False) -> str:
    """One sentence on where the hazard stops speeding up, and whether that matters.

    Of a fitted model it speaks of the curve alone: what the units do is for the verdict to say.
    """
    turn = _inflection(model)
    if turn is None:
        if isinstance(model, Weibull1) and model.beta > 2 and not fitted:
            threshold = number(Weibull1.inflection_threshold(model.beta))
            return (
                f"There is no inflection: with η below η₀ = {threshold} the hazard is concave from "
                "the start, although β is above 2."
            )
        if fitted:
            return "The fitted hazard has no inflection."
        return "There is no inflection: the hazard does not begin by rising ever faster."
    alive = float(model.sf(turn))
    subject = "The fitted hazard" if fitted else "The hazard"
    opening = f"{subject} turns from convex to concave at demand {number(turn)}"
    if alive >= _MATTERS:
        who, lesson = f"{percent(alive)} of units survive", "they will see ageing slow down"
    elif alive < 1e-6:
        who, lesson = (
            "fewer than one unit in a million survives",
            "in practice ageing only speeds up",
        )
    else:
        who, lesson = f"only {percent(alive, 2)} survive", "in practice ageing only speeds up"
    return f"{opening}, which {who}." if fitted else f"{opening}, which {who}: {lesson}."


@extended_reals()
def curves(model: Model, ages: Array, roy_gupta: bool) -> tuple[Array, Array]:
    """Hazard and probability (or density) at ages above 0."""
    hazard = model.hazard(ages)
    if isinstance(model, DiscreteModel):
        chance = model.pmf(ages)
        hazard = (
            law_of(model).cumhaz_between(ages[None, :] - 1, ages[None, :])[0]
            if roy_gupta
            else hazard
        )
    else:
        chance = np.exp(model.logsf(ages) + law_of(model).loghazard(ages[None, :])[0])
    return np.where(np.isfinite(hazard), hazard, np.nan), chance


@lru_cache(maxsize=32)
def outline_of_risk(model: Model) -> tuple[Array, Array]:
    """The hazard over nearly all of life, with both scaled to end at 1."""
    end = max(portrait(model).b99, 4.0)
    ages = np.linspace(end / 60, end, 60)
    ages = possible_ages(ages, isinstance(model, DiscreteModel))
    hazard = model.hazard(ages)
    return ages / ages[-1], hazard / hazard.max() * (0.5 if np.ptp(hazard) < 1e-9 else 1)


def steady_limit(needed: float, current: float | None) -> float:
    """An axis limit that moves only when the curves leave it or shrink into a corner."""
    if current is not None and 0.2 * current <= needed <= 1.15 * current:
        return current
    needed = min(max(needed, 1e-300), 1e300) if math.isfinite(needed) else 1.0
    decade = 10.0 ** math.floor(math.log10(1.25 * needed))
    return next(decade * k for k in (1, 1.5, 2, 3, 5, 7.5, 10) if decade * k >= 1.25 * needed)


def span_needed(models: Sequence[Model]) -> float:
    """The ages that show these models' lives, without one slow model squashing the rest."""
    lives = [portrait(model).b99 for model in models]
    least = 4 if any(isinstance(model, DiscreteModel) for model in models) else 1e-300
    return float(np.clip(min(max(lives), 5 * min(lives)), least, 1e15))


def height_needed(values: Sequence[Array]) -> float:
    """The height of the tallest curve, ignoring a spike over the first few points."""
    tops = [np.nanmax(v[len(v) // 70 :], initial=0.0) for v in values]
    return float(max(min(max(tops), 8 * min(tops)), max(tops) / 1e4)) or 1.0


@extended_reals()
def largest_gap(eta: float, beta: float) -> tuple[float, float]:
    """The demand at which W1's probability is furthest from the Weibull density, and that gap."""
    discrete, continuous = Weibull1(eta, beta), Weibull(eta, beta)
    spread = np.minimum(discrete.ppf(np.linspace(0, 1, 400)[1:-1] ** 3), 1e15)
    n = np.unique(np.concatenate([np.arange(1.0, 50), spread, spread + 1]))
    for _ in range(4):
        gaps = np.abs(discrete.pmf(n) - continuous.pdf(n))
        best = int(np.nanargmax(gaps))
        found = float(n[best]), float(gaps[best])
        near = np.linspace(n[max(best - 1, 0)], n[min(best + 1, len(n) - 1)], 200)
        n = np.union1d(np.round(near), found[0])
    return found


def mean_between(model: Weibull1) -> tuple[float, float, float]:
    """W1's MTTF, and its two bounds from the continuous Weibull."""
    continuous = Weibull(model.eta, model.beta).mean()
    return model.mean(), continuous, continuous + 1


@extended_reals()
def isolines(beta: float) -> tuple[Array, Array, Array, Array]:
    """n and η up to 50, and over them W1's probability and the Weibull density."""
    n, eta = np.arange(1.0, 51), np.linspace(2, 50, 49)
    probability = np.array([Weibull1(value, beta).pmf(n) for value in eta])
    return n, eta, probability, np.array([Weibull(value, beta).pdf(n) for value in eta])


@dataclass(frozen=True)
class UrnContents:
    """An urn of whole or fractional balls, just before a demand."""

    black: float
    red: float
    added: float
    next_addition: float
    risk: float
    rise: float
    """How much higher the risk will be on the following demand."""


@extended_reals()
def urn_contents(model: Urn, demand: int, balls: int = 100) -> UrnContents:
    added = balls * np.exp(np.minimum(log_added(model, np.array([[demand - 1.0, demand]])), 600))[0]
    risk, following = model.hazard([demand, demand + 1])
    black = balls * model.alpha
    return UrnContents(black, balls - black, added[0], added[1] - added[0], risk, following - risk)


@dataclass(frozen=True)
class UrnUnit:
    """One unit, whose demands are draws from an urn."""

    demand: int = 1
    """The one that it failed on, or else its next."""
    has_failed: bool = False

    def after(self, model: Urn, draws: int, seed: tuple[int, ...]) -> "UrnUnit":
        """It stops at the first black ball."""
        demands = self.demand + np.arange(draws)
        black = np.random.default_rng([*seed, self.demand]).random(draws) < model.hazard(demands)
        if black.any():
            return UrnUnit(int(demands[black.argmax()]), True)
        return UrnUnit(self.demand + draws)


def balls_per_dot(contents: UrnContents) -> float:
    """A power of two that keeps the picture of an urn within 400 dots."""
    total = contents.black + contents.red + contents.added
    return 2.0 ** max(0, math.ceil(math.log2(total / 397)))


@dataclass(frozen=True)
class AgeingMap:
    eta: Array
    beta: Array
    inflection: Array
    """(β, η), NaN where the hazard is always concave."""
    survival: Array
    threshold: Array
    """η₀ for each β."""

    def covers(self, model: Weibull1) -> bool:
        return bool(1 <= model.eta <= self.eta[-1] and self.beta[0] <= model.beta <= self.beta[-1])


@lru_cache(maxsize=8)
@extended_reals()
def ageing_map(most_eta: float, betas: tuple[float, float], size: int = 200) -> AgeingMap:
    eta, beta = np.geomspace(1, most_eta, size), np.geomspace(*betas, size)
    turn = inflection.inflections(eta[None, :], beta[:, None])
    survival = np.exp(-((turn / eta) ** beta[:, None]))
    return AgeingMap(eta, beta, turn, survival, inflection.threshold(beta))


def hazard_bend(model: Weibull1) -> tuple[Array, Array, Array]:
    """Demands to well past the inflection, the hazard, and its second difference."""
    turn = _inflection(model) or 0.0
    end = min(max(turn * (1 + 4 / model.beta) if turn else float(model.ppf(0.999)), 10), 1e15)
    n = np.unique(np.round(np.linspace(1, end, 300)))
    bend = inflection.second_difference(np.maximum(n, 3), model.eta, model.beta)
    return n, model.hazard(n), np.where(n >= 3, bend, np.nan)


@dataclass(frozen=True)
class Observed:
    curve: EmpiricalCurve
    bins: BinnedHazard | None
    unit: str
    end: float
    terms: dict[bool, Terms]
    """For continuous models and, where ages are whole, for discrete ones."""

    @property
    def most_failed(self) -> float:
        """The top of an axis that leaves room round the data."""
        return min(1.0, 2 * float(self.curve.cdf.max())) or 1.0

    @property
    def tallest(self) -> float:
        return 2 * float(np.nanmax(self.bins.rate, initial=0.0)) if self.bins else 0.0

    def score(self, model: Model) -> float | None:
        """The log-likelihood. None for a model that counts demands, where ages are not whole."""
        law = law_of(model)
        return self.terms[law.discrete].loglik(law).item() if law.discrete in self.terms else None


def observed(findings: LifeFindings) -> Observed:
    data = findings.data
    terms = {whole: Terms.of(data, whole, condensed=True) for whole in {False, data.whole}}
    bins = binned_hazard(data, findings.confidence.level)
    return Observed(
        findings.empirical, bins, data.unit, max(1.1 * data.largest, 4.0 * data.whole), terms
    )


def standing(seen: Observed, model: Model, bests: list[Model]) -> str:
    """A model's score, against the `bests` of the families on show that are scored alike."""
    if (score := seen.score(model)) is None:
        return "needs whole ages"
    if math.isinf(score):
        return "the data are impossible"
    alike = [best for best in bests if is_discrete(best) == is_discrete(model)]
    scores = {best.key: seen.score(type(best)(**best.params)) or 0.0 for best in alike}
    if model.key not in scores:
        return f"{number(score, 4)}; there is no best fit"
    is_apart = len(alike) < len(bests) and not is_discrete(model)
    if (gap := max(scores.values()) - score) <= _SAME_SCORE:
        verdict = "the best continuous fit" if is_apart else "the best fit"
    else:
        is_at_its_own = scores[model.key] - score <= _SAME_SCORE
        verdict = f"{number(gap, 2)} below the best" + ", and can do no better" * is_at_its_own
    return f"{number(score, 4)}: {verdict}"


def shape_and_age(findings: LifeFindings) -> tuple[Estimate | None, int]:
    """For planning a test of these units: the verdict's β, if any, and an age to ask about."""
    return findings.ageing.beta, math.ceil(float(f"{findings.data.largest / 2:.1g}"))


def best_fit(findings: LifeFindings, key: str) -> Model | str:
    """Or the reason that there is none."""
    outcome = findings.population.outcome(key)
    return outcome if isinstance(outcome, str) else outcome.model


def fitted_models(findings: LifeFindings) -> list[Model]:
    """Those that the analysis gives in full."""
    return [findings.fits[key].model for key in findings.in_full]


def recommended_model(findings: LifeFindings) -> Model | None:
    chosen = findings.recommendation.model
    return findings.fits[chosen].model if chosen else None
