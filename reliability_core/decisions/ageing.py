"""Is it ageing? The verdict comes from the interval of β, never from its point estimate."""

import math
from dataclasses import dataclass
from typing import Literal

from reliability_core.inference.confidence import METHOD_NAMES, Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
from reliability_core.models.inverse_polya import InversePolya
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
        "lies between 1 and 2: the risk grows with age, and that growth slows down",
    ),
    "accelerated": (
        "It is ageing, ever faster",
        "lies wholly above 2: the risk grows with age, and that growth speeds up",
    ),
    "undetermined": ("Ageing cannot be judged from these data", "cannot be estimated"),
}
"""For each verdict, its headline and what it says of the interval of β."""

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
class Ageing:
    verdict: Verdict
    detail: str
    beta: Estimate | None = None
    model: str | None = None
    method: str | None = None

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


def judge_ageing(result: Fit, confidence: Confidence) -> Ageing:
    """The verdict of a Weibull fit. It needs both ends of the interval."""
    confidence = confidence.two_sided
    beta = result.named("beta", confidence)
    verdict = verdict_for(beta.low, beta.high)
    digits = 3
    while digits < 7 and {number(beta.low, digits), number(beta.high, digits)} & {
        f"{edge:.{digits - 1}f}" for edge in (1, 2)
    }:
        digits += 1
    ends = bounds(beta.low, beta.high)
    if digits > 3:
        ends = f"{number(beta.low, digits)} to {number(beta.high, digits)}"
    detail = (
        f"The shape β is {number(beta.value)}, which on its own suggests "
        f"{kind_of_ageing(beta.value)}. Its {confidence.label}, {ends}, {VERDICTS[verdict][1]}."
    )
    method = METHOD_NAMES[result.method(confidence.method)]
    return Ageing(verdict, detail, beta, result.model.key, method)


def kind_of_ageing(beta: float) -> str:
    if beta == 1:
        return "a constant risk"
    if beta < 1:
        return "a falling risk"
    return (
        "decelerated ageing" if beta < 2 else "steady ageing" if beta == 2 else "accelerated ageing"
    )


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
