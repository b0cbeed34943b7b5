"""For each form in `description.KINDS`, the function that turns its columns into units."""

from collections.abc import Callable

from reliability_core.reading.building.forms import (
    demand_logs,
    demand_totals,
    event_logs,
    lives,
    numbers,
    warranty,
)
from reliability_core.reading.building.values import Units, Values

BUILDERS: dict[str, Callable[[Values], Units]] = {
    "ages": lives.from_ages,
    "bounds": lives.from_bounds,
    "last_inspected": lives.from_last_inspections,
    "seen_once": lives.from_one_inspection,
    "bands": lives.from_bands,
    "two_lists": lives.from_two_lists,
    "signed": lives.from_signed_ages,
    "codes": lives.from_codes,
    "dates": lives.from_dates,
    "counter": lives.from_a_counter,
    "failed_or_current": lives.from_failed_or_current,
    "dated": event_logs.from_dates,
    "cumulative": event_logs.from_counters,
    "inspected": event_logs.from_counters,
    "periods": event_logs.from_periods,
    "readings": event_logs.from_readings,
    "demands": demand_logs.from_demands,
    "counted_once": numbers.counted_once,
    "counted_between": numbers.counted_once,
    "life_table": numbers.life_table,
    "life_table_between": numbers.life_table,
    "tested": numbers.tested_once,
    "failed_so_far": numbers.failed_so_far,
    "left_running": numbers.left_running,
    "totals": demand_totals.from_totals_table,
    "warranty": warranty.from_returns,
}
