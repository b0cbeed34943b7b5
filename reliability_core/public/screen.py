"""`screen`: which of many kinds of part are wearing out."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from reliability_core import arguments
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended, Rounding
from reliability_core.prediction.questions import Questions
from reliability_core.screening.overview import PartRow, PlantOverview
from reliability_core.screening.plant import PlantFindings, with_parts

if TYPE_CHECKING:
    import pandas as pd


def screen(
    data: LifeData,
    *,
    horizon: float | None = None,
    years: float | None = None,
    service_level: float = 0.95,
    level: float = 0.95,
    step: float | None = None,
    rounding: Rounding = "up",
    ended: Ended = "unknown",
    seed: int = 0,
    figures: bool = True,
    workers: int | None = None,
) -> pd.DataFrame:
    """Rank the kinds of part, and flag those that are shown to be wearing out.

    Args:
        data: With a part column, as from `read_life_data`. Without one, the groups are screened.
        horizon: How many demands to look ahead. It defaults to a round number on the scale of the
            median part.
        years: Or how far in calendar time, where the data give the units' usage.
        service_level: The chance with which the spares must suffice.
        level: Of the intervals and the verdicts. Flags have a false discovery rate of 5%.
        step: As for `analyse`, like the next three.
        rounding: How ages were rounded to that step.
        ended: Why the records did.
        seed: Of every random draw.
        figures: Without them, only `flagged`, `units` and `failures` are given, many times sooner.
        workers: The processes to spread the parts over. -1 uses every core. By default there is
            one, or what joblib's `parallel_config` says, which can name a Dask cluster.

    Returns:
        A row for each part, indexed by its name. Those that are flagged come first. The columns are
        `flagged`, `verdict`, `units`, `failures`, `beta`, `beta_low`, `beta_high`, `b10`,
        `b10_extrapolated`, `expected`, `spares`, `planned`, `borrows` and `note`. They are those of
        `analyse(data.parts[name])` and its predictions, so `first_estimates` is always empty.
        `attrs` holds the `headline`, the `horizon` or `years`, and the `warnings`.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: The data name no parts or groups, or an argument is out of range.

    Example:
        >>> parts = rc.screen(rc.load_example("synthetic_plant"), horizon=500)
        >>> bool(parts.loc["Fuel injector", "flagged"]), parts.loc["Fuel injector", "verdict"]
        (True, 'ageing')
    """
    arguments.require_type("data", data, LifeData, "a LifeData, as from read_life_data")
    if years is not None and horizon is not None:
        raise ValueError("Give the horizon in demands or in years, and not both.")
    setup = Setup.of(
        {"level": level, "step": step, "rounding": rounding, "ended": ended, "seed": seed}
    )
    findings = PlantFindings(with_parts(data), setup)
    asked = Questions.usual(findings).changed({"horizon": horizon, "years": years})
    overview = PlantOverview(findings, replace(asked, service_level=service_level), workers)
    if figures:
        return as_frame(overview)
    return as_frame(overview, overview.flags_alone)[["flagged", "units", "failures"]]


def as_frame(overview: PlantOverview, rows: list[PartRow] | None = None) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame([row.record() for row in rows or overview.rows]).set_index("part")
    figures = ["beta", "beta_low", "beta_high", "b10", "expected", "planned"]
    table = table.astype(dict.fromkeys(figures, float))
    table.attrs = overview.summary() | {"warnings": [notice.text for notice in overview.notices]}
    return table
