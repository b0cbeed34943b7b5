"""Synthetic records of units that may not be alike, as tables that go through the reader."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

import reliability_core as rc
from benchmarks.truths import DEMANDS, weibull

Cumhaz = Callable[[np.ndarray], np.ndarray]
END = np.datetime64("2024-12-31")
YEAR = 365.25
MEANINGS = {"1": "failure", "Fail": "failure", "Failure": "failure", "Pass": "ignore"}
MEANINGS |= {"0": "end", "End": "end"}
ROLES = {
    "Serial": "name",
    "Installed": "installed_on",
    "Failed on": "failed_on",
    "Demands per year": "usage",
    "Demands": "lifetime",
    "Status": "status",
    "Date": "date",
    "last_ok": "last_ok",
    "first_failed": "first_failed",
}


@dataclass(frozen=True)
class Sample:
    data: rc.LifeData
    horizon: int = 0
    following: int = 0
    """The failures within the horizon."""
    risks: dict[str, float] = field(default_factory=dict)
    """The true risk of each unit over it."""


def constant(eta: float) -> Cumhaz:
    return weibull(eta, 1)


def _lives(rng: np.random.Generator, cumhaz: Cumhaz, ratios: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return cumhaz(DEMANDS).searchsorted(rng.exponential(size=len(ratios)) / ratios)


def _names(units: int) -> np.ndarray:
    return np.array([f"U{k:04}" for k in range(units)])


def _days(before_the_end: np.ndarray) -> np.ndarray:
    return (END - np.round(before_the_end).astype("timedelta64[D]")).astype(str)


def _read(table: pd.DataFrame, kind: str, **options: Any) -> rc.LifeData:
    """Described, since guessing would take longer than the analysis. The rest are conditions."""
    roles: dict[str, Any] = {ROLES[name]: name for name in table if name in ROLES}
    if kind != "lives":
        roles["unit"] = roles.pop("name")
    if "Demands" in table and kind == "events":
        roles["cumulative"] = roles.pop("lifetime")
    if "Status" in table:
        options["events"] = {value: MEANINGS[value] for value in set(table["Status"].astype(str))}
    roles["conditions"] = [name for name in table if name not in ROLES] or None
    return rc.read_life_data(table, kind=kind, columns=roles, **options)


def _idle_columns(rng: np.random.Generator, units: int) -> dict[str, np.ndarray]:
    return {
        "Site": rng.choice(["North", "South", "East"], units),
        "Supplier": rng.choice(["Acme", "Bolt"], units),
        "Pressure": rng.normal(40, 6, units).round(1),
    }


def dated_lives(
    rng: np.random.Generator,
    cumhaz: Cumhaz,
    units: int,
    lot: tuple[float, float, float] = (0, 0, 1),
    columns: bool = False,
    delays: tuple[float, ...] = (1,),
    usage_spread: float = 0.0,
    by_the_calendar: bool = False,
    years: float = 10,
) -> Sample:
    """Fitted evenly over the years, at 100 demands a year, and followed 100 demands ahead.

    `lot` is the years in service between which the risk differs, and by what factor. `delays` are
    the shares of failures that are reported 0, 1, 2... months late.
    """
    served = np.ceil(rng.uniform(0, years * YEAR, units))
    rates = np.round(100 * np.exp(usage_spread * rng.normal(size=units)))
    ratios = np.where((served > lot[0] * YEAR) & (served <= lot[1] * YEAR), lot[2], 1.0)
    lives = _lives(rng, cumhaz, ratios) - rng.random(units)
    days = np.ceil(lives * YEAR / (100 if by_the_calendar else rates))
    known = days + rng.choice(len(delays), units, p=delays) * YEAR / 12 <= served
    table = {
        "Serial": _names(units),
        "Installed": _days(served),
        "Failed on": np.where(known, _days((served - days).clip(0)), ""),
    }
    table |= _idle_columns(rng, units) if columns else {}
    table |= {"Demands per year": rates} if usage_spread else {}
    usage = {} if usage_spread else {"per_year": 100}
    data = _read(pd.DataFrame(table), "lives", as_of=str(END), **usage)
    return Sample(data, 100, int(((days > served) & (days <= served + YEAR)).sum()))


def calendar_step(rng: np.random.Generator, units: int, factor: float) -> Sample:
    """A constant risk of 1 in 3,000, multiplied for every unit in the last three years."""
    served = np.ceil(rng.uniform(0, 10 * YEAR, units))
    before, days = (served - 3 * YEAR).clip(0), rng.exponential(30 * YEAR, units)
    days = np.ceil(np.where(days < before, days, before + (days - before) / factor))
    failed_on = np.where(days <= served, _days((served - days).clip(0)), "")
    table = pd.DataFrame({"Installed": _days(served), "Failed on": failed_on})
    return Sample(_read(table, "lives", as_of=str(END), per_year=100))


def loaded(
    rng: np.random.Generator,
    cumhaz: Cumhaz,
    units: int,
    slope: float,
    site: float = 1.0,
    inspected_every: int = 0,
) -> Sample:
    """Aged up to 1,200, with a log risk ratio of `slope` for each standard deviation of load."""
    load, ages = rng.normal(size=units).round(2), rng.integers(1, 1201, units)
    sites = rng.choice(["Coast", "Inland", "Hills"], units)
    ratios = np.exp(slope * load) * np.where(sites == "Coast", site, 1.0)
    lives, table = _lives(rng, cumhaz, ratios), dict[str, Any](Serial=_names(units), Load=load)
    if step := inspected_every:
        ages = np.ceil(ages / step) * step
        found = np.ceil(lives / step) * step
        table["last_ok"] = np.where(lives <= ages, found - step, ages)
        table["first_failed"] = np.where(lives <= ages, found, np.nan)
    else:
        table |= {"Demands": np.minimum(lives, ages), "Status": (lives <= ages) * 1}
    table |= {"Site": sites} if site != 1 else {}
    risks = -np.expm1(-ratios * (cumhaz(ages + 200.0) - cumhaz(ages * 1.0)))
    following = int(((lives > ages) & (lives <= ages + 200)).sum())
    named = dict(zip(_names(units), risks, strict=True))
    return Sample(_read(pd.DataFrame(table), "lives"), 200, following, named)


def repaired(
    rng: np.random.Generator,
    cumhaz: Cumhaz,
    units: int,
    variance: float,
    repair: str,
    columns: bool = False,
) -> Sample:
    """Seen for 1,000 to 2,000 demands, and followed 100 ahead."""
    frailties = rng.gamma(1 / variance, variance, units) if variance else np.ones(units)
    table, further = cumhaz(DEMANDS[:2200]), _idle_columns(rng, units) if columns else {}
    rows, risks, following = [], {}, 0
    for k, (name, z) in enumerate(zip(_names(units), frailties, strict=True)):
        end, own = rng.integers(1000, 2001), {column: v[k] for column, v in further.items()}
        born = now = last = 0
        while (
            now := born + table.searchsorted(table[now - born] + rng.exponential() / z)
        ) <= end + 100:
            born = now if repair == "renews" else 0
            if now <= end:
                rows.append({"Serial": name, "Demands": now, "Status": "Failure", **own})
                last = born
            following += now > end
        rows.append({"Serial": name, "Demands": end, "Status": "End", **own})
        risks[name] = -np.expm1(-z * (table[end - last + 100] - table[end - last]))
    return Sample(_read(pd.DataFrame(rows), "events", repair=repair), 100, following, risks)


def every(*stages: tuple[float, float]) -> Callable[[np.random.Generator], np.ndarray]:
    """The waits of a unit that is tested every so many days, for so many years at each stage."""
    return lambda _: np.concatenate([np.full(int(y * YEAR / days), days) for days, y in stages])


def irregular(days: float, spread: float) -> Callable[[np.random.Generator], np.ndarray]:
    """For 4 to 12 years."""

    def waits(rng: np.random.Generator) -> np.ndarray:
        size = int(rng.uniform(4, 12) * YEAR / days)
        return np.ceil(rng.gamma(spread**-2, days * spread**2, size))

    return waits


def standby_log(
    rng: np.random.Generator,
    schedules: list[Callable[[np.random.Generator], np.ndarray]],
    idle: float = 0.0,
    cumhaz: Cumhaz = np.zeros_like,
    repair: str = "continues",
    together: int = 0,
) -> Sample:
    """`idle` failures a year. `together` units also fail on one date. Followed 8 demands ahead."""
    parts, following, table = [], 0, cumhaz(DEMANDS[:3000])
    for k, schedule in enumerate(schedules):
        waits = schedule(rng)
        size, failed, born = len(waits), [], 0
        ahead = np.append(waits, np.full(8, waits[-4:].mean()))
        spare = rng.exponential(size=size + 8) - idle * ahead / YEAR
        for n, chance in enumerate(spare.tolist()):
            failed.append(chance < table[n - born + 1] - table[n - born])
            born = n + 1 if failed[-1] and repair == "renews" else born
        failed[size // 2] |= k < together
        following += sum(failed[size:])
        results = np.where(failed[:size], "Fail", "Pass")
        dates = _days(waits.sum() - np.cumsum(waits))
        parts.append(pd.DataFrame({"Serial": f"DG{k:02}", "Date": dates, "Status": results}))
    return Sample(_read(pd.concat(parts), "demands", repair=repair), 8, following)


def warranty(
    rng: np.random.Generator,
    cumhaz: Cumhaz,
    delays: tuple[float, ...] = (1,),
    lots: int = 18,
    size: int = 2000,
) -> Sample:
    """Monthly lots, with returns by the month of failure. Followed 3 months ahead."""
    months = (np.datetime64("2023-01") + np.arange(lots + 1)).astype(str).tolist()
    rows, following = [], 0
    for lot in range(lots):
        failed = lot + _lives(rng, cumhaz, np.ones(size))
        known = failed + rng.choice(len(delays), size, p=delays) <= lots
        following += int(((failed > lots) & (failed <= lots + 3)).sum())
        returns = np.bincount(failed[known], minlength=lots + 1)[1:].astype(str)
        rows.append([months[lot], size, *np.where(np.arange(1, lots + 1) > lot, returns, "")])
    table = pd.DataFrame(rows, columns=["Lot", "Shipped", *months[1:]])
    roles = {"shipped_in": "Lot", "shipped": "Shipped", "returns": list(months[1:])}
    return Sample(rc.read_life_data(table, kind="warranty", columns=roles), 3, following)
