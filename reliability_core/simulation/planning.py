"""Sample-size planning by simulation: the power to detect ageing, and the precision of B10."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtri

from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.data.record import Source
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.inference.goodness import FEWEST_FAILURES
from reliability_core.inference.result import fit_many
from reliability_core.models.geometric import Geometric
from reliability_core.models.model import Model
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, Mask, extended_reals, likelihood_root
from reliability_core.simulation.experiment import (
    VAST,
    Experiment,
    Row,
    Scheme,
    observe,
    vast_fleet,
)
from reliability_core.wording import bounds, number, percent

_UNITS_IN_A_CELL = 400_000
_MOST_UNITS_TRIED = 25_000
_NEAR_THE_TARGET = (0.6, 0.8, 1, 1.25, 1.6)
_Z = 1.959964


@dataclass(frozen=True)
class Planning(Experiment):
    """Fleets from a quarter to four times the given size, each unit watched for `length` at most.

    Ageing is detected when the 95% interval of W1's β lies above 1. As in an analysis, the signed
    likelihood root is calibrated: here on fleets with the same mean risk and no ageing.
    With a `target` chance of detection, further fleets are tried near the size that gives it,
    and a few on the way there, so that a chart has no long gap to draw a line across.
    """

    model: Model
    units: int
    length: int
    scheme: Scheme = "fixed"
    samples: int = 2000
    seed: int = 0
    target: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (2 <= self.units <= 1_000_000 and 2 <= self.length <= MAX_LIFETIME):
            raise ValueError("units must be from 2 to 1,000,000, and length from 2 to 1e12.")
        if self.target is not None and not 0.1 <= self.target <= 0.99:
            raise ValueError(f"target must be a chance from 0.1 to 0.99, not {self.target}.")

    @cached_property
    def roughly_needed(self) -> float:
        """In large samples the signed root is normal, with a mean that grows as √units."""
        if self.target is None:
            return np.nan
        mean = _root_for_one_unit(self.model, self.length, self.scheme)
        return ((_Z + ndtri(self.target)) / mean) ** 2 if mean > 0 else np.inf

    def cells(self) -> list[tuple]:
        sizes, cells = [self.units * 2**k for k in (-2, -1, 0, 1, 2)], []
        if self.roughly_needed <= _MOST_UNITS_TRIED:
            sizes += [max(self.roughly_needed, 5) * factor for factor in _NEAR_THE_TARGET]
            on_the_way = (self.roughly_needed / 3**k for k in range(1, 8))
            sizes += [size for size in on_the_way if size > 5 * self.units]
        for units in sorted({max(2, round(size)) for size in sizes}):
            block = max(1, _UNITS_IN_A_CELL // units)
            starts = range(0, self.samples, block)
            cells += [(units, first, min(block, self.samples - first)) for first in starts]
        return cells

    @extended_reals()
    def run_cell(self, cell: tuple) -> list[Row]:
        units, first, size = cell
        rng = self.generator(units, first)
        demands, failed = self._observe(self.model, (size, units), rng)
        root, b10 = _signed_root_and_b10(demands, failed)
        risk = np.clip(failed.sum() / demands.sum(), 1e-300, 0.999)
        null_root, _ = _signed_root_and_b10(*self._observe(Geometric(risk), (size, units), rng))
        failures = failed.sum(axis=1)
        return [{"units": units, "failures": failures, "root": root, "null": null_root, "b10": b10}]

    def table(self, rows: list[Row]) -> pd.DataFrame:
        true_b10, summary = float(self.model.ppf(0.1)), []
        for units in sorted({row["units"] for row in rows}):
            failures, root, null, b10 = (
                np.concatenate([row[name] for row in rows if row["units"] == units])
                for name in ("failures", "root", "null", "b10")
            )
            null, b10 = null[np.isfinite(null)], np.where(np.isfinite(root), b10, np.inf)
            critical = null.mean() + _Z * null.std() if len(null) >= 50 else _Z
            # As in a verdict, one failure shows no ageing, and a few never lower the bar.
            critical = np.where(failures < FEWEST_FAILURES, max(critical, _Z), critical)
            detected = (root > critical) & (failures > 1)
            # A sample with no estimate sets no limit to B10.
            spread = np.quantile(b10, [0.025, 0.5, 0.975], method="inverted_cdf")
            summary.append(
                {
                    "units": units,
                    "mean_failures": failures.mean(),
                    "ageing_detected": detected.mean(),
                    "b10_true": true_b10,
                    **dict(zip(("b10_low", "b10_median", "b10_high"), spread, strict=True)),
                    "samples": self.samples,
                    "no_estimate": int(np.isnan(root).sum()),
                }
            )
        table = super().table(summary)
        settings = {name: getattr(self, name) for name in ("length", "scheme", "seed", "target")}
        needed = self._needed(table["units"].to_numpy(), table["ageing_detected"].to_numpy())
        return table.assign(
            model=self.model.key, **self.model.params, **settings, units_needed=needed
        )

    def _needed(self, units: Array, detected: Array) -> float:
        """To two digits. The probit of the chance is nearly a straight line in √units."""
        needed = self.roughly_needed
        if self.target and needed <= _MOST_UNITS_TRIED:
            near = abs(np.log(units / max(needed, 5))) < 0.7
            probits = ndtri(detected[near].clip(0.005, 0.995))
            slope, intercept = np.polyfit(np.sqrt(units[near]), probits, 1)
            root = (ndtri(self.target) - intercept) / slope if slope > 1e-9 else np.nan
            is_met = (detected[near] >= self.target).all()
            needed = units[near][0] if is_met else max(root, np.sqrt(units[near][0])) ** 2
        return float(f"{np.ceil(needed):.2g}")

    def answer(self, table: pd.DataFrame) -> tuple[str, str]:
        """The units that the target needs, and what the given number would show."""
        row = table.set_index("units").loc[self.units]
        if np.isfinite(needed := row.units_needed):
            about = "about" if self.roughly_needed <= _MOST_UNITS_TRIED else "roughly"
            chance = percent(self.target)
            headline = f"You need {about} {needed:,.0f} units to show ageing {chance} of the time"
        elif np.isinf(needed):
            headline = "No number of units would show ageing with that life and that time"
        else:
            headline = "These samples are too few to say how many units are needed"
        expected = (
            f"With {self.units:,} units watched for up to {self.length:,} demands, expect "
            f"{number(row.mean_failures, 2)} failures and a chance of {row.ageing_detected:.0%} "
            "that ageing is detected."
        )
        unfitted = row.no_estimate / row.samples
        nothing = f"{percent(unfitted, 2)} of samples give no estimate of B10"
        if unfitted >= 0.5:
            precision = f"Such a test tells nothing: {nothing}."
        elif np.isinf(row.b10_high):
            precision = (
                f"{nothing}, so there is no upper limit. Others go as low as "
                f"{number(row.b10_low)}; the truth is {number(row.b10_true)}."
            )
        else:
            spread = bounds(row.b10_low, row.b10_high)
            precision = (
                f"95% of estimates of B10 fall from {spread}; the truth is {number(row.b10_true)}."
            )
        return headline, f"{expected} {precision}"

    def sample(self) -> LifeData:
        """One fleet of the given size."""
        demands, failed = self._observe(self.model, (1, self.units), self.generator(0))
        credit = f"Synthetic data, drawn from {self.model} with seed {self.seed}."
        return LifeData(demands[0], failed[0]).with_source(
            Source("Synthetic sample", credit=credit)
        )

    def _observe(
        self, model: Model, shape: tuple[int, int], rng: np.random.Generator
    ) -> tuple[Array, Mask]:
        demands, failed = observe(model, shape, self.length, self.scheme, rng)
        return np.maximum(np.ceil(demands), 1.0), failed


def _root_for_one_unit(model: Model, length: int, scheme: Scheme) -> float:
    """The mean signed root of a vast fleet, over the square root of its units."""
    try:
        fleet = vast_fleet(model, length, scheme, whole=True)
        ageing, constant = (maximum_likelihood_fit(own, fleet) for own in (Weibull1, Geometric))
    except NoEstimateError:
        return 0.0
    gain = max(ageing.loglik - constant.loglik, 0) if ageing.model.beta > 1.01 else 0.0
    return float(np.sqrt(2 * gain / VAST))


def _signed_root_and_b10(demands: Array, failed: Mask) -> tuple[Array, Array]:
    eta, beta, loglik = fit_many(Weibull1, demands, failed).to_numpy().T
    constant = fit_many(Geometric, demands, failed)["loglik"].to_numpy()
    root = np.sign(beta - 1) * likelihood_root(loglik - constant)
    return root, np.ceil(eta * (-np.log(0.9)) ** (1 / beta))
