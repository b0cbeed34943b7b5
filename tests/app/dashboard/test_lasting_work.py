"""The description, the answers and the choices belong to the study, and not to one upload."""

import copy
import random

import pytest

import reliability_core as rc
from reliability_app.dashboard.given import File
from reliability_app.dashboard.inputs import Intake
from reliability_app.dashboard.intake import keeper, typed_table
from reliability_app.dashboard.state import Work
from reliability_core.study import Choices
from tests.app.pages import expanded, opened
from tests.cases import DATA
from tests.core.reading.test_cases import ORDERS

LOG = b"Tag,Day\nP1,2024-03-01\nP1,2024-09-01\nP2,2024-05-01\n"
REGISTER = b"Tag,Installed\nP1,2023-01-01\nP2,2023-06-01\nP3,2023-07-01\n"


def case(name):
    return File(name, (DATA / "cases" / name).read_bytes())


@pytest.fixture
def intake():
    return Intake(Work())


def described(intake, file, options):
    intake.upload([file])
    intake._read_again(options, False, False)
    assert intake.pending is None


def test_a_corrected_file_keeps_the_description_the_answers_and_the_costs(intake):
    described(intake, case("orders_bad_row.csv"), ORDERS)
    intake.work.questions["costs"] = (1, 9)
    intake.upload([case("orders.csv")])
    assert intake.work.all_data == rc.read_life_data(DATA / "cases" / "orders.csv", **ORDERS)
    assert (intake.follows, intake.work.questions["costs"]) == ("orders_bad_row.csv", (1, 9))
    intake.start_afresh()
    assert intake.pending.description["kind"] == "events"
    assert "events" not in intake.pending.description


def test_a_later_export_is_asked_for_its_own_last_day(intake):
    described(intake, case("orders.csv"), ORDERS)
    later = case("orders.csv").content + b"WO9,NTH,P-103,Seal,BRK,01/08/2025,1,ok\n"
    intake.upload([File("august.csv", later)])
    assert intake.pending.reading.error.question.option == "as_of"


def test_other_headers_start_afresh_and_leave_a_way_back(intake):
    intake.upload([File("a.csv", b"cycles,status\n5,failed\n9,running\n")])
    intake.work.choices.analysis["prior_beta"] = (1, 2)
    intake.upload([File("b.csv", b"starts,status\n7,failed\n")])
    assert (intake.follows, intake.work.choices.analysis) == ("", {})
    intake.use_example("generator_fans")
    intake.go_back()
    assert intake.work.data.source.name == "b.csv"


def test_a_register_can_be_added_to_a_log(intake):
    answers = {"repair": "renews", "as_of": "2024-12-31"}
    roles = {"unit": "Tag", "date": "Day"}
    described(
        intake,
        File("log.csv", LOG),
        {"kind": "events", "columns": roles, "events": "failure"} | answers,
    )
    intake.upload([File("assets.csv", REGISTER)])
    intake.join()
    intake.confirm()
    assert (intake.pending, intake.work.data.failures, intake.work.data.units) == (None, 3, 6)


def test_files_are_paired_by_their_headers_before_their_names():
    log = {"kind": "events", "columns": {"unit": "Tag", "date": "Day"}, "events": "failure"}
    register = {"kind": "register", "columns": {"unit": "Tag", "installed_on": "Installed"}}
    first = [
        rc.Records(LOG, name="export (1)", **log),
        rc.Records(REGISTER, name="export (2)", **register),
    ]
    earlier = rc.read_life_data(first, repair="renews", as_of="2024-12-31")
    swapped = [rc.Records(REGISTER, name="export (1)"), rc.Records(LOG, name="export (2)")]
    assert rc.read_life_data(swapped, like=earlier, as_of="2024-12-31") == earlier


