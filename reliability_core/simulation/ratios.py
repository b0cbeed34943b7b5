"""The paper's Table 1: ζ/α of Inverse Pólya fits to discretised Weibull samples."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np

from reliability_core.analysis.wear_ratio import TABLE_1
from reliability_core.inference.batch import fit_many
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.weibull1 import Weibull1
from reliability_core.numerics.arrays import extended_reals
from reliability_core.simulation.experiment import Experiment, Row


@dataclass(frozen=True)
class Ratios(Experiment):
    samples: int = 500
    seed: int = 0
    size: int = 1000
    etas: tuple[float, ...] = (10, 100, 500, 1000)

    def cells(self) -> list[tuple]:
        return list(product(TABLE_1, self.etas))

    @extended_reals()
    def run_cell(self, cell: tuple) -> list[Row]:
        (scenario, beta, printed_low, printed_high), eta = cell
        lives = Weibull1(eta, beta).rvs((self.samples, self.size), self.generator(eta, beta))
        fits = fit_many(InversePolya, lives, np.ones(lives.shape, dtype=bool)).dropna()
        ratios = (fits["zeta"] / fits["alpha"]).to_numpy() if len(fits) else np.full(1, np.nan)
        low, median, high = np.quantile(ratios, [0.25, 0.5, 0.75], method="inverted_cdf")
        return [
            {
                "scenario": scenario,
                "beta": beta,
                "eta": eta,
                "printed_low": printed_low,
                "printed_high": printed_high,
                "ratio_lower_quartile": low,
                "ratio_median": median,
                "ratio_upper_quartile": high,
                "share_on_edge": np.mean(np.isinf(ratios) | (ratios == 0)),
                "share_alpha_zero": np.mean(np.isinf(ratios)),
                "share_zeta_zero": np.mean(ratios == 0),
                "samples": self.samples,
                "no_estimate": self.samples - len(fits),
            }
        ]
