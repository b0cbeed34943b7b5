"""What totals of failures and demands show. They hold no ages at failure, and so no lives."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from reliability_core.analysis.groups import DIFFER
from reliability_core.data.totals import Totals
from reliability_core.inference import binomial
from reliability_core.inference.beta import Beta
from reliability_core.lazy import lazy
from reliability_core.wording import number, p_value, percent


@dataclass(frozen=True, eq=False)
class CountFindings:
    totals: Totals
    seed: int

    @lazy
    def rows(self) -> Totals:
        """One for each name."""
        return self.totals.by_name()

    @lazy
    def p_value(self) -> float | None:
        return binomial.difference_test(self.rows, self.seed)

    @property
    def differ(self) -> bool:
        return self.p_value is not None and self.p_value < DIFFER

    @lazy
    def spread(self) -> binomial.Spread | None:
        return binomial.spread_between(self.rows) if self.differ else None

    @lazy
    def trend(self) -> binomial.Trend | None:
        return binomial.trend_of(self.totals, self.seed)

    @property
    def has_trend(self) -> bool:
        return self.trend is not None and self.trend.p_value < DIFFER

    @property
    def on_difference(self) -> str:
        if self.p_value is None:
            return ""
        if not self.differ:
            return (
                "The rows do not differ by more than chance would explain "
                f"({p_value(self.p_value)})"
                ", which does not show that they are the same."
            )
        said = f"The rows differ ({p_value(self.p_value)}), so the pooled interval is too narrow."
        if self.spread is None:
            return f"{said} The counts are too few to measure by how much."
        low, high = (number(self.spread.between.quantile(share), 2) for share in (0.05, 0.95))
        return f"{said} Nine in ten have a probability from {low} to {high}."

    @property
    def on_trend(self) -> str:
        if (trend := self.trend) is None:
            return ""
        by_age = self.totals.clock == "age"
        over, test = "with age" if by_age else "over the years", p_value(trend.p_value)
        if not self.has_trend:
            return f"No trend {over} is shown ({test}), which does not rule one out."
        said = f"The probability {'rises' if trend.rising else 'falls'} {over} ({test})"
        if trend.curve and self.totals.times is not None:
            first, last = trend.curve.at(
                np.array([self.totals.times.min(), self.totals.times.max()])
            )
            said += f", from {number(first, 2)} to {number(last, 2)}"
        others = "the units in each band" if by_age else "maintenance, testing or reporting"
        return f"{said}. Totals cannot tell wear from a change in {others}."

    def headline(self, pooled: Beta) -> str:
        if self.has_trend and self.trend:
            course = "rising" if self.trend.rising else "falling"
            return f"{percent(pooled.mean, 2)} of demands fail, and that is {course}"
        return f"{percent(pooled.mean, 2)} of demands fail" + ", but the rows differ" * self.differ

    def to_dict(self, level: float) -> dict[str, Any]:
        rows, spread, trend = self.rows, self.spread, self.trend
        lows, highs = binomial.exact_intervals(rows, level)
        found = [
            {
                "name": name,
                "failures": int(rows.failures[k]),
                "demands": int(rows.demands[k]),
                "probability": rows.failures[k] / rows.demands[k],
                "interval": [lows[k], highs[k]],
                "updated": spread and spread.rows[k].to_dict(),
            }
            for k, name in enumerate(rows.names)
        ]
        return {
            "rows": found,
            "differ": self.differ,
            "p_value": self.p_value,
            "spread": spread and spread.between.to_dict() | {"loglik": spread.loglik},
            "trend": trend and self._trend(trend, level),
        }

    def _trend(self, trend: binomial.Trend, level: float) -> dict[str, Any]:
        found = {"over": self.totals.clock, "p_value": trend.p_value, "shown": self.has_trend}
        if (curve := trend.curve) is None:
            return found | {"rising": trend.rising, "slope": math.nan, "curve": []}
        times = self.totals.by_time().times
        assert times is not None
        points = zip(times, curve.at(times), *curve.band(times, level), strict=True)
        return found | {
            "rising": trend.rising,
            "slope": curve.slope,
            "slope_error": curve.slope_error,
            "curve": [{"time": t, "probability": p, "interval": ends} for t, p, *ends in points],
        }
