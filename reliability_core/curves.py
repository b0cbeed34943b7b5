"""The numbers behind the charts of an analysis."""

from dataclasses import dataclass

import numpy as np

from reliability_core.analysis.findings import LifeFindings
from reliability_core.data.history import History
from reliability_core.inference import quantities
from reliability_core.inference.confidence import Confidence
from reliability_core.inference.fit import Fit
from reliability_core.inference.prior import Prior, prior_laws
from reliability_core.models import law_of
from reliability_core.models.model import Model
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by


@dataclass(frozen=True)
class AgeAxis:
    start: float
    end: float
    log: bool

    def ages(self, whole: bool, points: int = 200) -> Array:
        """Every whole age where there are few, and otherwise an even spread along the axis."""
        if whole and self.end - self.start <= points:
            return np.arange(np.ceil(self.start), np.floor(self.end) + 1)
        ages = (np.geomspace if self.log else np.linspace)(self.start, self.end, points)
        return np.unique(np.round(ages)) if whole else ages


def age_axis(findings: LifeFindings, extrapolate: bool) -> AgeAxis:
    """The observed ages, or on until nearly all have failed. Logarithmic if lives span decades."""
    data, start = findings.data, findings.empirical.start
    end, failures = max(data.largest, 1.0 if data.whole else 0.0), data.upper[data.failed]
    if findings.informed and not data.failures:
        end = max(end, min(float(findings.informed.centre.model.ppf(0.2)), 1e15))
    if extrapolate:
        leading = findings.shape_fit or next(iter(findings.fits.values()), None)
        leading = findings.informed.centre if findings.informed else leading
        end = max(1.5 * end, min(float(leading.model.ppf(0.99)), 1e15) if leading else 0.0)
    if len(failures) and np.average(failures < end / 40, weights=data.count[data.failed]) > 0.5:
        return AgeAxis(max(start, float(failures.min()) / (1 if data.whole else 2)), end, True)
    return AgeAxis(start, end, False)


def risk_curve(model: Model, ages: Array, start: float) -> Array:
    """The share failed by each age, among units that reached `start`."""
    return quantities.risk(ages, after=start).values(law_of(model))[0]


def prior_curve(prior: Prior) -> tuple[Array, Array, Array, Array]:
    """Ages, and the share failed that the ranges alone imply: its median and its central 90%."""
    ages = np.linspace(0, 2 * prior.b10[1] if prior.b10 else 3, 25)
    median, low, high = prior_laws(prior).bounds(quantities.risk(ages), Confidence(0.9))
    return ages, median, low, high


def bound_without_a_model(findings: LifeFindings) -> tuple[Array, Array]:
    """For data with no failure: up to each age, the most that the share failed can be.

    It is exact, from the units that were seen to pass the whole way from the start of the curve.
    """
    data = findings.data
    seen = (data.entry <= findings.empirical.start) & (data.lower > data.entry)
    ages, units = data.lower[seen], np.cumsum(data.count[seen][::-1])[::-1]
    return ages, -np.expm1(np.log1p(-findings.confidence.level) / units)


def mode_risks(findings: LifeFindings, span: AgeAxis) -> tuple[Array, dict[str, Array], Array]:
    """Ages, each mode's hazard and their sum. A mode with no fit is drawn at its average risk."""
    ages = span.ages(findings.data.whole)
    ages, risks = ages[ages > 0], {}
    for name, mode in findings.modes.items():
        if chosen := mode.recommendation.model:
            risks[name] = mode.fits[chosen].model.hazard(ages)
        else:
            risks[name] = np.full(len(ages), mode.data.failures / max(mode.data.total_demands, 1))
    return ages, risks, np.sum(list(risks.values()), axis=0)


@extended_reals()
def weibull_scale(share: Array) -> Array:
    """The height on Weibull paper, where a Weibull CDF is a straight line against log age."""
    height = np.log(-np.log1p(-share))
    return np.where(np.isfinite(height), height, np.nan)


def probability_points(findings: LifeFindings) -> tuple[Array, Array, Array]:
    """The age, the share failed and the height on Weibull paper of each failure.

    If records begin late, the share that had failed before then is taken from the fit.
    """
    curve, fit = findings.empirical, findings.shape_fit
    ages, shares = curve.plotting_positions()
    cumhaz = -np.log1p(-shares) - (fit.model.logsf(curve.start) if fit else 0.0)
    return ages, -np.expm1(-cumhaz), np.log(cumhaz)


@extended_reals()
def contour(result: Fit, level: float) -> tuple[Array, Array]:
    """The outline of a two-parameter model's joint likelihood region, as a closed loop."""
    low, high = result.region.outlines([float(np.sqrt(-2 * np.log1p(-level)))])[0].x
    first, second = (
        result.likelihood.law(np.vstack([low, high[::-1], low[:1]])).parameters().values()
    )
    return first[:, 0], second[:, 0]


def thinned(size: int, most: int = 600) -> np.ndarray:
    """Positions that keep a long series light on a chart, and both of its ends in detail."""
    if size <= most:
        return np.arange(size)
    near_end = np.geomspace(1, size, most // 4) - 1
    spread = np.concatenate([np.linspace(0, size - 1, most // 2), near_end, size - 1 - near_end])
    return np.unique(spread.round().astype(int))


@dataclass(frozen=True)
class Timeline:
    """Of some units. Each stretch has the position of its unit among `names`."""

    names: list[str]
    unit: Index
    starts: Array
    stops: Array
    failed: np.ndarray
    running: np.ndarray
    selection: str
    """Which units these are, if not all."""


def timeline(history: History, most: int) -> Timeline:
    """Of all units or, if they are too many, of those with the most failures."""
    roster, failed = history.roster, history.stretches.failed
    units, position = np.unique(roster.unit, return_inverse=True)
    shown = np.sort(np.argsort(-sums_by(position, failed), kind="stable")[:most])
    rows = np.isin(position, shown)
    names = [
        n or f"Unit {u + 1}"
        for n, u in zip(roster.names_of(units[shown]), units[shown], strict=True)
    ]
    stretches = history.starts[rows], history.stops[rows], failed[rows], roster.running[rows]
    selection = f"The {most} units with the most failures" if len(units) > most else ""
    return Timeline(names, shown.searchsorted(position[rows]), *stretches, selection)
