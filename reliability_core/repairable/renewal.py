"""Perfect repair: a repaired unit is as good as new, so its failures form a renewal process.

The gaps between failures are independent lives. A new unit's expected failures are the renewal
function, M(t) = F(t) + Σ M(t - n)·p(n). A running unit has a first failure from its present age,
and then those of a new one (a delayed renewal process).
"""

from dataclasses import replace

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.decisions.age_replacement import AgeReplacement
from reliability_core.decisions.forecast import Service, Spans, expected_beyond
from reliability_core.inference.competing import CompetingLaw
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, increment
from reliability_core.repairable.renewal_reward import cumhaz_at, renewal_function
from reliability_core.repairable.repair_model import Recurrent, cell_edges

_LATER_LIVES = 8


class Renewal(Recurrent):
    key = "renews"
    label = "Renews the unit"
    statement = "A repair makes the unit as good as new"
    assumption = "a repair renews the unit"
    process = "renewal"
    legend = "If a repair renews"
    what_is_counted = (
        "A repaired unit is as new, and can fail again. Ages count from the last repair."
    )
    renews = True
    policy = AgeReplacement

    def _lives(self, history: History) -> Rows:
        """After a gap, nobody knows when the last repair was, until the next one."""
        rows = history.with_ages_from_the_last_repair()
        return rows.only(~history.after_gap) if history.after_gap.any() else rows

    def moments(self, law: Law, ages: Array, horizon: Spans, cells: int) -> tuple[Array, Array]:
        edges = cell_edges(horizon, cells, law.discrete)
        cumhaz = cumhaz_at(law, ages.T + edges)
        failed_by = -np.expm1(-increment(cumhaz[..., :1], cumhaz[..., 1:]))
        left = edges[:, -1:] - (edges[:, :-1] + edges[:, 1:] + law.discrete) / 2
        later, variance = (
            moment.reshape(-1, *left.shape) for moment in renewal_function(law, left.ravel())
        )
        mean = _over_first_failures(failed_by, 1 + later)
        second = _over_first_failures(failed_by, (1 + later) ** 2 + variance)
        return mean, mean - (second - mean**2)

    def mean_cumulative(self, law: Law, ages: Array) -> Array:
        return renewal_function(law, ages)[0][0]

    def _expected_beyond(self, law: Law, data: LifeData, service: Service) -> Array:
        """In the units' present lives and, over a long horizon, in those that follow."""
        present = expected_beyond(law, data, service)
        if np.max(service.spans) <= data.largest:
            return present
        # Only a life that begins this early has the time to outlast the data.
        early = replace(service, spans=np.maximum(service.spans - data.largest, 1e-12))
        ages = data.largest + np.append(0.0, _service_left(early))
        survival = np.exp(-law.cumhaz(ages[None, :]))
        fails_beyond = (survival[:, :1] - survival[:, 1:]).mean(axis=1)
        return present + self._fleet_moments(law, early)[:, 0] * fails_beyond

    def _mode_weights(self, law: CompetingLaw, service: Service, total: Array) -> Array:
        """The later failures fall among the modes as those of a new unit do, in the time left."""
        first = law.by_mode(service.ages, service.spans) @ service.count
        left = _service_left(service)
        new = law.by_mode(np.zeros(len(left)), left).mean(axis=-1)
        return first + new / new.sum(axis=0) * np.maximum(total - first.sum(axis=0), 0)


def _service_left(service: Service) -> Array:
    """For a few lives that begin within the horizon. They are taken to begin evenly over it."""
    return np.mean(service.spans) * (np.arange(_LATER_LIVES) + 0.5) / _LATER_LIVES


def _over_first_failures(failed_by: Array, values: Array) -> Array:
    """The mean of a value that depends on the cell of the first failure, and is 0 without one.

    It is summed by parts, from the chances of a failure by the end of each cell.
    """
    return np.vecdot(failed_by, -np.diff(values, append=0.0))
