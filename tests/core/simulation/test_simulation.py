import warnings

import joblib
import numpy as np
import pandas as pd
import pytest
from scipy.stats import binom

import reliability_core as rc
from reliability_core.analysis.findings import LifeFindings
from reliability_core.analysis.population import Population
from reliability_core.simulation import comparison, recovery
from reliability_core.simulation.comparison import Comparison, Ratios
from reliability_core.simulation.experiment import end_for, observe
from reliability_core.simulation.planning import Planning
from reliability_core.simulation.recovery import Recovery

SMALL = Comparison(samples=30, etas=(10, 300), betas=(1, 10), censorings=(0, 0.75), sizes=(50,))


@pytest.mark.parametrize("scheme", ["fixed", "random"])
@pytest.mark.parametrize("rate", [0, 0.25, 0.96])
def test_the_censoring_asked_for_is_achieved(scheme, rate):
    model = rc.Weibull1(800, 1.5)
    _, failed = observe(
        model, (50, 2000), end_for(model, rate, scheme), scheme, np.random.default_rng(0)
    )
    assert 1 - failed.mean() == pytest.approx(rate, abs=0.005)


def test_a_cell_equals_fits_made_one_by_one():
    study, cell, truth = Comparison(samples=8), (50, 2, 0.5, 50), rc.Weibull1(50, 2)
    samples = observe(truth, (8, 50), end_for(truth, 0.5, "fixed"), "fixed", study.generator(*cell))
    rows = {row["quantity"]: row for row in study.run_cell(cell)}
    figures = {
        "beta": lambda model: model.beta,
        "mttf": lambda model: model.mean(),
        "b90": lambda model: model.ppf(0.9),
        "hazard_at_b99": lambda model: model.hazard(truth.ppf(0.99)),
    }
    for family in (rc.Weibull1, rc.Weibull):
        models = [
            rc.fit(family, rc.LifeData(*sample)).model for sample in zip(*samples, strict=True)
        ]
        for name, figure in figures.items():
            expected = np.mean([1 - figure(model) / figure(truth) for model in models])
            assert rows[name][f"mean_error_{family.key}"] == pytest.approx(expected, abs=1e-6)


def test_samples_without_an_estimate_are_counted():
    table = Comparison(samples=40, etas=(3,), betas=(10,), censorings=(0.75,), sizes=(10,)).run()
    assert 40 <= comparison.unfitted(table) <= 80


def test_results_follow_the_seed_and_not_the_workers():
    alone, steps = SMALL.run(), []
    pd.testing.assert_frame_equal(
        alone, SMALL.run(2, lambda *step: steps.append(step)), check_exact=True
    )
    assert steps == [(k, 8) for k in range(1, 9)]
    assert not alone.equals(Comparison(**vars(SMALL) | {"seed": 1}).run())


def test_a_dask_cluster_takes_the_cells():
    with warnings.catch_warnings(action="ignore"):
        from distributed import Client, get_task_stream

        cluster = {"n_workers": 2, "threads_per_worker": 1, "host": "127.0.0.1"}
        with (
            Client(dashboard_address=None, **cluster),
            get_task_stream() as stream,
            joblib.parallel_config("dask"),
        ):
            spread = SMALL.run(workers=-1)
    assert len(stream.data) > 0
    pd.testing.assert_frame_equal(spread, SMALL.run(), check_exact=True)


def test_the_ratio_falls_with_eta_and_is_infinite_for_fast_ageing():
    table = Ratios(samples=9, etas=(10, 1000)).run().set_index(["beta", "eta"])
    assert table.loc[(1.5, 10), "ratio_median"] > 50 * table.loc[(1.5, 1000), "ratio_median"]
    assert table.loc[(2.5, 1000), ["ratio_median", "share_alpha_zero"]].tolist() == [np.inf, 1]


def test_the_power_urn_follows_a_convex_hazard_that_the_ipd_cannot():
    table = Recovery(samples=3, size=1000, shapes=("convex",)).run()
    errors = recovery.summary(table).set_index("model")["error"]
    assert errors["power_urn"] < 0.1 < 0.25 < errors["inverse_polya"]
    _, truth, fitted = recovery.first_curves(table, "convex")
    assert np.diff(truth, 2).min() > 0 > np.diff(fitted["inverse_polya"], 2).max()
    assert np.diff(fitted["power_urn"][:60], 2).min() > 0


def test_the_chance_of_detection_is_what_analyses_achieve():
    truth = rc.Weibull1(300, 2.3)
    promised = Planning(truth, 100, 100).run().set_index("units")["ageing_detected"]
    fleets = [Planning(truth, 100, 100, seed=seed).sample() for seed in range(120)]
    achieved = np.mean([LifeFindings(Population(fleet)).ageing.established for fleet in fleets])
    assert promised[100] == pytest.approx(achieved, abs=0.1)
    assert promised.is_monotonic_increasing
    assert Planning(rc.Geometric(0.001), 100, 100).run()["ageing_detected"].max() < 0.04


@pytest.mark.parametrize(
    ("truth", "length", "scheme", "target"),
    [(rc.Weibull1(300, 2.3), 100, "fixed", 0.8), (rc.Weibull1(40, 1.3), 90, "random", 0.9)],
)
def test_the_units_needed_reach_the_target(truth, length, scheme, target):
    table = Planning(truth, 20, length, scheme, 1000, target=target).run()
    needed = int(table["units_needed"][0])
    again = Planning(truth, needed, length, scheme, seed=1).run().set_index("units")
    assert again["ageing_detected"][needed] == pytest.approx(target, abs=0.04)


def test_sizes_are_tried_all_the_way_to_the_number_needed():
    cells = Planning(rc.Weibull1(1000, 2.3), 20, 100, target=0.8).cells()
    sizes = np.unique([units for units, *_ in cells])
    assert sizes[-1] > 2900
    assert (sizes[1:] / sizes[:-1]).max() < 4


def test_a_single_failure_is_never_counted_as_showing_ageing():
    truth = rc.Weibull1(1000, 30)
    promised = Planning(truth, 4, 960).run().set_index("units")["ageing_detected"][4]
    assert promised == pytest.approx(binom.sf(1, 4, truth.cdf(960)), abs=0.03)


def test_samples_with_no_estimate_count_in_the_spread_of_b10():
    planning = Planning(rc.Weibull1(1000, 2.3), 20, 100, samples=500)
    row = (table := planning.run()).set_index("units").loc[20]
    assert row.no_estimate / 500 == pytest.approx(planning.model.sf(100) ** 20, abs=0.04)
    assert row.b10_median == row.b10_high == np.inf
    assert "tells nothing" in planning.answer(table)[1]


def test_no_fleet_shows_ageing_that_is_not_there():
    planning = Planning(rc.Weibull1(300, 0.9), 20, 100, samples=50, target=0.8)
    assert planning.answer(planning.run())[0].startswith("No number of units")
