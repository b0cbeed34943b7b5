"""Write the synthetic example files: python -m scripts.make_examples [FOLDER]"""

import sys
from pathlib import Path

import numpy as np

import reliability_core as rc
from reliability_core.reading.examples import FOLDER
from reliability_core.simulation.experiment import observe

SEED = 14110408


def look_alike(
    target: rc.Weibull1, edge: str, units: int, failures: int, total: int, spread: float
) -> rc.LifeData:
    """Of many samples with exactly these counts, the one whose fits are nearest the paper's."""
    rng = np.random.default_rng([SEED, units])
    lives = target.rvs((4000, units), rng)
    ages = np.ceil(rng.gamma(spread**-2, 1.06 * total / units * spread**2, lives.shape))
    failed = lives <= ages
    candidates = []
    for row in np.flatnonzero(failed.sum(axis=1) == failures):
        demands, running = np.minimum(lives[row], ages[row]), np.flatnonzero(~failed[row])
        # Stretch the survivors' ages to the published total, the remainder a demand each.
        wanted = total - demands[failed[row]].sum()
        demands[running] = np.floor(demands[running] * wanted / demands[running].sum())
        demands[running[: int(total - demands.sum())]] += 1
        data = rc.LifeData(demands, failed[row])
        if demands.min() > 0 and rc.fit(rc.InversePolya, data).on_edge == (edge,):
            model = rc.fit(rc.Weibull1, data).model
            distance = np.hypot(np.log(model.eta / target.eta), np.log(model.beta / target.beta))
            candidates.append((distance, data))
    return min(candidates, key=lambda pair: pair[0])[1]


def sample(model: rc.Weibull1 | rc.InversePolya, units: int, end: int) -> rc.LifeData:
    demands, failed = observe(
        model, (1, units), end, "random", np.random.default_rng([SEED, units])
    )
    return rc.LifeData(demands[0], failed[0])


def diesel_log() -> str:
    """Monthly tests up to the end of 2024. A failed diesel is repaired, and is as old as before."""
    rng, model, rows = np.random.default_rng([SEED, 14]), rc.Weibull1(95, 2.6), []
    for unit, tests in enumerate(rng.integers(40, 181, 14).tolist(), start=1):
        months = np.datetime64("2025-01") - np.arange(tests, 0, -1)
        days = months.astype("datetime64[D]") + rng.integers(0, 28, tests)
        failed = rng.random(tests) < model.hazard(np.arange(1, tests + 1))
        rows += [
            f"{day},DG-{unit:02},{'Fail' if f else 'Pass'}\n"
            for day, f in zip(days, failed, strict=True)
        ]
    return "Date,Diesel,Result\n" + "".join(sorted(rows))


def plant_counts() -> str:
    rng = np.random.default_rng([SEED, 12])
    demands = rng.integers(300, 1500, 12)
    failures = rng.binomial(demands, rng.beta(1.5, 300, 12))
    rows = [
        f"Plant {name},{n},{x}\n"
        for name, n, x in zip("ABCDEFGHIJKL", demands, failures, strict=True)
    ]
    return "Plant,Demands,Failures\n" + "".join(rows)


def bad_lot() -> str:
    """Actuators fitted over ten years, at 100 demands a year. The last two years' are weak."""
    rng, end = np.random.default_rng([SEED, 1000]), np.datetime64("2024-12-31")
    served = np.sort(rng.integers(1, 3653, 1000))[::-1]
    lives = np.where(served <= 730, 600, 3000) * rng.weibull(2, len(served))
    days = np.ceil(lives * 365.25 / 100).astype(int)
    rows = [
        f"A-{serial:04},{end - age},{end - age + life if life <= age else ''}\n"
        for serial, (age, life) in enumerate(zip(served, days, strict=True), start=1)
    ]
    return "Serial,Installed,Failed on\n" + "".join(rows)


def relays() -> str:
    """A Weibull life with β = 2, whose η is 400,000 cycles at 10 A and goes as the current to the
    power -2.5. The test stops at 400,000."""
    rng, lines = np.random.default_rng(3), ["Relay,Current (A),Cycles,Status"]
    for relay, current in enumerate(np.repeat([10, 15, 20], 20), 1):
        life = np.ceil(400_000 * (10 / current) ** 2.5 * rng.weibull(2))
        status = "failed" if life <= 400_000 else "running"
        lines.append(f"R{relay:02},{current},{min(life, 400_000):.0f},{status}")
    return "\n".join(lines) + "\n"


def standby_log() -> str:
    """Eight years of tests, weekly or quarterly. Pumps do not wear, and fail only while idle."""
    rng, rows, failures_a_year = np.random.default_rng([SEED, 20]), [], 0.2
    for unit, interval in enumerate([7] * 10 + [91] * 10, start=1):
        tests = 2912 // interval
        days = np.datetime64("2024-12-31") - rng.integers(0, 7) - interval * np.arange(tests)
        failed = rng.random(tests) < -np.expm1(-failures_a_year * interval / 365.25)
        rows += [
            f"{day},P-{unit:02},{'Fail' if f else 'Pass'}\n"
            for day, f in zip(days, failed, strict=True)
        ]
    return "Date,Pump,Result\n" + "".join(sorted(rows))


