"""Answers: the predictions that the page, the report and the command line all render."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import strict
from reliability_core.decisions.forecast import require_demands
from reliability_core.decisions.replacement import Replacement
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES, ON_REQUEST
from reliability_core.predictions import lives
from reliability_core.predictions.averaged import Averaged
from reliability_core.predictions.basis import WIDER, Basis, Figure
from reliability_core.predictions.costs import cost_figures
from reliability_core.predictions.fleet import FleetRow, fleet_rows
from reliability_core.predictions.questions import Questions

_SHORT = {
    "mttf": "the MTTF",
    "reliability": "the reliability",
    "next_demand": "the next risk",
    "within_horizon": "the risk ahead",
    "remaining_life": "the remaining life",
    "allowance": "the further life allowed",
}


@dataclass(frozen=True, eq=False)
class Answers:
    """Each part is worked out when first asked for."""

    findings: Findings
    questions: Questions

    def __post_init__(self) -> None:
        asked = self.questions
        ages = {"horizon": asked.horizon, "age": asked.age, "mission": asked.mission}
        require_demands(self.basis.fit.model, **ages)

    @lazy
    def basis(self) -> Basis:
        """The findings on the units that the questions are about, and the fit that is used."""
        findings, key, group = self.findings, self.questions.model, self.questions.group
        if key is not None and key not in FAMILIES:
            raise ValueError(f"model must be one of {', '.join(FAMILIES)}, not {key!r}.")
        if key is not None and FAMILIES[key] in ON_REQUEST and key not in findings.settings.also:
            findings = replace(findings, settings=replace(findings.settings, also=(key,)))
        if group is not None and group not in findings.groups:
            raise ValueError(
                f"There is no group {group!r}. The groups are {list(findings.groups)}."
            )
        findings = findings if group is None else findings.groups[group]
        if (key := key or findings.recommendation.model) is None:
            raise ValueError("No model is recommended for these data. Name one to predict with it.")
        if key not in findings.fits:
            reason = findings.recommendation.why_not.get(key, "There is no such fit.")
            raise ValueError(f"The model {key} cannot be used. {reason}")
        return (Basis if self.questions.model else Averaged)(findings, findings.fits[key])

    @lazy
    def life(self) -> list[Figure]:
        return lives.new_unit(self.basis, self.questions)

    @lazy
    def unit(self) -> list[Figure]:
        return lives.survivor(self.basis, self.questions)

    @lazy
    def fleet(self) -> list[FleetRow]:
        return fleet_rows(self.basis, self.questions)

    @lazy
    def replacement(self) -> Replacement | None:
        return self.basis.replacement(*self.questions.costs) if self.questions.costs else None

    @lazy
    def costs(self) -> list[Figure]:
        plan, costs = self.replacement, self.questions.costs
        return cost_figures(self.basis, plan, costs) if plan and costs else []

    @property
    def shape_doubt(self) -> str | None:
        """A line that is given when doubt about the shape is what widens an interval."""
        counts, alone, model = self.fleet[-1].forecast, self.fleet[-1].alone, self.basis.fit.model
        names = [_SHORT.get(f.key, f.key.upper()) for f in (*self.life, *self.unit) if f.widened]
        if (
            counts
            and alone
            and (counts.high > alone.high * 1.15 + 1 or counts.low * WIDER + 1 < alone.low)
        ):
            own = f"the {model.label} model alone gives {alone.low:,} to {alone.high:,}"
            names.insert(0, f"the forecast ({own})")
        if not names:
            return None
        named = names[:3] + ["others"] * (len(names) > 3)
        together = " and ".join(filter(None, [", ".join(named[:-1]), named[-1]]))
        return f"Doubt about the shape of the risk widens the interval of {together}."

    def to_dict(self) -> dict[str, Any]:
        plan = self.replacement
        return strict(
            {
                "questions": asdict(self.questions),
                "model": self.basis.fit.model.key,
                "shapes": self.basis.shapes,
                "shape_doubt": self.shape_doubt,
                "life": _by_key(self.life),
                "unit": _by_key(self.unit),
                "fleet": [asdict(row) for row in self.fleet],
                "replacement": plan and {"reason": plan.reason, **_by_key(self.costs)},
            }
        )


def _by_key(figures: list[Figure]) -> dict[str, Any]:
    return {
        figure.key: {
            "value": figure.estimate.value,
            "interval": [figure.estimate.low, figure.estimate.high],
            "extrapolated": figure.extrapolated,
            "spread": figure.spread and asdict(figure.spread),
        }
        for figure in figures
    }
