"""The queue through which all visitors share the worker processes.

- A visitor has one job at a time. A new one cancels the one before.
- A job that nobody has waited for in a while is cancelled.
- Jobs take turns, and first screens go first. If thirty ran at once, all would finish last.
- Long jobs never keep every worker. Nothing tells in advance which will be long, so if they do,
  the latest makes way and is begun again when another long job ends. The last worker that long
  jobs leave is given up to a first screen at once.
- A worker that dies takes only its own job with it, and is replaced.

A worker gets the data with each job, and keeps nothing of them.

A job is long once it has run for a second, and makes way for any other after four. One that has not
stopped 2 s after being told to has its worker ended. After three failed starts of a worker, the
jobs that wait get a message.
"""

from __future__ import annotations

import logging
import pickle
import threading
import time
from collections.abc import Callable, Hashable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from reliability_app.dashboard import worker_process as words
from reliability_app.dashboard.worker_process import Worker, WorkerGoneError, WorkerTraceback
from reliability_core import progress

_LOG = logging.getLogger(__name__)
_FEWEST_WORKERS, _MOST_WORKERS = 2, 4
"""Besides one more that long work brings. Each takes about 200 MB."""
_STARTS_TRIED = 3
"""Before the jobs that wait are told that there is no worker. The tries go on."""
_TICK = 0.05

KILLED = (
    "The server had to stop this calculation, most likely because it ran out of memory. Try "
    "again, ask for less at once, or ask whoever runs this server to give it more memory."
)
NO_WORKER = (
    "The server cannot start the processes that do its calculations. Try again in a minute, or "
    "tell whoever runs it: its log has the cause."
)


class JobLostError(Exception):
    """A job did not end, through no fault in it. The message is for the visitor."""


@dataclass(frozen=True)
class Patience:
    """In seconds."""

    of_a_first_screen: float = 1.0
    """A job that has run for this long may have to make way for one."""
    of_other_jobs: float = 4.0
    """And after this long, for any job. It also brings one more worker."""
    with_the_unattended: float = 2.0
    """Time for a page that is drawn again to come back to its job."""
    with_the_interrupted: float = 2.0
    """After this, the job is stopped by ending its worker."""
    with_a_start: float = 90.0
    """A worker that is not ready by then is ended, and counts as a failed start."""
    after_a_failed_start: float = 1.0
    """It doubles with each further failure, up to 32 times."""


@dataclass(eq=False)
class Job:
    call: tuple[Callable[..., Any], tuple[Any, ...]] | None
    """A module's function and its arguments. They are let go when the job ends."""
    visitor: Hashable
    urgent: bool = False
    keep: Callable[[Any], Any] | None = None
    """Gets what the function returned, and gives what is to be the outcome."""
    outcome: Future[Any] = field(default_factory=Future)
    steps: tuple[int, int] | None = None
    """Done and in all, if the function reports them."""
    stages: dict[str, Any] = field(default_factory=dict)
    """Those that the function has passed on so far."""
    asked_at: float = field(default_factory=time.monotonic)
    begun_at: float | None = None
    """None while it waits for its turn."""
    made_way: bool = False
    """Whether it has been stopped for a newcomer after it had shown itself to be long."""
    attendants: int = 0
    left_at: float = field(default_factory=time.monotonic)
    _changed: threading.Condition = field(default_factory=threading.Condition)

    def wait(self, seconds: float, stage: str | None = None) -> bool:
        """Returns whether the job has ended, or has passed on that stage."""
        with self._changed:
            return self._changed.wait_for(
                lambda: self.outcome.done() or stage in self.stages, seconds
            )

    def run_here(self) -> None:
        assert self.call is not None
        function, arguments = self.call
        try:
            self.succeed(function(*arguments))
        except Exception as error:
            self.fail(error)

    def note(self, kind: str, content: Any) -> None:
        with self._changed:
            if kind == progress.STEPS:
                self.steps = content
            else:
                self.stages.update([content])
                self._changed.notify_all()

    def succeed(self, returned: Any) -> None:
        keep = self.keep
        self._end(self.outcome.set_result, keep(returned) if keep else returned)

    def fail(self, error: BaseException) -> None:
        self._end(self.outcome.set_exception, error)

    def cancel(self) -> None:
        self._end(self.outcome.cancel)

    def _end(self, settle: Callable[..., Any], *outcome: Any) -> None:
        with self._changed:
            self.call = self.keep = None
            if not self.outcome.done():
                settle(*outcome)
            self._changed.notify_all()


