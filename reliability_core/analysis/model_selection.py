"""Model selection: which model to use. Every rule and threshold of that choice is in this file.

One rule rests on the Inverse Pólya's ζ/α, which the paper reads as a measure of ageing.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from reliability_core.ageing.verdict import Ageing
from reliability_core.data.life_data import LifeData
from reliability_core.inference import quantities
from reliability_core.inference.fit import Fit
from reliability_core.inference.goodness import DOUBT, SIGNIFICANCE
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, STANDARD, fitting_of, law_of
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.model import Model, story_of
from reliability_core.numerics.arrays import extended_reals
from reliability_core.repairable import repair_of
from reliability_core.wording import bounds, counted, number, p_value, percent

PRACTICAL_GAP = 0.05
TIGHT_BETA = (0.85, 1.15)
LOW_AGEING_BETA = 1.5
AS_GOOD_AIC = 2.0
AS_GOOD_AIC_IF_MAINTAINED = 4.0
BETTER_AIC = 4.0
CLEARLY_BETTER_AIC = 6.0
PLAUSIBLE_AIC = 6.0
FEW_FAILURES = 20
HEAVY_CENSORING = 0.8

RULES = (
    "A further shape (lognormal, weak share, two modes or a growing urn), if its AIC is the best, "
    f"and at least {CLEARLY_BETTER_AIC:g} below that of every simpler model. Its wear must not be "
    "a mere step.",
    f"The geometric model, if the interval of β contains 1 and lies within {TIGHT_BETA[0]:g} to "
    f"{TIGHT_BETA[1]:g}.",
    "The Inverse Pólya model, if ζ/α is above 0 and at most 1, and either ageing is shown to slow "
    f"down, with β up to {LOW_AGEING_BETA:g} and an AIC at most {AS_GOOD_AIC:g} above W1's, or its "
    f"AIC is {BETTER_AIC:g} below W1's and no risk that speeds up fits better. Where maintenance "
    f"is known to slow ageing, any β from 1 to 2 will do, and the AIC may be "
    f"{AS_GOOD_AIC_IF_MAINTAINED:g} above.",
    f"The continuous Weibull, if its β, B10 and MTTF are all within {PRACTICAL_GAP:.0%} of W1's, "
    "or if the lifetimes are not whole numbers.",
    "Otherwise the discrete Weibull (W1).",
)
"""In order: the first that holds is recommended. If the data reject it, that is said first."""

PATH = [
    ("Does a further shape fit clearly better?", "Lognormal, weak share, two modes or an urn"),
    ("Is the risk as good as constant?", "Geometric"),
    ("Is ageing low, and shown to slow down?", "Inverse Pólya"),
    ("Does counting whole demands change next to nothing?", "Continuous Weibull"),
    ("Otherwise", "Discrete Weibull (W1)"),
]
"""The same rules, each as a question and the model that a yes leads to."""
TABLE_1 = (
    ("Rejuvenation", 0.9, 0.0, 1e-5),
    ("No ageing", 1.0, 8e-5, 1e-4),
    ("Soft decelerated ageing", 1.2, 5.8e-4, 7e-4),
    ("Classical decelerated ageing (1)", 1.5, 2.6e-3, 3.2e-3),
    ("Classical decelerated ageing (2)", 1.8, 2e-2, 4e-2),
    ("Non-accelerated ageing", 2.0, 0.25, 0.35),
    ("Accelerated ageing", 2.25, 1.28, 1.35),
    ("Strongly accelerated ageing", 2.5, 1.48, 1.85),
)
"""Table 1 of Pasanisi et al.: scenario, Weibull β, and the printed range of the IPD's ζ/α."""

RATIO_CAVEAT = (
    "ζ/α is a rate per demand and falls roughly as 1/η, so the paper's bands cannot diagnose "
    "ageing: the same β gives very different ratios for short and for long lives."
)


