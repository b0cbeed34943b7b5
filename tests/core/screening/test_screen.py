"""The screen of many parts, beside each part's own analysis and independent routes."""

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import reliability_core as rc
from benchmarks import screening as plants
from reliability_core.ageing.shape import BetaProfile, UncalibratedShape
from reliability_core.ageing.verdict import AgeingEvidence
from reliability_core.analysis.population import Population
from reliability_core.data.recording import Recording
from reliability_core.inference.confidence import Confidence
from reliability_core.public.analysis import findings_of
from reliability_core.screening.part import ScreenedPart
from reliability_core.screening.plant import benjamini_hochberg
from tests.cases import assert_same_figures


@pytest.fixture(scope="module")
def data():
    return rc.load_example("synthetic_plant")


@pytest.fixture(scope="module")
def table(data):
    return rc.screen(data, horizon=500)


def one_part(design, beta, seed):
    columns = design(np.random.default_rng(seed), beta)
    return rc.read_life_data(pd.DataFrame(columns))


def screened(**parts):
    """Each is the columns of a table."""
    tables = [pd.DataFrame({"Part": name, **columns}) for name, columns in parts.items()]
    return rc.screen(plants.read(pd.concat(tables)), horizon=100)


def test_the_example_flags_only_parts_that_age(table):
    assert table.flagged.dtype == bool
    assert list(table.index[table.flagged]) == [
        *("Drive belt", "Fuel injector", "Exhaust valve", "Breaker contact")
    ]
    assert table.attrs["headline"] == "4 of 48 parts are wearing out"
    few = table[table.failures < 3]
    assert set(few.verdict) == {"undetermined"}
    assert few.note.str.startswith("Too few failures").all()


def test_flags_are_those_of_scipy_on_every_parts_own_p_value(data, table):
    findings = findings_of(rc.analyse(data))
    tested = table.index[table.failures >= 3]
    p_values = [ScreenedPart(findings.of_part(name)).own_judgement().most_p for name in tested]
    assert list(stats.false_discovery_control(p_values) <= 0.05) == list(table.flagged[tested])


@pytest.mark.parametrize("seed", range(20))
def test_step_up_is_benjamini_and_hochberg(seed):
    p = np.random.default_rng(seed).random(30) ** (1 + seed / 4)
    assert list(p <= benjamini_hochberg(list(p))) == list(stats.false_discovery_control(p) <= 0.05)


@pytest.mark.parametrize("name", ["Drive belt", "Breaker contact", "Starter motor", "Fuel sensor"])
def test_a_row_is_that_of_the_parts_own_page(data, table, name):
    row, analysis = table.loc[name], rc.analyse(data.parts[name])
    ageing, ahead = analysis.ageing, rc.predict(analysis, horizon=500)
    own = {
        "units": analysis.data.units,
        "failures": analysis.data.failures,
        "beta": ageing.beta.value,
        "beta_low": ageing.beta.low,
        "beta_high": ageing.beta.high,
        "b10": ahead.summary().loc["b10", "estimate"],
        "expected": ahead.forecast.expected,
        "spares": ahead.forecast.spares,
    }
    for key, value in own.items():
        assert row[key] == pytest.approx(value, rel=1e-9), key
    assert (row.verdict, row.first_estimates) == (ageing.verdict, "")


@pytest.mark.parametrize("kind", ["whole", "decimal", "intervals", "entry", "short"])
def test_the_profile_of_beta_is_that_of_a_direct_search(kind):
    rng = np.random.default_rng(5)
    lives, ends = 300 * rng.weibull(1.8, 80), rng.uniform(100, 400, 80)
    scale = 100 if kind == "short" else 1
    ages, failed = np.minimum(lives, ends) / scale, lives <= ends
    ages = ages if kind == "decimal" else np.ceil(ages)
    entry = np.floor(ages * rng.uniform(0, 0.6, 80)) * (kind == "entry")
    before = np.maximum(ages - {"decimal": 1e-6, "intervals": 40}.get(kind, 1), 0)
    data = rc.LifeData(ages, failed, entry=entry)
    if kind == "intervals":
        lower, upper = np.where(failed, before, ages), np.where(failed, ages, np.inf)
        data = rc.LifeData.from_intervals(lower, upper)

    def best(beta):
        def loss(log_eta):
            life = stats.weibull_min(beta, scale=np.exp(log_eta))
            chances = np.where(failed, life.sf(before) - life.sf(ages), life.sf(ages))
            return -np.log(chances / life.sf(entry)).sum()

        middle = np.log(300 / scale)
        return -optimize.minimize_scalar(loss, bounds=(middle - 1, middle + 2)).fun

    fit = Population(data).shape.fit
    profile, top = BetaProfile(fit), best(fit.model.beta)
    assert profile.root_at_one == pytest.approx(np.sqrt(2 * (top - best(1.0))), abs=2e-3)
    for beta in profile.beta_at(np.array([1.96, -1.96])):
        assert np.sqrt(2 * (top - best(beta))) == pytest.approx(1.96, abs=0.02)


