"""The paper's main study: W1 and the continuous Weibull, both fitted to W1 samples.

The paper's Table 1: ζ/α of Inverse Pólya fits to discretised Weibull samples.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import product

import numpy as np
import pandas as pd

from reliability_core.analysis.model_selection import TABLE_1
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.inference.result import fit_many
from reliability_core.models.inverse_polya import InversePolya
from reliability_core.models.weibull import Weibull, WeibullLaw
from reliability_core.models.weibull1 import Weibull1, Weibull1Law
from reliability_core.numerics.arrays import Array, extended_reals
from reliability_core.simulation.experiment import (
    Experiment,
    Row,
    Scheme,
    end_for,
    observe,
    vast_fleet,
)

_SHARES = np.array([[0.5, 0.75, 0.9, 0.99]])
QUANTITIES = {
    "eta": "η",
    "beta": "β",
    "mttf": "MTTF",
    **{f"b{100 * q:.0f}": f"B{100 * q:.0f}" for q in _SHARES[0]},
    **{f"hazard_at_b{100 * q:.0f}": f"Hazard at B{100 * q:.0f}" for q in _SHARES[0]},
}


@dataclass(frozen=True)
class Comparison(Experiment):
    """Relative errors are (true - estimate) / true, over the samples that both models can fit."""

    samples: int = 5000
    scheme: Scheme = "fixed"
    seed: int = 0
    etas: tuple[float, ...] = (10, 50, 300, 500, 800, 1000)
    betas: tuple[float, ...] = (0.5, 1, 1.5, 2, 2.5, 3, 5, 10)
    censorings: tuple[float, ...] = (0, 0.25, 0.5, 0.75)
    sizes: tuple[int, ...] = (50, 100)

    def cells(self) -> list[tuple]:
        return list(product(self.etas, self.betas, self.censorings, self.sizes))

    @extended_reals()
    def run_cell(self, cell: tuple) -> list[Row]:
        eta, beta, censoring, size = cell
        truth = Weibull1(eta, beta)
        end = end_for(truth, censoring, self.scheme)
        demands, failed = observe(
            truth, (self.samples, size), end, self.scheme, self.generator(*cell)
        )
        fits = [fit_many(family, demands, failed).to_numpy() for family in (Weibull1, Weibull)]
        solved = [np.isfinite(table[:, 0]) for table in fits]
        both, ages = solved[0] & solved[1], truth.ppf(_SHARES)
        true = _quantities(Weibull1Law, np.array([[eta, beta]]), ages)
        errors = [
            1 - _quantities(law, table[both], ages) / true if both.any() else true * np.nan
            for law, table in zip((Weibull1Law, WeibullLaw), fits, strict=True)
        ]
        means, medians = [e.mean(axis=0) for e in errors], [np.median(e, axis=0) for e in errors]
        return [
            {
                "eta": eta,
                "beta": beta,
                "size": size,
                "censoring_asked": censoring,
                "censoring_achieved": 1 - failed.mean(),
                "samples": self.samples,
                "no_estimate_weibull1": int((~solved[0]).sum()),
                "no_estimate_weibull": int((~solved[1]).sum()),
                "quantity": name,
                "mean_error_weibull1": means[0][k],
                "mean_error_weibull": means[1][k],
                "median_error_weibull1": medians[0][k],
                "median_error_weibull": medians[1][k],
            }
            for k, name in enumerate(QUANTITIES)
        ]


def _quantities(law_type: type[WeibullLaw], parameters: Array, ages: Array) -> Array:
    """A row of QUANTITIES for each (η, β)."""
    blocks = []
    for block in np.array_split(parameters[:, :2], 1 + len(parameters) // 200):
        law = law_type(np.log(block[:, :1]), block[:, 1:])
        lives = law.age_at(-np.log1p(-_SHARES))
        lives = np.ceil(lives) if law.discrete else lives
        mean = law.remaining(np.zeros((1, 1)))
        blocks.append(np.hstack([block, mean, lives, np.exp(law.loghazard(ages))]))
    return np.vstack(blocks)


def largest_gaps(table: pd.DataFrame, quantity: str = "beta") -> dict[float, float]:
    """For each η, the furthest that the two models' median errors lie apart."""
    rows = table[table["quantity"] == quantity]
    gaps = (rows["median_error_weibull"] - rows["median_error_weibull1"]).abs()
    return gaps.groupby(rows["eta"]).max().to_dict()


def censoring_achieved(table: pd.DataFrame) -> list[tuple[float, float, float]]:
    """Each rate asked for, with the least and the most achieved. Whole demands limit the match."""
    return list(
        table.groupby("censoring_asked")["censoring_achieved"].agg(["min", "max"]).itertuples()
    )


def unfitted(table: pd.DataFrame) -> int:
    cells = table[table["quantity"] == "beta"]
    return int(cells["no_estimate_weibull1"].sum() + cells["no_estimate_weibull"].sum())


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


def continuous_fit_to(truth: Weibull1, running: float) -> tuple[Weibull, float] | None:
    """What a continuous Weibull makes of endless W1 data, whose records all end at one age.

    That age leaves about this share `running`, and the share that it does leave is returned too.
    """
    end = float(np.clip(truth.ppf(1 - max(running, 1e-4)), 2, MAX_LIFETIME))
    try:
        fit = maximum_likelihood_fit(Weibull, vast_fleet(truth, end, "fixed", whole=False))
    except NoEstimateError:
        return None
    return fit.model, float(truth.sf(end))
