"""The evidence of ageing as a p-value, so that many verdicts can be weighed together.

It has the guards of the verdict: it is the largest over the readings of rounded ages, and allows
for records that may have ended with a failure.
"""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr

from reliability_core.ageing.late_rise import p_value_of_late_rise
from reliability_core.ageing.rounding import readings_of
from reliability_core.ageing.shape import Shape
from reliability_core.ageing.stopping import cautious_beta, cautious_score
from reliability_core.data.recording import Recording
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy

_SHARE_FOR_A_LATE_RISE = 1 / 6
"""Of the chance of a false alarm. The verdict spends 0.005 on that test, and 0.025 on β."""
_NO_SIGN = 0.1
"""A p-value above which no further guard is worth its time."""


class AgeingEvidence:
    def __init__(self, shape: Shape, recording: Recording, seed: int) -> None:
        self._ended, self._seed = recording.ended, seed
        self._readings = [own.shape for own in readings_of(shape, recording, seed)]

    def beta(self, confidence: Confidence) -> Estimate:
        """Its interval spans those of all the readings."""
        first, *others = (
            cautious_beta(own, confidence.two_sided, self._ended, self._seed)
            if own
            else Estimate(0.0, 0.0, np.inf)
            for own in self._readings
        )
        low, high = min(b.low for b in [first, *others]), max(b.high for b in [first, *others])
        return replace(first, low=low, high=high)

    def p_value(self, method: Method) -> float:
        """Against a risk that never rises: of β and of a late rise, by weighted Bonferroni."""
        of_beta = self.p_value_of_beta(method) / (1 - _SHARE_FOR_A_LATE_RISE)
        return min(1.0, of_beta, self.p_value_of_late_rise / _SHARE_FOR_A_LATE_RISE)

    def p_value_of_beta(self, method: Method) -> float:
        """One-sided. It is 1 where there is no sign of ageing."""
        scores = []
        for own in self._readings:
            if own is None or ndtr(-own.score("profile")) > _NO_SIGN:
                return 1.0
            scores.append(cautious_score(own, method, self._ended, self._seed))
        return float(ndtr(-min(scores)))

    @lazy
    def p_value_of_late_rise(self) -> float:
        largest = 0.0
        for own in self._readings:
            p = p_value_of_late_rise(own.rivals, own.failures) if own else None
            if p is None or p > _NO_SIGN:
                return 1.0
            largest = max(largest, p)
        return largest
