"""A plant's plan: each part's policy, stock and cost, the total, and what is new.

The range of the total comes from simulating all the parts together.
Parts share good and bad periods: a hard winter, a long outage, a change in reporting. So the
failures of every part are multiplied by one level, which the filter of `inference/level.py` draws
from the plant's total failures by period.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import asdict, dataclass, replace
from datetime import date, timedelta
from typing import Any

import numpy as np

from reliability_core.analysis import serialise
from reliability_core.data.calendar_periods import Timing, timing_of
from reliability_core.data.life_data import LifeData, from_record, record_of
from reliability_core.inference.level import LevelFilter, Levels
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.season import Season
from reliability_core.lazy import lazy
from reliability_core.notices import Notice, Severity
from reliability_core.numerics.arrays import Array
from reliability_core.prediction.course import due_now
from reliability_core.prediction.timeline import period_for
from reliability_core.screening.overview import PartRow, PlantOverview
from reliability_core.screening.part_figures import PartPlan, Use, period_ends
from reliability_core.screening.plant import PlantFindings, with_any_parts
from reliability_core.wording import counted, money, number, sentences, some_of

_ANOTHER_AGE = 1.15
"""An age that is advised is called changed if it has moved by this factor."""
SAMPLES = 2000
_ALWAYS_SHARED = 0.1
"""The standard deviation of the log of a factor that the parts share, whatever the record shows."""
_MOST_PERIODS, _FEWEST_PERIODS, _FEWEST_FAILURES = 36, 4, 10


@dataclass(frozen=True)
class Totals:
    """Of all the parts, in one period or over the horizon. Its fields are JSON keys."""

    failures: Estimate
    planned: float
    cost: Estimate | None
    """Of the parts that have costs."""
    cost_as_now: Estimate | None


@dataclass(frozen=True)
class News:
    """Against the records that these were read like. Its fields are JSON keys."""

    since: str | None
    failures: int
    """Among the units that were on record then."""
    forecast: Estimate | None
    """That those records gave for the time since, had nothing changed. None without dates."""
    above_their_range: list[str]
    newly_flagged: list[str]
    no_longer_flagged: list[str]
    advice: dict[str, tuple[str, str]]
    """For each part whose policy is no longer the same: the one planned then, and now."""

    @property
    def text(self) -> str:
        said = f"{counted(self.failures, 'failure')} since {self.since or 'the earlier study'}"
        if found := self.forecast:
            said += f", against a forecast of {number(found.value, 2)} ({_range(found)})"
        named = {
            "Above their own range": self.above_their_range,
            "Now flagged as wearing out": self.newly_flagged,
            "No longer flagged": self.no_longer_flagged,
            "New advice": [f"{name} ({now.lower()})" for name, (_, now) in self.advice.items()],
        }
        changes = [f"{what}: {some_of(names)}." for what, names in named.items() if names]
        is_quiet = not (self.newly_flagged or self.no_longer_flagged or self.advice)
        return sentences(f"{said}.", *changes, "No flag or advice has changed." if is_quiet else "")


class PlantPlan(PlantOverview):
    """The same parts and figures, under the policies that are advised or chosen."""

    @classmethod
    def of(cls, overview: PlantOverview) -> PlantPlan:
        if isinstance(overview, PlantPlan):
            return overview
        return cls(overview.findings, overview.questions, overview.workers)

    @lazy
    def _planned(self) -> list[tuple[PartRow, PartPlan]]:
        return [(row, row.figures.plan) for row in self.rows if row.figures.plan]

    @lazy
    def parts(self) -> list[dict[str, Any]]:
        """By saving, and then by cost and by failures. The keys are the columns of `Plan.parts`."""
        return sorted(
            map(_record, self.rows),
            key=lambda own: [
                own["failures"] is None,
                *(-(own[key] or 0.0) for key in ("saving", "cost", "failures")),
            ],
        )

    @property
    def has_costs(self) -> bool:
        return any(plan.costs for _, plan in self._planned)

    @lazy
    def period_ends(self) -> list[float]:
        return period_ends(self.questions)

    @property
    def total(self) -> Totals:
        return self._totals[-1]

    @property
    def by_period(self) -> list[Totals]:
        return self._totals[:-1]

    @lazy
    def _totals(self) -> list[Totals]:
        """For each period, and last for them all. Each value is the sum of the parts' own."""
        level, seed = self._shared_level(), self.findings.setup.seed
        # Failures, planned replacements, cost and cost as now.
        values = np.zeros((4, len(self.period_ends)))
        samples = np.zeros((4, SAMPLES, len(self.period_ends)))
        rng = np.random.default_rng([seed, 3])
        for _, plan in sorted(self._planned, key=lambda pair: pair[0].name):
            values[:2] += plan.as_planned.by_period
            samples[:2] += (used := simulated(plan.as_planned, level, rng))
            if plan.costs:
                is_kept, prices = plan.as_now is plan.as_planned, np.array(plan.costs[::-1])
                as_now = used if is_kept else simulated(plan.as_now, level, rng)
                values[2:] += [prices @ use.by_period for use in (plan.as_planned, plan.as_now)]
                samples[2:] += [np.tensordot(prices, own, 1) for own in (used, as_now)]
        values, samples = (
            np.concatenate([own, own.sum(axis=-1, keepdims=True)], axis=-1)
            for own in (values, samples)
        )
        tail = self.findings.confidence.two_sided.tail
        lows, highs = np.quantile(samples, [tail, 1 - tail], axis=1)
        lows[0], highs[0] = np.floor(np.minimum(lows[0] + 0.5, values[0])), np.ceil(highs[0] - 0.5)
        ends = np.stack([values, np.minimum(lows, values), np.maximum(highs, values)], axis=-1)
        return [
            Totals(
                Estimate(*failures),
                planned[0],
                *(Estimate(*own) if self.has_costs else None for own in costs),
            )
            for failures, planned, *costs in ends.swapaxes(0, 1).tolist()
        ]

    def _shared_level(self) -> Array:
        parts = [
            (row.data, (row.judgement.beta and row.judgement.beta.value) or 1.0)
            for row, _ in self._planned
            if row.data is not None
        ]
        failures = np.array([plan.as_now.failures + 1e-9 for _, plan in self._planned])
        today = failures.sum() / (
            failures @ [1 / plan.level_today for _, plan in self._planned] or 1
        )
        a_year = 1.0 if self.questions.years else self.questions.per_year or self.findings.per_year
        ends = np.array(self.period_ends) / (a_year or 12.0)
        return shared_level(parts, ends, today or 1.0, self.findings.setup.seed)

    @lazy
    def last_day(self) -> date | None:
        """Of the records, where they have dates."""
        timing = timing_of(self.findings.data)
        day = timing and timing.on_an_axis(np.floor([timing.end]))[0]
        return date.fromisoformat(day) if isinstance(day, str) else None

    def day_after(self, days: float) -> str | None:
        if self.last_day is None or not days < (date.max - self.last_day).days:
            return None
        return (self.last_day + timedelta(round(days))).isoformat()

    @lazy
    def due(self) -> list[dict[str, Any]]:
        """Each unit's next planned replacement, soonest first. Its keys are those of `Plan.due`."""
        units = [(row.name, due) for row, plan in self._planned for due in plan.due]
        units.sort(key=lambda own: own[1].urgency)
        return [
            {"part": part, **asdict(due), "date": self.day_after(due.in_days)}
            for part, due in units
        ]

    @property
    def due_now(self) -> int:
        return sum(due_now(plan.due) for _, plan in self._planned)

    @property
    def plan_headline(self) -> str:
        total, ahead = self.total, f"the next {self.horizon}"
        if total.cost is None or total.cost_as_now is None:
            expected, likely = number(total.failures.value), _range(total.failures)
            return f"Expect {expected} failures in {ahead}, likely {likely}"
        if (priced := sum(bool(plan.costs) for _, plan in self._planned)) < len(self.rows):
            ahead += f", for {priced:,} of {len(self.rows):,} parts"
        cost, as_now = (money(own.value) for own in (total.cost, total.cost_as_now))
        if all(plan.as_now is plan.as_planned for _, plan in self._planned):
            return f"Going on as now will cost about {cost} in {ahead}"
        return f"The plan costs about {cost} in {ahead}, against {as_now} as now"

    @property
    def notices(self) -> list[Notice]:
        left_out = {
            ("parts_without_forecast", "forecast", "the totals"): [
                row.name for row in self.rows if row.data is not None and not row.figures.plan
            ],
            ("parts_without_costs", "costs", "the total cost"): [
                row.name for row, plan in self._planned if self.has_costs and not plan.costs
            ],
        }
        notices = super().notices
        for (code, lack, total), names in left_out.items():
            if names:
                summary = f"No {lack} for {counted(len(names), 'part')}, left out of {total}"
                text = f"{summary}: {some_of(names)}."
                notices.append(Notice(code, summary, text, Severity.CHECK, {"parts": names}))
        return notices

    @lazy
    def news(self) -> News | None:
        """The earlier records are analysed under today's choices, so only the data differ."""
        if (earlier := record_of(self.findings.data).earlier) is None:
            return None
        before = PlantFindings(with_any_parts(from_record(earlier)), self.findings.setup)
        before = before.choosing(self.findings.own_choices)
        if (
            before.data == self.findings.data
            or not before.parts.keys() & self.findings.parts.keys()
        ):
            return None
        then, now = timing_of(before.data), timing_of(self.findings.data)
        years = (now.end - then.end) / now.a_year if then and now and before.per_year else 0.0
        asked = replace(self.questions, years=years) if years > 0 else self.questions
        past = PlantPlan(before, asked, self.workers)
        rows = {row.name: row for row in self.rows if row.data is not None}
        pairs = [(old, rows[old.name]) for old in past.rows if old.data and old.name in rows]
        failures = {new.name: _failures_since(old, new, then) for old, new in pairs}
        return News(
            then.dates.in_words(then.end) if then else None,
            sum(failures.values()),
            past._failures_as_now([old for old, _ in pairs]) if years > 0 else None,
            [
                old.name
                for old, _ in pairs
                if years > 0
                and old.figures.forecast
                and failures[old.name] > old.figures.forecast.high
            ],
            [new.name for old, new in pairs if new.flagged and not old.flagged],
            [new.name for old, new in pairs if old.flagged and not new.flagged],
            {new.name: change for old, new in pairs if (change := _change_of_policy(old, new))},
        )

    def _failures_as_now(self, rows: list[PartRow]) -> Estimate:
        uses = [row.figures.plan.as_now for row in rows if row.figures.plan]
        level, rng = self._shared_level(), np.random.default_rng([self.findings.setup.seed, 3])
        samples = sum(
            (simulated(use, level, rng)[0].sum(axis=1) for use in uses), np.zeros(SAMPLES)
        )
        tail = self.findings.confidence.two_sided.tail
        low, high = np.quantile(samples, [tail, 1 - tail]).round().tolist()
        return Estimate(sum(use.failures for use in uses), low, high)

    def plan_to_dict(self) -> dict[str, Any]:
        starts = [0.0, *self.period_ends]
        return serialise.strict(
            {
                "headline": self.plan_headline,
                **{k: self.summary()[k] for k in ("horizon", "years", "service_level")},
                "unit": self.findings.data.unit,
                "total": _plain(self.total),
                "periods": [
                    {"from": start, "to": end, **_plain(totals)}
                    for start, end, totals in zip(
                        starts, self.period_ends, self.by_period, strict=False
                    )
                ],
                "parts": self.parts,
                "due": self.due,
                "news": self.news and _plain(self.news),
                "warnings": [notice.text for notice in self.notices],
            }
        )