@dataclass(frozen=True)
class Recommendation:
    """Which model to use, and why.

    Attributes:
        model: Its key, or None when β has no estimate and so no model can be defended.
        adequate: Whether it passes the test of fit, or None if that cannot be tested.
        headline: The advice in a sentence.
        reasons: Why it was chosen.
        why_not: Why each other model was not, by key.
        caveats: What to bear in mind when using it.
        gaps: The continuous Weibull's β, B10 and MTTF relative to W1's, less 1.
    """

    model: str | None
    adequate: bool | None
    headline: str
    reasons: tuple[str, ...]
    why_not: Mapping[str, str]
    caveats: tuple[str, ...]
    gaps: Mapping[str, float]


@dataclass(frozen=True)
class Evidence:
    data: LifeData
    fits: Mapping[str, Fit]
    no_estimate: Mapping[str, str]
    ageing: Ageing
    maintained: bool
    margin: float
    """The log-likelihood by which a rival shape must lose to be excluded."""

    @property
    def candidates(self) -> dict[str, Fit]:
        """The fits that the rules consider. Any others are there because they were asked for."""
        keys = [family.key for family in usual_families(self.data)]
        return {key: fit for key, fit in self.fits.items() if key in keys}

    def tested(self, key: str) -> Fit:
        """The fit whose test speaks for this model: a density cannot be tested on whole numbers."""
        return self.fits["weibull1" if key == "weibull" and "weibull1" in self.fits else key]

    def rejected(self, key: str) -> bool:
        return self.tested(key).goodness.adequate is False

    def rejection(self, key: str) -> str:
        return f"The data reject it ({p_value(self.tested(key).goodness.p_value or 0)})."

    @lazy
    @extended_reals()
    def gaps(self) -> dict[str, float]:
        if not {"weibull", "weibull1"} <= self.fits.keys():
            return {}
        models = self.fits["weibull"].model, self.fits["weibull1"].model
        # On the linked scale, a B-life is not yet rounded up to a whole demand.
        logs = {
            name: [quantities.named(model, name).of(law_of(model)).item() for model in models]
            for name in ("beta", "b10", "mttf")
        }
        return {name: float(np.expm1(ours - exact)) for name, (ours, exact) in logs.items()}

    @property
    def gaps_matter(self) -> bool:
        return not all(abs(gap) <= PRACTICAL_GAP for gap in self.gaps.values())

    def is_ranked(self, key: str) -> bool:
        """Whether its AIC is on the scale of the rest: a density cannot rank with probabilities."""
        return self.fits[key].law.discrete == self.data.whole

    @property
    def best_simple(self) -> Fit | None:
        return best_simple(self.fits)

    def plausible(self) -> list[str]:
        """The ranked models that the data leave standing."""
        simple = self.best_simple.aic if self.best_simple else np.inf

        def stands(key: str, fit: Fit) -> bool:
            if FAMILIES[key] in STANDARD:
                return fit.aic <= simple + PLAUSIBLE_AIC and not self.rejected(key)
            return fit.aic < simple and not fit.is_step  # It is not tested: that is slow.

        return [k for k, fit in self.candidates.items() if self.is_ranked(k) and stands(k, fit)]


def best_simple(fits: Mapping[str, Fit]) -> Fit | None:
    simple = [fits[family.key] for family in STANDARD if family.key in fits]
    ranked = [fit for fit in simple if fit.law.discrete == fit.data.whole]
    return min(ranked, key=lambda fit: fit.aic, default=None)


def families_for(failures: int) -> list[type[Model]]:
    """Those that so many failures can support."""
    return [*STANDARD, *(f for f in EXTENDED if failures >= fitting_of(f).enough_failures)]


def usual_families(data: LifeData) -> list[type[Model]]:
    """Those that an analysis fits unasked."""
    families = families_for(data.failures)
    if repair_of(data).keeps_age:
        return [family for family in families if not fitting_of(family).describes_units]
    return families


_Ruling = tuple[bool, str]
"""Whether a rule holds, and why or why not."""


def no_recommendation(reason: str, why_not: Mapping[str, str]) -> Recommendation:
    return Recommendation(None, None, "No model can be recommended", (reason,), why_not, (), {})


