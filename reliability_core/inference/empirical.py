"""Estimates that assume no family: Kaplan-Meier, Turnbull's under interval censoring, a binned
hazard, and Aalen and Johansen's cumulative incidence. All allow for left truncation.

Median-rank regression, which rests on the same ranks, is the default of several other tools. It is
given only to compare with.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy.special import gammaincinv, ndtri

from reliability_core.data.life_data import LifeData, rows_of
from reliability_core.likelihood.terms import last_passed
from reliability_core.numerics.arrays import Array, extended_reals, sums_by, sums_by_value

_MOST_CELLS = 1000


@dataclass(frozen=True)
class EmpiricalCurve:
    """The share failed at each age, among units that had reached `start`."""

    method: str
    start: float
    ages: Array
    cdf: Array
    failures: Array
    at_risk: Array
    censored: Array
    """The ages at which survivors were last seen."""
    has_band: bool = True
    note: str = ""

    @extended_reals()
    def band(self, level: float) -> tuple[Array, Array]:
        """Pointwise bounds from Greenwood's variance on the log(-log) scale."""
        terms = self.failures / (self.at_risk * (self.at_risk - self.failures))
        cumhaz = -np.log1p(-self.cdf)
        spread = ndtri((1 + level) / 2) * np.sqrt(np.cumsum(np.nan_to_num(terms))) / cumhaz
        low, high = (-np.expm1(-cumhaz * np.exp(sign * spread)) for sign in (-1, 1))
        inside = (self.cdf > 0) & (self.cdf < 1)
        # Once every unit has failed the variance is undefined; the last lower bound still holds.
        low = np.where(inside, low, 0.0)
        return np.where(self.cdf < 1, low, low.max(initial=0)), np.where(inside, high, self.cdf)

    def cdf_at(self, ages: Array) -> Array:
        return np.append(0.0, self.cdf)[self.ages.searchsorted(ages, "right")]

    def plotting_positions(self) -> tuple[Array, Array]:
        """Herd and Johnson's mean ranks, with tied failures at the top of their step.

        The top is where a discrete model's CDF belongs, and no point is lost at 100%.
        """
        seen = self.failures > 1e-6
        return self.ages[seen], 1 - np.cumprod(1 - self.failures / (self.at_risk + 1))[seen]


@dataclass(frozen=True)
class BinnedHazard:
    """Failures per demand at risk in each bin, with exact Poisson bounds."""

    edges: Array
    rate: Array
    low: Array
    high: Array


def empirical_curve(data: LifeData) -> EmpiricalCurve:
    rows, note = _longest_stretch(data)
    start = float(data.entry[rows].min()) if rows.any() else 0.0
    if start > 0:
        note = (
            f"Records begin at age {start:,.10g}: the curves are for units that reached it. {note}"
        )
    censored = np.unique(data.lower[rows & ~data.failed])
    if not (rows & data.failed).any():
        ages, zeros = np.array([start, data.largest]), np.zeros(2)
        return EmpiricalCurve("Kaplan-Meier", start, ages, zeros, zeros, zeros + 1, censored, False)
    estimator = turnbull if data.has_intervals else kaplan_meier
    return estimator(data, rows, start, censored, note)


def kaplan_meier(
    data: LifeData, rows: np.ndarray, start: float, censored: Array, note: str
) -> EmpiricalCurve:
    """The product-limit estimate from the chosen rows, whose failures are all at exact ages."""
    from lifelines import KaplanMeierFitter

    ages, failed, entry, count = (
        a[rows] for a in (data.lower, data.failed, data.entry, data.count)
    )
    # Only ages of failure move the curve, so survivors are merged between them for speed.
    stops = np.union1d(np.union1d(ages[failed], entry), ages.max())
    ages = np.maximum(stops[stops.searchsorted(ages, "right") - 1], ages * (entry.any()))
    fitter = KaplanMeierFitter().fit(
        ages, failed, entry=entry if entry.any() else None, weights=count
    )
    table = fitter.event_table
    at_risk = np.maximum(table["at_risk"] - table["entrance"], 1.0)
    columns = table.index, 1 - fitter.survival_function_.iloc[:, 0], table["observed"], at_risk
    at, cdf, failures, at_risk = (np.asarray(column, dtype=float) for column in columns)
    return EmpiricalCurve(
        "Kaplan-Meier", start, at, cdf, failures, at_risk, censored, True, note.strip()
    )


