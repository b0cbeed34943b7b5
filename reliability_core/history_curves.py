"""The numbers behind the charts of units' histories."""

from dataclasses import dataclass

import numpy as np

from reliability_core.data.history import History
from reliability_core.data.roster import Repair
from reliability_core.decisions.repeats import renewals
from reliability_core.likelihood.law import Law
from reliability_core.numerics.arrays import Array, Index, extended_reals, sums_by

_POINTS = 120
_MOST_PARTS = 2000


@dataclass(frozen=True)
class Timeline:
    """Of some units. Each stretch has the position of its unit among `names`."""

    names: list[str]
    unit: Index
    starts: Array
    stops: Array
    failed: np.ndarray
    running: np.ndarray
    omitted: int


def timeline(history: History, most: int) -> Timeline:
    """Of all units or, if they are too many, of those with the most failures."""
    roster, failed = history.roster, history.stretches.failed
    units, position = np.unique(roster.unit, return_inverse=True)
    shown = np.sort(np.argsort(-sums_by(position, failed), kind="stable")[:most])
    rows = np.isin(position, shown)
    names = [
        n or f"Unit {u + 1}"
        for n, u in zip(roster.names_of(units[shown]), units[shown], strict=True)
    ]
    stretches = history.starts[rows], history.stops[rows], failed[rows], roster.running[rows]
    return Timeline(names, shown.searchsorted(position[rows]), *stretches, len(units) - len(shown))


@extended_reals()
def fitted_cumulative(history: History, repair: Repair, law: Law) -> tuple[Array, Array]:
    """The mean cumulative failures that a fit expects of these units, with their replacements."""
    ages = np.linspace(history.starts.min(), history.stops.max(), _POINTS)
    ages = np.unique(np.round(ages)) if law.discrete else ages
    from_new = np.linspace(0, 1, 4 * _POINTS) ** 2 * ages[-1]
    from_new = np.unique(np.round(from_new)) if law.discrete else from_new
    if repair == "renews":
        expected = renewals(law, from_new)[0][0]
    else:
        increments, widths = (
            law.cumhaz_between(from_new[None, :-1], from_new[None, 1:])[0],
            np.diff(from_new),
        )
        failures = widths * -np.expm1(-increments / widths) if law.discrete else increments
        expected = np.append(0.0, np.cumsum(failures))

    # A part serves from one replacement to the next, over one or more stretches.
    opens = np.flatnonzero(~history.repaired)
    closes = np.append(opens[1:], len(history.born)) - 1
    some = slice(None, None, len(opens) // _MOST_PARTS + 1)
    start, stop = history.starts[opens[some], None], history.stops[closes[some], None]
    reached = np.clip(ages, start, stop)
    so_far = np.interp(reached - history.born[opens[some], None], from_new, expected).sum(axis=0)
    at_risk = np.diff(reached.sum(axis=0)) / np.diff(ages)
    return ages, np.append(0.0, np.cumsum(np.nan_to_num(np.diff(so_far) / at_risk)))