def recommend(evidence: Evidence) -> Recommendation:
    why_not = dict(evidence.no_estimate)
    if not evidence.fits.keys() & ({"weibull1"} if evidence.data.whole else {"weibull"}):
        reason = "It has an estimate, but nothing in the data can confirm the ageing it assumes."
        why_not |= dict.fromkeys(evidence.fits, reason)
        return no_recommendation(evidence.ageing.detail, why_not)

    further = [fit for fit in evidence.candidates.values() if type(fit.model) in EXTENDED]
    further.sort(key=lambda fit: fit.aic)
    rulings = {fit.model.key: _further_shape(evidence, fit) for fit in further}
    rulings |= {key: rule(evidence) for key, rule in _SIMPLE_RULES.items() if key in evidence.fits}
    chosen = _first_that_fits(evidence, [key for key, (holds, _) in rulings.items() if holds])
    for key, (holds, reason) in rulings.items():
        if key != chosen:
            why_not[key] = _passed_over(evidence, key, chosen) if holds else reason
    for key in evidence.fits.keys() - rulings.keys():
        why_not[key] = "It was fitted on request, and takes no part in the choice."
    for family in set(EXTENDED) - set(usual_families(evidence.data)):
        needed, seen = fitting_of(family).enough_failures, evidence.data.failures
        why_not[family.key] = f"Its parameters need {needed} failures; there are {seen}."
        if seen >= needed:
            why_not[family.key] = "It describes units that fail once."

    goodness = evidence.tested(chosen).goodness
    label = FAMILIES[chosen].label
    headline = f"Recommended model: {label}"
    reasons: tuple[str, ...] = (rulings[chosen][1], _test_result(evidence, chosen))
    if FAMILIES[chosen] in EXTENDED:
        reasons = (
            f"{story_of(evidence.fits[chosen].model, evidence.data.unit)} {reasons[0]}".strip(),
            reasons[1],
        )
    if goodness.adequate is False:
        simple = [family.key for family in STANDARD if family.key in evidence.fits]
        scope = (
            "No model fits"
            if all(map(evidence.rejected, [*simple, *evidence.plausible()]))
            else "No suitable model fits"
        )
        headline = f"{scope} these data"
        reasons = (reasons[1], f"For a rough description only, use the {label} model.", reasons[0])
    why_not = {key: why_not[key] for key in FAMILIES if key in why_not}
    caveats = tuple(_caveats(evidence, chosen))
    return Recommendation(
        chosen, goodness.adequate, headline, reasons, why_not, caveats, evidence.gaps
    )


def _first_that_fits(evidence: Evidence, holding: list[str]) -> str:
    """A rejected shape gives way to a model that fits, unless that is a further and worse shape."""
    best = evidence.fits[holding[0]]
    for key in holding:
        outclassed = FAMILIES[key] in EXTENDED and beats(best, evidence.fits[key])
        if not outclassed and not evidence.rejected(key):
            return key
    return holding[0]


def _further_shape(evidence: Evidence, fit: Fit) -> _Ruling:
    rival = evidence.best_simple
    assert rival is not None
    scores = f"AIC {fit.aic:,.1f} against {rival.aic:,.1f} for the {rival.model.label} model"
    if fit.is_step:
        return False, "Its wear is an abrupt step, with no finite estimate."
    if not beats(fit, rival):
        return False, f"It is not clearly better: {scores}."
    return True, f"It fits clearly better than any simpler model: {scores}."


def beats(fit: Fit, rival: Fit) -> bool:
    return fit.aic <= rival.aic - CLEARLY_BETTER_AIC and not fit.is_step


def _geometric(evidence: Evidence) -> _Ruling:
    beta = evidence.ageing.beta
    assert beta is not None
    interval = f"the interval of β ({bounds(beta.low, beta.high)})"
    if not beta.low <= 1 <= beta.high:
        return False, f"It assumes a constant risk, which {interval} rules out."
    if beta.low < TIGHT_BETA[0] or beta.high > TIGHT_BETA[1]:
        return False, f"It assumes a constant risk, and {interval} is too wide to rely on that."
    if evidence.rejected("geometric"):
        return False, evidence.rejection("geometric")
    return True, f"The risk is as good as constant: {interval} is tight around 1."


