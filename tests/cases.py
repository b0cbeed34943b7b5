"""Data and oracles that several test files use."""

import dataclasses
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc
from reliability_core.analysis.setup import Setup
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.questions import Questions
from reliability_core.public.analysis import findings_for, findings_of

DATA = Path(__file__).parent / "data"
CLEAN_SETS = [
    "aarset",
    "aluminium_coupons",
    "bearing_cage",
    "bleed_system",
    "circuit_breaker",
    "device_h",
    "diesel_fans",
    "excavator_teeth",
    "heat_exchanger",
    "pregnancy_cycles",
    "shocks",
    "snubber",
]
AWKWARD = sorted(
    path.stem
    for path in (DATA / "awkward").glob("*.csv")
    if path.stem not in ("negative", "failure_at_zero")
)


def assert_same_figures(one, other):
    """Two results are equal, but for the rounding of the floats at any depth in them.

    Floats that come by different routes differ in their last digits on some processors.
    """
    expected = {
        path: pytest.approx(leaf, rel=1e-9, abs=0, nan_ok=True) if isinstance(leaf, float) else leaf
        for path, leaf in _leaves(other).items()
    }
    assert _leaves(one) == expected


def _leaves(value, path=""):
    if dataclasses.is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    elif isinstance(value, list | tuple | np.ndarray):
        value = dict(enumerate(value))
    if not isinstance(value, dict):
        return {path: value}
    leaves = {path: len(value)}
    for key, item in value.items():
        leaves |= _leaves(item, f"{path}.{key}")
    return leaves


def load(path, group="all"):
    """A file in the clean form, read without the product's reader."""
    table = pd.read_csv(path)
    if group != "all":
        table = table[table["group"] == group]
    if "last_ok" in table:
        return rc.LifeData.from_intervals(table["last_ok"], table["first_failed"], table["count"])
    columns = table["demands"], table["failed"], table["count"], table.get("entry")
    return rc.LifeData(*columns, group=table.get("group"))


def awkward(name):
    return load(DATA / "awkward" / f"{name}.csv")


def censored_sample(model, units, end, seed=0):
    """A synthetic fleet whose records end at random ages up to `end`."""
    rng = np.random.default_rng(seed)
    lives, ends = model.rvs(units, rng), rng.integers(1, end + 1, units)
    return rc.LifeData(np.minimum(lives, ends), lives <= ends)


def mixed_sample(model, units=150, seed=0):
    """A synthetic fleet with exact, left- and interval-censored failures, survivors and entries."""
    rng = np.random.default_rng(seed)
    lives, step = model.rvs(units, rng), int(model.ppf(0.5) // 4) + 1
    entry = rng.integers(0, 2, units) * step
    lives, entry = lives[lives > entry], entry[lives > entry]
    inspected = rng.random(len(lives)) < 0.5
    lower = np.where(inspected, (lives - 1) // step * step, lives)
    upper = np.where(inspected, lower + step, lives).astype(float)
    running = lives > 6 * step
    lower[running], upper[running] = 6 * step, np.inf
    return rc.LifeData.from_intervals(lower, upper, entry=entry)


def loglik_from_survival(sf, data):
    """A discrete model's log-likelihood, straight from its definition."""
    after = np.where(data.exact, data.lower - 1, data.lower)
    by = np.where(data.failed, sf(np.where(data.failed, data.upper, 0)), 0)
    with np.errstate(all="ignore"):
        total = data.count @ np.log((sf(after) - by) / sf(data.entry))
    return total if np.isfinite(total) else -1e300


def urn_survival(alpha, added, top):
    """S(n) by the product over every demand, for c(m) = added(m)."""
    with np.errstate(all="ignore"):
        table = np.append(1, np.cumprod((1 - alpha) / (1 + added(np.arange(float(top))))))
    return lambda n: table[n.astype(int)]


HOSTILE_NAMES = [
    "=1+1",
    "</script><img src=x onerror=\"document.title='ran'\">",
    "![a](http://127.0.0.1:9/a.png) **b** :red[c] $d$ www.e.invalid :smile:",
]


def hostile_csv():
    """A synthetic file whose groups are named in formula, HTML and Markdown."""
    lives = rc.Weibull1(100, 3).rvs(36, 1)
    table = {"demands": lives, "failed": (lives < 110).astype(int), "group": HOSTILE_NAMES * 12}
    return pd.DataFrame(table).to_csv(index=False).encode()


def answered(analysis, questions):
    """The internal form of predictions, which the tables and the exports take."""
    return LifeAnswers(findings_of(analysis), questions)


def usual_questions(data):
    return Questions.usual(findings_for(data, Setup()))
