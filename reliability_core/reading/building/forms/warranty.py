"""A warranty table: a row for each period's shipments, and a column for each period's returns.

The columns are calendar periods, as in a Nevada chart, or periods in service.
"""

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.data import dates
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Array, Mask
from reliability_core.reading.building.calendar import even_clock
from reliability_core.reading.building.values import Units, Values, joined
from reliability_core.reading.date_cells import Period, numbers_of, period_of
from reliability_core.reading.problems import AmbiguousDataError, Choice, Question, ReadError

_PERIODS: dict[str, dates.Period] = {
    "weeks": "week",
    "months": "month",
    "quarters": "quarter",
    "years": "year",
}


@dataclass(frozen=True)
class _Timing:
    """How the columns of returns lie against the lots."""

    ages: Array
    """For each lot and column."""
    reached: Array
    """The age of each lot's survivors."""
    noun: str
    first_returns: Array
    """When each lot's first column lies, as the lots are numbered."""
    step: int = 1
    """How many of those numbers make a period of age."""


def from_returns(values: Values) -> Units:
    values.refuse_successes("Warranty returns")
    values.refuse_multiplier("A warranty table counts periods")
    roles = values.listed("returns")
    label, shipped = values.roles["shipped_in"], values.counts("shipped")
    lots = [period_of(label.text(row)) for row in range(len(label))]
    values.faults.add(np.array([not lot for lot in lots]), label, "is not a period such as 2025-03")
    blank = np.column_stack([values.is_blank(role) for role in roles])
    returns = np.column_stack([values.counts(role, blank[:, k]) for k, role in enumerate(roles)])
    returns, headers = np.nan_to_num(returns), [values.roles[role].name for role in roles]
    if len(headers) < 2:
        raise ReadError(
            "A warranty table needs a column of returns for each of two or more periods."
        )
    if not all(map(period_of, headers)):
        headers = [str(position + 1) for position in range(len(headers))]
        values.reading.understood.append(
            "The columns of returns are periods that follow each other"
        )
    arrangement = _by_calendar if _is_by_calendar(headers, returns, blank) else _by_service
    timing = arrangement(values, lots, headers, returns, blank)
    if cover := _end_of_cover(values, timing, blank):
        timing = replace(timing, reached=np.minimum(timing.reached, cover))
    ages, reached = timing.ages, timing.reached
    for k, role in enumerate(roles):
        early = (returns[:, k] > 0) & (ages[:, k] < 1)
        values.faults.add(early, values.roles[role], "is a return before the units were shipped")
        late = (returns[:, k] > 0) & (ages[:, k] > (cover or np.inf))
        values.faults.add(late, values.roles[role], "is a return after the cover had ended")
    left = shipped - returns.sum(axis=1)
    values.faults.add(left < 0, values.roles["shipped"], "is fewer than the returns on its row")
    values.faults.suspect_running(left > 0)
    values.reading.status_statement = "returns read as failures, and the rest as still running"
    values.roles.setdefault("name", label)
    parts = [values.some(ages[:, k], ages[:, k], returns[:, k]) for k in range(len(roles))]
    parts.append(values.some(reached, np.full(len(left), np.inf), left))
    units = joined(parts)
    entry = np.maximum(ages[units.rows, 0] - 1, 0)
    dated = _dates(label.name, lots, timing, units)
    return replace(units, entry=entry, quantity=timing.noun, worked_out=True, dates=dated)


def _end_of_cover(values: Values, timing: _Timing, blank: Mask) -> float:
    """0 if returns were recorded at every age. Blanks from one age on, in every lot, suggest
    not."""
    if (given := values.options.run_out_at) is not None:
        values.reading.offers.add("run_out_at")
        values.reading.understood += [f"Cover ends at an age of {given:g}"] if given else []
        return given
    last = np.nan_to_num(np.where(blank, 0, timing.ages)).max()
    older = timing.reached > last
    filled_to_it = (~blank & (timing.ages == last)).any(axis=1)
    if older.sum() < 2 or filled_to_it[older].mean() < 0.8:
        return 0.0
    text = (
        f"The cells of every lot are blank after {last:g} {timing.noun}. Does the cover end there?"
    )
    choices = (
        Choice("Yes: later failures were not recorded", float(last), True),
        Choice("No: there were no later returns", 0),
    )
    raise AmbiguousDataError(Question(text, "run_out_at", choices))


