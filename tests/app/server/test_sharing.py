"""Visitors side by side on a live server, where Predict goes on until the test lets it end."""

import os
import sys
from contextlib import closing, contextmanager

import psutil
import pytest

import reliability_core as rc
from benchmarks.visitor import Visitor
from tests.app.dashboard.test_workers import until
from tests.live import free_port, serve

pytestmark = [
    pytest.mark.xdist_group("sharing"),
    pytest.mark.skipif(sys.platform != "linux", reason="servers are deployed on Linux"),
]
GATED = """
import sys
from reliability_app.cli import main
from reliability_app.dashboard import tasks
from reliability_app.render import documents
from tests.app.dashboard import jobs

documents.predictions_in_view, tasks._SECONDS_BEFORE_THE_BAR = jobs.slow_predictions, 0
main(sys.argv[1:])
"""
FILE = b"demands,status\n40,F\n70,F\n90,F\n120,S\n"


@pytest.fixture(scope="module")
def gates(tmp_path_factory):
    return tmp_path_factory.mktemp("gates")


@pytest.fixture(scope="module")
def server(gates):
    port = free_port()
    command = [sys.executable, "-c", GATED, "--port", str(port)]
    with serve(command, port, env=os.environ | {"GATES": str(gates)}) as running:
        yield running


@contextmanager
def uploaded(server, name):
    with closing(Visitor(server)) as visitor:
        visitor.run()
        visitor.upload(f"{name}.csv", FILE)
        yield visitor


def wait_on_predict(visitor):
    """Until the bar shows that the job is under way, beside its button."""

    def is_shown(_):
        bars = [(e.progress.text[:11], e.progress.value) for e in visitor.elements]
        buttons = [element.button.label for element in visitor.elements]
        return ("1 of 3 done", 33) in bars and "Cancel" in buttons

    visitor.elements.clear()
    visitor.ask(page="predict")
    visitor.read(until=is_shown)
    assert is_shown(None)


def workers_of(gates, name):
    """One for each time that the job was begun."""
    return [psutil.Process(int(pid)) for pid in (gates / f"{name}.begun").read_text().split()]


def warning(visitor):
    return " ".join(element.alert.body for element in visitor.elements)


def test_long_work_outlasts_a_click_and_can_be_cancelled_and_tried_again(server, gates):
    with uploaded(server, "long") as visitor:
        wait_on_predict(visitor)
        wait_on_predict(visitor)
        for message in (visitor.click("Cancel"), None):
            visitor.run(message, page="predict")
            assert "was cancelled. Your data and settings are kept" in warning(visitor)
        assert len(workers_of(gates, "long")) == 1
        (gates / "long.csv").touch()
        visitor.run(visitor.click("Try again"), page="predict")
        visitor.require("long.csv: 4 units", "The gate was opened")


def test_a_closed_tab_ends_its_job(server, gates):
    with uploaded(server, "left") as visitor:
        wait_on_predict(visitor)
    until((gates / "left.ended").exists)


def test_a_simulation_goes_on_when_its_page_is_interrupted(server):
    """As it is after a reload, when the tab sends back the work that it has kept."""
    with closing(Visitor(server)) as visitor:
        visitor.ask(page="simulate")
        visitor.read(until=lambda element: element.button.label == "Cancel")
        visitor.run(page="simulate")
        assert "cancelled" not in warning(visitor)
        visitor.require("With 100 units")


def test_a_download_waits_for_its_own_visitor_whatever_others_do(server, tmp_path):
    with uploaded(server, "mine") as visitor, uploaded(server, "other") as other:
        visitor.run(visitor.click("Save study"))
        sent = visitor.files()
        for _ in range(3):
            other.run()
            assert not other.files()
        visitor.run()  # No receipt came, as if the first had been lost on the way.
        assert visitor.files() == sent
    (study := tmp_path / "study.demandlife").write_bytes(sent[study.name])
    assert rc.read_life_data(study).source.name == "mine.csv"


def test_a_killed_worker_is_explained_and_the_work_is_kept(server, gates):
    with uploaded(server, "huge") as visitor:
        wait_on_predict(visitor)
        workers_of(gates, "huge")[0].kill()
        visitor.read()
        assert "ran out of memory" in warning(visitor)
        visitor.run(visitor.click("Save study"), page="predict")
        assert list(visitor.files()) == ["study.demandlife"]
        assert "ran out of memory" in warning(visitor)
        assert len((gates / "huge.begun").read_text().split()) == 1


def test_the_workers_end_with_a_server_that_is_killed(server):
    with uploaded(server, "last") as visitor:
        wait_on_predict(visitor)
        workers = server.process.children()
        assert len(workers) >= 2
        server.process.kill()

    def has_ended(worker):
        try:
            return worker.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    until(lambda: all(map(has_ended, workers)))