def _range(count: Estimate) -> str:
    return f"{count.low:,.0f} to {count.high:,.0f}"


def _plain(figures: Totals | News) -> dict[str, Any]:
    return {
        name: {"value": own.value, "low": own.low, "high": own.high}
        if isinstance(own, Estimate)
        else own
        for name, own in vars(figures).items()
    }


def _record(row: PartRow) -> dict[str, Any]:
    record: dict[str, Any] = dict.fromkeys(PLAN_COLUMNS) | {"part": row.name, "note": row.note}
    if (plan := row.figures.plan) is None:
        return record | {"action": "unknown", "policy": "No forecast"}
    use, cost, as_now = plan.as_planned, plan.cost(plan.as_planned), plan.cost(plan.as_now)
    shared = (
        "action",
        "policy",
        "replace_at",
        "present_age",
        "reorder_at",
        "stock_without_wear_out",
    )
    return (
        record
        | {name: getattr(plan, name) for name in shared}
        | {
            "failures": use.failures,
            "planned": use.planned,
            "due_now": due_now(plan.due),
            "stock": use.stock,
            "cost": cost,
            "saving": None if cost is None or as_now is None else as_now - cost,
            "cost_as_now": as_now,
            "failures_as_now": plan.as_now.failures,
            "borrows": row.figures.borrows,
            "note": sentences(plan.advice, row.figures.note),
        }
    )


