"""Is it ageing? The interval of β proposes a verdict, which keeps what rival shapes leave of it."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import ndtri

from reliability_core.decisions.late_rise import LateRise, find_late_rise
from reliability_core.inference.confidence import METHOD_NAMES, Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.rivals import Rivals
from reliability_core.wording import bounds, number

Verdict = Literal[
    "rejuvenation", "no_evidence", "ageing", "decelerated", "accelerated", "undetermined"
]

VERDICTS: dict[Verdict, tuple[str, str]] = {
    "rejuvenation": (
        "The risk falls with age",
        "lies wholly below 1: young units fail more often than old ones, as with defects present "
        "from new or a mix of weak and strong units",
    ),
    "no_evidence": (
        "These data cannot tell whether it is ageing",
        "contains 1, so a constant risk cannot be ruled out. That does not show that there is no "
        "ageing",
    ),
    "ageing": (
        "It is ageing",
        "lies above 1 but contains 2: the risk grows with age, and the data cannot tell whether "
        "that growth speeds up or slows down",
    ),
    "decelerated": (
        "It is ageing, ever more slowly",
        "lies between 1 and 2, and no risk that speeds up fits as well: the risk grows with age, "
        "and that growth slows down",
    ),
    "accelerated": (
        "It is ageing, ever faster",
        "lies wholly above 2, and no risk that slows down fits as well: the risk grows with age, "
        "and that growth speeds up",
    ),
    "undetermined": ("Ageing cannot be judged from these data", "cannot be estimated"),
}
"""For each verdict, its headline and what it says of the interval of β."""

_UNSETTLED: dict[Verdict, str] = {
    "decelerated": (
        "lies between 1 and 2: the risk grows with age. A risk that speeds up could give the same "
        "β, so the data cannot tell whether that growth slows down"
    ),
    "accelerated": (
        "lies above 2: the risk grows with age. A risk that starts late could give the same β, so "
        "the data cannot tell whether that growth speeds up"
    ),
}


@dataclass(frozen=True)
class Ageing:
    verdict: Verdict
    detail: str
    beta: Estimate | None = None
    model: str | None = None
    method: str | None = None
    late_rise: LateRise | None = None

    @property
    def headline(self) -> str:
        return VERDICTS[self.verdict][0]

    @property
    def established(self) -> bool:
        return self.verdict in ("ageing", "decelerated", "accelerated")


def verdict_for(low: float, high: float) -> Verdict:
    if high < 1:
        return "rejuvenation"
    if low <= 1:
        return "no_evidence"
    if low > 2:
        return "accelerated"
    return "decelerated" if high < 2 else "ageing"


def margin_for(confidence: Confidence) -> float:
    """The log-likelihood by which a rival shape must lose, to be excluded at this level."""
    return float(ndtri(confidence.level) ** 2 / 2)


def judge_ageing(fit: Fit, confidence: Confidence) -> Ageing:
    """The verdict of a Weibull fit. It needs both ends of the interval."""
    confidence, margin = confidence.two_sided, margin_for(confidence)
    beta, late = (
        fit.named("beta", confidence),
        find_late_rise(fit.rivals, fit.data.failures, margin),
    )
    verdict = verdict_for(beta.low, beta.high)
    meaning, rising = VERDICTS[verdict][1], beta.low > 1
    if not rising and late.status == "found":
        verdict, meaning = "ageing", "is an average over all ages, and hides how the risk ends"
    elif not _pace_is_settled(verdict, fit.rivals, late, margin):
        verdict, meaning = "ageing", _UNSETTLED[verdict]
    detail = (
        f"The shape β is {number(beta.value)}. Its {confidence.label}, {_ends(beta)}, {meaning}. "
        f"{late.sentence(rising)}"
    )
    method = METHOD_NAMES[fit.method(confidence.method)]
    return Ageing(verdict, detail.strip(), beta, fit.model.key, method, late)


def agrees(ageing: Ageing, fit: Fit) -> bool:
    """Whether another model's risk does what the verdict says, from the first failures on."""
    data = fit.data
    ages = np.geomspace(data.upper[data.failed].min(), data.largest, 60)
    hazard = fit.model.hazard(np.ceil(ages) if data.whole else ages)
    if ageing.verdict == "rejuvenation":
        return bool(hazard[0] >= hazard.max() / 2 and hazard[-1] <= 1.5 * hazard.min())
    return bool(ageing.established and hazard[-1] >= max(hazard.min() * 1.5, hazard[30:].max() / 2))


def _pace_is_settled(verdict: Verdict, rivals: Rivals, late: LateRise, margin: float) -> bool:
    if verdict == "decelerated":
        return late.status != "found" and rivals.convex < -margin
    return verdict != "accelerated" or rivals.concave < -margin


def _ends(beta: Estimate) -> str:
    """With as many digits as it takes to show on which side of 1 and 2 they lie."""
    digits = 3
    while digits < 7 and {number(beta.low, digits), number(beta.high, digits)} & {
        f"{edge:.{digits - 1}f}" for edge in (1, 2)
    }:
        digits += 1
    if digits > 3:
        return f"{number(beta.low, digits)} to {number(beta.high, digits)}"
    return bounds(beta.low, beta.high)