def _dates(
    column: str, lots: list[Period | None], timing: _Timing, units: Units
) -> dates.Dates | None:
    if (lot := next(filter(None, lots), None)) is None or timing.step < 1:
        return None
    own, of_ages = _PERIODS.get(lot.noun), _PERIODS.get(timing.noun, "period")
    first = 0.0
    if has_years := own is not None and not lot.cycle and lot.number > 1900:
        assert own is not None
        first = 1970 * dates.PERIODS_A_YEAR[own] + (own != "year")
    shipped_in, size = numbers_of(lots) - first, len(units.lower)
    a_year = dates.PERIODS_A_YEAR
    if own and a_year[own] != timing.step * a_year.get(of_ages, 0):
        # The lots and the ages are in different periods, so no return can be dated.
        unknown = np.full(size, np.nan)
        return dates.Dates(
            shipped_in[units.rows], unknown, np.zeros(size), None, own, column, has_years
        )
    installed = (shipped_in // timing.step)[units.rows]
    new = (timing.first_returns - first) // timing.step - timing.ages[:, 0]
    oldest = timing.reached.copy()
    np.fmax.at(oldest, np.arange(len(lots))[units.rows], units.lower)
    clock = even_clock(np.arange(len(lots)), new, new + oldest, oldest)
    ended = new[units.rows] + units.lower
    return dates.Dates(installed, ended, np.zeros(size), clock, of_ages, column, has_years)


def _is_by_calendar(headers: list[str], returns: Array, blank: Mask) -> bool:
    """Numbered columns may be either. By calendar the lower left is empty, and else the right."""
    first = period_of(headers[0])
    assert first is not None
    if first.noun == "months" or first.number > 1900:
        return True
    if first.in_service:
        return False
    left = np.tril(np.ones_like(blank), -1)
    right = left[:, ::-1]
    if returns[left].any() or returns[right].any():
        return not returns[left].any()
    return bool(blank[left].sum() > blank[right].sum())


def _by_calendar(
    values: Values, lots: list[Period | None], headers: list[str], returns: Array, blank: Mask
) -> _Timing:
    periods = [period_of(header) for header in headers]
    shipped_in, returned_in = numbers_of(lots), numbers_of(periods)
    first, lot = periods[0], next(filter(None, lots), None)
    assert first is not None
    if lot is not None and lot.noun == first.noun and (cycle := first.cycle or lot.cycle):
        returned_in += (first.number - lot.number) % cycle + lot.number - first.number
    elif lot is not None and (lot.cycle or lot.number > 1900) and not first.noun:
        returned_in += lot.number - 1
    step = returned_in[1] - returned_in[0]
    ages = (returned_in[None, :] - shipped_in[:, None]) // step
    at_once = bool(
        (returns[ages == 0] > 0).any() or (ages[0, 0] == 0 and not blank[0, 0] and blank.any())
    )
    noun = {3: "quarters", 12: "years"}.get(int(step), first.noun or _noun_of(values))
    values.reading.understood.append(
        f"A return in the period {'of' if at_once else 'after'} shipping has age 1"
    )
    ages = ages + at_once
    if (ages[:, 0] > 1).any():
        values.reading.warn(
            "lots_before_the_returns",
            "Some lots were shipped before the returns begin",
            "Some lots were in service before the first column of returns. Their number shipped is "
            "taken as the units still running then.",
            Severity.NOTE,
        )
    first_returns = np.full(len(lots), returned_in[0])
    return _Timing(ages, np.maximum(ages[:, -1], 0), noun, first_returns, int(step))


def _by_service(
    values: Values, lots: list[Period | None], headers: list[str], returns: Array, blank: Mask
) -> _Timing:
    """Later lots have been in service for less long, whether their cells are blank or hold 0."""
    ages = numbers_of([*map(period_of, headers)])
    shipped_in = numbers_of(lots)
    ages, first_returns = ages + (ages[0] == 0), shipped_in + ages[0]
    seen = ~blank if blank.any() else returns > 0
    today = np.nanmax(shipped_in + (ages * seen).max(axis=1), initial=0)
    today = max(today, np.nanmin(shipped_in, initial=np.inf) + ages[-1])
    reached = np.clip(today - shipped_in, 0, ages[-1])
    values.reading.understood.append("The columns of returns count the periods in service")
    if (~blank & (ages[None, :] > reached[:, None])).any():
        values.reading.warn(
            "zeros_still_to_come",
            "The last zeros are taken as periods still to come",
            "The zeros at the end of the later rows are taken as periods still to come.",
            Severity.NOTE,
        )
    first = period_of(headers[0])
    noun = (first and first.noun) or _noun_of(values)
    return _Timing(np.tile(ages, (len(reached), 1)), reached, noun, first_returns)


def _noun_of(values: Values) -> str:
    """Where the columns of returns are only numbered."""
    lot = period_of(values.roles["shipped_in"].text(0))
    return values.age_unit or (lot and lot.noun) or "periods"
