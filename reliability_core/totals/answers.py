"""The failures to expect in so many demands: a binomial, mixed over what is known of its risk."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, expit, logit, ndtri

from reliability_core.analysis.serialise import strict
from reliability_core.decisions.failure_count import FailureCount
from reliability_core.decisions.forecast import Forecast, summarised
from reliability_core.errors import NoPredictionError
from reliability_core.inference.beta import Beta
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.fleet import FleetRow
from reliability_core.prediction.questions import Questions
from reliability_core.totals.findings import TotalsFindings
from reliability_core.wording import duration, number

_SHARES = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True, eq=False)
class TotalsAnswers(Answers):
    findings: TotalsFindings
    questions: Questions

    def __post_init__(self) -> None:
        asked = self.questions
        if asked.costs or asked.model or asked.eliminate or asked.dangerous or asked.at:
            raise NoPredictionError(
                "Totals of failures and demands hold no lives, so they give no replacement age, "
                "model, failure mode or conditions. Ask only for a horizon."
            )
        if not (0 <= asked.horizon <= 1e12 and asked.horizon == int(asked.horizon)):
            raise NoPredictionError("horizon must be a whole number of demands, from 0 to 1e12.")
        if asked.group is not None and asked.group not in self.findings.rows.names:
            raise NoPredictionError(f"There is no row {asked.group!r} to predict for.")

    @lazy
    def _belief(self) -> tuple[Array, float, str]:
        """Equally likely probabilities, their mean, and what they are of."""
        findings, group, risk = self.findings, self.questions.group, self.findings.demand_risk
        if group is not None and findings.differ:
            row = findings.rows.names.index(group)
            own = risk.prior.updated(findings.rows.failures[row], findings.rows.demands[row])
            return _of(
                findings.spread.rows[row] if findings.spread else own, f"the estimate for {group}"
            )
        if findings.has_trend and findings.trend and (curve := findings.trend.curve):
            assert findings.totals.times is not None
            last = np.array([findings.totals.times.max()])
            risks = expit(logit(curve.at(last)) + curve.error_at(last) * ndtri(_SHARES))
            return risks, curve.at(last).item(), "the trend where the data end, carried no further"
        if findings.spread:
            return _of(
                findings.spread.another, "the spread between the rows, for one more like them"
            )
        return _of(risk.posterior, "the pooled probability")

    @property
    def grounds(self) -> str:
        return f"This rests on {self._belief[2]}, and allows for chance and for its uncertainty."

    def forecast_over(self, horizon: float) -> Forecast:
        risks, mean, _ = self._belief
        trials, equal = np.full(len(risks), max(horizon, 1.0)), np.ones(len(risks))
        count = FailureCount(int(horizon), horizon * risks, trials, equal, horizon * mean)
        return summarised(count, self.findings.confidence, self.questions.service_level)

    @property
    def headline(self) -> str:
        found, asked = self.forecast, self.questions
        in_time = f" (about {duration(asked.horizon / asked.per_year)})" if asked.per_year else ""
        return (
            f"Expect {number(found.expected)} failures in {number(asked.horizon)} "
            f"{self.findings.data.unit}{in_time}, likely {found.low:,} to {found.high:,}"
        )

    def to_dict(self) -> dict[str, Any]:
        content = self.outline()
        for name in ("horizon", "service_level", "group", "per_year"):
            content["questions"][name] = getattr(self.questions, name)
        row = FleetRow(self.questions.group, "binomial", None, None, self.forecast)
        return strict(content | {"grounds": self.grounds, "fleet": [asdict(row)]})


def _of(belief: Beta, what: str) -> tuple[Array, float, str]:
    return betaincinv(belief.a, belief.b, _SHARES), belief.mean, what
