"""A row for each look at a unit's counter. A unit that fails is not seen again."""

from collections.abc import Iterator

import numpy as np

from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading.meaning import candidates
from reliability_core.reading.meaning.series import Series
from reliability_core.reading.meaning.sheet import Claim, Meaning, Sheet, or_none
from reliability_core.reading.profiles import Profile
from reliability_core.reading.vocabulary import clean

_WHY = "each row is a look at its unit's counter"
_TO_FAILURE = f"{_WHY}, and each unit failed at its last"
_MOST_TRIED = 8
_ENOUGH_UNNAMED = 15


def propose(sheet: Sheet) -> Iterator[Meaning]:
    status = or_none(candidates.statuses(sheet))[0]
    failed = None if status is None or status.codes else candidates.failure_words(status)
    if status and not (status.codes or failed or sheet.is_told("reading")):
        return
    counters = sheet.find("reading", _could_count, status)[:_MOST_TRIED]
    named = candidates.unit_names(sheet, status)[:1]
    for name in (named or _unheaded_names(sheet, status, counters)) if counters else []:
        series = Series(name, len(name.column))
        if sheet.is_told("reading"):
            found = counters
        elif series.long_enough_for_a_log:
            failures = _failures(series, status, failed) if status else None
            found = [
                p
                for p in counters
                if p is not name and _are_snapshots(series.numbers(p), p, failures, bool(named))
            ]
        else:
            found = []
        for counter in found[:2]:
            roles = {"unit": name, "reading": counter, "status": status}
            roles |= {"count": None, "entry": None}
            why = _WHY if status else _TO_FAILURE
            claim = Claim.LIKELY if status and status.pass_or_fail else Claim.DISTINCT
            yield Meaning("readings", why, roles, claim, True, confirm=True, failed=failed)


def _could_count(p: Profile) -> bool:
    return p.measures and not (p.codes or p.has("other", "wear"))


def _unheaded_names(sheet: Sheet, status: Profile | None, counters: list[Profile]) -> list[Profile]:
    def could_name(p: Profile) -> bool:
        if p.calendar or p.has("life", "count", "group", "kind", "condition"):
            return False
        if p.numeric:
            return p.repeats and p.whole and any(c.rises_within(p) for c in counters if c is not p)
        return p.recurs

    return sheet.find("unit", could_name, status)[:2]


def _failures(series: Series, status: Profile, failed: tuple[str, ...] | None) -> list[Mask]:
    if failed is None:
        return [own > 0 for own in series.numbers(status)]
    return [np.array([clean(text) in failed for text in own]) for own in series.cells(status)]


def _are_snapshots(
    readings: list[Array], counter: Profile, failures: list[Mask] | None, has_names: bool
) -> bool:
    """Without names or a status, only even steps tell readings from lives and from failures."""
    whole = [own for own in readings if len(own) > 1 and not np.isnan(own).any()]
    if len(whole) < 2 or (not has_names and sum(map(len, whole)) < _ENOUGH_UNNAMED):
        return False
    if not (_step_evenly(whole) or (has_names and failures and _keep_their_order(whole))):
        return False
    if failures is None:  # A series of measurements would stop on a schedule.
        return counter.has("life") and len({own.max() for own in whole}) > len(whole) / 2
    pairs = zip(readings, failures, strict=True)
    if any((own[failed] < own.max()).any() for own, failed in pairs):
        return False
    # From new, its rows could as well be events or demands, which give the same lives.
    leads = [own.min() - 3 * np.ptp(own) / len(own) for own in whole]
    return bool(np.median(leads) > 1) or not has_names


def _step_evenly(readings: list[Array]) -> bool:
    steps = np.concatenate([np.diff(np.sort(own)) for own in readings])
    usual = np.median(steps)
    return bool(np.mean(abs(steps - usual) < 0.1 * usual) > 0.8)


def _keep_their_order(readings: list[Array]) -> bool:
    """The newest row may come first."""
    steps = [np.diff(own) for own in readings]
    return any(
        np.mean([(sign * own >= 0).all() and own.any() for own in steps]) >= 0.8 for sign in (1, -1)
    )
