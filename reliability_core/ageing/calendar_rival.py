"""The calendar as a rival to age. Where units are of about one age, a change in the level of risk
looks like a change with age.

The Weibull's β is integrated over a grid twice, with a steady level and with one that may change.

Where the level takes an end of the interval a quarter further from the middle, the interval is
widened to it. Among units of one age, the prior odds of change are raised to 5, and a late rise
never establishes ageing. Otherwise, where the level has changed, a late rise does so only if two
modes take 80% of the model average. One system's growth in reliability is left as it is.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.special import softmax

from reliability_core.inference.confidence import Confidence
from reliability_core.inference.quantities import Estimate
from reliability_core.models.weibull import WeibullLaw
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.regression.calendar_level import CalendarLevel
from reliability_core.regression.joint_likelihood import SHAPE

_LOG_BETAS, _NODES = np.log([0.02, 50.0]), 81
_SHARES_IDLE = np.sin(np.pi / 2 * (np.arange(5) + 0.5) / 5) ** 2
"""Equally likely under Jeffreys' prior."""
_DOUBT_AT_ONE_AGE = 5.0
"""There only the prior tells age from the calendar, so a claim must outlast these odds on it."""
_CLEARLY_WEAR = 0.8
_WORTH_SAYING = 0.25
"""An end of the interval moves only if the calendar takes it this much further from the middle."""


class CalendarRival:
    @extended_reals()
    def __init__(
        self, level: CalendarLevel, chance_of_late_wear: Callable[[], float] = lambda: 0.0
    ) -> None:
        """`chance_of_late_wear` is by the model average, beside the level. It takes time."""
        fit, form, self._chance_of_late_wear = level.fit, level.form, chance_of_late_wear
        self.units_are_of_one_age = level.units_are_of_one_age
        centre = float(np.clip(fit.usable[SHAPE], *_LOG_BETAS))
        reach = np.arcsinh((_LOG_BETAS - centre) / fit.spread)
        self._edges = centre + fit.spread * np.sinh(np.linspace(reach[0], reach[1], _NODES + 1))
        log_betas, widths = self._edges[1:] - np.diff(self._edges) / 2, np.diff(self._edges)

        shares = _SHARES_IDLE if form.has_idle else np.zeros(1)
        betas, idle = (grid.reshape(-1, 1) for grid in np.meshgrid(np.exp(log_betas), shares))
        law = WeibullLaw(np.full_like(betas, np.log(form.knots[-1])), betas)
        loglik, by_cell = form.with_best_effects(law, idle)
        total = form.exposures(law, idle)[1][:, 0]
        steady = np.nan_to_num(loglik + total - form.failures * np.log(total), nan=-np.inf)

        def posterior(logs: Array) -> Array:
            """Its distribution function at the edges, under a standard normal prior of log β."""
            weights = softmax(logs.reshape(-1, _NODES) - log_betas**2 / 2 + np.log(widths))
            return np.append(0.0, np.cumsum(weights.sum(axis=0)))

        self._steady = posterior(steady)
        doubt = _DOUBT_AT_ONE_AGE if self.units_are_of_one_age else 1.0
        changing = steady + level.log_gain(law, idle, by_cell, doubt)
        self._changing = posterior(changing)
        self.log_gain = float(changing.max() - steady.max())
        """What the level adds to the greatest log-likelihood."""
        self.level_has_changed = self.log_gain > np.log(2 * doubt)

    def widened(self, beta: Estimate, confidence: Confidence) -> Estimate:
        """So that it spans the interval that allows for the calendar."""
        low, high = self._ends(confidence.tail)
        return replace(beta, low=min(beta.low, low), high=max(beta.high, high))

    @property
    def could_give_a_late_rise(self) -> bool:
        """The greatest ages were reached only lately, so a recent change can look like one."""
        if self.units_are_of_one_age:
            return True
        return self.level_has_changed and self._chance_of_late_wear() < _CLEARLY_WEAR

    @property
    def chance_of_no_rise(self) -> float:
        """That β is at most 1. It is 0 where the calendar makes no difference to that."""
        low, _ = self._ends(0.025)
        return float(np.interp(0.0, self._edges, self._changing)) if np.isfinite(low) else 0.0

    def _ends(self, tail: float) -> tuple[float, float]:
        """Of β. An end that the calendar leaves about where it was is infinite, and inside out."""
        chances = [tail, 0.5, 1 - tail]
        steady, changing = (
            np.interp(chances, cdf, self._edges) for cdf in (self._steady, self._changing)
        )
        moved = (changing - steady)[::2] / (steady[::2] - steady[1]) > _WORTH_SAYING
        low, high = np.where(moved, np.exp(changing[::2]), [np.inf, -np.inf]).tolist()
        return low, high
