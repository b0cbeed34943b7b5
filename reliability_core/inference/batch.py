"""Maximum-likelihood fits of many samples at once."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.data.life_data import LifeData
from reliability_core.errors import DataError
from reliability_core.inference.result import require_family
from reliability_core.likelihood import existence
from reliability_core.likelihood.search import search
from reliability_core.likelihood.surface import Likelihood
from reliability_core.likelihood.terms import Terms
from reliability_core.models import fitting_of, parameters_of
from reliability_core.models.model import EitherModel, Model
from reliability_core.numerics.arrays import Array, Mask, extended_reals

if TYPE_CHECKING:
    import pandas as pd

_CELLS_IN_A_BLOCK = 25_000


@extended_reals()
def fit_many(family: type[Model], demands: ArrayLike, failed: ArrayLike) -> pd.DataFrame:
    """Fit one family to many right-censored samples at once, by maximum likelihood.

    It is far faster than a loop over `fit`, and gives no intervals.

    Args:
        family: A model class, such as `Weibull1`.
        demands: A 2-D array of ages, with a row for each sample and a column for each unit.
        failed: An array of the same shape: 1 or True where the unit failed at that age, and 0 or
            False where it was still running.

    Returns:
        A DataFrame with a row for each sample, and a column for each parameter and for `loglik`.
        A sample with no estimate is NaN, and `attrs["no_estimate"]` counts those by their reason.

    Raises:
        DataError: If the arrays are not 2-D and of one shape, or hold an impossible age or status.
        TypeError: If `family` is not a model class.

    Example:
        >>> demands = [[10, 20, 30, 40], [50, 50, 50, 50]]
        >>> table = rc.fit_many(rc.Geometric, demands, failed=[[1, 1, 0, 0], [0, 0, 0, 0]])
        >>> table["p"].round(3).tolist(), sum(table.attrs["no_estimate"].values())
        ([0.02, nan], 1)
    """
    import pandas as pd

    require_family(family)
    ages, status = _checked(demands, failed)
    fitting = fitting_of(family, issubclass(family, EitherModel) and not (ages % 1).any())
    names = [*(parameter.name for parameter in parameters_of(family)), "loglik"]
    table = np.full((len(ages), len(names)), np.nan)
    seen = existence.Landmarks.of_rows(ages, status, fitting.discrete)
    reasons = existence.reasons(seen, fitting.obstacles(seen))
    solvable = np.flatnonzero(reasons == "")
    size, box = max(1, _CELLS_IN_A_BLOCK // ages.shape[1]), fitting.box
    for start in range(0, len(solvable), size):
        rows = solvable[start : start + size]
        likelihood = Likelihood(fitting, _terms(ages[rows], status[rows], fitting.discrete))
        found = search(likelihood)
        table[rows] = np.column_stack([*likelihood.law(found.x).parameters().values(), found.value])
        reasons[rows[~np.isfinite(table[rows]).all(axis=1)]] = existence.OUT_OF_RANGE
        reasons[rows[~found.converged]] = existence.NOT_CONVERGED
        for row in np.flatnonzero(((found.x <= box[:, 0]) | (found.x >= box[:, 1])).any(axis=1)):
            reasons[rows[row]] = fitting.refusal(found.x[row]) or reasons[rows[row]]
    unsolved = reasons != ""
    table[unsolved] = np.nan
    result = pd.DataFrame(table, columns=names)
    distinct, counts = np.unique(reasons[unsolved], return_counts=True)
    result.attrs["no_estimate"] = dict(zip(distinct, counts.tolist(), strict=True))
    return result


def _checked(demands: ArrayLike, failed: ArrayLike) -> tuple[Array, Mask]:
    try:
        ages, status = np.asarray(demands, dtype=float), np.asarray(failed)
    except (TypeError, ValueError):
        raise DataError("demands and failed must be 2-D arrays of numbers.") from None
    if ages.ndim != 2 or ages.shape != status.shape or not ages.shape[1]:
        raise DataError(
            "demands and failed must be 2-D arrays of one shape, with a sample in each row. "
            f"Their shapes are {ages.shape} and {status.shape}."
        )
    is_failure = status == 1
    valid = np.where(is_failure, ages > 0, (ages >= 0) & (status == 0)) & (ages <= MAX_LIFETIME)
    if not valid.all():
        sample = int(valid.all(axis=1).argmin())
        try:
            LifeData(ages[sample], status[sample])
        except DataError as error:
            raise DataError(f"Sample {sample + 1}. {error}") from None
        raise DataError("failed must hold 1 or True for a failure, 0 or False for a survivor.")
    return ages, is_failure


def _terms(ages: Array, failed: Mask, discrete: bool) -> Terms:
    """Pack each sample's failures to the left, so that survivors cost one term and not two."""
    order = np.argsort(~failed, axis=1, kind="stable")[:, : failed.sum(axis=1).max()]
    weight = np.take_along_axis(failed, order, axis=1).astype(float)
    failed_at = np.where(weight > 0, np.take_along_axis(ages, order, axis=1), 1.0)
    end = np.where(failed, 0.0, ages).max(axis=1, keepdims=True)
    if (failed | (ages == end)).all():
        survivors = ages.shape[1] - weight.sum(axis=1, keepdims=True)
        passed = np.hstack([failed_at - discrete, end])
        return Terms(passed, np.hstack([weight, survivors]), failed_at, weight)
    return Terms(ages - failed if discrete else ages, np.ones(ages.shape), failed_at, weight)
