"""One kind of part in a screen: its verdict, its evidence of ageing, and its figures.

A part's own analysis takes a large share of a second, so most parts get first estimates from their
Weibull fit. Two sorts get their own analysis after all: those whose units or failure modes differ,
which one fit would misdescribe, and those whose verdict or flag the first estimate leaves in doubt.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.special import ndtr, ndtri

from reliability_core.ageing.guards import FOUND
from reliability_core.ageing.shape import UncalibratedShape, WeibullShape
from reliability_core.ageing.verdict import AGEING, Verdict, verdict_for
from reliability_core.analysis.findings import LifeFindings
from reliability_core.inference import quantities
from reliability_core.inference.predictive import Origin, Predictive
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.prediction.answers import LifeAnswers
from reliability_core.prediction.cohorts import Running
from reliability_core.prediction.questions import Questions
from reliability_core.prediction.usage import usage_of
from reliability_core.regression.covariates import DateBands
from reliability_core.repairable import repair_of

FEWEST_FAILURES = 3
"""Parts with fewer are not tested. They could hardly be flagged, and would cost power."""
_FAILURES_FOR_A_CHANGE = 10


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    beta: Estimate | None = None
    note: str = ""
    is_first_estimate: bool = False
    least_p: float = 1.0
    """With `most_p`, the bounds that are known on the p-value of ageing."""
    most_p: float = 1.0

    @property
    def is_ageing(self) -> bool:
        return self.verdict in AGEING


@dataclass(frozen=True)
class PartFigures:
    b10: float | None = None
    b10_is_extrapolated: bool = False
    expected: float | None = None
    spares: int | None = None
    is_first_estimate: bool = False
    note: str = ""


@dataclass(frozen=True, eq=False)
class ScreenedPart:
    findings: LifeFindings

    @lazy
    def _rough(self) -> UncalibratedShape | None:
        """None unless one Weibull fit describes the part."""
        findings = self.findings
        if not isinstance(shape := findings.population.shape, WeibullShape):
            return None
        is_plain = not (findings.model.differences or findings.settings.prior.beta)
        return UncalibratedShape(shape.fit) if is_plain else None

    def first_judgement(self) -> Judgement:
        findings, population = self.findings, self.findings.population
        if findings.data.failures < FEWEST_FAILURES:
            return Judgement("undetermined", note="Too few failures to judge.")
        if self._rough is None:
            return self.own_judgement()
        evidence = population.evidence_of_ageing(self._rough)
        beta = evidence.beta(findings.confidence)
        if beta.low > 1:  # Whether that speeds up or slows down is left to the part's own page.
            least, most = evidence.p_value("profile"), evidence.p_value("calibrated")
            return Judgement("ageing", beta, "", True, self._doubted(least), self._doubted(most))
        could_be_ageing = (
            evidence.p_value_of_beta("profile") < findings.confidence.two_sided.tail
            or evidence.p_value_of_late_rise < FOUND
        )
        if could_be_ageing:
            return self.own_judgement()
        return Judgement(verdict_for(beta.low, beta.high), beta, is_first_estimate=True)

    def own_judgement(self) -> Judgement:
        """As on the part's own page. What that does not call ageing is never flagged."""
        ageing = self.findings.ageing
        p = self._doubted(self.findings.model.p_value_of_ageing()) if ageing.established else 1.0
        note = ageing.detail if ageing.beta is None else self._what_differs
        return Judgement(ageing.verdict, ageing.beta, note, False, p, p)

    def _doubted(self, p: float) -> float:
        return float(ndtr(ndtri(p) + self._lost_to_unproven_effects))

    @lazy
    def _lost_to_unproven_effects(self) -> float:
        """The most by which the normal score of ageing falls if one more effect is allowed for.

        A harsher site whose units are also the oldest imitates ageing. With few failures its test
        often misses it, and among hundreds of parts those misses would fill the flags. Dates count
        only where they show a sign, since they always go with age.
        """
        population = self.findings.population
        if (shape := self.findings.model.shape) is None:
            return 0.0
        scores = [score := shape.score("profile")]
        for name, effect in population.effects.by_name.items():
            term = effect.structure and effect.structure.term(name)
            is_in_doubt = effect.suspected if isinstance(term, DateBands) else term is not None
            if effect.structure and is_in_doubt and not effect.used:
                wider = population.fitted(effect.structure)
                scores += [wider.score("profile")] if wider.bounds_beta else []
        return score - min(scores)

    @property
    def _what_differs(self) -> str:
        findings = self.findings
        if subject := findings.ageing.subject:
            return f"β and the verdict are of {subject}."
        effects = findings.model.effects_in_words
        return effects and f"Life depends on {effects}."

    def outlook(self, asked: Questions) -> PartFigures:
        if not self.findings.data.failures and not self.findings.informed:
            return PartFigures()
        # A first estimate takes the level to be steady.
        could_show_change = self._rough and self.findings.data.failures >= _FAILURES_FOR_A_CHANGE
        level = self.findings.population.level if could_show_change else None
        if self._rough is None or (level and level.has_changed):
            return self._own(asked)
        return self._first_outlook(self._rough, asked)

    def _own(self, asked: Questions) -> PartFigures:
        answers = LifeAnswers(self.findings, asked)
        b10, ahead = answers.b_life(0.1), answers.forecast
        return PartFigures(b10.estimate.value, b10.extrapolated, ahead.expected, ahead.spares)

    def _first_outlook(self, shape: UncalibratedShape, asked: Questions) -> PartFigures:
        """From the posterior of the Weibull model, where the part's page averages over shapes."""
        data, in_service = self.findings.data, self.findings.population.in_service
        confidence, draws = self.findings.confidence, shape.profile.draws()
        predictive = Predictive(Origin.FEW_FAILURES, data, confidence, shape.fit, draws)
        life = quantities.b_life(0.1, data.whole)
        b10 = life.value(np.median(draws.each(life.of))).item()
        found = PartFigures(b10, predictive.is_extrapolated(0, b10), is_first_estimate=True)

        usage = None if asked.years is None else usage_of(in_service, asked.per_year)
        if asked.years is not None and usage is None:
            return replace(found, note="No forecast in years: its usage is not known.")
        service = Running.of(in_service, asked, usage.per_year if usage else np.nan).service(asked)
        repair = repair_of(data)
        count = repair.failure_count(predictive, service)
        if (refilled := repair.with_spares(predictive, service)) is not repair:
            spares = refilled.failure_count(predictive, service).quantile(asked.service_level)
        else:
            spares = count.quantile(asked.service_level)
        return replace(found, expected=count.expected, spares=spares)
