"""What totals of failures and demands show: a pooled probability, differences and a trend."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self

import numpy as np

from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis import checks, serialise
from reliability_core.analysis.demand_risk import DemandRisk
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.groups import DIFFER
from reliability_core.analysis.model_selection import (
    Recommendation,
    families_for,
    no_recommendation,
)
from reliability_core.analysis.setup import Settings, Setup
from reliability_core.data.life_data import LifeData
from reliability_core.data.totals import Totals
from reliability_core.lazy import lazy, without
from reliability_core.likelihood.existence import NO_LIVES
from reliability_core.models import FAMILIES
from reliability_core.notices import Notice
from reliability_core.reading.vocabulary import CLOCK_UNITS
from reliability_core.totals import binomial, hierarchy
from reliability_core.totals.hierarchy import Layout
from reliability_core.wording import number, one, p_value, percent


@dataclass(frozen=True, eq=False)
class FindingsWithoutALife(Findings):
    """Of records that no one life describes, so that they have no verdict and no model."""

    held: LifeData
    chosen: Setup

    why: ClassVar[str]

    def __post_init__(self) -> None:
        object.__setattr__(self, "settings", self.chosen.settings)

    @property
    def given(self) -> LifeData:
        return self.held

    @property
    def setup(self) -> Setup:
        return self.chosen

    @property
    def ageing(self) -> Ageing:
        return Ageing("undetermined", self.why)

    @property
    def recommendation(self) -> Recommendation:
        return no_recommendation(self.why, self.no_estimate)

    def under(self, settings: Settings) -> Self:
        return replace(self, chosen=replace(self.chosen, settings=settings))


@dataclass(frozen=True, eq=False)
class TotalsFindings(FindingsWithoutALife):
    totals: Totals
    """Those that the data hold."""

    why = NO_LIVES

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.setup.recording.step:
            raise ValueError("Totals of demands have no ages, so they take no step.")

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "posterior")

    @property
    def keywords_in_play(self) -> set[str]:
        return {"level", "seed", "prior_risk", "prior_mean_risk", "prior_source"}

    @property
    def demand_risk(self) -> DemandRisk:
        prior = self.settings.prior.risk_prior
        return DemandRisk(self.totals.all_failures, self.totals.all_demands, prior)

    @property
    def scale(self) -> float:
        return 5 * float(self.rows.demands.mean())

    @lazy
    def rows(self) -> Totals:
        """One for each name."""
        return self.totals.by_name()

    @lazy
    def layout(self) -> Layout:
        return Layout.of(self.totals)

    @lazy
    def posterior(self) -> hierarchy.HierarchicalPosterior:
        """Of the one model that all forecasts come from, whatever the tests below find."""
        return hierarchy.hierarchical_posterior(
            self.layout, self.demand_risk.posterior, self.setup.seed
        )

    @property
    def has_years(self) -> bool:
        return self.totals.times is not None and self.totals.clock == "year"

    @lazy
    def p_value(self) -> float | None:
        return binomial.homogeneity_test(self.rows, self.setup.seed)

    @property
    def differ(self) -> bool:
        return self.p_value is not None and self.p_value < DIFFER

    @lazy
    def spread(self) -> binomial.BetaBinomial | None:
        return binomial.fit_beta_binomial(self.rows) if self.differ else None

    @lazy
    def trend(self) -> binomial.Trend | None:
        return binomial.cochran_armitage_test(self.totals, self.setup.seed)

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
        return f"{said} Nine in ten have a {self.noun} from {low} to {high}."

    @property
    def on_trend(self) -> str:
        if (trend := self.trend) is None:
            return ""
        by_age = self.totals.clock == "age"
        over, test = "with age" if by_age else "over the years", p_value(trend.p_value)
        if not self.has_trend:
            return f"No trend {over} is shown ({test}), which does not rule one out."
        said = f"The {self.noun} {'rises' if trend.rising else 'falls'} {over} ({test})"
        if trend.curve and self.totals.times is not None:
            first, last = trend.curve.at(
                np.array([self.totals.times.min(), self.totals.times.max()])
            )
            said += f", from {number(first, 2)} to {number(last, 2)}"
        others = "the units in each band" if by_age else "maintenance, testing or reporting"
        return f"{said}. Totals cannot tell wear from a change in {others}."

    @property
    def is_a_rate(self) -> bool:
        """Whether the exposure is a time or a distance, and not a number of demands."""
        return self.data.unit in CLOCK_UNITS

    @property
    def noun(self) -> str:
        return "rate" if self.is_a_rate else "probability"

    @property
    def quantity(self) -> str:
        per_unit = f"rate of failures per {one(self.data.unit)}"
        return per_unit if self.is_a_rate else "probability of failure on demand"

    @property
    def pooled_label(self) -> str:
        return "Pooled, with your prior" if self.demand_risk.own_prior else "Pooled"

    @property
    def headline(self) -> str:
        risk = self.demand_risk
        said = f"{percent(risk.posterior.mean, 2)} of demands fail"
        if self.is_a_rate:
            rate = risk.posterior.mean if risk.own_prior else risk.failures / risk.demands
            said = f"{number(rate, 2)} failures per {one(self.data.unit)}"
            said += "" if risk.own_prior else " so far"
        if self.demand_risk.own_prior:
            said = f"With your prior, {said}"
        if self.has_trend and self.trend:
            return f"{said}, and that is {'rising' if self.trend.rising else 'falling'}"
        return f"{said}, but the rows differ" if self.differ else said

    @property
    def conclusions(self) -> list[tuple[str, str]]:
        """Each is a headline and the text under it."""
        evidence = f"{self.on_difference} {self.on_trend}".strip()
        return [(self.headline, evidence), (self.ageing.headline, self.ageing.detail)]

    @property
    def caution(self) -> str:
        """Why one probability of failure on demand may mislead here."""
        return self.on_difference if self.differ else ""

    @property
    def notices(self) -> list[Notice]:
        unused = [checks.prior_not_used(NO_LIVES)] if self.settings.prior.beta else []
        return [*checks.of_the_source(self.held), *unused, *self.demand_risk.notices]

    @property
    def no_estimate(self) -> dict[str, str]:
        """For each model that lives with as many failures would have been fitted with."""
        usual, also = families_for(self.totals.all_failures), self.settings.also
        return {key: NO_LIVES for key, family in FAMILIES.items() if family in usual or key in also}

    def to_dict(self) -> dict[str, Any]:
        spread, trend = self.spread, self.trend
        of_totals = {
            "demand_risk": self.demand_risk.to_dict(self.caution),
            "counts": {
                "rows": self.row_records(),
                "is_a_rate": self.is_a_rate,
                "differ": self.differ,
                "p_value": self.p_value,
                "spread": spread and spread.between.to_dict() | {"loglik": spread.loglik},
                "trend": trend and self._trend_to_dict(trend),
            },
        }
        return serialise.strict(serialise.undetermined_to_dict(self, self.notices) | of_totals)

    def row_records(self) -> list[dict[str, Any]]:
        rows, spread, level = self.rows, self.spread, self.confidence.level
        lows, highs = binomial.clopper_pearson(rows, level)
        return [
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

    def _trend_to_dict(self, trend: binomial.Trend) -> dict[str, Any]:
        curve, times, points = trend.curve, self.totals.by_time().times, []
        if curve is not None and times is not None:
            band = curve.band(times, self.confidence.level)
            for time, risk, *ends in zip(times, curve.at(times), *band, strict=True):
                points.append({"time": time, "probability": risk, "interval": ends})
        return {
            "over": self.totals.clock,
            "p_value": trend.p_value,
            "shown": self.has_trend,
            "rising": trend.rising,
            "slope": curve and curve.slope,
            "slope_error": curve and curve.slope_error,
            "curve": points,
        }
