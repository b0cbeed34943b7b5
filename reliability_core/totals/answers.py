"""The failures to expect in so many demands: binomials, mixed over what is known of their risks.

The trend is read in the time that follows the data, since the last period's value would understate
a rising risk. Each period ahead has a fresh swing and scatter.

- A horizon in demands is spread over the next period or, where periods are shorter than a year,
  over the time that they take, up to a year. If they would take over half as long again and a trend
  is shown, a warning says so.
- One in years, or in demands with `per_year`, covers that time, and at least one period. The trend
  is carried as far ahead as the record is long, and is then held level.
- Where the rows are by age, any horizon is of the next step of age.
"""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from reliability_core.analysis.serialise import strict
from reliability_core.decisions.forecast import FailureCount, Forecast, summarised, with_moments
from reliability_core.errors import NoPredictionError, Option
from reliability_core.lazy import lazy, without
from reliability_core.notices import Notice
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.answers import Answers
from reliability_core.prediction.fleet import FleetRow
from reliability_core.prediction.questions import KEPT, Questions
from reliability_core.totals.findings import TotalsFindings
from reliability_core.totals.hierarchy import furthest_carried
from reliability_core.wording import AS_THEY_WERE, duration, number, together

_MODEL = "binomial"
_MOST_DEMANDS = 1e12
_MOST_NAMED = 5
_MUCH_LONGER = 1.5


