"""Where groups or modes differ, the verdict comes from them and not from their pool."""

from dataclasses import dataclass, replace

from reliability_core.ageing.verdict import Ageing
from reliability_core.inference.confidence import Confidence
from reliability_core.wording import p_value


@dataclass(frozen=True)
class Kind:
    """How the parts are spoken of."""

    plural: str
    template: str
    """Of one part, with {} for its name."""


MODES = Kind("modes", "the {} mode")


def groups_of(column: str) -> Kind:
    """For example "base D", for the value D in a column headed Base."""
    word = column[:1].lower() + column[1:] if column[1:].islower() else column
    return Kind("groups", word.replace("{", "{{").replace("}", "}}") + " {}")


def for_looks(confidence: Confidence, looks: int) -> Confidence:
    """Bonferroni's level, at which the best of several looks errs no more often than one."""
    return replace(confidence, level=min(0.9999, 1 - (1 - confidence.level) / max(looks, 1)))


def from_common_shape(ageing: Ageing, kind: Kind, p: float | None) -> Ageing:
    test = "only one has failures" if p is None else f"one β for all is not rejected, {p_value(p)}"
    opening = f"The {kind.plural} differ in their length of life, so each has its own ({test})."
    return replace(ageing, detail=f"{ageing.detail} {opening}")


def clearest(verdicts: dict[str, Ageing], kind: Kind, p: float | None) -> Ageing:
    """Ageing comes before doubt, and doubt before a falling risk."""

    def clarity(name: str) -> tuple[bool, bool, float]:
        ageing = verdicts[name]
        return (
            ageing.established,
            ageing.verdict != "rejuvenation",
            ageing.beta.low if ageing.beta else 0,
        )

    name = max(verdicts, key=clarity)
    differ = f"The {kind.plural} differ" + (f" in shape ({p_value(p)})" if p is not None else "")
    looks = f", and the level allows for having looked at {len(verdicts)}" * (len(verdicts) > 1)
    detail = f"{verdicts[name].detail} {differ}. This one shows the most sign of ageing{looks}."
    return replace(verdicts[name], detail=detail, about=name, subject=kind.template.format(name))
