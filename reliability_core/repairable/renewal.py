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
from reliability_core.numerics.arrays import Array, column, increment
from reliability_core.repairable.repair_model import Recurrent, cell_edges, cumhaz_at_edges

_LATER_LIVES = 8
_LATTICE = 96
_LIVES_ON_THE_LATTICE = 8
"""Beyond so many long lives, a renewal count's mean and variance grow in a straight line."""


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
        cumhaz = cumhaz_at_edges(law, ages, edges)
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


def renewal_function(law: Law, spans: Array) -> tuple[Array, Array]:
    """The mean and the variance of a new unit's failures within each span.

    The renewal equations are solved with lives rounded to a lattice. Where its step is one demand,
    as for a short span or a short life, they are exact.
    """
    shift = law.discrete / 2
    reach = column(spans.max())
    if (law.cumhaz(reach / _LIVES_ON_THE_LATTICE) > 2).any():
        reach = np.minimum(_LIVES_ON_THE_LATTICE * law.age_at(column(2.0)), reach)
    step = np.maximum((reach + shift) / (_LATTICE + 0.5), 1.0 if law.discrete else 1e-300)
    marks = np.maximum(step * (np.arange(_LATTICE + 1.0) + 0.5) - shift, 0.0)
    failed = -np.expm1(-law.cumhaz(marks))
    chances = np.diff(failed, axis=1, prepend=0.0)
    rest = np.maximum(1 - chances[:, 0], 1e-12)
    position = (spans[None, :] + shift) / step - 0.5
    needed = int(np.fmin(position.max() + 1, _LATTICE))
    # With the laws along the last axis, each sum runs over all of them at once.
    failed, chances = np.ascontiguousarray(failed.T), np.ascontiguousarray(chances.T)
    mean, second = np.zeros((2, *failed.shape))
    for j in range(needed + 1):
        earlier = chances[j:0:-1]
        mean[j] = (failed[j] + np.einsum("kl,kl->l", earlier, mean[:j])) / rest
        second[j] = (2 * mean[j] - failed[j] + np.einsum("kl,kl->l", earlier, second[:j])) / rest
    mean, second = mean.T, second.T
    variance = np.maximum(second - mean**2, 0.0)
    return _at(mean, position), np.maximum(_at(variance, position), 0.0)


def _at(table: Array, position: Array) -> Array:
    """Each row between its points, from 0 at -1/2, and beyond them at its later slope."""
    inside = np.clip(position, 0, _LATTICE)
    below = np.minimum(inside.astype(np.intp), _LATTICE - 1)
    low, high = (np.take_along_axis(table, below + k, axis=1) for k in (0, 1))
    slope = (table[:, -1:] - table[:, _LATTICE // 2, None]) / (_LATTICE - _LATTICE // 2)
    found = low + (inside - below) * (high - low) + slope * np.maximum(position - _LATTICE, 0)
    return found * np.clip(1 + 2 * position, 0, 1)
