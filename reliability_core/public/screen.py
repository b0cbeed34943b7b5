"""`screen`: which of many kinds of part are wearing out."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from reliability_core import arguments
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData
from reliability_core.data.recording import Ended, Rounding
from reliability_core.prediction.questions import Questions
from reliability_core.screening.overview import PlantOverview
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

    Returns:
        A row for each part, indexed by its name. Those that are flagged come first. The columns are
        `flagged`, `verdict`, `units`, `failures`, `beta`, `beta_low`, `beta_high`, `b10`,
        `b10_extrapolated`, `expected`, `spares`, `note`, and `first_estimates`, which names those
        that `analyse(data.parts[name])` and its predictions may give otherwise. `attrs` holds the
        `headline`, the `horizon` or `years`, and the `warnings`.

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
    return as_frame(PlantOverview(findings, replace(asked, service_level=service_level)))


def as_frame(overview: PlantOverview) -> pd.DataFrame:
    import pandas as pd

    table = pd.DataFrame([row.record() for row in overview.rows]).set_index("part")
    figures = ["beta", "beta_low", "beta_high", "b10", "expected"]
    table = table.astype(dict.fromkeys(figures, float))
    table.attrs = overview.summary() | {"warnings": [notice.text for notice in overview.notices]}
    return table
