"""A shared server, on loopback.

python -m benchmarks.load [--against CHECKOUT] [--only PART ...]

room        30 visitors with their own data act in the same instant, while one more simulates
neighbours  a six-row upload, alone and beside visitors whose work is slow
workshop    the same 30 visitors arrive over 90 s
uploads     200 uploads in one session

With another checkout, such as a release, the room is held there too, and Predict is compared.
"""

import argparse
import os
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path

import numpy as np

import reliability_core as rc
from benchmarks.visitor import Visitor
from reliability_app.render.exports import sample_csv
from reliability_core.simulation.planning import Planning
from reliability_core.wording import number
from tests.live import ROOT, Server, free_port, serve, streamlit_command

VISITORS, UPLOADS = 30, 200
_SECONDS_TO_START = 15
_SECONDS_TO_CALM_DOWN = 5
_ROUNDS = 3


def own_data(k: int) -> tuple[str, bytes, list[str]]:
    """A file unlike any other visitor's, and what its pages must say."""
    data = Planning(rc.Weibull1(300, 2.3), 400 + k, 125, "random", seed=k).sample()
    beta = number(rc.fit(rc.Weibull1, data).model.beta)
    return f"fleet{k}.csv", sample_csv(data), [f"fleet{k}.csv: {400 + k} units", f" {beta}"]


def megabytes(server: Server) -> float:
    processes = [server.process, *server.process.children(recursive=True)]
    return sum(process.memory_info().rss for process in processes) / 1e6


def workshop(server: Server, spread: float) -> np.ndarray:
    """Returns each visitor's seconds to the end of Predict."""
    times, over, peak = defaultdict(list), threading.Event(), [0.0]
    files = [own_data(k) for k in range(VISITORS)]

    opened, failed = threading.Barrier(1 if spread else VISITORS, timeout=300), threading.Event()

    def visit(k: int) -> None:
        name, content, phrases = files[k]
        time.sleep(spread * k / VISITORS)
        with closing(Visitor(server)) as visitor:
            times["open"].append(visitor.run())
            opened.wait()
            times["upload"].append(visitor.upload(name, content))
            visitor.require(*phrases)
            opened.wait()
            times["Predict"].append(visitor.run(page="predict"))
            visitor.require(phrases[0])
            times["back to Analyse"].append(visitor.run())
            visitor.require(*phrases)
            peak[0] = max(peak[0], megabytes(server))

    def visit_or_release_the_others(k: int) -> None:
        """So that the error which ends the run is the one that caused it."""
        try:
            visit(k)
        except threading.BrokenBarrierError:
            if not failed.is_set():
                raise
        except Exception:
            failed.set()
            opened.abort()
            raise

    def simulate() -> None:
        for _ in range(100):
            if not over.is_set():
                with closing(Visitor(server)) as visitor:
                    run = visitor.run(page="simulate", query="experiment=Discrete+or+continuous")
                    visitor.require("Synthetic data from seed")
                    times["simulation"].append(run)

    with ThreadPoolExecutor(VISITORS + 1) as pool:
        simulating = pool.submit(simulate)
        try:
            list(pool.map(visit_or_release_the_others, range(VISITORS)))
        finally:
            over.set()
        simulating.result()
    print(f"\n{VISITORS} visitors arriving over {spread:.0f} s: peak memory {peak[0]:.0f} MB")
    for step, pairs in times.items():
        first, whole = np.array(pairs).T
        chart = f"; first chart {np.median(first):.1f} s, slowest {first.max():.1f} s"
        print(
            f"  {step}: median {np.median(whole):.1f} s, slowest {whole.max():.1f} s{chart}",
            flush=True,
        )
    return np.array(times["Predict"])[:, 1]


def room(against: Path | None) -> None:
    """The checkouts take turns, so that a change in the machine's speed falls on both."""
    waits = defaultdict(list)
    for _ in range(_ROUNDS if against else 1):
        for checkout in filter(None, (ROOT, against)):
            print(f"\n{checkout}", end="")
            with started(checkout) as server:
                waits[checkout].append(workshop(server, 0))
    if against:
        print(f"\nPredict, as the median of {_ROUNDS} rounds. The target is a ratio of 0.5.")
        for name, summary in (("median", np.median), ("slowest", np.max)):
            own, other = (np.median(summary(waits[each], axis=1)) for each in (ROOT, against))
            print(f"  {name} visitor: {own:.1f} s against {other:.1f} s, ratio {own / other:.2f}")


