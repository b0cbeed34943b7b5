"""What the histories of repaired units say about repair, and about the units being alike."""

from __future__ import annotations

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, pdtrc

from reliability_core.data.history import History
from reliability_core.data.life_data import from_rows
from reliability_core.data.roster import Repair
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fitter import fit_family
from reliability_core.likelihood.law import Law
from reliability_core.models.weibull import Weibull
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, extended_reals, sums_by
from reliability_core.reading import Reading
from reliability_core.wording import counted, number, p_value

ASSUMPTIONS: dict[Repair, str] = {
    "renews": "a repair renews the unit",
    "continues": "its age continues",
    "first": "only first failures count",
}
RIVALS: tuple[Repair, Repair] = ("renews", "continues")

LEANS, CLEARLY = math.log(3), math.log(20)
"""Differences in log-likelihood."""
UNEVEN = 0.02

_DRAWS = 1999
_MOST_UNITS_DEALT = 500
_NAMED = 3


@dataclass(frozen=True)
class Preference:
    loglik: Mapping[Repair, float | None]
    """Of the same histories under the Weibull shape, so the two can be compared."""

    @property
    def lead(self) -> float:
        """That of a continuing age over renewal, or 0 if either has no fit."""
        renews, continues = (self.loglik[repair] for repair in RIVALS)
        return 0.0 if renews is None or continues is None else continues - renews

    @property
    def favours(self) -> Repair | None:
        return None if abs(self.lead) < LEANS else RIVALS[self.lead > 0]

    @property
    def text(self) -> str:
        if self.favours is None:
            return "The data cannot tell whether a repair renews a unit or its age continues."
        winner = "renewal" if self.favours == "renews" else "an age that continues"
        how = "clearly favour" if abs(self.lead) >= CLEARLY else "lean towards"
        odds = (
            "over 1,000" if abs(self.lead) > math.log(1000) else f"{math.exp(abs(self.lead)):,.0f}"
        )
        return f"The data {how} {winner}: it makes these histories {odds} times as likely."


def preference_of(history: History) -> Preference:
    lives = {repair: from_rows(history.lives(repair)) for repair in RIVALS}
    family = Weibull1 if all(data.whole for data in lives.values()) else Weibull
    loglik: dict[Repair, float | None] = dict.fromkeys(RIVALS)
    for repair, data in lives.items():
        with suppress(NoEstimateError):
            loglik[repair] = fit_family(family, data).loglik
    return Preference(loglik)


def advice_on(reading: Reading) -> str:
    """To go with the reader's question about repairs, if that is what it has asked."""
    if reading.error is None or reading.history is None:
        return ""
    return preference_of(reading.history).text


@dataclass(frozen=True)
class Outlier:
    unit: str
    failures: int
    expected: float


@dataclass(frozen=True)
class Evenness:
    """A test of whether all units fail alike, given their ages."""

    p_value: float
    worst: tuple[Outlier, ...]

    @property
    def warning(self) -> str:
        if self.p_value >= UNEVEN:
            return ""
        named = "; ".join(
            f"{unit.unit} has {counted(unit.failures, 'failure')} where {number(unit.expected, 2)} "
            "would be usual"
            for unit in self.worst
        )
        return (
            f"Some units fail far more often than others ({p_value(self.p_value)}): {named}. The "
            "figures take all units to be alike, so they understate the risk of these, and their "
            "intervals are too narrow."
        )


@extended_reals()
def evenness_of(
    history: History, repair: Repair, law: Law, strata: np.ndarray, seed: int
) -> Evenness | None:
    """Each unit's failures against those that the fit expects of it, within its stratum.

    Both a general spread and one bad unit are looked for, at half the level each.
    """
    rows, (units, unit) = history.lives(repair), np.unique(history.roster.unit, return_inverse=True)
    exits = np.where(rows.failed, rows.upper, rows.lower)
    exposure = law.cumhaz_between(rows.entry[None, :], exits[None, :])[0]
    exposure *= np.nan_to_num(sums_by(strata, rows.failed) / sums_by(strata, exposure))[strata]
    observed, expected = sums_by(unit, rows.failed), sums_by(unit, exposure).clip(1e-12)
    if len(units) < 2 or observed.max() < 2:
        return None
    tails = _tails(observed, expected)
    if len(units) <= _MOST_UNITS_DEALT:
        rng = np.random.default_rng(seed)
        dealt = rng.multinomial(int(observed.sum()), expected / expected.sum(), _DRAWS)
        spread = (_excess(dealt, expected) >= _excess(observed, expected) - 1e-9).sum()
        one_bad = (_tails(dealt, expected).min(axis=1) <= tails.min() * (1 + 1e-9)).sum()
        p = (1 + min(spread, one_bad)) / (1 + _DRAWS)
    else:
        score = _excess(observed, expected) / math.sqrt(2 * expected @ expected)
        p = min(ndtr(-score), len(units) * tails.min())
    ranked = [k for k in np.argsort(tails)[:_NAMED] if tails[k] <= max(0.01, tails.min())]
    names = history.roster.names_of(units[ranked])
    worst = (
        Outlier(name or f"unit {units[k] + 1}", int(observed[k]), float(expected[k]))
        for name, k in zip(names, ranked, strict=True)
    )
    return Evenness(min(1.0, 2 * float(p)), tuple(worst))


def _excess(counts: np.ndarray, expected: Array) -> Array:
    """The score for a variance between units."""
    return ((counts - expected) ** 2 - counts).sum(axis=-1)


def _tails(counts: np.ndarray, expected: Array) -> Array:
    return np.where(counts > 0, pdtrc(np.maximum(counts - 1, 0), expected), 1.0)
