"""The failures to expect in so many demands, from totals of failures and demands."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

import numpy as np
from scipy.special import betaincinv, expit, logit, ndtri

from reliability_core.analysis.counts import CountFindings
from reliability_core.analysis.demand_risk import demand_risk
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.serialise import strict
from reliability_core.decisions.failure_count import Counts
from reliability_core.decisions.forecast import Forecast, summarised
from reliability_core.inference.beta import Beta
from reliability_core.lazy import lazy
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.questions import Questions
from reliability_core.wording import duration, number

_SHARES = (np.arange(4000) + 0.5) / 4000


@dataclass(frozen=True, eq=False)
class CountAnswers:
    findings: Findings
    questions: Questions

    def __post_init__(self) -> None:
        asked = self.questions
        if asked.costs or asked.model or asked.eliminate or asked.dangerous:
            raise ValueError(
                "Totals of failures and demands hold no lives, so they give no replacement age, "
                "model or failure mode. Ask only for a horizon."
            )
        if not (0 <= asked.horizon <= 1e12 and asked.horizon == int(asked.horizon)):
            raise ValueError("horizon must be a whole number of demands, from 0 to 1e12.")
        if asked.group is not None and asked.group not in self._counts.rows.names:
            raise ValueError(f"There is no row {asked.group!r} to predict for.")

    @property
    def _counts(self) -> CountFindings:
        assert self.findings.counts is not None
        return self.findings.counts

    @lazy
    def _belief(self) -> tuple[Array, float, str]:
        """Equally likely probabilities, their mean, and what they are of."""
        counts, group, risk = self._counts, self.questions.group, demand_risk(self.findings)
        assert risk is not None
        if group is not None and counts.differ:
            row = counts.rows.names.index(group)
            own = risk.prior.updated(counts.rows.failures[row], counts.rows.demands[row])
            return _of(
                counts.spread.rows[row] if counts.spread else own, f"the estimate for {group}"
            )
        if counts.has_trend and counts.trend and (curve := counts.trend.curve):
            assert counts.totals.times is not None
            last = np.array([counts.totals.times.max()])
            risks = expit(logit(curve.at(last)) + curve.error_at(last) * ndtri(_SHARES))
            return risks, curve.at(last).item(), "the trend where the data end, carried no further"
        if counts.spread:
            return _of(counts.spread.another, "the spread between the rows, for one more like them")
        return _of(risk.posterior, "the pooled probability")

    @property
    def grounds(self) -> str:
        return f"This rests on {self._belief[2]}, and allows for chance and for its uncertainty."

    def forecast_over(self, demands: float) -> Forecast:
        risks, mean, _ = self._belief
        trials = np.full(len(risks), max(demands, 1.0))
        counts = Counts(int(demands), demands * risks, trials, np.ones(len(risks)), demands * mean)
        return summarised(counts, self.findings.confidence, self.questions.service_level)

    @lazy
    def forecast(self) -> Forecast:
        return self.forecast_over(self.questions.horizon)

    @property
    def headline(self) -> str:
        found, asked = self.forecast, self.questions
        in_time = f" (about {duration(asked.horizon / asked.per_year)})" if asked.per_year else ""
        return (
            f"Expect {number(found.expected)} failures in {number(asked.horizon)} "
            f"{self.findings.data.unit}{in_time}, likely {found.low:,} to {found.high:,}"
        )

    def to_dict(self) -> dict[str, Any]:
        row = {
            "group": self.questions.group,
            "model": "binomial",
            "forecast": asdict(self.forecast),
        }
        names = ("horizon", "service_level", "group", "per_year")
        asked = {name: getattr(self.questions, name) for name in names}
        return strict({"questions": asked, "grounds": self.grounds, "fleet": [row]})


def _of(belief: Beta, what: str) -> tuple[Array, float, str]:
    return betaincinv(belief.a, belief.b, _SHARES), belief.mean, what
