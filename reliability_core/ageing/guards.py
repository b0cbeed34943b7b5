"""The guards of the verdict: three ways in which β alone would mislead.

A late rise. β is an average over all ages, so it can hide a rise at the oldest. The test adds a
Weibull hazard of shape 3β + 3 to a sum of the fitted shape and of hazards that never rise. A rise
is excluded if p ≥ 0.05 and one that adds half to the hazard at the oldest ages loses by z²/2.

Rounding. Ages that were rounded up look like ageing. A claim must hold however they were rounded.

The stopping rule. Records often end because something failed (Type II censoring), and then that
failure looks like ageing. Where all records end near the last failure, the bootstrap allows for
that. Where usage is unequal, nothing in the ages shows it. So ageing must also be seen without the
oldest failure, which under equal usage is the exact test.
"""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np
from scipy.special import ndtr, ndtri

from reliability_core.ageing.shape import Shape, refitted, strata_of
from reliability_core.data.life_data import LifeData, from_rows, rows_of
from reliability_core.data.recording import (
    Ended,
    Recording,
    as_intervals,
    closeness_to_the_last_failure,
    find_grid,
    in_steps,
    without_a_failure,
)
from reliability_core.data.rows import Rows
from reliability_core.inference.confidence import Confidence, Method
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.shape_constrained import ShapeConstrainedFits
from reliability_core.numerics.arrays import Index
from reliability_core.wording import p_value

FOUND = 0.005
"""Strict, because a late rise can make the verdict "ageing" when β alone does not."""
FEWEST_FAILURES = 10


@dataclass(frozen=True)
class LateRise:
    """A likelihood-ratio test of a rise in the hazard at the oldest ages.

    Attributes:
        status: "found", "not_excluded" or "excluded".
        p_value: Against there being none. None where the failures are too few for a test.
    """

    status: Literal["found", "not_excluded", "excluded"]
    p_value: float | None = None

    def sentence(self, already_rising: bool) -> str:
        """The result in words.

        Args:
            already_rising: Whether β shows a rising hazard by itself.

        Returns:
            A sentence, or nothing if a late rise is excluded.
        """
        rise = "steeper, late rise" if already_rising else "late rise in the risk"
        if self.status == "found":
            return f"The oldest units show a {rise} ({p_value(self.p_value or 0)})."
        if self.p_value is not None and self.p_value < 0.05:
            return f"There are signs of a {rise} ({p_value(self.p_value)}): it cannot be excluded."
        return f"A {rise} cannot be excluded." if self.status == "not_excluded" else ""


def p_value_of_late_rise(
    shape_constrained: ShapeConstrainedFits | None, failures: int
) -> float | None:
    if shape_constrained is None or failures < FEWEST_FAILURES:
        return None
    log_ratio = shape_constrained.with_late_rise - shape_constrained.without_late_rise
    return float(ndtr(-math.sqrt(2 * log_ratio))) if log_ratio > 1e-3 else 1.0


def late_rise_test(
    shape_constrained: ShapeConstrainedFits | None, failures: int, margin: float
) -> LateRise:
    """It is excluded if a strong one costs `margin` in log-likelihood."""
    if (
        shape_constrained is None
        or (p := p_value_of_late_rise(shape_constrained, failures)) is None
    ):
        return LateRise("not_excluded")
    if p < FOUND:
        return LateRise("found", p)
    excluded = (
        p >= 0.05
        and shape_constrained.with_late_rise - shape_constrained.with_strong_late_rise > margin
    )
    return LateRise("excluded" if excluded else "not_excluded", p)


class AgesRead(NamedTuple):
    shape: Shape | None
    """None if the ages, so read, do not bound β."""
    step: float = 0.0
    """To which they are taken as rounded up, if nobody has said so."""


