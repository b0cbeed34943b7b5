"""Known units, written in every layout under varied headers. Each writer gives (columns, truth)."""

from collections import Counter

import numpy as np

INF = float("inf")
AGES = ["Cycles", "Time", "Age (days)", "Starts", "Life", "Hours in service", "Zyklen", "Odo"]
STATUSES = ["Status", "State F or S", "Outcome", "Result", "Etat", "Flag"]
WORDS = [("F", "S"), ("Failed", "Running"), ("failure", "suspension"), ("Broken", "Time expired")]
COUNTS = ["Count", "Qty", "Freq", "n", "Number in Group", "Multiples", "Valves", "How many"]
FAILURES = ["Failures", "Failed", "Number failed", "Ausfälle", "No. of failures"]
SURVIVORS = ["Survivors", "Suspensions", "Censored", "Number suspended"]
BOUNDS = [("Start", "End"), ("Lower", "Upper"), ("left", "right"), ("From", "To"), ("xl", "xr")]


def pick(rng, options):
    return options[rng.integers(len(options))]


def lives(rng):
    size = rng.integers(8, 40)
    failed = rng.permutation(np.arange(size) < rng.integers(2, size - 2))
    return rng.choice(np.arange(20, 5000), size, replace=False), failed


def truth(lower, upper, counts=None):
    found = Counter()
    for k, pair in enumerate(zip(lower, upper, strict=True)):
        found[float(pair[0]), float(pair[1]), 0.0] += 1 if counts is None else int(counts[k])
    return +found


def exact(ages, failed, counts=None):
    return truth(ages, np.where(failed, ages, INF), counts)


def status(rng, failed):
    return {pick(rng, STATUSES): np.where(failed, *pick(rng, WORDS))}


def counted(rng, failed):
    return np.where(failed, rng.integers(1, 4, len(failed)), rng.integers(2, 30, len(failed)))


def steps(rng):
    """The ends of some bands, and two numbers of units for each."""
    size = rng.integers(4, 10)
    ends = pick(rng, [50, 200, 1000]) * np.arange(1, size + 1)
    failures = rng.integers(0, 9, size)
    failures[1:3] = 2, 5
    return ends - ends[0], ends, failures, rng.integers(0, 20, size)


def lifetimes(rng):
    ages, failed = lives(rng)
    return {pick(rng, AGES): ages, **status(rng, failed)}, exact(ages, failed)


def grouped_lifetimes(rng):
    ages, failed = lives(rng)
    counts = counted(rng, failed)
    columns = {pick(rng, AGES): ages, **status(rng, failed), pick(rng, COUNTS): counts}
    return columns, exact(ages, failed, counts)


def marked_survivors(rng):
    ages, failed = lives(rng)
    mark = pick(rng, ["{}+", ">{}", "{}*", "> {}"])
    cells = [age if fails else mark.format(age) for age, fails in zip(ages, failed, strict=True)]
    return {pick(rng, AGES): cells}, exact(ages, failed)


def negative_survivors(rng):
    ages, failed = lives(rng)
    return {pick(rng, AGES): np.where(failed, ages, -ages)}, exact(ages, failed)


def two_lists(rng):
    ages, failed = lives(rng)
    names = pick(rng, [("Failures", "Suspensions"), ("Cycles to failure", "Cycles survived")])
    sides = [np.where(side, ages.astype(str), "") for side in (failed, ~failed)]
    return dict(zip(names, sides, strict=True)), exact(ages, failed)


def numbers_at_ages(rng):
    _, ages, failures, survivors = steps(rng)
    columns = {pick(rng, AGES): ages, pick(rng, FAILURES): failures}
    known = exact(ages, True, failures) + exact(ages, False, survivors)
    return columns | {pick(rng, SURVIVORS): survivors}, known


def numbers_in_bands(rng):
    starts, ends, failures, survivors = steps(rng)
    band = pick(rng, ["{}-{}", "{} to {}", "{} – {}"])
    spans = {pick(rng, AGES): list(map(band.format, starts, ends))}
    if rng.random() < 0.5:
        spans = dict(zip(pick(rng, BOUNDS), (starts, ends), strict=True))
    columns = spans | {pick(rng, FAILURES): failures, pick(rng, SURVIVORS): survivors}
    return columns, truth(starts, ends, failures) + exact(ends, False, survivors)


def banded_lives(rng):
    starts, ends, failures, survivors = steps(rng)
    failed = np.arange(2 * len(ends)) < len(ends)
    columns = {pick(rng, AGES): 2 * list(map("{}-{}".format, starts, ends)), **status(rng, failed)}
    known = truth(starts, ends, failures) + exact(ends, False, survivors)
    return columns | {pick(rng, COUNTS): np.append(failures, survivors)}, known


