"""`analyse`, and the Analysis that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import conclusions
from reliability_core.analysis.findings import Findings, Settings
from reliability_core.analysis.population import Population
from reliability_core.analysis.serialise import findings_to_dict, model_rows
from reliability_core.data.life_data import LifeData, describe, size_of
from reliability_core.data.recording import Ended, Recording, Rounding
from reliability_core.decisions.ageing import Ageing
from reliability_core.decisions.choice import Recommendation
from reliability_core.display import as_html
from reliability_core.inference.confidence import Confidence, Method, Sides
from reliability_core.inference.result import FitResult, result_of
from reliability_core.lazy import lazy
from reliability_core.wording import life

if TYPE_CHECKING:
    import pandas as pd


def analyse(
    data: LifeData,
    *,
    level: float = 0.95,
    sides: Sides = "two",
    method: Method = "calibrated",
    maintained: bool = False,
    assumed_beta: float = 2.0,
    also: str | Iterable[str] = (),
    step: float | None = None,
    rounding: Rounding = "up",
    ended: Ended = "unknown",
    seed: int = 0,
) -> Analysis:
    """Fit the models, judge ageing and recommend one.

    `sides="lower"` gives lower bounds on life, and so upper bounds on risk. `maintained` says that
    preventive maintenance is known to keep ageing decelerated. `assumed_beta` is used only when no
    unit has failed. `also` names further models to fit in full, such as "weibull2".

    With `step`, a failure logged at n happened in (n - step, n], or as `rounding` says; 0 says that
    the ages are exact. `ended` says why the records did: "failure", or "planned" for any reason
    that has nothing to do with one.
    """
    arguments.require_type("data", data, LifeData, "a LifeData, as from read_life_data")
    arguments.require_type("also", also, Iterable, 'a list of keys, such as ["weibull2"]')
    arguments.require_seed(seed)
    if maintained not in (True, False, None):
        raise arguments.wrong("maintained", maintained, "True or False")
    keys = (also,) if isinstance(also, str) else tuple(also)
    settings = Settings(Confidence(level, sides, method), bool(maintained), assumed_beta, keys)
    findings = Findings(Population(data, int(seed), Recording(step, rounding, ended)), settings)
    _ = findings.fits  # So that a worker process does the fitting, and not whoever receives it.
    return Analysis(findings)


class Analysis:
    """The fits of one data set. What follows from them is worked out when first asked for."""

    def __init__(self, findings: Findings) -> None:
        self._findings = findings

    @property
    def data(self) -> LifeData:
        return self._findings.data

    @property
    def seed(self) -> int:
        return self._findings.population.seed

    @property
    def fits(self) -> Mapping[str, FitResult]:
        return MappingProxyType(self._fits)

    @property
    def no_estimate(self) -> Mapping[str, str]:
        """The reason, for each model that has no fit."""
        return MappingProxyType(self._findings.no_estimate)

    @property
    def ageing(self) -> Ageing:
        return self._findings.ageing

    @property
    def recommendation(self) -> Recommendation:
        return self._findings.recommendation

    @property
    def groups(self) -> Mapping[str, Analysis]:
        """An analysis of each group, with the models that are always fitted."""
        return MappingProxyType(self._groups)

    @property
    def modes(self) -> Mapping[str, Analysis]:
        """The same for each failure mode, with the others as survivors."""
        return MappingProxyType(
            {name: Analysis(part) for name, part in self._findings.modes.items()}
        )

    def to_dict(self) -> dict[str, Any]:
        """Everything, as strict JSON values. An open end of an interval is None."""
        return findings_to_dict(self._findings)

    def summary(self) -> pd.DataFrame:
        """A row for each model: its parameters, scores and lives, and why it was not chosen."""
        import pandas as pd

        return pd.DataFrame(model_rows(self._findings)).set_index("model")

    def __repr__(self) -> str:
        size, beta = size_of(self.data), self.ageing.beta
        shape = f" (beta {beta.value:.3g}, {beta.low:.3g} to {beta.high:.3g})" if beta else ""
        chosen, about = (
            self.recommendation,
            f" in {self.ageing.about[:20]!r}" if self.ageing.about else "",
        )
        advice = (
            "no model fits" if chosen.adequate is False else f"use {chosen.model or 'no model'}"
        )
        if self._findings.is_mixed:
            advice = "use a model for each group or mode"
        notes = "; unreliable verdict" * bool(self._findings.verdict_doubt)
        notes += "; see the warnings" * bool(notices.warnings(self._findings))
        return f"<Analysis: {size}; {self.ageing.verdict}{about}{shape}; {advice}{notes}>"

    def _repr_html_(self) -> str:
        findings = self._findings
        said = [f"{headline}. {text}" for headline, text in conclusions(findings)]
        rows = [
            (fit.model.label, life(fit.model.ppf(0.1)), life(fit.model.mean()))
            for fit in findings.fits.values()
        ]
        table = [("Model", "B10", "MTTF"), *rows] if rows else []
        return as_html(describe(self.data), [*notices.warnings(findings), *said], table)

    @lazy
    def _fits(self) -> dict[str, FitResult]:
        return {key: result_of(fit) for key, fit in self._findings.fits.items()}

    @lazy
    def _groups(self) -> dict[str, Analysis]:
        return {name: Analysis(part) for name, part in self._findings.groups.items()}


def findings_of(analysis: Analysis) -> Findings:
    arguments.require_type("analysis", analysis, Analysis, "an Analysis, as from analyse(data)")
    return analysis._findings
