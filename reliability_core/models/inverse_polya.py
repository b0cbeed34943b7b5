"""The Inverse Pólya distribution (IPD): the wait for the first black ball from a Pólya urn.

Every demand adds the same number of black balls, so c(m) = ζ·m in the formulas of `urn.py`.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy.special import gammaln

from reliability_core.likelihood.fitting import When
from reliability_core.likelihood.law import Law
from reliability_core.models.model import fitting_for
from reliability_core.models.urn import RISK, Urn, UrnFitting, UrnLaw, wear
from reliability_core.numerics.arrays import Array
from reliability_core.numerics.newton import clipped_newton

_NEWTON_STEPS = 8


class InversePolyaLaw(UrnLaw):
    def log_growth(self, m: Array) -> Array:
        return np.log(m)

    def age_at(self, cumhaz: Array) -> Array:
        """By Newton's method, from the age that H(n) ≈ rate·n + ζ·n·(n - 1)/2 gives.

        That is quick while wear is slight. Otherwise the general search takes over.
        """
        zeta = np.exp(self.log_zeta)
        wanted, linear = np.maximum(cumhaz, self.rate), self.rate - zeta / 2
        root = np.sqrt(linear**2 + 2 * zeta * wanted)
        age = np.where(linear > 0, 2 * wanted / (root + linear), (root - linear) / zeta)

        def step_at(age: Array) -> tuple[Array, np.bool_]:
            step = (wanted - self.cumhaz(age)) / (self.rate + np.log1p(zeta * (age - 0.5)))
            return np.maximum(step, 1 - age), (np.abs(step) <= 1e-12 * age).all()

        most_steps = _NEWTON_STEPS if np.isfinite(age).all() else 0
        age, converged = clipped_newton(step_at, age, most_steps, np.inf)
        if not converged:
            return super().age_at(cumhaz)
        return np.where(cumhaz > self.rate, age, cumhaz / np.maximum(self.rate, 1e-300))

    def _dilution(self, n: Array) -> Array:
        """log Γ(1/ζ + n) - log Γ(1/ζ) + n log ζ.

        For small ζ those terms cancel, so the difference is taken inside Stirling's series.
        """
        zeta, m = np.exp(self.log_zeta), np.maximum(n - 1, 0.0)
        t = m * zeta
        log_size = np.log1p(t)
        mean_term = t * (1 / 2 - t * (1 / 6 - t * (1 / 12 - t * (1 / 20 - t / 30))))
        if (beyond_the_series := t >= 2e-3).any():
            mean_term = np.where(beyond_the_series, (1 + 1 / t) * log_size - 1, mean_term)
        total = m * mean_term + log_size / 2
        if (zeta < 1e-4).all():  # The first term of Stirling's rest then holds all its digits.
            return total - zeta / 12 * t / (1 + t)
        total += _stirling_rest(zeta / (1 + t)) - _stirling_rest(zeta)
        if (large := zeta > 1 / 15).any():
            direct = gammaln(1 / zeta + m + 1) - gammaln(1 / zeta + 1) + m * self.log_zeta
            total = np.where(large, np.maximum(direct, 0.0), total)
        return total


def _stirling_rest(inverse: Array) -> Array:
    square = inverse * inverse
    return inverse * (1 / 12 - square * (1 / 360 - square * (1 / 1260 - square / 1680)))


@dataclass(frozen=True)
class InversePolya(Urn):
    """The Inverse Pólya distribution (IPD): each demand adds the same wear.

        λ(n) = (α + (n-1)·ζ) / (1 + (n-1)·ζ)

    The hazard is concave and never falls, so the model can show neither ageing that speeds up nor
    early failures. At ζ = 0 it is the geometric distribution.

    Args:
        alpha: α, at least 0 and below 1: the risk on the first demand.
        zeta: ζ, at least 0: the wear that each demand adds.

    Raises:
        ValueError: If a parameter is outside its range, or both are 0.

    Example:
        >>> rc.InversePolya(alpha=0.01, zeta=0.001).hazard([1, 101]).round(3).tolist()
        [0.01, 0.1]
    """

    alpha: float
    zeta: float

    key = "inverse_polya"
    label = "Inverse Pólya (IPD)"
    summary = "Each demand adds the same wear, so the risk rises ever more slowly."
    formula = r"\lambda(n) = \dfrac{\alpha + (n-1)\zeta}{1 + (n-1)\zeta}"
    _parameters = (RISK, wear(0.02))
    _law_type = InversePolyaLaw

    def _story(self, unit: str) -> str:
        return ""  # The ratio ζ/α, which is reported elsewhere, says more.

    def _growth(self, m: Decimal) -> Decimal:
        return m


@fitting_for(InversePolya)
class _Fitting(UrnFitting):
    when = When.ALWAYS
    box = np.array([[-100.0, 30.0], [0.0, 1.0]])
    start_shapes = ((0.5,), (0.0,), (0.1,), (0.9,), (0.999,))

    def anchor(self, ages: Array, weights: Array) -> Array:
        """The mean age of a unit over all the demands that were passed."""
        exposure = (weights * ages).sum(axis=1, keepdims=True)
        return np.maximum((weights * ages**2).sum(axis=1, keepdims=True) / (2 * exposure), 0.5)

    def at(self, x: Array, anchor: Array) -> Law:
        return InversePolyaLaw(*self._rate_and_log_zeta(x, np.log(anchor)))
