"""The verdict on ageing: what the interval of the Weibull β proposes, less what rival shapes of
the hazard, other readings of rounded ages and a change by the calendar leave open.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import ndtr, ndtri

from reliability_core.ageing.calendar_rival import CalendarRival
from reliability_core.ageing.guards import (
    AgesRead,
    LateRise,
    cautious_beta,
    cautious_score,
    late_rise_test,
    p_value_of_late_rise,
    readings_of,
)
from reliability_core.ageing.shape import Shape, refitted
from reliability_core.data.recording import Ended, Recording
from reliability_core.inference.confidence import METHOD_NAMES, Confidence, Method
from reliability_core.inference.fit import Fit
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.wording import bounds, number, sentences

Verdict = Literal[
    "rejuvenation", "no_evidence", "ageing", "decelerated", "accelerated", "undetermined"
]
AGEING: tuple[Verdict, ...] = ("ageing", "decelerated", "accelerated")


@dataclass(frozen=True)
class _Wording:
    headline: str
    headline_about: str
    """With {} for a group or a failure mode."""
    meaning: str
    """What the verdict says of the interval of β."""


VERDICTS: dict[Verdict, _Wording] = {
    "rejuvenation": _Wording(
        "The risk falls with age",
        "The risk of {} falls with age",
        "lies wholly below 1: young units fail more often than old ones, as with defects present "
        "from new or a mix of weak and strong units",
    ),
    "no_evidence": _Wording(
        "These data cannot tell whether it is ageing",
        "These data cannot tell whether {} is ageing",
        "contains 1, so a constant risk cannot be ruled out. That does not show that there is no "
        "ageing",
    ),
    "ageing": _Wording(
        "It is ageing",
        "{} is ageing",
        "lies above 1 but contains 2: the risk grows with age, and the data cannot tell whether "
        "that growth speeds up or slows down",
    ),
    "decelerated": _Wording(
        "It is ageing, ever more slowly",
        "{} is ageing, ever more slowly",
        "lies between 1 and 2, and no risk that speeds up fits as well: the risk grows with age, "
        "and that growth slows down",
    ),
    "accelerated": _Wording(
        "It is ageing, ever faster",
        "{} is ageing, ever faster",
        "lies wholly above 2, and no risk that slows down fits as well: the risk grows with age, "
        "and that growth speeds up",
    ),
    "undetermined": _Wording(
        "Ageing cannot be judged from these data",
        "Ageing cannot be judged from these data",
        "cannot be estimated",
    ),
}


@dataclass(frozen=True)
class Ageing:
    """Whether the hazard rises with age.

    Attributes:
        verdict: "rejuvenation", "no_evidence", "ageing", "decelerated", "accelerated" or
            "undetermined".
        detail: The reasons, in words.
        beta: The Weibull shape and its two-sided interval.
        model: The key of the model whose β that is.
        method: How the interval was worked out.
        late_rise: The test of a rise in the hazard at the oldest ages.
        about: The group or failure mode that the verdict is about, if not all units.
        subject: That one in words, such as "base D".
        rests_on_last_failure: Whether ageing would be shown, had the records ended by plan.
        reliability_grows: Whether it is the hazard of one repaired system that falls.
        level: Of the interval of β. It is stricter where the verdict is the clearest of several.
        may_be_the_calendar: Whether the risk changes, and age cannot be told from the calendar.
    """

    verdict: Verdict
    detail: str
    beta: Estimate | None = None
    model: str | None = None
    method: str | None = None
    late_rise: LateRise | None = None
    about: str | None = None
    subject: str | None = None
    rests_on_last_failure: bool = False
    reliability_grows: bool = False
    level: float | None = None
    may_be_the_calendar: bool = False

    @property
    def headline(self) -> str:
        """The verdict in a sentence."""
        if self.reliability_grows:
            return "Reliability is growing"
        if self.may_be_the_calendar and self.subject is None:
            return "Age and the calendar cannot be told apart"
        if self.subject is None:
            return VERDICTS[self.verdict].headline
        words = VERDICTS[self.verdict].headline_about.format(self.subject)
        return words[0].upper() + words[1:]

    @property
    def established(self) -> bool:
        """Whether the hazard is shown to rise."""
        return self.verdict in AGEING


def as_reliability_growth(ageing: Ageing) -> Ageing:
    """For one system, a falling hazard is no sign of weak units: its faults are being cured."""
    if ageing.verdict != "rejuvenation" or ageing.beta is None:
        return ageing
    detail = (
        f"The shape β is {number(ageing.beta.value)} ({_ends(ageing.beta)}), wholly below 1: this "
        "system's failures come ever further apart, as when its faults are found and cured."
    )
    if ageing.late_rise and (late := ageing.late_rise.sentence(already_rising=False)):
        detail += f" {late}"
    return replace(ageing, detail=detail, reliability_grows=True)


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


_HIDES_THE_END = "is an average over all ages, and hides how the risk ends"
_WIDENED = "The interval allows for a risk that also changes by the calendar."
_CALENDAR_IN_DOUBT = (
    "The risk has changed, but a change by the calendar, in use, maintenance or reporting, could "
    "explain that as well as age."
)
_ONE_AGE_IN_DOUBT = f"The units are of about one age. {_CALENDAR_IN_DOUBT}"
_ONE_AGE = (
    "The units are of about one age, so age and the calendar cannot be told apart directly. The "
    "verdict rests on a change that is too steady to be likely by the calendar."
)
_ONE_FAILURE = "One failure never establishes ageing."
_OLDEST_FAILURE = "The sign of it rests on the oldest failure, which may be why the records ended."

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
    rests_on_last_failure: bool = False
    may_be_the_calendar: bool = False


def margin_for(confidence: Confidence) -> float:
    """The log-likelihood by which a rival shape must lose, to be excluded at this level."""
    return float(ndtri(confidence.level) ** 2 / 2)


def judge_ageing(
    shape: Shape,
    confidence: Confidence,
    recording: Recording,
    calendar: CalendarRival | None = None,
) -> Ageing:
    claim = _under_every_reading(shape, confidence.two_sided, recording)
    if calendar:
        claim = _against_the_calendar(claim, calendar, confidence.two_sided)
    beta = claim.beta
    value = f"The shape β is {number(beta.value)}" if beta.value else "β has no estimate"
    detail = sentences(
        f"{value}. Its {confidence.two_sided.label}, {_ends(beta)}, {claim.meaning}.",
        claim.caution,
        claim.late.sentence(already_rising=beta.low > 1),
    )
    return Ageing(
        claim.verdict,
        detail,
        beta,
        shape.key,
        METHOD_NAMES[shape.method(confidence.method)],
        claim.late,
        rests_on_last_failure=claim.rests_on_last_failure,
        level=confidence.level,
        may_be_the_calendar=claim.may_be_the_calendar,
    )


def _against_the_calendar(claim: _Claim, calendar: CalendarRival, confidence: Confidence) -> _Claim:
    """What is left of the claim, once the level of risk may change too."""
    beta, late = calendar.widened(claim.beta, confidence), claim.late
    if late.status == "found" and calendar.could_give_a_late_rise:
        late = LateRise("not_excluded")
    verdict, left = verdict_for(beta.low, beta.high), replace(claim, beta=beta, late=late)
    if verdict != verdict_for(claim.beta.low, claim.beta.high) or late != claim.late:
        meaning = _UNSETTLED.get(verdict, VERDICTS[verdict].meaning)
        if beta.low <= 1 and late.status == "found":
            verdict, meaning = "ageing", _HIDES_THE_END
        verdict = "ageing" if verdict in AGEING else verdict
        left = replace(
            left, verdict=verdict, meaning=meaning, may_be_the_calendar=verdict == "no_evidence"
        )

    one_age = calendar.units_are_of_one_age
    if left.may_be_the_calendar:
        remark = _ONE_AGE_IN_DOUBT if one_age else _CALENDAR_IN_DOUBT
    elif one_age and left.verdict != "no_evidence":
        remark = _ONE_AGE
    else:
        remark = "" if beta == claim.beta else _WIDENED
    return replace(left, caution=sentences(claim.caution, remark))


def _under_every_reading(shape: Shape, confidence: Confidence, recording: Recording) -> _Claim:
    first, *others = readings_of(shape, recording)
    claim = _claim(first, confidence, recording.ended)
    for other in others:
        rounded = _claim(other, confidence, recording.ended)
        claim = _in_common(claim, rounded, other.step)
    return claim


def _in_common(exact: _Claim, rounded: _Claim, step: float) -> _Claim:
    low, high = min(exact.beta.low, rounded.beta.low), max(exact.beta.high, rounded.beta.high)
    beta, verdicts = replace(exact.beta, low=low, high=high), {exact.verdict, rounded.verdict}
    late = exact.late if exact.late.status == rounded.late.status else LateRise("not_excluded")
    caution = f"This allows for ages that are exact, or rounded up to the next {number(step)}."
    verdict = verdict_for(low, high)
    if len(verdicts) == 1 and (verdict == exact.verdict or late.status == "found"):
        return replace(exact, beta=beta, late=late, caution=caution, rests_on_last_failure=False)
    if verdict in _UNSETTLED:
        return _Claim("ageing", beta, _UNSETTLED[verdict], late, caution)
    return _Claim(verdict, beta, VERDICTS[verdict].meaning, late, caution)


def _claim(reading: AgesRead, confidence: Confidence, ended: Ended) -> _Claim:
    if (shape := reading.shape) is None:
        return _Claim("no_evidence", Estimate(0.0, 0.0, np.inf), "", LateRise("not_excluded"))
    beta, shape_constrained = cautious_beta(shape, confidence, ended), shape.shape_constrained
    verdict, margin = verdict_for(beta.low, beta.high), margin_for(confidence)
    late = late_rise_test(shape_constrained, shape.failures, margin)
    if beta.low <= 1 and late.status == "found":
        return _Claim("ageing", beta, _HIDES_THE_END, late)
    slowing_is_open = verdict == "decelerated" and (
        late.status == "found" or not shape_constrained or shape_constrained.convex >= -margin
    )
    speeding_is_open = verdict == "accelerated" and (
        not shape_constrained or shape_constrained.concave >= -margin
    )
    if slowing_is_open or speeding_is_open:
        return _Claim("ageing", beta, _UNSETTLED[verdict], late)
    claim = _Claim(verdict, beta, VERDICTS[verdict].meaning, late)
    if verdict != "no_evidence" or not _ages_if_the_end_was_planned(shape, confidence):
        return claim
    if shape.failures == 1:
        return replace(claim, caution=_ONE_FAILURE)
    return replace(claim, caution=_OLDEST_FAILURE, rests_on_last_failure=True)


def _ages_if_the_end_was_planned(shape: Shape, confidence: Confidence) -> bool:
    if shape.beta(replace(confidence, method="profile")).low <= 1:
        return False
    planned = refitted(shape, shape.data, "planned")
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


_SHARE_FOR_A_LATE_RISE = 1 / 6
"""Of the chance of a false alarm. The verdict spends 0.005 on that test, and 0.025 on β."""
_NO_SIGN = 0.1
"""A p-value above which no further guard is worth its time."""


class AgeingEvidence:
    """The evidence of ageing as a p-value, so that many verdicts can be weighed together.

    It has the guards of the verdict: it is the largest over the readings of rounded ages, and
    allows for records that may have ended with a failure.
    """

    def __init__(
        self,
        shape: Shape,
        recording: Recording,
        calendar: Callable[[], CalendarRival | None] = lambda: None,
    ) -> None:
        """`calendar` is asked only once there is a sign of ageing."""
        self._ended, self._calendar = recording.ended, calendar
        self._readings = [reading.shape for reading in readings_of(shape, recording)]

    def beta(self, confidence: Confidence) -> Estimate:
        """Its interval spans those of all the readings."""
        first, *others = (
            cautious_beta(shape, confidence.two_sided, self._ended)
            if shape
            else Estimate(0.0, 0.0, np.inf)
            for shape in self._readings
        )
        low, high = min(b.low for b in [first, *others]), max(b.high for b in [first, *others])
        beta = replace(first, low=low, high=high)
        calendar = None if low <= 1 <= high else self._calendar()
        return calendar.widened(beta, confidence.two_sided) if calendar else beta

    def p_value(self, method: Method) -> float:
        """Against a risk that never rises: of β and of a late rise, by weighted Bonferroni."""
        of_beta = self.p_value_of_beta(method) / (1 - _SHARE_FOR_A_LATE_RISE)
        return min(1.0, of_beta, self.p_value_of_late_rise / _SHARE_FOR_A_LATE_RISE)

    def p_value_of_beta(self, method: Method) -> float:
        """One-sided. It is 1 where there is no sign of ageing."""
        scores = []
        for shape in self._readings:
            if shape is None or ndtr(-shape.score("profile")) > _NO_SIGN:
                return 1.0
            scores.append(cautious_score(shape, method, self._ended))
        calendar = self._calendar()
        return max(float(ndtr(-min(scores))), calendar.chance_of_no_rise if calendar else 0.0)

    @lazy
    def p_value_of_late_rise(self) -> float:
        largest = 0.0
        for shape in self._readings:
            p = p_value_of_late_rise(shape.shape_constrained, shape.failures) if shape else None
            if p is None or p > _NO_SIGN:
                return 1.0
            largest = max(largest, p)
        calendar = self._calendar()
        return 1.0 if calendar and calendar.could_give_a_late_rise else largest
