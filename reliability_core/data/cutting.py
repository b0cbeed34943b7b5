"""A record as it stood on an earlier day: its lives, histories, clocks and totals, cut together.

A cut uses nothing that was recorded later, so that a forecast from it can be judged by what
followed. The exception is a cut in hindsight, which only leaves the latest failures out of a fit.

What becomes of each thing in the records:

- A unit that failed, was replaced or left later: Running, at its age on that day.
- A unit or a kind of part that first has a row later: Left out. A register lists a unit from its
  installation, and so does a log with a column of installations and some units that never failed.
- A counter: Stands at its last reading by that day. If most units were last read at a failure or
  when new, an alert says that the risk is too high.
- A log of demands: Ends at its last demand by that day. Usage rates come from the demands up to
  then.
- Dates by the month, warranty returns, totals by period: Only the periods that were over by that
  day.
- Given ages, with dates of installation and of the end: Interpolated between the two, with a
  warning, since no earlier reading exists.

The table is read whole and then cut, so what the reader settles from all its rows still holds:
which columns are conditions, and which units fell silent. A life keeps the group, conditions and
usage on the row that ends it. `source.understood` and the reader's other warnings are of the whole
file.
"""

from __future__ import annotations

from calendar import monthrange
from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from reliability_core.data.dates import PERIODS_A_YEAR, Clock, Dates, Period, usage_in_a_log
from reliability_core.data.history import History
from reliability_core.data.record import Record, Source
from reliability_core.data.rows import Labels, Roster, Rows
from reliability_core.data.totals import Totals
from reliability_core.errors import DataError
from reliability_core.notices import Notice, Severity
from reliability_core.numerics.arrays import Array, Index, Mask, sums_by
from reliability_core.wording import counted

_CUT = "records_cut"


def can_be_cut(record: Record) -> bool:
    if record.totals:
        return record.totals.ends is not None
    dates = record.rows.roster and record.rows.roster.dates
    return bool(dates and dates.clock and dates.has_years and dates.period != "period")


def cut_at(record: Record, day: date) -> Record:
    """Raises a DataError if the record has no dates, or nothing was on record by that day."""
    if not can_be_cut(record):
        raise DataError(
            f"These records cannot be cut at {day}, because they do not say when each failure came "
            "and when each unit was in service. Read a table that has a date for every row."
        )
    if record.totals:
        cut, remark = Record.of_totals(_totals_until(record.totals, day)), None
    else:
        time = _last_period_over(day, _dates(record.rows).period)
        cut, remark = _lives_until(record, time + _clock(record.rows).rest_of_the_day, str(day))
    cut = replace(cut, whole=record.whole)
    if record.source is None:
        return cut
    later = int(record.distinct.failures.sum() - cut.distinct.failures.sum())
    text, severity = remark or ("", Severity.NOTE)
    notice = Notice(
        _CUT,
        f"The records are cut at {day}",
        f"The records are cut at {day}, which leaves out {counted(later, 'later failure')}.{text}",
        severity,
        {"day": str(day), "failures": later},
    )
    return cut.read_from(_source_until(record.source, str(day), notice))


def as_it_stood(record: Record, time: float) -> tuple[Record, str]:
    """Dated lives, for a backtest. Also a sentence, if it had to use a later reading.

    A forecast today has every unit's present age. One from a counter that was read only at failures
    would lack that, and be no test of it.
    """
    day, kind = _dates(record.rows).in_words(time), _clock(record.rows).kind
    cut, doubt = _lives_until(record, time, day)
    lacks_readings = doubt is not None and doubt[1] is Severity.ALERT
    if lacks_readings:
        cut, _ = _lives_until(record, time, day, in_hindsight=True)
    borrowed = "The units' ages on those days are worked out from later readings."
    cut = replace(cut, whole=record.whole, source=record.source)
    return cut, borrowed if lacks_readings or kind == "ends" else ""


def cut_in_hindsight(record: Record, time: float, whole: bool) -> Record:
    """The same rows and stretches, one for one, with all that came after this time left out.

    Later readings of a counter tell how old each unit was at that time. Stretches that had not
    begun by then have a count of 0.
    """
    rows, history = _censored(record.rows, time, whole, in_hindsight=True), record.history
    if history:
        later, current = _later_and_current(history.stretches, time)
        stretches = _censored(history.stretches, time, whole, in_hindsight=True)
        begun = ~later | (current & (_ages_at(history.stretches, time, whole) >= stretches.entry))
        roster = _roster(stretches)
        roster = replace(roster, running=np.where(later, begun, roster.running))
        history = replace(
            history, stretches=replace(stretches, count=begun.astype(float), roster=roster)
        )
    return replace(
        Record.of_rows(rows),
        history=history,
        repair=record.repair,
        source=record.source,
        whole=whole,
    )


