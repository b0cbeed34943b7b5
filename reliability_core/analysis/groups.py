"""Groups and failure modes: whether they differ, whether they share a shape, and the verdict where
they do not. It then comes from the parts, and not from their pool.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.ageing.verdict import Ageing
from reliability_core.data.life_data import LifeData, derived
from reliability_core.data.recording import Ended
from reliability_core.data.rows import Labels, Rows
from reliability_core.inference.average import ModelAverage
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.knowledge import Knowledge
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES
from reliability_core.regression.unit_laws import UnitLaws
from reliability_core.regression.weibull_regression import Regression, Structure, can_regress
from reliability_core.wording import p_value

MOST_GROUPS = 30
DIFFER = 0.05
"""Groups, or their shapes, are taken to differ below this p-value."""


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

    fit: Regression
    labels: Labels

    @lazy
    def p_value(self) -> float | None:
        """Against a β for each level. None where they cannot be compared."""
        return self.fit.common_shape_p_value(self.labels)

    @property
    def holds(self) -> bool:
        """Whether the data leave one β standing."""
        p = self._p_value_if_small
        return p is None or p >= DIFFER

    @lazy
    def _p_value_if_small(self) -> float | None:
        """A large one is not calibrated, which could only raise it."""
        return self.fit.common_shape_p_value(self.labels, calibrated_below=DIFFER)

    def laws_of(self, name: str) -> ModelAverage:
        """Weibull laws of one level, which borrow their shape from the others."""
        level = np.array(self.labels.names) == name
        return self._laws.of_a_new_unit({self.labels.column: level * 1.0}, 0.0)

    @lazy
    def _laws(self) -> UnitLaws:
        return UnitLaws(self.fit, [FAMILIES[self.fit.key]], Knowledge(), self.fit.seed)


def common_to_modes(modes: dict[str, LifeData], seed: int, ended: Ended) -> CommonShape | None:
    """Competing risks are independent, so their likelihood is that of a copy of the units each."""
    if not modes:
        return None
    parts = list(modes.values())
    columns = (
        [getattr(part, name) for part in parts] for name in ("lower", "upper", "entry", "count")
    )
    codes = np.repeat(np.arange(len(parts)), [len(part.count) for part in parts])
    labels = Labels("mode", tuple(modes), codes)
    lower, upper, entry, count = map(np.concatenate, columns)
    copies = derived(parts[0], Rows(lower, upper, entry, count, conditions=(labels,)))
    if not can_regress(copies):
        return None
    fit = Regression(copies, Structure((labels,)), seed, ended)
    return CommonShape(fit, labels) if fit.exists else None


@dataclass(frozen=True)
class PartNames:
    """How the parts are spoken of."""

    plural: str
    template: str
    """Of one part, with {} for its name."""
    always_apart: bool = False
    """Whether they are never pooled, whatever a test says."""

    @property
    def why_apart(self) -> str:
        return f"The {self.plural} {'are judged one by one' if self.always_apart else 'differ'}"


MODES = PartNames("modes", "the {} mode")


def groups_named_by(column: str, are_parts: bool = False) -> PartNames:
    """For example "base D", for the value D in a column headed Base."""
    word = column[:1].lower() + column[1:] if column[1:].islower() else column
    template = word.replace("{", "{{").replace("}", "}}") + " {}"
    return PartNames("parts" if are_parts else "groups", template, are_parts)


def bonferroni(confidence: Confidence, looks: int) -> Confidence:
    """Bonferroni's level, at which the best of several looks errs no more often than one."""
    return replace(confidence, level=min(0.9999, 1 - (1 - confidence.level) / max(looks, 1)))


def clearest_verdict(verdicts: dict[str, Ageing], names: PartNames, p: float | None) -> Ageing:
    """Ageing comes before doubt, and doubt before a falling risk."""

    def clarity(name: str) -> tuple[bool, bool, float]:
        ageing = verdicts[name]
        return (
            ageing.established,
            ageing.verdict != "rejuvenation",
            ageing.beta.low if ageing.beta else 0,
        )

    name = max(verdicts, key=clarity)
    differ = names.why_apart
    if p is not None and not names.always_apart:
        differ += f" in shape ({p_value(p)})"
    looks = ""
    if len(verdicts) > 1:
        looks = f", and the level allows for having looked at {len(verdicts)}"
    detail = f"{verdicts[name].detail} {differ}. This one shows the most sign of ageing{looks}."
    return replace(verdicts[name], detail=detail, about=name, subject=names.template.format(name))
