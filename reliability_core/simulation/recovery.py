"""Hazard recovery: can each model follow a known hazard that belongs to none of the families?"""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import expit

from reliability_core.data.life_data import LifeData
from reliability_core.errors import NoEstimateError
from reliability_core.inference.fit import maximum_likelihood_fit
from reliability_core.models import FAMILIES, parameters_of
from reliability_core.numerics.arrays import Array
from reliability_core.simulation.experiment import Experiment, Row

_DEMANDS = np.arange(1.0, 1001)
SHAPES = {
    "convex": "Convex",
    "concave": "Concave",
    "wear_out": "Constant risk plus wear-out",
}
_HAZARDS = {
    "convex": np.minimum(0.0005 + 0.01 * (np.cosh(_DEMANDS / 25) - 1), 1.0),
    "concave": 0.002 + 0.06 * -np.expm1(-_DEMANDS / 40),
    "wear_out": 0.005 + 0.25 * expit((_DEMANDS - 90) / 8),
}
MODELS = ("inverse_polya", "weibull1", "power_urn", "linear_urn", "exponential_urn")


@dataclass(frozen=True)
class Recovery(Experiment):
    """A fit's error is its mean absolute error in the hazard, over the mean true hazard.

    Both means are weighted by the true distribution of life.
    """

    samples: int = 200
    seed: int = 0
    size: int = 100
    shapes: tuple[str, ...] = tuple(SHAPES)

    def cells(self) -> list[tuple]:
        return [(shape, sample) for shape in self.shapes for sample in range(self.samples)]

    def run_cell(self, cell: tuple) -> list[Row]:
        shape, sample = cell
        hazard, failed_by = _HAZARDS[shape], 1 - np.cumprod(1 - _HAZARDS[shape])
        draws = self.generator(list(SHAPES).index(shape), sample).random(self.size)
        data = LifeData(failed_by.searchsorted(draws) + 1, True)
        chance = np.diff(failed_by, prepend=0.0)
        rows: list[Row] = [
            {"shape": shape, "sample": sample, "model": key, "error": np.nan, "aic": np.nan}
            for key in MODELS
        ]
        for row in rows:
            with suppress(NoEstimateError):
                fit = maximum_likelihood_fit(FAMILIES[row["model"]], data)
                error = chance @ np.abs(fit.model.hazard(_DEMANDS) - hazard) / (chance @ hazard)
                row.update(error=error, aic=fit.aic, **fit.model.params)
        return rows


def summary(table: pd.DataFrame) -> pd.DataFrame:
    """By shape and model: the median error, the median AIC less W1's, and the samples unfitted."""
    w1 = table["aic"].where(table["model"] == "weibull1")
    lag = table["aic"] - w1.groupby([table["shape"], table["sample"]]).transform("max")
    grouped = table.assign(lag=lag, missing=table["aic"].isna()).groupby(
        ["shape", "model"], sort=False
    )
    return grouped.agg(
        error=("error", "median"), aic_less_w1=("lag", "median"), no_estimate=("missing", "sum")
    ).reset_index()


def first_curves(table: pd.DataFrame, shape: str) -> tuple[Array, Array, dict[str, Array]]:
    """Demands up to the 99% life, the true hazard, and each model's from the first sample."""
    shown = np.cumprod(1 - _HAZARDS[shape]) > 0.01
    first = table[(table["shape"] == shape) & (table["sample"] == 0)].dropna(subset="aic")
    curves = {}
    for row in first.to_dict("records"):
        family = FAMILIES[row["model"]]
        model = family(
            **{parameter.name: row[parameter.name] for parameter in parameters_of(family)}
        )
        curves[family.key] = model.hazard(_DEMANDS[shown])
    return _DEMANDS[shown], _HAZARDS[shape][shown], curves
