"""Failures and demands added up for each plant, unit, year or band of age, with no lives."""

import numpy as np

from reliability_core.data.totals import Totals, ends_of_years
from reliability_core.notices import Severity
from reliability_core.numerics.arrays import Array
from reliability_core.reading.building.forms.numbers import spans
from reliability_core.reading.building.names import labels_of
from reliability_core.reading.building.values import Units, Values
from reliability_core.reading.date_cells import period_of
from reliability_core.reading.problems import ReadError, quoted

_MOST_ROWS = 20_000
_A_YEAR = {"years": 1, "quarters": 4, "months": 12, "weeks": 52}
_HOURS_IN = {"hours": 1.0, "days": 24.0, "weeks": 168.0, "months": 730.5, "years": 8766.0}
_RARE = 0.1


def from_totals_table(values: Values) -> Units:
    values.refuse_subtotals(also="name")
    values.refuse_successes("Totals of demands")
    if len(values.table.rows) > _MOST_ROWS:
        raise ReadError(f"Totals take at most {_MOST_ROWS:,} rows. Add some of them together.")
    failures, role = (
        values.counts_or_zero("failures"),
        "passed" if "passed" in values.roles else "exposure",
    )
    column = values.roles[role]
    demands = values.scaled(values.numbers(role), role) + failures * (role == "passed")
    quantity = values.options.age_unit or values.age_unit or "demands"
    if quantity in _HOURS_IN and role == "exposure":
        demands, quantity = _in_short_steps(values, failures, demands, quantity)
    values.faults.add(
        (demands < 0) | (demands > np.floor(demands)), column, "is no number of demands"
    )
    cause = f"is more than the demands in {quoted(column.name)}"
    values.faults.add(failures > demands, values.roles["failures"], cause)
    if failures[-1] == failures[:-1].sum():
        values.refuse_bare_total(role, demands)
    times, ends, by_age = _times(values)
    label = next(
        (values.roles[r] for r in ("name", "band", "period", "age") if r in values.roles), None
    )
    numbers = values.table.rows.tolist()
    names = tuple((label and label.text(k)) or f"Row {row}" for k, row in enumerate(numbers))
    values.reading.status_statement = "totals, with no ages at failure"
    parts = None
    if "part" in values.roles:
        labels = labels_of(values.roles["part"])
        parts = tuple(labels.names[code] for code in labels.codes)
    totals = Totals(failures, demands, names, times, "age" if by_age else "year", parts, ends)
    return Units(demands, demands, None, slice(None), quantity=quantity, totals=totals)


def _in_short_steps(values: Values, failures: Array, times: Array, unit: str) -> tuple[Array, str]:
    """Each step of time counts as a trial. That is a Poisson process if failures in one are
    rare."""
    is_whole = not (times > np.floor(times)).any()
    is_rare = not (failures > times).any() and np.nansum(failures) <= _RARE * np.nansum(times)
    if is_whole and is_rare:
        return times, unit
    values.reading.warn(
        "time_in_hours",
        "The times are converted to whole hours",
        f"The {unit} are converted to whole hours. Rates and any horizon are in hours too.",
        Severity.NOTE if unit == "hours" else Severity.ALERT,
    )
    return np.round(times * _HOURS_IN[unit]), "hours"


def _times(values: Values) -> tuple[Array | None, Array | None, bool]:
    """Each row's year or age, when its period was over if it is dated, and whether it is an age."""
    if "band" in values.roles:
        lower, upper = spans(values)
        if lower.min() > 1900:
            return (np.ceil(lower) + upper) / 2, ends_of_years(upper), False
        usual = np.median((upper - lower)[np.isfinite(upper)])
        if np.isinf(upper).any():
            values.reading.understood.append(
                "A band with no end is taken to be as wide as the others"
            )
        return np.where(np.isfinite(upper), (lower + upper) / 2, lower + usual / 2), None, True
    if "age" in values.roles:
        return values.numbers("age"), None, True
    if "period" not in values.roles:
        return None, None, False
    column = values.roles["period"]
    if not np.isnan(values.parsed("period")).all():
        return (years := values.numbers("period")), ends_of_years(years), False
    periods = [period_of(column.text(row)) for row in range(len(column))]
    dated = [
        p.number / _A_YEAR[p.noun] if p and p.noun and not p.cycle else np.nan for p in periods
    ]
    values.faults.add(np.isnan(dated), column, "is no year or month. Write it as 2025 or 2025-03")
    # A month, a quarter or a week is numbered from 1, and so by its end.
    ends = np.array(dated) + [bool(p and p.noun == "years") for p in periods]
    return np.array(dated), None if ends_of_years(ends) is None else ends, False
