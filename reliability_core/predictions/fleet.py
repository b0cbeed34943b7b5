"""The failures to come among the units still running."""

from dataclasses import dataclass

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import still_running
from reliability_core.decisions.forecast import Forecast, expected_among
from reliability_core.predictions.basis import Basis, Spread
from reliability_core.predictions.questions import Questions


@dataclass(frozen=True)
class FleetRow:
    group: str | None
    """None for all units together."""
    model: str
    pooled: bool
    """Whether a group's row rests on the fit of all units, for want of its own."""
    adequate: bool | None
    forecast: Forecast | None
    """None for a group that has no fit and cannot borrow one, because the groups differ."""
    spread: Spread | None
    alone: Forecast | None = None
    """The model's own forecast, where `forecast` also allows for its being wrong."""


def fleet_rows(basis: Basis, asked: Questions) -> list[FleetRow]:
    """A row for each group, by its own model where it has one, and a row for all units."""
    parts = [*basis.findings.groups.items(), (asked.group, basis.findings)]
    return [_row(basis, asked, name, part) for name, part in parts]


def _row(whole: Basis, asked: Questions, group: str | None, part: Findings) -> FleetRow:
    own = part.fits.get(asked.model or part.recommendation.model or "")
    basis = type(whole)(part, own) if own else whole
    key = basis.fit.model.key
    if own is None and (test := whole.findings.group_test) and test.differ:
        return FleetRow(group, key, True, None, None, None)
    fleet, horizon = still_running(part.data), asked.horizon
    counts = basis.forecast(fleet, asked)
    spread = None
    if fleet is not None:
        spread = basis.spread_of(lambda law: expected_among(law, fleet, horizon), True)
    adequate = basis.findings.evidence.tested(key).goodness.adequate
    return FleetRow(
        group, key, own is None, adequate, counts, spread, basis.forecast_alone(fleet, asked)
    )
