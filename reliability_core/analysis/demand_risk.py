"""The probability of failure on demand: the one number that a risk study takes."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData
from reliability_core.inference import quantities
from reliability_core.inference.beta import JEFFREYS, Beta
from reliability_core.reading.vocabulary import CLOCK_UNITS, UNITS
from reliability_core.wording import number, p_value

_DEMAND_UNITS = UNITS.keys() - CLOCK_UNITS | {"units of age"}
_CONFLICT = 0.05


@dataclass(frozen=True)
class RiskAtAge:
    about: str | None
    """The group or mode, where those differ."""
    age: float
    risk: float
    low: float
    high: float


@dataclass(frozen=True)
class DemandRisk:
    posterior: Beta
    prior: Beta
    failures: int
    demands: float

    @property
    def alone(self) -> Beta:
        return JEFFREYS.updated(self.failures, self.demands)

    @property
    def from_prior(self) -> float:
        """The prior's weight in the mean."""
        return (self.prior.a + self.prior.b) / (self.posterior.a + self.posterior.b)

    @property
    def conflict(self) -> float:
        """Twice the chance, under the prior, of a count as far out on this side."""
        from scipy.special import betainc, betaincinv

        risks = betaincinv(self.prior.a, self.prior.b, (np.arange(4000) + 0.5) / 4000)
        failed, passed = self.failures, self.demands - self.failures
        as_many = betainc(failed, passed + 1, risks).mean() if failed else 1.0
        as_few = 1 - betainc(failed + 1, passed, risks).mean() if passed else 1.0
        return float(min(1.0, 2 * min(as_many, as_few)))


def counts_demands(data: LifeData) -> bool:
    return data.whole and data.unit in _DEMAND_UNITS


def demand_risk(findings: Findings) -> DemandRisk | None:
    data, prior = findings.data, findings.settings.knowledge.risk_prior or JEFFREYS
    if not counts_demands(data):
        return None
    demands = data.total_demands
    if data.has_intervals:
        # The demands up to a failure between inspections are not known. These give the same fit.
        constant = findings.fits.get("geometric")
        demands = (
            data.failures / constant.model.params["p"] if constant else demands + data.failures
        )
    return DemandRisk(prior.updated(data.failures, demands), prior, data.failures, demands)


def risk_by_age(findings: Findings) -> list[RiskAtAge]:
    """Given only where ageing is shown, and only at ages within the data."""
    if not findings.ageing.established:
        return []
    parts: dict[Any, Findings] = {None: findings}
    if findings.is_mixed:
        parts, about = (
            findings.modes if findings.modes_differ else findings.groups,
            findings.ageing.about,
        )
        parts = parts if about is None else {about: parts[about]}
    shares, found = np.linspace(0, 1, 6)[1:] if len(parts) == 1 else np.ones(1), []
    for name, part in parts.items():
        if (chosen := part.recommendation.model) is not None:
            fit, data = part.fits[chosen], part.data
            ages = np.unique(np.ceil(data.earliest + shares * (data.largest - data.earliest)))
            bounds = fit.bounds(quantities.risk_ahead(ages - 1, 1), findings.confidence.for_risks)
            found += [RiskAtAge(name, *row) for row in np.column_stack([ages, *bounds]).tolist()]
    return found


def caution(findings: Findings) -> str:
    """Why one number may mislead here."""
    if findings.counts:
        return findings.counts.on_difference * findings.counts.differ
    if findings.ageing.established:
        return "Ageing is shown, so this one number understates the risk of old units."
    if findings.ageing.verdict == "rejuvenation":
        return "The risk falls with age, so this one number understates the risk of new units."
    return "It is an average over the ages on record, and takes the risk as constant."


def warnings(findings: Findings) -> list[str]:
    if findings.settings.knowledge.risk_prior is None:
        return []
    if (risk := demand_risk(findings)) is None:
        return ["The prior risk is not used: these ages are not counted in single demands."]
    if risk.conflict >= _CONFLICT:
        return []
    return [
        f"The data contradict your prior risk ({p_value(risk.conflict)}): its mean is "
        f"{number(risk.prior.mean, 2)}, and theirs is {number(risk.alone.mean, 2)}."
    ]


def demand_risk_to_dict(findings: Findings) -> dict[str, Any] | None:
    if (risk := demand_risk(findings)) is None:
        return None
    return risk.posterior.to_dict() | {
        "failures": risk.failures,
        "demands": risk.demands,
        "prior": asdict(risk.prior),
        "from_prior": risk.from_prior,
        "data_alone": risk.alone.to_dict(),
        "caution": caution(findings),
        "by_age": [asdict(row) for row in risk_by_age(findings)],
    }
