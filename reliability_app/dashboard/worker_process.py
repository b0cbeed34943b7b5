"""One worker process: the server's handle on it, and what runs inside it.

The two exchange pickled pairs of a word and its content over two pipes, which the worker
takes off its standard input and output. The first closes however the server ends, and the worker
ends with it.

The pools of `multiprocessing` and joblib do not serve here. They cannot stop one job short of
killing its worker, which takes seconds to replace, and their workers outlive a killed server.
"""

from __future__ import annotations

import _thread
import contextvars
import gc
import logging
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import traceback
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from types import FrameType
from typing import IO, Any

from reliability_core import progress

# The server's words.
ASK_IF_READY, JOB, INTERRUPT = "ask if ready", "job", "interrupt"
# The worker's.
READY, PROGRESS, DONE, FAILED, INTERRUPTED = "ready", "progress", "done", "failed", "interrupted"

Message = tuple[str, Any]

_LOG = logging.getLogger(__name__)
_REUSE_MEMORY = {"MALLOC_MMAP_THRESHOLD_": "32000000", "MALLOC_TRIM_THRESHOLD_": "64000000"}
"""Else glibc hands each freed array back to the system, and fresh pages are slow to get."""


class WorkerGoneError(Exception):
    """The process has ended."""


class WorkerTraceback(Exception):
    """The cause given to a job's error: where in the worker it arose. It quotes no data."""


class Worker:
    """The server's handle. One thread talks through it, and any may `end` it."""

    def __init__(self, preparation: str) -> None:
        """`preparation` is a function, as "module:name", that the worker calls before any job."""
        path = os.pathsep.join(map(os.path.abspath, sys.path))
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, preparation],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**_REUSE_MEMORY, **os.environ, "PYTHONPATH": path, "OPENBLAS_NUM_THREADS": "1"},
            process_group=0,  # Ctrl+C in the terminal is for the server.
        )
        self._inbox: queue.SimpleQueue[Message | None] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self._process.stdout is not None
        with self._process.stdout as pipe:
            _read_until_closed(pipe, self._inbox.put)
        self._inbox.put(None)

    @property
    def is_alive(self) -> bool:
        return self._process.poll() is None

    def send(self, word: str, content: Any = None) -> None:
        assert self._process.stdin is not None
        try:
            _write(self._process.stdin, word, content)
        except (OSError, ValueError) as error:
            raise WorkerGoneError from error

    def receive(self, seconds: float | None = None) -> Message:
        """The word is empty if nothing came in that time."""
        try:
            message = self._inbox.get(timeout=seconds)
        except queue.Empty:
            return "", None
        if message is None:
            raise WorkerGoneError
        return message

    def wait_until_ready(self, seconds: float) -> None:
        self.send(ASK_IF_READY)
        if not self.receive(seconds)[0]:
            _LOG.warning("A worker process did not answer within %g s.", seconds)
            raise WorkerGoneError

    def end(self) -> int:
        """Returns the exit status."""
        assert self._process.stdin is not None
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()


def _write(pipe: IO[bytes], word: str, content: Any = None) -> None:
    pickle.dump((word, content), pipe, pickle.HIGHEST_PROTOCOL)
    pipe.flush()


def _read_until_closed(pipe: IO[bytes], take: Callable[[Message], None]) -> None:
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            take(pickle.load(pipe))


# From here on, all runs in the worker.


class _Interrupted(BaseException):
    """Not an Exception, so that no job takes it for a fault of its own and carries on."""


class _Service:
    def __init__(self) -> None:
        # What a job prints goes to the log, and not among the messages.
        self._replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
        # On Windows, loading a library can wait for ever on a thread that reads standard input.
        self._orders = os.fdopen(os.dup(sys.stdin.fileno()), "rb")
        with open(os.devnull, "rb") as nothing:
            os.dup2(nothing.fileno(), sys.stdin.fileno())
        self._requests: queue.SimpleQueue[Message] = queue.SimpleQueue()
        self._at_work = self._told_to_stop = False
        signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        try:
            _read_until_closed(self._orders, self._take)
        finally:
            os._exit(0)

    def _take(self, message: Message) -> None:
        self._told_to_stop = message[0] == INTERRUPT
        if self._told_to_stop:
            _thread.interrupt_main()
        else:
            self._requests.put(message)

    def _interrupt(self, _: int, frame: FrameType | None) -> None:
        """The server repeats its word until the job has stopped, so a bad moment can be let go."""
        if self._at_work and self._told_to_stop and not _is_importing(frame):
            self._told_to_stop = False
            raise _Interrupted

    def serve(self) -> None:
        while True:
            if self._answer(*self._requests.get()) != READY:
                gc.collect()  # Nothing of a visitor's data stays here.

    def _answer(self, word: str, content: Any) -> str:
        reply = (READY, None) if word == ASK_IF_READY else self._outcome_of(content)
        _write(self._replies, *reply)
        return reply[0]

    def _outcome_of(self, job: bytes) -> Message:
        try:
            # In a context of its own, an interrupted job leaves no NumPy error state behind.
            return DONE, contextvars.copy_context().run(self._work_out, job)
        except _Interrupted:
            return INTERRUPTED, None
        except Exception as error:
            return FAILED, (_pickled(error), "".join(traceback.format_tb(error.__traceback__)))

    def _pass_on(self, kind: str, content: Any) -> None:
        message = kind, pickle.dumps(content, pickle.HIGHEST_PROTOCOL)
        self._at_work = False  # Half a message would garble all that follow.
        _write(self._replies, PROGRESS, message)
        self._at_work = True

    def _work_out(self, job: bytes) -> bytes:
        progress.LISTENER.set(self._pass_on)
        try:
            self._at_work = True
            function, arguments = pickle.loads(job)
            return pickle.dumps(function(*arguments), pickle.HIGHEST_PROTOCOL)
        finally:
            self._at_work = False


def _is_importing(frame: FrameType | None) -> bool:
    """A library that is left half imported may never import again."""
    files = (each.f_code.co_filename for each, _ in traceback.walk_stack(frame))
    return any("importlib._bootstrap" in file for file in files)


def _pickled(error: Exception) -> bytes:
    """Or else its name, if it would not arrive whole."""
    try:
        pickle.loads(content := pickle.dumps(error))
    except Exception:
        return pickle.dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return content


def _volunteer_to_be_killed() -> None:
    """When memory runs out, Linux is to end a worker and not the server."""
    with suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def _main(preparation: str) -> None:
    service = _Service()
    _volunteer_to_be_killed()
    module, name = preparation.split(":")
    getattr(import_module(module), name)()
    gc.freeze()
    service.serve()


if __name__ == "__main__":
    try:
        _main(sys.argv[1])
    except BrokenPipeError:
        os._exit(0)
