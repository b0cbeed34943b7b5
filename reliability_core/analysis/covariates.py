"""Covariate screening: which further columns of a file set its units apart.

It is forward selection under proportional hazards, with Bonferroni's allowance for the number of
columns tested.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from scipy.special import chdtrc, xlogy

from reliability_core.analysis.groups import DIFFER, MOST_GROUPS
from reliability_core.data.life_data import LifeData, rows_of, split
from reliability_core.data.rows import Labels, Measure, Rows
from reliability_core.inference.common_shape import CommonShape
from reliability_core.numerics.arrays import Array, extended_reals, sums_by
from reliability_core.wording import p_value

_DRAWS = 9999
_SHARE_FOR_SHAPES = 0.2
"""Of the chance of a false alarm, what is spent on a difference in shape and not in scale."""


@dataclass(frozen=True)
class Condition:
    column: str
    p_value: float
    """Multiplied by the number of columns tested."""
    use: Literal["group", "warning", "none"]

    @property
    def warning(self) -> str:
        return (
            f"Life depends on '{self.column}' ({p_value(self.p_value)}), which is not allowed for. "
            "Pooling can hide ageing: put its values in a few bands, and use those as the groups."
        )


@dataclass(frozen=True)
class Screening:
    groups: Labels | None
    conditions: tuple[Condition, ...] = ()


@extended_reals()
def screen(data: LifeData, seed: int, keep_groups: bool) -> Screening:
    """Columns join the groups one at a time, the most telling first, while any still matters."""
    rows = rows_of(data)
    groups = rows.group if len(data.group_names) <= MOST_GROUPS else None
    if not rows.conditions or data.failures < 2:
        return Screening(groups)
    tester, tested = _Tester(data, seed), len(rows.conditions)
    waiting, taken = list(rows.conditions), list[Condition]()
    while True:
        p = {c.column: min(1.0, tested * tester.p_value(groups, c)) for c in waiting}
        fit_in = [
            c
            for c in waiting
            if isinstance(c, Labels) and len(_within(groups, c).names) <= MOST_GROUPS
        ]
        best = min(fit_in, key=lambda c: p[c.column], default=None)
        if best is None or keep_groups or p[best.column] >= DIFFER:
            break
        needless = groups is not None and tester.p_value(best, groups) >= DIFFER and not taken
        groups = best if needless else _within(groups, best)
        taken.append(Condition(best.column, p[best.column], "group"))
        waiting = [c for c in waiting if c is not best]
    rest = [
        Condition(name, value, "warning" if value < DIFFER else "none") for name, value in p.items()
    ]
    return Screening(groups, (*taken, *rest))


def _within(groups: Labels | None, labels: Labels) -> Labels:
    return labels if groups is None else groups.crossed(labels)


class _Tester:
    """Tests whether a column changes the risk, among units of the same group."""

    def __init__(self, data: LifeData, seed: int) -> None:
        self._data, self._rows, self._seed = data, rows_of(data), seed
        self._shapes: dict[str | None, CommonShape] = {}

    def p_value(self, groups: Labels | None, column: Labels | Measure) -> float:
        strata = groups.codes if groups else np.zeros(len(self._rows.count), dtype=np.intp)
        expected = _expected(self._rows, strata, np.exp(self._shape(groups).log_beta))
        if isinstance(column, Measure):
            return _trend(self._rows, strata, expected, column.values)
        cells = _within(groups, column)
        if len(cells.names) > 4 * MOST_GROUPS:
            return 1.0
        finer, failures = self._shape(cells), self._data.failures
        # Bartlett's factor, for each scale being estimated from a few failures.
        factor = max(
            0.3, 1 - (len(finer.parts) + len(self._shape(groups).parts) + 2) / (2 * failures)
        )
        statistic = 2 * factor * (finer.loglik - self._shape(groups).loglik)
        p = _chance_of_counts(statistic, strata, cells, expected, self._seed)
        if groups is not None or finer.p_value is None:
            return p
        return min(1.0, p / (1 - _SHARE_FOR_SHAPES), finer.p_value / _SHARE_FOR_SHAPES)

    def _shape(self, labels: Labels | None) -> CommonShape:
        if (key := labels.column if labels else None) not in self._shapes:
            rows = replace(self._rows, mode=None)
            parts = list(split(self._data, rows, labels).values()) if labels else [self._data]
            self._shapes[key] = CommonShape(parts, self._seed)
        return self._shapes[key]


def _expected(rows: Rows, strata: np.ndarray, beta: float) -> Array:
    """The failures of each stratum, shared among its rows by their cumulative hazards."""
    ages = np.where(rows.failed, (rows.lower + rows.upper) / 2, rows.lower)
    power, top = np.clip(beta, 0.05, 30), ages.max()
    hazards = rows.count * ((ages / top) ** power - (rows.entry / top) ** power)
    failures, exposure = (sums_by(strata, values) for values in (rows.count * rows.failed, hazards))
    return np.nan_to_num(hazards * (failures / exposure)[strata])


def _chance_of_counts(
    statistic: float, strata: np.ndarray, cells: Labels, expected: Array, seed: int
) -> float:
    """With few failures χ² is a poor guide, so the null distribution is simulated."""
    rng, null, degrees = np.random.default_rng(seed), np.zeros(_DRAWS), 0
    for stratum in np.unique(strata):
        means = sums_by(cells.codes[strata == stratum], expected[strata == stratum])
        if len(means := means[means > 1e-12]) > 1:
            drawn = rng.multinomial(round(means.sum()), means / means.sum(), _DRAWS)
            null, degrees = (
                null + 2 * xlogy(drawn, drawn / means).sum(axis=1),
                degrees + len(means) - 1,
            )
    if beyond := int((null >= statistic - 1e-6).sum()):
        return (1 + beyond) / (1 + _DRAWS)
    return min(1 / (1 + _DRAWS), float(chdtrc(degrees, statistic))) if degrees else 1.0


def _trend(rows: Rows, strata: np.ndarray, expected: Array, values: Array) -> float:
    """A score test on the ranks of the values, so that neither scale nor outliers matter."""
    known = ~np.isnan(values)
    strata, expected, ordered = strata[known], expected[known], np.sort(values[known])
    ranks = (ordered.searchsorted(values[known]) + ordered.searchsorted(values[known], "right")) / 2
    ranks = (
        ranks - np.nan_to_num(sums_by(strata, ranks * expected) / sums_by(strata, expected))[strata]
    )
    score, variance = ranks @ (rows.count * rows.failed)[known], expected @ ranks**2
    return float(chdtrc(1, score**2 / variance)) if variance > 1e-9 else 1.0
