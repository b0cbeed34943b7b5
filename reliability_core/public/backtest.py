"""`backtest`: the track record of the forecast, as a table."""

from __future__ import annotations

from dataclasses import fields
from typing import TYPE_CHECKING

from reliability_core.prediction.track_record import PastForecast, track_record
from reliability_core.public.analysis import Analysis
from reliability_core.public.predictions import answers_of, predict

if TYPE_CHECKING:
    import pandas as pd


def backtest(
    analysis: Analysis,
    *,
    horizon: float | None = None,
    years: float | None = None,
    model: str | None = None,
    for_group: str | None = None,
) -> pd.DataFrame:
    """Forecast from up to eight earlier dates, with the records as they then stood.

    The dates are a horizon apart, counted back from the end of the records. Each forecast comes
    from a fresh analysis under the same settings, so this takes up to eight times as long as one.

    Args:
        analysis: As from `analyse`, of dated records of one kind of part.
        horizon: How many demands to look ahead. It is turned into calendar time at the units'
            present usage. Without this or `years`, it is that of `predict`.
        years: How far to look ahead in calendar time, in place of `horizon`.
        model: The key of a model to trust alone.
        for_group: The name of one group to forecast for.

    Returns:
        A row for each forecast: its `origin` and the day `until` which it ran, what was `expected`
        with its `low` and `high`, the `actual` count, the `naive` count of the period before, and
        whether the range `held`. Its `attrs` have the rest of the JSON's `backtest`.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: An argument is out of range, or the records are not dated.

    Example:
        >>> diesels = rc.analyse(rc.load_example("synthetic_diesel_log"))
        >>> rc.backtest(diesels, years=4)[["origin", "actual", "held"]].to_numpy().tolist()
        [['2016-12-26', 8, True], ['2020-12-26', 21, True]]
    """
    import pandas as pd

    asked = predict(analysis, horizon=horizon, years=years, model=model, for_group=for_group)
    found = track_record(answers_of(asked)).to_dict()
    columns = [*(field.name for field in fields(PastForecast)), "held"]
    table = pd.DataFrame(found.pop("forecasts"), columns=columns)
    table.attrs = found
    return table
