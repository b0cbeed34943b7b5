"""Groups and failure modes: whether they differ, whether they share a shape, and the verdict where
they do not. It is then that of one group or mode, and not of their pool.

A group or mode is passed over without a bootstrap if it would not lead even with its profile bound
on β taken at three quarters of the normal score. That shortcut is not used for inspection intervals
or very short lives, where calibration can narrow a bound by more. Groups that are levels of a
stress are parted only at 0.002, and never if it is named.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.special import ndtr

from reliability_core.ageing.guards import late_rise_test
from reliability_core.ageing.shape import Shape, UncalibratedShape, WeibullShape
from reliability_core.ageing.verdict import Ageing, margin_for
from reliability_core.data.life_data import LifeData, derived
from reliability_core.data.recording import Ended, Recording
from reliability_core.data.rows import Labels, Rows
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.prior import Prior
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES
from reliability_core.regression.posterior import RegressionPosterior
from reliability_core.regression.weibull_regression import Structure, WeibullRegression, can_regress
from reliability_core.wording import p_value

MOST_GROUPS = 30
DIFFER = 0.05
"""Groups, or their shapes, are taken to differ below this p-value."""
_FINE_AGES = 20
"""Whole demands are as good as continuous in lives of so many times β."""
_LEAST_CALIBRATED_SHARE = 0.75
"""Of the normal score, as the likelihood root at which a calibrated lower bound on β can lie.

Small samples overstate β, so calibration moves that root out, or only a little in. Were this
share ever too high, a group with a less clear verdict would lead, at the same level.
"""


@dataclass(frozen=True)
class GroupTest:
    p_value: float
    method: str = (
        "log-rank, and a likelihood ratio for the shapes, allowing for all that was tested"
    )

    @property
    def differ(self) -> bool:
        return self.p_value < DIFFER

    @property
    def text(self) -> str:
        if self.differ:
            return (
                f"The groups differ ({p_value(self.p_value)}). Use each group's own figures: the "
                "pooled ones mix different populations."
            )
        return (
            f"The data do not show that the groups differ ({p_value(self.p_value)}), which does "
            "not show that they are the same."
        )


@dataclass(frozen=True, eq=False)
class CommonShape:
    """A regression in which each level of these labels has its own risk, and all have one β."""

    fit: WeibullRegression
    labels: Labels

    @lazy
    def p_value(self) -> float | None:
        """Against a β for each level. None where they cannot be compared."""
        return self.fit.common_shape_test(self.labels)

    @property
    def holds(self) -> bool:
        """Whether the data leave one β standing."""
        p = self._p_value_if_small
        return p is None or p >= DIFFER

    @lazy
    def _p_value_if_small(self) -> float | None:
        """A large one is not calibrated, which could only raise it."""
        return self.fit.common_shape_test(self.labels, calibrated_below=DIFFER)

    def laws_of(self, name: str) -> ModelAverage:
        """Weibull laws of one level, which borrow their shape from the others."""
        level = np.array(self.labels.names) == name
        return self._laws.of_a_new_unit({self.labels.column: level * 1.0}, 0.0)

    @lazy
    def _laws(self) -> RegressionPosterior:
        return RegressionPosterior(self.fit, [FAMILIES[self.fit.key]], Prior(), self.fit.seed)


def common_to_modes(modes: dict[str, LifeData], seed: int, ended: Ended) -> CommonShape | None:
    """Competing risks are independent, so their likelihood is that of a copy of the units each."""
    if not modes:
        return None
    each = list(modes.values())
    columns = (
        [getattr(mode, name) for mode in each] for name in ("lower", "upper", "entry", "count")
    )
    codes = np.repeat(np.arange(len(each)), [len(mode.count) for mode in each])
    labels = Labels("mode", tuple(modes), codes)
    lower, upper, entry, count = map(np.concatenate, columns)
    copies = derived(each[0], Rows(lower, upper, entry, count, conditions=(labels,)))
    if not can_regress(copies):
        return None
    fit = WeibullRegression(copies, Structure((labels,)), seed, ended)
    return CommonShape(fit, labels) if fit.exists else None


@dataclass(frozen=True)
class Naming:
    """How the groups, or the modes, are spoken of."""

    plural: str
    noun: str
    noun_comes_last: bool = False

    @property
    def why_apart(self) -> str:
        return f"The {self.plural} differ"

    def of(self, name: str) -> str:
        """For example "base D" or "the Leak mode". A name such as "model1" needs no noun."""
        if self.noun_comes_last:
            return f"the {name} {self.noun}"
        says_it = len(self.noun) > 2 and name.casefold().startswith(self.noun.casefold())
        return name if says_it else f"{self.noun} {name}"


MODES = Naming("modes", "mode", noun_comes_last=True)


def groups_named_by(column: str) -> Naming:
    return Naming("groups", column[:1].lower() + column[1:] if column[1:].islower() else column)


def bonferroni(confidence: Confidence, looks: int) -> Confidence:
    """Bonferroni's level, at which the best of several looks errs no more often than one."""
    return replace(confidence, level=min(0.9999, 1 - (1 - confidence.level) / max(looks, 1)))


