"""Groups and failure modes: whether they differ, and the verdict where they do.

It then comes from the parts, and not from their pool.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import chdtrc, xlogy

from reliability_core.ageing.verdict import Ageing
from reliability_core.data.life_data import LifeData
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.design import MOST_FAILURES
from reliability_core.inference.fit import Fit
from reliability_core.inference.goodness import expected_failures
from reliability_core.numerics.arrays import extended_reals
from reliability_core.wording import p_value

MOST_GROUPS = 30
DIFFER = 0.05
"""Groups, or their shapes, are taken to differ below this p-value."""

_DRAWS = 9999


@dataclass(frozen=True)
class GroupTest:
    p_value: float
    method: str

    @property
    def differ(self) -> bool:
        return self.p_value < DIFFER

    @property
    def text(self) -> str:
        if self.differ:
            return (
                f"The groups differ ({p_value(self.p_value)}). Use each group's own result: the "
                "pooled one mixes different populations."
            )
        return (
            f"The data do not show that the groups differ ({p_value(self.p_value)}), which does "
            "not show that they are the same."
        )


@extended_reals()
def compare_groups(pooled: Fit, groups: list[LifeData], fits: Mapping[str, Fit]) -> GroupTest:
    """A likelihood-ratio test if every group has a fit, and otherwise a test of failure counts."""
    if len(fits) < len(groups):
        return _compare_counts(pooled, groups, pooled.seed)
    statistic = 2 * (sum(fit.loglik for fit in fits.values()) - pooled.loglik)
    degrees = 2 * (len(fits) - 1)
    # With few failures the statistic runs high. Bartlett's correction divides that out.
    mean = sum(map(_mean_deviance, fits.values())) - _mean_deviance(pooled)
    p = chdtrc(degrees, max(statistic, 0.0) / max(1.0, mean / degrees))
    return GroupTest(float(p), "likelihood ratio of one Weibull model against one for each group")


def _mean_deviance(fit: Fit) -> float:
    if fit.data.failures > MOST_FAILURES / 10 or not fit.bootstrap.enough:
        return 2.0
    bootstrap = fit.bootstrap
    truth = bootstrap.likelihood.terms.loglik(bootstrap.law)
    return float(2 * np.mean(bootstrap.refits.value - truth))


def _compare_counts(pooled: Fit, groups: list[LifeData], seed: int) -> GroupTest:
    """Given the total, failures fall among the groups as the pooled fit expects."""
    expected = np.array([expected_failures(group, pooled.law) for group in groups])
    observed = np.array([group.failures for group in groups])[expected > 0]
    shares = expected[expected > 0] / expected.sum()

    def deviance(counts: np.ndarray) -> np.ndarray:
        return xlogy(counts, counts / (shares * observed.sum())).sum(axis=-1)

    drawn = np.random.default_rng(seed).multinomial(observed.sum(), shares, _DRAWS)
    p = (1 + (deviance(drawn) >= deviance(observed) - 1e-9).sum()) / (1 + _DRAWS)
    return GroupTest(float(p), "observed against expected failures, since a group has no fit")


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


def from_common_shape(ageing: Ageing, names: PartNames, p: float | None) -> Ageing:
    test = "only one has failures" if p is None else f"one β for all is not rejected, {p_value(p)}"
    opening = f"The {names.plural} differ in their length of life, so each has its own ({test})."
    return replace(ageing, detail=f"{ageing.detail} {opening}")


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
