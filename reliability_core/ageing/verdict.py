"""The verdict on ageing: what the interval of the Weibull β proposes, less what rival shapes of
the hazard and other readings of rounded ages leave open.
"""

import re
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtri

from reliability_core.ageing.late_rise import LateRise, find_late_rise
from reliability_core.ageing.shape import Shape, shape_of
from reliability_core.ageing.stopping import cautious_beta
from reliability_core.data.recording import Recording, as_intervals, find_grid, in_steps
from reliability_core.inference.confidence import METHOD_NAMES, Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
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


@dataclass(frozen=True)
class Ageing:
    verdict: Verdict
    detail: str
    beta: Estimate | None = None
    model: str | None = None
    method: str | None = None
    late_rise: LateRise | None = None
    about: str | None = None
    """The group or mode that it is about, if not all units."""
    subject: str | None = None
    """That one in words, such as "base D"."""

    @property
    def headline(self) -> str:
        if self.subject is None:
            return VERDICTS[self.verdict][0]
        named = re.sub(r"\b[Ii]t is", "{} is", VERDICTS[self.verdict][0])
        words = named.replace("The risk", "The risk of {}").format(self.subject)
        return words[0].upper() + words[1:]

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


def agrees(ageing: Ageing, fit: Fit) -> bool:
    """Whether another model's risk does what the verdict says, from the first failures on."""
    data = fit.data
    ages = np.geomspace(data.upper[data.failed].min(), data.largest, 60)
    hazard = fit.model.hazard(np.ceil(ages) if data.whole else ages)
    if ageing.verdict == "rejuvenation":
        return bool(hazard[0] >= hazard.max() / 2 and hazard[-1] <= 1.5 * hazard.min())
    return bool(ageing.established and hazard[-1] >= max(hazard.min() * 1.5, hazard[30:].max() / 2))


ONE_FAILURE = "One failure never establishes ageing."
OLDEST_FAILURE = "The sign of it rests on the oldest failure, which may be why the records ended."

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
class _Claim:
    verdict: Verdict
    beta: Estimate
    meaning: str
    """What it says of the interval."""
    late: LateRise
    caution: str = ""


def margin_for(confidence: Confidence) -> float:
    """The log-likelihood by which a rival shape must lose, to be excluded at this level."""
    return float(ndtri(confidence.level) ** 2 / 2)


def judge_ageing(shape: Shape, confidence: Confidence, recording: Recording, seed: int) -> Ageing:
    claim = _under_every_reading(shape, confidence.two_sided, recording, seed)
    beta = claim.beta
    value = f"The shape β is {number(beta.value)}" if beta.value else "β has no estimate"
    sentences = [
        f"{value}. Its {confidence.two_sided.label}, {_ends(beta)}, {claim.meaning}.",
        claim.caution,
        claim.late.sentence(already_rising=beta.low > 1),
    ]
    detail, method = " ".join(filter(None, sentences)), shape.method(confidence.method)
    return Ageing(claim.verdict, detail, beta, shape.key, METHOD_NAMES[method], claim.late)


def _under_every_reading(
    shape: Shape, confidence: Confidence, recording: Recording, seed: int
) -> _Claim:
    if recording.step:
        # Counted in steps, the ages give the very verdict that they would without the factor.
        counted = [part for data in shape.parts if (part := in_steps(data, recording.step))]
        if len(counted) == len(shape.parts) and (same := shape_of(counted, seed, recording.ended)):
            return _under_every_reading(same, confidence, Recording(ended=recording.ended), seed)
    exact = _claim(shape, confidence, recording, seed)
    if recording.step is not None or not (step := find_grid(shape.parts)):
        return exact
    # Rounding to the nearest step lies between these two readings.
    rounded = shape_of([as_intervals(part, step) for part in shape.parts], seed, recording.ended)
    if rounded is None:
        beta = replace(exact.beta, low=0.0, high=float("inf"))
        other = _Claim("no_evidence", beta, "", LateRise("not_excluded"))
    else:
        other = _under_every_reading(rounded, confidence, replace(recording, step=step), seed)
    return _in_common(exact, other, step)


def _in_common(exact: _Claim, rounded: _Claim, step: float) -> _Claim:
    low, high = min(exact.beta.low, rounded.beta.low), max(exact.beta.high, rounded.beta.high)
    beta, verdicts = replace(exact.beta, low=low, high=high), {exact.verdict, rounded.verdict}
    late = exact.late if exact.late.status == rounded.late.status else LateRise("not_excluded")
    caution = f"This allows for ages that are exact, or rounded up to the next {number(step)}."
    verdict = verdict_for(low, high)
    if len(verdicts) == 1 and (verdict == exact.verdict or late.status == "found"):
        return replace(exact, beta=beta, late=late, caution=caution)
    if verdict in _UNSETTLED:
        return _Claim("ageing", beta, _UNSETTLED[verdict], late, caution)
    return _Claim(verdict, beta, VERDICTS[verdict][1], late, caution)


def _claim(shape: Shape, confidence: Confidence, recording: Recording, seed: int) -> _Claim:
    beta, rivals = cautious_beta(shape, confidence, recording.ended, seed), shape.rivals
    verdict, margin = verdict_for(beta.low, beta.high), margin_for(confidence)
    late = find_late_rise(rivals, shape.failures, margin)
    if beta.low <= 1 and late.status == "found":
        return _Claim(
            "ageing", beta, "is an average over all ages, and hides how the risk ends", late
        )
    slowing_is_open = verdict == "decelerated" and (
        late.status == "found" or not rivals or rivals.convex >= -margin
    )
    speeding_is_open = verdict == "accelerated" and (not rivals or rivals.concave >= -margin)
    if slowing_is_open or speeding_is_open:
        return _Claim("ageing", beta, _UNSETTLED[verdict], late)
    caution = ""
    if verdict == "no_evidence" and _ages_if_the_end_was_planned(shape, confidence, seed):
        caution = ONE_FAILURE if shape.failures == 1 else OLDEST_FAILURE
    return _Claim(verdict, beta, VERDICTS[verdict][1], late, caution)


def _ages_if_the_end_was_planned(shape: Shape, confidence: Confidence, seed: int) -> bool:
    if shape.beta(replace(confidence, method="profile")).low <= 1:
        return False
    planned = shape_of(shape.parts, seed, "planned")
    return planned is not None and planned.beta(confidence).low > 1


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