def readings_of(shape: Shape, recording: Recording) -> list[AgesRead]:
    """The ages as given and, if they seem to lie on a grid, as rounded up to it.

    Rounding to the nearest step lies between those two.
    """
    if recording.step:
        # Counted in steps, the ages give the very verdict that they would without the factor.
        counted = in_steps(shape.data, recording.step)
        if counted and (same := refitted(shape, counted, recording.ended)):
            return readings_of(same, Recording(ended=recording.ended))
    if recording.step is not None or not (step := find_grid(shape.data)):
        return [AgesRead(shape)]
    rounded = refitted(shape, as_intervals(shape.data, step), recording.ended)
    if rounded is None:
        return [AgesRead(shape), AgesRead(None, step)]
    first, *others = readings_of(rounded, Recording(step, ended=recording.ended))
    return [AgesRead(shape), AgesRead(first.shape, step), *others]


_LENIENCY = 1.3
"""The second look may err this many times as often as the first, since ageing must pass both."""


def cautious_beta(shape: Shape, confidence: Confidence, ended: Ended) -> Estimate:
    """β, with a lower bound that moves smoothly to the one without that failure as it nears 1."""
    beta, failures = shape.beta(confidence), shape.failures
    if failures == 1:
        return replace(beta, low=beta.low * (1 - _ramp(beta.low, 0.8, 1)))
    weight = _ramp(beta.low, 0.8, 1)
    if not weight or (failures >= 10 and failures * np.log(beta.low) > 8):
        return beta  # In the second case, one failure cannot bring the bound near 1.
    if not (weight := weight * _chance_of_a_stop(shape, ended)):
        return beta
    level = max(0.5, 1 - _LENIENCY * (1 - confidence.level))
    rest = _without_the_latest_failure(shape)
    low = min(beta.low, rest.beta(replace(confidence, level=level)).low) if rest else 0.0
    return replace(beta, low=beta.low - (beta.low - low) * weight * _ramp(low, 1.25, 1))


def cautious_score(shape: Shape, method: Method, ended: Ended) -> float:
    """The same guard, for the normal score of the test of β = 1 against a greater β."""
    if shape.failures == 1:
        return 0.0
    score = shape.score(method)
    if score <= 0 or not (weight := _chance_of_a_stop(shape, ended)):
        return score
    rest = _without_the_latest_failure(shape)
    second = -ndtri(ndtr(-min(rest.score(method), 30.0)) / _LENIENCY) if rest else 0.0
    return score - weight * max(score - float(second), 0.0)


def _chance_of_a_stop(shape: Shape, ended: Ended) -> float:
    if ended != "unknown":
        return float(ended == "failure")
    rows = rows_of(shape.data)
    return max(
        _ends_among_others(from_rows(rows.take(stratum))) for stratum in _failing_strata(shape)
    )


def _without_the_latest_failure(shape: Shape) -> Shape | None:
    latest = _latest_failure(rows_of(shape.data), _failing_strata(shape))
    return refitted(shape, without_a_failure(shape.data, latest), "planned")


def _failing_strata(shape: Shape) -> list[Index]:
    strata, failed = strata_of(shape), rows_of(shape.data).failed
    return [np.flatnonzero(strata == stratum) for stratum in np.unique(strata[failed])]


def _ends_among_others(data: LifeData) -> float:
    """1 if some records end by the age of the oldest failure, and 0 if all run well beyond."""
    earlier = (data.lower < data.upper[data.failed].max()) & (data.lower > data.entry)
    near = np.maximum(earlier, closeness_to_the_last_failure(data)) * ~data.failed
    return min(1.0, float(near @ data.count))


def _latest_failure(rows: Rows, members: list[Index]) -> int:
    """The row of the oldest failure, in the stratum where that lies nearest the end of records."""
    exits = np.where(rows.failed, rows.upper, rows.lower * (rows.count > 0))
    failures = np.where(rows.failed, rows.upper, 0.0)
    stratum = max(members, key=lambda stratum: failures[stratum].max() / exits[stratum].max())
    return int(
        stratum[np.lexsort([rows.entry[stratum], rows.lower[stratum], -failures[stratum]])[0]]
    )


def _ramp(value: float, zero_at: float, one_at: float) -> float:
    return float(np.clip((value - zero_at) / (one_at - zero_at), 0, 1))
