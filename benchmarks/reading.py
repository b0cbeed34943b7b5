"""Time read_life_data against a plain pandas.read_csv on synthetic files, and show how it scales.

    python -m benchmarks.reading [--rows 1000000] [--repeats 5]

The target is at most three times the time of pandas, or five for a log, and linear in the rows.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from reliability_core.reading import read_life_data

TARGET, TARGET_FOR_LOGS = 3.0, 5.0

# A process of its own, because Arrow's memory is invisible to tracemalloc.
_PEAK_MEMORY = """
import sys, threading, time, psutil
from reliability_core.reading import read_life_data
read_life_data(b"demands,failed\\n1,1\\n")
process = psutil.Process()
before = peak = process.memory_info().rss
reader = threading.Thread(target=read_life_data, args=[sys.argv[1]])
reader.start()
while reader.is_alive():
    peak = max(peak, process.memory_info().rss)
    time.sleep(0.001)
print(peak - before)
"""


def synthetic_tables(rows: int) -> dict[str, pd.DataFrame]:
    random = np.random.default_rng(0)
    life, age = 3000 * random.weibull(2.3, rows), random.uniform(0, 4000, rows)
    failed, exact = life <= age, np.minimum(life, age)
    demands, words = np.ceil(exact).astype(int), np.where(failed, "Failed", "Suspended")
    serials = np.char.add("SN", np.arange(rows).astype(str))
    plants = random.choice(["North", "South", "East"], rows)
    return {
        "status 0/1": pd.DataFrame({"demands": demands, "failed": failed.astype(int)}),
        "status in words": pd.DataFrame({"demands": demands, "status": words}),
        "serial and group": pd.DataFrame(
            {"serial": serials, "plant": plants, "demands": demands, "status": words}
        ),
        "all distinct, whole": pd.DataFrame(
            {"cycles": np.ceil(1e5 * exact).astype(int), "status": words}
        ),
        "all distinct, decimal": pd.DataFrame({"hours": (exact + 1).round(4), "status": words}),
    }


def synthetic_logs(rows: int) -> dict[str, pd.DataFrame]:
    """Of units with 200 weekly demands each, of which 1 in 200 fails."""
    random = np.random.default_rng(1)
    unit, demand = np.divmod(np.arange(rows), 200)
    days = np.datetime64("2015-01-01") + 7 * demand + unit % 500
    log = pd.DataFrame(
        {
            "Unit": np.char.add("DG", unit.astype(str)),
            "Demand": demand + 1,
            "Date": days.astype(str),
            "Result": np.where(random.random(rows) < 0.005, "Fail", "Pass"),
        }
    )
    shuffled = log.sample(frac=1, random_state=1)
    written = shuffled.assign(Date=pd.to_datetime(shuffled["Date"]).dt.strftime("%d/%m/%Y"))
    return {
        "log, numbered": log.drop(columns="Date"),
        "log, numbered, shuffled": shuffled.drop(columns="Date"),
        "log, dated, shuffled": written.drop(columns="Demand"),
        "log, both, shuffled": shuffled,
    }


def synthetic_events(rows: int) -> pd.DataFrame:
    """Work orders in order of date, 20 for each machine, with no installation."""
    random = np.random.default_rng(2)
    gaps = np.ceil(150 * random.weibull(2, (rows // 20, 20))).astype(int)
    days = np.datetime64("2012-01-01") + gaps.cumsum(axis=1).ravel()
    log = pd.DataFrame(
        {
            "Date": days.astype(str),
            "Machine": np.char.add("M", (np.arange(gaps.size) // 20).astype(str)),
            "Event": np.where(random.random(gaps.size) < 0.6, "Failure", "Replacement"),
        }
    )
    return log.sort_values("Date", kind="stable")


def cases(rows: int) -> list[tuple[str, pd.DataFrame, dict[str, Any]]]:
    """Each with the options that it is read with."""
    events, ending = synthetic_events(rows), {"as_of": "2030-01-01"}
    description = {
        "kind": "events",
        "columns": {"date": "Date", "unit": "Machine", "status": "Event"},
        "events": {"Failure": "failure", "Replacement": "replacement"},
    }
    tables = synthetic_tables(rows) | synthetic_logs(rows)
    return [
        *((name, table, {}) for name, table in tables.items()),
        ("log of events, guessed", events, ending),
        ("log of events, described", events, ending | description),
    ]


def read(path: Path, **options: Any) -> object:
    return read_life_data(path, repair="renews", **options)


def best_time(reader: Callable[[Path], object], path: Path, repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        reader(path)
        times.append(time.perf_counter() - start)
    return min(times)


def peak_megabytes(path: Path) -> float:
    command = [sys.executable, "-c", _PEAK_MEMORY, str(path)]
    return int(subprocess.run(command, capture_output=True, check=True).stdout) / 2**20


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--repeats", type=int, default=5)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        path, tables = Path(folder, "synthetic.csv"), synthetic_tables(args.rows)
        print(f"{args.rows:,} rows{'pandas':>22}{'Demandlife':>12}{'ratio':>7}")
        for name, table, options in cases(args.rows):
            table.to_csv(path, index=False)
            readers = (pd.read_csv, partial(read, **options))
            plain, ours = (best_time(reader, path, args.repeats) for reader in readers)
            target = TARGET_FOR_LOGS if name.startswith("log") else TARGET
            miss = "  above the target" if ours > target * plain else ""
            print(f"{name:<26}{plain:>8.3f} s{ours:>10.3f} s{ours / plain:>7.1f}{miss}")
        print(f"\n{'rows':>10}{'time':>10}{'peak memory':>14}  (status in words)")
        header, body = (
            tables["status in words"][: args.rows // 2].to_csv(index=False).split("\n", 1)
        )
        for halves in (1, 2, 4, 8):
            path.write_text(f"{header}\n{body * halves}")
            seconds, megabytes = best_time(read_life_data, path, 2), peak_megabytes(path)
            print(f"{halves * (args.rows // 2):>10,}{seconds:>8.2f} s{megabytes:>11.0f} MB")
        print(f"\n{'rows':>10}{'time':>10}  (log, numbered, shuffled)")
        for rows in (args.rows // 2, args.rows, 2 * args.rows, 4 * args.rows):
            synthetic_logs(rows)["log, numbered, shuffled"].to_csv(path, index=False)
            print(f"{rows:>10,}{best_time(read, path, 2):>8.2f} s")


if __name__ == "__main__":
    main()