def slow_file(seed: int) -> bytes:
    """Few rows, but 30 groups with 10 failure modes, each of its own shape."""
    rng, rows = np.random.default_rng(seed), ["demands,status,group,mode"]
    for group in range(30):
        shapes = np.linspace(0.7, 4, 10) * rng.uniform(0.6, 1.6)
        lives = np.ceil(rng.uniform(500, 3000) * rng.weibull(shapes, (200, 10)) * 3 ** (2 / shapes))
        ends = rng.integers(300, 4000, len(lives))
        for life, mode, end in zip(lives.min(axis=1), lives.argmin(axis=1), ends, strict=True):
            failed = f"{life:.0f},failed,G{group},M{mode}"
            rows.append(failed if life <= end else f"{end},running,G{group},")
    return "\n".join(rows).encode()


def six_rows(server: Server) -> list[float]:
    """Seconds from the upload to the end of the page, for each of a few newcomers."""
    waits = []
    for k in range(5):
        content = f"demands,status\n{40 + k},F\n70,F\n90,F\n110,F\n120,S\n150,S\n".encode()
        with closing(Visitor(server)) as visitor:
            visitor.run()
            waits.append(visitor.upload("six.csv", content)[1])
            visitor.require("six.csv: 6 units")
    return waits


def slow_neighbour(server: Server, seed: int) -> Visitor:
    """One who has opened Predict on a slow file, and has its fields on the screen."""
    visitor = Visitor(server)
    visitor.run()
    visitor.ask(visitor.hand_over("slow.csv", slow_file(seed)), page="predict")
    visitor.read(until=lambda element: element.number_input.label.startswith("Look ahead"))
    visitor.require("slow.csv: 6,000 units")
    return visitor


def is_still_waiting(visitor: Visitor) -> bool:
    try:
        visitor.read(seconds=0.2)
    except TimeoutError:
        return True
    return False


def neighbours(server: Server) -> None:
    """The wait alone is taken afresh before each trial, since the machine's speed drifts."""

    def compare(situation: str, waits: list[float], alone: float) -> None:
        middle, slowest = np.median(waits), max(waits)
        print(
            f"  {situation}: alone {alone:.2f} s; median {middle:.2f} s, ratio "
            f"{middle / alone:.1f}; slowest {slowest:.2f} s, ratio {slowest / alone:.1f}",
            flush=True,
        )

    def wait_alone() -> float:
        time.sleep(_SECONDS_TO_CALM_DOWN)
        return float(np.median(six_rows(server)))

    print("\nA six-row upload. The target is a ratio of at most 3.")
    alone = wait_alone()
    with closing(slow_neighbour(server, 0)) as leaving:
        for horizon in (200, 300, 400):
            leaving.ask(leaving.enter("Look ahead", horizon), page="predict")
            time.sleep(1)
    compare("after one changed the horizon three times and left", six_rows(server), alone)
    for number_busy in (1, 4):
        alone = wait_alone()
        with ThreadPoolExecutor(number_busy) as pool:
            busy = list(pool.map(partial(slow_neighbour, server), range(number_busy)))
        waits = six_rows(server)
        waiting = sum(map(is_still_waiting, busy))
        compare(f"beside {number_busy} on slow files ({waiting} busy throughout)", waits, alone)
        for visitor in busy:
            visitor.close()
    print(f"  memory at the end: {megabytes(server):.0f} MB")


def uploads(server: Server) -> None:
    with closing(Visitor(server)) as visitor:
        visitor.run()
        for k in range(1, UPLOADS + 1):
            name, content, phrases = own_data(k)
            visitor.upload(name, content)
            visitor.require(*phrases)
            if k == 1 or k % 25 == 0:
                print(f"After {k} uploads: {megabytes(server):.0f} MB", flush=True)


@contextmanager
def started(checkout: Path) -> Iterator[Server]:
    """As before a workshop: someone has looked at the first page."""
    port, own = free_port(), {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    command = streamlit_command(checkout / "app.py", port)
    with serve(command, port, env=os.environ | own, cwd=checkout) as server:
        with closing(Visitor(server)) as first:
            first.run()
        time.sleep(_SECONDS_TO_START)
        yield server
        if " at\n" in (log := server.log.read_text()) or "Traceback" in log:
            raise SystemExit(log)


def main() -> None:
    alone = {"neighbours": neighbours, "workshop": partial(workshop, spread=90), "uploads": uploads}
    parts = ["room", *alone]
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--only", nargs="+", choices=parts, default=parts, metavar="PART")
    parser.add_argument("--only-the-room", action="store_const", const=["room"], dest="only")
    args = parser.parse_args()
    for part in args.only:
        if part == "room":
            room(args.against)
        else:
            with started(ROOT) as server:
                alone[part](server)


if __name__ == "__main__":
    main()
