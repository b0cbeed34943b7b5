"""The layouts in which a table can be guessed, with a module for each subject.

A layout is a function of a `Sheet`. It yields a `Proposal` for each way in which the table could be
of its kind, and needs to know nothing of the other layouts.
"""

from reliability_core.reading.meaning.layouts import (
    counts,
    demand_logs,
    histories,
    intervals,
    lives,
    no_lives,
)

LAYOUTS = (
    intervals.banded_lives,
    lives.column_for_each_cause,
    demand_logs.column_for_each_unit,
    lives.counter_readings,
    counts.cumulative_failures,
    histories.dated_events,
    lives.dated_lives,
    no_lives.degradation,
    counts.demand_counts,
    demand_logs.demand_log,
    histories.event_history,
    lives.failed_or_current,
    intervals.inspections,
    intervals.last_inspected,
    counts.life_table,
    lives.lifelines,
    lives.lifetimes,
    lives.marked_survivors,
    lives.negative_survivors,
    counts.nevada,
    counts.numbers_at_ages,
    histories.one_system,
    counts.passed_at_ages,
    no_lives.register,
    intervals.seen_once,
    lives.side_by_side,
    histories.snapshots,
    histories.start_and_stop,
    lives.surpyval,
    counts.survivor_curve,
    counts.tested_at_ages,
    no_lives.timed_tests,
    lives.two_lists,
    intervals.unnamed_bounds,
    demand_logs.worded_log,
    no_lives.work_orders,
)
"""Where two readings are equally strong, that of the earlier layout is offered first."""