WEARING = {
    "Fuel injector": 2.8,
    "Starter motor": 2.4,
    "Drive belt": 3.5,
    "Water pump seal": 2.6,
    "Air start valve": 2.2,
    "Exhaust valve": 3.0,
    "Governor linkage": 1.7,
    "Breaker contact": 2.0,
}
"""The plant's parts that age, each with its β."""
SYSTEMS = ("Fuel", "Oil", "Coolant", "Air", "Exhaust")
FITTINGS = ("filter", "hose", "sensor", "relay", "switch", "gauge", "check valve", "heater")


def plant() -> str:
    """Lives in starts. The sensors' risk falls with age, and most parts have a constant one."""
    rng, rows = np.random.default_rng([SEED, 4800]), []
    others = [f"{system} {fitting}" for system in SYSTEMS for fitting in FITTINGS]
    shapes = WEARING | {name: 0.6 if "sensor" in name else 1.0 for name in others}
    for name, beta in shapes.items():
        ages = np.ceil(rng.uniform(0.05, 1, rng.integers(40, 120)) * rng.uniform(1500, 3500))
        share_failing = rng.uniform(0.15, 0.35) if beta > 1 else 10 ** rng.uniform(-1.8, -0.5)
        eta = (np.mean(ages**beta) / share_failing) ** (1 / beta)
        lives = np.ceil(eta * rng.weibull(beta, len(ages)))
        rows += [
            f"{name},{min(life, age):.0f},{'Failed' if life <= age else 'Running'}\n"
            for life, age in zip(lives, ages, strict=True)
        ]
    numbered = [f"S-{k:04},{row}" for k, row in enumerate(rng.permutation(rows), start=1)]
    return "Serial,Part,Starts,Status\n" + "".join(numbered)


ITEMS = {
    "Drive belt": (3.0, 1500),
    "Fuel injector": (2.2, 3200),
    "Starter motor": (1.0, 6000),
    "Battery charger": (1.0, 9000),
    "Pressure sensor": (0.7, 5000),
    "Oil pump": (1.0, 16_000),
    "Governor": (1.0, 90_000),
}
"""Each with its β, and its η in days."""


def work_orders() -> str:
    """Of 24 diesels, as a maintenance system exports them. A failed part is replaced."""
    rng, end, orders = np.random.default_rng([SEED, 24]), np.datetime64("2024-12-31"), []
    for unit in range(1, 25):
        tag, start = f"DG-{unit:02}", end - rng.integers(1500, 4000)
        orders.append((start, tag, "", "COMM"))
        orders += [(day, tag, "", "INSP") for day in np.arange(start + 365, end, 365)]
        for item, (beta, eta) in ITEMS.items():
            day = start
            while (day := day + int(np.ceil(eta * rng.weibull(beta)))) <= end:
                orders.append((day, tag, item, "CM"))
    rows = [
        f"WO-{number},{day},{tag},{item},{kind},{rng.integers(1, 9)}\n"
        for number, (day, tag, item, kind) in enumerate(sorted(orders), start=70_001)
    ]
    return "Synthetic work orders\n\nOrder,Raised,Tag,Item,Type,Labour hours\n" + "".join(rows)


def main(folder: Path) -> None:
    sets = {
        "linings": look_alike(rc.Weibull1(306.814, 2.32), "alpha", 497, 18, 31_715, 0.6),
        "sample_2": look_alike(rc.Weibull1(1530.139, 1.122), "zeta", 48, 9, 16_058, 0.9),
        "short_lives": sample(rc.Weibull1(4, 0.8), 400, 40),
        "maintained_valves": sample(rc.InversePolya(0.004, 1e-4), 600, 250),
    }
    for name, data in sets.items():
        rows = [
            f"{age:.0f},{'failed' if failed else 'running'},{count:.0f}\n"
            for age, failed, count in zip(data.lower, data.failed, data.count, strict=True)
        ]
        text = "demands,status,count\n" + "".join(rows)
        (folder / f"synthetic_{name}.csv").write_text(text, newline="\n")
    (folder / "synthetic_diesel_log.csv").write_text(diesel_log(), newline="\n")
    (folder / "synthetic_plant_counts.csv").write_text(plant_counts(), newline="\n")
    (folder / "synthetic_plant.csv").write_text(plant(), newline="\n")
    (folder / "synthetic_work_orders.csv").write_text(work_orders(), newline="\n")
    (folder / "synthetic_relays.csv").write_text(relays(), newline="\n")
    (folder / "synthetic_bad_lot.csv").write_text(bad_lot(), newline="\n")
    (folder / "synthetic_standby_log.csv").write_text(standby_log(), newline="\n")


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else FOLDER)