@pytest.mark.parametrize("design", list(plants.DESIGNS.values())[:4])
def test_the_rough_bounds_hold_the_calibrated_p_value(design):
    for seed in range(3):
        shape = Population(one_part(design, 2.5, seed)).shape
        rough, own = (AgeingEvidence(s, Recording()) for s in (UncalibratedShape(shape.fit), shape))
        p = own.p_value("calibrated")
        assert rough.p_value("profile") <= p <= rough.p_value("calibrated")


@pytest.mark.parametrize("design", [plants.all_failed, plants.busy_site_is_harsher])
def test_the_score_is_where_the_interval_reaches_one(design):
    population = Population(one_part(design, 1.8, 3))
    shape = population.regression if population.effects.structure else population.shape
    level = 1 - 2 * stats.norm.sf(shape.score("calibrated"))
    assert 0.5 < level < 0.9999
    assert shape.beta(Confidence(level)).low == pytest.approx(1, abs=0.005)


def test_rounded_ages_are_not_flagged_as_ageing():
    lives = np.ceil(np.random.default_rng(1).exponential(2, 300)) * 500
    table = screened(rounded=plants.observed(lives, np.full(300, 3000.0)))
    assert rc.fit(rc.Weibull1, rc.LifeData(lives.clip(0, 3000), lives <= 3000)).model.beta > 1.3
    assert (table.flagged.item(), table.verdict.item()) == (False, "no_evidence")


def test_the_failure_that_ended_the_records_does_not_decide_a_flag():
    ages = np.append([500.0, 703, 1000], np.linspace(100, 999, 200).round())
    columns = {"Part": "pump", "Demands": ages, "Status": ["failed"] * 3 + ["running"] * 200}
    data = plants.read(pd.DataFrame(columns))
    assert rc.screen(data, ended="planned").flagged.item()
    assert not rc.screen(data).flagged.item()


def test_a_harsher_site_is_not_flagged_as_ageing():
    rng = np.random.default_rng(2)
    old = np.arange(3000) < 600
    ends = np.where(old, 1000.0, 200.0)
    columns = plants.observed(np.ceil(rng.exponential(np.where(old, 3000, 30_000))), ends)
    assert screened(pooled=columns).flagged.item()
    row = screened(by_site=columns | {"Site": np.where(old, "North", "South")}).iloc[0]
    assert (row.flagged, row.first_estimates, row.note) == (False, "", "Life depends on 'Site'.")


def test_a_site_that_its_test_misses_does_not_decide_a_flag():
    ages = [40, 310, 480, 620, 700, 790, 860, 930, *[1000] * 25, *[200] * 150]
    columns = {"Demands": ages, "Status": ["failed"] * 8 + ["running"] * 175}
    assert screened(pooled=columns).flagged.item()
    row = screened(by_site=columns | {"Site": ["North"] * 33 + ["South"] * 150}).iloc[0]
    assert (row.verdict, row.note, row.flagged) == ("ageing", "", False)


def test_wear_behind_early_failures_is_flagged():
    rng = np.random.default_rng(4)
    lives = np.ceil(np.minimum(60_000 * rng.weibull(0.4, 600), 1200 * rng.weibull(9, 600)))
    row = screened(bathtub=plants.observed(lives, np.full(600, 1000.0))).iloc[0]
    assert row.beta_high < 1
    assert row.flagged


def test_parts_with_no_fit_hide_no_other():
    table = screened(
        wears=plants.unequal_usage(np.random.default_rng(0), 4),
        first_demand={"Demands": [1, 1, 1, 50], "Status": ["failed"] * 3 + ["running"]},
        all_at_once={"Demands": [70, 70, 70], "Status": "failed"},
        unused={"Demands": [0, 0], "Status": "running"},
    )
    assert list(table.index[table.flagged]) == ["wears"]
    assert "first demand" in table.note["first_demand"]
    assert (table.verdict["unused"], table.borrows["unused"]) == ("undetermined", True)


def test_a_fault_in_one_analysis_hides_no_other(data, monkeypatch):
    def failing(judge, part):
        if "Drive belt" in part.findings.data.source.name:
            raise np.linalg.LinAlgError("Singular matrix")
        return judge(part)

    for name in ("first_judgement", "own_judgement"):
        judge = getattr(ScreenedPart, name)
        monkeypatch.setattr(ScreenedPart, name, lambda part, judge=judge: failing(judge, part))
    table = rc.screen(data)
    assert table.note["Drive belt"] == "No forecast. Singular matrix"
    assert table.flagged["Fuel injector"]


