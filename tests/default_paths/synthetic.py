"""Seeded synthetic records, as the oracles and as the product take them."""

import numpy as np
import pandas as pd

import reliability_core as rc
from tests.default_paths.oracles import Lives


def fleet(units, modes, oldest, seed, step=1):
    """Units of uniform ages, and the mode in which each would fail. A mode is a Weibull (η, β)."""
    rng = np.random.default_rng(seed)
    by_mode = np.array([eta * rng.weibull(beta, units) for eta, beta in modes])
    lives, ends = (
        step * np.ceil(ages / step) for ages in (by_mode.min(axis=0), rng.uniform(0, oldest, units))
    )
    return Lives(np.minimum(lives, ends), lives <= ends, np.zeros(units)), by_mode.argmin(axis=0)


def life_data(lives, **labels):
    return rc.LifeData(lives.age, lives.failed, entry=lives.entry, **labels)


def histories(units, modes, oldest, repair, seed, step=1):
    """Each repaired unit's ages at failure and last age, and the modes of all failures in order."""
    rng, (eta, beta) = np.random.default_rng(seed), np.array(modes, dtype=float).T
    found, causes = [], []
    for end in step * np.ceil(rng.uniform(oldest / 2, oldest, units) / step):
        failures, now = [], 0.0
        while True:
            age = now if repair == "continues" else 0.0
            waits = eta * ((age / eta) ** beta + rng.exponential(size=len(eta))) ** (1 / beta) - age
            now += step * np.ceil(waits.min() / step)
            if now >= end:
                break
            failures.append(now)
            causes.append(waits.argmin())
        found.append((failures, end))
    return found, np.array(causes)


def history_data(found, repair, modes=None):
    """Read from a table with a row for each failure and for each end of a record."""
    rows = [
        (f"U{k}", age, "End" if age == end else "Failure")
        for k, (failures, end) in enumerate(found)
        for age in (*failures, end)
    ]
    table = pd.DataFrame(rows, columns=["Unit", "Age", "Event"])
    if modes is not None:
        table["Failure mode"] = ""
        table.loc[table["Event"] == "Failure", "Failure mode"] = modes
    return rc.read_life_data(table, repair=repair)