def _source_until(source: Source, day: str, notice: Notice) -> Source:
    """A second cut takes the place of the first one's notice, unless it is at a later day."""
    if any(other.code == _CUT and str(other.values.get("day")) <= day for other in source.notices):
        return source
    source = replace(
        source,
        understood=(f"Only the records up to {day} of all that follows", *source.understood),
        options={**source.options, "cut_at": day},
        description=source.description and {**source.description, "cut_at": day},
    )
    return source.with_notices([notice, *(n for n in source.notices if n.code != _CUT)])


def _nothing_by(day: date | str) -> DataError:
    return DataError(f"No service had been recorded by {day}. Cut the records at a later day.")


def _totals_until(totals: Totals, day: date) -> Totals:
    """The rows whose periods were over by the end of this day."""
    assert totals.ends is not None
    morrow = day + timedelta(1)
    months = morrow.month - 1 + (morrow.day - 1) / monthrange(morrow.year, morrow.month)[1]
    over = np.flatnonzero(totals.ends <= morrow.year + months / 12 + 1e-9)
    if not len(over):
        raise _nothing_by(day)
    return totals.take(over)


def _last_period_over(day: date, period: Period) -> float:
    """Its number. Of a period that the day lies within, nobody knows what had come by then."""
    if period == "day":
        return (day - date(1970, 1, 1)).days
    morrow, a_year = day + timedelta(1), PERIODS_A_YEAR[period]
    year, within = morrow.year, (morrow.month - 1) * a_year // 12
    if period == "week":
        year, within = morrow.isocalendar().year, morrow.isocalendar().week - 1
    return (year - 1970) * a_year + within - 1


def _lives_until(
    record: Record, time: float, day: str, in_hindsight: bool = False
) -> tuple[Record, tuple[str, Severity] | None]:
    """Also any doubt that the cut leaves about the ages of the running units.

    `in_hindsight`, a counter is read between its readings, and so from a later one too.
    """
    history, repair = record.history, record.repair
    rows = history.stretches if history else record.rows
    if in_hindsight:
        rows = _with_dates(rows, clock=replace(_clock(rows), kind="ends"))
    dates = _dates(rows)
    clock = _clock(rows).until(time)
    on_record = np.flatnonzero(np.isin(_roster(rows).unit, clock.unit))
    if not len(on_record):
        raise _nothing_by(day)
    rows = _with_dates(rows.only(on_record), clock=clock)
    in_turn = bool(history or _roster(rows).repair)
    whole = bool((np.floor(rows.lower) == rows.lower).all()) and record.whole is not False
    cut, kept, paused = _rows_until(rows, time, whole, in_turn)
    if not (cut.failed | (cut.lower > cut.entry)).any():
        raise _nothing_by(day)
    doubt = _doubt_about_ages(cut, dates, time)
    if history is None or repair is None:
        return Record.of_rows(cut), doubt
    kept, after_a_failure = on_record[kept], np.roll(cut.failed, 1) & (cut.entry > 0)
    history = History(
        cut,
        history.born[kept],
        np.where(paused, after_a_failure, history.repaired[kept]),
        history.after_gap[kept] & ~paused,
        history.begins_at_a_repair,
    ).without_harmless_gaps()
    return Record.of_rows(repair.life_rows(history), history, repair), doubt


def _rows_until(rows: Rows, time: float, whole: bool, in_turn: bool) -> tuple[Rows, Index, Mask]:
    """The rows that had begun, their positions, and which of them wait in a gap of the records.

    A unit's rows come `in_turn` in a history. Otherwise they stand side by side, as the returns
    from one lot do.
    """
    roster, dates = _roster(rows), _dates(rows)
    later, current = _later_and_current(rows, time)
    unseen = current & (_ages_at(rows, time, whole) < rows.entry)
    cut = _censored(rows, time, whole)
    running, ended = np.where(later, current, roster.running), _dates(cut).ended
    if not in_turn:
        together = sums_by(roster.unit, rows.count * (later & ~(dates.installed > time)))
        cut = replace(cut, count=np.where(current, together[roster.unit], rows.count))

    # A unit that had gone out of observation stands where its last window closed.
    paused = unseen & in_turn & (np.diff(roster.unit, prepend=-1) == 0)
    stops = dates.origin + rows.exits
    last_seen = np.maximum(np.round(np.roll(stops, 1) - dates.origin, 9), 0)
    goes_on = paused & ~np.roll(rows.failed, 1) & (last_seen > 0)
    paused &= ~goes_on
    lower, entry = (np.where(paused, last_seen, ages) for ages in (cut.lower, cut.entry))
    roster = replace(roster, running=running | np.roll(goes_on, -1))
    cut = replace(cut, lower=lower, entry=entry, roster=roster)
    cut = _with_dates(cut, ended=np.where(paused, np.roll(ended, 1), ended))

    kept = np.flatnonzero(~later | (current & ~unseen) | paused)
    return _as_then_known(cut.only(kept)), kept, paused[kept]


