"""`analyse`, and the Analysis that users hold."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from types import MappingProxyType
from typing import TYPE_CHECKING, Any

from reliability_core import arguments
from reliability_core.ageing.verdict import Ageing
from reliability_core.analysis import checks, conclusions, serialise
from reliability_core.analysis.effects import require_known, require_measures
from reliability_core.analysis.findings import Findings, LifeFindings
from reliability_core.analysis.model_selection import Recommendation
from reliability_core.analysis.pooled_fits import PooledFits
from reliability_core.analysis.population import Population
from reliability_core.analysis.setup import Setup
from reliability_core.data.life_data import (
    LifeData,
    describe,
    has_several_parts,
    size_of,
    totals_of,
)
from reliability_core.data.recording import Ended, Removals, Rounding
from reliability_core.display import as_html
from reliability_core.errors import Option, OptionError
from reliability_core.inference.confidence import Method, Sides
from reliability_core.inference.prior import Pair
from reliability_core.inference.quantities import Estimate
from reliability_core.inference.result import FitResult, result_of
from reliability_core.lazy import lazy
from reliability_core.prediction import key_life
from reliability_core.prediction.questions import Questions
from reliability_core.public.screen import as_frame
from reliability_core.screening.overview import PlantOverview
from reliability_core.screening.plant import OwnChoices, PlantFindings
from reliability_core.totals.findings import TotalsFindings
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
    effects: Mapping[str, bool] | None = None,
    stress: Mapping[str, str] | None = None,
    pfd_target: float = 0.01,
    leave_out_last: int = 0,
    removals: Removals = "unknown",
    seed: int = 0,
) -> Analysis:
    """Fit the models, judge ageing and recommend one.

    Args:
        data: Lives, histories or totals, as from `read_life_data`.
        level: The confidence level of every interval.
        sides: "two", or "lower" for lower bounds on life and so upper bounds on risk, or "upper".
        method: Of the intervals: "calibrated" (profile likelihood, with its cut-off set by a
            parametric bootstrap), "profile" or "wald".
        maintained: Preventive maintenance is known to keep ageing decelerated.
        assumed_beta: The β of the bound on life that is given when no unit has failed.
        also: The keys of further models to fit in full, such as "weibull2".
        step: A failure logged at n happened in (n - step, n]. 0 says that the ages are exact.
        rounding: How ages were rounded to that step: "up", "nearest" or "down".
        ended: Why the records did: "failure", or "planned" for any reason that has nothing to do
            with one, or "unknown".
        prior_beta: A range that you are 90% sure of. It gives a posterior, which the predictions
            follow. The verdict never uses it.
        prior_b10: The same for B10. It is needed if nothing has failed.
        prior_risk: a and b of a beta prior for the probability of failure on demand.
        prior_mean_risk: Or that prior's mean and error factor.
        prior_source: Where the priors come from, for the report.
        effects: Effects to use (True) or to leave out (False) whatever their tests say, by their
            names in the JSON's `effects`, or "standby" for failures that arise while idle.
        stress: By column, how life follows it: "exponential", "power" or "arrhenius". A temperature
            also takes its scale, as in "arrhenius celsius", or "kelvin" alone. Without a
            relationship, or with "measure", predictions average over those that the values allow.
        pfd_target: For standby units, the PFDavg that the test interval must meet.
        leave_out_last: How many of the latest months, or of a table's own periods, to fit without,
            because their reports may be incomplete. Forecasts still start from today's ages.
        removals: Why survivors were taken out at scattered ages: "worn", which counts them as
            failures, or "planned" for any reason that has nothing to do with their state.
        seed: Of the bootstrap and every other random draw.

    Returns:
        The analysis. A model with no estimate is listed in it with the reason. Several kinds of
        part are never pooled: their analysis has no fits, and its `summary` is that of `screen`.

    Raises:
        TypeError: An argument is of the wrong kind.
        ValueError: A setting is out of range, or does not suit these data.

    Example:
        >>> analysis = rc.analyse(rc.load_example("generator_fans"))
        >>> analysis.ageing.verdict, analysis.recommendation.model
        ('no_evidence', 'weibull')
    """
    arguments.require_type("data", data, LifeData, "a LifeData, as from read_life_data")
    keywords = {
        "level": level,
        "sides": sides,
        "method": method,
        "maintained": maintained,
        "assumed_beta": assumed_beta,
        "also": also,
        "step": step,
        "rounding": rounding,
        "ended": ended,
        "prior_beta": prior_beta,
        "prior_b10": prior_b10,
        "prior_risk": prior_risk,
        "prior_mean_risk": prior_mean_risk,
        "prior_source": prior_source,
        "effects": effects,
        "stress": stress,
        "pfd_target": pfd_target,
        "leave_out_last": leave_out_last,
        "removals": removals,
        "seed": seed,
    }
    analysis = analysis_of(data, Setup.of(keywords))
    _ = analysis.fits  # So that a worker process does the fitting, and not whoever receives it.
    return analysis


def analysis_of(data: LifeData, setup: Setup, of_parts: OwnChoices | None = None) -> Analysis:
    """The one place where an analysis asks which kind of record it has. Nothing is fitted yet."""
    settings, recording, seed = setup.settings, setup.recording, setup.seed
    if totals_of(data) and (setup.effects or recording.leave_out_last):
        why = " need lives, and these data are totals."
        raise OptionError(Option("effects"), " and ", Option("leave_out_last"), why)
    if setup.stress:
        require_measures(dict(setup.stress), data)
    if has_several_parts(data):
        require_known(dict(setup.effects), list(data.parts.values()))
        return _PlantAnalysis(PlantFindings(data, setup).choosing(of_parts or {}))
    if totals := totals_of(data):
        return _TotalsAnalysis(TotalsFindings(data, setup, totals))
    population = Population(data, seed, recording, dict(setup.effects), stress=dict(setup.stress))
    require_known(population.chosen, [population.data])
    return _LifeAnalysis(LifeFindings(population, settings))


def analysis_to_dict(findings: LifeFindings) -> dict[str, Any]:
    """With the figures that come from the predictive distribution."""
    return serialise.findings_to_dict(findings) | serialise.strict(key_life.to_dict(findings))


def findings_for(data: LifeData, setup: Setup, of_parts: OwnChoices | None = None) -> Findings:
    return findings_of(analysis_of(data, setup, of_parts))


def findings_of(analysis: Analysis) -> Findings:
    arguments.require_type("analysis", analysis, Analysis, "an Analysis, as from analyse(data)")
    return analysis._findings


class Analysis(ABC):
    """What `analyse` returns. What follows from the fits is worked out when first asked for.

    Example:
        >>> analysis = rc.analyse(rc.load_example("generator_fans"))
        >>> round(analysis.fits["weibull1"].model.beta, 2)
        1.06
    """

    _findings: Findings

    @property
    def data(self) -> LifeData:
        """The data analysed. With a `step`, their failures are intervals."""
        return self._findings.data

    @property
    def seed(self) -> int:
        """Of every random draw."""
        return self._findings.setup.seed

    @property
    def fits(self) -> Mapping[str, FitResult]:
        """The models that have an estimate, by key. They pool all units."""
        return MappingProxyType({})

    @property
    def no_estimate(self) -> Mapping[str, str]:
        """The reason, for each model that has none."""
        return MappingProxyType(self._findings.no_estimate)

    @property
    def ageing(self) -> Ageing:
        """The verdict on ageing."""
        return self._findings.ageing

    @property
    def recommendation(self) -> Recommendation:
        """Which model to use, and why."""
        return self._findings.recommendation

    @property
    def groups(self) -> Mapping[str, Analysis]:
        """An analysis of each group, with the models that are always fitted, or of each part."""
        return MappingProxyType({})

    @property
    def modes(self) -> Mapping[str, Analysis]:
        """The same for each failure mode, with the failures of the others as survivors."""
        return MappingProxyType({})

    @property
    def posterior(self) -> Mapping[str, Estimate] | None:
        """Of "beta" and "b10", if knowledge of life was given and can be used."""
        return None

    @property
    @abstractmethod
    def demand_risk(self) -> Mapping[str, Any] | None:
        """The probability of failure on demand, as in the JSON. None for ages such as hours."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """Everything, as the command line's JSON has it.

        Returns:
            Strict JSON values. What has no value, such as the open end of an interval, is None.

        Example:
            >>> rc.analyse(rc.LifeData([150, 300], failed=[0, 0])).to_dict()["data"]["survivors"]
            2
        """

    @abstractmethod
    def summary(self) -> pd.DataFrame:
        """The main results as a table.

        Returns:
            A row for each model: its parameters, scores and lives, and why it was not chosen. For
            totals of failures and demands, a row for each name.

        Example:
            >>> plants = rc.LifeData.from_counts([2, 7], [400, 1000], names=["North", "South"])
            >>> float(rc.analyse(plants).summary().loc["North", "probability"])
            0.005
        """


class _LifeAnalysis(Analysis):
    _findings: LifeFindings

    def __init__(self, findings: LifeFindings) -> None:
        self._findings = findings

    @property
    def fits(self) -> Mapping[str, FitResult]:
        return MappingProxyType(self._fits)

    @property
    def groups(self) -> Mapping[str, Analysis]:
        return MappingProxyType(self._groups)

    @property
    def modes(self) -> Mapping[str, Analysis]:
        return MappingProxyType(_each_analysed(self._findings.modes))

    @property
    def posterior(self) -> Mapping[str, Estimate] | None:
        return self._findings.model.posterior() if self._findings.informed else None

    @property
    def demand_risk(self) -> Mapping[str, Any] | None:
        return serialise.demand_risk_to_dict(self._findings)

    def to_dict(self) -> dict[str, Any]:
        return analysis_to_dict(self._findings)

    def summary(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(serialise.model_rows(self._findings)).set_index("model")

    def __repr__(self) -> str:
        findings, ageing, chosen = self._findings, self.ageing, self.recommendation
        verdict: str = ageing.verdict
        if ageing.about:
            verdict += f" in {ageing.about[:20]!r}"
        if beta := ageing.beta:
            verdict += f" (beta {beta.value:.3g}, {beta.low:.3g} to {beta.high:.3g})"
        said = [size_of(self.data), verdict]
        if findings.model.effects_in_words:
            said.append("each unit has its own risk")
        elif findings.model.differences:
            said.append("use a model for each group or mode")
        elif chosen.adequate is False:
            said.append("no model fits")
        else:
            said.append(f"use {chosen.model or 'no model'}")
        if findings.model.doubt:
            said.append("unreliable verdict")
        if checks.warnings(findings):
            said.append("see the warnings")
        return f"<Analysis: {'; '.join(said)}>"

    def _repr_html_(self) -> str:
        findings = self._findings
        said = [". ".join(both) for both in (conclusions.verdict(findings), findings.model.advice)]
        rows = [
            (fit.model.label, life(fit.model.ppf(0.1)), life(fit.model.mean()))
            for fit in findings.fits.values()
        ]
        table = [("Model", "B10", "MTTF"), *rows] if rows else []
        return as_html(describe(self.data), [*checks.warnings(findings), *said], table)

    @lazy
    def _fits(self) -> dict[str, FitResult]:
        return {key: result_of(fit) for key, fit in self._findings.fits.items()}

    @lazy
    def _groups(self) -> dict[str, Analysis]:
        return _each_analysed(self._findings.groups)


def _each_analysed(each: dict[str, PooledFits]) -> dict[str, Analysis]:
    return {k: _LifeAnalysis(LifeFindings(of.population, of.settings)) for k, of in each.items()}


class _TotalsAnalysis(Analysis):
    _findings: TotalsFindings

    def __init__(self, findings: TotalsFindings) -> None:
        self._findings = findings

    @property
    def demand_risk(self) -> Mapping[str, Any]:
        return self._findings.demand_risk.to_dict(self._findings.caution)

    def to_dict(self) -> dict[str, Any]:
        return self._findings.to_dict()

    def summary(self) -> pd.DataFrame:
        import pandas as pd

        return pd.json_normalize(self._findings.row_records()).set_index("name")

    def __repr__(self) -> str:
        note = "; see the warnings" if self._findings.notices else ""
        return f"<Analysis: {size_of(self.data)}; {self._findings.headline}{note}>"

    def _repr_html_(self) -> str:
        said = [f"{headline}. {text}" for headline, text in self._findings.conclusions]
        return as_html(
            describe(self.data), [*(notice.text for notice in self._findings.notices), *said]
        )


class _PlantAnalysis(Analysis):
    _findings: PlantFindings

    def __init__(self, findings: PlantFindings) -> None:
        self._findings = findings

    @property
    def groups(self) -> Mapping[str, Analysis]:
        return MappingProxyType(self._parts)

    @property
    def demand_risk(self) -> None:
        return None

    def to_dict(self) -> dict[str, Any]:
        return self._overview.analysis_to_dict()

    def summary(self) -> pd.DataFrame:
        return as_frame(self._overview)

    def __repr__(self) -> str:
        return f"<Analysis: {self._overview.headline}; see summary()>"

    def _repr_html_(self) -> str:
        overview = self._overview
        said = [
            *(notice.text for notice in overview.notices),
            overview.priorities,
            overview.about_flags,
        ]
        return as_html(overview.headline, said)

    @lazy
    def _overview(self) -> PlantOverview:
        return PlantOverview(self._findings, Questions.usual(self._findings))

    @lazy
    def _parts(self) -> dict[str, Analysis]:
        setup = self._findings.setup
        return {name: analysis_of(own, setup) for name, own in self._findings.parts.items()}