def _longest_stretch(data: LifeData) -> tuple[np.ndarray, str]:
    """The rows of the stretch of ages with the most failures and no break in the risk set.

    With entry ages, every unit on record may leave before the next enters. No model-free curve can
    cross such a break.
    """
    exit_age = np.where(data.failed, data.upper, data.lower)
    rows = exit_age > data.entry
    if not data.entry[rows].any():
        return rows, ""
    order = np.flatnonzero(rows)[np.argsort(data.entry[rows], kind="stable")]
    # A unit that fails at the age when the next enters does not bridge the two.
    reach = np.where(data.failed, np.nextafter(exit_age, 0), exit_age)[order]
    stretch = np.cumsum(np.append(0, data.entry[order][1:] > np.maximum.accumulate(reach)[:-1]))
    best = np.bincount(stretch, (data.count * data.failed)[order]).argmax()
    rows[order[stretch != best]] = False
    left_out = data.count[order[stretch != best]].sum()
    note = (
        f"No unit was on record at some ages, so the model-free curve leaves out {left_out:,.0f} "
        "of the units. The fits use them all."
    )
    return rows, note if left_out else ""


@extended_reals()
def turnbull(
    data: LifeData, rows: np.ndarray, start: float, censored: Array, note: str
) -> EmpiricalCurve:
    """Self-consistent hazards for the cells between inspections, which also allows entry ages."""
    passed = np.where(data.exact, np.nextafter(data.lower, 0), data.lower)
    passed = last_passed(data, True) if data.whole else passed
    passed, upper, entry, count = (a[rows] for a in (passed, data.upper, data.entry, data.count))
    failed = np.isfinite(upper)
    knots = np.unique(np.concatenate([passed, upper[failed], entry]))
    if len(knots) > _MOST_CELLS:
        knots = knots[np.linspace(0, len(knots) - 1, _MOST_CELLS).astype(int)]
        note += f" For this curve, intervals are widened to {_MOST_CELLS:,} distinct ages."
    size = len(knots)
    first, begins = (knots.searchsorted(ages, "right") - 1 for ages in (passed, entry))
    known = np.cumsum(np.bincount(begins, count, size) - np.bincount(first, count, size))[:-1]
    pairs, weight = sums_by_value(
        first[failed] * size + knots.searchsorted(upper[failed]), count[failed]
    )
    after, by = np.divmod(pairs, size)

    def covering(values: Array) -> Array:
        """For each cell, the sum of the values of the intervals that contain it."""
        return np.cumsum(np.bincount(after, values, size) - np.bincount(by, values, size))[:-1]

    innermost = np.isin(np.arange(size - 1), first) & np.isin(
        np.arange(1, size), np.append(by, begins)
    )
    hazard = np.where(innermost & (covering(weight) > 0.5), 1 / (1 + innermost.sum()), 0.0)
    survival = np.append(1.0, np.cumprod(1 - hazard))
    for _ in range(20_000):
        share = weight / np.maximum(survival[after] - survival[by], 1e-300)
        cover = np.maximum(covering(share), 0.0)
        failures = survival[:-1] * hazard * cover
        at_risk = known + np.maximum(
            survival[:-1] * cover - covering(share * survival[by]), failures
        )
        hazard = np.where(at_risk > 0, failures / at_risk, 0.0).clip(0, 1 - 1e-12)
        previous, survival = survival, np.append(1.0, np.cumprod(1 - hazard))
        if np.abs(survival - previous).max() < 1e-9:
            break
    # Greenwood's formula holds only where no interval spans another inspection.
    banded = bool((by - after == 1).all())
    cdf = 1 - np.where(survival[1:] < 1e-11, 0.0, survival[1:])
    return EmpiricalCurve(
        "Turnbull", start, knots[1:], cdf, failures, at_risk, censored, banded, note.strip()
    )


