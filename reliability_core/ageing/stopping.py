"""The stopping rule. Records often end because something failed (Type II censoring), and then that
failure looks like ageing.

Where all records end near the last failure, the bootstrap allows for that. Where usage is unequal,
nothing in the ages shows it. So ageing must also be seen without the oldest failure, which under
equal usage is the exact test.
"""

from dataclasses import replace

import numpy as np

from reliability_core.ageing.shape import Shape, shape_of
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import (
    Ended,
    closeness_to_the_last_failure,
    without_the_oldest_failure,
)
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate

_LENIENCY = 1.3
"""The second look may err this many times as often as the first, since ageing must pass both."""


def cautious_beta(shape: Shape, confidence: Confidence, ended: Ended, seed: int) -> Estimate:
    """β, with a lower bound that moves smoothly to the one without that failure as it nears 1."""
    beta, failures = shape.beta(confidence), shape.failures
    if failures == 1:
        return replace(beta, low=beta.low * (1 - _ramp(beta.low, 0.8, 1)))
    suspicion = 1.0 if ended == "failure" else max(map(_ends_among_others, shape.parts))
    weight = 0.0 if ended == "planned" else suspicion * _ramp(beta.low, 0.8, 1)
    if not weight or (failures >= 10 and failures * np.log(beta.low) > 8):
        return beta  # In the second case, one failure cannot bring the bound near 1.
    level = max(0.5, 1 - _LENIENCY * (1 - confidence.level))
    rest = shape_of(_without_the_latest(shape.parts), seed, "planned")
    low = min(beta.low, rest.beta(replace(confidence, level=level)).low) if rest else 0.0
    return replace(beta, low=beta.low - (beta.low - low) * weight * _ramp(low, 1.25, 1))


def _ends_among_others(data: LifeData) -> float:
    """1 if some records end by the age of the oldest failure, and 0 if all run well beyond."""
    earlier = (data.lower < data.upper[data.failed].max()) & (data.lower > data.entry)
    near = np.maximum(earlier, closeness_to_the_last_failure(data)) * ~data.failed
    return min(1.0, float(near @ data.count))


def _without_the_latest(parts: list[LifeData]) -> list[LifeData]:
    """Of several populations, the one whose oldest failure lies nearest the end of its records."""
    latest = np.argmax([part.upper[part.failed].max() / part.largest for part in parts])
    return [without_the_oldest_failure(p) if k == latest else p for k, p in enumerate(parts)]


def _ramp(value: float, zero_at: float, one_at: float) -> float:
    return float(np.clip((value - zero_at) / (one_at - zero_at), 0, 1))