@dataclass(frozen=True, eq=False)
class TotalsAnswers(Answers):
    findings: TotalsFindings
    questions: Questions
    """Where they ask for years, their horizon is made the demands of those years."""

    def __post_init__(self) -> None:
        asked = self.questions
        if (
            asked.costs
            or asked.model
            or asked.eliminate
            or asked.dangerous
            or asked.at
            or asked.schedule != KEPT
        ):
            raise NoPredictionError(
                "Totals of failures and demands hold no lives, so they give no replacement age, "
                "schedule, model, failure mode or conditions. Ask only for a horizon."
            )
        if asked.group is not None and asked.group not in self.findings.rows.names:
            raise NoPredictionError(f"There is no row {asked.group!r} to predict for.")
        if asked.years is not None:
            asked = replace(asked, horizon=self._demands_in(asked.years))
            object.__setattr__(self, "questions", asked)
        if not (0 <= asked.horizon <= _MOST_DEMANDS and asked.horizon == int(asked.horizon)):
            raise NoPredictionError(
                Option("horizon"),
                f" must be a whole number of {self.findings.data.unit}, from 0 to 1e12.",
            )

    def __getstate__(self) -> dict[str, Any]:
        return without(self, "_plant_risks")

    # What is asked about, and when.

    @property
    def _plant(self) -> int | None:
        """The position of the one plant that is asked about, if one is."""
        plants, group = self.findings.layout.plants, self.questions.group
        return plants.index(group) if group in plants else None

    @property
    def _past_period(self) -> int | None:
        """The cell that is asked about, where the name given is that of a period."""
        layout, group = self.findings.layout, self.questions.group
        if group is None or layout.plants:
            return None
        return int(layout.cell_of_row[self.findings.totals.names.index(group)])

    @property
    def adds_up(self) -> bool:
        """Whether the forecast is the sum of several plants."""
        return self.questions.group is None and self.findings.layout.several_plants

    @property
    def per_year(self) -> float | None:
        """The rate at which the horizon's demands come, if that is known."""
        if self.questions.per_year or not self.findings.has_years:
            return self.questions.per_year
        latest = self.findings.layout.latest_demands
        return float(latest.sum() if self._plant is None else latest[self._plant])

    def _demands_in(self, years: float) -> float:
        if self.per_year is None:
            raise NoPredictionError(
                "These totals have no years, so they do not say how many demands a year brings. "
                "Give the demands a year (",
                Option("per_year"),
                "), or a horizon in demands.",
            )
        if years * self.per_year > _MOST_DEMANDS:
            raise NoPredictionError("Those years hold more than 1e12 demands. Ask for fewer.")
        return float(max(round(years * self.per_year), 1 if years else 0))

    def _span(self, horizon: float) -> float:
        """How long a time after the data the demands fall in: at least one period of the table.

        It is more than a year only if the user has put the question in calendar time.
        """
        period, asked = self.findings.layout.period, self.questions
        if not self.findings.has_years or self.per_year is None:
            return period
        if asked.years:
            return max(asked.years * horizon / asked.horizon, period)
        years = horizon / self.per_year
        return max(years if asked.per_year else min(years, 1.0), period)

    # The forecasts.

    @lazy
    def _plant_risks(self) -> Array:
        return self.findings.posterior.known_plants(self._span(self.questions.horizon))

    @property
    def _shares(self) -> Array:
        latest = self.findings.layout.latest_demands
        return latest / latest.sum()

    def forecast_over(self, horizon: float) -> Forecast:
        return self._summarised(self.count_over(horizon))

    def count_over(self, horizon: float) -> FailureCount:
        if self.questions.years is not None:
            horizon = self._demands_in(horizon)
        posterior, span = self.findings.posterior, self._span(horizon)
        if self._past_period is not None:
            return self._at_one_risk(posterior.recorded[:, self._past_period], horizon)
        as_asked = span == self._span(self.questions.horizon)
        risks = self._plant_risks if as_asked else posterior.known_plants(span)
        if self._plant is not None:
            return self._at_one_risk(risks[:, self._plant], horizon)
        demands = horizon * self._shares
        return with_moments(int(horizon), risks @ demands, risks**2 @ demands, np.ones(len(risks)))

    def _at_one_risk(self, risks: Array, demands: float) -> FailureCount:
        means, trials = demands * risks, np.full(len(risks), max(demands, 1.0))
        equal = np.ones(len(risks))
        return FailureCount(math.ceil(demands), means, trials, equal, float(means.mean()))

    def _summarised(self, count: FailureCount) -> Forecast:
        return summarised(count, self.findings.confidence, self.questions.service_level)

    def plant_rows(self, most: int | None = None) -> list[FleetRow]:
        """The terms of the sum, in the order of the table. Empty if the forecast is no sum."""
        if not self.adds_up:
            return []
        demands, rows = self.questions.horizon * self._shares, []
        whole = np.diff(np.round(np.cumsum(demands)), prepend=0)  # These add up to the horizon.
        for k, name in enumerate(self.findings.layout.plants[:most]):
            found = self._summarised(
                self._at_one_risk(self._plant_risks[:, k], round(demands[k], 9))
            )
            rows.append(FleetRow(name, _MODEL, None, None, replace(found, units=int(whole[k]))))
        return rows

    @lazy
    def fleet(self) -> list[FleetRow]:
        last = FleetRow(self.questions.group, _MODEL, None, None, self.forecast)
        return [*self.plant_rows(), replace(last, sum_of="groups") if self.adds_up else last]

    @lazy
    def new_plant(self) -> Forecast | None:
        """For a plant like these that has no record. One plant cannot show how plants differ.

        It gets the whole horizon or, where years are asked for, the demands of an average plant.
        """
        layout, asked = self.findings.layout, self.questions
        if not layout.several_plants:
            return None
        demands = asked.horizon
        if asked.years and not asked.per_year:
            demands = max(round(asked.years * layout.latest_demands.mean()), 1)
        risks = self.findings.posterior.new_plant(self._span(asked.horizon))
        return self._summarised(self._at_one_risk(risks, demands))

    # In words.

    @property
    def headline(self) -> str:
        found, asked, where = self.forecast, self.questions, ""
        ahead = f"{number(asked.horizon)} {self.findings.data.unit}"
        if asked.years:
            ahead = f"{duration(asked.years)} ({ahead})"
        elif asked.per_year:
            ahead += f" (about {duration(asked.horizon / asked.per_year)})"
        if self._plant is not None:
            where = f" at {asked.group}"
        return (
            f"Expect {number(found.expected)} failures in {ahead}{where}, "
            f"likely {found.low:,} to {found.high:,}"
        )

    @property
    def grounds(self) -> str:
        said = [f"This rests on {self._basis}. It allows for chance and for what is uncertain."]
        if self.adds_up:
            latest = "latest " if self.findings.layout.plants_repeat else ""
            said.append(f"The total is the sum of the rows, weighted by their {latest}demands.")
        if self.findings.layout.reach and self._past_period is None:
            said.append(self._when)
        else:
            said.append(AS_THEY_WERE)
        return " ".join(said)

    @property
    def _basis(self) -> str:
        layout, terms = self.findings.layout, []
        if self._past_period is not None:
            terms.append(f"the {self.findings.noun} as it was in {self.questions.group}")
        elif layout.several_plants:
            terms.append(f"the level of {self.questions.group or 'each row'}")
        if layout.reach and self._past_period is None:
            terms += (
                ["the trend", "the scatter about it"] if layout.plants_repeat else ["the trend"]
            )
        prior = ["your prior"] if self.findings.demand_risk.own_prior else []
        return together([*(terms or [f"the pooled {self.findings.noun}"]), *prior])

    @property
    def _when(self) -> str:
        layout, span = self.findings.layout, self._span(self.questions.horizon)
        if not self.findings.has_years:
            return f"The trend is read at age {number(layout.last + layout.period)}, the next one."
        time = "year" if math.isclose(span, 1) else duration(span)
        said = f"The trend, however slight, is carried on through the {time} after the data"
        if span > (furthest := furthest_carried(layout)):
            return f"{said}, but held level after {duration(furthest)}, the length of the record."
        return f"{said}."

    @property
    def notices(self) -> list[Notice]:
        """Those of the forecast, besides those of the data."""
        each = (
            Notice("trend_cut_short", "The trend is not carried that far", self._on_a_long_horizon),
            Notice(
                "records_ended", "Some rows have no record in the last year", self._on_ended_records
            ),
        )
        return [notice for notice in each if notice.text]

    @property
    def _on_a_long_horizon(self) -> str:
        horizon, findings = self.questions.horizon, self.findings
        if not (self.findings.has_years and self.per_year) or self._past_period is not None:
            return ""
        years, span = horizon / self.per_year, self._span(horizon)
        if self.questions.years or years <= _MUCH_LONGER * span or not findings.has_trend:
            return ""
        return (
            f"At the latest rate these {findings.data.unit} would take {duration(years)}, but the "
            f"trend is carried on for only {duration(span)}. To carry it further, look ahead in "
            "years."
        )

    @property
    def _on_ended_records(self) -> str:
        layout = self.findings.layout
        ended = [layout.plants[k] for k in np.flatnonzero(layout.ends <= layout.last - 1)]
        if not (ended and self.adds_up and self.findings.has_years):
            return ""
        if len(ended) > _MOST_NAMED:
            ended[_MOST_NAMED - 1 :] = [f"{len(ended) - _MOST_NAMED + 1:,} others"]
        return (
            f"The last year has no row for {together(ended)}. The forecast takes each to be still "
            "in service, with its latest demands. Leave out any that has closed."
        )

    def to_dict(self) -> dict[str, Any]:
        content = self.outline()
        for name in ("horizon", "years", "service_level", "group", "per_year"):
            content["questions"][name] = getattr(self.questions, name)
        of_totals = {
            "grounds": " ".join([self.grounds, *(notice.text for notice in self.notices)]),
            "fleet": [asdict(row) for row in self.fleet],
            "new_plant": self.new_plant and asdict(self.new_plant),
        }
        return strict(content | of_totals)
