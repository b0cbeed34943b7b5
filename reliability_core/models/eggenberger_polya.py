"""Eggenberger-Pólya: N - 1 is negative binomial, with r = h / d and p = 1 / (1 + d).

So S(n) = 1 - I_p(r, n), the mean is h + 1, and the risk is constant where h = d.
"""

from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from scipy.special import betainc, betaincc, betainccinv, betaincinv, betaln

from reliability_core.likelihood.fitting import Fitting, When
from reliability_core.likelihood.law import Law
from reliability_core.models.inflection import first_concave
from reliability_core.models.model import DiscreteModel, Parameter, fitting_for, law_of
from reliability_core.numerics.arrays import Array, column, extended_reals

_UNDERFLOW = 1e-280


@dataclass
class EggenbergerPolyaLaw(Law):
    h: Array
    d: Array

    def cumhaz(self, n: Array) -> Array:
        a, b, x = self._beta_arguments(n)
        # Each tail is taken directly wherever it is the smaller, to keep its digits.
        below = betainc(a, b, x)
        above = betaincc(a, b, x, where=below > 0.99, out=1 - below)
        failed, running = np.where(self.d >= 1, [below, above], [above, below])
        cumhaz = np.where(failed < 0.5, -np.log1p(-failed), -np.log(running))
        if (far := running < _UNDERFLOW).any():
            cumhaz = np.where(far, np.log(self._far_hazard(n + 1)) - self._logpmf(n + 1), cumhaz)
        return np.where(n > 0, cumhaz, 0.0)

    def loghazard(self, n: Array) -> Array:
        passed = self.cumhaz(n - 1)
        log_risk = self._logpmf(n) + passed
        if (high := log_risk > -0.1).any():
            log_risk = np.where(high, np.log1p(-np.exp(passed - self.cumhaz(n))), log_risk)
        if (far := passed > -np.log(_UNDERFLOW)).any():
            log_risk = np.where(far, np.log(self._far_hazard(n)), log_risk)
        return np.minimum(log_risk, 0.0)

    def remaining(self, age: Array) -> Array:
        return self.h + 1 - age + (1 + self.d) * age * np.exp(self.loghazard(age + 1))

    def _beta_arguments(self, n: Array) -> list[Array]:
        """(r, n, p), or (n, r, 1 - p) where p is too near 1 to carry its digits."""
        # At a whole r, SciPy sums powers of 1 - p, which loses digits for long lives.
        r, usual = np.nextafter(self.h / self.d, np.inf), self.d >= 1
        x = np.minimum(self.d, 1.0) / (1 + self.d)
        return list(np.broadcast_arrays(np.where(usual, r, n), np.where(usual, n, r), x))

    def _logpmf(self, n: Array) -> Array:
        from scipy.stats import beta

        r, (a, b, x) = self.h / self.d, self._beta_arguments(n)
        # A difference of log-gammas cancels for long lives, so it only stands in on underflow.
        rough = (a - 1) * np.log(x) + (b - 1) * np.log1p(-x) - betaln(a, b)
        usable = np.abs(rough) < 600
        rough[usable] = np.log(beta.pdf(x[usable], a[usable], b[usable]))
        return rough - np.log1p(self.d) - np.log(n - 1 + r)

    def _far_hazard(self, n: Array) -> Array:
        """p / ₂F₁(1, 1 - r; n; -d), by Gauss's continued fraction."""
        r, fraction = self.h / self.d, np.ones(1)
        for j in range(12, -1, -1):
            even = (j + 1) * (n + r + j - 1) / ((n + 2 * j) * (n + 2 * j + 1))
            odd = (1 - r + j) / (n + 2 * j) * ((n - 1 + j) / (n - 1 + 2 * j) if j else 1)
            fraction = 1 + odd * self.d / (1 + even * self.d / fraction)
        return fraction / (1 + self.d)


@dataclass(frozen=True)
class EggenbergerPolya(DiscreteModel):
    """The Eggenberger-Pólya distribution: a negative binomial, shifted to start at 1.

        N - 1 is negative binomial, with r = h / d and p = 1 / (1 + d)

    The hazard tends to p. It rises if d < h and falls if d > h; at d = h the model is geometric.

    Args:
        h: Above 0: the mean number of demands passed before the failure.
        d: The overdispersion, above 0: the variance is h·(1 + d).

    Raises:
        ValueError: If a parameter is outside its range.

    Example:
        >>> model = rc.EggenbergerPolya(h=9, d=2)
        >>> print(f"The MTTF is {model.mean():.1f} and the median {model.ppf(0.5):.0f}")
        The MTTF is 10.0 and the median 9
    """

    h: float
    d: float

    key = "eggenberger_polya"
    label = "Eggenberger-Pólya"
    summary = "A negative binomial life. Its risk falls or rises towards a constant."
    formula = r"N - 1 \sim \text{NegBin}\left(\tfrac{h}{d}, \tfrac{1}{1+d}\right)"
    _parameters = (
        Parameter("h", "h", "mean demands before the failure", (0.1, 9, 1e8), reach=(1e-3, 1e12)),
        Parameter("d", "d", "spread: no ageing at h", (0.1, 2, 1e8), reach=(1e-3, 1e12)),
    )
    _law_type = EggenbergerPolyaLaw

    @extended_reals()
    def inflection(self) -> int | None:
        r, q = Decimal(self.h / self.d), Decimal(self.d / (1 + self.d))

        def is_concave(n: int) -> bool:
            if n > self.h + 4 + 10 * (self.h * (1 + self.d)) ** 0.5:
                return True
            # Each risk follows exactly from the last, so that rounding in the first cancels.
            risks = [Decimal(law_of(self).loghazard(column(n - 2)).item()).exp()]
            for k in (n - 3, n - 2):
                if risks[-1] == 1:
                    return True
                risks.append(q * (k + r) / (k + 1) * risks[-1] / (1 - risks[-1]))
            return risks[0] + risks[2] < 2 * risks[1]

        return first_concave(is_concave) if r > 2 else None


@fitting_for(EggenbergerPolya)
class _Fitting(Fitting):
    """The search coordinates are (log cumulative hazard at the greatest age passed, log r)."""

    when = When.ON_REQUEST
    box = np.array([[-60.0, 6.0], [np.log(0.02), np.log(1e6)]])
    start_shapes = tuple((np.log(r),) for r in (1, 0.3, 4, 30))
    proportional = False
    bootstrap_samples = 200

    def at(self, x: Array, anchor: Array) -> Law:
        cumhaz, r = np.exp(x[:, :1]), np.exp(x[:, 1:])
        failed, running = -np.expm1(-cumhaz), np.exp(-cumhaz)
        p = np.where(cumhaz < 1, betaincinv(r, anchor, failed), betainccinv(r, anchor, running))
        return EggenbergerPolyaLaw(r * (1 - p) / p, (1 - p) / p)

    def unbounded(self, x: Array) -> dict[str, float]:
        return {"d": 0.0} if x[1] >= self.box[1, 1] else {}

    def refusal(self, x: Array) -> str | None:
        if x[1] > self.box[1, 1] - 1:
            return "No estimate: d falls to 0, as the lives are less spread than this model allows."
        return "No estimate: the risk falls too fast." if x[1] <= self.box[1, 0] else None
