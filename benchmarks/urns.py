"""The growing urns beside the IPD and W1, on known hazards and on published data.

python -m benchmarks.urns [FOLDER OF CSV FILES]
"""

import sys
from pathlib import Path

import reliability_core as rc
from reliability_core.models import FAMILIES
from reliability_core.simulation.recovery import MODELS, SHAPES, Recovery, summary


def main() -> None:
    labels = " | ".join(FAMILIES[key].label for key in MODELS)
    scores = summary(Recovery().run(workers=-1))
    print(f"| True hazard | {labels} |")
    for shape, part in scores.groupby("shape", sort=False):
        cells = [f"{row.error:.1%} ({row.aic_less_w1:+.1f})" for row in part.itertuples()]
        print(f"| {SHAPES[shape]} | {' | '.join(cells)} |")
    print(f"Fits with no estimate: {scores['no_estimate'].sum()}\n")

    print(f"| Data, AIC less W1's | Failures | {labels} | Recommended |")
    for path in sorted(Path(sys.argv[1]).glob("*.csv")) if len(sys.argv) > 1 else ():
        data = rc.read_life_data(path)
        fits = {key: rc.fit(FAMILIES[key], data) for key in MODELS}
        cells = [f"{fit.aic - fits['weibull1'].aic:+.1f}" for fit in fits.values()]
        chosen = rc.analyse(data).recommendation
        verdict = f"{chosen.model}{', rejected' if chosen.adequate is False else ''}"
        print(f"| {path.stem} | {data.failures} | {' | '.join(cells)} | {verdict} |", flush=True)


if __name__ == "__main__":
    main()
