"""Predictions from the posterior under the user's own knowledge."""

from __future__ import annotations

from dataclasses import dataclass

from reliability_core.analysis.findings import Findings
from reliability_core.analysis.posterior import with_knowledge
from reliability_core.prediction.averaged import FromDraws


@dataclass(frozen=True)
class WithKnowledge(FromDraws):
    def _obstacle(self, cheaper: bool) -> str | None:
        """The user's range may supply the ageing that the data cannot show."""
        if self.findings.groups_differ:
            return super()._obstacle(cheaper)
        if with_knowledge(self.findings)["beta"].low <= 1:
            return "Even with your knowledge, ageing is not established."
        return None if cheaper else "A planned replacement costs no less than a failure."


def informed_basis(findings: Findings) -> WithKnowledge | None:
    informed = findings.informed
    return WithKnowledge(findings, informed.centre, informed.average) if informed else None