class Crew:
    """Each place in it has a thread, which keeps a worker alive and brings it jobs."""

    def __init__(self, preparation: str, patience: Patience | None = None) -> None:
        """`preparation` is a function, as "module:name", that each worker calls first."""
        self._preparation, self._patience = preparation, patience or Patience()
        self._changed = threading.Condition()
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._workers: set[Worker] = set()
        self._ready: set[Worker] = set()
        self._usual_places = self._places = 0
        self._stopped = threading.Event()

    def open(self, cores: int) -> None:
        """Take jobs from now on. The workers start with the first of them, or with `staff`."""
        self._usual_places = min(max(cores, _FEWEST_WORKERS), _MOST_WORKERS)

    @property
    def is_open(self) -> bool:
        return self._usual_places > 0

    @property
    def is_ready(self) -> bool:
        return bool(self._ready)

    def staff(self, extra: int = 0) -> None:
        with self._changed:
            while self._places < self._usual_places + extra:
                self._places += 1
                threading.Thread(target=self._fill_a_place, daemon=True).start()

    def stop(self) -> None:
        with self._changed:
            self._stopped.set()
            workers = list(self._workers)
            self._changed.notify_all()
        for worker in workers:
            worker.end()

    # What a visitor's thread calls.

    def submit(self, job: Job) -> None:
        with self._changed:
            self.cancel(job.visitor)
            self._waiting.append(job)
            self.staff()
            self._changed.notify_all()

    def cancel(self, visitor: Hashable) -> None:
        with self._changed:
            for job in (*self._waiting, *self._running):
                if job.visitor == visitor:
                    job.cancel()

    @contextmanager
    def attending(self, job: Job) -> Iterator[None]:
        """For as long as someone waits for the job."""
        with self._changed:
            job.attendants += 1
        try:
            yield
        finally:
            with self._changed:
                job.attendants -= 1
                job.left_at = time.monotonic()

    # Whose turn it is. All of these need the lock.

    def _drop_the_unwanted(self) -> None:
        long_ago = time.monotonic() - self._patience.with_the_unattended
        for job in (*self._waiting, *self._running):
            if not job.attendants and job.left_at < long_ago:
                job.cancel()
        self._waiting = [job for job in self._waiting if not job.outcome.done()]

    def _next_in_line(self) -> Job | None:
        return min(filter(self._may_begin, self._waiting), key=_place_in_line, default=None)

    def _may_begin(self, job: Job) -> bool:
        if any(other.visitor == job.visitor for other in self._running):
            return False
        if not job.made_way:
            return True
        # It will not make way twice, so it must leave a worker that is free or can be freed.
        kept = [other for other in self._running if other.made_way or other.asked_at < job.asked_at]
        return not kept or len(kept) + 1 < len(self._ready)

    def _must_make_way(self, job: Job) -> bool:
        """Whether long jobs have every worker, another is held up, and this one loses least."""
        newcomer, running = self._next_in_line(), self._running
        if newcomer is None or newcomer.made_way or len(running) < len(self._ready):
            return False
        if any(other.outcome.done() or other.begun_at is None for other in running):
            return False  # That one is stopping already.
        untried = [other for other in running if not other.made_way]
        if job is not min(untried, key=_seconds_run, default=None):
            return False
        patience = self._patience
        others = [_seconds_run(other) for other in running if other is not job]
        has_the_last_worker = bool(others) and min(others) >= patience.of_a_first_screen
        if newcomer.urgent and not job.urgent and has_the_last_worker:
            return True
        limit = patience.of_a_first_screen if newcomer.urgent else patience.of_other_jobs
        return _seconds_run(job) >= limit

    # What the thread of each place does.

    def _fill_a_place(self) -> None:
        failed_starts = 0
        while not self._stopped.is_set():
            if self._employ_a_worker():
                failed_starts = 0
                continue
            failed_starts += 1
            if failed_starts >= _STARTS_TRIED:
                self._give_up_if_there_is_no_worker()
            self._stopped.wait(self._patience.after_a_failed_start * 2 ** min(failed_starts - 1, 5))

    def _employ_a_worker(self) -> bool:
        """Until it ends. Returns whether it was ever ready."""
        try:
            with self._changed:
                if self._stopped.is_set():
                    return False
                self._workers.add(worker := Worker(self._preparation))
        except OSError as error:
            _LOG.warning("A worker process cannot be started (%s). Trying again.", error.strerror)
            return False
        was_ready = False
        try:
            worker.wait_until_ready(self._patience.with_a_start)
            was_ready = True
            with self._changed:
                self._ready.add(worker)
            while True:
                self._see_through(self._take_a_job(worker), worker)
        except WorkerGoneError:
            return was_ready
        finally:
            with self._changed:
                self._ready.discard(worker)
                self._workers.discard(worker)
            status = worker.end()
            if not self._stopped.is_set():
                _LOG.warning("A worker process ended with status %s. Starting another.", status)

    def _give_up_if_there_is_no_worker(self) -> None:
        with self._changed:
            if not self._ready:
                for job in self._waiting:
                    job.fail(JobLostError(NO_WORKER))
                self._waiting = []

    def _take_a_job(self, worker: Worker) -> Job:
        with self._changed:
            while worker.is_alive and not self._stopped.is_set():
                self._drop_the_unwanted()
                if job := self._next_in_line():
                    self._waiting.remove(job)
                    self._running.append(job)
                    job.begun_at = time.monotonic()
                    return job
                self._changed.wait(timeout=1)
        raise WorkerGoneError

    def _see_through(self, job: Job, worker: Worker) -> None:
        """Unless the job has ended by then, it goes back to the queue."""
        try:
            worker.wait_until_ready(
                self._patience.with_a_start
            )  # One that died while idle is not to cost a job.
            self._work_out(job, worker)
        finally:
            with self._changed:
                self._running.remove(job)
                job.begun_at = job.steps = None
                if not job.outcome.done():
                    self._waiting.append(job)
                self._changed.notify_all()

    def _work_out(self, job: Job, worker: Worker) -> None:
        try:
            if (call := job.call) is None:
                return
            worker.send(words.JOB, _pickled(call))
            word, content = self._follow(job, worker)
            if word == words.DONE:
                job.succeed(pickle.loads(content))
            elif word == words.FAILED:
                job.fail(_error_from(*content))
        except WorkerGoneError:
            if job.begun_at is not None:
                job.fail(JobLostError(KILLED))
            raise
        except Exception as error:  # The job or its result does not survive pickling.
            job.fail(error)

    def _follow(self, job: Job, worker: Worker) -> words.Message:
        """Until the worker's last word on the job."""
        while not self._is_to_stop(job):
            word, content = worker.receive(_TICK)
            if word == words.PROGRESS:
                _pass_on(job, *content)
            elif word:
                return word, content
        return self._interrupt(worker)

    def _interrupt(self, worker: Worker) -> words.Message:
        """Returns its last word on the job, which may have been done meanwhile."""
        deadline = time.monotonic() + self._patience.with_the_interrupted
        while time.monotonic() < deadline:
            worker.send(words.INTERRUPT)
            word, content = worker.receive(_TICK)
            if word and word != words.PROGRESS:
                return word, content
        raise WorkerGoneError

    def _is_to_stop(self, job: Job) -> bool:
        with self._changed:
            self._drop_the_unwanted()
            if self._must_make_way(job):
                long = min(self._patience.of_a_first_screen, self._patience.of_other_jobs)
                job.made_way, job.begun_at = _seconds_run(job) >= long, None
            if job.made_way or _seconds_run(job) >= self._patience.of_other_jobs:
                self.staff(extra=1)
            return job.outcome.done() or job.begun_at is None


def _place_in_line(job: Job) -> tuple[bool, float]:
    goes_first = job.urgent and not job.made_way
    return not goes_first, job.asked_at


def _seconds_run(job: Job) -> float:
    return 0.0 if job.begun_at is None else time.monotonic() - job.begun_at


def _pickled(call: object) -> bytes:
    try:
        return pickle.dumps(call, pickle.HIGHEST_PROTOCOL)
    except RuntimeError:  # Another thread added a lazy value to the arguments meanwhile.
        return pickle.dumps(call, pickle.HIGHEST_PROTOCOL)


def _pass_on(job: Job, kind: str, content: bytes) -> None:
    try:
        job.note(kind, pickle.loads(content))
    except Exception as error:
        job.fail(error)


def _error_from(content: bytes, places: str) -> BaseException:
    error = pickle.loads(content)
    if isinstance(error, MemoryError):
        return JobLostError(KILLED)
    error.__cause__ = WorkerTraceback(places)
    return error


CREW = Crew("reliability_app.render.warm:prepare")
