"""Sample-size planning by simulation: the power to detect ageing, and the precision of B10."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.data.record import Source
from reliability_core.inference.result import fit_many
from reliability_core.models.geometric import Geometric
from reliability_core.models.model import Model
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import Array, Mask, extended_reals, likelihood_root
from reliability_core.simulation.experiment import Experiment, Row, Scheme, observe

_UNITS_IN_A_CELL = 400_000


@dataclass(frozen=True)
class Planning(Experiment):
    """Fleets from a quarter to four times the given size, each unit watched for `length` at most.

    Ageing is detected when the 95% interval of W1's β lies above 1. As in an analysis, the signed
    likelihood root is calibrated: here on fleets with the same mean risk and no ageing.
    """

    model: Model
    units: int
    length: int
    scheme: Scheme = "fixed"
    samples: int = 2000
    seed: int = 0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not (2 <= self.units <= 1_000_000 and 2 <= self.length <= MAX_LIFETIME):
            raise ValueError("units must be from 2 to 1,000,000, and length from 2 to 1e12.")

    def cells(self) -> list[tuple]:
        cells = []
        for units in sorted({max(2, round(self.units * 2**k)) for k in (-2, -1, 0, 1, 2)}):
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
            null, b10 = null[np.isfinite(null)], b10[np.isfinite(root)]
            critical = null.mean() + 1.959964 * null.std() if len(null) >= 50 else 1.959964
            shares = [0.025, 0.5, 0.975]
            spread = np.quantile(b10, shares, method="inverted_cdf") if len(b10) else [np.nan] * 3
            summary.append(
                {
                    "units": units,
                    "mean_failures": failures.mean(),
                    "ageing_detected": np.mean(root > critical),
                    "b10_true": true_b10,
                    **dict(zip(("b10_low", "b10_median", "b10_high"), spread, strict=True)),
                    "samples": self.samples,
                    "no_estimate": int(np.isnan(root).sum()),
                }
            )
        return super().table(summary)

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


def _signed_root_and_b10(demands: Array, failed: Mask) -> tuple[Array, Array]:
    eta, beta, loglik = fit_many(Weibull1, demands, failed).to_numpy().T
    constant = fit_many(Geometric, demands, failed)["loglik"].to_numpy()
    root = np.sign(beta - 1) * likelihood_root(loglik - constant)
    return root, np.ceil(eta * (-np.log(0.9)) ** (1 / beta))