@extended_reals()
def binned_hazard(data: LifeData, level: float) -> BinnedHazard | None:
    """Bins hold about equal numbers of failures. One between inspections counts at the middle."""
    if not data.failures:
        return None
    failed = data.failed
    middle = (data.lower + data.upper + (data.whole & ~data.exact)) / 2
    exit_age = np.where(failed, middle, data.lower)
    order = np.argsort(exit_age[failed], kind="stable")
    so_far = np.cumsum(data.count[failed][order])
    bins = int(np.clip(np.sqrt(data.failures), 1, 14))
    cuts = data.upper[failed][order][so_far.searchsorted(np.arange(1, bins) / bins * so_far[-1])]
    edges = np.unique([data.entry.min(), *cuts[cuts < data.upper[failed].max()], data.largest])
    exposure = np.diff(
        [data.count @ (np.minimum(exit_age, e) - np.minimum(data.entry, e)) for e in edges]
    )
    slot = edges[1:].searchsorted(exit_age[failed])
    counts = np.bincount(slot, data.count[failed], len(exposure))
    tail = (1 - level) / 2
    low = np.where(counts > 0, gammaincinv(np.maximum(counts, 1), tail), 0.0)
    most = 1.0 if data.whole else np.inf
    rates = (
        np.where(exposure > 0, np.minimum(c / exposure, most), np.nan)
        for c in (counts, low, gammaincinv(counts + 1, 1 - tail))
    )
    return BinnedHazard(edges, *rates)


@dataclass(frozen=True)
class CumulativeIncidence:
    """The share of units that have failed of each mode by each age, with the other modes acting.

    A failure between inspections counts at the age when it was found.
    """

    ages: Array
    by_mode: dict[str, Array]


def aalen_johansen(data: LifeData) -> CumulativeIncidence:
    rows = rows_of(data)
    assert rows.mode is not None
    failed, exits = rows.failed, rows.exits
    ages = np.unique(exits[failed])

    def before(values: Array) -> Array:
        """The units whose value lies below each age."""
        return np.cumsum(sums_by(ages.searchsorted(values, "right"), rows.count, len(ages) + 1))[
            :-1
        ]

    def hazard(chosen: np.ndarray) -> Array:
        failures = sums_by(ages.searchsorted(exits[chosen]), rows.count[chosen], len(ages))
        return failures / at_risk

    at_risk = before(rows.entry) - before(exits)
    running = np.append(1.0, np.cumprod(1 - hazard(failed))[:-1])
    names = rows.mode.used(failed)
    by_mode = {
        name: np.cumsum(running * hazard(failed & rows.mode.rows_of(name))) for name in names
    }
    return CumulativeIncidence(
        np.append(ages, data.largest), {k: np.append(v, v[-1]) for k, v in by_mode.items()}
    )


_MOST_FAILURES = 1_000_000


def median_rank_regression(data: LifeData, on: Literal["x", "y"]) -> tuple[float, float] | None:
    """η and β, from Johnson's adjusted ranks and Benard's approximation of their medians.

    None where the method does not apply: it needs two exact ages of failure, and no entry ages.
    """
    ages = data.upper[data.failed]
    if data.has_intervals or data.entry.any() or len(ages) < 2 or data.failures > _MOST_FAILURES:
        return None
    counts = data.count[data.failed].astype(np.intp)
    # Rows are in order of age, with failures before the survivors of the same age.
    before = (np.cumsum(data.count) - data.count)[data.failed]
    within = np.arange(data.failures) - np.repeat(np.cumsum(counts) - counts, counts)
    at_risk = data.units - np.repeat(before, counts) - within
    ranks = (data.units + 1) * -np.expm1(np.cumsum(np.log1p(-1 / (at_risk + 1))))
    x, y = np.log(np.repeat(ages, counts)), np.log(-np.log1p(-(ranks - 0.3) / (data.units + 0.4)))
    spread = np.cov(x, y)
    beta = spread[1, 1] / spread[0, 1] if on == "x" else spread[0, 1] / spread[0, 0]
    return float(np.exp(min(x.mean() - y.mean() / beta, 700))), float(beta)
