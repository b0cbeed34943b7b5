"""Answers: the predictions that the page, the report and the command line all render."""

from __future__ import annotations

from dataclasses import asdict, dataclass, replace
from typing import Any

from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import strict
from reliability_core.data.life_data import repair_of
from reliability_core.decisions.forecast import Forecast, require_demands
from reliability_core.decisions.replacement import Replacement
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.models import FAMILIES, ON_REQUEST
from reliability_core.prediction import lives
from reliability_core.prediction.basis import WIDER, Basis, Figure
from reliability_core.prediction.combined import default_basis
from reliability_core.prediction.costs import cost_figures
from reliability_core.prediction.fleet import Fleet, FleetRow, ModeRow
from reliability_core.prediction.informed import WithKnowledge, informed_basis
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import Usage, usage_of
from reliability_core.prediction.watch_list import WatchList

MOST_LISTED = 10_000
"""Units in the JSON. A download of the list has them all."""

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
        if asked.dangerous and not set(asked.dangerous) & set(self._modes_left):
            raise ValueError(
                "dangerous names no mode in which these units fail, so there is no B10d."
            )

    @lazy
    def subject(self) -> Findings:
        """On the units that the questions are about, with all their modes."""
        findings, key, group = self.findings, self.questions.model, self.questions.group
        if key is not None and key not in FAMILIES:
            raise ValueError(f"model must be one of {', '.join(FAMILIES)}, not {key!r}.")
        if key is not None and FAMILIES[key] in ON_REQUEST and key not in findings.settings.also:
            findings = replace(findings, settings=replace(findings.settings, also=(key,)))
        if group is not None and group not in findings.groups:
            raise ValueError(
                f"There is no group {group!r}. The groups are {list(findings.groups)}."
            )
        for name in ("eliminate", "dangerous"):
            if unknown := [
                m for m in getattr(self.questions, name) if m not in findings.data.modes
            ]:
                modes = list(findings.data.modes) or "not named in these data"
                raise ValueError(f"{name} names {unknown[0]!r}, but the failure modes are {modes}.")
        return findings if group is None else findings.groups[group]

    @lazy
    def basis(self) -> Basis:
        if self.questions.eliminate and not self._modes_left:
            raise ValueError("eliminate leaves no failure mode, and so nothing to predict.")
        return self._basis_for(self._modes_left if self.questions.eliminate else None)

    @property
    def _modes_left(self) -> tuple[str, ...]:
        return tuple(m for m in self.subject.data.modes if m not in self.questions.eliminate)

    def _basis_for(self, modes: tuple[str, ...] | None) -> Basis:
        findings = self.subject if modes is None else self.subject.counting_only(modes)
        if self.questions.model in (None, "weibull", "weibull1") and (
            known := informed_basis(findings)
        ):
            return known
        if key := self.questions.model:
            if key not in findings.fits:
                reason = findings.recommendation.why_not.get(key, "There is no such fit.")
                raise ValueError(f"The model {key} cannot be used. {reason}")
            return Basis(findings, findings.fits[key])
        if (usual := self.subject.recommendation.model) is None:
            raise ValueError(
                "No model is recommended for these data. Name one to predict with it, or give "
                "ranges for β and B10 from what you already know."
            )
        return default_basis(findings, self.subject.fits[usual])

    @lazy
    def life(self) -> list[Figure]:
        figures = lives.new_unit(self.basis, self.questions)
        if self.questions.dangerous:
            modes = tuple(m for m in self._modes_left if m in self.questions.dangerous)
            figures.append(lives.dangerous_life(self._basis_for(modes)))
        return figures

    @lazy
    def unit(self) -> list[Figure]:
        return lives.survivor(self.basis, self.questions)

    @lazy
    def fleet(self) -> list[FleetRow]:
        return Fleet(self.basis, self.subject, self.questions).rows()

    @property
    def forecast(self) -> Forecast:
        return self.fleet[-1].forecast

    @lazy
    def modes(self) -> dict[str, ModeRow]:
        """By falling share of the failures to come."""
        return Fleet(self.basis, self.subject, self.questions).modes(self.forecast)

    @lazy
    def replacement(self) -> Replacement | None:
        if self.questions.costs is None:
            return None
        plan = self.basis.replacement(*self.questions.costs)
        if plan.age is None or self.usage is None:
            return plan
        in_time = f"That age is reached in about {self.usage.in_words(plan.age.value)}."
        return replace(plan, reason=f"{plan.reason} {in_time}")

    @lazy
    def watch_list(self) -> WatchList:
        return Fleet(self.basis, self.subject, self.questions).watch_list()

    @property
    def uses_knowledge(self) -> bool:
        return isinstance(self.basis, WithKnowledge)

    @lazy
    def data_alone(self) -> Forecast | None:
        """The forecast without the user's knowledge, where that is used and the data give one."""
        if not self.uses_knowledge or self.subject.recommendation.model is None:
            return None
        alone = Answers(self.findings.without_knowledge(), replace(self.questions, model=None))
        return alone.forecast

    @lazy
    def usage(self) -> Usage | None:
        return usage_of(self.subject.data, self.questions.per_year)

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
                "life": self._by_key(self.life),
                "unit": self._by_key(self.unit),
                "fleet": [asdict(row) for row in self.fleet],
                "watch_list": self.watch_list.records(MOST_LISTED),
                "watch_list_omitted": max(len(self.watch_list) - MOST_LISTED, 0),
                "uses_prior": self.uses_knowledge,
                "data_alone": self.data_alone and asdict(self.data_alone),
                "repair": repair_of(self.subject.data),
                "calendar": self._calendar(),
                "modes": {name: asdict(row) for name, row in self.modes.items()},
                "replacement": plan and {"reason": plan.reason, **self._by_key(self.costs)},
            }
        )

    def _calendar(self) -> dict[str, Any] | None:
        if (usage := self.usage) is None:
            return None
        ages = {name: getattr(self.questions, name) for name in ("horizon", "age", "mission")}
        return asdict(usage) | {f"{name}_years": usage.years(age) for name, age in ages.items()}

    def _by_key(self, figures: list[Figure]) -> dict[str, Any]:
        return {figure.key: self._figure(figure) for figure in figures}

    def _figure(self, figure: Figure) -> dict[str, Any]:
        def plain(found: Estimate) -> dict[str, Any]:
            return {"value": found.value, "interval": [found.low, found.high]}

        more: dict[str, Any] = {
            "extrapolated": figure.extrapolated,
            "spread": figure.spread and asdict(figure.spread),
        }
        if self.usage and figure.is_age:
            more["years"] = plain(self.usage.of_estimate(figure.estimate))
        return plain(figure.estimate) | more
