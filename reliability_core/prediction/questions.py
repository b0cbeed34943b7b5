"""Questions: what is asked about the future."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date
from numbers import Real
from typing import Any

from reliability_core.analysis.findings import Findings
from reliability_core.arguments import built_in, require_numbers, require_type, wrong
from reliability_core.data.checks import MAX_LIFETIME
from reliability_core.decisions.forecast import require_service_level
from reliability_core.decisions.replacement import require_costs
from reliability_core.errors import Option, OptionError
from reliability_core.lazy import without

KEPT, STOPPED = "kept", "stopped"


@dataclass(frozen=True)
class Questions:
    horizon: float
    age: float
    mission: float
    b_life: float = 0.05
    risk_limit: float = 0.01
    service_level: float = 0.95
    costs: tuple[float, float] | None = None
    """Of a planned and an unplanned replacement."""
    model: str | None = None
    """A model to trust alone. Without one, predictions allow for every plausible shape."""
    group: str | None = None
    """Predict for this group alone, as it is predicted among the others."""
    eliminate: tuple[str, ...] = ()
    """Failure modes to predict without, as if they had been cured."""
    dangerous: tuple[str, ...] = ()
    """The failure modes that count towards B10d."""
    per_year: float | None = None
    """The demands that a unit sees in a year, in place of any rate in the data."""
    at: tuple[tuple[str, float | str], ...] = ()
    """The conditions of the unit whose life is given. It may be given as a mapping."""
    years: float | None = None
    """A horizon in calendar time, with each unit at its own usage. It takes the other's place."""
    schedule: float | str = KEPT
    """The planned replacements that forecasts assume: KEPT, STOPPED, or an age to replace at."""
    lead_time: float | None = None
    """The days that an order of spares takes to come."""
    given: frozenset[str] = field(default=frozenset(), compare=False)
    """The keywords of `predict` that the user gave. The others have their usual values."""

    def __post_init__(self) -> None:
        for name in ("horizon", "age", "mission", "b_life", "risk_limit", "service_level"):
            require_numbers(**{name: getattr(self, name)})
            object.__setattr__(self, name, float(getattr(self, name)))
        if not 0 < self.b_life < 1:
            raise OptionError(
                Option("b_life"), f" must lie between 0 and 1, such as 0.05, not {self.b_life}."
            )
        if self.per_year is not None:
            require_numbers(per_year=self.per_year)
            if not 0 < self.per_year < math.inf:
                raise OptionError(Option("per_year"), f" must be above 0, not {self.per_year}.")
            object.__setattr__(self, "per_year", built_in(self.per_year))
        if self.years is not None:
            require_numbers(years=self.years)
            if not 0 < self.years <= 1000:
                raise OptionError(
                    Option("years"), f" must be above 0 and at most 1,000, not {self.years}."
                )
            object.__setattr__(self, "years", float(self.years))
        if self.schedule not in (KEPT, STOPPED):
            if isinstance(self.schedule, str | bool) or not _is_above_zero(self.schedule):
                raise OptionError(
                    Option("schedule"),
                    f' must be "kept", "stopped" or an age above 0, not {self.schedule!r}.',
                )
            object.__setattr__(self, "schedule", float(self.schedule))
        if self.lead_time is not None and not _is_above_zero(self.lead_time):
            raise ValueError(f"A lead time must be a number of days above 0, not {self.lead_time}.")
        require_risk_limit(self.risk_limit)
        require_service_level(self.service_level)
        if self.costs is not None:
            try:
                planned, unplanned = self.costs
            except (TypeError, ValueError):
                raise wrong("costs", self.costs, "two numbers: planned and unplanned") from None
            require_costs(**{"costs[0]": planned, "costs[1]": unplanned})
            object.__setattr__(self, "costs", (float(planned), float(unplanned)))
        for name in ("eliminate", "dangerous"):
            require_type(name, modes := getattr(self, name), Iterable, "a list of failure modes")
            object.__setattr__(
                self, name, (modes,) if isinstance(modes, str) else (*map(str, modes),)
            )
        object.__setattr__(self, "at", _conditions(self.at))
        for name in ("model", "group"):
            if not isinstance(getattr(self, name), str | None):
                raise wrong(name, getattr(self, name), "a name")

    @property
    def ahead(self) -> float:
        """The horizon, in years if it is in calendar time."""
        return self.horizon if self.years is None else self.years

    def looking(self, ahead: float) -> Questions:
        """With another horizon of the same kind."""
        return replace(self, horizon=ahead) if self.years is None else replace(self, years=ahead)

    def changed(self, keywords: Mapping[str, Any]) -> Questions:
        """By keywords of `predict`. An age that is None stays as it is."""
        ages = ("horizon", "age", "mission")
        given = {k: v for k, v in keywords.items() if v is not None or k not in ages}
        changed = replace(self, **{"group" if k == "for_group" else k: v for k, v in given.items()})
        asked = {
            k
            for k, value in changed.keywords().items()
            if k in given and value not in (None, (), KEPT)
        }
        return replace(changed, given=self.given | asked)

    @property
    def of_the_real_fleet(self) -> Questions:
        """With nothing supposed: all groups and failure modes, the usual unit, and no one model."""
        return replace(self, model=None, group=None, eliminate=(), dangerous=(), at=())

    @property
    def asks_for_spares(self) -> bool:
        """A forecast for the stores was asked for, or else predictions of no kind in particular."""
        return not self.given or bool(
            self.given & {"horizon", "years", "service_level", "schedule"}
        )

    def keywords(self) -> dict[str, Any]:
        found = {"for_group" if k == "group" else k: v for k, v in self.to_dict().items()}
        return found if self.years is None else found | {"horizon": None}

    def to_dict(self) -> dict[str, Any]:
        return without(self, "given") | {"at": dict(self.at) or None}

    @classmethod
    def usual(cls, findings: Findings) -> Questions:
        """Round numbers on the scale of the data."""

        def rounded(share: float) -> float:
            value = float(f"{share * findings.scale:.1g}")
            return max(1.0, float(round(value))) if findings.data.whole else value

        return cls(horizon=rounded(0.2), age=rounded(0.3), mission=rounded(0.5))


def _is_above_zero(value: object) -> bool:
    return isinstance(value, Real) and 0 < float(value) <= MAX_LIFETIME


def _conditions(given: Any) -> tuple[tuple[str, float | str], ...]:
    wanted = 'names with their values, such as {"pressure": 40}'
    require_type("at", given, Mapping | tuple | None, wanted)
    try:
        pairs = dict(given or {}).items()
    except (TypeError, ValueError):
        raise wrong("at", given, wanted) from None
    if not all(isinstance(name, str) and isinstance(v, str | Real | date) for name, v in pairs):
        raise wrong("at", given, wanted)
    return tuple(sorted((name, _plain(value)) for name, value in pairs))


def _plain(value: Any) -> float | str:
    if isinstance(value, date):
        return value.isoformat()[:10]
    return str(value) if isinstance(value, str | bool) else float(value)


def require_risk_limit(limit: float) -> None:
    if not 0 < limit < 1:
        raise OptionError(
            Option("risk_limit"), f" must lie between 0 and 1, such as 0.01 for 1%, not {limit}."
        )
