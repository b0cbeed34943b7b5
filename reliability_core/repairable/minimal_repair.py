"""Minimal repair: a repaired unit is as old as it was (Barlow and Hunter).

Failures then come as a non-homogeneous Poisson process or, in whole demands, as independent trials.
Each stretch of a history is a life that is left-truncated at the age of the repair before it. The
failures expected in the next k demands are Σ λ(n), and not 1 - S(age + k) / S(age).
"""

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.life_data import LifeData
from reliability_core.data.rows import Rows
from reliability_core.decisions.forecast import Service, Spans
from reliability_core.decisions.periodic_replacement import PeriodicReplacement, expected_repairs
from reliability_core.inference.competing import CompetingLaw
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, increments
from reliability_core.repairable.renewal_reward import cumhaz_at
from reliability_core.repairable.repair_model import Recurrent, cell_edges


class MinimalRepair(Recurrent):
    key = "continues"
    label = "Its age continues"
    statement = "After a repair the unit is as old as it was"
    assumption = "its age continues"
    process = "an age that continues"
    legend = "If age continues"
    what_is_counted = "A repaired unit keeps its age, and can fail again."
    keeps_age = True
    policy = PeriodicReplacement

    def _lives(self, history: History) -> Rows:
        return history.stretches

    def moments(self, law: Law, ages: Array, horizon: Spans, cells: int) -> tuple[Array, Array]:
        if not law.discrete:
            mean = law.cumhaz_between(ages, ages + horizon)
            return mean, np.zeros_like(mean)
        edges = cell_edges(horizon, cells, True)
        widths = np.diff(edges)
        risks = -np.expm1(-increments(cumhaz_at(law, ages.T + edges)) / widths)
        return np.vecdot(risks, widths), np.vecdot(risks**2, widths)

    def mean_cumulative(self, law: Law, ages: Array) -> Array:
        in_cells = expected_repairs(law, ages[:-1], ages[1:])[0]
        return np.append(0.0, np.cumsum(in_cells))

    def _expected_beyond(self, law: Law, data: LifeData, service: Service) -> Array:
        start, stop = np.maximum(service.ages, data.largest), np.maximum(service.ends, data.largest)
        return expected_repairs(law, start, stop) @ service.count

    def _mode_weights(self, law: CompetingLaw, service: Service, total: Array) -> Array:
        return np.array([service.hazards(mode) @ service.count for mode in law.modes.values()])
