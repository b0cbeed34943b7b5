"""The command line of a benchmark that has several studies."""

import argparse
from collections.abc import Callable


def run_the_study_named(
    studies: dict[str, Callable[[argparse.Namespace], None]], description: str | None, samples: int
) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("study", choices=list(studies))
    parser.add_argument("--samples", type=int, default=samples)
    parser.add_argument("--seed", type=int, default=1000)
    parser.add_argument("--rows", type=int, nargs="*")
    parser.add_argument("--workers", type=int, default=2)
    args = parser.parse_args()
    studies[args.study](args)