def _later_and_current(rows: Rows, time: float) -> tuple[Mask, Mask]:
    """The rows that ended after this time, and each unit's first of those, if it had begun."""
    later = _dates(rows).ended > time
    positions, current = np.flatnonzero(later), np.zeros(len(later), dtype=bool)
    current[positions[np.unique(_roster(rows).unit[positions], return_index=True)[1]]] = True
    return later, current & ~(_dates(rows).installed > time)


def _ages_at(rows: Rows, time: float, whole: bool) -> Array:
    clock = _clock(rows)
    ages = np.round(clock.age_at(_roster(rows).unit, time) - _dates(rows).origin, 7)
    return np.floor(ages if clock.lists_demands else ages + 0.5) if whole else ages


def _censored(rows: Rows, time: float, whole: bool, in_hindsight: bool = False) -> Rows:
    """Each row that ended later is a survivor of the age that it had then."""
    dates, last_seen = _dates(rows), np.full(len(rows.lower), time)
    # In hindsight, a failure on the last demand before the cut would have been dated before it.
    reached = rows.passed(whole and in_hindsight)
    if not in_hindsight:
        last_seen = np.fmax(_clock(rows).last_reading(_roster(rows).unit), dates.installed)
    later = dates.ended > time
    ages = np.maximum(np.minimum(_ages_at(rows, time, whole), reached), rows.entry)
    lower, upper = np.where(later, ages, rows.lower), np.where(later, np.inf, rows.upper)
    rows = replace(rows, lower=lower, upper=upper)
    return _with_dates(rows, ended=np.where(later, last_seen, dates.ended))


def _as_then_known(rows: Rows) -> Rows:
    """Without the names, modes and usage rates that only later rows show."""
    roster, mode = _roster(rows), rows.mode
    if mode:
        mode = replace(mode, codes=np.where(np.isinf(rows.upper), -1, mode.codes)).pruned()
    if roster.usage_is_logged:
        log, a_year = _clock(rows).demands(), PERIODS_A_YEAR[_dates(rows).period]
        rates = usage_in_a_log(log.unit, log.age, log.time / a_year)
        roster = replace(roster, per_year=None if rates is None else rates[roster.unit])
    return replace(
        rows,
        group=rows.group and rows.group.pruned(),
        mode=mode if mode and len(mode.names) > 1 else None,
        conditions=tuple(c.pruned() if isinstance(c, Labels) else c for c in rows.conditions),
        roster=roster,
    )


def _doubt_about_ages(cut: Rows, uncut: Dates, time: float) -> tuple[str, Severity] | None:
    assert uncut.clock is not None
    running, kind = _roster(cut).running, uncut.clock.kind
    if kind == "counter" and (running & (_dates(cut).ended < time)).any():
        text = " Each unit's record ends at the last reading of its counter by then."
        if 2 * (cut.lower == cut.entry)[running].sum() < running.sum():
            return text, Severity.NOTE
        return (
            f"{text} Most were last read when they failed or were fitted, so the service since is "
            "missing and the risk comes out too high. Add readings from about that day.",
            Severity.ALERT,
        )
    if kind == "ends" and (uncut.ended > time).any():
        text = " The ages on that day are worked out from later ones, as if use had been even."
        return text, Severity.CHECK
    if kind == "calendar" and running.any() and (last := uncut.clock.time.max()) < time:
        return (
            f" They end earlier, at {uncut.in_words(last)}, and nothing is added.",
            Severity.CHECK,
        )
    return None


def _roster(rows: Rows) -> Roster:
    assert rows.roster is not None
    return rows.roster


def _dates(rows: Rows) -> Dates:
    dates = _roster(rows).dates
    assert dates is not None
    return dates


def _clock(rows: Rows) -> Clock:
    clock = _dates(rows).clock
    assert clock is not None
    return clock


def _with_dates(rows: Rows, **changes: Array | Clock) -> Rows:
    dates = replace(_dates(rows), **changes)  # type: ignore[arg-type]
    return replace(rows, roster=replace(_roster(rows), dates=dates))
