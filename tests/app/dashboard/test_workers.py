"""The queue, with real worker processes and jobs that run until the test lets them end."""

import os
import time
from contextlib import ExitStack
from dataclasses import replace

import psutil
import pytest

from reliability_app.dashboard.workers import Crew, Job, JobLostError, Patience
from reliability_core.progress import stage_by_stage
from tests.app.dashboard import jobs

FOR_EVER = 600
PATIENT = Patience(FOR_EVER, FOR_EVER, FOR_EVER, FOR_EVER, after_a_failed_start=0.01)


def until(condition):
    deadline = time.monotonic() + 60
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    return found


def outcome(job):
    return job.outcome.result(60)


class Office:
    def __init__(self, folder, preparation, patience):
        self.folder, self.crew = folder, Crew(preparation, patience)
        self.crew.open(cores=2)

    def ask(self, visitor, function=os.getpid, *arguments, urgent=False):
        self.crew.submit(job := Job((function, arguments), visitor, urgent))
        return job

    def hold(self, visitor, function=jobs.held):
        """A job that has begun, and goes on until it is released."""
        job = self.ask(visitor, function, self.folder / visitor)
        until(lambda: self.begun(visitor))
        return job

    def begun(self, visitor):
        """The process of each time that the visitor's job was begun."""
        path = self.folder / f"{visitor}.begun"
        return [int(pid) for pid in path.read_text().split()] if path.exists() else []

    def release(self, visitor):
        (self.folder / visitor).touch()


@pytest.fixture
def office(tmp_path):
    with ExitStack() as stack:

        def opened(preparation="gc:collect", **patience):
            made = Office(tmp_path, preparation, replace(PATIENT, **patience))
            stack.callback(made.crew.stop)
            return made

        yield opened


def test_a_new_job_cancels_the_visitors_last_and_spares_the_worker(office):
    here = office()
    neighbour, superseded = here.hold("neighbour"), here.hold("ann")
    assert [outcome(here.ask("ann"))] == here.begun("ann")
    assert superseded.outcome.cancelled()
    here.release("neighbour")
    assert outcome(neighbour) != os.getpid()


def test_a_job_is_cancelled_once_nobody_waits_for_it(office):
    here = office(with_the_unattended=0.3)
    wanted, abandoned = (Job((jobs.held, (here.folder / name,)), name) for name in "ab")
    with here.crew.attending(wanted):
        here.crew.submit(wanted)
        with here.crew.attending(abandoned):
            here.crew.submit(abandoned)
            until(lambda: here.begun("b"))
        until(abandoned.outcome.cancelled)
        assert not wanted.outcome.done()


def test_first_screens_go_first_and_the_rest_in_order(office):
    here = office()
    here.hold("a"), here.hold("b")
    early, late = (here.ask(name, time.monotonic_ns) for name in ("early", "late"))
    first_screen = here.ask("newcomer", time.monotonic_ns, urgent=True)
    here.release("a")
    assert outcome(first_screen) <= outcome(early) <= outcome(late)


@pytest.mark.parametrize(
    ("urgent", "patience"), [(True, {"of_a_first_screen": 0}), (False, {"of_other_jobs": 0})]
)
def test_endless_jobs_leave_room_and_lose_nothing(office, urgent, patience):
    here, names = office(**patience), list("abcde")
    endless = []
    for name in names:
        endless.append(here.ask(name, jobs.held, here.folder / name, urgent=urgent))
    assert outcome(here.ask("newcomer", abs, -1, urgent=urgent)) == 1
    assert not any(job.outcome.done() for job in endless)
    for name in names:
        here.release(name)
    assert all(map(outcome, endless))
    assert max(len(here.begun(name)) for name in names) <= 2


def test_the_last_worker_goes_to_a_first_screen_at_once(office):
    here = office(of_other_jobs=10 * FOR_EVER)
    long, fresh = here.hold("ann"), here.hold("bob")
    long.begun_at -= FOR_EVER
    assert outcome(here.ask("newcomer", abs, -1, urgent=True)) == 1
    until(lambda: len(here.begun("bob")) == 2)
    here.release("bob")
    assert outcome(fresh) != os.getpid()
    assert (len(here.begun("ann")), long.outcome.done()) == (1, False)


def test_a_job_that_will_not_stop_costs_its_worker(office):
    here = office(with_the_interrupted=0.1)
    here.hold("neighbour"), here.hold("ann", jobs.deaf)
    assert outcome(here.ask("ann")) not in here.begun("ann")
    assert not psutil.pid_exists(here.begun("ann")[0])


def test_progress_and_parts_arrive_before_the_end(office):
    here = office()
    job = here.ask("ann", stage_by_stage, here.folder / "ann", jobs.two_stages)
    assert until(lambda: job.steps) == (1, 3)
    assert job.stages == {"first": 1}
    here.release("ann")
    assert outcome(job) == {"first": 1, "second": 2}


def test_a_killed_worker_fails_only_its_own_job_and_is_replaced(office):
    here = office()
    neighbour, doomed = here.hold("neighbour"), here.hold("ann")
    psutil.Process(here.begun("ann")[0]).kill()
    with pytest.raises(JobLostError, match="ran out of memory"):
        outcome(doomed)
    assert outcome(here.ask("ann")) not in (os.getpid(), *here.begun("ann"))
    assert len(here.begun("ann")) == 1
    assert not neighbour.outcome.done()


def test_a_worker_that_dies_while_idle_costs_no_job(office):
    here = office()
    here.hold("neighbour")
    psutil.Process(idle := outcome(here.ask("ann"))).kill()
    assert outcome(here.ask("ann")) != idle


def test_workers_that_die_while_starting_are_tried_again(office, tmp_path, monkeypatch):
    (forbidden := tmp_path / "forbidden").touch()
    monkeypatch.setenv("FORBIDDEN", str(forbidden))
    here = office("tests.app.dashboard.jobs:start_unless_forbidden")
    with pytest.raises(JobLostError, match="cannot start"):
        outcome(here.ask("ann"))
    forbidden.unlink()
    until(lambda: here.crew.is_ready)
    assert outcome(here.ask("ann", abs, -1)) == 1


def test_a_start_that_hangs_ends_with_a_message(office):
    here = office("tests.app.dashboard.jobs:never_start", with_a_start=0.2)
    with pytest.raises(JobLostError, match="cannot start"):
        outcome(here.ask("ann"))


def test_the_orders_do_not_come_on_standard_input(office):
    assert outcome(office().ask("ann", jobs.what_stdin_holds)) == b""


def test_a_fault_ends_only_its_job(office):
    here = office()
    here.hold("neighbour")
    worker = outcome(here.ask("ann"))
    for call, fault in [
        ((int, "x"), ValueError),
        ((jobs.exhaust_memory,), JobLostError),
        ((abs, (k for k in "cannot be pickled")), TypeError),
        ((open, os.devnull), TypeError),
    ]:
        with pytest.raises(fault):
            outcome(here.ask("ann", *call))
    assert outcome(here.ask("ann", print, "not a message")) is None
    assert outcome(here.ask("ann")) == worker