def life_table(rng):
    _, ages, failures, withdrawn = steps(rng)
    at_risk = (failures + withdrawn)[::-1].cumsum()[::-1]
    name = pick(rng, ["At risk", "Number at risk", "n.risk", "Entering", "Still running"])
    left = at_risk - failures * (name == "Still running")
    columns = {pick(rng, AGES): ages, pick(rng, FAILURES): failures, name: left}
    return columns, exact(ages, True, failures) + exact(ages, False, withdrawn)


def tested_at_ages(rng):
    _, ages, failures, passed = steps(rng)
    name = pick(rng, ["Number tested", "Inspected", "Sample size", "Units", "n"])
    columns = {pick(rng, AGES): ages, name: failures + passed, pick(rng, FAILURES): failures}
    return columns, truth(0 * ages, ages, failures) + exact(ages, False, passed)


def seen_once(rng):
    ages, failed = lives(rng)
    name = pick(rng, ["Age at inspection", "Hours when examined", "Age at survey"])
    known = truth(np.where(failed, 0, ages), np.where(failed, ages, INF))
    return {name: ages, pick(rng, STATUSES): np.where(failed, "Fail", "Pass")}, known


def inspections(rng):
    lower, failed = lives(rng)
    upper, counts = lower + rng.integers(0, 3, len(lower)) * 100, counted(rng, failed)
    ends = np.where(failed, upper.astype(str), pick(rng, ["*", ".", "", "-1", "inf"]))
    columns = dict(zip(pick(rng, BOUNDS), (lower, ends), strict=True))
    return columns | {pick(rng, COUNTS): counts}, truth(lower, np.where(failed, upper, INF), counts)


def last_inspected(rng):
    ends, failed = lives(rng)
    counts = counted(rng, failed)
    columns = {"Last Inspected": np.where(failed, (ends - 10).astype(str), "")}
    columns |= {"State End Time": ends, "Number in State": counts, **status(rng, failed)}
    return columns, truth(ends - 10 * failed, np.where(failed, ends, INF), counts)


def surpyval(rng):
    ages, _ = lives(rng)
    codes, counts = rng.integers(-1, 2, len(ages)), rng.integers(1, 9, len(ages))
    known = truth(np.where(codes < 0, 0, ages), np.where(codes > 0, INF, ages), counts)
    return {"x": ages, "c": codes, "n": counts}, known


def lifelines(rng):
    ages, failed = lives(rng)
    return {"T": ages, "E": failed.astype(int)}, exact(ages, failed)


def counter_readings(rng):
    ages, failed = lives(rng)
    fitted = rng.integers(6000, 30_000, len(ages))
    names = pick(
        rng, [("Cycles at install", "Cycles at removal"), ("Counter on", "Counter off"), BOUNDS[0]]
    )
    columns = dict(zip(names, (fitted, fitted + ages), strict=True))
    return columns | status(rng, failed), exact(ages, failed)


def side_by_side(rng):
    columns, known = {}, Counter()
    stem = pick(rng, ["Temp{}0", "Design {}", "Life{}"])
    for k in range(1, rng.integers(3, 5)):
        ages, failed = lives(rng)
        columns |= {stem.format(k): ages, f"Cens{k}": np.where(failed, "F", "C")}
        known += exact(ages, failed)
    return columns, known


WRITERS = [
    *(lifetimes, grouped_lifetimes, marked_survivors, negative_survivors, two_lists),
    *(numbers_at_ages, numbers_in_bands, banded_lives, life_table, tested_at_ages, seen_once),
    *(inspections, last_inspected, surpyval, lifelines, counter_readings, side_by_side),
]


def extras(rng, size, one_unit_a_row):
    """Columns that say nothing of life."""
    columns = {
        "Serial": [f"SN{k:04}" for k in rng.choice(9999, size, replace=False)],
        "Row": np.arange(1, size + 1),
        "Comments": rng.choice(["", "", "see report", "night shift"], size),
        "Logged on": [f"2021-03-{day:02}" for day in rng.integers(1, 29, size)],
        "Cost (EUR)": rng.integers(100, 9000, size),
        "Site": ["North"] * size,
        "Crew": rng.choice(["red", "blue"], size),
        "Bay": rng.integers(1, 5, size),
    }
    if not one_unit_a_row:
        del columns["Serial"]
    return {name: cells for name, cells in columns.items() if rng.random() < 0.2}