def _inverse_polya(evidence: Evidence) -> _Ruling:
    fit, ageing = evidence.fits["inverse_polya"], evidence.ageing
    assert ageing.beta is not None
    beta, lag = ageing.beta.value, fit.aic - evidence.fits["weibull1"].aic
    ratio = describe_ratio(fit.model)
    scores = f"AIC {fit.aic:,.1f} against W1's {evidence.fits['weibull1'].aic:,.1f}"

    def against(reason: str) -> _Ruling:
        return False, f"{reason} {_optimism(evidence)}".strip()

    if not 0 < wear_ratio(fit.model) <= 1:
        return against(ratio)
    if lag > (AS_GOOD_AIC_IF_MAINTAINED if evidence.maintained else AS_GOOD_AIC):
        return against(f"It fits worse: {scores}.")
    if evidence.rejected("inverse_polya"):
        return against(evidence.rejection("inverse_polya"))
    log_ratio = fit.loglik - (w1 := evidence.fits["weibull1"]).loglik
    if (
        lag <= -BETTER_AIC
        and ageing.established
        and w1.shape_constrained.convex < log_ratio + evidence.margin
    ):
        grounds = "The risk rises steadily, no risk that speeds up fits better"
    elif evidence.rejected("weibull1"):
        return against(f"The data reject W1, and this is not shown to be the cure: {scores}.")
    elif ageing.verdict == "decelerated" and beta <= LOW_AGEING_BETA:
        grounds = f"Ageing is low and decelerated (β = {number(beta)})"
    elif evidence.maintained and 1 < beta <= 2 and not _rises_late(ageing):
        grounds = f"Maintenance is known to keep ageing decelerated, β = {number(beta)} agrees"
    else:
        return against(
            f"It needs low ageing that does not speed up, which is not shown (β = {number(beta)})."
        )
    return True, f"{grounds}, and this model fits about as well or better: {scores}. {ratio}"


def _rises_late(ageing: Ageing) -> bool:
    return ageing.late_rise is not None and ageing.late_rise.status == "found"


def _weibull(evidence: Evidence) -> _Ruling:
    if "weibull1" not in evidence.fits:
        return True, "The lifetimes are not whole numbers, and no other shape is clearly better."
    if not evidence.gaps_matter:
        return (
            True,
            f"It gives the discrete Weibull's answers for practical purposes: {_gaps(evidence)}.",
        )
    return False, f"It departs from the discrete Weibull: {_gaps(evidence)}."


def _weibull1(evidence: Evidence) -> _Ruling:
    if not evidence.gaps:
        return True, "The continuous Weibull has no estimate here."
    return True, (
        f"Counting in whole {evidence.data.unit} matters here, and the continuous Weibull departs "
        f"from it: {_gaps(evidence)}."
    )


_SIMPLE_RULES: dict[str, Callable[[Evidence], _Ruling]] = {
    "geometric": _geometric,
    "inverse_polya": _inverse_polya,
    "weibull": _weibull,
    "weibull1": _weibull1,
}


def _gaps(evidence: Evidence) -> str:
    beta, b10, mttf = (percent(round(abs(gap), 4), 2) for gap in evidence.gaps.values())
    return f"β differs by {beta}, B10 by {b10} and the MTTF by {mttf}"


def _passed_over(evidence: Evidence, key: str, chosen: str) -> str:
    """Why a model whose own rule holds gives way to another."""
    earlier = FAMILIES[key] in STANDARD or evidence.fits[key].aic < evidence.tested(chosen).aic
    if earlier and evidence.rejected(key):
        return evidence.rejection(key)
    if key == "weibull1" and chosen == "weibull":
        return (
            "It would do as well, but the continuous Weibull is what other tools and readers know."
        )
    rival = evidence.tested(key)
    scores = f"AIC {rival.aic:,.1f} against {evidence.fits[chosen].aic:,.1f}"
    if beats(evidence.fits[chosen], rival):
        return f"It fits clearly worse than the recommended model: {scores}."
    if rival.model.key != key:
        return f"It stands in for W1, which is no clear gain on the recommended model: {scores}."
    return f"It is no clear gain on the recommended model: {scores}."