PLAN_COLUMNS = (
    *("part", "action", "policy", "replace_at", "present_age", "failures", "planned", "due_now"),
    *("stock", "stock_without_wear_out", "reorder_at", "cost", "saving", "cost_as_now"),
    *("failures_as_now", "borrows", "note"),
)
DUE_COLUMNS = ("part", "unit", "count", "age", "replace_at", "in_days", "date")


def _failures_since(old: PartRow, new: PartRow, then: Timing | None) -> int:
    assert old.data is not None
    assert new.data is not None
    if then is None or (now := timing_of(new.data)) is None:
        return new.data.failures - old.data.failures
    return now.failures_between(np.array([then.end, np.inf]), on_record_by=then.end)[0]


def _change_of_policy(old: PartRow, new: PartRow) -> tuple[str, str] | None:
    if (then := old.figures.plan) is None or (now := new.figures.plan) is None:
        return None
    ages = then.replace_at, now.replace_at
    if ages[0] and ages[1]:
        is_same = max(ages[0] / ages[1], ages[1] / ages[0]) < _ANOTHER_AGE
    else:
        is_same = ages[0] == ages[1] and (then.action == "stop") == (now.action == "stop")
    return None if is_same else (then.policy, now.policy)


def shared_level(
    parts: Iterable[tuple[LifeData, float]], ends: Array, today: float, seed: int
) -> Array:
    """By (sample, period): a factor on every part's failures.

    Each part comes with its Weibull β. The periods end after so many years, and `today` is the mean
    level that the parts' own forecasts start from.
    """
    rng = np.random.default_rng([seed, 2])
    factors = rng.lognormal(0, _ALWAYS_SHARED, (SAMPLES, 1)) * np.ones(len(ends))
    if (levels := _levels_of_the_plant(list(parts), seed)) is None:
        return factors
    so_far = np.column_stack([end * levels.ahead(end, drifting=True) for end in ends])
    ahead = np.diff(so_far, prepend=0.0) / np.diff(ends, prepend=0.0).clip(1e-9)
    return factors * ahead.clip(0) * levels.today[:, None] / today


