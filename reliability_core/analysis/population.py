"""Population: the costly results of one data set, which no setting but the seed changes."""

from __future__ import annotations

from reliability_core.data.life_data import LifeData
from reliability_core.errors import NoEstimateError
from reliability_core.inference.average import Average, average_of
from reliability_core.inference.empirical import EmpiricalCurve, empirical_curve
from reliability_core.inference.fit import Fit
from reliability_core.inference.fitter import fit_family
from reliability_core.lazy import lazy
from reliability_core.models import EXTENDED, FAMILIES, fitting_of

MOST_GROUPS = 30
_OTHER_SHAPES = ("lognormal", "weak_share", "two_modes")


class Population:
    """Each result is worked out when first asked for."""

    def __init__(self, data: LifeData, seed: int = 0) -> None:
        self.data, self.seed = data, seed
        self._outcomes: dict[str, Fit | str] = {}
        self._averages: dict[tuple[str, ...], Average] = {}

    def outcome(self, key: str) -> Fit | str:
        """A family's fit, or the reason that it has none."""
        if key not in self._outcomes:
            try:
                self._outcomes.setdefault(key, fit_family(FAMILIES[key], self.data, self.seed))
            except NoEstimateError as error:
                self._outcomes[key] = str(error)
        return self._outcomes[key]

    def average(self, recommended: str) -> Average:
        """Over the usual shapes, and the recommended model if that is another with a prior."""
        keys: tuple[str, ...] = ("weibull1" if self.data.whole else "weibull", *_OTHER_SHAPES)
        if FAMILIES[recommended] in EXTENDED and recommended not in keys:
            keys += (recommended,) * (fitting_of(FAMILIES[recommended]).prior_weight > 0)
        if keys not in self._averages:
            self._averages[keys] = average_of([FAMILIES[k] for k in keys], self.data, self.seed)
        return self._averages[keys]

    @lazy
    def empirical(self) -> EmpiricalCurve:
        return empirical_curve(self.data)

    @lazy
    def groups(self) -> dict[str, Population]:
        """Empty beyond MOST_GROUPS groups."""
        parts = self.data.groups if 1 < len(self.data.group_names) <= MOST_GROUPS else {}
        return {name: Population(part, self.seed) for name, part in parts.items()}
