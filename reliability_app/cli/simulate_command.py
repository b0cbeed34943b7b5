"""demandlife simulate EXPERIMENT"""

import argparse
import sys
from contextlib import nullcontext
from dataclasses import fields
from pathlib import Path
from typing import Any, get_args

from reliability_core import Weibull1
from reliability_core.simulation.comparison import Comparison, Ratios
from reliability_core.simulation.experiment import Scheme
from reliability_core.simulation.planning import Planning
from reliability_core.simulation.recovery import Recovery

_EXPERIMENTS: dict[str, tuple[Any, str]] = {
    "comparison": (Comparison, "W1 against the continuous Weibull, on the paper's grid"),
    "table1": (Ratios, "ζ/α of Inverse Pólya fits to discretised Weibull samples"),
    "recovery": (Recovery, "how well each model follows a known hazard"),
    "planning": (Planning, "the chance of detecting ageing, and the precision of B10"),
}


def configure(parser: argparse.ArgumentParser) -> None:
    experiments = parser.add_subparsers(title="experiments", required=True)
    for name, (kind, purpose) in _EXPERIMENTS.items():
        one = experiments.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        one.set_defaults(run=run, kind=kind)
        one.add_argument("--samples", type=int, default=kind.samples, help="per cell (%(default)s)")
        one.add_argument("--seed", type=int, default=0)
        one.add_argument("--workers", type=int, default=-1, help="processes (one for each core)")
        one.add_argument("--out", type=Path, metavar="FILE.csv", help="instead of standard output")
        if hasattr(kind, "scheme"):
            one.add_argument(
                "--censoring", dest="scheme", choices=get_args(Scheme), default="fixed"
            )
        if kind is Planning:
            one.add_argument("--eta", type=float, required=True, help="of the true W1 model")
            one.add_argument("--beta", type=float, required=True, help="of the true W1 model")
            one.add_argument("--units", type=int, required=True, help="in the fleet")
            one.add_argument("--length", type=int, required=True, help="of a record, at most")
            one.add_argument("--target", type=float, help="chance of detection, to find the units")


def run(args: argparse.Namespace) -> None:
    given = vars(args) | ({"model": Weibull1(args.eta, args.beta)} if args.kind is Planning else {})
    experiment = args.kind(**{f.name: given[f.name] for f in fields(args.kind) if f.name in given})
    if args.workers == 0:
        raise ValueError("--workers must be at least 1.")
    # Opened first, so that a bad path fails at once, but emptied only when there is a result.
    with args.out.open("a", encoding="utf-8") if args.out else nullcontext() as file:
        table = experiment.run(args.workers, _progress)
        if file and args.out.is_file():  # A pipe or a device cannot be emptied.
            file.truncate(0)
        table.to_csv(file or sys.stdout, index=False, lineterminator="\n")


def _progress(done: int, total: int) -> None:
    if sys.stderr.isatty():
        print(
            f"\r{done} of {total} cells",
            end="\n" if done == total else "",
            file=sys.stderr,
            flush=True,
        )
    elif done * 10 // total > (done - 1) * 10 // total:
        print(f"{done} of {total} cells", file=sys.stderr, flush=True)
