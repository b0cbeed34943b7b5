"""The failures to come among the units still running."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from reliability_core.analysis.findings import Findings
from reliability_core.data.life_data import LifeData, still_running
from reliability_core.decisions.failure_count import Counts, total_of
from reliability_core.decisions.forecast import Forecast, expected_among, summarised
from reliability_core.prediction.averaged import FromDraws
from reliability_core.prediction.basis import Basis, Spread
from reliability_core.prediction.combined import counts_by_mode, default_basis
from reliability_core.prediction.informed import WithKnowledge, informed_basis
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.watch_list import WatchList, watch_list


@dataclass(frozen=True)
class FleetRow:
    group: str | None
    """None for all units together."""
    model: str
    pooled: bool
    """Whether a group's row rests on what other units show, for want of failures of its own."""
    adequate: bool | None
    forecast: Forecast
    spread: Spread | None
    alone: Forecast | None = None
    """The model's own forecast, where `forecast` also allows for its being wrong."""
    sum_of: str | None = None
    """Either "groups" or "modes", if the row combines those."""


@dataclass(frozen=True)
class ModeRow:
    expected: float
    low: int
    high: int
    share: float
    """Of all the failures expected."""


@dataclass(frozen=True)
class Fleet:
    """`running` holds the same units as the basis, but without any mode having been set aside."""

    basis: Basis
    running: Findings
    asked: Questions

    def rows(self) -> list[FleetRow]:
        """A row for each group, and one for all units."""
        parts = self._groups()
        rows = [self._row(name, *part) for name, part in parts.items()]
        if self.basis.findings.groups_differ:
            return [*rows, self._sum(rows, list(parts.values()))]
        return [*rows, self._row(self.asked.group, self.basis, still_running(self.running.data))]

    def total(self) -> Forecast:
        if self.basis.findings.groups_differ:
            return self.rows()[-1].forecast
        return self.basis.forecast(still_running(self.running.data), self.asked)

    def watch_list(self) -> WatchList:
        """Where the groups differ, each unit's risk is that of its own."""
        groups = self.running.groups
        own = dict.fromkeys(groups, self.basis)
        if self.basis.findings.groups_differ:
            own = {name: basis for name, (basis, _) in self._groups().items()}
        parts: dict[str | None, tuple[Basis, LifeData]]
        parts = {name: (own[name], part.data) for name, part in groups.items()}
        return watch_list(parts or {self.asked.group: (self.basis, self.running.data)}, self.asked)

    def modes(self, total: Forecast) -> dict[str, ModeRow]:
        """How the expected failures fall among the modes."""
        findings = self.basis.findings
        if not findings.modes or not total.expected:
            return {}
        whole = (self.basis, still_running(self.running.data))
        found: dict[str, list[Counts]] = {name: [] for name in findings.modes}
        for basis, fleet in self._groups().values() if findings.groups_differ else [whole]:
            if fleet is not None:
                for name, counts in self._split(basis, fleet).items():
                    found[name].append(counts)
        sums = {
            name: total_of(parts, findings.population.seed)
            for name, parts in found.items()
            if parts
        }
        scale = total.expected / sum(counts.expected for counts in sums.values())
        rows = {}
        for name, counts in sorted(sums.items(), key=lambda item: -item[1].expected):
            own = summarised(counts.scaled(scale), findings.confidence, self.asked.service_level)
            rows[name] = ModeRow(own.expected, own.low, own.high, own.expected / total.expected)
        return rows

    def _split(self, basis: Basis, fleet: LifeData) -> dict[str, Counts]:
        """A group with under two modes of its own shares its failures as they fell so far."""
        if basis.findings.modes:
            return counts_by_mode(basis.findings, fleet, self.asked.horizon)
        seen = basis.findings.data if basis.findings.data.failures else self.basis.findings.data
        counts = basis.counts(fleet, self.asked.horizon)
        return {
            name: counts.scaled(part.failures / seen.failures) for name, part in seen.modes.items()
        }

    def _groups(self) -> dict[str, tuple[Basis, LifeData | None]]:
        return {
            name: (self._basis_of(name, part), still_running(self.running.groups[name].data))
            for name, part in self.basis.findings.groups.items()
        }

    def _basis_of(self, name: str, part: Findings) -> Basis:
        whole, named = self.basis, self.asked.model
        if isinstance(whole, WithKnowledge) and not whole.findings.groups_differ:
            return whole
        if isinstance(whole, WithKnowledge) and (own := informed_basis(part)):
            return own
        if named and named in part.fits:
            return Basis(part, part.fits[named])
        if not whole.findings.groups_differ and (named or not part.recommendation.model):
            return whole
        if whole.findings.groups_differ and (lent := whole.findings.population.groups.lent(name)):
            return FromDraws(part, whole.fit, lent)
        return default_basis(part, whole.fit)

    def _row(self, group: str | None, basis: Basis, fleet: LifeData | None) -> FleetRow:
        findings, key, horizon = basis.findings, basis.fit.model.key, self.asked.horizon
        spread = None
        if repaired := basis.repaired(fleet, horizon):
            spread = basis.spread_of(repaired.expected, True)
        elif fleet is not None:
            spread = basis.spread_of(lambda law: expected_among(law, fleet, horizon), True)
        own = not isinstance(basis, FromDraws)
        adequate = findings.evidence.tested(key).goodness.adequate if own else None
        by_modes = not own and "modes" in (basis.shapes or {})
        borrowed = not (own or by_modes or isinstance(basis, WithKnowledge))
        pooled = group != self.asked.group and (basis is self.basis or borrowed)
        forecast, alone = basis.forecast(fleet, self.asked), basis.forecast_alone(fleet, self.asked)
        return FleetRow(
            group, key, pooled, adequate, forecast, spread, alone, "modes" if by_modes else None
        )

    def _sum(self, rows: list[FleetRow], parts: list[tuple[Basis, LifeData | None]]) -> FleetRow:
        findings = self.basis.findings
        counts = [basis.counts(fleet, self.asked.horizon) for basis, fleet in parts]
        total = total_of(counts, findings.population.seed)
        forecast = summarised(total, findings.confidence, self.asked.service_level)
        # A group's own row may be wider than its draws. The whole needs no less than that.
        medians = np.array([part.quantile(0.5) for part in counts])
        own = np.array([(row.forecast.high, row.forecast.spares) for row in rows])
        high, spares = (own + (medians.sum() - medians)[:, None]).max(axis=0).tolist()
        forecast = replace(
            forecast, high=max(forecast.high, high), spares=max(forecast.spares, spares)
        )
        adequate = False if any(row.adequate is False for row in rows) else None
        return FleetRow(
            None, self.basis.fit.model.key, False, adequate, forecast, None, None, "groups"
        )
