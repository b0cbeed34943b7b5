"""`analyse`, and the Analysis that users hold."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis import notices
from reliability_core.analysis.conclusions import conclusions
from reliability_core.analysis.demand_risk import demand_risk_to_dict
from reliability_core.analysis.findings import Findings
from reliability_core.analysis.model_selection import Recommendation
from reliability_core.analysis.posterior import with_knowledge
from reliability_core.analysis.serialise import findings_to_dict, model_rows
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import LifeData, describe, size_of
from reliability_core.data.recording import Ended, Rounding
from reliability_core.display import as_html
from reliability_core.inference.confidence import Method, Sides
from reliability_core.inference.knowledge import Pair
from reliability_core.inference.quantities import Estimate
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
    prior_beta: Pair | None = None,
    prior_b10: Pair | None = None,
    prior_risk: Pair | None = None,
    prior_mean_risk: Pair | None = None,
    prior_source: str = "",
    seed: int = 0,
) -> Analysis:
    """Fit the models, judge ageing and recommend one.

    `sides="lower"` gives lower bounds on life, and so upper bounds on risk. `maintained` says that
    preventive maintenance is known to keep ageing decelerated. `assumed_beta` is used only when no
    unit has failed. `also` names further models to fit in full, such as "weibull2".

    With `step`, a failure logged at n happened in (n - step, n], or as `rounding` says; 0 says that
    the ages are exact. `ended` says why the records did: "failure", or "planned" for any reason
    that has nothing to do with one.

    `prior_beta` and `prior_b10` are ranges that you are 90% sure of. They give a posterior, and the
    predictions follow it. The probability of failure on demand takes `prior_risk`, as a and b of a
    beta distribution, or `prior_mean_risk`, as a mean and an error factor. `prior_source` records
    where all that comes from. The verdict never uses it.
    """
    arguments.require_type("data", data, LifeData, "a LifeData, as from read_life_data")
    keywords: dict[str, Any] = {
        "level": level,
        "sides": sides,
        "method": method,
        "maintained": maintained,
    }
    keywords |= {"assumed_beta": assumed_beta, "also": also, "seed": seed}
    keywords |= {"step": step, "rounding": rounding, "ended": ended, "prior_source": prior_source}
    keywords |= {"prior_beta": prior_beta, "prior_b10": prior_b10, "prior_risk": prior_risk}
    findings = Setup.of(keywords | {"prior_mean_risk": prior_mean_risk}).findings(data)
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

    @property
    def posterior(self) -> Mapping[str, Estimate] | None:
        """Of "beta" and "b10", if knowledge of life was given and can be used."""
        return with_knowledge(self._findings) if self._findings.informed else None

    @property
    def demand_risk(self) -> Mapping[str, Any] | None:
        """The probability of failure on demand, as in the JSON. None for ages such as hours."""
        return demand_risk_to_dict(self._findings)

    def to_dict(self) -> dict[str, Any]:
        """Everything, as strict JSON values. An open end of an interval is None."""
        return findings_to_dict(self._findings)

    def summary(self) -> pd.DataFrame:
        """A row for each model: its parameters, scores and lives, and why it was not chosen.

        For totals of failures and demands, a row for each name.
        """
        import pandas as pd

        if counts := self._findings.counts:
            return pd.json_normalize(
                counts.to_dict(self._findings.confidence.level)["rows"]
            ).set_index("name")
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
