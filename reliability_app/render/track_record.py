"""The document of a backtest: forecasts from earlier dates, against what followed."""

from functools import partial

from reliability_app.render.blocks import Block, Chart, Checks, Paragraph, Section, TextTable
from reliability_app.render.charts.ahead import track_record_chart
from reliability_core.prediction.track_record import PastForecast, TrackRecord
from reliability_core.wording import number, percent

TITLE = "Would it have been right?"


def document(record: TrackRecord | None, in_brief: bool) -> list[Block]:
    """`in_brief`, a summary leaves out the table."""
    if record is None:
        return []
    build = partial(blocks, in_brief=in_brief)
    return [Checks(record.notices), Section("track_record", TITLE, build, record, in_summary=True)]


def blocks(record: TrackRecord, in_brief: bool = False) -> list[Block]:
    said = Paragraph(record.text, record.headline)
    if not record.forecasts:
        return [said]
    alt = "Each earlier forecast with its range, the failures that followed, and the count before"
    columns = ["From", "Expected", f"{percent(record.level)} range", "What followed", "Last period"]
    table = TextTable(TITLE, columns, [*map(_row, record.forecasts)], is_detail=in_brief)
    return [said, Chart("Track record", alt, track_record_chart, record), table]


def _row(past: PastForecast) -> list[str]:
    missed = "" if past.held else ", above" if past.actual > past.high else ", below"
    likely = f"{past.low:,} to {past.high:,}"
    return [
        past.origin,
        number(past.expected),
        likely,
        f"{past.actual:,}{missed}",
        f"{past.naive:,}",
    ]