BAD_LIVES = b"Part,Cycles,Status\nbelt,5,F\npump,-3,S\nbelt,9,S\npump,4,F\nfan,7,F\npump,x,F\n"


def test_a_part_with_bad_rows_is_held_back_whole(tmp_path):
    data = rc.read_life_data(BAD_LIVES, columns={"part": "Part"})
    assert (list(data.parts), data.units) == (["belt", "fan"], 3)
    for own in (data, rc.read_life_data(rc.save_study(rc.analyse(data), tmp_path / "a"))):
        table = rc.screen(own)
        assert table.note["pump"].startswith("Not read: 2 rows cannot be used. Row ")
        assert "'pump'" in table.attrs["warnings"][-1]
    with pytest.raises(rc.DataError, match="'-3'"):
        rc.read_life_data(BAD_LIVES, columns={"part": "Part"}, part="pump")
    skipped = rc.read_life_data(BAD_LIVES, columns={"part": "Part"}, skip_bad_rows=True)
    assert skipped.parts["pump"].units == 1


def test_a_bad_date_in_a_log_holds_back_only_its_part():
    rows = ["Unit,Date,Part,Event", "A,2020-01-01,,installation", "A,2020-03-01,belt,failure"]
    rows += ["A,2020-13-45,pump,failure", "A,2020-06-01,belt,failure", "A,2020-07-01,pump,failure"]
    columns = {"unit": "Unit", "date": "Date", "part": "Part", "status": "Event"}
    options = {"kind": "events", "columns": columns, "as_of": "2021-01-01", "repair": "renews"}
    events = {word: word for word in ("installation", "failure")}
    data = rc.read_life_data("\n".join(rows).encode(), events=events, **options)
    assert data.parts == {"belt": rc.LifeData([60, 92, 214], [1, 1, 0])}
    assert "Row 4" in data.source.unread_parts["pump"]
    assert len(set(data.source.understood)) == len(data.source.understood)


@pytest.mark.parametrize(
    ("header", "kinds"),
    [("Component", 40), ("Part no", 40), ("Type", 40), ("Part", 4), ("Site", 4)],
)
def test_a_table_that_was_not_described_is_screened(header, kinds):
    table = plants.plant(plants.all_failed, kinds, 0, 1).rename(columns={"Part": header})
    assert set(rc.screen(rc.read_life_data(table)).index) == set(table[header])


def test_a_column_with_many_values_is_left_out_for_that_reason():
    table = plants.plant(plants.all_failed, 40, 0, 1).rename(columns={"Part": "Colour"})
    data = rc.read_life_data(table)
    assert "it has 40 different values, and at most 30" in " ".join(data.source.understood)
    with pytest.raises(ValueError, match="name no kinds of part"):
        rc.screen(data)


def test_too_many_parts_are_refused_with_the_limit():
    table = pd.DataFrame({"Part": [f"P{k}" for k in range(5001)], "Cycles": 5, "Status": "failed"})
    with pytest.raises(rc.DataError, match="more than 5,000 different values"):
        plants.read(table)


def test_parts_are_never_pooled(data):
    analysis = rc.analyse(data)
    assert (dict(analysis.fits), analysis.ageing.verdict) == ({}, "undetermined")
    assert analysis.groups["Drive belt"].ageing.established
    with pytest.raises(ValueError, match="several kinds of part"):
        _ = rc.predict(analysis).forecast
    with pytest.raises(ValueError, match="Choose a part"):
        rc.predict(analysis, model="weibull")


def test_years_use_each_parts_usage():
    table = plants.plant(plants.unequal_usage, 3, 1, 2)
    with pytest.raises(ValueError, match="per_year"):
        rc.screen(plants.read(table), years=2)
    data = rc.read_life_data(table, columns={"part": "Part"}, per_year=50)
    in_years, in_demands = rc.screen(data, years=2), rc.screen(data, horizon=100)
    assert in_years.expected.tolist() == pytest.approx(in_demands.expected.tolist())


def test_totals_give_each_part_its_own_forecast():
    text = b"Plant,Part,Failures,Demands\nA,pump,9,300\nA,fan,1,900\nB,pump,7,250\nB,fan,0,800\n"
    data = rc.read_life_data(text, columns={"part": "Part"})
    table = rc.screen(data, horizon=1000)
    own = rc.predict(rc.analyse(data.parts["pump"]), horizon=1000).forecast
    assert_same_figures((table.expected["pump"], table.spares["pump"]), (own.expected, own.spares))
    assert table.attrs["headline"] == "Ageing cannot be judged for any of the 2 parts"
