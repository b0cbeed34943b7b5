"""On loopback: 30 visitors with their own data while one more simulates, then 200 uploads.

python -m benchmarks.load [--against CHECKOUT]

With another checkout, such as a release, the same room is held there too.
"""

import argparse
import os
import threading
import time
from collections import defaultdict
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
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


def own_data(k: int) -> tuple[str, bytes, list[str]]:
    """A file unlike any other visitor's, and what its pages must say."""
    data = Planning(rc.Weibull1(300, 2.3), 400 + k, 125, "random", seed=k).sample()
    beta = number(rc.fit(rc.Weibull1, data).model.beta)
    return f"fleet{k}.csv", sample_csv(data), [f"fleet{k}.csv: {400 + k} units", f" {beta}"]


def megabytes(server: Server) -> float:
    processes = [server.process, *server.process.children(recursive=True)]
    return sum(process.memory_info().rss for process in processes) / 1e6


def workshop(server: Server, spread: float) -> None:
    times, over, peak = defaultdict(list), threading.Event(), [0.0]
    files = [own_data(k) for k in range(VISITORS)]

    opened = threading.Barrier(1 if spread else VISITORS, timeout=300)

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
            list(pool.map(visit, range(VISITORS)))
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
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path, metavar="CHECKOUT")
    parser.add_argument("--only-the-room", action="store_true")
    args = parser.parse_args()
    for checkout in filter(None, (ROOT, args.against)):
        with started(checkout) as server:
            workshop(server, 0)
    for work in () if args.only_the_room else (lambda server: workshop(server, 90), uploads):
        with started(ROOT) as server:
            work(server)


if __name__ == "__main__":
    main()
