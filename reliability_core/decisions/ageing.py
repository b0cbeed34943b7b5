"""The verdicts on ageing, and what each means. `judging` decides between them."""

import re
from dataclasses import dataclass
from typing import Literal

import numpy as np

from reliability_core.decisions.late_rise import LateRise
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate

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