def test_a_typed_table_keeps_its_choices_and_its_bad_row(intake):
    table = (
        typed_table.blank()[0]
        .iloc[:3]
        .assign(Demands=[5, 8, 9], Status=["Failed", "Failed", "Running"])
    )
    intake.submit_table(table, typed_table.NEW, {}, False)
    intake.work.questions["costs"] = (1, 9)
    intake.submit_table(table.assign(Demands=[5, 7, 9]), "Typed table, edited", {}, True)
    assert intake.work.questions["costs"] == (1, 9)

    intake.submit_table(table.assign(Demands=[5, -7, 9]), "Typed table, edited", {}, True)
    again = Intake(Work())
    keeper._restore(again, {"inputs": keeper._inputs(intake), "choices": '{"predicted": false}'})
    assert again.table["Demands"].tolist() == [5, -7, 9]
    assert again.pending.reading.error.problem == intake.pending.reading.error.problem


def test_a_part_keeps_its_own_choices_and_title():
    choices = Choices(
        questions={"years": 1.0, "service_level": 0.95}, cover={"author": "A"}
    ).for_part("belt")
    choices.questions |= {"service_level": 0.99, "years": 2.0}
    choices.cover["title"] = "Belts"
    for overview in (
        {"service_level": 0.99, "years": 2.0},
        {"service_level": 0.9, "years": None, "horizon": 9},
    ):
        choices = choices.for_part(None)
        choices.questions |= overview
        assert choices.for_part("pump").cover == {"author": "A"}
        choices = choices.for_part("belt")
    assert (choices.questions["service_level"], choices.questions["years"]) == (0.99, 2.0)
    assert choices.cover == {"author": "A", "title": "Belts"}


def test_a_parts_ages_do_not_outlive_their_unit(intake):
    intake.use_example("synthetic_work_orders")
    intake.work.open_part("Drive belt")
    intake.work.choices.analysis |= {"prior_beta": (2, 4), "prior_b10": (700, 1100)}
    intake.work.open_part(None)
    intake.amend("per_year", 12)
    assert "your range for B10" in intake.work.notices[0].text
    intake.work.open_part("Drive belt")
    assert intake.work.choices.analysis == {"prior_beta": (2, 4)}


PRIORS = {"prior_beta", "prior_b10", "prior_risk", "prior_mean_risk"}
TIED = [PRIORS, {"horizon", "years"}, {"step", "rounding"}, {"method", "assumed_beta"}]
"""Choices that exclude each other, or need each other."""
OPENED = ("priors", "settings", "unit_lives", "effects", "fits", "demonstration", "record_keeping")


def any_value(widget, rng):
    match widget.type:
        case "number_input":
            kind = type(widget.step)
            numbers = [kind(n) for n in (1, 2, 3, 50, 90, 400)]
            low, high = widget.min or 0, widget.max or 400
            return rng.choice([None, *(n for n in numbers if low <= n <= high)])
        case "selectbox":
            return rng.randrange(len(widget.options))
        case "multiselect":
            return widget.value[1:]
    return not widget.value


@pytest.mark.parametrize(
    ("page", "example", "steps"),
    [
        ("predict", "synthetic_sample_2", 25),
        ("predict", "synthetic_diesel_log", 8),
        ("predict", "synthetic_plant_counts", 25),
        ("analyse", "synthetic_sample_2", 25),
        ("analyse", "synthetic_relays", 25),
    ],
)
def test_an_action_changes_only_what_it_is_about(page, example, steps):
    """A seeded walk over every control on the page. Each is about one choice at most."""

    def choices():
        held = app.session_state["work"].choices
        return copy.deepcopy(held.analysis | (held.questions or {}) | held.cover)

    rng, changes, touched = random.Random(page + example), 0, {}
    app = expanded(opened(page, rc.load_example(example)), *OPENED)
    for _ in range(steps):
        controls = [*app.number_input, *app.selectbox, *app.multiselect, *app.checkbox, *app.toggle]
        control, before = rng.choice([c for c in controls if c.label != "Example"]), choices()
        act = control.select_index if control.type == "selectbox" else control.set_value
        act(any_value(control, rng))
        after = expanded(app, *OPENED) and choices()
        assert not app.exception, control.label
        changed = {n for n in before.keys() | after.keys() if before.get(n) != after.get(n)}
        about = touched.setdefault(control.label, set())
        about |= changed
        assert len(about) <= 1 or any(about <= tied for tied in TIED), (control.label, about)
        changes += bool(changed)
    assert changes > steps / 8
