"""Follow-up orders: a second order for one failure, which would read as a life of a few days."""

import numpy as np
from scipy.special import bdtrc

from reliability_core.notices import Remedy, Severity
from reliability_core.numerics.arrays import Array, Index
from reliability_core.reading.building.values import Values
from reliability_core.reading.vocabulary import EventKind
from reliability_core.wording import counted

_WINDOWS = (3, 7, 14, 30)
"""In days. The risk within each is set against that in three times as many days after it."""
_PLAUSIBLE_RATIO = 1.5
"""Early failures, or units that differ, raise the risk after a repair by about this much."""
_ALARM, _FEWEST = 0.002, 4
_WORTH_ASKING, _GRAVE = 0.03, 0.15
"""As shares of all the failures."""
_SHORT = 0.2
"""A window in which more of the lives would end anyway is no short one for these units."""
_NEARLY_ALL = 0.75
"""The shortest window that holds this share of the excess is the one suggested."""


def without_follow_ups(values: Values, unit: Index, days: Array, kinds: np.ndarray) -> np.ndarray:
    """The kinds of the rows, where one that only follows up a failure is marked as seen."""
    renewing = (EventKind.FAILURE, EventKind.REPLACEMENT, EventKind.INSTALLATION)
    rows = np.flatnonzero(np.isin(kinds, renewing) & ~np.isnan(days) & ~values.faults.bad)
    rows = rows[np.lexsort([kinds[rows], days[rows], unit[rows]])]
    failed, day = kinds[rows] == EventKind.FAILURE, np.floor(days[rows])
    goes_on = np.diff(unit[rows], append=-1) == 0
    fails_next = failed & goes_on & np.roll(failed, -1)
    if not fails_next.any():
        return kinds
    values.reading.offers.add("follow_up")
    if (window := values.options.follow_up) is None:
        waits = np.where(goes_on, np.roll(day, -1), np.nanmax(np.floor(days))) - day
        _ask_if_too_many(values, waits[failed & (waits > 0)], fails_next[failed & (waits > 0)])
    if not window:
        return kinds

    # The days count from the failure that is kept, so that a chain of orders cannot run on.
    began = day.copy()
    for k in np.flatnonzero(fails_next[:-1] & (np.diff(day) <= window)).tolist():
        if day[k + 1] - began[k] <= window:
            began[k + 1] = began[k]
    repeats = rows[np.roll(fails_next & (began == np.roll(began, -1)), 1)]
    within = f"within {counted(window, 'day')}"
    values.leave_out(repeats, f"follows up a failure of its unit {within}")
    values.reading.understood.append(
        f"Orders {within} of a failure are the same failure, which leaves out "
        f"{counted(len(repeats), 'row')}"
    )
    return np.where(np.isin(np.arange(len(kinds)), repeats), EventKind.SEEN, kinds)


def _ask_if_too_many(values: Values, waits: Array, fails_next: np.ndarray) -> None:
    """`waits` are the days from each failure to its unit's next event, or to the end."""
    found = []
    for window in _WINDOWS:
        soon, in_all = (int((fails_next & (waits <= days)).sum()) for days in (window, 4 * window))
        early, whole = (np.minimum(waits, days).sum() for days in (window, 4 * window))
        usual = float((in_all - soon) * early / max(whole - early, 1.0))
        if soon >= max(_FEWEST, _WORTH_ASKING * len(waits)) and usual < _SHORT * len(waits):
            share = _PLAUSIBLE_RATIO * early / (whole + (_PLAUSIBLE_RATIO - 1) * early)
            found += [(window, soon, usual)] if bdtrc(soon - 1, in_all, share) < _ALARM else []
    if not found:
        return
    most = max(soon - usual for _, soon, usual in found)
    window, soon, usual = next(own for own in found if own[1] - own[2] >= _NEARLY_ALL * most)
    values.reading.warn(
        "follow_ups",
        f"Are orders within {window} days of a repair the same failure?",
        f"{soon:,} of {len(waits):,} repairs were followed by another within {window} days, where "
        f"the weeks after that would suggest {usual:,.0f}. If those are follow-up orders for the "
        "same failure, they add lives of a few days, which hide ageing and inflate the forecast.",
        Severity.ALERT if soon - usual >= _GRAVE * len(waits) else Severity.CHECK,
        [
            Remedy("count them as the same failure", "follow_up", window),
            Remedy("count them as separate failures", "follow_up", 0),
        ],
        days=window,
        repairs=soon,
    )
