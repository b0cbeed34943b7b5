"""One kind of part in a screen: its verdict, and its evidence of ageing.

Flags are wanted at once, and a part's own verdict takes a bootstrap. So most parts are first judged
by bounds on their p-value, and the own verdict is sought only where those leave a flag in doubt.

The p-value of ageing, step by step:

- β: From the calibrated signed root of the likelihood ratio at β = 1, given the effects in use.
- Stopping: No less than that without the oldest failure, divided by 1.3, where the records may have
  ended with it.
- Rounding: The largest over the readings of the ages.
- A late rise: The lesser of 6/5 of that and 6 times the p-value of a late rise (weighted
  Bonferroni).
- Effects that are not shown: Its normal score falls by the most that any one unused column takes
  from the signed root, since a harsher site with older units imitates ageing and often escapes its
  test. Dates count only if they are suspected.
- Groups or modes that differ in shape: The least of theirs, times their number.

The bootstrap is the slow step. With r failures, it finds the signed root to have a mean of up to
1.5/√r and a deviation of up to 1 + 0.5/r. So the plain root and a root corrected by that much
bracket the p-value, and a part is calibrated only if its flag or its verdict lies within the
bracket. The figures that follow the flags are those of each part's own pages.
"""

from __future__ import annotations

from dataclasses import dataclass

from scipy.special import ndtr, ndtri

from reliability_core.ageing.guards import FOUND
from reliability_core.ageing.shape import UncalibratedShape, WeibullShape
from reliability_core.ageing.verdict import AGEING, Verdict, verdict_for
from reliability_core.analysis.findings import LifeFindings
from reliability_core.inference.quantities import Estimate
from reliability_core.lazy import lazy
from reliability_core.regression.covariates import DateBands

FEWEST_FAILURES = 3
"""Parts with fewer are not tested. They could hardly be flagged, and would cost power."""


@dataclass(frozen=True)
class Judgement:
    verdict: Verdict
    beta: Estimate | None = None
    note: str = ""
    is_first_estimate: bool = False
    """Whether it rests on bounds, which serve only to flag it."""
    least_p: float = 1.0
    """With `most_p`, the bounds that are known on the p-value of ageing."""
    most_p: float = 1.0

    @property
    def is_ageing(self) -> bool:
        return self.verdict in AGEING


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
        if findings.data.failures < FEWEST_FAILURES or self._rough is None:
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
        if self.findings.data.failures < FEWEST_FAILURES:
            return Judgement("undetermined", note="Too few failures to judge.")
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