class Clarity(NamedTuple):
    """How much sign of ageing a verdict shows. Ageing beats doubt, and doubt a falling risk."""

    established: bool
    may_rise: bool
    least_beta: float

    @classmethod
    def of(cls, ageing: Ageing) -> Clarity:
        low = ageing.beta.low if ageing.beta else 0.0
        return cls(ageing.established, ageing.verdict != "rejuvenation", low)


def clarity_at_most(shape: Shape | None, confidence: Confidence, recording: Recording) -> Clarity:
    """A ceiling for the verdict on this shape, found without a bootstrap. None stands for any.

    Every guard of a verdict can only lower the bound on β, and only a late rise can establish
    ageing without that bound.
    """
    if shape is None or recording.step:
        return Clarity(True, True, np.inf)
    z = confidence.z * _LEAST_CALIBRATED_SHARE
    if (level := float(2 * ndtr(z) - 1)) < 0.8:
        return Clarity(True, True, np.inf)
    is_calibrated = confidence.method == "calibrated"
    if is_calibrated and isinstance(shape, WeibullShape):
        shape = UncalibratedShape(shape.fit)  # Its profile on a grid is several times as fast.
    beta = shape.beta(Confidence(level, method="profile" if is_calibrated else confidence.method))
    if is_calibrated and _is_coarse(shape.data, beta.value):
        return Clarity(True, True, np.inf)
    if (low := beta.low) > 1:
        return Clarity(True, True, low)
    late = late_rise_test(shape.shape_constrained, shape.failures, margin_for(confidence))
    return Clarity(late.status == "found", True, low)


def _is_coarse(data: LifeData, beta: float) -> bool:
    """Whether the failures fall on few possible ages. Calibration can then narrow a bound a lot."""
    if data.has_intervals:
        return True
    return data.whole and bool(np.median(data.upper[data.failed]) < _FINE_AGES * max(beta, 1.0))


def clearest_verdict(
    ceilings: dict[str, Clarity],
    verdict_of: Callable[[str], Ageing],
    names: Naming,
    p: float | None,
) -> Ageing:
    """Each is judged in turn, from the highest ceiling down, until none left could be clearer."""
    verdicts: dict[str, Ageing] = {}
    for name in sorted(ceilings, key=ceilings.__getitem__, reverse=True):
        if any(Clarity.of(found) > ceilings[name] for found in verdicts.values()):
            break
        verdicts[name] = verdict_of(name)
    name = max((k for k in ceilings if k in verdicts), key=lambda k: Clarity.of(verdicts[k]))
    differ = names.why_apart
    if p is not None:
        differ += f" in shape ({p_value(p)})"
    looks = ""
    if len(ceilings) > 1:
        looks = f", and the level allows for having looked at {len(ceilings)}"
    detail = f"{verdicts[name].detail} {differ}. This one shows the most sign of ageing{looks}."
    return replace(verdicts[name], detail=detail, about=name, subject=names.of(name))
