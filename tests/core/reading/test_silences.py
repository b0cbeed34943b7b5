"""A machine whose rows stop years before the records do has probably left service."""

import numpy as np
import pandas as pd
import pytest

import reliability_core as rc

END = 3000


def read(seed, last_days, beta=1.0, **options):
    """A synthetic log of two parts of each machine, which renew and fail about every 30 days."""
    rng, rows = np.random.default_rng(seed), []
    for machine, last in enumerate(last_days):
        for part in ("belt", "pump"):
            days = np.ceil(30 * rng.weibull(beta, 400)).cumsum()
            rows += [(f"M{machine}", part, day) for day in days[days <= last]]
    log = pd.DataFrame(rows, columns=["A", "B", "C"])
    log["C"] = pd.Timestamp("2010-01-01") + pd.to_timedelta(log["C"], "D")
    as_of = (pd.Timestamp("2010-01-01") + pd.Timedelta(days=END)).date()
    columns = {"unit": "A", "part": "B", "date": "C"}
    data = rc.read_life_data(
        log, kind="events", columns=columns, repair="renews", as_of=as_of, **options
    )
    return data, log


def test_silent_units_are_named_and_can_be_ended_at_their_last_rows():
    counted_on, log = read(1, [END, 1000, END])
    (warning,) = [text for text in counted_on.source.warnings if "stop long before" in text]
    last = log[log["A"] == "M1"]["C"].max()
    assert f"'M1' on {last.date()}." in warning
    ended, _ = read(1, [END, 1000, END], silent_units="left")
    silence = END - (last - pd.Timestamp("2010-01-01")).days
    assert counted_on.total_demands - ended.total_demands == 2 * silence
    assert ended.failures == counted_on.failures
    stayed, _ = read(1, [END, 1000, END], silent_units="stayed")
    assert stayed == counted_on
    assert warning not in stayed.source.warnings


@pytest.mark.parametrize("beta", [0.6, 1, 3])
def test_units_that_run_on_raise_no_doubt(beta):
    data, _ = read(2, [END] * 200, beta)
    assert not [text for text in data.source.warnings if "stop long before" in text]
