"""`demandlife fit` on 24 groups with 8 failure modes, in turns with the same units pooled.

python -m benchmarks.groups_and_modes [--turns N] [--checkout CHECKOUT]
"""

import argparse
import os
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import NamedTuple

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
GROUPS, MODES, UNITS_EACH = 24, 8, 100


class Fleet(NamedTuple):
    spread_of_scales: float
    """The standard deviation of the log of a group's scale."""
    group_shapes: tuple[float, float]
    mode_shapes: tuple[float, float]
    """A β is the product of a group's and a mode's, each spread evenly between these ends."""

    def table(self, seed: int = 1) -> pd.DataFrame:
        """About 70% of the units have failed, in all modes about equally often."""
        rng, group = np.random.default_rng(seed), np.repeat(np.arange(GROUPS), UNITS_EACH)
        scale = 600 * np.exp(self.spread_of_scales * rng.standard_normal(GROUPS))[group, None]
        beta = np.outer(
            np.linspace(*self.group_shapes, GROUPS)[group], np.linspace(*self.mode_shapes, MODES)
        )
        lives = np.ceil(scale * MODES ** (1 / beta) * rng.weibull(beta))
        life, age = lives.min(axis=1), np.ceil(rng.uniform(0, 2000, len(group)))
        modes = [f"M{k + 1}" for k in lives.argmin(axis=1)]
        return pd.DataFrame(
            {
                "demands": np.minimum(life, age).astype(int),
                "failed": (life <= age).astype(int),
                "group": [f"G{k + 1:02}" for k in group],
                "mode": np.where(life <= age, modes, ""),
            }
        )


FLEETS = {
    "Nothing differs": Fleet(0.0, (1, 1), (2, 2)),
    "Groups differ in scale": Fleet(0.4, (1, 1), (2, 2)),
    "Groups differ in scale and shape": Fleet(0.4, (0.8, 3.5), (1, 1)),
    "Groups differ in scale, and modes in shape": Fleet(0.4, (1, 1), (0.8, 4)),
}
OUTPUTS = {"Text": [], "JSON": ["--json"]}


def cost_of(checkout: Path, path: Path, flags: list[str]) -> tuple[float, float]:
    """The command's processor time in seconds, and its peak memory in MB."""
    command = [sys.executable, "-m", "reliability_app.cli", "fit", str(path), "--horizon", "200"]
    env = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command + flags, stdout=subprocess.DEVNULL, cwd=checkout, env=env) as run:
        _, status, usage = os.wait4(run.pid, 0)
    if status:
        raise RuntimeError(f"The command failed on {path.name}.")
    bytes_each = 1 if sys.platform == "darwin" else 1024
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss * bytes_each / 1e6


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turns", type=int, default=3)
    parser.add_argument("--checkout", type=Path, default=ROOT, help="time this one instead")
    args = parser.parse_args()
    print("| Fleet | Output | Time | Pooled | Ratio | Peak memory |")
    with tempfile.TemporaryDirectory() as folder:
        files = Path(folder, "apart.csv"), Path(folder, "pooled.csv")
        for name, fleet in FLEETS.items():
            table = fleet.table()
            table.to_csv(files[0], index=False)
            table[["demands", "failed"]].to_csv(files[1], index=False)
            for output, flags in OUTPUTS.items():
                turns = [
                    [cost_of(args.checkout, f, flags) for f in files] for _ in range(args.turns)
                ]
                (apart, pooled), (memory, _) = np.array(turns).T
                times = f"{median(apart):.1f} s | {median(pooled):.1f} s"
                cells = f"{times} | {median(apart / pooled):.1f} | {memory.max():.0f} MB"
                print(f"| {name} | {output} | {cells} |", flush=True)


if __name__ == "__main__":
    main()