def _optimism(evidence: Evidence) -> str:
    """How the IPD's extrapolation compares with W1's, where that is on the unsafe side."""
    w1, ipd = evidence.fits["weibull1"].model, evidence.fits["inverse_polya"].model
    age = float(max(w1.ppf(0.9), np.ceil(evidence.data.largest)))
    if not np.isfinite(age) or ipd.cdf(age) > w1.cdf(age) - 0.02:
        return ""
    return (
        f"Beyond the data it is optimistic: by {number(age)} {evidence.data.unit} it has "
        f"{percent(ipd.cdf(age), 2)} failed, where W1 has {percent(w1.cdf(age), 2)}."
    )


def _test_result(evidence: Evidence, chosen: str) -> str:
    goodness = evidence.tested(chosen).goodness
    if goodness.p_value is None:
        return f"Its fit could not be tested. {goodness.note}"
    if goodness.p_value >= SIGNIFICANCE:
        return f"The test of fit does not reject it ({p_value(goodness.p_value)})."
    return (
        f"The failures do not follow the {FAMILIES[chosen].label} model "
        f"({p_value(goodness.p_value)}), so its own verdict and figures are unreliable. "
        "Look for early defects, several failure modes or mixed populations, and analyse them "
        "apart."
    )


def _caveats(evidence: Evidence, chosen: str) -> list[str]:
    data, model = evidence.data, evidence.fits[chosen].model
    caveats = []
    p = evidence.tested(chosen).goodness.p_value
    if p is not None and SIGNIFICANCE <= p < DOUBT:
        caveats.append(f"The fit is doubtful ({p_value(p)}): check the probability plot.")
    if data.failures < FEW_FAILURES:
        caveats.append(
            f"With only {counted(data.failures, 'failure')}, decide on the intervals and not on "
            "the estimates. A wrong model could go unnoticed."
        )
    if repair_of(data).keeps_age:
        caveats.append("B-lives and the MTTF are those of a new unit, up to its first failure.")
    elif data.survivors >= HEAVY_CENSORING * data.units:
        caveats.append(
            f"{percent(data.survivors / data.units, 2)} of the units are still running, so the "
            "data describe early life only."
        )
    if np.isinf(model.mean()):
        caveats.append(
            f"The data end at {number(data.largest)} {data.unit}: they cannot show that the other "
            "units never fail."
        )
    elif model.sf(data.largest) > 0.05:
        beyond = "B10 and the MTTF are" if model.cdf(data.largest) < 0.1 else "the MTTF is"
        caveats.append(
            f"The data end at {number(data.largest)} {data.unit}: {beyond} extrapolated."
        )
    if data.earliest:
        caveats.append(
            f"No unit was on record before {number(data.earliest)} {data.unit}, so the life of a "
            "new unit is extrapolated."
        )
    if chosen == "inverse_polya" and (optimism := _optimism(evidence)):
        caveats.append(optimism)
    return caveats


def wear_ratio(model: InversePolya) -> float:
    """ζ/α: the wear from one demand against the risk when new. Above 1 it is implausible."""
    return model.zeta / model.alpha if model.alpha else math.inf


def describe_ratio(model: InversePolya) -> str:
    ratio = wear_ratio(model)
    if ratio == 0:
        return "ζ/α is 0: the Inverse Pólya fit finds no wear, and is the geometric model."
    if ratio <= 1:
        return f"ζ/α is {number(ratio)}, within the range that is physically plausible (up to 1)."
    size = "infinite, since α = 0" if math.isinf(ratio) else number(ratio)
    return (
        f"ζ/α is {size}. Above 1, a single demand adds more risk than a new unit has, which is "
        "physically implausible."
    )