def _levels_of_the_plant(parts: list[tuple[LifeData, float]], seed: int) -> Levels | None:
    """None without dates. Each part's ageing is allowed for, lest it pass for change."""
    dated = [(timing, beta) for data, beta in parts if (timing := timing_of(data))]
    if not dated:
        return None
    start, end = min(own.start for own, _ in dated), max(own.end for own, _ in dated)
    a_year = dated[0][0].a_year
    period = period_for((end - start) / a_year, _MOST_PERIODS, max(1 / 12, 0.99 / a_year))
    edges = end - period * a_year * np.arange(np.ceil((end - start) / a_year / period), -1, -1)
    seen, expected = np.zeros((2, max(len(edges) - 1, 0)))
    for timing, beta in dated:
        if (failures := np.array(timing.failures_between(edges))).any():
            rows = timing.rows
            last = rows.exits
            ages = np.array([timing.ages_at(edge).clip(rows.entry, last) for edge in edges])
            exposure = np.diff((ages / last.max()) ** beta @ rows.count) + 1e-9
            seen, expected = seen + failures, expected + exposure / exposure.sum() * failures.sum()
    if len(seen) < _FEWEST_PERIODS or seen.sum() < _FEWEST_FAILURES:
        return None
    expected, odds = np.tile(expected, (SAMPLES, 1)), np.ones(SAMPLES)
    return Levels.draw(LevelFilter(seen, period), expected, odds, Season.none(), end / a_year, seed)


def simulated(use: Use, level: Array, rng: np.random.Generator) -> Array:
    """By (kind, sample, period): a part's failures, and its planned replacements.

    Poisson counts are drawn in towards their means until they have the variance of the part's own.
    The planned ones follow by their regression on the failures.
    """
    draws = use.draws[rng.integers(len(use.draws), size=SAMPLES)].astype(float)
    failures, variance, planned, planned_variance, covariance = draws.T[..., None]
    shares = use.by_period / use.by_period.sum(axis=1, keepdims=True).clip(1e-300)
    means = (failures * shares[0] * level).clip(0, 1e15)
    spread = np.sqrt(variance / failures.clip(1e-30))
    failed = (means + (rng.poisson(means) - means) * spread).clip(0)
    slope = covariance / variance.clip(1e-30)
    scatter = np.sqrt((planned_variance - slope * covariance).clip(0) * shares[1])
    replaced = planned * shares[1] + slope * (failed - failures * shares[0])
    if scatter.any():
        replaced += scatter * rng.standard_normal(means.shape)
    return np.array([failed, replaced.clip(0)])
